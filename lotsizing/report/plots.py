"""`plot()`: a plan's lots, stock and capacity as a picture."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from lotsizing.extras import require
from lotsizing.io.files.atomic import atomic_path
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInput
from lotsizing.model.plan import Plan
from lotsizing.model.result import Result, headline
from lotsizing.model.text import printable

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")

_INK, _STOCK, _SAFETY, _SHORT, _USED, _SETUP = (
    "#222222",
    "#9ecae1",
    "#08519c",
    "#d62728",
    "#969696",
    "#525252",
)
_METHOD_COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#f0e442",
    "#999999",
)
_MOST_BARS = 120  # beyond this, bars are thinner than their gaps
_MOST_TICKS = 13


def plot(plan: Plan | Result, axes: Sequence[Any] | None = None) -> list[Any]:
    """Draw lots against demand, stock against safety stock, and capacity used; return the axes.

    `axes` are one to three matplotlib axes, for the panels in that order. Without them a new
    figure is made, which has the third panel only if there is a capacity.
    """
    if isinstance(plan, Result):
        if plan.plan is None:
            raise InvalidInput(f"there is no plan to plot: the status is {plan.status}")
        plan = plan.plan
    if axes is None:
        axes = _panels(require("matplotlib.pyplot", "plot").figure(), plan)
    panels = list(np.ravel(np.asarray(axes, dtype=object)))
    if not 1 <= len(panels) <= 3:
        raise InvalidInput(f"a plan is drawn on one to three axes, not {len(panels)}")
    for draw, ax in zip((_lots, _stock, _capacity), panels, strict=False):
        _finish(ax, plan, draw(ax, plan))
    panels[-1].set_xlabel("period")
    return panels


def new_figure() -> Any:
    """A figure that needs no screen."""
    return require("matplotlib.figure", "plot").Figure(layout="constrained")


def save_figure(figure: Any, path: str | os.PathLike[str]) -> None:
    """Write a picture whole or not at all."""
    with atomic_path(path) as temporary:
        figure.savefig(temporary, dpi=110)


def save_plot(result: Result, path: str | os.PathLike[str]) -> None:
    """Write the picture of a result that has a plan."""
    assert result.plan is not None
    figure = new_figure()
    plot(result, _panels(figure, result.plan))
    figure.suptitle(printable(headline(result)), parse_math=False)
    save_figure(figure, path)


def _panels(figure: Any, plan: Plan) -> Any:
    heights = [3, 3] if plan.instance.capacity is None else [3, 3, 2]
    figure.set_layout_engine("constrained")
    figure.set_size_inches(10, 0.8 * sum(heights) + 0.6)
    return figure.subplots(len(heights), sharex=True, height_ratios=heights)


def _bars(ax: Any, heights: Floats, bottom: Floats | float, colour: str) -> Any:
    if len(heights) <= _MOST_BARS:
        bars = ax.bar(np.arange(len(heights)), heights, 0.8, bottom, color=colour)
        for bar in bars:  # or the foot of an empty stacked bar would leave no room above
            bar.sticky_edges.y[:] = [0]
        return bars
    edges = np.arange(len(heights) + 1) - 0.5
    area = ax.stairs(bottom + heights, edges, baseline=bottom, fill=True, color=colour, linewidth=0)
    area.sticky_edges.y[:] = [0]
    return area


def _steps(ax: Any, values: Floats, colour: str, style: str = "-") -> Any:
    width = 1.3 if len(values) <= _MOST_BARS else 0.7
    edges = np.arange(len(values) + 1) - 0.5
    return ax.stairs(
        values, edges, baseline=None, color=colour, linestyle=style, linewidth=width, zorder=3
    )


def _lots(ax: Any, plan: Plan) -> list[tuple[str, Any]]:
    """Lots stand beside the demand that they serve, and a mark shows when they were started."""
    instance, lots = plan.instance, plan.arrivals
    ax.set_ylabel("arriving" if instance.lead_times.any() else "made")
    below, drawn = np.cumsum(lots, axis=0) - lots, []
    for j, label in enumerate(instance.method_labels):
        if not lots[j].any():
            continue
        colour = _METHOD_COLOURS[j % len(_METHOD_COLOURS)]
        drawn.append((label, _bars(ax, lots[j], below[j], colour)))
        if instance.lead_times[j]:
            starts = np.flatnonzero(plan.production[j])
            style = {"color": colour, "markeredgecolor": _INK, "zorder": 4}
            (marks,) = ax.plot(starts, plan.production[j, starts], ">", **style)
            drawn.append((f"start of {label}", marks))
    drawn.append(("demand", _steps(ax, instance.demand, _INK)))
    if owed := instance.initial_backlog:
        (mark,) = ax.plot(0, instance.demand[0] + owed, "x", color=_SHORT, zorder=4)
        drawn.append(("demand with past due", mark))
    return drawn


def _stock(ax: Any, plan: Plan) -> list[tuple[str, Any]]:
    ax.set_ylabel("stock at period's end")
    ax.axhline(0, color=_INK, linewidth=0.6)
    drawn = [("stock", _bars(ax, plan.stock, 0, _STOCK))]
    if plan.backlog.any():
        drawn.append(("backlog", _bars(ax, -plan.backlog, 0, _SHORT)))
    if plan.instance.safety_stock.any():
        drawn.append(("safety stock", _steps(ax, plan.instance.safety_stock, _SAFETY, "--")))
    if ending := plan.instance.ending_stock:
        (mark,) = ax.plot(len(plan.stock) - 1, ending, "D", color=_SAFETY, zorder=4)
        drawn.append(("ending stock", mark))
    return drawn


def _capacity(ax: Any, plan: Plan) -> list[tuple[str, Any]]:
    ax.set_ylabel("capacity used")
    instance = plan.instance
    running = (instance.series("unit_time") * plan.production).sum(axis=0)
    setups = (instance.series("setup_time") * (plan.production > 0)).sum(axis=0)
    drawn = [("running", _bars(ax, running, 0, _USED))]
    if setups.any():
        drawn.append(("setups", _bars(ax, setups, running, _SETUP)))
    if instance.capacity is not None:
        drawn.append(("capacity", _steps(ax, instance.capacity, _SHORT)))
    return drawn


def _finish(ax: Any, plan: Plan, drawn: list[tuple[str, Any]]) -> None:
    labels = plan.instance.period_labels
    ticks = range(0, len(labels), -(-len(labels) // _MOST_TICKS))
    shown = [printable(labels[t])[:24] for t in ticks]
    slant = {"rotation": 30, "ha": "right"} if sum(map(len, shown)) > 80 else {}
    ax.set_xticks(ticks, shown, parse_math=False, **slant)
    ax.set_xlim(-0.5, len(labels) - 0.5)
    ax.spines[["top", "right"]].set_visible(False)
    # Names are filled in afterwards: matplotlib would drop "_a" and typeset "$a$".
    handles = [handle for _, handle in drawn]
    legend = ax.legend(
        handles, ["name"] * len(drawn), loc="upper left", bbox_to_anchor=(1, 1), frameon=False
    )
    for text, (label, _) in zip(legend.get_texts(), drawn, strict=True):
        text.set(text=printable(label)[:24], parse_math=False)
