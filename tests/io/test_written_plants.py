"""A plant with a bill and routings is written as a workbook that reads back."""

import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.testing import plants

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::lotsizing.InputWarning"),
]

STEPS = [
    {"resource": "saw", "unit_time": [0.1, 0.2], "setup_time": 2},
    {"resource": "Total", "unit_time": 1 / 3, "offset": 1},
]
MAKE = {
    "name": "buy",
    "lead_time": 1,
    "components": {"Average": 1.125, "0042": 2},
    "operations": STEPS,
}
ITEMS = [
    ls.Instance([0, 5], name="Total", methods=[MAKE, {"name": "stock", "unit_cost": 9}]),
    ls.Instance([0, 0], name="Average", components={"0042": 0.3}),
    ls.Instance([1, 0], name="0042"),
]


def read_back(plant):
    ls.write(plant, "plant.xlsx")
    return ls.read_plant("plant.xlsx")


def named(plant):
    """With the names that a table gives to periods and methods that have none."""
    items = [item.to_dict() | {"periods": list(item.period_labels)} for item in plant.items]
    for data, item in zip(items, plant.items, strict=True):
        for method, label in zip(data.get("methods", ()), item.method_labels, strict=False):
            method["name"] = label
    return plant.replace(items=items)


@pytest.mark.parametrize(
    "plant",
    [
        ls.Plant(ITEMS, [ls.Resource("saw", 9), ls.Resource("Total", [8, 0])], name="north"),
        ls.Plant(ITEMS[1:], name="no resources"),
        ls.Plant(ITEMS[2:]),
        ls.Plant([ITEMS[2].replace(periods=["Jan", "Total"])], [ls.Resource("saw", [8, 9])]),
    ],
)
def test_a_plant_reads_back_whatever_its_names(plant):
    assert read_back(plant) == named(plant)


@settings(max_examples=25)
@given(plant=plants(fields=["components", "operations"]))
def test_any_plant_reads_back(plant):
    assert read_back(plant) == named(plant)


def test_a_workbook_reads_back_as_it_was_read():
    plant = ls.read_plant("instances/joinery.xlsx", bucket="week", holding_rate=0.25)
    assert read_back(plant) == plant


@pytest.mark.parametrize("name", ["items.csv", "items.xlsx"])
def test_items_named_like_sums_read_back(name):
    items = [ls.Instance([1, 2], name=x, periods=["Jan", "Total"]) for x in ("Total", "Average")]
    ls.write(items, name)
    assert ls.read_many(name) == items


@pytest.mark.parametrize(
    ("content", "name"), [(ITEMS, "a.xlsx"), (ITEMS[1], "a.csv"), (ls.Plant(ITEMS[1:]), "a.csv")]
)
def test_what_a_table_cannot_hold_is_refused_and_the_file_is_kept(save, folder, content, name):
    with pytest.raises(ValueError, match=r"\.json"):
        ls.write(content, save("old", name))
    assert (folder / name).read_text() == "old"
