"""A cache that misbehaves may cost time, and nothing else. A tiny kernel stands in for ours."""

import runpy
from pathlib import Path

import pytest

from lotsizing.solvers.decomposition import solve as decomposition
from lotsizing.solvers.dp import cache, engine
from lotsizing.solvers.multilevel import solve as multilevel
from lotsizing.solvers.protocol import Run
from tests.support.processes import python

CONSTANT = 0x12345678
KERNELS = f"def shifted(x):\n    return x + {CONSTANT}\n"


@pytest.fixture
def load(save, monkeypatch, caplog):
    """Loads the kernel as a new process would, checks it, and gives what was logged."""
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    source = Path(save(KERNELS, "kernels.py")).absolute()

    def anew():
        engine._announce.cache_clear()
        caplog.clear()
        kernel = runpy.run_path(str(source), run_name="builtins")["shifted"]
        was_cached = cache.is_cached(kernel)
        assert engine.Compiled().load(kernel, (1,), Run())(1) == CONSTANT + 1
        assert was_cached == (not caplog.messages)
        return caplog.text

    return anew


DAMAGE = {
    "emptied": lambda _: b"",
    "cut off": lambda data: data[: len(data) // 2],
    "scrambled": lambda data: data[::-1],
    "another constant": lambda data: data.replace(CONSTANT.to_bytes(4, "little"), b"\0\0\0\1"),
}


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", "emptied"),
        ("nbi", "scrambled"),
        ("sha256", "cut off"),
        *(("nbc", x) for x in DAMAGE),
    ],
)
def test_a_damaged_cache_is_made_anew(load, suffix, damage):
    assert load().count("compiling") == 1
    (path,) = Path("__pycache__").glob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert load().count("compiling") == 1
    assert load() == ""


def test_a_cache_that_cannot_be_saved_is_told_of(load):
    resource = pytest.importorskip("resource")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2048, usual[1]))
    try:
        said = load()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert "cannot be cached (File too large); set NUMBA_CACHE_DIR" in said
    assert "cannot" not in load()


def test_a_damaged_cache_that_cannot_be_removed_is_passed_over(load):
    load()
    (path,) = Path("__pycache__").glob("*.nbi")
    path.unlink()
    path.mkdir()
    assert "cannot be cached" in load()


def test_a_cache_that_another_user_filled_is_used(load, monkeypatch):
    load()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(Path("mine").absolute()))
    monkeypatch.setattr(cache, "_is_writable", lambda folder: folder.name != "__pycache__")
    assert load() == ""
    assert list(Path("mine").rglob("*.nbc"))


def test_compile_leaves_nothing_to_wait_for(cli, monkeypatch):
    monkeypatch.setattr(engine, "_loaded", {})  # without the stand-ins of the tests above
    assert cli("compile").exit_code == 0
    assert all(
        search.is_compiled(x) for search in (decomposition, multilevel) for x in search.EXAMPLES
    )
    monkeypatch.setattr(cache.CacheEntry, "is_sound", lambda _: False)
    assert "was not saved" in cli("compile").output


def test_numba_disable_jit_is_left_to_the_users_own_functions(save):
    save(KERNELS, "kernels.py")
    script = """
import numba, kernels
from lotsizing.solvers.dp.engine import Compiled, Run
ours = Compiled().load(kernels.shifted, (1,), Run())
print(ours(1), ours is kernels.shifted, numba.njit(kernels.shifted) is kernels.shifted)
"""
    assert python(script, env={"NUMBA_DISABLE_JIT": "1"})[:2] == (0, f"{CONSTANT + 1} False True\n")
