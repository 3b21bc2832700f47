"""Instances and plants as the tables that they are read from."""

from collections.abc import Iterable, Iterator
from typing import Any

from lotsizing.io.files.sheets import Columns, SheetData
from lotsizing.model.fields import (
    ITEM_SERIES,
    ITEM_SINGLES,
    METHOD_SERIES,
    METHOD_SINGLES,
    RESOURCE_SERIES,
)
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant

_SINGLES = tuple(field for field in ITEM_SINGLES if field != "name")


def _columns(instance: Instance) -> dict[str, Any]:
    data = instance.to_dict()
    columns: dict[str, Any] = {
        field: instance.series(field) for field in ITEM_SERIES if field in data
    }
    for j, method in enumerate(data.get("methods", [data])):
        prefix = f"{instance.method_labels[j]}:" if "methods" in data else ""
        stated = [field for field in METHOD_SERIES if field in method] or ["unit_cost"] * bool(
            prefix
        )
        columns |= {prefix + field: instance.series(field)[j] for field in stated}
        columns |= {prefix + key: [method[key]] for key in METHOD_SINGLES if key in method}
    return columns | {
        field: ["true" if data[field] is True else data[field]]
        for field in _SINGLES
        if field in data
    }


def items_sheet(
    instances: Iterable[Instance], samples: Iterable[Instance], *, is_catalogue: bool
) -> SheetData:
    """A row for each item and period. Between them, `samples` state every field that is needed."""
    fields = list({field: None for sample in samples for field in _columns(sample)})

    def blocks() -> Iterator[Columns]:
        for number, instance in enumerate(instances, 1):
            columns = _columns(instance)
            name = (
                [instance.name or str(number)] * instance.n_periods
                if is_catalogue
                else [instance.name or ""]
            )
            yield [name, instance.period_labels, *(columns.get(field, ()) for field in fields)]

    return SheetData("Data", ["item" if is_catalogue else "name", "period", *fields], blocks())


def resources_sheet(plant: Plant) -> SheetData:
    """A row for each resource and period, with the plant's own texts in the first."""
    labels, resources = plant.period_labels, plant.resources
    fields = [x for x in RESOURCE_SERIES if any(getattr(r, x) is not None for r in resources)]
    texts = {f"plant {x}": text for x in ("name", "description") if (text := getattr(plant, x))}
    blocks = (
        [
            [resource.name] * len(labels),
            labels,
            *(() if (values := getattr(resource, x)) is None else values for x in fields),
            *(() if k else [text] for text in texts.values()),
        ]
        for k, resource in enumerate(resources)
    )
    return SheetData("Resources", ["resource", "period", *fields, *texts], blocks)
