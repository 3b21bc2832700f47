"""Options that would settle a fault, written out ready to paste."""

import re
import shlex
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lotsizing.model.faults import Fault

Arguments = tuple[str, ...]  # as on a command line


def column_option(field: str, *headings: str) -> Arguments:
    """--column, with a key's headings joined."""
    return "--column", f"{field}={'+'.join(' '.join(text.split()) for text in headings)}"


def ignore_option(*headings: str) -> Arguments:
    """--ignore, for each heading."""
    return tuple(word for text in headings for word in ("--ignore", " ".join(text.split())))


def pasted(arguments: Iterable[str]) -> str:
    """Arguments for a shell. Double quotes work on Windows too."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w@%+=:,./-]+", word):
            return word
        return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'

    return " ".join(map(quoted, arguments))


def settled_by(
    fault: Fault, *choices: Arguments | tuple[Arguments, str], lead: str = "; give "
) -> Fault:
    """The fault with the options that would settle it, each perhaps with what it does."""
    if not choices:
        return fault
    pairs: list[Any] = [each if isinstance(each[0], tuple) else (each, "") for each in choices]
    texts = [f"{pasted(arguments)} {effect}".strip() for arguments, effect in pairs]
    lead = " Give " if fault.problem.endswith("?") else lead
    return replace(fault, problem=fault.problem + lead + ", or ".join(texts), options=pairs[0][0])
