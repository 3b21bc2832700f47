import sys

import pytest
from matplotlib.figure import Figure

import lotsizing as ls
from lotsizing.report.loads import load_panels
from lotsizing.study.generator import generate


def heights(bars):
    return [bar.get_height() for bar in bars]


def test_the_panels_show_lots_stock_and_capacity():
    instance = ls.Instance(
        demand=[4, 2], capacity=[3, 9], setup_time=1, backlog_cost=1, unit_cost=1, holding_cost=1
    )
    lots, stock, capacity = ls.plot(ls.solve(instance), Figure().subplots(3))
    assert heights(lots.containers[0]) == [2, 4]
    assert [heights(bars) for bars in stock.containers] == [[0, 0], [-2, 0]]
    assert [heights(bars) for bars in capacity.containers] == [[2, 4], [1, 1]]


def test_lots_stand_at_their_arrival_and_take_capacity_at_their_start():
    instance = ls.Instance(
        demand=[1, 2, 3], lead_time=1, capacity=9, holding_cost=1, initial_stock=5
    ).replace(initial_backlog=4, ending_stock=6)
    lots, stock, capacity = ls.plot(ls.solve(instance), Figure().subplots(3))
    assert (lots.get_ylabel(), heights(lots.containers[0])) == ("arriving", [0, 2, 9])
    assert heights(capacity.containers[0]) == [2, 9, 0]
    marks = {line.get_marker(): line.get_xydata().tolist() for line in (*lots.lines, *stock.lines)}
    assert [marks[each] for each in ">xD"] == [[[0, 2], [1, 9]], [[0, 5]], [[2, 6]]]


def test_names_are_drawn_as_typed(tmp_path):
    name = r"_a $\nothing$"
    figure = Figure()
    (ax,) = ls.plot(
        ls.solve(ls.Instance(demand=[1], periods=[name], methods=[{"name": name}])),
        figure.subplots(),
    )
    figure.savefig(tmp_path / "plan.png")
    assert ax.get_legend().get_texts()[0].get_text() == ax.get_xticklabels()[0].get_text() == name


def test_a_long_horizon_keeps_few_ticks():
    axes = ls.plot(ls.solve(generate("plant", periods=365, seed=1)), Figure().subplots(3))
    assert len(axes[-1].get_xticks()) <= 13


def test_a_result_without_a_plan_is_refused():
    with pytest.raises(ValueError, match="infeasible"):
        ls.plot(ls.solve(ls.Instance(demand=[1], capacity=0)))


def test_a_missing_matplotlib_gives_the_install_command(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    run = cli("solve", "instances/paper-example.json", "--plot", "plan.png")
    assert run.exit_code == 2
    assert 'pip install ".[plot]"' in run.stderr


def test_a_plant_shows_load_overtime_and_price_of_its_busiest_resources():
    item = {"demand": [4, 9], "setup_time": 2, "holding_cost": 9, "resource": "press"}
    plant = ls.Plant([item], [ls.Resource("idle", 5), ls.Resource("press", 10, overtime_cost=3)])
    result = ls.solve(plant, "milp")
    load, price = ls.plot(result, Figure().subplots(2))
    assert load.get_title("left") == "press"
    assert [heights(bars) for bars in load.containers] == [[4, 8], [2, 2], [0, 1]]
    assert heights(price.containers[0]) == result.resources[1].price.tolist()
    with pytest.raises(ValueError, match="1 to 4 axes"):
        ls.plot(result, Figure().subplots(5))
    panels = ls.plot(result, load_panels(Figure(), result))
    assert [ax.get_ylabel() for ax in panels] == ["time used", "time used", "price"]
