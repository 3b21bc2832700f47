"""Options that would settle a fault, written out ready to paste."""

import re
import shlex
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from typing import Any

from lotsizing.model.faults import Fault

Arguments = tuple[str, ...]  # as on a command line
Choice = Arguments | tuple[Arguments, str]  # perhaps with what it does


@dataclass(frozen=True)
class Advised(Fault):
    """A fault whose problem is its `cause` and then its `choices`, which can still be revised."""

    cause: str = ""
    lead: str = ""
    choices: tuple[tuple[Arguments, str], ...] = ()


def _one_line(text: str) -> str:
    return " ".join(text.split())


def column_option(field: str, *headings: str) -> Arguments:
    """--column, with a key's headings joined."""
    return "--column", f"{field}={'+'.join(map(_one_line, headings))}"


def ignore_option(*headings: str) -> Arguments:
    """--ignore, for each heading."""
    return tuple(word for text in headings for word in ("--ignore", _one_line(text)))


def where_option(heading: str, operator: str, *values: str) -> Arguments:
    """--where, with "=" or "!="."""
    listed = ",".join(_one_line(value).replace(",", ",,") for value in values)
    return "--where", f"{_one_line(heading)}{operator}{listed}"


def pasted(arguments: Iterable[str]) -> str:
    """Arguments for a shell. Double quotes work on Windows too."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w@%+=:,./-]+", word):
            return word
        return shlex.quote(word) if re.search(r'["$`\\]|!(?!=)', word) else f'"{word}"'

    return " ".join(map(quoted, arguments))


def _with_problem(fault: Fault, problem: str, options: Arguments) -> dict[str, Any]:
    own = {each.name: getattr(fault, each.name) for each in fields(Fault)}
    return own | {"problem": problem, "options": options}


def settled_by(fault: Fault, *choices: Choice, lead: str = "; give ") -> Fault:
    """The fault with the options that would settle it."""
    if not choices:
        return fault
    pairs: list[Any] = [each if isinstance(each[0], tuple) else (each, "") for each in choices]
    texts = [f"{pasted(arguments)} {effect}".strip() for arguments, effect in pairs]
    lead = " Give " if fault.problem.endswith("?") else lead
    advised = _with_problem(fault, fault.problem + lead + ", or ".join(texts), pairs[0][0])
    return Advised(**advised, cause=fault.problem, lead=lead, choices=tuple(pairs))


def revised(fault: Fault, revise: Callable[[Arguments], Arguments]) -> Fault:
    """The fault with each of its choices revised. One that becomes empty is dropped."""
    if not isinstance(fault, Advised):
        return fault
    choices = [(new, effect) for old, effect in fault.choices if (new := revise(old))]
    return settled_by(Fault(**_with_problem(fault, fault.cause, ())), *choices, lead=fault.lead)
