"""Reading and writing plants with bills, and drawing them at random."""

import json
import warnings
from pathlib import Path

import hypothesis
import pytest

import lotsizing as ls
from lotsizing.model.plant import bill_of, is_multilevel
from lotsizing.testing import FIELDS, fuzz, plants

FRAME = {"name": "frame", "demand": [0, 0, 10], "setup_cost": 30, "components": {"tube": 3}}
TUBE = {"name": "tube", "demand": [0, 0, 0], "unit_cost": 2}
STOPS = [{"resource": "saw", "unit_time": [1, 2, 3]}, {"resource": "oven", "offset": 1}]
ROUTED = FRAME | {"lead_time": 1, "operations": STOPS}
CENTRES = [{"name": "saw", "capacity": 40}, {"name": "oven", "capacity": 12}]


def lines(*items):
    return "\n".join(map(json.dumps, items))


def said(run):
    return " ".join(run.output.split())


@pytest.mark.parametrize("name", ["plant.json", "plant.jsonl"])
@pytest.mark.parametrize(
    ("items", "resources", "number"),
    [
        ([ROUTED, TUBE], CENTRES, 3),
        ([ROUTED | {"components": None}], CENTRES, 3),
        ([FRAME, TUBE], [], 3),
        ([TUBE], [], 3),
        ([TUBE | {"components": {}, "operations": []}], CENTRES[:1], 2),
    ],
)
def test_a_plant_comes_back_in_the_oldest_format(folder, name, items, resources, number):
    plant = ls.Plant(items, resources)
    ls.write(plant, name)
    assert json.loads(Path(name).read_text())["format"] == number
    assert ls.read_plant(name) == plant
    result = ls.PlantResult(status=ls.Status.UNKNOWN, plant=plant)
    report = ls.Report(verdict=ls.Verdict.INCONCLUSIVE, message="", results=(result,))
    assert result.to_dict()["format"] == report.to_dict()["format"] == number
    found = ls.audit(plant, [[0, 0, 0]] * len(items), time_limit=1e-9)
    assert found.to_dict()["format"] == number


@pytest.mark.parametrize(
    "text", [lines(FRAME, TUBE), json.dumps([FRAME, TUBE]), json.dumps({"items": [FRAME, TUBE]})]
)
def test_items_with_components_are_a_plant_however_they_are_listed(save, cli, text):
    assert ls.read_plant(save(text, "a.json")) == ls.Plant([FRAME, TUBE])
    for read in (ls.read, ls.read_many):
        with pytest.raises(ls.InvalidInstance, match=r"this is a plant.*use read_plant"):
            read("a.json")
    assert "this is a plant" in said(cli("tables", "a.json"))


def test_no_item_with_components_is_solved_alone(save, cli):
    with pytest.raises(ls.InvalidInstance, match="planned in a Plant"):
        list(ls.solve_many(ls.Plant([FRAME, TUBE]).items))
    assert "there is no item 'tube'" in said(cli("solve", save(json.dumps(FRAME), "a.json")))


def test_options_keep_the_bill(save):
    save(lines(ROUTED, TUBE), "a.jsonl")
    table = save("resource,capacity\nsaw,40\noven,12\n")
    plant = ls.read_plant("a.jsonl", with_tables={"resources": table}, overrides={"min_lot": 4})
    assert plant == ls.Plant([ROUTED | {"min_lot": 4}, TUBE | {"min_lot": 4}], CENTRES)
    shared = ls.read_plant(save(lines(FRAME, TUBE), "b.jsonl"), shared_capacity=50)
    assert shared == ls.Plant([FRAME, TUBE], [ls.Resource("shared", 50)])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (lines(ROUTED, TUBE), [], "operation 1: there is no resource 'saw'"),
        (lines(ROUTED, TUBE), ["--shared-capacity", 9], "the operations of frame"),
        (lines(ROUTED, TUBE), ["--set", "unit_time=2"], "cannot stand beside operations"),
        (lines(FRAME, TUBE), ["--set", "overtime_cost=2"], "a resource, and there are none"),
        (lines(FRAME, TUBE), ["--set", "components=none"], "only JSON can give components"),
        (lines(FRAME, TUBE).replace('"tube": 3', '"tube": 3, "tube": 1'), [], "tube: the key is"),
        (lines(ROUTED, TUBE).replace('t": 1', 't": 1, "offset": 0'), [], "2, offset: the key is"),
    ],
)
def test_what_would_change_a_bill_unseen_is_refused(save, cli, text, options, words):
    run = cli("solve", save(text, "a.jsonl"), *options)
    assert run.exit_code == 2
    assert words in said(run)


