"""The tutorial's OpenFOAM case on a tiny mesh, and ways to change and read it."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import pytest

from transcool.case.files import case_text, example_case
from transcool.parallel import ALONE
from transcool_adapters.config import read_config
from transcool_adapters.openfoam import OpenFoamSettings, open_solver
from transcool_adapters.openfoam.programs import output_of

ROOT = Path(__file__).parents[3]
TUTORIAL = ROOT / "tutorials" / "cooled-channel"
FACES = 8

needs_openfoam = pytest.mark.skipif(not shutil.which("rhoSimpleFoam"), reason="OpenFOAM is not installed")


def make_channel(folder):
    shutil.copytree(TUTORIAL / "fluid-openfoam", folder)
    subprocess.run([folder / "clean.sh"], check=True)
    (folder / "case.toml").write_text(case_text(example_case(2).replace({"sample.columns": FACES})))
    variables = os.environ | {"COARSE": "1", "RANKS": "2"}
    subprocess.run([sys.executable, "write_parameters.py", "case.toml"], cwd=folder, env=variables, check=True)
    edit(folder / "system/controlDict", "calcFrequency 100", "calcFrequency 300")  # fewer of OpenFOAM's sleeps
    output_of("blockMesh", [], folder)
    return folder


def edit(file, pattern, replacement):
    text, count = re.subn(pattern, replacement, file.read_text(), flags=re.DOTALL)
    assert count, f"{pattern} is not in {file}"
    file.write_text(text)


def start(folder, dimensions=2, comm=ALONE, **settings):
    config, own = read_config(folder / "precice-adapter-config.json", "openfoam", OpenFoamSettings)
    return closing(open_solver(config, own.model_copy(update=settings), dimensions, comm))


def reported(folder, function):
    """The first number that one of OpenFOAM's surfaceFieldValue functions wrote last."""
    (table,) = folder.glob(f"postProcessing/{function}/0/*.dat")
    return float(table.read_text().splitlines()[-1].split()[1])


def processes_in(folder):
    """The ids of the processes that work in a folder: the solver's ranks, and their launcher."""
    ids = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if (process / "cwd").readlink() == folder.resolve():
                ids.append(int(process.name))
    return ids


def falls_idle(folder, seconds=30):
    deadline = time.monotonic() + seconds
    while processes_in(folder) and time.monotonic() < deadline:
        time.sleep(0.1)
    return not processes_in(folder)


def in_order(points):
    return np.lexsort(np.round(points, 9).T)
