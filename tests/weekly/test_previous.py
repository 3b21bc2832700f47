"""`previous`, `freeze` and `change_cost`: a plan that keeps still."""

import json
import warnings

import numpy as np
import pytest

import lotsizing as ls
from lotsizing.solvers.params import PARAMS
from lotsizing.study.plant_generator import generate_plant

WEEKS = ["2027-03-01", "2027-03-08", "2027-03-15", "2027-03-22"]
HINGE = ls.Instance([20] * 4, name="hinge", periods=WEEKS, setup_cost=100, holding_cost=1)


def listing(*lots, weeks=WEEKS):
    rows = [f"hinge,{week},{lot}\n" for week, lot in zip(weeks, lots, strict=False) if lot]
    return "item,start,quantity\n" + "".join(rows)


def lots_of(result):
    return result.plan.production[0].tolist()


def changed(result):
    return [
        (x.change, x.previous_start, x.start, x.previous_quantity, x.quantity)
        for x in result.changes
    ]


def test_an_order_is_cancelled_only_where_that_saves_the_change_cost(save, solver):
    """One lot costs 220 and two cost 240. To cancel one resizes the other: two changes."""
    previous = save(listing(40, 0, 40))
    kept = ls.solve(HINGE, solver, previous=previous, change_cost=21)
    assert (kept.status, kept.cost, kept.bound, kept.changes) == ("feasible", 240, 220, ())
    assert kept.message == "to keep to the previous orders costs 20 more"
    best = ls.solve(HINGE, solver, previous=previous, change_cost=9)
    assert (best.status, best.cost) == ("optimal", 220)
    assert changed(best) == [
        ("resized", *WEEKS[:1] * 2, 40, 80),
        ("cancelled", *WEEKS[2:3] * 2, 40, 0),
    ]


def test_frozen_periods_have_exactly_the_previous_lots_and_a_firm_order_goes_first(save):
    previous = save(listing(25, 0, 55))
    assert lots_of(ls.solve(HINGE, previous=previous, freeze=1, change_cost=0)) == [25, 55, 0, 0]
    assert ls.solve(HINGE, previous=previous, freeze=2).status == "infeasible"
    firm = HINGE.replace(fixed_lot=[None, 15, None, None])
    assert lots_of(ls.solve(firm, previous=previous, freeze=2)) == [25, 15, 40, 0]
    late = ls.solve(HINGE, previous=previous, freeze=2, allow_late=True)
    assert (late.status, lots_of(late)) == ("short", [25, 0, 55, 0])
    assert late.shortages[0].cause == "the lots of the item are fixed until then"


def test_a_new_and_a_cancelled_order_side_by_side_are_one_that_moved(save):
    result = ls.solve(HINGE.replace(demand=[0, 30, 0, 0]), previous=save(listing(0, 0, 25)))
    assert changed(result) == [("moved", WEEKS[2], WEEKS[1], 25, 30)]
    assert result.to_dict()["changes"][0]["change"] == "moved"


@pytest.mark.parametrize("as_plant", [False, True])
@pytest.mark.parametrize(("cost", "lots"), [(6, [45, 0, 35, 30]), (4, [40, 0, 40, 30])])
def test_sizes_are_shifted_only_where_that_saves_as_much(save, as_plant, cost, lots):
    """The last order must grow. To pass 5 from the first to the second saves 10, for two orders."""
    item = HINGE.replace(demand=[20, 20, 40, 30], setup_cost=[1, 100, 1, 1])
    problem = ls.Plant([item], [ls.Resource("press", 99)]) if as_plant else item
    result = ls.solve(problem, previous=save(listing(45, 0, 35, 20)), change_cost=cost)
    assert [each.quantity for each in ls.orders(result)] == [x for x in lots if x]


