"""The ways in which a period's label can be a point in time."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from datetime import date
from functools import lru_cache, partial
from typing import NamedTuple

from lotsizing.io.tables import names
from lotsizing.io.tables.text.words import plain_letters, squeezed

_TIME_OF_DAY = re.compile(
    r"[ t,]+(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|[+-]\d\d(?::?\d\d)?)?$"
)
_WORD = re.compile(r"\d+|[^\W\d_]+")
_NUMBER = re.compile(r"[-+]?\d{1,15}(\.0+|\.\d*[1-9])?")
_NAMED_MONTH = re.compile("[a-z]{3}")
_DAY_DOT_MONTH = re.compile(r"^\d\d\.\d\d\.?$")
_RANGE_END = re.compile(r"(?<=^\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d$")  # of a pandas week
_COUNT = re.compile(r"(\D*)(\d{1,9})(\D*)")
_AROUND_DATES = {"st", "nd", "rd", "th", "of", "de", "week", "w", "c", "e", "wc", "we", "ending"}
_AROUND_DATES |= {"commencing", "年", "月", "日"}
_AROUND_YEARS = {"fy", "y", "year", "of", "de", "年"}
_PERIOD_WORDS = "|".join(word for words in names.UNITS.values() for word in words)
_PERIOD_SHAPE = re.compile(f"(?:[#@]|year|fy|{_PERIOD_WORDS})+")
_UNIT_OF = {word: unit for unit, words in names.UNITS.items() for word in words}
_LONGEST = 60


def _beginnings(listed: list[tuple[str, ...]]) -> dict[str, int]:
    found: dict[str, set[int]] = {}
    for number, spellings in enumerate(listed, 1):
        for name in spellings:
            for length in {3, 4, 5, len(name)}:
                found.setdefault(name[:length], set()).add(number)
    return {start: numbers.pop() for start, numbers in found.items() if len(numbers) == 1}


_MONTHS = _beginnings(names.MONTHS)
_WEEKDAYS = _beginnings([(name,) for name in names.WEEKDAYS])


class Calendar(NamedTuple):
    """One way to read labels. `time_of` gives None for a label that is not of its kind.

    A dated time counts days as `date.toordinal` does. Others count periods, perhaps in a `cycle`.
    """

    time_of: Callable[[str], float | None]
    is_dated: bool = False
    unit: str | None = None
    cycle: int | None = None
    first: str | None = None  # "day" or "month", where the other could come first too
    prefix: str = ""  # of a count such as W2


@lru_cache(maxsize=2**14)
def _plain(label: str) -> str:
    text = plain_letters(label[:_LONGEST]).strip()
    return text if text.isascii() else re.sub(r"\d", lambda d: str(unicodedata.decimal(d[0])), text)


def _words(label: str) -> list[str]:
    return _WORD.findall(_plain(label))


def _shape(words: list[str]) -> str:
    return "".join(
        "#" if w.isdecimal() else "@" if w in _MONTHS or w in _WEEKDAYS else w for w in words
    )


def without_time(label: str) -> str:
    """A time stamp's date."""
    time = _TIME_OF_DAY.search(label.lower()) if ":" in label else None
    return label[: time.start()] if time else label


def shape(label: str) -> str:
    """What period headings of one kind share: `w#` for W1 and W 52, `@#` for Jan 2027."""
    return _shape(_words(without_time(label)))


def is_period_shape(label_shape: str) -> bool:
    """Whether headings of this shape can hardly be anything but periods."""
    return bool(_PERIOD_SHAPE.fullmatch(label_shape)) and bool({"#", "@"} & set(label_shape))


def unit_named(heading: str) -> str | None:
    """The length of period that a heading such as `Week no` names."""
    words = [squeezed(heading), *_words(heading)]
    unit = next((_UNIT_OF[word] for word in words if word in _UNIT_OF), None)
    return None if unit == "period" else unit


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError
    return int(digits) + (len(digits) == 2) * (2000 if int(digits) < 69 else 1900)


@lru_cache(maxsize=2**14)
def _day(text: str, order: str) -> int | None:
    words = [w for w in _WORD.findall(text) if w not in _AROUND_DATES and w not in _WEEKDAYS]
    form = _shape(words)
    if form == "#" and re.fullmatch(r"(19|2\d)\d{6}|99991231", text):
        words, form = [text[:4], text[4:6], text[6:]], "###"
    if form not in ("###", "#@#", "@##"):
        return None
    if len(words[0]) == 4 and form != "@##":
        order = "ymd"
    elif "@" in form:
        order = "mdy" if form == "@##" else "dmy"
    parts = dict(zip(order, words, strict=True))
    try:
        month = _MONTHS.get(parts["m"]) or int(parts["m"])
        return date(_year(parts["y"]), month, int(parts["d"])).toordinal()
    except (ValueError, OverflowError):
        return None


