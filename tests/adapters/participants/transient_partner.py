"""A gas with a thermal inertia of its own, in physical time: real preCICE, checkpoints, and the trapezoidal rule.

Its temperature follows τ dTg/dt = (T∞(t) - Tg) - (Tg - Tw)/2, and gives the wall q = h (Tg - Tw).
"""

import json
import os
import signal
import sys

import numpy as np
import precice

settings = {"steps": 1, "coefficient": 2000, "dies_at": None} | json.loads(sys.argv[1])
INERTIA = 1.0
START = 304.2
points = np.load("points.npy")
participant = precice.Participant("Fluid", "../precice-config.xml", 0, 1)
vertices = participant.set_mesh_vertices("Fluid-Mesh", points)


def source(time):
    return START + 1500 * np.sin(np.pi * time / 10) ** 2


def wall_in(seconds):
    return participant.read_data("Fluid-Mesh", "Temperature", vertices, seconds)


def write(gas, wall):
    participant.write_data("Fluid-Mesh", "Heat-Flux", vertices, settings["coefficient"] * (gas - wall))
    participant.write_data("Fluid-Mesh", "Pressure", vertices, np.full(len(points), 1e6))


times = [0.0]
gases = [np.full(len(points), START)]
if participant.requires_initial_data():
    write(gases[0], START)
participant.initialize()
usual_step = participant.get_max_time_step_size() / settings["steps"]
while participant.is_coupling_ongoing():
    if participant.requires_writing_checkpoint():
        checkpoint = len(times)
    if settings["dies_at"] and times[-1] >= settings["dies_at"]:
        os.kill(os.getpid(), signal.SIGKILL)
    step = min(usual_step, participant.get_max_time_step_size())
    wall = wall_in(step)
    drive = (source(times[-1]) + source(times[-1] + step)) / 2 + (wall_in(0) + wall) / 4
    gases.append(((INERTIA / step - 0.75) * gases[-1] + drive) / (INERTIA / step + 0.75))
    times.append(times[-1] + step)
    write(gases[-1], wall)
    try:
        participant.advance(step)
    except RuntimeError:
        sys.exit(1)
    if participant.requires_reading_checkpoint():
        del times[checkpoint:], gases[checkpoint:]
participant.finalize()
np.savez("seen.npz", times=times, gas=np.array(gases)[:, 0], Temperature=wall)
