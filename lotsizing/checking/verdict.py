"""Who is wrong when solvers differ. No majority decides: a claim falls only to evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from lotsizing.checking.report import Finding, Report, Verdict
from lotsizing.model.checked import Checked
from lotsizing.model.problem import Problem
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.text import first_of, show
from lotsizing.solvers.exact_repair import exact_plan_beside
from lotsizing.solvers.overproduction import overproduction
from lotsizing.solvers.protocol import OWN_SOLVERS, Claim
from lotsizing.solvers.repair import tolerance_in_cost


class Answer(NamedTuple):
    """What a solver said, with the audit of its lots, and the result that was made of it."""

    claim: Claim
    result: Result
    is_exactly_feasible: bool = True  # False if its plan breaks a limit by less than floats show

    @property
    def solver(self) -> str:
        """The solver's name."""
        return self.result.solver

    @property
    def plan(self) -> Checked | None:
        """The claim's plan, if it is feasible."""
        checked = self.claim.checked
        return checked if checked and checked.feasible and self.is_exactly_feasible else None


def report_on(problem: Problem, answers: list[Answer], asked: list[str], gap: float) -> Report:
    """The verdict on these answers. Of the solvers that were `asked`, some may not have run."""
    if not problem.plant and any(_findings(problem, answers)):
        answers = [_audited_exactly(problem, answer) for answer in answers]
    findings = tuple(_findings(problem, answers))
    results = tuple(answer.result for answer in answers)
    is_complete = answers[-1].solver == asked[-1]

    if refuted := list(dict.fromkeys(each.solver for each in findings if each.kind != "crash")):
        verb = "is" if len(refuted) == 1 else "are"
        verdict, message = Verdict.DISAGREE, f"{', '.join(refuted)} {verb} refuted"
    elif is_complete and (who := _who_finds_no_plan(problem, results)):
        verdict, message = Verdict.AGREE, f"{who} find no plan; {results[0].message}"
    elif not problem.plant:
        verdict, message = _all_prove_it(answers, is_complete)
    elif is_complete or asked[-1] in OWN_SOLVERS:  # one proof will do, but a user's solver must run
        verdict, message = _one_proves_it(problem, answers, gap)
    else:
        verdict, message = Verdict.INCONCLUSIVE, f"{asked[-1]} did not run"
    name = problem.given.name
    return Report(verdict=verdict, message=message, results=results, findings=findings, name=name)


def _who_finds_no_plan(problem: Problem, results: Sequence[Result]) -> str | None:
    """None unless all do. Once a plant's proof is worked out again, the MILP need not finish."""
    others = [(x.solver, x.status) for x in results if x.status != Status.INFEASIBLE]
    if not others:
        return "both solvers" if len(results) == 2 else f"all {len(results)} solvers"
    is_checked = problem.plant and any(result.solver == "backward" for result in results)
    if is_checked and others == [("milp", Status.UNKNOWN)]:
        return "all solvers that finished"
    return None


def _audited_exactly(problem: Problem, answer: Answer) -> Answer:
    """Judge the exact plan that an item's floats stand for, so no verdict rests on rounding."""
    if answer.plan is None:
        return answer
    exact = exact_plan_beside(problem.items[0], answer.plan.lots)
    if exact is None:
        return answer._replace(is_exactly_feasible=False)
    # It is feasible in rationals, whatever the audit makes of the nearest floats.
    checked = replace(problem.check(exact.astype(float)), violations=())
    return answer._replace(claim=replace(answer.claim, checked=checked))


def _findings(problem: Problem, answers: Sequence[Answer]) -> Iterator[Finding]:
    def tolerance(answer: Answer) -> float:
        return (
            tolerance_in_cost(problem, answer.plan, answer.claim.rounding) if answer.plan else 0.0
        )

    plans = [(answer.plan.cost, answer) for answer in answers if answer.plan]
    within_need = [plan for plan in plans if not _overproduction(problem, plan[1])]
    for answer in answers:
        # Any plan shows that one exists, but bounds are of the plans within (U).
        evidence = plans if answer.claim.status == Status.INFEASIBLE else within_need
        cheapest = min(evidence, key=lambda plan: plan[0], default=None)
        # A plan that breaks a constraint is reported for that alone.
        if cheapest and (answer.plan or not answer.claim.checked):
            least, witness = cheapest
            yield from _refutations(
                answer, witness.solver, least, tolerance(answer) + tolerance(witness)
            )
        yield from _own_faults(answer, tolerance(answer))


def _overproduction(problem: Problem, answer: Answer) -> str | None:
    return overproduction(problem.plant, answer.plan.lots) if answer.plan else None


def _own_faults(answer: Answer, tolerance: float) -> Iterator[Finding]:
    """What is wrong with an answer, whatever the other solvers found."""
    name, claim = answer.solver, answer.claim
    if claim.crashed:
        yield Finding(name, "crash", claim.message or "")
    if claim.checked and not answer.plan:
        broken = list(map(str, claim.checked.violations)) or ["a limit, by less than floats show"]
        yield Finding(name, "broken constraint", f"{name}'s plan breaks {first_of(broken)}")
    if answer.plan and (stated := claim.stated_cost) is not None:
        cost = answer.plan.cost
        if is_cheaper(min(stated, cost), max(stated, cost), tolerance):
            said = f"{name} says that its plan costs {show(stated, 12)}"
            yield Finding(name, "wrong cost", f"{said}, but it costs {show(cost, 12)}")
    for other in claim.refuted:  # false bounds that this solver came upon, its own among them
        if other == name:
            yield Finding(name, "wrong bound", f"{name}'s bound is above its own plan's cost")
        else:
            yield Finding(other, "wrong bound", claim.message or "")


