"""Windows, macOS and frozen apps, as far as they can be acted out on any system."""

import errno
import io
import os
import py_compile
import runpy
import shutil
import subprocess
import sys
import threading
import tomllib
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import highspy
import loky
import pytest
from packaging.requirements import Requirement

import lotsizing as ls
from lotsizing.batch.pool import LocalPool
from lotsizing.checking.windows import proof
from lotsizing.cli import main
from lotsizing.solvers.dp import cache, engine
from lotsizing.solvers.protocol import Run
from tests.support.as_on_windows import deny, press_ctrl_c, python
from tests.support.processes import PATIENCE, eventually, posix_only

pytestmark = pytest.mark.usefixtures("folder")

PACKAGE = Path(ls.__file__).parent
ITEM, CATALOGUE = "instances/paper-example.json", "instances/catalogue.csv"
HINT = "if it is open in Excel or another program, close it"
KERNELS = "def double(x):\n    return 2 * x\n"
UNFELT_SECONDS = 20  # after which a Ctrl-C counts as lost


def test_the_background_compiler_has_no_pipe_for_input(monkeypatch):
    """On Windows, numpy's import hangs while a thread is reading from one."""
    stand_in = """
import os, stat, sys, types
def warm_up(_):
    sys.exit(70 + stat.S_ISFIFO(os.fstat(0).st_mode))
sys.modules["lotsizing.solvers.solve"] = types.SimpleNamespace(warm_up=warm_up)
"""
    monkeypatch.setattr(engine, "_COMPILER", stand_in + engine._COMPILER)
    monkeypatch.delenv("LOTSIZING_NO_BACKGROUND_COMPILER", raising=False)
    assert engine.compile_in_background.__wrapped__("forward").wait(PATIENCE) == 70


def test_the_background_compiler_has_low_priority_without_nice(monkeypatch):
    def refuse(_, **options):
        flags.append(options.get("creationflags"))
        raise OSError

    flags = []
    monkeypatch.setattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0x4000, raising=False)
    monkeypatch.setattr(subprocess, "Popen", refuse)
    monkeypatch.delenv("LOTSIZING_NO_BACKGROUND_COMPILER", raising=False)
    assert (engine.compile_in_background.__wrapped__("forward"), flags) == (None, [0x4000])


@pytest.fixture
def stall():
    """Work that presses Ctrl-C, and then goes on until the test is over. Its list stays empty."""
    is_over, gave_up = threading.Event(), []

    def work(*_):
        press_ctrl_c()
        if not is_over.wait(UNFELT_SECONDS):
            gave_up.append(True)

    yield work, gave_up
    is_over.set()


def test_ctrl_c_is_felt_while_an_item_is_awaited(stall, paper):
    work, gave_up = stall
    executor = ThreadPoolExecutor(1)
    with pytest.raises(KeyboardInterrupt):
        list(ls.solve_many([paper], work, executor=executor))
    executor.shutdown(wait=False)
    assert not gave_up


def test_ctrl_c_is_felt_while_the_workers_start(stall, monkeypatch):
    work, gave_up = stall
    future = Future()
    monkeypatch.setattr(LocalPool, "submit", lambda *_: future)
    threading.Thread(target=lambda: future.set_result(work())).start()
    with pytest.raises(KeyboardInterrupt):
        LocalPool(2).starts()
    assert not gave_up


def test_ctrl_c_is_felt_while_a_proofs_windows_are_stopping(stall, paper):
    work, gave_up = stall
    windows = proof.Proof(paper, [], 40499, Run(), is_over=lambda: 1 / 0)
    windows._cores = 1
    windows._work = lambda: (eventually(lambda: windows._is_ended), work())
    with pytest.raises(KeyboardInterrupt):
        windows._solve_all([])
    assert not gave_up


def test_ctrl_c_is_felt_while_python_waits_to_exit():
    script = f"""
import os, threading, time
from lotsizing.solvers import threads
from tests.support.as_on_windows import press_ctrl_c
from tests.support.processes import eventually
def work():
    is_working.set()
    eventually(threads.is_abandoned)
    press_ctrl_c()
    time.sleep({UNFELT_SECONDS})
    os._exit(9)
is_working = threading.Event()
threading.Thread(target=threads.start, args=(work,), daemon=True).start()
is_working.wait()
"""
    status, _, errors = python(script, PYTHONPATH=str(PACKAGE.parent))
    assert (status, "KeyboardInterrupt" in errors) == (0, True)


