"""The columns of a table's labels: its key, its periods, its methods and its measures."""

from collections.abc import Sequence

from lotsizing.io.files.cells import text_of
from lotsizing.io.tables.columns.fields import best, rivals
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.names import OWN, USUAL
from lotsizing.io.tables.text.content import Look, counts_up, look_of
from lotsizing.io.tables.text.dates import shape, unit_named
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.faults import InvalidInput


def label_columns(table: Table, word: str) -> tuple[int, ...]:
    """The column of a label, or those of a key that --column joins."""
    headings, found = table.headings, table.headed(word)
    if word == "period":  # `tag` is a day in German, and `data` a date in Italian
        found = [k for k in found if not headings[k].is_usual or _could_be_periods(table, k)]
    named = [k for k in found if headings[k].is_named]
    if named and all(headings[k].key for k in named):
        return tuple(sorted(named, key=lambda k: headings[k].key.index(squeezed(table.title(k)))))
    whole = [k for k in found if not headings[k].key]
    return (best(table, word, whole),) if whole else ()


def label_column(table: Table, word: str) -> int | None:
    """The column of a label that takes just one."""
    return next(iter(label_columns(table, word)), None)


def _could_be_periods(table: Table, index: int) -> bool:
    look, is_short = look_of(table.sampled(index)), len(table.title(index)) < 5
    is_blank = look == Look.BLANK and bool(table.sample)
    return not is_blank and not (is_short and look in (Look.NAMES, Look.NUMBERS))


def period_columns(table: Table) -> tuple[int, ...]:
    """The column of periods; or a year with its months, weeks or quarters; or year, month, day."""
    found = label_columns(table, "period")
    if len(found) > 1:
        return _year_first(table, found)
    year = label_columns(table, "year") if found else ()
    if not year or any(shape(text_of(cell)).count("#") > 1 for cell in table.sampled(found[0])[:1]):
        return found
    unnamed = [k for k in table.headed("period") if not table.headings[k].is_named]
    parts = {unit_named(table.headings[k].text): k for k in unnamed}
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


def check_rival_dates(table: Table, period: tuple[int, ...]) -> None:
    """Refuse to choose a `date` or a `month` over a due date: it may be the date of ordering."""
    dates = [k for k in table.headed("period") if table.headings[k].rank == USUAL]
    taken = table.headings[period[-1]] if period else None
    if dates and taken and taken.is_own and taken.rank != OWN:  # `period` itself is clear
        raise InvalidInput(rivals("period", [table.title(k) for k in (*dates, period[-1])]))


def possible_timelines(columns: Columns, skipped: Sequence[int]) -> list[int]:
    """The skipped columns that could be the periods, where the table has none."""
    if columns.period or columns.wide:
        return []
    table = columns.table
    looks = {k: look_of(table.sampled(k)) for k in skipped}
    counts = [k for k in skipped if looks[k] == Look.WHOLE and counts_up(table.sampled(k))]
    return [k for k in skipped if looks[k] == Look.PERIODS] + counts
