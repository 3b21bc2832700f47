import statistics
from collections import Counter

import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.model.fields import TIMING_FIELDS
from lotsizing.testing import FIELDS, assert_optimal, fuzz, instances, plants
from tests.support import faulty_plant_solvers, faulty_solvers

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize("faulty", [*faulty_solvers.ALL, *faulty_plant_solvers.ALL])
def test_the_default_budget_catches_a_planted_fault(faulty, monkeypatch):
    class Caught(BaseException):
        """It ends the hunt before the shrinking, which takes far longer."""

    def verify(*arguments, **options):
        if (report := ls.verify(*arguments, **options)).verdict == "disagree":
            raise Caught
        return report

    monkeypatch.setattr("lotsizing.testing.fuzzing.verify", verify)
    with pytest.raises(Caught):
        fuzz(faulty, plants() if faulty in faulty_plant_solvers.ALL else None)


@pytest.mark.parametrize(
    "name", ["rounds_lots_down", "caps_lots_at_total_demand", "charges_holding_on_safety_stock"]
)
def test_a_failure_is_shrunk(name):
    faulty = getattr(faulty_solvers, name)
    outcome = fuzz(faulty)
    assert outcome.report.verdict == "disagree"
    assert outcome.instance.n_periods <= 3
    assert ls.verify(outcome.instance, faulty).verdict == "disagree"


def test_a_right_solver_passes():
    assert_optimal(lambda instance: ls.solve(instance, "backward"), examples=100)


def test_the_assertion_shows_the_instance():
    with pytest.raises(AssertionError, match=r'(?s)"demand".*refuted'):
        assert_optimal(lambda x: x.demand, instances(fields=["setup_cost"], max_methods=1))


def test_a_solver_that_always_gives_up_does_not_pass():
    with pytest.raises(AssertionError, match="not shown optimal on 20 of 20"):
        assert_optimal(lambda _: {"status": "unknown"}, examples=20)


@given(
    instances(
        fields=["setup_cost", "holding_cost", "capacity"],
        without=["capacity"],
        max_periods=2,
        max_methods=1,
        whole_numbers=True,
        constant=True,
    )
)
def test_a_strategy_can_be_narrowed(instance):
    data = instance.to_dict()
    assert set(data) <= {"format", "demand", "setup_cost", "holding_cost"}
    assert len(data["demand"]) <= 2
    assert all(type(x) is int for x in [*data.pop("demand"), *data.values()])


def test_horizons_are_spread_up_to_the_longest():
    lengths = []
    fuzz(
        lambda x: lengths.append(x.n_periods) or ls.solve(x),
        instances(max_periods=20),
        examples=100,
    )
    assert (min(lengths), max(lengths)) == (1, 20)
    assert 8 <= statistics.median(lengths) <= 14


def test_a_misspelt_field_is_refused():
    with pytest.raises(ValueError, match="did you mean backlog_cost"):
        instances(without=["backlog_cots"])


def test_the_default_strategy_reaches_every_field_and_both_outcomes():
    fields, statuses = set(), []

    def record(instance):
        data = instance.to_dict()
        fields.update(data, *data.get("methods", []))
        statuses.append((result := ls.solve(instance)).status)
        return result

    fuzz(record, examples=300)
    assert fields >= set(FIELDS)
    assert 0.1 < statuses.count("infeasible") / len(statuses) < 0.5


@pytest.fixture
def drawn(monkeypatch):
    """The timing fields of the instances that are fuzzed.

    Hypothesis draws in clusters, so it takes hundreds to meet every field. One report serves all.
    """
    fields, report = set(), ls.verify(ls.Instance(demand=[1]))

    def verify(instance, *_, **__):
        data = instance.to_dict()
        fields.update({*data}.union(*data.get("methods", [])).intersection(TIMING_FIELDS))
        fields.update([] if instance.series("unit_time").all() else ["unit_time"])
        return report

    monkeypatch.setattr("lotsizing.testing.fuzzing.verify", verify)
    return fields


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", {*TIMING_FIELDS, "unit_time"}),
        ("--without lead_time,unit_time", {*TIMING_FIELDS} - {"lead_time"}),
        ("--fields setup_cost", set()),
        ("--solver lotsizing:solve", set()),
        ("--solver lotsizing:solve --timing", {*TIMING_FIELDS, "unit_time"}),
        ("--solver lotsizing:solve --fields ending_stock,unit_time", {"ending_stock"}),
    ],
)
def test_a_users_solver_meets_the_timing_fields_only_on_request(cli, drawn, options, expected):
    assert cli("fuzz", "--examples", 500, *options.split()).exit_code == 0
    assert drawn == expected


def test_so_it_is_from_python(drawn):
    assert_optimal(ls.solve, examples=100)
    assert drawn == set()
    fuzz(examples=500)
    assert drawn == {*TIMING_FIELDS, "unit_time"}


def test_right_solvers_leave_no_timed_instance_undecided():
    outcome = fuzz(examples=40)
    assert (outcome.instance, outcome.undecided) == (None, 0)
    assert_optimal(ls.solve, instances(timing=True), examples=40)


def test_each_timing_field_often_decides_the_optimum():
    decided = Counter()

    @settings(max_examples=400)
    @given(instances(timing=True))
    def record(instance):
        result = ls.solve(instance, "forward")
        for field in TIMING_FIELDS if result.plan else ():
            without = ls.solve(instance.replace(**{field: None}), "forward")
            decided[field] += without.cost != result.cost

    record()
    assert min(decided[field] for field in TIMING_FIELDS) >= 5


def test_a_users_word_that_there_is_no_plan_counts_where_only_the_milp_can_tell():
    methods = [
        {"setup_time": 1, "min_lot": [3, 4, 3, 3], "lead_time": 1},
        {"min_lot": [0, 4, 1, 0], "max_lot": [2, 6, 3, 2]},
    ]
    item = ls.Instance(
        demand=[4, 4, 3, 3], capacity=[4, 4, 6, 10], backlog_cost=1, ending_stock=1, methods=methods
    )
    report = ls.verify(item, lambda _: {"status": "infeasible"}, against=["milp"])
    assert report.verdict == "agree"
