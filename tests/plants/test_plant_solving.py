"""A plant's solvers, against optima that were worked out directly."""

import math

import highspy
import pytest

import lotsizing as ls
from lotsizing.solvers.decomposition.data import ProblemData
from lotsizing.solvers.protocol import Run
from lotsizing.study.plant_generator import generate_plant
from tests.support.plants import press_shop


@pytest.fixture(params=["auto", "milp", "decomposition"])
def solver(request):
    return request.param


def lots(result):
    return [item.plan.production.tolist() for item in result.items]


def test_items_take_turns_on_a_shared_line(solver):
    result = ls.solve(press_shop(100), solver)
    assert (result.status, result.cost) == ("optimal", 240 + 180)
    assert lots(result) == [[[40, 80, 0]], [[40, 0, 70]]]
    assert result.resources[0].used.tolist() == [95, 90, 75]


def test_with_room_for_all_each_item_has_its_own_optimum_and_time_is_worth_nothing(solver):
    result = ls.solve(press_shop(175), solver)
    assert (result.status, result.cost) == ("optimal", 220 + 180)
    assert not result.resources[0].price.any()


@pytest.mark.parametrize(
    ("overtime", "cost", "hours"),
    [((0.1,), 400 + 0.1 * 45, [45, 0, 0]), ((0.1, 30), 420, [0, 0, 0]), ((1,), 420, [0, 0, 0])],
)
def test_overtime_is_bought_where_it_pays_and_is_allowed(solver, overtime, cost, hours):
    result = ls.solve(press_shop(100, *overtime), solver)
    assert (result.cost, result.resources[0].overtime.tolist()) == (cost, hours)
    assert result.cost_breakdown.overtime == overtime[0] * sum(hours)


def test_the_price_of_a_full_line_is_what_one_more_unit_of_time_saves(solver):
    def item(bought):
        methods = [{"resource": "line", "unit_time": 2}, {"unit_cost": bought}]
        return {"demand": [10], "methods": methods}

    result = ls.solve(ls.Plant([item(9), item(5)], [ls.Resource("line", 30)]), solver)
    assert (result.status, result.cost) == ("optimal", 5 * 5)
    assert result.resources[0].price == pytest.approx([5 / 2])


def test_time_is_taken_when_a_lot_starts_and_not_when_it_arrives(solver):
    items = [{"demand": [0, 10], "lead_time": 1}, {"demand": [0, 10], "holding_cost": 1}]
    result = ls.solve(ls.Plant(items, [ls.Resource("line", [14, 6])]), solver)
    assert (result.cost, lots(result)) == (4, [[[10, 0]], [[4, 6]]])


def test_a_method_with_no_resource_keeps_its_items_own_capacity(solver):
    methods = [{"resource": "line"}, {"unit_cost": 1}, {"unit_cost": 7, "unit_time": 0}]
    item = {"demand": [20], "capacity": 6, "methods": methods}
    result = ls.solve(ls.Plant([item], [ls.Resource("line", 9)]), solver)
    assert (result.status, result.cost, lots(result)) == ("optimal", 6 + 35, [[[9], [6], [5]]])


@pytest.mark.parametrize("minute", [0.0166666666666667, 1 / 60])
def test_480_minutes_fit_8_hours(solver, minute):
    item = {"demand": [0, 240], "unit_time": minute, "holding_cost": 1, "setup_cost": 1000}
    result = ls.solve(ls.Plant([item, item], [ls.Resource("line", 8)]), solver)
    assert (result.status, result.cost) == ("optimal", 2000)


def test_a_line_that_is_truly_a_little_short_is_not_taken_to_fit(solver):
    item = {"demand": [0, 240], "holding_cost": 1, "setup_cost": 1000}
    result = ls.solve(ls.Plant([item, item], [ls.Resource("line", 479.9999)]), solver)
    assert result.cost == 2240