@pytest.mark.parametrize(
    ("weeks", "labels"),
    [
        (["2027-02-22", *WEEKS], WEEKS),
        (["22/02/2027", "01/03/2027", "08/03/2027"], WEEKS),
        (["2/22/27", "3/1/27", "3/8/27"], WEEKS),
        (
            ["04.01.2027", "11.01.2027", "18.01.2027"],
            ["2027-01-11", "2027-01-18", "2027-01-25", "2027-02-01"],
        ),
        (["W9", "W10", "W11"], ["W10", "W11", "W12", "W13"]),
        (["W52", "W01", "W02"], ["W01", "W02", "W03", "W04"]),
        (["2026-W53", "2027-W01", "2027-W02"], [f"2027-W0{k}" for k in range(1, 5)]),
        (["2027-11", "2027-12", "2028-01"], ["2027-12", "2028-01", "2028-02", "2028-03"]),
        (["2027-02", "2027-03", "2027-04"], ["2027-03", "2027-04", "2027-05", "2027-06"]),
        (["Dec", "Jan", "Feb"], ["Jan", "Feb", "Mar", "Apr"]),
        (["alpha", "beta", "gamma"], ["beta", "gamma", "delta", "omega"]),
    ],
)
def test_orders_go_by_their_labels_and_earlier_ones_are_passed_over(save, weeks, labels):
    previous = save(listing(99, 21, 26, weeks=weeks))
    with pytest.warns(ls.InputWarning) as caught:
        result = ls.solve(HINGE.replace(periods=labels), previous=previous, freeze=2)
    assert any("passed over the orders that start" in str(each.message) for each in caught)
    assert lots_of(result)[:2] == [21, 26]


@pytest.mark.parametrize("week", ["2027-03-10", "W2", "2", "soon"])
def test_a_period_that_is_neither_planned_nor_outside_the_plan_is_refused(save, week):
    with pytest.raises(ls.InvalidPlan, match=f"the item has no period '{week}'"):
        ls.solve(HINGE, previous=save(listing(20, 20, weeks=[WEEKS[0], week])))


def test_a_changed_lead_time_or_resource_and_an_item_that_is_gone_stop_nothing(save):
    text = "item,method,resource,start,arrival,quantity\n"
    text += (
        f"hinge,production,old press,{WEEKS[0]},{WEEKS[0]},70\nlatch,production,,{WEEKS[0]},,5\n"
    )
    plant = ls.Plant([HINGE.replace(lead_time=1, initial_stock=20)], [ls.Resource("press", 99)])
    with pytest.warns(ls.InputWarning, match="1 item no longer planned: 'latch'"):
        result = ls.solve(plant, previous=save(text), freeze=1)
    assert [each.quantity for each in ls.orders(result)] == [70]


def test_thirds_that_a_spreadsheet_cut_short_still_meet_the_demand(save):
    item = HINGE.replace(demand=[0, 0, 100, 0])
    result = ls.solve(item, previous=save(listing(*[33.33333333] * 3)), freeze=3)
    assert (result.cost, result.changes) == (pytest.approx(400), ())


def test_so_does_any_lot_that_was_cut_to_ten_digits(save):
    demand = [100 / 0.97 / 1.013, 200 / 0.97 / 1.013, 1e6 / 3, 50]
    previous = save(listing(*(f"{x:.10g}" for x in demand)))
    assert ls.solve(HINGE.replace(demand=demand), previous=previous, freeze=3).cost == 400


def test_our_own_list_keeps_its_points_beside_data_with_decimal_commas(cli, save, folder):
    save("item;W1;W2\nhinge;1,125;2,375\n")
    command = ["solve", "data.csv", "--decimal", "comma", "--set", "holding_cost=1", "--orders"]
    cli(*command, "last.csv")
    cli(*command, "next.csv", "--previous", "last.csv", "--freeze", "2")
    assert ",1.125" in (folder / "next.csv").read_text() == (folder / "last.csv").read_text()


def test_a_date_that_fits_either_way_round_is_settled_by_the_option(cli, save):
    weeks = np.datetime64("2027-02-15") + 7 * np.arange(26)
    save("item,date,demand\n" + "".join(f"hinge,{week},0\n" for week in weeks))
    command = ["solve", "data.csv", "--previous", save(listing(5, weeks=["08/02/2027"]), "a.csv")]
    assert "has no period '08/02/2027'" in cli(*command).stderr
    assert "start before 2027-02-15" in cli(*command, "--day-first").stderr
    assert "as 2027-08-02" in cli(*command, "--month-first").stderr


def test_last_weeks_order_is_not_taken_for_next_years(save):
    item = HINGE.replace(demand=[0] * 52, periods=[f"W{(t + 10) % 52 + 1}" for t in range(52)])
    with pytest.warns(ls.InputWarning, match="start before W11"):
        result = ls.solve(item, previous=save(listing(9, 7, weeks=["W10", "W12"])), freeze=52)
    assert [each.start for each in ls.orders(result)] == ["W12"]


def test_an_only_method_may_be_renamed_and_a_lot_that_is_now_too_late_is_told_of():
    last = ls.solve(HINGE.replace(fixed_lot=20))
    method = {"name": "press", "lead_time": 1}
    item = HINGE.replace(methods=[method], initial_stock=20)
    with pytest.warns(ls.InputWarning, match="would now arrive after 2027-03-22"):
        assert lots_of(ls.solve(item, previous=list(ls.orders(last)), freeze=4)) == [20, 20, 20, 0]