def warnings_of(save, items, resources=()):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ls.read_plant(save(json.dumps({"items": items, "resources": resources}), "a.json"))
    return " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("fields", "matters"),
    [
        ({"demand": [4, 0, 0]}, True),
        ({"initial_backlog": 4}, True),
        ({"demand": [0, 4, 4]}, False),
        ({"demand": [4, 0, 0], "backlog_periods": 1}, False),
        ({"demand": [4, 0, 0], "backlog_cost": None}, False),
    ],
)
def test_a_component_that_could_wait_longer_is_warned_of(save, fields, matters):
    waits = {"backlog_cost": 1, "backlog_periods": 2}
    told = warnings_of(save, [FRAME | waits | {"demand": [1, 1, 1]}, TUBE | waits | fields])
    assert ("1 component (tube) waits one period at most" in told) == matters
    assert "frame" not in told


def test_only_what_is_made_needs_a_resource(save):
    assert warnings_of(save, [FRAME, TUBE]) == warnings_of(save, [ROUTED, TUBE], CENTRES) == ""
    told = warnings_of(save, [ROUTED, TUBE | {"setup_time": 1}, FRAME | {"name": "rack"}], CENTRES)
    assert "2 items (tube and rack) can be made with no resource" in told
    assert "(frame) is not used" in warnings_of(save, [ROUTED | {"capacity": 5}, TUBE], CENTRES)


def test_inspect_shows_the_bill(cli):
    text = said(cli("inspect", "instances/barrows.json"))
    assert "cart production wheel 2 frame production tube 3" in text
    assert "1 frame, tray and wheel 3 2 2 tube and sheet 2 0 a bill of 7 lines on 3 levels" in text
    assert "press 2 40 - - bench 3 50 6 15" in text


def drawn(strategy, count):
    found = []
    hypothesis.settings(max_examples=count)(hypothesis.given(strategy)(lambda x: found.append(x)))()
    return found


def test_bills_are_drawn_only_on_request():
    assert not any(is_multilevel(x) or not x.resources for x in drawn(plants(timing=True), 30))
    items = [item for x in drawn(plants(fields=[*FIELDS, "components"]), 30) for item in x.items]
    methods = [method for item in items for method in item.methods]
    assert any(method.components for method in methods)
    assert not any(method.operations or method.lead_time for method in methods)


def test_random_bills_have_every_feature():
    seen = set()
    for plant in drawn(plants(fields=["components", "operations"]), 120):
        bill = bill_of(plant)
        pairs = set(zip(bill.parent.tolist(), bill.component.tolist(), strict=True))
        stops = [method.operations for item in plant.items for method in item.methods]
        limits = [plant.items[i].max_stock for i in bill.component]
        features = {
            "no resources": pairs and not plant.resources,
            "three levels": bill.level.max() > 1,
            "shared": len(pairs) > len({component for _, component in pairs}),
            "not stored": any(most is not None and not most.any() for most in limits),
            "other components": any(
                len({tuple(m.components) for m in item.methods} - {()}) > 1 for item in plant.items
            ),
            "offset": any(x.offset for each in stops for x in each),
            "twice on one": any(len({x.resource for x in each}) < len(each) for each in stops),
        }
        seen |= {name for name, is_there in features.items() if is_there}
    assert seen == set(features)


def test_a_solver_that_ignores_the_bill_fails_on_two_items():
    def own_demand(plant):
        return {item.name: item.demand for item in plant.items}

    strategy = plants(fields=["components", "holding_cost"], max_methods=1, max_periods=2)
    outcome = fuzz(own_demand, strategy.filter(lambda plant: not plant.resources), examples=100)
    parent, component = outcome.instance.items
    assert parent.components == {component.name: 1}
    assert parent.demand.sum() == 1
