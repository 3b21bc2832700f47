"""The exit statuses."""

from enum import IntEnum

import click


class Exit(IntEnum):
    """What a command's exit status means."""

    DONE = 0
    NO = 1
    BAD_INPUT = 2
    UNDECIDED = 3


class BadInput(click.ClickException):
    """Ends a command with a message and the status for bad input."""

    exit_code = Exit.BAD_INPUT
