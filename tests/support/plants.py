"""Small random plants, and a witness that tries every plan of the smallest."""

import itertools
import math

import numpy as np

import lotsizing as ls
from lotsizing.model.audit import check_plan


def brute_force_plant(plant, largest):
    """The optimum over all lots in whole units up to `largest`, or inf."""
    horizon, names = plant.n_periods, [resource.name for resource in plant.resources]
    cheapest = {(0.0,) * (len(names) * horizon): 0.0}  # by the load of the items so far
    for item in plant.items:
        cheapest = _joined(cheapest, _plans_by_load(item, names, largest))

    def overtime_cost(load):
        cost = 0.0
        for resource, used in zip(plant.resources, np.reshape(load, (-1, horizon)), strict=True):
            extra = np.maximum(used - resource.capacity, 0)
            is_capped = resource.max_overtime is not None
            if extra.any() and resource.overtime_cost is None:
                return math.inf
            if is_capped and (extra > resource.max_overtime).any():
                return math.inf
            cost += (extra * resource.overtime_cost).sum() if extra.any() else 0
        return cost

    return min((cost + overtime_cost(load) for load, cost in cheapest.items()), default=math.inf)


def _plans_by_load(item, names, largest):
    timeless = {"unit_time": 0, "setup_time": 0}
    alone = item.replace(
        methods=[m.to_dict() | (timeless if m.resource else {}) for m in item.methods]
    )
    is_on = np.array([[m.resource == name for m in item.methods] for name in names])
    cheapest = {}
    for lots in itertools.product(range(largest + 1), repeat=item.n_methods * item.n_periods):
        lots = np.reshape(lots, (item.n_methods, -1)).astype(float)
        checked = check_plan(alone, lots)
        if not checked.violations:
            times = lots * item.series("unit_time") + (lots > 0) * item.series("setup_time")
            load = tuple((is_on @ times).ravel().tolist())
            cheapest[load] = min(checked.cost_breakdown.total, cheapest.get(load, math.inf))
    return cheapest


def _joined(ones, others):
    cheapest = {}
    for (one, cost), (other, more) in itertools.product(ones.items(), others.items()):
        load = tuple(map(sum, zip(one, other, strict=True)))
        cheapest[load] = min(cost + more, cheapest.get(load, math.inf))
    return cheapest


def press_shop(*resource, **changes):
    """Two items on one press. Alone they cost 220 and 180, and need at least 145 in period 1."""
    hinge = {"name": "hinge", "demand": [40, 40, 40], "setup_cost": 100, "holding_cost": 1}
    latch = {"name": "latch", "demand": [10, 30, 70], "setup_cost": 60, "holding_cost": 2}
    items = [hinge | {"setup_time": 10} | changes, latch | {"setup_time": 5}]
    return ls.Plant(items, [ls.Resource("press", *resource)])


def packed_plant(seed, items=8, periods=12, **fields):
    """Packs and minimum lots on a line with overtime. Its proof takes HiGHS a search."""
    random = np.random.default_rng(seed)

    def item(i):
        data = {
            "demand": random.integers(5, 90, periods),
            "holding_cost": random.integers(1, 4),
            "setup_cost": random.integers(100, 400),
            "setup_time": random.integers(5, 15),
            "initial_stock": 60,
            "lot_multiple": random.choice([5, 10, 25]),
            "min_lot": 50 * (i % 3 == 0),
        }
        return data | fields

    return ls.Plant(list(map(item, range(items))), [ls.Resource("line", 54 * items, 9)])


def planted_plant(seed, items, periods, load, cycle, *, lines=1, weekends=False, packs=False):
    """A plant built around a plan, which comes with it: each item makes its min_lot once a cycle.

    The lines have no overtime, and the plan fills `load` of them or all of their fullest period.
    """
    random = np.random.default_rng(seed)
    is_open = np.arange(periods) % 7 < (5 if weekends else 7)
    sizes, setups = random.integers(200, 1500, items), random.integers(10, 60, items)
    loads, data, plan = np.where(is_open[:cycle], 0.0, np.inf) + np.zeros((lines, 1)), [], []
    for i in np.argsort(-sizes).tolist():
        line = len(data) % lines
        phase = int(loads[line].argmin())
        loads[line, phase] += sizes[i] + setups[i]
        starts = np.arange(phase, periods, cycle)
        demand, lots = np.zeros((2, periods))
        lots[starts] = sizes[i]
        for start, stop in itertools.pairwise([*starts, periods]):
            shares = random.uniform(1, 3, stop - start)
            demand[start:stop] = random.multinomial(sizes[i], shares / shares.sum())
        demand[:phase] = random.poisson(sizes[i] / cycle, phase)
        plan.append(lots)
        data.append(
            {
                "demand": demand,
                "initial_stock": demand[:phase].sum(),
                "holding_cost": random.choice([0.5, 1, 2]),
                "setup_cost": random.integers(100, 1500),
                "setup_time": setups[i],
                "min_lot": sizes[i],
                "lot_multiple": sizes[i] if packs else None,
                "resource": f"line {line + 1}",
            }
        )
    loads = loads[:, is_open[:cycle]]
    capacity = np.maximum(np.ceil(loads.mean(axis=1) / load), loads.max(axis=1))
    resources = [ls.Resource(f"line {k + 1}", each * is_open) for k, each in enumerate(capacity)]
    return ls.Plant(data, resources), plan


def random_bill(seed, horizon=6):
    """Four items with any of the fields, in decimals, and too many periods for brute force."""
    random = np.random.default_rng(seed)

    def rarely(**fields):
        return fields if random.random() < 0.3 else {}

    def method(i):
        takes = {
            f"i{c}": random.choice([0.5, 1, 3]) for c in range(i + 1, 4) if random.random() < 0.7
        }
        costs = {"setup_cost": random.integers(0, 90), "unit_cost": random.integers(0, 3, horizon)}
        return costs | {"components": takes} | rarely(lead_time=1) | rarely(min_lot=7.5)

    def item(i):
        data = {
            "name": f"i{i}",
            "demand": random.integers(0, 90, horizon) / 10 * (i == 0 or random.random() < 0.3),
            "holding_cost": random.integers(1, 5) / (i + 1),
            "initial_stock": random.choice([9, 15.5, 30]) * (1 + i),
            "methods": [method(i) for _ in range(random.choice([1, 1, 2]))],
        }
        data |= rarely(backlog_cost=2, backlog_periods=1 + 2 * (i == 0))
        data |= rarely(receipts=random.choice([0, 12], horizon)) | rarely(ending_stock=3)
        data |= rarely(safety_stock=random.integers(0, 9, horizon), **rarely(safety_deficit_cost=1))
        return data | (
            rarely(max_stock=0, initial_stock=0, safety_stock=0, ending_stock=0) if i == 3 else {}
        )

    return ls.Plant(list(map(item, range(4))))
