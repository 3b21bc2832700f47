"""`audit` and `verify` for a plant, and faults planted to show that they can fail."""

import numpy as np
import pytest

import lotsizing as ls
from lotsizing.solvers.decomposition import data, prices
from lotsizing.solvers.milp import echelon, plant_formulation
from tests.support.plants import press_shop

# With overtime at 3 this costs 495, while no prices prove more than 475.
WITH_A_GAP = press_shop(80, 3)


def kinds(report):
    return {(finding.solver, finding.kind) for finding in report.findings}


def test_the_audit_names_each_overloaded_resource_and_period():
    found = ls.audit(press_shop(100), {"hinge": [120, 0, 0], "latch": [10, 100, 0]})
    places = [(each.resource, each.period, each.amount) for each in found.violations]
    assert places == [("press", 1, 130 + 15 - 100), ("press", 2, 5)]
    assert "press, period 1: the load is 45 beyond its capacity" in repr(found)


def test_the_audit_charges_overtime_and_holds_it_to_its_limit():
    plan = [[120, 0, 0], [40, 0, 70]]
    assert ls.audit(press_shop(100, 2, 75), plan).cost == 400 + 2 * 75
    [violation] = ls.audit(press_shop(100, 2, 74.999), plan).violations
    assert violation.amount == pytest.approx(0.001)
    assert "beyond its capacity and max_overtime" in violation.message


def test_the_audit_names_the_item_that_runs_short():
    [violation] = ls.audit(press_shop(100), [[40, 80, 0], [40, 0, 60]]).violations
    assert (violation.item, violation.period, violation.amount) == ("latch", 3, 10)


def test_the_audit_gives_what_a_plan_costs_above_the_optimum():
    found = ls.audit(press_shop(100), {"latch": [30, 35, 45], "hinge": [40, 40, 40]})
    assert (found.cost, found.optimum, found.excess) == (300 + 180 + 2 * 45, 420, 150)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"hinge": [40, 80, 0]}, "no lots for latch"),
        ({"hinge": [40, 80, 0], "latch": [40, 0, 70], "bolt": [1, 1, 1]}, "has no item bolt"),
        ({"hinge": [40, 80], "latch": [40, 0, 70]}, "hinge: a plan is 1 row of 3 lots"),
        ([[40, 80, 0]], "the lots of its 2 items"),
    ],
)
def test_a_plan_of_another_shape_is_refused(plan, message):
    with pytest.raises(ls.InvalidPlan, match=message):
        ls.audit(press_shop(100), plan)


def test_agree_means_proven_to_within_the_gap():
    assert ls.verify(WITH_A_GAP).message == "milp proves that the optimum is 495"
    by_prices = ls.verify(WITH_A_GAP, against=["backward"])
    assert by_prices.verdict == "inconclusive"
    assert by_prices.results[1].bound == pytest.approx(475)
    assert ls.verify(WITH_A_GAP, against=["backward"], gap=0.03).verdict == "inconclusive"
    assert ls.verify(WITH_A_GAP, against=["backward"], gap=0.05).verdict == "agree"


@pytest.mark.parametrize("too_high", [5, 25])
def test_a_bound_that_the_prices_do_not_give_is_refuted(monkeypatch, too_high):
    honest = prices.bound_from
    monkeypatch.setattr(prices, "bound_from", lambda *given: honest(*given) + too_high)
    report = ls.verify(WITH_A_GAP)
    assert (report.verdict, kinds(report)) == ("disagree", {("decomposition", "wrong bound")})


def test_a_false_proof_that_there_is_no_plan_is_refuted(monkeypatch):
    monkeypatch.setattr(prices, "dearest", lambda _: 1.0)
    assert kinds(ls.verify(WITH_A_GAP)) == {("decomposition", "plan exists")}


def test_an_inequality_that_cuts_off_the_optimum_is_refuted(monkeypatch):
    def always_set_up(_, model, balances, prefix, width):
        model.problem.addConstraint(sum(model.setups[0]) >= 3, f"{prefix}wrong")

    monkeypatch.setattr(echelon, "tighten", always_set_up)
    assert kinds(ls.verify(WITH_A_GAP)) == {("milp", "cheaper plan")}


def test_a_search_that_overlooks_an_overload_gets_no_plan_past_the_audit(monkeypatch):
    monkeypatch.setattr(data.ProblemData, "overload", lambda _, load: np.zeros_like(load))
    plant = ls.Plant([{"demand": [0, 6], "min_lot": 6}] * 3, [ls.Resource("line", 10)])
    assert ls.solve(plant, "decomposition").status == "unknown"


def test_a_milp_with_the_wrong_capacity_gets_no_plan_past_the_audit(monkeypatch):
    honest = plant_formulation.routes_of
    monkeypatch.setattr(plant_formulation, "routes_of", lambda _: honest(press_shop(175)))
    result = ls.solve(press_shop(100), "milp")
    assert (result.status, result.cost) == ("unknown", None)
    assert result.bound == pytest.approx(400)
