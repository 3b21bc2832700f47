"""Tables of items, methods and receipts beside the demand, in files, sheets and DataFrames."""

import csv
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import lotsizing as ls
from tests.support.workbooks import book

pytestmark = pytest.mark.filterwarnings("ignore::lotsizing.InputWarning")

TABLES = {
    "demand": "sku,due date,qty\na,2027-01-05,5\na,2027-01-13,6\nb,2027-01-06,7\n",
    "items": "Part No,colour,carrying cost,on hand\nb,red,2,\na,blue,1,3\nunsold,red,9,9\n",
    "methods": "sku,method,setup cost,unit cost\na,make,90,1\na,buy,0,4\nb,make,20,2\n",
    "receipts": "sku,ETA,open qty\na,2026-12-01,1\na,2027-01-11,2\na,2027-01-17,4\nb,2027-06-01,8\n",
}
WEEKS = ["2027-01-04", "2027-01-11"]
JOINED = [
    ls.Instance(
        name="a",
        periods=WEEKS,
        demand=[5, 6],
        holding_cost=1,
        initial_stock=3,
        receipts=[1, 6],
        methods=[
            {"name": "make", "setup_cost": 90, "unit_cost": 1},
            {"name": "buy", "unit_cost": 4},
        ],
    ),
    ls.Instance(
        name="b",
        periods=WEEKS,
        demand=[7, 0],
        holding_cost=2,
        methods=[{"name": "make", "setup_cost": 20, "unit_cost": 2}],
    ),
]


@pytest.fixture
def joined(save):
    def read(overrides=None, **changed):
        files = {kind: save(text, f"{kind}.csv") for kind, text in (TABLES | changed).items()}
        demand = files.pop("demand")
        return ls.read_many(demand, bucket="week", with_tables=files, overrides=overrides)

    return read


def sheets(**titles):
    return {title: list(csv.reader(TABLES[kind].splitlines())) for title, kind in titles.items()}


def test_files_are_joined_by_item(joined):
    with pytest.warns(ls.InputWarning, match="receipts due after the last period are skipped"):
        assert joined() == JOINED


def test_sheets_are_joined_by_their_names(folder):
    book(**sheets(Items="items", Methods="methods", Orders="demand", receipts="receipts"))
    assert ls.read_many("data.xlsx", bucket="week") == JOINED


def test_any_sheet_can_be_named_or_left_out(folder):
    book(**sheets(Orders="demand", Rates="items", methods="methods", receipts="receipts"))
    with pytest.warns(ls.InputWarning, match='--with "items=data.xlsx#Rates" would join it'):
        ls.read_many("data.xlsx", bucket="week")
    options = {"bucket": "week", "with_tables": {"items": "data.xlsx#Rates"}}
    assert ls.read_many("data.xlsx", **options) == JOINED
    assert not ls.read_many("data.xlsx", ignore="receipts", **options)[0].receipts.any()


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"items": "sku,holding cost\na,1\n"}, "item b: items.csv: there is no row for this item"),
        ({"items": "sku,holding cost\na,1\nB,2\n"}, "items.csv, cell A3, sku: is 'B' the item 'b'?"),
        ({"items": "sku,holding cost\na,1\na,2\nb,1\n"}, "items.csv, cell A3, sku: the item is repeated"),
        ({"items": "sku,holding cost\na,x\nb,1\n"}, "items.csv, cell B2, holding cost: 'x' is not"),
        ({"items": "sku,holding cost\na,-1\nb,1\n"}, "items.csv, cell B2, holding_cost: must be 0 or more"),
        ({"items": "sku,holdng cost\na,1\nb,1\n"}, "did you mean holding_cost?"),
        ({"items": "sku,setup cost\na,90\nb,20\n"}, "differs from 'setup cost' in methods.csv, cell C3"),
        ({"methods": "sku,method,unit cost\na,x,1\na,X,2\nb,x,1\n"}, "cell B3, method: the method is repeated"),
        ({"methods": "sku,way,unit cost\na,x,1\nb,y,1\n"}, "--column method=way"),
        ({"methods": "Ref,method,unit cost\na,x,1\nb,y,1\n"}, "--column item=Ref"),
        ({"receipts": "sku,Date,ETA,qty\na,2026-12-01,2027-01-12,1\n"}, "--column period=ETA"),
        ({"receipts": "Item,Material,ETA,qty\na,a,2027-01-12,1\na,b,2027-01-12,1\n"}, "--column item=Material"),
        ({"receipts": "sku,date,qty\na,soon,1\n"}, "receipts.csv, cell B2, date: 'soon' is not a date"),
        ({"receipts": "sku,date,qty\na,2027-01-05,-1\n"}, "must be 0 or more"),
    ],
)  # fmt: skip
def test_a_fault_names_its_table(joined, changed, words):
    with pytest.raises(ls.InvalidInstance) as caught:
        joined(**changed)
    assert words in str(caught.value)


