"""A plant's bound from its prices, worked out again with none of the decomposition's code.

    L(λ) = Σ_i z_i(λ) − Σ λ C − Σ max(λ − overtime_cost, 0) × max_overtime

Each item is written out with the prices in its costs, and solved by the backward DP. A plant
with a bill or routings has more terms, which `bill_certificate` works out.
"""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from lotsizing.checking.bill_certificate import Inadmissible, bill_bound
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInstance
from lotsizing.model.fields import MAX_NUMBER
from lotsizing.model.instance import Instance
from lotsizing.model.plant import Plant, is_multilevel, routes_of
from lotsizing.model.precision import RELATIVE_TOLERANCE
from lotsizing.model.problem import Problem, problem_of
from lotsizing.model.resource import Resource
from lotsizing.model.result import COST_TOLERANCE, Status, is_cheaper
from lotsizing.model.text import show
from lotsizing.solvers.fixed_lots import around_fixed_lots
from lotsizing.solvers.protocol import INTERRUPTED, Claim, Run
from lotsizing.solvers.single_item import claim_of
from lotsizing.solvers.solve import solve_in
from lotsizing.solvers.threads import quiet


def recomputed_claim(plant: Plant, first: Claim, run: Run) -> Claim:
    """The decomposition's plan or its "infeasible", with the bound that its prices prove."""

    def recomputed(free: Problem, _: Floats | None) -> Claim:
        assert free.plant
        return _recomputed_claim(free.plant, first, run)

    claim = around_fixed_lots(problem_of(plant), run, recomputed)
    if claim.status != Status.INFEASIBLE:
        return replace(claim, lots=first.lots, checked=first.checked)
    is_agreed = first.status == Status.INFEASIBLE
    return replace(claim, message=first.message if is_agreed else None, is_confirmed=is_agreed)


def _recomputed_claim(plant: Plant, first: Claim, run: Run) -> Claim:
    """For a plant with no fixed lots. The cost of those is the run's sunk cost."""
    status = Status.UNKNOWN if first.lots is None else Status.FEASIBLE
    claim = Claim(status, bound=0.0, prices=first.prices)
    run.gap = 0.0  # each item needs its optimum
    found: tuple[float, float] | None
    try:
        if is_multilevel(plant):
            found = bill_bound(plant, first.prices, first.bill_prices, run)
        else:
            found = None if first.prices is None else _recomputed_bound(plant, first.prices, run)
    except KeyboardInterrupt:
        return replace(claim, message=INTERRUPTED, interrupted=True)
    except TimeoutError:
        return replace(claim, message=run.out_of_time)
    except Inadmissible as error:
        message = f"decomposition's certificate proves nothing: {error}"
        return replace(claim, message=message, refuted=("decomposition",))
    if found is None:
        return replace(claim, message="the bound could not be worked out again")
    (bound, size), has_no_plan = found, first.status == Status.INFEASIBLE
    if bound == math.inf:
        return Claim(Status.INFEASIBLE)
    proven = max(bound, 0) + run.sunk_cost
    if has_no_plan or is_cheaper(proven, first.bound or 0.0, COST_TOLERANCE * size):
        said = "that no plan exists" if has_no_plan else show(first.bound or 0, 12)
        message = f"decomposition says that its prices prove {said}"
        message += f", but they prove {show(bound + run.sunk_cost, 12)}"
        claim = replace(claim, message=message, refuted=("decomposition",))
    return replace(claim, bound=bound)


@quiet
def _recomputed_bound(plant: Plant, prices: Floats, run: Run) -> tuple[float, float] | None:
    """L for K × T prices, and the sum of its terms' sizes. None if an item was not solved."""
    routes, terms = routes_of(plant), []
    most = routes.capacity + routes.max_overtime
    for i, item in enumerate(plant.items):
        run.report(f"item {i + 1:,} of {len(plant.items):,}")
        resources = routes.resource[routes.starts[i] : routes.starts[i + 1]].tolist()
        try:
            optimum = _optimum(item, resources, prices, most, run)
        except InvalidInstance:  # the prices took a cost past the largest number
            return None
        if optimum is None:
            return None
        terms.append(optimum)
    is_bought = prices > routes.overtime_cost
    terms += (-prices * routes.capacity).ravel().tolist()
    terms += ((routes.overtime_cost - prices)[is_bought] * routes.max_overtime[is_bought]).tolist()
    return math.fsum(terms), math.fsum(map(abs, terms))


def _optimum(
    item: Instance, resources: list[int], prices: Floats, most: Floats, run: Run
) -> float | None:
    """z for one item. Where two limits each hold several of its methods, it takes the MILP."""
    prices = np.vstack([prices, np.zeros(item.n_periods)])  # the item's own time is at −1, and free
    methods = [
        method.to_dict()
        | {
            "resource": str(k) if k >= 0 else None,
            "unit_cost": method.unit_cost + prices[k] * method.unit_time,
            "setup_cost": method.setup_cost + prices[k] * method.setup_time,
        }
        for method, k in zip(item.methods, resources, strict=True)
    ]
    limits = np.vstack([most, item.series("capacity")])  # the item's own is at −1
    counts = Counter(resources).items()
    shared = [k for k, count in counts if count > 1 and limits[k].min() < math.inf]
    finite = np.minimum(limits, MAX_NUMBER)
    if len(shared) < 2:
        alone = [
            method | {"resource": None} | ({} if k in shared else _as_lot_limit(item, j, limits[k]))
            for j, (method, k) in enumerate(zip(methods, resources, strict=True))
        ]
        capacity = finite[shared[0]] if shared else None
        claim = claim_of("backward", item.replace(methods=alone, capacity=capacity), run)
        if claim.interrupted:
            raise KeyboardInterrupt
        if claim.status != Status.UNKNOWN:
            return math.inf if claim.bound is None else claim.bound
    spare = [Resource(str(k), finite[k]) for k in sorted(set(resources) - {-1})]
    priced = item.replace(methods=methods)
    if not spare:
        claim = claim_of("milp", priced, run)
        return claim.bound if claim.status == Status.OPTIMAL else None
    result = solve_in(run.branch(run.time_limit), problem_of(Plant([priced], spare)), "milp")
    if result.interrupted:
        raise KeyboardInterrupt
    return result.bound if result.status == Status.OPTIMAL else None


def _as_lot_limit(item: Instance, j: int, time: Floats) -> dict[str, Floats | float | None]:
    """The fields with which method j, alone in this much time, needs no capacity."""
    least, largest, pace, setup = (
        item.series(key)[j] for key in ("min_lot", "max_lot", "unit_time", "setup_time")
    )
    left = time * (1 + 4 * RELATIVE_TOLERANCE) - setup
    fits = np.divide(left, pace, out=np.full(len(left), math.inf), where=pace > 0)
    # A limit beyond all need is lowered, or its size alone would cost the DP its speed.
    flows = item.demand.sum() + item.safety_stock.max() + least.max() + (item.lot_multiple or 0)
    flows += item.initial_backlog + item.ending_stock
    largest = np.minimum(np.minimum(largest, fits), 2 * flows)
    can_run = (left >= 0) & (largest >= least)
    return {
        "min_lot": least * can_run,
        "max_lot": np.where(can_run, largest, 0),
        "unit_time": 0.0,
        "setup_time": 0.0,
    }
