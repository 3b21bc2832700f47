"""The solvers, brute force and the paper's tables, held to one answer."""

import math

import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.solvers.dp import forward
from lotsizing.solvers.dp.engine import is_loaded
from lotsizing.study import tabular
from lotsizing.testing import instances
from tests.support.brute_force import brute_force

TINY = instances(max_periods=4, max_methods=2, whole_numbers=True).filter(
    lambda x: x.demand.max() <= 9
)


def optimum(instance, solver):
    result = ls.solve(instance, solver)
    assert result.status in ("optimal", "infeasible"), result.message
    return math.inf if result.cost is None else result.cost


@settings(max_examples=600)
@given(instances(max_periods=8, max_methods=4))
def test_all_three_agree(compiled, instance):
    assert is_loaded(forward.sweep)
    costs = [optimum(instance, solver) for solver in ("forward", "backward", "milp")]
    assert costs == pytest.approx([costs[0]] * 3, rel=1e-9, abs=0)


@settings(max_examples=300)
@given(instances(magnitudes=True, without=["lot_multiple"]))
def test_all_three_agree_on_tiny_huge_and_mixed_quantities(compiled, instance):
    assert ls.verify(instance).verdict == "agree"


@settings(max_examples=150)
@given(instances(magnitudes=True))
def test_nothing_is_refuted_where_a_small_multiple_makes_the_milp_give_up(compiled, instance):
    report = ls.verify(instance)
    assert report.findings == ()
    forward, backward, milp = report.results
    assert forward.status == backward.status in ("optimal", "infeasible")
    if milp.status not in ("optimal", "infeasible"):
        assert "lot_multiple is too small" in milp.message or "cannot prove" in milp.message


@settings(max_examples=120)
@given(TINY)
def test_brute_force_agrees(solver, instance):
    instance = instance.replace(lot_multiple=instance.lot_multiple or 1)
    assert optimum(instance, solver) == brute_force(instance)


@settings(max_examples=120)
@given(TINY)
def test_the_papers_tables_agree(compiled, instance):
    papers_model = instance.replace(
        lot_multiple=instance.lot_multiple or 1, serve_demand_first=True
    )
    expected = optimum(papers_model, "forward")
    for direction in (tabular.forward, tabular.backward):
        solution = direction(instance)
        assert solution.cost == expected
        if expected < math.inf:
            assert ls.audit(papers_model, solution.production).excess == 0
