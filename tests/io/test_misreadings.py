"""Ordinary files that invite a wrong reading: each gets the right value, or an error."""

import numpy as np
import pandas as pd
import pytest

import lotsizing as ls
from tests.support.tables import CENTRES, DEMAND, Reading, read, workbook

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::lotsizing.InputWarning"),
]

ON_SAW = "item,resource,2027-03-01,2027-03-08\npump,saw,10,20\n"


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Unit time (h/1000 pcs)", 2, "unit_time", 0.002),
        ("Stückzeit (min/100 Stk)", 30, "unit_time", 0.005),
        ("Time per unit (min)", 6, "unit_time", 0.1),
        ("Unit cost per 1000", 50, "unit_cost", 0.05),
        ("Holding cost (EUR/Jahr)", 36.5, "holding_cost", 0.7),
        ("Holding cost (per day)", 0.1, "holding_cost", 0.7),
        ("Pack Size", 48, "lot_multiple", 48),
        ("Rundungswert", 0, "lot_multiple", None),
        ("Maximum lot size", 0, "max_lot", None),
        ("max_lot", 0, "max_lot", 0),
    ],
)
def test_a_column_is_read_with_its_whole_unit(heading, cell, field, value):
    pump = read("", ON_SAW, items=f"item,{heading}\npump,{cell}", resources=CENTRES)["pump"]
    assert pump.to_dict().get(field) == value


@pytest.mark.parametrize(
    "text",
    [
        "resource,Capacity (h/month)\nsaw,160",
        "resource,Kapazität (Std./Monat)\nsaw,160",
        "resource,Capacité (h mensuelles)\nsaw,160",
        "resource,Capacity per month (h)\nsaw,160",
        "resource,Capacity,Unit\nsaw,160,h/month",
        "resource,Capacity,Per\nsaw,160,Month",
    ],
)
def test_a_capacity_for_a_month_is_no_weeks(text):
    with pytest.raises(ls.InvalidInstance, match="is for a month, and a period is a week"):
        read("", ON_SAW, resources=text)
    assert read("--bucket month", ON_SAW, resources=text).plant.resources[0].capacity == 160


@pytest.mark.parametrize(
    ("heading", "field"),
    [
        ("stock_quantity", "initial_stock"),
        ("Saldo", "initial_stock"),
        ("Stock mini", "safety_stock"),
        ("Cantidad mínima", "min_lot"),
        ("Pezzi per confezione", "lot_multiple"),
        ("Verpakkingseenheid", "lot_multiple"),
        ("Prazo (dias)", "lead_time"),
        ("Loss %", "process_loss"),
        ("Annual holding cost", "holding_cost"),
        ("Fixed lot size", "lot_multiple"),
    ],
)
def test_a_column_that_changes_the_quantities_is_not_skipped(heading, field):
    with pytest.raises(ls.InvalidInstance, match=f'--column "?{field}='):
        read(items=f"item,{heading},unit cost\npump,7,1")
    assert read(items=f"item,{heading},unit cost\npump,0,1") == read("--set unit_cost=1")


@pytest.mark.parametrize("heading", ["Operation", "Arbeitsgang", "Fase"])
def test_operations_are_no_alternative_machines(heading):
    text = f"item,{heading},Work center,Unit time\npump,10,saw,1\npump,20,lathe,2"
    with pytest.raises(ls.InvalidInstance, match=r"--with routings=methods\.csv"):
        read(methods=text, resources=CENTRES)


@pytest.mark.parametrize("heading", ["Shelf life (days)", "Haltbarkeit"])
def test_a_shelf_life_gets_a_warning_of_what_may_break(heading):
    assert "for longer than it lasts" in read(items=f"item,{heading},MOQ\npump,30,1").said