@posix_only
def test_ctrl_break_counts_as_ctrl_c_and_spares_the_workers(save):
    save("import signal\ndef solve(_):\n    signal.raise_signal(signal.SIGBREAK)\n", "breaking.py")
    preamble = "import os, signal; signal.SIGBREAK = signal.SIGUSR1\n"
    command = "from lotsizing.__main__ import run; run()"
    assert python(preamble + command, "solve", ITEM, "--solver", "breaking:solve")[0] == 3
    worker = "from lotsizing.batch import pool; pool._prepare_worker(os.getppid())\n"
    assert python(preamble + worker + "signal.raise_signal(signal.SIGBREAK)")[0] == 0


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_a_model_is_exported_under_any_users_name(paper, folder, monkeypatch, suffix):
    def narrow(highs, path, write=highspy.Highs.writeModel):
        return write(highs, path.encode().decode("cp1252"))

    (home := folder / "Müller").mkdir()
    monkeypatch.setattr(highspy.Highs, "writeModel", narrow)
    monkeypatch.setattr("tempfile.tempdir", str(home))
    for path in (home / f"größe{suffix}", f"plain{suffix}"):
        ls.export(paper, path)
    assert (home / f"größe{suffix}").read_bytes() == Path(f"plain{suffix}").read_bytes()


def test_numba_is_kept_from_a_folder_that_an_access_list_closes(save, folder, monkeypatch):
    """On Windows, its own trial of such a folder tries two billion names."""
    source = Path(save(KERNELS, "kernels.py")).absolute()
    (closed := folder / "__pycache__").mkdir()
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for name in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(folder / "home"))
    refused = deny(monkeypatch, lambda path: path.is_relative_to(closed))
    double = runpy.run_path(str(source), run_name="builtins")["double"]
    assert not cache.is_cached(double)
    refused.clear()
    assert engine.Compiled().load(double, (4,), Run())(4) == 8
    assert (cache.is_cached(double), refused) == (True, [])


def test_a_file_is_overwritten_in_a_folder_that_an_access_list_closes(paper, folder, monkeypatch):
    (closed := folder / "closed").mkdir()
    (closed / "a.json").touch()
    deny(monkeypatch, lambda path: path.parent == closed and path.name != "a.json")
    ls.write(paper, closed / "a.json")
    assert ls.read(closed / "a.json") == paper


def test_a_file_with_no_number_is_not_taken_for_the_console(paper, save, monkeypatch):
    """Windows numbers neither a console nor the files of some network drives."""

    def unnumbered(stat):
        return lambda *args, **options: os.stat_result(
            ((found := stat(*args, **options))[0], 0, 0, *found[3:]),
            {"st_atime_ns": found.st_atime_ns, "st_mtime_ns": found.st_mtime_ns, "st_flags": 0},
        )

    save("old", "a.json")
    with monkeypatch.context() as patch:
        patch.setattr(os, "stat", unnumbered(os.stat))
        patch.setattr(os, "fstat", unnumbered(os.fstat))
        ls.write(paper, "a.json")
    assert ls.read("a.json") == paper


FROZEN = """
import sys
from importlib.machinery import SourcelessFileLoader as Loader
def exec_module(loader, module, usual=Loader.exec_module):
    del module.__file__
    usual(loader, module)
Loader.exec_module, sys.frozen = exec_module, True
sys.path.insert(0, "app")
"""


@pytest.fixture(scope="module")
def bytecode(tmp_path_factory):
    """The package and a kernel with no sources, whose code names files that do not exist."""
    app = tmp_path_factory.mktemp("app")
    (kernels := app / "kernels.py").write_text(KERNELS, encoding="utf-8")
    sources = {path.relative_to(PACKAGE.parent): path for path in PACKAGE.rglob("*.py")}
    for name, path in (sources | {Path("kernels.py"): kernels}).items():
        py_compile.compile(path, app / name.with_suffix(".pyc"), str(name), doraise=True)
    kernels.unlink()
    return app


@pytest.fixture
def frozen(bytecode, folder):
    """Runs a script as a frozen app would, with no sources and no `__file__`."""
    shutil.copytree(bytecode, "app")
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(folder / "home"))
    return lambda script, *arguments: python(FROZEN + script, *arguments, **home)


def test_a_frozen_app_solves_and_compiles(frozen):
    script = """
import lotsizing as ls, kernels
from lotsizing.batch.cluster import release
from lotsizing.solvers.dp.engine import Compiled, Run
print(ls.solve(ls.read("instances/plant-52.json")).cost, release().startswith(ls.__version__))
print(Compiled().load(kernels.double, (4,), Run())(4))
"""
    status, output, errors = frozen(script)
    assert (status, output) == (0, "988477.2 True\n8\n"), errors
    assert "cannot be cached" not in errors
    assert not {"lotsizing", "__pycache__"} & set(os.listdir())


def test_a_frozen_app_tells_where_an_unexpected_error_arose(frozen):
    script = """
from lotsizing.solvers.dp import forward
from lotsizing.__main__ import run
forward.solve = lambda *_: 1 / 0
run()
"""
    status, _, errors = frozen(script, "solve", ITEM)
    assert (status, errors.count("\n"), "(solvers/single_item.py, line" in errors) == (4, 1, True)


def test_a_frozen_app_is_not_started_again_as_a_worker(monkeypatch, caplog):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    monkeypatch.setattr(loky, "ProcessPoolExecutor", lambda *_, **__: pytest.fail("it was"))
    assert not LocalPool(2).starts()
    assert "frozen" in caplog.text


