"""`map_columns`: from a table's headings to the part that each column plays."""

from collections.abc import Callable, Collection
from dataclasses import replace

from lotsizing.io.files.cells import is_blank
from lotsizing.io.tables.advice import column_option, ignore_option, settled_by
from lotsizing.io.tables.columns.fields import (
    Candidates,
    best,
    check_headings,
    field_candidates,
    without_money,
)
from lotsizing.io.tables.columns.labels import label_columns
from lotsizing.io.tables.columns.layouts import joined_layout, main_layout, refuse_missing
from lotsizing.io.tables.columns.lines import (
    names_any,
    with_items_named,
    with_plain_descriptions,
    with_unit_columns,
    without_blank_items,
    without_idle_delivered,
    without_line_numbers,
)
from lotsizing.io.tables.columns.parts import Columns
from lotsizing.io.tables.locate.table import Table
from lotsizing.io.tables.text.content import Look, look_of
from lotsizing.io.tables.text.headings import key_text
from lotsizing.io.tables.text.words import squeezed
from lotsizing.model.faults import Fault, InvalidInput
from lotsizing.model.fields import NAME_FIELDS, where
from lotsizing.model.text import listed


def map_columns(
    table: Table,
    items: Collection[str | None] = (),
    layout: Callable[[Columns, Candidates], Columns] = joined_layout,
) -> Columns:
    """Give each column its part. `items` are those that the tables before this one name."""
    schema, table = table.schema, with_items_named(without_line_numbers(table, items), items)
    table = without_blank_items(table, items)
    filters = [(k, each) for each in table.naming.filters() for k in table.titled(each.heading)[:1]]
    columns = Columns(table, label_columns(table, schema.key), filters=filters)
    candidates = _candidates(columns)
    columns = layout(columns, candidates)
    candidates = with_plain_descriptions(columns, candidates)
    if columns.wide:
        candidates.pop((None, str(schema.across)), None)
    chosen = {key: min(x, key=lambda k: table.headings[k].rank) for key, x in candidates.items()}
    columns = with_unit_columns(replace(columns, fields=chosen))
    used = {
        *columns.wide,
        *columns.units.values(),
        *(k for k, _ in filters if k not in chosen.values()),
    }
    check_headings(table, sorted({*range(len(table.headings))} - used))
    fields = {key: best(table, key_text(key), found) for key, found in candidates.items()}
    columns = without_idle_delivered(replace(columns, fields=fields))
    _check_required(columns, items)
    return columns


def map_demand(table: Table) -> Columns:
    """The demand may be long or wide with no heading that says which, and so may its measures."""
    columns = map_columns(table, layout=main_layout)
    return columns if columns.measure is not None else _with_unnamed_measure(columns)


def _candidates(columns: Columns) -> Candidates:
    """The columns that name each field, less those whose cells show another meaning."""
    table, schema = columns.table, columns.table.schema
    found = field_candidates(table.headings, {*schema.fields} - {schema.key})
    if schema.key == "item" and columns.key:  # `name` is for a lone item
        found.pop((None, "name"), None)
    # In a long table of measures, one column has the values of them all.
    if schema.across and all(map(table.headed, ("period", "measure", "value"))):
        found.setdefault((None, schema.across), table.headed("value"))

    def holds(k: int, look: Look) -> bool:
        return table.headings[k].is_usual and look_of(table.sampled(k)) == look

    # Beside a quantity, `units` may say pcs, and `sales` may name who sold it.
    amounts = found.get((None, "demand"), [])
    for k in list(amounts):
        if len(amounts) > 1 and holds(k, Look.NAMES):
            amounts.remove(k)
    amounts[:] = without_money(table.headings, amounts)
    # A `Pack size` may say "12 x 1 l", and a `Price unit` "EA".
    for key in [key for key in found if key[1] in ("lot_multiple", "price_unit", "delivered")]:
        named = [k for k in found[key] if table.headings[k].is_named or table.title(k) == key[1]]
        if not named and all(
            look_of(table.sampled(k)) in (Look.NAMES, Look.PERIODS) for k in found[key]
        ):
            del found[key]
    # Where the rows may be orders, a `line` of whole numbers counts an order's lines.
    if schema.repeats != "error" and (lines := found.pop((None, "resource"), None)):
        kept = [
            k for k in lines if not ("line" in squeezed(table.title(k)) and holds(k, Look.WHOLE))
        ]
        found |= {(None, "resource"): kept} if kept else {}
    return found


def _with_unnamed_measure(columns: Columns) -> Columns:
    """Take a column for the measures if its cells name several fields, demand among them."""
    table = columns.table
    for index in (*columns.skipped()[:20], *columns.key):
        cells = {x for x in table.sampled(index) if isinstance(x, str) and not is_blank(x)}
        named = {each.word: each for each in map(table.naming.heading, cells)}
        if "demand" not in named:
            continue
        fields = (named.keys() & where().keys()) - {*NAME_FIELDS}
        may_vary = columns.wide or (table.options.bucket and len(cells) > 1)
        is_plain = may_vary and index not in columns.key and not named["demand"].is_usual
        if len(fields) > 1 or is_plain:
            return replace(columns, measure=index, key=tuple(k for k in columns.key if k != index))
    return columns


def _check_required(columns: Columns, items: Collection[str | None]) -> None:
    """Refuse a table that lacks a column which its schema needs."""
    table, schema, skipped = columns.table, columns.table.schema, columns.skipped()
    has_key = any(
        len(columns.key) > 1 or table.headings[k].is_named or names_any(table, k, items)
        for k in columns.key
    )
    for k in () if has_key or schema.key != "item" else skipped:
        may_be_chance = columns.key and look_of(table.sampled(k)) != Look.NAMES
        if names_any(table, k, items) and not may_be_chance:
            title = table.title(k)
            fault = Fault(f"{title!r} names the items, and is not taken for them")
            keeping = [ignore_option(title)] * bool(columns.key)
            raise InvalidInput(settled_by(fault, column_option("item", title), *keeping))
    present = {*columns.parts().values(), *(field for _, field in columns.fields)}
    if columns.method is not None:  # which may be the column of resources too
        present.add("method")
    if len(items) == 1 or not table.sample:  # a lone item has all the rows
        present.add("item")
    if columns.wide:
        present |= {str(schema.across), "period"}
    others = {*present, *table.naming.context.kinds}
    present |= {word for word, stand_in in schema.stand_ins.items() if stand_in in others}
    if missing := [word for word in schema.required if word not in present]:
        problem = f"no column is headed {listed([repr(word) for word in missing])}"
        problem += ", nor by a period such as 1, W1 or 2027-01" * (schema.across in missing)
        unused = [k for k in skipped if not (schema.across and table.headings[k].word)]
        refuse_missing(table, problem, unused, missing, items)
