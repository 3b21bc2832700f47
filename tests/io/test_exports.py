"""Tables as other systems export them: their own headings, order lines and rows of measures."""

import shlex
import warnings

import pytest

import lotsizing as ls
from tests.support.tables import demands

pytestmark = pytest.mark.filterwarnings("ignore::lotsizing.InputWarning")

TWO = {"a": [5, 6], "b": [7, 8]}


def long(headings):
    return headings + "\na,1,5\na,2,6\nb,1,7\nb,2,8\n"


def told(name, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        ls.read_many(name, **options)
    return "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    "headings",
    [
        "unique_id,ds,yhat",
        "Part No,Day,Qty",
        "material_id,Quarter,Gross Requirements",
        "Artikel,Woche,Menge",
        "Artículo,Semana,Demanda",
        "Produit,Période,Quantité",
        "produto,mês,quantidade",
        "Articolo,Settimana,Fabbisogno",
    ],
)
def test_usual_names_are_taken_and_reported_in_one_line(save, headings):
    name = save(long(headings))
    assert demands(name) == TWO
    (line,) = told(name).splitlines()
    assert f"{headings.split(',')[2]!r} as demand" in line


def test_a_fields_own_name_comes_before_a_usual_one(save):
    assert demands(save("week,forecast,demand\n1,9,5\n2,9,6\n")) == {None: [5, 6]}


def test_an_mrp_sheet_gives_its_inputs_but_not_its_results(save):
    text = "Week,1,2\nGross requirements,5,6\nScheduled receipts,,3\nProjected on hand,9,9\nMOQ,4,4\nOrdering cost,7,7\nCarrying cost,2,2\nOn hand,1,\n"
    assert ls.read(save(text)) == ls.Instance(
        periods=[1, 2],
        demand=[5, 6],
        receipts=[0, 3],
        min_lot=4,
        setup_cost=7,
        holding_cost=2,
        initial_stock=1,
    )


SITES = "sku,site,week,qty\na,n,1,5\na,n,2,6\na,s,1,7\na,s,2,8\n"
LINES = "order,sku,due date,qty\n1,a,2027-01-04,2\n2,a,2027-01-04,3\n3,a,2027-01-24,6\n"

