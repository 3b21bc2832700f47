"""The rule for numbers: up to 13 digits are exact, and longer ones get the benefit of the doubt."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.model.precision import tolerance_of
from lotsizing.solvers.close_calls import is_close_call
from lotsizing.solvers.dp import backward, forward
from lotsizing.solvers.dp.lattice import to_lattice
from lotsizing.solvers.protocol import Run
from lotsizing.solvers.tidy import stock_tolerance_of, tidy
from lotsizing.study import tabular
from lotsizing.testing import instances
from tests.support.scaling import in_other_units

MINUTE, THIRD = 0.0166666666666667, 33.333333333333336
SHIFT = {"demand": [240, 240], "capacity": 8, "setup_cost": 1000, "holding_cost": 0.1}

# Each has its optimum and its plan, both worked out directly.
FITS = {
    "ninety an hour": ({"demand": [720], "capacity": 8, "unit_time": 1 / 90}, 0, [720]),
    "one a minute": (SHIFT | {"unit_time": MINUTE}, 1024, [480, 0]),
    "one a minute, in packs": (SHIFT | {"unit_time": MINUTE, "lot_multiple": 24}, 1024, [480, 0]),
    "a setup of ten minutes": (
        {"demand": [1], "capacity": 0.2, "setup_time": 0.166666666666667}
        | {"unit_time": 0.0333333333333333},
        0,
        [1],
    ),
    "a setup that leaves just a minute": (
        {"demand": [1], "capacity": 1.1, "setup_time": 1.08333333333334, "unit_time": MINUTE},
        0,
        [1],
    ),
    "three thirds": ({"demand": [THIRD] * 3, "initial_stock": 100, "setup_cost": 5}, 0, [0] * 3),
    "doubt adds up": (
        {"demand": [1.16666666666667] * 300, "initial_stock": 350, "setup_cost": 5},
        0,
        [0] * 300,
    ),
    "max_lot": ({"demand": [0.3], "max_lot": 0.7 - 0.4, "setup_cost": 1}, 1, [0.3]),
    "min_lot": ({"demand": [0.3], "min_lot": 0.1 + 0.2, "max_stock": 0}, 0, [0.3]),
    "max_stock": ({"demand": [0], "receipts": 0.3, "max_stock": 0.7 - 0.4}, 0, [0]),
    "receipts": ({"demand": [0.3], "receipts": 0.7 - 0.4, "setup_cost": 1}, 0, [0]),
    "opening stock": ({"demand": [0.3], "initial_stock": 0.7 - 0.4, "setup_cost": 1}, 0, [0]),
    "safety stock": (
        {"demand": [0], "initial_stock": 0.3, "safety_stock": 0.1 + 0.2, "setup_cost": 1},
        0,
        [0],
    ),
    "thirds of a pallet": (
        {"demand": [1], "lot_multiple": 0.333333333333333, "unit_cost": 6},
        6,
        [1],
    ),
    "prohibitive holding of noise": (
        {
            "demand": [THIRD] * 3,
            "receipts": 33.3333333333334,
            "holding_cost": 1e12,
            "setup_cost": 5,
        },
        0,
        [0] * 3,
    ),
    "no setup is paid to shed noise": (
        {"demand": [1, 0], "min_lot": 1.00000000000001, "holding_cost": 1e16, "setup_cost": [1, 9]}
        | {"backlog_cost": 1, "lot_multiple": 0.333333333333334},
        1,
        [1, 0],
    ),
    "a prohibitive rate on noise": (
        {"demand": [THIRD] * 3 + [0], "initial_stock": 100, "backlog_cost": 1e12, "setup_cost": 5},
        0,
        [0] * 4,
    ),
}
# Each misses by more than its doubt.
MISSES = {
    "thirteen digits": ({"demand": [1.000000000001], "capacity": 1}, "0.000000000001 short"),
    "a minute to 13 digits": ({"demand": [480], "capacity": 8, "unit_time": 0.01666666666667}, ""),
    "one unit too many": ({"demand": [481], "capacity": 8, "unit_time": MINUTE}, "is 1 short"),
    "a fourth third": ({"demand": [THIRD] * 4, "initial_stock": 100, "capacity": 0}, "period 4"),
    "past the doubt": ({"demand": [1.0000000000001234], "capacity": 1}, ""),
}


@pytest.mark.parametrize(
    ("value", "is_exact"),
    [
        *((x, True) for x in (0, 0.3, 1234567.890123, 9999999999999, 1e30, 1.5e-20, np.inf)),
        *((x, False) for x in (0.1 + 0.2, 1234567.8901234, 10000000000001, MINUTE, 1e-20 / 3)),
    ],
)
def test_up_to_thirteen_digits_are_exact(value, is_exact):
    assert (tolerance_of(np.array([float(value)]))[0] == 0) == is_exact


@pytest.mark.parametrize("case", FITS)
def test_a_limit_gets_the_benefit_of_the_doubt(case, solver):
    data, optimum, lots = FITS[case]
    result = ls.solve(ls.Instance(**data), solver)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-12, abs=0))
    assert result.plan.production[0] == pytest.approx(lots, rel=1e-14, abs=0)


@pytest.mark.parametrize("case", FITS)
def test_the_audit_and_verify_take_the_plan_that_was_meant(case):
    data, _, lots = FITS[case]
    instance = ls.Instance(**data)
    found = ls.audit(instance, lots)
    assert (found.violations, found.excess) == ((), 0)
    assert ls.verify(instance, lambda _: lots).verdict == "agree"


def test_a_plan_is_given_in_the_round_numbers_that_were_meant(solver):
    result = ls.solve(ls.Instance(**FITS["one a minute"][0]), solver)
    assert (result.cost, result.plan.production.tolist()) == (1024, [[480, 0]])


@pytest.mark.parametrize("case", MISSES)
def test_doubt_excuses_no_real_shortfall(case, solver):
    data, words = MISSES[case]
    result = ls.solve(ls.Instance(**data), solver)
    # HiGHS cannot see so small a miss, but it never passes it off as a plan.
    assert result.status == "infeasible" or (solver, result.status) == ("milp", "unknown")
    assert result.status == "unknown" or words in result.message


def test_doubt_can_be_wider_than_a_whole_unit(solver):
    instance = ls.Instance(demand=[10**14 + 1], capacity=10**14, setup_cost=7)
    result = ls.solve(instance, solver)
    assert (result.status, result.cost) == ("optimal", 7)


def test_a_trace_of_stock_at_a_prohibitive_rate_does_not_excuse_itself():
    found = ls.audit(ls.Instance(demand=[THIRD], holding_cost=1e15), [THIRD + 3e-12])
    assert found.optimum == 0
    assert found.excess == pytest.approx(3000, rel=0.01)


def test_a_plan_is_excused_no_more_than_its_doubt():
    # A stock of 1e-8 is thousands of times the doubt in these numbers.
    instance = ls.Instance(demand=[THIRD, THIRD], setup_cost=[1, 1e6], holding_cost=[0, 1e6])
    assert ls.audit(instance, [2 * THIRD + 1e-8, 0]).excess == pytest.approx(0.01, rel=1e-3)
    assert 0 < stock_tolerance_of(instance, np.array([[THIRD, 0]]))[0] < 1e-12 * THIRD
    assert tidy(instance, np.array([[THIRD + 1e-8, THIRD]]))[0, 0] > THIRD + 9e-9


@pytest.mark.parametrize("dp", [forward, backward])
@pytest.mark.parametrize("holding_cost", [1e3, 1e7, 1e12])
def test_holding_of_the_doubt_never_raises_a_bound(compiled, dp, holding_cost):
    # Each receipt is a little more than its demand, but within the doubt, so no stock is held.
    demand = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19])
    instance = ls.Instance(
        demand=[*demand, 1],
        receipts=[*(demand * (1 + 1e-14)), 0],
        holding_cost=holding_cost,
        setup_cost=[9e9] * 8 + [300],
    )
    assert not to_lattice(instance).is_exact
    assert 300 * (1 - 1e-9) < dp.solve(instance, Run()).bound <= 300


def test_the_papers_tables_follow_the_rule():
    instance = ls.Instance(
        demand=[0.1 * 3 * 10, 0.7 * 3 / 0.7], capacity=0.1, unit_time=MINUTE, setup_cost=9
    )
    assert 3 not in instance.demand[1:]
    assert tabular.forward(instance).cost == tabular.backward(instance).cost == 9


@pytest.mark.parametrize(
    ("change", "ticks"), [({"time": 1 / 60}, 1), ({"quantity": 1 / 7, "time": 1 / 3}, 7)]
)
def test_simple_fractions_get_an_exact_lattice(paper, change, ticks):
    lattice = to_lattice(in_other_units(paper, **change, digits=15))
    assert (lattice.is_exact, lattice.ticks_per_unit) == (True, ticks)


@pytest.fixture(scope="module", params=["as found", "fixed point"])
def lattice(request, compiled):
    """Most of these numbers are simple fractions, so fixed point would seldom be tested."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "fixed point":
            patch.setattr("lotsizing.solvers.dp.lattice._RECOVERED_TICKS", 0)
        yield


