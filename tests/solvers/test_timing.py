"""Lead times, methods that take no capacity, longer backlog, past-due demand and ending stock."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.model.instance import leads_on_capacity
from lotsizing.solvers.dp import backward, forward
from lotsizing.solvers.dp.prepared import Stopped
from lotsizing.solvers.dp.search import compiled_setup
from lotsizing.study.generator import FAMILIES, generate
from lotsizing.testing import instances
from tests.solvers.test_agreement import optimum
from tests.solvers.test_dp import NO_CAP, TINY_CAP, answer
from tests.solvers.test_numbers import CHANGES, MINUTE, THIRD
from tests.support.brute_force import brute_force
from tests.support.scaling import in_other_units

pytestmark = pytest.mark.usefixtures("compiled")

SUPPLIER = {"unit_cost": 3, "unit_time": 0}
LATE = {
    "demand": [2, 3, 0, 4],
    "setup_cost": [90, 90, 60, 10],
    "holding_cost": 20,
    "backlog_cost": 1,
}

# Each has its optimum and its only best plan, both worked out directly.
KNOWN = {
    "a lot is started early, and held only once it arrives": (
        {"demand": [0, 0, 4, 6], "lead_time": 2, "setup_cost": 10, "holding_cost": 1},
        10 + 6,
        [[10, 0, 0, 0]],
    ),
    "costs are those of the start": (
        {"demand": [0, 0, 5], "lead_time": 1, "unit_cost": [3, 2, 1], "setup_cost": [1, 4, 0]},
        4 + 5 * 2,
        [[0, 5, 0]],
    ),
    "capacity is that of the start": (
        {"demand": [0, 0, 9], "lead_time": 1, "capacity": [8, 2, 99], "holding_cost": 1},
        7,
        [[7, 2, 0]],
    ),
    "lot limits are those of the start": (
        {"demand": [0, 0, 9], "lead_time": 1, "holding_cost": 1}
        | {"min_lot": [8, 0, 0], "max_lot": [9, 2, 99], "unit_cost": [0, 1, 0]},
        8 + 1,
        [[8, 1, 0]],
    ),
    "a lead time past the horizon closes the method": (
        {"demand": [1], "methods": [{"lead_time": 7}, {"unit_cost": 2}], "capacity": 5},
        2,
        [[0], [1]],
    ),
    "the quick and dear bridges the wait for the slow and cheap": (
        {"demand": [3, 4, 5], "holding_cost": 1}
        | {"methods": [{"unit_cost": 9}, {"unit_cost": 1, "lead_time": 2}]},
        7 * 9 + 5,
        [[3, 4, 0], [5, 0, 0]],
    ),
    "a supplier takes no capacity": (
        {"demand": [10], "capacity": 4, "methods": [{"unit_cost": 1}, SUPPLIER]},
        4 + 6 * 3,
        [[4], [6]],
    ),
    "a supplier needs none": ({"demand": [10], "capacity": 0, **SUPPLIER}, 30, [[10]]),
    "its setup time still counts": (
        {"demand": [10], "capacity": 4}
        | {"methods": [{"unit_cost": 1}, SUPPLIER | {"setup_time": 1}]},
        3 + 7 * 3,
        [[3], [7]],
    ),
    "and must fit": (
        {"demand": [0, 10], "capacity": [2, 1], "setup_time": 2, "holding_cost": 1, **SUPPLIER},
        30 + 10,
        [[10, 0]],
    ),
    "a supplier's lead time may differ from the line's": (
        {"demand": [0, 3, 9], "capacity": [4, 1, 0], "holding_cost": 1}
        | {"methods": [{"unit_cost": 1, "lead_time": 1}, SUPPLIER | {"lead_time": 2}]},
        5 + 1 + 7 * 3,
        [[4, 1, 0], [7, 0, 0]],
    ),
    "in packs": (
        {"demand": [0, 10], "capacity": 5, "lot_multiple": 4}
        | {"methods": [{"unit_cost": [2, 1]}, SUPPLIER | {"lead_time": 1}]},
        4 * 2 + 4 + 4 * 3,
        [[4, 4], [4, 0]],
    ),
    "backlog of two periods": (LATE | {"backlog_periods": 2}, 60 + 10 + 2 + 5, [[0, 0, 5, 4]]),
    "backlog of three": (LATE | {"backlog_periods": 3}, 10 + 2 + 5 + 5, [[0, 0, 0, 9]]),
    "backlog of any age": (LATE | {"backlog_periods": 10**30}, 22, [[0, 0, 0, 9]]),
    "without a backlog_cost, nothing waits": (
        {"demand": [2, 0], "unit_cost": [5, 1], "backlog_periods": 9},
        10,
        [[2, 0]],
    ),
    "what is past due is made at once": (
        {"demand": [2, 0], "initial_backlog": 3, "initial_stock": 1, "unit_cost": [5, 1]},
        4 * 5,
        [[4, 0]],
    ),
    "or waits as the first period's demand does": (
        {"demand": [2, 0, 0], "initial_backlog": 3, "unit_cost": [9, 5, 0], "backlog_cost": 1},
        5 + 5 * 5,
        [[0, 5, 0]],
    ),
    "ending stock is made and held": (
        {"demand": [2, 2], "ending_stock": 30, "unit_cost": 1, "holding_cost": 1},
        34 + 30,
        [[2, 32]],
    ),
    "it counts the safety stock": (
        {"demand": [2], "ending_stock": 5, "safety_stock": 3, "unit_cost": 1, "holding_cost": 1},
        7 + 2,
        [[7]],
    ),
    "and holds where that is soft": (
        {"demand": [2], "ending_stock": 3, "safety_stock": 5}
        | {"safety_deficit_cost": 1, "unit_cost": 10},
        5 * 10 + 2,
        [[5]],
    ),
    "thirds that are past due": (
        {"demand": [THIRD] * 2, "initial_backlog": THIRD, "initial_stock": 100, "setup_cost": 5},
        0,
        [[0, 0]],
    ),
    "a third to end with": (
        {"demand": [THIRD] * 2, "ending_stock": THIRD, "initial_stock": 100, "setup_cost": 5},
        0,
        [[0, 0]],
    ),
    "thirds that wait": (
        {"demand": [THIRD] * 3 + [0], "backlog_periods": 3, "backlog_cost": 3}
        | {"capacity": [0, 0, 0, 100]},
        3 * (100 / 3 + 200 / 3 + 100),
        [[0, 0, 0, 100]],
    ),
    "a shift of minutes, a period ahead": (
        {"demand": [0, 240, 240], "capacity": [8, 7, 0], "unit_time": MINUTE, "lead_time": 1}
        | {"setup_cost": 1000, "holding_cost": 0.1},
        1024,
        [[480, 0, 0]],
    ),
}

AIR, SEA = {"unit_cost": 5}, {"unit_cost": 1, "lead_time": 1}
# The lots that arrive together were started apart, so sharing by arrival gives another answer.
SHARED = {
    "both compete at the start": (
        {"demand": [3, 6], "capacity": 5, "methods": [AIR, SEA]},
        7 * 5 + 2,
        [[3, 4], [2, 0]],
    ),
    "a setup takes time at the start": (
        {"demand": [3, 6], "capacity": [6, 5], "methods": [AIR, SEA | {"setup_time": 1}]},
        7 * 5 + 2,
        [[3, 4], [2, 0]],
    ),
    "a lot with no decimal": (
        {"demand": [3, 5], "capacity": 5, "methods": [AIR, SEA | {"unit_time": 3}]},
        (8 - 2 / 3) * 5 + 2 / 3,
        [[3, 13 / 3], [2 / 3, 0]],
    ),
    "in packs": (
        {"demand": [1, 7], "capacity": [7, 5], "lot_multiple": 2, "methods": [AIR, SEA]},
        4 * 5 + 4,
        [[2, 2], [4, 0]],
    ),
    "in minutes": (
        {"demand": [180, 600], "capacity": 8}
        | {"methods": [each | {"unit_time": MINUTE} for each in (AIR, SEA)]},
        480 * 5 + 300,
        [[180, 300], [300, 0]],
    ),
}


def check(result, cost, lots):
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, rel=1e-12, abs=0))
    assert result.plan.production == pytest.approx(np.array(lots), rel=1e-12, abs=0)


def is_for_dps(instance):
    return len(leads_on_capacity(instance)) == 1


@pytest.mark.parametrize("case", KNOWN)
def test_known_optima(solver, case):
    data, *expected = KNOWN[case]
    check(ls.solve(ls.Instance(**data), solver), *expected)


@pytest.mark.parametrize("case", SHARED)
def test_two_lead_times_on_one_capacity_are_left_to_the_milp(case):
    data, *expected = SHARED[case]
    instance = ls.Instance(**data)
    check(ls.solve(instance), *expected)
    for dp in ("forward", "backward"):
        result = ls.solve(instance, dp)
        assert (result.status, result.bound) == ("unknown", None)
        assert "lead times of 0 and 1 share the capacity, which only the MILP" in result.message
    with pytest.raises(Stopped, match="only the MILP"):
        compiled_setup(instance)


def test_there_a_verification_can_refute_but_not_agree():
    instance = ls.Instance(**SHARED["both compete at the start"][0])
    assert ls.verify(instance).verdict == "inconclusive"
    for lots, kind in (([[3, 5], [1, 0]], "cheaper plan"), ([[3, 1], [5, 0]], "broken constraint")):
        report = ls.verify(instance, lambda _, lots=lots: lots)
        assert [finding.kind for finding in report.findings] == [kind]


def tiny(**options):
    return instances(
        max_periods=4, max_methods=2, whole_numbers=True, timing=True, **options
    ).filter(lambda x: max(x.demand.max(), x.initial_backlog, x.ending_stock) <= 9)


@settings(max_examples=120)
@given(tiny())
def test_brute_force_agrees(instance):
    instance = instance.replace(lot_multiple=instance.lot_multiple or 1)
    solvers = ["forward", "backward", "milp"] if is_for_dps(instance) else ["auto"]
    assert {optimum(instance, each) for each in solvers} == {brute_force(instance)}


@settings(max_examples=40)
@given(tiny(without=["max_stock"]).filter(lambda x: x.n_periods > 1), st.data())
def test_brute_force_agrees_on_two_lead_times(instance, data):
    first, last = (instance.methods[j].to_dict() | {"setup_time": 1} for j in (0, -1))
    instance = instance.replace(
        capacity=data.draw(st.integers(4, 12)),
        lot_multiple=instance.lot_multiple or 1,
        methods=[first | {"lead_time": 0, "unit_cost": 9}, last | {"lead_time": 1}],
    )
    assert not is_for_dps(instance)
    assert optimum(instance, "auto") == brute_force(instance)


@settings(max_examples=200)
@given(instances(max_periods=8, max_methods=4, timing=True).filter(is_for_dps))
def test_all_three_agree(instance):
    costs = [optimum(instance, solver) for solver in ("forward", "backward", "milp")]
    assert costs == pytest.approx([costs[0]] * 3, rel=1e-9, abs=0)


@settings(max_examples=60)
@given(instances(magnitudes=True, without=["lot_multiple"], timing=True).filter(is_for_dps))
def test_all_three_agree_on_tiny_huge_and_mixed_quantities(instance):
    assert ls.verify(instance).verdict == "agree"


@settings(max_examples=80)
@given(instances(timing=True), CHANGES)
def test_other_units_leave_the_optimum_as_it_was(instance, change):
    expected, converted = optimum(instance, "auto"), in_other_units(instance, **change)
    for each in ["forward", "backward", "milp"] if is_for_dps(instance) else ["auto"]:
        assert optimum(converted, each) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("dp", [forward, backward], ids=["forward", "backward"])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_tiny_cap_on_backlog_still_gives_the_optimum(dp, family):
    instance = generate(family, periods=40, seed=1)
    instance = instance.replace(backlog_periods=40, backlog_cost=instance.holding_cost / 2)
    assert answer(dp, instance, TINY_CAP) == pytest.approx(answer(dp, instance, NO_CAP), rel=1e-12)


@pytest.mark.parametrize("dp", [forward, backward], ids=["forward", "backward"])
def test_backlog_runs_far_past_its_cap_when_that_pays(dp):
    instance = ls.Instance(
        demand=[1] * 200,
        capacity=50,
        backlog_cost=0.01,
        backlog_periods=200,
        unit_cost=[9] * 196 + [1] * 4,
    )
    expected = 200 + 0.01 * (sum(range(197)) + 147 + 98 + 49)
    assert math.isclose(answer(dp, instance, TINY_CAP), expected, rel_tol=1e-12)
