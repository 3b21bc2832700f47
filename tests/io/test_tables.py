import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lotsizing as ls
from tests.support.tables import demands

CLEAN = "period,demand,setup_cost,holding_cost\n1,1200,500,0.5\n2,80,500,0.5\n3,0,500,0.5\n"
EXPECTED = ls.Instance(
    periods=["1", "2", "3"], demand=[1200, 80, 0], setup_cost=500, holding_cost=0.5
)

pytestmark = pytest.mark.filterwarnings("error::lotsizing.InputWarning")

SAME = {
    "clean": CLEAN,
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "decimal commas": CLEAN.replace(",", ";").replace("0.5", "0,5").replace("1200", "1.200"),
    "a sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "thousands and currency": CLEAN.replace("1200", '"1,200"').replace("500", "$500.00"),
    "spaces as thousands": CLEAN.replace("1200", "1\u202f200").replace("500", "500 €"),
    "Swiss thousands": CLEAN.replace("1200", "1’200").replace("500", "CHF 500"),
    "Persian digits": CLEAN.replace("1200", "۱٬۲۰۰").replace("0.5", "۰٫۵"),
    "scientific": CLEAN.replace("1200", "1.2E+03"),
    "numbers kept as text": CLEAN.replace("1200", "'1200").replace("80", '"=""80"""'),
    "a dash for no demand": CLEAN.replace("3,0,", "3,-,"),
    "free headings": CLEAN.replace(
        "period,demand,setup_cost,holding_cost", "Week, DEMAND ,Setup Cost,holding-cost"
    ),
    "titles and blanks": "Demand, as of May\n,,,,\n\n"
    + "".join(f",{line},\n\n" for line in CLEAN.splitlines()),
    "shuffled rows": "period,demand,setup_cost,holding_cost\n3,0,500,0.5\n1,1200,500,0.5\n2,80,500,0.5\n",
    "aligned by spaces": "period  demand  setup cost  holding cost\n------\n1   1200   500  .5\n2     80   500  .5\n3      0   500  .5\n",
    "periods across": "MRP sheet\nperiod,1,2,3\ndemand,1200,80,0\nsetup cost,500,500,500\nholding cost,0.5,0.5,0.5\n",
    "across under a blank corner": ",1,2,3\ndemand,1200,80,0\nsetup cost,500,500,500\nholding cost,0.5,0.5,0.5\n",
    "a blank column": CLEAN.replace("\n", ",\n").replace("holding_cost,", "holding_cost,capacity"),
}