@pytest.mark.parametrize(
    ("heading", "closed", "still_open"),
    [
        ("Status", "Cancelled", "Open"),
        ("Line status", "Cancelled by customer", "Partially delivered"),
        ("Status", "C", "O"),
        ("Zustand", "storniert", "offen"),
        ("Estado", "Anulado", "Pendiente"),
        ("Remark", "Closed", "Open"),
        ("Document type", "Quote", "Order"),
        ("Deleted", "TRUE", "FALSE"),
        ("Reason for rejection", "Too dear", ""),
    ],
)
def test_closed_lines_are_no_demand(heading, closed, still_open):
    first = f"item,due date,qty,{heading}\npump,2027-03-01,5,{still_open}\n"
    lines = f"{first}pump,2027-03-02,40,{closed}"
    with pytest.raises(ls.InvalidInstance, match=f'cell D3.*--where "{heading}!={closed}"'):
        read("--bucket week", lines)
    for options, text in (
        (f"--where '{heading}!={closed}'", lines),
        ("", first),
        ("", lines.replace(",40,", ",0,")),
    ):
        assert read(f"--bucket week {options}", text)["pump"].demand.tolist() == [5]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Holiday", 1, 0),
        ("Open", 1, 1),
        ("State", "TX", "TX"),
        ("Restaurant ID", 17, 17),
        ("Days open", 3, 9),
        ("Min qty", 2, 3),
        ("Profit/Loss", 12.5, 3),
    ],
)
def test_a_column_that_changes_nothing_is_only_skipped(heading, first, second):
    text = f"item,date,sales,{heading}\npump,2027-03-01,5,{first}\npump,2027-03-08,6,{second}"
    reading = read("--bucket week", text)
    assert reading["pump"].demand.tolist() == [5, 6]
    assert "--where" not in reading.said


def test_a_status_that_is_not_known_gets_a_warning():
    said = read("--bucket week", "item,date,qty,Status\npump,2027-03-01,5,Makulerad").said
    assert "counted the rows whose 'Status' is 'Makulerad'" in said


@pytest.mark.parametrize(
    ("demand", "receipts", "words"),
    [
        ("item,week,demand\na,1,5\na,2,5", "item,Monat,qty\na,2,3", r"\(a month\).*\(a week\)"),
        ("item,W1\nlatch,5", "item,period,qty\nLATCH,W1,3", "'LATCH' the item 'latch'"),
        ("item,W1\n0042,5", "item,period,qty\n42,W1,3", "'42' the item '0042'"),
        ("item,W1\nAB-1,5", "item,period,qty\nAB 1,W1,3", "'AB 1' the item 'AB-1'"),
        ("item,W1\nlatch,5", "item,Good,period,qty\n10,latch,W1,3", "--column item=Good"),
    ],
)
def test_tables_are_not_joined_on_unlike_keys(demand, receipts, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read("", demand, receipts=receipts)


def test_names_that_the_demand_tells_apart_are_two_items():
    items = read("", "item,W1\n042,5\n42,5", stock="item,qty\n42,3")
    assert [each.initial_stock for each in items.values()] == [0, 3]


@pytest.mark.parametrize(
    ("hide", "words", "without"),
    [
        ("row", "hidden row 3", {"pump": [1, 2]}),
        ("column", "hidden column C", {"pump": [1], "fan": [3]}),
    ],
)
def test_what_is_hidden_is_read_with_a_warning_or_left_out(hide, words, without):
    made = workbook({"Plan": "item,W1,W2\npump,1,2\nfan,3,4"})
    sheet = made["Plan"]
    (sheet.row_dimensions[3] if hide == "row" else sheet.column_dimensions["C"]).hidden = True
    made.save("data.xlsx")
    whole, part = Reading(["data.xlsx"]), Reading(["data.xlsx", "--skip-hidden"])
    assert words in whole.said
    assert whole["fan"].demand.tolist() == [3, 4]
    assert {name: item.demand.tolist() for name, item in part.items()} == without


def test_a_hidden_sheet_gets_a_warning_with_the_option_that_reads_it():
    made = workbook({"Plan": DEMAND, "resources": "resource,capacity\nsaw,40"})
    made["resources"].sheet_state = "hidden"
    made.save("data.xlsx")
    assert '--with "resources=data.xlsx#resources" to read it' in Reading(["data.xlsx"]).said
    assert Reading(["data.xlsx", "--with", "resources=data.xlsx#resources"]).plant.resources


@pytest.mark.parametrize("heading", ["Lieferdatum", "Fecha de entrega", "Date de livraison"])
def test_a_delivery_date_in_a_plan_is_read_as_its_english_twin(save, heading):
    item = ls.read(save(DEMAND), overrides={"lead_time": 1})

    def outcome(title):
        with pytest.raises(ls.InvalidPlan) as caught:
            ls.read_plan(save(f"item,{title},quantity\npump,2027-03-08,30", "plan.csv"), item)
        return str(caught.value).replace(title, "")

    assert outcome(heading) == outcome("Delivery date")


@pytest.mark.parametrize(
    ("kind", "headings"),
    [
        ("receipts", "Part No,Due date,Qty"),
        ("sales_orders", "Part No,Due date,Qty"),
        ("stock", "Item,Bin,On hand"),
        ("bom", "Parent,Component,Qty"),
        ("routings", "Item,Work center,Run time"),
    ],
)
def test_an_export_with_no_rows_is_an_empty_table(kind, headings):
    saw = "resource,capacity\nsaw,40"
    assert read(resources=saw, **{kind: headings + "\n"}) == read()


def test_a_receipt_with_no_quantity_gets_a_warning():
    reading = read(receipts="item,date,qty\npump,2027-03-08,")
    assert "'qty' is blank in 1 row, first at C2" in reading.said
    assert not reading["pump"].receipts.any()


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"demand": [30, 20, 10]}, index=pd.RangeIndex(3, 0, -1)),
        pd.DataFrame({"demand": np.array([0.1, 0.2], np.float32)}),
        pd.DataFrame({"demand": [1, 2], "tags": [["a"], ["b", "c"]]}),
    ],
    ids=["a falling index", "float32", "lists"],
)
def test_a_data_frame_is_read_as_its_csv_file(frame):
    frame.to_csv("frame.csv", index=frame.index[0] != 0)
    assert ls.read(frame) == ls.read("frame.csv")


