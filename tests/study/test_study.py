import pytest

import lotsizing as ls
from lotsizing.study import experiment, tabular
from lotsizing.study.analysis import analyse
from lotsizing.study.generator import FAMILIES, catalogue, generate


def test_the_forward_tables_hold_the_papers_stage_values(paper):
    solution = tabular.forward(paper)
    first, second, third = (stage.best for stage in solution.stages)
    assert first == {-2: 25, -1: 20085, 0: 20145, 1: 20210, 2: 20286}
    assert second == {-3: 20195, -2: 20248, -1: 20312, 0: 40364, 1: 40427, 2: 40490, 3: 40573}
    assert {stock: cost for stock, cost in third.items() if stock <= 3} == {
        0: 40499,
        1: 40573,
        2: 60638,
        3: 60716,
    }
    assert [stage.rows for stage in solution.stages] == [range(1), range(-2, 3), range(-3, 4)]


@pytest.mark.parametrize("direction", [tabular.forward, tabular.backward])
def test_both_directions_mark_the_papers_path(paper, direction):
    solution = direction(paper)
    assert solution.cost == 40499
    assert [stage.chosen for stage in solution.stages] == [(0, (3, 0)), (1, (0, 4)), (2, (0, 0))]


def test_the_analysis_of_table_5():
    found = analyse(
        [0.05, 0.09, 0.14, 0.19, 0.21, 0.36, 0.39], [0.05, 0.07, 0.05, 0.11, 0.08, 0.21, 0.14]
    )
    assert (round(found.f, 2), round(found.anova_p, 3), found.error_df) == (3.70, 0.078, 12)
    assert (round(found.t, 2), round(found.paired_p, 3)) == (3.22, 0.018)
    assert found.between / (found.within / 12) == pytest.approx(found.f)
    assert found.forward == pytest.approx((0.1014, 0.0824), abs=1e-4)


def test_the_experiment_notices_a_disagreement(monkeypatch):
    monkeypatch.setattr(tabular, "forward", lambda _: tabular.Solution([], 1.0, None))
    assert [trial.verdict for trial in experiment.run([(2, 3)], 1, 0, 30)] == ["disagree"]


def test_the_paper_family_fills_the_papers_ranges():
    items = list(catalogue("paper", periods=12, seed=0, items=50))
    ranges = {
        "demand": (1, 3),
        "safety_stock": (1, 2),
        "setup_time": (1, 6),
        "capacity": (8, 8),
        "backlog_cost": (1, 15),
    }
    ranges |= {"holding_cost": (5, 8), "safety_deficit_cost": (5, 8), "unit_cost": (65, 80)}
    for field, (low, high) in ranges.items():
        assert {x for item in items for x in item.series(field).flat} == set(range(low, high + 1))


def test_a_seed_means_the_same_instance_in_every_release():
    instance = generate("plant", periods=3, seed=3)
    assert instance.demand.tolist() == [782, 422, 719]


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family_is_verified(family):
    assert ls.verify(generate(family, periods=12, seed=1)).verdict == "agree"
