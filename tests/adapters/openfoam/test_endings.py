"""However a run ends, it says why and leaves no solver behind."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from adapters.openfoam.channel import FACES, ROOT, edit, falls_idle, needs_openfoam, processes_in, start
from transcool.errors import SolutionError
from transcool.interface import Response
from transcool_adapters.openfoam.programs import output_of

pytestmark = needs_openfoam

WALL = Response(np.full(FACES, 700.0), np.full(FACES, 1.8))
PARTICIPANT = """
import pathlib, sys
from adapters.openfoam.channel import start
with start(pathlib.Path(sys.argv[1]), ranks=int(sys.argv[2])):
    print("started", flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_solver_that_fails_shows_its_log(channel, ranks):
    edit(channel / "system/fvSchemes", "bounded Gauss upwind", "bounded Gauss downwindish")
    output_of("decomposePar", [], channel)
    with pytest.raises(SolutionError, match=r"(?s)failed with exit status.*rhoSimpleFoam\.log.*downwindish"):
        start(channel, ranks=ranks)


def test_a_solver_that_is_killed_is_noticed(channel):
    with start(channel) as solver:
        os.kill(*processes_in(channel), signal.SIGKILL)
        with pytest.raises(SolutionError, match=r"(?s)died \(Killed\).*Solving for p"):
            solver.solve(WALL)


def test_a_solver_that_reaches_its_end_time_is_noticed(channel):
    edit(channel / "system/controlDict", "endTime +1000000", "endTime 50")
    with start(channel) as solver, pytest.raises(SolutionError, match="raise endTime"):
        solver.solve(WALL)


def test_a_diverging_solver_gives_no_loads(channel):
    edit(channel / "system/fvSolution", "consistent yes", "consistent no")
    with start(channel) as solver, pytest.raises(SolutionError, match="The end of"):
        solver.solve(WALL)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("killed", [False, True])
def test_no_solver_outlives_its_participant(channel, ranks, killed):
    output_of("decomposePar", [], channel)
    command = [sys.executable, "-c", PARTICIPANT, channel, str(ranks)]
    with subprocess.Popen(command, cwd=ROOT / "tests", stdin=subprocess.PIPE, stdout=subprocess.PIPE) as participant:
        assert participant.stdout.readline() == b"started\n"
        assert len(processes_in(channel)) >= ranks
        if killed:
            participant.kill()
    assert falls_idle(channel, seconds=30 if killed else 0)
