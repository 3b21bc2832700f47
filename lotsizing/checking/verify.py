"""`verify()`: several solvers side by side, and who is wrong when they differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lotsizing.checking.report import Finding, Report, Verdict
from lotsizing.model.audit import check_plan
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.plan import Plan
from lotsizing.model.plant import Plant
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.text import show
from lotsizing.solvers import external
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import OWN_SOLVERS, Claim, Progress, Run
from lotsizing.solvers.solve import (
    audited,
    check_instance,
    check_options,
    check_plant_options,
    check_search_options,
    claim_of,
)
from lotsizing.solvers.tidy import cost_doubt
from lotsizing.solvers.vetting import exact_plan_beside

_SHORT_HORIZON = 24  # periods that are not worth cutting into windows


@dataclass(frozen=True)
class _Entry:
    """A solver's claim, with its plan and cost if that is feasible, or else what it breaks."""

    solver: str
    claim: Claim
    plan: Plan | None = None
    cost: float | None = None
    violations: tuple[str, ...] = ()

    @property
    def doubt(self) -> float:
        return cost_doubt(self.plan, self.claim.rounding) if self.plan else 0.0


def verify(
    instance: Instance | Plant,
    solver: str | Solver | None = None,
    *,
    against: Sequence[str] = OWN_SOLVERS,
    time_limit: float | None = None,
    progress: Progress | None = None,
    gap: float = 0.0,
    seed: int = 0,
) -> Report:
    """Solve with each solver in `against`, and with your own `solver` if given, and compare.

    `time_limit` is in seconds, for each of our solvers. Over a long horizon the MILP gives its
    proof by windows, and its result's message says so.

    For a plant, "forward" is the decomposition, and "backward" works out its bound again from its
    prices. They agree once a plan is proven to be within `gap` of the optimum.

    >>> verify(Instance(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2)).verdict
    'agree'
    """
    check_search_options(gap, seed)
    if isinstance(instance, Plant):
        from lotsizing.checking.verify_plant import verify_plant

        check_plant_options(solver or "auto", time_limit)
        names = [str(name) for name in _solvers("milp" if solver == "milp" else "forward", against)]
        return verify_plant(instance, names, time_limit, progress, gap, seed)
    check_instance(instance)
    check_options(solver or "auto", time_limit)
    solvers = _solvers(solver, against)
    entries: list[_Entry] = []
    results: list[Result] = []
    for each in solvers:
        name = external.name_of(each)
        run = Run(time_limit, progress and (lambda text, name=name: progress(f"{name}: {text}")))  # type: ignore[misc]
        claim = shown = _claim(each, instance, run, results)
        if name not in OWN_SOLVERS:
            shown = _with_our_bound(claim, results)
        result = audited(instance, shown, name, run)
        ours = next((each for each in results if each.status == Status.INFEASIBLE), None)
        if ours and name not in OWN_SOLVERS and claim.status == Status.INFEASIBLE:
            result = replace(result, status=ours.status, message=ours.message)
        results.append(result)
        entries.append(_audit(instance, name, claim, result))
        if claim.interrupted:
            break

    if any(_findings(entries)):
        entries = [_audit_exactly(instance, entry) for entry in entries]
    findings = tuple(_findings(entries))
    verdict, message = _verdict(entries, results, findings, len(solvers))
    return Report(
        verdict=verdict,
        message=message,
        results=tuple(results),
        findings=findings,
        name=instance.name,
    )


def _solvers(solver: str | Solver | None, against: Sequence[str]) -> list[str | Solver]:
    names = [against] if isinstance(against, str) else list(against)
    if not set(names) <= set(OWN_SOLVERS):
        raise InvalidInput(f"`against` takes {', '.join(OWN_SOLVERS)}, not {against!r}")
    solvers: list[str | Solver] = list(dict.fromkeys(names))
    solver = "forward" if solver == "auto" else solver
    if solver is not None and solver not in solvers:
        solvers.append(solver)
    if len(solvers) < 2:
        raise InvalidInput("a verification needs at least two solvers")
    return solvers


def _claim(solver: str | Solver, instance: Instance, run: Run, so_far: list[Result]) -> Claim:
    if solver != "milp" or instance.n_periods <= _SHORT_HORIZON:
        return claim_of(solver, instance, run)
    with run.paused():
        from lotsizing.checking.windows.choice import milp_claim
    return milp_claim(instance, run, so_far)