@pytest.mark.parametrize("form", SAME)
def test_a_file_as_people_save_it_reads_as_the_clean_one(save, form):
    assert ls.read(save(SAME[form])) == EXPECTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN + "Average,427,500,0.5\n", "skipped the total at A5"),
        (CLEAN + "Total,1280,,\n", "skipped the total at A5"),
        (CLEAN + "\nSource: the sales team\n", "skipped the note at A6"),
        (
            CLEAN.replace("\n", ",x\n").replace("holding_cost,x", "holding_cost,Notes"),
            "skipped the column 'Notes'",
        ),
        (
            CLEAN.replace("\n", ",x\n").replace("holding_cost,x", "holding_cost,"),
            "skipped column E",
        ),
        (CLEAN.replace("demand", "Demand (units)"), "converts nothing"),
        (("Plan für Mai\n" + CLEAN).encode("cp1252"), "Windows-1252"),
        (
            "period,1,2,3,Total\ndemand,1200,80,0,1280\nsetup_cost,500,500,500,\nholding_cost,.5,.5,.5,\n",
            "total at E1",
        ),
    ],
)
def test_whatever_is_skipped_gets_a_warning(save, text, words):
    with pytest.warns(ls.InputWarning, match=words):
        assert ls.read(save(text)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("2,80", "2,"), "cell B3, demand: is blank"),
        (CLEAN.replace("2,80,500", "2,80,"), "cell C3, setup_cost: is blank"),
        (CLEAN.replace("80", "#N/A"), "cell B3, demand: '#N/A' is not a number"),
        (CLEAN.replace("80", "8.0.1"), "'8.0.1' is not a number"),
        (CLEAN.replace("80", "8 0"), "'8 0' is not a number"),
        (CLEAN.replace("80", "."), "'.' is not a number"),
        (CLEAN.replace("80", "nan"), "'nan' is not a number"),
        (CLEAN.replace("80", "8%"), "'8%' is not a number"),
        (CLEAN.replace("80", "10²"), "'10²' is not a number"),
        (CLEAN.replace("80", "(80)"), "cell B3, demand, period 2: must be 0 or more, not -80"),
        (CLEAN.replace("1200", "1,200"), "cell E2: has no heading"),
        (CLEAN.replace("80", '"80'), "row 3 has a stray quotation mark"),
        (
            CLEAN.replace("holding", "holdng"),
            "cell D1, holdng_cost: unknown heading; did you mean holding_cost?",
        ),
        (CLEAN.replace("holding_cost", "holding"), "did you mean holding_cost?"),
        (CLEAN.replace("demand", "demnad"), "did you mean demand?"),
        (
            CLEAN.replace("holding_cost", "Setup cost"),
            "cell D1, Setup cost: the heading is repeated",
        ),
        (CLEAN.replace("holding_cost", "A:capacity"), "belongs to the item"),
        (CLEAN.replace("\n3,", "\n02,"), "cell A4, period: the period 02 is repeated"),
        (CLEAN.replace("\n3,", "\n,"), "cell A4, period: is blank"),
        ("capacity,900\n" + CLEAN, "cell A1, capacity: stands above the headings"),
        (
            'period,demand\n1,"1,200"\n',
            "cell B2, demand: '1,200' is 1200 with --decimal point and 1.2 with --decimal comma",
        ),
        ("period;demand\n1;1.200\n", "--decimal"),
        ("period;demand;capacity\n1;1.200;1,5\n2;1.5;2\n", "--decimal"),
        ("period,demand,initial_stock\n1,5,3\n2,5,4\n", "cell C3, initial_stock: differs from 3"),
        ("demand\n5\n\n6\n7\n", "cell A3, demand: is blank"),
        ("period,1,2\ndemand,5,x\n", "cell C2, demand: 'x' is not a number"),
        ("period,demand\n", "no data"),
        (
            "date,demand\n03/03/2027,1\n01/02/2027,2\n02/01/2027,3\n",
            "give --day-first, or --month-first",
        ),
        ("a,b\n1,2\n", "no row or column is headed 'demand'"),
        ("item,period,demand\na,1,5\n,2,6\nb,1,7\n", "cell A3, item: is blank"),
        ("item,Jan,Feb,Mar,Q1\na,1,2,3,6\n", "cell E1, Q1: is this a period?"),
        ("item,Jan,Feb\na,1,\n", "cell C2, demand: is blank"),
        ("item,Jan,Feb\na,1,2\na,3,4\n", "cell A3, item: the item is repeated"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "save it as plain .xlsx"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(1, 256)), "neither text nor"),
        ("demand\n" + "1\n" * 101_001, "100,000 periods"),
    ],
    ids=lambda value: repr(value[-40:]),
)
def test_a_fault_names_its_cell(save, text, words):
    with (
        warnings.catch_warnings(action="ignore"),
        pytest.raises(ls.InvalidInstance, match=r"^data\.csv") as caught,
    ):
        ls.read(save(text))
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "decimal", "demand"),
    [
        ('period,demand\n1,"1,200"\n', "point", [1200]),
        ('period,demand\n1,"1,200"\n', "comma", [1.2]),
        ("period,demand\n1,1.125\n", None, [1.125]),
        ("period;demand\n1;1,200\n2;0,125\n", None, [1.2, 0.125]),
        ("period;demand\n1;1,200\n2;1,20,000\n", None, [1200, 120000]),
        ("demand\n1,5\n2,5\n", None, [1.5, 2.5]),
        ("demand;1,5;2,5\n", None, [1.5, 2.5]),
    ],
)
def test_the_decimal_mark_is_settled_by_the_file_or_the_option(save, text, decimal, demand):
    assert ls.read(save(text), decimal=decimal).demand.tolist() == demand


