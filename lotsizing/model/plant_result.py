"""What a solver found for a plant: each item's plan, each resource's load, and the proof."""

from dataclasses import dataclass, field
from decimal import ROUND_CEILING
from typing import Any

from lotsizing.model.figures import column
from lotsizing.model.plan import ItemPlan, Load, holding_entry
from lotsizing.model.plant import Plant, format_of_plant
from lotsizing.model.result import Result
from lotsizing.model.text import html_lines, html_table, plain, printable, text_table

LACK_TITLE = "Time that is lacking, beyond the capacity and any overtime"


@dataclass(frozen=True, kw_only=True, repr=False)
class PlantResult(Result):
    """The outcome of solving a plant. In place of one `plan`, each of `items` has its own.

    `items` and `resources` are empty if there is no plan.
    """

    plant: Plant = field(compare=False)
    items: tuple[ItemPlan, ...] = ()
    resources: tuple[Load, ...] = field(default=(), compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as `solve --json` prints it."""
        data = {key: value for key, value in super().to_dict().items() if key != "plan"}
        return data | {
            "format": max(data["format"], format_of_plant(self.plant)),
            "gap": None if self.gap is None else plain(self.gap),
            **holding_entry(*(item.plan for item in self.items)),
            "items": [item.to_dict() for item in self.items],
            "resources": [load.to_dict() for load in self.resources],
        }

    def __repr__(self) -> str:
        tables = (f"{printable(title)}\n{text_table(*table)}" for title, table in _tables(self))
        return "\n".join([super().__repr__(), *tables])

    def _repr_html_(self) -> str:
        tables = (html_lines([title]) + html_table(*table) for title, table in _tables(self))
        return super()._repr_html_() + "".join(tables)


def _tables(result: PlantResult) -> list[tuple[str, tuple[list[str], list[list[str]]]]]:
    """Each resource's load under its name, or with no resources, the items."""
    if not result.items:
        return [(LACK_TITLE, lack_table(result))] * bool(result.shortages)
    if result.resources:
        return [(load.name, load_table(result.plant, load)) for load in result.resources]
    costs = column((item.cost for item in result.items), money=True)
    rows = [
        [item.name, f"{(item.plan.production > 0).sum():,}", cost]
        for item, cost in zip(result.items, costs, strict=True)
    ]
    return [("items", (["item", "lots", "cost"], rows))]


def lack_table(result: PlantResult) -> tuple[list[str], list[list[str]]]:
    """The header and rows of the time that an infeasible plant lacks."""
    # Rounded up, so that adding what is shown is enough.
    shown = column((each.quantity for each in result.shortages), rounding=ROUND_CEILING)
    rows = [[str(x.resource), x.due, time] for x, time in zip(result.shortages, shown, strict=True)]
    return ["resource", "period", "more time"], rows


def load_table(plant: Plant, load: Load) -> tuple[list[str], list[list[str]]]:
    """The header and rows of a resource's load for people; empty columns are left out."""
    columns = {
        "period": list(plant.period_labels),
        "capacity": column(load.capacity),
        "used": column(load.used),
        "share": [
            f"{x / c:.0%}" if c else "-"
            for x, c in zip(load.used.tolist(), load.capacity.tolist(), strict=True)
        ],
    }
    for name, values in (("overtime", load.overtime), ("price", load.price)):
        if values is not None and values.any():
            columns[name] = column(values, "-")
    return list(columns), list(map(list, zip(*columns.values(), strict=True)))
