"""The cheapest feasible lots so far."""

import math
from dataclasses import dataclass

from lotsizing.model.decimals import Floats


@dataclass
class Incumbent:
    """Its lots are never changed in place, so a copy of it can go to another worker."""

    lots: Floats | None = None
    cost: float = math.inf

    def offer(self, lots: Floats | None, cost: float) -> None:
        """Keep these lots if they cost less than ever."""
        if lots is not None and cost < self.cost * (1 - 1e-12):
            self.lots, self.cost = lots.copy(), cost
