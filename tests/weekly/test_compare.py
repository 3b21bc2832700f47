"""`compare`: other data, rules and given plans beside the best plan."""

import json

import numpy as np
import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.solvers.params import PARAMS
from lotsizing.study.plant_generator import generate_plant
from lotsizing.testing import plants

ITEM = ls.Instance([90, 120, 80, 70], setup_cost=500, holding_cost=2)
PUMP = {"name": "pump", "demand": [0, 4, 5, 6], "setup_cost": 10, "holding_cost": 2, "lead_time": 1}
SEAL = {"name": "seal", "demand": [0] * 4, "setup_cost": 3, "holding_cost": 0.1, "unit_time": 0}
SHOP = ls.Plant([PUMP | {"components": {"seal": 2}}, SEAL], [ls.Resource("bench", 9)])


def with_more_time(plant, factor):
    return plant.replace(
        resources=[x.replace(capacity=x.capacity * factor) for x in plant.resources]
    )


@pytest.mark.parametrize(
    ("rule", "cost", "closing", "overload"),
    [
        ("lot-for-lot", 3 * 13, 0, 0),
        ("cover=2", 10 + 10 + 10 + 3 + 3, 0, 0),
        ("Cover=9", 10 + 2 * (11 + 6) + 3, 0, 6),
        ("fixed-quantity=7", 30 + 2 * (3 + 5 + 6) + 9, 6, 0),
    ],
)
def test_a_rule_runs_through_the_bill_and_keeps_its_cost_beside_an_overload(
    rule, cost, closing, overload
):
    base, row = ls.compare(SHOP, {"today": rule})
    assert (row.cost, row.closing_stock, row.overload) == (cost, closing, overload)
    assert row.difference == row.least == row.most == pytest.approx(cost - base.cost)
    assert row.status == ("infeasible" if overload else "given")


def test_with_no_number_the_fixed_quantity_is_the_economic_one():
    """The root of 2 × 500 × 90 / 2 is 210 to two digits."""
    assert ls.compare(ITEM, {"eoq": "fixed-quantity"})[1].closing_stock == 2 * 210 - 360


def test_a_rule_fills_each_method_in_turn():
    item = ls.Instance(
        [100], methods=[{"unit_cost": 5, "max_lot": 50}, {"unit_cost": 1, "max_lot": 90}]
    )
    assert ls.compare(item, {"today": "lot-for-lot"})[1][1:3] == ("given", 90 + 50)


def test_a_rule_that_lacks_a_component_is_given_none():
    top = {"name": "top", "demand": [5, 5, 5], "components": {"c": 1}}
    plant = ls.Plant([top, {"name": "c", "demand": [0] * 3, "lead_time": 2}])
    row = ls.compare(plant, {"today": "lot-for-lot"})[1]
    assert (row.status, row.closing_stock) == ("infeasible", 0)
    assert row.remark.startswith("c, period 1: stock is 5 short")


def test_what_the_cost_leaves_out_is_shown_beside_it():
    item = ls.Instance([10] * 3, holding_cost=1, initial_stock=50, capacity=0)
    rows = ls.compare(item, {x: item.replace(safety_stock=int(x)) for x in ("20", "25")})
    assert [(x.safety_stock_holding, x.stock_short) for x in rows] == [(0, 0), (60, 0), (70, 5)]
    assert "add it before you compare" in repr(rows)


def test_what_is_short_is_counted_once_in_each_period():
    waits = ls.Instance([10, 0, 0, 0], lead_time=2, backlog_cost=1)
    assert ls.compare(waits, {})[0].late == 20
    assert (
        ls.compare(waits.replace(demand=[0, 0, 0], safety_stock=[1, 9, 0]), {})[0].stock_short == 10
    )


def test_who_goes_late_is_named_for_data_and_for_a_plan():
    slow = SHOP.replace(items=[SHOP.items[0], SHOP.items[1].replace(lead_time=1)])
    _, data, plan = ls.compare(SHOP, {"slow": slow, "plan": [[0, 9, 6, 0], [0, 18, 12, 0]]})
    assert [(x.status, x.late, x.late_items) for x in (data, plan)] == [("short", 4, ("pump",))] * 2


