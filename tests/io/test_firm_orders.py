"""Fixed lots from tables, and what the list of orders tells a buyer."""

import json
import pickle
import shlex
from pathlib import Path

import pytest

import lotsizing as ls
from tests.support.tables import Reading, read, workbook

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::lotsizing.InputWarning"),
]

WEEKS = "item,lead_time,2027-03-01,2027-03-08,2027-03-15\n0042,1,0,20,20\n"
LABELS = ["2027-03-01", "2027-03-08", "2027-03-15"]


def fixed(item, method=0):
    return item.methods[method].to_dict().get("fixed_lot")


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ("", "item,start,quantity\n0042,2027-03-08,7"),
        ("", "item,arrival,quantity\n42,2027-03-15,7"),
        ("", "item;method;start;arrival;quantity\n42;production;08.03.2027;15.03.2027;7"),
        ("", "item,start,quantity\n42,3/8/2027,7"),
        ("", "item,start,arrival,quantity\n0042,,2027-03-15,3.5\n0042,2027-03-08,,3.5"),
        ("--bucket week", "Material,Order finish,Order quantity\n0042,2027-03-17,7"),
        ("--bucket week", "Artikel;Starttermin;Endtermin;Menge\n0042;9.3.2027;13.3.2027;7"),
        ("--column firm:start=Date", "item,Date,qty\n0042,2027-03-08,7"),
        ("--column firm:period=Date", "item,Date,qty\n0042,2027-03-15,7"),
        (
            "--where Status=Firm",
            "item,start,qty,Status\n0042,2027-03-08,7,Firm\n0042,2027-03-01,9,Cancelled",
        ),
    ],
)
def test_a_firm_order_fixes_its_lot(options, text):
    assert fixed(read(options, WEEKS, firm=text)["0042"]) == [None, 7, None]


def test_a_firm_quantity_of_0_allows_no_lot():
    items = read("", WEEKS, firm="item,start,quantity\n0042,2027-03-08,0\n0042,2027-03-15,0")
    assert fixed(items["0042"]) == [None, 0, 0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,start,qty\n0042,2027-02-22,7", "B2.*starts before 2027-03-01.*receipts"),
        ("item,due date,qty\n0042,2027-03-01,7", "lead time is 1 period, so the order starts"),
        ("item,start,qty\n0042,2027-03-15,7", "B2.*would arrive after 2027-03-15"),
        ("item,method,start,qty\n0042,weld,2027-03-01,7", "B2.*no method 'weld'"),
        ("item,date,qty\n0042,2027-03-08,7", "--column firm:start=date"),
        ("item,start,qty\n0042,2027-03-08,", "C2.*is blank"),
        ("item,start,qty\n0042,,7", "B2.*is blank"),
        ("item,start,qty (1000)\n0042,2027-03-08,7", "is not converted"),
        ("item,start,qty,status\n0042,2027-03-08,7,Cancelled", "status!=Cancelled"),
    ],
)
def test_a_firm_order_that_has_no_place_is_refused(text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read("", WEEKS, firm=text)


def test_firm_orders_beyond_the_plan_get_a_warning():
    items = read("", WEEKS, firm="item,start,qty\n0042,2027-04-05,7\nfan,2027-03-01,1")
    assert fixed(items["0042"]) is None
    assert "after the last period" in items.said
    assert "no item 'fan'" in items.said


def test_a_sheet_of_firm_orders_is_joined_in_a_plant():
    sheets = {
        "Forecast": "item,2027-03-01,2027-03-08\npump,10,20",
        "BOM": "parent,component,quantity\npump,Total,2",
        "Firm Planned Orders": "Item,Due Date,Quantity\nTotal,2027-03-08,0.3",
    }
    workbook(sheets)
    assert fixed(Reading(["data.xlsx"])["Total"]) == [None, 0.3]


@pytest.mark.parametrize("name", [None, "pump"])
@pytest.mark.parametrize("data", ["item.json", "item.csv"])
@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_our_own_orders_are_read_back_with_no_warning(name, data, suffix, recwarn):
    methods = [
        {"name": "supplier", "unit_cost": 2, "lead_time": 1, "supplier": "=Acme"},
        {"name": "value", "unit_cost": 3},
    ]
    item = ls.Instance([5, 7, 0], name=name, periods=LABELS, holding_cost=1, methods=methods)
    result = ls.solve(item)
    ls.write(item, data)
    ls.write(ls.orders(result), path := f"orders{suffix}")
    firm = ls.read(data, with_tables={"firm": path})
    assert [fixed(firm, 0), fixed(firm, 1)] == [[7, None, None], [5, None, None]]
    assert ls.read_plan(path, item).tolist() == result.plan.production.tolist()
    assert not ls.solve(item, previous=path).changes
    assert not recwarn.list


def test_the_labels_of_one_item_of_a_json_plant_serve_its_firm_orders():
    items = [
        {"name": "a", "demand": [1, 1]},
        {"name": "b", "demand": [1, 1], "periods": ["x", "y"]},
    ]
    ls.write(ls.Plant(items, [ls.Resource("saw", 9)]), "plant.json")
    Path("firm.csv").write_text("item,start,quantity\na,y,4")
    plant = ls.read_plant("plant.json", with_tables={"firm": "firm.csv"})
    assert fixed(plant.items[0]) == [None, 4]


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ("", "item,week,demand,fixed_lot\npump,1,5,\npump,2,5,0.3\npump,3,5,0"),
        ("", "item,measure,W1,W2,W3\npump,demand,5,5,5\npump,Fixed lot,-,0.3,0"),
        (
            "--bucket week",
            "item,date,demand,fixed_lot\npump,2027-03-01,5,\npump,2027-03-08,5,0.1\n"
            "pump,2027-03-09,5,0.2\npump,2027-03-15,5,0",
        ),
        ("--set pump:fixed_lot[W2]=0.3 --set fixed_lot[W3]=0", "item,W1,W2,W3\npump,5,5,5"),
        (
            "--set fixed_lot[1]=none --set fixed_lot*=3",
            "item,week,demand,fixed_lot\npump,1,5,4\npump,2,5,0.1\npump,3,5,0",
        ),
    ],
)
def test_a_blank_lot_is_free(options, text):
    assert fixed(read(options, text)["pump"]) == [None, 0.3, 0]


