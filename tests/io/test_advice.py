"""Each option that an error offers ends that error when it is pasted."""

import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lotsizing as ls
from lotsizing.io.tables.advice import pasted
from tests.support.tables import DEMAND, Reading, saved, workbook

TABLES = {
    "demand": "Item,Due date,Qty\npump,2027-03-01,10\npump,2027-03-08,20\nfan,2027-03-08,4",
    "items": "Item,Holding cost,Lead time (days)\npump,3,0\nfan,2,7\nseal,1,7",
    "bom": "Parent,Component,Qty\npump,seal,2\npump,ring,3\nfan,seal,5",
    "routings": "Item,Op,Work center,Run time (h)\npump,10,saw,0.1\npump,20,lathe,2\nfan,10,saw,1",
    "resources": "Work center,Capacity (h)\nsaw,40\nlathe,30",
    "stock": "Item,Qty\nseal,4\nseal,5\nseal,9",
    "sales_orders": "Item,Due date,Qty\npump,2027-03-08,25\npump,2027-03-08,5\nfan,2027-03-01,2",
    "receipts": "Item,Due date,Qty\nseal,2027-03-08,7\nseal,2027-03-01,8\nring,2027-03-01,9",
}
COLUMNS = [
    "Status,Open,Cancelled,Open",
    "Deleted,no,yes,no",
    "Plant,north,south,north",
    "Bin,A,B,",
    "Scrap,5,0,2",
    "Loss %,5,0,2",
    "Yield,80,90,100",
    "Balance,1,2,3",
    "Shipped,1,2,0",
    "Case qty,6,12,6",
    "LT,7,14,7",
    "Batch size,50,50,20",
    "Cycle time,3,4,5",
    "Setup (min/day),3,4,5",
    "Efficiency,0.8,0.9,1",
    "Valid to,2027-01-01,soon,",
    "Date,2027-01-01,2027-02-01,2027-01-01",
    "UoM,kg,g,kg",
    "Material,x,y,z",
]
EDITS = [
    ("Qty", "Wanted"),
    ("Qty", "Qty (1000 pcs)"),
    ("Qty", "Qty (%)"),
    ("Item", "Thing's $ name"),
    ("Parent", "Whole"),
    ("Component", "Piece"),
    ("Due date", "When"),
    ("Work center", "Cell"),
    ("(h)", "(h/month)"),
    ("(h)", "(min/batch)"),
    ("(h)", "(shifts)"),
    (" (days)", ""),
    ("(days)", "(working days)"),
    ("Holding cost", "Holding cost %"),
    ("Holding cost", "Holdng cost"),
    ("2027-03-08", "2027-03-10"),
    ("2027-03-08", "2027-03-01"),
    ("\npump,2", "\n,2"),
    ("\npump,ring", "\n,ring"),
    (",20,", ",10,"),
    (",20\n", ",\n"),
    (",20\n", ",-20\n"),
]


def spoilt(text, change):
    if isinstance(change, tuple):
        return text.replace(*change)
    return "\n".join(map(",".join, zip(text.splitlines(), change.split(","), strict=False)))


def faults_of(arguments):
    try:
        Reading(arguments)
    except ls.InvalidInstance as error:
        return error.faults
    return ()


def cause_of(fault):
    return fault.table, fault.cell, getattr(fault, "cause", fault.problem)


def check_advice(changes, is_workbook):
    tables = dict(TABLES)
    for kind, change in changes:
        tables[kind] = spoilt(tables[kind], change)
    arguments = ["data.xlsx"] if is_workbook and workbook(tables) else saved(**tables)
    faults = faults_of(arguments)
    # Follow the first advice each time, as `inspect` does, and try all the others on the way.
    while fault := next((each for each in faults if each.options), None):
        for choice, _ in reversed(getattr(fault, "choices", [(fault.options, "")])):
            assert pasted(choice) in str(fault)
            faults = faults_of([*arguments, *shlex.split(pasted(choice))])
            assert cause_of(fault) not in map(cause_of, faults), f"{arguments}: {fault}"
        arguments += fault.options
        assert len(arguments) < 60


@pytest.mark.usefixtures("folder")
@settings(max_examples=80)
@given(
    changes=st.lists(
        st.sampled_from(
            [
                (kind, x)
                for kind in TABLES
                for x in COLUMNS + EDITS
                if spoilt(TABLES[kind], x) != TABLES[kind]
            ]
        ),
        min_size=1,
        max_size=3,
    ),
    is_workbook=st.sampled_from([False, False, False, True]),
)
def test_each_option_that_is_offered_ends_its_error(changes, is_workbook):
    check_advice(changes, is_workbook)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    ("tables", "wrong"),
    [
        ({"demand": "id,date,Wanted\n1,2027-03-01,5\n2,2027-03-08,5"}, "demand=id"),
        ({"demand": DEMAND + "fan,1,2", "stock": "Bin,On hand\nA,1\nB,2"}, "item=Bin"),
        (
            {"demand": "Thing,date,qty\na,2027-03-01,5\nb,2027-03-01,5\na,2027-03-02,1"},
            "give --bucket",
        ),
        ({"resources": "resource,capacity,OEE\nsaw,40,0.8\nlathe,40,0.9"}, "period=OEE"),
        ({"routings": "item,resource,Seq,Operation Sequence,Takt\npump,saw,1,10,6"}, "unit_time=O"),
    ],
)
def test_no_advice_is_absurd(tables, wrong):
    said = " ".join(map(str, faults_of(saved(**tables))))
    assert "--" in said
    assert wrong not in said


@pytest.mark.usefixtures("folder")
def test_order_lines_are_not_offered_as_the_items():
    workbook({"Forecast": DEMAND, "Sheet2": TABLES["sales_orders"]})
    said = Reading(["data.xlsx"]).said
    assert "sales_orders=data.xlsx#Sheet2" in said
    assert "items=" not in said
