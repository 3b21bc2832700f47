"""Exit status 1 means that the answer is no, so no error ends with it."""

import os
from contextlib import contextmanager

import pytest
from click.testing import CliRunner

import lotsizing as ls
from lotsizing.cli import main
from tests.support.processes import LOTSIZING, run

pytestmark = pytest.mark.usefixtures("folder")

ITEM = "instances/paper-example.json"


@contextmanager
def deserted_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe:
        yield pipe


@pytest.mark.parametrize("command", [("--help",), ("generate", "--items", "1000000")])
def test_a_reader_that_leaves_ends_the_command_quietly(command):
    with deserted_pipe() as pipe:
        assert run(*LOTSIZING, *command, stdout=pipe) == (141, None, "")


def test_the_file_is_written_though_nobody_reads_the_output_or_the_warnings():
    command = ("solve", "instances/catalogue.csv", "--json", "--seed", "1", "-o", "plans.csv")
    with deserted_pipe() as pipe:
        assert run(*LOTSIZING, *command, stdout=pipe, stderr=pipe)[0] == 141
    last = ls.read_many("instances/catalogue.csv")[-1]
    assert ls.audit(last, ls.read_plan("plans.csv", last)).excess == 0


def test_an_error_that_cannot_be_shown_keeps_its_status():
    with deserted_pipe() as pipe:
        assert run(*LOTSIZING, "solve", stderr=pipe)[0] == 2


def test_closed_streams_do_not_change_the_status():
    assert run("sh", "-c", '"$@" >&- 2>&-', "sh", *LOTSIZING, "solve", ITEM)[0] == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no such device")
def test_output_to_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        status, _, errors = run(*LOTSIZING, "solve", ITEM, stdout=full)
    assert (status, errors) == (2, "Error: standard output: No space left on device\n")


@pytest.mark.parametrize("command", ["", *main.list_commands(None)])
def test_help_is_plain_ascii(cli, command):
    ran = cli(*command.split(), "--help")
    assert (ran.exit_code, ran.stdout.isascii()) == (0, True)


def test_what_the_console_cannot_encode_is_escaped(monkeypatch):
    monkeypatch.setattr(main, "help", "J × T")
    ls.write(ls.Instance(demand=[1], setup_cost=1, name="軸"), "a.json")
    for command, text in ((["--help"], r"J \xd7 T"), (["solve", "a.json"], r"\u8ef8: optimal")):
        ran = CliRunner(charset="cp437").invoke(main, command)
        assert (ran.exit_code, text in ran.stdout) == (0, True)


@pytest.mark.parametrize("command", ["solve", "verify"])
@pytest.mark.parametrize(
    ("error", "words"),
    [
        (
            EOFError("no more\nand more"),
            "unexpected EOFError: no more (solvers/single_item.py, line",
        ),
        (MemoryError(), "the machine ran out of memory"),
    ],
)
def test_an_unexpected_error_has_a_status_of_its_own(cli, monkeypatch, command, error, words):
    def fail(*_):
        raise error

    monkeypatch.setattr("lotsizing.solvers.dp.forward.solve", fail)
    ran = cli(command, ITEM)
    assert (ran.exit_code, ran.stderr.count("\n")) == (4, 1)
    assert words in ran.stderr
