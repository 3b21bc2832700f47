"""Results, reports and audits as a planner reads them."""

import math
from collections.abc import Iterable

from lotsizing.checking.report import Report, report_lines, report_table
from lotsizing.checking.user_plan import Audit, audit_lines
from lotsizing.cli.console import print_table, say, width
from lotsizing.model.plan import CostBreakdown, Plan, holding_notes, lead_time_notes, plan_table
from lotsizing.model.result import Result, headline
from lotsizing.model.text import show, text_table

_COLOURS = {"optimal": "green", "agree": "green", "infeasible": "red", "disagree": "red"}


def print_outcome(result: Result, figures: str = "") -> None:
    """The answer in a line, and why it is no better."""
    say(
        f"{headline(result)}{figures} ({result.solver}, {result.seconds:.3f} s)",
        bold=True,
        fg=_COLOURS.get(result.status, "yellow"),
    )
    if result.message:
        say(result.message)


def print_result(result: Result, *, whole: bool) -> None:
    """The status, the plan and the cost by term."""
    print_outcome(result)
    if result.plan and result.cost_breakdown:
        say()
        _print_plan(result.plan, whole=whole)
        say()
        print_costs(result.cost_breakdown, [result.plan])


def _print_plan(plan: Plan, *, whole: bool) -> None:
    header, rows = plan_table(plan)
    if (
        max(map(len, text_table(header, rows).splitlines())) > width()
        and plan.instance.n_methods > 1
    ):
        header, rows = plan_table(plan, row_a_lot=True)
    print_table(header, rows, whole=whole)
    for note in lead_time_notes(plan):
        say(note)


def print_costs(costs: CostBreakdown, plans: Iterable[Plan]) -> None:
    """The cost by term, and what it leaves out."""
    terms = [(term.replace("_", " "), amount) for term, amount in costs.to_dict().items() if amount]
    rows = [[term, show(amount, 12), f"{amount / costs.total:.1%}"] for term, amount in terms]
    print_table(["cost", "amount", "share"], [*rows, ["total", show(costs.total, 12), ""]])
    for note in holding_notes(math.fsum(plan.safety_stock_holding for plan in plans)):
        say(note)


def print_report(report: Report) -> None:
    """The solvers side by side, then the verdict."""
    print_table(*report_table(report))
    verdict, *findings = report_lines(report)
    say(verdict, bold=True, fg=_COLOURS.get(report.verdict, "yellow"))
    for finding in findings:
        say(finding)


def print_audit(audit: Audit) -> None:
    """The outcome, each violation, and the cost by term."""
    outcome, *violations = audit_lines(audit)
    say(outcome, bold=True, fg="green" if audit.feasible else "red")
    for violation in violations:
        say(violation)
    say()
    print_costs(audit.cost_breakdown, [audit.plan])


def result_line(result: Result) -> str:
    """An item of a catalogue, on one line."""
    return headline(result) + (f"; {result.message}" if result.message else "")


def report_line(report: Report) -> str:
    """An item of a verified catalogue, on one line."""
    cost = report.results[0].cost if report.verdict == "agree" else None
    outcome = "; ".join(report_lines(report)) if cost is None else f"agree, cost {show(cost, 12)}"
    return f"{report.name}: {outcome}"
