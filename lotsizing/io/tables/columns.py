"""The part that each column of a table plays."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NoReturn

from lotsizing.io.files.cells import is_blank, text_of
from lotsizing.io.tables.claims import Claims, best, claims_of, field_columns, rivals
from lotsizing.io.tables.dates import is_period_shape, shape, unit_named
from lotsizing.io.tables.guesses import Look, guessed_columns, look_of
from lotsizing.io.tables.headings import FIELDS, NAMED, OWN, USUAL, FieldKey, is_total, squeezed
from lotsizing.io.tables.layout import Table
from lotsizing.io.tables.numbers import is_money
from lotsizing.io.tables.options import column_option, ignore_option, settled_by
from lotsizing.model.faults import Fault, InvalidInput


@dataclass
class Columns:
    """Column indices. A key or a period may take several, such as a year and a month.

    `wide` lists the columns that are headed by periods, and `measure` says what a row of them is.
    """

    item: tuple[int, ...] = ()
    period: tuple[int, ...] = ()
    method: int | None = None
    measure: int | None = None
    fields: dict[FieldKey, int] = field(default_factory=dict)
    wide: list[int] = field(default_factory=list)
    key: str = "item"  # what the columns of `item` name

    def parts(self) -> dict[int, str]:
        """What each column in use is taken for."""
        parts = dict.fromkeys(self.item, self.key) | dict.fromkeys(self.period, "period")
        labels = {"method": self.method, "measure": self.measure}
        parts |= {index: word for word, index in labels.items() if index is not None}
        parts |= {index: ":".join(filter(None, key)) for key, index in self.fields.items()}
        return parts | dict.fromkeys(self.wide, "a period's values")

    def skipped(self, table: Table) -> list[int]:
        """The columns that play no part, and that the user has not left out."""
        parts = self.parts()
        return [
            k for k, each in enumerate(table.headings) if k not in parts and not each.is_ignored
        ]


def label_columns(table: Table, word: str) -> tuple[int, ...]:
    """The column of a label, or those of a key that --column joins."""
    headings = table.headings
    found = [k for k, each in enumerate(headings) if each.word == word]
    if word == "period":  # `tag` is a day in German, and `data` a date in Italian
        found = [k for k in found if headings[k].rank < USUAL or _could_be_periods(table, k)]
    named = [k for k in found if headings[k].rank == NAMED]
    if named and all(headings[k].key for k in named):
        return tuple(sorted(named, key=lambda k: headings[k].key.index(squeezed(table.title(k)))))
    whole = [k for k in found if not headings[k].key]
    return (best(table, word, whole),) if whole else ()


def _could_be_periods(table: Table, index: int) -> bool:
    look, is_short = look_of(table.sampled(index)), len(table.title(index)) < 5
    return look != Look.BLANK and not (is_short and look in (Look.NAMES, Look.NUMBERS))


def period_columns(table: Table) -> tuple[int, ...]:
    """The column of periods; or a year with its months, weeks or quarters; or year, month, day."""
    found = label_columns(table, "period")
    if len(found) > 1:
        return _year_first(table, found)
    year = label_columns(table, "year") if found else ()
    if not year or any(shape(text_of(cell)).count("#") > 1 for cell in table.sampled(found[0])[:1]):
        return found
    parts = {
        unit_named(each.text): k
        for k, each in enumerate(table.headings)
        if each.word == "period" and each.rank != NAMED
    }
    is_date = {"month", "day"} <= parts.keys() and found[0] in (parts["month"], parts["day"])
    if is_date and look_of(table.sampled(parts["day"])) == Look.WHOLE:
        return (*year, parts["month"], parts["day"])
    return (*year, *found)


def _year_first(table: Table, found: tuple[int, ...]) -> tuple[int, ...]:
    def is_year(index: int) -> bool:
        return sum(map(str.isdecimal, text_of(next(iter(table.sampled(index)), "")))) == 4

    years = [index for index in found if is_year(index)]
    if len(years) != 1 or len(found) > 3:
        raise InvalidInput(
            "--column period= joins a year of four digits with a month, week or quarter, "
            "or with a month and a day"
        )
    rest = sorted(
        (k for k in found if k not in years), key=lambda k: unit_named(table.title(k)) == "day"
    )
    return (*years, *rest)


def demand_columns(table: Table, *, is_bucketed: bool) -> Columns:
    """Give each column of the demand table its part. A long table has a row for each period."""
    headings = table.headings
    columns = Columns(label_columns(table, "item"))
    claims = claims_of(headings, has_item=bool(columns.item))
    _drop_texts(table, claims.get((None, "demand"), []))
    _drop_line_numbers(table, claims)
    demand = min((headings[k].rank for k in claims.get((None, "demand"), ())), default=None)
    periods = [each.rank for each in headings if each.word == "period"]
    unknown = [k for k, each in enumerate(headings) if each.text and not each.word]
    unknown = [k for k in unknown if not headings[k].is_ignored]
    shapes = {k: shape(headings[k].text) for k in unknown if not is_total(headings[k].text)}
    counts = Counter(each for each in shapes.values() if {"#", "@"} & set(each))
    usual = max(counts, key=lambda each: (counts[each], is_period_shape(each)), default=None)
    has_period_headings = bool(
        usual and columns.item and (is_period_shape(usual) or counts[usual] > 1)
    )
    columns.measure = next(iter(label_columns(table, "measure")), None)
    if demand is None and columns.measure is not None and periods:
        claims[None, "demand"] = [k for k, each in enumerate(headings) if each.word == "value"]
        demand = USUAL if claims[None, "demand"] else None

    if demand is not None and (periods or demand < USUAL or not has_period_headings):
        columns.period = period_columns(table) or _index_as_period(table, columns, unknown)
        if is_bucketed or demand >= USUAL:
            check_rival_dates(table, columns.period)
        if (
            has_period_headings
            and not periods
            and demand == OWN
            and not _items_repeat(table, columns)
        ):
            _refuse_both_layouts(table, claims[None, "demand"][0], shapes, usual)
    elif min(periods, default=USUAL) < USUAL or (periods and not has_period_headings):
        _refuse_no_demand(table, columns, "no column is headed 'demand'")
    else:
        claims.pop((None, "demand"), None)
        columns.wide = _wide_columns(table, columns, shapes, usual)
        if usual in ("@", "#", "w#", "q#", "m#", "p#"):
            columns.period = label_columns(table, "year")
    columns.fields = field_columns(table, claims, set(columns.wide))
    if columns.measure is None:
        columns.measure = _unnamed_measure(table, columns, is_bucketed=is_bucketed)
    _check_no_takings(table, columns)
    return columns


def _drop_texts(table: Table, claimants: list[int]) -> None:
    """Beside a quantity, `units` may say pcs, and `sales` may name who sold it."""
    for k in [k for k in claimants if table.headings[k].rank >= USUAL]:
        if len(claimants) > 1 and look_of(table.sampled(k)) == Look.NAMES:
            claimants.remove(k)


def _drop_line_numbers(table: Table, claims: Claims) -> None:
    """Among orders, a `line` of whole numbers counts an order's lines."""
    kept = [
        k
        for k in claims.pop((None, "resource"), [])
        if table.headings[k].rank < USUAL
        or "line" not in squeezed(table.title(k))
        or look_of(table.sampled(k)) != Look.WHOLE
    ]
    if kept:
        claims[None, "resource"] = kept


