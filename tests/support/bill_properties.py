"""What must hold on any bill, between the MILP, the search, its bound, `verify` and the audit."""

import math
from unittest.mock import patch

import numpy as np
import pytest

from lotsizing.checking.bill_certificate import bill_bound
from lotsizing.checking.bill_limits import limits_of
from lotsizing.model.plant import is_multilevel, most_output_of
from lotsizing.model.plant_audit import check_plant
from lotsizing.model.result import is_cheaper
from lotsizing.solvers import portfolio
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.multilevel import solve as multilevel
from lotsizing.solvers.multilevel.bound import Relaxation
from lotsizing.solvers.multilevel.data import delayed
from lotsizing.solvers.multilevel.level_by_level import level_by_level
from lotsizing.solvers.overproduction import overproduction
from lotsizing.solvers.plant_tidy import settled
from lotsizing.solvers.protocol import Run
from lotsizing.testing import plants


def bills(**options):
    """Plants with any of the fields, and with components or operations."""
    return plants(fields=("components", "operations"), **options).filter(is_multilevel)


def milp_plan(plant, seconds=600):
    """The MILP's audited plan within U, or None. With a time limit, it has no limit on work."""
    return portfolio.solve(plant, Run(seconds, jobs=1), "milp").checked


def search(plant, **options):
    """The decomposition's claim, and all that it reported on the way."""
    reports, report = [], Budget.report
    multilevel.warm_up(plant, Run())  # which reports on a plant of its own

    def record(budget, *arguments):
        report(budget, *arguments)
        reports.append(budget.reports[-1])

    with patch.object(Budget, "report", record), patch.object(portfolio.Race, "closes") as closes:
        closes.return_value = False  # or a false bound could end the race before its refutation
        return portfolio.solve(plant, Run(**{"jobs": 1} | options), "decomposition"), reports


def check_bound(plant, bound, prices, certificate, optimum):
    """The bound is true, and its certificate proves at least as much, and nothing false."""
    again, size = bill_bound(plant, prices, certificate, Run())
    assert optimum == math.inf or not is_cheaper(optimum, min(bound, 1e300)), "a false bound"
    assert optimum == math.inf or not is_cheaper(optimum, min(again, 1e300)), "a false check"
    assert max(again, min(bound, 0)) >= bound - 1e-11 * size, "the certificate proves less"
    return again, size


def check_bounds(plant, optimum):
    """All that the search reports is true. Returns its cost, which is inf if it has no plan."""
    claim, reports = search(plant)
    cost = claim.checked.cost if claim.checked else math.inf
    for each in [*{each.bound: each for each in reports}.values(), claim]:
        check_bound(plant, each.bound, each.prices, each.bill_prices, min(optimum, cost))
    if claim.checked:
        assert check_plant(plant, claim.lots).feasible
        assert not overproduction(plant, claim.lots), "a plan beyond U"
    return cost


def check_search(plant, optimum):
    """`check_bounds`, and the plan is no dearer than level by level."""
    cost = check_bounds(plant, optimum)
    lots = level_by_level(plant, Budget(Run()))
    if lots is not None and (checked := check_plant(plant, lots)).feasible:
        assert cost < math.inf, "no plan, though level by level has one"
        assert not is_cheaper(checked.cost, cost), "dearer than level by level"
    return cost


def check_ranges(plant, lots):
    """A plan's output keeps within the solver's ranges, and within those of the check."""
    pricing = multilevel._pricing(plant, Budget(Run()))
    made = pricing.data.made(delayed(lots, pricing.data.lead))
    made = np.minimum(made, most_output_of(plant)[:, None])  # a bought item's surplus is idle
    rounding = made * plant.n_periods * 2.0**-52  # of that sum
    limits = limits_of(plant, lambda: None)
    checked = [each.least for each in limits], [each.most for each in limits]
    for least, most in (pricing.ranges[:2], checked):
        assert (least <= made + rounding).all(), "an output below its least"
        assert (made - rounding <= most).all(), "an output above its most"


def random_certificates(plant, seed, count=3):
    """The solver's bound at random prices and weights, with these."""
    pricing, random = multilevel._pricing(plant, Budget(Run())), np.random.default_rng(seed)
    if pricing.bound == math.inf:
        return
    data, holding = pricing.data, pricing.data.arrays.stocks["holding_rate"]
    relaxation = Relaxation(data, pricing.ranges, np.ones(data.n_items), 1, pricing.budget)
    weights = relaxation.paths.weights
    highest = np.where(data.max_overtime == math.inf, data.overtime_cost, math.inf)[data.shared]

    def some(like, size):
        return size * random.random(like.shape) * (random.random(like.shape) < 0.7)

    for size in random.choice([0.1, 1, 10], count) * (holding.mean() or 1):
        prices, rates = np.minimum(some(highest, size), highest), holding - some(holding, size)
        rates *= (data.bill.level > 0)[:, None]
        weights["onward"] = some(weights, size)
        weights["stop_share"], weights["onward_share"] = some(weights, 1), some(weights, 1)
        relaxation.steer(0.0)  # which makes the shares admissible, and passes the weights on
        yield relaxation.solve(prices, rates).bound, prices, relaxation.certificate(rates)


def check_random_certificates(plant, optimum, seed=0):
    """With one method an item and no lot rules, both codes have the very same relaxation."""
    is_plain = all(
        item.n_methods == 1 and not (item.lot_multiple or item.min_lot.any())
        for item in plant.items
    )
    for bound, prices, certificate in random_certificates(plant, seed):
        again, size = check_bound(plant, bound, prices, certificate, optimum)
        if is_plain and again < math.inf:
            assert again == pytest.approx(bound, abs=1e-11 * size + 1e-9), "the bounds differ"


def check_moves(plant, lots, seed=0):
    """From these lots, the kernels' costs are the audit's, and a cold move never raises them."""
    pricing = multilevel._pricing(plant, Budget(Run(seed=seed)))
    annealer = multilevel.Search(pricing, 1)._annealers(1)[0]
    worker, data, before = annealer.worker, pricing.data, math.inf
    worker.slots["price"], worker.slots["overtime_rate"] = 0, data.overtime_cost.ravel()
    worker.slots["penalty"] += 1e3 * (data.overtime_cost.max(initial=0) + 1)
    annealer.evaluate(delayed(lots, data.lead))
    for temperature in (1, 1, 0, 1, 0, 0):
        annealer._round([annealer._drawn(8, (0, data.horizon))], temperature)
        cost, lots = worker.evaluate(), data.production(worker.lots)
        if cost == math.inf:
            is_within = (data.made(worker.lots)[:, -1] <= data.most_output).all()
            is_feasible = is_within and check_plant(plant, lots).feasible
            assert not is_feasible, "the kernels refuse a feasible plan within U"
        else:
            checked = settled(plant, lots)
            assert checked, "the kernels pass a plan that the audit refuses"
            assert cost == pytest.approx(checked.cost, rel=1e-9, abs=1e-9), "the costs differ"
            assert temperature or cost <= before * (1 + 1e-9) + 1e-9, "a cold move cost more"
        before = cost
