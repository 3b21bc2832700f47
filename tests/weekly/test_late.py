"""`allow_late`: the least lateness, and then the least cost."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.model.problem import problem_of
from lotsizing.solvers.params import PARAMS
from lotsizing.study.plant_generator import generate_plant
from lotsizing.testing import instances, plants
from lotsizing.testing.strategies import ALL_FIELDS
from tests.support.lateness import lateness_of, least_lateness

EVERY_FIELD = (*ALL_FIELDS, "overtime_cost", "max_overtime", "components", "operations")
COSTS = {"setup_cost": 100, "holding_cost": 1}


def rows(result):
    return [(x.item or x.resource, x.kind, x.quantity, x.due, x.met) for x in result.shortages]


def relaxed(result):
    return result.plant if isinstance(result, ls.PlantResult) else result.plan.instance


def test_demand_within_the_lead_time_waits_for_the_first_arrival():
    item = ls.Instance([20, 20, 20], lead_time=1, **COSTS)
    assert "--allow-late" in ls.solve(item).message
    result = ls.solve(item, allow_late=True)
    assert (result.status, result.cost, result.gap, result.is_least_late) == ("short", 120, 0, True)
    assert rows(result) == [(None, "demand", 20, "1", "2")]
    assert result.shortages[0].cause == "it has a lead time of 1 period"
    assert result.to_dict()["format"] == 3


def test_the_oldest_demand_is_met_first_and_the_rest_falls_past_the_horizon():
    result = ls.solve(ls.Instance([10, 10, 10], initial_backlog=5, capacity=8), allow_late=True)
    assert [each[2:] for each in rows(result)] == [
        (7, "1", "2"),
        (8, "2", "3"),
        (1, "2", None),
        (10, "3", None),
    ]
    assert result.shortages[0].cause == "it is held back by capacity"


def test_demand_goes_before_safety_stock_and_backlog_that_is_allowed_is_not_late():
    item = ls.Instance([5, 5, 0], initial_stock=5, safety_stock=4, lead_time=2)
    assert [each[1:] for each in rows(ls.solve(item, allow_late=True))] == [
        ("safety_stock", 4, "1", "3"),
        ("demand", 5, "2", "3"),
    ]
    waits = ls.solve(item.replace(backlog_cost=1, safety_stock=None), allow_late=True)
    assert (waits.status, waits.shortages, waits.is_least_late) == ("optimal", (), None)


def test_the_cause_is_traced_down_the_bill():
    pump = {"name": "pump", "demand": [5, 5, 5, 5], "components": {"rotor": 1}}
    rotor = {"name": "rotor", "demand": [0] * 4, "components": {"steel": 2}, "resource": "lathe"}
    steel = {"name": "steel", "demand": [0] * 4, "lead_time": 1}
    result = ls.solve(ls.Plant([pump, rotor, steel], [ls.Resource("lathe", 8)]), allow_late=True)
    assert [(x.quantity, x.due, x.met, x.cause) for x in result.shortages] == [
        (5, "1", "2", "steel has a lead time of 1 period"),
        (2, "2", "3", "lathe has no time for more of rotor"),
    ]


def test_items_that_compete_are_weighed_by_their_mean_demand():
    """A period's demand of the small item takes less time, so it goes first."""
    items = [{"name": "large", "demand": [100, 0]}, {"name": "small", "demand": [10, 0]}]
    result = ls.solve(ls.Plant(items, [ls.Resource("line", 60)]), allow_late=True)
    assert rows(result) == [("large", "demand", 50, "1", "2")]


def test_what_no_later_date_can_mend_is_raised_by_just_enough():
    frame = {"name": "frame", "demand": [0, 7], "fixed_lot": [7, None], "components": {"tube": 2}}
    frame |= {"resource": "saw", "unit_time": 0.1, "setup_time": 0.2, "max_stock": 4}
    tube = {"name": "tube", "demand": [0, 0], "initial_stock": 3, "lead_time": 1}
    result = ls.solve(ls.Plant([frame, tube], [ls.Resource("saw", 0.3, 5, 0.1)]), allow_late=True)
    assert sorted(rows(result)) == [
        ("frame", "max_stock", 3, "1", "2"),
        ("saw", "capacity", 0.5, "1", None),
        ("tube", "component", 11, "1", None),
    ]
    assert result.cost == 0.5


def test_a_load_stands_against_the_stated_capacity_and_late_demand_names_its_resource():
    item = {"demand": [0, 0, 100], "fixed_lot": [40, 0, None], "resource": "press"}
    result = ls.solve(ls.Plant([item], [ls.Resource("press", 30)]), allow_late=True)
    assert result.resources[0].capacity.tolist() == [30, 30, 30]
    assert [(x.item, x.resource, x.kind, x.quantity) for x in result.shortages] == [
        (None, "press", "capacity", 10),
        ("1", "press", "demand", 30),
    ]


