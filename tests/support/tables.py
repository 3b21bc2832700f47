"""Reading tables as the command line does, and workbooks as a spreadsheet stores them."""

import re
import shlex
import warnings
from datetime import datetime
from pathlib import Path

import click

import lotsizing as ls
from lotsizing.cli.reading import reads_instances
from lotsizing.io.plants import plant_of
from tests.support.workbooks import book

DEMAND = "item,2027-03-01,2027-03-08\npump,10,20\n"
CENTRES = "resource,capacity (h)\nsaw,40\nlathe,40\n"


@click.command()
@click.argument("file")
@reads_instances
def _command(file, reader):
    items = reader.items(file)
    return plant_of(items) if items.is_plant else list(items.instances())


class Reading(dict):
    """The items by name, with the plant if they are one, and all the warnings as one text."""

    def __init__(self, arguments):
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = _command(list(arguments), standalone_mode=False)
        self.plant = None if isinstance(found, list) else found
        self.said = "\n".join(str(each.message) for each in caught)
        super().__init__({item.name: item for item in getattr(found, "items", found)})

    def bill(self):
        lines = {name: dict(item.methods[0].components) for name, item in self.items()}
        return {name: its for name, its in lines.items() if its}


def saved(demand=DEMAND, **tables):
    """The arguments for a CSV file of each table."""
    if "routings" in tables:
        tables.setdefault("resources", CENTRES)
    for kind, text in {"demand": demand, **tables}.items():
        Path(f"{kind}.csv").write_text(text, encoding="utf-8")
    return ["demand.csv", *(word for kind in tables for word in ("--with", f"{kind}={kind}.csv"))]


def read(options="", demand=DEMAND, **tables):
    return Reading([*saved(demand, **tables), *shlex.split(options)])


def demands(name, **options):
    return {item.name: item.demand.tolist() for item in ls.read_many(name, **options)}


def _stored(text):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        return datetime.fromisoformat(text)
    return float(text) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", text) else text or None


def workbook(sheets):
    """Make data.xlsx of texts with commas, in which numbers and dates are stored as such."""
    lines = {title: text.splitlines() for title, text in sheets.items()}
    return book(**{x: [list(map(_stored, y.split(","))) for y in lines[x]] for x in lines})
