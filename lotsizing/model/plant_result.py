"""What a solver found for a plant: each item's plan, each resource's load, and the proof."""

from dataclasses import dataclass, field
from typing import Any

from lotsizing.model.plan import ItemPlan, Load, holding_entry
from lotsizing.model.plant import Plant, format_of_plant
from lotsizing.model.result import Result
from lotsizing.model.text import html_lines, html_table, plain, printable, show, text_table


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
    if result.resources or not result.items:
        return [(load.name, load_table(result.plant, load)) for load in result.resources]
    rows = [
        [item.name, str((item.plan.production > 0).sum()), show(item.cost, 12)]
        for item in result.items
    ]
    return [("items", (["item", "lots", "cost"], rows))]


def load_table(plant: Plant, load: Load) -> tuple[list[str], list[list[str]]]:
    """The header and rows of a resource's load for people; empty columns are left out."""
    columns = {
        "period": list(plant.period_labels),
        "capacity": [show(x, 8) for x in load.capacity],
        "used": [show(x, 8) for x in load.used],
        "share": [
            f"{x / c:.0%}" if c else "-"
            for x, c in zip(load.used.tolist(), load.capacity.tolist(), strict=True)
        ],
    }
    for name, values, digits in (("overtime", load.overtime, 8), ("price", load.price, 4)):
        if values is not None and values.any():
            columns[name] = [show(x, digits) if x else "-" for x in values]
    return list(columns), list(map(list, zip(*columns.values(), strict=True)))
