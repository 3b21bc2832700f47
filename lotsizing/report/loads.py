"""A plant's picture: each resource's load against its capacity, and the price of its time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lotsizing.model.faults import InvalidInput
from lotsizing.model.plant import routes_of
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.text import printable
from lotsizing.report.drawing import INK, SAFETY, SETUP, SHORT, USED, bars, finish, steps

_MOST_RESOURCES = 12
_MOST_IN_ONE_COLUMN = 4
_OVERTIME = "#e69f00"


def load_panels(figure: Any, result: PlantResult) -> list[Any]:
    """Two axes for each resource that a page has room for."""
    count = min(len(result.resources), _MOST_RESOURCES)
    columns = 1 if count <= _MOST_IN_ONE_COLUMN else 2
    rows = -(-count // columns)
    figure.set_layout_engine("constrained")
    figure.set_size_inches(10 if columns == 1 else 18, 3 * rows + 1)
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[5, 2] * rows)
    places = (divmod(k, columns) for k in range(count))
    if count < len(result.resources):
        figure.supxlabel(f"the {count} busiest of {len(result.resources):,} resources")
    return [figure.add_subplot(grid[2 * row + k, column]) for row, column in places for k in (0, 1)]


def draw_loads(result: PlantResult, panels: Sequence[Any]) -> list[Any]:
    """Draw a load and then its price. With too few panels for all, the busiest are drawn."""
    loads, labels = result.resources, result.plant.period_labels
    if not 1 <= len(panels) <= 2 * len(loads):
        raise InvalidInput(f"this plant is drawn on 1 to {2 * len(loads)} axes, not {len(panels)}")
    spare = [1 - load.used.sum() / (load.capacity.sum() or 1) for load in loads]
    chosen = np.sort(np.argsort(spare, kind="stable")[: -(-len(panels) // 2)])
    for number, ax in enumerate(panels):
        draw = _price if number % 2 else _load
        finish(ax, labels, draw(ax, result, chosen[number // 2]))
        ax.tick_params(labelbottom=bool(number % 2) or ax is panels[-1])
    return list(panels)


def _load(ax: Any, result: PlantResult, k: int) -> list[tuple[str, Any]]:
    load, routes = result.resources[k], routes_of(result.plant)
    lots = np.concatenate([item.plan.production for item in result.items])
    setups = (routes.setup_time * (lots > 0))[routes.resource == k].sum(0)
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
    ax.set_ylabel("price" if price is not None else "no prices")
    drawn = [] if price is None else [("worth of more time", bars(ax, price, 0, SAFETY))]
    if rate is not None:
        drawn.append(("overtime cost", steps(ax, rate, INK, "--")))
    ax.set_ylim(bottom=0)
    return drawn
