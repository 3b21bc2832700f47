"""The MILP, the decomposition, the bound's second reckoning and the audit, held to one answer."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.solvers.milp import echelon
from lotsizing.solvers.results import UNSOUND
from lotsizing.testing import plants
from tests.support.plants import brute_force_plant
from tests.support.scaling import changed, in_other_units


def optimum(plant, solver="milp"):
    result = ls.solve(plant, solver)
    assert result.status in ("optimal", "infeasible"), result.message
    return math.inf if result.cost is None else result.cost


def decomposed(plant):
    result = ls.solve(plant, "decomposition")
    assert UNSOUND not in (result.message or "")
    return result


@pytest.fixture
def hold_to():
    """Holds the decomposition to an optimum, which is inf where there is no plan.

    It must never be wrong. Its search is a heuristic, and prices cannot always prove that there is
    no plan, so it may fall short on one plant in twenty.
    """
    hits = []

    def hold(found, expected):
        cost = math.inf if found.cost is None else found.cost
        bound = math.inf if found.status == "infeasible" else found.bound
        assert bound <= expected * (1 + 1e-9)
        assert cost >= expected * (1 - 1e-9)
        hits.append(found.status != "unknown" and cost <= expected * (1 + 1e-9))

    yield hold
    assert np.mean(hits) >= 0.95


@settings(max_examples=100)
@given(plants(timing=True, max_periods=6))
def test_the_decomposition_brackets_the_milps_optimum(hold_to, plant):
    report = ls.verify(plant)
    assert report.findings == ()
    decomposition, milp = report.results[0], report.results[-1]
    assert milp.status in ("optimal", "infeasible")
    hold_to(decomposition, math.inf if milp.cost is None else milp.cost)
    if milp.status == "infeasible":
        return
    assert report.verdict == "agree"
    for result in filter(lambda result: result.items, (decomposition, milp)):
        audited = ls.audit(plant, result)
        assert audited.feasible
        assert audited.cost == result.cost


@settings(max_examples=60)
@given(plants(timing=True, max_items=3, max_periods=2, max_methods=2, whole_numbers=True))
def test_brute_force_agrees(hold_to, plant):
    def small(field, value):
        is_large = field in ("demand", "safety_stock", "min_lot", "ending_stock", "initial_backlog")
        return (np.array(value) % 3).tolist() if is_large else value

    def in_whole_units(item):
        item = changed(item, small)
        methods = [m.to_dict() | {"max_lot": 3} for m in item.methods]
        return item.replace(methods=methods, lot_multiple=1)

    plant = plant.replace(items=list(map(in_whole_units, plant.items)))
    expected = brute_force_plant(plant, 3)
    assert optimum(plant, "auto") == expected
    hold_to(decomposed(plant), expected)


@settings(max_examples=50)
@given(plants(timing=True, max_items=2, max_periods=7))
def test_the_tightening_cuts_off_no_optimum(plant):
    tightened = optimum(plant)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(echelon, "tighten", lambda *_: None)
        assert optimum(plant) == pytest.approx(tightened, rel=1e-9, abs=0)


@settings(max_examples=50)
@given(
    plants(timing=True, max_items=3, max_periods=4),
    st.sampled_from([1 / 3, 1 / 60, 1 / 7, 1000]),
    st.sampled_from([15, 17]),
)
def test_another_unit_of_time_leaves_the_optimum(hold_to, plant, factor, digits):
    def stored(values, by):
        return None if values is None else [float(f"{x * by:.{digits}g}") for x in values]

    converted = ls.Plant(
        [in_other_units(item, time=factor, digits=digits) for item in plant.items],
        [
            ls.Resource(
                each.name,
                stored(each.capacity, factor),
                stored(each.overtime_cost, 1 / factor),
                stored(each.max_overtime, factor),
            )
            for each in plant.resources
        ],
    )
    expected = optimum(plant)
    assert optimum(converted) == pytest.approx(expected, rel=1e-9, abs=0)
    hold_to(decomposed(converted), expected)
