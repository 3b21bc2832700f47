"""A kind of table is a schema and a build step, and the diagnostics change nothing."""

import pytest

import lotsizing as ls
from lotsizing.io.tables import pipeline, schemas
from lotsizing.io.tables.building import joins

pytestmark = pytest.mark.filterwarnings("ignore::lotsizing.InputWarning")

DEMAND = "item,W1,W2\nbolt,5,6\nnut,7,8\n"


@pytest.mark.parametrize(
    ("text", "options", "demands"),
    [
        (DEMAND + "All,12,14\n", {}, [[5, 6], [7, 8]]),
        ("week,demand,ending stock\n1,5,3\n2,6,1\n", {}, [[5, 6]]),
        ("demand\n5\n\n6\n7\n", {"blank_is_zero": True}, [[5, 0, 6, 7]]),
        ("item,week,qty,units\nbolt,2,6,pcs\nbolt,1,5,pcs\n", {}, [[5, 6]]),
    ],
    ids=["a row of sums", "a planned stock", "a blank row", "a column of units"],
)
def test_a_table_is_read_the_same_without_the_diagnostics(
    save, monkeypatch, text, options, demands
):
    checked = ls.read_many(save(text), **options)
    for check in ("check_sheets", "check_named", "check_demand", "check_table", "check_together"):
        monkeypatch.setattr(pipeline, check, lambda *_: None)
    assert ls.read_many(save(text), **options) == checked
    assert [item.demand.tolist() for item in checked] == demands


def test_the_diagnostics_cannot_write_to_the_cells(save, monkeypatch):
    monkeypatch.setattr(pipeline, "check_demand", lambda data: data.grid.numbers[1].fill(0))
    with pytest.raises(ValueError, match="read-only"):
        ls.read_many(save(DEMAND))


@pytest.fixture
def counts(monkeypatch, save):
    """Reads the demand with a table of a kind that is declared only here."""
    schema = schemas.Schema(
        name="counts",
        subject="initial_stock",
        fields=("initial_stock",),
        required=("item", "initial_stock"),
        marks=("initial_stock",),
        headings=(("initial_stock", schemas.USUAL, "counted"),),
    )

    class CountRows(joins.Join):
        def cells(self, records, slots):
            return self.data.cells(records, None)

    monkeypatch.setitem(schemas.JOINED, schema.name, schema)
    monkeypatch.setitem(joins.JOINS, schema, CountRows)
    return lambda text: ls.read_many(save(DEMAND), with_tables={"counts": save(text, "counts.csv")})


def test_a_new_kind_of_table_needs_only_a_schema_and_a_build_step(counts):
    items = counts("Stocktaking\n\nPart no;Counted\nnut;2,5\nTotal;2,5\n")
    assert [item.initial_stock for item in items] == [0, 2.5]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,counted\nnut,x\n", "counts.csv, cell B2, counted: 'x' is not a number"),
        ("item,pieces\nnut,2\n", "give --column initial_stock=pieces"),
        ("thing,counted\nnut,2\n", "give --column item=thing"),
    ],
)
def test_a_new_kind_of_table_gets_the_usual_errors(counts, text, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        counts(text)


def test_the_options_that_are_offered_for_a_table_of_resources_work(save):
    tables = {"resources": save("cell,minutes open\npress,90\n", "cells.csv")}
    with pytest.raises(ls.InvalidInstance) as caught:
        ls.read_plant(save(DEMAND), with_tables=tables)
    named = dict(each.split("=") for each in caught.value.faults[0].options[1::2])
    assert named == {"resource": "cell", "capacity": "minutes open"}
    (press,) = ls.read_plant(save(DEMAND), with_tables=tables, columns=named).resources
    assert press == ls.Resource("press", 90)


def test_an_overtime_cost_above_the_headings_is_not_skipped(save):
    tables = {"resources": save("overtime cost,3\n\nresource,W1,W2\npress,90,90\n", "cells.csv")}
    with pytest.raises(ls.InvalidInstance, match="cell A1, overtime_cost: stands above"):
        ls.read_plant(save(DEMAND), with_tables=tables)
