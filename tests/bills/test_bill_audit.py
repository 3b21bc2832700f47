"""The audit of plans with draws and operations, their repair, and plans that pass (U)."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.model.plant_audit import check_plant
from lotsizing.solvers.overproduction import trimmed
from lotsizing.solvers.plant_tidy import settled
from tests.support import brute_force_bills as brute

THIRD = 0.333333333333333  # as a spreadsheet stores it


def pumps(demand, quantity, pump=None, **rotor):
    parent = {"name": "pump", "demand": demand, "components": {"rotor": quantity}} | (pump or {})
    return ls.Plant([parent, {"name": "rotor", "demand": [0] * len(demand)} | rotor])


def checked(plant, *lots):
    """The audit of the lots as they are, with no repair."""
    return check_plant(plant, np.array(lots, float))


def test_a_lot_takes_its_components_when_it_starts():
    plant = pumps([0, 0, 10], 2, {"lead_time": 1}, initial_stock=25, holding_cost=2)
    found = checked(plant, [0, 10, 0], [0, 0, 0])
    pump, rotor = (item.plan for item in found.items)
    assert (found.violations, found.cost) == ((), 2 * (25 + 5 + 5))
    assert (pump.drawn, rotor.drawn.tolist()) == (None, [0, 20, 0])


def test_a_shortage_names_who_takes_the_component_and_when():
    found = checked(pumps([0, 10, 0], 3), [0, 10, 0], [15, 0, 0])
    assert list(map(str, found.violations)) == [
        "(3) rotor, period 2: stock is 15 short; pump takes 30 in period 2",
        "(4) rotor, period 3: stock is 15 short; pump takes 30 in period 2",
    ]


def test_only_a_components_own_demand_can_wait():
    rotor = {"name": "rotor", "demand": [4, 0], "backlog_cost": 1}
    plant = ls.Plant([{"name": "pump", "demand": [10, 0], "components": {"rotor": 1}}, rotor])
    assert checked(plant, [10, 0], [10, 4]).cost_breakdown.backlog == 4
    (violation,) = checked(plant, [10, 0], [9, 5]).violations
    assert (violation.equation, violation.item, violation.amount) == ("(7)", "rotor", 1)


def test_a_lot_loads_each_operation_at_its_offset_with_the_times_of_its_start():
    operations = [
        {"resource": "saw", "unit_time": 1},
        {"resource": "saw", "unit_time": 0.5, "offset": 1},
        {"resource": "oven", "unit_time": [2, 3, 4], "setup_time": 1, "offset": 1},
    ]
    frame = {"name": "frame", "demand": [0, 4, 6], "lead_time": 1, "operations": operations}
    plant = ls.Plant([frame], [ls.Resource("saw", 8), ls.Resource("oven", 15)])
    found = checked(plant, [4, 6, 0])
    assert [load.used.tolist() for load in found.resources] == [[4, 8, 3], [0, 9, 19]]
    assert list(map(str, found.violations)) == [
        "(P) oven, period 3: the load is 4 beyond its capacity"
    ]


@pytest.mark.parametrize(
    ("lot", "quantity", "stock", "short"),
    [
        (3, 0.1, 0.3, 0),
        (3, 0.7, 2.1, 0),
        (3, 0.1, 0.2999999999, 1e-10),
        (300, THIRD, 100, 0),
        (300, 0.666666666666667, 200, 0),
        (300, 0.6666667, 200, 1e-5),
        (66.6666666666667, 3, 200, 0),
        (66.66666667, 3, 200, 1e-8),
        (66.6666666666667, 3e6, 2e8, 0),
        (4_000_000_000_001, 0.1, 400_000_000_000.1, 0),
        (4_000_000_000_002, 0.1, 400_000_000_000.1, 0.1),
    ],
)
def test_a_draw_is_exact_unless_one_of_its_numbers_is_long(lot, quantity, stock, short):
    plant = pumps([lot], quantity, initial_stock=stock, max_stock=0, holding_cost=1e9)
    found = checked(plant, [lot], [0])
    assert [each.amount for each in found.violations] == [pytest.approx(short, rel=1e-5)] * bool(
        short
    )
    assert found.cost == 0


def test_thousands_of_parents_round_no_more_than_one():
    parents = [{"demand": [1], "components": {"bolt": 0.1}} for _ in range(3000)]
    plant = ls.Plant([*parents, {"name": "bolt", "demand": [0], "max_stock": 0}])
    found = checked(plant, *[[1]] * 3000, [300])
    assert (found.violations, found.items[-1].plan.drawn.tolist()) == ((), [300])


@given(brute.tiny_bills(), st.data())
@settings(max_examples=150)
def test_the_audit_agrees_with_brute_force_on_plans_near_the_best(data, more):
    assume(brute.is_small(data))
    _, plan = brute.best_plan(data)
    assume(plan)
    i = more.draw(st.integers(0, len(plan) - 1))
    other = more.draw(st.sampled_from(brute.lot_choices(data["items"][i], 4)))
    for each in (plan, [*plan[:i], other, *plan[i + 1 :]]):
        found = check_plant(ls.Plant.from_dict(data), np.concatenate(each).astype(float))
        assert (found.cost if found.feasible else math.inf) == brute.plan_cost(data, each)


def tight_plant(levels, width, horizon=8):
    """A plant and its plan, in thirds, with stocks that run out and a line that is often full."""
    random = np.random.default_rng(0)
    items, (drawn, lots) = [], np.zeros((2, levels * width, horizon))
    for i in range(levels * width):
        demand = random.integers(1, 90, horizon) * (i < width)
        lots[i], below = demand + drawn[i], range((i // width + 1) * width, levels * width)[:width]
        item = {"name": f"i{i}", "demand": demand, "components": {}}
        if i % 3 == 1:
            item["max_stock"] = 0
        elif i < 20:
            lots[i, 2:4] += np.array([1, -1]) * lots[i, 3] / 3
        for c in below[i % width :][:2]:
            item["components"][f"i{c}"] = quantity = (3, 1 / 3, 0.1, 10)[c % 4]
            drawn[c] += quantity * lots[i]
        items.append(item | {"operations": [{"resource": "line", "unit_time": 1 / 60}]})
    capacity = lots.sum(axis=0) / 60 * random.choice([1, 1.2], horizon)
    return ls.Plant(items, [ls.Resource("line", capacity)]), lots


@pytest.mark.parametrize(("levels", "width"), [(4, 10), (500, 1)])
@pytest.mark.parametrize("error", [1e-13, 1e-9])
def test_a_solvers_errors_are_taken_out_through_the_bill(levels, width, error):
    plant, lots = tight_plant(levels, width)
    noisy = lots * (1 + error * np.random.default_rng(1).uniform(-1, 1, lots.shape))
    assert check_plant(plant, noisy).violations
    found = settled(plant, noisy)
    assert not check_plant(plant, found.lots).violations
    assert found.lots == pytest.approx(lots, rel=1e-7)


def test_settled_lots_are_short_decimals_and_a_real_shortage_stays():
    plant = pumps([3, 7], 0.1, max_stock=0)
    found = settled(plant, np.array([[3 + 1e-11, 7], [0.3 - 1e-12, 0.7 + 1e-12]]))
    assert found.lots.tolist() == [[3, 7], [0.3, 0.7]]
    assert settled(plant, np.array([[3, 7], [0.3, 0.699]])) is None


BIKES = pumps([0, 1], 36, {"holding_cost": 1}, initial_stock=360, holding_cost=1)
USING_UP = [[10, 0], [0, 0]]  # it costs 10 + 9, where the optimum is 1 + 2 × 324


def test_a_plan_that_uses_up_stock_is_feasible_and_told_why_it_is_cheaper():
    found = ls.audit(BIKES, USING_UP, time_limit=10)
    assert (found.feasible, found.cost, found.optimum) == (True, 19, 649)
    assert "630 below the optimum of 649: it makes more than can be needed of pump (10," in repr(
        found
    )
    assert "fault" not in repr(found)


def test_a_solver_that_uses_up_stock_refutes_no_bound():
    result = ls.solve(BIKES, lambda _: USING_UP, time_limit=10)
    assert (result.status, result.cost) == ("feasible", 19)
    assert "more than can be needed" in result.message
    report = ls.verify(BIKES, lambda _: USING_UP, against=["milp"], time_limit=10)
    assert (report.verdict, report.findings) == ("inconclusive", ())
    assert "milp proves that the optimum is 649" in report.message


@pytest.mark.parametrize(
    ("lots", "kept"), [([6, 6, 6], [6, 6, 0]), ([5, 20, 0], [5, 9, 0]), ([4, 4, 6], [4, 4, 6])]
)
def test_a_start_is_trimmed_to_the_most_output(lots, kept):
    plant = pumps([0, 0, 10], 1, {"min_lot": 4}, initial_stock=99)
    assert trimmed(plant, np.array([lots, [0, 0, 0]], float))[0].tolist() == kept
