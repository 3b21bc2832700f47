"""The exit statuses."""

from collections.abc import Iterable
from enum import IntEnum

import click


class Exit(IntEnum):
    """What a command's exit status means."""

    DONE = 0
    NO = 1
    BAD_INPUT = 2
    UNDECIDED = 3
    FAILED = 4
    READER_LEFT = 141  # what a shell reports for any program that `head` cuts short


class BadInput(click.ClickException):
    """Ends a command with a message and the status for bad input."""


# From the most to the least pressing.
_OUTCOMES = {
    Exit.BAD_INPUT: {"bad input"},
    Exit.NO: {"infeasible", "disagree"},
    Exit.UNDECIDED: {"unknown", "inconclusive"},
}


def exit_for(outcomes: Iterable[str]) -> Exit:
    """The exit status for these statuses and verdicts."""
    found = set(outcomes)
    return next((status for status, words in _OUTCOMES.items() if words & found), Exit.DONE)
