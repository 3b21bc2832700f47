"""What is printed, written and drawn of a plan with a bill. Its lots are given, not solved for."""

import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from matplotlib.figure import Figure

import lotsizing as ls
from lotsizing.cli.render import print_result
from lotsizing.model.problem import problem_of
from lotsizing.planning.rules import lot_for_lot
from tests.page.test_content import words

STOPS = [
    {"resource": "saw", "setup_time": 2},
    {"resource": "=welder", "unit_time": [9, 2, 2, 9], "setup_time": [9, 1, 1, 9], "offset": 1},
]
FRAME = {"name": "frame", "demand": [0, 0, 10, 4], "lead_time": 1, "components": {"tube": 3}}
TUBE = {"name": "tube", "demand": [5, 0, 1, 0], "initial_stock": 12, "receipts": [0, 3, 0, 0]}
TUBE |= {"setup_cost": 50, "holding_cost": 1}
CENTRES = [ls.Resource("saw", 40), ls.Resource("=welder", 12, overtime_cost=2)]
LOTS = {"frame": [[0, 10, 4, 0]], "tube": [[0, 35, 0, 0]]}


def result_of(plant):
    checked = problem_of(plant).check(np.concatenate(list(LOTS.values()), dtype=float))
    assert checked.feasible
    parts = {key: getattr(checked, key) for key in ("items", "resources", "cost", "cost_breakdown")}
    return ls.PlantResult(status=ls.Status.FEASIBLE, bound=0, plant=plant, **parts)


@pytest.fixture
def result(folder):
    return result_of(ls.Plant([FRAME | {"operations": STOPS}, TUBE], CENTRES))


@pytest.fixture
def unloaded(folder):
    return result_of(ls.Plant([FRAME, TUBE]))


def read_back(source, plant):
    return {name: lots.tolist() for name, lots in ls.read_plan(source, plant).items()}


def test_a_component_has_its_own_demand_and_its_parents(result):
    frame, tube = (item["plan"] for item in result.to_dict()["items"])
    assert (tube["demand"], tube["drawn"]) == ([5, 0, 1, 0], [0, 30, 12, 0])
    assert tube["gross_requirement"] == [5, 30, 13, 0]
    assert "drawn" not in frame
    assert result.items[0].plan.gross_requirement.tolist() == [0, 0, 10, 4]
    assert list(map(str.split, repr(result.items[1].plan).splitlines())) == [
        ["period", "demand", "drawn", "receipts", "production", "stock"],
        ["1", "5", "-", "-", "-", "7"],
        ["2", "0", "30", "3", "35", "15"],
        ["3", "1", "12", "-", "-", "2"],
        ["4", "0", "-", "-", "-", "2"],
    ]


@pytest.mark.parametrize("which", ["result", "unloaded"])
def test_the_gross_requirements_are_printed(request, capsys, which):
    print_result(request.getfixturevalue(which), whole=True)
    text = " ".join(capsys.readouterr().out.split())
    assert "period frame tube 1 - 5+0 2 - 0+30 3 10 1+12 4 4 - Lots" in text


