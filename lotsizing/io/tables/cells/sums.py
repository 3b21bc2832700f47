"""Subtotals that stand among the items, and are told by their names and their numbers."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lotsizing.io.tables.cells.grid import Indices
from lotsizing.io.tables.cells.parsing import ParsedTable
from lotsizing.io.tables.text.headings import may_be_total
from lotsizing.model.decimals import Floats
from lotsizing.model.fields import COST_FIELDS
from lotsizing.model.text import listed


def without_sums(parsed: ParsedTable) -> ParsedTable:
    """The items, less those such as `All` or `Total bolts` that are the sum of those above them."""
    grid, columns, groups = parsed.grid, parsed.columns, parsed.groups
    suspects = {name for name, _ in groups if name and may_be_total(name)}
    if not suspects or columns.position is not None:
        return parsed
    if columns.wide:
        if any(len(records) > 1 for name, records in groups if name not in suspects):
            return parsed
        # Each group of items may have a subtotal of the same name.
        name_of = {k: name for name, records in groups for k in records.tolist()}
        parts = [(name_of[k], np.array([k])) for k in sorted(name_of)]
        count, rows = len(columns.wide), np.column_stack([grid.numbers[k] for k in columns.wide])
        series = ((np.arange(count), row) for row in rows)
    elif any(field in COST_FIELDS for _, field in columns.fields):  # no report of sums has costs
        return parsed
    elif columns.period and columns.measure is None and (None, "demand") in columns.fields:
        labels, periods = grid.combinations(columns.period)
        parts, demand = list(groups), grid.numbers[columns.fields[None, "demand"]]
        count, series = len(labels), ((periods[x], demand[x]) for _, x in groups)
    else:
        return parsed
    sums = _sums_among(series, count, [name in suspects for name, _ in parts])
    if sums in ([], [1]):  # the second may be only the same as the first
        return parsed
    names = list(dict.fromkeys(repr(parts[k][0]) for k in sums))
    grid.table.origin.warn(f"skipped {listed(names, 3)}: the sum of the rows above")
    is_kept = np.ones(len(grid.lines), bool)
    is_kept[np.concatenate([parts[k][1] for k in sums])] = False
    return replace(parsed, groups=[(name, x[is_kept[x]]) for name, x in groups if is_kept[x].any()])


def _sums_among(
    series: Iterable[tuple[Indices, Floats]], count: int, may_be_sum: Iterable[bool]
) -> list[int]:
    """The series that are the sum of all before them, or of those since the last sum.

    Each has amounts in some of `count` periods.
    """
    found, whole, part = [], np.zeros(count), np.zeros(count)
    for k, ((periods, each), is_suspect) in enumerate(zip(series, may_be_sum, strict=True)):
        amounts = np.where(np.isfinite(each), each, 0)
        if is_suspect and amounts.any():
            own = np.bincount(periods, amounts, count)
            if np.allclose(whole, own) or np.allclose(part, own):
                found.append(k)
                part[:] = 0
                continue
        np.add.at(whole, periods, amounts)
        np.add.at(part, periods, amounts)
    return found
