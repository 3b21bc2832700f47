"""--set, --where, --start, --periods, KIND: and --settings, and their keywords."""

import datetime as dt
import shlex
from pathlib import Path

import pytest

import lotsizing as ls
from tests.support.tables import DEMAND, Reading, read, saved

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::lotsizing.InputWarning"),
]

WEEKS = "item,resource,W1,W2,W3\npump,saw,10,20,3\nfan,saw,1,2,3\n"
SAW = "resource,W1,W2,W3\nsaw,14,0,8\n"


@pytest.mark.parametrize(
    ("changes", "pump", "fan", "saw"),
    [
        ("demand*=1.1", [11, 22, 3.3], [1.1, 2.2, 3.3], [14, 0, 8]),
        ("pump:demand-=3", [7, 17, 0], [1, 2, 3], [14, 0, 8]),
        ("fan:demand[W2..]+=1 demand*=2", [20, 40, 6], [2, 6, 8], [14, 0, 8]),
        ("demand*=2 demand=[1,1,1]", [2, 2, 2], [2, 2, 2], [14, 0, 8]),
        ("saw:capacity+=6", [10, 20, 3], [1, 2, 3], [20, 0, 14]),
        ("capacity*=50%", [10, 20, 3], [1, 2, 3], [7, 0, 4]),
        ("saw:capacity[W1,W2]=5", [10, 20, 3], [1, 2, 3], [5, 5, 8]),
    ],
)
def test_set_changes_a_field_and_keeps_its_shape(changes, pump, fan, saw):
    plant = read(" ".join(f"--set {x}" for x in changes.split()), WEEKS, resources=SAW).plant
    assert [item.demand.tolist() for item in plant.items] == [pump, fan]
    assert plant.resources[0].capacity.tolist() == saw


def test_set_changes_json_too():
    plant = read("", WEEKS, resources=SAW).plant
    ls.write(plant, "plant.json")
    changed = ls.read_plant("plant.json", overrides={"saw:capacity+=": 6, "fan:demand[W3]": 0})
    assert changed.resources[0].capacity.tolist() == [20, 0, 14]
    assert [item.demand.tolist() for item in changed.items] == [[10, 20, 3], [1, 2, 0]]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("saw:capacity=+6", r"--set saw:capacity\+=6 to change"),
        ("demand+=10%", r"demand\*=1.1"),
        ("demand[W9]=1", "the periods are W1 to W3"),
        ("demand[W3..W1]=1", "W1 comes before W3"),
        ("pumb:demand*=2", "did you mean pump"),
        ("pump:max_stock+=2", "there is none"),
        ("initial_stock[W1]=2", "has one value"),
        ("demand-=2", "must be 0 or more"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(change, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read(f"--set {change}", WEEKS, resources=SAW)


SITES = 'item,date,qty,Site\na,2027-03-01,1,01\na,2027-03-01,2,"N,E"\na,2027-03-01,4,\n'
BINS = "item,qty,Site\na,10,1\na,20,South\n"


@pytest.mark.parametrize(
    ("option", "keyword", "demand", "stock"),
    [
        ("Site=1", {"Site": 1}, 1, 10),
        ("site=n,,e,south", {"site": ["N,E", "south"]}, 2, 20),
        ("Site!=", {"Site!=": ""}, 3, 30),
        ("stock:Site!=1", {"stock:Site!=": "1"}, 7, 20),
    ],
)
def test_where_keeps_only_some_rows(option, keyword, demand, stock):
    (item,) = read(f"--bucket week --where {option}", SITES, stock=BINS).values()
    assert (item.demand.tolist(), item.initial_stock) == ([demand], stock)
    tables = {"stock": "stock.csv"}
    assert ls.read("demand.csv", bucket="week", with_tables=tables, where=keyword) == item


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--where Site=West", "leaves no row"),
        ("--where Sight=1", "nothing is headed 'Sight'"),
        ("--where bom:Site=1", "there is no table of bom"),
        ("--start soon", "--start: 'soon' is not a date"),
        ("--start 2028-01-03", "after all the demand"),
        ("--periods 0", "--periods takes 1 to"),
    ],
)
def test_an_option_that_fits_nothing_is_refused(options, words):
    with pytest.raises(ls.InvalidInstance, match=words):
        read(f"--bucket week {options}", SITES)


