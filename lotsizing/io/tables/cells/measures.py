"""A column of measures, whose cells say what each row is, as headings do for columns."""

from dataclasses import replace

import numpy as np

from lotsizing.io.tables.advice import column_option, settled_by
from lotsizing.io.tables.cells.grid import Grid
from lotsizing.io.tables.columns.fields import (
    field_candidates,
    heading_problem,
    rivals,
    without_money,
)
from lotsizing.io.tables.columns.parts import Columns, Measures
from lotsizing.io.tables.table_fields import ITEM_RATES, ORDER_COLUMNS, TEXTS
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.faults import Fault, InvalidInput


def with_measures(grid: Grid, columns: Columns) -> Columns:
    """The columns with their measures. Rows that name one field in two ways get one code."""
    if (index := columns.measure) is None:
        return columns
    table, schema, codes = grid.table, grid.table.schema, grid.codes[index]
    is_strict, field = schema.skipping == "strict", str(schema.across)
    named = list(map(table.naming.heading, grid.distinct(index)))
    candidates = field_candidates(named, {*schema.fields} - {*TEXTS, *ITEM_RATES, *ORDER_COLUMNS})
    if not (candidates or is_strict or table.headings[index].is_named or _varies(grid, index)):
        return replace(columns, measure=None)  # it holds units of measure

    def fault(code: int, problem: str) -> Fault:
        return grid.fault(int((codes == code).argmax()), index, problem)

    for code, each in enumerate(named):
        if found := heading_problem(each, schema, has_numbers=not each.word):
            unsettled = replace(fault(code, found[0]), field=each.text)
            raise InvalidInput(settled_by(unsettled, *found[1]))
        if not each.text:
            raise InvalidInput(fault(code, "is blank; every row needs one"))
    if (None, field) not in candidates:
        choices = [column_option(field, each.text) for each in named if not each.word]
        raise InvalidInput(settled_by(fault(0, f"no row is named {field!r}"), *choices[:5]))
    if field == "demand":
        candidates[None, field] = without_money(named, candidates[None, field])
    taken = {}
    for key, its_codes in candidates.items():
        if is_strict and len(its_codes) > 1:
            problem = f"is a second name for the {key[1]}; spell it alike in each row"
            raise InvalidInput(fault(its_codes[1], problem))
        rank = min(named[code].rank for code in its_codes)
        alike = [code for code in its_codes if named[code].rank == rank]
        texts = [named[code].text for code in alike]
        if named[alike[0]].is_usual and len(set(map(squeezed, texts))) > 1:
            raise InvalidInput(rivals(key[1], texts))
        codes = np.where(np.isin(codes, alike), alike[0], codes)
        taken[key] = alike[0]
    grid.codes[index] = codes
    # A key, and a year, is often given only in the first of its rows of measures.
    grid.fill_down(*columns.key, *(columns.period if columns.wide else ()))
    unused = [named[k] for k in np.setdiff1d(codes, list(taken.values())).tolist()]
    return replace(columns, measures=Measures(named, taken, unused))


def _varies(grid: Grid, index: int) -> bool:
    """Whether an item has several values in the column, as it would not of a unit."""
    pairs, _ = grid.combinations([*grid.key, index])
    return len(pairs) > len(grid.combinations(grid.key)[0])
