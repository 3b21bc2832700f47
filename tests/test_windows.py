"""The proof by windows: no suggestion can raise it past the optimum, and good ones reach it."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.checking.windows import choice, corridor, cuts
from lotsizing.checking.windows.proof import Proof
from lotsizing.solvers.dp import backward, forward
from lotsizing.solvers.milp import windows
from lotsizing.solvers.milp.highs import Ending, Outcome
from lotsizing.solvers.milp.windows import Cut
from lotsizing.solvers.protocol import Run
from lotsizing.study.generator import generate
from lotsizing.testing import instances
from tests.support.scaling import in_other_units

pytestmark = pytest.mark.usefixtures("compiled", "windows_alone")

HOSTILE = st.sampled_from([math.nan, math.inf, -math.inf, 1e300, -1e300, 1e9, -1e9, 1e-9, 5e-324])
# A lot every other period is best: 100 for its setup, and 40 for holding one period's demand.
STEADY = ls.Instance(demand=[40] * 70, setup_cost=100, holding_cost=1)


@st.composite
def any_cuts(draw, horizon):
    def numbers(count, size):
        usual = st.integers(-4 * size, 4 * size).map(lambda x: x / 4)
        each = st.one_of(usual, HOSTILE) if draw(st.booleans()) else usual
        return np.array([draw(each) for _ in range(count)])

    def cut(period):
        count = draw(st.integers(1, 5))
        knots = numbers(count + 1, 30)
        knots = np.sort(knots) if draw(st.integers(0, 5)) else knots
        return Cut(period, knots, numbers(count, 200), numbers(count, 200))

    return [cut(t) for t in range(1, horizon) if draw(st.booleans())]


@pytest.fixture
def windows_alone(monkeypatch):
    """No whole model runs beside the windows, so the outcome is not that of a race."""
    monkeypatch.setattr(choice, "_MIDDLING", 0)


def optimum_of(instance):
    result = ls.solve(instance)
    assume(result.status == "optimal")
    return result.cost


def bounds(instance, suggested, optimum, fewest=1):
    """The bound after each round of solving and merging, while there are `fewest` windows."""
    proof, found = Proof(instance, suggested, optimum, Run()), []
    while proof.improve() and len(proof.windows) >= fewest:
        found.append(proof.bound)
    return found


@settings(max_examples=100)
@given(instances(max_periods=8, timing=True), st.data())
def test_no_cuts_and_no_values_lift_the_bound_above_the_optimum(instance, data):
    optimum = optimum_of(instance)
    found = bounds(instance, data.draw(any_cuts(instance.n_periods)), optimum)
    assert max(found) <= optimum * (1 + 1e-12) + 1e-12


@settings(max_examples=60)
@given(instances(max_periods=10, timing=True), st.sampled_from([1, 1 / 3]), st.data())
def test_suggestions_reach_the_optimum_and_spoilt_ones_never_pass_it(instance, unit, data):
    instance = in_other_units(instance, quantity=unit)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cuts, "_SHORTEST", 1)
        patch.setattr(cuts, "_LONGEST", 3)
        optimum = optimum_of(instance)
        assume(optimum > 0 and ls.solve(instance, "backward").status == "optimal")
        suggested, aim = cuts.suggest(instance, Run())
    unmerged = bounds(instance, suggested, aim, len(suggested) + 1)
    assert max(unmerged) == pytest.approx(optimum, rel=1e-9)

    # Random values mostly give a bound far too low to show a fault. These are nearly right.
    def spoilt(values):
        return values + [data.draw(st.integers(-3, 3)) * unit for _ in values]

    near = [Cut(cut.period, *map(spoilt, cut[1:])) for cut in suggested]
    assert max(bounds(instance, near, aim)) <= optimum * (1 + 1e-12)


def test_a_window_may_open_with_any_stock_and_pays_for_it():
    item = ls.Instance(demand=[10, 10], setup_cost=100, holding_cost=1)

    def bound(rate):
        line = Cut(1, np.array([0.0, 10]), np.array([0.0]), np.array([10.0 * rate]))
        proof = Proof(item, [line], 110, Run())
        proof.improve()
        return sum(window.bound for window in proof.windows)

    # The first window costs 100, less the rate above 1 for 10 units. The second buys them or makes.
    assert [bound(0), bound(1), bound(5), bound(30)] == pytest.approx(
        [100, 110, 110, -90], abs=1e-6
    )


def test_a_line_runs_on_for_as_long_as_one_can():
    points, floor = np.arange(7), np.array([0.0, 0, 0, 0, 3, 6, 9])
    lines = corridor.fit(points, floor, floor + 0.5, math.inf)
    assert lines.knots.tolist() == [0, 3, 6]
    assert corridor.fit(points, floor, floor + 0.5, 1) is None
    assert corridor.fit(points, floor, floor + 5, 1).knots.tolist() == [0, 6]


def test_verify_says_how_many_windows_prove_which_interval():
    report = ls.verify(STEADY)
    milp = report.results[2]
    assert (report.verdict, milp.solver, milp.cost) == ("agree", "milp", 35 * 140)
    count, *_, low, _, high = milp.message.split()
    assert milp.message in report.message
    assert int(count) >= 70 / 14
    assert 4900 * (1 - 1e-9) < float(low) < float(high) == 4900


@pytest.mark.parametrize("family", ["speeds", "paper", "whole-units"])
def test_each_kind_of_item_is_proven_by_windows(family):
    report = ls.verify(generate(family, periods=62, methods=2, seed=1))
    assert report.verdict == "agree"
    assert "windows prove" in report.message


def test_windows_that_fall_short_are_merged(monkeypatch):
    def with_one_useless(instance, run):
        suggested, optimum = cuts.suggest(instance, run)
        suggested[2] = suggested[2]._replace(right=suggested[2].left + 1000)
        counts.append(len(suggested) + 1)
        return suggested, optimum

    counts = []
    monkeypatch.setattr(choice, "suggest", with_one_useless)
    report = ls.verify(STEADY)
    assert report.verdict == "agree"
    assert 1 < int(report.results[2].message.split()[0]) < counts[0]


@pytest.mark.parametrize("against", [("forward", "backward", "milp"), ("milp",)])
def test_a_users_solver_is_confirmed_or_refuted(against):
    report = ls.verify(STEADY, lambda _: [80, 0] * 35, against=against)
    assert report.verdict == "agree"
    assert "windows prove" in report.message
    [finding] = ls.verify(STEADY, lambda item: item.demand, against=against).findings
    assert finding.kind == "cheaper plan"


@pytest.mark.parametrize("also_in_suggestions", [False, True])
def test_two_dps_that_claim_the_same_dearer_plan_are_refuted(monkeypatch, also_in_suggestions):
    def blind(item):  # to holding stock over period 33, so a lot must start in period 34
        return item.replace(max_stock=[0 if t == 32 else 1000 for t in range(70)])

    def misled(solve):
        return lambda item, *others: solve(blind(item) if item is STEADY else item, *others)

    for dp in (forward, backward):
        monkeypatch.setattr(dp, "solve", misled(dp.solve))
    if also_in_suggestions:
        monkeypatch.setattr(choice, "suggest", misled(cuts.suggest))
    report = ls.verify(STEADY)
    assert [result.cost for result in report.results] == [4920, 4920, 4900]
    assert report.message == "forward, backward are refuted"


def test_a_window_whose_bound_is_too_high_is_refuted(monkeypatch):
    monkeypatch.setattr(Proof, "bound", property(lambda _: 4901.0))
    assert ls.verify(STEADY).message == "milp is refuted"


def test_ctrl_c_among_the_windows_ends_the_verification():
    def press(line):
        if line.endswith("windows") and " of " in line:
            raise KeyboardInterrupt

    report = ls.verify(generate("paper", periods=100, seed=1), progress=press)
    assert (report.verdict, report.interrupted) == ("inconclusive", True)
    assert "stopped by Ctrl-C, having proved" in report.message
    assert 0 < report.results[2].bound < report.results[2].cost


def test_the_time_limit_leaves_the_interval_of_the_windows_so_far(monkeypatch):
    def useless(instance, run):
        suggested, optimum = cuts.suggest(instance, run)
        return [cut._replace(left=0 * cut.left, right=0 * cut.left) for cut in suggested], optimum

    def then_out_of_time(proof):
        went_on, proof.run.is_ended = honest(proof), True
        return went_on

    honest = Proof.improve
    monkeypatch.setattr(choice, "suggest", useless)
    monkeypatch.setattr(Proof, "improve", then_out_of_time)
    report = ls.verify(STEADY, time_limit=1000)
    assert report.verdict == "inconclusive"
    assert 0 < report.results[2].bound < 4900
    assert "windows, having proved that the optimum lies from" in report.message


def test_a_window_can_hold_the_stock_that_a_least_lot_forces():
    item = ls.Instance(demand=[5, 5, 5], min_lot=40, holding_cost=1, setup_cost=3)
    steep = Cut(1, np.array([0.0, 10]), np.array([0.0]), np.array([-100.0]))
    free = Cut(2, np.array([0.0, 10]), np.zeros(1), np.zeros(1))
    assert max(bounds(item, [steep, free], 93)) == pytest.approx(3 + 35 + 30 + 25)


def test_a_window_that_is_stopped_gives_its_bound_and_not_its_best_plan(monkeypatch):
    milp = windows.Windows(STEADY, 4900, Run())
    stopped = Outcome(Ending.TIME_LIMIT, np.zeros(1), 7000 / milp.cost_unit, 10 / milp.cost_unit)
    monkeypatch.setattr(windows, "run_highs", lambda *_, **__: stopped)
    options = {"is_whole": False, "presolve": False, "seconds": 1, "is_ended": bool}
    assert milp.bound(None, None, **options) == (pytest.approx(10), False)


def test_the_whole_model_beside_the_windows_can_give_the_proof(monkeypatch):
    def never_done(proof):
        return not proof.is_over()

    monkeypatch.setattr(choice, "_MIDDLING", 150)
    monkeypatch.setattr(choice, "_HEAD_START_SECONDS", 1e-3)
    monkeypatch.setattr(Proof, "improve", never_done)
    report = ls.verify(STEADY.replace(holding_cost=0))
    assert report.message == "all 3 solvers reach the same optimum"
