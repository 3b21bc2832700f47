"""Plans from files: our own plans and orders, edited or not, a table of lots, or a JSON list."""

import math
import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn, overload

import numpy as np

from lotsizing.io.files.cells import Row, is_blank, warn
from lotsizing.io.files.delimited import text_rows
from lotsizing.io.files.sources import Options, Source, opened
from lotsizing.io.json_items import json_values
from lotsizing.io.order_list import resources_by_item
from lotsizing.io.plan_rows import LotsOf, OrderRows, PeriodsAcross, is_due, order_rows
from lotsizing.io.plan_tables import LOAD_HEADER, LOAD_TITLE
from lotsizing.io.resaved import as_resaved
from lotsizing.io.tables.cells.grid import Grid, Indices
from lotsizing.io.tables.columns.labels import label_columns
from lotsizing.io.tables.locate.sheets import Finder
from lotsizing.io.tables.locate.table import NoTable, Table
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.periods.order import LabelFault, ordered
from lotsizing.io.tables.periods.timeline import Slots
from lotsizing.io.tables.schemas import PLAN
from lotsizing.io.tables.text.headings import Heading, Naming
from lotsizing.io.tables.text.numbers import NumberReader, decimal_mark, readings, two_readings
from lotsizing.model.audit import as_lots
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import Fault, InvalidInput, InvalidPlan
from lotsizing.model.fields import nearest_name
from lotsizing.model.formats import format_problem
from lotsizing.model.instance import Instance, resources_of
from lotsizing.model.plant import Plant
from lotsizing.model.text import counted, listed

# What `write` puts beside the lots. The audit works these out for itself.
_DERIVED = {"demand", "arrivals", "stock", "backlog", "safety_deficit"}
_DERIVED |= {"status", "total_cost", "message"}
_OF_A_PLANT = {"item_cost", "bound", "gap", *LOAD_HEADER}


class _PlanNaming(Naming):
    """Reads a plan's headings, among which a method's name stands for its lots."""

    def __init__(self, methods: Collection[str]) -> None:
        super().__init__(TableOptions(), PLAN)
        self.methods = {as_resaved(method) for method in methods}

    def method_of(self, heading: Heading) -> str | None:
        """The method whose lots stand under this heading."""
        if heading.word == "production":
            return as_resaved(heading.method or "production")
        name = as_resaved(heading.text)
        is_name = heading.text.casefold() not in _DERIVED and name in self.methods
        return name if is_name and not readings(heading.text) else None

    def is_mark(self, heading: Heading) -> bool:
        return self.method_of(heading) is not None