def test_one_lot_is_set_among_those_of_a_json_file():
    Path("item.json").write_text(json.dumps({"demand": [1, 1, 1], "fixed_lot": [2, None, None]}))
    assert fixed(Reading(["item.json", "--set", "fixed_lot[3]=4"])[None]) == [2, None, 4]


@pytest.mark.parametrize(
    ("options", "text", "words"),
    [
        ("", "item,Fixed lot,W1,W2\npump,50,5,5", "lot_multiple=Fixed lot"),
        ("", "item,week,demand,Fixed Lot\npump,1,5,0\npump,2,5,0", "lot_multiple=Fixed Lot"),
        ("--set fixed_lot[1]=4", "demand,a:unit_cost,b:unit_cost\n5,1,2", "as in a:fixed_lot"),
    ],
)
def test_a_fixed_lot_that_may_mean_something_else_is_refused(options, text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read(options, text)


def test_a_written_plant_keeps_its_fixed_lots_and_what_describes_it(recwarn):
    orders = [{"order": "007", "period": 2, "quantity": 0.1}]
    items = [
        {"name": "pump", "components": {"seal": 2}, "fixed_lot": [None, 0.3, 0]},
        {"name": "seal", "supplier": "Acme", "unit_value": 2, "receipts": [1, 0.3, 0]},
        {"name": "fan", "methods": [{"name": "a", "fixed_lot": 4, "make_or_buy": "buy"}]},
    ]
    items[1]["receipt_orders"] = orders
    plant = ls.Plant(
        [x | {"demand": [1, 1, 1], "periods": LABELS, "setup_cost": None} for x in items]
    )
    ls.write(plant, "plant.xlsx")
    assert ls.read_plant("plant.xlsx").to_dict() == plant.to_dict()
    assert not [each for each in recwarn.list if "costs" not in str(each.message)]


def test_an_order_has_its_value_and_says_who_makes_it():
    items = (
        "item,unit_cost,Standard cost,Price unit,Vendor No.,Vendor Name,Procurement type\n"
        "pump,,50,1,,,\nseal,0.1,9,1,V1,Acme,\nbolt,,20,100,,,X\nshim,,,1,,,E"
    )
    bom = "parent,component,quantity\npump,seal,3\npump,bolt,1\npump,shim,1"
    plant = read("", "item,W1\npump,1", items=items, bom=bom).plant
    orders = ls.orders(ls.solve(plant, solver="milp"))
    assert {x.item: (x.value, x.make_or_buy, x.supplier) for x in orders} == {
        "pump": (50, "make", None),
        "seal": (0.3, "buy", "V1"),
        "bolt": (0.2, "buy", None),
        "shim": (None, "make", None),
    }


def test_an_order_is_still_a_tuple_of_six():
    (order,) = ls.orders(ls.solve(ls.Instance([2], unit_cost=3)))
    assert order == (None, "production", None, "1", "1", 2)
    assert len(order._fields) == 6
    again = pickle.loads(pickle.dumps(order))
    assert (again, again.value, again.make_or_buy) == (order, 6, None)


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Supplier", "Acme", "Bolt & Co"),
        ("Standard cost", "4", "5"),
        ("Standard cost", "on request", "on request"),
        ("Standard cost (kEUR)", "4", "4"),
        ("Procurement type", "X", "X"),
    ],
)
def test_a_description_that_cannot_be_used_is_no_error(headings, first, second):
    text = f"item,date,qty,{headings}\npump,2027-03-01,5,{first}\npump,2027-03-02,5,{second}"
    data = read("--bucket week", text)["pump"].to_dict()
    assert data == {"format": 1, "name": "pump", "periods": data["periods"], "demand": [10]}


