"""Stock, sales orders, calendars, an ERP's costs, and its workbook as a whole."""

import pytest

import lotsizing as ls
from tests.support.tables import CENTRES, DEMAND, Reading, read, workbook

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::lotsizing.InputWarning"),
]

ON_SAW = "item,resource,2027-03-01,2027-03-08\npump,saw,10,20\n"


@pytest.mark.parametrize(
    "text",
    [
        "item,bin,on hand\npump,A,0.1\npump,B,0.2\nother,A,5",
        "Material;Lagerort;Frei verwendbar;Gesperrt\npump;1;0,3;7",
        "Référence;Dépôt;Quantité en stock\npump;A;0,3",
        "Item,On Hand,Available\npump,0.3,0.1",
    ],
)
def test_stock_is_summed_and_an_item_with_none_has_0(text):
    items = read("", DEMAND + "fan,1,1", stock=text)
    assert {name: each.initial_stock for name, each in items.items()} == {"pump": 0.3, "fan": 0}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,bin,qty\npump,A,5\npump,Total,5", "bin!=Total"),
        ("item,bin,qty\npump,A,5\npump,B,4\npump,,9", "cell B4.*sum of the item's other rows"),
        ("item,date,qty\npump,2027-01-31,5\npump,2027-02-28,4", "--where date=2027-02-28"),
        ("item,stock type,qty\npump,Unrestricted,5\npump,Blocked,4", "stock type!=Blocked"),
        ("item,Qty (g)\npump,5", "'g' here, and in 'kg'"),
    ],
)
def test_stock_that_must_not_be_summed_is_refused(text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read("", "item,week,Demand (kg)\npump,1,5", stock=text)


def test_orders_consume_the_forecast_but_for_what_is_past_due():
    lines = ["pump,2027-02-26,6", "pump,2027-03-02,4", "pump,2027-03-08,15", "pump,2027-03-14,9"]
    text = "\n".join(["item,due date,qty", *lines, "fan,2027-03-09,2", "pump,2027-03-15,99"])
    items = read("--bucket week", sales_orders=text)
    assert (items["pump"].initial_backlog, items["pump"].demand.tolist()) == (6, [10, 24])
    assert items["fan"].demand.tolist() == [0, 2]
    assert "after the last period are skipped: 1 line" in items.said


@pytest.mark.parametrize(
    ("options", "headings", "cells"),
    [
        ("", "Item,Due date,Qty,Open qty", "pump,2027-03-02,50,30"),
        ("", "Product,Expected Arrival,Quantity,Received Qty", "pump,2027-03-02 10:00:00,50,20"),
        ("", "Item,Material,Delivery date,Still to be delivered", "10,pump,02.03.2027,30"),
        ("", "Material,Lieferdatum,Bestellmenge,noch zu liefern", "pump,02.03.2027,50,30"),
        ("--column receipts=Offen", "Material,Lieferdatum,Menge,Offen", "pump,02.03.2027,50,30"),
    ],
)
def test_only_what_is_open_of_an_order_counts(options, headings, cells):
    items = read(f"--bucket week {options}", receipts=f"{headings}\n{cells}")
    assert items["pump"].receipts.tolist() == [30, 0]


@pytest.mark.parametrize("kind", ["demand", "sales_orders", "receipts"])
@pytest.mark.parametrize("heading", ["Balance", "Offen", "Qty cancelled", "Geliefert"])
def test_an_open_or_delivered_quantity_is_not_skipped(kind, heading):
    with pytest.raises(ls.InvalidInstance, match=f"cell D1, {heading}: is not used"):
        read("--bucket week", **{kind: f"item,due date,qty,{heading}\npump,2027-03-02,50,30"})


def test_a_smaller_quantity_beside_an_order_is_not_skipped_in_any_language():
    text = "item,due date,qty,Qtde faturada,Reserved qty\npump,2027-03-02,50,20,5"
    with pytest.raises(ls.InvalidInstance, match="cell D1, Qtde faturada: is not used"):
        read("--bucket week", sales_orders=text)
    items = read("--bucket week --column 'delivered=Qtde faturada'", sales_orders=text)
    assert items["pump"].demand.tolist() == [30, 20]


def test_another_sites_stock_is_not_counted_unasked():
    tables = {"demand": "item,site,W1\npump,N,5", "stock": "item,site,qty\npump,N,1\npump,S,7"}
    with pytest.raises(ls.InvalidInstance, match="names others than the demand's 'N'"):
        read(**tables)
    assert read("--where site=N", **tables)["pump"].initial_stock == 1
    assert read("--ignore site", **tables)["pump"].initial_stock == 8


@pytest.mark.parametrize(
    "text",
    [
        "resource,date,hours\nsaw,2027-03-01,7.7\nsaw,2027-03-02,7.7\nsaw,2027-03-09,8",
        "resource,date,shift,hours\nsaw,2027-03-01,1,7.7\nsaw,2027-03-01,2,7.7\nsaw,2027-03-09,1,8",
        "Arbeitsplatz;01.03.2027;08.03.2027\nsaw;15,4;8",
    ],
)
def test_a_calendar_gives_the_capacity_and_the_resources_the_rest(text):
    others = "resource,overtime cost\nsaw,9"
    (saw,) = read("--bucket week", ON_SAW, calendar=text, resources=others).plant.resources
    assert saw == ls.Resource("saw", [15.4, 8], overtime_cost=9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("resource,date,hours\nsaw,2027-03-08,8", "has none for 2027-03-01"),
        ("resource,date,hours\nsaw,2027-03-01,8\nsaw,2027-03-01,8", "this period twice"),
        ("resource,date,shift,hours\nsaw,2027-03-01,2,8\nsaw,2027-03-08,2,8", "shift: is not used"),
        ("resource,date,hours,Holiday\nsaw,2027-03-01,8,No\nsaw,2027-03-08,8,Yes", "Holiday!=Yes"),
    ],
)
def test_a_calendar_that_could_be_misread_is_refused(text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read("--bucket week", ON_SAW, calendar=text)


@pytest.mark.parametrize(
    ("options", "items", "costs"),
    [
        ("--holding-rate 20%", "unit value\npump,365", [1.4, 1.4]),
        ("", "Standard cost,Carrying rate %\npump,365,20", [1.4, 1.4]),
        ("--holding-rate 0.2", "Standardpreis,Preiseinheit\npump,365,100", [0.014, 0.014]),
        ("--holding-rate 20% --bucket month --periods 2", "unit value\npump,365", [6.2, 6]),
        ("--holding-rate 20%", "unit value,holding cost\npump,365,3", [3, 3]),
    ],
)
def test_a_value_and_a_rate_give_the_holding_cost_and_no_unit_cost(options, items, costs):
    pump = read(options, items=f"item,{items}")["pump"]
    assert (pump.holding_cost.tolist(), pump.unit_cost.tolist()) == (costs, [0, 0])


@pytest.mark.parametrize(
    ("options", "demand", "words"),
    [
        ("--holding-rate 20%", "item,Cost,W1\npump,3,1", "--column unit_value=Cost"),
        ("--holding-rate 20%", "item,unit value,1,2\npump,3,1,1", "not dates"),
        ("--holding-rate 20", DEMAND, "write 20%"),
        ("", "item,Yield,W1\npump,80,1", r"yield \(%\)=Yield"),
        ("", "item,Yield,W1\npump,120%,1", "at most 100%"),
    ],
)
def test_a_rate_that_cannot_be_used_is_refused(options, demand, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read(options, demand)


def test_setup_hours_at_each_resources_rate_add_to_the_setup_cost():
    pump = read(
        items="item,setup cost\npump,5",
        routings="item,resource,setup (min),run (min)\npump,saw,20,1\npump,lathe,45,1",
        resources="resource,capacity (min),setup rate per hour\nsaw,2400,36\nlathe,2400,48",
    )["pump"]
    assert pump.setup_cost.tolist() == [5 + 12 + 36] * 2


@pytest.mark.parametrize("stated", ["Yield\npump,80%", "Yield %\npump,80", "Yield loss\npump,0.2"])
def test_a_yield_divides_what_goes_by_the_unit_after_set(stated):
    (method,) = read(
        "--set unit_cost=4",
        items=f"item,{stated}",
        bom="parent,component,qty\npump,seal,2",
        routings="item,resource,setup time,unit time\npump,saw,3,0.4",
    )["pump"].methods
    (step,) = method.operations
    assert (method.unit_cost[0], dict(method.components)) == (5, {"seal": 2.5})
    assert (step.unit_time[0], step.setup_time[0]) == (0.5, 3)


TABLES = {
    "demand": "Material,Date,Qty\npump,2027-03-01,10\npump,2027-03-08,20",
    "items": "Material,Holding cost\npump,3\nseal,1",
    "bom": "Parent,Component,Qty\npump,seal,2",
    "routings": "Material,Work center,Run time\npump,saw,0.1",
    "resources": CENTRES,
    "stock": "Material,Qty\nseal,4",
    "sales_orders": "Material,Due date,Qty\npump,2027-03-08,25",
    "receipts": "Material,Due date,Qty\nseal,2027-03-08,7",
}


@pytest.mark.parametrize(
    "titles",
    [
        "MPS,Item master data,BOM export,2 Routings,Work centers,Stock levels,Sales orders,Open PO",
        "Bedarf,Artikel,Stückliste,Arbeitspläne,Maschinen,Bestand,Kundenaufträge,Bestellungen",
        "Prévisions,Articles,Nomenclature,Gammes,Ressources,Stocks,Commandes clients,Réceptions",
    ],
)
def test_sheets_are_joined_by_their_usual_names_in_any_order(titles):
    workbook(dict(reversed(list(zip(titles.split(","), TABLES.values(), strict=True)))))
    assert ls.read_plant("data.xlsx") == read(**TABLES).plant


def test_read_many_warns_of_the_sheets_that_it_does_not_join():
    workbook({kind: TABLES[kind] for kind in ("demand", "bom", "stock")})
    with pytest.warns(ls.InputWarning) as caught:
        (pump,) = ls.read_many("data.xlsx")
    said = " ".join(str(each.message) for each in caught)
    assert "read_plant can join it" in said
    assert "not 'stock'" in said
    assert pump == read()["pump"]


def test_a_lone_sheet_is_the_demand_whatever_its_name():
    workbook({"Stock": TABLES["demand"]})
    assert Reading(["data.xlsx"]) == read()


def test_a_bill_under_an_unknown_name_is_not_passed_over():
    workbook({"Forecast": DEMAND, "Sheet2": TABLES["bom"]})
    with pytest.raises(ls.InvalidInstance, match=r"bom=data\.xlsx#Sheet2"):
        Reading(["data.xlsx"])


def lines_of(run, start):
    text = run.stdout.replace("\n  ", " ")
    return [line.removeprefix(start) for line in text.splitlines() if line.startswith(start)]


def test_inspect_lists_the_data_that_spoils_a_plan(cli):
    items = "Item,Holding cost\npump,1\nrotor,2\nblade,0"
    bom = "Parent,Component,Qty\npump,rotor,1\npump,seal,1\nrotor,blade,4"
    workbook(TABLES | {"items": items, "bom": bom})
    run = cli("inspect", "data.xlsx")
    assert run.exit_code == 0
    assert [line.split(", so ")[0] for line in lines_of(run, "Check: ")] == [
        "item seal, sheet bom, cell B3: is a component with no row among the items",
        "item rotor, sheet items, cell A3: has components and no routing",
        "item blade, sheet items, cell A4: has no costs",
        "item pump, sheet items, cell A2: is cheaper to hold (1) than the components in it (2)",
    ]


def test_inspect_lists_each_fault_of_each_sheet_once(cli):
    spoilt = {
        "demand": TABLES["demand"].replace("08,20", "08,x"),
        "items": "Material,MOQ\npump,-4\nseal,1",
        "bom": "Parent,Component,Qty\npump,seal,two",
        "routings": TABLES["routings"].replace("saw", "sow"),
        "resources": CENTRES.replace("40", "lots", 1),
        "stock": "Material,Qty\nseal,n/a",
        "receipts": "Material,Due date,Qty\nseal,soon,7",
    }
    workbook(TABLES | spoilt)
    run = cli("inspect", "data.xlsx")
    places = [line.split("sheet ")[1].split(", ")[:2] for line in lines_of(run, "Error: ")]
    cells = {"demand": "C3", "bom": "C2", "stock": "B2"}
    assert sorted(places) == sorted([kind, f"cell {cells.get(kind, 'B2')}"] for kind in spoilt)
    assert run.exit_code == 2


ORDER = "item,due date,qty,{}\npump,2027-03-01,5,{}"
STEP = "item,resource,run time,{}\npump,saw,5,{}"


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("receipts", ORDER.format("Conversion factor", 12), "D1.*could change the quantities"),
        ("receipts", ORDER.format("Returns Item", "X"), "D1.*could change the quantities"),
        ("receipts", ORDER.format("Order unit,Base unit", "BOX,EA"), "'EA' here, and in 'BOX'"),
        ("receipts", ORDER.format("Confirmed date", "2027-03-08"), "period=Confirmed date"),
        ("production_orders", ORDER.format("Produced", 2), "delivered=Produced"),
        ("production_orders", ORDER.format("Status", "Firm Planned"), "Status!=Firm Planned"),
        ("firm", ORDER.format("Customer", "Acme"), "may be sales_orders"),
        ("firm", ORDER.format("Firmed", "X\npump,2027-03-08,5,"), "D3.*Firmed!="),
        ("stock", "item,site,qty\npump,Main,5\npump,North,1\npump,Scrap,4", "site!=Scrap"),
        ("stock", "item,Opening stock,Closing stock\npump,5,4", "initial_stock=Closing stock"),
        ("items", "item,unit_cost,Per\npump,5,100", "price_unit=Per"),
        ("bom", "level,item,Required qty\n0,pump,1\n1,rotor,2\n2,blade,6", "one top item"),
        ("bom", "parent,component,qty,BOM UoM,Stock UoM\npump,oil,5,g,kg", "'kg' here"),
        ("bom", "parent,component,qty,Qty type\npump,oil,5,Per lot", "not for one unit"),
        ("routings", STEP.format("Run basis", "Pieces/Hour"), "not for one unit"),
        ("routings", STEP.format("Unit", "pcs/h"), "not for one unit"),
        ("routings", STEP.format("Primary", "Y\npump,lathe,6,N"), "give them as methods"),
    ],
)
def test_a_column_that_gives_the_numbers_another_meaning_is_not_skipped(kind, text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read(**{kind: text})


def test_the_same_columns_are_skipped_where_they_change_nothing():
    receipts = ORDER.format("Conversion factor,Returns Item,Confirmed date", "1,,2027-03-01")
    pump = read(receipts=receipts, routings=STEP.format("Basis,Primary", "Item,Y"))["pump"]
    assert (pump.receipts.tolist(), pump.operations[0].unit_time[0]) == ([5, 0], 5)


def test_stock_below_0_is_taken_off_with_a_warning():
    items = read(stock="item,bin,qty\npump,A,0.3\npump,B,-0.1")
    assert items["pump"].initial_stock == 0.2
    assert "below 0 off the item's other rows, first at C3" in items.said
