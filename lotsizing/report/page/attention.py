"""What the reader of a plan should look at first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lotsizing.io.receipt_list import in_order
from lotsizing.model.decimals import Floats
from lotsizing.model.figures import amount, quantity
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.text import counted, listed
from lotsizing.report.page.digest import FLAGS, LATE, LOW, NO_PLAN, UNPROVEN, Digest, Entry

_MOST_LINES = 100
_TITLES = {
    NO_PLAN: "No plan",
    LATE: "Late demand",
    LOW: "Stock under its safety level",
    UNPROVEN: "Not proven to be the cheapest",
}


@dataclass(frozen=True)
class Line:
    """A remark, on the item or the resource that has the id `target`."""

    text: str
    subject: str = ""
    target: str = ""


@dataclass(frozen=True)
class Concern:
    """Remarks of one kind. `count` includes those for which there is no room."""

    title: str
    tone: str
    count: int
    noun: str
    lines: Sequence[Line]


def concerns(digest: Digest, entries: Sequence[Entry], notes: Sequence[str]) -> Iterator[Concern]:
    """Each kind of which there is any, the gravest first."""
    targets = {entry.name: f"item-{entry.number}" for entry in entries if digest.n_items > 1}

    def of_rows(title: str, tone: str, noun: str, rows: Sequence[Any]) -> list[Concern]:
        lines = [
            Line(str(row._replace(item=None)), row.item, targets[row.item])
            if row.item in targets
            else Line(str(row))
            for row in rows[:_MOST_LINES]
        ]
        return [Concern(title, tone, len(rows), noun, lines)] * bool(rows)

    yield from of_rows("Cannot be had in time", "bad", "shortage", digest.shortages)
    for flag in FLAGS:
        if count := digest.flags[flag]:
            flagged = [entry for entry in entries if flag in entry.flags]
            flagged.sort(key=lambda entry: -_shortfall(entry, flag).sum())
            lines = [
                Line(_remark(digest, each, flag), each.name, f"item-{each.number}")
                if digest.n_items > 1
                else Line(_remark(digest, each, flag))
                for each in flagged[:_MOST_LINES]
            ]
            yield Concern(_TITLES[flag], "bad" if flag == NO_PLAN else "warn", count, "item", lines)
    if digest.plant and (lines := list(_overtime(digest.plant))):
        yield Concern("Overtime", "warn", len(lines), "resource", lines[:_MOST_LINES])
    yield from of_rows("Receipts to move or cancel", "warn", "receipt", in_order(digest.messages))
    yield from of_rows("Changed since the previous run", "info", "order", digest.changes or ())
    if notes:
        lines = [Line(note) for note in notes[:_MOST_LINES]]
        yield Concern("Assumed in reading the data", "info", len(notes), "note", lines)


def _when(values: Floats, labels: Sequence[str]) -> str:
    periods = [labels[t] for t in np.flatnonzero(values).tolist()]
    if len(periods) <= 3:
        noun = "period " if len(periods) == 1 else "periods "
        return f"in {noun * periods[0].isdecimal()}{listed(periods)}"
    return f"in {counted(len(periods), 'period')} from {periods[0]} to {periods[-1]}"


def _shortfall(entry: Entry, flag: str) -> Floats:
    if entry.plan is None or flag not in (LATE, LOW):
        return np.zeros(0)
    return entry.plan.backlog if flag == LATE else entry.plan.safety_deficit


def _remark(digest: Digest, entry: Entry, flag: str) -> str:
    if flag not in (LATE, LOW) or entry.plan is None:
        return entry.message or "a cheaper plan may exist"
    labels = (digest.plant.plant if digest.plant else entry.plan.instance).period_labels
    values = _shortfall(entry, flag)
    most = "up to " * bool(np.count_nonzero(values) > 1) + quantity(values.max())
    return f"{most} {'late' if flag == LATE else 'short'} {_when(values, labels)}"


def _overtime(result: PlantResult) -> Iterator[Line]:
    """The dearest first."""
    costs = {
        k: float((load.overtime * result.plant.resources[k].overtime_cost).sum())
        for k, load in enumerate(result.resources)
        if load.overtime.any()
    }
    for k in sorted(costs, key=costs.__getitem__, reverse=True):
        load = result.resources[k]
        when = _when(load.overtime, result.plant.period_labels)
        text = f"{quantity(load.overtime.sum())} {when}, at a cost of {amount(costs[k])}"
        yield Line(text, load.name, f"resource-{k}")