def test_another_code_page_can_be_named(save):
    assert ls.read(save("item,demand\nболт,1\n".encode("cp1251")), encoding="cp1251").name == "болт"


@pytest.mark.parametrize(
    ("labels", "order", "remark"),
    [
        ("10 9 11", [1, 0, 2], None),
        ("W10 W9 W11", [1, 0, 2], None),
        ("1/2027 52/2026 53/2026", [1, 2, 0], None),
        ("2027Q1 2026Q4 2027Q2", [1, 0, 2], None),
        ("Apr Feb Jan Mar", [2, 1, 3, 0], None),
        ("Nov Dec Jan Feb", [0, 1, 2, 3], None),
        ("Dec Feb Jan Nov", [3, 0, 2, 1], "start again at 1"),
        ("Apr May Jun Jul Aug Sep Oct Nov Dec Jan Feb Mar", list(range(12)), None),
        ("März Januar Februar", [1, 2, 0], None),
        ("KW1 KW2 KW51 KW52", [2, 3, 0, 1], "start again at 1"),
        ("Spring Summer Autumn", [0, 1, 2], None),
        ("2027-01 2026-12 2027-02", [1, 0, 2], None),
        ("202701 202612 202702", [1, 0, 2], None),
        ("01.02.2027 01.01.2027 01.03.2027", [1, 0, 2], None),
        ("1/11/2027 1/4/2027 1/18/2027", [1, 0, 2], None),
        ("Feb-2027 Jan-2027 Mar-2027", [1, 0, 2], None),
        ("2027-W01 2026-W53 2027-W02", [1, 0, 2], None),
        ("2027-01-08 2027-01-11 2027-01-12", [0, 1, 2], None),
        ("2027.9 2027.10 2027.11", [0, 1, 2], None),
        ("1 2 4", [0, 1, 2], "gap between periods 2 and 4"),
        (
            "2027-01-31 2027-04-30 2027-02-28",
            [0, 2, 1],
            "gap between periods 2027-02-28 and 2027-04-30",
        ),
        ("7 8 9 10 11 12 1 2 3 4 5 6", list(range(12)), "start again at 1"),
        ("1 2 Rest", [0, 1, 2], "'Rest' is unlike the other periods"),
        ("51 52 1", [0, 1, 2], "start again at 1"),
        ("01/01/2027 02/01/2027 03/01/2027", [0, 1, 2], None),
    ],
)
def test_periods_are_put_in_order_where_that_is_certain(save, labels, order, remark):
    name = save(
        "period,demand\n" + "".join(f"{label},{k}\n" for k, label in enumerate(labels.split()))
    )
    with pytest.warns(ls.InputWarning, match=remark) if remark else warnings.catch_warnings():
        assert ls.read(name).demand.tolist() == order


def test_a_long_catalogue_may_interleave_and_leave_columns_blank(save):
    text = (
        "sku,week,demand,receipts,initial_stock,A:unit_cost,B:unit_cost\n"
        "0042,2,6,,,1,\nNA,1,7,3,9,2,4\n0042,1,5,,,1,\nNA,2,8,,,2,4\n"
    )
    methods = [{"name": "A", "unit_cost": 2}, {"name": "B", "unit_cost": 4}]
    assert ls.read_many(save(text)) == [
        ls.Instance(
            name="0042", periods=[1, 2], demand=[5, 6], methods=[{"name": "A", "unit_cost": 1}]
        ),
        ls.Instance(
            name="NA",
            periods=[1, 2],
            demand=[7, 8],
            receipts=[3, 0],
            initial_stock=9,
            methods=methods,
        ),
    ]


