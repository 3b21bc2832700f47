"""Results as the tables that a plan file holds."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from lotsizing.io.files.sheets import Columns, SheetData
from lotsizing.model.instance import Instance
from lotsizing.model.plan import Plan
from lotsizing.model.plant import bill_of
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.result import Result

LOAD_TITLE = "Load"
LOAD_HEADER = ("resource", "period", "capacity", "used", "overtime", "price")
# With a bill, what else moves the stock. They stand after the demand.
BILL_HEADER = ("drawn", "gross_requirement", "receipts")


def _header(methods: Sequence[str], has_lead_times: bool) -> list[str]:
    lots = [label if label == "production" else f"{label}:production" for label in methods]
    arrivals = ["arrivals"] * has_lead_times
    return ["period", "demand", *lots, *arrivals, "stock", "backlog", "safety_deficit"]


def _columns(plan: Plan | None, methods: Sequence[str], has_lead_times: bool) -> list[Any]:
    if plan is None:
        return [()] * len(_header(methods, has_lead_times))
    lots = dict(zip(plan.instance.method_labels, plan.production, strict=True))
    return [
        plan.instance.period_labels,
        plan.instance.demand,
        *(lots.get(label, ()) for label in methods),
        *([plan.arrivals.sum(axis=0)] if has_lead_times else []),
        plan.stock,
        plan.backlog,
        plan.safety_deficit,
    ]


def _bill_columns(plan: Plan) -> list[Any]:
    drawn = 0 * plan.stock if plan.drawn is None else plan.drawn
    return [drawn, plan.gross_requirement, plan.instance.receipts]


def _figure(value: float | None) -> list[str | float]:
    return ["" if value is None else value]


def methods_of(items: Sequence[Instance]) -> tuple[list[str], bool]:
    """The labels of all these items' methods, and whether any has a lead time."""
    labels = {label: None for item in items for label in item.method_labels}
    return list(labels), any(item.lead_times.any() for item in items)


def plans_sheet(
    results: Iterable[Result], methods: Sequence[str], *, is_named: bool, has_lead_times: bool
) -> SheetData:
    """A row for each item and period. The results are taken as the rows are written."""

    def blocks() -> Iterator[Columns]:
        for number, result in enumerate(results, 1):
            columns = _columns(result.plan, methods, has_lead_times)
            names = [[result.name or str(number)] * (len(columns[0]) or 1)] if is_named else []
            outcome = [str(result.status)], _figure(result.cost), [result.message or ""]
            yield [*names, *columns, *outcome]

    header = [*_header(methods, has_lead_times), "status", "total_cost", "message"]
    return SheetData("Plan", ["item"] * is_named + header, blocks())


def plant_sheets(result: PlantResult) -> list[SheetData]:
    """The items' plans, with the plant's outcome in the first row, and the resources' loads."""
    methods, has_lead_times = methods_of(result.plant.items)
    labels = result.plant.period_labels
    outcome: dict[str, Sequence[str | float]] = {
        "status": [str(result.status)],
        "total_cost": _figure(result.cost),
        "bound": _figure(result.bound),
        "gap": _figure(result.gap),
        "message": [result.message or ""],
    }
    has_bill = bool(len(bill_of(result.plant).method))
    header = ["item", *_header(methods, has_lead_times), "item_cost", *outcome]
    header[3:3] = BILL_HEADER * has_bill

    def plans() -> Iterator[Columns]:
        if not result.items:
            yield [*[()] * (len(header) - len(outcome)), *outcome.values()]
        for k, item in enumerate(result.items):
            _, demand, *others = _columns(item.plan, methods, has_lead_times)
            yield [
                [item.name] * len(labels),
                labels,
                demand,
                *(_bill_columns(item.plan) if has_bill else ()),
                *others,
                _figure(item.cost),
                *(() if k else cell for cell in outcome.values()),
            ]

    def loads() -> Iterator[Columns]:
        for load in result.resources:
            price = () if load.price is None else load.price
            yield [
                [load.name] * len(labels),
                labels,
                load.capacity,
                load.used,
                load.overtime,
                price,
            ]

    sheets = [SheetData("Plan", header, plans()), SheetData(LOAD_TITLE, LOAD_HEADER, loads())]
    return sheets if result.plant.resources else sheets[:1]
