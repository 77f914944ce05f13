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


def test_the_run_that_compiles_gives_the_very_digits_of_later_runs(workdir):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(workdir / "cache")}
    first, later = (
        execute("transcool", "run", "case.toml", "--no-plots", "--out", folder, env=environment)
        for folder in ("first", "later")
    )
    assert "Compiling" in first.stderr
    assert "Compiling" not in later.stderr
    assert (workdir / "first/interface.csv").read_text() == (workdir / "later/interface.csv").read_text()
