"""What a column's heading stands for."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache, lru_cache

from lotsizing.io.files.cells import Cell, column_letters, text_of
from lotsizing.io.tables import names
from lotsizing.io.tables.options import TableOptions
from lotsizing.model.faults import InvalidInput
from lotsizing.model.fields import (
    INSTANCE_FIELDS,
    METHOD_FIELDS,
    RESOURCE_SERIES,
    TEXT_FIELDS,
    nearest_name,
    suggestion,
    where,
)

FieldKey = tuple[str | None, str]  # the method's name, and the field

FIELDS = tuple(INSTANCE_FIELDS)
DURATIONS = where(kind="duration")
LABELS = ("item", "period", "method", "measure")
OVERTIME_FIELDS = tuple(name for name in RESOURCE_SERIES if name not in FIELDS)
TIMES = tuple(where(owner="method", unit="time"))
NAMEABLE = (*LABELS, *FIELDS, *OVERTIME_FIELDS)

# Of several headings for one thing, the one with the lowest rank is taken.
NAMED, OWN, USUAL = 0, 1, 10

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
_NEVER_LIKE = ("name", "description", "resource")  # "source" is another word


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
    clock: str | None = None  # of a time or a capacity: "hours" and the like


def plain_letters(text: str) -> str:
    """The text in lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squeezed(text: str) -> str:
    """What is left of a heading once its spelling is set aside."""
    return re.sub(r"[\s_\-‐–.°]", "", plain_letters(text))


def _spellings(word: str, name: str, rank: int) -> Iterator[tuple[str, int]]:
    yield name, rank
    if word in ("item", "period", "method", "resource"):
        for ending in (*names.LABEL_ENDINGS, "#"):
            yield from ((name + ending, rank), (ending + name, max(rank, USUAL)))
        yield from [(f"{name}s", rank)] * (rank < USUAL)  # "days" and "parts" are amounts
        # Beside "part no", "part name" only describes.
        yield f"{name}name", rank + (rank >= USUAL or word == "resource")
    elif word == "demand" and len(name) > 4:
        yield from ((name + ending, rank) for ending in names.DEMAND_ENDINGS)
    elif word.endswith("_cost"):
        yield from ((name + ending, rank) for ending in ("s", *names.COST_ENDINGS))
    elif word == "lead_time":
        units = [unit for listed in names.DURATION_UNITS.values() for unit in listed]
        yield from ((name + joint + unit, rank) for joint in ("", "in") for unit in units)


@cache
def _vocabulary(kind: str) -> dict[str, tuple[str, int]]:
    """Each spelling's meaning and rank in a table of this kind."""
    own = [
        (word, name, OWN + k)
        for word, listed in names.OWN_LABELS.items()
        for k, name in enumerate(listed)
    ]
    own += [(word, word, OWN) for word in ("method", "resource", "lead_time")]
    only = [
        (word, name, OWN if kind == "plan" else USUAL)
        for word, listed in names.ONLY_IN.get(kind, {}).items()
        for name in listed
    ]
    usual = [
        (word, name, USUAL + 2 * k)
        for word, tiers in names.USUAL.items()
        for k, listed in enumerate(tiers)
        for name in listed
        if kind == "demand" or word != "demand"
    ]
    found = {squeezed(field): (field, OWN) for field in FIELDS}
    for word, name, rank in (*own, *only, *usual):
        for spelling, spelt_rank in _spellings(word, name, rank):
            found.setdefault(squeezed(spelling), (word, spelt_rank))
    return _for_resources(found) if kind == "resources" else found


def _for_resources(usual: dict[str, tuple[str, int]]) -> dict[str, tuple[str, int]]:
    """The table of resources is keyed as others are by item, and has fields of its own."""
    words = {"resource": "item", "period": "period", "year": "year", "measure": "measure"}
    found = {name: (words[word], rank) for name, (word, rank) in usual.items() if word in words}
    found |= {squeezed(field): (field, OWN) for field in RESOURCE_SERIES}
    found |= {f"plant{field}": (field, OWN) for field in ("name", "description")}
    for field, listed in names.OF_RESOURCES.items():
        found |= {squeezed(name): (field, USUAL) for name in listed}
    return found | {"name": ("item", 2 * USUAL)}


@lru_cache(maxsize=4096)
def heading(text: str, kind: str = "demand") -> Heading:
    """Read `Setup cost`, `A:unit_time` or `Demand (units)`."""
    if len(text) > _LONGEST or not any(map(str.isalpha, text)):
        return Heading(text)
    if _PANDAS_BLANK.fullmatch(text):
        return Heading("")
    found = _NOTE.search(text)
    note = found[1] if found else ""
    method, _, name = (text[: found.start()] if found else text).rstrip(":").rpartition(":")
    word, rank = _vocabulary(kind).get(squeezed(name), (None, OWN))
    is_label = word in (*LABELS, "year", "value")
    is_takings = word == "demand" and rank >= USUAL and _MONEY.search(note)
    is_label |= kind == "resources"
    if is_takings or (method and (is_label or (rank >= USUAL and word not in METHOD_FIELDS))):
        word = None
    unit = unit_in(name + note) if word in DURATIONS else None
    found_as = Heading(text, word, method.strip() or None, note if word else "", rank, unit=unit)
    return replace(found_as, clock=_clock_in(name + note, word))


