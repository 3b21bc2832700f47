"""What a column's heading stands for."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache, lru_cache

from lotsizing.io.files.cells import Cell, column_letters, text_of
from lotsizing.io.tables import names
from lotsizing.io.tables.names import NAMED, OWN, USUAL, split
from lotsizing.io.tables.options import TableOptions
from lotsizing.io.tables.schemas import DEMAND, Schema
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import (
    COST_FIELDS,
    FIELDS,
    INSTANCE_FIELDS,
    METHOD_FIELDS,
    NAME_FIELDS,
    RESOURCE_SERIES,
    TEXT_FIELDS,
    nearest_name,
    suggestion,
    where,
)

FieldKey = tuple[str | None, str]  # the method's name, and the field

DURATIONS = where(kind="duration")
LABELS = ("item", "period", "method", "measure")
TIMES = tuple(where(owner="method", unit="time"))
NAMEABLE = (*LABELS, *dict.fromkeys(field.name for field in FIELDS))  # by --column


_NOTE = re.compile(r"\s*([(（][^()（）]*[)）]|\[[^\[\]]*\])$")
_MONEY = re.compile(r"[$€£¥₹]|\b(USD|EUR|GBP|CHF)\b")
_PANDAS_BLANK = re.compile(r"Unnamed: \d+")
_TOTAL = re.compile(
    r"(((grand|sub)[ -]?)?totals?|totaa?le?|summ?[ae]?|gesamt(ergebnis|summe)?|average|avg|mean"
    r"|ergebnis|overall result|total (g[eé]n[eé]ral|geral)|totale complessivo):?",
    re.IGNORECASE,
)
_TOTAL_OF = re.compile(r"(sub)?totals?\b.*|.*\b(sub)?totals?:?", re.IGNORECASE)
_DURATION = re.compile(r"lead[\s_-]*time|backlog[\s_-]*periods")
_LONGEST = 300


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


def plain_letters(text: str) -> str:
    """The text in lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squeezed(text: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return re.sub(r"[\s_\-‐–.°]", "", plain_letters(text))


def _spellings(word: str, name: str, rank: int) -> Iterator[tuple[str, int]]:
    """A name with each of the endings that it may have, and the rank of each."""
    yield name, rank
    if word in ("item", "period", "method", "resource"):
        for ending in (*names.LABEL_ENDINGS, "#"):
            yield from ((name + ending, rank), (ending + name, max(rank, USUAL)))
        yield from [(f"{name}s", rank)] * (rank < USUAL)  # but "days" and "parts" head amounts
        # Beside "part no", "part name" only describes.
        yield f"{name}name", rank + (rank >= USUAL or word == "resource")
    elif word == "demand" and len(name) > 4:
        yield from ((name + ending, rank) for ending in names.DEMAND_ENDINGS)
    elif word in COST_FIELDS:
        yield from ((name + ending, rank) for ending in ("s", *names.COST_ENDINGS))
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
    own += [(word, word, OWN) for word in ("method", "resource", "lead_time")]
    special = [(word, name, rank) for word, rank, text in schema.headings for name in split(text)]
    tiers = {name: [split(field.headings)] for name, field in schema.known_fields.items()}
    usual = [
        (word, name, USUAL + 2 * k)
        for word, each in (tiers | names.USUAL_LABELS).items()
        for k, listed in enumerate(each)
        for name in listed
    ]
    own, usual = ([each for each in entries if schema.takes(each[0])] for entries in (own, usual))
    found = {squeezed(field): (field, OWN) for field in schema.known_fields}
    for word, name, rank in (*own, *special, *usual):
        for spelling, spelt_rank in _spellings(word, name, rank):
            found.setdefault(squeezed(spelling), (word, spelt_rank))
    return found


@lru_cache(maxsize=4096)
def heading(text: str, schema: Schema = DEMAND) -> Heading:
    """Read `Setup cost`, `A:unit_time` or `Demand (units)`."""
    if len(text) > _LONGEST or not any(map(str.isalpha, text)):
        return Heading(text)
    if _PANDAS_BLANK.fullmatch(text):
        return Heading("")
    found = _NOTE.search(text)
    note = found[1] if found else ""
    method, _, name = (text[: found.start()] if found else text).rstrip(":").rpartition(":")
    word, rank = _vocabulary(schema).get(squeezed(name), (None, OWN))
    is_revenue = word == "demand" and rank >= USUAL and _MONEY.search(note)
    # "press:holding_cost" keeps its meaning, so that it is refused rather than skipped.
    may_follow_method = word in METHOD_FIELDS or (rank < USUAL and word not in LABELS)
    if is_revenue or (method and not (may_follow_method and schema.takes("method"))):
        word = None
    unit = unit_in(name + note) if word in DURATIONS else None
    found_as = Heading(text, word, method.strip() or None, note if word else "", rank, unit=unit)
    return replace(found_as, time_unit=_time_unit_in(name + note, word))


def _words(text: str) -> str:
    """A heading's words, with a space between each two, and "per" for a slash."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST]).replace("/", " per ")
    return " ".join(re.findall(r"[^\W_]+", plain_letters(spaced)))


def _time_unit_in(text: str, word: str | None) -> str | None:
    """The unit of time in a field's heading. For a cost, it is the unit after "per"."""
    if word not in (*TIMES, *RESOURCE_SERIES):
        return None
    amount, _, per = _words(text).partition(" per ")
    words = (per if word == "overtime_cost" else amount).split()
    return next((unit for unit, each in names.TIME_UNITS.items() if {*words} & {*each}), None)


def is_speed(text: str) -> bool:
    """Whether a heading tells of units in a time, and not of the time for a unit."""
    amount, _, per = _words(text).partition(" per ")
    is_named = {*amount.split()} & {"rate", "speed"}
    return bool(_time_unit_in(per, "unit_time") or is_named) and not _time_unit_in(
        amount, "unit_time"
    )


def other_measure(note: str) -> str | None:
    """What a note such as `(days)` or `(EUR)` says that a quantity counts, if not units."""
    words = _words(note).partition("per ")[0].split()
    is_time = {*words} & {"d", "days", "weeks", "wks", "months", *names.TIME_UNITS["days"]}
    return "money" if _MONEY.search(note) else "time" if is_time else None


def hinted_fields(text: str, hints: Mapping[str, tuple[str, ...]] = names.HINTS) -> tuple[str, ...]:
    """The fields that an unknown heading may stand for."""
    words = _words(text)
    return next((hints[each] for each in hints if re.search(rf"\b(?:{each})\b", words)), ())


def unit_in(text: str) -> str | None:
    """The unit that a duration's heading states. A note that names no known unit is "other"."""
    rest = _DURATION.sub(" ", plain_letters(re.sub("(?<=[a-z])(?=[A-Z])", " ", text)))
    # A lone letter is a unit only at the end: "supplier D lead time" names none.
    words = {*re.findall(r"[a-z]{2,}|[a-z](?=[])）]?$)", re.sub(r"(?<= )in(?=[a-z]{3})", "", rest))}
    units = [unit for unit, listed in names.DURATION_UNITS.items() if words.intersection(listed)]
    if len(units) > 1 or words.intersection(names.ODD_DURATIONS):
        return "other"
    return units[0] if units else "other" if _NOTE.search(text) else None


def field_key(name: str, action: str, words: Sequence[str] = tuple(INSTANCE_FIELDS)) -> FieldKey:
    """The method and field that an option names."""
    found = heading(name.strip())
    plain = _NOTE.sub("", name.strip()).casefold()
    word = plain if plain in words else found.word
    if word is None or word not in words:
        hint = suggestion(name.rpartition(":")[2], words)
        raise InvalidInput(f"cannot {action} {name!r}: unknown field; {hint}")
    if found.method and word not in METHOD_FIELDS:
        raise InvalidInput(f"cannot {action} {name!r}: {word} belongs to the item, not to a method")
    return found.method, word


class Naming:
    """Reads the headings of one kind of table, with the user's --column and --ignore.

    A "machine" or a "line" is taken for the resource only if the reading `has_resources`.
    """

    def __init__(
        self, options: TableOptions, schema: Schema, *, has_resources: bool = False
    ) -> None:
        self.options, self.schema = options, schema
        self.has_resources = has_resources or schema.key == "resource"
        self._named: dict[str, Heading] = {}
        for name, text in options.columns:
            method, word = field_key(name, "name a column for", NAMEABLE)
            if not schema.takes(word):
                continue
            parts = key_parts(word, text)
            self._named |= {part: Heading("", word, rank=NAMED, key=parts) for part in parts}
            unit = (heading(name.strip()).unit or unit_in(text)) if word in DURATIONS else None
            time_unit = _time_unit_in(name.rpartition(":")[2], word) or _time_unit_in(text, word)
            named = Heading("", word, method, rank=NAMED, unit=unit, time_unit=time_unit)
            self._named[squeezed(text)] = named
        self._named |= {squeezed(text): Heading("", is_ignored=True) for text in options.ignore}

    def heading(self, cell: Cell, column: int | None = None) -> Heading:
        """A cell as a heading. The options know a column with no heading by its letter."""
        found = heading(text_of(cell), self.schema)
        if found.word == "resource" and found.is_usual and not self.has_resources:
            found = Heading(found.text)
        if self._named:
            text = found.text or ("" if column is None else column_letters(column))
            if named := self._named.get(squeezed(text[:_LONGEST])):
                note = _NOTE.search(text)
                return replace(named, text=text, note=note[1] if note else "")
        return found

    def row(self, cells: Iterable[Cell]) -> list[Heading]:
        """A row of headings."""
        return [self.heading(cell, column) for column, cell in enumerate(cells)]

    def is_mark(self, heading: Heading) -> bool:
        """Whether a row with this heading may be the headings of the table."""
        is_possible = not heading.method or heading.word in METHOD_FIELDS
        return is_possible and heading.word in self.schema.marks

    def is_known(self, text: str) -> bool:
        """Whether the text means something as a heading."""
        return self.heading(text).word is not None


def key_parts(word: str, text: str) -> tuple[str, ...]:
    """The headings in `sku+site`; none if the text is a single heading."""
    is_key = word in ("item", "period") and "+" in text
    return tuple(map(squeezed, text.split("+"))) if is_key else ()


def _bare(text: str) -> str:
    return _NOTE.sub("", text[:_LONGEST]).rpartition(":")[2]


@cache
def _field_names() -> dict[str, str]:
    """The names of numeric fields that are long enough to tell a slip from another word."""
    own = {field: field for field in INSTANCE_FIELDS if field not in TEXT_FIELDS}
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
    fields = [squeezed(field) for field in INSTANCE_FIELDS if field not in NAME_FIELDS]
    is_stem = name != "unit" and f"{name}cost" in fields
    if "leadtime" in name:  # it may be a supplier's, or a variance: only the user can tell
        return True
    return is_stem or bool(misspelt_field(text) or get_close_matches(name, fields, 1, 0.8))


def is_total(text: str, *, bare: bool = False) -> bool:
    """Whether a label marks sums: "Total" does, and unless `bare`, so does "Q1 total"."""
    return len(text) <= _LONGEST and bool(
        _TOTAL.fullmatch(text) or (not bare and _TOTAL_OF.fullmatch(text))
    )


def folded(name: str) -> str:
    """A name without its case, its Unicode form, the width of its spaces and a final stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")
