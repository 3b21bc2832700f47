"""The MILP, the decomposition, the bound's second reckoning and the audit, held to one answer."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.solvers.milp import plant_formulation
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


def assert_finds(found, expected):
    """The search finds the optimum of so small a plant, though its bound need not prove it."""
    if expected == math.inf:
        assert found.status == "infeasible"
    else:
        assert found.cost == pytest.approx(expected, rel=1e-9, abs=0)
        assert found.bound <= expected * (1 + 1e-9)


@settings(max_examples=100)
@given(plants(timing=True, max_periods=6))
def test_the_decomposition_brackets_the_milps_optimum(plant):
    report = ls.verify(plant)
    assert report.findings == ()
    decomposition, milp = report.results[0], report.results[-1]
    if milp.status == "infeasible":
        assert decomposition.status == "infeasible"
        return
    assert (milp.status, report.verdict) == ("optimal", "agree")
    assert decomposition.bound <= milp.cost * (1 + 1e-9)
    assert decomposition.cost == pytest.approx(milp.cost, rel=1e-9, abs=0)
    for result in (decomposition, milp):
        audited = ls.audit(plant, result)
        assert audited.feasible
        assert audited.cost == result.cost


@settings(max_examples=60)
@given(plants(timing=True, max_items=3, max_periods=2, max_methods=2, whole_numbers=True))
def test_brute_force_agrees(plant):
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
    assert_finds(decomposed(plant), expected)


@settings(max_examples=50)
@given(plants(timing=True, max_items=2, max_periods=7))
def test_the_tightening_cuts_off_no_optimum(plant):
    tightened = optimum(plant)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plant_formulation, "tighten", lambda *_: None)
        assert optimum(plant) == pytest.approx(tightened, rel=1e-9, abs=0)


@settings(max_examples=50)
@given(
    plants(timing=True, max_items=3, max_periods=4),
    st.sampled_from([1 / 3, 1 / 60, 1 / 7, 1000]),
    st.sampled_from([15, 17]),
)
def test_another_unit_of_time_leaves_the_optimum(plant, factor, digits):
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
    assert_finds(decomposed(converted), expected)