# A table that is refused, the option that its message offers, and what that then reads.
SETTLED = [
    ("week,forecast,sales\n1,5,9\n2,6,9\n", "--column demand=forecast", {None: [5, 6]}),
    ("week,Wanted now\n1,5\n2,6\n", '--column "demand=Wanted now"', {None: [5, 6]}),
    (long("Thing,When,Wanted"), "--column item=Thing --column period=When --column demand=Wanted", TWO),
    (long("Thing,week,demand"), "--column item=Thing", TWO),
    ("Thing,demand\na,5\na,6\nb,7\nb,8\n", "--column item=Thing", TWO),
    ("When,demand\n2027-02-01,6\n2027-01-01,5\n", "--column period=When", {None: [5, 6]}),
    ("item,Shipped,Wanted\na,2027-01-01,5\na,2027-02-01,6\n", "--column period=Shipped --column demand=Wanted", {"a": [5, 6]}),
    (SITES, "--column item=sku+site", {"a / n": [5, 6], "a / s": [7, 8]}),
    (SITES, "--bucket week", {"a": [12, 14]}),
    ("sku,store,W1,W2\na,n,5,6\na,s,7,8\n", "--column item=sku+store", {"a / n": [5, 6], "a / s": [7, 8]}),
    (LINES, "--bucket week", {"a": [5, 0, 6]}),
    ("item,W1,W2\na,,6\n", "--blank-is-zero", {"a": [0, 6]}),
    ("demand\n5\n\n6\n7\n", "--blank-is-zero", {None: [5, 0, 6, 7]}),
    ("ds,yhat\n2027-01-01,-0.4\n2027-02-01,6\n", "--negative-is-zero", {None: [0, 6]}),
    ("date,demand\n3/3/2027,1\n1/2/2027,2\n2/1/2027,3\n", "--day-first", {None: [3, 2, 1]}),
    ("date,demand\n3/3/2027,1\n1/2/2027,2\n2/1/2027,3\n", "--month-first", {None: [2, 3, 1]}),
    ("week,demand,holdng cost\n1,5,1\n", '--ignore "holdng cost"', {None: [5]}),
    ("week,demand,holding cost (%)\n1,5,1\n", '--ignore "holding cost (%)"', {None: [5]}),
    ("sku,measure,W1,W2\na,Wanted,5,6\na,Budget,9,9\n", "--column demand=Wanted", {"a": [5, 6]}),
    ("Report\n\nThing;When;Wanted\na;1;5\na;2;6\nb;1;7\nb;2;8\n", "--column item=Thing --column period=When --column demand=Wanted", TWO),
    ("Sales\nThing,When,Wanted\na,1,5\na,2,6\nb,1,7\nb,2,8\n", "--column item=Thing --column period=When --column demand=Wanted", TWO),
    (",W1,W2\na,5,6\nb,7,8\n", "--column item=A", TWO),
    ("sku,month,qty\na,Jan,5\n,Feb,6\nb,Jan,7\n,Feb,8\n", "--fill-down", TWO),
    ("date,a,b,Total\n2027-02-01,6,8,14\n2027-01-01,5,7,12\n", "--items-across", TWO),
    ("Title\n,a,b\nW1,5,7\nW2,6,8\n", "--items-across", TWO),
    ("Item,Material,week,qty\n10,a,1,5\n20,b,1,7\n10,b,2,8\n20,a,2,6\n", "--column item=Material", TWO),
    ("Item,Material,week,qty\n1,a,1,5\n2,b,1,7\n3,b,2,8\n4,a,2,6\n", "--column item=Material", TWO),
    ("Product,Month,Units,Sales\na,Jan,5,$50\na,Feb,6,$60\n", "--column demand=Units", {"a": [5, 6]}),
    ("week,demand,Carrying cost %\n1,5,20\n", 'percentage; write the amount itself: 20% a year of a value of 13 is 0.05 a unit and week; give --ignore "Carrying cost %"', {None: [5]}),
    ("Product,Widget,Planner,JS\nWeek,1,2,3\nDemand,5,6,7\n", "--ignore Product", {None: [5, 6, 7]}),
    ("month,week,demand\nJan,1,5\nJan,2,6\nFeb,1,7\nFeb,2,8\n", "--ignore month --ignore week", {None: [5, 6, 7, 8]}),
    ("When,1,3,2\ndemand,5,7,6\n", "--column period=When", {None: [5, 6, 7]}),
]  # fmt: skip


@pytest.mark.parametrize(("text", "option", "expected"), SETTLED)
def test_an_error_shows_the_option_that_settles_it(save, read_as, text, option, expected):
    name = save(text)
    with pytest.raises(ls.InvalidInstance) as caught:
        ls.read_many(name)
    assert option in str(caught.value)
    items = read_as(name, shlex.split(option.rpartition("give ")[2]))
    assert {item.name: item.demand.tolist() for item in items} == expected


@pytest.mark.parametrize(
    "name", ["lead_days", "closing_stock", "min_stock", "unit_price", "max_cost"]
)
def test_a_hint_offers_no_field_with_another_meaning(save, name):
    messages = []
    for attempt in (
        lambda: ls.Instance.from_dict({"demand": [1], name: 1}),
        lambda: ls.read(save("demand\n1\n"), overrides={name: 1}),
        lambda: ls.read(save(f"demand,{name}\n1,1\n")),
    ):
        try:
            attempt()
        except ls.InvalidInstance as error:
            messages.append(str(error))
    assert len(messages) >= 2
    assert "did you mean" not in "".join(messages)


