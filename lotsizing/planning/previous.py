"""The previous run's lots in a problem: fixed in the frozen periods, and dear to change later."""

from collections.abc import Iterator

import numpy as np

from lotsizing.model.decimals import Floats, Numbers
from lotsizing.model.instance import Instance, with_series
from lotsizing.model.precision import tolerance_of
from lotsizing.model.problem import Problem
from lotsizing.model.weekly import Change, Changes
from lotsizing.solvers.plant_tidy import onto_limits

USUAL_CHANGE_COST = 0.1
_SAME = 1e-8  # of a lot; a spreadsheet saves about ten digits


def with_lost_digits(problem: Problem, previous: Floats) -> Floats:
    """The lots, of which any that a spreadsheet may have cut short meets its limits again.

    Three lots of 33.33333333 would leave a demand of 100 short.
    """
    is_cut = (tolerance_of(previous) == 0) & (previous % 1 > 0)
    is_cut[is_cut] = [float(f"{lot:.8g}") != lot for lot in previous[is_cut].tolist()]
    if not is_cut.any():
        return previous
    lots = onto_limits(problem.as_plant, previous, ~is_cut, _SAME)
    return np.where(differs(lots, previous), previous, lots)


def frozen(problem: Problem, previous: Floats, periods: int) -> Problem:
    """The problem with the previous lots fixed in its first periods. Firm orders stay."""

    def freeze(item: Instance, lots: Floats) -> Instance:
        fixed = item.series("fixed_lot")
        is_frozen = (np.arange(item.n_periods) < periods) & (fixed == np.inf)
        return with_series(item, "fixed_lot", np.where(is_frozen, lots, fixed))

    return problem.with_items(list(map(freeze, problem.items, problem.by_item(previous))))


def usual_change_cost(problem: Problem, previous: Floats) -> float:
    """A share of the previous orders' mean cost: the setup, and one period's holding."""
    holding = np.repeat([x.holding_cost for x in problem.items], problem.method_counts, axis=0)
    costs = (problem.series("setup_cost") + holding * previous)[previous > 0]
    return USUAL_CHANGE_COST * float(costs.mean()) if len(costs) else 0.0


def charged(problem: Problem, previous: Floats, cost: float) -> tuple[Problem, float]:
    """The problem in which a new or a cancelled order costs this much more.

    A previous order's setup is cheaper by that, so every plan costs less by the sum that is
    returned. No setup can cost less than nothing, or an order of next to nothing would pay.
    """
    usual = problem.series("setup_cost")
    setups = np.where(previous > 0, (usual - cost).clip(0), usual + cost)
    setups = np.where(problem.series("fixed_lot") < np.inf, usual, setups)
    pairs = zip(problem.items, problem.by_item(setups), strict=True)
    items = [with_series(item, "setup_cost", rows) for item, rows in pairs]
    return problem.with_items(items), float((usual - setups).clip(0).sum())


def differs(lots: Floats, previous: Floats) -> Numbers:
    """Where a lot is not the previous one."""
    return np.abs(lots - previous) > _SAME * previous


def shifted(problem: Problem, lots: Floats, previous: Floats) -> Numbers:
    """The resized lots that only pass a quantity among the item's orders.

    Over a run of such lots the output is what it was, so no change of demand calls for them.
    """
    found, is_changed = np.zeros(lots.shape, bool), differs(lots, previous)
    rows = map(problem.by_item, (lots - previous, is_changed, found))
    for item, change, is_other, own in zip(problem.items, *rows, strict=True):
        j, t = np.nonzero(is_other)
        if len(j) < 2:
            continue
        order = np.argsort(t + item.lead_times[j], kind="stable")
        # Such a run lies between two arrivals at which the output is equally far ahead.
        ahead = np.append(0, change[j, t][order].cumsum())
        _, level = np.unique((ahead / np.abs(change).max()).round(6) + 0.0, return_inverse=True)
        last = np.zeros(len(ahead), int)
        last[level] = np.arange(len(ahead))
        is_within = np.maximum.accumulate(last[level]) > np.arange(len(ahead))
        own[j[order], t[order]] = is_within[:-1]
    return found & (lots > 0) & (previous > 0)


def charges(problem: Problem, lots: Floats, previous: Floats, cost: float) -> float:
    """What the new, the cancelled and the needlessly resized orders must save together."""
    is_charged = ((lots > 0) != (previous > 0)) | shifted(problem, lots, previous)
    return cost * int(is_charged.sum())


def changes(problem: Problem, lots: Floats, previous: Floats) -> Changes:
    """The orders that differ, the earliest first."""
    labels, found = problem.given.period_labels, []
    for item, *own in zip(problem.items, *map(problem.by_item, (lots, previous)), strict=True):
        for method, now, was in zip(item.method_labels, *own, strict=True):
            for kind, t, before in _differences(now, was):
                sizes = float(now[t]), 0.0 if before is None else float(was[before])
                starts = labels[t], None if before is None else labels[before]
                found.append((t, Change(item.name, method, kind, *starts, *sizes)))
    return Changes(change for _, change in sorted(found, key=lambda each: each[0]))


def _differences(now: Floats, was: Floats) -> Iterator[tuple[str, int, int | None]]:
    """Each change of one method's lots, with the period of its start and of its previous start.

    A new and a cancelled order with no other between them are one that has moved.
    """
    periods, is_other = np.flatnonzero(now + was).tolist()[::-1], differs(now, was)
    while periods:
        t = periods.pop()
        after = periods[-1] if periods else t
        if now[t] and was[t]:
            if is_other[t]:
                yield "resized", t, t
        elif now[t] and not now[after]:
            yield "moved", t, periods.pop()
        elif was[t] and not was[after]:
            yield "moved", periods.pop(), t
        else:
            yield ("new", t, None) if now[t] else ("cancelled", t, t)
