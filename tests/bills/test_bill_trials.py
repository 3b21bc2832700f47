"""The dual simplex method that judges changes of setups, against HiGHS."""

import numpy as np
import pytest

import lotsizing as ls
from lotsizing.solvers import portfolio
from lotsizing.solvers.budget import Budget
from lotsizing.solvers.decomposition.data import ENGINE
from lotsizing.solvers.multilevel.data import delayed, records
from lotsizing.solvers.multilevel.flips import Flips
from lotsizing.solvers.multilevel.solve import sizes_of
from lotsizing.solvers.multilevel.trials import Changes, Setup, try_changes
from lotsizing.solvers.params import FlipParams
from lotsizing.solvers.protocol import Run
from lotsizing.study.plant_generator import generate_plant


@pytest.mark.parametrize("family", ["assembly", "process"])
def test_a_change_is_kept_just_where_highs_finds_it_cheap_enough(family):
    plant, budget = generate_plant(family, 12, 8, seed=3), Budget(Run())
    sizes, random = sizes_of(plant), np.random.default_rng(0)
    start = portfolio.solve(plant, Run(gap=0.5, jobs=1), "decomposition").lots
    is_open = delayed(start, sizes.data.lead) > 0
    cost = sizes.solve(is_open, budget).cost
    simplex, setups = sizes.for_trials()
    setups, kept = np.concatenate([records(Setup, made=[0, 1]), setups]), 0
    for _ in range(300):
        targets = 2 + random.choice(len(setups) - 2, 2, replace=False)
        made, allowed = setups["made"].copy(), cost * random.exponential(0.01)
        made[targets] = 1 - made[targets]
        sources, limit = made[targets].astype(int), np.array([allowed / sizes.cost_unit])
        arguments = simplex, setups, Changes(np.array([0, 2]), targets, sources, limit)
        assert ENGINE.load(try_changes, arguments, budget.run)(*arguments)
        is_open[sizes.is_decided] = made[2:]
        found = sizes.solve(is_open, budget)
        is_cheap = found is not None and found.cost <= cost + allowed
        assert (setups["made"] == made).all() == is_cheap
        cost, kept = found.cost if is_cheap else cost, kept + is_cheap
        assert simplex.kept.totals["cost"][0] * sizes.cost_unit == pytest.approx(cost, rel=1e-5)
    assert 30 < kept < 270


def test_an_item_and_its_part_are_moved_together_across_a_lead_time():
    """The part cannot be stored, so neither setup can move alone."""
    part = {"name": "part", "demand": [0] * 4, "setup_cost": 5, "max_stock": 0}
    item = {"demand": [0, 0, 0, 7], "holding_cost": 1, "setup_cost": 5, "lead_time": 1}
    sizes = sizes_of(ls.Plant([item | {"components": {"part": 1}}, part]))
    flips = Flips(sizes, FlipParams(hottest=1e-6, coldest=1e-6, rival=0), np.random.default_rng(0))
    early = np.array([[0, 7, 0, 0], [7, 0, 0, 0]])
    *_, best = flips.improved(early, 0.02, Budget(Run()))
    assert best.tolist() == [[0, 0, 0, 7], [0, 0, 7, 0]]


def test_gains_are_handed_over_long_before_the_flips_end():
    """After Ctrl-C, no linear program is solved any more."""
    sizes, budget = sizes_of(plant := generate_plant("assembly", 12, 8, seed=3)), Budget(Run())
    lots = delayed(
        portfolio.solve(plant, Run(gap=0.9, jobs=1), "decomposition").lots, sizes.data.lead
    )
    cost = sizes.solve(lots > 0, budget).cost
    flips = Flips(sizes, FlipParams(), np.random.default_rng(0))
    first = next(flips.improved(lots, 100, budget))
    assert budget.work < 1
    assert sizes.solve(first > 0, budget).cost < cost
