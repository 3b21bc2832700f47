"""Put a lot-sizing solver under test.

from lotsizing.testing import assert_optimal, instances

def test_my_solver():
    assert_optimal(my_solver, instances(fields=["setup_cost", "holding_cost"], max_methods=1))

For a solver that takes a plant, pass `plants()` in place of `instances()`.
"""

from lotsizing.testing.fuzzing import FuzzOutcome, assert_optimal, fuzz
from lotsizing.testing.plant_strategy import plants
from lotsizing.testing.strategies import FIELDS, instances

__all__ = ["FIELDS", "FuzzOutcome", "assert_optimal", "fuzz", "instances", "plants"]
