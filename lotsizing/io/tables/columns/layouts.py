"""Whether a table is long, with a row for each period, or wide, with a column for each."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NoReturn

from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.columns.fields import Candidates, best
from lotsizing.io.tables.columns.labels import (
    check_rival_dates,
    label_column,
    label_columns,
    period_columns,
)
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.schemas import DEMAND, PLAIN_SHEETS
from lotsizing.io.tables.text.content import Look, look_of
from lotsizing.io.tables.text.dates import is_period_shape, shape
from lotsizing.io.tables.text.headings import is_total
from lotsizing.io.tables.text.suggestions import suggested_columns
from lotsizing.model.faults import Fault, InvalidInput

_YEARLESS_SHAPES = ("@", "#", "w#", "q#", "m#", "p#")  # such periods may have a column of years


def joined_layout(columns: Columns, candidates: Candidates) -> Columns:
    """The labels of a joined table. Its periods must look like periods to be taken for them."""
    table, schema = columns.table, columns.table.schema
    if "method" in schema.labels:
        method = label_column(table, "method")
        if method is None and table.naming.has_resources and "method" in schema.required:
            method = label_column(table, "resource")  # each machine is a method
        columns = replace(columns, method=method)
    if "period" in schema.labels:
        columns = replace(columns, period=period_columns(table))
        if schema.repeats == "summed":
            check_rival_dates(table, columns.period)
    if not schema.across or columns.period:
        return columns
    wide = [k for k, each in _unknown_shapes(table).items() if is_period_shape(each)]
    if not wide:
        return columns
    if found := candidates.get((None, schema.across)):
        index = best(table, schema.across, found)
        problem = f"is this the {schema.across}, or are the periods' columns?"
        across = ignore_option(table.title(index)), "for the periods"
        down = ignore_option(*map(table.title, wide[:60]))
        raise InvalidInput(settled_by(table.heading_fault(index, problem), across, down))
    year, measure = label_columns(table, "year"), label_column(table, "measure")
    return replace(columns, wide=wide, period=year, measure=measure)


def main_layout(columns: Columns, candidates: Candidates) -> Columns:
    """The labels of the demand.

    It is wide if no heading names the demand or the periods. It is also wide if the headings look
    like periods and just one of those two is named, by a usual name: a `qty` beside `Jan` and `Feb`
    is their total. Otherwise it is long.
    """
    table, demands = columns.table, candidates.get((None, "demand"), [])
    columns = replace(columns, measure=label_column(table, "measure"))
    periods = table.headed("period")
    shapes = _unknown_shapes(table)
    counts = Counter(each for each in shapes.values() if {"#", "@"} & set(each))
    usual = max(counts, key=lambda each: (counts[each], is_period_shape(each)), default=None)
    looks_wide = bool(usual and columns.key and (is_period_shape(usual) or counts[usual] > 1))
    named = [table.headings[k] for k in (*demands, *periods)]
    is_only_hinted = not (demands and periods) and all(each.is_usual for each in named)

    if not named or (looks_wide and is_only_hinted):
        wide = _wide_columns(columns, shapes, usual)
        year = label_columns(table, "year") if usual in _YEARLESS_SHAPES else ()
        return replace(columns, wide=wide, period=year)
    if not demands:
        _refuse_no_demand(columns, "no column is headed 'demand'")
    demand = min((table.headings[k] for k in demands), key=lambda each: each.rank)
    period = period_columns(table) or _index_as_period(columns)
    if table.options.bucket or demand.is_usual:
        check_rival_dates(table, period)
    may_be_wide = looks_wide and not periods and demand.is_own and not _items_repeat(columns)
    if may_be_wide and usual and is_period_shape(usual) and counts[usual] > 1:
        title = table.title(demands[0])
        problem = "is this the demand, or are the columns of periods?"
        choices = (ignore_option(title), "for the periods"), column_option("demand", title)
        raise InvalidInput(settled_by(table.heading_fault(demands[0], problem), *choices))
    position = label_column(table, "position") if period and not table.options.bucket else None
    return replace(columns, period=period, position=position)


def _unknown(table: Table) -> list[int]:
    return [k for k, x in enumerate(table.headings) if x.text and not (x.word or x.is_ignored)]


def _unknown_shapes(table: Table) -> dict[int, str]:
    """The shape of each heading that could be a period."""
    return {k: shape(table.title(k)) for k in _unknown(table) if not is_total(table.title(k))}


def _wide_columns(columns: Columns, shapes: dict[int, str], usual: str | None) -> list[int]:
    """The columns that hold demand. A price, a subtotal or a long table must never pass for one."""
    table = columns.table
    periods = [k for k, each in shapes.items() if each == usual or usual is None]
    if usual is None or not (is_period_shape(usual) or len(periods) > 2):
        is_long = any(look_of(table.sampled(k)) in (Look.NAMES, Look.PERIODS) for k in periods)
        is_long |= _items_repeat(columns) and columns.measure is None
        if is_long or len(periods) < 1 + (usual is None):
            problem = "no column is headed 'demand', nor by a period such as 1, W1, Jan or 2027-01"
            _refuse_no_demand(columns, problem)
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


def _items_repeat(columns: Columns) -> bool:
    names = list(zip(*map(columns.table.sampled, columns.key), strict=True))
    return len(set(names)) < len(names)


def _index_as_period(columns: Columns) -> tuple[int, ...]:
    """pandas writes its index first, under no heading."""
    table, headings = columns.table, columns.table.headings
    if table.across_rows or headings[0].text or headings[0].is_ignored or not headings[1].text:
        return ()
    if any(look_of(table.sampled(k)) == Look.PERIODS for k in _unknown(table)):
        return ()
    is_plain = not columns.key and table.origin.kind != "workbook"
    return (0,) if is_plain or look_of(table.sampled(0)) == Look.PERIODS else ()


def _refuse_no_demand(columns: Columns, problem: str) -> NoReturn:
    table = columns.table
    unknown = [k for k in columns.skipped() if table.headings[k].word in (None, "value")]
    labels = [word for word in ("item", "period") if not table.headed(word)]
    refuse_missing(table, problem, unknown, [*labels, "demand"])


def refuse_missing(
    table: Table,
    problem: str,
    unused: Sequence[int],
    missing: Sequence[str],
    items: Collection[str | None] = (),
) -> NoReturn:
    """Raise the fault of `missing` columns, with ways to find them among the `unused`."""
    sampled = {table.title(k): table.sampled(k) for k in unused}
    if choices := suggested_columns(sampled, missing, table.schema.key, items=items):
        raise InvalidInput(settled_by(Fault(problem), *choices))
    needed = table.schema.across or missing[0]
    scope = f"{table.schema.name}:" * (table.schema.name not in (DEMAND.name, *PLAIN_SHEETS))
    raise InvalidInput(f"{problem}; name it with --column {scope}{needed}=HEADING")
