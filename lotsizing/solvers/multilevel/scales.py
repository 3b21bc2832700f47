"""What a setup and an hour are usually worth. They steer the search, and prove nothing."""

import numpy as np

from lotsizing.model.decimals import Floats
from lotsizing.solvers.multilevel.data import BillData, totals


def set_scales(data: BillData) -> None:
    """Set each resource's `usual_price`, and each item's `setup_worth`, `scale` and `penalty`."""
    items, stocks, bill = data.arrays.items, data.arrays.stocks, data.bill
    holding = stocks["holding_rate"].mean(axis=1) * data.usual_quantity
    is_open = data.arrays.options["max_lot"] > 0
    even = is_open * (data.usual_quantity * data.horizon / _open_lots(data))[data.owner, None]
    slots = data.arrays.times["slot"]
    load = totals(slots, data.times(even), data.capacity).mean(axis=1, keepdims=True)
    a_period = _cost_of_a_period(data, holding, load)
    users = np.bincount(slots[:, -1] // data.horizon, minlength=len(load)).clip(1)[:, None]
    data.usual_price = a_period * users / users.sum() / np.where(load > 0, load, 1)
    data.usual_time = load / users

    prices = 0.1 * data.usual_price + 0 * data.capacity
    setups = data.priced(prices[data.shared], 0 * stocks["own_need"])[0]
    items["setup_worth"] = scale = _mean(data, setups)
    taken = bill.quantity * data.usual_quantity[bill.parent]
    share = taken / np.bincount(bill.component, taken, data.n_items)[bill.component]
    for level in range(bill.level.max() - 1, -1, -1):
        lines = bill.level[bill.parent] == level
        np.add.at(scale, bill.parent[lines], 0.5 * share[lines] * scale[bill.component[lines]])
    items["scale"] = np.maximum(scale, np.maximum(0.1 * holding, 1e-3 * a_period / data.n_items))
    items["penalty"] = 1e7 * a_period / data.usual_quantity


def _cost_of_a_period(data: BillData, holding: Floats, load: Floats) -> float:
    """The setups and holding of economic order quantities; where those are free, other costs."""
    setup = _mean(data, data.arrays.options["setup_cost"])
    rates = _mean(data, data.arrays.options["unit_cost"])
    rates += data.arrays.stocks["first_rate"].max(axis=1)
    costs = (
        np.maximum(np.sqrt(2 * setup * holding), (holding + setup / data.horizon) / 2),
        rates * data.usual_quantity,
        load * data.overtime_cost / data.horizon,
    )
    return next((float(each.sum()) for each in costs if each.any()), 1.0)


def _open_lots(data: BillData) -> Floats:
    counts = np.count_nonzero(data.arrays.options["max_lot"], axis=1)
    return np.add.reduceat(counts, data.starts[:-1]).clip(1)


def _mean(data: BillData, costs: Floats) -> Floats:
    """Each item's, over the lots that it may make."""
    sums = (costs * (data.arrays.options["max_lot"] > 0)).sum(axis=1)
    return np.add.reduceat(sums, data.starts[:-1]) / _open_lots(data)
