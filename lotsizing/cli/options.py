"""The options that several commands share."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from lotsizing.cli.reading import Reader
    from lotsizing.io.tables.items import Items
    from lotsizing.io.tables.options import TableOptions
    from lotsizing.model.instance import Instance
    from lotsizing.model.plant import Plant
    from lotsizing.model.problem import Problem

_Command = Callable[..., Any]

_NO_SEARCH = "it is for a plant, and items that share nothing are each solved to their optimum"
_NO_CLUSTER = "it is for a catalogue, and a plant is solved on this machine"

threads = click.option(
    "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Threads for a plant."
)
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


def keywords_for(given: "Instance | Plant", how: dict[str, Any]) -> dict[str, Any]:
    """Those of the options for one solve that were given. An item has no use for some."""
    from lotsizing.model.plant import Plant

    if not isinstance(given, Plant):
        warn_unused(_NO_SEARCH, gap=how["gap"], seed=how["seed"])
    return {name: value for name, value in how.items() if value is not None}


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


def plan_options(reader: "Reader", sheet: str | None = None) -> "TableOptions":
    """Those of the options for reading that hold for a plan or a list of orders too."""
    from lotsizing.io.tables.options import TableOptions

    names = "decimal", "encoding", "day_first", "month_first"
    return TableOptions(sheet, **{name: reader.given[name] for name in names})


def is_one_problem(items: "Items") -> bool:
    """Whether the file has a plant or an item alone, and not a catalogue."""
    return items.is_plant or len(items) == 1


def problem_in(items: "Items") -> "Problem":
    """A file's plant, or else its first item."""
    from lotsizing.io.plants import plant_of
    from lotsizing.model.problem import problem_of

    return problem_of(plant_of(items) if items.is_plant else next(items.instances()))
