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
from lotsizing.model.checked import Violation
from lotsizing.model.instance import resources_of
from lotsizing.model.plan import CostBreakdown, Plan, tidy_cost
from lotsizing.model.plant_result import PlantResult
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.result import Result, Status, is_cheaper
from lotsizing.model.weekly import Change, Shortage
from lotsizing.planning.rules import lot_for_lot

MOST_ITEMS = 5_000

# Why an item needs attention, the gravest first.
NO_PLAN, LATE, LOW, UNPROVEN = FLAGS = ("no plan", "late", "under safety stock", "not proven")


@dataclass(frozen=True)
class Entry:
    """An item. `baseline` is the cost of lot-for-lot, where that is feasible."""

    number: int
    name: str
    flags: tuple[str, ...]
    message: str = ""
    plan: Plan | None = None
    cost: float | None = None
    baseline: float | None = None
    resources: Sequence[str | None] = ()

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


@dataclass(frozen=True)
class Comparison:
    """The plan's cost beside lot-for-lot's, over the items for which both are feasible."""

    items: int
    cost: float
    baseline: float


class Digest:
    """Totals over all the items, and the `MOST_ITEMS` that matter most."""

    def __init__(self) -> None:
        self.plant: PlantResult | None = None
        self.n_items = self.n_planned = self.n_orders = self.n_undone = 0
        self.flags: Counter[str] = Counter()
        self.shortages: list[Shortage] = []
        self.messages: list[Message] = []
        self.changes: list[Change] | None = None  # with no previous orders
        self.breach: Violation | None = None  # the first that lot-for-lot commits
        self._kept: list[tuple[tuple[int, float, int], Entry]] = []
        self._sums: dict[str, list[float]] = defaultdict(list)
        self._terms: dict[str, list[float]] = defaultdict(list)
        self._n_compared = 0

    def add(self, result: Result) -> None:
        """Take the result of one item, or of the whole plant."""
        if result.cost is not None and result.cost_breakdown:
            self._add_costs(result.cost, result.bound, result.cost_breakdown)
        self.shortages += result.shortages
        self.messages += messages(result)
        if result.changes is not None:
            self.changes = self.changes or []
            self.changes += result.changes
        if isinstance(result, PlantResult):
            self._add_plant(result)
            return
        name = result.name or str(self.n_items + 1)
        if result.plan is None or result.cost is None:
            self._keep(Entry(self.n_items, name, (NO_PLAN,), result.message or str(result.status)))
            return
        item = result.plan.instance
        baseline = self._compare(problem_of(item), result.cost)
        entry = self._entry(name, result.plan, result.cost, resources_of(item))
        flags = entry.flags + (UNPROVEN,) * (not _is_proven(result))
        self._keep(replace(entry, flags=flags, baseline=baseline, message=result.message or ""))

    def _add_plant(self, result: PlantResult) -> None:
        self.plant, plant = result, result.plant
        if result.cost is None:
            self.n_items = len(plant.items)
            return
        for item, resources in zip(result.items, resources_by_item(plant), strict=True):
            self._keep(self._entry(item.name, item.plan, item.cost, resources))
        self._compare(problem_of(plant), result.cost)

    def _add_costs(self, cost: float, bound: float | None, terms: CostBreakdown) -> None:
        self._sums["cost"].append(cost)
        self._sums["bound"].append(bound or 0.0)
        for term, amount in vars(terms).items():
            self._terms[term].append(amount)

    def _compare(self, problem: Problem, cost: float) -> float | None:
        """Set the cost beside lot-for-lot's, which is returned if that rule is feasible."""
        checked = problem.check(lot_for_lot(problem))
        if checked.violations:
            self.breach = self.breach or checked.violations[0]
            return None
        self._n_compared += len(problem.items)
        self._sums["compared"].append(cost)
        self._sums["baseline"].append(checked.cost)
        return checked.cost

    def _entry(self, name: str, plan: Plan, cost: float, resources: Sequence[str | None]) -> Entry:
        self.n_planned += 1
        self.n_orders += int(np.count_nonzero(plan.production))
        self._sums["uncharged"].append(plan.safety_stock_holding)
        flags = (LATE,) * bool(plan.backlog.any()) + (LOW,) * bool(plan.safety_deficit.any())
        return Entry(self.n_items, name, flags, "", plan, cost, None, resources)

    def _keep(self, entry: Entry) -> None:
        self.n_items += 1
        self.flags.update(entry.flags)
        push = heapq.heappush if len(self._kept) < MOST_ITEMS else heapq.heappushpop
        push(self._kept, (entry.rank, entry))

    def entries(self) -> list[Entry]:
        """The items that were kept, those that matter most first."""
        return [entry for _, entry in sorted(self._kept, reverse=True)]

    def total(self, figure: str) -> float:
        """The `cost`, the `bound`, or the holding of safety stock that is `uncharged`."""
        return tidy_cost(math.fsum(self._sums[figure]))

    def terms(self) -> dict[str, float]:
        """The parts of the cost that are not 0."""
        return {term: tidy_cost(math.fsum(each)) for term, each in self._terms.items() if any(each)}

    def comparison(self) -> Comparison | None:
        """None if lot-for-lot is feasible for no item."""
        if not self._n_compared:
            return None
        return Comparison(self._n_compared, self.total("compared"), self.total("baseline"))

    @property
    def is_optimal(self) -> bool:
        """Whether every plan that there is has been proven the cheapest."""
        return _is_proven(self.plant) if self.plant else not self.flags[UNPROVEN]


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
