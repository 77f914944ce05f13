"""Running the wall against an OpenFOAM solver that has loaded preCICE's own adapter."""

import shutil
import subprocess
from importlib.util import find_spec

import pytest

from support import execute
from transcool_adapters.openfoam.programs import environment, has_precice_adapter

needs_adapter = pytest.mark.skipif(
    not (find_spec("precice") and shutil.which("foamDictionary") and has_precice_adapter()),
    reason="preCICE's OpenFOAM adapter is not installed",
)


def couple(solver, fluid, wall, *arguments):
    """The wall's warnings, after a run that both sides have ended well."""
    with (
        (fluid / "solver.log").open("w") as log,
        subprocess.Popen([solver], cwd=fluid, env=environment(fluid), stdout=log, stderr=log) as process,
    ):
        try:
            said = execute("transcool-precice", "wall", *arguments, "--no-plots", "--timeout=30", cwd=wall).stderr
            assert process.wait(60) == 0
        finally:
            process.kill()
    return [line for line in said.splitlines() if line.startswith("Warning")]