def _refutations(answer: Answer, witness: str, least: float, tolerance: float) -> Iterator[Finding]:
    """What the cheapest feasible plan, which is the `witness`'s, shows to be false."""
    name, claim, plan = answer.solver, answer.claim, answer.plan
    evidence = f"{witness} has a feasible plan that costs {show(least, 12)}"
    if claim.status == Status.INFEASIBLE:
        yield Finding(name, "plan exists", f"{name} says that no plan exists, but {evidence}")
    elif claim.status == Status.OPTIMAL and plan and is_cheaper(least, plan.cost, tolerance):
        said = f"{name}'s plan costs {show(plan.cost, 12)}"
        yield Finding(name, "cheaper plan", f"{said}, but {evidence}")
    elif claim.bound is not None and is_cheaper(least, claim.bound, tolerance):
        said = f"{name} says that no plan costs under {show(claim.bound, 12)}"
        yield Finding(name, "cheaper plan", f"{said}, but {evidence}")


def _all_prove_it(answers: list[Answer], is_complete: bool) -> tuple[Verdict, str]:
    """Each of an item's solvers can prove its optimum, so agreement takes them all."""
    results = [answer.result for answer in answers]
    if is_complete and {result.status for result in results} == {Status.OPTIMAL}:
        notes = "".join(f"; {each.solver}: {each.message}" for each in results if each.message)
        return Verdict.AGREE, f"all {len(results)} solvers reach the same optimum{notes}"
    unfinished = [x for x in answers if x.result.status in (Status.FEASIBLE, Status.UNKNOWN)]
    message = "; ".join(map(_open_question, unfinished))
    return Verdict.INCONCLUSIVE, message or "not every solver ran"


def _one_proves_it(problem: Problem, answers: list[Answer], gap: float) -> tuple[Verdict, str]:
    """A plant needs one proof to within `gap`, of the best plan and of a user's solver's."""
    results = [answer.result for answer in answers if not _overproduction(problem, answer)]
    costs = [result.cost for result in results if result.cost is not None]
    # The decomposition's own word for its bound does not count.
    checks = [answer for answer in answers if answer.solver in ("backward", "milp")]
    prover = max(checks, key=lambda answer: answer.result.bound or 0.0, default=None)
    bound = (prover and prover.result.bound) or 0.0
    if not (costs and prover) or (not bound and min(costs)):
        reasons = list(map(_open_question, answers))
        if answers[0].result.cost is not None and not (prover or answers[-1].result.interrupted):
            reasons.append('only "backward" or "milp" can prove a plant, so add one to `against`')
        return Verdict.INCONCLUSIVE, "; ".join(reasons)

    cost = min(costs)
    message = f"{prover.solver} proves that the optimum is {show(cost, 12)}"
    if is_cheaper(bound, cost):
        interval = f"from {show(bound, 12)} to {show(cost, 12)}, {_gap(bound, cost)}"
        message = f"{prover.solver} proves that the optimum lies {interval}"
    if is_cheaper(bound, cost * (1 - gap)):
        remedy = "give a longer time limit, or a gap that you accept"
        return Verdict.INCONCLUSIVE, f"{message}; {remedy}"
    if (theirs := answers[-1]).solver not in OWN_SOLVERS:
        if theirs.result.cost is None:
            return Verdict.INCONCLUSIVE, f"{message}; {_open_question(theirs)}"
        cost = theirs.result.cost
        message += f"; {theirs.solver}'s plan costs {show(cost, 12)}"
        if (surplus := _overproduction(problem, theirs)) and is_cheaper(cost, bound):
            return Verdict.INCONCLUSIVE, f"{message}: {surplus}"
        message += f", {_gap(bound, cost)}" if is_cheaper(bound, cost) else ""
        if is_cheaper(bound, cost * (1 - gap)):
            return Verdict.INCONCLUSIVE, message
    within = f", which is within {100 * gap:g}%" if is_cheaper(bound, cost) else ""
    return Verdict.AGREE, message + within


def _gap(bound: float, cost: float) -> str:
    return f"a gap of {show(100 * (1 - bound / cost), 3)}%"


def _open_question(answer: Answer) -> str:
    """Why a solver did not settle the matter, and what it did prove."""
    result = answer.result
    if answer.claim.crashed:
        return f"{result.solver} crashed"
    text = f"{result.solver}: {result.message or result.status}"
    if result.solver not in OWN_SOLVERS or result.status == Status.OPTIMAL:
        return text
    if result.cost is not None:
        interval = f"from {show(result.bound or 0, 12)} to {show(result.cost, 12)}"
        return f"{text}, having proved that the optimum lies {interval}"
    if result.bound:
        return f"{text}, having proved that no plan costs under {show(result.bound, 12)}"
    return text
