"""Plants from JSON, tables and workbooks, and their plan files."""

import csv
import json
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import lotsizing as ls
from lotsizing.model.plant import routes_of
from lotsizing.study.plant_generator import generate_plant
from tests.support.workbooks import book

pytestmark = pytest.mark.filterwarnings("ignore::lotsizing.InputWarning")

ROUTED = "item,week,demand,resource\na,1,5,press\na,2,6,press\nb,1,7,oven\nb,2,8,oven\n"
PLAIN = "item,week,demand\na,1,5\na,2,6\nb,1,7\nb,2,8\n"
DATED = "item,date,demand\na,2027-01-04,5\na,2027-01-12,6\nb,2027-01-05,7\n"
TWO = "resource,capacity\npress,10\noven,20\n"
BY_PERIOD = [ls.Resource("press", [10, 11], [3, 3]), ls.Resource("oven", [20, 21])]


@pytest.fixture
def read(save):
    def plant(resources, demand=ROUTED, **options):
        tables = {"resources": save(resources, "resources.csv")} if resources else None
        return ls.read_plant(save(demand), with_tables=tables, **options)

    return plant


def capacities(plant):
    return {resource.name: resource.capacity.tolist() for resource in plant.resources}


def routes(plant):
    return [item.to_dict().get("resource") for item in plant.items]


@pytest.mark.parametrize(
    "table",
    [
        "resource,week,capacity,overtime cost\npress,2,11,3\noven,1,20,\npress,1,10,3\noven,2,21,\n",
        "Machine;Week;Hours;OT rate\npress;1;10;3,0\npress;2;11;3\noven;1;20;\noven;2;21;\noven;3;9;\n",
        "work centre,overtime cost,W1,W2\npress,3,10,11\noven,,20,21\nTotal,,30,32\n",
        "resource,measure,1,2\npress,capacity,10,11\npress,overtime cost,3,3\noven,capacity,20,21\n",
    ],
)
def test_each_layout_gives_the_same_resources(read, table):
    plant = read(table)
    assert list(plant.resources) == BY_PERIOD
    assert routes(plant) == ["press", "oven"]


def test_a_calendar_of_days_is_summed_by_the_bucket(read):
    days = "".join(f"press,2027-01-{day:02},8\n" for day in (4, 5, 6, 7, 8, 11, 12))
    plant = read("resource,date,capacity\n" + days, DATED, bucket="week")
    assert capacities(plant) == {"press": [40, 16]}


def test_a_limit_of_no_overtime_needs_no_rate(read):
    plant = read("resource,capacity,overtime cost,max overtime\npress,10,2,3\noven,20,,0\n")
    assert [each.max_overtime.tolist() for each in plant.resources] == [[3, 3], [0, 0]]


