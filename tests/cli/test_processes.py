"""What only a process of its own can show."""

import subprocess
import sys

import pytest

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
