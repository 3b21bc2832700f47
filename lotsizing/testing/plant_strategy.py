"""A Hypothesis strategy for small plants, with about as much time as their items need."""

import math
from collections.abc import Iterable
from functools import partial
from typing import Any

from hypothesis import strategies as st

from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import LINE_FIELDS
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant
from lotsizing.testing.bill_strategy import Lines, join, lines_for
from lotsizing.testing.strategies import ALL_FIELDS, FIELDS, field_names, in_time, instances

_OVERTIME_FIELDS = ("overtime_cost", "max_overtime")
_PLANT_FIELDS = (*_OVERTIME_FIELDS, *LINE_FIELDS)
# An item with these often has no plan even alone, and one such item decides the whole plant.
_HARD_LIMITS = ("capacity", "max_stock", "max_lot", "lead_time", "receipts")
_LEFT_OUT = (_HARD_LIMITS, _HARD_LIMITS, ("max_stock", "max_lot"), ())  # by each kind of item


def plants(
    *,
    fields: Iterable[str] = (*FIELDS, *_OVERTIME_FIELDS),
    without: Iterable[str] = (),
    max_items: int = 4,
    max_resources: int = 2,
    **options: Any,
) -> st.SearchStrategy[Plant]:
    """Plants whose items are drawn by `instances`, which takes the other `options`.

    `fields` and `without` also know a resource's overtime_cost and max_overtime. Every method
    names its resource. Only where "capacity" is among the fields may a method have none, and take
    its time from its item's own capacity.

    "components" and "operations" are drawn only if `fields` names them. Named alone, they come with
    every other field but fixed_lot. A plant with components may have no resources.
    """
    if max_items < 1 or max_resources < 1:
        raise InvalidInput("max_items and max_resources must be 1 or more")
    known = (*ALL_FIELDS, *_PLANT_FIELDS)
    wanted, unwanted = field_names(fields, known), field_names(without, known)
    if wanted and wanted <= {*LINE_FIELDS}:
        wanted |= {*ALL_FIELDS, *_OVERTIME_FIELDS} - {"fixed_lot"}
    items = partial(instances, fields=wanted.difference(_PLANT_FIELDS), **options)
    never = unwanted.difference(_PLANT_FIELDS)
    kinds = [items(without={*never, *limits}) for limits in _LEFT_OUT]
    return _plants(kinds, wanted - unwanted, max_items, max_resources, options)


@st.composite
def _plants(
    draw: st.DrawFn,
    kinds: list[st.SearchStrategy[Instance]],
    fields: set[str],
    max_items: int,
    max_resources: int,
    options: dict[str, Any],
) -> Plant:
    def one_of(*choices: Any) -> Any:
        return choices[draw(st.integers(0, len(choices) - 1))]

    count = draw(st.integers(int("components" not in fields), max_resources))
    names = [f"line {k + 1}" for k in range(count)]
    places = [*names, *names, *[None] * ("capacity" in fields or not names)]

    def item() -> tuple[Instance, Lines]:
        drawn = draw(one_of(*kinds))
        methods = [method.to_dict() | {"resource": one_of(*places)} for method in drawn.methods]
        lines = lines_for(drawn, one_of, fields, names, bool(options.get("whole_numbers")))
        return drawn.replace(methods=methods), lines

    # An item is one element of a list, so that shrinking can delete it whole.
    # Left to itself, such a short list would mostly have one.
    fewest = min(one_of(1, 2, 2, 2, 3), max_items)
    pairs = draw(st.lists(st.builds(item), min_size=fewest, max_size=max_items))
    items, lines = zip(*pairs, strict=True)
    horizon = items[0].n_periods
    data = [_over(horizon, x.to_dict()) | {"name": f"item {i}"} for i, x in enumerate(items, 1)]
    if names and not any(method.resource for each in items for method in each.methods):
        data[0].get("methods", data)[0]["resource"] = names[0]
    gross = join(data, lines, [each.demand.mean() for each in items])
    need = sum(
        (amount * each.series("unit_time").mean() + each.series("setup_time").mean())
        * max(1, *map(len, own.operations))
        for each, own, amount in zip(items, lines, gross, strict=True)
    )

    def series(size: float, *shares: float) -> list[float]:
        count = 1 if options.get("constant") else one_of(1, horizon)
        values = [one_of(*shares) * size for _ in range(count)] * (horizon // count)
        is_whole = size >= 1 or options.get("whole_numbers")
        return [math.ceil(x) if is_whole else float(f"{x:.1g}") for x in values]

    def resource(name: str) -> dict[str, Any]:
        if not ("overtime_cost" in fields and one_of(False, True, True)):
            return {"name": name, "capacity": series(need, 1.3, 1, 2, 0.7, 3, 0)}
        # Less regular time, or overtime would rarely be worth buying.
        capacity, rate = series(need, 0.5, 0.2, 1, 1.3, 0), series(1, 2, 9, 0)
        is_capped = "max_overtime" in fields and one_of(False, True)
        most = series(need, 0.3, 1, 0) if is_capped else None
        return {"name": name, "capacity": capacity, "overtime_cost": rate, "max_overtime": most}

    return Plant.from_dict({"items": data, "resources": list(map(resource, names))})


def _over(horizon: int, data: dict[str, Any]) -> dict[str, Any]:
    """An item's or a method's data, with each series repeated or cut to this many periods."""
    fitted = {key: (x * horizon)[:horizon] for key, x in data.items() if isinstance(x, list)}
    if "methods" in data:
        fitted["methods"] = [_over(horizon, method) for method in data["methods"]]
    return in_time(data | fitted)
