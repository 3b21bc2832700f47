"""Signals, workers and threads: what is finished is kept, and nothing is left running."""

import json
import os
import re
import signal
import sys
from pathlib import Path

import pytest

import lotsizing as ls
from lotsizing.solvers.protocol import available_cores
from lotsizing.study.generator import generate
from lotsizing.study.plant_generator import generate_plant
from tests.support.processes import LOTSIZING, ended, eventually, members, python, started

# It is done with the first item only once it would be worth starting workers.
STALLING = """
import pathlib, time
def solve(item):
    if int(item.name) >= 4:
        pathlib.Path("stalled").touch()
        time.sleep(999)
    time.sleep(0.6 * (item.name == "0"))
    return item.demand
"""


@pytest.fixture
def stalling(save, compiled):
    """The command for a catalogue of which only the first four items ever end."""
    save(STALLING, "stalling.py")
    ls.write([ls.Instance(demand=[k], unit_cost=1, name=str(k)) for k in range(9)], "items.json")
    return *LOTSIZING, "solve", "items.json", "--solver", "stalling:solve", "--json"


@pytest.mark.parametrize(
    ("jobs", "send", "number"),
    [
        ("1", "kill", signal.SIGTERM),
        ("2", "killpg", signal.SIGTERM),  # as a service manager does
        ("2", "killpg", signal.SIGINT),  # as a terminal does
    ],
)
def test_a_signal_keeps_a_catalogues_finished_items(stalling, jobs, send, number):
    with started(*stalling, "-o", "plans.json", "-j", jobs, env={"PATH": ""}) as process:
        lines = [json.loads(process.stdout.readline()) for _ in range(4)]
        getattr(os, send)(process.pid, number)
        status, _, errors = ended(process)
    assert status == 3
    assert re.search(r"9 items: 4 optimal, .* not done after Ctrl-C; total cost 6", errors)
    assert ("SIGTERM" in errors, "Traceback" in errors) == (number == signal.SIGTERM, False)
    assert json.loads(Path("plans.json").read_text())[:4] == lines
    assert not list(Path().glob(".lotsizing*"))


def test_a_run_that_is_stopped_before_any_plan_spares_the_old_file(stalling, save):
    ls.write([ls.Instance(demand=[1], name=name) for name in "45"], "items.json")
    with started(*stalling, "-o", save("old", "plans.csv")) as process:
        eventually(Path("stalled").exists)
        process.send_signal(signal.SIGHUP)
        status, _, errors = ended(process)
    assert (status, Path("plans.csv").read_text()) == (3, "old")
    assert "plans.csv is not written" in errors


def test_workers_end_with_a_parent_that_is_killed(stalling):
    with started(*stalling, "-j", "2") as process:
        eventually(Path("stalled").exists)
        assert len(members(process.pid)) > 2
        process.kill()
        eventually(lambda: not members(process.pid))


@pytest.mark.parametrize(
    ("handicap", "cause"),
    [
        ("multiprocessing.current_process().daemon = True", "daemonic"),
        ("sys.modules['psutil'] = None", "psutil"),
    ],
)
def test_a_catalogue_is_solved_where_no_worker_can_be_had(handicap, cause):
    script = f"""
import multiprocessing, sys
{handicap}
import lotsizing as ls, lotsizing.batch.many as many
many._SECONDS_ALONE = 0
items = [ls.Instance(demand=[k], unit_cost=1) for k in range(3)]
print([result.cost for result in ls.solve_many(items, "milp", jobs=2)])
"""
    status, output, errors = python(script, env={"PATH": ""})
    assert (status, output, errors.count("\n")) == (0, "[0.0, 1.0, 2.0]\n", 1)
    assert cause in errors


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has such a quota")
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch):
    from loky.backend import context

    quota, exists = tmp_path / "cpu.max", os.path.exists
    monkeypatch.setattr(os.path, "exists", lambda path: path.endswith("cpu.max") or exists(path))
    monkeypatch.setattr(context, "open", lambda _: quota.open(), raising=False)
    quota.write_text("50000 100000\n")
    assert available_cores() == 1


@pytest.mark.parametrize("kind", ["item", "plant"])
def test_python_exits_while_a_daemon_thread_is_in_the_milp(folder, kind):
    hard = (
        generate("paper", periods=150, seed=0)
        if kind == "item"
        else generate_plant("one-line", 30, 20, 0)
    )
    ls.write(hard, "hard.json")
    script = f"""
import threading, time, lotsizing as ls
hard = ls.{"read" if kind == "item" else "read_plant"}("hard.json")
threading.Thread(target=lambda: print(ls.solve(hard, "milp", 9999)), daemon=True).start()
while not any(thread.name == "HiGHS" for thread in threading.enumerate()):
    time.sleep(0.01)
"""
    assert python(script) == (0, "", "")


def test_python_exits_while_a_daemon_thread_waits_for_workers(stalling):
    script = """
import os, threading, time, lotsizing as ls, lotsizing.batch.many as many
many._SECONDS_ALONE = 0
results = ls.solve_many(ls.read_many("items.json")[4:], "stalling:solve", jobs=2)
threading.Thread(target=lambda: print(list(results)), daemon=True).start()
while not os.path.exists("stalled"):
    time.sleep(0.01)
"""
    assert python(script) == (0, "", "")


def test_an_ordinary_thread_solves_a_plant_after_the_main_one_has_ended():
    script = """
import threading, lotsizing as ls
def work():
    threading.main_thread().join()
    plant = ls.Plant([{"demand": [5], "unit_cost": 2}], [ls.Resource("press", 9)])
    print(ls.solve(plant, "milp").cost)
threading.Thread(target=work).start()
"""
    assert python(script) == (0, "10.0\n", "")


def test_an_experiment_that_is_stopped_keeps_its_timings(cli, compiled, monkeypatch):
    from lotsizing.study import experiment

    def first_only(*arguments, run=experiment.run):
        yield next(run(*arguments))
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(experiment, "run", first_only)
    assert cli("experiment", "-o", "times.csv").exit_code == 3
    assert "forward" in Path("times.csv").read_text()
