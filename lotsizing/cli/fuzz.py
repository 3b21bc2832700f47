"""`lotsizing fuzz`."""

import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from lotsizing.cli.console import emit, emit_json, progress_bar, say
from lotsizing.cli.exits import BadInput, Exit
from lotsizing.cli.options import warn_unused
from lotsizing.model.fields import LINE_FIELDS
from lotsizing.model.text import counted


def _names(texts: tuple[str, ...]) -> list[str]:
    return [name.strip() for text in texts for name in text.split(",") if name.strip()]


@click.command(short_help="Hunt for the smallest case that a solver gets wrong.")
@click.option(
    "--solver", metavar="MODULE:FUNCTION", help="Your solver.  [default: cross-check ours]"
)
@click.option(
    "--examples", type=click.IntRange(min=1), default=1000, show_default=True, metavar="N"
)
@click.option("--seed", type=int, default=0, show_default=True, metavar="N")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Where to save a failure.  [default: counterexample.json]",
)
@click.option(
    "--fields",
    multiple=True,
    metavar="A,B",
    help="Use only these fields, beside demand. With --plants, components or operations alone "
    "come with every other field.",
)
@click.option("--without", multiple=True, metavar="A,B", help="Never use these fields.")
@click.option(
    "--max-periods", type=click.IntRange(min=1), default=6, show_default=True, metavar="N"
)
@click.option(
    "--max-methods", type=click.IntRange(min=1), default=3, show_default=True, metavar="N"
)
@click.option("--plants", is_flag=True, help="Draw plants, whose items share resources.")
@click.option("--max-items", type=click.IntRange(min=1), metavar="N", help="[default: 4]")
@click.option("--max-resources", type=click.IntRange(min=1), metavar="N", help="[default: 2]")
@click.option("--whole-numbers", is_flag=True, help="Use no decimals.")
@click.option("--constant", is_flag=True, help="Let only demand vary by period.")
@click.option("--magnitudes", is_flag=True, help="Add tiny, huge and mixed quantities.")
@click.option(
    "--timing",
    is_flag=True,
    help="Add lead times and the other timing fields.  [default: only for our own solvers]",
)
def fuzz(
    solver: str | None,
    examples: int,
    seed: int,
    output: str | None,
    fields: tuple[str, ...],
    without: tuple[str, ...],
    plants: bool,
    max_items: int | None,
    max_resources: int | None,
    timing: bool,
    **options: Any,
) -> None:
    """Verify a solver on random instances or plants, shrink a failure, and save it for `verify`."""
    from hypothesis.configuration import set_hypothesis_home_dir

    from lotsizing import testing, write
    from lotsizing.cli.render import print_report
    from lotsizing.io.files.atomic import unused_path
    from lotsizing.io.writing import SUFFIXES, check_output
    from lotsizing.testing.fuzzing import is_ours

    has_lines = not {*LINE_FIELDS}.isdisjoint(_names(fields))
    if has_lines and not plants:
        raise BadInput("components and operations are a plant's; add --plants")
    if output is not None:
        check_output(output, [".json", *[".xlsx"] * (not has_lines)] if plants else SUFFIXES)
    # Or Hypothesis would leave a folder of caches among the user's files.
    set_hypothesis_home_dir(click.get_current_context().with_resource(TemporaryDirectory()))
    click.get_current_context().call_on_close(lambda: set_hypothesis_home_dir(None))
    options |= {"without": _names(without), "timing": timing or (is_ours(solver) and not fields)}
    if _names(fields):
        options["fields"] = _names(fields)
    sizes = {"max_items": max_items, "max_resources": max_resources}
    if plants:
        options |= {key: size for key, size in sizes.items() if size}
    else:
        warn_unused("it is for --plants", **sizes)
    strategy = testing.plants(**options) if plants else testing.instances(**options)
    with progress_bar("fuzzing", examples) as advance, redirect_stdout(sys.stderr):
        outcome = testing.fuzz(solver, strategy, examples=examples, seed=seed, progress=advance)
    tried = counted(outcome.examples, "plant" if plants else "instance")
    if outcome.instance is None or outcome.report is None:
        say(
            f"Nothing found in {tried}"
            + (f"; {outcome.undecided:,} stayed undecided." if outcome.undecided else ".")
        )
        sys.exit(Exit.UNDECIDED if outcome.undecided else Exit.DONE)

    output = output or str(unused_path(Path("counterexample.json")))
    try:  # the file comes first, since a reader such as `head` can cut the printing short
        write(outcome.instance, output)
    finally:
        say(f"Found a failure after {tried}, and shrank it to:")
        emit_json(outcome.instance)
        say()
        print_report(outcome.report)
    say()
    emit(
        "Saved. To replay: "
        + shlex.join(["lotsizing", "verify", output, *(["--solver", solver] if solver else [])])
    )
    sys.exit(Exit.NO)
