"""What a plant accepts, and what it refuses."""

import pickle

import pytest

import lotsizing as ls
from lotsizing.model import fields
from tests.support.plants import press_shop

ITEM = {"name": "hinge", "demand": [5, 9]}
PRESS = {"name": "press", "capacity": 15}


def test_a_plant_comes_back_from_its_dict_and_from_a_pickle():
    plant = press_shop([80, 90, 70], 3, 20).replace(name="shop")
    assert plant.to_dict()["format"] == 2
    assert ls.Plant.from_dict(plant.to_dict()) == plant == pickle.loads(pickle.dumps(plant))
    assert plant != press_shop([80, 90, 70], 3, 21).replace(name="shop")


@pytest.mark.parametrize(
    ("items", "resources", "message"),
    [
        ([], [PRESS], "items: must be a list of one or more items"),
        ([ITEM], "press", "resources: must be a list of resources"),
        ([ITEM, ITEM], [PRESS], "2 items are named 'hinge'"),
        ([ITEM], [PRESS, PRESS], "2 resources are named 'press'"),
        ([ITEM, {"demand": [1, -1]}], [PRESS], "item 2, demand, period 2: must be 0 or more"),
        ([ITEM, {"demand": [1]}], [PRESS], "item 2, demand: has 1 period, but item hinge has 2"),
        ([ITEM | {"resource": "pres"}], [PRESS], "no resource 'pres'; did you mean press"),
        ([ITEM], [PRESS, PRESS | {"name": "oven"}], "no method names one of them"),
        ([ITEM], [PRESS | {"max_overtime": 4}], "resource press, max_overtime"),
        ([ITEM], [PRESS | {"capacity": [1, 2, 3]}], "resource press, capacity"),
        ([ITEM], [{"name": "press"}], "resource press, capacity"),
        ([ITEM], [PRESS | {"overtime": 3}], "resource press, overtime: unknown field"),
    ],
)
def test_a_fault_is_named_with_its_place(items, resources, message):
    with pytest.raises(ls.InvalidInstance, match=message):
        ls.Plant.from_dict({"items": items, "resources": resources})


def test_items_with_other_period_labels_are_refused():
    items = [ITEM | {"periods": ["Jan", "Feb"]}, {"demand": [1, 2], "periods": ["Feb", "Mar"]}]
    with pytest.raises(ls.InvalidInstance, match=r"\(Feb to Mar\), but item hinge has 2 periods"):
        ls.Plant(items, [PRESS])


def test_a_plant_past_the_stated_size_is_refused():
    horizon = 1000
    count = fields.MAX_PLANT_LIMITS // horizon + 1
    resources = [ls.Resource(f"line {k}", 1) for k in range(count)]
    with pytest.raises(ls.InvalidInstance, match="past the limit of"):
        ls.Plant([{"demand": [1] * horizon, "resource": "line 0"}], resources)
