import csv
import os

import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.cli import main
from lotsizing.study.generator import FAMILIES
from lotsizing.study.plant_generator import SINGLE_LEVEL_FAMILIES
from lotsizing.testing import instances

SUFFIXES = [".csv", ".tsv", ".xlsx", ".json", ".jsonl"]
NAMES = ["=1+1", "+a", "-a", "@a", "0042", "#N/A", "'=x", 'a,"b"\nc', "螺栓"]

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("error::lotsizing.InputWarning", "ignore:.*backlog_periods has no"),
]


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=40)
@given(instance=instances(timing=True))
def test_instances_and_plans_come_back_as_written(suffix, instance):
    methods = [
        method.to_dict() | {"name": f"line {j}"} for j, method in enumerate(instance.methods)
    ]
    instance = instance.replace(periods=instance.period_labels, methods=methods)
    ls.write(instance, f"item{suffix}")
    assert ls.read(f"item{suffix}") == instance
    result = ls.solve(instance)
    if result.plan:
        ls.write(result, f"plan{suffix}")
        assert ls.audit(instance, ls.read_plan(f"plan{suffix}", instance)).excess == 0


def labelled(instance, name):
    """The instance with the names and the labels that a table would give it."""
    if instance.n_methods > 1:
        pairs = zip(instance.methods, instance.method_labels, strict=True)
        instance = instance.replace(methods=[x.to_dict() | {"name": label} for x, label in pairs])
    return instance.replace(name=name, periods=instance.period_labels)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@settings(max_examples=25)
@given(drawn=st.lists(instances(timing=True), min_size=2, max_size=3))
def test_items_with_other_fields_and_horizons_come_back(suffix, drawn):
    items = [labelled(each, f"item {k}") for k, each in enumerate(drawn)]
    ls.write(items, f"items{suffix}")
    assert ls.read_many(f"items{suffix}") == items


@pytest.mark.parametrize("own", [{}, {"setup_cost": 5, "max_lot": 9}])
def test_a_lone_method_comes_back_beside_named_ones(own):
    methods = [{"name": "make", "setup_cost": 7}, {"name": "buy"}]
    items = [
        labelled(ls.Instance([1, 2], **own), "bolt"),
        labelled(ls.Instance([3, 4], methods=methods), "nut"),
    ]
    ls.write(items, "items.csv")
    assert ls.read_many("items.csv") == items


@pytest.mark.parametrize(
    "labels",
    ["W1 W3 W4", "W51 W52 W1", "3 1 2", "1 2 later", "Overdue W1 W2", "1/2/27 2/1/27 3/3/27"],
)
def test_labels_that_would_be_reordered_or_questioned_come_back(labels):
    item = ls.Instance([1, 2, 3], periods=labels.split(), holding_cost=[4, 5, 6])
    ls.write(item, "item.csv")
    assert ls.read("item.csv") == item


def test_only_what_the_reader_needs_is_added(folder):
    items = [
        ls.Instance([1, 2], name="bolt", capacity=9, holding_cost=1),
        ls.Instance([3, 4], name="nut"),
    ]
    ls.write(items, "items.csv")
    assert (folder / "items.csv").read_text().split("\n")[:-1] == [
        "item,period,demand,capacity,holding_cost",
        "bolt,1,1,9,1",
        "bolt,2,2,9,1",
        "nut,1,3,not set,0",
        "nut,2,4,,0",
    ]


def test_positions_order_the_rows_and_must_all_be_there(save):
    head = "period,period_position,demand\n"
    item = ls.read(save(head + "W1,2,5\nW9,1,6\n"))
    assert (item.periods, item.demand.tolist()) == (("W9", "W1"), [6, 5])
    with pytest.raises(ls.InvalidInstance, match=r"cell B3, .* --ignore period_position"):
        ls.read(save(head + "W1,2,5\nW9,,6\n"))
    with pytest.raises(ls.InvalidInstance, match=r"cell A3, .* W1 is repeated"):
        ls.read(save(head + "W1,1,5\nW1,2,6\n"))


def test_not_set_may_be_typed_in_any_case(save):
    items = ls.read_many(save("item,capacity,W1,W2\nbolt,9,1,2\nnut, Not\xa0set,3,4\n"))
    assert [item.capacity is None for item in items] == [False, True]


def test_a_demand_cannot_be_left_not_set(save):
    with pytest.raises(ls.InvalidInstance, match="cell B2, demand: 'not set' is not a number"):
        ls.read(save("period,demand\n1,not set\n2,5\n"))


@pytest.mark.parametrize("suffix", [".xlsx", ".json"])
@pytest.mark.parametrize("labels", ["W1 W2", "W52 W1"])
def test_a_plant_its_plan_and_its_orders_come_back(suffix, labels):
    methods = [
        {"name": "make", "resource": "oven"},
        {"name": "buy", "unit_time": 0, "unit_cost": 3},
    ]
    periods = labels.split()
    plant = ls.Plant(
        [
            ls.Instance([1, 2], name="bolt", periods=periods, resource="press", setup_cost=2),
            ls.Instance([3, 4], name="nut", periods=periods, max_stock=4, methods=methods),
        ],
        [ls.Resource("press", 9, overtime_cost=2), ls.Resource("oven", [2, 9])],
    )
    ls.write(plant, f"plant{suffix}")
    assert ls.read_plant(f"plant{suffix}").to_dict() == plant.to_dict()
    result = ls.solve(plant, solver="milp")
    lots = {item.name: item.plan.production.tolist() for item in result.items}
    for content, name in ((result, f"plan{suffix}"), (ls.orders(result), "orders.csv")):
        ls.write(content, name)
        assert {key: x.tolist() for key, x in ls.read_plan(name, plant).items()} == lots


