"""A Dask cluster that is lost, or that runs other code."""

import json
import signal
import sys
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

import lotsizing as ls
from lotsizing.batch import cluster as watching
from tests.support.processes import LOTSIZING, ended, started

ITEMS = [ls.Instance(demand=[k], unit_cost=1, name=str(k)) for k in range(9)]
SOLVER = """
import time
def solve(item):
    time.sleep(999 * (int(item.name) >= 4))
    return item.demand
"""
CLUSTER = """
import time, distributed
local = distributed.LocalCluster(
    n_workers=1, threads_per_worker=9, processes=False, protocol="tcp", host="127.0.0.1",
    dashboard_address="127.0.0.1:0", worker_dashboard_address="127.0.0.1:0",
)
print(local.scheduler_address, flush=True)
time.sleep(999)
"""


@contextmanager
def cluster(preamble=""):
    """A scheduler and its worker in one process, and its address."""
    with started(sys.executable, "-c", preamble + CLUSTER, stderr=None) as process:
        yield process, process.stdout.readline().strip()
        process.kill()


def test_a_lost_scheduler_ends_the_command_with_what_is_finished(save):
    save(SOLVER, "stalling.py")
    ls.write(ITEMS, "items.json")
    command = ("solve", "items.json", "--solver", "stalling:solve", "--json", "-o", "plans.json")
    with (
        cluster() as (scheduler, address),
        started(*LOTSIZING, *command, "--scheduler", address) as process,
    ):
        lines = [json.loads(process.stdout.readline()) for _ in range(4)]
        scheduler.kill()
        status, _, errors = ended(process)
    assert (status, json.loads(Path("plans.json").read_text())) == (4, lines)
    assert errors.splitlines()[-2:] == [
        "9 items: 4 optimal, 5 not done; total cost 6",
        f"Error: the Dask scheduler at {address} was lost",
    ]
    assert "Traceback" not in errors


def test_a_scheduler_that_falls_silent_is_given_up(save, monkeypatch):
    from distributed import Client

    save(SOLVER, "silent.py")
    with cluster() as (scheduler, address), Client(address, set_as_default=False) as client:
        results = ls.solve_many(ITEMS, "silent:solve", executor=client.get_executor(pure=False))
        assert [next(results).cost for _ in range(4)] == [0, 1, 2, 3]
        monkeypatch.setattr(watching, "_SILENT_SECONDS", 0.1)
        scheduler.send_signal(signal.SIGSTOP)
        with pytest.raises(BrokenExecutor, match="was lost"):
            next(results)
        scheduler.send_signal(signal.SIGCONT)


@pytest.mark.parametrize(
    ("preamble", "words"),
    [
        ("import lotsizing; lotsizing.__version__ = '9.9'", "another release of lotsizing, 9.9+"),
        ("import sys; sys.modules['lotsizing'] = None", "an earlier release of lotsizing, or none"),
    ],
)
def test_a_worker_with_another_release_is_named(cli, save, preamble, words):
    ls.write(ITEMS, "items.json")
    with cluster(preamble) as (_, address):
        ran = cli("solve", "items.json", "-o", save("old", "plans.csv"), "--scheduler", address)
    assert (ran.exit_code, Path("plans.csv").read_text()) == (4, "old")
    assert "the Dask worker at tcp://127.0.0.1" in ran.stderr
    assert words in ran.stderr
