"""A plant past a limit is refused before it is built, and one just within it is read."""

import json
import re

import pandas as pd
import pytest

import lotsizing as ls
from lotsizing.model import fields, instance
from lotsizing.study import plant_generator
from tests.support.workbooks import book

pytestmark = pytest.mark.filterwarnings("ignore::lotsizing.InputWarning")

WIDE = "item,1,2,3\na,5,5,5\nb,5,5,5\n"
PRESS = [{"name": "press", "capacity": 9}]
TWO_METHODS = "method,unit cost\nx,1\ny,2\n"
ITEMS = [{"demand": [5, 5, 5], "methods": [{}, {}]}, {"demand": [5, 5, 5], "resource": "press"}]

# Two items over three periods: the demand, the joined tables, other options, and all the methods.
LAYOUTS = {
    "no methods": (WIDE, {}, {}, 2),
    "methods for all": (WIDE, {"methods": TWO_METHODS}, {}, 4),
    "methods by item": (
        WIDE,
        {"methods": "item,method,unit cost\na,x,1\na,y,1\nb,z,\nc,x,1\n"},
        {},
        3,
    ),
    "methods by part of a key": (
        "sku,site,1,2,3\na,north,5,5,5\na,south,5,5,5\n",
        {"methods": "sku,method,unit cost\na,x,1\na,y,1\n"},
        {"columns": {"item": ["sku", "site"]}},
        4,
    ),
    "columns of methods": (
        "item,x:unit cost,x:setup cost,y:unit cost,z:resource,1,2,3\n"
        "a,1,1,,press,5,5,5\nb,,,,,5,5,5\n",
        {},
        {},
        3,
    ),
    "one method in two tables": (
        "item,X:setup cost,z:unit cost,1,2,3\na,1,1,5,5,5\nb,1,,5,5,5\n",
        {"items": "item,w:unit cost\na,\nb,1\n", "methods": TWO_METHODS},
        {},
        6,
    ),
    "measures": (
        "item,measure,1,2,3\na,demand,5,5,5\na,x:unit cost,1,1,1\na,y:unit cost,1,1,1\n"
        "b,demand,5,5,5\nb,x:unit cost,1,1,1\nb,y:unit cost,,,\n",
        {},
        {},
        3,
    ),
    "measures with no periods": (
        "item,measure,value\n" + "a,demand,5\nb,demand,5\na,x:unit cost,1\na,y:unit cost,1\n" * 3,
        {},
        {"columns": {"demand": "value"}},
        3,
    ),
    "no periods": ("item,demand\n" + "a,5\nb,5\n" * 3, {"methods": TWO_METHODS}, {}, 4),
    "labels with no order": (
        "item,period,demand\n"
        + "".join(f"{i},{t},5\n" for i in "ab" for t in ("red", "tan", "sky")),
        {"methods": TWO_METHODS},
        {},
        4,
    ),
    "items across": (
        "week,a,b\n1,5,5\n2,5,5\n3,5,5\n",
        {"methods": TWO_METHODS},
        {"items_across": True},
        4,
    ),
    "buckets": (
        "item,date,demand\na,2027-01-04,5\nb,2027-01-19,5\n",
        {"methods": TWO_METHODS},
        {"bucket": "week"},
        4,
    ),
    "demand set for a table": (
        "item,demand\na,5\nb,5\n",
        {},
        {"overrides": {"demand": [5, 5, 5]}},
        2,
    ),
    "JSON": (json.dumps(ITEMS), {}, {}, 3),
    "demand set for JSON": ('[{"demand": [5]}, {}]', {}, {"overrides": {"demand": [5, 5, 5]}}, 2),
}


@pytest.fixture
def refused(monkeypatch):
    """Checks that an action is refused with these words, and builds no item or resource first."""

    def check(words, action):
        with monkeypatch.context() as patch:
            patch.setattr(instance, "validate", lambda _: pytest.fail("an item was built"))
            patch.setattr(ls.Resource, "__post_init__", lambda _: pytest.fail("a resource was"))
            with pytest.raises(ls.InvalidInstance, match=re.escape(words)):
                action()

    return check


@pytest.fixture
def reading(save):
    def prepare(demand, tables, **options):
        tables = {kind: save(text, f"{kind}.csv") for kind, text in tables.items()}
        name = save(demand, "data.json" if demand[0] in "[{" else "data.csv")
        return lambda: ls.read_plant(name, with_tables=tables, **options)

    return prepare


@pytest.mark.parametrize(("demand", "tables", "options", "methods"), LAYOUTS.values(), ids=LAYOUTS)
def test_each_layout_is_counted_exactly(
    monkeypatch, reading, refused, demand, tables, options, methods
):
    read = reading(demand, tables, shared_capacity=9, **options)
    monkeypatch.setattr(fields, "MAX_PLANT_LOTS", 3 * methods)
    assert sum(item.n_methods * item.n_periods for item in read().items) == 3 * methods
    monkeypatch.setattr(fields, "MAX_PLANT_LOTS", 3 * methods - 1)
    refused(f"2 items × 3 periods is past the limit of {3 * methods - 1} for a plant", read)


