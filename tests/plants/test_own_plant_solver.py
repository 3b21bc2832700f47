"""A user's solver on a plant: in `solve`, `verify`, the fuzzer and the commands."""

import json
import shlex
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.checking import certificate
from lotsizing.solvers import portfolio
from lotsizing.testing import assert_optimal, fuzz, plants
from tests.support.plants import press_shop

PLANT = press_shop(100)
BEST = {"hinge": [40, 80, 0], "latch": [40, 0, 70]}  # 420
DEARER = {"latch": [42.5, 0, 67.5], "hinge": [40, 75, 5]}  # 525
APART = {"hinge": [120, 0, 0], "latch": [40, 0, 70]}
PLAIN = {"fields": ["setup_cost", "holding_cost"], "max_methods": 1, "max_resources": 1}


def lot_for_lot(plant):
    return {item.name: item.demand for item in plant.items}


def verified(answer, plant=PLANT, **options):
    return ls.verify(plant, lambda _: answer, against=["milp"], **options)


@pytest.fixture
def ours_says(monkeypatch):
    """Changes what our solvers claim, and gives the plans that they were to start from."""
    solve, starts = portfolio.solve, []

    def change(**changes):
        def changed(plant, run, solver, start=None):
            starts.append(start)
            return replace(solve(plant, run, "milp"), **changes)

        monkeypatch.setattr(portfolio, "solve", changed)
        return starts

    return change


@pytest.mark.parametrize(
    "answer",
    [
        BEST,
        list(BEST.values()),
        {"status": "feasible", "production": BEST, "cost": 420},
        {"items": [{"name": name, "production": lots} for name, lots in BEST.items()]},
        BEST | {"hinge": [40 - 1e-11, 80 + 1e-11, 0]},
    ],
    ids=["by name", "in order", "with a status", "as JSON", "with noise"],
)
def test_an_optimal_plan_is_proven_by_our_bound(answer):
    result = ls.solve(PLANT, lambda _: answer)
    assert (result.status, result.cost, result.solver) == ("optimal", 420, "<lambda>")
    assert result.resources[0].used.tolist() == [95, 90, 75]


def test_a_dearer_plan_keeps_its_own_cost_and_gets_our_bound():
    result = ls.solve(PLANT, lambda _: {"production": DEARER, "cost": 1, "bound": 525})
    assert (result.status, result.cost, result.bound, result.gap) == ("feasible", 525, 420, 0.2)
    assert result.message == "the plan costs 105 more than the optimum of 420"


def test_an_item_may_have_the_name_of_a_key():
    names = dict(zip(BEST, ["status", "production"], strict=True))
    plant = PLANT.replace(items=[item.replace(name=names[item.name]) for item in PLANT.items])
    assert ls.solve(plant, lambda _: {names[key]: x for key, x in BEST.items()}).cost == 420


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"hinge": BEST["hinge"]}, "the plan has no lots for latch; give zeros"),
        ({"hinge": BEST["hinge"], "lacth": [0] * 3}, "has no item lacth; did you mean latch?"),
        (BEST | {"hinge": [1]}, "hinge: a plan is 1 row of 3 lots"),
        ({"items": 7}, "has no item items; choose from hinge, latch"),
        (7, "the lots of its 2 items, by name or in order"),
        (APART, "fails the audit: (P) press, period 1: the load is 75 beyond its capacity"),
        (None, "says that no plan exists, but one does"),
    ],
)
def test_a_failure_is_reported_as_the_solvers_own(answer, words):
    result = ls.solve(PLANT, lambda _: answer)
    assert (result.status, result.cost, result.items) == ("unknown", None, ())
    assert words in result.message


def test_none_is_infeasible_only_once_it_is_confirmed():
    tight = press_shop(50)
    result = ls.solve(tight, lambda _: None)
    assert (result.status, result.solver) == ("infeasible", "<lambda>")
    assert "press is" in result.message
    assert verified(None, tight).verdict == "agree"
    unsure = ls.solve(tight, lambda _: None, time_limit=0)
    assert unsure.status == "unknown"
    assert "could not be confirmed" in unsure.message


def test_a_function_cannot_pass_for_the_decomposition():
    def decomposition(_):
        return {"production": DEARER, "bound": 525}

    result = ls.solve(PLANT, decomposition)
    assert (result.status, result.solver.endswith(":decomposition")) == ("feasible", True)


