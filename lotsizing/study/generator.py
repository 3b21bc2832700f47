"""Seeded random instances: the paper's ranges, and realistic families for the benchmark."""

import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotsizing.model import fields
from lotsizing.model.decimals import Floats
from lotsizing.model.faults import InvalidInput
from lotsizing.model.instance import Instance
from lotsizing.model.text import counted

_Data = dict[str, Any]

# Mean weekly demand, from 600 in winter to 1,400 in summer. Rounding hides the last bits of a
# cosine, which differ between platforms.
_SEASON = np.array([round(1000 - 400 * math.cos(2 * math.pi * week / 52)) for week in range(52)])


@dataclass(frozen=True)
class Draws:
    """Uniform draws, with a stream of its own for each name.

    A stream is the SHAKE-128 digest of the seed and the name. A standard fixes those bytes, and
    integer arithmetic does the rest, so no release of Python or numpy can change an instance.
    A longer horizon or one more method leaves the other numbers as they were.
    """

    key: str
    periods: int

    def whole(self, name: str, low: int, high: int) -> NDArray[np.int64]:
        """A whole number from `low` to `high` for each period."""
        digest = hashlib.shake_128(f"{self.key}/{name}".encode()).digest(4 * self.periods)
        words = np.frombuffer(digest, dtype="<u4").astype(np.int64)
        return low + (words * (high - low + 1) >> 32)

    def cents(self, name: str, low: float, high: float) -> Floats:
        """A number with two decimals for each period."""
        return self.whole(name, round(100 * low), round(100 * high)) / 100

    def once(self, name: str, low: int, high: int) -> int:
        """One whole number for the whole horizon."""
        return int(self.whole(name, low, high)[0])

    def seasonal_demand(self, parts: int = 1) -> Floats:
        """40% to 160% of the season's mean, in steps of 1/`parts`."""
        mean = _SEASON[np.arange(self.periods) % len(_SEASON)]
        return mean * parts * self.whole("demand", 400_000, 1_600_000) // 1_000_000 / parts


def _paper(
    draw: Draws, methods: int, *, longest_setup: int = 6, least_backlog_cost: int = 1
) -> _Data:
    return {
        "demand": draw.whole("demand", 1, 3),
        "capacity": 8,
        "holding_cost": draw.whole("holding_cost", 5, 8),
        "backlog_cost": draw.whole("backlog_cost", least_backlog_cost, 15),
        "safety_stock": draw.whole("safety_stock", 1, 2),
        "safety_deficit_cost": draw.whole("safety_deficit_cost", 5, 8),
        "methods": [
            {
                "unit_cost": draw.whole(f"unit_cost/{j}", 65, 80),
                "setup_cost": draw.whole(f"setup_cost/{j}", 20_000, 22_000),
                "setup_time": draw.once(f"setup_time/{j}", 1, longest_setup),
            }
            for j in range(methods)
        ],
    }


def _seasonal_item(draw: Draws) -> _Data:
    return {
        "demand": draw.seasonal_demand(),
        "holding_cost": draw.cents("holding_cost", 0.8, 1.2),
        "backlog_cost": draw.cents("backlog_cost", 3, 6),
        "safety_stock": draw.whole("safety_stock", 200, 400),
        "safety_deficit_cost": draw.cents("safety_deficit_cost", 1.5, 2.5),
    }


