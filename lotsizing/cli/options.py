"""The options that several commands share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from lotsizing.io.tables.items import Items

_Command = Callable[..., Any]

as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")


def time_limit(default: float | None, meaning: str) -> Callable[[_Command], _Command]:
    """--time-limit."""
    return click.option(
        "--time-limit",
        type=click.FloatRange(min=0),
        default=default,
        show_default=True,
        metavar="SEC",
        help=meaning,
    )


def in_parallel(command: _Command) -> _Command:
    """--jobs and --scheduler."""
    jobs = click.option(
        "-j",
        "--jobs",
        type=click.IntRange(min=1),
        metavar="N",
        help="Processes for a catalogue.  [default: all cores]",
    )
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Run a catalogue on this Dask cluster."
    )
    return jobs(scheduler(command))


def check_plot(path: str, *inputs: str) -> None:
    """Refuse, before any work, a --plot that cannot be written or that lacks matplotlib."""
    from lotsizing.io.writing import check_output
    from lotsizing.report.plots import PICTURE_SUFFIXES, new_figure

    check_output(path, PICTURE_SUFFIXES, inputs)
    new_figure()


@dataclass(frozen=True)
class Reader:
    """Reads instance files as the command line asks."""

    settings: tuple[str, ...]
    sheet: str | None
    decimal: str | None
    encoding: str | None

    def items(self, path: str) -> "Items":
        """The file's items."""
        from lotsizing.io.files.sources import Options
        from lotsizing.io.reading import read_items
        from lotsizing.io.tables.overrides import parse_settings

        options = Options(self.sheet, self.decimal, self.encoding)
        return read_items(path, options, parse_settings(self.settings, self.decimal))


def reads_instances(command: _Command) -> _Command:
    """--set, --sheet, --decimal and --encoding, passed on as one `reader`."""

    @click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="FIELD=VALUE",
        help="Supply or override a field.",
    )
    @click.option("--sheet", metavar="NAME", help="The workbook's sheet to read.")
    @click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help="The decimal mark, where 1,200 is unclear.",
    )
    @click.option("--encoding", metavar="NAME", help="The code page of a file that is not Unicode.")
    @wraps(command)
    def with_reader(
        settings: tuple[str, ...],
        sheet: str | None,
        decimal: str | None,
        encoding: str | None,
        **others: Any,
    ) -> Any:
        return command(reader=Reader(settings, sheet, decimal, encoding), **others)

    return with_reader
