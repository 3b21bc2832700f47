"""What the reader of a plan should look at first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lotsizing.io.receipt_list import in_order
from lotsizing.model.decimals import Floats
from lotsizing.model.figures import amount, quantity
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.model.text import counted
from lotsizing.report.page.digest import LATE, LOW, NO_PLAN, PAST_DUE, UNPROVEN, Digest, Entry
from lotsizing.report.page.periods import in_periods

_MOST_LINES = 5_000
_FEW = 3  # periods, which a summary names
_TITLES = {
    NO_PLAN: "No plan",
    LATE: "Late demand",
    PAST_DUE: "Past due at the start",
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
    for flag, title in _TITLES.items():
        if count := digest.flags[flag]:
            flagged = [entry for entry in entries if flag in entry.flags]
            flagged.sort(key=lambda entry: -_shortfall(entry, flag).sum())
            lines = [
                Line(_remark(digest, each, flag), each.name, f"item-{each.number}")
                if digest.n_items > 1
                else Line(_remark(digest, each, flag))
                for each in flagged[:_MOST_LINES]
            ]
            yield Concern(title, "bad" if flag == NO_PLAN else "warn", count, "item", lines)
    if digest.plant and (lines := list(_overtime(digest.plant))):
        yield Concern("Overtime", "warn", len(lines), "resource", lines[:_MOST_LINES])
    yield from of_rows("Receipts to move or cancel", "warn", "receipt", in_order(digest.messages))
    yield from of_rows("Changed since the previous run", "info", "order", digest.changes or ())
    if notes:
        lines = [Line(note) for note in notes[:_MOST_LINES]]
        yield Concern("Assumed in reading the data", "info", len(notes), "note", lines)


def _shortfall(entry: Entry, flag: str) -> Floats:
    """By period, what the flag is about."""
    if (plan := entry.plan) is None or flag == UNPROVEN:
        return np.zeros(0)
    if flag == PAST_DUE:
        return np.array([plan.instance.initial_backlog])
    return plan.backlog if flag == LATE else plan.safety_deficit


def _remark(digest: Digest, entry: Entry, flag: str) -> str:
    if entry.plan is None or flag == UNPROVEN:
        return entry.message or "a cheaper plan may exist"
    item, values = entry.plan.instance, _shortfall(entry, flag)
    labels = (digest.plant.plant if digest.plant else item).period_labels
    most = "up to " * bool(np.count_nonzero(values) > 1) + quantity(values.max())
    if flag != PAST_DUE:
        return f"{most} {'late' if flag == LATE else 'short'} {in_periods(values, labels)}"
    # The oldest demand is met first, so it is met once no more is late than has come due since.
    is_met = entry.plan.backlog <= item.demand.cumsum() * (1 + RELATIVE_TOLERANCE)
    if not is_met.any():
        return f"{most}, not met by the last period"
    return f"{most}, met {in_periods(is_met & (is_met.cumsum() == 1), labels)}"


def overloads(digest: Digest) -> Iterator[str]:
    """What lot-for-lot asks of each resource beyond its limit, the most first."""
    labels = digest.plant.plant.period_labels if digest.plant else ()
    times: dict[str | None, Floats] = defaultdict(lambda: np.zeros(len(labels)))
    for each in digest.overloads:
        times[each.resource][each.period - 1] = each.amount
    for name, time in sorted(times.items(), key=lambda pair: -pair[1].sum()):
        count = int(np.count_nonzero(time))
        when = in_periods(time, labels) if count <= _FEW else f"over {counted(count, 'period')}"
        yield f"{name} by {quantity(time.sum())} {when}"


def _overtime(result: PlantResult) -> Iterator[Line]:
    """The dearest first."""
    costs = {
        k: float((load.overtime * result.plant.resources[k].overtime_cost).sum())
        for k, load in enumerate(result.resources)
        if load.overtime.any()
    }
    for k in sorted(costs, key=costs.__getitem__, reverse=True):
        load = result.resources[k]
        when = in_periods(load.overtime, result.plant.period_labels)
        text = f"{quantity(load.overtime.sum())} {when}, at a cost of {amount(costs[k])}"
        yield Line(text, load.name, f"resource-{k}")