def _plant(draw: Draws, methods: int, *, capacity: int = 3000, setup_cost: int = 8000) -> _Data:
    return _seasonal_item(draw) | {
        "capacity": draw.whole("capacity", capacity * 3 // 4, capacity * 5 // 4),
        "methods": [
            {
                "unit_cost": draw.cents(f"unit_cost/{j}", 18, 22),
                "setup_cost": draw.cents(f"setup_cost/{j}", 0.8 * setup_cost, 1.2 * setup_cost),
                "setup_time": draw.once(f"setup_time/{j}", 50, 200),
            }
            for j in range(methods)
        ],
    }


def _speeds(draw: Draws, methods: int) -> _Data:
    data = _plant(draw, methods) | {
        "demand": draw.seasonal_demand(parts=100),
        "capacity": draw.cents("capacity", 1500, 2500),
        "safety_stock": draw.cents("safety_stock", 200, 400),
    }
    for j, method in enumerate(data["methods"]):
        speed = 40 * j // max(methods - 1, 1)  # 0 for the slowest method, 40 for the fastest
        method["unit_time"] = (125 - speed) / 100
        method["unit_cost"] = draw.cents(f"unit_cost/{j}", 18 + speed / 10, 22 + speed / 10)
    return data


def _uncapacitated(draw: Draws, methods: int) -> _Data:
    return {
        "demand": draw.seasonal_demand(),
        "holding_cost": 1,
        "setup_cost": draw.cents("setup_cost/0", 6400, 9600),
    }


def _whole_units(draw: Draws, methods: int) -> _Data:
    return _plant(draw, methods) | {"lot_multiple": 1}


def _overtime(draw: Draws, methods: int) -> _Data:
    return _seasonal_item(draw) | {
        "methods": [
            {
                "name": "regular",
                "unit_cost": draw.cents("unit_cost/0", 18, 22),
                "setup_cost": draw.cents("setup_cost/0", 3200, 4800),
                "max_lot": draw.whole("max_lot/0", 1000, 1400),
            },
            {
                "name": "overtime",
                "unit_cost": draw.cents("unit_cost/1", 22, 26),
                "setup_cost": draw.cents("setup_cost/1", 400, 600),
                "max_lot": draw.whole("max_lot/1", 400, 600),
            },
        ]
    }


@dataclass(frozen=True)
class Family:
    """A kind of instance, with its usual number of methods and whether that can be changed."""

    draw: Callable[[Draws, int], _Data]
    methods: int = 3
    has_fixed_methods: bool = False


FAMILIES = {
    "paper": Family(_paper),
    "paper-narrow": Family(partial(_paper, longest_setup=4, least_backlog_cost=8)),
    "plant": Family(_plant),
    "tight": Family(partial(_plant, capacity=1600)),
    "speeds": Family(_speeds),
    "rare-setups": Family(partial(_plant, capacity=2500, setup_cost=50_000)),
    "uncapacitated": Family(_uncapacitated, methods=1, has_fixed_methods=True),
    "whole-units": Family(_whole_units),
    "overtime": Family(_overtime, methods=2, has_fixed_methods=True),
}


def _methods_for(family: str, periods: int, methods: int | None) -> int:
    """The number of methods to draw; InvalidInput, before any work, if the request is wrong."""
    if family not in FAMILIES:
        raise InvalidInput(f"there is no family {family!r}; the families are {', '.join(FAMILIES)}")
    usual = FAMILIES[family].methods
    count = usual if methods is None else methods
    if count != usual and FAMILIES[family].has_fixed_methods:
        raise InvalidInput(f"the {family} family always has {counted(usual, 'method')}")
    for noun, size, limit in (
        ("periods", periods, fields.MAX_PERIODS),
        ("methods", count, fields.MAX_METHODS),
        ("periods × methods", periods * count, fields.MAX_LOTS),
    ):
        if not 1 <= size <= limit:
            raise InvalidInput(f"{noun} must be from 1 to {limit:,}, not {size:,}")
    return count


def generate(
    family: str, *, periods: int, methods: int | None = None, seed: int, item: int = 1
) -> Instance:
    """The instance of `family` that `seed` stands for, or a later `item` of its catalogue.

    >>> generate("paper", periods=3, methods=2, seed=1)  # doctest: +ELLIPSIS
    Instance(name='paper-1-1', demand=[...], capacity=8, ...)
    """
    count = _methods_for(family, periods, methods)
    data = FAMILIES[family].draw(Draws(f"{seed}/{item}", periods), count)
    return Instance(name=f"{family}-{seed}-{item}", **data)


def catalogue(
    family: str, *, periods: int, methods: int | None = None, seed: int, items: int
) -> Iterator[Instance]:
    """`items` independent instances, made one at a time."""
    _methods_for(family, periods, methods)
    return (
        generate(family, periods=periods, methods=methods, seed=seed, item=item)
        for item in range(1, items + 1)
    )