def test_an_ignored_column_gets_no_warning(save):
    name = save("week,demand,note\n1,5,x\n")
    assert "'note'" in told(name)
    assert told(name, ignore="Note") == ""


def test_a_named_column_must_exist(save):
    with pytest.raises(
        ls.InvalidInstance, match="nothing is headed 'Wnated'; did you mean 'Wanted'"
    ):
        ls.read(save("week,demand,Wanted\n1,5,6\n"), columns={"demand": "Wnated"})


@pytest.mark.parametrize(
    ("text", "periods"),
    [
        ("year,month,qty\n2027,1,6\n2026,12,5\n", ["12", "1"]),
        ("Year,Week,qty\n2027,1,6\n2026,53,5\n", ["53", "1"]),
        ("year,month,qty\n2027,Dec,5\n2027,Jan,6\n", ["Dec", "Jan"]),  # a fiscal year
        ("year,month,day,qty\n2027,2,1,6\n2027,1,31,5\n", ["2027-01-31", "2027-02-01"]),
        (",ds,y\n0,2027-02-01,6\n1,2027-01-01,5\n", ["2027-01-01", "2027-02-01"]),
    ],
)
def test_a_timeline_may_take_several_columns_and_no_index(save, text, periods):
    item = ls.read(save(text))
    assert (item.demand.tolist(), list(item.periods)) == ([5, 6], periods)


FISCAL = ["Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("item,Nov FY27,Dec FY27,Jan FY27\na,1,2,3\n", {"a": [1, 2, 3]}),
        ("item,Dec FY27,Feb FY27,Jan FY27,Nov FY27\na,2,4,3,1\n", {"a": [1, 2, 3, 4]}),
        ("month,demand\n" + "".join(f"FY27 {m},{k}\n" for k, m in enumerate(FISCAL)), {None: list(range(12))}),
        ("fiscal year,month,demand\n2027,Nov,1\n2027,Dec,2\n2027,Feb,4\n", {None: [1, 2, 4]}),
        ("item,year,month,qty\na,2027,Jan,3\nb,2027,Nov,5\nb,2027,Dec,6\nb,2027,Jan,7\n", {"a": [3], "b": [5, 6, 7]}),
        ("item,31-Jan,28-Feb,31-Mar\na,1,2,3\n", {"a": [1, 2, 3]}),
        ("item,Nov 30,Dec 31,Jan 31,Feb 28\na,1,2,3,4\n", {"a": [1, 2, 3, 4]}),
        ("item,Oct 19,Oct 26,Nov 02,Nov 09\na,1,2,3,4\n", {"a": [1, 2, 3, 4]}),
        ("item,31 May,30 Jun\na,1,2\n", {"a": [1, 2]}),
        ("item,Feb-27,Jan-27\na,2,1\n", {"a": [1, 2]}),
        ("item,10,12,1,3\na,1,2,3,4\n", {"a": [1, 2, 3, 4]}),
        ("date,demand\n18.01,1\n25.01,2\n01.02,3\n", {None: [1, 2, 3]}),
        ("Material;KW;Menge\na;01.2027;5\na;53.2026;1\n", {"a": [1, 5]}),
        ("week,qty\n2027-01-11/2027-01-17,2\n2027-01-04/2027-01-10,1\n", {None: [1, 2]}),
        ("date,demand,note\n2027-01-04,1,promo\n2027-01-11,2,no\n2027-01-25,3,no\n", {None: [1, 2, 3]}),
        ("sku,week,qty,units\na,1,5,pcs\na,2,6,pcs\n", {"a": [5, 6]}),
        ("sku,Jan,Feb,All\na,5,6,11\nb,7,8,15\nAll,12,14,26\n", TWO),
        ("sku,Jan,Feb\na,5,6\nTotal bolts,5,6\nb,7,8\nTotal nuts,7,8\nOverall Result,12,14\n", TWO),
    ],
)  # fmt: skip
def test_tables_that_are_easily_misread(save, text, expected):
    assert demands(save(text)) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("month,demand\n" + "".join(f"{m} FY27,1\n" for m in sorted(FISCAL)), "where the fiscal year starts"),
        ("Item: A,On hand: 20\nWeek,1,2\nGross requirements,1,2\n", "cell B1, initial_stock: stands above"),
        ("sku,Jan Qty,Jan Value,Feb Qty,Feb Value\na,1,9,2,18\n", "cell C1, Jan Value: is this a period?"),
        ("date,qty\n2027-01-04,1\n2207-01-11,1\n2027-01-18,1\n", "cell A3, date: 2207-01-11 looks mistyped"),
    ],
)  # fmt: skip
def test_tables_that_need_mending(save, text, words):
    with pytest.raises(ls.InvalidInstance) as caught:
        ls.read_many(save(text))
    assert words in str(caught.value)


