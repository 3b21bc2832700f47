"""One demand table, written in any way, is read as that demand or refused with a way out."""

import csv
import datetime as dt
import io
import warnings

import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import lotsizing as ls
from tests.support.workbooks import book

HEADINGS = {
    "item": ["item", "SKU", "Part No", "unique_id", "Artikel", "Thing"],
    "period": ["period", "ds", "Due date", "Fecha", "When"],
    "demand": ["demand", "Forecast", "qty", "yhat", "Menge", "Wanted"],
}
NAMES = ["hinge", "0042", "Nut, M8", "größe 5", "A-100", "Total Care"]


def week(k):
    return dt.date(2026, 1, 5) + dt.timedelta(weeks=k)


def month(k):
    return dt.date(2026 + k // 12, k % 12 + 1, 1)


STYLES = {
    "count": lambda k: str(k + 1),
    "W2": lambda k: f"W{k + 1}",
    "Week 52, Week 1": lambda k: f"Week {k % 52 + 1}",
    "49/2026": lambda k: "{1}/{0}".format(*week(k).isocalendar()),
    "2026-W49": lambda k: f"{week(k):%G-W%V}",
    "ISO date": lambda k: f"{week(k)}",
    "time stamp": lambda k: f"{week(k)} 00:00:00",
    "day first": lambda k: f"{week(k):%d/%m/%Y}",
    "month first": lambda k: f"{month(k).month}/1/{month(k).year}",
    "German date": lambda k: f"{month(k):%d.%m.%Y}",
    "5-Jan-26": lambda k: f"{week(k).day}-{week(k):%b-%y}",
    "2026-01": lambda k: f"{month(k):%Y-%m}",
    "202601": lambda k: f"{month(k):%Y%m}",
    "Jan 2026": lambda k: f"{month(k):%b %Y}",
    "Jan-26": lambda k: f"{month(k):%b-%y}",
    "January": lambda k: f"{month(k):%B}",
    "2027Q1": lambda k: f"{2026 + k // 4}Q{k % 4 + 1}",
}


@st.composite
def tables(draw):
    """The demand by item, the rows that state it, and the options that are true of them."""
    style, start = draw(st.sampled_from(list(STYLES))), draw(st.integers(0, 55))
    # Seven month names in a random order do not say where the year starts.
    count = draw(st.integers(3, 5 if style == "January" else 14))
    labels = [STYLES[style](start + k) for k in range(count)]
    layout = draw(st.sampled_from(["long", "one item", "across", "wide", "measures"]))
    is_single = layout in ("one item", "across")
    names = [None] if is_single else draw(st.permutations(NAMES))[: draw(st.integers(2, 4))]
    amounts = st.sampled_from([0, 7, 12.5, 40, 95, 310, 1200])
    demand = {name: [*(draw(amounts) for _ in labels[1:]), 64] for name in names}
    item, period, amount = (draw(st.sampled_from(HEADINGS[word])) for word in HEADINGS)
    order = draw(st.permutations(range(count)))
    if layout in ("long", "one item"):
        body = [[name, labels[k], demand[name][k]] for name in names for k in order]
        columns = draw(st.permutations(range(is_single, 3)))
        rows = [[item, period, amount], *draw(st.permutations(body))]
        rows = [[row[k] for k in columns] for row in rows]
    elif layout == "across":
        rows = [[period, *(labels[k] for k in order)], [amount, *(demand[None][k] for k in order)]]
    else:
        rows = [[item, "Key figure", *(labels[k] for k in order)]]
        for name in names:
            rows.append([name, amount, *(demand[name][k] for k in order)])
            rows += [[name, "Projected on hand", *[3] * count]] * (layout == "measures")
        rows = rows if layout == "measures" else [[row[0], *row[2:]] for row in rows]
    rows = [["Plan for the north plant"], []] * draw(st.booleans()) + rows
    true = [f"--column item={item}", f"--column period={period}", f"--column demand={amount}"]
    return demand, rows, [*true, "--day-first" if style == "day first" else "--month-first"]


@settings(max_examples=600)
@given(table=tables(), delimiter=st.sampled_from([",", ";", "\t", ",", ";", "\t", "xlsx"]))
def test_a_table_is_read_rightly_or_refused_with_an_option_that_works(
    save, read_as, table, delimiter
):
    demand, rows, true_options = table
    if delimiter == "xlsx":
        book(Sheet1=rows)
        name = "data.xlsx"
    else:
        csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
        name = save(text.getvalue())
    given_options = []
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                items = read_as(
                    name, [word for each in given_options for word in each.split(" ", 1)]
                )
            break
        except ls.InvalidInstance as error:
            message = str(error).replace('"', "")
            offered = [
                each for each in true_options if each in message and each not in given_options
            ]
            if not offered:
                pytest.fail(f"no option helps after {given_options}: {error}")
            given_options += offered
    event(f"options needed: {len(given_options)}")
    assert {item.name: item.demand.tolist() for item in items} == demand
