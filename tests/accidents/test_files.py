"""A file is written whole or not at all, whatever kind of file it is."""

import os
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

import lotsizing as ls
from lotsizing.io.files import atomic
from tests.support.processes import IS_POSIX, LOTSIZING, PATIENCE, posix_only, run

pytestmark = [posix_only, pytest.mark.usefixtures("folder")]

ITEM = "instances/paper-example.json"
LONG = "instances/plant-52.json"
PLANT = ("instances/workshop.csv", "--with", "resources=instances/machines.csv")


@contextmanager
def files_limited_to(size):
    """`ulimit -f`."""
    import resource

    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize(
    "command",
    [
        ("export", LONG, "-o", "old.lp"),
        ("export", LONG, "-o", "old.mps"),
        ("export", *PLANT, "-o", "old.mps"),
        ("solve", LONG, "-o", "old.csv"),
        ("solve", LONG, "-o", "old.xlsx"),
        ("solve", ITEM, "--plot", "old.svg"),
        ("solve", "instances/catalogue.csv", "-o", "old.json"),
        ("generate", "--family", "lines", "-o", "old.json"),
        ("generate", "--items", "50", "-o", "old.xlsx"),
    ],
    ids=" ".join,
)
@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_write_that_is_cut_off_leaves_the_old_file(cli, save, command):
    import matplotlib.figure  # noqa: F401  It may write its list of fonts.

    name = save("old", command[-1])
    with files_limited_to(512):
        ran = cli(*command)
    assert (ran.exit_code, ran.stderr.splitlines()[-1]) == (2, f"Error: {name}: File too large")
    assert (sorted(os.listdir()), Path(name).read_text()) == (["instances", name], "old")


def test_a_plan_that_cannot_be_saved_is_printed_whole(cli):
    with files_limited_to(512):
        ran = cli("solve", LONG, "-o", "plan.csv")
    assert ran.stdout.splitlines()[2:] == cli("solve", LONG).stdout.splitlines()[2:]


def test_links_and_mode_are_kept(paper, save):
    os.chmod(save("old" * 999, "a.json"), 0o640)
    os.symlink("a.json", "soft.json")
    ls.write(paper, "soft.json")
    os.link("a.json", "hard.json")
    ls.write(ls.Instance(demand=[1]), "hard.json")
    assert ls.read("a.json") == ls.read("soft.json") == ls.Instance(demand=[1])
    assert (os.stat("a.json").st_mode & 0o777, os.path.islink("soft.json")) == (0o640, True)


def test_a_linked_file_gets_its_content_back_if_the_write_fails(paper, save):
    os.link(save("old", "a.json"), "b.json")
    writing = atomic.atomic_path("a.json")
    writing.__enter__().write_text("new" * 999)
    with files_limited_to(512), pytest.raises(OSError, match=r"too large: 'a\.json'"):
        writing.__exit__(None, None, None)
    assert Path("b.json").read_text() == "old"


@pytest.mark.skipif(not IS_POSIX or os.geteuid() != 0, reason="only root can give a file away")
def test_the_owner_is_kept(paper, save):
    os.chown(save("old", "a.json"), 1234, 5678)
    ls.write(paper, "a.json")
    assert (os.stat("a.json")[4:6], ls.read("a.json")) == ((1234, 5678), paper)


@pytest.mark.parametrize("name", ["a.lp", "a.xlsx", "a.csv"])
def test_a_pipe_gets_what_a_file_would(paper, name):
    write, got = ls.export if name == "a.lp" else ls.write, []
    os.mkfifo(pipe := Path(f"pipe-{name}"))
    reader = threading.Thread(target=lambda: got.append(pipe.read_bytes()), daemon=True)
    reader.start()
    for path in (pipe, name):
        write(paper, path)
    reader.join(PATIENCE)
    assert (got, pipe.is_fifo()) == ([Path(name).read_bytes()], True)


def test_a_pipe_that_nobody_reads_is_given_up(cli, monkeypatch):
    monkeypatch.setattr(atomic, "_READER_SECONDS", 0.1)
    os.mkfifo("a.lp")
    ran = cli("export", ITEM, "-o", "a.lp")
    assert (ran.exit_code, ran.stderr) == (2, "Error: a.lp: no program is reading from this pipe\n")


def test_a_link_to_standard_output_writes_to_it(paper, save):
    os.symlink("/dev/stdout", "out.lp")
    ls.export(paper, "a.lp")
    command, model = (*LOTSIZING, "export", ITEM, "-o", "out.lp"), Path("a.lp").read_text()
    assert run(*command) == (0, model, "")
    with open(save("before\n", "log"), "a") as log:
        assert run(*command, stdout=log) == (0, None, "")
    assert Path("log").read_text() == f"before\n{model}"


@pytest.mark.parametrize("option", [("-o", "a.csv"), ("--plot", "a.png")])
@pytest.mark.parametrize("source", [(ITEM,), PLANT, ("instances/catalogue.csv",)])
@pytest.mark.parametrize("fault", ["No such file", "symbolic links", "too large"])
def test_an_output_that_cannot_be_written_is_refused_before_the_solve(cli, source, option, fault):
    if fault != "too large":
        os.symlink("gone/a" if fault == "No such file" else option[1], option[1])
    with files_limited_to(0 if fault == "too large" else 10**9):
        ran = cli("solve", *source, *option)
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert ran.stderr.startswith(f"Error: {option[1]}: ")
    assert fault in ran.stderr