def test_a_wide_catalogue_takes_only_period_headings_for_demand(save):
    text = "product,Price 2026,capacity,W1,W2,Total\nTotal Care,9,,1,2,3\nb,9,5,3,4,7\nTotal,,,4,6,10\n"
    with pytest.warns(ls.InputWarning, match="'Price 2026', 'Total'|total at A4|is blank for 1"):
        items = ls.read_many(save(text))
    assert items == [
        ls.Instance(name="Total Care", periods=["W1", "W2"], demand=[1, 2]),
        ls.Instance(name="b", periods=["W1", "W2"], demand=[3, 4], capacity=5),
    ]


def test_a_long_catalogues_totals_are_no_items(save):
    text = "item,period,demand\na,1,5\na,2,6\na Total,,11\nb Total,1,7\nTotal,4,18\n"
    with pytest.warns(ls.InputWarning, match="total at A4 and 1 more"):
        assert [item.name for item in ls.read_many(save(text))] == ["a", "b Total"]


@pytest.mark.parametrize("name", ["Zwischensumme", "Summe Gruppe 1", "All items", "Sous-total"])
def test_a_subtotal_is_told_by_its_name_and_its_numbers(save, name):
    wide = f"item,Jan,Feb\na,1,2\nb,3,4\n{name},4,6\n"
    long = f"item,week,demand\na,1,1\nb,1,3\n{name},1,4\na,2,2\nb,2,4\n{name},2,6\n"
    for text in (wide, long):
        with pytest.warns(ls.InputWarning, match=f"skipped '{name}': the sum"):
            assert demands(save(text)) == {"a": [1, 2], "b": [3, 4]}
        assert demands(save(text.replace(",6", ",7")))[name] == [4, 7]


def test_each_group_may_have_a_subtotal_of_one_name(save):
    text = "item,Jan,Feb\na,1,2\nb,3,4\nZwischensumme,4,6\nc,5,5\nZwischensumme,5,5\n"
    with pytest.warns(ls.InputWarning, match="skipped 'Zwischensumme': the sum"):
        assert demands(save(text)) == {"a": [1, 2], "b": [3, 4], "c": [5, 5]}


@pytest.mark.parametrize("name", ["Summer tyre", "All-purpose cleaner", "Tyre all season"])
def test_an_item_that_is_a_sum_by_chance_is_kept(save, name):
    assert name in demands(save(f"item,Jan,Feb\na,1,2\nb,3,4\n{name},4,6\n"))


def test_an_item_with_costs_in_each_period_is_no_sum(save):
    text = "item,period,demand,setup_cost\na,1,1,9\nb,1,3,9\nAll items,1,4,9\n"
    assert demands(save(text))["All items"] == [4]


def test_our_own_table_keeps_an_item_that_looks_like_a_sum(save):
    stated = {"a": [1, 2], "b": [3, 4], "All items": [4, 6]}
    items = [ls.Instance(name=name, periods=[1, 2], demand=x) for name, x in stated.items()]
    ls.write(items, name := save(""))
    assert demands(name) == stated


@pytest.mark.parametrize(
    "title",
    [
        "Forecast in thousands of units",
        "Forecast (thousands)",
        "Forecast ('000)",
        "Plan (1000 pcs)",
        "Plan x1000",
        "Absatz in Tsd. Stück",
        "Volumes in millions",
        "Plan: thousand units",
    ],
)
def test_a_scale_in_the_title_gets_a_warning(save, title):
    with pytest.warns(ls.InputWarning, match="at A1 states a scale"):
        assert demands(save(f"{title}\nitem,Jan,Feb\na,1.5,2\n")) == {"a": [1.5, 2]}


