import shutil
import signal
from pathlib import Path

import hypothesis
import pytest
from click.testing import CliRunner

import lotsizing as ls
from lotsizing.cli import main
from lotsizing.solvers.solve import warm_up

ROOT = Path(__file__).parent.parent

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_interrupts():
    """A shell's background job starts with Ctrl-C ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def compiled():
    """From here on, even the smallest instance runs the compiled kernels."""
    warm_up(["forward", "backward"])


@pytest.fixture(scope="session", params=["forward", "backward", "milp"])
def solver(request):
    """Runs a behaviour test on each of the three solvers."""
    if request.param != "milp":
        request.getfixturevalue("compiled")
    return request.param


@pytest.fixture
def paper():
    return ls.read(ROOT / "instances/paper-example.json")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder, but for a copy of instances/."""
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    return tmp_path


@pytest.fixture
def save(folder):
    """Writes text or bytes to a file, and gives its name."""

    def write(content, name="data.csv"):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write


@pytest.fixture
def cli(folder):
    """Runs a command in this process. Anything but an exit is raised."""
    return lambda *arguments: CliRunner().invoke(
        main, list(map(str, arguments)), catch_exceptions=False
    )
