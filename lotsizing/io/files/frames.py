"""Rows from a pandas DataFrame, laid out as `to_csv` would write them."""

import numbers
import sys
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

import numpy as np

from lotsizing.io.files.cells import BrokenCell, Cell, Rows, date_text
from lotsizing.model.faults import InvalidInput

_BLOCK = 2**14


def is_frame(value: object) -> bool:
    """Whether this is a DataFrame or a Series. Whoever has one has imported pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def frame_rows(frame: Any) -> Rows:
    """The headings as row 1, then the data. An index that only counts the rows is left out."""
    frame = frame.to_frame(frame.name or "demand") if frame.ndim == 1 else frame
    index, headings = frame.index, frame.columns
    if headings.nlevels > 1:
        levels = [headings.get_level_values(k) for k in range(headings.nlevels)]
        varied = [level for level in levels if level.nunique() > 1] or levels[-1:]
        if len(varied) > 1:
            raise InvalidInput("the columns have several levels; stack them, or flatten them")
        headings = varied[0]
    is_range = index.name is None and isinstance(index, sys.modules["pandas"].RangeIndex)
    only_counts = is_range and (index.step == 1 or len(index) < 2)
    keys = [] if only_counts else [index.get_level_values(k) for k in range(index.nlevels)]
    if not keys and frame.shape[1] == 1 and frame.iloc[:, 0].hasnans:  # or it were a blank row
        keys = [sys.modules["pandas"].RangeIndex(1, len(frame) + 1, name="period")]
    yield 1, [*(_cell(key.name or "") for key in keys), *_cells(headings)]
    columns = [*keys, *(frame.iloc[:, k].array for k in range(frame.shape[1]))]
    for start in range(0, len(frame), _BLOCK):
        block = (_cells(column[start : start + _BLOCK]) for column in columns)
        yield from enumerate(zip(*block, strict=True), start + 2)


def _cells(values: Any) -> Iterator[Cell]:
    try:
        codes, distinct = values.factorize()  # a missing value gets the code -1
    except TypeError:  # it holds lists or the like
        pairs = zip(values, values.isna(), strict=True)
        return iter(["" if is_missing else _cell(value) for value, is_missing in pairs])
    dtype = getattr(values.dtype, "categories", values).dtype
    dtype = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    if dtype in (np.float32, np.float16):
        distinct = np.asarray(distinct, dtype)
    return map([*map(_cell, distinct), ""].__getitem__, codes.tolist())


def _cell(value: Any) -> Cell:
    if isinstance(value, date):
        return date_text(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return str(value)
    if isinstance(value, numbers.Integral):
        return int(value)
    # By way of text, or a float32's 0.1 would become 0.10000000149.
    number = float(str(value) if isinstance(value, np.floating) else value)
    return number if np.isfinite(number) else BrokenCell(str(number))
