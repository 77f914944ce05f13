"""Solve a duct in a process of its own, which SU2 may abort: python drive.py FOLDER DIMENSIONS WALL."""

import os
import signal
import sys
from pathlib import Path

import numpy as np

from transcool.errors import TranscoolError
from transcool.interface import Response
from transcool.parallel import world
from transcool_adapters.config import read_config
from transcool_adapters.su2 import Su2Settings, open_solver


def respond(wall, points):
    """A cold wall. Where it blows, the flux is linear in x and z, and its mean over the sample is 9 kg/(m² s)."""
    along, across = points[:, 0] - 4.5, points[:, 2] - 0.5 if points.shape[1] == 3 else 0
    if wall == "blowing":
        return Response(350 + 60 * along, 9 + 6 * along + 4 * across)
    return Response(np.full(len(points), 350.0), np.full(len(points), {"dry": 0.0, "uniform": 1.0}[wall]))


def main(folder, dimensions, wall):
    comm = world()
    solver = open_solver(*read_config(folder / "adapter.json", "su2", Su2Settings), dimensions, comm)
    points = solver.patch.centres[comm.share(len(solver.patch.centres))]
    try:
        if wall == "terminated":
            os.kill(os.getpid(), signal.SIGTERM)
        if wall == "blowing":
            solver.solve(respond("dry", points))
        loads = solver.solve(respond(wall, points))
        solver.finish(folder / "output", plots=False)
    finally:
        solver.close()
    fields = {"points": points, **vars(loads)}
    whole = {name: np.concatenate(comm.collect(part)) for name, part in fields.items()}
    if comm.leads:
        np.savez(folder / "result.npz", **whole, **vars(solver.status()))


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
    except TranscoolError as error:
        sys.stderr.write(f"{error}\n")
        sys.exit(error.exit_status)
