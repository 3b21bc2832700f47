"""`lotsizing generate`."""

import json

import click

from lotsizing.cli.console import emit

_FAMILIES = (
    "paper, paper-narrow, plant, tight, speeds, rare-setups, uncapacitated, whole-units or overtime"
)


@click.command(short_help="Make seeded random instances.")
@click.option("--family", default="paper", show_default=True, metavar="NAME", help=f"{_FAMILIES}.")
@click.option("--periods", type=int, default=12, show_default=True, metavar="T")
@click.option("--methods", type=int, metavar="J", help="[default: the family's own]")
@click.option(
    "--items", type=click.IntRange(min=1), metavar="N", help="Make a catalogue of N items."
)
@click.option("--seed", type=int, default=0, show_default=True, metavar="N")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write .json, .jsonl, .csv, .tsv or .xlsx.  [default: print JSON]",
)
def generate(
    family: str, periods: int, methods: int | None, items: int | None, seed: int, output: str | None
) -> None:
    """Draw instances from the paper's ranges or a realistic family. A seed fixes them."""
    from lotsizing.io.writing import SUFFIXES, check_output, to_json, write_instances
    from lotsizing.study.generator import catalogue, generate

    first = generate(family, periods=periods, methods=methods, seed=seed)
    instances = catalogue(family, periods=periods, methods=methods, seed=seed, items=items or 1)
    if output is not None:
        check_output(output, SUFFIXES)
        write_instances(instances, output, [first], is_catalogue=items is not None)
        return
    for instance in instances:
        emit((json.dumps if items else to_json)(instance.to_dict()))