@given(plants(max_items=3, max_periods=4))
@settings(max_examples=8)
def test_on_small_plants_the_difference_is_that_of_the_two_optima(plant):
    other = with_more_time(plant, 2)
    optima, (base, row) = (
        [ls.solve(x, "milp").cost for x in (plant, other)],
        ls.compare(plant, {"more": other}),
    )
    if None not in optima:
        assert (
            row.least
            == row.most
            == row.difference
            == pytest.approx(optima[1] - optima[0], abs=1e-7)
        )
    assert row.difference <= 0 or row.status == "short" or base.status == "short"


@pytest.mark.parametrize("family", ["lines", "assembly"])
def test_on_a_large_plant_the_range_holds_longer_runs_and_more_time_is_never_dearer(
    family, monkeypatch
):
    monkeypatch.setitem(vars(PARAMS), "milp_up_to", 0)
    monkeypatch.setitem(vars(PARAMS), "usual_work", 0.1)
    plant = generate_plant(family, 15, 12, seed=2)
    scenarios = {"much": with_more_time(plant, 1.3), "a little": with_more_time(plant, 1.000001)}
    _, much, little = ls.compare(plant, scenarios)
    assert max(much.difference, little.difference) <= 0
    monkeypatch.setitem(vars(PARAMS), "usual_work", 0.3)
    longer = ls.solve(scenarios["much"], seed=5).cost - ls.solve(plant, seed=5).cost
    assert much.least < longer < much.most


@pytest.mark.parametrize(
    ("scenario", "words"),
    [("eoq", "there is no rule"), ("cover=0", "above 0"), (ITEM.replace(demand=[1]), "same items")],
)
def test_a_scenario_that_cannot_be_compared_is_refused(scenario, words):
    with pytest.raises(ValueError, match=words):
        ls.compare(ITEM, {"x": scenario})


def test_the_command_takes_changes_rules_and_orders_and_writes_each_form(cli, save, folder):
    save("item,1,2\n<b>,10,10\npin,5,5\n")
    save("item,start,quantity\n<b>,2,20\npin,1,10\n", "ours.csv")
    costs = ["compare", "data.csv", "--set", "setup_cost=30", "--set", "holding_cost=1"]
    scenarios = ["--vs", "pin:demand*=2; setup_cost=8", "--vs", "lot-for-lot", "ours.csv"]
    rows = json.loads(cli(*costs, *scenarios, "--json", "-o", "a.html").stdout)["scenarios"]
    assert [(x["cost"], x["difference"], x["orders_changed"]) for x in rows] == [
        (75, 0, 0),
        (32, -43, 3),
        (120, 45, 4),
        (65, -10, 1),
    ]
    assert "late: &lt;b&gt;" in (folder / "a.html").read_text()
    assert "ours.csv: late: <b>." in cli(*costs, *scenarios, "-o", "a.json").stdout
    assert json.loads((folder / "a.json").read_text())["scenarios"] == rows
    assert "is no scenario" in cli(*costs, "--vs", "saturday").stderr
    assert "changes nothing" in cli(*costs, "--vs", "capacity+=8").stderr


@pytest.mark.parametrize(("order", "late"), [("--day-first", 0), ("--month-first", 25 * 5)])
def test_a_list_of_orders_is_read_with_the_options_for_dates(cli, save, order, late):
    """The 5 are due on 8 February, and 2 August is 25 weeks after that."""
    weeks = np.datetime64("2027-02-08") + 7 * np.arange(26)
    save("item,date,demand\n" + "".join(f"pin,{x},{5 * (x == weeks[0])}\n" for x in weeks))
    orders = save("item,start,quantity\npin,08/02/2027,5\n", "ours.csv")
    run = cli("compare", "data.csv", "--vs", orders, order, "--json")
    assert json.loads(run.stdout)["scenarios"][1]["late"] == late
