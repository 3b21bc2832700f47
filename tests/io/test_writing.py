import csv
import os

import openpyxl
import pytest
from hypothesis import given, settings

import lotsizing as ls
from lotsizing.testing import instances

SUFFIXES = [".csv", ".tsv", ".xlsx", ".json", ".jsonl"]
NAMES = ["=1+1", "+a", "-a", "@a", "0042", "#N/A", "'=x", 'a,"b"\nc', "螺栓"]

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("error::lotsizing.InputWarning", "ignore:.*backlog_periods has no"),
]


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=40)
@given(instance=instances(timing=True))
def test_instances_and_plans_come_back_as_written(suffix, instance):
    methods = [
        method.to_dict() | {"name": f"line {j}"} for j, method in enumerate(instance.methods)
    ]
    instance = instance.replace(periods=instance.period_labels, methods=methods)
    ls.write(instance, f"item{suffix}")
    assert ls.read(f"item{suffix}") == instance
    result = ls.solve(instance)
    if result.plan:
        ls.write(result, f"plan{suffix}")
        assert ls.audit(instance, ls.read_plan(f"plan{suffix}", instance)).excess == 0


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_awkward_names_come_back(suffix):
    items = [
        ls.Instance(name=name, periods=[name], demand=[k + 1.125], methods=[{"name": name}])
        for k, name in enumerate(NAMES)
    ]
    ls.write(items, f"items{suffix}")
    assert ls.read_many(f"items{suffix}") == items
    ls.write(ls.solve_many(items, jobs=1), f"plans{suffix}")
    assert [ls.read_plan(f"plans{suffix}", item).tolist() for item in items] == [
        [[k + 1.125]] for k in range(len(NAMES))
    ]


def test_no_text_can_run_as_a_formula():
    result = ls.solve(
        ls.Instance(name="=1+1", periods=["@x"], demand=[1], methods=[{"name": "-m\x07"}])
    )
    ls.write(result, "plan.xlsx")
    ls.write(result, "plan.csv")
    sheet = openpyxl.load_workbook("plan.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")
    with open("plan.csv", newline="") as file:
        header, row = csv.reader(file)
    assert (header[3], *row[:2]) == ("'-m\x07:production", "'=1+1", "'@x")


@pytest.mark.parametrize("step", ["os.fsync", "lotsizing.io.files.sheets._listed"])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(paper, save, monkeypatch, step):
    save("old", "plan.csv")
    before = sorted(os.listdir())

    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(step, fail)
    with pytest.raises(OSError, match="No space"):
        ls.write(ls.solve(paper), "plan.csv")
    assert sorted(os.listdir()) == before
    with open("plan.csv") as file:
        assert file.read() == "old"


@pytest.mark.parametrize(("name", "start"), [("nut", b"item,"), ("螺母", b"\xef\xbb\xbfitem,")])
def test_a_byte_order_mark_is_written_if_any_item_needs_it(folder, name, start):
    items = [ls.Instance(name=each, periods=["1"], demand=[1]) for each in ("bolt", name, "pin")]
    ls.write(items, "items.csv")
    assert (folder / "items.csv").read_bytes().startswith(start)
    assert ls.read_many("items.csv") == items


ITEM = ls.Instance(periods=["Jan", "Feb", "Mar"], demand=[1, 2, 3])


@pytest.mark.parametrize(
    "text",
    [
        "production\n3\n0\n3\n",
        "3\n0\n3\n",
        "3,0,3\n",
        "[3, 0, 3]",
        "period,lot\nＪａｎ,3\nfeb,0\nMar\xa0,3\n",
        "Month;Lot\nMar;3,0\nJan;3\nFeb;\n",
        "period,Jan,Feb,Mar\nproduction,3,-,3\n",
    ],
)
def test_a_plan_from_elsewhere_is_read(save, text):
    assert ls.read_plan(save(text, "plan.txt"), ITEM).tolist() == [[3, 0, 3]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("period,lot\nJan,3\nMar,3\n", "leaves out 1 period"),
        ("period,lot\n2,0\n1,3\n3,3\n", "matched in order"),
    ],
)
def test_a_plan_with_other_periods_gets_a_warning(save, text, words):
    with pytest.warns(ls.InputWarning, match=words):
        assert ls.read_plan(save(text), ITEM).tolist() == [[3, 0, 3]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("period,lot\nJan,3\nFeb,x\nMar,3\n", "cell B3, lot: 'x' is not a number"),
        ("period,lot\nJan,3\nApr,0\nMar,3\n", "cell A3, period: the instance has no period 'Apr'"),
        ("period,lot\nJan,3\nJan,0\nMar,3\n", "Jan is repeated"),
        ("lot\n3\n3\n", "2 periods, not 3"),
        ("production,B:production\n3,0\n0,1\n3,0\n", "no such method"),
        ("item,lot\na,1\nb,2\n", "no plan for"),
    ],
)
def test_a_plan_that_does_not_fit_is_refused(save, text, words):
    with pytest.raises(ls.InvalidPlan, match=words):
        ls.read_plan(save(text), ITEM)


def test_a_bare_list_of_lots_follows_the_rules_for_decimal_marks(save):
    assert ls.read_plan(save("1.200\n0\n3\n"), ITEM, decimal="comma").tolist() == [[1200, 0, 3]]
    assert ls.read_plan(save("1,200;0,5;3\n"), ITEM).tolist() == [[1.2, 0.5, 3]]
    with pytest.raises(ls.InvalidPlan, match="--decimal"):
        ls.read_plan(save("1,200;0;3\n"), ITEM)
