"""The section on `verify`, whose MILP works by windows."""

import time

import lotsizing as ls
from lotsizing.study.generator import FAMILIES
from tests.benchmarks.measure import draws
from tests.benchmarks.table import head, row, typical


def _verified(instance, limit=30):
    began = time.perf_counter()
    report = ls.verify(instance, time_limit=limit)
    if report.verdict == "disagree":
        raise SystemExit(repr(report))
    return time.perf_counter() - began, report.verdict == "agree"


def proofs(_):
    head(
        "family",
        "52 periods, s",
        "the whole MILP, s",
        "365 periods, s",
        "`agree`",
        "the whole MILP's gap in that time",
    )
    for family in FAMILIES:
        [year], long = draws(family, 52, 1), draws(family, 365, 3)
        whole = ls.solve(year, "milp", 10)
        seconds, verdicts = zip(*map(_verified, long), strict=True)
        gap = ls.solve(long[0], "milp", seconds[0]).gap
        row(
            family,
            f"{_verified(year)[0]:.1f}",
            f"{whole.seconds:.1f}" if whole.status == "optimal" else "over 10",
            typical(seconds, ".1f"),
            f"{sum(verdicts)} of {len(verdicts)}",
            "no plan" if gap is None else f"{gap:.3%}",
        )
    head("`plant`", "365 periods, s", "3,650 periods, s", "ratio")
    (short, _), (long, agrees) = (_verified(draws("plant", n, 1)[0], 300) for n in (365, 3650))
    row("`agree`" if agrees else "unproven", f"{short:.1f}", f"{long:.1f}", f"{long / short:.1f}")
