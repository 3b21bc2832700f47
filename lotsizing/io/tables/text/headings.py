"""What a column's heading stands for."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, lru_cache

from lotsizing.io.tables import names
from lotsizing.io.tables.hints import HINTS
from lotsizing.io.tables.names import NAMED, OWN, USUAL, split
from lotsizing.io.tables.schemas import DEMAND, Schema
from lotsizing.io.tables.table_fields import DURATIONS, SHARES
from lotsizing.io.tables.text.units import MONEY, time_unit_in, unit_in
from lotsizing.io.tables.text.words import LONGEST, NOTE, has_words, note_of, squeezed, words_of
from lotsizing.model.fields import (
    COST_FIELDS,
    INSTANCE_FIELDS,
    METHOD_FIELDS,
    NAME_FIELDS,
    TEXT_FIELDS,
    nearest_name,
    where,
)

FieldKey = tuple[str | None, str]  # the method's name, and the field

LABELS = ("item", "period", "method", "measure")

_LINES = "lines?|[a-z]*positionen|lignes?|lineas?|linhas?|righe|[a-z]*regels"
_PANDAS_BLANK = re.compile(r"Unnamed: \d+")
_TOTAL = re.compile(
    r"(((grand|sub)[ -]?)?totals?|totaa?le?|summ?[ae]?|gesamt(ergebnis|summe)?|average|avg|mean"
    r"|ergebnis|overall result|total (g[eé]n[eé]ral|geral)|totale complessivo):?",
    re.IGNORECASE,
)
_TOTAL_OF = re.compile(r"(sub)?totals?\b.*|.*\b(sub)?totals?:?", re.IGNORECASE)
_SUM_WORDS = (
    r"(sub|sous|zwischen|teil|end|gesamt)?(totals?|totaa?le?|totales|sum|summen?|ergebnis)"
    r"|gesamt|insgesamt|suma|soma|somme|somma|razem|overall"
    r"|^(all|alle|tous|toutes|tod[oa]s|tutt[ei])( (les|l[oa]s|gli|i))?"
    r"( (items|products|parts|skus|materials|arti[ck][a-z]+|produ[a-z]+|prodotti))?$"
)
# A unit with no brackets, as in "Hours per week", "Setup in min" and "Scrap %".
_BARE_UNIT = re.compile(
    rf"(?:[\s_]+(?:{'|'.join(names.PER)}|in|en|em)[\s_]|/|%|[\s_]+(?:pct|percent|percentage)$"
    r"|[\s_]+(?:h|hrs?|hours|mins?|minutes|secs?|seconds)\b)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Heading:
    """A heading as typed, and the field or label that it names, if any."""

    text: str
    word: str | None = None
    method: str | None = None
    note: str = ""  # such as "(units)"
    rank: int = OWN
    key: tuple[str, ...] = ()  # the squeezed headings of a key of several columns
    is_ignored: bool = False
    unit: str | None = None  # of a duration: "day" and the like, or "other"
    time_unit: str | None = None  # of a time or a capacity: "hours" and the like
    unit_text: str = ""  # the words that state its unit: its own, or those of --column

    @property
    def is_named(self) -> bool:
        """Whether --column says what it is."""
        return self.rank == NAMED

    @property
    def is_own(self) -> bool:
        """Whether it is a field's or a label's own name, such as `demand` or `sku`."""
        return OWN <= self.rank < USUAL

    @property
    def is_usual(self) -> bool:
        """Whether it is only a usual name, such as `qty`, which might mean something else."""
        return self.rank >= USUAL


def key_text(key: FieldKey) -> str:
    """A field as options and headings write it: `press:setup_cost`, or `demand`."""
    return ":".join(filter(None, key))


def _spellings(word: str, name: str, rank: int) -> Iterator[tuple[str, int]]:
    """A name with each of the endings that it may have, and the rank of each."""
    yield name, rank
    if word in ("parent", "component"):
        pairs = (each for x in names.ITEM_WORDS for each in (name + x, x + name))
        for stem in (name, *pairs):
            yield from ((stem + ending, rank) for ending in ("", *names.LABEL_ENDINGS, "#"))
            yield f"{stem}name", rank + 1
        yield from ((ending + name, rank) for ending in names.LABEL_ENDINGS)
    elif word in ("item", "period", "method", "resource", "operation", "supplier", "order"):
        for ending in (*names.LABEL_ENDINGS, "#"):
            yield name + ending, rank
            yield from ((ending + of + name, max(rank, USUAL)) for of in ("", "de", "do", "del"))
        yield from [(f"{name}s", rank)] * (rank < USUAL)  # but "days" and "parts" head amounts
        # Beside "part no", "part name" only describes.
        yield f"{name}name", rank + (rank >= USUAL or word in ("resource", "operation"))
    elif word == "demand" and len(name) > 4:
        yield from ((name + ending, rank) for ending in names.DEMAND_ENDINGS)
    elif word in COST_FIELDS:
        yield from ((name + ending, rank) for ending in ("s", *names.COST_ENDINGS))
    elif word in SHARES:
        yield from (
            (name + ending, max(rank, USUAL)) for ending in ("pct", "percent", "percentage")
        )
    elif word == "lead_time":
        units = [unit for listed in names.DURATION_UNITS.values() for unit in listed]
        yield from ((name + joint + unit, rank) for joint in ("", "in") for unit in units)


@cache
def _vocabulary(schema: Schema) -> dict[str, tuple[str, int]]:
    """Each spelling's meaning and rank in a table of this kind."""
    own = [
        (word, name, OWN + k)
        for word, listed in names.OWN_LABELS.items()
        for k, name in enumerate(listed)
    ]
    own += [(word, word, OWN) for word in ("method", "resource", "lead_time", *SHARES)]
    special = [(word, name, rank) for word, rank, text in schema.headings for name in split(text)]
    tiers = {name: [split(field.headings)] for name, field in schema.known_fields.items()}
    usual = [
        (word, name, USUAL + 2 * k)
        for word, each in (tiers | names.USUAL_LABELS).items()
        for k, listed in enumerate(each)
        for name in listed
    ]
    own, usual = ([each for each in entries if schema.takes(each[0])] for entries in (own, usual))
    ranked = {name for _, name, _ in special}  # a bill's "quantity" may be its base quantity
    found = {squeezed(field): (field, OWN) for field in schema.known_fields if field not in ranked}
    for word, name, rank in (*own, *special, *usual):
        for spelling, spelt_rank in _spellings(word, squeezed(name), rank):
            found.setdefault(spelling.replace(" ", ""), (word, spelt_rank))
    for word, name, rank in (*special, *usual):  # where no heading is spelt as it is listed
        found.setdefault(f"~{_loosely(name)}", (word, max(rank, USUAL) + 1))
    return found


