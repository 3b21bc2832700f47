"""Each line's parent in a bill: named beside it, named once above it, or shown by its level."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotsizing.io.files.cells import BrokenCell
from lotsizing.io.tables.advice import column_option, settled_by
from lotsizing.io.tables.cells.grid import Grid, Indices
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.text.headings import is_total
from lotsizing.io.tables.text.words import has_words
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInput
from lotsizing.model.text import show

# Columns that are worked out, beside those of the table.
PARENT = -1  # the parent's name; blank for a top item, and where it is missing
LIST = -2  # which list of the parent's components a row is in; TOP for a top item
TOP = -1

_LEVEL = re.compile(r"(?:[^\w]*|[^\W\d]+[ .]*|_+)(\d{1,4})(?:\.0)?\W*")
_OUTLINE = re.compile(r"[1-9]\d*(\.\d+)*\.?")


def without_totals(grid: Grid, columns: Columns) -> None:
    """Drop the totals among a bill's lines. A line that sums up nothing is a component so named."""
    key, fields = columns.key[0], {name: k for (_, name), k in columns.fields.items()}
    is_named = np.array([is_total(x, bare=True) for x in grid.distinct(key)], bool)[grid.codes[key]]
    owner, amounts = (
        fields.get("level", fields.get("parent", key)),
        grid.numbers[fields["quantity"]],
    )
    is_placed = grid.filled(owner) | (grid.table.options.fill_down and "level" not in fields)
    lines, is_kept = np.where(np.isfinite(amounts) & ~is_named, amounts, 0), ~is_named
    for row in np.flatnonzero(is_named & is_placed).tolist():
        is_sibling = grid.codes[owner][:row] == grid.codes[owner][row]
        sums = lines[:row][::-1].cumsum()[1:], lines[:row][is_sibling][::-1].cumsum()[-1:]
        is_sum = np.isclose(np.concatenate(sums), amounts[row]).any()
        is_kept[row] = not is_sum and (amounts[row] > 0 or "level" in fields)
    if not is_kept.all():
        more = f" and {count:,} more" if (count := (~is_kept).sum() - 1) else ""
        cell = grid.fault(int(is_kept.argmin()), key, "").cell
        grid.table.origin.warn(f"skipped the total at {cell}{more}")
        grid.keep(is_kept)


def with_parents(grid: Grid, columns: Columns) -> Columns:
    """Add the columns PARENT and LIST. A row that is dropped later then moves no other."""
    count, fields = len(grid.lines), {name: k for (_, name), k in columns.fields.items()}
    parent, level, base = map(fields.get, ("parent", "level", "base_quantity"))
    rows = np.arange(count)
    names = np.array(grid.texts(columns.key[0], rows), object)
    levels = np.ones(count, int) if level is None or not count else _levels(grid, level)
    lists, parents = np.zeros(count), np.full(count, "", object)
    if parent is not None:
        parents = np.array(grid.texts(parent, rows), object)
        is_top = (levels == 0) & ((parents == "") | (parents == names) | (names == ""))
        if grid.table.options.fill_down:
            parents = parents[np.maximum.accumulate(rows * (parents != ""))]
        if grid.table.options.fill_down and base is not None:
            grid.fill_numbers_down(base, parents)
        lists[is_top], parents[is_top] = TOP, ""
    if level is not None and count:
        above = _rows_above(levels)
        if parent is None:
            _check_indented(grid, columns, levels, above)
            lists, parents = above.astype(float), np.where(above < 0, "", names[above])
        elif _is_indented(parents, names, levels, above):
            lists = np.where(above < 0, lists, above + 1)
            if (parents != (parents := np.where(above < 0, parents, names[above]))).any():
                grid.table.origin.warn(
                    f"{grid.table.title(parent)!r} names the top item; the levels give the parents"
                )
        if base is not None and (parent is None or lists.max() > 0):
            _hand_down(grid.numbers[base], above)
    grid.add_labels(PARENT, parents.tolist())
    grid.numbers[LIST] = lists
    return replace(
        columns, is_indented=level is not None and (parent is None or bool((lists > 0).any()))
    )


