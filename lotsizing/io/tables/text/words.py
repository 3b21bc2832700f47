"""Text without what does not change its meaning: case, accents, spaces and punctuation."""

import re
import unicodedata
from functools import lru_cache

from lotsizing.io.tables.names import PER

LONGEST = 300  # of a heading
NOTE = re.compile(r"\s*([(（][^()（）]*[)）]|\[[^\[\]]*\])$")
_STROKES = str.maketrans("łøđ’", "lod'")  # which Unicode does not take apart
_SEPARATOR = re.compile(r"(?<=\w)[-_‐–](?=\w)")
_WHOLE = re.compile(r"(?<=\d)\.0+$")


def plain_letters(text: str) -> str:
    """The text in lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_STROKES))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def squeezed(text: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return re.sub(r"[\s_\-‐–.°]", "", plain_letters(text))


def note_of(text: str) -> str:
    """The brackets that end a heading, such as "(units)"."""
    found = NOTE.search(text)
    return found[1] if found else ""


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """A heading's words, with a space between each two, and "per" for a slash or its like."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", text[:LONGEST]).replace("/", " per ")
    words = re.findall(r"[^\W_]+", plain_letters(spaced))
    return " ".join("per" if word in PER else word for word in words)


def has_words(text: str, pattern: str) -> bool:
    """Whether a pattern of `hints` fits whole words of the text."""
    return bool(re.search(rf"\b(?:{pattern})\b", words_of(text)))


def has_parts(text: str, pattern: str) -> bool:
    """`has_words`, or the same within a heading of words run together, as SCRAPPERCENTAGE is."""
    words = words_of(text)
    found = len(words) > 11 and " " not in words and re.search(pattern, words)
    return has_words(text, pattern) or bool(found and len(found[0]) > 4)


def folded(name: str) -> str:
    """A name without its case, its Unicode form, the width of its spaces and a final stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


def spelt_otherwise(name: str, twin: str, what: str = "item") -> str:
    """The problem of two names that have one `as_key`."""
    looks_same = unicodedata.normalize("NFC", name) == unicodedata.normalize("NFC", twin)
    one, other = map(ascii if looks_same else repr, (name, twin))
    return f"is {one} the {what} {other}? Spell it alike in all tables"


def as_key(name: str) -> str:
    """What is left of a key that other programs have saved: 0042 is 42.0, and AB-1 is ab 1."""
    text = _SEPARATOR.sub(" ", _WHOLE.sub("", folded(name)))
    return text.lstrip("0") or text[:1]
