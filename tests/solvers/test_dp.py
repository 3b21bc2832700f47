import numpy as np
import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.model.problem import problem_of
from lotsizing.solvers.dp import backward, forward
from lotsizing.solvers.dp.lattice import to_lattice
from lotsizing.solvers.dp.search import Settings
from lotsizing.solvers.protocol import Run
from lotsizing.solvers.results import audited
from lotsizing.study.generator import FAMILIES, generate
from lotsizing.testing import instances
from tests.support.hard_cases import doubling, many_suppliers

TINY_CAP = Settings(compiled=True, cap=0, spared_pieces=0)
NO_CAP = Settings(compiled=True, cap=2**62)

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.fixture(scope="module", params=[forward, backward], ids=["forward", "backward"])
def dp(request):
    return request.param


def name(dp):
    return dp.__name__.rpartition(".")[2]


def answer(dp, instance, choices):
    run = Run()
    result = audited(problem_of(instance), dp.solve(instance, run, choices), name(dp), run)
    assert result.status in ("optimal", "infeasible"), result.message
    return np.inf if result.cost is None else result.cost


def same(cost):
    return pytest.approx(cost, rel=1e-12, abs=0)


@settings(max_examples=300)
@given(instances(max_periods=20))
def test_a_tiny_stock_cap_still_gives_the_optimum(dp, instance):
    assert answer(dp, instance, TINY_CAP) == same(answer(dp, instance, NO_CAP))


@settings(max_examples=100)
@given(instances(max_periods=8))
def test_the_rational_lattice_gives_the_same_optimum(dp, instance):
    assert answer(dp, instance, Settings(rational=True)) == same(answer(dp, instance, NO_CAP))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("change", [{}, {"holding_cost": 0}], ids=["as drawn", "free holding"])
def test_a_tiny_stock_cap_on_realistic_families(dp, family, change):
    instance = generate(family, periods=60, seed=1).replace(**change)
    assert answer(dp, instance, TINY_CAP) == same(answer(dp, instance, NO_CAP))


def test_stock_is_built_far_above_the_cap_when_that_pays(dp):
    instance = ls.Instance(
        demand=[1] * 200, capacity=50, holding_cost=0.01, unit_cost=[1] * 4 + [9] * 196
    )
    assert answer(dp, instance, TINY_CAP) == same(200 + 0.01 * (49 + 98 + 147 + sum(range(197))))


@settings(max_examples=150)
@given(instances(max_periods=10))
def test_uncompiled_kernels_give_the_same(dp, instance):
    uncompiled = Settings(compiled=False, cap=0, spared_pieces=0)
    assert answer(dp, instance, uncompiled) == same(answer(dp, instance, NO_CAP))


@pytest.mark.parametrize("seed", range(5))
def test_data_with_seventeen_digits_is_solved_exactly(dp, seed):
    draw = np.random.default_rng(seed).uniform
    methods = [
        {
            "unit_time": draw(0.5, 2, 10),
            "unit_cost": draw(1, 3),
            "setup_cost": 40,
            "setup_time": draw(),
        }
        for _ in range(2)
    ]
    instance = ls.Instance(
        demand=draw(1, 9, 10), capacity=draw(14, 20), holding_cost=1, methods=methods
    )
    assert not to_lattice(instance).is_exact
    assert ls.verify(instance, against=[name(dp), "milp"]).verdict == "agree"


@pytest.mark.parametrize("family", FAMILIES)
def test_a_forecast_of_seventeen_digits_stays_compiled(dp, family):
    instance = generate(family, periods=30, seed=1)
    forecast = instance.demand * np.random.default_rng(1).uniform(0.01, 1, 30)
    instance = instance.replace(demand=forecast)
    assert to_lattice(instance).fits_machine_integers
    near = ls.solve(instance.replace(demand=forecast.round(8))).cost
    assert answer(dp, instance, Settings(compiled=True)) == pytest.approx(near, rel=1e-8)


def test_a_demand_too_small_for_64_bits_still_needs_its_setup(dp):
    instance = ls.Instance(demand=[1e-25, 5], setup_cost=10, holding_cost=50)
    assert not to_lattice(instance).fits_machine_integers
    assert answer(dp, instance, Settings()) == 20


def test_a_hundred_methods_without_lot_limits_are_no_burden(dp):
    instance = generate("speeds", periods=4, methods=100, seed=1)
    assert ls.verify(instance, against=[name(dp), "milp"]).verdict == "agree"


def test_too_many_combinations_are_named_and_auto_turns_to_the_milp(dp):
    instance = many_suppliers()
    refusal, result = ls.solve(instance, name(dp)), ls.solve(instance)
    assert (refusal.status, refusal.solver) == ("unknown", name(dp))
    assert "min_lot or max_lot" in refusal.message
    assert (result.status, result.solver) == ("optimal", "milp")
    assert "the MILP was used" in result.message


def test_doubling_pieces_end_at_the_budget(dp):
    result = ls.solve(doubling(), name(dp))
    assert result.status == "unknown"
    assert "budget" in result.message


def test_auto_does_not_wait_for_ever_on_doubling_pieces(monkeypatch):
    monkeypatch.setattr("lotsizing.solvers.single_item._FALLBACK_SECONDS", 0)
    result = ls.solve(doubling())
    assert (result.status, result.solver) == ("unknown", "milp")
    assert "give a time limit" in result.message


def test_a_long_solve_reports_progress_and_ctrl_c_stops_it(dp):
    seen = []

    def interrupt(text):
        seen.append(text)
        if "solving" in text and int(text.split()[2].replace(",", "")) > 10_000:
            raise KeyboardInterrupt

    result = ls.solve(generate("speeds", periods=20_000, seed=1), name(dp), progress=interrupt)
    assert (result.status, result.interrupted) == ("unknown", True)
    assert "of 20,000" in seen[0]