@pytest.mark.parametrize("case", FITS)
@pytest.mark.parametrize("dp", ["forward", "backward"])
def test_either_lattice_gives_that_benefit(lattice, dp, case):
    test_a_limit_gets_the_benefit_of_the_doubt(case, dp)


UNITS = st.sampled_from([1, 1 / 3, 1 / 60, 1 / 7])
CHANGES = st.fixed_dictionaries(
    {"quantity": UNITS, "time": UNITS, "digits": st.sampled_from([15, 17])}
)


@settings(max_examples=120)
@given(instances(max_periods=8), CHANGES)
def test_other_units_leave_the_outcome_as_it_was(lattice, instance, change):
    expected, converted = ls.solve(instance), in_other_units(instance, **change)
    report = ls.verify(converted)
    assert report.verdict == "agree", report
    for result in report.results:
        assert result.status == expected.status
        if expected.plan is None:
            assert result.message.split(":")[0] == expected.message.split(":")[0]
        else:
            assert result.cost == pytest.approx(expected.cost, rel=1e-9, abs=0)
    if expected.plan is not None:
        assert ls.audit(converted, expected.plan.production * change["quantity"]).excess == 0


@settings(max_examples=60)
@given(instances(max_periods=30), CHANGES, st.sampled_from(["forward", "backward"]))
def test_other_units_over_longer_horizons(lattice, instance, change, dp):
    expected, result = ls.solve(instance), ls.solve(in_other_units(instance, **change), dp)
    assert result.status == expected.status in ("optimal", "infeasible")
    assert (result.cost or 0) == pytest.approx(expected.cost or 0, rel=1e-9, abs=0)


@pytest.mark.parametrize("dp", ["forward", "backward"])
@pytest.mark.parametrize("residue", [0.1 + 0.2 - 0.3, 1.4210854715202e-14, 1e-20, 1e-30])
def test_the_residue_of_a_formula_goes_into_the_lot_before_it(dp, residue):
    result = ls.solve(ls.Instance(demand=[100, residue, 50], setup_cost=7, holding_cost=1), dp)
    assert (result.status, result.cost) == ("optimal", pytest.approx(14, rel=1e-12))
    assert result.plan.production[0] == pytest.approx([100, 0, 50], rel=1e-15)


def test_a_first_demand_that_waits_calls_for_no_rational_pass(compiled):
    demand = [305.8889102812345, 354.7407742812345, *[1569.4533549112345] * 363]
    rates = {"backlog_cost": 1, "safety_deficit_cost": 1, "holding_cost": 1}
    item = ls.Instance(demand=demand, safety_stock=391, setup_cost=[1e6] + [10] * 364, **rates)
    claim = forward.solve(item, Run())
    assert claim.rounding
    assert claim.lots[0, 0] == 0
    assert not is_close_call(item, claim)
