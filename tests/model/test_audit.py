from fractions import Fraction

import numpy as np
import pytest

import lotsizing as ls
from lotsizing.model.audit import check_plan
from lotsizing.model.settling import settle


@pytest.mark.parametrize(
    ("data", "lots", "expected"),
    [
        ({"demand": [5, 0]}, [3, 2], ("(3)", 1, 2)),
        ({"demand": [1, 5], "backlog_cost": 1}, [1, 4], ("(4)", 2, 1)),
        ({"demand": [4], "capacity": 9, "setup_time": 2, "unit_time": 2}, [4], ("(5)", 1, 1)),
        ({"demand": [5, 1, 0], "backlog_cost": 1}, [0, 2, 4], ("(7)", 2, 3)),
        ({"demand": [1], "safety_stock": 3}, [2], ("(8)", 1, 2)),
        ({"demand": [0, 0]}, [2, -1], ("(9)", 2, 1)),
        ({"demand": [1], "min_lot": 4}, [1], ("min_lot", 1, 3)),
        ({"demand": [5], "max_lot": 4}, [5], ("max_lot", 1, 1)),
        ({"demand": [5], "lot_multiple": 4}, [7], ("lot_multiple", 1, 1)),
        ({"demand": [0, 9], "max_stock": 4}, [9, 0], ("max_stock", 1, 5)),
        ({"demand": [7e9, 3, 6e9]}, [7e9, 0, 6e9 + 3], ("(3)", 2, 3)),
        ({"demand": [1000000.01], "capacity": 1e6}, [1000000.01], ("(5)", 1, 0.01)),
    ],
)
def test_each_violation_has_its_equation_period_and_amount(data, lots, expected):
    found = ls.audit(ls.Instance(**data), lots)
    (violation,) = found.violations
    assert (violation.equation, violation.period, violation.amount) == pytest.approx(expected)
    assert not found.feasible
    assert found.excess is None


def test_a_feasible_plan_gets_its_costs_and_its_excess(paper):
    found = ls.audit(paper, [[4, 0, 0], [0, 0, 3]])
    assert found.feasible
    assert found.cost_breakdown == ls.CostBreakdown(
        production=490, setup=41000, holding=6, backlog=12, safety_deficit=23
    )
    assert (found.cost, found.optimum, found.excess) == (41531, 40499, 1032)


def test_a_plan_is_taken_in_any_of_our_own_forms(paper):
    result = ls.solve(paper)
    for plan in (result, result.plan, result.to_dict(), result.plan.production):
        assert ls.audit(paper, plan).excess == 0


@pytest.mark.parametrize(
    "plan",
    [[1, 2, 3], [[1, 2], [3, 4]], None, "abc", [[1, 2, None], [0, 0, 0]], [[np.nan] * 3] * 2],
)
def test_a_plan_of_the_wrong_shape_is_refused(paper, plan):
    with pytest.raises(ls.InvalidPlan):
        ls.audit(paper, plan)


def test_floats_settle_on_the_exact_plan_that_they_stand_for():
    instance = ls.Instance(demand=[0, 0, 1], capacity=1, unit_time=3, unit_cost=3)
    exact = settle(instance, np.full((1, 3), 1 / 3), np.full(3, 1e-12))
    assert exact.tolist() == [[Fraction(1, 3)] * 3]
    assert ls.audit(instance, exact.astype(float)).cost == 3
    assert settle(instance, np.array([[0.3, 1 / 3, 1 / 3]]), np.full(3, 1e-12)) is None


@pytest.mark.parametrize(
    ("data", "lot", "equation"),
    [
        ({"demand": [1], "capacity": 1, "unit_time": 1.000000000001}, 1, "(5)"),
        ({"demand": [60], "capacity": 0.999999999999, "unit_time": 1 / 60}, 60, "(5)"),
        ({"demand": [1 / 3]}, 0.333333333333, "(4)"),
        ({"demand": [0], "max_stock": 1 / 3}, 0.333333333334, "max_stock"),
        ({"demand": [0], "max_lot": 1 / 3}, 0.333333333334, "max_lot"),
        ({"demand": [0], "min_lot": 1 / 3}, 0.333333333333, "min_lot"),
        ({"demand": [0], "lot_multiple": 1 / 3}, 0.333333333333, "lot_multiple"),
    ],
)
def test_a_miss_in_the_twelfth_digit_is_past_any_doubt(data, lot, equation):
    checked = check_plan(ls.Instance(**data), np.array([[float(lot)]]))
    assert [violation.equation for violation in checked.violations] == [equation]
