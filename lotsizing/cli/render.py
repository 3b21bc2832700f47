"""Results, reports and audits as a planner reads them."""

import math
from collections.abc import Iterable

from lotsizing.checking.report import Report, report_lines, report_table
from lotsizing.checking.user_plan import Audit, audit_lines
from lotsizing.cli.console import print_table, say, width
from lotsizing.cli.render_plant import print_loads, print_plant_plan
from lotsizing.io.receipt_list import messages, messages_line
from lotsizing.model.figures import amount, at_most, column
from lotsizing.model.plan import CostBreakdown, Plan, holding_notes, lead_time_notes, plan_table
from lotsizing.model.plant_result import LACK_TITLE, PlantResult, lack_table
from lotsizing.model.result import Result, headline, weekly_lines
from lotsizing.model.text import text_table

_COLOURS = {"optimal": "green", "agree": "green", "infeasible": "red", "disagree": "red"}
_MOST_VIOLATIONS = 30  # of a plant's items; every overload is printed
_MOST_MESSAGES = 5
_SCREENFUL = 60  # periods × resources


def print_result(result: Result, *, whole: bool) -> None:
    """The answer, the plan and the cost by term. Without `whole`, long tables are abridged."""
    _print_outcome(result)
    if result.cost_breakdown is None:
        if isinstance(result, PlantResult) and result.shortages:
            say()
            say(LACK_TITLE, bold=True)
            print_table(*lack_table(result), left=2)
        return
    for line in [*weekly_lines(result), *_receipt_lines(result)]:
        say(line)
    say()
    if isinstance(result, PlantResult):
        _print_costs(result.cost_breakdown, (item.plan for item in result.items))
        print_plant_plan(result, whole=whole)
        if result.plant.n_periods * len(result.resources) > _SCREENFUL:
            say()
            _print_outcome(result)  # again, as the first has scrolled away
    elif result.plan:
        _print_plan(result.plan, whole=whole)
        say()
        _print_costs(result.cost_breakdown, [result.plan])


def _receipt_lines(result: Result) -> list[str]:
    rows = messages(result)
    more = "; --messages FILE lists them all" * (len(rows) > _MOST_MESSAGES)
    return [messages_line(rows)[:-1] + more + ".", *map(str, rows[:_MOST_MESSAGES])] * bool(rows)


def _print_outcome(result: Result) -> None:
    """The answer in a line, then the result's message."""
    line = headline(result)
    if result.gap and result.plan is None:  # a plant's usual outcome
        line += f", gap {at_most(result.gap)}"
    line += f" ({result.solver}, {result.seconds:.3f} s)"
    say(line, bold=True, fg=_COLOURS.get(result.status, "yellow"))
    if result.message:
        say(result.message)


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


def _print_costs(costs: CostBreakdown, plans: Iterable[Plan]) -> None:
    """The cost by term, and what it leaves out."""
    terms = {term.replace("_", " "): cost for term, cost in costs.to_dict().items() if cost}
    shares = [f"{cost / costs.total:.1%}" for cost in terms.values()]
    amounts = column([*terms.values(), costs.total], money=True)
    rows = zip([*terms, "total"], amounts, [*shares, ""], strict=True)
    print_table(["cost", "amount", "share"], list(rows))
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
    """The outcome, the violations, the cost by term, and a plant's loads."""
    say(audit_lines(audit)[0], bold=True, fg="green" if audit.feasible else "red")
    in_items = [each for each in audit.violations if each.item is not None]
    others = [each for each in audit.violations if each.item is None]
    for violation in (*others, *in_items[:_MOST_VIOLATIONS]):
        say(str(violation))
    if len(in_items) > _MOST_VIOLATIONS:
        say(f"and {len(in_items) - _MOST_VIOLATIONS:,} more in the items; --json lists them all")
    say()
    _print_costs(audit.cost_breakdown, (item.plan for item in audit.items))
    if audit.plant:
        print_loads(audit.plant, audit.resources, whole=True)


def result_line(result: Result) -> str:
    """An item of a catalogue, on one line."""
    return "; ".join(
        filter(
            None,
            [
                headline(result),
                result.message,
                *(str(x._replace(item=None)) for x in result.shortages[:1]),
            ],
        )
    )


def audit_line(audit: Audit) -> str:
    """An item of an audited catalogue, on one line."""
    return f"{audit.plan.instance.name}: {'; '.join(audit_lines(audit))}"


def report_line(report: Report) -> str:
    """An item of a verified catalogue, on one line."""
    cost = report.results[0].cost if report.verdict == "agree" else None
    outcome = "; ".join(report_lines(report)) if cost is None else f"agree, cost {amount(cost)}"
    return f"{report.name}: {outcome}"
