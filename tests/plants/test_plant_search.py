"""The search's moves against the audit, and plans for plants with hardly any time to spare."""

import warnings

import numpy as np
import pytest
from hypothesis import assume, given, settings

import lotsizing as ls
from lotsizing.model.plant_audit import check_plant
from lotsizing.solvers.decomposition.data import ProblemData
from lotsizing.solvers.decomposition.moves import Round
from lotsizing.solvers.decomposition.pool import Worker
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import Run
from lotsizing.testing import plants
from tests.support.plants import planted_plant

PENALTY = 37.0


@settings(max_examples=60)
@given(plants(timing=True, max_periods=8))
def test_a_moves_change_of_cost_is_the_audits(plant):
    data = ProblemData(plant, Run())
    worker, now, items = Worker(data, Run()), data.blank(), np.arange(data.n_items)
    optima, slots = np.zeros(data.n_items), data.slots()
    worker.plan(items, slots, now, optima)
    assume(np.isfinite(optima).all())
    slots["price"], slots["penalty"] = 0.25, PENALTY

    def audited_cost():
        checked = check_plant(plant, data.production(now.lots))
        overloads = [each for each in checked.violations if each.equation in ("(P)", "(5)")]
        assert all(each in overloads or each.amount < 1e-9 for each in checked.violations)
        return checked.cost_breakdown.total + PENALTY * sum(each.amount for each in overloads)

    for seed in range(12):
        before, load = audited_cost(), data.load(now.lots)
        hot = Round(2, 6, 0.3, 0.5, 0.9, 0.5, moves=1, seed=seed, temperature=1e6)
        change = worker.move(hot, items, slots, load, now, now.copy())
        assert change == pytest.approx(audited_cost() - before, abs=1e-7 * (1 + before))
        assert load == pytest.approx(data.load(now.lots), abs=1e-9 * (1 + load.max()))


TIGHT = {
    "days with closed weekends": ((60, 112, 0.98, 7), {"weekends": True}),
    "many items": ((100, 112, 0.97, 14), {"weekends": True}),
    "fixed batches": ((100, 16, 0.99, 4), {"packs": True}),
    "many lines": ((200, 56, 0.9, 7), {"lines": 20, "weekends": True}),
}


@pytest.mark.parametrize("kind", TIGHT)
def test_a_tight_plant_gets_a_plan_near_the_one_that_it_was_built_around(kind, monkeypatch):
    monkeypatch.setitem(vars(PARAMS), "usual_work", 3.0)
    sizes, options = TIGHT[kind]
    plant, lots = planted_plant(0, *sizes, **options)
    planted = check_plant(plant, np.array(lots))
    assert not planted.violations
    result = ls.solve(plant, "decomposition", gap=0.005)
    assert result.bound <= planted.cost_breakdown.total
    assert result.cost <= 1.01 * planted.cost_breakdown.total


@pytest.mark.parametrize("solver", ["auto", "decomposition"])
def test_a_little_overtime_on_a_large_capacity_costs_what_it_should(solver):
    items = [{"demand": [1e9]}, {"demand": [0.3333349]}]
    plant = ls.Plant(items, [ls.Resource("line", 1e9, 3000)])
    assert ls.solve(plant, solver).cost == 1000.0047
    assert ls.audit(plant, {"1": [1e9], "2": [0.3333349]}).cost == 1000.0047
    as_one = plant.replace(items=[{"demand": [1000000000.3333349]}])
    assert ls.solve(as_one, solver).cost == 1000.0047


@pytest.mark.parametrize(
    "item",
    [
        {"demand": [0, 3], "setup_time": 1e30},
        {"demand": [1e100, 3], "holding_cost": 1e100, "unit_time": 1e100},
        {"demand": [3, 1e-300], "unit_time": 1e-300, "setup_cost": 1e100},
        {"demand": [3, 0], "unit_time": 1e100, "min_lot": 1e9, "backlog_cost": 1e-30},
    ],
)
def test_extreme_numbers_bring_no_warning_and_no_false_bound(item):
    plant = ls.Plant([item, {"demand": [10, 1]}], [ls.Resource("line", 1e-9, [1e-9, 7])])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        report = ls.verify(plant, time_limit=5)
        repr(report.results)
    assert [str(each.message) for each in caught] == []
    assert report.findings == ()
