"""The unit that a heading states."""

import re
from typing import NamedTuple

from lotsizing.io.tables import names
from lotsizing.io.tables.table_fields import OF_RESOURCES, TIMES
from lotsizing.io.tables.text.words import LONGEST, NOTE, note_of, plain_letters, words_of

MONEY = re.compile(r"[$€£¥₹]|\b(USD|EUR|GBP|CHF)\b")
_DURATION = re.compile(r"lead[\s_-]*time|backlog[\s_-]*periods")
_GROUPING = re.compile(r"(?<=\d)[.,' ](?=\d{3}\b)")
_PER_ANNUM = re.compile(r"\bp\. ?a\b\.?", re.IGNORECASE)
_TIME_UNITS = {word: unit for unit, words in names.TIME_UNITS.items() for word in words}
_SPANS = {word: span for span, words in names.SPANS.items() for word in words}
_PLURAL_SPANS = {word: span for span, words in names.DURATION_UNITS.items() for word in words}
_PLURAL_SPANS |= dict.fromkeys(("years", "yrs", "jahre"), "year")
_MULTIPLES = {word: count for count, words in names.MULTIPLES.items() for word in words}
_JOINTS = ("and", "und", "et", "y", "e", "en", "i", "of", "de", "a")
_SCALE = "|".join([*_MULTIPLES, *names.ODD_AMOUNTS, "100s|10{3,}s?"])
_OF_PIECES = rf"(?:(?:of|de|di) \w+|{'|'.join(names.PIECES)})\b"
# Not "Plant 1000" or "in Thousand Oaks".
_SCALED = re.compile(
    rf"\b(?:in |en |em |w |x ?)(?:{_SCALE})(?:$| per | {_OF_PIECES})"
    rf"|^(?:{_SCALE}) {_OF_PIECES}"
)


class Per(NamedTuple):
    """What an amount is for: the "1000 pcs" of `h/1000 pcs`, or the "month" of `h/month`."""

    pieces: int = 1
    span: str | None = None
    is_for_lots: bool = False
    is_for_pieces: bool = False
    time_unit: str | None = None
    others: tuple[str, ...] = ()  # words that are not understood
    multiple: str | None = None  # of the amount itself, as in "(1000 pcs)"


def time_unit_named(text: str) -> str | None:
    """The unit of time that a whole cell names."""
    return (_TIME_UNITS | {"std": "hours"}).get(words_of(text))


def unit_and_per(text: str) -> tuple[str | None, str] | None:
    """The unit of time in a cell such as `h`, `h/day` or `per month`, and what it is for."""
    unit, _, per = (part.strip() for part in f" {words_of(text)} ".partition(" per "))
    if unit in _SPANS and len(unit) > 2 and not per:
        return None, unit
    return (time_unit_named(unit), per) if time_unit_named(unit) or not unit else None


def _amount_and_per(text: str) -> tuple[str, str]:
    """The words before a "per" and after it, in a heading and in its note."""
    parts = [f" {words_of(x)} ".partition(" per ") for x in (NOTE.sub("", text), note_of(text))]
    return parts[0][0] + parts[1][0], f"{parts[0][2]} {parts[1][2]}"


def _time_unit_among(words: str) -> str | None:
    return next((unit for unit, its in names.TIME_UNITS.items() if {*words.split()} & {*its}), None)


def time_unit_in(text: str, word: str | None) -> str | None:
    """The unit of time in a field's heading. For a cost, it is the unit after "per"."""
    if word not in (*TIMES, *OF_RESOURCES):
        return None
    is_cost = word in OF_RESOURCES and OF_RESOURCES[word].unit == "cost per time"
    words = _amount_and_per(text)[is_cost]
    if "std" in words.split() and "std" in words_of(note_of(text)).split():  # else "standard"
        return "hours"
    return _time_unit_among(words)


