"""Whole multiples, made by methods that differ in speed."""

import numpy as np
import pytest

import lotsizing as ls
from tests.support.hard_cases import packs

pytestmark = [
    pytest.mark.usefixtures("compiled"),
    pytest.mark.parametrize("dp", ["forward", "backward"]),
]


def by_table(instance):
    """The optimum of a `packs` instance, from every pair of lots and every count of packs."""
    pack, drawn = int(instance.lot_multiple), instance.demand.cumsum()
    counts = np.arange(int(drawn[-1]) // pack + 2)
    best = np.where(counts, np.inf, 0)
    for t in range(instance.n_periods):
        lots = counts[counts * pack <= 12_000] * pack
        time = [
            np.rint(1000 * (m.unit_time[t] * lots + m.setup_time[t] * (lots > 0)))
            for m in instance.methods
        ]
        cost = [m.unit_cost[t] * lots + m.setup_cost[t] * (lots > 0) for m in instance.methods]
        slow, fast = np.nonzero(np.add.outer(*time) <= 1000 * instance.capacity[t])
        making = np.full(2 * len(lots), np.inf)
        np.minimum.at(making, slow + fast, cost[0][slow] + cost[1][fast])
        reached = np.full(len(counts), np.inf)
        for q in np.flatnonzero(making[: len(counts)] < np.inf):
            reached[q:] = np.minimum(reached[q:], best[: len(counts) - q] + making[q])
        stock = counts * pack - drawn[t]
        best = np.where(stock >= 0, reached + instance.holding_cost[t] * stock, np.inf)
    return best.min()


@pytest.mark.parametrize("pack", [12, 50, 500])
def test_a_table_over_whole_packs_agrees(dp, pack):
    for seed in range(8):
        instance = packs(seed, 10, pack)
        result = ls.solve(instance, dp)
        assert (result.status, result.cost) == ("optimal", pytest.approx(by_table(instance), 1e-12))


def test_whole_lots_cost_more_than_the_continuous_split(dp):
    # Continuous lots of 1.5 and 3.5 would fill the 8 hours for 36.5.
    methods = [{"unit_time": 3, "unit_cost": 1}, {"unit_time": 1, "unit_cost": 10}]
    result = ls.solve(ls.Instance(demand=[5], capacity=8, lot_multiple=1, methods=methods), dp)
    assert (result.status, result.cost) == ("optimal", 41)
    assert result.plan.production.tolist() == [[1], [4]]


def test_an_output_that_only_continuous_lots_can_make_is_no_plan(dp):
    # The fast method makes nothing or at least 6, and 7 units leave it no time for 6 + 1.
    methods = [{"unit_time": 4}, {"unit_time": 1, "min_lot": 6, "max_lot": 6.5}]
    instance = ls.Instance(demand=[7], capacity=9, lot_multiple=1, methods=methods)
    assert ls.solve(instance, dp).status == "infeasible"


def test_single_units_in_lots_of_thousands_are_proven(dp):
    methods = [{"unit_time": 1.3, "unit_cost": 1}, {"unit_time": 0.7, "unit_cost": 2}]
    instance = ls.Instance(demand=[9e4, 7e4], capacity=1e5, lot_multiple=1, methods=methods)
    result = ls.solve(instance, dp)
    # 1.3 a + 0.7 (90,000 − a) ≤ 100,000 gives a = 61,666, and the second period needs no help.
    assert (result.status, result.cost) == ("optimal", 61_666 + 2 * 28_334 + 70_000)