def test_with_no_time_the_previous_plan_stands():
    last = ls.solve(HINGE)
    assert ls.solve(HINGE, time_limit=0, previous=last).cost == last.cost


def test_a_receipt_is_not_late_for_a_need_that_a_fixed_lot_meets():
    item = ls.Instance([5, 0, 5], receipts=[0, 0, 5], fixed_lot=[5, None, None])
    assert ls.messages(ls.solve(item)) == ()
    late = ls.messages(ls.solve(item.replace(fixed_lot=None)))
    assert [(x.message, x.due, x.needed) for x in late] == [("too late", "3", "1")]


def test_a_receipt_that_holds_up_a_parent_is_too_late():
    pump = {"name": "pump", "demand": [0, 5, 0], "components": {"seal": 1}}
    seal = {"name": "seal", "demand": [0] * 3, "receipts": [0, 0, 5], "lead_time": 3}
    rows = ls.messages(ls.solve(ls.Plant([pump, seal]), allow_late=True))
    assert [(x.item, x.message, x.needed) for x in rows] == [("seal", "too late", "2")]


def test_a_plan_with_no_labels_is_not_taken_for_orders(save):
    with pytest.raises(ls.InvalidPlan, match="must be a list of orders"):
        ls.solve(HINGE, previous=save(json.dumps(ls.solve(HINGE).to_dict()), "last.json"))


@pytest.mark.parametrize(
    "options", [{"freeze": 1}, {"change_cost": 1}, {"freeze": -1}, {"change_cost": np.nan}]
)
def test_an_option_that_cannot_apply_is_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ls.solve(HINGE, **options)


def test_a_catalogue_keeps_each_items_own_orders_in_any_form(folder):
    items = [
        HINGE.replace(name=name, demand=[k, 0, 0, k])
        for k, name in enumerate(["=a", "007", None], 1)
    ]
    last = list(ls.solve_many([each.replace(holding_cost=99) for each in items]))
    ls.write(ls.orders(last), "last.xlsx")
    for previous in (last, ls.orders(last), ls.orders(last).to_frame(), "last.xlsx"):
        with warnings.catch_warnings(action="error"):
            results = list(ls.solve_many(items, previous=previous, freeze=9))
        assert list(map(lots_of, results)) == [[k, 0, 0, k] for k in (1, 2, 3)]


@pytest.mark.parametrize("family", ["lines", "assembly"])
def test_the_search_keeps_its_own_plan_from_another_seed_and_the_bound_is_true(family, monkeypatch):
    monkeypatch.setitem(vars(PARAMS), "usual_work", 0.5)
    plant = generate_plant(family, 15, 12, seed=2)
    first = ls.solve(plant, "decomposition")
    again = ls.solve(plant, "decomposition", seed=1, previous=first)
    assert len(again.changes) <= 0.03 * len(ls.orders(first))
    assert 0.9 * first.bound < again.bound <= again.cost <= first.cost
    assert again.cost == ls.audit(plant, again).cost


def test_the_command_writes_and_counts_the_changes_and_the_shortages(cli, save, folder):
    save(
        "item,date,demand\n"
        + "".join(f"{x},{week},20\n" for x in ("hinge", "pin") for week in WEEKS)
    )
    save(listing(25, 0, 50), "last.csv")
    costs = [
        "data.csv",
        "--set",
        "setup_cost=100",
        "--set",
        "holding_cost=1",
        "--previous",
        "last.csv",
    ]
    lists = ["--changes", "changes.csv", "--shortages", "short.csv", "-o", "page.html"]
    for shared in ([], ["--shared-capacity", "999"]):
        result = cli("solve", *costs, *shared, "--freeze", "2", "--allow-late", *lists)
        assert result.exit_code == 0
        assert "2 orders changed since the previous run: 1 new and 1 resized." in result.output
        assert (folder / "changes.csv").read_text("utf-8-sig").splitlines()[1:] == [
            "hinge,production,resized,2027-03-15,2027-03-15,55,50",
            "pin,production,new,2027-03-15,,80,0",
        ]
        assert len((folder / "short.csv").read_text().splitlines()) == 4
        page = (folder / "page.html").read_text()
        assert "2 orders changed" in page
        assert "15 due in 2027-03-08 is met in 2027-03-15" in page
    assert "never overwritten" in cli("solve", *costs, "--orders", "last.csv").output
    assert "add --previous FILE" in cli("solve", "data.csv", "--freeze", "2").output