def _words(text: str) -> str:
    """A heading's words, with a space between each two, and "per" for a slash."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:_LONGEST]).replace("/", " per ")
    return " ".join(re.findall(r"[^\W_]+", plain_letters(spaced)))


def _clock_in(text: str, word: str | None) -> str | None:
    """The unit of time in a field's heading. Only a cost is so much *per* unit of time."""
    if word not in (*TIMES, *RESOURCE_SERIES):
        return None
    amount, _, per = _words(text).partition(" per ")
    words = (per if word == "overtime_cost" else amount).split()
    return next((unit for unit, each in names.CLOCK_UNITS.items() if {*words} & {*each}), None)


def is_speed(text: str) -> bool:
    """Whether a heading tells of units in a time, and not of the time for a unit."""
    amount, _, per = _words(text).partition(" per ")
    is_named = {*amount.split()} & {"rate", "speed"}
    return bool(_clock_in(per, "unit_time") or is_named) and not _clock_in(amount, "unit_time")


def other_measure(note: str) -> str | None:
    """What a note such as `(days)` or `(EUR)` says that a quantity counts, if not units."""
    words = _words(note).partition("per ")[0].split()
    is_time = {*words} & {"d", "days", "weeks", "wks", "months", *names.CLOCK_UNITS["days"]}
    return "money" if _MONEY.search(note) else "time" if is_time else None


def hinted_fields(text: str, hints: Mapping[str, tuple[str, ...]] = names.HINTS) -> tuple[str, ...]:
    """The fields that an unknown heading may stand for."""
    words = _words(text)
    return next((hints[each] for each in hints if re.search(rf"\b(?:{each})\b", words)), ())


def unit_in(text: str) -> str | None:
    """The unit that a duration's heading states. A note that states none may hide one."""
    rest = _DURATION.sub(" ", plain_letters(re.sub("(?<=[a-z])(?=[A-Z])", " ", text)))
    # A lone letter is a unit only at the end: "supplier D lead time" names none.
    words = {*re.findall(r"[a-z]{2,}|[a-z](?=[])）]?$)", re.sub(r"(?<= )in(?=[a-z]{3})", "", rest))}
    units = [unit for unit, listed in names.DURATION_UNITS.items() if words.intersection(listed)]
    if len(units) > 1 or words.intersection(names.ODD_DURATIONS):
        return "other"
    return units[0] if units else "other" if _NOTE.search(text) else None


def field_key(name: str, action: str, words: Sequence[str] = FIELDS) -> FieldKey:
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

    def __init__(self, options: TableOptions, kind: str, *, has_resources: bool = False) -> None:
        self.kind, self.has_resources = kind, has_resources
        self.has_items_across = options.items_across and kind == "demand"
        self._named: dict[str, Heading] = {}
        for name, text in options.columns:
            method, word = field_key(name, "name a column for", NAMEABLE)
            if kind == "resources":
                if word not in ("resource", "period", "measure", *RESOURCE_SERIES):
                    continue
                word = "item" if word == "resource" else word
            elif word in OVERTIME_FIELDS or (word == "demand" and kind != "demand"):
                continue
            parts = key_parts(word, text)
            self._named |= {part: Heading("", word, rank=NAMED, key=parts) for part in parts}
            unit = (heading(name.strip()).unit or unit_in(text)) if word in DURATIONS else None
            clock = _clock_in(name.rpartition(":")[2], word) or _clock_in(text, word)
            named = Heading("", word, method, rank=NAMED, unit=unit, clock=clock)
            self._named[squeezed(text)] = named
        self._named |= {squeezed(text): Heading("", is_ignored=True) for text in options.ignore}

    def heading(self, cell: Cell, column: int | None = None) -> Heading:
        """A cell as a heading. The options know a column with no heading by its letter."""
        found = heading(text_of(cell), self.kind)
        if found.word == "resource" and found.rank >= USUAL and not self.has_resources:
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
    own = {field: field for field in FIELDS if field not in TEXT_FIELDS}
    return own | {
        name: field
        for field, (listed, *_) in names.USUAL.items()
        for name in listed
        if field in own and field != "demand" and len(name) > 7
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
    fields = [squeezed(field) for field in FIELDS if field not in _NEVER_LIKE]
    is_stem = name != "unit" and f"{name}cost" in fields
    if "leadtime" in name:  # a supplier's, or its variance: only the user can tell
        return True
    return is_stem or bool(misspelt_field(text) or get_close_matches(name, fields, 1, 0.8))


def is_total(text: str, *, bare: bool = False) -> bool:
    """Whether a label marks sums: "Total" does, and unless `bare`, so does "Q1 total"."""
    return len(text) <= _LONGEST and bool(
        _TOTAL.fullmatch(text) or (not bare and _TOTAL_OF.fullmatch(text))
    )