def _check_no_takings(table: Table, columns: Columns) -> None:
    index = columns.fields.get((None, "demand"))
    is_usual = index is not None and table.headings[index].rank >= USUAL and columns.measure is None
    if index is not None and is_usual and any(map(is_money, table.sampled(index)[:100])):
        problem = "holds money; name the quantity with --column demand=HEADING"
        raise InvalidInput([table.heading_fault(index, problem)])


def _items_repeat(table: Table, columns: Columns) -> bool:
    names = list(zip(*map(table.sampled, columns.item), strict=True))
    return len(set(names)) < len(names)


def _index_as_period(table: Table, columns: Columns, unknown: list[int]) -> tuple[int, ...]:
    """pandas writes its index first, under no heading."""
    headings = table.headings
    if table.across_rows or headings[0].text or headings[0].is_ignored or not headings[1].text:
        return ()
    if any(look_of(table.sampled(k)) == Look.PERIODS for k in unknown):
        return ()
    is_plain = not columns.item and table.origin.kind == "table"
    return (0,) if is_plain or look_of(table.sampled(0)) == Look.PERIODS else ()


def check_rival_dates(table: Table, period: tuple[int, ...]) -> None:
    """Beside a due date, a `date` or a `month` may well be that of the order."""
    dates = [
        k for k, each in enumerate(table.headings) if (each.word, each.rank) == ("period", USUAL)
    ]
    if dates and period and OWN < table.headings[period[-1]].rank < USUAL:
        raise InvalidInput([rivals("period", [table.title(k) for k in (*dates, period[-1])])])


