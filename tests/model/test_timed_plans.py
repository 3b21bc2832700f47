"""The timing fields in instances, plans, audits and the words for an infeasible item."""

import pytest

import lotsizing as ls
from lotsizing.planning.solve import REMEDY
from lotsizing.study import tabular

AHEAD = ls.Instance(demand=[0, 4, 6], lead_time=1, setup_cost=10, holding_cost=1)
TOO_SOON = "nothing started can arrive before period 3. To last until then takes"
MORE = "more in initial_stock or receipts, or a shorter lead_time"


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        ("lead_time", -1, "whole number of periods, 0 or more"),
        ("lead_time", 1.5, "not 1.5"),
        ("lead_time", 1.000000000001, "whole number"),
        ("lead_time", [1, 2], "one whole number"),
        ("lead_time", True, "not True"),
        ("lead_time", 10**6, "past the limit"),
        ("backlog_periods", 0, "1 or more"),
        ("backlog_periods", float("nan"), "whole number"),
        ("initial_backlog", -1, "0 or more"),
        ("ending_stock", [1, 2], "number"),
        ("unit_time", -1, "0 or more"),
    ],
)
def test_a_bad_value_is_refused_by_name(field, value, words):
    with pytest.raises(ls.InvalidInstance, match=words) as caught:
        ls.Instance(demand=[1, 2], **{field: value})
    assert [fault.field for fault in caught.value.faults] == [field]


def test_a_whole_number_may_have_a_spreadsheets_last_digit():
    instance = ls.Instance(demand=[1], lead_time=0.3 / 0.1, backlog_periods=2.00000000000001)
    assert repr(instance) == "Instance(demand=[1], backlog_periods=2, lead_time=3)"


def test_a_lead_time_belongs_to_a_method():
    instance = ls.Instance(demand=[1], methods=[{"lead_time": 2}, {}])
    assert [method.lead_time for method in instance.methods] == [2, 0]
    assert [method.lead_time for method in instance.replace(lead_time=1).methods] == [1, 1]
    assert instance.replace(methods=instance.methods) == instance != instance.replace(lead_time=2)
    with pytest.raises(ls.InvalidInstance, match="lead_time"):
        ls.Instance(demand=[1], lead_time=1, methods=[{}, {}])


def test_a_plan_gives_starts_and_arrivals():
    plan = ls.solve(AHEAD).plan
    assert (plan.production.tolist(), plan.arrivals.tolist()) == ([[10, 0, 0]], [[0, 10, 0]])
    assert [line.split() for line in repr(plan).splitlines()[:4]] == [
        ["period", "demand", "production", "arrivals", "stock"],
        ["1", "0", "10", "-", "0"],
        ["2", "4", "-", "10", "6"],
        ["3", "6", "-", "-", "0"],
    ]
    assert "Lead time: 1 period." in repr(plan)
    assert "Lead time: 1 period." in plan._repr_html_()


@pytest.mark.parametrize(
    ("changes", "lots", "expected"),
    [
        ({}, [4, 6, 0], []),
        ({}, [0, 10, 0], [("(3)", 2, 4)]),
        ({}, [10, 0, 3], [("lead_time", 3, 3)]),
        ({}, [4, 0, 6], [("lead_time", 3, 6), ("(4)", 3, 6)]),
        ({"capacity": [9, 99, 99]}, [10, 0, 0], [("(5)", 1, 1)]),
        ({"capacity": 0, "unit_time": 0}, [10, 0, 0], []),
        ({"capacity": 0, "unit_time": 0, "setup_time": 2}, [10, 0, 0], [("(5)", 1, 2)]),
        ({"ending_stock": 5}, [12, 0, 0], [("ending_stock", 3, 3)]),
        ({"initial_backlog": 2}, [12, 0, 0], [("(3)", 1, 2)]),
        ({"initial_backlog": 2, "backlog_cost": 1}, [12, 0, 0], []),
        ({"initial_backlog": 2, "backlog_cost": 1}, [0, 12, 0], [("(7)", 2, 2)]),
        ({"initial_backlog": 2, "backlog_cost": 1, "backlog_periods": 2}, [0, 12, 0], []),
        ({"backlog_cost": 1, "backlog_periods": 9}, [0, 9, 0], [("(4)", 3, 1)]),
    ],
)
def test_the_audit_names_what_is_broken(changes, lots, expected):
    found = ls.audit(AHEAD.replace(**changes), lots).violations
    assert [(each.equation, each.period, each.amount) for each in found] == expected


