"""Plans that make more of a parent than (U) allows.

Such a plan can be feasible, and can cost less than our optimum by using up components that are
dear to hold. Our bounds are of the plans within (U), so it refutes none of them.
"""

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.figures import quantity
from lotsizing.model.plant import Plant, bill_of, most_output_of, routes_of
from lotsizing.model.text import listed

_NOISE = 1e-9  # of U
_MOST_NAMED = 3


def _overproduced(plant: Plant, lots: Floats) -> tuple[Numbers, Floats]:
    """The parents that pass U, and each item's output."""
    parents = np.unique(bill_of(plant).parent)
    made = np.add.reduceat(lots.sum(axis=1), routes_of(plant).starts[:-1])
    if not len(parents):
        return parents, made
    return parents[made[parents] > most_output_of(plant)[parents] * (1 + _NOISE)], made


def overproduction(plant: Plant | None, lots: Floats) -> str | None:
    """Words for what these lots make beyond (U); None if they keep within it."""
    if plant is None:
        return None
    parents, made = _overproduced(plant, lots)
    if not len(parents):
        return None
    most = most_output_of(plant)
    words = [
        f"{plant.items[i].name} ({quantity(made[i])}, against {quantity(most[i])})" for i in parents
    ]
    return (
        f"it makes more than can be needed of {listed(words, _MOST_NAMED)}, "
        "and our plans make nothing just to use up stock"
    )


def trimmed(plant: Plant, lots: Floats) -> Floats:
    """The lots without what arrives last, from U on. Only a component's max_stock can then fail."""
    lots, routes = lots.copy(), routes_of(plant)
    for i in _overproduced(plant, lots)[0].tolist():
        item, own = plant.items[i], lots[routes.starts[i] : routes.starts[i + 1]]
        arrival = np.arange(item.n_periods) + item.lead_times[:, None]
        order = np.unravel_index(np.argsort(arrival, axis=None, kind="stable"), own.shape)
        sizes, most = own[order], most_output_of(plant)[i]
        left = most - np.append(0, sizes.cumsum()[:-1])
        # U has a least lot to spare, so a rest that is less than that is not needed.
        is_kept = left >= np.maximum(item.series("min_lot")[order], _NOISE * most) * (1 - _NOISE)
        own[order] = np.minimum(sizes, left) * is_kept
    return lots
