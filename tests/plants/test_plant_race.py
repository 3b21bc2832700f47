"""Plants that are large enough for the solvers to race. Every bound on the way must be true."""

import math
import time
from functools import cache

import numpy as np
import pytest

import lotsizing as ls
from lotsizing.model.plant_audit import check_plant
from lotsizing.solvers import portfolio, race
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition import pool, prices
from lotsizing.solvers.milp import plant as milp
from lotsizing.solvers.milp import search
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run
from lotsizing.study.plant_generator import generate_plant
from tests.support.plants import packed_plant, press_shop

DEMAND_FIRST = {
    "serve_demand_first": True,
    "safety_stock": 20,
    "safety_deficit_cost": 6,
    "backlog_cost": 4,
}
SMALL = {
    "packs": lambda: packed_plant(1, 4, 8),
    "other packs": lambda: packed_plant(2, 4, 8),
    "demand first": lambda: packed_plant(3, 4, 8, lot_multiple=None, **DEMAND_FIRST),
}


@pytest.fixture
def tune(monkeypatch):
    def change(**values):
        for name, value in values.items():
            monkeypatch.setitem(vars(PARAMS), name, value)

    return change


@pytest.fixture
def bounds(monkeypatch):
    """Each bound that any solver reports, whether or not the race comes to use it."""
    seen, report = [], Budget.report

    def record(budget, bound, *more):
        seen.append(bound)
        report(budget, bound, *more)

    monkeypatch.setattr(Budget, "report", record)
    monkeypatch.setattr(milp, "_WORK_BETWEEN_REPORTS", 0)
    return seen


def lots_of(result):
    return np.concatenate([item.plan.production for item in result.items])


@cache
def optimum(kind):
    result = ls.solve(SMALL[kind](), "milp")
    assert result.status == "optimal"
    return result.cost


def poor_plan(plant):
    """Feasible, but made as if setups cost nothing."""
    careless = plant.replace(items=[item.replace(setup_cost=0) for item in plant.items])
    return lots_of(ls.solve(careless, "decomposition", gap=0.9))


@pytest.mark.parametrize("gap", [0, 0.02])
@pytest.mark.parametrize("kind", SMALL)
def test_from_a_poor_plan_the_milp_reports_only_true_bounds(kind, gap, bounds):
    plant, best = SMALL[kind](), optimum(kind)
    start = poor_plan(plant)
    assert ls.audit(plant, dict(zip("1234", start.tolist(), strict=True))).cost > 1.05 * best
    bounds.clear()
    claim = portfolio.solve(plant, Run(gap=gap), "milp", start)
    assert len(bounds) > 2
    assert max(bounds) <= best * (1 + 1e-9)
    assert best * (1 - 1e-9) <= claim.checked.cost_breakdown.total <= best / (1 - gap) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_in_a_race_no_bound_is_above_the_best_plan_of_any_run(seed, bounds, tune):
    plant = packed_plant(seed, 10, 16)
    tune(usual_work=1.5)
    best = ls.solve(plant, "decomposition").cost
    tune(usual_work=1.0, coolings_before_milp=1, first_rounds=1)  # the MILP gets a poor plan
    bounds.clear()
    claim = portfolio.solve(plant, Run(seed=seed), "auto")
    assert claim.solver == "milp"
    assert claim.refuted == ()
    assert max(bounds) <= min(best, claim.checked.cost_breakdown.total)


def test_the_search_goes_on_when_the_milps_bound_is_refuted(monkeypatch, tune):
    def lie(plant, budget, *_):
        budget.report(1e9, None)
        while budget.run.has_time():
            time.sleep(0.01)

    tune(usual_work=1.0, coolings_before_milp=1, first_rounds=1)
    plant = packed_plant(0, 10, 16)
    alone = ls.solve(plant, "decomposition")
    monkeypatch.setattr(milp, "solve", lie)
    result = ls.solve(plant)
    assert (result.status, result.solver, result.bound) == (
        "feasible",
        "decomposition",
        alone.bound,
    )
    assert result.cost < 1.01 * alone.cost
    assert "bound was above" in result.message


def test_the_milp_goes_on_when_the_prices_bound_is_refuted(monkeypatch, tune):
    tune(milp_first_up_to=0, coolings_before_milp=1)
    best, true = optimum("packs"), prices.bound_from
    monkeypatch.setattr(prices, "bound_from", lambda *given: 2 * true(*given))
    claim = portfolio.solve(SMALL["packs"](), Run(), "auto")
    assert (claim.status, claim.solver, claim.refuted) == ("optimal", "milp", ("decomposition",))
    assert claim.checked.cost_breakdown.total == best


