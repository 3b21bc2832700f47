"""Which of a plant's resources hold its plan back."""

from collections import Counter, defaultdict

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.plan import Load
from lotsizing.model.plant_result import PlantResult

_FULL = 0.99  # of the capacity, since whole lots seldom fill it exactly
_NOISE = 1e-6  # of the plan's cost


def overloads_of(result: PlantResult) -> dict[str, Floats]:
    """By resource, the time that fixed lots take beyond its capacity and overtime."""
    periods = {label: t for t, label in enumerate(result.plant.period_labels)}
    times: dict[str, Floats] = defaultdict(lambda: np.zeros(len(periods)))
    for each in result.shortages:
        if each.resource and each.kind == "capacity":
            times[each.resource][periods[each.due]] = each.quantity
    return dict(times)


def is_full(load: Load) -> Numbers:
    """For each period, whether the resource works and has no regular time left."""
    return (load.used > 0) & (load.used >= _FULL * load.capacity)


def peak(load: Load) -> float:
    """The highest load as a share of the capacity, over the periods that have any."""
    is_open = load.capacity > 0
    return float(np.max(load.used[is_open] / load.capacity[is_open], initial=0.0))


def worth(result: PlantResult, load: Load) -> float:
    """The load at its prices. That is money, so resources with different units can be compared."""
    total = 0.0 if load.price is None else float(load.price @ load.used)
    return total if total > _NOISE * (result.cost or 0.0) else 0.0


def shortages_caused(result: PlantResult) -> Counter[str | None]:
    """The count by resource."""
    return Counter(each.resource for each in result.shortages)


def ranked(result: PlantResult) -> list[int]:
    """The resources by shortages caused, then price, then how often they are full, then peak.

    What is short has no cost, so its resource may have no price. The mean load would hide one that
    is full for a few weeks and idle otherwise.
    """
    caused = shortages_caused(result)
    keys = [(caused[x.name], worth(result, x), is_full(x).sum(), peak(x)) for x in result.resources]
    return sorted(range(len(keys)), key=keys.__getitem__, reverse=True)
