"""A planner's week in real browsers: what to start, what loads what, and what is amiss."""

import json
from dataclasses import replace
from functools import cache
from io import BytesIO

import numpy as np
import pytest
from pypdf import PdfReader

import lotsizing as ls
from lotsizing.model.problem import problem_of
from lotsizing.planning.rules import lot_for_lot
from lotsizing.report.page import by_period
from tests.support.browser import cells, columns, go, listed_items, sideways_scroll

WEEKS = ["W1", "W2", "W3", "W4"]


def planned(plant, lots=None):
    """The result that has these lots, or lot-for-lot's. That needs no solver."""
    problem = problem_of(plant)
    plan = problem.check(lot_for_lot(problem) if lots is None else np.array(lots, float))
    assert plan.feasible
    parts = {name: getattr(plan, name) for name in ("cost", "cost_breakdown", "items", "resources")}
    return ls.PlantResult(status=ls.Status.FEASIBLE, plant=plant, **parts)


@cache
def carts():
    """A cart is welded, and painted a week later. Its frame is welded, and its wheels bought."""
    routing = [
        {"resource": "welder", "unit_time": 1, "setup_time": 2},
        {"resource": "booth", "unit_time": 0.5, "offset": 1},
    ]
    cart = {"operations": routing, "components": {"frame": 1, "wheel": 4}, "lead_time": 1}
    items = [
        {"name": "cart", "periods": WEEKS, "demand": [0, 0, 10, 6]} | cart,
        {"name": "frame", "demand": [0] * 4, "resource": "welder", "unit_time": 2},
        {"name": "wheel", "demand": [0] * 4, "supplier": "Acme", "unit_cost": 2.5, "lead_time": 1},
    ]
    return planned(ls.Plant(items, [ls.Resource("booth", 40), ls.Resource("welder", 32)]))


@cache
def many():
    """Items 1 to 60 could run on either line, and the odd ones do on line 1. The last 42 are late.

    Item 1 is the cheapest of them. The plates are on time, and run on line 12.
    """
    either = [{"name": f"on {k}", "resource": f"line {k}", "unit_cost": 1} for k in (1, 2)]
    numbers = [1, *range(100, 159)]
    items = [
        {"name": f"item {number}", "demand": [k + 1, 0], "backlog_cost": 1, "methods": either}
        for k, number in enumerate(numbers)
    ]
    lots = np.zeros((60, 2, 2))
    for k in range(60):
        lots[k, k % 2, int(k >= 18)] = k + 1
    items += [{"name": f"plate {k}", "demand": [1, 0], "resource": "line 12"} for k in "AB"]
    lines = [ls.Resource(f"line {k}", 2000) for k in (1, 2, 12)]
    return planned(ls.Plant(items, lines), [*lots.reshape(-1, 2), [1, 0], [1, 0]])


def starts(tab):
    """The tables of what to start, by their titles."""
    tables = tab.locator("#starts table").all()
    return {table.locator(".title").text_content(): columns(table) for table in tables}


def figures(tab, holder):
    tab.locator(f"{holder} .numbers").evaluate("box => box.open = true")
    tab.wait_for_selector(f"{holder} .numbers table")
    return columns(tab.locator(f"{holder} .numbers table"))


def printed(tab, marked):
    """The text that is printed, and for each sheet whether it has the text of `marked`."""
    tab.add_style_tag(content=f"{marked} {{ color: #f0f !important }}")
    sheets = PdfReader(BytesIO(tab.pdf())).pages
    text = " ".join(word for sheet in sheets for word in sheet.extract_text().split())
    return text, [b"1 0 1 rg" in sheet.get_contents().get_data() for sheet in sheets]


def test_a_periods_orders_stand_under_their_resource_or_supplier(show):
    tab = show(carts())
    assert starts(tab) == {
        "From Acme 1 order to start in W1": {
            "Item": ["wheel"], "Quantity": ["40"], "Arrival": ["W2"], "Value": ["100"]
        }
    }  # fmt: skip
    tab.click("#starts [aria-label='Next period']")
    welder, acme = starts(tab).items()
    assert welder[0] == "welder 2 orders to start in W2; 32 of 32 used"
    assert (welder[1]["Item"], welder[1]["Routing"]) == (["cart", "frame"], ["welder > booth", ""])
    assert acme[1]["Quantity"] == ["24"]
    tab.get_by_label("Resource or supplier").first.select_option(label="From Acme")
    assert list(starts(tab)) == [acme[0]]

    tab.evaluate("print = () => {}")  # the dialog, for which the PDF stands
    tab.click("#print")
    text, sheets = printed(tab, "#starts a")
    assert (sheets, "From Acme" in text) == ([True], True)
    assert [word for word in ("welder", "Total cost", "Items", "Print") if word in text] == []
    assert not tab.evaluate("document.body.className")
    tab.select_option("#starts [aria-label=Period]", "W4")
    assert tab.inner_text("#starts .card") == "Nothing is to be started."