def _unit_times(reading):
    return [float(each.unit_time[0]) for each in reading["pump"].methods[0].operations]


@pytest.mark.parametrize(
    ("kind", "text", "base"),
    [
        ("routings", "item,resource,Run time (h/100 pcs),base\npump,saw,2,100\n", "base qty"),
        ("routings", "item,resource,Run time,Time unit,base\npump,saw,2,h/100,100\n", "base qty"),
        ("bom", "parent,component,Qty (per 100),base\npump,seal,2,100\n", "base qty"),
        ("items", "item,Unit cost (per 100),base\npump,2,100\n", "price unit"),
    ],
)
def test_a_heading_and_a_column_do_not_both_divide(kind, text, base):
    tables = {kind: text.replace("base", base)}
    with pytest.raises(ls.InvalidInstance, match=f"is for 100 pieces, and '{base}' also says"):
        read(**tables)
    reading = read(f"--ignore '{base}'", **tables)
    value = {
        "routings": lambda: _unit_times(reading)[0],
        "bom": lambda: reading.bill()["pump"]["seal"],
        "items": lambda: reading["pump"].unit_cost[0],
    }[kind]()
    assert value == 0.02


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("routings", "item,resource,Hours per unit,base qty\npump,saw,2,100\n"),
        ("bom", "parent,component,Qty per unit,base qty\npump,seal,2,100\n"),
    ],
)
def test_a_number_for_one_unit_is_not_divided_by_a_base_without_a_word(kind, text):
    assert "per unit' by 'base qty'; if it is for one piece" in read(**{kind: text}).said


def test_leaving_out_a_price_unit_is_not_advised_where_it_serves_another_price():
    items = "item,Unit value,Price unit,Unit cost per piece\npump,300,100,2\n"
    said = read(items=items).said
    assert "multiply it by 'Price unit'" in said
    assert "--ignore" not in said


def test_a_speed_is_the_same_for_any_base_quantity():
    routings = "item,resource,Pieces per hour,base qty\npump,saw,40,100\n"
    assert _unit_times(read(routings=routings)) == [0.025]


def test_an_operation_s_blank_base_quantity_is_not_taken_for_1():
    routings = "item,base qty,resource,Run time (h)\npump,100,saw,2\n{},,lathe,{}\n"
    with pytest.raises(ls.InvalidInstance, match=r"B3, base qty: is blank.*--fill-down"):
        read(routings=routings.format("pump", 3))
    assert _unit_times(read("--fill-down", routings=routings.format("", 3))) == [0.02, 0.03]
    assert _unit_times(read(routings=routings.format("pump", 0))) == [0.02, 0]
    other = "item,base qty,resource,Run time (h)\nfan,100,saw,2\npump,,lathe,3\n"
    assert _unit_times(read("--fill-down", routings=other)) == [3]


@pytest.mark.parametrize("heading", ["Holding rate per period", "Holding rate (% per week)"])
def test_a_holding_rate_for_a_period_is_not_for_a_year(heading):
    pump = read(items=f"item,unit value,{heading}\npump,100,2%\n")["pump"]
    assert pump.holding_cost.tolist() == pytest.approx([2, 2])


def test_a_holding_rate_for_a_period_of_no_known_length_asks_for_it():
    tables = {
        "demand": "item,1,2\npump,10,20\n",
        "items": "item,unit value,Holding rate (% per period)\npump,100,2\n",
    }
    with pytest.raises(ls.InvalidInstance, match=r"no known length.*--bucket week") as caught:
        read(**tables)
    assert "per year" not in str(caught.value)
    assert read("--bucket week", **tables)["pump"].holding_cost.tolist() == pytest.approx([2, 2])


@pytest.mark.parametrize("span", ["shift", "6 months", "hour"])
def test_a_holding_rate_for_another_span_is_refused(span):
    with pytest.raises(ls.InvalidInstance, match="is not for one day, week"):
        read(items=f"item,unit value,Holding rate (% per {span})\npump,100,2\n")


def test_a_holding_cost_for_several_months_is_not_for_so_many_pieces():
    items = "item,Holding cost (per 12 months)\npump,24\n"
    with pytest.raises(ls.InvalidInstance, match="a period is a week"):
        read(items=items)
    quarters = "item,2027Q1,2027Q2\npump,10,20\n"
    assert read(demand=quarters, items=items)["pump"].holding_cost.tolist() == [6, 6]


def test_an_operation_has_one_setup_cost_in_all_its_periods():
    routings = (
        "item,op,resource,unit_time,setup_cost,operation_period\n"
        "pump,10,saw,1,{},2027-03-01\npump,10,saw,1,6,2027-03-08\n"
    )
    assert read(routings=routings.format(""))["pump"].setup_cost.tolist() == [6, 6]
    with pytest.raises(ls.InvalidInstance, match="E3, setup_cost: differs between"):
        read(routings=routings.format(5))


@pytest.mark.parametrize(("first", "second"), [("OP90", "OP100"), ("90.0", "100.0")])
def test_operations_go_by_their_numbers_however_they_are_written(first, second):
    routings = f"item,op,resource,unit_time\npump,{second},saw,2\npump,{first},lathe,1\n"
    assert _unit_times(read(routings=routings)) == [1, 2]


def test_an_outline_s_top_item_may_be_1_point_0():
    reading = read(bom="level,item,qty\n1.0,pump,1\n1.1,seal,1\n1.2,nut,1\n")
    assert reading.bill() == {"pump": {"nut": 1, "seal": 1}}


def test_an_outline_may_count_an_item_s_components_from_0():
    bom = "level,item,qty\n1,pump,1\n1.0,rotor,1\n1.0.0,blade,4\n1.0.1,pin,3\n1.1,seal,2\n"
    bill = {"pump": {"rotor": 1, "seal": 2}, "rotor": {"blade": 4, "pin": 3}}
    assert read(bom=bom).bill() == bill


def test_a_bill_of_top_items_alone_gets_a_warning():
    assert "skipped the whole bill" in read(bom="level,item,qty\n1,seal,1\n1,nut,1\n").said


@pytest.mark.parametrize(
    ("dates", "is_valid"),
    [
        ("20200101,99991231", True),
        ("00010101,19000101", True),
        ("01.01.20,31.12.99", True),
        ("01.01.95,31.12.99", False),
        ("99991231,99991231", False),
    ],
)
def test_an_erp_s_ways_to_write_no_end(dates, is_valid):
    reading = read(bom=f"parent,component,qty,valid from,valid to\npump,seal,2,{dates}\n")
    assert ("seal" in reading) == is_valid


def test_a_line_that_ended_in_1999_is_not_revived_by_another():
    lines = "pump,old,2,01.01.1995,31.12.1999\npump,new,2,01.01.2020,31.12.1999\n"
    reading = read(bom=f"parent,component,qty,valid from,valid to\n{lines}")
    assert reading.bill() == {"pump": {"new": 2}}


def test_an_end_with_two_digits_for_its_year_means_the_same_on_every_line():
    lines = "pump,seal,2,15.03.21,31.12.99\npump,nut,3,,31.12.99\n"
    reading = read(bom=f"parent,component,qty,valid from,valid to\n{lines}")
    assert reading.bill() == {"pump": {"seal": 2, "nut": 3}}
    assert "took 31.12.99 for no end" in reading.said


def test_a_name_is_the_same_in_both_unicode_forms():
    reading = read(
        demand="item,W1,W2\ncaf\u00e9,1,2\n",
        bom="parent,component,qty\ncafe\u0301,cre\u0300me,2\n",
        items="item,setup cost\ncafe\u0301,1\ncr\u00e8me,4\n",
        routings="item,resource,unit_time\ncafe\u0301,S\u00e4ge,2\n",
        resources="resource,capacity\nSa\u0308ge,5\n",
    )
    assert reading.bill() == {"caf\u00e9": {"cre\u0300me": 2}}
    assert [each.setup_cost[0] for each in reading.values()] == [1, 4]
    assert [each.name for each in reading.plant.resources] == ["S\u00e4ge"]


