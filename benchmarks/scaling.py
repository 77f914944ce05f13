"""The wall's solve on one and two ranks, with one thread each: python benchmarks/scaling.py"""

import os
import subprocess
import sys

import numpy as np
from measuring import best_time, print_header, print_row

from transcool.case import example_case, wall_of
from transcool.geometry import sample_surface
from transcool.interface import Loads
from transcool.parallel import world
from transcool.porous import build_wall

INDEPENDENT = {"hot_gas": None, "model.lateral_conduction": False}
REAL = {
    **dict.fromkeys(f"coolant.{key}" for key in ("gas_constant", "specific_heat", "viscosity", "conductivity")),
    "coolant.fluid": "air",
    "material.solid_conductivity": {"temperature": [300, 1000], "value": [12.5, 25]},
}
WALLS = {
    "closed form": INDEPENDENT | {"sample.columns": 4_000_000},
    "numerical, real air and κs(T)": INDEPENDENT | REAL | {"sample.columns": 20_000},
}


def on_each_rank(name):
    comm = world()
    case = example_case(2).replace(WALLS[name])
    surface = sample_surface(case.sample)
    x = surface.centres[:, 0]
    share = comm.share(len(x))
    loads = Loads((1e6 - 1e4 * x)[share], (9e5 + 3e5 * np.cos(90 * x))[share])
    mass_flux = 1.76 + 0.3 * np.sin(70 * x)
    # A new wall each time, because an old one would start from its last solution.
    walls = [build_wall(wall_of(case), surface, comm, mass_flux) for _ in range(4)]
    seconds = comm.max(np.array([best_time(lambda: walls.pop().solve(loads), len(walls) - 1)]))
    if comm.leads:
        print(seconds)


def seconds_on(ranks, name):
    command = ["mpiexec", "-n", str(ranks), sys.executable, __file__, name]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    return float(subprocess.run(command, check=True, stdout=subprocess.PIPE, env=environment).stdout)


if len(sys.argv) > 1:
    on_each_rank(sys.argv[1])
else:
    print_header("Wall", "Columns", "One rank, s", "Two ranks, s", "Speed-up")
    for name, changes in WALLS.items():
        one, two = (seconds_on(ranks, name) for ranks in (1, 2))
        print_row(name, f"{changes['sample.columns']:,}", f"{one:.3f}", f"{two:.3f}", f"{one / two:.2f}")
