"""The tables that only a plant has, readable at any size: its bill, resources, loads and lots."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lotsizing.cli.console import print_columns, print_table, say
from lotsizing.model.decimals import Floats
from lotsizing.model.figures import column, quantity
from lotsizing.model.plan import ItemPlan, Load, Plan
from lotsizing.model.plant import Plant, bill_of, routes_of
from lotsizing.model.plant_result import PlantResult, load_table
from lotsizing.model.text import counted, listed, show

_MOST_TABLES = 3  # more resources than this stand side by side
_MOST_ITEMS = 30  # whose lots are printed
_MOST_RESOURCES = 100  # that `inspect` lists
_MOST_LINES = 20  # of the bill, likewise


def print_plant_plan(result: PlantResult, *, whole: bool) -> None:
    """What is late, the loads and their prices, and with `whole`, a small plant's plan."""
    _print_shortages(result.items)
    print_loads(result.plant, list(map(_rounded, result.resources)), whole=whole)
    if any(load.price is not None and load.price.any() for load in result.resources):
        say("A price is a guide to what one more unit of time is worth in that period.")
    if whole:
        _print_lots(result.plant, result.items)


def _rounded(load: Load) -> Load:
    """Prices to four digits of the highest, which drops those that are only noise."""
    if load.price is None or not load.price.any():
        return load
    return replace(load, price=load.price.round(3 - math.floor(math.log10(load.price.max()))))


def _print_shortages(items: Sequence[ItemPlan]) -> None:
    for series, what in (("backlog", "Demand is late"), ("safety_deficit", "Safety stock is used")):
        if names := [item.name for item in items if getattr(item.plan, series).any()]:
            say(f"{what} for {counted(len(names), 'item')}: {listed(names, 5)}.")


def _share(used: float, capacity: float) -> str:
    return f"{used / capacity:.0%}" if capacity else "closed" if used else "-"


def print_loads(plant: Plant, loads: Sequence[Load], *, whole: bool) -> None:
    """A table for each of a few resources, or many resources side by side."""
    if len(loads) <= _MOST_TABLES:
        for load in loads:
            say()
            totals = f"{quantity(load.used.sum())} of {quantity(load.capacity.sum())} used"
            extra = f", {quantity(load.overtime.sum())} in overtime" * bool(load.overtime.any())
            say(f"{load.name}: {totals}{extra}", bold=True)
            print_table(*load_table(plant, load), whole=whole)
        return
    say()
    capacity, used = [x.capacity.sum() for x in loads], [x.used.sum() for x in loads]
    table = {
        "resource": [load.name[:30] for load in loads],
        "capacity": column(capacity),
        "used": column(used),
        "share": list(map(_share, used, capacity)),
        "overtime": column((load.overtime.sum() for load in loads), "-"),
    }
    print_table(list(table), list(zip(*table.values(), strict=True)))
    prices = [load.price for load in loads if load.price is not None]
    for title, columns in (
        ("Load, as a share of capacity", [list(map(_share, x.used, x.capacity)) for x in loads]),
        ("Overtime", [column(load.overtime, "-") for load in loads]),
        ("Price", [column(price, "-") for price in prices]),
    ):
        names = [load.name[:20] for load in loads]
        _print_by_period(title, plant, list(zip(names, columns, strict=False)), whole)


def _print_by_period(
    title: str, plant: Plant, columns: Sequence[tuple[str, list[str]]], whole: bool
) -> None:
    """Named columns, without the columns and the periods that have nothing in them."""
    columns = [(name, cells) for name, cells in columns if set(cells) != {"-"}]
    periods = [t for t in range(plant.n_periods) if any(cells[t] != "-" for _, cells in columns)]
    if periods:
        say()
        say(title, bold=True)
        labels = plant.period_labels
        print_columns(
            ["period", *(labels[t] for t in periods)],
            [[name, *(cells[t] for t in periods)] for name, cells in columns],
            whole,
        )


def _requirements(plan: Plan) -> list[str]:
    """A component that is also sold has both parts in each cell."""
    own = plan.instance.demand
    if plan.drawn is None or not own.any():
        return column(plan.gross_requirement, "-")
    parts = zip(own.tolist(), plan.drawn.tolist(), strict=True)
    return [f"{quantity(x)}+{quantity(drawn)}" if x or drawn else "-" for x, drawn in parts]


def _print_lots(plant: Plant, items: Sequence[ItemPlan]) -> None:
    if len(items) > _MOST_ITEMS:
        say()
        say(f"The lots of {len(items):,} items are too many to show; -o plan.xlsx writes them.")
        return
    if any(item.plan.drawn is not None for item in items):
        needs = [(item.name[:20], _requirements(item.plan)) for item in items]
        title = "Gross requirements, as own demand + what parents' lots draw"
        _print_by_period(title, plant, needs, whole=True)
    columns = [
        (item.name[:20] + f":{label[:12]}" * (len(item.plan.production) > 1), column(lots, "-"))
        for item in items
        for label, lots in zip(item.plan.instance.method_labels, item.plan.production, strict=True)
    ]
    _print_by_period("Lots, by the period in which they start", plant, columns, whole=True)


def print_bill(plant: Plant) -> None:
    """The first lines of the bill from the top down, and the items on each level."""
    bill, names = bill_of(plant), [str(item.name)[:30] for item in plant.items]
    if not len(bill.method):
        return
    methods = [label[:20] for item in plant.items for label in item.method_labels]
    lines = [
        [
            names[bill.parent[k]],
            methods[bill.method[k]],
            names[bill.component[k]],
            show(bill.quantity[k]),
        ]
        for k in np.argsort(bill.level[bill.parent], kind="stable")[:_MOST_LINES]
    ]
    more = [["..."] * 4] * (len(bill.method) > len(lines))
    say()
    print_table(["parent", "method", "component", "quantity"], lines + more, left=3)
    levels: list[list[str]] = [[] for _ in range(bill.level.max() + 1)]
    for name, level in zip(names, bill.level.tolist(), strict=True):
        levels[level].append(name[:20])
    counts = np.bincount(bill.level[bill.parent], minlength=len(levels)).tolist()
    rows = [
        [str(level), listed(each, 2 if len(each) > 3 else 3), f"{len(each):,}", f"{count:,}"]
        for level, (each, count) in enumerate(zip(levels, counts, strict=True))
    ]
    say()
    print_table(["level", "names", "items", "lines"], rows, whole=False, left=2)
    say(f"a bill of {counted(sum(counts), 'line')} on {counted(len(rows), 'level')}", bold=True)


def print_resources(plant: Plant) -> None:
    """What each resource offers in a period, and how many items can use it."""

    def span(values: Floats | None, absent: str) -> str:
        if values is None:
            return absent
        return " to ".join(dict.fromkeys(quantity(x) for x in (values.min(), values.max())))

    routes = routes_of(plant)
    owners = np.repeat(np.arange(len(plant.items)), np.diff(routes.starts))
    owners, used = owners[routes.operations.method], routes.operations.resource
    rows = [
        [
            each.name[:30],
            f"{len(np.unique(owners[used == k])):,}",
            span(each.capacity, "-"),
            span(each.overtime_cost, "-"),
            span(each.max_overtime, "-" if each.overtime_cost is None else "no limit"),
        ]
        for k, each in enumerate(plant.resources[:_MOST_RESOURCES])
    ]
    if rows:
        print_table(["resource", "items", "capacity", "overtime cost", "max overtime"], rows)
    if (more := len(plant.resources) - len(rows)) > 0:
        say(f"and {more:,} more")
    say(f"a plant with {counted(len(plant.resources), 'resource')}", bold=True)
