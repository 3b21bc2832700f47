"""What `compare` gives: a row for the base plan, and one for each scenario."""

from typing import Any, ClassVar, NamedTuple

from lotsizing.model.lists import RowList, dicts_of
from lotsizing.model.text import html_lines, html_table, listed, printable, show, text_table

_MOST_NAMED = 5


class Scenario(NamedTuple):
    """A plan beside the base plan. The best plans of both differ by from `least` to `most`."""

    scenario: str
    status: str  # a result's; for a given plan, "given" or, if it breaks a limit, "infeasible"
    cost: float
    difference: float
    least: float
    most: float
    late: float  # units × the periods for which they wait
    overtime: float
    overload: float  # time beyond all capacity and overtime, which has no cost
    closing_stock: float
    orders_changed: int
    late_items: tuple[str, ...]
    remark: str | None  # the first limit that a given plan breaks


class Comparison(RowList[Scenario]):
    """A named tuple for each scenario, after one for the base plan."""

    _columns = Scenario._fields[:-2]
    _numbers: ClassVar = dict.fromkeys(_columns[2:], float) | {"orders_changed": int}

    def to_dict(self) -> dict[str, Any]:
        """The comparison as `compare --json` prints it."""
        rows = zip(dicts_of(self), self, strict=True)
        extras = [x | {"late_items": list(y.late_items), "remark": y.remark} for x, y in rows]
        return {"format": 3, "scenarios": extras}

    def __repr__(self) -> str:
        return "\n".join([text_table(*table_of(self), left=2), *map(printable, notes_on(self))])

    def _repr_html_(self) -> str:
        return html_table(*table_of(self)) + html_lines(notes_on(self))


def table_of(rows: Comparison) -> tuple[list[str], list[list[str]]]:
    """The header and rows for people. A range is shown only where it says more."""

    def signed(value: float) -> str:
        return "+" * (value > 0) + show(value, 7)

    def spread(row: Scenario) -> str:
        return "exact" if row.least == row.most else f"{signed(row.least)} to {signed(row.most)}"

    columns = {
        "scenario": [row.scenario for row in rows],
        "status": [row.status for row in rows],
        "cost": [show(row.cost, 7) for row in rows],
        "difference": ["", *(signed(row.difference) for row in rows[1:])],
    }
    if any(row.least != row.most for row in rows[1:]):
        columns["proven range"] = ["", *map(spread, rows[1:])]
    for name in ("late", "overtime", "overload", "closing_stock"):
        if name == "closing_stock" or any(getattr(row, name) for row in rows):
            columns[name.replace("_", " ")] = [show(getattr(row, name), 7) for row in rows]
    columns["orders changed"] = ["", *(f"{row.orders_changed:,}" for row in rows[1:])]
    return list(columns), list(map(list, zip(*columns.values(), strict=True)))


def notes_on(rows: Comparison) -> list[str]:
    """Who goes late and what is broken in each, and what that means for the costs."""
    notes = []
    for row in rows:
        if row.late_items:
            notes.append(f"{row.scenario}: late are {listed(row.late_items, _MOST_NAMED)}.")
        if row.remark:
            notes.append(f"{row.scenario}: {row.remark}.")
    if any(row.status in ("short", "infeasible") for row in rows):
        notes.append("What is short or overloaded has no cost, so such a plan can look cheap.")
    return notes
