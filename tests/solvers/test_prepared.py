"""An item that is prepared once, and solved again with other costs and capacities."""

import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.solvers.dp import backward, forward
from lotsizing.solvers.dp.search import prepare
from lotsizing.solvers.protocol import Run
from lotsizing.solvers.tidy import tidy
from lotsizing.study.generator import generate
from lotsizing.testing import instances

pytestmark = pytest.mark.usefixtures("compiled")


@settings(max_examples=120)
@given(instances(max_periods=10), st.integers(0, 2**32))
def test_each_solve_is_that_of_a_new_instance(instance, seed):
    item, draw = prepare(instance, Run()), np.random.default_rng(seed)
    for dp in (forward, backward, forward):
        shape = (instance.n_methods, instance.n_periods)
        unit_costs, setup_costs = draw.uniform(0, 9, shape), draw.uniform(0, 90, shape)
        capacity = draw.integers(0, 4 * instance.demand.max() + 4, instance.n_periods)
        item.series("unit_cost")[:], item.series("setup_cost")[:] = unit_costs, setup_costs
        item.series("capacity")[:] = capacity
        methods = [
            method.to_dict() | {"unit_cost": unit_costs[j], "setup_cost": setup_costs[j]}
            for j, method in enumerate(instance.methods)
        ]
        changed = instance.replace(capacity=capacity, methods=methods)
        cost, expected = item.optimise(dp.DIRECTION), ls.solve(changed).cost
        assert cost == pytest.approx(math.inf if expected is None else expected, 1e-9, abs=1e-9)
        if expected is not None:
            assert ls.audit(changed, tidy(changed, item.lots(), item.rounding)).excess == 0


def test_solving_again_allocates_no_arrays():
    item = prepare(generate("plant", periods=2000, seed=1), Run())
    first, lots = item.optimise(forward.DIRECTION), item.lots()
    item.series("setup_cost")[:] *= 1.01
    tracemalloc.start()
    second = item.optimise(forward.DIRECTION)
    item.lots(out=lots)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert first < second < 1.01 * first
    assert peak < lots.nbytes / 4


def test_what_sets_the_lattice_cannot_be_changed(paper):
    with pytest.raises(ValueError, match="demand cannot be changed"):
        prepare(paper, Run()).series("demand")
    with pytest.raises(ValueError, match="capacity cannot be changed"):
        prepare(paper, Run(), costs_only=True).series("capacity")