def test_a_period_that_an_item_lacks_has_no_demand(save):
    name = save("item,week,demand\na,1,5\na,3,6\nb,1,1\nb,2,2\nb,3,3\nb,4,4\n")
    assert demands(name) == {"a": [5, 0, 6], "b": [1, 2, 3, 4]}
    assert "item a: there is no row for 2" in told(name)


ORDERS = (
    "sku,customer,delivery date,qty\n"
    "a,x,2027-01-03,1\na,y,2027-01-04 08:30,2\na,x,2027-01-10T23:59:00+05:00,4\nb,x,2027-04-01,8\n"
)


@pytest.mark.parametrize(
    ("bucket", "first", "last", "a", "b"),
    [
        ("day", "2027-01-03", "2027-04-01", [1, 2, 0, 0, 0, 0, 0, 4] + [0] * 81, [0] * 88 + [8]),
        ("week", "2026-12-28", "2027-03-29", [1, 6] + [0] * 12, [0] * 13 + [8]),
        ("month", "2027-01", "2027-04", [7, 0, 0, 0], [0, 0, 0, 8]),
        ("quarter", "2027-Q1", "2027-Q2", [7, 0], [0, 8]),
    ],
)
def test_buckets_sum_lines_over_the_whole_files_range(save, bucket, first, last, a, b):
    name = save(ORDERS)
    assert demands(name, bucket=bucket) == {"a": a, "b": b}
    periods = ls.read_many(name, bucket=bucket)[0].periods
    assert (periods[0], periods[-1]) == (first, last)
    assert ("across 'customer'" in told(name, bucket=bucket)) == (bucket != "day")


def test_summed_decimals_stay_decimals(save):
    name = save("date,qty\n" + "2027-01-04,0.1\n" * 3)
    assert demands(name, bucket="week") == {None: [0.3]}


def test_a_gap_names_the_bucket(save):
    assert "--bucket" in told(save("date,qty\n2027-01-04,1\n2027-01-11,1\n2027-02-01,1\n"))


@pytest.mark.parametrize("bucket", ["day", "month"])
@pytest.mark.parametrize("slip", ["2207", "2007"])
def test_a_mistyped_year_names_its_row(save, bucket, slip):
    rows = [f"a,{slip if day == 9 else 2027}-03-{day:02},1\n" for day in range(1, 21)]
    with pytest.raises(ls.InvalidInstance, match=f"cell B10, date: {slip}-03-09 looks mistyped"):
        ls.read(save("sku,date,qty\n" + "".join(rows)), bucket=bucket)


