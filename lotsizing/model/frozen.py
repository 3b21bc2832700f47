"""Arrays and mappings that stay read-only."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np


class ReadOnlyArrays:
    """For a frozen dataclass. numpy makes an array writable again as it is pickled or copied."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._freeze()

    def _freeze(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False


class ReadOnlyDict(Mapping[str, float]):
    """Unlike a MappingProxyType, it can be pickled."""

    def __init__(self, pairs: Iterable[tuple[str, float]]) -> None:
        self._values = dict(pairs)

    def __getitem__(self, key: str) -> float:
        return self._values[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(self._values)
