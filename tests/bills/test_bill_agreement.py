"""The MILP, the search, its bound, the certificate and the audit, held together on bills."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings

import lotsizing as ls
from lotsizing.checking.bill_certificate import bill_bound
from lotsizing.model.plant_audit import check_plant
from lotsizing.solvers import portfolio
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.multilevel import bound, data, solve
from lotsizing.solvers.multilevel.worker import Worker
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run
from lotsizing.study.plant_generator import generate_plant
from tests.support import bill_properties as properties
from tests.support import brute_force_bills as brute
from tests.support.bill_properties import bills, milp_plan
from tests.support.plants import random_bill
from tests.support.scaling import bill_in_other_units


@pytest.fixture(autouse=True)
def work(monkeypatch):
    """Sets the work of a run with no limit. A small plant needs little."""

    def limit(amount):
        monkeypatch.setitem(vars(PARAMS), "usual_work", amount)

    limit(0.2)
    return limit


def check_all(plant, optimum=None):
    """Returns the least cost that is known, and the search's."""
    best = milp_plan(plant)
    optimum = optimum if optimum is not None else best.cost if best else math.inf
    properties.check_random_certificates(plant, optimum)
    if best:
        properties.check_ranges(plant, best.lots)
        properties.check_moves(plant, best.lots)
    return optimum, properties.check_search(plant, optimum)


def test_on_bills_with_every_field_all_agree_and_the_search_nearly_always_has_a_plan():
    costs = []

    @given(bills(max_items=5))
    @settings(max_examples=40)
    def agree(plant):
        optimum, cost = check_all(plant)
        assert cost >= optimum * (1 - 1e-9)
        costs.extend([cost] * (optimum < math.inf))

    agree()
    assert len(costs) >= 20
    assert np.isfinite(costs).mean() >= 0.9


STUCK = pytest.mark.xfail(reason="receipts that cannot be stored tie its lots, and it stays dear")


@pytest.mark.parametrize("seed", [*range(10), pytest.param(228, marks=STUCK)])
def test_on_deeper_bills_the_search_is_near_the_optimum(seed, work):
    work(2)  # on some, its first plan takes a whole cooling
    optimum, cost = check_all(random_bill(seed))
    assert cost == pytest.approx(optimum, rel=0.01)


@given(brute.tiny_bills())
@settings(max_examples=30)
def test_no_bound_is_above_the_optimum_of_brute_force(data):
    assume(brute.is_small(data))
    plant, optimum = ls.Plant.from_dict(data), brute.best_plan(data)[0]
    assume(properties.is_multilevel(plant))
    properties.check_random_certificates(plant, optimum)
    assert properties.check_search(plant, optimum) >= optimum * (1 - 1e-12)


@pytest.mark.parametrize("digits", [15, 17])
@pytest.mark.parametrize("seed", range(4))
def test_other_units_as_a_spreadsheet_stores_them_lose_no_plan_and_no_bound(seed, digits, work):
    work(2)
    factors = np.roll([1 / 3, 0.1 * 3, 1e6 / 7, 2e-3 / 3], seed)
    optimum = milp_plan(plant := random_bill(seed + digits**2)).cost
    _, cost = check_all(bill_in_other_units(plant, factors, digits), optimum)
    assert optimum * (1 - 1e-9) <= cost < math.inf


@given(bills(magnitudes=True, max_items=3, max_periods=4))
@settings(max_examples=15)
def test_with_mixed_magnitudes_no_plan_refutes_a_bound(plant):
    """HiGHS cannot resolve these, so the witness is the search's own audited plan."""
    cost = properties.check_bounds(plant, math.inf)
    properties.check_random_certificates(plant, cost)


def test_a_small_need_beside_a_huge_least_lot_is_served():
    part = {"name": "part", "demand": [0], "min_lot": 1e8, "unit_cost": 2}
    plant = ls.Plant([{"demand": [0.00035], "components": {"part": 1}}, part])
    assert properties.check_search(plant, 2e8) == 2e8


def test_rounding_over_a_long_horizon_is_no_shortage():
    part = {"name": "part", "demand": [0.7] * 30_000, "initial_stock": 21_000, "max_lot": 0}
    plant = ls.Plant([{"demand": [0] * 30_000, "components": {"part": 1}}, part])
    assert check_plant(plant, np.zeros((2, 30_000))).feasible
    assert bill_bound(plant, None, None, Run())[0] == 0
    assert solve._pricing(plant, Budget(Run())).bound == 0


def without_the_slack_in_u(monkeypatch):
    real = data.most_output_of

    def less(plant):
        return (real(plant) - [item.series("min_lot").max() for item in plant.items]).clip(0)

    monkeypatch.setattr(data, "most_output_of", less)


