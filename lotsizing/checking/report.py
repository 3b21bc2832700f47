"""What a verification found."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from lotsizing.model.formats import stamped
from lotsizing.model.result import Result
from lotsizing.model.text import html_lines, html_table, printable, show, text_table


class Verdict(StrEnum):
    """How a verification ended. Each member compares equal to its string."""

    AGREE = "agree"  # every solver reached the same optimum, or every one found no plan
    DISAGREE = "disagree"  # a claim is refuted
    INCONCLUSIVE = "inconclusive"  # nothing is refuted, but a solver did not finish

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class Finding:
    """What is wrong with one solver's answer.

    `kind` is "broken constraint", "wrong cost", "cheaper plan", "plan exists", "crash", or for a
    plant, "wrong bound".
    """

    solver: str
    kind: str
    message: str

    def __str__(self) -> str:
        return printable(self.message)


@dataclass(frozen=True, kw_only=True, repr=False)
class Report:
    """The verdict on an instance, each solver's audited result, and the claims that fell."""

    verdict: Verdict
    message: str
    results: tuple[Result, ...]
    findings: tuple[Finding, ...] = ()
    name: str | None = None

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the verification."""
        return any(result.interrupted for result in self.results)

    def to_dict(self) -> dict[str, Any]:
        """The report as `verify --json` prints it."""
        document = {
            **({} if self.name is None else {"name": self.name}),
            "verdict": str(self.verdict),
            "message": self.message,
            "findings": [vars(finding).copy() for finding in self.findings],
            "results": [result.to_dict() for result in self.results],
        }
        return stamped(document)

    def __repr__(self) -> str:
        return "\n".join([text_table(*report_table(self)), *map(printable, report_lines(self))])

    def _repr_html_(self) -> str:
        return html_table(*report_table(self)) + html_lines(report_lines(self))


def report_table(report: Report) -> tuple[list[str], list[list[str]]]:
    """The results side by side."""

    def figure(value: float | None) -> str:
        return "-" if value is None else show(value, 12)

    rows = [
        [r.solver, str(r.status), figure(r.cost), figure(r.bound), f"{r.seconds:.4f}"]
        for r in report.results
    ]
    return ["solver", "status", "cost", "bound", "seconds"], rows


def report_lines(report: Report) -> list[str]:
    """The verdict, then each finding."""
    return [
        f"{report.verdict}: {report.message}",
        *(finding.message for finding in report.findings),
    ]