@overload
def read_plan(
    path: str | os.PathLike[str],
    instance: Instance,
    *,
    sheet: str | None = ...,
    decimal: str | None = ...,
    encoding: str | None = ...,
) -> Floats: ...
@overload
def read_plan(
    path: str | os.PathLike[str],
    instance: Plant,
    *,
    sheet: str | None = ...,
    decimal: str | None = ...,
    encoding: str | None = ...,
) -> dict[str, Floats]: ...
def read_plan(
    path: str | os.PathLike[str],
    instance: Instance | Plant,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Floats | dict[str, Floats]:
    """The J × T lots that a file gives for `instance`, ready for `audit`. Raises InvalidPlan.

    The file, or DataFrame, may be a list of orders. For a plant, they are each item's lots by name.
    """
    options = Options(sheet, decimal, encoding)
    if isinstance(instance, Plant):
        methods = {label for item in instance.items for label in item.method_labels}
        return PlanFile(path, methods, options).lots_for_plant(instance)
    return PlanFile(path, instance.method_labels, options).lots_for(instance)


class PlanFile:
    """The plans in one file, by item."""

    def __init__(
        self, path: str | os.PathLike[str], methods: Collection[str], options: Options
    ) -> None:
        with opened(path, options, InvalidPlan) as source:
            self.source = source.name
            # In a list of orders, an item with no row is one of which nothing is made.
            self._plans, self._is_order_list = (
                (_json_plans(source), False)
                if source.kind == "json"
                else _table_plans(source, methods)
            )
        self._catalogue: set[str | None] = set()
        self._resaved: dict[str, list[str | None]] = {}
        for name in self._plans:
            self._resaved.setdefault(as_resaved(name or ""), []).append(name)

    def lots_for(self, instance: Instance, *, is_alone: bool = True) -> Floats:
        """The plan under the instance's name or, for an instance on its own, the only plan."""
        names = self._names_for(instance)
        if self._is_order_list and is_alone and instance.name:
            self._warn_of_others(instance.name, names)
        is_unordered = not self._plans or (instance.name and None not in self._plans)
        if self._is_order_list and is_unordered and not names:
            return np.zeros((instance.n_methods, instance.n_periods))
        if not names and is_alone and len(self._plans) == 1:
            names = list(self._plans)
            if names[0] and instance.name:
                warn(
                    self.source,
                    f"the plan is for {names[0]!r}, and the instance is {instance.name!r}",
                )
        try:
            if len(names) != 1:
                wanted = (
                    f"the item {instance.name!r}" if instance.name else "an instance with no name"
                )
                raise InvalidInput(f"there is no plan for {wanted}")
            return self._plans[names[0]](instance, resources_of(instance), instance.period_labels)
        except InvalidInput as error:
            raise InvalidPlan(error.faults, self.source) from None

    def _warn_of_others(self, name: str, own: Sequence[str | None]) -> None:
        """A slip in a name would otherwise lose an order without a word."""
        if others := [repr(each) for each in self._plans if each and each not in own]:
            outcome = f"the item is {name!r}" + ("" if own else ", which has none")
            warn(self.source, f"skipped the orders for {listed(others, 3)}; {outcome}")

    def check_catalogue(self, names: Sequence[str | None]) -> None:
        """Refuse orders that would count for none of these items, or for two."""
        self._catalogue = set(names)
        if self._is_order_list:
            self._owners(names, "catalogue")

    def _owners(self, items: Sequence[str | None], whole: str) -> dict[str | None, int]:
        """The index of the item that each plan is for."""
        if list(self._plans) == [None]:
            if len(items) == 1:
                return {None: 0}
            forms = "a table needs a column 'item', and JSON a 'name' beside each 'production'"
            raise InvalidPlan(f"the plan names no items; {forms}", self.source)
        exact = set(items)
        owners: dict[str | None, int] = {}
        for k, item in enumerate(items):
            alike = self._resaved.get(as_resaved(item or ""), [])
            for name in alike:
                is_free = name == item or name not in exact
                if is_free and items[owners.setdefault(name, k)] != item:
                    both = f"{items[owners[name]]!r} or {item!r}"
                    raise InvalidPlan(f"the item {name!r} could be {both}", self.source)
        if strangers := [str(name) for name in self._plans if name not in owners]:
            nearest = nearest_name(strangers[0], map(str, exact))
            hint = f"; did you mean {nearest!r}?" if nearest else ""
            problem = f"the {whole} has no item {listed(list(map(repr, strangers)), 5)}{hint}"
            raise InvalidPlan(problem, self.source)
        firsts: dict[int, str | None] = {}
        for name, k in owners.items():
            if firsts.setdefault(k, name) != name:
                second = firsts[k] if name == items[k] else name
                problem = f"it has a second plan as {second!r}; spell the name alike"
                raise InvalidPlan(Fault(problem, owner=f"item {items[k]}"), self.source)
        return owners

    def lots_for_plant(self, plant: Plant) -> dict[str, Floats]:
        """Each item's lots. A plan for an unknown item is refused, since it would take time."""
        lots, faults, resources = {}, list[Fault](), resources_by_item(plant)
        labels = plant.period_labels
        for name, k in self._owners([item.name for item in plant.items], "plant").items():
            item = plant.items[k]
            try:
                lots[str(item.name)] = self._plans[name](item, resources[k], labels)
            except InvalidInput as error:
                faults += [replace(fault, owner=f"item {item.name}") for fault in error.faults]
        if faults:
            raise InvalidPlan(faults, self.source)
        unmade = [str(item.name) for item in plant.items if item.name not in lots]
        if unmade and not self._is_order_list:
            left_out = f"{counted(len(unmade), 'item')} ({listed(unmade, 3)})"
            warn(self.source, f"the plan leaves out {left_out}, of which nothing is made")
        return {
            str(item.name): lots.get(str(item.name), np.zeros((item.n_methods, item.n_periods)))
            for item in plant.items
        }

    def _names_for(self, instance: Instance) -> list[str | None]:
        if instance.name in self._plans:
            return [instance.name]
        alike = self._resaved.get(as_resaved(instance.name or ""), [])
        return [name for name in alike if name not in self._catalogue]


def _json_plans(source: Source) -> dict[str | None, LotsOf]:
    values = json_values(source)
    if len(values) == 1 and isinstance(values[0], dict) and "items" in values[0]:  # a plant's
        _check_result(values[0], "items")
        values = [values[0]["items"]]
    if (
        len(values) == 1
        and isinstance(values[0], list)
        and any(isinstance(v, dict) for v in values[0])
    ):
        values = values[0]
    plans: dict[str | None, LotsOf] = {}
    names = [str(x["name"]) if isinstance(x, dict) and x.get("name") else None for x in values]
    if names.count(None) > 1:  # they are called by their positions, as a catalogue's items are
        names = [name or str(number) for number, name in enumerate(names, 1)]
    for name, value in zip(names, values, strict=True):
        if name in plans:
            raise InvalidInput(f"there are two plans for {name or 'an item with no name'}")
        plans[name] = lambda instance, *_, value=value: _json_lots(instance, value)
    return plans


def _check_result(value: dict[str, Any], key: str) -> None:
    if problem := format_problem(value.get("format")):
        raise InvalidInput(Fault(problem, "format"))
    if value.get("status") and not value.get(key):
        raise InvalidInput(f"there is no plan in this result, whose status is {value['status']}")


def _json_lots(instance: Instance, value: Any) -> Floats:
    if isinstance(value, dict):
        _check_result(value, "plan")
    return as_lots(instance, value)


def _table_plans(source: Source, methods: Collection[str]) -> tuple[dict[str | None, LotsOf], bool]:
    """The plans by item, and whether the table is a list of orders."""
    naming = _PlanNaming(methods)
    names, method_of = naming.methods, naming.method_of
    try:
        table = Finder(source).find(naming, [LOAD_TITLE.lower()])
    except NoTable:
        if lots := source.kind == "table" and _bare_lots(source, naming):
            return {None: lambda instance, *_: as_lots(instance, lots)}, False
        raise
    item, period = label_columns(table, "item"), label_columns(table, "period")
    # In a plant's file, "overtime" is a resource's, even if a method is called that too.
    titles = {heading.text.casefold() for heading in table.headings}
    derived = _OF_A_PLANT if "item_cost" in titles or {*LOAD_HEADER} <= titles else set()
    lot_columns = [k for k, heading in enumerate(table.headings) if method_of(heading)]
    with table.origin.named_in_faults():
        rows: OrderRows | PeriodsAcross | None = None
        if lot_columns and not derived:
            rows = order_rows(table, lot_columns, has_methods=names != {"production"})
        elif item and not period and not lot_columns:
            rows = PeriodsAcross(table)
    if rows:
        for index, heading in enumerate(table.headings):
            if index not in rows.taken and heading.text:
                table.origin.warn(f"skipped the column {heading.text[:40]!r}")
        return rows.plans(), isinstance(rows, OrderRows) and rows.is_order_list
    columns: dict[str, int] = {}
    for index, heading in enumerate(table.headings):
        if heading.text.casefold() in derived:
            continue
        if method := method_of(heading):
            if columns.setdefault(method, index) != index:
                raise InvalidInput(table.heading_fault(index, "the heading is repeated"))
        elif (
            index not in (*item, *period)
            and heading.text
            and heading.text.casefold() not in _DERIVED
        ):
            table.origin.warn(f"skipped the column {heading.text[:40]!r}")
    if not columns:
        raise InvalidInput(
            "no column is headed 'production' or by a method's name; a plan has a row for each "
            "item and period"
        )
    indices = list(columns.values())
    if derived and item:
        table = _without_loads(table, [*item, *indices])
    grid = Grid(table, key=item, period=period, numeric=indices, dash_is_zero=indices)
    grid.require_data()
    return {
        name: partial(_table_lots, grid, columns, records) for name, records in grid.groups()
    }, False


def _without_loads(table: Table, needed: Sequence[int]) -> Table:
    """The table without its resources' rows, which have neither an item nor lots."""

    def is_lot(row: Row) -> bool:
        return not all(is_blank(row[1][k]) for k in needed if k < len(row[1]))

    return replace(
        table, sample=list(filter(is_lot, table.sample)), rest=filter(is_lot, table.rest)
    )


def _bare_lots(source: Source, naming: Naming) -> list[float]:
    """One row or one column of plain numbers, with no heading."""
    source.stream.seek(0)
    numbered, has_commas = text_rows(source.stream, naming.is_known)
    rows = [cells for _, cells in numbered if not all(map(is_blank, cells))]
    cells = [cell for row in rows for cell in row]
    if (len(rows) > 1 and len(cells) > len(rows)) or not all(map(readings, cells)):
        return []
    numbers = NumberReader(decimal_mark(source.options.decimal), has_comma_delimiter=has_commas)
    lots = []
    for cell, value in zip(cells, numbers.cells(cells), strict=True):
        is_open = value == math.inf and len(readings(cell)) == 2
        if (lot := numbers.settled(cell) if is_open else value) is None:
            raise InvalidInput(two_readings(Fault(""), cell))
        lots.append(lot)
    return lots


def _table_lots(
    grid: Grid, columns: dict[str, int], records: Indices, instance: Instance, *_: object
) -> Floats:
    with grid.table.origin.named_in_faults():
        return _lots(instance, grid, columns, records)


def _lots(instance: Instance, grid: Grid, columns: dict[str, int], records: Indices) -> Floats:
    wanted = [as_resaved(label) for label in instance.method_labels]
    if len(wanted) == 1 and wanted[0] not in columns:
        wanted = ["production"]
    faults = list(grid.row_faults(records))
    if instance.lead_times.any() and grid.period and is_due(grid.table, grid.period[0]):
        problem = "lots stand at their start; list them under 'arrival' and 'quantity' instead"
        faults.append(grid.table.heading_fault(grid.period[0], problem))
    for method, index in columns.items():
        faults += grid.number_faults(index, records)
        if method not in wanted and np.nansum(np.abs(grid.numbers[index][records])):
            known = ", ".join(instance.method_labels)
            faults.append(
                grid.table.heading_fault(index, f"the instance has no such method; it has {known}")
            )
    if faults:
        raise InvalidInput(faults)
    for label, method in zip(instance.method_labels, wanted, strict=True):
        if method not in columns:
            raise InvalidInput(f"no column is headed '{label}:production'")
    periods = _periods_of(instance, grid, records)
    lots = np.zeros((instance.n_methods, instance.n_periods))
    lots[:, periods] = [np.nan_to_num(grid.numbers[columns[method]][records]) for method in wanted]
    return as_lots(instance, lots)


def _periods_of(instance: Instance, grid: Grid, records: Indices) -> list[int]:
    """The index of each record's period: by its label, or by its order if no label is known."""
    if not grid.period:
        if len(records) != instance.n_periods:
            raise InvalidInput(
                f"the plan has {counted(len(records), 'period')}, not {instance.n_periods}"
            )
        return list(range(len(records)))
    labels = grid.texts(grid.period[0], records)
    if labels == [""]:
        raise InvalidInput(f"the file has no plan for {instance.name or 'the item'}")
    if labels == list(instance.period_labels):
        return list(range(len(records)))

    def refuse(k: int, problem: str) -> NoReturn:
        raise InvalidInput(grid.fault(records[k], grid.period[0], problem))

    def check_once(positions: Sequence[int]) -> None:
        if (k := Slots(labels, np.array(positions)).repeated) is not None:
            refuse(k, f"the period {labels[k]} is repeated")

    known = {as_resaved(label): t for t, label in enumerate(instance.period_labels)}
    known |= {label: t for t, label in enumerate(instance.period_labels)}
    found = [known.get(label, known.get(as_resaved(label), -1)) for label in labels]
    if -1 not in found:
        check_once(found)
        if missing := instance.n_periods - len(found):
            gap = f"the plan leaves out {counted(missing, 'period')}, in which nothing is made"
            others = "; other rows name other items" if len(records) < len(grid.lines) else ""
            grid.table.origin.warn(gap + others)
        return found
    if max(found) >= 0 or len(records) != instance.n_periods:
        refuse(found.index(-1), f"the instance has no period {labels[found.index(-1)]!r}")
    check_once(np.unique(labels, return_inverse=True)[1].tolist())
    try:
        positions = ordered(labels)[0].tolist()
    except LabelFault as fault:
        refuse(fault.index, fault.problem)
    check_once(positions)
    grid.table.origin.warn(
        "the plan's periods have other labels than the instance's, and are matched in order"
    )
    return positions
