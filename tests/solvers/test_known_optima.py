"""Mistakes that are easy to make, and textbook answers, on every solver."""

import pytest

import lotsizing as ls

SHORT = {"demand": [5, 5], "capacity": 5, "setup_cost": 55, "holding_cost": 1, "backlog_cost": 2}
SHORT |= {"safety_stock": [4, 0], "safety_deficit_cost": 20}
SLOW = {"demand": [4, 4], "capacity": [20, 5], "unit_time": 2, "unit_cost": [2, 1]}
RISING = {"demand": [10, 20, 30, 40], "holding_cost": 1}

TRAPS = {
    "backlog is taken before a dearer deficit": (SHORT, 118),
    "unless demand is served first": (SHORT | {"serve_demand_first": True}, 190),
    "a lot may exceed total demand": (
        {"demand": [1], "safety_stock": 2, "safety_deficit_cost": 50, "setup_cost": 10, "unit_cost": 1}, 13),
    "two methods share a period": (
        {"demand": [8], "capacity": 12, "methods": [{"unit_cost": 1, "unit_time": 2, "setup_cost": 1}, {"unit_cost": 5, "setup_cost": 1}]}, 26),
    "lots are fractional": (SLOW, 13.5),
    "unless they are whole multiples": (SLOW | {"lot_multiple": 1}, 14),
    "a setup may not fit": (
        {"demand": [3], "capacity": 4, "methods": [{"setup_time": 6, "unit_cost": 1}, {"setup_time": 1, "unit_cost": 10, "setup_cost": 5}]}, 35),
    "no demand costs nothing": ({"demand": [0, 0, 0], "setup_cost": 9, "holding_cost": 1}, 0),
    "decimals fit as typed": ({"demand": [0.1, 0.2], "capacity": [0.3, 0], "setup_cost": 1, "holding_cost": 1}, 1.2),
    "seven tenths fit 0.7": ({"demand": [7], "capacity": 0.7, "unit_time": 0.1, "setup_cost": 1, "lot_multiple": 1}, 1),
    "three thirds make one": ({"demand": [0, 0, 1], "capacity": 1, "unit_time": 3, "setup_cost": 1}, 3),
    "a small demand between large ones needs its setup": ({"demand": [7e6, 3, 6e6], "setup_cost": 10, "holding_cost": 50}, 30),
    "each period has its own holding rate": ({"demand": [10, 0, 10], "setup_cost": 50, "holding_cost": [1, 10, 1]}, 100),
    "a batch is made whole": ({"demand": [60], "unit_cost": 1, "lot_multiple": 50}, 100),
    "receipts count": ({"demand": [5, 3], "initial_stock": 12, "receipts": [3, 0], "safety_stock": 10, "unit_cost": 1}, 3),
    "opening stock may be under the safety stock": ({"demand": [0, 0], "initial_stock": 4, "safety_stock": 10, "unit_cost": 1}, 6),
    "safety stock is built once": ({"demand": [250, 1000], "safety_stock": 100, "unit_cost": 1}, 1350),
    "whole lots serve fractional demand": ({"demand": [2.4, 3.3, 1.7], "setup_cost": 10, "holding_cost": 1, "lot_multiple": 1}, 18.5),
    "a limit of 1e99 is no limit": (RISING | {"setup_cost": 30, "capacity": 1e99, "max_lot": 1e99, "max_stock": 1e99}, 110),
    "a prohibitive rate does not drown the rest": (RISING | {"setup_cost": 30, "backlog_cost": 1e30, "unit_cost": [0, 1e25, 0, 0]}, 110),
    "tiny costs are still costs": ({"demand": [10, 20, 30, 40], "holding_cost": 1e-12, "setup_cost": 3e-11}, 1.1e-10),
}  # fmt: skip

TEXTBOOK = {
    "stockpyl's example": ({"demand": [90, 120, 80, 70], "setup_cost": 500, "holding_cost": 2}, 1380),
    "Taha's Silver-Meal example": (
        {"demand": [10, 15, 7, 20, 13, 25], "holding_cost": [1, 1, 1, 3, 1, 1], "setup_cost": [20, 17, 10, 18, 5, 50]}, 92),
    "inventoryanalytics, plain": (RISING | {"setup_cost": 30}, 110),
    "inventoryanalytics, backlog": (RISING | {"setup_cost": 40, "unit_cost": 1, "backlog_cost": 2}, 230),
    "inventoryanalytics, capacity": (RISING | {"setup_cost": 40, "unit_cost": 1, "capacity": 30}, 280),
}  # fmt: skip

FILES = {
    "paper-example": 40499,
    "wagner-whitin-1958": 864,
    "pochet-wolsey-bikes": 736000,
    "winston-capacitated": 20,
    "taha-overtime": 4685,
    "plant-52": 988477.2,
}

INFEASIBLE = {
    "backlog waits one period only": ({"demand": [5, 0, 0], "capacity": [0, 0, 9], "backlog_cost": 1}, ["period 2 ", "5 short", "capacity"]),
    "no backlog at the end": ({"demand": [0, 5], "capacity": [0, 4], "backlog_cost": 1}, ["period 2 ", "1 short", "at the end"]),
    "short by a hair": ({"demand": [1000000.01], "capacity": 1e6, "setup_cost": 1}, ["period 1 ", "0.01 short"]),
    "the warehouse is too small": ({"demand": [0, 9], "capacity": 5, "max_stock": 2, "periods": ["Jan", "Feb"]}, ["(Feb)", "2 short", "max_stock"]),
    "receipts overflow": ({"demand": [1], "receipts": 9, "max_stock": 5}, ["period 1 ", "3 above max_stock"]),
    "the least lot does not fit": ({"demand": [1], "min_lot": 5, "max_stock": 2}, ["1 short", "min_lot"]),
    "safety stock is a hard floor": ({"demand": [3], "safety_stock": 4, "max_lot": 5}, ["2 short", "max_lot", "hard floor"]),
}  # fmt: skip


@pytest.mark.parametrize("case", TRAPS | TEXTBOOK)
def test_known_optimum(case, solver):
    data, optimum = (TRAPS | TEXTBOOK)[case]
    result = ls.solve(ls.Instance(**data), solver)
    assert (result.status, result.solver) == ("optimal", solver)
    assert result.cost == result.bound == pytest.approx(optimum, rel=1e-12, abs=0)


@pytest.mark.parametrize("name", FILES)
def test_shipped_instance(name, solver, folder):
    result = ls.solve(ls.read(f"instances/{name}.json"), solver)
    assert (result.status, result.cost) == ("optimal", FILES[name])


@pytest.mark.parametrize("case", INFEASIBLE)
def test_infeasibility_is_explained(case, solver):
    data, phrases = INFEASIBLE[case]
    result = ls.solve(ls.Instance(**data), solver)
    assert (result.status, result.cost, result.plan) == ("infeasible", None, None)
    assert [phrase for phrase in phrases if phrase not in result.message] == []


def test_no_time_gives_unknown_and_never_infeasible(solver, paper):
    result = ls.solve(paper, solver, time_limit=0)
    assert (result.status, result.plan) == ("unknown", None)
    assert "time limit" in result.message