def _with_our_bound(claim: Claim, ours: list[Result]) -> Claim:
    optima = [result.bound for result in ours if result.status == Status.OPTIMAL]
    bound = min(optima or [max((result.bound or 0.0) for result in ours)])  # type: ignore[type-var]
    if claim.lots is None:
        return replace(claim, bound=None)
    if optima:
        return Claim(Status.OPTIMAL, claim.lots, bound)
    return Claim(Status.FEASIBLE, claim.lots, bound, "the plan could not be proven best")


def _audit(instance: Instance, solver: str, claim: Claim, result: Result) -> _Entry:
    if claim.lots is None or result.cost is not None:
        return _Entry(solver, claim, result.plan, result.cost)
    violations = check_plan(instance, claim.lots).violations
    return _Entry(solver, claim, violations=tuple(map(str, violations)))


def _audit_exactly(instance: Instance, entry: _Entry) -> _Entry:
    """Judge the exact plan that the floats stand for, so that no verdict rests on rounding."""
    if entry.plan is None:
        return entry
    exact = exact_plan_beside(instance, entry.plan.production)
    if exact is None:
        return _Entry(entry.solver, entry.claim, violations=("a limit, by less than floats show",))
    checked = check_plan(instance, exact.astype(float))
    return replace(entry, plan=checked.plan, cost=checked.cost_breakdown.total)


def _findings(entries: list[_Entry]) -> Iterator[Finding]:
    plans = [(entry.cost, entry.solver, entry.doubt) for entry in entries if entry.cost is not None]
    least, witness, least_doubt = min(plans, key=lambda plan: plan[0], default=(None, None, 0.0))
    evidence = (
        "" if least is None else f"{witness} has a feasible plan that costs {show(least, 12)}"
    )
    for entry in entries:
        name, claim, cost = entry.solver, entry.claim, entry.cost
        doubt = least_doubt + entry.doubt
        if claim.crashed:
            yield Finding(name, "crash", claim.message or "")
        elif entry.violations:
            more = f" (and {len(entry.violations) - 1} more)" if len(entry.violations) > 1 else ""
            yield Finding(
                name, "broken constraint", f"{name}'s plan breaks {entry.violations[0]}{more}"
            )
        elif least is None:
            continue
        elif claim.status == Status.INFEASIBLE:
            yield Finding(name, "plan exists", f"{name} says that no plan exists, but {evidence}")
        elif claim.status == Status.OPTIMAL and cost is not None and is_cheaper(least, cost, doubt):
            yield Finding(
                name, "cheaper plan", f"{name}'s plan costs {show(cost, 12)}, but {evidence}"
            )
        elif claim.bound is not None and is_cheaper(least, claim.bound, doubt):
            said = f"{name} says that no plan costs under {show(claim.bound, 12)}"
            yield Finding(name, "cheaper plan", f"{said}, but {evidence}")
        stated = claim.stated_cost
        if (
            stated is not None
            and cost is not None
            and is_cheaper(min(stated, cost), max(stated, cost), entry.doubt)
        ):
            said = f"{name} says that its plan costs {show(stated, 12)}"
            yield Finding(name, "wrong cost", f"{said}, but it costs {show(cost, 12)}")


def _verdict(
    entries: list[_Entry], results: list[Result], findings: tuple[Finding, ...], asked: int
) -> tuple[Verdict, str]:
    refuted = list(dict.fromkeys(finding.solver for finding in findings if finding.kind != "crash"))
    if refuted:
        return (
            Verdict.DISAGREE,
            f"{', '.join(refuted)} {'is' if len(refuted) == 1 else 'are'} refuted",
        )
    statuses = {result.status for result in results}
    if len(results) == asked and statuses == {Status.OPTIMAL}:
        notes = [f"; {each.solver}: {each.message}" for each in results if each.message]
        return Verdict.AGREE, f"all {asked} solvers reach the same optimum{''.join(notes)}"
    if len(results) == asked and statuses == {Status.INFEASIBLE}:
        return Verdict.AGREE, f"all {asked} solvers find no plan; {results[0].message}"
    unfinished = [
        f"{result.solver} crashed" if entry.claim.crashed else _open_question(result)
        for entry, result in zip(entries, results, strict=True)
        if result.status in (Status.FEASIBLE, Status.UNKNOWN)
    ]
    return Verdict.INCONCLUSIVE, "; ".join(unfinished) or "not every solver ran"


def _open_question(result: Result) -> str:
    text = f"{result.solver}: {result.message}"
    if result.solver not in OWN_SOLVERS:
        return text
    if result.cost is not None:
        interval = f"from {show(result.bound or 0, 12)} to {show(result.cost, 12)}"
        return f"{text}, having proved that the optimum lies {interval}"
    return (
        f"{text}, having proved that no plan costs under {show(result.bound, 12)}"
        if result.bound
        else text
    )