@pytest.mark.parametrize(
    ("text", "bucket", "words"),
    [
        ("month,qty\n2027-01,1\n2027-02,1\n", "week", "cannot be split into weeks"),
        ("date,qty\n46390,1\n46391,1\n", "week", "format the column as dates"),
        ("date,qty\n2027-01-01,1\n2027-01-02,1\nsoon,1\n", "week", "cell A4, date: 'soon' is not a date"),
        ("date,qty\n2027-01-01,1\n2027-01-02,1\n2027-02-30,1\n", "week", "cell A4"),
        ("date,qty\n1/2/2027,1\n1/3/2027,1\n", "month", "--day-first"),
        ("week,qty\n2651,1\n2652,1\n2701,1\n", "week", "neither a date nor a count"),
        ("date,qty\n" + "9999-12-31,1\n" * 3 + "2027-01-04,1\n", "month", "cell A2, date: 9999-12-31 looks mistyped"),
        ("Réf;Date;Qty\nA;13/01/2027;5\nB;14/01/2027;5\nA;15/01/2027;5\n", "week", "--column item=Réf"),
        ("Ref,Date,Qty\nM8,2027-01-04,5\nM10,2027-01-04,7\nM8,2027-01-12,1\n", "week", "--column item=Ref"),
        ("Description,Date,Qty\nbolt,2027-01-04,5\nnut,2027-01-04,7\n", "week", "--column item=Description"),
        ("Product,Part No,Date,Qty\nBolts,B1,2027-01-04,5\nBolts,B2,2027-01-12,6\n", "week", '--column "item=Part No"'),
        ("date,type,qty\n2027-01-04,Demand,5\n2027-01-05,Receipt,6\n", "week", "--column receipts=Receipt"),
        ("date,Sales\n2027-01-04,$5\n", "week", "holds money"),
        ("qty\n1\n", "week", "needs a column of dates"),
        ("date,due date,qty\n2027-01-01,2027-03-01,1\n", "week", '--column "period=due date"'),
        ("date,qty,capacity\n2027-01-04,1,5\n2027-01-05,1,6\n", "week", "cell C3, capacity: differs from 5"),
    ],
)  # fmt: skip
def test_a_bucket_is_never_guessed(save, text, bucket, words):
    with pytest.raises(ls.InvalidInstance) as caught:
        ls.read(save(text), bucket=bucket)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "sku,Key figure,W1,W2\na,Forecast,5,6\na,Capacity,9,4\na,Projected on hand,1,1\nb,Forecast,7,8\n",
        "sku,,W1,W2\na,Demand,5,6\n,Capacity,9,4\nb,Demand,7,8\n",
        "sku,week,measure,value\na,W1,demand,5\na,W2,demand,6\na,W2,capacity,4\na,W1,capacity,9\nb,W1,demand,7\nb,W2,demand,8\n",
    ],
)
def test_rows_of_measures(save, text):
    assert ls.read_many(save(text)) == [
        ls.Instance(name="a", periods=["W1", "W2"], demand=[5, 6], capacity=[9, 4]),
        ls.Instance(name="b", periods=["W1", "W2"], demand=[7, 8]),
    ]


def test_a_unit_of_measure_is_no_measure(save):
    assert demands(save("sku,measure,W1,W2\na,kg,5,6\nb,each,7,8\n")) == TWO


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,holding cost,W1,W2\na,1,5,6\nb,,7,8\n", "'holding cost' is blank for 1 item (b)"),
        ("item,W1,W2\nClasp,5,6\nclasp,7,8\n", "'Clasp' and 'clasp' differ only"),
        ("item,W1,W2\ncaf\u00e9,5,6\ncafe\u0301,7,8\n", "differ only in case or form"),
    ],
)
def test_what_is_probably_a_slip_gets_a_warning(save, text, words):
    assert words in told(save(text))


def test_a_percentage_says_what_to_write(save):
    with pytest.raises(ls.InvalidInstance, match=r"cell B2.*percentage; write the amount itself"):
        ls.read(save("demand,holding cost\n5,20%\n"))


def test_json_takes_no_table_option(folder):
    with pytest.raises(ls.InvalidInstance, match="--bucket is for tables"):
        ls.read("instances/paper-example.json", bucket="week")
