import json
from pathlib import Path

import pytest

import lotsizing as ls
from lotsizing.study.generator import FAMILIES, generate
from tests.support.processes import posix_only

PAPER = "instances/paper-example.json"
MIXED = (
    "item,week,demand,capacity,setup_cost\ngood,1,5,9,2\nbad,1,x,9,2\nshort,1,5,4,2\nlast,1,5,9,3\n"
)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["solve", PAPER], 0, "optimal, cost 40,499"),
        (["solve", PAPER, "--set", "capacity=2"], 1, "period 3 cannot be served"),
        (["solve", PAPER, "--time-limit", "0"], 3, "time limit"),
        (
            ["solve", PAPER, "--set", "capacity=[5,5,0]", "--set", "A:unit_cost=70,5"],
            0,
            "40,500.50",
        ),
        (["solve", "missing.json"], 2, "missing.json: No such file"),
        (["solve", "instances"], 2, "instances: Is a directory"),
        (
            ["solve", PAPER, "--set", "capacity=-1"],
            2,
            "paper-example.json: capacity: must be 0 or more",
        ),
        (["solve", PAPER, "--set", "capacty=1"], 2, "did you mean capacity?"),
        (["solve", PAPER, "--set", "capacity=1,200"], 2, "--decimal"),
        (["solve", PAPER, "--solver", "mip"], 2, "did you mean milp?"),
        (["solve", PAPER, "--time-limit", "nan"], 2, "time_limit"),
        (["solve", PAPER, "-o", PAPER], 2, "never overwritten"),
        (["solve", PAPER, "-o", "plan.doc"], 2, "must end in"),
        (["solve", PAPER, "-o", "nowhere/plan.csv"], 2, "folder does not exist"),
        (["solve", "instances/catalogue.csv", "--plot", "a.png"], 2, "draws one item"),
        (["solve", "instances/forecast.csv"], 0, "Warning: there are no costs"),
        (["verify", PAPER, "--set", "capacity=2"], 0, "all 3 solvers find no plan"),
        (["verify", PAPER, "--time-limit", "0"], 3, "inconclusive"),
        (
            ["verify", PAPER, "missing.json", "instances/catalogue.csv"],
            2,
            "5 items: 4 agree, 1 bad input",
        ),
        (["export", "instances/catalogue.csv", "-o", "a.lp"], 2, "catalogue of 3 items"),
        (["tables", PAPER, "--backward"], 0, "*40499"),
        (["tables", PAPER, "--set", "capacity=2"], 1, "infeasible"),
        (
            ["tables", PAPER, "--set", "backlog_cost=0", "--set", "safety_deficit_cost=99"],
            0,
            "`solve` finds",
        ),
        (["tables", PAPER, "--set", "safety_stock=0.5"], 2, "0.5 is not whole"),
        (["tables", "instances/plant-52.json"], 2, "too large"),
        (["generate", "--periods", "0"], 2, "periods must be from 1"),
        (["experiment", "--size", "big"], 2, "such as 3x52"),
        (["fuzz", "--examples", "20"], 0, "Nothing found in 20 instances"),
        (["--version"], 0, ls.__version__),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_exit_status_and_message(cli, arguments, status, words):
    run = cli(*arguments)
    assert run.exit_code == status
    assert words in " ".join(
        (run.stderr if status == 2 and "items:" not in words else run.output).split()
    )


def test_json_is_the_results_dict(cli, paper):
    printed = json.loads(cli("solve", PAPER, "--json").stdout)
    assert printed | {"seconds": 0} == ls.solve(paper).to_dict() | {"seconds": 0}
    report = json.loads(cli("verify", PAPER, "--json").stdout)
    assert (report["verdict"], [result["cost"] for result in report["results"]]) == (
        "agree",
        [40499] * 3,
    )


def test_a_plan_with_many_methods_fits_80_columns(cli):
    ls.write(generate("speeds", periods=12, methods=12, seed=1), "wide.json")
    lines = cli("solve", "wide.json").stdout.splitlines()
    assert max(map(len, lines)) <= 80
    assert lines[2].split()[:4] == ["period", "demand", "method", "lot"]