def test_the_stock_in_a_plan_file_adds_up(result):
    ls.write(result, "plan.csv")
    rows = list(csv.DictReader(Path("plan.csv").read_text().splitlines()))
    for name, stock in (("frame", 0), ("tube", 12)):
        for row in (row for row in rows if row["item"] == name):
            assert int(row["gross_requirement"]) == int(row["demand"]) + int(row["drawn"])
            stock += int(row["arrivals"]) + int(row["receipts"]) - int(row["gross_requirement"])
            assert int(row["stock"]) == stock
    assert [row["used"] for row in rows[8:]] == ["0", "12", "6", "0", "0", "0", "21", "9"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("which", ["result", "unloaded"])
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json", "list.csv", "list.xlsx"])
def test_plans_and_orders_come_back(request, which, name):
    result = request.getfixturevalue(which)
    ls.write(ls.orders(result) if "list" in name else result, name)
    assert read_back(name, result.plant) == LOTS


def test_a_lot_on_two_resources_is_one_order(result, save):
    assert list(ls.orders(result)) == [
        ("frame", "production", "saw > =welder", "2", "3", 10),
        ("tube", "production", None, "2", "2", 35),
        ("frame", "production", "saw > =welder", "3", "4", 4),
    ]
    assert read_back(ls.orders(result).to_frame(), result.plant) == LOTS
    text = "item,resource,start,quantity\nframe,saw,2,10\nframe,=welder,3,4\ntube,,2,35\n"
    assert read_back(save(text), result.plant) == LOTS
    with pytest.raises(ls.InvalidPlan, match="no method of the item uses 'oven'"):
        ls.read_plan(save(text.replace("saw", "oven")), result.plant)


def test_each_operation_has_a_row_in_the_period_that_it_loads(result, unloaded):
    assert list(ls.operations(result)) == [
        ("frame", "production", "2", "saw", "2", 1, 10, 12),
        ("frame", "production", "2", "=welder", "3", 2, 10, 21),
        ("frame", "production", "3", "saw", "3", 1, 4, 6),
        ("frame", "production", "3", "=welder", "4", 2, 4, 9),
    ]
    assert ls.operations(result).to_frame()["time"].sum() == 48
    assert ls.operations(unloaded) == ()
    ls.write(ls.operations(result), "loads.xlsx")
    cell = openpyxl.load_workbook("loads.xlsx")["Operations"]["D3"]
    assert (cell.value, cell.data_type) == ("=welder", "s")
    with pytest.raises(ls.InvalidPlan, match="these are operations"):
        ls.read_plan("loads.xlsx", result.plant)


def test_the_command_writes_the_operations_of_any_plant(cli, save):
    hinge = {"name": "hinge", "demand": [20], "unit_time": 0.1, "setup_time": 0.1, "setup_cost": 1}
    save(json.dumps([hinge]), "a.json")
    options = "--shared-capacity", 9, "--solver", "milp"
    assert cli("solve", "a.json", *options, "--operations", "a.csv").exit_code == 0
    assert Path("a.csv").read_text().split()[1] == "hinge,production,1,shared,1,1,20,2.1"
    assert "is no plant" in cli("solve", "a.json", "--operations", "b.csv").output
    assert (
        "both name" in cli("solve", "a.json", "--orders", "a.csv", "--operations", "a.csv").output
    )


def test_a_load_plot_has_the_setups_in_the_periods_that_they_load(result):
    _, welder = ls.plot(result, Figure().subplots(2))
    running, setups, overtime = ([bar.get_height() for bar in x] for x in welder.containers)
    assert (running, setups, overtime) == ([0, 0, 11, 8], [0, 0, 1, 1], [0, 0, 9, 0])


def test_a_plant_with_no_resources_shows_its_items(unloaded):
    _, tube = ls.plot(unloaded, Figure().subplots(2))
    levels = [each.get_data().values.tolist() for each in tube.patches if hasattr(each, "get_data")]
    assert levels == [[5, 30, 13, 0], [5, 0, 1, 0]]
    assert ls.plot(unloaded, [Figure().subplots()])[0].get_title("left") == "tube"
    assert repr(unloaded).split()[-6:] == ["frame", "2", "0", "tube", "1", "76"]
    ls.write(unloaded, "plan.xlsx")
    assert openpyxl.load_workbook("plan.xlsx").sheetnames == ["Plan"]


def test_the_page_compares_with_lot_for_lot_on_every_level(unloaded):
    ls.write(unloaded, "plan.html")
    text = words(Path("plan.html"))
    # Tubes are bought twice, 20 and 13, and 7 of the opening stock are held for one period.
    assert "Making each period's need in one lot would cost 107" in text
    assert "Level Gross requirement Orders Cost tube 1 48 1 76 frame 0 14 2 0" in text
    assert "overtime" not in text


def test_lot_for_lot_buys_what_its_components_make_dearer():
    methods = [{"unit_cost": 1, "components": {"tube": 0.1}}, {"name": "buy", "unit_cost": 2}]
    for price, lots in ((5, [[3], [0], [0.3]]), (20, [[0], [3], [0]])):
        frame, tube = {"demand": [3], "methods": methods}, {"name": "tube", "demand": [0]}
        plant = ls.Plant([frame, tube | {"unit_cost": price}])
        assert lot_for_lot(problem_of(plant)).tolist() == lots
