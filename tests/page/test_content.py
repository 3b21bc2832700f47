"""What the page says, which needs no browser."""

import html
import re
from dataclasses import replace

import pytest

import lotsizing as ls
from lotsizing.model import figures
from lotsizing.model.problem import problem_of
from lotsizing.planning.rules import lot_for_lot
from lotsizing.report.page import digest, series


def words(path):
    body = re.sub(r"<(script|style).*?</\1>", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())


@pytest.fixture
def page(tmp_path):
    def written(results):
        ls.write(results, tmp_path / "plan.html")
        return words(tmp_path / "plan.html")

    return written


@pytest.mark.parametrize(
    ("fields", "lots"),
    [
        ({"initial_stock": 12, "receipts": [0, 0, 3]}, [[0, 8, 7]]),
        ({"safety_stock": 2, "ending_stock": 5, "initial_backlog": 1}, [[13, 10, 13]]),
        ({"min_lot": 14, "lot_multiple": 4}, [[16, 16, 0]]),
        ({"lead_time": 1}, [[20, 10, 0]]),
        ({"demand": [0.1, 0.2, 0], "initial_stock": 0.3}, [[0, 0, 0]]),
        ({"demand": [2 / 3, 2 / 3, 5 / 3], "initial_stock": 3}, [[0, 0, 0]]),
        ({"methods": [{"unit_cost": 2}, {"lead_time": 1, "max_lot": [10, 5, 5]}]},
         [[10, 0, 10], [10, 0, 0]]),
    ],
)  # fmt: skip
def test_lot_for_lot_meets_each_net_need(fields, lots):
    item = ls.Instance(**{"demand": [10, 10, 10]} | fields)
    assert lot_for_lot(problem_of(item)).tolist() == lots


def test_a_saving_has_what_lot_for_lot_breaks_beside_it(page):
    free = ls.Instance([10, 30], name="free", setup_cost=50, holding_cost=1)
    tight, short = free.replace(name="tight", capacity=20), free.replace(name="short", capacity=1)
    text = page(map(ls.solve, [free, tight, short]))
    assert "Cost 190 For 2 of 3 items" in text
    assert "10 saved, 5% Making each period's need in one lot would cost 200" in text
    assert "It would break a limit (tight, period 2: capacity is exceeded by 10)" in text
    assert "No plan 1 item short : period 1 cannot be served" in text
    assert "10 dearer" in page(ls.solve(tight))


def test_lot_for_lot_is_judged_on_the_shared_resource(page):
    items = [{"demand": [0, 10], "holding_cost": 1}] * 2
    text = page(ls.solve(ls.Plant(items, [ls.Resource("press", 15)]), "milp"))
    assert "5 dearer" in text
    assert "It would overload press by 5 in period 2" in text
    text = page(ls.solve(ls.Plant(items, [ls.Resource("press", 9)]), "milp"))
    assert "No plan exists" in text
    assert "Optimal" not in text


def test_a_plan_without_proof_is_not_called_optimal(page):
    best = ls.solve(ls.Instance([10, 30], setup_cost=50, holding_cost=1))
    unproven = replace(best, status=ls.Status.FEASIBLE, bound=70.009, message="out of time")
    text = page([best, unproven])
    assert "Within 6.3% No plan costs under 150" in text
    assert "Not proven to be the cheapest 1 item 2 : out of time" in text
    assert "Optimal" not in text
    assert "Feasible The plan keeps every limit" in page(replace(unproven, bound=None))


def test_shortages_are_named_with_their_periods(page):
    item = ls.Instance(
        [10, 10], periods=["May", "June"], capacity=[4, 17], backlog_cost=1,
        safety_stock=[0, 3], safety_deficit_cost=1,
    )  # fmt: skip
    text = page(ls.solve(item))
    assert "Late demand 6 late in May Stock under its safety level 2 short in June" in text


def test_a_short_plan_is_not_called_optimal_and_says_what_is_proven_of_its_lateness(page):
    short = ls.solve(ls.Instance([10, 10], capacity=6, setup_cost=1), allow_late=True)
    text = page(short)
    assert "Short No plan is less late. No plan with the same shortages costs less." in text
    assert "in one lot with the same shortages would cost 2" in text
    assert "Optimal" not in text
    assert "less late may exist" in page([replace(short, is_least_late=False), short])


def test_the_bottleneck_of_a_short_plant_is_what_makes_it_short(page):
    items = [{"demand": [11], "resource": "press"}, {"demand": [20], "resource": "oven"}]
    resources = [ls.Resource("press", 10, overtime_cost=1), ls.Resource("oven", 8)]
    text = page(ls.solve(ls.Plant(items, resources), "milp", allow_late=True))
    assert "Bottleneck oven causes 1 shortage, and is full in period 1." in text


def test_a_closed_period_with_a_fixed_lot_stays_closed(page):
    item = {"demand": [0, 10], "fixed_lot": [10 / 3, None]}
    result = ls.solve(ls.Plant([item], [ls.Resource("press", [0, 20])]), "milp", allow_late=True)
    assert "10 of 20 used (50%), with a peak of 33.3%; an overload of 3.333" in page(result)


def test_a_large_catalogue_is_cut_down_and_says_so(page, monkeypatch):
    monkeypatch.setattr(digest, "MOST_ITEMS", 3)
    monkeypatch.setattr(series, "MOST_NUMBERS", 1)
    items = [ls.Instance([5], name=f"part-{k}", setup_cost=k) for k in range(1, 7)]
    text = page(map(ls.solve, [*items, ls.Instance([5], name="stuck", capacity=1)]))
    assert "Cost 21 For 6 of 7 items" in text
    assert "lists 3 of 7 items, and has charts and orders for 1" in text
    assert re.findall(r"part-\d", text) == ["part-6", "part-5"]


@pytest.mark.filterwarnings("ignore")
def test_the_command_puts_what_it_assumed_on_the_page(cli, folder):
    file, parts = folder / "instances/sales.csv", folder / "instances/parts.csv"
    run = cli("solve", file, "--bucket", "week", "--with", f"items={parts}", "-o", "plan.html")
    text = words(folder / "plan.html")
    warnings = [line.split(".csv: ")[1] for line in run.stderr.splitlines() if ".csv: " in line]
    assert warnings
    assert [each for each in warnings if each not in text] == []
    assert "Total cost 467" in text
    assert "--bucket week --with items=parts.csv" in text
    assert str(folder) not in text


def test_only_results_make_a_page(page):
    with pytest.raises(TypeError, match="a page shows one result"):
        page(ls.Instance([1]))


def test_rounding_claims_nothing_false():
    assert figures.at_least(99.999) == "99.99"
    assert figures.at_most(1e-9) == "0.0000001%"
    assert [figures.percent(x) for x in (1e-5, 0.99999, 1)] == ["<0.1%", ">99.9%", "100%"]
    assert figures.amount(1e-7) == "0.0000001"