def test_a_resources_own_list_has_the_later_operations_of_orders_that_start_elsewhere(show):
    tab = show(carts())
    tab.select_option("#starts [aria-label=Period]", "W3")
    tab.get_by_label("Resource or supplier").first.select_option(label="booth")
    assert starts(tab) == {
        "booth 1 later operation in W3; 5 of 40 used": {
            "Item": ["cart"], "Start": ["W2"], "Quantity": ["10"], "Time, with setup": ["5"]
        }
    }  # fmt: skip


def test_a_suppliers_own_list_has_its_cancelled_orders(show):
    def part(name, supplier, demand):
        return ls.Instance([demand], name=name, supplier=supplier, unit_cost=1)

    parts = [("nut", "Acme", 0), ("bolt", "Acme", 5), ("pin", "Best", 0), ("rod", "Best", 5)]
    tab = show([ls.solve(part(*x), previous=ls.solve(part(*x[:2], 5))) for x in parts])
    tab.get_by_label("Resource or supplier").first.select_option(label="From Acme")
    assert tab.locator("#starts li").all_inner_texts() == ["nut: 5 in period 1 is cancelled"]


def test_a_resource_lists_the_orders_that_load_it_in_a_period(show):
    tab = show(carts())
    welder, booth = tab.locator("#resource-1 .work table"), tab.locator("#resource-0 .work table")
    assert cells(welder) == [["frame", "10", "20"], ["cart", "10", "12"]]
    assert cells(booth) == [["cart", "W2", "10", "5"]]  # in W3, a week after its start
    chart = tab.locator("#resource-0 svg").first
    chart.click(position={"x": chart.bounding_box()["width"] - 20, "y": 50})
    assert cells(booth) == [["cart", "W3", "6", "3"]]
    tab.select_option("#starts [aria-label=Period]", "W3")
    tab.click("#starts .title a")
    assert cells(welder) == [["frame", "6", "12"], ["cart", "6", "8"]]


def test_links_lead_through_the_bill_and_back_returns(show):
    tab = show(carts())
    tab.fill("#search", "cart")
    tab.click("#item-0 button")
    assert tab.inner_text("#item-0 .bill") == "Components frame (1), wheel (4)"
    link = tab.locator("#item-0 .bill a").last
    link.scroll_into_view_if_needed()
    place = link.bounding_box()
    link.click()
    assert (tab.inner_text(":focus"), tab.inner_text("#item-2 .bill")) == (
        "wheel",
        "Parents cart (4)",
    )
    go(tab, -1)
    assert (listed_items(tab), tab.input_value("#search")) == (["cart"], "cart")
    assert link.bounding_box()["y"] == pytest.approx(place["y"], abs=2)
    go(tab, 1)
    assert tab.locator("#item-2 .bill").is_visible()


def test_a_link_to_a_component_opens_it_to_its_gross_requirement(show):
    frame = {"name": "frame", "demand": [0, 10], "components": {"tube": 3}}
    tube = {"name": "tube", "demand": [5, 1], "initial_stock": 12, "receipts": [0, 3]}
    tab = show(planned(ls.Plant([frame, tube])))
    address = tab.url
    tab.goto("about:blank")
    tab.goto(f"{address}#item-1")
    table = figures(tab, "#item-1")
    assert list(table.items())[1:] == [
        ("own demand", ["5", "1"]),
        ("drawn by parents", ["–", "30"]),
        ("gross requirement", ["5", "31"]),
        ("production", ["–", "21"]),
        ("receipts", ["–", "3"]),
        ("stock", ["7", "0"]),
    ]


