"""The fields of an instance, their defaults, and the stated limits on size."""

import math
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

FORMAT = 1

MAX_PERIODS = 100_000
MAX_METHODS = 100
MAX_LOTS = 1_000_000  # periods × methods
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
ITEM_SINGLES = ("initial_stock", "lot_multiple", "serve_demand_first", "name", "description")

INSTANCE_KEYS = (*ITEM_SERIES, *METHOD_SERIES, *ITEM_SINGLES, "methods", "periods", "format")
METHOD_KEYS = (*METHOD_SERIES, "name")
COST_FIELDS = tuple(field for field in (*ITEM_SERIES, *METHOD_SERIES) if field.endswith("_cost"))


def nearest_name(word: str, names: Iterable[str], *, cutoff: float = 0.6) -> str | None:
    """The name that `word` is most likely a misspelling of."""
    matches = get_close_matches(word[:100].lower(), list(names), n=1, cutoff=cutoff)
    return matches[0] if matches else None


def suggestion(word: str, names: Sequence[str]) -> str:
    """What to tell someone who typed `word`: the nearest name, or else all of them."""
    nearest = nearest_name(word, names)
    return f"did you mean {nearest}?" if nearest else f"choose from {', '.join(names)}"