def test_names_cannot_steer_the_terminal(cli):
    ls.write(
        ls.Instance(name="[red]\x1b[2J", periods=[":smile:"], demand=[1], unit_cost=1), "a.json"
    )
    printed = cli("solve", "a.json").stdout
    assert printed.startswith(r"[red]\x1b[2J: optimal")
    assert ":smile:" in printed


def test_a_written_plan_can_be_edited_and_audited(cli):
    assert cli("solve", PAPER, "-o", "plan.csv", "--plot", "plan.png").exit_code == 0
    assert Path("plan.png").read_bytes().startswith(b"\x89PNG")
    assert "which is optimal" in cli("audit", PAPER, "plan.csv").stdout
    Path("plan.csv").write_text(Path("plan.csv").read_text().replace("2,3,0,4", "2,3,0,5"))
    run = cli("audit", PAPER, "plan.csv", "--json")
    assert run.exit_code == 1
    assert [
        (v["equation"], v["period"], v["amount"]) for v in json.loads(run.stdout)["violations"]
    ] == [("(5)", 2, 1)]


@posix_only
def test_a_link_to_the_input_is_not_overwritten(cli):
    Path("link.json").symlink_to(PAPER)
    assert cli("solve", PAPER, "-o", "link.json").exit_code == 2


def test_a_bad_or_infeasible_item_costs_no_other_its_result(cli, save):
    run = cli("solve", save(MIXED), "--json", "-o", "plans.csv")
    lines = [json.loads(line) for line in run.stdout.splitlines()]
    assert [(line["name"], line["status"]) for line in lines] == [
        ("good", "optimal"), ("bad", "invalid"), ("short", "infeasible"), ("last", "optimal"),
    ]  # fmt: skip
    assert run.exit_code == 2
    assert "item bad: cell C3" in run.stderr
    assert "4 items: 2 optimal, 1 bad input, 1 infeasible; total cost 5" in run.stderr
    audited = cli("audit", "data.csv", "plans.csv")
    assert "last: feasible, cost 3, which is optimal" in audited.stdout
    assert "the file has no plan for short" in audited.stderr


def test_a_solvers_prints_stay_out_of_the_json(cli, save):
    save("def lots(instance):\n    print('thinking')\n    return instance.demand\n", "talker.py")
    for file in ("instances/wagner-whitin-1958.json", "instances/catalogue.csv"):
        run = cli("verify", file, "--json", "--solver", "talker:lots")
        assert {json.loads(line)["verdict"] for line in run.stdout.splitlines()} >= {"disagree"}


def test_fuzz_saves_a_failure_that_verify_replays(cli, save):
    save("def lots(instance):\n    return instance.demand\n", "naive.py")
    save("kept", "counterexample.json")
    run = cli(
        "fuzz",
        "--solver",
        "naive:lots",
        "--fields",
        "setup_cost,holding_cost",
        "--max-methods",
        "1",
    )
    assert run.exit_code == 1
    assert Path("counterexample.json").read_text() == "kept"
    replay = run.stdout.partition("To replay: lotsizing ")[2].split()
    assert cli(*replay).exit_code == 1
    assert ls.read("counterexample-2.json").n_periods == 2


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_the_same_seed_gives_the_same_file(cli, suffix):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli("generate", "--family", "plant", "--items", 3, "--seed", seed, "-o", name + suffix)
    a, b, c = (Path(name + suffix).read_bytes() for name in "abc")
    assert a == b != c
    assert len(ls.read_many(f"a{suffix}")) == 3


def test_the_help_for_generate_names_every_family(cli):
    words = cli("generate", "--help").stdout.replace(",", " ").replace(".", " ").replace("-\n", "-")
    assert all(family in "".join(words.split()) for family in FAMILIES)


def test_the_experiment_reports_and_saves_its_timings(cli):
    run = cli(
        "experiment", "--repetitions", 1, "--size", "1x4", "-o", "times.csv", "--plot", "times.png"
    )
    assert run.exit_code == 0
    assert "agree on all 8 instances" in run.stdout
    assert run.stdout.count("Paired by size") == 2
    assert len(Path("times.csv").read_text().splitlines()) == 1 + 8 * 5
    assert Path("times.png").exists()
