"""Instances and plants as the tables that they are read from."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from lotsizing.io.files.sheets import Columns, SheetData
from lotsizing.io.tables.names import NOT_SET, POSITION
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.periods.labels import is_past_due
from lotsizing.io.tables.periods.order import LabelFault, ordered
from lotsizing.io.tables.schemas import DEMAND
from lotsizing.io.tables.table_fields import TIMES
from lotsizing.io.tables.text.headings import is_total, may_be_total
from lotsizing.io.tables.text.naming import Naming
from lotsizing.model.fields import (
    ABSENT,
    INSTANCE_FIELDS,
    ITEM_SERIES,
    ITEM_SINGLES,
    METHOD_SERIES,
    METHOD_SINGLES,
    RESOURCE_SERIES,
    TEXT_FIELDS,
)
from lotsizing.model.instance import Instance, components_of, operations_of, receipt_lines
from lotsizing.model.plant import Plant
from lotsizing.model.validation import CleanOperation


def _columns(instance: Instance) -> dict[str, Any]:
    """The columns of the fields that an instance states. A single value stands in the first row."""
    data = instance.to_dict()
    columns: dict[str, Any] = {x: instance.series(x) for x in ITEM_SERIES if x in data}
    for j, method in enumerate(data.get("methods", [data])):
        prefix = f"{instance.method_labels[j]}:" if "methods" in data else ""
        stated = [field for field in METHOD_SERIES if field in method]
        if prefix and not stated:  # a method with no column would be lost
            stated = ["unit_cost"]
        columns |= {prefix + field: instance.series(field)[j] for field in stated}
        if "fixed_lot" in stated:
            lots = instance.series("fixed_lot")[j].tolist()
            columns[f"{prefix}fixed_lot"] = ["" if lot == ABSENT else lot for lot in lots]
        columns |= {prefix + key: [method[key]] for key in METHOD_SINGLES if key in method}
    singles = [field for field in ITEM_SINGLES if field in data and field != "name"]
    return columns | {field: ["true" if data[field] is True else data[field]] for field in singles}


def _headings(samples: Collection[Instance]) -> list[str]:
    """Each method's columns stand together, since they give the order of an item's methods."""
    groups: dict[str, list[str]] = {}
    for heading in {heading: None for sample in samples for heading in _columns(sample)}:
        method, colon, _ = heading.rpartition(":")
        groups.setdefault(method + colon or heading, []).append(heading)
    if len(set(map(_has_named_methods, samples))) > 1 and not groups.keys() & METHOD_SERIES:
        groups["unit_cost"] = ["unit_cost"]  # or a plain item would get another's method
    return [heading for group in groups.values() for heading in group]


def _unstated(heading: str, instance: Instance) -> Sequence[Any]:
    """The cells of a field that only other items state. Blanks would be taken for an oversight."""
    field = INSTANCE_FIELDS.get(heading)
    if field is None or heading in TEXT_FIELDS:
        return ()
    is_elsewhere = field.owner == "method" and _has_named_methods(instance)
    is_elsewhere |= heading in TIMES and any(operations_of(instance))
    if field.default in (None, ABSENT) or is_elsewhere:
        return [NOT_SET]
    return [field.default] * (instance.n_periods if field.kind == "series" else 1)


def _need_positions(timelines: Collection[tuple[str, ...]]) -> bool:
    """Whether the labels alone might be read as other periods than these, or with a warning."""
    if len(timelines) != 1:
        return bool(timelines)
    (labels,) = timelines
    try:
        positions, remark = ordered(labels)
    except LabelFault:
        return True
    naming = Naming(TableOptions(), DEMAND)
    is_in_order = np.array_equal(positions, np.arange(len(labels)))
    return (
        bool(remark)
        or not is_in_order
        or any(is_past_due(x, naming) or is_total(x) for x in labels)
    )


def items_sheet(
    instances: Iterable[Instance], samples: Collection[Instance], *, is_catalogue: bool
) -> SheetData:
    """A row for each item and period. Between them, `samples` have every field and timeline."""
    fields = _headings(samples)
    has_positions = _need_positions({sample.period_labels for sample in samples})
    has_positions |= any(may_be_total(sample.name or "") for sample in samples)

    def blocks() -> Iterator[Columns]:
        for number, instance in enumerate(instances, 1):
            columns, count = _columns(instance), instance.n_periods
            yield [
                [instance.name or str(number)] * count if is_catalogue else [instance.name or ""],
                instance.period_labels,
                *[range(1, count + 1)] * has_positions,
                *(
                    columns[field] if field in columns else _unstated(field, instance)
                    for field in fields
                ),
            ]

    labels = ["item" if is_catalogue else "name", "period", *[POSITION] * has_positions]
    return SheetData("Data", [*labels, *fields], blocks())


def _has_named_methods(instance: Instance) -> bool:
    return instance.n_methods > 1 or instance.methods[0].name is not None


def plant_data_sheets(plant: Plant) -> Iterator[SheetData]:
    """The items, and those of the resources, the bill and the routings that the plant has."""
    yield items_sheet(plant.items, plant.items, is_catalogue=True)
    texts = {f"plant {x}": text for x in ("name", "description") if (text := getattr(plant, x))}
    if plant.resources:
        yield _resources_sheet(plant, texts)
    if not plant.resources or any(any(components_of(item)) for item in plant.items):
        yield _bill_sheet(plant, {} if plant.resources else texts)  # which makes the items a plant
    if any(any(operations_of(item)) for item in plant.items):
        yield _routings_sheet(plant)
    if any(item.receipt_orders for item in plant.items):
        rows = (
            [item.name, plant.period_labels[t], quantity, order or ""]
            for item in plant.items
            for t, order, quantity in receipt_lines(item)
        )
        yield _rows_sheet("Receipts", ["item", "period", "receipts", "order"], rows)


def _method_names(item: Instance) -> Sequence[str]:
    return item.method_labels if _has_named_methods(item) else [""]


def _rows_sheet(title: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> SheetData:
    return SheetData(title, header, ([[cell] for cell in row] for row in rows))


def _bill_sheet(plant: Plant, texts: dict[str, str]) -> SheetData:
    """A row for each line, with the plant's own texts in the first."""
    lines = (
        [item.name, method, *line]
        for item in plant.items
        for method, its in zip(_method_names(item), components_of(item), strict=True)
        for line in its
    )
    first = [*next(lines, [""] * 4), *texts.values()]
    header = ["parent", "method", "component", "quantity", *texts]
    return _rows_sheet("BOM", header, chain([first], lines))


