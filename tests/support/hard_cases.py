"""Instances that pass a DP's budgets."""

import numpy as np

import lotsizing as ls


def doubling():
    """A subset-sum problem: the pieces double each period."""
    capacity = np.random.default_rng(0).integers(10**8, 10**9, 40)
    return ls.Instance(
        demand=[0] * 39 + [capacity.sum() // 2], capacity=capacity, setup_cost=capacity
    )


def many_suppliers():
    methods = [{"min_lot": 2 + j, "max_lot": 3 + j, "setup_cost": 5 + j} for j in range(20)]
    return ls.Instance(demand=[90, 70], methods=methods)


def fixed_batches(demand):
    """Eleven methods of one batch size each: their sums take seconds to follow exactly."""
    sizes = np.random.default_rng(0).integers(30_000, 95_000, 11)
    methods = [dict.fromkeys(("min_lot", "max_lot", "setup_cost"), size) for size in sizes]
    return ls.Instance(demand=[0, 0, demand], methods=methods)


def packs(seed, periods, pack=12):
    """A slow, cheap line and a fast, dear one, which share the hours of a week."""
    draw = np.random.default_rng(seed)
    methods = [
        {"unit_time": pace, "unit_cost": cost, "setup_cost": draw.integers(50, 400)}
        | {"setup_time": draw.integers(0, 20) / 10}
        for pace, cost in ((draw.integers(17, 24) / 1000, 10), (draw.integers(7, 13) / 1000, 11))
    ]
    return ls.Instance(
        demand=draw.integers(2500, 5500, periods),
        capacity=draw.choice([72, 80], periods),
        holding_cost=0.6,
        lot_multiple=pack,
        methods=methods,
    )
