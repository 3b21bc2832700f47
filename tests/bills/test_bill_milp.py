"""The MILP with a bill: its optima, its inequalities, and the reasons why there is no plan."""

import math
from dataclasses import replace

import highspy
import numpy as np
import pytest
from hypothesis import assume, given, settings

import lotsizing as ls
from lotsizing.planning.solve import REMEDY
from lotsizing.solvers import portfolio
from lotsizing.solvers.milp import nearest, plant_formulation
from lotsizing.solvers.milp.echelon import Echelons
from lotsizing.solvers.milp.highs import Ending, Outcome
from lotsizing.solvers.plants import shortage
from tests.support import brute_force_bills as brute
from tests.support.plants import random_bill


def bill(parent, component, quantity=1, resources=()):
    horizon = len(parent["demand"])
    takes = {} if "methods" in parent else {"components": {"rotor": quantity}}
    rotor = {"name": "rotor", "demand": [0] * horizon} | component
    return ls.Plant([{"name": "pump"} | takes | parent, rotor], resources)


def optimum(plant):
    """The MILP's proven optimum: inf if there is no plan, and None if nothing is proven."""
    result = ls.solve(plant, "milp")
    return {"optimal": result.cost, "infeasible": math.inf}.get(result.status)


MAKE_OR_BUY = [{"unit_cost": 1, "components": {"rotor": 2}}, {"unit_cost": 4, "lead_time": 1}]
OVEN = {"lead_time": 1, "operations": [{"resource": "oven", "unit_time": 1 / 60, "offset": 1}]}
KNOWN = {
    "stock is netted": (
        bill({"demand": [10], "initial_stock": 4}, {"initial_stock": 5, "unit_cost": 1}, 3),
        13,
    ),
    "one setup for both": (
        bill(
            {"demand": [5, 5], "setup_cost": 8, "holding_cost": 3},
            {"setup_cost": 70, "holding_cost": 2},
        ),
        70 + 8 + 15,
    ),
    "drawn at the start": (
        bill(
            {"demand": [0, 0, 4], "lead_time": 1, "holding_cost": 9},
            {"initial_stock": 8, "holding_cost": 1},
            2,
        ),
        8,
    ),
    "no using up": (bill({"demand": [1, 1]}, {"initial_stock": 50, "holding_cost": 1}, 5), 2 * 40),
    "a least lot is exploded": (bill({"demand": [1], "min_lot": 30}, {"unit_cost": 1}, 0.1), 3),
    "a batch is bottled": (
        bill({"demand": [6], "holding_cost": 1}, {"min_lot": 10, "max_stock": 0}),
        4,
    ),
    "a receipt is used": (
        bill({"demand": [0], "unit_cost": 1}, {"receipts": 5e9, "max_stock": 2e9}),
        3e9,
    ),
    "bought once it can be": (
        bill({"demand": [3, 10], "methods": MAKE_OR_BUY}, {"unit_cost": 2}),
        15 + 40,
    ),
    "packs of 0.7": (
        bill({"demand": [2.1], "lot_multiple": 0.7}, {"unit_cost": 1, "lot_multiple": 0.07}, 0.1),
        0.21,
    ),
    "thirds": (
        bill(
            {"demand": [100, 200]},
            {"setup_cost": 9, "unit_cost": 1, "lot_multiple": 50},
            0.333333333333333,
        ),
        109,
    ),
    "two thirds in packs": (
        bill({"demand": [2]}, {"unit_cost": 1, "lot_multiple": 0.666666666666667}),
        2,
    ),
    "a full oven": (
        bill(
            {"demand": [0, 0, 600], "holding_cost": 1} | OVEN,
            {},
            1,
            [ls.Resource("oven", [0, 8, 8])],
        ),
        120,
    ),
    "stock that just lasts": (
        bill({"demand": [0.6, 0.9, 0.6], "setup_cost": 1}, {"initial_stock": 1.2, "receipts": 0.3}),
        1,
    ),
    "millions a unit": (
        bill({"demand": [3, 4], "holding_cost": 9}, {"setup_cost": 5, "holding_cost": 1e-6}, 1e6),
        9,
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_an_optimum_that_was_worked_out_directly(name):
    plant, cost = KNOWN[name]
    assert optimum(plant) == pytest.approx(cost, rel=1e-12)


def exported_optimum(plant, path, **options):
    ls.export(plant, path)
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, **options}.items():
        highs.setOptionValue(option, value)
    highs.readModel(str(path))
    highs.run()
    is_solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if is_solved else math.inf


@pytest.mark.parametrize("name", ["one setup for both", "no using up", "a full oven"])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_the_exported_model_has_the_same_optimum(name, suffix, tmp_path):
    plant, cost = KNOWN[name]
    assert exported_optimum(plant, tmp_path / f"model{suffix}") == pytest.approx(cost)


def agrees_with_brute_force(data):
    cost, found = brute.best_plan(data)[0], optimum(ls.Plant.from_dict(data))
    if found == math.inf and brute.is_small(data, spare=3):  # it must not hang on (U)
        return brute.best_plan(data, spare=3)[0] == math.inf
    if found is None:
        return cost == math.inf and any("max_stock" in item for item in data["items"][1:])
    return found == pytest.approx(cost, rel=1e-12)


@given(brute.tiny_bills())
@settings(max_examples=100)
def test_the_milp_agrees_with_brute_force(data):
    assume(brute.is_small(data))
    assert agrees_with_brute_force(data)


def own_demand_only(monkeypatch):
    real = plant_formulation.caps_of
    monkeypatch.setattr(plant_formulation, "caps_of", lambda item, most, _: real(item, most, []))


def drawn_at_arrival(monkeypatch):
    real = plant_formulation.formulate

    def late(item, drawn, **others):
        return real(item, drawn=drawn and [0, *drawn[:-1]], **others)

    monkeypatch.setattr(plant_formulation, "formulate", late)


def no_most_output(monkeypatch):
    real = plant_formulation.most_output_of
    monkeypatch.setattr(plant_formulation, "most_output_of", lambda plant: real(plant) + 20)


@pytest.mark.parametrize(
    ("fault", "name"),
    [
        (own_demand_only, "stock is netted"),
        (drawn_at_arrival, "drawn at the start"),
        (no_most_output, "no using up"),
    ],
)
def test_a_planted_fault_is_caught(fault, name, monkeypatch):
    fault(monkeypatch)
    assert optimum(KNOWN[name][0]) != pytest.approx(KNOWN[name][1])

    @given(brute.tiny_bills())
    @settings(max_examples=150, phases=["generate"], report_multiple_bugs=False)
    def agrees(data):
        assume(brute.is_small(data))
        assert agrees_with_brute_force(data)

    with pytest.raises(AssertionError):
        agrees()


def test_the_inequalities_raise_the_relaxation_and_leave_the_optimum(monkeypatch, tmp_path):
    def values(**options):
        return [exported_optimum(random_bill(k), tmp_path / "m.lp", **options) for k in range(20)]

    optima, relaxed = np.array(values()), np.array(values(solve_relaxation=True))
    monkeypatch.setattr(Echelons, "tighten", lambda *_: None)
    assert optima == pytest.approx(values(), rel=1e-6)
    has_plan = optima < math.inf
    assert has_plan.sum() >= 12
    gaps = [
        (optima[has_plan] - np.array(x)[has_plan]).sum()
        for x in (relaxed, values(solve_relaxation=True))
    ]
    assert gaps[0] < 0.75 * gaps[1]


@pytest.mark.parametrize(
    ("plant", "message"),
    [
        (
            bill({"demand": [0, 10, 0], "lead_time": 1}, {"lead_time": 2, "initial_stock": 15}, 3),
            "pump cannot be had in period 2: rotor is 15 short, and cannot arrive before period 3",
        ),
        (
            bill({"demand": [1, 0], "min_lot": 9}, {"lead_time": 1, "initial_stock": 5}),
            "pump cannot be had in period 1: rotor is 4 short, and cannot arrive before period 2",
        ),
        (
            bill({"demand": [0, 10], "max_lot": 6}, {"max_lot": [3, 99]}),
            "pump cannot be had in period 2: rotor is 1 short, as at most 3 can arrive by period 1",
        ),
    ],
)
def test_a_need_that_cannot_be_met_in_time_is_found_with_no_solver(plant, message, monkeypatch):
    monkeypatch.delattr(portfolio, "solve")
    result = ls.solve(plant)
    assert (result.status, result.message) == ("infeasible", f"{message}. {REMEDY}")


def test_a_shortage_is_traced_through_each_level():
    names = ["pump", "motor", "rotor"]
    items = [{"name": name, "demand": [0] * 4, "lead_time": 1} for name in names]
    items[0] |= {"demand": [0, 0, 5, 0], "components": {"motor": 1}}
    items[1] |= {"components": {"rotor": 2}}
    assert ls.solve(ls.Plant(items)).message == (
        "pump cannot be had in period 3: rotor is 10 short, and cannot arrive before period 2. "
        f"It is needed in period 1, for motor. {REMEDY}"
    )


def test_stock_that_just_suffices_is_no_shortage():
    for quantity, stock in [(0.1, 0.3), (0.666666666666667, 2)]:
        assert (
            optimum(bill({"demand": [3]}, {"lead_time": 1, "initial_stock": stock}, quantity)) == 0
        )


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (
            bill({"demand": [6]}, {}, 1, [ls.Resource("saw", 10)]),
            "saw is 2 short of time in period 1",
        ),
        (
            bill({"demand": [0], "max_lot": 10}, {"receipts": 50, "max_stock": 20}),
            "rotor, period 1: stock is 20 above the limit. Look at pump's max_lot; rotor's",
        ),
        (
            bill({"demand": [0, 9], "max_stock": 2}, {"max_lot": [9, 0], "max_stock": 3}),
            "rotor, period 2: stock is 4 short; pump takes 7 in period 2",
        ),
    ],
)
def test_other_causes_are_confirmed_and_named(plant, words):
    result = ls.solve(plant, "milp")
    assert result.status == "infeasible"
    assert words in result.message


