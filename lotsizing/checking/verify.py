"""`verify()`: run several solvers on one problem, and set their answers side by side."""

from collections.abc import Sequence
from dataclasses import replace

from lotsizing.checking.report import Report
from lotsizing.checking.verdict import Answer, report_on
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant, is_multilevel
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.result import Result, Status
from lotsizing.solvers import external
from lotsizing.solvers.arguments import check_budget, check_solver
from lotsizing.solvers.external import Solver
from lotsizing.solvers.protocol import OWN_SOLVERS, Claim, Progress, Run
from lotsizing.solvers.repair import audit_of
from lotsizing.solvers.results import audited, held_to
from lotsizing.solvers.solve import claim_of

REFERENCES = ("forward", "backward", "milp")

_SHORT_HORIZON = 24  # periods that are not worth cutting into windows


def verify(
    instance: Instance | Plant,
    solver: str | Solver | None = None,
    *,
    against: Sequence[str] = REFERENCES,
    time_limit: float | None = None,
    progress: Progress | None = None,
    gap: float = 0.0,
    seed: int = 0,
    jobs: int | None = None,
) -> Report:
    """Solve with each solver in `against`, and with your own `solver` if given, and compare.

    `time_limit` is in seconds, for each of our solvers. Over a long horizon the MILP gives its
    proof by windows, and its result's message says so.

    For a plant, "forward" is the decomposition, and "backward" works out its bound again from its
    prices. They agree once a plan is proven to be within `gap` of the optimum, and your solver's
    plan is too. `seed` and `jobs` are as for `solve`.

    >>> verify(Instance(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2)).verdict
    'agree'
    """
    problem = problem_of(instance)
    check_solver(solver, is_plant=bool(problem.plant))
    check_budget(time_limit, gap=gap, seed=seed, jobs=jobs)
    solvers = _solvers(problem, solver, against)
    answers: list[Answer] = []
    for each in solvers:
        if (
            problem.plant
            and each == "backward"
            and not _has_proof(problem.plant, answers[0].result)
        ):
            continue
        name = external.name_of(each)
        run = Run(time_limit, progress, gap=gap, seed=seed, jobs=jobs)
        run.progress = run.labelled(name)
        answers.append(_answer(each, problem, run, answers))
        if answers[-1].result.interrupted:
            break
    return report_on(problem, answers, list(map(external.name_of, solvers)), gap)


def _solvers(
    problem: Problem, solver: str | Solver | None, against: Sequence[str]
) -> list[str | Solver]:
    """Those that are to run, in their order. A user's comes last."""
    names = [against] if isinstance(against, str) else list(against)
    if not set(names) <= set(REFERENCES):
        raise InvalidInput(f"`against` takes {', '.join(REFERENCES)}, not {against!r}")
    theirs = [] if solver is None or solver in OWN_SOLVERS else [solver]
    if solver in OWN_SOLVERS:
        names.append(str(solver) if solver in REFERENCES else "forward")
    if problem.plant:
        # "forward" stands for the decomposition. That also runs if "backward" needs its prices, or
        # if there is no user's solver to check.
        needs_search = "forward" in names or "backward" in names or not theirs
        checks: list[str] = [name for name in ("backward", "milp") if name in names]
        names = ["decomposition", *checks] if needs_search else checks
    solvers = [*dict.fromkeys(names), *theirs]
    if len(solvers) < 2:
        raise InvalidInput("a verification needs at least two solvers")
    return solvers


def _has_proof(plant: Plant, first: Result) -> bool:
    """Whether the decomposition has a plan's bound to work out again, or a bill's "infeasible"."""
    return first.cost is not None or (first.status == Status.INFEASIBLE and is_multilevel(plant))


def _answer(solver: str | Solver, problem: Problem, run: Run, earlier: list[Answer]) -> Answer:
    name, claim = external.name_of(solver), _claim(solver, problem, run, earlier)
    if claim.lots is not None:
        claim = replace(claim, checked=audit_of(problem, claim))
    if name in OWN_SOLVERS:
        return Answer(claim, audited(problem, claim, name, run))
    refuted = {each for answer in earlier for each in answer.claim.refuted}
    ours = [answer.result for answer in earlier if answer.solver not in refuted]
    return Answer(claim, audited(problem, held_to(problem, ours, claim), name, run))


def _claim(solver: str | Solver, problem: Problem, run: Run, earlier: list[Answer]) -> Claim:
    """The solver's own claim, but for the two checks that build on earlier answers."""
    item = problem.items[0]
    if problem.plant and solver == "backward":
        with run.paused():
            from lotsizing.checking.certificate import recomputed_claim
        return recomputed_claim(problem.plant, earlier[0].claim, run)
    if not problem.plant and solver == "milp" and item.n_periods > _SHORT_HORIZON:
        with run.paused():
            from lotsizing.checking.windows.choice import milp_claim
        return milp_claim(item, run, [answer.result for answer in earlier])
    return claim_of(solver, problem, run)
