"""The fields of an instance, their defaults, and the stated limits on size."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import takewhile
from operator import eq

from lotsizing.model.text import listed

MAX_PERIODS = 100_000
MAX_METHODS = 100
MAX_LOTS = 1_000_000  # periods × methods
MAX_PLANT_LOTS = 5_000_000  # periods × the methods of all items
MAX_PLANT_LIMITS = 20_000  # periods × resources
MAX_NUMBER = 1e100  # keeps every product of a rate and a quantity finite

# Infinity stands for an absent field: a limit that never binds, or a price nobody can pay.
ITEM_SERIES = {
    "demand": 0.0,
    "capacity": math.inf,
    "holding_cost": 0.0,
    "backlog_cost": math.inf,
    "safety_stock": 0.0,
    "safety_deficit_cost": math.inf,
    "receipts": 0.0,
    "max_stock": math.inf,
}
METHOD_SERIES = {
    "unit_cost": 0.0,
    "setup_cost": 0.0,
    "setup_time": 0.0,
    "unit_time": 1.0,
    "min_lot": 0.0,
    "max_lot": math.inf,
}
RESOURCE_SERIES = {"capacity": math.inf, "overtime_cost": math.inf, "max_overtime": math.inf}
ITEM_TEXTS = ("serve_demand_first", "name", "description")
TEXT_FIELDS = (*ITEM_TEXTS, "resource")
STOCK_FIELDS = ("initial_stock", "initial_backlog", "ending_stock")
ITEM_SINGLES = (*STOCK_FIELDS, "lot_multiple", "backlog_periods", *ITEM_TEXTS)
# Whole numbers of periods. Each one's default is also its least value.
DURATIONS = {"lead_time": 0, "backlog_periods": 1}
TIMING_FIELDS = ("lead_time", "backlog_periods", "initial_backlog", "ending_stock")

ITEM_KEYS = (*ITEM_SERIES, *ITEM_SINGLES)
METHOD_FIELDS = (*METHOD_SERIES, "lead_time", "resource")
INSTANCE_KEYS = (*ITEM_KEYS, *METHOD_FIELDS, "methods", "periods", "format")
METHOD_KEYS = (*METHOD_FIELDS, "name")
COST_FIELDS = tuple(field for field in (*ITEM_SERIES, *METHOD_SERIES) if field.endswith("_cost"))
LIMIT_FIELDS = ("capacity", "safety_stock", "max_stock", "min_lot", "max_lot", "lot_multiple")


def _slips(typed: str, name: str) -> int:
    """0 for the same text, 1 for a letter added, lost, changed or swapped, and otherwise 2."""
    start = len(list(takewhile(bool, map(eq, typed, name))))
    a, b = typed[start:], name[start:]
    is_one = a[1:] in (b, b[1:]) or a == b[1:] or a == b[1::-1] + b[2:]
    return 0 if a == b else 1 if is_one else 2


def nearest_name(word: str, names: Iterable[str]) -> str | None:
    """The name that `word` is a misspelling of.

    Each of its words may have one slip. Mere likeness would take min_stock for max_stock.
    """
    typed = re.findall(r"[^\W_]+", word[:100].lower())

    def slips(name: str) -> float:
        parts = re.findall(r"[^\W_]+", name.lower())
        if (whole := _slips("".join(typed), "".join(parts))) < 2:
            return whole
        is_alike = len(typed) == len(parts) and max(map(_slips, typed, parts)) < 2
        return 2 if is_alike else math.inf

    nearest = min(names, key=slips, default=None)
    return nearest if nearest and slips(nearest) < math.inf else None


def suggestion(word: str, names: Sequence[str], most: int | None = None) -> str:
    """What to tell someone who typed `word`: the nearest name, or else all, or the first `most`."""
    nearest = nearest_name(word, names)
    choices = listed(names, most) if most and len(names) > most else ", ".join(names)
    return f"did you mean {nearest}?" if nearest else f"choose from {choices}"