@pytest.mark.parametrize(
    "above",
    [
        "Plant 1000",
        "Plant 1000 parts",
        "Plant (1000)",
        "Plant in Thousand Oaks",
        "Hartford (CT)",
        "Top 100 items",
        "Forecast (100 items)",
        "Plan (100%)",
        "Method:,12-month history",
        "Forecast,Month,",
        "Material,All,Period,Month\n",
        "Plant,1000\nMaterial,All,Period,Month\nVersion,Baseline",
        "Material,All,Version,Forecast,Product,All",
    ],
)
@pytest.mark.parametrize("table", ["item,Jan,Feb\na,1,2\n", "item,week,demand\na,1,1\na,2,2\n"])
def test_titles_captions_and_parameters_are_passed_over(save, above, table):
    assert demands(save(f"{above}\n{table}")) == {"a": [1, 2]}


def test_money_in_a_caption_gets_a_warning(save):
    with pytest.warns(ls.InputWarning, match="at A1 states money"):
        demands(save("Demand (EUR),Month,\nitem,Jan,Feb\na,1,2\n"))


def test_a_caption_over_numbered_periods_is_passed_over(save):
    assert demands(save("Forecast,Week,,\nitem,1,2,3\na,5,6,7\n")) == {"a": [5, 6, 7]}


def test_actuals_beside_a_forecast_are_not_planned_with_it(save):
    with pytest.raises(ls.InvalidInstance):
        demands(save(",Actual,Actual,Forecast,Forecast\nitem,Nov,Dec,Jan,Feb\na,1,2,3,4\n"))


def test_one_label_over_the_actuals_gets_a_warning(save):
    name = save(",Actual,,Forecast,\nitem,Nov,Dec,Jan,Feb\na,1,2,3,4\n")
    with pytest.warns(ls.InputWarning, match="'Actual' at B1 stands over periods"):
        demands(name)
    with warnings.catch_warnings(action="ignore"):
        assert ls.read(name, ignore=["Nov", "Dec"]).demand.tolist() == [3, 4]


def test_an_item_that_is_named_like_a_heading_is_no_heading(save):
    with pytest.warns(ls.InputWarning, match="for periods"):
        assert demands(save("item,early,late\nMaterial,1,2\n")) == {"Material": [1, 2]}


@pytest.mark.parametrize(
    "text",
    [
        "item,week,Demand (EUR),Qty\na,1,1000,10\na,2,2000,20\n",
        "item,week,Demand ($),Demand\na,1,1000,10\na,2,2000,20\n",
        "item,measure,Jan,Feb\na,Demand (EUR),1000,2000\na,Qty,10,20\n",
        "item,week,Demand (EUR)\na,1,10\na,2,20\n",
    ],
)
def test_money_is_the_demand_only_where_nothing_else_is(save, text):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert demands(save(text)) == {"a": [10, 20]}
    assert any("'Demand (" in str(each.message) for each in caught)


def test_a_wide_catalogue_under_a_title_and_with_any_labels(save):
    with pytest.warns(ls.InputWarning, match="took the 2 columns from 'Spring' to 'Summer'"):
        item = ls.read(save("Demand,2027\nitem,Spring,Summer\na,1,2\n"))
    assert item == ls.Instance(name="a", periods=["Spring", "Summer"], demand=[1, 2])


def test_an_override_replaces_a_broken_column(save):
    assert (
        ls.read(save(CLEAN.replace("2,80,500", "2,80,?")), overrides={"setup_cost": 500})
        == EXPECTED
    )


def test_the_last_warning_says_that_others_are_left_out(save):
    rows = "".join(f"i{k},{period},5\n" for k in range(9) for period in (1, 2 + k))
    with pytest.warns(ls.InputWarning) as caught:
        ls.read_many(save("item,period,demand\n" + rows))
    assert ["left out" in str(each.message) for each in caught] == [False] * 5 + [True]


@given(st.lists(st.from_regex(r"[0-9]{1,12}(\.[0-9]{0,8})?|\.[0-9]+", fullmatch=True), min_size=1))
def test_plain_numbers_are_read_to_the_last_bit(save, cells):
    name = save("week,demand\n" + "".join(f"{k},{cell}\n" for k, cell in enumerate(cells)))
    assert ls.read(name).demand.tolist() == ls.Instance(demand=[*map(float, cells)]).demand.tolist()
