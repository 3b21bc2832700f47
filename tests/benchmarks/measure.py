"""Timing us and our peers."""

import json
import math
import os
import subprocess
import sys
import tempfile
import time
from itertools import count, islice
from pathlib import Path

import highspy
import psutil

import lotsizing as ls
from lotsizing.study.generator import generate

DPS = ("forward", "backward")

_STOCKPYL = """
import json, sys, time
from stockpyl.wagner_whitin import wagner_whitin
data = json.load(sys.stdin)
demand = data["demand"]
began = time.perf_counter()
cost = wagner_whitin(len(demand), data["holding_cost"], data["setup_cost"], demand)[1]
print(json.dumps([time.perf_counter() - began, float(cost)]))
"""


_BASELINE = """
import json, sys, time
import lotsizing as ls
def timed(instance):
    times = []
    while len(times) < 4 or (sum(times[1:]) < 0.1 and len(times) < 200):
        began = time.perf_counter()
        result = ls.solve(instance, "forward")
        times.append(time.perf_counter() - began)
    return sorted(times[1:])[(len(times) - 1) // 2], result.cost
ls.solve(ls.Instance(demand=[1] * 50_000))
print(json.dumps([timed(ls.Instance.from_dict(data)) for data in json.load(sys.stdin)]))
"""


def draws(family, periods, how_many):
    """The first feasible instances of a family, from seed 1 on."""
    candidates = (generate(family, periods=periods, seed=seed) for seed in count(1))
    return list(islice((x for x in candidates if ls.solve(x).status != "infeasible"), how_many))


def check_same(cost, other, tolerance=1e-7):
    if not math.isclose(cost, other, rel_tol=tolerance):
        raise SystemExit(f"the costs differ: {cost} and {other}")


def time_dp(instance, dp):
    """The median seconds of warm solve() calls, and the proven optimum."""
    times = []
    while len(times) < 3 or (sum(times) < 0.1 and len(times) < 200):
        began = time.perf_counter()
        result = ls.solve(instance, dp)
        times.append(time.perf_counter() - began)
        if result.status != "optimal":
            raise SystemExit(f"{dp} did not prove {instance.name}: {result.message}")
    return sorted(times)[len(times) // 2], result.cost


def in_checkout(folder):
    """The environment in which Python imports lotsizing from this folder."""
    return os.environ | {"PYTHONPATH": folder}


def releases(options):
    """The environment of this release, and of the baseline if there is one."""
    return [os.environ, *([in_checkout(options["baseline"])] if options["baseline"] else [])]


def time_baseline(instances, folder):
    """`time_dp` of each instance, for the forward DP of another checkout."""
    data = json.dumps([instance.to_dict() for instance in instances])
    return _run_script(sys.executable, _BASELINE, data, in_checkout(folder))


def _run_script(python, script, data, environment=None):
    ran = subprocess.run(
        [python, "-c", script], input=data, env=environment, capture_output=True, text=True
    )
    if ran.returncode:
        raise SystemExit(ran.stderr)
    return json.loads(ran.stdout)


def run_highs(instance, limit):
    """Plain HiGHS on our exported model, at gap 0 on one thread, and the seconds of its run."""
    highs = highspy.Highs()
    highs.silent()
    for option, value in {"mip_rel_gap": 0.0, "threads": 1, "time_limit": float(limit)}.items():
        highs.setOptionValue(option, value)
    with tempfile.TemporaryDirectory() as folder:
        ls.export(instance, Path(folder, "model.mps"))
        highs.readModel(str(Path(folder, "model.mps")))
    began = time.perf_counter()
    highs.run()
    return highs, time.perf_counter() - began


def time_highs(instance, limit=600):
    """The seconds of HiGHS's run alone, and its optimum or None."""
    highs, seconds = run_highs(instance, limit)
    is_proven = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return seconds, highs.getObjectiveValue() if is_proven else None


def time_stockpyl(instance, python):
    """The seconds and cost of stockpyl's wagner_whitin, run by another environment's Python."""
    return _run_script(python, _STOCKPYL, json.dumps(instance.to_dict()))


def run_command(*arguments, memory_cap=None, environment=None):
    """A command's seconds, the peak megabytes of all its processes together, and its output."""

    def limit():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (memory_cap, memory_cap))

    began, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as output:
        command = [sys.executable, "-m", "lotsizing", *map(str, arguments)]
        process = psutil.Popen(
            command,
            stdout=output,
            stderr=subprocess.DEVNULL,
            env=environment,
            preexec_fn=memory_cap and limit,
        )
        while process.poll() is None:
            try:
                peak = max(
                    peak,
                    sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]),
                )
            except psutil.Error:  # a process ended as we looked
                continue
            time.sleep(0.01 if time.perf_counter() - began < 3 else 0.1)
        output.seek(0)
        return time.perf_counter() - began, peak / 1e6, output.read()
