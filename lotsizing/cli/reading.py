"""The options for reading a file, which every command that takes one shares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from lotsizing.io.tables.items import Items
    from lotsizing.io.tables.summary import Summary

_Command = Callable[..., Any]


def _pairs(_: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    may_be_blank = option.name in ("overrides", "where")
    for text in texts:
        if not all(text.partition("=")[: 3 - may_be_blank]):
            if option.name == "overrides":
                raise click.UsageError(f"--set takes FIELD=VALUE, not {text!r}")
            raise click.BadParameter(f"write it as {option.metavar}, not {text!r}")
    return tuple(tuple(text.split("=", 1)) for text in texts)


def _paired(*names: str, metavar: str, meaning: str) -> click.Option:
    return click.Option(names, multiple=True, metavar=metavar, help=meaning, callback=_pairs)


def _valued(name: str, metavar: str, meaning: str, **others: Any) -> click.Option:
    return click.Option([name], metavar=metavar, help=meaning, **others)


def _flag(name: str, meaning: str) -> click.Option:
    return click.Option([name], is_flag=True, help=meaning)


def _load(context: click.Context, _: click.Parameter, path: str | None) -> Any:
    """The file's options for reading. Its others become the defaults of this command's."""
    if path is None:
        return {}, {}
    from lotsizing.io.settings import read_settings
    from lotsizing.model.faults import InvalidInput
    from lotsizing.model.fields import nearest_name

    def names(command: click.Command | None) -> dict[str, str]:
        options = command.params if command else []
        return {flag[2:]: str(x.name) for x in options for flag in x.opts if flag[:2] == "--"}

    saved, others = read_settings(path)
    root, own = context.find_root().command, names(context.command)
    commands = root.list_commands(context) if isinstance(root, click.Group) else []
    known = [*own, *(x for name in commands for x in names(root.get_command(context, name)))]  # type: ignore[attr-defined]
    for key in others:
        if key not in known or key in ("settings", "save"):
            nearest = nearest_name(key, {*known} - {key})
            hint = f"; did you mean {nearest}?" if nearest else ""
            raise InvalidInput(f"there is no option {key!r} to be saved{hint}", path)
    context.default_map = {
        own[key]: value if isinstance(value, bool | list) else str(value)
        for key, value in others.items()
        if key in own and key not in getattr(context.command, "unsaved", ())
    }
    return saved, others


_SETTINGS = _valued(
    "--settings",
    "TOML",
    "Take options from a file; `inspect --save` writes one.",
    is_eager=True,
    callback=_load,
)
_SECTIONS = {
    "What to plan": (
        click.Option(
            ["--bucket"],
            type=click.Choice(["day", "week", "month", "quarter"]),
            help="Sum dated lines into these periods.",
        ),
        _valued("--start", "DATE", "The first period. Earlier demand is past due."),
        _valued("--periods", "N", "How many periods to plan.", type=int),
        _valued("--holding-rate", "SHARE", "The yearly cost of holding, as 25% of a unit value."),
        _paired(
            "--with",
            "with_tables",
            metavar="KIND=FILE",
            meaning="Join a table of items, bom, routings, stock, sales_orders, receipts, "
            "production_orders, firm (orders), resources, calendar or methods.",
        ),
        _paired(
            "--set",
            "overrides",
            metavar="FIELD=VALUE",
            meaning="Supply or override a field; += and *= change it, as in press:capacity[W3]+=8.",
        ),
        _valued("--shared-capacity", "N", "Put all the items on one resource with this time."),
        _SETTINGS,
    ),
    "Which columns and rows (KIND: in front picks one table)": (
        _paired(
            "--column",
            "columns",
            metavar="FIELD=HEADING",
            meaning="Name the column of a field, the item or the period; item=sku+site joins two.",
        ),
        _valued("--ignore", "HEADING", "Leave out a column, row or sheet.", multiple=True),
        _paired(
            "--where", metavar="HEADING=A,B", meaning="Keep only such rows; != keeps the others."
        ),
    ),
    "When an error or a warning asks for it": (
        _valued("--sheet", "NAME", "The workbook's sheet of demand."),
        _flag("--day-first", "3/4/2027 is 3 April."),
        _flag("--month-first", "3/4/2027 is 4 March."),
        _flag("--blank-is-zero", "Read blank demand as 0."),
        _flag("--negative-is-zero", "Read negative demand as 0."),
        _flag("--fill-down", "A blank item, period or parent is the one above."),
        _flag("--items-across", "The table has a row for each period, and a column for each item."),
        _flag("--skip-hidden", "Leave out a workbook's hidden rows and columns."),
        click.Option(
            ["--decimal"],
            type=click.Choice(["point", "comma"]),
            help="The decimal mark, where 1,200 is unclear.",
        ),
        _valued("--encoding", "NAME", "The code page of a file that is not Unicode."),
    ),
}
_ALL = [option for options in _SECTIONS.values() for option in options]
_READING = [option for option in _ALL if option is not _SETTINGS]
_WEEKLY = ("previous", "freeze", "change_cost", "changes", "allow_late", "shortages")
_SOLVING = ("solver", "time_limit", "gap", "seed", "jobs", "scheduler")


class ReadingCommand(click.Command):
    """Shows the options in groups, those that a planner needs first.

    It takes no `unsaved` option from a file of settings, where that means another command's.
    """

    def __init__(self, *arguments: Any, unsaved: Sequence[str] = (), **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.unsaved = unsaved

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        own = [x for x in self.get_params(ctx) if isinstance(x, click.Option) and x not in _ALL]
        first, *others = _SECTIONS.items()
        for title, options in (
            ("Options", [each for each in own if each.name not in (*_WEEKLY, *_SOLVING)]),
            first,
            ("The weekly run", [each for each in own if each.name in _WEEKLY]),
            ("How to solve", [each for each in own if each.name in _SOLVING]),
            *others,
        ):
            if rows := [row for each in options if (row := each.get_help_record(ctx))]:
                with formatter.section(title):
                    formatter.write_dl(rows)


@dataclass(frozen=True)
class Reader:
    """Reads instance files as the command line asks. `given` has the value of each option."""

    given: dict[str, Any]
    others: dict[str, Any] = field(default_factory=dict)  # of --settings, which are not for reading

    def items(self, path: str, summary: "Summary | None" = None) -> "Items":
        """The file's items."""
        from lotsizing.io.files.cells import warn
        from lotsizing.io.reading import read_items
        from lotsizing.io.tables.overrides import Typed

        given = dict(self.given)
        given["overrides"] = [(name, Typed(text)) for name, text in given["overrides"]]
        if given["shared_capacity"] is not None:
            given["shared_capacity"] = Typed(given["shared_capacity"])
        items = read_items(path, given, summary)
        has_own = items.overrides.replaced.get((None, "capacity")) is not None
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
                text = "=".join(value) if isinstance(value, tuple) else str(value)
                typed += [option.opts[0]] if option.is_flag else [option.opts[0], text]
        return typed

    def extended(self, arguments: Sequence[str]) -> "Reader":
        """The reader with further arguments."""
        more = click.Command("", params=list(_READING)).make_context("", list(arguments)).params
        given = {
            name: value + more[name] if isinstance(value, tuple) else more[name] or value
            for name, value in self.given.items()
        }
        return Reader(given, self.others)


def reads_instances(command: _Command) -> _Command:
    """The options for reading a file, passed on as one `reader`."""

    @wraps(command)
    def with_reader(settings: tuple[dict[str, Any], dict[str, Any]], **given: Any) -> Any:
        from lotsizing.io.settings import merged

        saved, others = settings
        own = {str(option.name): given.pop(str(option.name)) for option in _READING}
        return command(reader=Reader(merged(saved, own), others), **given)

    with_reader.__click_params__ = list(reversed(_ALL))  # type: ignore[attr-defined]
    return with_reader
