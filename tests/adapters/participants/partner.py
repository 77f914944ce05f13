"""A user's own flow solver, as small as can be: real preCICE, and a heat flux that follows Newton's law of cooling.

It takes its settings as JSON, and saves what it read last in seen.npz.
"""

import json
import os
import signal
import sys
from pathlib import Path

import numpy as np
import precice

settings = {"sign": 1, "pressure": 1e6, "feedback": 1, "steepness": 0, "cell": 0, "gas": 1800, "coefficient": 700}
settings |= {"reads": ["Temperature"], "writes": ["Pressure", "Heat-Flux"], "meshes": ["Fluid-Mesh"]}
settings |= json.loads(sys.argv[1])
points = np.load("points.npy")
along = np.abs(points[:, 0] - 0.58)
coefficient = settings["coefficient"] * (1 + np.cos(60 * along) / 4 + settings["steepness"] / np.sqrt(along + 1e-6))

participant = precice.Participant("Fluid", str(Path("../precice-config.xml")), 0, 1)
vertices = {mesh: participant.set_mesh_vertices(mesh, points) for mesh in settings["meshes"]}
if "cells" in settings:
    connect = participant.set_mesh_edges if points.shape[1] == 2 else participant.set_mesh_triangles
    connect("Fluid-Mesh", vertices["Fluid-Mesh"][settings["cells"]])
participant.requires_initial_data()
participant.initialize()
iteration = window = 0
while participant.is_coupling_ongoing():
    participant.requires_writing_checkpoint()
    iteration += 1
    if iteration == settings.get("dies_in"):
        os.kill(os.getpid(), signal.SIGKILL)
    step = settings.get("step") or participant.get_max_time_step_size()
    for mesh, ids in vertices.items():
        seen = {name: participant.read_data(mesh, name, ids, step) for name in settings["reads"]}
        heat_flux = coefficient * (settings["gas"] - settings["feedback"] * seen["Temperature"])
        heat_flux *= 1 + settings.get("drift", 0) * window
        heat_flux *= 1 + settings.get("noise", 0) * np.sin(iteration**2)
        np.savez("seen.npz" if mesh == "Fluid-Mesh" else mesh, heat_flux=heat_flux, **seen)
        # With a `cell`, the Robin data are those across a first cell that conducts so many times better.
        linearisation = coefficient * (1 + settings["cell"])
        values = {
            "Pressure": np.full(len(points), settings["pressure"]),
            "Heat-Transfer-Coefficient": linearisation,
            "Sink-Temperature": seen["Temperature"] + heat_flux / linearisation,
        }
        for name in settings["writes"]:
            participant.write_data(mesh, name, ids, values.get(name, settings["sign"] * heat_flux))
    try:
        participant.advance(step)
    except RuntimeError:
        sys.exit(1)
    window += not participant.requires_reading_checkpoint()
participant.finalize()
