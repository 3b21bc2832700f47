"""The commands on a plant."""

import json
import signal
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import highspy
import numpy as np
import pytest

import lotsizing as ls
from lotsizing.cli.render import print_result
from lotsizing.model.plant_audit import check_plant
from lotsizing.solvers import portfolio
from lotsizing.study.plant_generator import generate_plant

# Apart, each item makes one lot in week 1, for 50 + 6 and 50 + 4. That takes 20 hours, and with 16
# it is cheapest to make a's second week in week 2, for 100 + 54. Overtime at 2 costs only 8 more.
DEMAND = (
    "item,week,demand,setup cost,holding cost\na,1,5,50,1\na,2,6,50,1\nb,1,5,50,1\nb,2,4,50,1\n"
)
SHARED = ["data.csv", "--shared-capacity", "16"]
MILP = ["--solver", "milp"]


@pytest.fixture(autouse=True)
def demand(save):
    save(DEMAND)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["solve", *SHARED], 0, "optimal, cost 154"),
        (["solve", *SHARED, "--set", "overtime_cost=2"], 0, "20 of 32 used, 4 in overtime"),
        (["solve", "data.csv", "--shared-capacity", "[20,0]"], 0, "optimal, cost 110"),
        (["solve", "data.csv", "--shared-capacity", "9", *MILP], 1, "shared"),
        (["solve", *SHARED, "--time-limit", "0", "-o", "a.csv"], 3, "a.csv is not written"),
        (["solve", "data.csv", "--shared-capacity", "lots"], 2, "--shared-capacity: 'lots'"),
        (["solve", *SHARED, "--solver", "forward"], 2, "cannot solve a plant"),
        (["solve", *SHARED, "--gap", "5"], 2, "as 0.5% or 0.005"),
        (["solve", *SHARED, "--scheduler", "none"], 0, "--scheduler has no effect"),
        (["solve", "data.csv", "--solver", "decomposition"], 2, "is for a plant"),
        (["solve", "data.csv", "--gap", "1%"], 0, "--gap has no effect"),
        (["verify", "instances/paper-example.json", "--seed", "0"], 0, "--seed has no effect"),
        (["solve", "data.csv", "--set", "capacity=16"], 0, "it is not shared"),
        (["solve", "data.csv", "--set", "resource=007"], 0, "--with resources=FILE"),
        (["solve", "data.csv", "--set", "overtime_cost=2"], 2, "belongs to a resource"),
        (["inspect", *SHARED], 0, "shared 2 16 - - a plant with 1 resource"),
        (["tables", *SHARED], 2, "this is a plant"),
        (["generate", "--family", "lines", "--methods", "2"], 2, "leave out --methods"),
        (["generate", "--family", "line"], 2, "one-line or lines"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_exit_status_and_message(cli, arguments, status, words):
    run = cli(*arguments)
    assert run.exit_code == status
    assert words in " ".join(run.output.split())


def test_json_is_one_line_with_items_and_resources(cli):
    (line,) = cli("solve", *SHARED, "--set", "overtime_cost=2", "--json").stdout.splitlines()
    result = json.loads(line)
    assert [result[key] for key in ("status", "cost", "bound", "gap")] == ["optimal", 118, 118, 0]
    assert result["cost_breakdown"]["overtime"] == 8
    assert [(x["name"], x["cost"], x["plan"]["production"]) for x in result["items"]] == [
        ("a", 56, [[11, 0]]),
        ("b", 54, [[9, 0]]),
    ]
    (load,) = result["resources"]
    assert (load["name"], load["used"], load["overtime"]) == ("shared", [20, 0], [4, 0])
    assert load["price"] == pytest.approx([2, 0])


@pytest.mark.parametrize("command", ["solve", "verify"])
def test_the_gap_the_seed_and_the_jobs_reach_the_solver(cli, monkeypatch, command):
    given, solve = set(), portfolio.solve

    def noted(plant, run, solver, start):
        given.add((run.gap, run.seed, run.jobs))
        return solve(plant, run, solver, start)

    monkeypatch.setattr(portfolio, "solve", noted)
    for gap in ("0.5%", "0,005"):
        run = cli(command, *SHARED, *MILP, "--gap", gap, "--seed", 7, "--jobs", 1)
        assert (run.exit_code, run.stderr) == (0, "")
    assert given == {(0.005, 7, 1)}


def test_a_remark_on_an_optimal_plan_is_kept_and_printed(cli, monkeypatch):
    def with_a_remark(*arguments, **options):
        claim = solve(*arguments, **options)
        return replace(claim, status=ls.Status.OPTIMAL, message="one of several such plans")

    solve = portfolio.solve
    monkeypatch.setattr(portfolio, "solve", with_a_remark)
    outcome, remark, *_ = cli("solve", *SHARED, *MILP).stdout.splitlines()
    assert (outcome[:17], remark) == ("optimal, cost 154", "one of several such plans")


def test_ctrl_c_keeps_and_writes_the_best_plan(cli, monkeypatch):
    @contextmanager
    def interrupting(_):
        yield lambda text: "gap" in text and signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("lotsizing.cli.solve.progress_line", interrupting)
    plant = generate_plant("lines", items=30, periods=12, seed=1)
    ls.write(plant, "plant.json")
    run = cli("solve", "plant.json", "--solver", "decomposition", "--json", "-o", "plan.csv")
    result = json.loads(run.stdout)
    assert (run.exit_code, result["status"]) == (0, "feasible")
    assert result["message"] == "stopped by Ctrl-C"
    found = ls.audit(plant, ls.read_plan("plan.csv", plant))
    assert (found.feasible, found.cost) == (True, result["cost"])


def test_plans_made_apart_overload_the_resource(cli):
    cli("solve", "data.csv", "-o", "apart.csv")
    run = cli("audit", *SHARED, "apart.csv")
    assert run.exit_code == 1
    assert "shared, period 1: the load is 4 beyond its capacity" in run.stdout
    (found,) = json.loads(cli("audit", *SHARED, "apart.csv", "--json").stdout)["violations"]
    assert (found["resource"], found["period"], found["amount"]) == ("shared", 1, 4)


def test_a_written_plan_can_be_edited_and_audited(cli):
    assert cli("solve", *SHARED, "-o", "plan.csv", "--plot", "plan.png").exit_code == 0
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    assert "cost 154, which is optimal" in cli("audit", *SHARED, "plan.csv").stdout
    text = Path("plan.csv").read_text()
    Path("plan.csv").write_text(text.replace("b,1,5,9", "b,1,5,5").replace("b,2,4,0", "b,2,4,4"))
    assert "cost 200, which is 46 " in cli("audit", *SHARED, "plan.csv").stdout


def test_verify_takes_a_plant_alone_or_among_other_files(cli, save):
    run = cli("verify", *SHARED)
    assert (run.exit_code, run.stdout.split()[-1]) == (0, "154")
    ls.write(ls.read_plant("data.csv", shared_capacity=16), "plant.json")
    save('{"items": [{"demand": [-1]}]}', "bad.json")
    run = cli("verify", "plant.json", "bad.json", "instances/paper-example.json", "--json")
    lines = [json.loads(line) for line in run.stdout.splitlines()]
    assert [line["name"] for line in lines] == ["plant.json", "bad.json", "paper example"]
    assert (run.exit_code, lines[0]["results"][-1]["cost"]) == (2, 154)


def test_the_exported_model_has_the_same_optimum(cli):
    cli("export", *SHARED, "-o", "plant.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel("plant.lp")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(154)


def test_generate_makes_a_plant(cli, save):
    printed = cli("generate", "--family", "one-line", "--items", 3, "--seed", 4).stdout
    assert ls.read_plant(save(printed, "a.json")) == generate_plant("one-line", 3, 12, 4)


def test_a_large_plant_stays_readable(capsys, folder):
    lines = [ls.Resource(f"line {k}", 100, overtime_cost=1) for k in range(10)]
    items = [{"demand": [1] * 51 + [2], "resource": f"line {i % 10}"} for i in range(1000)]
    plant = ls.Plant(items, lines)
    checked = vars(check_plant(plant, np.array([item.demand for item in plant.items])))
    del checked["violations"]
    result = ls.PlantResult(status=ls.Status.FEASIBLE, cost=1000, bound=990, plant=plant, **checked)
    print_result(result, whole=True)
    printed = capsys.readouterr().out.splitlines()
    assert printed[0] == printed[-1]
    assert printed[0].startswith("feasible, cost 1,000, bound 990, gap 1%")
    assert len(printed) < 150
    assert max(map(len, printed)) <= 80
    assert ["line", "9", "5,200", "5,300", "102%", "100"] in map(str.split, printed)
    assert "".join(printed).count("200%") == 10
