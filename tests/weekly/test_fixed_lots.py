"""`fixed_lot`, in the audit, in every solver and in the export."""

import itertools
import math

import highspy
import numpy as np
import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.model.instance import leads_on_capacity
from lotsizing.model.problem import problem_of
from lotsizing.solvers import fixed_lots
from lotsizing.solvers.params import PARAMS
from lotsizing.testing import instances, plants
from lotsizing.testing.strategies import ALL_FIELDS

HINGE = ls.Instance([20, 20, 20], setup_cost=100, holding_cost=1)
PLANT_SOLVERS = ["auto", "decomposition", "milp"]


@pytest.fixture(autouse=True)
def little_work(monkeypatch):
    monkeypatch.setitem(vars(PARAMS), "usual_work", 0.3)


@pytest.mark.parametrize(
    ("fields", "lots", "cost"),
    [
        ({"fixed_lot": [None, 7, None], "min_lot": 10}, [53, 7, 0], 253),
        ({"fixed_lot": [None, 7, None], "lot_multiple": 10}, [60, 7, 0], 274),
        ({"fixed_lot": [None, 70, None], "max_lot": 30}, [20, 70, 0], 280),
        ({"fixed_lot": [20, 0, None], "backlog_cost": 1}, [20, 0, 40], 220),
        ({"fixed_lot": [None, None, 0], "capacity": 30}, [30, 30, 0], 230),
        ({"fixed_lot": 25}, [25, 25, 25], 330),
    ],
)
def test_a_fixed_lot_is_made_as_it_is_and_keeps_to_no_lot_limit(solver, fields, lots, cost):
    result = ls.solve(HINGE.replace(**fields), solver)
    assert (result.status, result.cost, result.plan.production.tolist()) == (
        "optimal",
        cost,
        [lots],
    )


def test_it_takes_its_time_from_the_other_methods(solver):
    """0.3 - 0.1 - 0.1 is not 0.1 in floats."""
    firm = {"fixed_lot": 1, "unit_time": 0.1, "setup_time": 0.1}
    methods = [firm, {"unit_time": 0.1}, {"unit_time": 0, "unit_cost": 9}]
    result = ls.solve(ls.Instance([3], capacity=0.3, methods=methods), solver)
    assert (result.cost, result.plan.production.tolist()) == (9, [[1], [1], [1]])


def test_thirds_that_fill_the_capacity_fit_as_a_spreadsheet_stores_them(solver):
    item = ls.Instance([0, 0, 20], capacity=20, unit_time=3, setup_cost=1)
    result = ls.solve(item.replace(fixed_lot=[6.66666666666667, 6.66666666666667, None]), solver)
    assert (result.status, result.cost) == ("optimal", 3)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"fixed_lot": [None, 50, None], "capacity": 45}, "the fixed lots take 5 more time"),
        ({"fixed_lot": [15, None, None]}, "5 short; fixed_lot is in the way"),
        ({"fixed_lot": [90, None, None], "max_stock": 50}, "20 above max_stock"),
    ],
)
def test_fixed_lots_that_leave_no_plan_are_named(solver, fields, words):
    result = ls.solve(HINGE.replace(**fields), solver)
    assert result.status == "infeasible"
    assert words in result.message


def test_the_audit_holds_a_plan_to_them_and_never_repairs_it_onto_them():
    item = HINGE.replace(fixed_lot=[None, 7, 0])
    for problem, plan in ((item, [53, 0, 7]), (ls.Plant([item]), [[53, 0, 7]])):
        found = [(x.equation, x.period, x.amount) for x in ls.audit(problem, plan).violations]
        assert found == [("fixed_lot", 2, 7), ("fixed_lot", 3, 7)]


def test_null_stays_null_in_json_and_pandas_may_give_it_as_nan():
    item = HINGE.replace(fixed_lot=np.array([math.nan, 7, math.nan]))
    assert item.to_dict()["fixed_lot"] == [None, 7, None]
    assert item.to_dict()["format"] == 3
    assert item.replace(fixed_lot=item.fixed_lot) == ls.Instance.from_dict(item.to_dict()) == item
    assert HINGE.replace(fixed_lot=[None] * 3) == HINGE


