"""Instances changed field by field."""

import lotsizing as ls

QUANTITIES = (
    "demand",
    "capacity",
    "safety_stock",
    "receipts",
    "max_stock",
    "initial_stock",
    "lot_multiple",
)
QUANTITIES += ("setup_time", "min_lot", "max_lot")


def changed(instance, change):
    """The instance with `change(field, value)` applied to the item and to each method."""

    def apply(data):
        return {
            field: [apply(m) for m in value] if field == "methods" else change(field, value)
            for field, value in data.items()
        }

    return ls.Instance(**apply(instance.to_dict()))


def scaled(instance, fields, factor):
    def scale(field, value):
        if field not in fields:
            return value
        return [x * factor for x in value] if isinstance(value, list) else value * factor

    return changed(instance, scale)
