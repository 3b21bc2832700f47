"""`explain()`: what a lot is for, what sets its size, and what it would cost to move it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lotsizing.model.bill import wanted_stock
from lotsizing.model.checked import Checked, Violation
from lotsizing.model.decimals import Floats, typed
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import suggestion
from lotsizing.model.figures import amount, quantity
from lotsizing.model.plan import tidy_cost
from lotsizing.model.plant import routes_of
from lotsizing.model.problem import Problem, problem_behind
from lotsizing.model.text import first_of, listed, plain, printable, show
from lotsizing.planning.pegging import NOISE, Served, served_by

_MOST_SERVED = 20  # that are printed


class Move(NamedTuple):
    """The plan with just this lot started in another period. `cost` is that whole plan's."""

    move: str  # "earlier", "later" or "merged"
    start: str
    joins: bool  # a lot that is there already
    cost: float
    difference: float
    violations: tuple[Violation, ...]  # that the plan did not have before


@dataclass(frozen=True, repr=False)
class Explanation:
    """One lot: the demand that it `serves`, the `limits` that set its size, and its `moves`."""

    item: str | None
    method: str
    start: str
    arrival: str
    quantity: float
    serves: tuple[Served, ...]
    limits: tuple[str, ...]
    moves: tuple[Move, ...]
    violations: tuple[Violation, ...]  # of the plan as it stands, the item's own first

    def to_dict(self) -> dict[str, Any]:
        """The explanation as `explain --json` prints it."""
        moves = [
            each._asdict() | {"violations": [x.to_dict() for x in each.violations]}
            for each in self.moves
        ]
        lists = {
            "violations": [x.to_dict() for x in self.violations],
            "serves": [x._asdict() for x in self.serves],
            "limits": list(self.limits),
        }
        return {
            "format": 3,
            **vars(self),
            "quantity": plain(self.quantity),
            **lists,
            "moves": moves,
        }

    def __repr__(self) -> str:
        return "\n".join(map(printable, explanation_lines(self)))


def explanation_lines(lot: Explanation) -> list[str]:
    """The lot in a line, and then a heading and indented lines for each part."""

    def served(each: Served) -> str:
        what = f"demand in {each.period}" if each.period else each.kind
        if each.item != lot.item:
            what = f"{quantity(each.units)} of {each.item}'s {what}"
        way = f", through {each.through}" if each.through else ""
        way += f", late until {each.met}" if each.met else ""
        return f"  {quantity(each.quantity)} for {what}{way}"

    def moved(each: Move) -> str:
        if each.move == "merged":
            what = "merged with the lot of"
        elif each.move == "later" and each.joins:
            what = "a period later, merged with the lot of"
        else:
            what = f"a period {each.move}, in"
        outcome = f"{'costs' if each.difference > 0 else 'saves'} {amount(abs(each.difference))}"
        outcome = outcome if each.difference else "costs the same"
        if each.violations:
            outcome = f"breaks {_broken(each.violations)}"
        return f"  {what} {each.start}: {outcome}"

    arrives = f", arriving in {lot.arrival}" * (lot.arrival != lot.start)
    by = f" by {lot.method}" * (lot.method != "production")
    rest = sum(each.quantity for each in lot.serves[_MOST_SERVED:])
    return [
        f"{lot.item or 'the item'}: {quantity(lot.quantity)}{by} in {lot.start}{arrives}",
        *([f"  The plan breaks {_broken(lot.violations)}"] if lot.violations else []),
        "It serves",
        *map(served, lot.serves[:_MOST_SERVED]),
        *[f"  {quantity(rest)} for {len(lot.serves) - _MOST_SERVED:,} other needs"] * bool(rest),
        "Its size",
        *(f"  {each}" for each in lot.limits),
        *["With no other order changed"] * bool(lot.moves),
        *map(moved, lot.moves),
    ]


def _broken(violations: tuple[Violation, ...]) -> str:
    return first_of([each.message for each in violations])