def test_back_returns_to_the_list_that_an_item_was_opened_from(show):
    tab = show(many())
    url, link = tab.url, tab.locator("#attention a").first
    link.click()
    assert link.bounding_box()["y"] < 0
    go(tab, -1)
    assert (tab.evaluate("location.href"), tab.inner_text(":focus")) == (url, "item 158")
    assert 0 < link.bounding_box()["y"] < 720
    link.click()
    tab.reload()
    go(tab, -1)
    assert 0 < link.bounding_box()["y"] < 720


def test_shortages_and_changes_stand_in_their_period_and_with_their_item(show):
    def items(*demands):
        return [
            ls.Instance(demand, name=name, periods=WEEKS, holding_cost=1, capacity=20)
            for name, demand in zip(("hinge", "latch"), demands, strict=True)
        ]

    pairs = zip(items([5, 0, 8, 0], [20, 0, 0, 3]), items([5, 8, 0, 0], [26, 0, 0, 0]), strict=True)
    tab = show([ls.solve(now, previous=ls.solve(was), allow_late=True) for was, now in pairs])
    assert "latch: 6 due in W1 is met in W2" in tab.inner_text("#starts .card")
    tab.select_option("#starts [aria-label=Period]", "W2")
    (orders,) = starts(tab).values()
    assert dict(zip(orders["Item"], orders["Change"], strict=True))["hinge"] == "moved from W3"
    tab.select_option("#starts [aria-label=Period]", "W3")
    assert "hinge: 8 in W3 is moved to W2" in tab.inner_text("#starts .card")
    tab.select_option("[data-of='.flag']", "late")
    assert listed_items(tab) == ["latch"]
    tab.click("#item-1 button")
    assert "6 due in W1 is met in W2" in tab.inner_text("#item-1 .remarks")
    table = figures(tab, "#item-1")
    assert (table["demand"][:2], table["late demand"][:2]) == (["26", "–"], ["6", "–"])


def test_a_list_that_is_cut_short_says_so(show, monkeypatch):
    monkeypatch.setattr(by_period, "MOST_ROWS", 2)
    tab = show(carts())
    assert "3 of 3 items, for the first 2 periods" in tab.inner_text("#starts .hint")
    assert "no room" in tab.inner_text("#resource-0 .work")


@pytest.mark.filterwarnings("ignore")
def test_the_example_plant_has_a_saving_with_the_overload_beside_it(show, folder):
    files = folder / "instances"
    plant = ls.read_plant(files / "workshop.csv", with_tables={"resources": files / "machines.csv"})
    problem, best = problem_of(plant), ls.solve(plant, "milp")
    rule = problem.check(lot_for_lot(problem))
    assert [(each.resource, each.period) for each in rule.violations] == [
        ("press", 4), ("lathe", 4), ("press", 5)
    ]  # fmt: skip
    tab = show(best)
    assert tab.inner_text("#saving .figure").startswith(f"{rule.cost - best.cost:.2f} saved")
    assert "overload lathe by 10 in W4; press by 8 in W4 and W5" in tab.inner_text("#saving")


def test_the_time_that_a_plant_lacks_is_a_whole_table_that_gives_a_plan(show, cli, save):
    # No week can help another, since nothing may be kept. A third is rounded up.
    items = [{"demand": [30 + 1 / 3] * 12, "resource": "press", "max_stock": 0}]
    items += [{"demand": [0] * 11 + [9], "resource": "oven", "max_stock": 0}]
    plant = ls.Plant(items, [ls.Resource("press", 20), ls.Resource("oven", 6)])
    result = ls.solve(plant, "milp")
    rows = cells(show(result).locator("#lack"))
    assert rows == [*(["press", str(t), "10.34"] for t in range(1, 13)), ["oven", "12", "3.00"]]
    assert "press is 124 short of time" in result.message
    assert "and needs more in 12 periods" in result.message

    capacity = {"press": [20] * 12, "oven": [6] * 12}
    for name, period, time in rows:
        capacity[name][int(period) - 1] += float(time)
    mended = plant.replace(resources=[ls.Resource(*each) for each in capacity.items()])
    assert ls.solve(mended, "milp").status == "optimal"

    run = cli("solve", save(json.dumps(plant.to_dict()), "plant.json"), "--solver", "milp")
    assert [line.split() for line in run.stdout.splitlines()[-13:]] == rows
    assert result.to_dict()["shortages"][0]["quantity"] == pytest.approx(31 / 3, rel=1e-9)


