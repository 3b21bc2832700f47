import click
import pytest

from lotsizing.cli.reading import reads_instances


@pytest.fixture
def read_as():
    """Reads a file's items with arguments of the command line."""

    @click.command()
    @click.argument("file")
    @reads_instances
    def command(file, reader):
        return list(reader.items(file).instances())

    return lambda name, arguments: command([name, *arguments], standalone_mode=False)
