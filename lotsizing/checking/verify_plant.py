"""`verify()` for a plant: the decomposition, its bound worked out again, and the MILP."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lotsizing.checking.certificate import recomputed_bound
from lotsizing.checking.report import Finding, Report, Verdict
from lotsizing.model.plant import Plant
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import COST_TOLERANCE, Status, is_cheaper
from lotsizing.model.text import show
from lotsizing.solvers.plants.solve import UNSOUND, solve_plant
from lotsizing.solvers.protocol import INTERRUPTED, Progress, Run


def verify_plant(
    plant: Plant,
    against: Sequence[str],
    time_limit: float | None,
    progress: Progress | None,
    gap: float,
    seed: int,
) -> Report:
    """The decomposition always runs, as "forward"; "backward" and "milp" are the checks on it."""

    def run_for(name: str) -> Run:
        report = progress and (lambda text: progress(f"{name}: {text}"))
        return Run(time_limit, report, gap=gap * (name != "backward"), seed=seed)

    first = solve_plant(run_for("decomposition"), plant, "decomposition")
    results, findings = [first], list[Finding]()
    if "backward" in against and first.items and not first.interrupted:
        again, findings = _recomputed(first, run_for("backward"))
        results.append(again)
    if "milp" in against and not results[-1].interrupted:
        results.append(solve_plant(run_for("milp"), plant, "milp"))
    findings += _refutations(results)
    verdict, message = _verdict(results, findings, gap)
    return Report(
        verdict=verdict,
        message=message,
        results=tuple(results),
        findings=tuple(findings),
        name=plant.name,
    )


def _recomputed(first: PlantResult, run: Run) -> tuple[PlantResult, list[Finding]]:
    """The same plan, with the bound that the backward DP gets from the same prices."""
    assert first.cost is not None
    again = replace(first, solver="backward", status=Status.FEASIBLE, bound=0.0)
    try:
        found = recomputed_bound(
            first.plant, np.array([load.price for load in first.resources]), run
        )
    except KeyboardInterrupt:
        return replace(again, message=INTERRUPTED, interrupted=True, seconds=run.seconds), []
    if found is None:
        return replace(
            again, message="the bound could not be worked out again", seconds=run.seconds
        ), []
    (bound, size), findings = found, []
    if is_cheaper(bound, first.bound or 0.0, COST_TOLERANCE * size):
        said = f"decomposition says that its prices prove {show(first.bound or 0, 12)}"
        findings.append(
            Finding("decomposition", "wrong bound", f"{said}, but they prove {show(bound, 12)}")
        )
    if not is_cheaper(*sorted((bound, first.cost))):
        return replace(
            again, status=Status.OPTIMAL, bound=first.cost, message=None, seconds=run.seconds
        ), findings
    return replace(again, bound=max(bound, 0.0), message=None, seconds=run.seconds), findings


def _refutations(results: list[PlantResult]) -> Iterator[Finding]:
    plans = [(result.cost, result.solver) for result in results if result.cost is not None]
    if not plans:
        return
    least, witness = min(plans)
    evidence = f"{witness} has a feasible plan that costs {show(least, 12)}"
    for result in results:
        name = result.solver
        if result.status == Status.INFEASIBLE:
            yield Finding(name, "plan exists", f"{name} says that no plan exists, but {evidence}")
        elif result.message == UNSOUND:
            yield Finding(name, "wrong bound", f"{name}'s bound is above its own plan's cost")
        elif result.bound is not None and is_cheaper(least, result.bound):
            said = f"{name} says that no plan costs under {show(result.bound, 12)}"
            yield Finding(name, "cheaper plan", f"{said}, but {evidence}")


def _verdict(
    results: list[PlantResult], findings: list[Finding], gap: float
) -> tuple[Verdict, str]:
    if refuted := list(dict.fromkeys(finding.solver for finding in findings)):
        return (
            Verdict.DISAGREE,
            f"{', '.join(refuted)} {'is' if len(refuted) == 1 else 'are'} refuted",
        )
    first, *checks = results
    if checks and {result.status for result in results} == {Status.INFEASIBLE}:
        return Verdict.AGREE, f"both solvers find no plan; {first.message}"
    costs = [result.cost for result in results if result.cost is not None]
    if not (costs and checks):
        return Verdict.INCONCLUSIVE, "; ".join(f"{each.solver}: {each.message}" for each in results)
    # The decomposition's own word for its bound does not count.
    cost, prover = min(costs), max(checks, key=lambda result: result.bound or 0.0)
    bound = prover.bound or 0.0
    if not is_cheaper(bound, cost):
        return Verdict.AGREE, f"{prover.solver} proves that the optimum is {show(cost, 12)}"
    if not bound:
        return Verdict.INCONCLUSIVE, "; ".join(f"{each.solver}: {each.message}" for each in checks)
    interval = (
        f"{prover.solver} proves that the optimum lies from {show(bound, 12)} to {show(cost, 12)}"
    )
    interval += f", a gap of {show(100 * (1 - bound / cost), 3)}%"
    if is_cheaper(bound, cost * (1 - gap)):
        return (
            Verdict.INCONCLUSIVE,
            f"{interval}; give a longer time limit, or a gap that you accept",
        )
    return Verdict.AGREE, f"{interval}, which is within {100 * gap:g}%"