def _loosely(name: str) -> str:
    """What `Qtd. base` shares with `quantidade de base`."""
    words = [word for word in words_of(name).split() if word not in names.JOINTS]
    return "".join("qty" if word in names.QUANTITY_WORDS else word for word in words)


def _meaning(name: str, schema: Schema) -> tuple[str | None, int]:
    """What a name with no note stands for, and its rank. A time, cost or share may add its unit."""
    vocabulary = _vocabulary(schema)
    if found := vocabulary.get(squeezed(name)):
        return found
    name = name.lstrip("% ")
    for end in (len(name), *reversed([unit.start() for unit in _BARE_UNIT.finditer(name)])):
        word, rank = vocabulary.get(squeezed(name[:end]), ("", OWN))
        field = schema.known_fields.get(word)
        has_unit = field and field.unit in ("time", "cost", "cost per time")
        if has_unit or (field and word in (*SHARES, "quantity")):
            return word, max(rank, USUAL)
    lines, slash, last = name.rpartition("/")  # as in "BoM Lines/Quantity"
    if slash and has_words(lines, _LINES) and schema.item_means:
        word_of_last, rank = _meaning(last, schema)
        return "component" if word_of_last == "item" else word_of_last, USUAL
    is_phrase = len(words_of(name).split()) > 1 and "%" not in name
    return vocabulary.get(f"~{_loosely(name)}", (None, OWN)) if is_phrase else (None, OWN)


@lru_cache(maxsize=4096)
def heading(text: str, schema: Schema = DEMAND) -> Heading:
    """Read `Setup cost`, `A:unit_time` or `Demand (units)`."""
    if len(text) > LONGEST or not any(map(str.isalpha, text)):
        return Heading(text)
    if _PANDAS_BLANK.fullmatch(text):
        return Heading("")
    note = note_of(text)
    method, _, name = NOTE.sub("", text).rstrip(":").rpartition(":")
    word, rank = _meaning(name, schema)
    is_revenue = word == "demand" and rank >= USUAL and MONEY.search(note)
    # "press:holding_cost" keeps its meaning, so that it is refused rather than skipped.
    may_follow_method = word in METHOD_FIELDS or (rank < USUAL and word not in LABELS)
    if is_revenue or (method and not (may_follow_method and schema.takes("method"))):
        word = None
    return Heading(
        text,
        word,
        method.strip() or None,
        note if word else "",
        rank,
        unit=unit_in(name + note) if word in DURATIONS else None,
        time_unit=time_unit_in(name + note, word),
        unit_text=f"{name} {note}",
    )


def hinted_fields(text: str, hints: Mapping[str, tuple[str, ...]] = HINTS) -> tuple[str, ...]:
    """The fields that an unknown heading may stand for."""
    return next((hints[each] for each in hints if has_words(text, each)), ())


def _bare(text: str) -> str:
    return NOTE.sub("", text[:LONGEST]).rpartition(":")[2]


@cache
def _field_names() -> dict[str, str]:
    """The names of numeric fields that are long enough to tell a slip from another word."""
    own = {field: field for field in where() if field not in TEXT_FIELDS}
    return own | {
        name: field
        for field in own
        for name in split(INSTANCE_FIELDS[field].headings)
        if field != "demand" and len(name) > 7
    }


def misspelt_field(text: str) -> str | None:
    """The field that an unknown heading is a slip for."""
    name = _bare(text)
    if squeezed(name) == "holding":
        return "holding_cost"
    nearest = nearest_name(name, _field_names())
    return nearest and _field_names()[nearest]


def resembles_field(text: str) -> bool:
    """Whether an unknown heading is too much like a field's name to be skipped."""
    name = squeezed(_bare(text))
    # Not the fields that hold names, or "source" would be refused for "resource".
    fields = [squeezed(field) for field in where() if field not in NAME_FIELDS]
    is_stem = name != "unit" and f"{name}cost" in fields
    if "leadtime" in name:  # it may be a supplier's, or a variance: only the user can tell
        return True
    return is_stem or bool(misspelt_field(text) or get_close_matches(name, fields, 1, 0.8))


def may_be_total(text: str) -> bool:
    """Whether a name such as "All items" may mark sums. Only its numbers can tell."""
    return is_total(text) or has_words(text, _SUM_WORDS)


def is_total(text: str, *, bare: bool = False) -> bool:
    """Whether a label marks sums: "Total" does, and unless `bare`, so does "Q1 total"."""
    return len(text) <= LONGEST and bool(
        _TOTAL.fullmatch(text) or (not bare and _TOTAL_OF.fullmatch(text))
    )
