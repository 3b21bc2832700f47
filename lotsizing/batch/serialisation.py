"""The serialisation of a worker's results and reports.

A plan holds its instance, which is most of its bytes and which the caller has already. So only its
place among the items travels.
"""

import io
import pickle
from collections.abc import Sequence
from typing import Any

import numpy as np

from lotsizing.model.decimals import Numbers


def _as_bytes(series: Numbers) -> tuple[Any, ...]:
    """For a plan's short arrays of numbers, this takes half the time of numpy's own way."""
    return np.ndarray, (series.shape, series.dtype.str, series.tobytes())


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, items: Sequence[Any]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.dispatch_table = {np.ndarray: _as_bytes}
        self.places = {id(item): place for place, item in enumerate(items)}

    def persistent_id(self, part: Any) -> int | None:
        return self.places.get(id(part))


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, items: Sequence[Any]) -> None:
        super().__init__(file)
        self.items = items

    def persistent_load(self, place: int) -> Any:
        return self.items[place]


def serialised(outcomes: list[Any], items: Sequence[Any]) -> bytes:
    """The outcomes, without the items."""
    data = io.BytesIO()
    _Pickler(data, items).dump(outcomes)
    return data.getvalue()


def deserialised(data: bytes, items: Sequence[Any]) -> list[Any]:
    """The outcomes, with these items in the places of the worker's copies."""
    outcomes: list[Any] = _Unpickler(io.BytesIO(data), items).load()
    return outcomes