def per_in(text: str) -> Per:
    """Every word that follows a "per" or a slash, and any multiple in the note before that."""
    text = _PER_ANNUM.sub(" per year", _GROUPING.sub("", text))
    name, note = (f" {words_of(each)} " for each in (NOTE.sub("", text), note_of(text)))
    amount, _, noted = note.partition(" per ")
    found = Per()
    for word in amount.split():
        if word in (*_MULTIPLES, *names.ODD_AMOUNTS) or re.fullmatch("x?10+s?", word):
            found = found._replace(multiple=word)
    for span, stems in names.SPAN_STEMS.items():
        if re.search(rf"\b({stems})", f"{name} {amount}"):
            found = found._replace(span=span)
    named = name.partition(" per ")[2]
    for word in re.findall(r"\d+|[^\d ]+\d?\b", f"{named} {noted}"):
        if word.isdecimal() or word in _MULTIPLES:
            found = found._replace(pieces=found.pieces * (_MULTIPLES.get(word) or int(word) or 1))
        elif word in names.PIECES:
            found = found._replace(is_for_pieces=True)
        elif word in names.LOTS:
            found = found._replace(is_for_lots=True)
        elif word in _SPANS and found.span in (None, _SPANS[word]):
            found = found._replace(span=_SPANS[word])
        elif word in _TIME_UNITS or word == "std":
            found = found._replace(time_unit=time_unit_named(word))
        elif word in _PLURAL_SPANS and found.span is None:  # "12 months" is 12 × a month
            found = found._replace(span=_PLURAL_SPANS[word])
        elif word in noted.split() and word not in ("per", *_JOINTS):
            found = found._replace(others=(*found.others, word))
    return found


def states_scale(title: str) -> bool:
    """Whether a title says that the numbers count thousands or the like."""
    text = re.sub(r"['’]000", " in 000", _GROUPING.sub("", title[:LONGEST]))
    text = re.sub(r"[(\[](?!(\d+|\w\w?)[)\]])", ",in ", text)  # but "(1000)" may be a plant's code
    return any(_SCALED.search(words_of(part)) for part in re.split(r"[,;:()\[\]]| [-–] ", text))


def is_speed(text: str) -> bool:
    """Whether a heading tells of units in a time, and not of the time for a unit."""
    amount, per = _amount_and_per(text)
    is_named = {*amount.split()} & {"rate", "speed"}
    return bool(_time_unit_among(per) or is_named) and not _time_unit_among(amount)


def speed_unit(text: str) -> str | None:
    """The "hours" of `Pieces per hour`; None if it is no speed, or one for several hours."""
    per = per_in(text)
    return per.time_unit if is_speed(text) and per.pieces == 1 and not per.multiple else None


def is_per_cent(text: str) -> bool:
    """Whether a heading says that its numbers count per cent."""
    return "%" in text or bool(re.search(r"pct\b|percent|pro[zc]ent|porcent", words_of(text)))


def other_measure(note: str) -> str | None:
    """What a note such as `(days)` or `(EUR)` says that a quantity counts, if not units."""
    words = words_of(note).partition("per ")[0].split()
    is_time = {*words} & {"d", "days", "weeks", "wks", "months", *names.TIME_UNITS["days"]}
    return "money" if MONEY.search(note) else "time" if is_time else None


def unit_in(text: str) -> str | None:
    """The unit that a duration's heading states. A note that names no known unit is "other"."""
    rest = _DURATION.sub(" ", plain_letters(re.sub("(?<=[a-z])(?=[A-Z])", " ", text)))
    # A lone letter is a unit only at the end: "supplier D lead time" names none.
    words = {*re.findall(r"[a-z]{2,}|[a-z](?=[])）]?$)", re.sub(r"(?<= )in(?=[a-z]{3})", "", rest))}
    units = [unit for unit, listed in names.DURATION_UNITS.items() if words.intersection(listed)]
    if len(units) > 1 or words.intersection(names.ODD_DURATIONS):
        return "other"
    return units[0] if units else "other" if NOTE.search(text) else None
