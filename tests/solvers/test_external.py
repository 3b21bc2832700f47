import pytest

import lotsizing as ls

ITEM = ls.Instance(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2)


def test_optimal_lots_are_proven_by_our_solver():
    result = ls.solve(ITEM, lambda _: [210, 0, 150, 0])
    assert (result.status, result.cost, result.bound) == ("optimal", 1380, 1380)


def test_a_claimed_cost_and_status_are_not_taken_on_trust():
    result = ls.solve(
        ITEM,
        lambda x: {
            "status": "optimal",
            "cost": 1,
            "bound": 2000,
            "plan": {"production": [x.demand]},
        },
    )
    assert (result.status, result.cost, result.bound) == ("feasible", 2000, 1380)


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda _: 1 / 0, "crashed: ZeroDivisionError: division by zero (test_external.py, line"),
        (lambda _: exit(3), "crashed: SystemExit"),
        (lambda _: [1, 2], "did not return a plan"),
        (lambda _: {"status": "great"}, "unknown status"),
        (lambda _: [0, 0, 0, 0], "fails the audit"),
        (lambda _: None, "but one does"),
    ],
)
def test_a_failure_is_reported_as_the_solvers_own(function, words):
    result = ls.solve(ITEM, function)
    assert (result.status, result.plan) == ("unknown", None)
    assert words in result.message


def test_none_is_confirmed_and_explained():
    result = ls.solve(ITEM.replace(capacity=50), lambda _: None)
    assert result.status == "infeasible"
    assert "40 short" in result.message


def test_a_function_cannot_pass_for_one_of_ours():
    def forward(instance):
        return instance.demand

    assert ls.solve(ITEM, forward).solver.endswith(":forward")


def test_a_solver_is_found_by_name_in_the_current_folder(save):
    save("def lots(instance):\n    return instance.demand\n", "lot_for_lot.py")
    assert ls.solve(ITEM, "lot_for_lot:lots").cost == 2000


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("foward", "did you mean forward"),
        ("nowhere:f", "No module named"),
        ("math:pi", "not a function"),
    ],
)
def test_a_solver_that_cannot_be_found_is_bad_input(name, words):
    with pytest.raises(ValueError, match=words):
        ls.solve(ITEM, name)
