import zipfile
from datetime import datetime

import openpyxl
import pytest

import lotsizing as ls
from lotsizing.io.files import workbook


def book(**sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save("data.xlsx")
    return made


def edit_xml(old, new):
    with zipfile.ZipFile("data.xlsx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile("data.xlsx", "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))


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
    with pytest.raises(ls.InvalidInstance, match=f"cell B3, receipts: {words}"):
        ls.read("data.xlsx")


def test_a_formula_gives_its_saved_value_but_not_a_placeholder():
    book(Plan=[["demand"], ["=1+1"]])
    edit_xml(
        b"</f><v></v>"
        if b"</f><v></v>" in zipfile.ZipFile("data.xlsx").read("xl/worksheets/sheet1.xml")
        else b"</f><v />",
        b"</f><v>2</v>",
    )
    assert ls.read("data.xlsx").demand.tolist() == [2]
    edit_xml(b"<v>2</v>", b"<v>0</v>")
    with pytest.raises(ls.InvalidInstance, match="no saved value"):
        ls.read("data.xlsx")


def test_the_sheet_is_found_or_chosen():
    book(Cover=[["Read me"]], One=[["demand"], [1]], Two=[["demand"], [2]])
    with pytest.warns(ls.InputWarning, match="read the sheet 'One', not 'Two'"):
        assert ls.read("data.xlsx").demand.tolist() == [1]
    assert ls.read("data.xlsx", sheet="two").demand.tolist() == [2]
    with pytest.raises(ls.InvalidInstance, match="the sheets are Cover, One, Two"):
        ls.read("data.xlsx", sheet="Three")


def test_the_unpacked_size_is_limited(monkeypatch):
    book(Plan=[["demand"], *[[1]] * 5000])
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100_000)
    with pytest.raises(ls.InvalidInstance, match="unpacked workbook is past the limit"):
        ls.read("data.xlsx")


def test_a_damaged_workbook_gets_a_message():
    book(Plan=[["demand"], [1]])
    edit_xml(b"</sheetData>", b"<broken")
    with pytest.raises(ls.InvalidInstance, match="not a readable"):
        ls.read("data.xlsx")
