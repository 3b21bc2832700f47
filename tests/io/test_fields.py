"""Each row of the table of fields reaches the instance, JSON, tables, `--set` and the docs."""

from pathlib import Path

import pytest

import lotsizing as ls
from lotsizing.io.tables.names import split
from lotsizing.model import formats
from lotsizing.model.fields import INSTANCE_FIELDS, METHOD_FIELDS, RESOURCE_FIELDS

pytestmark = pytest.mark.filterwarnings("ignore::lotsizing.InputWarning")

DOCS = (Path(__file__).parents[2] / "docs/format.md").read_text(encoding="utf-8")
OPTIONAL = [field for name, field in INSTANCE_FIELDS.items() if name != "demand"]
VALUES = {"series": 3, "number": 3, "duration": 3, "flag": True, "text": "press"}


def value_of(field):
    return field.choices[0] if field.choices else VALUES[field.kind]


each_field = pytest.mark.parametrize("field", OPTIONAL, ids=lambda field: field.name)


@each_field
def test_a_field_is_an_attribute_and_is_written_in_its_format(field):
    value = value_of(field)
    item = ls.Instance([1], **{field.name: value})
    assert getattr(item, field.name) == value
    assert item.to_dict() == {"format": field.format, "demand": [1], field.name: value}
    assert f"`{field.name}`" in DOCS


@each_field
def test_a_field_of_the_wrong_kind_is_refused(field):
    with pytest.raises(ls.InvalidInstance) as caught:
        ls.Instance([1], **{field.name: 3 if field.kind == "text" else "three"})
    assert [fault.field for fault in caught.value.faults] == [field.name]


@each_field
def test_a_field_is_read_under_each_of_its_headings_and_can_be_set(field, save, read_as):
    value = value_of(field)
    expected = ls.Instance([1], **{field.name: value})
    for heading in (field.name, *split(field.headings)):
        assert ls.read(save(f"demand,{heading}\n1,{value}\n")) == expected
    assert read_as(save("demand\n1\n"), ["--set", f"{field.name}={value}"]) == [expected]


@pytest.mark.parametrize("field", RESOURCE_FIELDS.values(), ids=RESOURCE_FIELDS)
def test_a_field_of_a_resource_is_read_under_each_of_its_headings(field, save):
    others = ",".join(name for name in RESOURCE_FIELDS if name != field.name)
    for heading in (field.name, *split(field.headings)):
        row = "press,3" + ",1" * (len(RESOURCE_FIELDS) - 1)
        table = save(f"resource,{heading},{others}\n{row}\n", "resources.csv")
        plant = ls.read_plant(save("item,demand\nbolt,1\n"), with_tables={"resources": table})
        assert plant.resources[0].to_dict()[field.name] == 3


@pytest.mark.parametrize("field", ["max_stock", "overtime_cost"])
def test_a_plant_is_written_in_the_format_of_its_newest_field(field, monkeypatch):
    plant = ls.Plant([{"demand": [1], "max_stock": 3}], [ls.Resource("press", 5, overtime_cost=2)])
    assert plant.to_dict()["format"] == 2
    assert field in formats._SINCE
    monkeypatch.setitem(formats._SINCE, field, 3)
    monkeypatch.setattr(formats, "LATEST_FORMAT", 3)
    assert plant.to_dict()["format"] == 3


@pytest.mark.parametrize("name", METHOD_FIELDS)
def test_a_fault_in_a_field_of_a_method_names_the_method(name):
    with pytest.raises(ls.InvalidInstance, match=f"method 2, {name}"):
        ls.Instance([1], methods=[{}, {name: -1}])