def test_fixed_lots_that_overload_a_resource_stand_against_its_own_capacity(show):
    item = {"demand": [10, 10], "periods": WEEKS[:2], "fixed_lot": [45, None]}
    press = ls.Resource("press", 30, overtime_cost=1, max_overtime=5)
    result = ls.solve(ls.Plant([item], [press]), "milp", allow_late=True)
    tab = show(result)
    assert "45 of 30 used (5 overtime, 10 overload)" in tab.inner_text("#starts .title")
    assert "peak of 150%; 5 in overtime; an overload of 10" in tab.inner_text(".resource summary")
    table = figures(tab, "#resource-0")
    assert (table["capacity"], table["overload"]) == (["30", "30"], ["10", "–"])


def test_a_resource_that_is_full_for_five_weeks_comes_first(show):
    items = [{"demand": [80] * 20, "resource": f"steady {k}"} for k in range(5)]
    items += [{"demand": [0] * 5 + [100] * 5 + [0] * 10, "resource": "kiln"}]
    result = planned(ls.Plant(items, [ls.Resource(item["resource"], 100) for item in items]))
    tab = show(result)
    assert tab.inner_text("#bottleneck p") == "kiln is full in periods 6 to 10."
    assert tab.inner_text(".resource[open] h3") == "kiln"

    prices = np.eye(6)[3, :, None] * np.ones(20)
    loads = tuple(replace(x, price=row) for x, row in zip(result.resources, prices, strict=True))
    tab = show(replace(result, resources=loads))
    assert tab.locator(".resource h3").all_inner_texts()[:2] == ["steady 3", "kiln"]
    assert tab.inner_text("#bottleneck p") == "steady 3 has the highest price, and peaks at 80%."
    assert show(many()).inner_text("#bottleneck p").startswith("None.")


def test_production_is_what_starts_as_in_the_plan_file(show, tmp_path):
    result = ls.solve(ls.Instance([0, 0, 7], lead_time=2))
    ls.write(result, tmp_path / "plan.json")
    plan = json.loads((tmp_path / "plan.json").read_text())["plan"]
    tab = show(result)
    table = figures(tab, ".lone")
    for name in ("production", "arrivals"):
        assert table[name] == [str(lot or "–") for lot in plan[name][0]]
    assert table["production"] != table["arrivals"]
    assert "production" not in tab.inner_text("figcaption")


def test_a_search_has_the_exact_name_first_and_filters_are_true(show):
    tab = show(many())

    def found(text):
        tab.fill("#search", text)
        return listed_items(tab)

    on_line_1 = {"item 1", *(f"item {number}" for number in range(101, 159, 2))}
    assert "item 1" not in found("")  # as the cheapest, it is beyond the first rows
    assert found("Item 1")[:2] == ["item 1", "item 158"]
    assert set(found("line 1")) == on_line_1
    assert set(found("late")) == {f"item {number}" for number in range(117, 159)}
    assert found("plat") == ["plate A", "plate B"]
    assert found("past due") == []
    found("")
    tab.select_option("[data-of='.place']", "line 1")
    tab.select_option("[data-of='.flag']", "late")
    assert set(listed_items(tab)) == {f"item {number}" for number in range(117, 159, 2)}
    # The column has the line that an item does run on, of the two that it could.
    assert set(tab.locator("#list > tbody:visible td:nth-child(2)").all_inner_texts()) == {"line 1"}


def test_the_periods_under_safety_stock_are_named_and_marked(show):
    low = [2, 3, 4, 9, 17, 30, 31, 49]
    levels = [112 * (t in low) for t in range(1, 53)]
    item = ls.Instance([0] * 52, capacity=0, safety_stock=levels, safety_deficit_cost=1)
    tab = show(ls.solve(item))
    assert "up to 112 short in periods 2 to 4, 9, 17, 30, 31 and 49" in tab.inner_text("#attention")
    marked = tab.locator(".numbers tr:has(.warn) td:first-child:visible").all_inner_texts()
    assert marked == list(map(str, low))


def test_print_has_every_late_line_and_headings_on_every_sheet(show):
    tab = show(many())
    tab.add_style_tag(content="#answer, #starts, #resources, #items, footer { display: none }")
    tab.add_style_tag(content="@page { size: 8in 4in }")
    text, sheets = printed(tab, ".concern h3")
    assert text.count(" late in period 1") == 42
    assert (len(sheets) > 1, all(sheets)) == (True, True)
    tab.add_style_tag(content="#items { display: block } #attention, header { display: none }")
    text, sheets = printed(tab, "#list thead button")
    assert "item 1 line 1" in text
    assert (len(sheets) > 2, all(sheets)) == (True, True)