@pytest.mark.parametrize(
    ("table", "demand", "words"),
    [
        ("resource,capacity\npress,10\n", ROUTED, "item b, resource: there is no resource 'oven'"),
        ("resource,capacity\npress,x\noven,1\n", ROUTED, "resources.csv, cell B2, capacity: 'x'"),
        ("resource,capacity\npress,1\noven,-1\n", ROUTED, "cell B3, capacity: must be 0 or more"),
        ("resource,capacity\npress,\noven,1\n", ROUTED, "cell B2, capacity: .* no capacity"),
        (TWO + "press,12\n", ROUTED, "cell A4, resource: the resource is repeated"),
        ("resource,week,capacity\npress,1,10\n", PLAIN, "'press' has none for 2"),
        ("resource,week,capacity\npress,1,1\npress,1,2\npress,2,2\n", PLAIN, "period twice"),
        ("resource,capacity,efficiency\npress,10,0.8\n", PLAIN, "--ignore efficiency"),
        ("resource,capacity,overtime\npress,10,2\n", PLAIN, "--column max_overtime=overtime"),
        ("resource,capacity,max overtime\npress,10,2\n", PLAIN, "needs an overtime_cost"),
        ("Machine,Hours,Shifts\npress,8,3\n", PLAIN, "--ignore Shifts"),
        ("resource,capacity,availability\npress,8,80%\n", PLAIN, "--ignore availability"),
        (
            "resource,measure,1,2\npress,capacity,8,8\npress,repairs,0,2\n",
            PLAIN,
            "--ignore repairs",
        ),
        ("capacity\n10\n", ROUTED, "one capacity, and the methods name press and oven"),
        (TWO, PLAIN, "no method names one"),
        (TWO, ROUTED.replace("resource", "cell"), "--column resource=cell"),
        (TWO, ROUTED.replace("2,6,press", "2,6,oven"), "item a, cell D3, resource: differs"),
        (TWO, ROUTED.replace("b,1,7", "b,1,x"), "item b, cell C4, demand"),
        (TWO, ROUTED.removesuffix("b,2,8,oven\n"), "same periods"),
        (None, PLAIN, "there are no resources"),
    ],
)
def test_a_fault_is_named_with_its_place(read, table, demand, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read(table, demand)


def test_a_shared_capacity_makes_a_plant_of_any_catalogue(read, save):
    assert capacities(read(None, PLAIN, shared_capacity=[9, 0])) == {"shared": [9, 0]}
    listed = save('[{"demand": [1], "resource": "press"}, {"demand": [2]}]', "items.json")
    assert capacities(ls.read_plant(listed, shared_capacity=5)) == {"shared": [5]}
    for demand in (ROUTED, ROUTED.replace("oven", ""), ROUTED.replace("resource", "Machine")):
        with pytest.warns(ls.InputWarning, match="on one resource, whichever they name"):
            plant = read(None, demand, shared_capacity=14)
        assert routes_of(plant).resource.tolist() == [0, 0]
    with pytest.raises(ls.InvalidInstance, match="these have some"):
        read(TWO, shared_capacity=5)


def timed(headings):
    return f"item,{headings},W1,W2\na,0.5,2,5,6\n"


@pytest.mark.parametrize(
    ("headings", "capacity", "expected"),
    [
        ("Hours per unit,Changeover hours", "Hours", (0.5, 2)),
        ("Unit time (h),Setup time (h)", "capacity (min)", (30, 120)),
        ("Minutes per unit,Setup hours", "capacity (h/week)", (0.5 / 60, 2)),
        ("Unit time (min),Setup time", "capacity", (0.5, 2)),
    ],
)
def test_times_are_read_in_the_capacitys_unit(read, save, headings, capacity, expected):
    (shared,) = read(f"resource,{capacity}\npress,99\n", timed(headings)).items
    own = ls.read(save(f"{headings},{capacity.replace('Hours', 'capacity')},demand\n0.5,2,99,5\n"))
    assert [(each.unit_time[0], each.setup_time[0]) for each in (shared, own)] == [expected] * 2


@pytest.mark.parametrize(
    ("headings", "capacity", "offered"),
    [
        ("Run time,setup time", "capacity", '--column "unit_time=Run time"'),
        ("Cycle time,setup time", "capacity", '--column "unit_time=Cycle time"'),
        ("unit time,Changeover", "capacity", "--column setup_time=Changeover"),
        ("Units per hour,setup time", "capacity", '--ignore "Units per hour"'),
        ("unit time (pcs/h),setup time", "capacity", '--ignore "unit time (pcs/h)"'),
        ("unit time (min),setup time (h)", "capacity", '--column "capacity (minutes)=capacity"'),
        ("unit time (h),setup time (h)", "capacity (shifts)", "in different units"),
    ],
)
def test_a_time_in_doubt_is_refused_with_an_option_that_works(
    read, read_as, headings, capacity, offered
):
    with pytest.raises(ls.InvalidInstance, match=re.escape(offered)) as caught:
        read(f"resource,{capacity}\npress,99\n", timed(headings))
    options = ["--with", "resources=resources.csv", *caught.value.faults[0].options]
    assert len(read_as("data.csv", options)) == 1


def test_a_time_is_no_doubt_without_a_capacity(save):
    assert ls.read(save(timed("Cycle time,Cleaning hours"))).demand.tolist() == [5, 6]


def test_a_sheet_of_capacities_is_not_passed_over(folder):
    def write(demand):
        book(Demand=csv.reader(demand.splitlines()), Capacity=csv.reader(TWO.splitlines()))

    write(ROUTED)
    with pytest.raises(ls.InvalidInstance, match=r"resources=data\.xlsx#Capacity.*--sheet Demand"):
        ls.read_many("data.xlsx")
    plant = ls.read_plant("data.xlsx", with_tables={"resources": "data.xlsx#Capacity"})
    assert capacities(plant) == {"press": [10, 10], "oven": [20, 20]}
    assert len(ls.read_many("data.xlsx", sheet="Demand")) == 2
    write(PLAIN)
    with pytest.warns(ls.InputWarning, match="'Capacity' looks like resources"):
        ls.read_many("data.xlsx")


def test_overrides_reach_methods_and_resources(read):
    overrides = {"resource": "oven", "press:capacity": 4, "overtime_cost": 2}
    plant = read(TWO, overrides=overrides)
    assert routes(plant) == ["oven", "oven"]
    assert [each.to_dict() for each in plant.resources] == [
        {"name": "press", "capacity": 4, "overtime_cost": 2},
        {"name": "oven", "capacity": 20, "overtime_cost": 2},
    ]
    with pytest.raises(ls.InvalidInstance, match="did you mean press"):
        read(TWO, overrides={"pres:capacity": 4})


def test_limits_that_limit_nothing_are_warned_of(read, save):
    with pytest.warns(ls.InputWarning, match="planned apart; --with resources=FILE"):
        assert len(ls.read_many(save(ROUTED))) == 2
    with pytest.warns(ls.InputWarning, match="own capacity of 2 items"):
        read(TWO, overrides={"capacity": 3})
    with pytest.warns(ls.InputWarning, match=r"1 item \(b\) can be made with no resource"):
        read(TWO, ROUTED.replace("oven", ""))


def test_sheets_and_frames_stand_for_files(read, folder):
    expected = read(TWO)
    book(Demand=csv.reader(ROUTED.splitlines()), Resources=csv.reader(TWO.splitlines()))
    assert ls.read_plant("data.xlsx") == expected
    frames = {"resources": pd.read_csv("resources.csv")}
    assert ls.read_plant(pd.read_csv("data.csv"), with_tables=frames) == expected
    assert len(ls.read_many("data.xlsx", ignore="resources")) == 2


@pytest.mark.parametrize("reader", [ls.read, ls.read_many])
def test_no_reader_drops_the_resources(reader, save):
    plant = ls.Plant([{"demand": [5]}], [ls.Resource("press", 9)])
    for name in ("plant.json", "plant.xlsx"):
        ls.write(plant, name)
        with pytest.raises(ls.InvalidInstance, match="use read_plant"):
            reader(name)
    with pytest.raises(ls.InvalidInstance, match="use read_plant"):
        reader(save(ROUTED), with_tables={"resources": save(TWO, "resources.csv")})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"items": [{"demand": [1]}], "resources": 5}', "resources: must be a list"),
        ('{"resources": [{"name": "a", "capacity": 1}], "items": []}', "items: must be a list"),
        ('{"resources": [{"name": "a", "capacity": 1, "capacity": 2}], "items": [{"demand": [1]}]}', "resource a, capacity: the key is repeated"),
        ('{"resources": [{"name": "a", "capacity": 1}], "items": [{"name": "b", "demand": [-1]}]}', "item b, demand, period 1"),
        ('{"format": 4, "resources": [{"name": "a", "capacity": 1}], "items": [{"demand": [1]}]}', "upgrade"),
        ('[{"resources": [], "items": []}, {"demand": [1]}]', "a file of its own"),
    ],
)  # fmt: skip
def test_faults_in_json(save, text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        ls.read_plant(save(text, "plant.json"))


def test_a_written_plant_reads_back(folder):
    def content(plant):
        """A table has one order of methods for all its items, and always has labels."""
        data = plant.to_dict()
        for item in data["items"]:
            item.pop("periods", None)
            item["methods"].sort(key=lambda method: method["name"])
        return data

    plant = generate_plant("lines", items=40, periods=13, seed=1).replace(description="=1+1")
    for name in ("plant.json", "plant.xlsx"):
        ls.write(plant, name)
    assert ls.read_plant("plant.json") == plant
    assert content(ls.read_plant("plant.xlsx")) == content(plant)
    with pytest.raises(ValueError, match=r"two tables.*\.xlsx or \.json"):
        ls.write(plant, "plant.csv")
    assert not Path("plant.csv").exists()


# Nothing is wanted in period 1, but holding costs more than overtime: 2 + 4 + 6 is made in period 2.
PLANT = ls.Plant(
    [
        {"name": "=a", "demand": [0, 4], "holding_cost": 9, "resource": "@press", "setup_time": 2},
        {
            "name": "007",
            "demand": [0, 6],
            "holding_cost": 9,
            "methods": [
                {"name": "overtime", "resource": "@press", "unit_cost": 1},
                {"name": "buy", "unit_cost": 20, "unit_time": 0, "lead_time": 1},
            ],
        },
    ],
    [ls.Resource("@press", 10, overtime_cost=3)],
)
LOTS = {"=a": [[0, 4]], "007": [[0, 6], [0, 0]]}


@pytest.fixture(scope="module")
def result():
    return ls.solve(PLANT, "milp")


def lots_in(name):
    return {item: lots.tolist() for item, lots in ls.read_plan(name, PLANT).items()}


@pytest.mark.filterwarnings("error::lotsizing.InputWarning")
@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx", ".json", ".jsonl"])
def test_a_written_plan_reads_back(folder, result, suffix):
    ls.write(result, f"plan{suffix}")
    assert lots_in(f"plan{suffix}") == LOTS
    assert ls.audit(PLANT, ls.read_plan(f"plan{suffix}", PLANT)).cost == 6 + 2 * 3


def test_plan_files_hold_each_resources_load(folder, result):
    loads = [["@press", "1", 10, 0, 0, 0], ["@press", "2", 10, 12, 2, pytest.approx(3)]]
    ls.write(result, "plan.xlsx")
    sheets = openpyxl.load_workbook("plan.xlsx")
    assert list(map(list, sheets["Load"].values))[1:] == loads
    assert (sheets["Plan"]["A2"].value, sheets["Plan"]["A2"].data_type) == ("=a", "s")
    ls.write(result, "plan.csv")
    table = pd.read_csv("plan.csv", dtype={"period": str})
    rows = table[table.item.isna()][["resource", "period", "capacity", "used", "overtime", "price"]]
    assert rows.to_numpy().tolist() == [["'@press", *load[1:]] for load in loads]
    assert (table.total_cost.sum(), table.item_cost.sum()) == (12, 6)


def test_a_planners_own_list_of_lots(save):
    with pytest.warns(ls.InputWarning, match=r"leaves out 1 item \(=a\)"):
        lots = lots_in(save("sku,period,overtime,buy\n7,1,1,5\n"))
    assert lots == {"=a": [[0, 0]], "007": [[1, 0], [5, 0]]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,period,production\n=a,1,4\nc,1,9\n", "the plant has no item 'c'"),
        ("item,period,production\n=a,1,4\n=a,1,4\n", "item =a, cell B3, period: .* repeated"),
        ("item,period,production\n=a,1,x\n", "item =a, cell C2, production: 'x'"),
        ("item,period,overtime,buy\n7,1,1,1\n07,2,1,1\n", "second plan"),
        ("item,period,production,item_cost\n=a,1,4,\n007,2,0,\n,2,4,\n", "cell A4, item: is blank"),
        ("item,period,production\n007,1,6\n", "item 007, .* no such method"),
        ("period,production\n1,4\n", "names no items"),
        ("item,W1,W2\n=a,1,4\n", "or by a period of the item"),
    ],
)
def test_faults_in_a_plan(save, text, words):
    with pytest.raises(ls.InvalidPlan, match=words):
        lots_in(save(text))


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_a_result_with_no_plan_is_not_read_as_an_empty_one(folder, suffix):
    ls.write(ls.PlantResult(status=ls.Status.UNKNOWN, plant=PLANT), f"plan{suffix}")
    assert "unknown" in Path(f"plan{suffix}").read_text()
    with pytest.raises(ls.InvalidPlan, match=r"no plan|no data"):
        lots_in(f"plan{suffix}")


def test_json_is_the_results_dict(folder, result):
    ls.write(result, "plan.json")
    assert json.loads(Path("plan.json").read_text()) == result.to_dict()
    with pytest.raises(TypeError, match="a file of its own"):
        ls.write([result], "plans.json")
