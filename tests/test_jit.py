"""Kernels compile, and load from their cache, with and without the internals of Numba that make that quicker."""

import os
import subprocess
import sys

import pytest

from support import execute

KERNELS = """
from transcool.jit import compiled, inner

@inner()
def square(x):
    return x * x

@compiled
def sum_of_squares(values):
    return square(values[0]) + square(values[1])
"""
PROGRAM = """
import numba.core.caching, numpy
{change}
from kernels import sum_of_squares
result = sum_of_squares(numpy.array([3.0, 4.0]))
print(result, len(sum_of_squares.stats.cache_hits), type(sum_of_squares._cache).__name__)
"""


@pytest.mark.parametrize(
    ("change", "cache"), [("", "_QuickCache"), ("del numba.core.caching.CompileResultCacheImpl", "FunctionCache")]
)
def test_a_kernel_is_compiled_once(tmp_path, change, cache):
    (tmp_path / "kernels.py").write_text(KERNELS)
    command = [sys.executable, "-c", PROGRAM.format(change=change)]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for hits in ("0", "1"):
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)
        assert run.stdout.split() == ["25.0", hits, cache], run.stderr


def said_by_a_run(folder, change=""):
    """The number of cache hits, and the warnings."""
    if not (folder / "kernels.py").exists():
        (folder / "kernels.py").write_text(KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    run = execute(sys.executable, "-B", "-c", PROGRAM.format(change=change), cwd=folder, env=environment)
    result, hits, _ = run.stdout.split()
    assert result == "25.0"
    return int(hits), run.stderr


@pytest.mark.parametrize(
    ("ending", "damaged"),
    [("nbi", lambda whole: b""), ("nbc", lambda whole: whole.replace(b"\x7fELF", b"\0\0\0\0"))],
    ids=["an empty index", "changed machine code"],
)
def test_a_damaged_cache_is_named_and_mended(tmp_path, ending, damaged):
    said_by_a_run(tmp_path)
    (path,) = tmp_path.glob(f"cache/**/*.{ending}")
    path.write_bytes(damaged(path.read_bytes()))
    hits, warnings = said_by_a_run(tmp_path)
    assert (hits, warnings.count(str(tmp_path / "cache"))) == (0, 1)
    assert said_by_a_run(tmp_path) == (1, "")


FULL_DISK = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64))"


@pytest.mark.parametrize("change", [FULL_DISK, "open('cache', 'w')"], ids=["full", "no folder"])
def test_a_cache_that_cannot_be_written_is_named(tmp_path, change):
    _, warnings = said_by_a_run(tmp_path, change)
    assert warnings.count(f"{tmp_path / 'cache/transcool'} cannot be written") == 1
    assert not list(tmp_path.rglob("*.nb[ic]"))


def test_so_is_that_of_matplotlib(tmp_path):
    program = f"{FULL_DISK}; import transcool.io.plots.style"
    run = execute(sys.executable, "-B", "-c", program, env=os.environ | {"MPLCONFIGDIR": str(tmp_path)})
    assert f"{tmp_path} cannot be written" in run.stderr


def test_the_run_that_compiles_gives_the_very_digits_of_later_runs(workdir):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(workdir / "cache")}
    first, later = (
        execute("transcool", "run", "case.toml", "--no-plots", "--out", folder, env=environment)
        for folder in ("first", "later")
    )
    assert "Compiling" in first.stderr
    assert "Compiling" not in later.stderr
    assert (workdir / "first/interface.csv").read_text() == (workdir / "later/interface.csv").read_text()
