"""`lotsizing export`."""

import click

from lotsizing.cli.reading import Reader, ReadingCommand, reads_instances


@click.command(cls=ReadingCommand, short_help="Write the MILP for any other solver.")
@click.argument("file")
@click.option(
    "-o", "--output", required=True, metavar="MODEL", help="A name that ends in .lp or .mps."
)
@reads_instances
def export(file: str, output: str, reader: Reader) -> None:
    """Write the model of the item or the plant in FILE as an LP or MPS file."""
    from lotsizing.io.export import MODEL_SUFFIXES, export
    from lotsizing.io.plants import plant_of
    from lotsizing.io.writing import check_output

    check_output(output, MODEL_SUFFIXES, reader.inputs(file))
    items = reader.items(file)
    export(
        plant_of(items) if items.is_plant else items.only("export takes one, or a plant"), output
    )
