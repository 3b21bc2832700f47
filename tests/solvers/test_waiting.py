"""No wait for the compiler on small work, and none past a time limit."""

import itertools
import json
import os
import runpy
import subprocess
import sys
from dataclasses import replace
from types import SimpleNamespace

import pytest

import lotsizing as ls
from lotsizing.solvers import protocol
from lotsizing.solvers.dp import backward, cache, engine, forward, search
from lotsizing.study.generator import generate
from tests.support.hard_cases import fixed_batches, many_suppliers

DPS = ("forward", "backward")


@pytest.fixture
def clock(monkeypatch):
    """A clock that moves on by a second whenever it is looked at."""
    ticks = itertools.count()
    monkeypatch.setattr(protocol, "time", SimpleNamespace(perf_counter=lambda: next(ticks)))


@pytest.fixture
def engines(monkeypatch):
    """With nothing compiled yet: each engine that is tried, and each compiler that is started."""
    seen, answer = [], search._answer
    monkeypatch.setattr(search, "is_loaded", lambda _: False)
    monkeypatch.setattr(search, "is_cached", lambda _: False)
    monkeypatch.setattr(search, "compile_in_background", seen.append)
    monkeypatch.setattr(
        search, "_answer", lambda *args: seen.append(type(args[0].engine).__name__) or answer(*args)
    )
    return seen


def test_a_first_year_of_weeks_is_solved_without_numba(folder):
    command = [sys.executable, "-X", "importtime", "-m", "lotsizing", "solve", "--json"]
    ran = subprocess.run(
        [*command, "instances/plant-52.json"],
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(ran.stdout)["cost"] == 988477.2
    assert "dp.forward" in ran.stderr or "dp.search" in ran.stderr
    assert "numba" not in ran.stderr


def test_the_engine_follows_the_work_and_not_earlier_solves(compiled, engines):
    small, large = generate("plant", periods=52, seed=1), generate("plant", periods=6000, seed=1)
    for instance in (small, large, small):
        assert ls.solve(instance).status == "optimal"
    assert engines == ["Interpreted", "forward", "Compiled", "Interpreted", "forward"]


def test_a_short_horizon_with_much_work_is_compiled(compiled, engines):
    assert ls.solve(fixed_batches(10**7).replace(demand=[0, 10**6])).status == "optimal"
    assert engines == ["Interpreted", "Compiled"]


def test_the_background_compiler_leaves_a_cache_that_is_found(compiled):
    assert engine.compile_in_background.__wrapped__("forward").wait() == 0
    assert cache.is_cached(search.split_outputs)
    assert not cache.is_cached(search.solve)


def test_a_short_limit_does_not_bring_on_the_compiler(compiled, engines, clock):
    result = ls.solve(generate("plant", periods=52, seed=1), "forward", 8)
    assert (result.status, engines) == ("optimal", ["Interpreted", "forward"])
    assert result.seconds < 8


def test_the_background_compiler_can_be_declined(monkeypatch):
    monkeypatch.setenv("LOTSIZING_NO_BACKGROUND_COMPILER", "1")
    assert engine.compile_in_background.__wrapped__("forward") is None


@pytest.mark.skipif(os.name != "posix", reason="the pipe must be inherited")
def test_the_background_compiler_ends_with_a_worker_that_skips_atexit(tmp_path):
    # The compiler inherits the pipe on which `run` waits, so `run` returns once both have ended.
    worker = (
        "import os, subprocess; subprocess.DEVNULL = None; "
        "from lotsizing.solvers.dp import engine; "
        "print(engine.compile_in_background('forward').pid, flush=True); os._exit(0)"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    ran = subprocess.run([sys.executable, "-c", worker], env=environment, capture_output=True)
    assert int(ran.stdout) > 0
    assert not list(tmp_path.glob("*/production.split_outputs*"))


@pytest.mark.parametrize("blocked", range(4))
def test_the_cache_is_sought_where_numba_puts_it(tmp_path, monkeypatch, blocked):
    import numba

    source = tmp_path / "package" / "kernels.py"
    source.parent.mkdir()
    source.write_text("def double(x):\n    return 2 * x\n")
    chosen, home = tmp_path / "chosen", tmp_path / "home"
    for folder in (chosen, source.parent / "__pycache__", home)[:blocked]:
        folder.touch()  # a file in a folder's place stops even the superuser
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(chosen))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(chosen))
    for name in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(home))
    double = runpy.run_path(str(source), run_name=__name__)["double"]
    assert not cache.is_cached(double)
    assert engine.Compiled().load(double, (4,), protocol.Run())(4) == 8
    assert cache.is_cached(double) == (blocked < 3)


