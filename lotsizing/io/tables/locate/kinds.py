"""Which kind of table a sheet holds, by its name and by its headings."""

from functools import cache
from typing import NamedTuple

from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.names import SHEET_WORDS, split
from lotsizing.io.tables.schemas import DEMAND, JOINED, Schema
from lotsizing.io.tables.text.dates import is_period_shape, shape
from lotsizing.io.tables.text.words import squeezed, words_of

OWN_NAME, USUAL_NAME, VAGUE_NAME = range(3)


class SheetName(NamedTuple):
    """The kind that a sheet's name stands for, and how surely."""

    schema: Schema
    rank: int


@cache
def _names() -> dict[str, SheetName]:
    found: dict[str, SheetName] = {}
    for schema in (DEMAND, *JOINED.values()):
        for rank, names in enumerate((schema.name, schema.sheets, schema.vague_sheets)):
            found |= {squeezed(name): SheetName(schema, rank) for name in split(names)}
    return found


def named_kind(title: str) -> SheetName | None:
    """What a sheet is named for. With more, as in `2 Stock list`, the name is vague."""
    if found := _names().get(squeezed(title)):
        return found
    words = [word for word in words_of(title).split() if not word.isdecimal()]
    for name in (words, [word for word in words if word not in SHEET_WORDS]):
        if found := _names().get("".join(name)):
            return found._replace(rank=VAGUE_NAME)
    return None


def is_wide(table: Table) -> bool:
    """Whether any heading looks like a period."""
    return any(not x.word and is_period_shape(shape(x.text)) for x in table.headings)


def fits(table: Table, *, may_lack: int = 0) -> bool:
    """Whether the headings are those of the table's kind, and not those of a table of demand."""
    schema, words = table.schema, {each.word for each in table.headings}
    if is_wide(table):
        words |= {"period", schema.across}
    has_demand = any(each.word == "demand" and each.is_own for each in table.headings)
    is_by_period = "period" in words and "period" not in schema.labels and schema.key == "item"
    if is_by_period or (has_demand and "demand" not in schema.fields):
        return False
    words |= {word for word, other in schema.stand_ins.items() if other in words}
    if "item" in words:
        words.update([word for word in schema.item_means if word not in words][:1])
    words -= {"supplier", "make_or_buy"}  # which a list of anything may have
    lacking = {schema.key, *schema.required} - words
    return len(lacking) <= may_lack and len(words.intersection(schema.words)) > 1
