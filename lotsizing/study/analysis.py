"""The paper's analysis of two directions' times, and the paired test that suits its design."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lotsizing.extras import require
from lotsizing.report.plots import new_figure


@dataclass(frozen=True)
class Analysis:
    """A one-way ANOVA, each direction's mean with its 95% margin, and a paired t-test."""

    between: float  # sums of squares
    within: float
    error_df: int
    f: float
    anova_p: float
    backward: tuple[float, float]
    forward: tuple[float, float]
    t: float  # above 0 if forward is the faster
    paired_p: float


def analyse(backward: Sequence[float], forward: Sequence[float]) -> Analysis:
    """Compare times that were taken on the same problems, in the same order."""
    stats = require("scipy.stats", "study")
    times = np.array([backward, forward])
    means, problems = times.mean(axis=1), times.shape[1]
    within, error_df = float(((times.T - means) ** 2).sum()), 2 * problems - 2
    # The intervals use the pooled variance, as those that go with an ANOVA do.
    margin = float(stats.t.ppf(0.975, error_df) * (within / error_df / problems) ** 0.5)
    anova, paired = stats.f_oneway(*times), stats.ttest_rel(*times)
    return Analysis(
        between=float(problems * ((means - means.mean()) ** 2).sum()),
        within=within,
        error_df=error_df,
        f=float(anova.statistic),
        anova_p=float(anova.pvalue),
        backward=(float(means[0]), margin),
        forward=(float(means[1]), margin),
        t=float(paired.statistic),
        paired_p=float(paired.pvalue),
    )


def interval_figure(samples: Mapping[str, tuple[Sequence[float], Sequence[float]]]) -> Any:
    """The paper's Figure 1 for each kind of DP, from backward and forward times in seconds."""
    figure = new_figure()
    figure.set_size_inches(4 * len(samples), 3.5)
    for ax, (kind, times) in zip(
        figure.subplots(1, len(samples), squeeze=False)[0], samples.items(), strict=True
    ):
        found = analyse(*times)
        means, margins = 1000 * np.array([found.backward, found.forward]).T
        ax.errorbar(["backward", "forward"], means, margins, fmt="o", capsize=6)
        ax.set(title=f"{kind} DPs", ylabel="milliseconds: mean and 95% interval", xlim=(-0.5, 1.5))
    return figure
