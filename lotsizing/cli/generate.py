"""`lotsizing generate`."""

import json

import click

from lotsizing.cli.console import emit
from lotsizing.cli.exits import BadInput

_FAMILIES = (
    "paper, paper-narrow, plant, tight, speeds, rare-setups, uncapacitated, whole-units or "
    "overtime; for items that share capacity, one-line or lines; with a bill of materials, "
    "assembly or process"
)
_USUAL_PLANT_ITEMS = 20


@click.command(short_help="Make seeded random instances and plants.")
@click.option("--family", default="paper", show_default=True, metavar="NAME", help=f"{_FAMILIES}.")
@click.option("--periods", type=int, default=12, show_default=True, metavar="T")
@click.option("--methods", type=int, metavar="J", help="[default: the family's own]")
@click.option(
    "--items",
    type=click.IntRange(min=1),
    metavar="N",
    help="Make a catalogue or a plant of N items.",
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
    from lotsizing.io.writing import SUFFIXES, check_output, to_json, write, write_instances
    from lotsizing.study.generator import FAMILIES, catalogue, generate
    from lotsizing.study.plant_generator import PLANT_FAMILIES, generate_plant

    if family in PLANT_FAMILIES:
        if methods is not None:
            raise BadInput(f"the {family} family draws each item's methods, so leave out --methods")
        plant = generate_plant(family, items or _USUAL_PLANT_ITEMS, periods, seed)
        if output is None:
            emit(to_json(plant.to_dict()))
        else:
            write(plant, output)
        return
    if family not in FAMILIES:
        raise BadInput(f"there is no family {family!r}; the families are {_FAMILIES}")
    first = generate(family, periods=periods, methods=methods, seed=seed)
    instances = catalogue(family, periods=periods, methods=methods, seed=seed, items=items or 1)
    if output is not None:
        check_output(output, SUFFIXES)
        write_instances(instances, output, [first], is_catalogue=items is not None)
        return
    for instance in instances:
        emit((json.dumps if items else to_json)(instance.to_dict()))