@pytest.mark.parametrize("dp", DPS)
def test_a_dp_stops_at_its_limit_part_way(compiled, clock, dp):
    seen = []
    result = ls.solve(generate("tight", periods=20_000, seed=1), dp, 25, progress=seen.append)
    assert (result.status, result.plan) == ("unknown", None)
    assert result.message == "stopped at the time limit of 25 s"
    assert seen[-1].startswith("solving, period")
    assert result.seconds < 30


@pytest.mark.parametrize("dp", DPS)
def test_a_dp_stops_at_its_limit_within_one_long_period(compiled, clock, dp):
    result = ls.solve(fixed_batches(10**6), dp, 40)
    assert (result.status, result.message) == ("unknown", "stopped at the time limit of 40 s")


def test_a_period_that_is_paused_for_the_clock_goes_on_where_it_was(compiled, monkeypatch):
    sizes = [2**j for j in range(6)]
    methods = [{"min_lot": 3 * x, "max_lot": 3 * x, "setup_cost": 1} for x in sizes]
    instance = ls.Instance(demand=[0, 0, 3 * 127], methods=methods)
    monkeypatch.setattr(search, "_COMPILED", replace(search._COMPILED, work_between_checks=1))
    # 127 is 32 + 32 + 32 + 16 + 8 + 4 + 2 + 1, and no fewer batches make it.
    costs = [ls.solve(instance.replace(max_stock=[999, 999, 0]), dp).cost for dp in DPS]
    assert costs == [8, 8]


@pytest.mark.parametrize("dp", [forward, backward])
def test_a_period_that_outgrows_its_room_starts_again(dp):
    sizes = [10**j + 1 for j in range(5)]
    methods = [dict.fromkeys(("min_lot", "max_lot", "setup_cost"), size) for size in sizes]
    # A batch costs as much as it makes, so a total that can be met exactly costs just itself.
    for counts in ([1, 0, 2, 0, 1], [3, 1, 0, 2, 0], [2, 2, 1, 0, 2]):
        total = sum(count * size for count, size in zip(counts, sizes, strict=True))
        instance = ls.Instance(demand=[0, 0, 0, total], methods=methods)
        assert dp.solve(instance, protocol.Run(), search.Settings(compiled=False)).bound == total


def test_the_explanation_of_infeasibility_stops_at_the_limit(compiled, clock):
    result = ls.solve(fixed_batches(10**7), "forward", 200)
    assert result.status == "infeasible"
    assert "the time limit left no time" in result.message
    assert result.seconds < 205


def test_auto_leaves_half_of_a_time_limit_to_the_milp(compiled, clock):
    result = ls.solve(fixed_batches(10**6), time_limit=40)
    assert "the DP gave up (stopped at the time limit of 20 s)" in result.message


def test_highs_word_for_infeasibility_is_not_taken_for_want_of_time(monkeypatch):
    monkeypatch.setattr(protocol.Run, "has_time", lambda _: False)
    result = ls.solve(ls.Instance(demand=[9], capacity=5), "milp")
    assert result.status == "unknown"
    assert "no time to confirm" in result.message


@pytest.mark.parametrize(("limit", "reminders"), [(None, 1), (float("inf"), 0)])
def test_auto_says_when_the_milp_may_never_end(compiled, monkeypatch, caplog, limit, reminders):
    from lotsizing.solvers.milp import solve as milp

    def slow(instance, run, solve=milp.solve):
        for seconds in (1, 3, 1):
            run.refund(-seconds)
            run.report("best 120, gap 4.00%")
        return solve(instance, run)

    monkeypatch.setattr(milp, "solve", slow)
    assert ls.solve(many_suppliers().replace(name="hinge"), time_limit=limit).status == "optimal"
    said = [text for text in caplog.messages if "gap 4.00%" in text]
    assert len(said) == reminders
    assert all("hinge" in text and "--time-limit" in text for text in said)
