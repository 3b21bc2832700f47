"""Fiscal years, ISO years, and periods that have no year."""

import pytest

import lotsizing as ls
from tests.support.tables import read

pytestmark = pytest.mark.usefixtures("folder")

FISCAL = "item,FY,month,forecast\na,FY27,Nov,1\na,FY27,Dec,2\na,FY27,Jan,3\na,FY27,Feb,4"


def demands(options, text):
    return {name: item.demand.tolist() for name, item in read(options, text).items()}


@pytest.mark.parametrize(
    ("rows", "first", "last"),
    [
        ("a,2027,9,50\na,2027,2,60\nb,2027,10,6", "2027-02", "2027-10"),
        ("a,2027,11,1\na,2027,12,2\nb,2027,1,3", "2027-01", "2027-12"),
    ],
)
def test_unsorted_lines_stay_in_the_calendars_year(rows, first, last):
    periods = read("--bucket month", f"item,year,month,qty\n{rows}")["a"].periods
    assert (periods[0], periods[-1]) == (first, last)


@pytest.mark.parametrize(
    ("months", "expected", "words"),
    [
        ((12, 1, 2), [12, 1, 2], "from 2027-12 to 2027-02; if the year is the calendar's"),
        ((10, 12, 2), [2, 10, 12], "from 2027-02 to 2027-12; if the year is fiscal"),
    ],
)
def test_a_plain_year_that_runs_past_december_gets_a_warning(months, expected, words):
    items = read("", "\n".join(["year,month,qty", *(f"2027,{x},{x}" for x in months)]))
    assert items[None].demand.tolist() == expected
    assert words in items.said


def test_a_line_added_at_the_bottom_leaves_the_fiscal_year_as_it_is():
    text = FISCAL + "\nb,FY27,Jan,6\nb,FY27,Dec,5"
    assert demands("", text) == {"a": [1, 2, 3, 4], "b": [5, 6]}


def test_a_plain_year_beside_the_demands_fiscal_one_is_the_calendars():
    items = read("", FISCAL, receipts="item,year,month,qty\na,2027,Nov,5\na,2028,Feb,6")
    assert items["a"].receipts.tolist() == [5, 0, 0, 6]
    assert "took the fiscal period 2027-Nov to start on 2027-11-01" in items.said


def test_a_week_with_no_year_is_not_placed_among_weeks_that_have_one():
    with pytest.raises(ls.InvalidInstance, match=r"'2' \(a week\) has no year"):
        read("", "item,year,week,qty\na,2027,1,5\na,2027,2,5", receipts="item,week,qty\na,2,1")


@pytest.mark.parametrize(
    "text",
    [
        "Fiscal year,Fiscal period,qty\n2028,1,3\n2027,11,1\n2027,12,2",
        "Fiscal year,Fiscal week,qty\n2028,1,3\n2027,51,1\n2027,52,2",
        "ISO year,ISO week,qty\n2028,1,3\n2027,51,1\n2027,52,2",
        "Calendar year,month,qty\n2027,12,3\n2026,12,1\n2027,6,2",
        "Geschäftsjahr,Periode,Menge\n2028,1,3\n2027,11,1\n2027,12,2",
        "Fiscal year,month,qty\n2027/28,Apr,3\n2026/27,Feb,1\n2026/27,Mar,2",
        "year,month,qty\n2026-27,Dec,1\n2026-27,Jan,2\n2026-27,Feb,3",
    ],
)
def test_a_year_under_its_usual_headings_orders_the_periods(text):
    assert demands("", text) == {None: [1, 2, 3]}


def test_every_items_order_shows_where_the_fiscal_year_starts():
    rows = ["a,Apr,1", "a,May,2", "a,Jun,3", "b,Nov,4", "b,Dec,5", "b,Jan,6"]
    text = "\n".join(["fiscal year,item,month,qty", *(f"2027,{row}" for row in rows)])
    assert demands("", text) == {"a": [1, 2, 3], "b": [4, 5, 6]}


@pytest.mark.parametrize("options", ["", "--bucket month"])
def test_another_tables_fiscal_year_starts_with_the_demands(options):
    receipts = "item,FY,month,qty\na,FY27,Feb,100\na,FY27,Mar,50"
    assert read(options, FISCAL, receipts=receipts)["a"].receipts.tolist() == [0, 0, 0, 100]


def test_the_start_may_be_a_fiscal_period():
    item = read("--bucket month --start 'Jan FY27'", FISCAL)["a"]
    assert (item.initial_backlog, item.demand.tolist()) == (3, [3, 4])


@pytest.mark.parametrize("options", ["", "--bucket month"])
def test_a_date_is_not_placed_in_a_year_that_runs_past_december(options):
    with pytest.raises(ls.InvalidInstance, match="2027-02-10 is a date, and the demand's fiscal"):
        read(options, FISCAL, receipts="item,due date,qty\na,2027-02-10,100")


def test_the_dates_that_fiscal_periods_are_given_get_a_warning():
    text = "item,fiscal year,period,qty\na,2027,7,1\na,2027,8,2"
    words = "took the fiscal period 2027-07 to start on 2027-07-01"
    assert "fiscal period" not in read("", text).said
    assert words in read("--bucket quarter", text).said
    assert words in read("", text, receipts="item,due date,qty\na,2027-08-01,5").said
    assert words in read("", text, bom="parent,component,qty,valid to\na,b,1,2027-01-31").said


@pytest.mark.parametrize("form", ["{0},{1}", "{0}{1:02}", "{1}/{0}", "{0}-W{1:02}"])
@pytest.mark.parametrize("last", [1, 30, 52])
def test_week_53_beside_the_calendars_year_is_the_last_of_the_year_before(form, last):
    weeks = [(2026, 52), (2026, 53), (2027, 53), *((2027, k + 1) for k in range(last))]
    heading = "year,week,qty" if "," in form else "week,qty"
    text = "\n".join([heading, *(f"{form.format(*week)},1" for week in weeks)])
    assert demands("--bucket week", text) == {None: [1, 2, *[1] * last]}


@pytest.mark.parametrize("weeks", [(45, 51, 53), range(1, 54)])
def test_a_spreadsheets_own_week_53_ends_its_year(weeks):
    text = "\n".join(["year,week,qty", *(f"2027,{week},{week}" for week in weeks)])
    assert demands("", text) == {None: list(weeks)}


def test_week_1_beside_the_calendars_year_is_refused():
    with pytest.raises(ls.InvalidInstance, match="may be week 1 of 2026"):
        read("--bucket week", "year,week,qty\n2025,52,1\n2025,1,2\n2026,1,4\n2026,2,8")


@pytest.mark.parametrize(("week", "overdue"), [(50, 100), (40, 100), (39, 0), (30, 0)])
def test_a_week_with_no_year_is_overdue_by_a_quarter_at_most(week, overdue):
    receipts = f"item,week,qty\na,2,1\na,{week},100"
    item = read("", "item,week,qty\na,1,5\na,2,5\na,3,5", receipts=receipts)["a"]
    assert item.receipts.tolist() == [overdue, 1, 0]
