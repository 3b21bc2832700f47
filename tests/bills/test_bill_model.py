"""What a bill of materials and a routing may say, and the faults that they are refused for."""

import pickle

import pytest

import lotsizing as ls
from lotsizing.model import fields
from lotsizing.model.plant import bill_of, most_output_of

SAW = {"name": "saw", "capacity": 40}
TUBE = {"name": "tube", "demand": [0, 0]}


def frame(**changes):
    return {"name": "frame", "demand": [0, 10], "components": {"tube": 3}} | changes


def chain(levels):
    """Each item is made from the next."""
    items = [{"name": f"i{k}", "demand": [0, 0], "unit_cost": 1} for k in range(levels)]
    for k, item in enumerate(items[:-1]):
        item["components"] = {f"i{k + 1}": 1}
    items[0]["demand"] = [3, 4]
    return items


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([frame(components={"frame": 1})], "frame needs frame"),
        ([frame(), TUBE | {"components": {"frame": 1}}], "needs (tube|frame), which needs"),
        ([frame(components={"tub": 3}), TUBE], "frame, components: there is no item 'tub'.*tube"),
        ([frame(components={"tube": 0}), TUBE], "the quantity of tube"),
        ([frame(components={"tube": "three"}), TUBE], "the quantity of tube"),
        ([frame(components=["tube"]), TUBE], "must give each item's quantity"),
        ([frame(components={"tube": 1e100}), TUBE], "item tube: the bill asks for 1e"),
        ([frame(operations=[{"resource": "sew"}]), TUBE], "operation 1: there is no resource"),
        ([frame(operations=[{"unit_time": 2}]), TUBE], "operation 1, resource: is required"),
        ([frame(operations=[{"resource": "saw", "offset": 1}]), TUBE], "past the lead_time of 0"),
        ([frame(operations=[{"resource": "saw", "offset": -1}]), TUBE], "operation 1, offset"),
        ([frame(operations=[{"resource": "saw", "offset": 0.5}]), TUBE], "operation 1, offset"),
        ([frame(operations=[{"resource": "saw"}], unit_time=2), TUBE], "beside operations"),
    ],
)
def test_a_fault_is_named_with_its_items(items, message):
    with pytest.raises(ls.InvalidInstance, match=message):
        ls.Plant(items, [SAW])


def test_a_long_cycle_is_abridged():
    items = chain(40)
    items[-1]["components"] = {"i0": 1}
    with pytest.raises(ls.InvalidInstance, match=r"made from itself.* 31 more in turn"):
        ls.Plant(items)


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("MAX_LEVELS", "the bill has 2 levels, down to tube; the limit is 1"),
        ("MAX_PLANT_LINES", "1 line of the bill × 2 periods is past the limit of 1"),
        ("MAX_PLANT_OPERATIONS", "1 operation × 2 periods is past the limit of 1"),
    ],
)
def test_a_bill_has_limits(monkeypatch, limit, message):
    monkeypatch.setattr(fields, limit, 1)
    with pytest.raises(ls.InvalidInstance, match=message):
        ls.Plant([frame(operations=[{"resource": "saw"}]), TUBE], [SAW])


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({}, 3),
        ({"components": None, "operations": [{"resource": "saw", "setup_time": [1, 2]}]}, 3),
        ({"components": {}, "operations": []}, 2),
    ],
)
def test_format_3_is_written_only_where_it_is_used(changes, version):
    plant = ls.Plant([frame(**changes), TUBE], [SAW])
    assert plant.to_dict()["format"] == version
    assert ls.Plant.from_dict(plant.to_dict()) == plant == pickle.loads(pickle.dumps(plant))


def test_an_item_with_components_is_not_planned_alone():
    with pytest.raises(ls.InvalidInstance, match="planned in a Plant"):
        ls.solve(ls.Instance(**frame()))


def test_the_most_output_nets_stock_at_each_level_and_spares_a_least_lot():
    plant = ls.Plant(
        [frame(initial_stock=3, min_lot=5), TUBE | {"initial_stock": 6, "lot_multiple": 4}]
    )
    assert most_output_of(plant).tolist() == [7 + 5, 32]  # 3 × 12 − 6 = 30, in fours


def test_a_chain_of_500_levels_is_solved():
    plant = ls.Plant(chain(500)[::-1])
    assert bill_of(plant).level.tolist() == list(range(500))[::-1]
    result = ls.solve(plant, "milp")
    assert (result.status, result.cost) == ("optimal", 500 * 7)