def test_one_that_would_arrive_after_the_horizon_is_refused():
    with pytest.raises(ls.InvalidInstance, match=r"period 3.*7 would arrive after the last period"):
        HINGE.replace(fixed_lot=[None, 0, 7], lead_time=1)


@pytest.mark.parametrize("name", PLANT_SOLVERS)
def test_it_takes_its_components_which_cannot_wait_and_its_overtime(name):
    """The 10 tubes cannot be sold late as the 3 spares can: 2 setups, 3 late, and 4 overtime."""
    frame = {"name": "frame", "demand": [5, 0], "fixed_lot": [5, None], "components": {"tube": 2}}
    tube = {"name": "tube", "demand": [3, 0], "backlog_cost": 1, "unit_cost": [9, 0]}
    plant = ls.Plant([frame | {"resource": "saw"}, tube], [ls.Resource("saw", 1, 2)])
    result = ls.solve(plant, name)
    assert (result.cost, result.items[1].plan.production.tolist()) == (90 + 3 + 8, [[10, 3]])
    assert ls.verify(plant).verdict == "agree"


@pytest.mark.parametrize("name", PLANT_SOLVERS)
def test_an_overload_by_fixed_lots_is_named_with_all_the_time_that_a_plan_lacks(name):
    item = {"demand": [0, 50, 47, 60], "fixed_lot": [0, 50, 47, None], "resource": "press"}
    result = ls.solve(ls.Plant([item], [ls.Resource("press", 45)]), name)
    assert "fixed lots alone do not fit: press, period 2" in result.message
    assert [(x.due, x.quantity) for x in result.shortages] == [("2", 5), ("3", 2), ("4", 15)]
    assert result.solver == name


def test_an_overload_of_an_item_in_a_plant_is_named_even_with_no_time():
    plant = ls.Plant([{"demand": [5], "fixed_lot": 9, "capacity": 7}])
    assert "capacity is exceeded by 2" in ls.solve(plant, time_limit=0).message


def test_the_export_has_them(tmp_path):
    ls.export(HINGE.replace(fixed_lot=[None, 7, None], min_lot=10), tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(253)


def test_a_long_horizon_is_proven_by_windows(compiled):
    fixed = [7 if t % 25 == 3 else None for t in range(160)]
    item = ls.Instance([20, 35, 5, 12] * 40, setup_cost=60, holding_cost=1, fixed_lot=fixed)
    report = ls.verify(item)
    assert report.verdict == "agree"
    assert f"to {report.results[0].cost:g}" in report.results[-1].message


@given(instances(fields=ALL_FIELDS, timing=True))
@settings(max_examples=80)
def test_the_dps_without_them_agree_with_the_milp_that_has_them(compiled, item):
    is_past_the_dps = len(leads_on_capacity(item)) > 1
    assert ls.verify(item).verdict in ("agree", *["inconclusive"] * is_past_the_dps)


FEW = ("fixed_lot", "setup_cost", "holding_cost", "backlog_cost", "min_lot", "lot_multiple")


@given(instances(fields=FEW, max_periods=2, max_methods=1, whole_numbers=True))
@settings(max_examples=25)
def test_no_plan_in_whole_numbers_passes_the_audit_at_a_lower_cost(compiled, item):
    most = int(item.demand.sum() + item.min_lot.max() + (item.lot_multiple or 0))
    choices = [range(most + 1) if x == math.inf else [x] for x in item.series("fixed_lot")[0]]
    if math.prod(map(len, choices)) < 600:
        audits = (problem_of(item).check(np.array([x], float)) for x in itertools.product(*choices))
        assert ls.solve(item).cost == min((x.cost for x in audits if x.feasible), default=None)


@given(plants(fields=(*ALL_FIELDS, "overtime_cost", "max_overtime", "components"), max_periods=4))
@settings(max_examples=15)
def test_the_search_its_certificate_and_the_milp_never_disagree_on_a_plant(plant):
    assert ls.verify(plant).verdict != "disagree"


def test_a_fault_in_taking_them_out_is_caught(monkeypatch):
    monkeypatch.setattr(fixed_lots, "own_time_left", lambda item: item.capacity / 2)
    item = HINGE.replace(fixed_lot=[None, None, 1], capacity=70)
    assert ls.verify(item).verdict == "disagree"