def _routings_sheet(plant: Plant) -> SheetData:
    """A row for each operation, or for each of its periods if its times vary."""
    steps = [
        (item.name, method, number, step)
        for item in plant.items
        for method, its in zip(_method_names(item), operations_of(item), strict=True)
        for number, step in enumerate(its, 1)
    ]

    def varies(step: CleanOperation) -> bool:
        return isinstance(step.unit_time, tuple) or isinstance(step.setup_time, tuple)

    def rows() -> Iterator[list[Any]]:
        for *names, step in steps:
            labels = plant.period_labels if varies(step) else [""]
            times = (
                np.broadcast_to(x, len(labels)).tolist() for x in (step.unit_time, step.setup_time)
            )
            for *pair, label in zip(*times, labels, strict=True):
                yield [*names, step.resource, *pair, step.offset, label]

    header = ["item", "method", "operation", "resource", "unit_time", "setup_time", "offset"]
    header += ["operation_period"] * any(varies(step) for *_, step in steps)
    return _rows_sheet("Routings", header, rows())


def _resources_sheet(plant: Plant, texts: dict[str, str]) -> SheetData:
    """A row for each resource and period, with the plant's own texts in the first."""
    labels, resources = plant.period_labels, plant.resources
    fields = [x for x in RESOURCE_SERIES if any(getattr(r, x) is not None for r in resources)]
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