def explain(outcome: Any, item: str | None, period: Any, method: str | None = None) -> Explanation:
    """Explain the lot of `item` that starts in `period`, in a result or in an audited plan.

    `period` is a label, and `item` may be None for an item alone. `method` is needed only if
    several have a lot then. Raises a ValueError if there is no such lot.

    >>> from lotsizing import Instance, solve
    >>> explain(solve(Instance([90, 120, 80, 70], setup_cost=500, holding_cost=2)), None, 3)
    the item: 150 in 3
    It serves
      80 for demand in 3
      70 for demand in 4
    Its size
      meets the need up to period 4 exactly
    With no other order changed
      a period earlier, in 2: costs 300
      a period later, in 4: breaks period 3: demand is 80 short, and there is no backlog
      merged with the lot of 1: costs 100
    """
    if getattr(outcome, "cost", None) is None:
        raise InvalidInput("there is no plan to explain; give a result that has one, or an audit")
    problem = problem_behind(outcome)
    checked = problem.check(problem.lots_from(outcome))
    i, (j, *others), t = lots_named(problem, checked.lots, item, str(period), method)
    own, labels = problem.items[i], problem.given.period_labels
    if others:
        choice = listed([own.method_labels[k] for k in (j, *others)])
        raise InvalidInput(f"{choice} each have a lot in {period}; name the method")
    if (due := t + int(own.lead_times[j])) >= len(labels):
        raise InvalidInput(f"the lot in {period} would arrive after the last period")
    stated = getattr(outcome, "_stated_items", ()) or problem.items
    return Explanation(
        own.name,
        own.method_labels[j],
        labels[t],
        labels[due],
        float(checked.items[i].plan.production[j, t]),
        tuple(served_by(problem, checked, stated, i, j, t)),
        tuple(_limits(problem, checked, i, j, t)),
        tuple(_moves(problem, checked, i, j, t)),
        tuple(sorted(checked.violations, key=lambda each: each.item != own.name)),
    )


def lots_named(
    problem: Problem, all_lots: Floats, item: str | None, period: str, method: str | None
) -> tuple[int, list[int], int]:
    """The item, the methods that have a lot, and the period. Raises InvalidInput."""
    names, labels = [str(x.name) for x in problem.items], problem.given.period_labels
    is_alone = len(names) == 1 and None in (item, problem.items[0].name)
    if not (is_alone or item in names):
        raise InvalidInput(f"there is no item {item!r}; {suggestion(str(item), names, most=10)}")
    i, t = 0 if is_alone else names.index(str(item)), period_index(period, labels)
    known, lots = problem.items[i].method_labels, problem.by_item(all_lots)[i]
    if method not in (None, *known):
        raise InvalidInput(f"there is no method {method!r}; {suggestion(str(method), known)}")
    lots = lots * np.array([[method in (None, each)] for each in known])
    if not lots[:, t].any():
        starts = [labels[k] for k in np.flatnonzero(lots.any(axis=0))]
        others = f"its lots start in {listed(starts, 20)}" if starts else "it has none at all"
        raise InvalidInput(f"no lot of {item or 'the item'} starts in {period}; {others}")
    return i, np.flatnonzero(lots[:, t]).tolist(), t


def period_index(period: str, labels: tuple[str, ...]) -> int:
    """Raises InvalidInput if it is none of the labels."""
    if period not in labels:
        raise InvalidInput(f"there is no period {period!r}; they are {labels[0]} to {labels[-1]}")
    return labels.index(period)


