"""What the page tells of an item, a catalogue or a plant, gathered as the results arrive."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lotsizing.io.order_list import resources_by_item
from lotsizing.io.receipt_list import Message, messages
from lotsizing.model.checked import Checked, Violation
from lotsizing.model.instance import Instance, resources_of
from lotsizing.model.plan import CostBreakdown, ItemPlan, Plan, tidy_cost
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.weekly import Change, Shortage
from lotsizing.planning.rules import lot_for_lot

MOST_ITEMS = 5_000

# Why an item needs attention, the gravest first.
FLAGS = ("no plan", "short", "late", "past due", "under safety stock", "not proven", "changed")
NO_PLAN, SHORT, LATE, PAST_DUE, LOW, UNPROVEN, CHANGED = FLAGS
_NOISE = 1e-12  # of an item's demand

Remark = Shortage | Change | Message


@dataclass(frozen=True)
class Entry:
    """An item. `baseline` is the cost of lot-for-lot, and `breach` the first limit that breaks."""

    number: int
    name: str
    flags: tuple[str, ...]
    message: str = ""
    plan: Plan | None = None
    cost: float | None = None
    resources: Sequence[str | None] = ()
    remarks: Sequence[Remark] = ()
    baseline: float | None = None
    breach: str = ""

    @property
    def saving(self) -> float:
        """What the plan saves against lot-for-lot; 0 if they cannot be compared."""
        if self.cost is None or self.baseline is None:
            return 0.0
        return (self.baseline - self.cost) * is_cheaper(*sorted((self.cost, self.baseline)))

    @property
    def rank(self) -> tuple[int, float, int]:
        """Greater for an item that needs attention more, and then for a dearer one."""
        gravity = len(FLAGS) - FLAGS.index(self.flags[0]) if self.flags else 0
        return gravity, self.cost or 0.0, -self.number


class Digest:
    """Totals over all the items, and the `MOST_ITEMS` that matter most."""

    def __init__(self) -> None:
        self.plant: PlantResult | None = None
        self.n_items = self.n_planned = self.n_orders = self.n_undone = 0
        self.flags: Counter[str] = Counter()
        self.shortages: list[Shortage] = []
        self.is_least_late = True
        self.messages: list[Message] = []
        self.changes: list[Change] | None = None  # with no previous orders
        # What lot-for-lot breaks: the resources' limits, and the count and the first of the others.
        self.overloads: list[Violation] = []
        self.n_breaches, self.breach = 0, ""
        self._kept: list[tuple[tuple[int, float, int], Entry]] = []
        self._sums: dict[str, list[float]] = defaultdict(list)
        self._terms: dict[str, list[float]] = defaultdict(list)

    def add(self, result: Result) -> None:
        """Take the result of one item, or of the whole plant."""
        if result.cost is not None and result.cost_breakdown:
            self._add_costs(result.cost, result.bound, result.cost_breakdown)
        receipts = messages(result)
        if result.cost is not None:  # else they are the time that a plant lacks
            self.shortages += result.shortages
        self.is_least_late &= result.is_least_late is not False
        self.messages += receipts
        if result.changes is not None:
            self.changes = self.changes or []
            self.changes += result.changes
        remarks: list[Remark] = [*result.shortages, *receipts, *(result.changes or ())]
        if isinstance(result, PlantResult):
            self._add_plant(result, remarks)
            return
        name = result.name or str(self.n_items + 1)
        if result.plan is None or result.cost_breakdown is None:
            self._keep(Entry(self.n_items, name, (NO_PLAN,), result.message or str(result.status)))
            return
        item = result.plan.instance
        rule = self._lot_for_lot(problem_of(item), name)
        part = ItemPlan(name, result.plan, result.cost_breakdown)
        self._keep(
            replace(
                self._entry(result, part, resources_of(item), remarks),
                message=result.message or "",
                baseline=rule.cost,
                breach=rule.violations[0].message if rule.violations else "",
            )
        )

    def _add_plant(self, result: PlantResult, remarks: Sequence[Remark]) -> None:
        self.plant, plant = result, result.plant
        if result.cost is None:
            self.n_items = len(plant.items)
            return
        by_item = defaultdict(list)
        for each in remarks:
            by_item[each.item].append(each)
        for item, resources in zip(result.items, resources_by_item(plant), strict=True):
            self._keep(self._entry(result, item, resources, by_item[item.name]))
        self._lot_for_lot(problem_of(plant), None)

    def _add_costs(self, cost: float, bound: float | None, terms: CostBreakdown) -> None:
        self._sums["cost"].append(cost)
        self._sums["bound"].append(bound or 0.0)
        for term, amount in vars(terms).items():
            self._terms[term].append(amount)

    def _lot_for_lot(self, problem: Problem, name: str | None) -> Checked:
        """Add the rule's cost, which the audit gives whatever the rule breaks."""
        checked = problem.check(lot_for_lot(problem))
        self._sums["baseline"].append(checked.cost)
        self.overloads += [each for each in checked.violations if each.resource]
        others = [each.message for each in checked.violations if not each.resource]
        self.n_breaches += len(others)
        if others and not self.breach:
            self.breach = ", ".join(filter(None, [name, others[0]]))
        return checked

    def _entry(
        self,
        result: Result,
        item: ItemPlan,
        resources: Sequence[str | None],
        remarks: Sequence[Remark],
    ) -> Entry:
        plan, is_alone = item.plan, result is not self.plant
        self.n_planned += 1
        self.n_orders += int(np.count_nonzero(plan.production))
        self._sums["uncharged"].append(plan.safety_stock_holding)
        if result._stated_items:
            plan = _as_stated(plan, result._stated_items[0 if is_alone else self.n_items])
        marks = {
            SHORT: any(isinstance(each, Shortage) for each in remarks),
            LATE: plan.backlog.any(),
            PAST_DUE: plan.instance.initial_backlog > 0,
            LOW: plan.safety_deficit.any(),
            UNPROVEN: is_alone and not _is_proven(result),
            CHANGED: any(isinstance(each, Change) for each in remarks),
        }
        flags = tuple(flag for flag in FLAGS if marks.get(flag))
        return Entry(self.n_items, item.name, flags, "", plan, item.cost, resources, remarks)

    def _keep(self, entry: Entry) -> None:
        self.n_items += 1
        self.flags.update(entry.flags)
        push = heapq.heappush if len(self._kept) < MOST_ITEMS else heapq.heappushpop
        push(self._kept, (entry.rank, entry))

    def entries(self) -> list[Entry]:
        """The items that were kept, those that matter most first."""
        return [entry for _, entry in sorted(self._kept, reverse=True)]

    def total(self, figure: str) -> float:
        """The `cost`, the `bound`, lot-for-lot's `baseline`, or the `uncharged` holding."""
        return tidy_cost(math.fsum(self._sums[figure]))

    def terms(self) -> dict[str, float]:
        """The parts of the cost that are not 0."""
        return {term: tidy_cost(math.fsum(each)) for term, each in self._terms.items() if any(each)}

    @property
    def is_optimal(self) -> bool:
        """Whether every plan that there is has been proven the cheapest."""
        return _is_proven(self.plant) if self.plant else not self.flags[UNPROVEN]


def _as_stated(plan: Plan, stated: Instance) -> Plan:
    """The plan of an item whose needs were moved, set against the needs as they were given."""
    moved = plan.instance
    late = (stated.demand - moved.demand).cumsum() + stated.initial_backlog - moved.initial_backlog
    late *= late > _NOISE * (stated.demand.sum() + stated.initial_backlog)
    lowered = stated.safety_stock > moved.safety_stock
    deficit = np.where(lowered, (stated.safety_stock - plan.stock).clip(0), plan.safety_deficit)
    return replace(plan, instance=stated, backlog=plan.backlog + late, safety_deficit=deficit)


def _is_proven(result: Result) -> bool:
    return result.status == Status.OPTIMAL or (result.status == Status.SHORT and not result.gap)


def digest_of(content: Any) -> Digest:
    """The digest of one result, or of a catalogue's."""
    digest = Digest()
    is_many = hasattr(content, "__iter__")
    for result in content if is_many else [content]:
        if not isinstance(result, Result) or (is_many and isinstance(result, PlantResult)):
            raise TypeError("a page shows one result, or the results of a catalogue's items")
        digest.add(result)
    return digest
