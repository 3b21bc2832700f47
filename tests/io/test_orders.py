"""Lists of orders, and the other plans whose rows name a method."""

import subprocess
import sys
import warnings

import openpyxl
import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.testing import instances

HEADER = "item,method,resource,start,arrival,quantity\n"
WRITTEN = HEADER.strip() + ",value,make_or_buy,supplier\n"
WEEKS = ["W9", "W10", "W11"]
HINGE = {
    "name": "hinge",
    "periods": WEEKS,
    "demand": [5, 20, 30],
    "holding_cost": 1,
    "methods": [
        {"name": "make", "resource": "press", "setup_cost": 40, "lead_time": 1},
        {"name": "buy", "unit_cost": 9},
    ],
}
LATCH = {"name": "0042", "demand": [0, 0, 7], "resource": "press", "holding_cost": 1}
PLANT = ls.Plant([HINGE, LATCH], [ls.Resource("press", 60)])
WORKSHOP = ["instances/workshop.csv", "--with", "resources=instances/machines.csv"]


@pytest.fixture
def read(save):
    def lots(text):
        found = ls.read_plan(save(text, "plan.csv"), PLANT)
        return [*found["hinge"].tolist(), *found["0042"].tolist()]

    return lots


def test_a_plants_orders_have_its_labels_and_the_earliest_first():
    found = ls.orders(ls.solve(PLANT, "milp"))
    assert found == (
        ("hinge", "make", "press", "W9", "W10", 50),
        ("hinge", "buy", None, "W9", "W9", 5),
        ("0042", "production", "press", "W11", "W11", 7),
    )
    frame = found.to_frame()
    assert ",".join(frame.columns) == WRITTEN.strip()
    assert ls.audit(PLANT, ls.read_plan(frame, PLANT)).cost == 115
    assert list(ls.Orders().to_frame().columns) == list(frame.columns)


def test_a_resource_that_no_method_names_is_in_the_orders():
    plant = ls.Plant([{"demand": [3]}], [ls.Resource("line", 5)])
    assert ls.orders(ls.solve(plant, "milp")) == (("1", "production", "line", "1", "1", 3),)


@pytest.mark.parametrize("labels", [WEEKS, ["sow", "grow", "reap"]])
def test_items_that_begin_in_different_periods_are_merged_in_time(labels):
    items = [ls.Instance([1, 2], periods=labels[k : k + 2], holding_cost=1) for k in (1, 0)]
    found = [(order.item, labels.index(order.start)) for order in ls.orders(map(ls.solve, items))]
    assert found == [("2", 0), ("1", 1), ("2", 1), ("1", 2)]


def test_an_item_with_no_plan_is_never_left_out_in_silence():
    short = ls.solve(ls.Instance([9], name="bolt", capacity=4))
    with pytest.raises(ValueError, match="the status is infeasible"):
        ls.orders(short)
    with pytest.warns(UserWarning, match="leave out 1 item with no plan: bolt"):
        assert len(ls.orders([short, ls.solve(ls.Instance([9]))])) == 1


@settings(max_examples=25)
@given(instances(max_periods=6, timing=True))
def test_orders_read_back_as_the_same_lots(tmp_path_factory, item):
    result = ls.solve(item)
    if result.plan:
        path = tmp_path_factory.getbasetemp() / "orders.csv"
        ls.write(ls.orders(result), path)
        assert ls.read_plan(path, item).tolist() == result.plan.production.tolist()
    else:
        with pytest.raises(ValueError, match="no plan"):
            ls.orders(result)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("name", ["=1+1", "0042", "Total", "item", 'a,"b"'])
