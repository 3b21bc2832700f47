"""The timing fields in tables, options and the files that we write."""

import json
import warnings

import pytest

import lotsizing as ls

pytestmark = pytest.mark.filterwarnings("ignore::lotsizing.InputWarning")

DAYS = ["2027-03-01", "2027-03-02", "2027-03-03"]
WEEKS = ["2027-03-01", "2027-03-08", "2027-03-15"]
FORTNIGHTS = ["2027-03-01", "2027-03-15", "2027-03-29"]
FOUR_WEEKS = ["2027-03-01", "2027-03-29", "2027-04-26"]
MONTHS = ["2027-01-01", "2027-02-01", "2027-03-01"]
TIMED = ls.Instance(
    name="hinge",
    demand=[5, 6, 7, 8],
    capacity=20,
    holding_cost=1,
    backlog_cost=2,
    backlog_periods=3,
    initial_backlog=2.5,
    ending_stock=4,
    methods=[
        {"name": "make", "setup_cost": 30, "lead_time": 1},
        {"name": "buy", "unit_cost": 1, "unit_time": 0, "lead_time": 2},
    ],
)


def table(heading, value, periods, label="period"):
    return f"{label},demand,{heading}\n" + "".join(f"{each},5,{value}\n" for each in periods)


def told(name, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ls.read_many(name, **options)
    return "\n".join(str(each.message) for each in caught)


def refusal(name, **options):
    with pytest.raises(ls.InvalidInstance) as caught:
        ls.read_many(name, **options)
    return caught.value


def test_an_erp_export_gives_its_lead_time_and_what_is_past_due(save):
    name = save("item,Lead time,Past due,Target ending stock,Jan,Feb\na,1,25,9,5,6\nb,,0,,7,8\n")
    a, b = ls.read_many(name)
    assert (a.lead_time, a.initial_backlog, a.ending_stock) == (1, 25, 9)
    assert (b.lead_time, b.initial_backlog, b.ending_stock) == (0, 0, 0)
    assert a.demand.tolist() == [5, 6]
    assert "'Lead time' counts periods" in told(name)
    assert "'Lead time' is blank for 1 item (b)" in told(name)


@pytest.mark.parametrize(
    ("heading", "value", "periods", "expected"),
    [
        ("lead time (days)", 14, WEEKS, 2),
        ("Lead Time [d]", 15, WEEKS, 3),
        ("lead time （days）", 15, WEEKS, 3),
        ("lead_time_days", 1, WEEKS, 1),
        ("LeadTimeInDays", 0, WEEKS, 0),
        ("leadtimeindays", 8, WEEKS, 2),
        ("lead time (in weeks)", 2, DAYS, 14),
        ("lead time (weeks)", 0.428571428571429, DAYS, 3),
        ("lead time (weeks)", 3, FORTNIGHTS, 2),
        ("lead time (days)", 29, FOUR_WEEKS, 2),
        ("lead time (days)", 30, MONTHS, 1),
        ("lead time (days)", 45, ["Jan 2027", "Feb 2027", "Mar 2027"], 2),
        ("lead time (days)", 10, ["2027-W09", "2027-W10"], 2),
        ("lead time (days)", 100, ["2027Q1", "2027Q2"], 2),
        ("lead time (months)", 1, WEEKS, 5),
        ("lead time (weeks)", 1.5, ["W1", "W2", "W3"], 2),
        ("lead time (months)", 2, ["Nov", "Dec", "Jan"], 2),
        ("lead time (periods)", 2, [1, 2, 3], 2),
    ],
)
def test_a_lead_time_is_rounded_up_to_periods(save, heading, value, periods, expected):
    name = save(table(heading, value, periods))
    assert ls.read(name).lead_time == expected
    assert "converts nothing" not in told(name)


@pytest.mark.parametrize(
    ("heading", "periods", "words"),
    [
        ("lead time (days)", ["W1", "W2"], "the periods are not dates"),
        ("lead_time_weeks", [1, 2], "the periods are not dates"),
        ("lead time (days)", ["Jan", "Feb"], "the periods are not dates"),
        ("lead time (days)", ["spring", "summer"], "the periods are not dates"),
        ("lead time (weeks)", ["W1", "W3", "W5"], "--bucket week"),
        ("lead time (days)", [*WEEKS, "2027-03-29"], "--bucket week"),
        ("lead time (days)", WEEKS[:1], "periods of one length"),
        ("lead time (days)", ["1/1/2027", "1/2/2027", "1/3/2027"], "--day-first"),
        ("lead time (working days)", WEEKS, "its unit is none of days, weeks"),
        ("lead time (hrs)", WEEKS, "its unit is none of"),
        ("lead time (avg)", WEEKS, "its unit is none of"),
        ("backlog periods (days)", WEEKS, "must count whole periods"),
        ("supplier lead time", WEEKS, "did you mean lead_time?"),
    ],
)
def test_a_duration_that_is_unclear_is_refused_with_an_option_that_works(
    save, read_as, heading, periods, words
):
    name = save(table(heading, 2, periods))
    error = refusal(name)
    assert words in str(error)
    assert heading in str(error)
    assert len(read_as(name, error.faults[0].options)) == 1


def test_a_named_column_keeps_its_unit_unless_the_option_gives_another(save):
    def lead_time(heading, field):
        return ls.read(save(table(heading, 14, WEEKS)), columns={field: heading}).lead_time

    assert lead_time("Supplier LT days", "lead_time") == 2
    assert lead_time("supplier D lead time", "lead_time") == 14
    assert lead_time("LT", "lead_time (days)") == 2
    assert lead_time("LT (days)", "lead_time (periods)") == 14


def test_a_joined_lead_time_counts_the_demands_buckets(save):
    demand = save("item,date,qty\na,2027-03-02,5\na,2027-03-25,6\n")
    methods = save("item,method,lead time (days)\na,air,3\na,sea,20\n", "methods.csv")
    for bucket, expected in (("day", [3, 20]), ("week", [1, 3]), ("month", [1, 1])):
        item = ls.read(demand, bucket=bucket, with_tables={"methods": methods})
        assert item.lead_times.tolist() == expected


def test_set_takes_the_fields_and_no_unit(save, read_as):
    name = save(table("lead time (days)", 14, ["W1", "W2"]))
    settings = ["lead_time=1", "backlog_periods=2", "past due=3", "ending_stock=4", "unit_time=0"]
    (item,) = read_as(name, [word for each in settings for word in ("--set", each)])
    assert (item.lead_time, item.backlog_periods, item.initial_backlog) == (1, 2, 3)
    assert (item.ending_stock, item.unit_time.tolist()) == (4, [0, 0])
    for heading in ("lead time (days)", "lead_time_days"):
        assert "in periods, with no unit" in str(refusal(name, overrides={heading: 14}))


@pytest.mark.parametrize(
    "text",
    [
        "period,demand,Ending stock\n1,5,30\n2,6,24\n",
        "period,demand,Closing stock\n1,5,30\n2,6,24\n",
        "item,period,demand,ending_stock\na,1,5,0\na,2,6,0\nb,2,6,0\nb,1,5,30\n",
        "period,demand,Ending inventory\n1,5,30\n2,6,24\n",
        "item,measure,W1,W2\na,demand,5,6\na,ending stock,30,24\n",
    ],
)
def test_the_stock_that_someones_plan_left_is_no_target(save, text):
    assert {item.ending_stock for item in ls.read_many(save(text))} == {0}
    assert "skipped the" in told(save(text))


def test_an_ending_stock_is_stated_once_or_throughout(save):
    for first in ("", 24):
        assert ls.read(save(f"demand,ending stock\n5,{first}\n6,24\n")).ending_stock == 24
    assert "differs" in str(refusal(save("demand,ending stock\n5,0\n6,24\n")))
    assert "differs" in str(refusal(save("demand,target ending stock\n5,30\n6,24\n")))


def test_one_items_varying_ending_stock_does_not_drop_anothers(save):
    rows = ["a,1,5,10\n", "a,2,6,10\n", "b,1,4,3\n", "b,2,4,4\n"]
    for each in (rows, rows[::-1]):
        name = save("sku,week,demand,ending_stock\n" + "".join(each))
        assert "varies by period for b, as a plan's result does, and not for a" in str(
            refusal(name)
        )
    (a,) = ls.read_many(name, columns={"ending_stock": "ending_stock"}, skip_invalid=True)
    assert a.ending_stock == 10


@pytest.mark.parametrize(
    "text",
    [
        "sku,measure,Past due,W1,W2\na,gross requirements,4,5,6\na,on hand,20,,\n"
        "a,scheduled receipts,3,1,2\na,setup cost,-,9,9\na,Projected on hand,70,65,63\n",
        "period,Past due,W1,W2\ndemand,4,5,6\non hand,20,,\nreceipts,3,1,2\nsetup cost,9,,\n",
        ",Past due,W1,W2\ndemand,4,5,6\non hand,0,20,\nreceipts,3,1,2\nsetup cost,0,9,9\n",
        "period,demand,on hand,receipts,setup cost\nW1,5,20,1,9\nW2,6,,2,9\nPast due,4,,3,\n",
        "period,demand,on hand,receipts,setup cost\nOverdue,4,20,3,9\nW2,6,20,2,9\nW1,5,20,1,9\n",
        "week,demand,past due,on hand,receipts,setup cost\nW1,5,4,20,4,9\nW2,6,0,0,2,9\n",
    ],
)
def test_what_is_past_due_is_no_period(save, text):
    item = ls.read(save(text))
    assert (item.period_labels, item.demand.tolist()) == (("W1", "W2"), [5, 6])
    assert (item.initial_backlog, item.initial_stock, item.receipts.tolist()) == (4, 20, [4, 2])
    assert item.setup_cost.tolist() == [9, 9]


def test_a_measure_may_be_spaced_in_two_ways(save):
    name = save("sku,measure,W1\na,gross requirements,5\nb,gross\xa0requirements,6\n")
    assert [item.demand.tolist() for item in ls.read_many(name)] == [[5], [6]]


def test_order_lines_that_are_past_due_are_summed(save):
    name = save(
        "sku,due date,qty\na,Past due,1\na,2027-03-09,5\na,Past due,2\nb,Past due,7\nc,2027-03-01,1"
    )
    late = {"receipts": save("sku,due date,qty\na,Past due,8\n", "receipts.csv")}
    a, b, _ = ls.read_many(name, bucket="week", with_tables=late)
    assert (a.initial_backlog, a.demand.tolist(), a.receipts.tolist()) == (3, [0, 5], [8, 0])
    assert (b.initial_backlog, b.demand.tolist()) == (7, [0, 0])
    assert "count in that period" in told(name, bucket="week", with_tables=late)


@pytest.mark.parametrize("periods", [WEEKS, ["sow", "grow", "reap"]])
@pytest.mark.parametrize(
    ("field", "demand"),
    [
        ("lead_time", [0, 5]),
        ("initial_backlog", [0, 5]),
        ("ending_stock", [5, 0]),
        ("initial_stock", [5]),
    ],
)
def test_timing_counts_from_the_files_periods(save, periods, field, demand):
    rows = [*(f"a,{each},0" for each in periods), f"b,{periods[1]},5"]
    name = save("\n".join(["sku,period,demand", *rows]))
    assert ls.read_many(name, overrides={field: 1})[1].demand.tolist() == demand
    name = save("\n".join([f"sku,period,demand,{field}", *(f"{row},1" for row in rows)]))
    assert ls.read_many(name)[1].demand.tolist() == demand


def test_a_plants_items_reach_back_with_their_lead_time(save):
    name = save("sku,week,demand\nb,2,5\na,1,0\na,2,3\n")
    tables = {"resources": save("week,capacity\n1,9\n2,7\n", "resources.csv")}
    plant = ls.read_plant(name, overrides={"lead_time": 1}, with_tables=tables)
    assert [item.demand.tolist() for item in plant.items] == [[0, 5], [0, 3]]
    assert plant.resources[0].capacity.tolist() == [9, 7]


def test_an_item_of_one_row_has_periods_as_long_as_the_files(save):
    rows = "".join(f"a,{each},5,1\n" for each in WEEKS) + f"b,{WEEKS[0]},5,2\n"
    assert ls.read_many(save("sku,date,demand,lead time (weeks)\n" + rows))[1].lead_time == 2


@pytest.mark.parametrize(
    ("heading", "field", "expected"),
    [
        *(
            (each, "initial_backlog", 14)
            for each in ("Overdue", "Backorders", "Arrears", "Backlog")
        ),
        *((each, "lead_time", 14) for each in ("LT", "Planned delivery time")),
        *((each, "lead_time", 2) for each in ("LT (days)", "Lead days", "Lead time")),
        ("Ending inventory", "ending_stock", 14),
        ("Past due (days)", "initial_backlog", 0),
        ("Past due (EUR)", "initial_backlog", 0),
        ("On hand (weeks)", "initial_stock", 0),
    ],
)
def test_a_heading_in_doubt_is_settled_by_the_option_offered(
    save, read_as, heading, field, expected
):
    grid = f"sku,measure,{','.join(WEEKS)}\na,demand,5,5,5\na,{heading},14,,\n"
    for text in (table(heading, 14, WEEKS), grid):
        (item,) = read_as(save(text), refusal(save(text)).faults[0].options)
        assert getattr(item, field) == expected


@pytest.mark.parametrize(
    ("heading", "value"), [("Overdue", "no"), ("Arrears", 0), ("Days overdue", 3)]
)
def test_a_column_that_cannot_change_the_plan_is_skipped(save, heading, value):
    assert f"skipped the column {heading!r}" in told(save(table(heading, value, WEEKS)))


def test_backlog_periods_without_a_backlog_cost_is_warned_of(save):
    name = save('{"demand": [1, 2], "backlog_periods": 2}', "item.json")
    assert "nothing waits without a backlog_cost" in told(name)
    assert told(name, overrides={"backlog_cost": 1}) == ""


def test_one_amount_is_not_given_to_each_of_several_sites(save):
    demand = save("sku,site,W1,W2\na,north,5,6\na,south,7,8\n")
    tables = {"items": save("sku,past due\na,25\n", "items.csv")}
    error = refusal(demand, columns={"item": ["sku", "site"]}, with_tables=tables)
    assert "each of those would get the whole amount" in str(error)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_what_we_write_reads_back(folder, suffix):
    labels = ["1", "2", "3", "4"]
    lone = ls.Instance(name="clasp", demand=[0, 1, 2, 3], lead_time=1, periods=labels)
    items = [
        TIMED.replace(periods=labels),
        lone,
        lone.replace(name="pin", lead_time=None, unit_cost=1),
    ]
    for item in items:
        ls.write(item, f"item.{suffix}")
        assert (ls.read(f"item.{suffix}"), told(f"item.{suffix}")) == (item, "")
    ls.write(items, f"items.{suffix}")
    assert ls.read_many(f"items.{suffix}") == items

    result = ls.solve(TIMED)
    ls.write(result, f"plan.{suffix}")
    with warnings.catch_warnings(action="error"):
        assert ls.read_plan(f"plan.{suffix}", TIMED).tolist() == result.plan.production.tolist()


@pytest.mark.parametrize("name", ["items.csv", "items.json"])
def test_a_catalogues_plan_has_arrivals_only_if_there_is_a_lead_time(cli, folder, name):
    items = [ls.Instance(name=each, demand=[0, 5], holding_cost=1) for each in "ab"]
    ls.write(items, name)
    cli("solve", name, "-o", "plan.csv")
    assert "arrivals" not in (folder / "plan.csv").read_text()
    cli("solve", name, "-o", "set.csv", "--set", "lead_time=1")
    ls.write([items[0].replace(lead_time=1), items[1]], name)
    cli("solve", name, "-o", "plan.csv")
    for plan in ("set.csv", "plan.csv"):
        lines = (folder / plan).read_text(encoding="utf-8-sig").splitlines()
        assert [line.split(",")[3:5] for line in lines[:3]] == [
            ["production", "arrivals"],
            ["5", "0"],
            ["0", "5"],
        ]
    assert cli("audit", name, "plan.csv").stdout.count("which is optimal") == 2


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({}, 1),
        ({"lead_time": 0, "backlog_periods": 1, "initial_backlog": 0, "ending_stock": 0}, 1),
        ({"format": 2}, 1),
        ({"lead_time": 1}, 2),
        ({"methods": [{}, {"lead_time": 1}]}, 2),
        ({"unit_time": [1, 0]}, 2),
        ({"methods": [{}, {"unit_time": 0}]}, 2),
        ({"backlog_periods": 2}, 2),
        ({"initial_backlog": 1}, 2),
        ({"ending_stock": 1}, 2),
    ],
)
def test_format_2_is_written_only_where_it_is_needed(fields, expected):
    instance = ls.Instance(demand=[0, 5], **fields)
    assert instance.to_dict()["format"] == expected
    result = ls.solve(instance)
    documents = [result, ls.audit(instance, result), ls.verify(instance)]
    has_arrivals = "arrivals" in result.to_dict()["plan"]
    assert has_arrivals == instance.lead_times.any()
    assert [each.to_dict()["format"] for each in documents] == [1 + has_arrivals] * 3


def test_a_later_format_asks_for_an_upgrade(save):
    name = save(json.dumps({"format": 4, "demand": [1], "shelf_life": 2}), "item.json")
    assert [fault.field for fault in refusal(name).faults] == ["format"]
    assert "upgrade" in str(refusal(name))
    plan = save(json.dumps({"format": 4, "plan": {"production": [[1]]}}), "plan.json")
    with pytest.raises(ls.InvalidPlan, match="upgrade"):
        ls.read_plan(plan, ls.Instance(demand=[1]))
