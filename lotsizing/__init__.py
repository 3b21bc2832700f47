"""The provably cheapest production plan for an item, or for a plant of them.

>>> import lotsizing as ls
>>> ls.solve(ls.Instance(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2)).cost
1380.0

The names in ``__all__`` and in ``lotsizing.testing`` are public. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

if TYPE_CHECKING:
    from lotsizing.batch.many import verify_many
    from lotsizing.checking.report import Finding, Report, Verdict
    from lotsizing.checking.user_plan import Audit, audit
    from lotsizing.checking.verify import verify
    from lotsizing.io.export import export
    from lotsizing.io.files.cells import InputWarning
    from lotsizing.io.operation_list import Operations, operations
    from lotsizing.io.order_list import Orders, orders
    from lotsizing.io.plans import read_plan
    from lotsizing.io.reading import read, read_many, read_plant
    from lotsizing.io.receipt_list import messages
    from lotsizing.model.checked import Violation
    from lotsizing.model.faults import InvalidInstance, InvalidPlan
    from lotsizing.model.instance import Instance, Method
    from lotsizing.model.plan import CostBreakdown, Plan
    from lotsizing.model.plant import Plant
    from lotsizing.model.plant_result import PlantResult
    from lotsizing.model.resource import Resource
    from lotsizing.model.result import Result, Status
    from lotsizing.planning.compare import compare
    from lotsizing.planning.explain import explain
    from lotsizing.report.plots import plot
    from lotsizing.report.writing import write
    from lotsizing.solving import solve, solve_many

__all__ = [
    "Audit",
    "CostBreakdown",
    "Finding",
    "InputWarning",
    "Instance",
    "InvalidInstance",
    "InvalidPlan",
    "Method",
    "Operations",
    "Orders",
    "Plan",
    "Plant",
    "PlantResult",
    "Report",
    "Resource",
    "Result",
    "Status",
    "Verdict",
    "Violation",
    "audit",
    "compare",
    "explain",
    "export",
    "messages",
    "operations",
    "orders",
    "plot",
    "read",
    "read_many",
    "read_plan",
    "read_plant",
    "solve",
    "solve_many",
    "verify",
    "verify_many",
    "write",
]

# Names load on first use, so that `lotsizing --help` does not wait for numpy.
_EXPORTS = {
    "checking.user_plan": ("Audit", "audit"),
    "batch.many": ("verify_many",),
    "io.files.cells": ("InputWarning",),
    "io.plans": ("read_plan",),
    "io.reading": ("read", "read_many", "read_plant"),
    "io.operation_list": ("Operations", "operations"),
    "io.order_list": ("Orders", "orders"),
    "report.writing": ("write",),
    "model.checked": ("Violation",),
    "model.faults": ("InvalidInstance", "InvalidPlan"),
    "model.instance": ("Instance", "Method"),
    "model.plan": ("CostBreakdown", "Plan"),
    "model.plant": ("Plant",),
    "model.plant_result": ("PlantResult",),
    "model.resource": ("Resource",),
    "model.result": ("Result", "Status"),
    "planning.compare": ("compare",),
    "planning.explain": ("explain",),
    "report.plots": ("plot",),
    "io.export": ("export",),
    "solving": ("solve", "solve_many"),
    "io.receipt_list": ("messages",),
    "checking.report": ("Finding", "Report", "Verdict"),
    "checking.verify": ("verify",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _EXPORTS.items():
            if name in names:
                globals()[name] = getattr(import_module(f"lotsizing.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'lotsizing' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