def test_names_stay_text_and_read_back(folder, name, suffix):
    item = ls.Instance([0, 1.125], name=name, periods=["@a", "-b"], methods=[{"name": "+c"}])
    result = ls.solve(item.replace(holding_cost=1))
    ls.write(ls.orders(result), path := folder / f"orders.{suffix}")
    with warnings.catch_warnings(action="error"):
        assert ls.read_plan(path, item).tolist() == [[0, 1.125]]
    if suffix == "xlsx":
        cell = openpyxl.load_workbook(path)["Orders"]["A2"]
        assert (cell.value, cell.data_type) == (name, "s")
    else:
        assert "'+c" in path.read_text()


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "42,,,W11,W11,7\nhinge,BUY,,w9,w9,5\nhinge,make,press,W10,W11,50\n",
        HEADER + "hinge,make,,W10,,50\nhinge,buy,,,W9,5\n0042,,,,W11,7\nhinge,buy,,W10,W10,0\n",
        "item,method,start,due date,qty\nhinge,make,W10,W11,50\nhinge,buy,W9,W9,5\n0042,,W11,,7",
        "item,method,due date,qty\nhinge,make,W11,50\nhinge,buy,W9,5\n0042,,W11,7",
        "item,method,order date,due,qty\nhinge,make,W10,W11,50\nhinge,buy,W9,W9,5\n0042,,W11,,7",
        "SKU;Arrival date;Qty;Method\nhinge;W11;50;make\nhinge;W9;5;buy\n0042;W11;7;\n",
        HEADER + "hinge,,press,W10,W11,50\nhinge,buy,,W9,W9,5\n0042,,,W11,W11,7\nTotal,,,,,62\n",
        "item,period,method,quantity\nhinge,W10,make,50\nhinge,W9,buy,5\nhinge,W9,make,\n0042,W11,,7",
        "item,method,W9,W10,W11,Total\nhinge,make,,50,-,50\nhinge,buy,5,0,0,5\n0042,,0,0,7,7\n",
        "item,method,W11,W9,W10\n0042,production,7,0,0\nhinge,buy,0,5,0\nhinge,make,0,0,50\n",
    ],
)
def test_edited_and_foreign_lists(read, text):
    with warnings.catch_warnings(action="ignore"):
        assert read(text) == [[0, 50, 0], [5, 0, 0], [0, 0, 7]]


def test_two_orders_in_one_period_are_one_lot(read):
    with pytest.warns(ls.InputWarning, match="added F3 to an earlier row"):
        assert read(HEADER + "hinge,buy,,W9,W9,0.1\nhinge,buy,,W9,W9,0.2\n")[1] == [0.3, 0, 0]


@pytest.mark.parametrize(
    ("labels", "start"),
    [
        *[
            (["2027-01-04", "2027-01-11"], start)
            for start in ("11/01/2027", "1/11/2027", "11.01.2027", "11 Jan 2027")
        ],
        (["2027-01", "2027-02"], "2027-02-01"),
        (["2027-01", "2027-02"], "Feb-27"),
    ],
)
def test_dates_that_a_spreadsheet_restyled(save, labels, start):
    path = save(f"start,quantity\n{start},5\n")
    with pytest.warns(ls.InputWarning, match=f"as {labels[1]}"):
        assert ls.read_plan(path, ls.Instance([0, 5], periods=labels)).tolist() == [[0, 5]]


def test_a_date_that_fits_either_way_round_is_refused(save):
    item = ls.Instance([0, 5], periods=["2027-01-02", "2027-02-01"])
    with pytest.raises(ls.InvalidPlan, match="no period '1/2/2027'"):
        ls.read_plan(save("start,quantity\n1/2/2027,5\n"), item)


def test_what_has_no_row_is_not_made(read):
    with warnings.catch_warnings(action="error"):
        assert read(HEADER) == [[0, 0, 0]] * 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hinge,make,press,W10,W10,5", "E2, arrival: .* start in W10 arrives in W11, not in W10"),
        ("hinge,make,press,W11,W11,5", "arrives after the end"),
        ("hinge,make,press,,W9,5", "would start before W9"),
        ("hinge,make,press,,,5", "D2, start: is blank"),
        ("hinge,make,press,W8,W9,5", "no period 'W8'; its periods are W9 to W11"),
        ("hinge,cast,,W9,W9,5", "B2, method: the item has no method 'cast'; it has make and buy"),
        ("hinge,,,W9,W9,5", "name one in a column 'method'"),
        ("hinge,make,lathe,W9,W10,5", "C2, resource: make does not use 'lathe'"),
        ("hinge,buy,press,W9,W9,5", "buy does not use 'press'"),
        ("hing,buy,,W9,W9,5", "no item 'hing'; did you mean 'hinge'"),
        ("hinge,buy,,W9,W9,5\nHINGE,buy,,W10,W10,5", "a second plan as 'HINGE'"),
        ("hinge,buy,,W9,W9,5\n,buy,,W10,W10,5", "A3, item: is blank"),
        ("hinge,buy,,W9,W9,", "F2, quantity: is blank"),
        ("hinge,buy,,W9,W9,-5", "below zero"),
        ("hinge,buy,,W9,W9,five", "'five' is not a number"),
        ("hinge,buy,,W9,W9,1,200", "needs quotation marks"),
        ("item,W9,W10,W11\nhinge,1,2,3", "name one in a column 'method'"),
        ("item,W9,W10,W11,W12\n0042,1,2,3,4", "E1, W12: the item has no such period"),
        ("item,W9,W10,W11,w9\n0042,1,2,3,4", "the period is repeated"),
        ("item,W9,W10,W11\n0042,1,2,3\n0042,1,2,3", "A3, item: an earlier row"),
        ("item,W9,W10,W11\n0042,1,x,3", "C2, W10: 'x' is not a number"),
        ("item,Jan,Feb,Mar\n0042,1,2,3", "or by a period of the item"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, message):
    with pytest.raises(ls.InvalidPlan, match=message):
        read(text if text.startswith("item,") else HEADER + text)


