"""The families of plants with bills."""

import hashlib
import json

import numpy as np
import pytest

from lotsizing.model.plant import bill_of, most_output_of
from lotsizing.study import bill_generator
from lotsizing.study.plant_generator import BILL_FAMILIES, generate_plant


def with_reference_plan(monkeypatch, *arguments):
    drawn, to_dict = [], bill_generator.BillPlant.to_dict
    monkeypatch.setattr(
        bill_generator.BillPlant, "to_dict", lambda self: drawn.append(self) or to_dict(self)
    )
    return generate_plant(*arguments), drawn[0].lots


@pytest.mark.parametrize("family", BILL_FAMILIES)
@pytest.mark.parametrize(
    ("items", "periods"), [(1, 3), (2, 1), (2, 9), (5, 2), (7, 12), (20, 30), (150, 52)]
)
def test_the_reference_plan_keeps_every_rule(monkeypatch, family, items, periods):
    plant, plan = with_reference_plan(monkeypatch, family, items, periods, items + periods)
    taken = {item.name: item.demand.copy() for item in plant.items}
    loads = {resource.name: np.zeros(periods) for resource in plant.resources}
    for item, lots, most in zip(plant.items, plan, most_output_of(plant), strict=True):
        method = item.methods[0]
        for name, quantity in method.components.items():
            taken[name] += quantity * lots
        for each in method.operations or [method] * bool(method.resource):
            time = each.unit_time * lots + each.setup_time * (lots > 0)
            loads[each.resource] += np.roll(time, getattr(each, "offset", 0))
        assert not lots[max(periods - method.lead_time, 0) :].any()
        assert (lots >= method.min_lot)[lots > 0].all()
        assert not item.lot_multiple or not (lots % item.lot_multiple).any()
        assert not method.components or lots.sum() <= most
        flow = np.roll(lots, method.lead_time) - taken[item.name]
        assert (item.initial_stock + flow.cumsum() >= item.safety_stock).all()
    for resource in plant.resources:
        if resource.overtime_cost is None:
            assert (loads[resource.name] <= resource.capacity + 1e-9).all()
        assert resource.max_overtime is None


@pytest.mark.parametrize("family", BILL_FAMILIES)
def test_an_item_costs_more_to_hold_than_its_components(family):
    items = {item.name: item for item in generate_plant(family, 100, 4, seed=2).items}
    for item in items.values():
        components = item.methods[0].components.items()
        assert item.holding_cost[0] > sum(x * items[name].holding_cost[0] for name, x in components)


def test_assembly_converges_on_a_few_end_items():
    plant = generate_plant("assembly", 100, 12, seed=1)
    bill = bill_of(plant)
    assert np.bincount(bill.level).tolist() == [5, 12, 20, 28, 35]
    parts = [item for item in plant.items if not item.components]
    assert len(parts) == 35
    assert all(item.lead_time for item in parts)
    assert any(item.lot_multiple for item in parts)
    assert any(item.min_lot.any() for item in parts)
    assert np.bincount(bill.component)[-35:].max() > 2
    assert any(each.offset for item in plant.items for each in item.operations)
    assert all(resource.overtime_cost is not None for resource in plant.resources)


def test_process_spreads_from_a_few_intermediates():
    plant = generate_plant("process", 100, 12, seed=1)
    assert np.bincount(bill_of(plant).level).tolist() == [70, 14, 6, 10]
    assert {m.name for item in plant.items for m in item.methods} == {None, "make", "other", "buy"}
    assert any(item.backlog_cost is not None for item in plant.items)
    assert any(item.safety_deficit_cost is not None for item in plant.items)
    assert {resource.overtime_cost is None for resource in plant.resources} == {True, False}


@pytest.mark.parametrize(
    ("family", "digest"), [("assembly", "e3d30e0575cf"), ("process", "9505f82d3b72")]
)
def test_a_seed_gives_the_same_plant_everywhere(family, digest):
    text = json.dumps(generate_plant(family, 90, 20, seed=1).to_dict())
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest
