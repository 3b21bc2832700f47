import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import openpyxl
import pytest

import lotsizing as ls
from lotsizing.io.files import sheets, workbook
from tests.support import tables
from tests.support.workbooks import book, edit_xml

pytestmark = pytest.mark.usefixtures("folder")


def test_titles_dates_and_numbers_as_text():
    book(
        Plan=[
            ["Bikes"],
            [],
            [None, "Date", "Demand"],
            [None, datetime(2027, 2, 1), " 7,5"],
            [None, datetime(2027, 1, 1), 1.125],
        ]
    )
    assert ls.read("data.xlsx") == ls.Instance(
        periods=["2027-01-01", "2027-02-01"], demand=[1.125, 7.5]
    )


def test_an_item_number_keeps_the_zeros_that_it_shows():
    made = book(Plan=[["item", 1, 2], [42, 5, 6]])
    made["Plan"]["A2"].number_format = "0000"
    made.save("data.xlsx")
    assert ls.read("data.xlsx").name == "0042"


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("#DIV/0!", "holds the error #DIV/0!"),
        ("=1+1", "holds a formula with no saved value"),
        (True, "'True' is not a number"),
    ],
)
def test_a_cell_without_a_number_is_named(value, words):
    book(Plan=[["demand", "receipts"], [1, 1], [1, value]])
    with pytest.raises(ls.InvalidInstance, match=f"sheet Plan, cell B3, receipts: {words}"):
        ls.read("data.xlsx")


@pytest.mark.parametrize("flag", ["1", "true"])
def test_a_formula_gives_its_saved_value_but_not_a_placeholder(flag):
    book(Plan=[["demand"], ["=1+1"]])
    edit_xml("</f>(<v></v>|<v />)", "</f><v>2</v>")
    edit_xml('fullCalcOnLoad="1"', f'fullCalcOnLoad="{flag}"')
    assert ls.read("data.xlsx").demand.tolist() == [2]
    edit_xml("<v>2</v>", "<v>0</v>")
    with pytest.raises(ls.InvalidInstance, match="no saved value"):
        ls.read("data.xlsx")
    edit_xml(f'fullCalcOnLoad="{flag}"', "")
    assert ls.read("data.xlsx").demand.tolist() == [0]


@pytest.mark.parametrize("code", ["0%", "0.00%", "0.0%;[Red]-0.0%"])
def test_a_cell_shown_as_a_percentage_is_refused(code):
    made = book(Plan=[["demand", "holding cost"], [5, 0.2]])
    made["Plan"]["B2"].number_format = code
    made.save("data.xlsx")
    with pytest.raises(ls.InvalidInstance, match=r"sheet Plan, cell B2.*'20%'.*write the amount"):
        ls.read("data.xlsx")


STRICT = "http://purl.oclc.org/ooxml"
OTHER_WRITERS = {
    "rows out of order": [('(<row r="2".*?</row>)(<row r="3".*?</row>)', r"\2\1")],
    "headings stored last": [('(<row r="1".*?</row>)(.*</row>)', r"\2\1")],
    "no addresses": [(r' r="[A-Z]?\d+"', "")],
    "a wrong size": [('<dimension ref="A1:B3"', '<dimension ref="A1"')],
    "a line break in a heading": [("setup cost", "setup_x000D_\ncost")],
    "strict OOXML": [
        ("http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", rf"{STRICT}/\1")
    ],
}


@pytest.mark.parametrize("writer", OTHER_WRITERS)
def test_workbooks_as_other_programs_write_them(writer):
    book(Plan=[["demand", "setup cost"], [5, 9], [6, 8]])
    for pattern, new in OTHER_WRITERS[writer]:
        edit_xml(pattern, new)
    assert ls.read("data.xlsx") == ls.Instance(demand=[5, 6], setup_cost=[9, 8])


def test_reading_in_threads_keeps_every_warning():
    book(Plan=[["demand", "note"], *[[1, "x"]] * 300])
    with warnings.catch_warnings(record=True, action="always") as caught:
        filters = list(warnings.filters)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(ls.read, ["data.xlsx"] * 12))
        assert warnings.filters == filters
    assert sum("'note'" in str(each.message) for each in caught) == 12


def test_our_workbook_reads_back_when_it_spills(monkeypatch):
    monkeypatch.setattr(sheets, "MAX_SHEET_ROWS", 8)
    items = [ls.Instance(name=f"i{k}", periods=[1, 2, 3], demand=[k, 1, 2]) for k in range(7)]
    ls.write(items, "data.xlsx")
    assert len(openpyxl.load_workbook("data.xlsx").sheetnames) > 2
    assert ls.read_many("data.xlsx") == items
    ls.write(ls.solve_many(items, jobs=1), "plans.xlsx")
    assert ls.read_plan("plans.xlsx", items[-1]).sum() == 9


def test_the_sheet_is_found_or_chosen():
    book(Cover=[["Read me"]], One=[["demand"], [1]], Two=[["demand"], [2]])
    with pytest.warns(ls.InputWarning, match="read the sheet 'One', not 'Two'"):
        assert ls.read("data.xlsx").demand.tolist() == [1]
    assert ls.read("data.xlsx", sheet="two").demand.tolist() == [2]
    with pytest.raises(ls.InvalidInstance, match="the sheets are Cover, One, Two"):
        ls.read("data.xlsx", sheet="Three")


def test_no_sheet_is_chosen_by_a_usual_name_alone():
    book(Stock=[["sku", "qty"], ["a", 9]], Plan=[["sku", "Jan", "Feb"], ["a", 1, 2]])
    with pytest.raises(ls.InvalidInstance, match="give --sheet Stock, or --sheet Plan"):
        ls.read("data.xlsx")


LONG = "Item,Week,Demand\na,1,10\na,2,20"
WIDE = "Item,W1,W2\na,10,20"
OTHER = "Item,Week,Demand\na,1,3\na,2,4"
GLOSSARY = "Column,Meaning\nItem,part number\nDemand,units\nWeek,ISO week"


@pytest.mark.parametrize(
    "texts",
    [
        {"History": OTHER, "Forecast": WIDE},
        {"Actuals": OTHER, "Forecast 2027": LONG},
        {"Summary": "Items,1\nDemand,30", "Data": LONG},
        {"Summary": "Item,Demand\na,30\nb,0", "Data": WIDE},
        {"Readme": GLOSSARY, "Forecast": LONG},
        {"Readme": GLOSSARY, "Data": WIDE},
        {"Notes": "Safety stock,2,weeks\nDemand,from the forecast", "Data": LONG},
        {"Data": LONG, "Forecast": "Item,Week,Demand"},
        {"Plan": LONG, "Forecast": OTHER},
        {"Plan": "Item,Demand\na,10\na,20", "Old": OTHER},
        {"Actuals + Forecast": LONG, "Old": OTHER},
        {"History": LONG, "Prices": "Item,W1,W2\na,3,3"},
        {"Forecast": OTHER, "Demand": LONG},
    ],
    ids=" and ".join,
)
def test_the_sheet_with_the_demand_is_read_wherever_it_stands(texts):
    tables.workbook(texts)
    assert tables.Reading(["data.xlsx"])["a"].demand.tolist() == [10, 20]


def test_an_unread_wide_sheet_is_offered_as_the_demand():
    tables.workbook({"One": LONG, "Two": WIDE})
    assert "not 'Two'; choose with --sheet" in tables.Reading(["data.xlsx"]).said


def test_a_fault_in_the_chosen_sheet_does_not_lead_to_another():
    tables.workbook({"Plan": f"Setup cost,50\n{LONG}", "Old": OTHER})
    with pytest.raises(ls.InvalidInstance, match="sheet Plan, cell A1, setup_cost: stands above"):
        ls.read("data.xlsx")


@pytest.mark.parametrize("first", ["BOM", "Bill of materials"])
def test_a_second_bill_is_refused_with_options_that_settle_it(first):
    bill = "Parent,Component,Qty\na,x,"
    tables.workbook({"Forecast": LONG, first: f"{bill}2", "BOM 2": f"{bill}3"})
    words = '\'BOM 2\' looks like a bill.*--ignore "BOM 2".*--with "bom=data.xlsx#BOM 2"'
    with pytest.raises(ls.InvalidInstance, match=words):
        tables.Reading(["data.xlsx"])
    assert tables.Reading(["data.xlsx", "--ignore", "BOM 2"]).bill() == {"a": {"x": 2}}
    assert tables.Reading(["data.xlsx", "--with", "bom=data.xlsx#BOM 2"]).bill() == {"a": {"x": 3}}


def test_the_unpacked_size_is_limited(monkeypatch):
    book(Plan=[["demand"], *[[1]] * 5000])
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(ls.InvalidInstance, match="unpacked workbook is past the limit"):
        ls.read("data.xlsx")


def test_a_damaged_workbook_gets_a_message():
    book(Plan=[["demand"], [1]])
    edit_xml("</sheetData>", "<broken")
    with pytest.raises(ls.InvalidInstance, match="not a readable"):
        ls.read("data.xlsx")
