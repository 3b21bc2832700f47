import copy
import dataclasses
import json
import pickle

import numpy as np
import pytest

import lotsizing as ls


def test_the_result_dict_has_the_documented_shape(paper):
    data = json.loads(json.dumps(ls.solve(paper, "forward").to_dict()))
    assert data.pop("seconds") > 0
    assert data == {
        "format": 1,
        "name": "paper example",
        "status": "optimal",
        "cost": 40499,
        "bound": 40499,
        "solver": "forward",
        "plan": {
            "production": [[3, 0, 0], [0, 4, 0]],
            "stock": [1, 2, 0],
            "backlog": [0, 0, 0],
            "safety_deficit": [0, 0, 1],
        },
        "safety_stock_holding": 20,
        "cost_breakdown": {
            "production": 490,
            "setup": 40000,
            "holding": 0,
            "backlog": 0,
            "safety_deficit": 9,
        },
    }


def test_users_text_stays_text_in_a_notebook_and_a_terminal():
    instance = ls.Instance(demand=[1], name="<b>\x1b[2J", methods=[{"name": "<script>"}])
    result = ls.solve(instance)
    assert "&lt;script&gt;" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    assert "\x1b" not in repr(result)


def test_a_long_plan_is_abridged_when_printed():
    lines = repr(ls.solve(ls.Instance(demand=[1] * 100)).plan).splitlines()
    assert len(lines) == 42
    assert lines[-1].startswith("100")


def test_every_public_name_loads():
    assert all(getattr(ls, name).__doc__ for name in ls.__all__)


def arrays_in(thing):
    if isinstance(thing, np.ndarray):
        yield thing
    elif isinstance(thing, tuple):
        for part in thing:
            yield from arrays_in(part)
    elif isinstance(thing, ls.Instance):
        yield from arrays_in((thing.demand, thing.lead_times, thing.methods))
    elif dataclasses.is_dataclass(thing):
        yield from arrays_in(tuple(getattr(thing, f.name) for f in dataclasses.fields(thing)))


@pytest.mark.parametrize("again", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_arrays_stay_read_only_in_a_copy(paper, again):
    plant = ls.Plant([{"demand": [5, 9], "setup_cost": 3}], [ls.Resource("press", 15)])
    results = ls.solve(paper), ls.solve(plant, "milp")
    for thing in (*results, ls.audit(plant, {"1": [14, 0]}), paper.methods):
        arrays = list(arrays_in((thing, again(thing))))
        assert {array.flags.writeable for array in arrays} == {False}
