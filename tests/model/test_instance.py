import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import lotsizing as ls
from lotsizing.testing import instances


def faults_of(**data):
    with pytest.raises(ls.InvalidInstance) as caught:
        ls.Instance(**data)
    return caught.value


@pytest.mark.parametrize("kind", [list, tuple, np.array, lambda x: pd.Series(x, index=[9, 7, 8])])
def test_a_series_can_be_any_ordered_container(kind):
    assert ls.Instance(demand=kind([1, 2, 3])).demand.tolist() == [1, 2, 3]


def test_one_number_stands_for_every_period_and_an_absent_limit_is_none():
    instance = ls.Instance(demand=[1, 2], holding_cost=3, capacity=None)
    assert instance.holding_cost.tolist() == [3, 3]
    assert instance.capacity is None


def test_all_faults_are_reported_together_with_field_and_period():
    error = faults_of(
        demand=[1, -2, "x"], capacity=[1, 2], holdng_cost=1, methods=[{"unit_time": -1}]
    )
    assert isinstance(error, ValueError)
    assert {(fault.field, fault.period) for fault in error.faults} == {
        ("demand", 2),
        ("demand", 3),
        ("capacity", None),
        ("holdng_cost", None),
        ("unit_time", None),
    }
    assert "did you mean holding_cost?" in str(error)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"demand": None}, "is required"),
        ({"demand": []}, "one number for each period"),
        ({"demand": [float("nan")]}, "finite"),
        ({"capacity": float("inf")}, "leave the field out"),
        ({"demand": [True]}, "not a number"),
        ({"demand": ["1"]}, "not a number"),
        ({"demand": [10**400]}, "finite"),
        ({"lot_multiple": 0}, "above 0"),
        ({"safety_stock": 3, "max_stock": 2}, "below safety_stock"),
        ({"min_lot": 3, "max_lot": 2}, "below min_lot"),
        ({"setup_cost": 1, "methods": [{}]}, "beside methods"),
        ({"methods": [{"name": "a"}, {"name": "a"}]}, "2 methods are named"),
        ({"methods": [{"capacity": 1}]}, "belongs to the item"),
        ({"serve_demand_first": "yes"}, "true or false"),
        ({"demand": [1, 2], "periods": ["a", "a"]}, "repeated"),
        ({"format": 4}, "newer lotsizing"),
        ({"demand": [1] * 100_001}, "the limit is 100,000"),
        ({"methods": [{}] * 101}, "the limit is 100"),
        ({"demand": [1] * 50_000, "methods": [{}] * 21}, "1,000,000 lots"),
    ],
)
def test_bad_data_is_refused_with_the_cause(data, words):
    assert words in str(faults_of(**{"demand": [1]} | data))


def test_an_instance_cannot_be_changed_or_reached_through_its_input():
    demand = np.array([1.0, 2.0])
    instance = ls.Instance(demand=demand)
    demand[0] = 9
    assert instance.demand[0] == 1
    with pytest.raises(AttributeError, match="replace"):
        instance.demand = [3, 4]
    with pytest.raises(ValueError, match="read-only"):
        instance.demand[0] = 3


def test_replace_sets_a_method_field_in_every_method(paper):
    assert paper.replace(setup_cost=7).series("setup_cost").tolist() == [[7] * 3] * 2


def test_numbers_are_kept_as_given_and_a_float32_as_it_was_typed():
    instance = ls.Instance(demand=[0.1 + 0.2, np.float32(0.1), 1 / 3])
    assert instance.demand.tolist() == [0.1 + 0.2, 0.1, 1 / 3]


@given(instances(magnitudes=True, timing=True))
def test_an_instance_survives_a_dict_and_a_pickle(instance):
    assert (
        ls.Instance.from_dict(instance.to_dict())
        == instance
        == pickle.loads(pickle.dumps(instance))
    )