@pytest.mark.parametrize("family", [*FAMILIES, *SINGLE_LEVEL_FAMILIES])
def test_what_is_generated_comes_back(family):
    found = []
    for name in ("made.json", "made.xlsx"):
        arguments = ["generate", "--family", family, "--items", "6", "-o", name]
        assert CliRunner().invoke(main, arguments).exit_code == 0
        items = ls.read_plant(name).items if family in SINGLE_LEVEL_FAMILIES else ls.read_many(name)
        found.append([labelled(item, item.name) for item in items])
    assert found[0] == found[1]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_plans_of_items_with_no_names_come_back_by_position(suffix):
    items = [ls.Instance([1]), ls.Instance([2])]
    ls.write(items, f"items{suffix}")
    ls.write([ls.solve(item) for item in items], f"plans{suffix}")
    read = [ls.read_plan(f"plans{suffix}", item) for item in ls.read_many(f"items{suffix}")]
    assert [lots.tolist() for lots in read] == [[[1]], [[2]]]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_names_come_back(suffix):
    items = [
        ls.Instance(name=name, periods=[name], demand=[k + 1.125], methods=[{"name": name}])
        for k, name in enumerate(NAMES)
    ]
    ls.write(items, f"items{suffix}")
    assert ls.read_many(f"items{suffix}") == items
    ls.write(ls.solve_many(items, jobs=1), f"plans{suffix}")
    assert [ls.read_plan(f"plans{suffix}", item).tolist() for item in items] == [
        [[k + 1.125]] for k in range(len(NAMES))
    ]


def test_no_text_can_run_as_a_formula():
    result = ls.solve(
        ls.Instance(name="=1+1", periods=["@x"], demand=[1], methods=[{"name": "-m\x07"}])
    )
    ls.write(result, "plan.xlsx")
    ls.write(result, "plan.csv")
    sheet = openpyxl.load_workbook("plan.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")
    with open("plan.csv", newline="") as file:
        header, row = csv.reader(file)
    assert (header[3], *row[:2]) == ("'-m\x07:production", "'=1+1", "'@x")


@pytest.mark.parametrize("step", ["os.fsync", "lotsizing.io.files.sheets._listed"])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(paper, save, monkeypatch, step):
    save("old", "plan.csv")
    before = sorted(os.listdir())

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(step, fail)
    with pytest.raises(OSError, match="No space"):
        ls.write(ls.solve(paper), "plan.csv")
    assert sorted(os.listdir()) == before
    with open("plan.csv") as file:
        assert file.read() == "old"


@pytest.mark.parametrize(("name", "start"), [("nut", b"item,"), ("螺母", b"\xef\xbb\xbfitem,")])
def test_a_byte_order_mark_is_written_if_any_item_needs_it(folder, name, start):
    items = [ls.Instance(name=each, periods=["1"], demand=[1]) for each in ("bolt", name, "pin")]
    ls.write(items, "items.csv")
    assert (folder / "items.csv").read_bytes().startswith(start)
    assert ls.read_many("items.csv") == items


ITEM = ls.Instance(periods=["Jan", "Feb", "Mar"], demand=[1, 2, 3])


@pytest.mark.parametrize(
    "text",
    [
        "production\n3\n0\n3\n",
        "3\n0\n3\n",
        "3,0,3\n",
        "[3, 0, 3]",
        "period,lot\nＪａｎ,3\nfeb,0\nMar\xa0,3\n",
        "Month;Lot\nMar;3,0\nJan;3\nFeb;\n",
        "period,Jan,Feb,Mar\nproduction,3,-,3\n",
    ],
)
def test_a_plan_from_elsewhere_is_read(save, text):
    assert ls.read_plan(save(text, "plan.txt"), ITEM).tolist() == [[3, 0, 3]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("period,lot\nJan,3\nMar,3\n", "leaves out 1 period"),
        ("period,lot\n2,0\n1,3\n3,3\n", "matched in order"),
    ],
)
def test_a_plan_with_other_periods_gets_a_warning(save, text, words):
    with pytest.warns(ls.InputWarning, match=words):
        assert ls.read_plan(save(text), ITEM).tolist() == [[3, 0, 3]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("period,lot\nJan,3\nFeb,x\nMar,3\n", "cell B3, lot: 'x' is not a number"),
        ("period,lot\nJan,3\nApr,0\nMar,3\n", "cell A3, period: the instance has no period 'Apr'"),
        ("period,lot\nJan,3\nJan,0\nMar,3\n", "Jan is repeated"),
        ("lot\n3\n3\n", "2 periods, not 3"),
        ("production,B:production\n3,0\n0,1\n3,0\n", "no such method"),
        ("item,lot\na,1\nb,2\n", "no plan for"),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(save, text, words):
    with pytest.raises(ls.InvalidPlan, match=words):
        ls.read_plan(save(text), ITEM)


def test_a_bare_list_of_lots_follows_the_rules_for_decimal_marks(save):
    assert ls.read_plan(save("1.200\n0\n3\n"), ITEM, decimal="comma").tolist() == [[1200, 0, 3]]
    assert ls.read_plan(save("1,200;0,5;3\n"), ITEM).tolist() == [[1.2, 0.5, 3]]
    with pytest.raises(ls.InvalidPlan, match="--decimal"):
        ls.read_plan(save("1,200;0;3\n"), ITEM)
