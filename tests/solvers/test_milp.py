import signal

import highspy
import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.solvers.milp import highs, search
from lotsizing.solvers.milp.highs import Ending, Outcome
from lotsizing.study.generator import generate
from lotsizing.testing import instances

HARD = generate("tight", periods=200, seed=1)


def test_a_time_limit_gives_a_valid_interval_and_no_claim(monkeypatch):
    # HiGHS is stopped by a count of plans, not by its clock, so it has one however slow it runs.
    monkeypatch.setitem(highs._EXACTING, "mip_max_improving_sols", 1)
    stopped = highspy.HighsModelStatus.kSolutionLimit
    monkeypatch.setitem(highs._ENDINGS, stopped, Ending.TIME_LIMIT)
    result = ls.solve(HARD, "milp", time_limit=600)
    assert (result.status, result.message) == ("feasible", "stopped at the time limit of 600 s")
    assert 0 < result.bound < ls.solve(HARD).cost <= result.cost
    assert ls.audit(HARD, result).cost == result.cost


def test_highs_is_stopped_by_the_time_limit():
    result = ls.solve(HARD, "milp", time_limit=0.5)
    assert result.message == "stopped at the time limit of 0.5 s"


def test_ctrl_c_keeps_the_best_plan_so_far():
    def interrupt(text):
        if "best" in text:
            signal.raise_signal(signal.SIGINT)

    result = ls.solve(HARD, "milp", progress=interrupt)
    assert (result.status, result.interrupted) == ("feasible", True)
    assert ls.audit(HARD, result).feasible


@pytest.mark.parametrize("large", [7e6, 2e8])
def test_a_setup_cannot_leak(large):
    instance = ls.Instance(demand=[large, 3, large, 4, large], setup_cost=10, holding_cost=50)
    result = ls.solve(instance, "milp")
    assert (result.status, result.cost) == ("optimal", 50)


def test_branching_recovers_from_a_leak_at_loose_tolerances(monkeypatch):
    monkeypatch.setitem(highs._EXACTING, "mip_feasibility_tolerance", 1e-5)
    splits, split = [], search.Search._split
    monkeypatch.setattr(search.Search, "_split", lambda *args: splits.append(args) or split(*args))
    result = ls.solve(ls.Instance(demand=[7e6, 3, 6e6], setup_cost=10, holding_cost=50), "milp")
    assert (result.status, result.cost) == ("optimal", 30)
    assert splits


def test_data_past_its_resolution_is_never_called_optimal():
    result = ls.solve(ls.Instance(demand=[7e12, 3, 6e12], setup_cost=10, holding_cost=50), "milp")
    assert result.status in ("feasible", "unknown")
    assert "quantities differ" in result.message


def test_a_small_multiple_is_proven_by_the_continuous_bound():
    instance = ls.Instance(
        demand=[7e8, 5e8 + 1, 6e8], capacity=13e8, lot_multiple=1, setup_cost=9e8, holding_cost=1
    )
    result = ls.solve(instance, "milp")
    assert (result.status, result.cost) == ("optimal", 23e8 + 1)


def test_infeasibility_from_presolve_is_confirmed(monkeypatch, paper):
    run = search.run_highs

    def wrong_presolve(*args, presolve, **options):
        return Outcome(Ending.INFEASIBLE) if presolve else run(*args, presolve=presolve, **options)

    monkeypatch.setattr(search, "run_highs", wrong_presolve)
    assert ls.solve(paper, "milp").cost == 40499


def test_the_callers_own_thread_count_does_no_harm(paper):
    other = highspy.Highs()
    other.silent()
    other.setOptionValue("threads", 2)
    other.minimize(other.addIntegral(1, 5))
    assert ls.solve(paper, "milp").status == "optimal"
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@settings(max_examples=120)
@given(instance=instances() | instances(timing=True))
def test_an_exported_model_has_the_same_optimum(tmp_path_factory, suffix, instance):
    path = tmp_path_factory.getbasetemp() / f"model{suffix}"
    ls.export(instance, path)
    reader = highspy.Highs()
    reader.silent()
    reader.setOptionValue("mip_rel_gap", 0)
    assert reader.readModel(str(path)) != highspy.HighsStatus.kError
    reader.run()
    expected = ls.solve(instance, "milp").cost
    if expected is None:
        assert reader.getModelStatus() == highspy.HighsModelStatus.kInfeasible
    else:  # to HiGHS's default tolerances
        assert reader.getObjectiveValue() == pytest.approx(expected, abs=1e-4)


def test_exported_constraints_are_named_after_their_equations(paper, tmp_path):
    ls.export(paper, tmp_path / "model.LP")
    text = (tmp_path / "model.LP").read_text()
    names = [
        "eq3_balance_1",
        "eq4_balance_3",
        "eq5_capacity_1",
        "eq6_setup_2_1",
        "eq7_backlog_2",
        "eq8_safety_deficit_3",
    ]
    assert [name for name in names if name not in text] == []


def test_an_lp_file_has_the_section_names_that_every_solver_knows(paper, tmp_path):
    ls.export(paper, tmp_path / "model.lp")
    sections = [
        line for line in (tmp_path / "model.lp").read_text().splitlines() if line[0].isalpha()
    ]
    assert sections == ["Minimize", "Subject To", "Bounds", "Binaries", "End"]
