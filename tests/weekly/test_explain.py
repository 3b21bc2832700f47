"""`explain`: what a lot is for, what sets its size, and what moving it costs."""

import json

import numpy as np
import pytest

import lotsizing as ls
from tests.support.plants import random_bill

NONE = [0] * 4
PUMP = {"name": "pump", "demand": [0, 0, 4, 6], "lead_time": 1, "components": {"rotor": 2}}
FAN = {"name": "fan", "demand": [0, 0, 0, 5], "components": {"shaft": 1}}
ROTOR = {"name": "rotor", "demand": NONE, "components": {"shaft": 3}, "initial_stock": 2}
SHAFT = {"name": "shaft", "demand": [0, 1, 0, 0], "safety_stock": 2}


def test_a_lot_is_traced_up_the_bill_to_the_demand_that_it_serves():
    """One of the first four pumps has its rotors from stock, and so takes none of these shafts."""
    plan = [[0, 10, 0, 0], [0, 0, 0, 5], [18, 0, 0, 0], [70, 0, 0, 0]]
    lot = ls.explain(ls.audit(ls.Plant([PUMP, FAN, ROTOR, SHAFT]), plan), "shaft", 1)
    assert list(map(tuple, lot.serves)) == [
        ("shaft", "demand", "2", None, None, 1, 1),
        ("pump", "demand", "3", None, "rotor", 3, 18),
        ("pump", "demand", "4", None, "rotor", 6, 36),
        ("fan", "demand", "4", None, None, 5, 5),
        ("shaft", "safety stock", None, None, None, 2, 2),
        ("shaft", "surplus", None, None, None, 8, 8),
    ]
    assert lot.limits == ("is 8 more than the need up to period 4",)


def served(lot):
    return [(x.kind, x.period, x.met, x.quantity) for x in lot.serves]


def test_demand_that_was_moved_is_shown_where_it_is_due():
    result = ls.solve(ls.Instance([10] * 3, lead_time=1, holding_cost=1), allow_late=True)
    assert served(ls.explain(result, None, 1)) == [
        ("demand", "1", "2", 10),
        ("demand", "2", None, 10),
    ]


def test_a_rise_of_the_safety_stock_and_an_ending_stock_are_needs():
    item = ls.Instance([10, 0, 10], safety_stock=[0, 20, 20], ending_stock=23)
    audit = ls.audit(item, [10, 20, 13])
    assert served(ls.explain(audit, None, 2)) == [("safety stock", None, None, 20)]
    assert served(ls.explain(audit, None, 3))[1:] == [("ending stock", None, None, 3)]


def test_a_list_that_breaks_a_limit_is_explained_as_it_is():
    pump = PUMP | {"components": {"seal": 1}}
    audit = ls.audit(
        ls.Plant([pump, {"name": "seal", "demand": NONE}]), [[0, 4, 0, 3], [7, 0, 0, 0]]
    )
    lot = ls.explain(audit, "pump", 2)
    assert lot.limits == ("is 6 less than the need up to period 4",)
    assert "The plan breaks pump" in repr(lot)
    assert served(ls.explain(audit, "seal", 1))[-1][::3] == (
        "a lot that arrives after the last period",
        3,
    )


def test_demand_that_has_waited_is_served_first():
    item = ls.Instance([5, 5], backlog_cost=1, initial_backlog=2)
    lot = ls.explain(ls.audit(item, [3, 9]), None, 2)
    assert [(x.period, x.quantity) for x in lot.serves] == [("1", 4), ("2", 5)]


@pytest.mark.parametrize(
    ("fields", "resource", "words"),
    [
        ({"min_lot": 30}, [99], "is the min_lot"),
        ({"min_lot": 50, "lot_multiple": 20}, [99], "is the min_lot"),
        ({"max_lot": 15, "unit_cost": [0, 9]}, [99], "is the max_lot"),
        ({"lot_multiple": 8}, [99], "is the need up to period 2, rounded up to a multiple of 8"),
        ({"max_stock": 3, "unit_cost": [0, 9]}, [99], "fills the max_stock in 1"),
        ({"unit_cost": [0, 9]}, [14], "fills press in 1"),
        ({"unit_cost": [0, 9]}, [14, 1, 2], "fills press in 1, with its overtime"),
        ({"unit_cost": [0, 9]}, [14, 99], "fills press in 1, up to where overtime begins"),
        ({"fixed_lot": [25, None]}, [99], "is a firm or a frozen order"),
    ],
)
def test_the_limit_that_sets_its_size_is_named(fields, resource, words):
    item = ls.Instance([10, 10], name="a", setup_cost=50, holding_cost=1, **fields)
    result = ls.solve(ls.Plant([item], [ls.Resource("press", *resource)]), "milp")
    assert ls.explain(result, "a", 1).limits[0] == words


@pytest.mark.parametrize("seed", [2, 6, 7, 10])
def test_every_move_has_the_audits_cost_and_the_whole_lot_is_accounted_for(seed):
    result = ls.solve(random_bill(seed), "milp", gap=0.5, allow_late=True)
    plant, orders = result.plant, ls.orders(result)
    assert orders
    for order in orders[:8]:
        lot = ls.explain(result, order.item, order.start, order.method)
        assert sum(x.quantity for x in lot.serves) == pytest.approx(order.quantity)
        for move in lot.moves:
            lots = {x.name: np.array(x.plan.production) for x in result.items}
            item = next(x for x in plant.items if x.name == order.item)
            row = lots[order.item][item.method_labels.index(order.method)]
            row[int(move.start) - 1] += order.quantity
            row[int(order.start) - 1] = 0
            audit = ls.audit(plant, lots)
            assert move.cost == pytest.approx(audit.cost, rel=1e-12)
            assert move.difference == pytest.approx(audit.cost - result.cost, abs=1e-9)
            assert len(move.violations) == len(audit.violations)


def test_the_command_explains_a_new_plan_or_a_list_of_orders(cli, save):
    save("item,W1,W2,W3\n007,10,10,10\npin,5,5,5\n")
    save("item,start,quantity\n7,W1,10\n7,W2,20\n", "ours.csv")
    command = ["explain", "data.csv", "--set", "setup_cost=50", "--set", "holding_cost=1"]
    assert "007: 30 in W1" in cli(*command, "007", "w1").stdout
    listed = json.loads(cli(*command, "007", "W2", "--orders", "ours.csv", "--json").stdout)
    assert [(x["move"], x["difference"], len(x["violations"])) for x in listed["moves"]] == [
        ("later", -10, 1),
        ("merged", -30, 0),
    ]
    assert "its lots start in W1" in cli(*command, "007", "W2").stderr
    assert "did you mean pin" in cli(*command, "pim", "W2").stderr
    mistyped = save("item,start,quantity\npin,W1,5\npim,W2,10\n", "typo.csv")
    assert "has no item 'pim'" in cli(*command, "pin", "W1", "--orders", mistyped).stderr
    assert cli(*command, "pin", "W1", "--set", "capacity=1").exit_code == 1
