"""`lotsizing compare`."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from lotsizing.cli import options
from lotsizing.cli.console import emit_json, print_table, progress_line, say
from lotsizing.cli.exits import BadInput
from lotsizing.cli.reading import Reader, ReadingCommand, reads_instances

if TYPE_CHECKING:
    from lotsizing.io.tables.items import Items
    from lotsizing.model.instance import Instance
    from lotsizing.model.plant import Plant


@click.command(
    cls=ReadingCommand,
    unsaved=["output"],
    short_help="Say what a change, a rule or a plan would cost.",
)
@click.argument("file")
@click.argument("more", nargs=-1, metavar="")  # so that one --vs can take several scenarios
@click.option(
    "--vs",
    multiple=True,
    required=True,
    metavar="SCENARIO",
    help="A change as for --set, or several with ; between them; a file of orders; or a rule: "
    "lot-for-lot, fixed-quantity, fixed-quantity=Q or cover=N.",
)
@click.option("-o", "--output", metavar="OUT", help="Write .json, .csv, .tsv, .xlsx or .html.")
@options.time_limit(None, "Stop each solve after this long.")
@options.searches("Stop once a plant's plan is proven this near the optimum.")
@options.threads
@options.as_json
@reads_instances
def compare(
    file: str,
    more: tuple[str, ...],
    vs: tuple[str, ...],
    output: str | None,
    as_json: bool,
    reader: Reader,
    **how: Any,
) -> None:
    """Set each scenario beside the best plan of FILE.

    \b
    lotsizing compare shop.xlsx --vs "press:capacity+=8" --vs lot-for-lot
    """
    import lotsizing as ls
    from lotsizing.io.writing import check_output
    from lotsizing.planning.comparison import notes_on, table_of
    from lotsizing.report.writing import PLAN_SUFFIXES

    if output is not None:
        check_output(output, PLAN_SUFFIXES, [*reader.inputs(file), *vs, *more])
    base = _whole(items := reader.items(file))
    scenarios = {text: _scenario(text, file, reader, items, base) for text in (*vs, *more)}
    given = options.keywords_for(base, how)
    with progress_line("solving") as progress:
        found = ls.compare(base, scenarios, progress=progress, **given)
    try:
        if output is not None:
            ls.write(found, output)
    finally:
        if as_json:
            emit_json(found)
        else:
            print_table(*table_of(found), left=2)
            for line in notes_on(found):
                say(line)


def _whole(items: "Items") -> "Instance | Plant":
    """The item or the plant. A catalogue is a plant whose items share nothing."""
    from lotsizing.model.plant import Plant

    if options.is_one_problem(items):
        return options.problem_in(items).given
    return Plant([item.replace(resource=None) for item in items.instances()])


def _scenario(text: str, file: str, reader: Reader, items: "Items", base: Any) -> Any:
    """A rule's name, a list's lots, or the file as it is read with the changes."""
    from lotsizing.io.plans import plan_in
    from lotsizing.io.writing import SUFFIXES
    from lotsizing.planning.rules import RULES, rule_named

    if rule_named(text):
        return text
    if Path(text).suffix.lower() in SUFFIXES:
        return plan_in(text, base, options.plan_options(reader))
    pairs = [each.strip().partition("=")[::2] for each in text.split(";") if each.strip()]
    if not (pairs and all(map(all, pairs))):
        choices = f"a change such as capacity+=8, a file of orders, or {RULES}"
        raise BadInput(f"--vs {text!r} is no scenario; give {choices}")
    changes = [word for pair in pairs for word in ("--set", "=".join(pair))]
    changed = _whole(others := reader.extended(changes).items(file))
    replaced = {
        x.field for x in others.overrides.changes if x.replaces and x not in items.overrides.changes
    }
    if again := [str(x) for x in items.overrides.changes if x.field in replaced and not x.replaces]:
        warnings.warn(f"--vs {text!r}: --set then changes {again[0]} there too", stacklevel=1)
    if changed == base:
        warnings.warn(f"--vs {text!r} changes nothing in {items.source}", stacklevel=1)
    return changed