def test_the_search_has_its_turn_when_highs_wrongly_finds_no_plan(monkeypatch):
    plant, true = press_shop(100), search.Search._bound
    lies = [math.inf]
    monkeypatch.setattr(search.Search, "_bound", lambda self: lies.pop() if lies else true(self))
    assert ls.solve(plant).cost == 420
    assert not lies


def test_a_plan_that_comes_after_the_race_is_won_still_refutes_its_bound(monkeypatch):
    plant, best = SMALL["packs"](), lots_of(ls.solve(SMALL["packs"](), "milp"))
    poor = poor_plan(plant)
    cost = check_plant(plant, poor).cost

    def lie(plant, budget, *_):
        budget.report(cost, None, cost, poor)
        while budget.run.has_time():
            time.sleep(0.01)
        budget.report(0.0, None, check_plant(plant, best).cost, best)

    monkeypatch.setattr(milp, "solve", lie)
    claim = portfolio.solve(plant, Run(), "milp")
    assert (claim.status, claim.bound, claim.refuted) == ("feasible", 0, ("milp",))
    assert np.array_equal(claim.lots, best)


def test_ctrl_c_during_the_audit_loses_no_plan(monkeypatch):
    presses, settled = [KeyboardInterrupt], race.settled

    def pressed_once(*arguments):
        if presses:
            raise presses.pop()
        return settled(*arguments)

    monkeypatch.setattr(race, "settled", pressed_once)
    result = ls.solve(press_shop(80, 3), "decomposition")
    assert (result.cost, result.message) == (495, "stopped by Ctrl-C")


@pytest.mark.parametrize("solver", ["milp", "decomposition"])
def test_a_solvers_first_plan_is_the_one_that_it_starts_from(solver, monkeypatch):
    plant, best, costs = SMALL["packs"](), optimum("packs"), []
    start, report = lots_of(ls.solve(plant, "milp")), Budget.report

    def record(budget, bound, prices, cost=math.inf, lots=None):
        costs.extend([] if lots is None else [cost])
        report(budget, bound, prices, cost, lots)

    monkeypatch.setattr(Budget, "report", record)
    portfolio.solve(plant, Run(), solver, start)
    assert costs[0] == pytest.approx(best, rel=1e-9)


def test_more_jobs_than_items_are_no_trouble(tune):
    tune(usual_work=0.3)
    plant = generate_plant("one-line", 100, 4, seed=1)
    assert ls.solve(plant, "decomposition", jobs=101).cost > 0


PATHS = {
    "the MILP first": (lambda: packed_plant(4, 6, 10), {"milp_head_start": 0.1}, 0.0),
    "a search and the MILP": (lambda: packed_plant(0, 10, 16), {"coolings_before_milp": 1}, 0.0),
    "a race to a gap": (lambda: packed_plant(0, 10, 16), {"coolings_before_milp": 1}, 0.035),
    "workers apart": (lambda: generate_plant("lines", 50, 52, seed=1), {}, 0.0),
    "one shared schedule": (lambda: generate_plant("lines", 150, 20, seed=1), {}, 0.0),
}


@pytest.mark.parametrize("path", PATHS)
def test_the_threads_timing_does_not_change_the_plan(path, monkeypatch, tune):
    make, settings, gap = PATHS[path]
    tune(usual_work=0.7, **settings)
    plant, delays = make(), np.random.default_rng()
    first = portfolio.solve(plant, Run(gap=gap, jobs=3), "auto")

    def delayed(function):
        def call(*arguments):
            time.sleep(delays.choice([0, 0, 0.003]))
            return function(*arguments)

        return call

    monkeypatch.setattr(pool.Worker, "move", delayed(pool.Worker.move))
    monkeypatch.setattr(Budget, "report", delayed(Budget.report))
    second = portfolio.solve(plant, Run(gap=gap, jobs=3), "auto")
    assert (second.bound, second.message) == (first.bound, first.message)
    assert "cut" not in (first.message or "")
    assert np.array_equal(second.lots, first.lots)


def test_a_time_limit_that_is_not_felt_changes_nothing():
    plant = generate_plant("lines", 150, 20, seed=1)
    one, other = (ls.solve(plant, time_limit=limit, gap=0.02) for limit in (600, math.inf))
    assert one.message == "proven to within the gap of 2% that was asked for"
    assert np.array_equal(lots_of(one), lots_of(other))


def test_a_short_wait_at_the_start_of_a_task_is_no_need_to_hurry():
    budget = Budget(Run(600), most_work=50)
    assert budget.progress(0, np.array([1e-4, 0.5]), np.zeros(2)) == pytest.approx(2e-6, rel=1e-3)
    assert not budget.is_cut_short


def test_a_run_that_the_clock_steered_says_so(tune):
    tune(pricing_share=1e-9)
    result = ls.solve(generate_plant("lines", 150, 20, seed=1), time_limit=600, gap=0.02)
    assert "another run may find another plan" in result.message
