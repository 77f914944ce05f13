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

settings = {"flux_name": "Heat-Flux", "sign": 1, "pressure": 1e6, "feedback": 1, "reads": ["Temperature"]}
settings |= json.loads(sys.argv[1])
points = np.load("points.npy")
coefficient = 700 * (1 + np.cos(60 * (points[:, 0] - 0.58)) / 4)

participant = precice.Participant("Fluid", str(Path("../precice-config.xml")), 0, 1)
vertices = participant.set_mesh_vertices("Fluid-Mesh", points)
participant.requires_initial_data()
participant.initialize()
iteration = 0
while participant.is_coupling_ongoing():
    participant.requires_writing_checkpoint()
    iteration += 1
    if iteration == settings.get("dies_in"):
        os.kill(os.getpid(), signal.SIGKILL)
    step = participant.get_max_time_step_size()
    seen = {name: participant.read_data("Fluid-Mesh", name, vertices, step) for name in settings["reads"]}
    heat_flux = coefficient * (1800 - settings["feedback"] * seen["Temperature"])
    heat_flux *= 1 + settings.get("noise", 0) * np.sin(iteration**2)
    np.savez("seen.npz", heat_flux=heat_flux, **seen)
    participant.write_data("Fluid-Mesh", settings["flux_name"], vertices, settings["sign"] * heat_flux)
    participant.write_data("Fluid-Mesh", "Pressure", vertices, np.full(len(points), settings["pressure"]))
    try:
        participant.advance(step)
    except RuntimeError:
        sys.exit(1)
    participant.requires_reading_checkpoint()
participant.finalize()
