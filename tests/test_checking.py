import pytest

import lotsizing as ls
from lotsizing.solvers.milp import solve as milp
from lotsizing.solvers.protocol import Claim
from lotsizing.study.generator import generate

ITEM = ls.Instance(demand=[90, 120, 80, 70], setup_cost=500, holding_cost=2)
BEST = [210, 0, 150, 0]


def test_the_papers_example_costs_40499_three_times(paper):
    report = ls.verify(paper)
    assert report.verdict == "agree"
    assert [(r.solver, r.cost) for r in report.results] == [
        ("forward", 40499),
        ("backward", 40499),
        ("milp", 40499),
    ]


def test_solvers_that_all_find_no_plan_agree():
    report = ls.verify(ITEM.replace(capacity=50), lambda _: None)
    assert report.verdict == "agree"
    assert "period 1 cannot be served" in report.message


@pytest.mark.parametrize("lots", [[10, 10], [20, 0]])
def test_two_plans_at_one_cost_agree(lots):
    assert (
        ls.verify(
            ls.Instance(demand=[10, 10], setup_cost=10, holding_cost=1), lambda _: lots
        ).verdict
        == "agree"
    )


@pytest.mark.parametrize(
    ("answer", "kind", "words"),
    [
        ([200, 0, 160, 0], "broken constraint", "(3) period 2: demand is 10 short"),
        (
            [90, 120, 80, 70],
            "cheaper plan",
            "costs 2000, but forward has a feasible plan that costs 1380",
        ),
        (None, "plan exists", "says that no plan exists"),
        ({"cost": 1300, "production": BEST}, "wrong cost", "costs 1300, but it costs 1380"),
        (
            {"status": "feasible", "bound": 1500, "production": [90, 120, 80, 70]},
            "cheaper plan",
            "no plan costs under 1500",
        ),
    ],
)
def test_a_refutation_names_the_claim_and_the_evidence(answer, kind, words):
    report = ls.verify(ITEM, lambda _: answer)
    (finding,) = report.findings
    assert (report.verdict, finding.solver, finding.kind) == ("disagree", "<lambda>", kind)
    assert words in finding.message


@pytest.mark.parametrize("demand", [1, 1 / 3])
def test_no_cost_is_too_small_to_refute_a_claim(demand):
    instance = ls.Instance(demand=[demand] * 2, setup_cost=1e-9, holding_cost=1e-12)
    (finding,) = ls.verify(instance, lambda x: x.demand).findings
    assert finding.kind == "cheaper plan"


def test_our_own_solver_is_refuted_like_any_other(monkeypatch):
    monkeypatch.setattr(milp, "solve", lambda x, _: Claim(ls.Status.OPTIMAL, x.demand[None], 2000))
    report = ls.verify(ITEM)
    assert (report.verdict, report.message) == ("disagree", "milp is refuted")


def test_a_plan_that_is_cheaper_only_by_rounding_refutes_nobody():
    instance = ls.Instance(demand=[1000, 1000], capacity=[2000, 999.999], holding_cost=1)
    report = ls.verify(instance, lambda _: [1000.001 - 5e-8, 999.999 + 5e-8])
    assert (report.verdict, report.findings) == ("agree", ())


def test_a_heuristic_that_claims_nothing_is_inconclusive():
    report = ls.verify(ITEM, lambda x: {"status": "feasible", "production": x.demand})
    assert (report.verdict, report.findings) == ("inconclusive", ())
    assert "620 more than the optimum" in report.message


def test_a_crash_is_the_solvers_own():
    report = ls.verify(ITEM, lambda _: 1 / 0)
    assert (report.verdict, [finding.kind for finding in report.findings]) == (
        "inconclusive",
        ["crash"],
    )
    assert [result.status for result in report.results] == ["optimal"] * 3 + ["unknown"]


def test_a_milp_out_of_time_is_inconclusive_with_its_interval():
    item = generate("plant", periods=120, seed=1)
    # With two lead times on one capacity there are no windows, and no optimum from a DP.
    early, *others = (method.to_dict() for method in item.methods)
    item = item.replace(methods=[early | {"lead_time": 1}, *others])
    report = ls.verify(item, time_limit=2)
    assert report.verdict == "inconclusive"
    assert "milp: stopped at the time limit of 2 s, having proved" in report.message


@pytest.mark.parametrize(
    ("claim", "words", "excess"),
    [
        (Claim(ls.Status.OPTIMAL, ITEM.demand[None], 2000), "620 below the solver's optimum", -620),
        (Claim(ls.Status.INFEASIBLE), "says that no plan exists, but one does", None),
    ],
)
def test_an_audit_never_hides_a_plan_that_beats_the_solver(monkeypatch, claim, words, excess):
    monkeypatch.setattr("lotsizing.solvers.single_item._automatic", lambda *_: claim)
    found = ls.audit(ITEM, BEST)
    assert (found.feasible, found.excess) == (True, excess)
    assert words in repr(found)
    assert words in found.to_dict()["message"]


def test_an_audit_as_json_says_that_its_plan_refutes_infeasibility(monkeypatch):
    assert "message" not in ls.audit(ITEM, BEST).to_dict()
    none = Claim(ls.Status.INFEASIBLE, is_confirmed=True)
    monkeypatch.setattr("lotsizing.solvers.single_item._automatic", lambda *_: none)
    data = ls.audit(ITEM, BEST).to_dict()
    assert (data["feasible"], data["optimum"]) == (True, None)
    assert "the solver found that no plan exists; that is a fault" in data["message"]


def test_one_solver_cannot_agree_with_itself():
    with pytest.raises(ValueError, match="two solvers"):
        ls.verify(ITEM, against=["forward", "forward"])
