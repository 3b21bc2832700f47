"""Period labels: which look like periods, their order, and gaps in them."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

_DATE_FORMATS = (
    *("%Y-%m-%d", "%Y-%m", "%m-%Y", "%Y-%m-%dt%H:%M:%S", "%Y-%m-%d-%H:%M:%S", "%Y-%m-%d-%H:%M"),
    *("%d-%b-%Y", "%d-%B-%Y", "%b-%d-%Y", "%B-%d-%Y", "%b-%Y", "%B-%Y", "%Y-%b", "%d-%b-%y"),
    *("%d-%m-%Y", "%d-%m-%y", "%m-%d-%Y", "%m-%d-%y"),
)
# Months in English, German, French, Spanish, Italian, Dutch and Portuguese, then weekdays.
_MONTH = (
    r"jan(uary?|uari|v|vier|eiro)?|feb(ruary?|ruari|rero|braio)?|f[eé]v(r|rier|ereiro)?"
    r"|m[aä]r(ch|z|s|zo|ço)?|mrz|mrt|maart|a[pvb]r(il|ile)?|ma[yig](o|gio)?|mei|ju[nl](e|y|i|io|ho)?"
    r"|juin|juil(let)?|aug(ust|ustus)?|ago(sto)?|ao[uû]t|se(p|pt|t)(ember|embre|iembre|tembre|embro)?"
    r"|o[ckut]t(ober|obre|ubre|ubro)?|nov(ember|embre|iembre|embro)?|d[eéi][cz](ember|embre|iembre|embro)?"
    r"|ene(ro)?|gen(naio)?|giu(gno)?|lug(lio)?|(mon|tue|tues|wed|wednes|thu|thurs|fri|sat|satur|sun)(day)?"
)
_PERIOD_SHAPE = re.compile(r"([#@]|(period|week|month|quarter|day|year|wk|cw|kw|fy|[pwmqdt]))+")


class Ordering(NamedTuple):
    """The labels' indices in order of time, and anything that the user should be told."""

    order: list[int]
    remark: str | None = None
    repeated: int | None = None


def shape(label: str) -> str:
    """What period headings of one kind share: `w#` for W1 and W 52, `@#` for Jan 2027."""
    words = re.findall(r"\d+|[^\W\d_]+", label.casefold())
    return "".join("#" if w.isdecimal() else "@" if re.fullmatch(_MONTH, w) else w for w in words)


def is_period_shape(label_shape: str) -> bool:
    """Whether headings of this shape can hardly be anything but periods."""
    return bool(_PERIOD_SHAPE.fullmatch(label_shape)) and bool({"#", "@"} & set(label_shape))


def _date(layout: str, label: str) -> datetime:
    if "%y" in layout and not re.search(r"\D\d\d$", label):
        raise ValueError
    return datetime.strptime(re.sub(r"[-/., ]+", "-", label.rstrip(".")), layout)


def _compact_date(label: str) -> datetime:
    if not re.fullmatch(r"(19|20)\d{4}(\d\d)?", label):
        raise ValueError
    return datetime(int(label[:4]), int(label[4:6]), int(label[6:] or 1))


def _week_or_quarter(label: str) -> datetime:
    match = re.fullmatch(r"(\d{4})\W?([wq])(\d\d?)|([wq])(\d\d?)\W(\d{4})", label)
    if not match:
        raise ValueError
    year, count = int(match[1] or match[6]), int(match[3] or match[5])
    return (
        datetime.fromisocalendar(year, count, 1)
        if "w" in label
        else datetime(year, 3 * count - 2, 1)
    )


def _date_steps(dates: list[datetime]) -> list[float]:
    """Dates as counts of their natural step: months, working days or seconds."""
    if len({d.day for d in dates}) == 1 or all((d + timedelta(1)).day == 1 for d in dates):
        if len({d.time() for d in dates}) == 1:
            return [12 * d.year + d.month for d in dates]
    elif all(d.weekday() < 5 and d.time() == dates[0].time() for d in dates):
        return np.busday_count("2000-01-03", [d.date() for d in dates]).tolist()
    return [(d - dates[0]).total_seconds() for d in dates]


def _timelines(labels: list[str]) -> Iterator[list[float]]:
    """Each way in which all the labels can be read as points in time."""
    is_dotted = all(label.count(".") == 2 for label in labels)  # 01.02.2027 is always day first
    readers: list[Callable[[str], datetime]] = [_compact_date, _week_or_quarter]
    readers += [
        partial(_date, f) for f in _DATE_FORMATS if not (is_dotted and f.startswith("%m-%d"))
    ]
    is_date = False
    for read in readers:
        try:
            yield _date_steps([read(label) for label in labels])
            is_date = True
        except (ValueError, OverflowError):
            continue
    # 2027.10 is October, not the number 2027.1.
    if not is_date and all(
        re.fullmatch(r"[-+]?\d{1,15}(\.0+|\.\d*[1-9])?", label) for label in labels
    ):
        yield [float(label) for label in labels]


def ordering(labels: Sequence[str]) -> Ordering:
    """Put numbers and unambiguous dates in order. Other labels keep the order given."""
    given = list(range(len(labels)))
    plain = [
        re.sub(r"\d", lambda d: str(unicodedata.decimal(d[0])), label.casefold())
        for label in labels
    ]
    timelines = list(_timelines(plain))
    first_seen: dict[object, int] = {}
    for index, key in enumerate(timelines[0] if timelines else labels):
        if first_seen.setdefault(key, index) != index:
            return Ordering(given, repeated=index)
    if not timelines:
        is_odd_one = len(labels) > 2 and any(_timelines(plain[:-1]))
        return Ordering(
            given,
            f"{labels[-1]!r} is unlike the other periods, but is planned as one"
            if is_odd_one
            else None,
        )

    orders = [sorted(given, key=times.__getitem__) for times in timelines]
    if any(order != orders[0] for order in orders):
        if given not in orders:
            return Ordering(
                given, "the dates read as day/month or as month/day, so the file's order is kept"
            )
        timelines, orders = (
            [t for t, o in zip(timelines, orders, strict=True) if o == given],
            [given],
        )
    gaps = [_first_gap(times, orders[0]) for times in timelines]
    runs_on = all(b == a + 1 or (b == 1 and a in (12, 52, 53)) for a, b in pairwise(timelines[0]))
    if runs_on and orders[0] != given:
        return Ordering(
            given, "the periods start again at 1, as at a new year, so the file's order is kept"
        )
    if None in gaps:
        return Ordering(orders[0])
    before, after = (labels[index] for index in gaps[0] or ())
    return Ordering(
        orders[0],
        f"there is a gap between periods {before} and {after}; they are planned as neighbours",
    )


def _first_gap(times: list[float], order: list[int]) -> tuple[int, int] | None:
    steps = {(a, b): times[b] - times[a] for a, b in pairwise(order)}
    usual = min(steps.values(), default=0)
    return next((pair for pair, step in steps.items() if step > 1.5 * usual), None)