def test_another_items_orders_are_never_taken(save):
    path = save(HEADER + "nut,,,1,1,5\n")
    with pytest.warns(ls.InputWarning, match="skipped the orders for 'nut'"):
        assert ls.read_plan(path, ls.Instance([5], name="bolt")).tolist() == [[0]]
    assert ls.read_plan(path, ls.Instance([5])).tolist() == [[5]]


def test_the_command_writes_a_plants_orders_and_audits_them(cli):
    assert cli("solve", *WORKSHOP, "--solver", "milp", "--orders", "o.xlsx").exit_code == 0
    assert cli("audit", *WORKSHOP, "o.xlsx", "--time-limit", 0).stdout.startswith(
        "feasible, cost 2,072.80"
    )


def test_a_catalogue_with_idle_and_unplanned_items(cli, save, folder):
    save("item,capacity,holding_cost,W1,W2\nA,9,1,4,5\nidle,9,1,0,0\nshort,1,1,4,5\n")
    run = cli("solve", "data.csv", "--orders", "o.csv", "-o", "plan.csv")
    assert (run.exit_code, (folder / "plan.csv").exists()) == (1, True)
    assert "leave out 1 item with no plan: short" in run.stderr
    text = (folder / "o.csv").read_text()
    assert text == WRITTEN + "A,production,,W1,W1,4,,make,\nA,production,,W2,W2,5,,make,\n"
    assert "2 feasible, 1 infeasible" in cli("audit", "data.csv", "o.csv").stdout
    run = cli("audit", "data.csv", save(text + "B,,,W1,W1,3\n", "o.csv"))
    assert run.exit_code == 2
    assert "the catalogue has no item 'B'" in run.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--orders", "o.html"], "must end in"),
        (["--orders", "data.csv"], "never overwritten"),
        (["--orders", "nowhere/o.csv"], "folder does not exist"),
        (["--orders", "o.csv", "-o", "./o.csv"], "a file of its own"),
    ],
)
def test_a_bad_output_is_refused_before_the_solve(cli, save, options, message):
    run = cli("solve", save("demand\n5\n"), *options)
    assert (run.exit_code, run.stdout) == (2, "")
    assert message in run.stderr


def test_with_no_plan_old_orders_are_kept(cli, save, folder):
    run = cli("solve", save("demand,capacity\n5,1\n"), "--orders", save("old", "o.csv"))
    assert "o.csv is not written" in run.stderr
    assert (folder / "o.csv").read_text() == "old"


def test_orders_need_no_pandas():
    code = "import sys, lotsizing as ls; ls.Orders(); ls.write; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {"numpy", "pandas", "jinja2"} & set(loaded.split()) == {"numpy"}


def test_due_dates_are_never_taken_for_starts(save):
    item = ls.Instance(demand=[0, 0, 7], periods=WEEKS, lead_time=1)
    with pytest.raises(ls.InvalidPlan, match="under 'arrival' and 'quantity'"):
        ls.read_plan(save("due date,quantity\nW11,7\n"), item)
    assert ls.read_plan(save("arrival,quantity\nW11,7\n"), item).tolist() == [[0, 7, 0]]


def test_a_planners_own_status_column_is_not_passed_over_in_silence(read):
    with pytest.warns(ls.InputWarning, match="skipped the column 'status'"):
        read("item,start,quantity,status\n0042,W11,7,cancelled\n")