def test_each_printed_sheet_of_an_items_figures_names_the_item(show):
    items = [ls.Instance([5] * 30, name=name, holding_cost=1) for name in ("hinge", "latch")]
    tab = show(map(ls.solve, items))
    tab.add_style_tag(content="header, footer, main > :not(#items) { display: none }")
    tab.add_style_tag(content="@page { size: 8in 5in }")
    text, sheets = printed(tab, "#list > tbody > tr > th button, #list .title th")
    assert ("latch: 30 orders" in text, len(sheets) > 2, all(sheets)) == (True, True, True)


def test_a_phone_has_late_demand_in_sight_and_never_scrolls_sideways(show):
    big = 1234567.891
    days = [f"2027-03-{day:02}" for day in (1, 8, 15)]
    method = {"name": "the_usual_way_" * 3, "resource": "r" * 60, "lead_time": 1, "unit_cost": 99}
    item = {"name": "x" * 90, "periods": days, "demand": [big] * 3, "receipts": [1, 0, 0]}
    item |= {"backlog_cost": 1, "safety_stock": 5, "safety_deficit_cost": 1}
    item |= {"methods": [method, {"name": "buy", "supplier": "s" * 60, "lead_time": 2}]}
    lots = [[2 * big + 4, 0, 0], [big, 0, 0]]
    tab = show(planned(ls.Plant([item], [ls.Resource("r" * 60, 3e6)]), lots), width=320)
    tab.click("#item-0 button")
    figures(tab, "#resource-0")
    late = tab.locator("#item-0 .warn[data-name='late demand']")
    box = late.bounding_box()
    assert (late.inner_text(), 0 < box["x"] < 320 - box["width"]) == ("1,234,566.89", True)
    too_wide = "all => all.filter(x => x.scrollWidth > x.clientWidth).map(x => x.className)"
    assert tab.locator("html, .card, .scroll").evaluate_all(too_wide) == []


def test_an_opening_backlog_needs_attention(show):
    free = ls.Instance([5, 5, 5], name="free", periods=WEEKS[:3], initial_backlog=12)
    slow = free.replace(name="slow", capacity=[8, 8, 20], backlog_cost=1, backlog_periods=3)
    assert "Past due at the start\n12, met in W1" in show(ls.solve(free)).inner_text("#attention")
    assert "slow: 12, met in W2" in show(map(ls.solve, [free, slow])).inner_text("#attention")


def test_figures_are_rounded_and_aligned_and_files_keep_every_digit(show, cli, save, folder):
    item = ls.Instance([27267.3249066, 1195, 0.001], unit_cost=1, setup_cost=0, holding_cost=1)
    shown = ["27,267.32", "1,195.00", "<0.01"]
    file = save(json.dumps(item.to_dict()), "item.json")
    lines = cli("solve", file, "-o", "plan.html", "--orders", "orders.csv").stdout.splitlines()
    assert lines[0].startswith("optimal, cost 28,462.33 ")
    assert [line.split()[2] for line in lines[3:6]] == shown
    assert len({line.rindex(".") for line in lines[3:6]}) == 1
    tab = show(folder / "plan.html")
    assert tab.inner_text("#cost .figure") == "28,462.33"
    assert columns(tab.locator(".lone table"))["Quantity"] == shown
    assert ",27267.3249066" in (folder / "orders.csv").read_text()
    assert json.loads(cli("solve", file, "--json").stdout)["cost"] == 28462.3259066


def test_a_scenario_that_looks_cheap_has_what_is_wrong_on_its_own_card(show):
    names = ["<b>", *(f"part {k}" for k in range(6))]
    items = [{"name": name, "demand": [0, 10], "setup_cost": 9, "unit_cost": 1} for name in names]
    plant = ls.Plant(items)
    tab = show(ls.compare(plant, {"idle": [[0, 0]] * 7}), width=320)
    base, idle = tab.locator("#scenarios .card").all_inner_texts()
    assert ("133 in all" in base, "late" in base) == (True, False)
    assert ("-133 against the base" in idle, "7 late items" in idle) == (True, True)
    assert f"idle: late: {', '.join(names)}." in tab.inner_text(".concern")
    assert sideways_scroll(tab) == 0
