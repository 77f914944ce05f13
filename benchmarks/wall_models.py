"""The peak temperature and the cost of the three wall models in case 2: python benchmarks/wall_models.py"""

import itertools

import numpy as np
from measuring import best_time, print_header, print_row

import transcool
from transcool.case import example_case, wall_of
from transcool.geometry import sample_surface
from transcool.interface import Loads
from transcool.porous import build_wall

MODELS = {"independent": {"model.lateral_conduction": False}, "modal": {}, "2D": {"model.porous": "2d"}}


def solve_time(case, loads, dimension=2):
    """Of one solve of a wall that is set up. The loads alternate, as they change in a coupled run."""
    wall, factors = build_wall(wall_of(case), sample_surface(case.sample, dimension)), itertools.cycle((1, 1.05))
    return best_time(lambda: wall.solve(Loads(loads.pressure, next(factors) * loads.heat_flux)), 3)


print_header(
    "Columns", *(f"Peak, {name}, K" for name in MODELS), *(f"Solve, {name}, ms" for name in MODELS), "2D / modal"
)
for count in (15, 30, 60, 120, 240):
    cases = [example_case(2).replace({"sample.columns": count, **values}) for values in MODELS.values()]
    results = [transcool.run(case) for case in cases]
    times = [solve_time(case, result.columns) for case, result in zip(cases, results, strict=True)]
    peaks = (f"{result.peak_temperature:.1f}" for result in results)
    print_row(
        count,
        *peaks,
        *(f"{1e3 * time:.3g}" if time < 1 else f"{1e3 * time:.0f}" for time in times),
        f"{times[2] / times[1]:.0f}",
    )

plate = example_case(2).replace({"sample.columns": 256, "sample.columns_across": 256})
surface = sample_surface(plate.sample, 3)
x, _, z = surface.centres.T
loads = Loads(np.full(len(x), 1e6), 9e5 * ((x - 0.58) / 0.03) ** -0.2 * (1 + 0.2 * np.sin(200 * z)))
set_up = best_time(lambda: build_wall(wall_of(plate), surface), 3)
print(
    f"\n256 × 256 columns, modal: {set_up:.2f} s to set up, {solve_time(plate, loads, 3):.2f} s a solve with pressures"
)