def _moment(order: str, label: str) -> float | None:
    """A date, with its time of day as written: an offset from UTC moves no order to another day."""
    text = _RANGE_END.sub("", _plain(label))
    time = _TIME_OF_DAY.search(text) if ":" in text else None
    day = _day(text[: time.start()] if time else text, order)
    if day is None or not time:
        return day
    hour = int(time[1]) % 12 + 12 * (time[4] == "p") if time[4] else int(time[1])
    return day + (hour + int(time[2]) / 60 + float(time[3] or 0) / 3600) / 24


def year_and_count(label: str, unit: str) -> tuple[int, int] | None:
    """2027 and 3 from 2027-03, Mar 2027, Q3-27 or 202703, if the label can count this unit."""
    words = _words(label)
    if len(words) == 1 and re.fullmatch(r"(19|2\d)\d{4}", words[0]):
        words = [words[0][:4], words[0][4:]]
    numbers = [w for w in words if w.isdecimal()]
    others = [w for w in words if not w.isdecimal() and w not in _AROUND_YEARS]
    is_named = len(others) == 1 and others[0] in _MONTHS
    if is_named:
        numbers.insert(0, str(_MONTHS[others[0]]))
    stated = {"month" if is_named else _UNIT_OF.get(word) for word in others}
    if len(numbers) != 2 or not stated <= {unit, "period"} or len(others) > 1:
        return None
    count, year = numbers
    leads_with_year = words[0] in ("fy", "y") or words[0].isdecimal()
    if len(count) == 4 or (len(year) != 4 and leads_with_year and not is_named):
        year, count = count, year
    if len(year) != 4 and not (others and len(year) == 2):
        return None
    return _year(year), int(count)


def _yearly(unit: str, label: str) -> float | None:
    year, count = year_and_count(label, unit) or (0, 0)
    try:
        if unit != "week":
            return date(year, count if unit == "month" else 3 * count - 2, 1).toordinal()
        monday = date.fromisocalendar(year, 1, 1).toordinal() + 7 * (count - 1)
        # A week 0 or 53 that ISO lacks shares its days with a neighbour.
        is_extra = date.fromordinal(monday).isocalendar().year != year
    except (ValueError, OverflowError):
        return None
    return None if count > 53 else monday + is_extra * (0.25 if count == 0 else -0.25)


def _day_of_year(form: re.Pattern[str], label: str) -> float | None:
    day = _day(f"{_plain(label)} 2024", "dmy") if form.search(_plain(label)) else None
    return day and day - date(2023, 12, 31).toordinal()


def _number(label: str) -> float | None:
    return float(_plain(label)) if _NUMBER.fullmatch(_plain(label)) else None


def _name(numbers: dict[str, int], label: str) -> float | None:
    words = _words(label)
    return numbers.get(words[0]) if len(words) == 1 else None


def _frame(label: str) -> tuple[str, str] | None:
    """The text on either side of a label's one number."""
    match = _COUNT.fullmatch(_plain(label))
    return match and (match[1].rstrip(" _"), match[3].strip())


def _count(frame: tuple[str, str], label: str) -> float | None:
    return int(re.sub(r"\D", "", _plain(label))) if _frame(label) == frame else None


def calendars(example: str, unit: str | None, first: str | None) -> Iterator[Calendar]:
    """The ways to try on labels like `example`, the likelier first.

    `unit` is what the heading says they count, and `first` is "day" or "month" if that is known.
    """
    if first is None and example.count(".") >= 2 and not re.search("[-/]", example):
        first = "day"  # as 01.02.2027 always is
    for lead, order in (("day", "dmy"), ("month", "mdy")):
        if first in (None, lead):
            yield Calendar(partial(_moment, order), True, first=lead)
    if first is None and re.match(r"\d\d\W\d\d\W\d\d\b", example):
        yield Calendar(partial(_moment, "ymd"), True)
    units = ["month", "week", "quarter"]
    for each in sorted(units, key=lambda each: each != unit):
        yield Calendar(partial(_yearly, each), True, each)
    yield Calendar(partial(_day_of_year, _NAMED_MONTH), unit="day", cycle=366)
    yield Calendar(partial(_name, _MONTHS), unit="month", cycle=12)
    yield Calendar(partial(_name, _WEEKDAYS), unit="day", cycle=7)
    cycles = {"week": 52, "month": 12, "quarter": 4}
    yield Calendar(_number, unit=unit, cycle=cycles.get(unit or ""))
    yield Calendar(partial(_day_of_year, _DAY_DOT_MONTH), unit="day", cycle=366)
    if (frame := _frame(example)) and any(map(str.isalpha, "".join(frame))):
        unit = unit_named(" ".join(frame)) or unit
        yield Calendar(partial(_count, frame), False, unit, cycles.get(unit or ""), None, frame[0])
