import json
import multiprocessing
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest

import lotsizing as ls
from lotsizing.batch import many
from lotsizing.batch.workers import Task
from lotsizing.planning.solve import Weekly
from lotsizing.study.generator import catalogue
from tests.support.as_on_windows import press_ctrl_c

ITEMS = list(catalogue("paper", periods=5, seed=2, items=40))

pytestmark = pytest.mark.usefixtures("compiled")


def summary(results):
    return [(result.name, result.status, result.cost) for result in results]


@pytest.fixture
def expected():
    return summary(map(ls.solve, ITEMS))


@pytest.fixture
def pool_at_once(monkeypatch):
    monkeypatch.setattr(many, "_SECONDS_ALONE", 0)


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order(jobs, expected, pool_at_once):
    assert summary(ls.solve_many(iter(ITEMS), jobs=jobs)) == expected


@pytest.mark.parametrize(
    "make",
    [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, multiprocessing.get_context("spawn"))],
    ids=["threads", "processes"],
)
def test_any_executor_serves(make, expected):
    with make(2) as executor:
        assert summary(ls.solve_many(ITEMS, executor=executor)) == expected
        assert [report.verdict for report in ls.verify_many(ITEMS[:6], executor=executor)] == [
            "agree"
        ] * 6


def test_an_item_that_kills_its_worker_costs_no_other_its_result(expected, pool_at_once):
    def fatal(instance):
        return os._exit(1) if instance.name == "paper-2-3" else ls.solve(instance)

    results = list(ls.solve_many(ITEMS[:8], fatal, jobs=2))
    assert "its worker failed" in results[2].message
    assert summary(results) == [*expected[:2], ("paper-2-3", "unknown", None), *expected[3:8]]


def test_ctrl_c_yields_what_is_finished_in_its_place(expected):
    last_done, release = threading.Event(), threading.Event()

    def uneven(instance):
        if instance == ITEMS[3]:
            last_done.set()
        elif instance == ITEMS[0]:
            last_done.wait(60)
            press_ctrl_c()
            release.wait(60)
        return ls.solve(instance)

    results = []
    with ThreadPoolExecutor(2) as executor:
        with pytest.raises(KeyboardInterrupt):
            results.extend(ls.solve_many(ITEMS[:4], uneven, executor=executor))
        release.set()
    assert results[0].interrupted
    assert summary(results[1:3]) == expected[1:3]


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="jobs"):
        ls.solve_many(ITEMS, jobs=0)
    with pytest.raises(TypeError, match="expected an Instance"):
        list(ls.solve_many([{"demand": [1]}]))


@pytest.fixture(scope="module")
def cluster():
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        yield local


def test_no_item_is_lost_when_a_dask_worker_is_killed(cluster, expected):
    from distributed import Client

    def slow(instance):
        time.sleep(0.05)
        return ls.solve(instance)

    with Client(cluster) as client:
        victim, *_ = pids = set(client.run(os.getpid).values())
        results = []
        for result in ls.solve_many(ITEMS, slow, executor=client.get_executor(pure=False), jobs=2):
            results.append(result)
            if len(results) == 10:
                psutil.Process(victim).kill()
        client.wait_for_workers(2)
        assert set(client.run(os.getpid).values()) != pids
    assert summary(results) == expected


def test_the_command_runs_on_a_dask_cluster(cluster, cli, expected):
    ls.write(ITEMS, "items.csv")
    run = cli("solve", "items.csv", "--json", "--scheduler", cluster.scheduler_address)
    lines = map(json.loads, run.stdout.splitlines())
    assert [(line["name"], line["status"], line["cost"]) for line in lines] == expected


def test_a_worker_warms_up_only_for_a_long_chunk():
    calls = []
    task = Task([ls.solve], print, lambda: calls.append("warm"))
    for size, expected in ((1, []), (8, ["warm"])):
        outcomes, _ = task.run_chunk([ls.Instance(demand=[1], setup_cost=2)] * size)
        assert ([result.cost for result in outcomes], calls) == ([2] * size, expected)


def test_a_plan_from_a_worker_has_the_callers_own_instance(pool_at_once):
    items = [ls.Instance(demand=[k, 2], setup_cost=2) for k in range(30)]
    plans = [result.plan for result in ls.solve_many(items, jobs=2)]
    assert all(plan.instance is item for plan, item in zip(plans, items, strict=True))
    assert not any(plan.stock.flags.writeable for plan in plans)


def test_an_item_that_fails_at_any_step_leaves_the_others_going():
    task = Task([lambda x: 1 / int(x.demand[0]), lambda x: 1 / (x - 1)], lambda x, _: x, print)
    items = [ls.Instance(demand=[k]) for k in range(3)]
    assert task.run_chunk([*items, "as it is"])[0] == [*items[:2], -2, "as it is"]


def test_an_items_time_limit_is_not_spent_on_the_rest_of_its_chunk(monkeypatch):
    claimed = many._claimed("auto", 100, Weekly(), ls.Instance(demand=[1, 5], capacity=2))
    clock = time.perf_counter
    monkeypatch.setattr(time, "perf_counter", lambda: clock() + 1000)
    result = many._audited(claimed)
    assert result.seconds < 100
    assert "period 2" in result.message