def _limits(problem: Problem, checked: Checked, i: int, j: int, t: int) -> list[str]:
    """Each limit that the lot is on, and how it stands to the need until the next lot."""
    plan, labels = checked.items[i].plan, problem.given.period_labels
    item, lot = plan.instance, plan.production[j, t]
    if item.series("fixed_lot")[j, t] < np.inf:
        return ["is a firm or a frozen order"]
    found = [
        f"is the {field}"
        for field, sign in (("min_lot", 1), ("max_lot", -1))
        if (limit := item.series(field)[j, t])
        and _is_on(sign * (lot - limit), lot, item.lot_multiple or 0)
    ]
    found += _full(problem, checked, i, j, t)
    due, arrivals = t + int(item.lead_times[j]), plan.arrivals.sum(axis=0)
    until = next((k for k in range(due + 1, len(labels)) if arrivals[k]), len(labels))
    full = np.flatnonzero(
        plan.stock[due:until] >= item.series("max_stock")[due:until] - NOISE * lot
    )
    if len(full) and item.series("max_stock")[due + full[0]]:
        found.append(f"fills the max_stock in {labels[due + full[0]]}")
    net = (arrivals + item.receipts - plan.gross_requirement).cumsum() - wanted_stock(item)
    spare = float(net[due:until].min()) + item.initial_stock - item.initial_backlog
    need = f"the need up to {'period ' * labels[until - 1].isdecimal()}{labels[until - 1]}"
    if abs(spare) <= NOISE * lot:
        return [*found, f"meets {need} exactly"]
    if 0 < spare < (item.lot_multiple or 0):
        return [*found, f"is {need}, rounded up to a multiple of {show(item.lot_multiple or 0)}"]
    return [*found, f"is {quantity(abs(spare))} {'more' if spare > 0 else 'less'} than {need}"]


def _is_on(room: float, size: float, step: float) -> bool:
    """Whether this much room to a limit is none, or less than one more pack takes."""
    return bool(-NOISE * size <= room <= max(NOISE * size, step * (1 - NOISE)))


def _full(problem: Problem, checked: Checked, i: int, j: int, t: int) -> Iterator[str]:
    """The capacities that have no room for more of the lot."""
    item = routes_of(problem.plant).apart[i] if problem.plant else problem.items[i]
    lots, step = checked.items[i].plan.production[:, t], item.lot_multiple or 0

    def is_on(used: float, limit: float, pace: float) -> bool:
        return bool(pace) and _is_on(limit - used, used, pace * step)

    paces, setups = item.series("unit_time")[:, t], item.series("setup_time")[:, t]
    if is_on(float(paces @ lots + setups @ (lots > 0)), item.series("capacity")[t], paces[j]):
        yield "fills the item's capacity"
    if not problem.plant:
        return
    routes, uses = routes_of(problem.plant), routes_of(problem.plant).operations
    for o in np.flatnonzero(uses.method == routes.starts[i] + j).tolist():
        k, loaded = uses.resource[o], t + uses.offset[o]
        load, where = checked.resources[k], problem.given.period_labels[loaded]
        capacity, overtime = routes.capacity[k, loaded], routes.max_overtime[k, loaded]
        if is_on(load.used[loaded], capacity + overtime, uses.unit_time[o, t]):
            yield f"fills {load.name} in {where}" + ", with its overtime" * bool(overtime)
        elif is_on(load.used[loaded], capacity, uses.unit_time[o, t]):
            yield f"fills {load.name} in {where}, up to where overtime begins"


def _moves(problem: Problem, checked: Checked, i: int, j: int, t: int) -> Iterator[Move]:
    labels, row = problem.given.period_labels, sum(problem.method_counts[:i]) + j
    earlier = np.flatnonzero(checked.lots[row, :t]).tolist()
    known = {(x.equation, x.item, x.resource, x.method, x.period): x for x in checked.violations}

    def is_new(found: Violation) -> bool:
        old = known.get((found.equation, found.item, found.resource, found.method, found.period))
        return old is None or found.amount > old.amount

    for name, start in (
        ("earlier", t - 1),
        ("later", t + 1),
        *(("merged", x) for x in earlier[-1:]),
    ):
        if 0 <= start < len(labels) and not (name == "earlier" and start in earlier):
            lots = checked.lots  # a new array each time
            lots[row, start], lots[row, t] = typed(lots[row, start]) + typed(lots[row, t]), 0
            moved = problem.check(lots)
            difference = tidy_cost(float(typed(moved.cost) - typed(checked.cost)))
            violations = tuple(filter(is_new, moved.violations))
            yield Move(
                name,
                labels[start],
                bool(checked.lots[row, start]),
                moved.cost,
                difference,
                violations,
            )
