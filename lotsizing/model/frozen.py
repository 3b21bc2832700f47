"""Arrays that stay read-only."""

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