def test_a_plant_with_no_plan_names_the_resource_the_periods_and_the_time(solver):
    items = [
        {"demand": [5, 20, 1], "resource": "press"},
        {"demand": [5, 9, 1], "resource": "press"},
    ]
    items += [{"demand": [3, 3, 3], "resource": "oven", "periods": ["Jan", "Feb", "Mar"]}]
    resources = [ls.Resource("oven", 3), ls.Resource("press", 12, 5, 2)]
    result = ls.solve(ls.Plant(items, resources), solver)
    assert (result.status, result.items) == ("infeasible", ())
    assert (
        f"press is {39 - 28} short of time from period 1 (Jan) to period 2 (Feb)" in result.message
    )
    assert "oven" not in result.message


def test_an_item_with_no_plan_of_its_own_is_named(solver):
    result = ls.solve(press_shop(1000, lead_time=1), solver)
    assert result.status == "infeasible"
    assert result.message.startswith("hinge has no plan, whatever time the resources have")


def test_finding_no_plan_is_not_called_infeasible():
    # Three whole lots of 6 need 18 of the 20, but no period holds two, and prices cannot show that.
    items = [{"demand": [0, 6], "min_lot": 6}] * 3
    plant = ls.Plant(items, [ls.Resource("line", 10)])
    found = ls.solve(plant, "decomposition")
    assert found.status == "unknown"
    assert "one may exist" in found.message
    assert "give line an overtime_cost" in found.message
    assert "line is 2 short of time" in ls.solve(plant).message


@pytest.mark.parametrize(("family", "items"), [("one-line", 30), ("lines", 150)])
def test_a_larger_plant_stops_at_the_gap_that_was_asked_for(family, items):
    plant, lines = generate_plant(family, items, 12, seed=1), []
    result = ls.solve(plant, "decomposition", gap=0.03, progress=lines.append)
    assert result.status == "feasible"
    assert 0 < result.gap <= 0.03
    assert "within the gap of 3%" in result.message
    assert "bound" in lines[-1]
    assert ls.audit(plant, result).cost == result.cost
    assert ls.verify(plant, against=["backward"], gap=0.03).verdict == "agree"


def test_a_time_limit_of_nothing_gives_no_answer(solver):
    result = ls.solve(generate_plant("lines", 20, 12, seed=1), solver, time_limit=0)
    assert result.status == "unknown"
    assert "time limit of 0 s" in result.message


def test_ctrl_c_keeps_the_best_plan(solver):
    def press_once_there_is_a_plan(line):
        if "no plan yet" not in line:
            raise KeyboardInterrupt

    plant = generate_plant("one-line", 10, 20, seed=1)
    result = ls.solve(plant, solver, math.inf, progress=press_once_there_is_a_plan)
    assert (result.status, result.message) == ("feasible", "stopped by Ctrl-C")
    assert result.interrupted
    assert ls.audit(plant, result).feasible


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_another_solver_gets_the_same_optimum_from_the_export(tmp_path, suffix):
    path = str(tmp_path / f"plant.{suffix}")
    ls.export(press_shop(100, 0.1), path)
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(404.5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solver": "forward"}, "forward cannot solve a plant"),
        ({"gap": 5}, "gap is a share from 0 up to 1"),
        ({"seed": -1}, "seed must be a whole number"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        ls.solve(press_shop(100), **arguments)


@pytest.mark.parametrize("residue", [0.1 + 0.2 - 0.3, 1e-12])
def test_the_residue_of_a_formula_in_one_demand_does_not_stop_the_search(residue):
    plant = press_shop(100)
    other = {"name": "pin", "demand": [1, residue, 0], "setup_cost": 7, "unit_time": 0}
    result = ls.solve(plant.replace(items=[*plant.items, other]), "decomposition")
    assert result.cost == pytest.approx(420 + 7, rel=1e-9)


def test_lines_that_share_no_item_keep_their_best_parts_apart():
    one = press_shop(80, 3)  # its optimum is 495
    items = [
        item.replace(name=f"{item.name} {k}", resource=f"press {k}")
        for k in range(20)
        for item in one.items
    ]
    plant = ls.Plant(items, [ls.Resource(f"press {k}", 80, 3) for k in range(20)])
    assert ProblemData(plant, Run()).item_part.tolist() == [2 * (i // 2) for i in range(40)]
    assert ls.solve(plant, "decomposition", gap=0.0405).cost == 20 * 495
