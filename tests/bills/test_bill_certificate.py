"""`verify` on a bill: it works the bound out again, and no certificate makes that false."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import lotsizing as ls
from lotsizing.checking.bill_certificate import Inadmissible, bill_bound
from lotsizing.checking.certificate import recomputed_claim
from lotsizing.solvers import portfolio
from lotsizing.solvers.milp import plant as milp
from lotsizing.solvers.multilevel import prices
from lotsizing.solvers.params import PARAMS
from lotsizing.solvers.protocol import BillPrices, Run

BARROWS = ls.read_plant(Path(__file__).parents[2] / "instances/barrows.json")
CHECKS = ["forward", "backward"]


@cache
def solved():
    return portfolio.solve(BARROWS, Run(gap=0.2, jobs=1), "decomposition")


def pump(*resources, **changes):
    rotor = {"name": "rotor", "demand": [0, 0], "setup_cost": 5, "holding_cost": 1}
    item = {"name": "pump", "demand": [3, 3], "holding_cost": 2, "components": {"rotor": 1}}
    return ls.Plant([item | changes, rotor], resources)


def test_the_command_verifies_the_example(cli):
    done = cli("verify", "instances/barrows.json", "--gap", "0.2", "--jobs", "1")
    assert done.exit_code == 0
    bounds = {row[0]: row[3] for row in map(str.split, done.output.splitlines()[1:3])}
    assert float(bounds["backward"]) == pytest.approx(float(bounds["decomposition"]), rel=1e-9)


@pytest.mark.parametrize("family", ["assembly", "process"])
def test_a_generated_plant_is_verified_by_its_certificate_alone(family, cli, monkeypatch):
    monkeypatch.setitem(vars(PARAMS), "usual_work", 0.5)
    cli("generate", "--family", family, "--items", 20, "--periods", 10, "-o", "plant.json")
    report = ls.verify(ls.read_plant("plant.json"), against=CHECKS, gap=0.3, jobs=1)
    assert report.verdict == "agree"
    assert report.results[1].bound >= report.results[0].bound * (1 - 1e-9)


def test_a_plant_with_operations_alone_is_proven_by_its_certificate():
    steps = [{"resource": "saw"}, {"resource": "saw", "unit_time": 2, "offset": 1}]
    item = {"demand": [0, 4], "lead_time": 1, "setup_cost": 7, "operations": steps}
    report = ls.verify(ls.Plant([item], [ls.Resource("saw", 20)]), against=CHECKS)
    assert report.message == "backward proves that the optimum is 7"


NO_PLAN = {
    "a lead time": pump(lead_time=1),
    "the ranges": pump(ls.Resource("saw", [2, 9])),
    "an item's own stock": pump(receipts=[9, 0], max_stock=2),
    "the prices": pump(ls.Resource("saw", 5)),
}


@pytest.mark.parametrize("cause", NO_PLAN)
def test_infeasible_is_worked_out_again(cause):
    report = ls.verify(NO_PLAN[cause], jobs=1)
    assert report.verdict == "agree"
    assert report.message.startswith("all 3 solvers find no plan")


def test_that_proof_is_enough_where_the_milp_does_not_finish(monkeypatch):
    monkeypatch.setattr(milp, "solve", lambda *_: "it gave up")
    report = ls.verify(NO_PLAN["the prices"], jobs=1)
    assert [each.status for each in report.results] == ["infeasible", "infeasible", "unknown"]
    assert report.verdict == "agree"


def test_a_false_infeasible_is_refuted_with_no_plan_to_show(monkeypatch):
    def report_no_plan(pricing, *_):
        pricing.budget.report(math.inf, pricing.prices, bill_prices=pricing.certificate)

    monkeypatch.setattr(prices.Pricing, "report", report_no_plan)
    (finding,) = ls.verify(pump(), against=CHECKS, jobs=1).findings
    assert "says that its prices prove that no plan exists" in str(finding)


def at(values, where, value):
    changed = values.copy()
    changed[where] = value
    return changed


def tampered(**changes):
    certificate = solved().bill_prices
    return certificate._replace(**{key: change(certificate) for key, change in changes.items()})


def repeated(field):
    return lambda x: np.concatenate([getattr(x, field), getattr(x, field)[-1:]])


TAMPERED = {
    "but they prove": {"rates": lambda x: x.rates / 2},
    "rates are not 7 × 6": {"rates": lambda x: x.rates[1:]},
    "rates is not a finite": {"rates": lambda x: at(x.rates, -1, math.nan)},
    "too large": {"rates": lambda x: at(x.rates, -1, -1e307)},
    "weights is negative": {"stop": lambda x: at(x.stop, 1, -1e-9)},
    "outweighs": {"stop": lambda x: at(x.stop, 1, x.onward[0] - x.onward[1] + 1e-9)},
    "no line": {"items": lambda x: at(x.items, 1, x.items[0])},
    "at no component": {"items": lambda x: at(x.items, 0, 0)},
    "out of order": {"before": lambda x: at(x.before, 1, 1)},
    "whole numbers": {"before": lambda x: x.before + 0.5},
    "twice": {field: repeated(field) for field in BillPrices._fields[1:]},
}


@pytest.mark.parametrize("words", TAMPERED)
def test_a_certificate_that_was_tampered_with_refutes_the_decomposition(words, monkeypatch):
    claim = replace(solved(), bill_prices=tampered(**TAMPERED[words]))
    monkeypatch.setattr(portfolio, "solve", lambda *_, **__: claim)
    report = ls.verify(BARROWS, against=CHECKS)
    assert report.message == "decomposition is refuted"
    assert words in str(report.findings[0])
    assert report.results[1].bound < claim.bound


@pytest.mark.parametrize(("price", "words"), [(-1.0, "negative"), (3.5, "overtime")])
def test_a_price_outside_its_range_is_refused(price, words):
    empty = BillPrices(np.zeros((2, 2)), *np.zeros((2, 0), int), *np.zeros((2, 0, 2)))
    with pytest.raises(Inadmissible, match=words):
        bill_bound(pump(ls.Resource("saw", 5, 3)), np.full((1, 2), price), empty, Run())


@pytest.mark.parametrize("other", [{}, {"components": {"rotor": 1}, "lead_time": 1}])
def test_a_step_needs_a_line_that_every_method_takes_equally_early(other):
    plant = pump(components=None, methods=[{"components": {"rotor": 1}}, other])
    steps = np.array([[1, 0], [-1, 0]])
    with pytest.raises(Inadmissible, match="no line"):
        bill_bound(
            plant, np.zeros((0, 2)), BillPrices(0.0 * steps, *steps, *np.zeros((2, 2, 2))), Run()
        )


@pytest.mark.parametrize("power", [3, 15, 17, 30, 200])
def test_huge_numbers_that_cancel_give_no_false_bound(power):
    """With no stock allowed, any rate on it adds and takes off the same."""
    part = {"name": "part", "demand": [0, 0], "max_stock": 0}
    plant = ls.Plant([{"demand": [0.7, 0.1], "max_stock": 0, "components": {"part": 3}}, part])
    for rates in np.random.default_rng(0).normal(size=(20, 2, 2)) * 10.0**power:
        certificate = BillPrices(rates, *np.zeros((2, 0), int), *np.zeros((2, 0, 2)))
        assert bill_bound(plant, np.zeros((0, 2)), certificate, Run())[0] <= 0


def test_the_check_stops_at_the_time_limit_and_at_ctrl_c():
    def press(_):
        raise KeyboardInterrupt

    late, pressed = (recomputed_claim(BARROWS, solved(), x) for x in (Run(0), Run(None, press)))
    assert (late.bound, late.refuted, late.message) == (0, (), "stopped at the time limit of 0 s")
    assert (pressed.bound, pressed.refuted, pressed.interrupted) == (0, (), True)
