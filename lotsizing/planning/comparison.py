"""What `compare` gives: a row for the base plan, and one for each scenario."""

from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP
from typing import Any, ClassVar, NamedTuple

from lotsizing.model.figures import column
from lotsizing.model.lists import RowList, dicts_of
from lotsizing.model.text import html_lines, html_table, listed, printable, text_table

_MOST_NAMED = 5


class Scenario(NamedTuple):
    """A plan beside the base plan. docs/what-if.md says what each figure holds."""

    scenario: str
    status: str
    cost: float
    difference: float
    least: float  # that the difference of the two optima can be
    most: float
    late: float
    stock_short: float
    overtime: float
    overload: float
    safety_stock_holding: float
    closing_stock: float
    orders_changed: int
    late_items: tuple[str, ...]
    remark: str | None  # the first limit that is broken or moved

    @property
    def notes(self) -> str | None:
        """Who is late, and the remark."""
        late = self.late_items and f"late: {listed(self.late_items, _MOST_NAMED)}"
        return "; ".join(filter(None, [late or None, self.remark])) or None


class Comparison(RowList[Scenario]):
    """A named tuple for each scenario, after one for the base plan."""

    _numbers: ClassVar = {k: x for k, x in Scenario.__annotations__.items() if x in (int, float)}
    _columns = ("scenario", "status", *_numbers, "notes")

    def to_dict(self) -> dict[str, Any]:
        """The comparison as `compare --json` prints it."""
        rows = zip(dicts_of(self), self, strict=True)
        return {"format": 3, "scenarios": [x | {"late_items": list(y.late_items)} for x, y in rows]}

    def __repr__(self) -> str:
        return "\n".join([text_table(*table_of(self), left=2), *map(printable, notes_on(self))])

    def _repr_html_(self) -> str:
        return html_table(*table_of(self)) + html_lines(notes_on(self))


def table_of(rows: Comparison) -> tuple[list[str], list[list[str]]]:
    """The header and rows for people. Columns that say nothing are left out."""

    def values(name: str) -> list[float]:
        return [getattr(row, name) for row in rows]

    def signed(name: str, rounding: str = ROUND_HALF_UP) -> list[str]:
        cells = zip(values(name), column(values(name), money=True, rounding=rounding), strict=True)
        return ["+" * (value > 0) + cell for value, cell in cells][1:]

    columns = {
        "scenario": [row.scenario for row in rows],
        "status": [row.status for row in rows],
        "cost": column(values("cost"), money=True),
        "difference": ["", *signed("difference")],
    }
    if values("least") != values("most"):
        ends = zip(signed("least", ROUND_FLOOR), signed("most", ROUND_CEILING), strict=True)
        columns["proven range"] = ["", *map(" to ".join, ends)]
    for name in ("late", "stock_short", "overtime", "overload"):
        if any(values(name)):
            columns[name.replace("_", " ")] = column(values(name))
    if _differ_in_holding(rows):
        columns["safety stock holding"] = column(values("safety_stock_holding"), money=True)
    columns["closing stock"] = column(values("closing_stock"))
    columns["orders changed"] = ["", *column(values("orders_changed"))[1:]]
    return list(columns), list(map(list, zip(*columns.values(), strict=True)))


def _differ_in_holding(rows: Comparison) -> bool:
    return len({row.safety_stock_holding for row in rows}) > 1


def notes_on(rows: Comparison) -> list[str]:
    """Who goes late and what is broken in each, and what the costs leave out."""
    notes = [f"{row.scenario}: {row.notes}." for row in rows if row.notes]
    if any(row.status in ("short", "infeasible") for row in rows):
        notes.append("What is short or overloaded has no cost, so such a plan can look cheap.")
    if _differ_in_holding(rows):
        notes.append("Holding the safety stock is not in the cost, so add it before you compare.")
    return notes
