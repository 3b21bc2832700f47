"""The command line: a thin module a command.

A command's module imports only click when it loads, which keeps `--help` quick.
"""

import io
import sys
import warnings
from functools import cache
from importlib import import_module
from typing import Any

import click

from lotsizing import __version__
from lotsizing.cli.console import note
from lotsizing.cli.errors import explained

_COMMANDS = (
    "solve",
    "inspect",
    "verify",
    "audit",
    "compare",
    "explain",
    "export",
    "fuzz",
    "tables",
    "generate",
    "experiment",
    "compile",
)


class _Commands(click.Group):
    """Finds each command in its module, and turns what can go wrong into a message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return getattr(import_module(f"lotsizing.cli.{cmd_name}"), cmd_name)

    def make_context(self, *arguments: Any, **options: Any) -> click.Context:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # for what the terminal cannot encode
        with explained():
            return super().make_context(*arguments, **options)

    def invoke(self, ctx: click.Context) -> Any:
        with explained(), warnings.catch_warnings():
            note_once = cache(note)  # `compare` reads its file again for each scenario
            warnings.showwarning = lambda message, *_, **__: note_once(f"Warning: {message}")
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="lotsizing")
def main() -> None:
    """Find the provably cheapest production plan for an item or a plant.

    \b
    Exit status: 0 done, 1 the answer is no (infeasible, disagreement, a
    broken plan), 2 bad input or usage, 3 undecided, 4 the run failed.
    """
