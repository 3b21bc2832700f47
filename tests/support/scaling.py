"""Instances changed field by field."""

import numpy as np

import lotsizing as ls
from lotsizing.model.fields import COST_FIELDS

QUANTITIES = (
    "demand",
    "capacity",
    "safety_stock",
    "receipts",
    "max_stock",
    "initial_stock",
    "lot_multiple",
)
QUANTITIES += ("setup_time", "min_lot", "max_lot", "initial_backlog", "ending_stock")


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


def in_other_units(instance, *, quantity=1, time=1, digits=17):
    """The same problem, with one unit or hour now counting as `quantity` or `time`.

    Each number is worked out in floats, and stored to `digits` digits as a spreadsheet would.
    """
    factors = dict.fromkeys(QUANTITIES, quantity) | dict.fromkeys(("capacity", "setup_time"), time)
    factors |= {field: 1 / quantity for field in COST_FIELDS if field != "setup_cost"}

    def stored(values, factor):
        return np.vectorize(lambda x: float(f"{x * factor:.{digits}g}"))(values).tolist()

    converted = changed(
        instance, lambda field, x: stored(x, factors[field]) if field in factors else x
    )
    methods = [
        method.to_dict() | {"unit_time": stored(method.unit_time, time / quantity)}
        for method in converted.methods
    ]
    return converted.replace(methods=methods)


def bill_in_other_units(plant, factors, digits=17):
    """The same plant, with a unit of each item now counting as its factor, stored to `digits`."""
    units = {item.name: factors[i % len(factors)] for i, item in enumerate(plant.items)}

    def stored(values, factor):
        return np.vectorize(lambda x: float(f"{x * factor:.{digits}g}"))(values).tolist()

    def method(given, unit):
        data = given.to_dict()
        parts = data.get("components", {}).items()
        data["components"] = {name: stored(x, units[name] / unit) for name, x in parts}
        for each in data.get("operations") or [data]:
            each["unit_time"] = stored(each.get("unit_time", 1), 1 / unit)
        return converted(data, unit)

    def converted(data, unit):
        ratios = {field: unit for field in QUANTITIES if field not in ("capacity", "setup_time")}
        ratios |= {field: 1 / unit for field in COST_FIELDS if field != "setup_cost"}
        return data | {key: stored(x, ratios[key]) for key, x in data.items() if key in ratios}

    def item(given, unit):
        methods = [method(each, unit) for each in given.methods]
        return ls.Instance.from_dict(converted(given.to_dict(), unit)).replace(methods=methods)

    return plant.replace(items=[item(each, units[each.name]) for each in plant.items])
