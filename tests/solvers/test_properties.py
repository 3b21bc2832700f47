"""Properties that need no oracle."""

import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.model.fields import COST_FIELDS
from lotsizing.testing import instances
from tests.solvers.test_agreement import optimum
from tests.support.scaling import QUANTITIES, changed, scaled

quick = settings(max_examples=60)


def same(cost):
    return pytest.approx(cost, rel=1e-9, abs=0)


@quick
@given(instances(), st.sampled_from([1e-7, 0.3, 7, 1e9]))
def test_scaling_costs_scales_the_optimum(solver, instance, factor):
    assert optimum(scaled(instance, COST_FIELDS, factor), solver) == same(
        factor * optimum(instance, solver)
    )


@quick
@given(instances(), st.sampled_from([1e-5, 0.3, 7, 1e8]))
def test_scaling_quantities_and_setups_scales_the_optimum(solver, instance, factor):
    larger = scaled(instance, (*QUANTITIES, "setup_cost"), factor)
    assert optimum(larger, solver) == same(factor * optimum(instance, solver))


@quick
@given(instances().filter(lambda x: x.capacity is not None), st.integers(1, 5))
def test_more_capacity_never_costs_more(solver, instance, more):
    roomier = instance.replace(capacity=instance.capacity + more)
    assert optimum(roomier, solver) <= optimum(instance, solver) * (1 + 1e-9)


@quick
@given(instances(max_methods=4).filter(lambda x: x.n_methods > 1))
def test_one_more_method_never_costs_more(solver, instance):
    fewer = instance.replace(methods=instance.methods[:-1])
    assert optimum(instance, solver) <= optimum(fewer, solver) * (1 + 1e-9)


@quick
@given(instances(max_methods=4).filter(lambda x: x.n_methods > 1), st.data())
def test_the_order_of_methods_does_not_matter(solver, instance, data):
    shuffled = instance.replace(methods=data.draw(st.permutations(instance.methods)))
    assert optimum(shuffled, solver) == same(optimum(instance, solver))


@quick
@given(instances().filter(lambda x: x.n_periods > 1), st.data())
def test_an_optimal_plans_tail_is_optimal(solver, instance, data):
    plan = ls.solve(instance, solver).plan
    cut = data.draw(st.integers(1, instance.n_periods - 1))
    assume(plan is not None and plan.backlog[cut - 1] == 0)
    # A stock such as 1/3 has no decimal. Rounding it down could make the tail infeasible.
    stock = plan.stock[cut - 1]
    assume(math.isclose(stock, round(stock, 6), rel_tol=1e-13))
    tail = changed(instance, lambda _, value: value[cut:] if isinstance(value, list) else value)
    tail = tail.replace(initial_stock=round(stock, 6))
    kept = ls.audit(tail, plan.production[:, cut:])
    assert kept.feasible
    assert kept.cost == same(optimum(tail, solver))
