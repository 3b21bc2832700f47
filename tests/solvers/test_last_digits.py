"""Exact numbers are honoured to their last digit, however large the numbers beside them are."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.model.audit import check_plan
from lotsizing.model.shortfall import first_shortfall
from lotsizing.solvers.dp import forward, search
from lotsizing.solvers.protocol import Run

pytestmark = pytest.mark.usefixtures("compiled")

DPS = ("forward", "backward")
A_MILLIONTH_OVER = {"demand": [9e6] * 103 + [9000000.000001], "capacity": 9e6}
ONE_OVER = {"demand": [9999999999998] * 51 + [9999999999999], "capacity": 9999999999998}
# 1.00000001 squared is 1e-16 more than the capacity.
LONG_TIME = {"unit_time": 1.00000001, "capacity": 1.00000002}
SMALL_LOT_FIRST = {"ending_stock": 10, "unit_cost": 1, "setup_cost": [10, 1000]}
VAST_BUT_MET = {"initial_stock": 1e16, "backlog_cost": 1, "backlog_periods": 2}

# Each has its optimum, and a cheaper plan that misses by the last digit.
OPTIMA = {
    "a millionth needs a second method": (
        A_MILLIONTH_OVER | {"methods": [{}, {"setup_cost": 1000, "unit_time": 0.5}]},
        1000,
        [[9e6] * 104, [0] * 104],
    ),
    "a trace beside the stock": (
        {"demand": [1e12, 0.0005], "initial_stock": 1e12, "setup_cost": 100},
        100,
        [0, 0],
    ),
    "a millionth after a year": (
        {"demand": [5e6] * 364 + [5000000.000001], "initial_stock": 1825e6, "setup_cost": 100},
        100,
        [0] * 365,
    ),
    "one beside 1e15": (
        {"demand": [1e15, 1], "initial_stock": 1e15, "setup_cost": 100},
        100,
        [0, 0],
    ),
    "a trace of safety stock": (
        {"demand": [1e-4], "initial_stock": 1e12, "safety_stock": 1e12, "setup_cost": 3},
        3,
        [0],
    ),
    "long numbers lend no doubt to exact ones": (
        {"demand": [1e9, 1 / 3 + 1e-8], "receipts": [0, 1 / 3], "initial_stock": 1e9}
        | {"setup_cost": 100},
        100,
        [0, 0],
    ),
}
NO_PLAN = {
    "a millionth": (A_MILLIONTH_OVER | {"setup_cost": 1}, "0.000001 short"),
    "a millionth before a third": (
        A_MILLIONTH_OVER | {"demand": [*A_MILLIONTH_OVER["demand"], 1 / 3]},
        "0.000001 short",
    ),
    "one unit": (ONE_OVER, "is 1 short"),
    "a trace after a full period": (
        {"demand": [9e9, 1e-6], "capacity": [9e9, 0]},
        "0.000001 short",
    ),
    "an ending stock that does not fit, after a vast demand that might have waited": (
        VAST_BUT_MET
        | {"demand": [1e16, 0], "capacity": [9e9, 0], "safety_stock": [0, 2e9]}
        | {"safety_deficit_cost": 1, "max_stock": [9e9, 2e9], "ending_stock": 2000000000.001},
        "0.001",
    ),
    "a floor that rises past an earlier limit, while nothing moves": (
        {"demand": [1e9, 0, 1 / 3], "capacity": [2e9, 0, 1], "setup_cost": 1}
        | {"max_stock": [1, 2, 2], "safety_stock": [0, 1.00000001, 0]},
        "0.00000001",
    ),
    "time for a lot": (LONG_TIME | {"demand": [1.00000001]}, "capacity is in the way"),
    "time for a least lot": (LONG_TIME | {"demand": [1], "min_lot": 1.00000001}, "is 1 short"),
    "time for a pack": (LONG_TIME | {"demand": [1], "lot_multiple": 1.00000001}, "is 1 short"),
    "time for a pack, beside a third": (
        LONG_TIME | {"demand": [1 / 3], "lot_multiple": 1.00000001},
        "0.3334 short",
    ),
}


@pytest.mark.parametrize("dp", DPS)
@pytest.mark.parametrize("case", OPTIMA)
def test_the_last_digit_is_paid_for(case, dp):
    data, optimum, _ = OPTIMA[case]
    result = ls.solve(ls.Instance(**data), dp)
    assert (result.status, result.cost) == ("optimal", optimum)


@pytest.mark.parametrize("case", OPTIMA)
def test_the_audit_sees_the_last_digit(case):
    data, _, lots = OPTIMA[case]
    assert not ls.audit(ls.Instance(**data), lots).feasible


@pytest.mark.parametrize("dp", DPS)
@pytest.mark.parametrize("case", NO_PLAN)
def test_the_last_digit_can_leave_no_plan(case, dp):
    data, words = NO_PLAN[case]
    result = ls.solve(ls.Instance(**data), dp)
    assert result.status == "infeasible"
    assert words in result.message


def test_a_vast_demand_blurs_no_later_limit_on_backlog():
    instance = ls.Instance(demand=[1e16, 1000000000.001, 0, 0], **VAST_BUT_MET)
    assert ls.audit(instance, [0, 0, 0, 1000000000.001]).feasible
    (violation,) = ls.audit(instance.replace(demand=[1e16, 1e9 + 1e-3]), [0, 1e9]).violations
    assert (violation.equation, violation.amount) == ("(4)", 0.001)


@pytest.mark.parametrize("waiting", [[1e9, 2 / 3], [0, 2**30 - 1]])
def test_all_that_may_wait_can_wait_beside_a_long_safety_stock(waiting):
    costs = {"backlog_cost": 1, "backlog_periods": 2, "safety_deficit_cost": 2}
    instance = ls.Instance(demand=[1, *waiting, 0], safety_stock=[0, 0, 5 / 3, 0], **costs)
    assert not check_plan(instance, np.array([[1, 0, 0, 3e9]])).violations
    assert check_plan(instance, np.array([[0.99999, 0, 0, 3e9]])).violations


def test_the_audit_adds_up_time_to_its_last_digit():
    instance = ls.Instance(**NO_PLAN["time for a lot"][0])
    (violation,) = ls.audit(instance, [1.00000001]).violations
    assert (violation.equation, violation.amount) == ("(5)", 1e-16)
    assert ls.audit(instance.replace(unit_time=1.0000000099999), [1.00000001]).feasible


@pytest.mark.parametrize("case", NO_PLAN)
def test_the_milp_passes_off_no_plan_there(case):
    assert ls.solve(ls.Instance(**NO_PLAN[case][0]), "milp").plan is None


@pytest.mark.parametrize(
    ("data", "lots"),
    [(A_MILLIONTH_OVER, [9000000.00000001] * 104), (ONE_OVER, [9999999999998.02] * 52)],
)
def test_long_lots_cannot_spread_a_shortage_over_their_doubt(data, lots):
    (violation,) = ls.audit(ls.Instance(**data), lots).violations
    assert (violation.equation, violation.period) == ("(4)", len(lots))


@pytest.mark.parametrize("dp", DPS)
@pytest.mark.parametrize(
    ("data", "optimum"),
    [
        (
            {"demand": [5e14, 1e9, 1e9 / 6], "initial_stock": 5e14, "backlog_cost": 1e9}
            | {"unit_cost": 1e-8, "holding_cost": 1},
            70 / 6,
        ),
        (
            {"demand": [1e12, 0.0005, 0], "initial_stock": 1e12, "backlog_cost": 1e6}
            | {"setup_cost": [900, 900, 1]},
            501,
        ),
        (
            {"demand": [1000000000.001], "initial_stock": 1e9, "unit_cost": 1000}
            | {"capacity": 1, "unit_time": 0.1234567},
            1,
        ),
        (SMALL_LOT_FIRST | {"demand": [20.000001, 1e9], "receipts": [0, 1e9]}, 40.000001),
        (
            SMALL_LOT_FIRST
            | {"demand": [20, 1e8], "receipts": [0, 1e8]}
            | {"capacity": 100, "unit_time": [0.9137, 0.8713]},
            40,
        ),
    ],
)
def test_rounding_of_a_large_stock_does_not_reach_the_cost(data, optimum, dp):
    result = ls.solve(ls.Instance(**data), dp)
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-12))


@pytest.mark.parametrize("stop", [search.TooFine("too fine"), KeyboardInterrupt()])
def test_a_rounded_plan_is_kept_as_feasible_if_the_rational_pass_is_stopped(monkeypatch, stop):
    def decline(_):
        raise stop

    monkeypatch.setattr(search, "rational_lattice", decline)
    monkeypatch.setattr("lotsizing.solvers.protocol._QUICK_SECONDS", 0)
    data = {"demand": [20, 1e8], "receipts": [0, 1e8], "unit_time": [0.9137, 0.8713]}
    result = ls.solve(ls.Instance(**SMALL_LOT_FIRST | data, capacity=100))
    assert (result.status, result.interrupted) == ("feasible", isinstance(stop, KeyboardInterrupt))
    assert result.bound < 40 <= result.cost


def test_a_vast_safety_stock_that_is_given_up_hides_no_shortage():
    data = {"safety_deficit_cost": 0, "capacity": 1e10, "unit_time": 1 / 3}
    instance = ls.Instance(demand=[1.000001, 1], safety_stock=[2e9, 0], **data)
    (violation,) = check_plan(instance, np.array([[1, 1.000001]])).violations
    assert (violation.period, violation.amount) == (1, 1e-6)


@pytest.mark.parametrize("dp", DPS)
def test_a_lot_whose_nearest_float_has_the_datas_decimals_is_not_taken_for_exact(dp):
    # The first lot is 4e9 + 1.000001 - 20 / 0.9137, for which floats have only six decimals.
    instance = ls.Instance(demand=[1.000001, 4e9], capacity=[1e10, 20], unit_time=0.9137)
    result = ls.solve(instance.replace(holding_cost=1), dp)
    assert (result.status, result.cost) == ("optimal", pytest.approx(4e9 - 20 / 0.9137, rel=1e-14))


@pytest.mark.parametrize("dp", DPS)
def test_a_lot_whose_nearest_float_is_short_is_not_taken_for_exact(dp):
    # The first method can make 7999999999993.000000000007 in a period.
    instance = ls.Instance(
        demand=[8e12] * 11,
        capacity=8000000000001,
        initial_stock=16e12,
        max_stock=8e12,
        holding_cost=5e-12,
        backlog_cost=5e-13,
        methods=[
            {"setup_cost": 100, "unit_cost": 2.5e-12, "unit_time": 1.000000000001},
            {"setup_cost": 1000, "unit_cost": 3e-12, "setup_time": 2e12},
        ],
    )
    result = ls.solve(instance, dp)
    # Ten setups, all that is made, and the 8e12 held through the first period.
    assert (result.status, result.cost) == ("optimal", pytest.approx(1000 + 180 + 40, rel=1e-9))


def test_quantities_past_all_ticks_are_declined():
    result = ls.solve(ls.Instance(demand=[1e-300, 1e100], setup_cost=3), "forward")
    assert (result.status, result.message) == ("unknown", "the quantities span too many digits")


@st.composite
def near_ties(draw):
    """Items of 13-digit numbers whose sums tie, but for their last digits."""
    periods = draw(st.integers(20, 40))

    def amount(size):
        return float(f"{size * 2 * 10**12 + draw(st.sampled_from([0, 0, 0, 1]))}e-6")

    demand = [amount(4) if t % 10 == 9 else 8e6 for t in range(periods)]
    extras = {
        "capacity": amount(4),
        "max_lot": amount(4),
        "min_lot": amount(4),
        "max_stock": amount(4),
        "safety_stock": amount(0),
        "initial_stock": 8e6 * draw(st.integers(0, periods)),
        "backlog_cost": draw(st.sampled_from([1e-6, 1e6])),
        "lot_multiple": 4e6,
    }
    chosen = draw(st.sets(st.sampled_from(sorted(extras)), min_size=1, max_size=4))
    data = {field: extras[field] for field in chosen}
    return ls.Instance(demand=demand, setup_cost=100, holding_cost=1e-5, **data)


@st.composite
def idle_ties(draw):
    """Short items whose limits on stock differ by a last digit, from one period to the next."""
    periods = draw(st.integers(2, 5))

    def series(*sizes):
        digits = st.tuples(st.sampled_from(sizes), st.sampled_from([0, 0, 1]))
        drawn = draw(st.lists(digits, min_size=periods, max_size=periods))
        return [float(f"{size * 10**12 + last * (size > 0)}e-3") for size, last in drawn]

    safety = series(0, 1, 2)
    extras = {
        "safety_deficit_cost": draw(st.sampled_from([1e-12, 1e-10])),
        "backlog_cost": draw(st.sampled_from([1e-12, 1e-10])),
        "max_stock": np.maximum(safety, series(1, 2, 9)),
        "ending_stock": series(1, 2)[0],
        "backlog_periods": 2,
    }
    chosen = draw(st.sets(st.sampled_from(sorted(extras))))
    return ls.Instance(
        demand=[1e16, *series(0, 0, 1)[1:]],
        receipts=[1e16] + [0] * (periods - 1),  # so that a tick is more than a last digit
        safety_stock=safety,
        setup_cost=100,
        holding_cost=1e-11,
        capacity=[9e9, *series(0, 0, 9)[1:]],
        **{field: extras[field] for field in chosen},
    )


@settings(max_examples=300)
@given(near_ties() | idle_ties(), st.sampled_from(DPS))
def test_near_ties_come_out_as_in_rational_arithmetic(instance, dp):
    result = ls.solve(instance, dp)
    if first_shortfall(instance, lambda: True) is not None:
        assert result.status == "infeasible"
    else:
        optimum = forward.solve(instance, Run(), search.Settings(rational=True)).bound
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=2e-9))


@pytest.mark.parametrize(
    "kind", ["forecast", "ten decimals", "safety stock", "speeds", "packs", "millions"]
)
def test_ordinary_items_need_no_rational_arithmetic(monkeypatch, kind):
    monkeypatch.delattr(search, "rational_lattice")
    draw = np.random.default_rng(1)
    for _ in range(10):
        forecast, whole = draw.uniform(20, 180, 52), draw.integers(0, 20, 52) * 10
        data = {
            "forecast": {"demand": forecast, "initial_stock": 1200.5},
            "ten decimals": {"demand": (3 * forecast).round(10), "capacity": 900},
            "safety stock": {"safety_stock": forecast[0] / 3, "safety_deficit_cost": 2},
            "speeds": {"unit_time": draw.uniform(0.8, 1.1, 52).round(2) + 0.001},
            "packs": {"demand": forecast, "lot_multiple": 20},
            "millions": {"demand": 1e6 * whole, "capacity": 5e8, "setup_cost": 5e8}
            | {"safety_stock": 1e6 * forecast.round(), "safety_deficit_cost": 0.1}
            | {"unit_time": draw.uniform(0.8, 1.1, 52).round(2)},
        }[kind]
        usual = {"demand": whole, "capacity": 260, "setup_cost": 500, "holding_cost": 1.5}
        assert ls.solve(ls.Instance(**usual | data, backlog_cost=1)).status == "optimal"