@pytest.mark.parametrize(
    ("periods", "last_day", "next_day"),
    [
        ("2027-03", "2027-03-31", "2027-04-01"),
        ("2027-02,2027-03", "2027-03-31", "2027-04-01"),
        ("2027-03,2027-04", "2027-04-30", "2027-05-01"),
        ("2027-03-01,2027-04-01", "2027-04-30", "2027-05-01"),
        ("2027Q4,2028Q1", "2028-03-31", "2028-04-01"),
        ("2027-W09", "2027-03-07", "2027-03-08"),
    ],
)
def test_the_last_period_ends_where_the_calendar_says(periods, last_day, next_day):
    demand = f"item,{periods}\npump{',1' * len(periods.split(','))}\n"
    with pytest.raises(ls.InvalidInstance, match=f"the demand has no period {last_day}"):
        read(demand=demand, receipts=f"item,date,qty\npump,{last_day},5\n")
    later = read(demand=demand, receipts=f"item,date,qty\npump,{next_day},5\n")
    assert "after the last period are skipped" in later.said


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("setup unit,setup,run unit,run time", "min,30,h,2"),
        ("setup time,run time,setup time unit,run time unit", "30,2,min,h"),
        ("Setup Time,Run Time,Run Time Unit of Meas.,Setup Time Unit of Meas.", "30,2,HOURS,MIN"),
        ("Rüstzeit,Stückzeit,Rüstzeiteinheit,Stückzeiteinheit", "30,2,min,h"),
        ("setup,unit time,Time unit", "30,120,min"),
        ("setup time,run time,queue time,queue time unit,time unit", "0.5,2,90,min,h"),
        ("Setup time,Run time,Labor time,Setup/run/labor time unit", "30,120,5,min"),
        ("Setup time,Run time,Queue time,Time unit (setup/run/queue)", "30,120,5,min"),
        ("Setup time,Run time,Total operation time,Operation time unit", "30,120,150,min"),
        ("Setup time,Run time,Queue time,Move time,Queue/move time unit", "0.5,2,5,5,min"),
        ("Setup time,Run time,Queue,Queue time unit", "0.5,2,1,WD"),
    ],
)
def test_a_column_of_units_serves_the_time_that_it_is_named_for(headings, cells):
    reading = read(routings=f"item,resource,{headings}\npump,saw,{cells}\n")
    (operation,) = reading["pump"].methods[0].operations
    assert (operation.setup_time[0], operation.unit_time[0]) == (0.5, 2)


@pytest.mark.parametrize("title", ["Time unit", "Run unit"])
def test_one_odd_unit_does_not_drop_the_column_of_units(title):
    with pytest.raises(ls.InvalidInstance, match=f"D3, {title}: 'TMU' cannot be converted"):
        read(routings=f"item,resource,Run time,{title}\npump,saw,40,min\npump,lathe,1,TMU\n")


def test_a_column_with_no_known_unit_is_refused():
    routings = "item,resource,Run time,Time unit\npump,saw,40,TMU\n"
    with pytest.raises(ls.InvalidInstance, match=r"D2, Time unit: 'TMU' cannot.*--ignore"):
        read(routings=routings)
    assert _unit_times(read("--ignore 'Time unit'", routings=routings)) == [40]


def test_overtime_is_converted_with_its_row_s_capacity():
    resources = (
        "resource,capacity,max overtime,capacity unit,overtime cost\n"
        "saw,2400,300,min,1\nlathe,40,5,h,60\nmill,40,0,h,\n"
    )
    saw, lathe, _ = read(demand=ON_SAW, resources=resources).plant.resources
    assert lathe.to_dict() == saw.to_dict() | {"name": "lathe"}


def test_overtime_is_converted_where_it_is_all_the_time_that_there_is():
    resources = (
        "resource,capacity,max overtime,capacity unit,overtime cost\n"
        "saw,2400,300,min,1\nlathe,0,5,h,60\n"
    )
    saw, lathe = read(demand=ON_SAW, resources=resources).plant.resources
    assert lathe.to_dict() == saw.to_dict() | {"name": "lathe", "capacity": 0}