@pytest.mark.parametrize(
    ("answer", "kind", "words"),
    [
        (APART, "broken constraint", "(P) press, period 1"),
        (DEARER, "cheaper plan", "costs 525, but milp has a feasible plan that costs 420"),
        (None, "plan exists", "says that no plan exists"),
        ({"production": BEST, "cost": 400}, "wrong cost", "costs 400, but it costs 420"),
        ({"status": "feasible", "production": DEARER, "bound": 450}, "cheaper plan", "under 450"),
    ],
)
def test_a_refutation_names_the_claim_and_the_evidence(answer, kind, words):
    report = verified(answer)
    (finding,) = report.findings
    assert (report.verdict, finding.solver, finding.kind) == ("disagree", "<lambda>", kind)
    assert words in finding.message


@pytest.mark.parametrize(("gap", "verdict"), [(0.19, "inconclusive"), (0.2, "agree")])
def test_a_heuristic_agrees_only_if_its_own_plan_is_within_the_gap(gap, verdict):
    report = verified({"status": "feasible", "production": DEARER}, gap=gap)
    assert (report.verdict, report.findings) == (verdict, ())
    assert "plan costs 525, a gap of 20%" in report.message


@pytest.mark.parametrize("answer", [{"status": "unknown"}, {"hinge": [1, 2, 3]}])
def test_our_proof_is_no_agreement_with_a_solver_that_has_no_plan(answer):
    assert verified(answer).verdict == "inconclusive"


def test_ctrl_c_before_the_users_solver_is_no_agreement(ours_says):
    ours_says(interrupted=True)
    report = verified(BEST)
    assert (report.verdict, report.message) == ("inconclusive", "<lambda> did not run")


def test_without_a_proof_a_plan_is_neither_optimal_nor_refuted(ours_says):
    starts = ours_says(status=ls.Status.FEASIBLE, bound=399.0)
    result = ls.solve(PLANT, lambda _: BEST)
    assert (result.status, result.cost, result.bound, result.gap) == ("feasible", 420, 399, 0.05)
    assert starts[0].tolist() == list(BEST.values())
    assert "the best plan that we found costs 420" in ls.solve(PLANT, lambda _: DEARER).message
    assert (verified(BEST).verdict, verified(BEST, gap=0.05).verdict) == ("inconclusive", "agree")
    assert verified(DEARER, gap=0.5).verdict == "disagree"


def test_a_users_plan_refutes_a_false_bound_of_ours(ours_says):
    dearer = ls.audit(PLANT, DEARER)
    ours_says(lots=dearer.lots, checked=dearer, bound=525.0)
    result = ls.solve(PLANT, lambda _: BEST)
    assert (result.status, result.bound) == ("feasible", 0)
    assert "bound was above" in result.message
    assert verified(BEST).message == "milp is refuted"
    assert "105 below the solver's optimum of 525; that is a fault" in repr(ls.audit(PLANT, BEST))


def test_a_bound_that_the_start_refuted_is_not_hidden(ours_says):
    ours_says(status=ls.Status.FEASIBLE, bound=0.0, refuted=("milp",))
    assert "bound was above" in repr(ls.audit(PLANT, BEST))
    assert [(x.solver, x.kind) for x in verified(BEST).findings] == [("milp", "wrong bound")]


def test_all_of_ours_run_beside_the_users_solver():
    report = ls.verify(PLANT, lambda _: BEST)
    assert report.verdict == "agree"
    assert [x.solver for x in report.results] == ["decomposition", "backward", "milp", "<lambda>"]


def test_a_certificate_that_finds_no_plan_for_an_item_proves_no_optimum(monkeypatch):
    monkeypatch.setattr(certificate, "_optimum", lambda *_: float("inf"))
    report = ls.verify(PLANT, against=["backward"])
    assert (report.verdict, report.message) == ("disagree", "backward is refuted")


def test_a_right_solver_passes_and_one_that_gives_up_does_not():
    assert_optimal(lambda plant: ls.solve(plant, "milp"), plants(), examples=15)
    with pytest.raises(AssertionError, match="not shown optimal on 3 of 3"):
        assert_optimal(lambda _: {"status": "unknown"}, plants(), examples=3)


