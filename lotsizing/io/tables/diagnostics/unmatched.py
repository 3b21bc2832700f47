"""Options that name no heading, or no table."""

from collections.abc import Sequence
from typing import NoReturn

from lotsizing.io.tables.advice import Arguments, column_option, pasted
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.schemas import JOINED
from lotsizing.io.tables.text.headings import Heading
from lotsizing.io.tables.text.naming import key_parts
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import INSTANCE_FIELDS, nearest_name
from lotsizing.model.text import listed


def check_named(tables: Sequence[Table], measures: Sequence[Heading] | None = None) -> None:
    """Refuse a --column or --where that names nothing.

    Until `measures` are known, a field may be one.
    """
    options, context = tables[0].options, tables[0].naming.context

    def meant_by(flag: str, given: str) -> tuple[list[Table], str]:
        kind, rest = context.scope_of(given)
        if not (its := [each for each in tables if kind in (None, each.schema.name)]):
            raise InvalidInput(
                f"{flag} {given}: there is no table of {kind}; give --with {kind}=FILE"
            )
        return its, rest

    for given, text in options.columns:
        its, name = meant_by("--column", given)
        words = [
            word for x in its for typed, (_, word), _ in x.naming.named_columns() if typed == name
        ]
        word = next(iter(words), name)
        rows = list(measures or ()) if its[0] is tables[0] else []
        absent = _absent(its, rows, key_parts(word, text) or [text])
        if not absent or not _absent(its, rows, [text]):
            continue
        unknown = any(each.word in (None, "measure") for x in its for each in x.headings)
        may_be_measure = measures is None and unknown
        if may_be_measure and word in INSTANCE_FIELDS and its[0].headed("measure"):
            continue
        # The main table's measures are among the headings once it has been read.
        unread = its if may_be_measure else [x for x in its if x.schema.name in JOINED]
        if not any(_may_be_measure(table, word, text) for table in unread):
            _refuse(column_option(given, text), absent[0], its, rows)
    for given, values in options.where:
        its, name = meant_by("--where", given)
        if absent := _absent(its, [], [name.removesuffix("!")]):
            _refuse(("--where", f"{given}={values}"), absent[0], its, [])
    for text in options.ignore if measures is not None else ():
        kind, name = context.scope_of(text)
        its = [each for each in tables if kind in (None, each.schema.name)]
        may_be_sheet = tables[0].origin.kind == "workbook" and kind is None
        rows = list(measures or ())
        if _absent(its, rows, [name]) and _absent(tables, rows, [text]) and not may_be_sheet:
            tables[0].origin.warn(f"there is no heading {text!r} to ignore")


def _absent(tables: Sequence[Table], measures: list[Heading], texts: list[str]) -> list[str]:
    titles = [each.title(k) for each in tables for k in range(len(each.headings))]
    present = set(map(squeezed, titles + [each.text for each in measures]))
    return [text for text in texts if squeezed(text) not in present]


def _refuse(
    option: Arguments, absent: str, tables: Sequence[Table], rows: list[Heading]
) -> NoReturn:
    headings = [*(each for table in tables for each in table.headings), *rows]
    texts = [each.text for each in headings if each.text]
    hint = f"there are {listed([repr(text[:40]) for text in texts], 20)}"
    if nearest := nearest_name(absent, texts):
        hint = f"did you mean {nearest!r}?"
    raise InvalidInput(f"{pasted(option)}: nothing is headed {absent.strip()!r}; {hint}")


def _may_be_measure(table: Table, field: str, text: str) -> bool:
    """Whether one of the first cells has this text, in a table whose rows may name the field."""
    cells = {cell for _, row in table.sample for cell in row[:20] if isinstance(cell, str)}
    has_measures = "measure" in table.schema.labels and field in table.schema.known_fields
    return has_measures and squeezed(text) in map(squeezed, cells)
