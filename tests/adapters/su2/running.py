"""Running the real SU2 from tests."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

needs_su2 = pytest.mark.skipif(
    not (find_spec("pysu2") or Path(os.environ.get("SU2_RUN", ""), "pysu2.py").is_file()),
    reason="SU2's Python wrapper is neither on PYTHONPATH nor in SU2_RUN",
)


def run(*command, folder=None, **variables):
    return subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, timeout=900)


def drive(folder, wall="blowing", dimensions=2, ranks=1):
    """Run drive.py on a duct, and return the finished process."""
    if ranks > 1 and not shutil.which("mpiexec"):
        pytest.skip("there is no mpiexec")
    launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
    return run(*launcher, sys.executable, Path(__file__).with_name("drive.py"), folder, str(dimensions), wall)


def solve(folder, **how):
    """The points, loads and status of a duct that must solve."""
    process = drive(folder, **how)
    assert process.returncode == 0, process.stderr
    assert not process.stdout
    return dict(np.load(folder / "result.npz"))
