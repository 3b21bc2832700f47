"""A plant's picture: each resource's load against its capacity, and the price of its time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lotsizing.model.faults import InvalidInput
from lotsizing.model.plant import routes_of
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.text import printable
from lotsizing.report.bottleneck import ranked
from lotsizing.report.drawing import INK, SAFETY, SETUP, SHORT, USED, bars, finish, steps

_MOST_RESOURCES = 12
_MOST_IN_ONE_COLUMN = 4
_OVERTIME = "#e69f00"


def _drawers(result: PlantResult, k: int) -> list[Any]:
    """What draws each of a resource's panels. Where no time has a price, there is none to show."""
    price = result.resources[k].price
    return [_load, _price] if price is not None and price.any() else [_load]


def load_panels(figure: Any, result: PlantResult) -> list[Any]:
    """The axes of each resource that a page has room for."""
    chosen = sorted(ranked(result)[:_MOST_RESOURCES])
    columns = 1 if len(chosen) <= _MOST_IN_ONE_COLUMN else 2
    rows = -(-len(chosen) // columns)
    figure.set_layout_engine("constrained")
    figure.set_size_inches(10 if columns == 1 else 18, 3 * rows + 1)
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[5, 2] * rows)
    if len(chosen) < len(result.resources):
        figure.supxlabel(f"the {len(chosen)} busiest of {len(result.resources):,} resources")
    panels = []
    for place, k in enumerate(chosen):
        top, column = 2 * (place // columns), place % columns
        spans = [top, top + 1] if len(_drawers(result, k)) > 1 else [slice(top, top + 2)]
        panels += [figure.add_subplot(grid[span, column]) for span in spans]
    return panels


def draw_loads(result: PlantResult, panels: Sequence[Any]) -> list[Any]:
    """Draw each load, and then its price. With too few panels for all, the busiest are drawn."""
    most, order = 2 * len(result.resources), ranked(result)
    if not 1 <= len(panels) <= most:
        raise InvalidInput(f"this plant is drawn on 1 to {most} axes, not {len(panels)}")
    wanted = [(k, draw) for k in order for draw in _drawers(result, k)][: len(panels)]
    wanted.sort(key=lambda each: each[0])
    lowest = dict(wanted)
    for (k, draw), ax in zip(wanted, panels, strict=False):
        finish(ax, result.plant.period_labels, draw(ax, result, k))
        ax.tick_params(labelbottom=draw is lowest[k])
    for ax in panels[len(wanted) :]:
        ax.set_visible(False)
    return list(panels)


def _load(ax: Any, result: PlantResult, k: int) -> list[tuple[str, Any]]:
    load, uses = result.resources[k], routes_of(result.plant).operations
    lots = np.concatenate([item.plan.production for item in result.items])
    setups = uses.by_load(uses.setup_time * (lots[uses.method] > 0))[uses.resource == k].sum(0)
    regular = load.used - load.overtime
    setups = np.minimum(setups, regular)  # at the foot, since overtime is the top of the bar
    ax.set_title(printable(load.name)[:60], loc="left", parse_math=False)
    ax.set_ylabel("time used")
    drawn = [("running", bars(ax, regular - setups, setups, USED))]
    if setups.any():
        drawn.append(("setups", bars(ax, setups, 0, SETUP)))
    if load.overtime.any():
        drawn.append(("overtime", bars(ax, load.overtime, regular, _OVERTIME)))
    drawn.append(("capacity", steps(ax, load.capacity, SHORT)))
    if (most := result.plant.resources[k].max_overtime) is not None:
        drawn.append(("with all overtime", steps(ax, load.capacity + most, SHORT, ":")))
    return drawn


def _price(ax: Any, result: PlantResult, k: int) -> list[tuple[str, Any]]:
    price, rate = result.resources[k].price, result.plant.resources[k].overtime_cost
    assert price is not None
    ax.set_ylabel("price")
    drawn = [("worth of more time", bars(ax, price, 0, SAFETY))]
    if rate is not None:
        drawn.append(("overtime cost", steps(ax, rate, INK, "--")))
    ax.set_ylim(bottom=0)
    return drawn
