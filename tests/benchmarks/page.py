"""The section on the page: its size, and how soon it can be used."""

import time
from pathlib import Path
from statistics import median

import lotsizing as ls
from lotsizing.study.plant_generator import generate_plant
from tests.benchmarks.table import head, row
from tests.support.browser import launched, no_browser, path_of, watch

# On the page's clock, which starts with the opening: a search, then that item's chart on screen.
_USE = """async (name) => {
    const search = document.getElementById("search");
    search.value = name;
    search.dispatchEvent(new Event("input"));
    document.querySelector("#list > tbody:not([hidden]) button").click();
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return document.querySelector(".detail svg") && performance.now() / 1000;
}"""


def seconds_to_use(browser, path, name):
    tab = browser.new_page()
    seen = watch(tab)
    tab.goto(path.resolve().as_uri())
    seconds = tab.evaluate(_USE, name)
    tab.close()
    if seen or not seconds:
        raise SystemExit(f"the page drew no chart, or made requests or errors: {seen}")
    return seconds


def page(_):
    if not path_of("chromium"):
        print(f"\npage: {no_browser('chromium')}")
        return
    head("the page, 52 weeks", "MB", "seconds to write", "seconds to an item's chart, of 5")
    path = Path("plan.html")
    for family, count in (("lines", 20), ("lines", 1000), ("assembly", 1000)):
        plant, has_bill = generate_plant(family, count, 52, seed=1), family == "assembly"
        result = ls.solve(plant, "decomposition", time_limit=10 if has_bill else 60, gap=0.02)
        if result.cost is None:
            raise SystemExit(result.message)
        began = time.perf_counter()
        ls.write(result, path)
        writing = time.perf_counter() - began
        with launched("chromium") as browser:
            times = [seconds_to_use(browser, path, plant.items[-1].name) for _ in range(5)]
        row(
            f"a plant of {count:,} items" + " with a bill" * has_bill,
            f"{path.stat().st_size / 1e6:.2f}",
            f"{writing:.1f}",
            f"{median(times):.2f} ({min(times):.2f}–{max(times):.2f})",
        )
