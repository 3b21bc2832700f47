"""The page in real browsers."""

import pytest

import lotsizing as ls
from tests.support.browser import cells, listed_items, sideways_scroll

HOSTILE = "</script><img src=x onerror=alert(1)>"
BOX = "path => ({y: path.getBBox().y, height: path.getBBox().height})"


def plant_result(name="hinge", resource="press", method="make", periods=("W1", "W2", "W3")):
    """50 fit in a period. Making all 60 at once takes 10 of overtime, and saves a setup."""
    make = {"name": method, "resource": resource, "setup_cost": 100, "lead_time": 1}
    item = {"name": name, "periods": periods, "demand": [0, 40, 20], "holding_cost": 1}
    idle = {"name": "idle", "demand": [0, 0, 0]}
    press = ls.Resource(resource, 50, overtime_cost=2)
    return ls.solve(ls.Plant([item | {"methods": [make]}, idle], [press], name=name), "milp")


def catalogue(count):
    """Part k costs 10 k, and the last one is late."""
    items = [ls.Instance([5, 5], name=f"part {k}", setup_cost=10 * k) for k in range(1, count)]
    late = ls.Instance([5, 5], name="Écrou", capacity=[0, 10], backlog_cost=1)
    return [ls.solve(item) for item in [*items, late]]


def test_a_plant_shows_its_answer_its_load_and_an_items_orders(show):
    tab = show(plant_result())
    assert tab.locator("#answer .figure").all_inner_texts() == ["140", "Optimal", "60 saved, 30%"]
    assert "press: 10 in W1, at a cost of 20" in tab.inner_text("#attention")
    regular, overtime, capacity = (
        tab.locator(f"#resource-0 svg .{name}").evaluate(BOX)
        for name in ("used", "overtime", "capacity")
    )
    assert regular["height"] / overtime["height"] == pytest.approx(5, rel=0.02)
    assert capacity["y"] == pytest.approx(regular["y"])
    tab.click("#resource-0 .numbers summary")
    tab.wait_for_selector("#resource-0 .numbers table")
    assert cells(tab.locator("#resource-0 .numbers table"))[0][:4] == ["W1", "50", "60", "10"]
    assert tab.locator("#list svg").count() == 0
    tab.click("#item-0 button")
    assert cells(tab.locator("#item-0 table")) == [["W1", "W2", "press", "60"]]
    assert tab.locator("#item-0 svg").count() == 2


def test_names_stay_text(show):
    tab = show(plant_result(HOSTILE, HOSTILE, HOSTILE, [HOSTILE, "<!--", "{{ 1 }}"]))
    tab.click("#item-0 button")
    assert tab.title() == HOSTILE
    places = ["h1", "#attention a", "#bottleneck a", "#starts .title a", "#starts td a", ".work a"]
    for place in (*places, "#resource-0 h3", "#item-0 button", ".place", ".chooser option"):
        assert tab.text_content(place) == HOSTILE
    tab.select_option("[data-of='.place']", HOSTILE)
    assert listed_items(tab) == [HOSTILE]
    assert cells(tab.locator("#item-0 table")) == [[HOSTILE, "<!--", HOSTILE, "60"]]
    assert tab.locator("img").count() == 0

    part = {"name": HOSTILE, "demand": [0], "supplier": HOSTILE}
    ways = [{"name": HOSTILE, "components": {HOSTILE: 1}}, {"name": "buy", "unit_cost": 1}]
    tab = show(ls.solve(ls.Plant([{"demand": [1], "methods": ways}, part]), "milp"))
    tab.click("#item-0 button")
    assert tab.inner_text(".bill") == f"Components for {HOSTILE} {HOSTILE} (1)"
    assert f"arrivals by {HOSTILE}" in tab.inner_text("figcaption")
    assert f"From {HOSTILE}" in tab.inner_text("#starts .card")
    assert tab.locator("img").count() == 0


def test_items_are_searched_sorted_and_opened_by_keyboard(show):
    tab = show(catalogue(60))

    def press(*keys):
        for key in keys:
            tab.keyboard.press(key)

    assert (listed_items(tab)[:2], len(listed_items(tab))) == (["Écrou", "part 59"], 50)
    press(*["Tab"] * 4, "Enter")  # past the sections, to the item that is late
    assert cells(tab.locator("#item-59 table").first) == [["2", "2", "10"]]
    press("Space")
    assert not tab.locator("#item-59 table").first.is_visible()
    press(*["Shift+Tab"] * 2, "Enter", "Enter")  # by cost, down and then up
    assert listed_items(tab)[:3] == ["Écrou", "part 1", "part 2"]
    press(*["Shift+Tab"] * 3, "Enter", "Enter")  # by name, up and then down
    assert listed_items(tab)[49] == "part 10"
    press("Shift+Tab", "Shift+Tab")  # past the filter
    tab.keyboard.type("ECROU")
    assert (listed_items(tab), tab.inner_text("#found")) == (["Écrou"], "1 of 60 match")
    tab.fill("#search", "")
    tab.press("#more", "Enter")
    assert (len(listed_items(tab)), tab.inner_text(":focus")) == (60, "part 9")


def test_it_fits_a_phone_and_prints_whole(show):
    tab = show(plant_result("x" * 150, "y" * 90))
    tab.click("#item-0 button")
    tab.set_viewport_size({"width": 320, "height": 600})
    for _ in range(2):  # one frame to notice the new width, and one to draw
        tab.evaluate("() => new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    assert sideways_scroll(tab) == 0
    widths = "all => all.map(svg => svg.viewBox.baseVal.width)"
    assert 200 < max(tab.locator("svg").evaluate_all(widths)) < 320

    tab.click("#item-0 button")
    tab.evaluate("addEventListener('beforeprint', () => printed = list.innerText)")
    assert tab.pdf().startswith(b"%PDF")
    assert "1 order" in tab.evaluate("printed")
    assert "Nothing needs to be ordered" in tab.evaluate("printed")
    assert "1 order" not in tab.inner_text("#list")


def test_a_lone_item_is_open_and_one_with_no_plan_says_why(show):
    tab = show(ls.solve(ls.Instance([90, 120, 80, 70], setup_cost=500, holding_cost=2)))
    assert tab.inner_text("#saving .figure") == "620 saved, 31%"
    assert cells(tab.locator(".lone table")) == [["1", "1", "210"], ["3", "3", "150"]]
    short = ls.solve(ls.Instance([9], name="bolt", capacity=4))
    assert short.message in show(short).inner_text("main")
    tab = show([*catalogue(2), short])
    tab.click("#item-2 button")
    assert tab.inner_text("#item-2 .detail").strip() == short.message