def test_the_assertion_shows_the_plant():
    with pytest.raises(AssertionError, match=r'(?s)on this plant:.*"resources".*no lots for'):
        assert_optimal(lambda _: {}, plants(**PLAIN))


def test_the_command_shrinks_a_failure_and_saves_it_for_verify(cli):
    solver = f"{__name__}:lot_for_lot"
    narrow = "--fields setup_cost,holding_cost --max-methods 1 --max-resources 1 --max-items 3"
    run = cli("fuzz", "--plants", "--solver", solver, *narrow.split())
    plant = ls.read_plant("counterexample.json")
    assert (run.exit_code, len(plant.items)) == (1, 1)
    assert plant.n_periods <= 2
    _, *replay = shlex.split(run.stdout.rpartition("To replay: ")[2])
    report = json.loads(cli(*replay, "--json").stdout)
    assert {finding["solver"] for finding in report["findings"]} == {solver}


def test_the_command_solves_a_plant_with_a_users_solver(cli):
    roomy = press_shop(175)
    ls.write(roomy, "plant.json")
    run = cli("solve", "plant.json", "--solver", f"{__name__}:lot_for_lot", "-o", "plan.csv")
    assert run.exit_code == 0
    assert run.stdout.startswith("feasible, cost 480, bound 400, gap 17%")
    assert ls.audit(roomy, ls.read_plan("plan.csv", roomy)).cost == 480


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("--plants -o found.csv", 2, ".json"),
        ("--plants --solver forward", 2, "forward cannot solve a plant"),
        ("--plants --without overtime", 2, "there is no field 'overtime'"),
        ("--max-items 2", 0, "--max-items has no effect"),
    ],
)
def test_the_commands_options_are_checked(cli, arguments, status, words):
    run = cli("fuzz", "--examples", 1, *arguments.split())
    assert (run.exit_code, words in run.stderr) == (status, True)


@settings(max_examples=30)
@given(plants(**PLAIN, max_items=2, max_periods=3, whole_numbers=True, constant=True))
def test_the_strategy_can_be_narrowed(plant):
    (resource,) = plant.to_dict()["resources"]
    assert (set(resource), type(resource["capacity"])) == ({"name", "capacity"}, int)
    assert len(plant.items) <= 2
    assert plant.n_periods <= 3
    for item in plant.to_dict()["items"]:
        assert item.pop("resource") == resource["name"]
        assert set(item) <= {"name", "demand", "setup_cost", "holding_cost"}


@pytest.mark.parametrize("labelled", [pd.Series, pd.DataFrame, lambda lots: pd.DataFrame(lots).T])
def test_lots_in_pandas_go_by_their_labels_and_not_their_order(labelled):
    answer = labelled(dict(reversed(BEST.items())))
    assert verified(answer).verdict == "agree"
    assert verified({"status": "optimal", "production": answer}).verdict == "agree"


def test_columns_of_periods_are_not_taken_for_items_that_are_called_by_their_positions():
    plant = ls.Plant([{"demand": [1, 2]}, {"demand": [3, 4]}], [ls.Resource("press", 9)])
    lots = pd.DataFrame([[1, 2], [3, 4]], columns=[1, 2])
    assert ls.audit(plant, lots).items[0].plan.production.tolist() == [[1, 2]]


def test_a_verification_with_no_solver_that_can_prove_a_plant_says_so():
    report = ls.verify(PLANT, lambda _: BEST, against=["forward"])
    assert report.verdict == "inconclusive"
    assert report.message.endswith("so add one to `against`")


def test_a_failing_plant_loses_the_items_that_play_no_part():
    idle = [{"name": name, "demand": [0, 0, 0]} for name in ("first", "last")]
    plant = PLANT.replace(items=[idle[0], {"name": "bolt", "demand": [1, 1, 1]}, idle[1]])
    outcome = fuzz(lambda given: [[0, 0, 0]] * len(given.items), st.just(plant))
    assert [item.name for item in outcome.instance.items] == ["bolt"]
    assert [finding.kind for finding in outcome.report.findings] == ["broken constraint"]


def test_a_misspelt_field_of_a_resource_gets_its_suggestion():
    with pytest.raises(ValueError, match="did you mean overtime_cost"):
        plants(without="overtime_cots")