def test_an_item_with_an_offset_is_explained_too():
    stops = [{"resource": "saw", "offset": 1}]
    frame = {"name": "frame", "demand": [0, 9], "lead_time": 1, "max_lot": 4, "operations": stops}
    result = ls.solve(ls.Plant([frame], [ls.Resource("saw", 99)]), "milp")
    assert result.status == "infeasible"
    assert "period 2 cannot be served: the best plan is 5 short" in result.message


def test_ctrl_c_in_the_search_for_the_nearest_plan_gives_a_result(monkeypatch):
    monkeypatch.setattr(nearest, "run_highs", lambda *_, **__: Outcome(Ending.INTERRUPTED))
    plant = bill({"demand": [0], "max_lot": 10}, {"receipts": 50, "max_stock": 20})
    try:
        result = ls.solve(plant, "milp")
    except KeyboardInterrupt:
        pytest.fail("Ctrl-C was raised")
    assert (result.status, result.interrupted) == ("unknown", True)
    assert result.message == "stopped by Ctrl-C"


def test_ctrl_c_in_the_search_for_missing_time_starts_no_other(monkeypatch):
    def solve(each, *arguments, solve=portfolio.solve, **options):
        return replace(solve(each, *arguments, **options), interrupted=each is not plant)

    monkeypatch.setattr(portfolio, "solve", solve)
    monkeypatch.delattr(shortage, "nearest_plan")
    rotor = {"receipts": 50, "max_stock": 20}
    plant = bill({"demand": [0], "max_lot": 10}, rotor, 1, [ls.Resource("saw", 99)])
    result = ls.solve(plant, "milp")
    assert (result.status, result.interrupted) == ("unknown", True)


def test_a_plant_whose_only_plans_pass_the_most_output_is_not_called_infeasible():
    plant = bill({"demand": [1], "lot_multiple": 7}, {"lot_multiple": 11, "max_stock": 0})
    assert ls.audit(plant, [[77], [77]]).feasible
    result = ls.solve(plant, "milp")
    assert result.status == "unknown"
    assert "one that makes more may exist" in result.message