def _levels(grid: Grid, index: int) -> Indices:
    """From 2, ..2, L2 or 1.4.2. A spreadsheet turns .1 into 0.1."""
    texts = grid.distinct(index)
    is_outline = all(map(_OUTLINE.fullmatch, set(texts) - {"0"}))
    is_outline &= any(re.search(r"\.[1-9]", text) for text in texts)
    numbers = {text.rstrip(".") for text in texts}

    def level(code: int, text: str) -> int:
        if is_outline:
            number = text.rstrip(".")
            short = number.removesuffix(".0")  # 1.0 is the top, unless it stands under a 1
            return (number if short in numbers else short).count(".") + (text != "0")
        if found := _LEVEL.fullmatch(re.sub(r"^0[.,](?=[1-9])", "", text)):
            return int(found[1])
        if text and not text.strip(".*+->"):
            return len(text)
        problem = f"{text[:40]!r} is no level, such as 2 or ..2" if text else "is blank"
        problem = f"holds {text}" if isinstance(text, BrokenCell) else problem
        raise InvalidInput(grid.fault(int((grid.codes[index] == code).argmax()), index, problem))

    return np.array([level(code, text) for code, text in enumerate(texts)])[grid.codes[index]]


def _rows_above(levels: Indices) -> Indices:
    """For each row, the last one before it on a lower level; TOP if there is none."""
    above, path, depths = [], list[int](), levels.tolist()
    for row, level in enumerate(depths):
        while path and depths[path[-1]] >= level:
            path.pop()
        above.append(path[-1] if path else TOP)
        path.append(row)
    return np.array(above)


def _jumps(levels: Indices, above: Indices) -> Indices:
    """The rows that are more than one level below the row that they stand under."""
    return np.flatnonzero(levels != np.where(above < 0, levels.min(), levels[above] + 1))


def _check_indented(grid: Grid, columns: Columns, levels: Indices, above: Indices) -> None:
    level, quantity = (columns.fields[None, name] for name in ("level", "quantity"))
    faults = [
        grid.fault(k, level, f"no row of level {levels[k] - 1} stands above it, to be its parent")
        for k in _jumps(levels, above).tolist()
    ]
    faults += grid.label_faults(columns.key, np.unique(above[above >= 0]))  # of the parents
    amounts, heading = grid.numbers[quantity], grid.table.headings[quantity]
    are_several = (amounts[above[above >= 0]] > 1).any()
    if are_several and has_words(heading.text, "required|requerida") and not heading.is_named:
        fault = grid.table.heading_fault(quantity, "may be for one top item, and not one parent")
        meant = column_option("bom:quantity", heading.text), "if it is for one parent"
        faults.append(settled_by(fault, meant, lead="; divide it, or give "))
    for k in np.flatnonzero(
        (above < 0) & (amounts > 0) & (amounts != 1) & (amounts < np.inf)
    ).tolist():
        problem = (
            f"a top item has no parent, so {show(amounts[k])} means nothing; put its parent "
            "in a row above it, or move a batch's size to a column base_quantity"
        )
        faults.append(grid.fault(k, quantity, problem))
    if faults:
        raise InvalidInput(faults)


def _is_indented(
    parents: NDArray[Any], names: NDArray[Any], levels: Indices, above: Indices
) -> bool:
    """Whether the rows stand in the order of their levels, and name their parent or their top."""
    if len(_jumps(levels, above)):
        return False
    is_below = above >= 0
    upper = above[is_below]
    tops = np.where(parents[upper] == "", names[upper], parents[upper])
    return any((parents[is_below] == each).all() for each in (names[upper], tops))


def _hand_down(bases: Floats, above: Indices) -> None:
    """A base quantity that only assemblies have is that of the lines below them."""
    is_assembly = np.isin(np.arange(len(above)), above)
    if np.isnan(bases[~is_assembly]).all():
        bases[:] = np.where(above < 0, np.nan, bases[above])
