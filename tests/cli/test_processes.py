"""What only a process of its own can show."""

import json
import os
import signal
import subprocess
import sys

import pytest

import lotsizing as ls
from lotsizing.study.generator import catalogue

pytestmark = pytest.mark.usefixtures("folder")

COMMAND = [sys.executable, "-m", "lotsizing"]


def imported(*arguments):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments],
        capture_output=True,
        text=True,
        check=True,
    )
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()}


def test_help_loads_nothing_heavy():
    modules = imported("--help")
    assert "click" in modules
    assert not modules & {"numpy", "rich", "hypothesis"}


def test_a_small_instance_does_not_wait_for_the_compiler():
    modules = imported("verify", "instances/paper-example.json")
    assert "highspy" in modules
    assert not modules & {"numba", "matplotlib", "openpyxl", "hypothesis"}


def test_compiling_is_announced_once_and_then_cached(compiled, folder):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    (instance,) = catalogue("plant", periods=6000, seed=1, items=1)
    ls.write(instance, "long.json")
    command = [*COMMAND, "solve", "long.json", "--json"]
    runs = [
        subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
        for _ in range(2)
    ]
    assert [run.stderr.count("compiling") for run in runs] == [1, 0]
    assert [json.loads(run.stdout)["cost"] for run in runs] == [ls.solve(instance).cost] * 2


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_keeps_a_catalogues_finished_items(compiled, jobs):
    items = list(catalogue("plant", periods=12, seed=1, items=1000))
    ls.write(items, "items.jsonl")
    command = [
        *COMMAND,
        "solve",
        "items.jsonl",
        "--solver",
        "milp",
        "--json",
        "-o",
        "plans.csv",
        "--jobs",
        jobs,
    ]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        lines = [process.stdout.readline() for _ in range(15)]
        os.killpg(process.pid, signal.SIGINT)  # as a terminal does
        _, errors = process.communicate()
    assert process.returncode == 3
    assert "not done after Ctrl-C" in errors
    assert "Traceback" not in errors
    assert (
        ls.audit(items[14], ls.read_plan("plans.csv", items[14])).cost
        == json.loads(lines[14])["cost"]
    )


def test_a_script_needs_no_main_guard(save):
    script = (
        "import lotsizing as ls, lotsizing.batch.many\n"
        "lotsizing.batch.many._SECONDS_ALONE = 0\n"
        "items = [ls.Instance(demand=[k], unit_cost=1) for k in range(4)]\n"
        "print([result.cost for result in ls.solve_many(items, 'milp', jobs=2)])\n"
    )
    run = subprocess.run(
        [sys.executable, save(script, "script.py")], capture_output=True, text=True, check=True
    )
    assert (run.stdout, run.stderr) == ("[0.0, 1.0, 2.0, 3.0]\n", "")
