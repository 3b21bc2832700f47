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
