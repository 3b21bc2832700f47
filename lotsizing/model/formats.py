"""The format of a document is the oldest that can say what it says, so older releases read it."""

import reprlib
from collections.abc import Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

from lotsizing.model.fields import INSTANCE_FIELDS, LINE_FIELDS, LINES_FORMAT, RESOURCE_FIELDS

# The first format that has each key. An item has a `capacity` too, which is the older.
_SINCE = {name: field.format for name, field in (RESOURCE_FIELDS | INSTANCE_FIELDS).items()}
_SINCE |= {"arrivals": 2, "resources": 2} | dict.fromkeys((*LINE_FIELDS, "drawn"), LINES_FORMAT)
_SINCE |= {"shortages": 3, "changes": 3, "receipt_orders": 3}
LATEST_FORMAT = max(_SINCE.values())


def format_of(document: Mapping[str, Any]) -> int:
    """The oldest format that has all that is in the document, and in any object within it."""
    needed = 1
    for key, value in document.items():
        values = value if isinstance(value, list) else [value]
        needed = max(needed, 2 if key == "unit_time" and 0 in values else _SINCE.get(key, 1))
        if key == "format":  # of a document within this one
            needed = max(needed, value)
        if key == "resources" and not values and document.get("items"):
            needed = max(needed, LINES_FORMAT)
        if values and isinstance(values[0], dict):
            needed = max(needed, *map(format_of, values))
        if needed == LATEST_FORMAT:
            break
    return needed


def stamped(document: dict[str, Any]) -> dict[str, Any]:
    """The document, with its format as the first key."""
    return {"format": format_of(document), **document}


def format_problem(stated: Any) -> str | None:
    """Why a document that states this format cannot be read, or None if it can."""
    is_number = isinstance(stated, Real | Decimal) and not isinstance(stated, bool)
    if stated is None or (is_number and stated in range(1, LATEST_FORMAT + 1)):
        return None
    known = f"this release reads formats 1 to {LATEST_FORMAT}, not {reprlib.repr(stated)}"
    if is_number and stated == stated and stated > LATEST_FORMAT:
        return f"{known}; upgrade to a newer lotsizing"
    return f"{known}; give one of those numbers, or leave it out"