def test_a_component_is_used_up_rather_than_listed_as_too_much():
    pump = {"name": "pump", "demand": [0, 6], "holding_cost": 1, "components": {"seal": 1}}
    seal = {"name": "seal", "demand": [0, 0], "initial_stock": 6, "max_stock": 2}
    late = {"name": "late", "demand": [1, 0], "lead_time": 1}
    result = ls.solve(ls.Plant([pump, seal, late]), allow_late=True)
    assert (rows(result), result.cost) == ([("late", "demand", 1, "1", "2")], 4)


def test_thirds_as_a_spreadsheet_stores_them_leave_no_shortage_of_noise():
    third = 33.3333333333333
    item = ls.Instance([0, 0, 100, 9], fixed_lot=[third, third, third, 0])
    assert rows(ls.solve(item, allow_late=True)) == [(None, "demand", pytest.approx(9), "4", None)]


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"solver": "forward"}])
def test_a_solver_that_finds_no_plan_makes_nothing_late(options):
    """The DPs decline two lead times on one capacity."""
    item = ls.Instance(
        [0, 5], capacity=5, methods=[{"unit_cost": 3}, {"unit_cost": 2, "lead_time": 1}]
    )
    result = ls.solve(item, allow_late=True, **options)
    assert (result.cost, result.shortages) == (10, ())


def test_a_solver_of_your_own_gets_the_relaxed_problem_and_its_failure_is_not_hidden():
    def lot_for_lot(item):
        return item.demand

    result = ls.solve(ls.Instance([9, 1], capacity=5), lot_for_lot, allow_late=True)
    assert (result.status, result.plan.production.tolist()) == ("short", [[5, 5]])
    item = ls.Instance([1, 9], capacity=5)
    for options in ({"allow_late": True}, {"previous": ls.solve(item)}):
        assert "fails the audit" in ls.solve(item, lot_for_lot, **options).message


def test_a_components_own_limit_is_named():
    parent = {"name": "a", "demand": [10, 0], "components": {"c": 1}}
    plant = ls.Plant([parent, {"name": "c", "demand": [0, 0], "max_lot": 5}])
    assert ls.solve(plant, allow_late=True).shortages[0].cause == "c is held back by max_lot"


@pytest.mark.parametrize("first", ["a", "b"])
def test_the_same_item_stays_late_where_another_would_be_no_better(save, first):
    items = [{"name": name, "demand": [10, 0], "setup_cost": 1} for name in "ab"]
    last = save(f"item,start,quantity\n{first},1,10\n{'ab'.replace(first, '')},2,10\n")
    result = ls.solve(ls.Plant(items, [ls.Resource("line", 10)]), previous=last, allow_late=True)
    assert (result.status, result.is_least_late, result.changes) == ("short", True, ())


def test_a_plant_too_large_for_the_milp_is_late_only_within_its_lead_time(monkeypatch):
    monkeypatch.setitem(vars(PARAMS), "usual_work", 0.5)
    monkeypatch.setitem(vars(PARAMS), "milp_up_to", 0)
    plant = generate_plant("assembly", 12, 8, seed=1)
    extra = ls.Instance([3] * 8, name="new", lead_time=2, periods=plant.items[0].periods)
    result = ls.solve(plant.replace(items=[*plant.items, extra]), allow_late=True)
    assert [each[:3] for each in rows(result)] == [("new", "demand", 3)] * 2


def check_late(problem):
    result, usual = ls.solve(problem, allow_late=True), ls.solve(problem)
    assert result.cost is not None, result.message
    checked = problem_of(relaxed(result)).check(problem_of(problem).lots_from(result))
    assert checked.feasible
    assert checked.cost == result.cost
    assert all(each.quantity > 0 for each in result.shortages)
    if usual.cost is not None:
        assert (result.status, result.cost, relaxed(result)) == (usual.status, usual.cost, problem)
    elif usual.status == "infeasible":
        assert result.status == "short"
    return result


@given(st.booleans().flatmap(lambda x: instances(fields=ALL_FIELDS, timing=True, magnitudes=x)))
@settings(max_examples=80)
def test_every_item_gets_a_plan_that_passes_the_audit_and_is_late_only_if_it_must(compiled, item):
    check_late(item)


@given(plants(fields=EVERY_FIELD, max_items=3, max_periods=4))
@settings(max_examples=20)
def test_so_does_every_plant(plant):
    check_late(plant)


UNWEIGHED = ("fixed_lot", "max_stock", "serve_demand_first")


@given(
    instances(fields=ALL_FIELDS, without=UNWEIGHED)
    | plants(fields=EVERY_FIELD, without=UNWEIGHED, max_items=3, max_periods=4)
)
@settings(max_examples=40)
def test_the_lateness_is_the_least_that_a_milp_of_its_own_finds(problem):
    result = ls.solve(problem, allow_late=True)
    assert result.is_least_late is not False
    found = lateness_of(problem, relaxed(result))
    assert found == pytest.approx(least_lateness(problem), rel=1e-6, abs=1e-6)
