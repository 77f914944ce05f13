"""SU2 as a reference, on structured meshes."""

import subprocess
import sys

import numpy as np

DRIVER = """
from mpi4py import MPI
from transcool_adapters.su2.wrapper import load_pysu2
driver = load_pysu2().CSinglezoneDriver("flow.cfg", 1, MPI.COMM_WORLD)
driver.StartSolver()
driver.Finalize()
"""


def write_su2_mesh(path, points, markers):
    """Quads between rows of points. Each marker is a line of nodes, which count row by row."""
    node = np.arange(points[..., 0].size).reshape(points.shape[:2])
    quads = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1).reshape(-1, 4)
    with path.open("w") as file:
        np.savetxt(file, quads, "9 %d %d %d %d", header=f"NDIME= 2\nNELEM= {len(quads)}", comments="")
        np.savetxt(file, points.reshape(-1, 2), header=f"NPOIN= {node.size}", comments="")
        print(f"NMARK= {len(markers)}", file=file)
        for name, side in markers.items():
            header = f"MARKER_TAG= {name}\nMARKER_ELEMS= {side.size - 1}"
            np.savetxt(file, np.c_[side[:-1], side[1:]], "3 %d %d", header=header, comments="")


def run_su2(folder, configuration):
    (folder / "flow.cfg").write_text(configuration)
    with (folder / "su2.log").open("a") as log:
        subprocess.run([sys.executable, "-c", DRIVER], cwd=folder, stdout=log, check=True)