def _refuse_both_layouts(
    table: Table, demand: int, shapes: dict[int, str], usual: str | None
) -> None:
    periods = [k for k, each in shapes.items() if each == usual and is_period_shape(each)]
    if len(periods) > 1:
        title = table.title(demand)
        fault = table.heading_fault(demand, "is this the demand, or are the columns of periods?")
        choices = (ignore_option(title), "for the periods"), column_option("demand", title)
        raise InvalidInput([settled_by(fault, *choices)])


def _refuse_no_demand(table: Table, columns: Columns, problem: str) -> NoReturn:
    words = {each.word for each in table.headings}
    unknown = {
        table.title(k): table.sampled(k)
        for k in columns.skipped(table)
        if table.headings[k].word in (None, "value")
    }
    choices = guessed_columns(unknown, [*({"item", "period"} - words), "demand"])
    if not choices:
        raise InvalidInput(f"{problem}; name it with --column demand=HEADING")
    raise InvalidInput([settled_by(Fault(problem), *choices)])


def _wide_columns(
    table: Table, columns: Columns, shapes: dict[int, str], usual: str | None
) -> list[int]:
    """The columns that hold demand. A price, a subtotal or a long table must never pass for one."""
    periods = [k for k, each in shapes.items() if each == usual or usual is None]
    if usual is None or not (is_period_shape(usual) or len(periods) > 2):
        is_long = any(look_of(table.sampled(k)) in (Look.NAMES, Look.PERIODS) for k in periods)
        is_long |= _items_repeat(table, columns) and columns.measure is None
        if is_long or len(periods) < 1 + (usual is None):
            problem = "no column is headed 'demand', nor by a period such as 1, W1, Jan or 2027-01"
            _refuse_no_demand(table, columns, problem)
    first, last = table.title(periods[0]), table.title(periods[-1])
    if usual is None:
        table.origin.warn(f"took the {len(periods)} columns from {first!r} to {last!r} for periods")
        return periods
    problem = f"is this a period? The others look like {first!r}; rename it"
    faults = [
        settled_by(
            table.heading_fault(k, problem), ignore_option(table.title(k)), lead=", or give "
        )
        for k, each in shapes.items()
        if each != usual and (is_period_shape(each) or periods[0] < k < periods[-1])
    ]
    if faults:
        raise InvalidInput(faults)
    return periods


def _unnamed_measure(table: Table, columns: Columns, *, is_bucketed: bool) -> int | None:
    """A column under any heading whose cells name several fields, demand among them."""
    for index in (*columns.skipped(table)[:20], *columns.item):
        cells = {
            cell for cell in table.sampled(index) if isinstance(cell, str) and not is_blank(cell)
        }
        named = {each.word: each.rank for each in map(table.naming.heading, cells)}
        fields = named.keys() & {*FIELDS} - {"name", "description", "resource"}
        may_vary = columns.wide or (is_bucketed and len(cells) > 1)
        is_plain = may_vary and index not in columns.item and named.get("demand", USUAL) < USUAL
        if "demand" in fields and (len(fields) > 1 or is_plain):
            columns.item = tuple(k for k in columns.item if k != index)
            return index
    return None