def test_nor_is_one_above_the_headings_or_in_another_sheet():
    assert (
        read("", "Standard cost;12\n\nitem;W1;Standard cost\npump;5;1,200")["pump"].unit_value
        is None
    )
    workbook({"Forecast": "item,W1\npump,5", "Products": "Item,Supplier\nfan,Acme"})
    assert Reading(["data.xlsx"])["pump"].supplier is None


def test_a_firm_order_may_have_a_key_of_several_columns():
    firm = "sku,site,start,quantity\na,north,W1,5"
    items = read("--column item=sku+site", "sku,site,W1,W2\na,north,1,1\na,south,1,1", firm=firm)
    assert list(map(fixed, items.values())) == [[5, None], None]


def test_an_items_supplier_is_not_that_of_its_own_press():
    text = "item,Supplier,press:unit_cost,buy:unit_cost,W1\npump,Acme,1,2,5"
    assert [x.supplier for x in read("", text)["pump"].methods] == [None, "Acme"]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", [("A-1", 0.1), ("A-2", 0.2), (None, 4), ("W-9", 5)]),
        ("--set receipts[W2]*=2", [(None, 8.6), ("W-9", 5)]),
        ("--set receipts=none", []),
    ],
)
def test_each_receipt_is_named_under_its_own_number(options, expected):
    sheets = {
        "Forecast": "item,W1,W2,W3\npump,0,0,0",
        "Purchase Orders": "PO No.,item,week,qty\nA-1,pump,W2,0.1\nA-2,pump,W2,0.2\n,pump,W2,4",
        "Production Orders": "Order,item,week,qty\nW-9,pump,W3,5\nW-10,pump,W4,5",
    }
    workbook(sheets)
    item = Reading(["data.xlsx", *shlex.split(options)])["pump"]
    assert ls.Instance.from_dict(json.loads(json.dumps(item.to_dict()))) == item
    assert [(x.order, x.quantity) for x in ls.messages(ls.solve(item))] == expected


def test_replaced_receipts_lose_their_numbers():
    orders = [
        {"order": "A", "period": 1, "quantity": 2},
        {"order": "B", "period": 2, "quantity": 3},
    ]
    item = ls.Instance([0, 0], receipts=[2, 3], receipt_orders=orders)
    assert item.replace(receipts=[9, 3]).receipt_orders == (("B", 2, 3),)
    assert item.replace(demand=[0], receipts=[2]).receipt_orders == (("A", 1, 2),)


@pytest.mark.parametrize(
    ("order", "words"),
    [
        ("A", "must be a list of such as"),
        ({"order": 7, "period": 1, "quantity": 1}, "must be text"),
        ({"order": "A", "period": 3, "quantity": 1}, "one of 1 to 2"),
        ({"order": "A", "period": 1, "quantity": -1}, "must be above 0"),
        ({"order": "A", "period": 1, "quantity": 3}, "add up to 3, and the receipts are 2"),
    ],
)
def test_an_order_that_is_not_among_the_receipts_is_refused(order, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        ls.Instance([0, 0], receipts=2, receipt_orders=[order])
