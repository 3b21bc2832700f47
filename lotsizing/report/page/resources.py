"""What the page says of a plant's resources, the bottleneck first."""

from dataclasses import dataclass

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.model.plan import Load
from lotsizing.model.plant_result import PlantResult
from lotsizing.report.bottleneck import is_full, overloads_of, peak, ranked, shortages_caused, worth
from lotsizing.report.page.periods import in_periods

MOST_RESOURCES = 200


@dataclass(frozen=True)
class ResourceEntry:
    """A resource. `full` names the periods in which it is full, and is empty if there are none."""

    number: int
    load: Load
    peak: float
    full: str
    has_price: bool
    overload: Floats | None
    n_shortages: int

    @property
    def busiest_period(self) -> int:
        """The one whose load is worth the most, or else has the least time to spare."""
        load = self.load
        if load.price is not None and self.has_price:
            return int(np.argmax(load.price * load.used))
        return int(np.argmax(np.where(load.used > 0, load.used - load.capacity, -np.inf)))


def resource_entries(result: PlantResult) -> list[ResourceEntry]:
    """Those for which the page has room."""
    entries, overloads, caused = [], overloads_of(result), shortages_caused(result)
    for k in ranked(result)[:MOST_RESOURCES]:
        load, labels = result.resources[k], result.plant.period_labels
        full = in_periods(is_full(load), labels) if is_full(load).any() else ""
        has_price, overload = worth(result, load) > 0, overloads.get(load.name)
        entries.append(
            ResourceEntry(k, load, peak(load), full, has_price, overload, caused[load.name])
        )
    return entries