@pytest.mark.parametrize("demand", [WIDE, json.dumps(ITEMS)], ids=["table", "JSON"])
@pytest.mark.parametrize(
    "table",
    [
        "resource,capacity\npress,9\noven,9\n",
        "resource,1,2,3\npress,9,9,9\noven,9,9,9\n",
        "resource,period,capacity\n" + "".join(f"press,{t},9\noven,{t},9\n" for t in "123"),
    ],
    ids=["plain", "across", "long"],
)
def test_resources_are_counted_exactly(monkeypatch, reading, refused, demand, table):
    read = reading(demand, {"resources": table}, overrides={"resource": "press"})
    monkeypatch.setattr(fields, "MAX_PLANT_LIMITS", 6)
    assert len(read().resources) == 2
    monkeypatch.setattr(fields, "MAX_PLANT_LIMITS", 5)
    refused("2 resources × 3 periods is past the limit of 5 for a plant", read)


def test_a_shared_capacity_is_one_resource(reading, refused):
    read = reading("demand\n" + "5\n" * 20_001, {}, shared_capacity=9)
    refused("1 resource × 20,001 periods is past the limit of 20,000", read)


def test_an_item_past_its_own_limit_is_named(reading, refused):
    methods = "item,method,unit cost\na,x,1\n" + "".join(f"b,m{j},1\n" for j in range(101))
    read = reading(WIDE, {"methods": methods}, shared_capacity=9)
    refused("item b, methods: has 101 methods; the limit is 100", read)


def test_workbooks_and_frames_are_counted(monkeypatch, refused, folder):
    demand = [["item", 1, 2, 3], ["a", 5, 5, 5], ["b", 5, 5, 5]]
    methods = [["method", "unit cost"], ["x", 1], ["y", 2]]
    book(demand=demand, methods=methods, resources=[["resource", "capacity"], ["press", 9]])
    frame, joined = (pd.DataFrame(rows[1:], columns=rows[0]) for rows in (demand, methods))
    monkeypatch.setattr(fields, "MAX_PLANT_LOTS", 11)
    words = "4 methods of 2 items × 3 periods is past the limit"
    refused(words, lambda: ls.read_plant("data.xlsx"))
    refused(words, lambda: ls.read_plant(frame, with_tables={"methods": joined}, shared_capacity=9))


def test_a_plant_in_python_is_counted(refused):
    item = {"demand": [5] * 365, "methods": [{}] * 100}
    unnamed = ls.Instance(**item)  # which a plant builds again, to name it
    words = "300,000 methods of 3,000 items × 365 periods is past the limit of 5,000,000"
    refused(words, lambda: ls.Plant([item] * 3000, PRESS))
    refused(words, lambda: ls.Plant(iter([unnamed] * 3000), PRESS))
    refused(
        words, lambda: ls.Plant([{"demand": [5], "methods": [{}] * 100}, *[item] * 2999], PRESS)
    )
    refused(
        "20,000 resources × 365 periods is past the limit of 20,000",
        lambda: ls.Plant.from_dict({"items": [item], "resources": PRESS * 20_000}),
    )


@pytest.mark.parametrize(
    "command", [["inspect"], ["solve"], ["verify"], ["audit", "plan.csv"], ["export", "-o", "a.lp"]]
)
def test_each_command_names_the_limit(cli, save, monkeypatch, command):
    plant = {"items": [{"demand": [5] * 365}], "resources": PRESS * 55}
    save("period,production\n1,5\n", "plan.csv")
    monkeypatch.setattr(instance, "validate", lambda _: pytest.fail("an item was built"))
    run = cli(command[0], save(json.dumps(plant), "plant.json"), *command[1:])
    assert run.exit_code == 2
    assert "55 resources × 365 periods is past the limit of 20,000" in " ".join(run.output.split())


@pytest.mark.parametrize(
    ("family", "items", "periods", "words"),
    [
        ("one-line", 30_000, 365, "30,000 items × 365 periods is past the limit of 5,000,000"),
        ("lines", 5000, 365, "15,000 methods of 5,000 items × 365 periods is past the limit"),
        ("lines", 20, 10_001, "2 resources × 10,001 periods is past the limit of 20,000"),
        ("lines", 20, 0, "must be 1 or more"),
    ],
)
def test_a_plant_that_may_be_too_large_is_not_drawn(monkeypatch, family, items, periods, words):
    monkeypatch.setattr(plant_generator, "Draws", lambda *_: pytest.fail("numbers were drawn"))
    with pytest.raises(ValueError, match=words):
        plant_generator.generate_plant(family, items, periods, 0)


def test_unknown_resources_among_many_are_not_each_compared_with_all(monkeypatch):
    compared, slips = [], fields._slips
    monkeypatch.setattr(fields, "_slips", lambda *pair: compared.append(pair) or slips(*pair))
    resources = [{"name": f"line{k}", "capacity": 9} for k in range(1000)]
    names = ["lien999", *(f"oven {k}" for k in range(300))]
    with pytest.raises(ls.InvalidInstance) as caught:
        ls.Plant([{"demand": [5], "resource": name} for name in names], resources)
    first, second, *_, last = map(str, caught.value.faults)
    assert first.endswith("no resource 'lien999'; did you mean line999?")
    assert second.endswith("line8, line9 and 990 more")
    assert last.startswith("item 301, resource: there is no resource 'oven 299'")
    assert len(compared) < len(names) * len(resources) / 2


def test_setting_an_unknown_resource_lists_only_a_few(reading):
    table = "resource,capacity\n" + "".join(f"line{k},9\n" for k in range(1000))
    with pytest.raises(ls.InvalidInstance, match=r"line9 and 990 more$"):
        reading(WIDE, {"resources": table}, overrides={"oven:capacity": 5})()
