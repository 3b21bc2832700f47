"""What a column's heading stands for."""

import re
import unicodedata
from dataclasses import dataclass

from lotsizing.io.files.cells import Cell, text_of
from lotsizing.model.fields import ITEM_SERIES, ITEM_SINGLES, METHOD_SERIES, nearest_name

# In order of preference, where a table has several.
PERIOD_WORDS = ("period", "date", "week", "month")
ITEM_WORDS = ("item", "sku", "product")

_FIELDS = {field.replace("_", ""): field for field in (*ITEM_SERIES, *METHOD_SERIES, *ITEM_SINGLES)}
_LABELS = {
    word + ending: word
    for word in (*PERIOD_WORDS, *ITEM_WORDS)
    for ending in ("", "s", "id", "no", "no.", "number", "code", "name", "#")
}
_LOTS = dict.fromkeys(("production", "lot", "lots", "quantity"), "production")
_WORDS = _FIELDS | _LABELS | _LOTS
_NOTE = re.compile(r"\s*(\([^()]*\)|\[[^\[\]]*\])$")
_TOTAL = re.compile(
    r"(((grand|sub)[ -]?)?totals?|totaa?le?|summ?[ae]?|gesamt|average|avg|mean):?", re.IGNORECASE
)
_TOTAL_OF = re.compile(r"(sub)?totals?\b.*|.*\b(sub)?totals?:?", re.IGNORECASE)
_LONGEST = 300


@dataclass(frozen=True)
class Heading:
    """A heading as typed, and the field or label word that it names, if any."""

    text: str
    word: str | None = None
    method: str | None = None
    note: str = ""  # such as "(units)"


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_\-‐–]", "", unicodedata.normalize("NFKC", text)).casefold()


def heading(cell: Cell) -> Heading:
    """Read `Setup cost`, `A:unit_time` or `Demand (units)`."""
    text = text_of(cell)
    if len(text) > _LONGEST or not any(map(str.isalpha, text)):
        return Heading(text)
    note = _NOTE.search(text)
    method, _, name = (text[: note.start()] if note else text).rstrip(":").rpartition(":")
    word = _WORDS.get(_squeezed(name))
    return Heading(text, word, method.strip() or None, note[1] if note and word else "")


def is_known(text: str) -> bool:
    """Whether the text is a heading that means something."""
    return heading(text).word is not None


def misspelt_field(text: str) -> str | None:
    """The field that an unknown heading is close to."""
    name = _squeezed(_NOTE.sub("", text[:_LONGEST]).rpartition(":")[2])
    if name != "unit" and f"{name}cost" in _FIELDS:
        return _FIELDS[f"{name}cost"]
    numeric = [key for key, field in _FIELDS.items() if field not in ("name", "description")]
    nearest = nearest_name(name, numeric, cutoff=0.8)
    return nearest and _FIELDS[nearest]


def is_total(text: str, *, bare: bool = False) -> bool:
    """Whether a label marks sums: "Total" does, and unless `bare`, so does "Q1 total"."""
    return len(text) <= _LONGEST and bool(
        _TOTAL.fullmatch(text) or (not bare and _TOTAL_OF.fullmatch(text))
    )
