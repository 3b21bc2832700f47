import json

import pytest

import lotsizing as ls
from lotsizing.io import json_items
from lotsizing.io.files import sources


@pytest.mark.filterwarnings("ignore::lotsizing.InputWarning")
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_usual_encoding_is_read(save, encoding):
    text = '{"name": "Größe €", "demand": [1, 2]}\r\n'
    assert ls.read(save(text.encode(encoding), "a.json")) == ls.Instance(
        name="Größe €", demand=[1, 2]
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"demand": [1],\n "capacity": }', "line 2, column 14"),
        ('{"demand": [1], "demand": [2]}', "demand: the key is repeated"),
        (
            '{"demand": [1], "methods": [{"min_lot": 1, "min_lot": 2}]}',
            "method 1, min_lot: the key is repeated",
        ),
        ('{"demand": [1, NaN]}', "demand, period 2: must be finite"),
        ('{"demand": [' + "9" * 5000 + "]}", "thousands of digits"),
        ("[" * 100_000, "20 levels"),
        ("[1, 2]", "an instance is an object"),
        (" \n", "empty"),
        ('[{"demand": [1]}, {"demand": [2]}]', "use read_many"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file_is_named_with_the_cause(save, text, words):
    with pytest.raises(ls.InvalidInstance, match=r"^a\.json: ") as caught:
        ls.read(save(text, "a.json"))
    assert words in str(caught.value)


def test_brackets_in_text_are_not_nesting(save):
    name = '\\"' + "[{" * 50
    assert ls.read(save(json.dumps({"name": name, "demand": [1]}), "a.json")).name == name


@pytest.mark.parametrize(
    ("module", "limit"), [(json_items, "MAX_JSON_BYTES"), (sources, "MAX_FILE_BYTES")]
)
def test_a_file_past_the_limit_is_refused(save, monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 10)
    with pytest.raises(ls.InvalidInstance, match="past the limit"):
        ls.read(save('{"demand": [1, 2, 3]}', "a.json"))


def test_a_bad_item_is_raised_or_skipped_by_name(save):
    name = save(
        '{"demand": [1]}\n{"name": "b", "demand": [-1]}\n{"name": "c", "demand": [3]}\n', "a.jsonl"
    )
    with pytest.raises(ls.InvalidInstance, match="item b: demand, period 1"):
        ls.read_many(name)
    with pytest.warns(ls.InputWarning, match="item b"):
        assert [item.name for item in ls.read_many(name, skip_invalid=True)] == ["1", "c"]


def test_overrides_reach_the_item_all_methods_or_one(folder):
    overrides = {"b:setup_cost": 2, "setup_cost": 1, "Holding cost": 3, "capacity": None}
    instance = ls.read("instances/paper-example.json", overrides=overrides)
    assert instance.series("setup_cost")[:, 0].tolist() == [1, 2]
    assert (instance.holding_cost[0], instance.capacity) == (3, None)
    with pytest.raises(ls.InvalidInstance, match="no method named 'C'"):
        ls.read("instances/paper-example.json", overrides={"C:setup_cost": 1})
