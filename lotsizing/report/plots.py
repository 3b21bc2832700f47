"""`plot()`: a plan's lots, stock and capacity as a picture."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lotsizing.extras import require
from lotsizing.io.files.atomic import atomic_path
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import operations_of
from lotsizing.model.plan import Plan
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Result, headline
from lotsizing.model.text import printable
from lotsizing.report.drawing import INK, SAFETY, SETUP, SHORT, STOCK, USED, bars, finish, steps
from lotsizing.report.loads import draw_loads, load_panels

PICTURE_SUFFIXES = (".png", ".svg", ".pdf")

_MOST_ITEMS, _MOST_IN_ONE_COLUMN = 12, 4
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


def plot(plan: Plan | Result, axes: Sequence[Any] | None = None) -> list[Any]:
    """Draw lots against demand, stock against safety stock, and capacity used; return the axes.

    `axes` are one to three matplotlib axes, for the panels in that order. Without them a new
    figure is made, which has the third panel only if there is a capacity.

    A plant's result has a panel for each resource's load, and one for its prices if it has any.
    With no resources, it has a panel for each item's lots.
    """
    return _draw(plan, axes, lambda: require("matplotlib.pyplot", "plot").figure())


def _draw(plan: Plan | Result, axes: Any, make_figure: Callable[[], Any]) -> list[Any]:
    def flat(axes: Any) -> list[Any]:
        return list(np.ravel(np.asarray(axes, dtype=object)))

    if isinstance(plan, PlantResult) and plan.resources:
        return draw_loads(plan, flat(load_panels(make_figure(), plan) if axes is None else axes))
    if isinstance(plan, PlantResult) and plan.items:
        return _draw_items(plan, flat(_item_panels(make_figure(), plan) if axes is None else axes))
    if isinstance(plan, Result):
        if plan.plan is None:
            raise InvalidInput(f"there is no plan to plot: the status is {plan.status}")
        plan = plan.plan
    panels = flat(_panels(make_figure(), plan) if axes is None else axes)
    if not 1 <= len(panels) <= 3:
        raise InvalidInput(f"a plan is drawn on one to three axes, not {len(panels)}")
    for draw, ax in zip((_lots, _stock, _capacity), panels, strict=False):
        finish(ax, plan.instance.period_labels, draw(ax, plan))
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
    figure = new_figure()
    _draw(result, None, lambda: figure)
    figure.suptitle(printable(headline(result)), parse_math=False)
    save_figure(figure, path)


def _panels(figure: Any, plan: Plan) -> Any:
    heights = [3, 3] if plan.instance.capacity is None else [3, 3, 2]
    figure.set_layout_engine("constrained")
    figure.set_size_inches(10, 0.8 * sum(heights) + 0.6)
    return figure.subplots(len(heights), sharex=True, height_ratios=heights)


def _item_panels(figure: Any, result: PlantResult) -> list[Any]:
    count = min(len(result.items), _MOST_ITEMS)
    rows, columns = (count, 1) if count <= _MOST_IN_ONE_COLUMN else (-(-count // 2), 2)
    figure.set_layout_engine("constrained")
    figure.set_size_inches(2 + 8 * columns, 2.2 * rows + 1)
    if count < len(result.items):
        figure.supxlabel(f"the {count} dearest of {len(result.items):,} items")
    return [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def _draw_items(result: PlantResult, panels: list[Any]) -> list[Any]:
    """Draw each item's lots. With too few panels for all, the dearest are drawn."""
    if not 1 <= len(panels) <= len(result.items):
        raise InvalidInput(
            f"this plant is drawn on 1 to {len(result.items)} axes, not {len(panels)}"
        )
    dearest = np.argsort([-item.cost for item in result.items], kind="stable")[: len(panels)]
    for i, ax in zip(sorted(dearest.tolist()), panels, strict=True):
        ax.set_title(printable(result.items[i].name)[:60], loc="left", parse_math=False)
        finish(ax, result.plant.period_labels, _lots(ax, result.items[i].plan))
    return panels


def _lots(ax: Any, plan: Plan) -> list[tuple[str, Any]]:
    """Lots stand beside the demand that they serve, and a mark shows when they were started."""
    instance, lots = plan.instance, plan.arrivals
    ax.set_ylabel("arriving" if instance.lead_times.any() else "made")
    below, drawn = np.cumsum(lots, axis=0) - lots, []
    for j, label in enumerate(instance.method_labels):
        if not lots[j].any():
            continue
        colour = _METHOD_COLOURS[j % len(_METHOD_COLOURS)]
        drawn.append((label, bars(ax, lots[j], below[j], colour)))
        if instance.lead_times[j]:
            starts = np.flatnonzero(plan.production[j])
            style = {"color": colour, "markeredgecolor": INK, "zorder": 4}
            (marks,) = ax.plot(starts, plan.production[j, starts], ">", **style)
            drawn.append((f"start of {label}", marks))
    if plan.drawn is None:
        drawn.append(("demand", steps(ax, instance.demand, INK)))
    else:
        drawn.append(("gross requirement", steps(ax, plan.gross_requirement, INK)))
        if instance.demand.any():
            drawn.append(("own demand", steps(ax, instance.demand, INK, ":")))
    if owed := instance.initial_backlog:
        (mark,) = ax.plot(0, plan.gross_requirement[0] + owed, "x", color=SHORT, zorder=4)
        drawn.append(("demand with past due", mark))
    return drawn


def _stock(ax: Any, plan: Plan) -> list[tuple[str, Any]]:
    ax.set_ylabel("stock at period's end")
    ax.axhline(0, color=INK, linewidth=0.6)
    drawn = [("stock", bars(ax, plan.stock, 0, STOCK))]
    if plan.backlog.any():
        drawn.append(("backlog", bars(ax, -plan.backlog, 0, SHORT)))
    if plan.instance.safety_stock.any():
        drawn.append(("safety stock", steps(ax, plan.instance.safety_stock, SAFETY, "--")))
    if ending := plan.instance.ending_stock:
        (mark,) = ax.plot(len(plan.stock) - 1, ending, "D", color=SAFETY, zorder=4)
        drawn.append(("ending stock", mark))
    return drawn


def _capacity(ax: Any, plan: Plan) -> list[tuple[str, Any]]:
    ax.set_ylabel("capacity used")
    instance = plan.instance
    # Operations take their time from resources, and the method's own times are only defaults.
    lots = plan.production * [[not each] for each in operations_of(instance)]
    running = (instance.series("unit_time") * lots).sum(axis=0)
    setups = (instance.series("setup_time") * (lots > 0)).sum(axis=0)
    drawn = [("running", bars(ax, running, 0, USED))]
    if setups.any():
        drawn.append(("setups", bars(ax, setups, running, SETUP)))
    if instance.capacity is not None:
        drawn.append(("capacity", steps(ax, instance.capacity, SHORT)))
    return drawn