def with_paths(change):
    def plant_fault(monkeypatch):
        real = bound.paths_of

        def changed(*arguments):
            change(paths := real(*arguments))
            return paths

        monkeypatch.setattr(bound, "paths_of", changed)

    return plant_fault


def without_lead_times(paths):
    paths.steps["lead"] = 0


def outweighing(paths):
    paths.steps["content"] *= np.where(paths.steps["before"] < 0, 1, 2)


@pytest.mark.parametrize(
    "fault", [without_the_slack_in_u, with_paths(without_lead_times), with_paths(outweighing)]
)
def test_a_planted_fault_in_the_bound_is_caught_by_the_properties_and_by_verify(fault, monkeypatch):
    def is_caught_at_random(plant):
        try:
            properties.check_random_certificates(plant, math.inf)
        except AssertionError:
            return True
        return False

    def is_caught_by_verify(plant):
        findings = ls.verify(plant, against=["forward", "backward"], jobs=1).findings
        return any((x.solver, x.kind) == ("decomposition", "wrong bound") for x in findings)

    fault(monkeypatch)
    assert any(map(is_caught_at_random, map(random_bill, range(30))))
    assert any(map(is_caught_by_verify, map(random_bill, range(30))))


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("items", [12, 170], ids=["workers apart", "one shared plan"])
def test_two_runs_with_no_limit_give_the_same_lots(items, jobs, work, monkeypatch):
    work(0.5)
    monkeypatch.setitem(vars(PARAMS), "bill", replace(PARAMS.bill, many_lots=1000))
    plant, movers, move = generate_plant("assembly", items, 10, seed=1), set(), Worker.move

    def noted(worker, draws):
        movers.add(worker)
        return move(worker, draws)

    first = portfolio.solve(plant, Run(jobs=jobs), "decomposition")
    monkeypatch.setattr(Worker, "move", noted)
    second = portfolio.solve(plant, Run(jobs=jobs), "decomposition")
    assert len(movers) == jobs
    assert (second.bound, second.message) == (first.bound, first.message)
    assert first.checked.feasible
    assert np.array_equal(second.lots, first.lots)


@pytest.mark.parametrize("message", ["stopped by Ctrl-C", "stopped at the time limit of 600 s"])
def test_a_search_that_is_stopped_keeps_its_best_plan(message, monkeypatch):
    costs, report, plant = [], Budget.report, generate_plant("process", 30, 12, seed=1)

    def record(budget, bound, prices, cost, *more):
        report(budget, bound, prices, cost, *more)
        costs.extend([cost] * (cost < math.inf))
        if len(costs) == 2 and "limit" in message:
            for each in (run, budget.run):
                each.refund(-600)

    def press(_):
        if len(costs) >= 2 and "Ctrl-C" in message:
            raise KeyboardInterrupt

    monkeypatch.setattr(Budget, "report", record)
    claim = portfolio.solve(plant, run := Run(600, press, jobs=1), "decomposition")
    assert (claim.status, claim.message) == ("feasible", message)
    assert check_plant(plant, claim.lots).cost == pytest.approx(min(costs), rel=1e-9)


def test_a_chain_of_500_levels_is_solved_and_verified(work):
    work(0.5)
    link = {"demand": [0, 0, 0], "setup_cost": 10, "holding_cost": 1}
    items = [link | {"name": str(i), "components": {str(i + 1): 1}} for i in range(500)]
    items[0]["demand"], items[-1]["components"] = [4, 5, 6], {}
    report = ls.verify(ls.Plant(items), against=["forward", "backward"], gap=0.5, jobs=1)
    assert report.verdict == "agree"
    assert report.results[0].cost == 500 * 10 + 11 + 6


def test_receipts_that_cannot_be_stored_get_a_plan(work):
    work(2)
    optimum, cost = check_all(random_bill(10))
    assert optimum <= cost < math.inf


def test_prices_that_overflow_prove_nothing():
    items = [
        {"name": "a", "demand": [5, 7], "setup_cost": 9, "components": {"b": 1e-200}},
        {"name": "b", "demand": [2, 3], "setup_cost": 9, "components": {"c": 1e-200}},
        {"name": "c", "demand": [2, 3], "setup_cost": 9, "holding_cost": 1},
    ]
    result = ls.solve(ls.Plant(items), "decomposition")
    plan = ls.audit(ls.Plant(items), [[12, 0], [6, 0], [6, 0]])
    assert plan.feasible
    assert result.status != "infeasible"
    assert result.bound <= plan.cost
