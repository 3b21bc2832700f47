"""The options that several commands share."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from lotsizing.io.tables.items import Items
    from lotsizing.io.tables.summary import Summary
    from lotsizing.model.problem import Problem

_Command = Callable[..., Any]

_NO_SEARCH = "it is for a plant, and items that share nothing are each solved to their optimum"
_NO_CLUSTER = "it is for a catalogue, and a plant is solved on this machine"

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


def _share(_: click.Context, __: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    number, percent, rest = text.replace(",", ".").partition("%")
    with suppress(ValueError):
        if not rest and 0 <= (share := float(number) / (100 if percent else 1)) < 1:
            return share
    raise click.BadParameter(f"write a share under 1, as 0.5% or 0.005, not {text!r}")


def searches(gap_meaning: str) -> Callable[[_Command], _Command]:
    """--gap and --seed, which are None unless they are given."""
    gap = click.option("--gap", metavar="SHARE", callback=_share, help=gap_meaning)
    seed = click.option(
        "--seed", type=click.IntRange(min=0), metavar="N", help="The seed of a plant's search."
    )
    return lambda command: gap(seed(command))


def warn_unused(reason: str, **given: Any) -> None:
    """Warn of each of these options that was given."""
    for name, value in given.items():
        if value is not None:
            warnings.warn(f"--{name.replace('_', '-')} has no effect: {reason}", stacklevel=1)


@dataclass(frozen=True)
class Solving:
    """The options that `solve` and `verify` share. One that was not given may be None."""

    solver: Any  # a name; for `verify`, None if there is no solver beside ours
    time_limit: float | None
    gap: float | None
    seed: int | None
    as_json: bool
    jobs: int | None
    scheduler: str | None

    @property
    def search(self) -> dict[str, Any]:
        """The keywords that steer a plant's search."""
        return {"gap": self.gap or 0.0, "seed": self.seed or 0, "jobs": self.jobs}

    def check(self, sources: Sequence["Items"]) -> None:
        """Warn of options that these files have no use for, and refuse a wrong solver."""
        from lotsizing.solvers.arguments import check_budget, check_solver

        are_plants = [items.is_plant for items in sources]
        if not any(are_plants):
            warn_unused(_NO_SEARCH, gap=self.gap, seed=self.seed)
        if all(are_plants):
            warn_unused(_NO_CLUSTER, scheduler=self.scheduler)
        check_solver(self.solver, is_plant=all(are_plants))
        check_budget(self.time_limit)


def in_parallel(command: _Command) -> _Command:
    """--jobs and --scheduler."""
    jobs = click.option(
        "-j",
        "--jobs",
        type=click.IntRange(min=1),
        metavar="N",
        help="Processes for a catalogue, or threads for a plant.  [default: all cores]",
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


def _pairs(_: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    for text in texts:
        if not all(text.partition("=")):
            raise click.BadParameter(f"write it as {option.metavar}, not {text!r}")
    return tuple(tuple(text.split("=", 1)) for text in texts)


def _repeatable(*names: str, metavar: str, meaning: str, **others: Any) -> click.Option:
    return click.Option(names, multiple=True, metavar=metavar, help=meaning, **others)


def _flag(name: str, meaning: str) -> click.Option:
    return click.Option([name], is_flag=True, help=meaning)


_READING = (
    _repeatable("--set", "settings", metavar="FIELD=VALUE", meaning="Supply or override a field."),
    _repeatable(
        "--column",
        "columns",
        metavar="FIELD=HEADING",
        meaning="Name the column of a field, the item or the period; item=sku+site joins two.",
        callback=_pairs,
    ),
    _repeatable("--ignore", metavar="HEADING", meaning="Leave out a column, row or sheet."),
    click.Option(
        ["--bucket"],
        type=click.Choice(["day", "week", "month", "quarter"]),
        help="Sum dated lines into these periods.",
    ),
    _repeatable(
        "--with",
        "with_tables",
        metavar="KIND=FILE",
        meaning="Join a table of items, methods, receipts or resources.",
        callback=_pairs,
    ),
    click.Option(
        ["--shared-capacity"], metavar="N", help="Put all the items on one resource with this time."
    ),
    _flag("--day-first", "3/4/2027 is 3 April."),
    _flag("--month-first", "3/4/2027 is 4 March."),
    _flag("--blank-is-zero", "Read blank demand as 0."),
    _flag("--negative-is-zero", "Read negative demand as 0."),
    _flag("--fill-down", "A blank item or period is the one above, as under merged cells."),
    _flag("--items-across", "The table has a row for each period, and a column for each item."),
    click.Option(["--sheet"], metavar="NAME", help="The workbook's sheet to read."),
    click.Option(
        ["--decimal"],
        type=click.Choice(["point", "comma"]),
        help="The decimal mark, where 1,200 is unclear.",
    ),
    click.Option(
        ["--encoding"], metavar="NAME", help="The code page of a file that is not Unicode."
    ),
)


@dataclass(frozen=True)
class Reader:
    """Reads instance files as the command line asks. `given` has the value of each option."""

    given: dict[str, Any]

    def items(self, path: str, summary: "Summary | None" = None) -> "Items":
        """The file's items."""
        from lotsizing.io.files.cells import warn
        from lotsizing.io.reading import read_items
        from lotsizing.io.tables.options import TableOptions
        from lotsizing.io.tables.overrides import by_field, parse_settings, shared_capacity

        given = dict(self.given)
        overrides = parse_settings(given.pop("settings"), given["decimal"])
        given["shared_capacity"] = shared_capacity(given["shared_capacity"], given["decimal"])
        items = read_items(path, TableOptions(**given), overrides, summary)
        has_own = by_field(overrides).get((None, "capacity")) is not None
        if has_own and len(items) > 1 and not items.is_plant:
            warn(
                items.source,
                "--set capacity gives each item that capacity for itself, and it is not shared; "
                "--shared-capacity N makes the items share one",
            )
        return items

    def inputs(self, path: str) -> list[str]:
        """Every file that is read, and so must not be written."""
        joined = [file for _, file in self.given["with_tables"]]
        return [path, *joined, *(file.rpartition("#")[0] for file in joined)]

    def arguments(self) -> list[str]:
        """The options that were given, as they would be typed."""
        typed: list[str] = []
        for option in _READING:
            given = self.given[str(option.name)]
            for value in filter(None, given if option.multiple else [given]):
                text = "=".join(value) if isinstance(value, tuple) else value
                typed += [option.opts[0]] if option.is_flag else [option.opts[0], text]
        return typed

    def extended(self, arguments: Sequence[str]) -> "Reader":
        """The reader with further arguments."""
        more = click.Command("", params=list(_READING)).make_context("", list(arguments)).params
        return Reader(
            {
                name: value + more[name] if isinstance(value, tuple) else more[name] or value
                for name, value in self.given.items()
            }
        )


def problem_in(items: "Items") -> "Problem":
    """A file's plant, or else its first item."""
    from lotsizing.io.plants import plant_of
    from lotsizing.model.problem import problem_of

    return problem_of(plant_of(items) if items.is_plant else next(items.instances()))


def reads_instances(command: _Command) -> _Command:
    """The options for reading a file, passed on as one `reader`."""

    @wraps(command)
    def with_reader(**given: Any) -> Any:
        reader = Reader({str(option.name): given.pop(str(option.name)) for option in _READING})
        return command(reader=reader, **given)

    with_reader.__click_params__ = list(reversed(_READING))  # type: ignore[attr-defined]
    return with_reader