def test_start_and_periods_set_the_horizon():
    lines = "item,date,qty\na,2027-02-10,9\na,2027-03-09,40\na,2027-03-24,65\na,2027-04-01,1"
    receipts = "item,date,qty\na,2027-02-01,5"
    reading = read("--bucket week --start 2027-03-03 --periods 3", lines, receipts=receipts)
    item = reading["a"]
    assert item.period_labels == ("2027-03-01", "2027-03-08", "2027-03-15")
    assert (item.initial_backlog, item.demand.tolist()) == (9, [0, 40, 0])
    assert item.receipts.tolist() == [5, 0, 0]
    assert "left out 2 lines after the last period" in reading.said
    keywords = {"start": dt.date(2027, 3, 1), "periods": 3, "bucket": "week"}
    assert ls.read("demand.csv", with_tables={"receipts": "receipts.csv"}, **keywords) == item


def test_start_takes_a_label_and_cuts_the_resources_too():
    plant = read("--start W2 --periods 1", WEEKS, resources=SAW).plant
    assert (plant.items[0].initial_backlog, plant.items[0].demand.tolist()) == (10, [20])
    assert plant.resources[0].capacity.tolist() == [0]


def test_a_kind_keeps_an_option_to_one_table():
    options = "--column demand:demand=N --column items:initial_stock=N --ignore items:MOQ"
    item = read(options, "item,week,N,MOQ\na,1,60,5", items="item,N,MOQ\na,10,7")["a"]
    assert (item.demand.tolist(), item.initial_stock, item.min_lot.tolist()) == ([60], 10, [5])


def test_a_method_that_is_named_like_a_kind_wins():
    item = read("--column stock:unit_cost=Price", "item,week,demand,Price\na,1,60,5")["a"]
    assert [(each.name, each.unit_cost.tolist()) for each in item.methods] == [("stock", [5])]


def test_an_exact_heading_wins_over_its_unaccented_twin():
    item = read("--column period=MÊS", "MES;MÊS;demand\nx;2027-04-01;4\ny;2027-03-01;20")[None]
    assert item.demand.tolist() == [20, 4]


def test_saved_settings_read_the_same_from_any_folder(cli, monkeypatch):
    files = saved(DEMAND.replace("pump", "a"), stock=BINS, receipts="item,date,qty\na,2027-03-02,1")
    given = shlex.split("--where 'Site!=N,,E' --set 'demand*=2' --set setup_cost=3")
    Path("kept").mkdir()
    assert cli("inspect", *files, *given, "--save", "kept/a.toml").exit_code == 2
    assert "inspect chose: --bucket" in Path("kept/a.toml").read_text()
    wanted = Reading([*files, *given, "--bucket", "day"])["a"]
    monkeypatch.chdir("kept")
    assert Reading(["../demand.csv", "--settings", "a.toml", "--bucket", "day"])["a"] == wanted
    assert ls.read("../demand.csv", settings="a.toml", bucket="day") == wanted


def test_the_command_line_overrides_the_settings(cli, save):
    save('set = ["demand*=2", "unit_cost=1"]\nperiods = 1\norders = "orders.csv"', "a.toml")
    run = cli("solve", *saved(), "--settings", "a.toml", "--set", "unit_cost=3", "--periods", 2)
    assert "optimal, cost 180" in run.stdout
    assert Path("orders.csv").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("bucket = week", "not TOML"),
        ('buckett = "week"', "did you mean bucket?"),
        ('fill-down = "no"', "true or false"),
        ('set = ["demand"]', "NAME=VALUE"),
        ('periods = "many"', "--periods takes"),
    ],
)
def test_bad_settings_are_refused(cli, save, text, words):
    run = cli("solve", *saved(), "--settings", save(text, "a.toml"))
    assert run.exit_code == 2
    assert words in " ".join(run.stderr.split())


def test_the_help_shows_a_planners_options_first(cli):
    text = cli("solve", "--help").stdout
    places = [text.index(f"  {x} ") for x in ("--orders", "--bucket", "--solver", "--encoding")]
    assert places == sorted(places)