class ClosedPipe(io.StringIO):
    def write(self, text):
        if super().write(text):
            raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize("command", [["--help"], ["solve", "--help"], ["solve", ITEM]])
def test_a_closed_pipe_is_an_invalid_argument(monkeypatch, capsys, command):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", ClosedPipe())
        with pytest.raises(SystemExit) as ending:
            main(command)
    assert (ending.value.code, capsys.readouterr().err) == (141, "")


def test_any_other_invalid_argument_is_an_error(cli, monkeypatch):
    monkeypatch.setattr("lotsizing.solvers.dp.forward.solve", lambda *_: ClosedPipe().write("x"))
    ran = cli("solve", ITEM)
    assert (ran.exit_code, ran.stderr) == (2, "Error: Invalid argument\n")


def test_a_program_with_no_console_can_warn_of_any_name():
    ls.write(ls.Instance(demand=[1], name="軸"), "free.json")
    script = """
import functools, sys, lotsizing.__main__ as program
program.open = functools.partial(open, encoding="cp1252")
sys.stdout = sys.stderr = None
program.run()
"""
    assert python(script, "solve", "free.json")[0] == 0


def test_a_file_that_excel_holds_is_refused_before_the_solve(cli, save, monkeypatch):
    save("old", "plan.xlsx")
    deny(monkeypatch, lambda path: path.name == "plan.xlsx")
    ran = cli("solve", ITEM, "-o", "plan.xlsx")
    assert (ran.exit_code, ran.stdout) == (2, "")
    assert ran.stderr == f"Error: plan.xlsx: Permission denied; {HINT}\n"
    assert sorted(os.listdir()) == ["instances", "plan.xlsx"]


@pytest.mark.parametrize("command", [("solve", ITEM), ("verify", ITEM, CATALOGUE)])
def test_an_input_that_excel_holds_is_told_of(cli, monkeypatch, command):
    def held(path, _):
        raise PermissionError(errno.EACCES, "Permission denied", path)

    monkeypatch.setattr("lotsizing.io.files.sources.open", held, raising=False)
    ran = cli(*command)
    assert (ran.exit_code, f"{ITEM}: Permission denied; {HINT}" in ran.stderr) == (2, True)


@pytest.mark.parametrize("source", [ITEM, CATALOGUE])
@pytest.mark.parametrize("held", [["plan"], ["orders"], ["plan", "orders"]], ids="+".join)
@pytest.mark.parametrize("suffix", [".csv", ".html"])
def test_nothing_is_lost_to_a_file_that_is_opened_during_the_solve(
    cli, save, monkeypatch, source, held, suffix
):
    from lotsizing.solvers.dp import forward

    paths = {"plan": Path(f"plan{suffix}"), "orders": Path("orders.csv")}
    command = ("solve", source, "-o", paths["plan"], "--orders", paths["orders"], "-j", 1)
    assert cli(*command).exit_code == 0
    lines = {path: len(path.read_bytes().splitlines()) for path in paths.values()}
    for path in paths.values():
        save("old", path), save("earlier", path.with_stem(f"{path.stem}-2"))

    def solve(*arguments, usual=forward.solve):
        opened.update(held)
        return usual(*arguments)

    opened = set()
    deny(monkeypatch, lambda path: path.stem in opened)
    monkeypatch.setattr(forward, "solve", solve)
    ran = cli(*command)
    assert (ran.exit_code, "optimal" in ran.stdout) == (2, True)
    for name, path in paths.items():
        saved = path.with_stem(f"{name}-3") if name in held else path
        assert len(saved.read_bytes().splitlines()) == lines[path]
        assert path.with_stem(f"{name}-2").read_bytes() == b"earlier"
        if name in held:
            assert path.read_bytes() == b"old"
            assert f"{path}: Permission denied, so it is saved as {saved.resolve()}" in ran.stderr
    assert not list(Path().glob(".lotsizing*"))


def test_two_outputs_may_not_differ_only_in_case(cli):
    ran = cli("solve", ITEM, "-o", "Plan.csv", "--orders", "plan.csv")
    assert (ran.exit_code, "both name" in ran.stderr) == (2, True)


@pytest.mark.parametrize(
    ("system", "machine", "is_held_back"),
    [("darwin", "x86_64", True), ("darwin", "arm64", False), ("linux", "x86_64", False)],
)
def test_an_intel_mac_gets_the_last_numba_that_has_a_wheel_for_it(system, machine, is_held_back):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    platform = {"sys_platform": system, "platform_machine": machine}
    limits = [
        each.specifier
        for each in map(Requirement, project["project"]["dependencies"])
        if each.name == "numba" and (not each.marker or each.marker.evaluate(platform))
    ]
    allowed = [all(version in limit for limit in limits) for version in ("0.62.1", "0.63.0")]
    assert allowed == [True, not is_held_back]