def test_a_field_may_be_repeated_alike_and_set_overrides_all(joined):
    demand = "sku,due date,qty,holding cost\na,2027-01-05,5,1\na,2027-01-13,6,1\nb,2027-01-06,7,2\n"
    assert joined(demand=demand) == JOINED
    items = joined({"holding_cost": 7}, demand=demand.replace(",2\n", ",3\n"))
    assert items == [item.replace(holding_cost=7) for item in JOINED]


def test_rates_by_sku_serve_every_site_but_stock_does_not(save):
    name = save("sku,site,W1,W2\na,n,5,6\na,s,7,8\n")
    options = {"columns": {"item": ["sku", "site"]}, "with_tables": {"items": "items.csv"}}
    save("sku,holding cost\na,2\n", "items.csv")
    assert [item.holding_cost[0] for item in ls.read_many(name, **options)] == [2, 2]
    save("sku,on hand\na,2\n", "items.csv")
    with pytest.raises(ls.InvalidInstance, match="each of those would get the whole amount"):
        ls.read_many(name, **options)


def test_a_joined_file_is_never_written_over(cli, save):
    files = [save(TABLES[kind], f"{kind}.csv") for kind in ("demand", "items")]
    run = cli("solve", files[0], "--bucket", "week", "--with", "items=items.csv", "-o", files[1])
    assert run.exit_code == 2
    assert pd.read_csv(files[1]).shape == (3, 4)


def test_data_frames_read_as_their_files_do(save):
    frames = {kind: pd.read_csv(save(text)) for kind, text in TABLES.items()}
    demand = frames.pop("demand").astype({"due date": "datetime64[ns]", "sku": "category"})
    assert ls.read_many(demand, bucket="week", with_tables=frames) == JOINED
    indexed = demand.set_index(["sku", "due date"])
    assert ls.read_many(indexed, bucket="week", with_tables=frames) == JOINED


MONTHS = pd.period_range("2027-01", periods=2, freq="M")


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"y": [6, 0.1]}, index=MONTHS.to_timestamp()[::-1]),
        pd.DataFrame({"y": np.array([0.1, 6], np.float32)}, index=MONTHS),
        pd.DataFrame({"week": [2, 1], "y": [6, 0.1]}, index=[40, 7]),
        pd.DataFrame([[0.1, 6]], columns=MONTHS, index=pd.Index(["a"], name="sku")),
        pd.Series([0.1, 6]),
    ],
)
def test_a_frames_index_and_types(frame):
    assert ls.read(frame).demand.tolist() == [0.1, 6]


@pytest.mark.parametrize("labels", [{}, {"week": [1, 2]}])
def test_a_missing_value_in_a_frame_is_blank(labels):
    frame = pd.DataFrame(labels | {"demand": pd.array([None, 6], "Int64")})
    with pytest.raises(ls.InvalidInstance, match="DataFrame: cell B2, demand: is blank"):
        ls.read(frame)
    assert ls.read(frame, blank_is_zero=True).demand.tolist() == [0, 6]


def test_reading_needs_no_pandas(folder):
    code = "import sys; sys.modules['pandas'] = None; import lotsizing as ls; "
    code += "print(ls.read('instances/forecast.csv').n_periods)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "4\n"