@pytest.mark.parametrize(
    ("fields", "message", "remedies"),
    [
        (
            {"demand": [40, 10, 10, 10], "lead_time": 2},
            f"period 1 is 40 short, and {TOO_SOON} 50 {MORE}, "
            "or a backlog_cost and backlog_periods of 2",
            [{"initial_stock": 50}, {"lead_time": 0}, {"backlog_cost": 1, "backlog_periods": 2}],
        ),
        (
            {"demand": [40, 10, 10, 10], "lead_time": 2, "backlog_cost": 1},
            f"period 2 is 40 short, and {TOO_SOON} 40 {MORE}, or backlog_periods of 2",
            [{"receipts": [0, 40, 0, 0]}, {"lead_time": 1}, {"backlog_periods": 2}],
        ),
        (
            {"demand": [0, 10, 10], "lead_time": 2, "safety_stock": 5},
            f"period 1 is 5 short, and {TOO_SOON} 15 {MORE}. "
            "The safety stock is a hard floor, as there is no safety_deficit_cost",
            [{"initial_stock": 15}],
        ),
        (
            {"demand": [0, 0], "lead_time": 2, "ending_stock": 3},
            "period 2 is 3 short, and nothing started can arrive by the last period. "
            f"To last until then takes 3 {MORE}, or less ending_stock",
            [{"initial_stock": 3}, {"lead_time": 1}, {"ending_stock": 0}],
        ),
        (
            {"demand": [0, 0, 9], "capacity": 3, "lead_time": 1},
            "period 3 cannot be served: the best plan is 3 short; "
            "capacity and lead_time are in the way",
            [{"capacity": 4.5}, {"lead_time": 0}],
        ),
        (
            {"demand": [5, 5], "capacity": 6, "initial_backlog": 3},
            "period 1 cannot be served: the best plan is 2 short; "
            "capacity and initial_backlog are in the way",
            [{"capacity": 8}, {"initial_backlog": 1}],
        ),
        (
            {"demand": [5, 5], "max_stock": 2, "ending_stock": 3},
            "period 2 cannot be served: the best plan is 1 short; "
            "max_stock and ending_stock are in the way",
            [{"max_stock": 3}, {"ending_stock": 2}],
        ),
        (
            {"demand": [9, 0, 0, 0], "capacity": 3, "backlog_cost": 1},
            "period 2 cannot be served: the best plan is 3 short; capacity is in the way. "
            "Backlog waits one period at most, unless backlog_periods is raised",
            [{"backlog_periods": 2}],
        ),
    ],
)
def test_infeasibility_names_what_would_mend_it(solver, fields, message, remedies):
    instance = ls.Instance(**fields)
    result = ls.solve(instance, solver)
    assert (result.status, result.message) == ("infeasible", f"{message}. {REMEDY}")
    assert {ls.solve(instance.replace(**each)).status for each in remedies} == {"optimal"}


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        ([0, 9, 0], "period 2 cannot be served: the best plan is at least 5 short"),
        ([2, 2, 5], "no plan exists; different lead times on one capacity"),
    ],
)
def test_with_two_lead_times_on_one_capacity_it_says_what_it_can(demand, words):
    methods = [{"max_lot": 2}, {"lead_time": 2}]
    result = ls.solve(ls.Instance(demand=demand, capacity=4, methods=methods))
    assert result.status == "infeasible"
    assert result.message.startswith(words)


def test_holding_on_the_safety_stock_is_given_outside_the_cost(cli):
    # 3 of the 5 are on hand after the first period, and all after the second.
    instance = ls.Instance(
        name="a",
        demand=[1, 1],
        capacity=4,
        safety_stock=5,
        safety_deficit_cost=7,
        holding_cost=[2, 10],
    )
    result, note = ls.solve(instance), "Not in the cost: 56 for holding the safety stock."
    assert (result.cost, result.plan.safety_stock_holding) == (2 * 7, 3 * 2 + 5 * 10)
    assert result.to_dict()["safety_stock_holding"] == 56
    assert ls.audit(instance, result).to_dict()["safety_stock_holding"] == 56
    assert note in repr(result)

    ls.write(instance, "item.json")
    ls.write([instance, instance.replace(name="b")], "items.json")
    assert note in cli("solve", "item.json", "-o", "plan.csv").stdout
    assert note in cli("audit", "item.json", "plan.csv").stdout
    assert "total cost 28. Not in the cost: 112 for" in cli("solve", "items.json").stdout


@pytest.mark.parametrize("fields", [{"safety_stock": 5}, {"holding_cost": 5}])
def test_where_that_is_nothing_it_goes_unsaid(fields):
    result = ls.solve(ls.Instance(demand=[1], **fields))
    assert "safety_stock_holding" not in result.to_dict()
    assert "Not in the cost" not in repr(result)


@pytest.mark.parametrize("direction", [tabular.forward, tabular.backward])
@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("lead_time", 1),
        ("unit_time", 0),
        ("backlog_periods", 2),
        ("initial_backlog", 1),
        ("ending_stock", 1),
    ],
)
def test_the_papers_tables_decline(paper, direction, field, value):
    with pytest.raises(ValueError, match=f"tables have no {field}.*use `solve`"):
        direction(paper.replace(**{field: value}))


@pytest.mark.parametrize(("need", "shown"), [(1234567.891234, 1234567.9), (100 / 3, 33.34)])
def test_the_stock_that_is_said_to_last_is_enough(need, shown):
    instance = ls.Instance(demand=[need, 0, 5], lead_time=1)
    assert f"takes {shown:,} {MORE}" in ls.solve(instance).message
    assert ls.solve(instance.replace(initial_stock=shown)).status == "optimal"


def test_no_initial_stock_is_offered_that_has_no_room():
    instance = ls.Instance(demand=[10, 10, 0, 5], lead_time=3, max_stock=5)
    assert "takes 20 more in receipts, each as it is needed" in ls.solve(instance).message
    assert ls.solve(instance.replace(receipts=[10, 10, 0, 0])).status == "optimal"
