"""The numerical wall: its accuracy, real columns against `solve_bvp`, large meshes, and a coupled run.

usage: numerical_wall.py [PART ...]    with the parts accuracy, columns, meshes, coupled and ranks
"""

import logging
import resource
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from collocation import solve_column
from exact_column import random_column
from porous.numerical.numerical_walls import CASE_2, LENGTH, numerical, square
from transcool import SolutionError, run, solve_columns
from transcool.case import wall_of
from transcool.interface import Loads
from transcool.parallel import world
from transcool.porous import build_wall
from transcool.threads import thread_count

logging.disable(logging.WARNING)
CONDUCTIVITY = {"temperature": [300, 1000], "value": [12.5, 25]}
DESIGN = CASE_2.replace({"coolant.supply_temperature": 300})
REAL = DESIGN.replace({"coolant.fluid": "air", "material.solid_conductivity": CONDUCTIVITY})
MASS_FLUX = 1.76216
RESULTS = ("fluid_temperature", "solid_temperature", "reservoir_pressure")


def seconds(work, repeats=1, clock=time.process_time):
    costs = []
    for _ in range(repeats):
        start = clock()
        result = work()
        costs.append(clock() - start)
    return result, min(costs)


def errors(found, exact, pressure):
    """In Tf(L), Ts(L) and the reservoir's pressure, against the rise and the drop."""
    rise = np.abs(exact.solid_temperature - 300)
    scales = (rise, rise, np.abs(exact.reservoir_pressure - pressure))
    misses = (np.ravel(getattr(found, name))[0] - getattr(exact, name) for name in RESULTS)
    return np.ravel([np.abs(miss) / scale for miss, scale in zip(misses, scales, strict=True)])


def accuracy():
    rng, found = np.random.default_rng(0), []
    for _ in range(1000):
        case, load, _ = random_column(rng)
        try:
            exact = solve_columns(case, **load)
        except SolutionError:
            continue
        found.append(errors(solve_columns(numerical(case), **load), exact, load["pressure"]))
    print(f"{len(found)} random columns: Tf, Ts and pressure within", *(f"{e:.1e}" for e in np.max(found, axis=0)))


def columns():
    """The loads vary by ±50% in q and G, and by ±10% in p. Collocation solves the first 20 columns."""
    spread = np.random.default_rng(0).uniform(-1, 1, (3, 100_000))
    loads = np.array([[9e5], [1e6], [MASS_FLUX]]) * (1 + np.array([[0.5], [0.1], [0.5]]) * spread)
    solve_columns(REAL, 9e5, 1e6, MASS_FLUX)
    clock = time.perf_counter if thread_count() > 1 else time.process_time
    ours, cost = seconds(lambda: solve_columns(REAL, *loads), 3, clock)
    misses, trials = [], []
    for index, (heat_flux, pressure, mass_flux) in enumerate(loads.T[:20]):
        collocate = partial(solve_column, REAL.model_dump(), mass_flux, pressure, heat_flux)
        exact = collocate(tolerance=1e-8)
        column = SimpleNamespace(**{name: getattr(ours, name)[index] for name in RESULTS})
        misses.append(errors(column, exact, pressure).max())
        timed = (seconds(partial(collocate, tolerance=tolerance), 2) for tolerance in np.logspace(-2, -6, 9))
        trials.append([(errors(found, exact, pressure).max(), spent) for found, spent in timed])
    print(f"100,000 real columns, {thread_count()} thread(s): {cost:.2f} s")
    print(f"Their error is {np.median(misses):.0e} in the median, and {max(misses):.0e} at worst")
    for name, allowed in (("each column's own", misses), ("our worst", [max(misses)] * len(misses))):
        pairs = zip(trials, allowed, strict=True)
        baseline = np.mean([min(spent for miss, spent in trial if miss <= most) for trial, most in pairs])
        print(f"At {name} error, solve_bvp takes {1e3 * baseline:.1f} ms: {baseline * 1e5 / cost:,.0f} times as long")


def solve_mesh(count, kind, case, clock=time.process_time):
    surface = square(count, kind, 0 if kind == "quads" else 0.25)
    x, _, z = surface.centres.T / LENGTH
    heat_flux = 5e5 + 6e5 * np.exp(-20 * ((x - 0.3) ** 2 + (z - 0.6) ** 2))
    wall, building = seconds(lambda: build_wall(wall_of(case), surface, world()), clock=clock)
    loads = Loads(np.full(len(wall.areas), 1e6), heat_flux[wall.share])
    return len(surface), building, seconds(lambda: wall.solve(loads), clock=clock)[1]


def mesh(count, kind):
    case = REAL.replace({"model.lateral_conduction": True})
    solve_mesh(6, kind, case)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    faces, building, solving = solve_mesh(int(count), kind, case)
    memory = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 2**20
    print(f"{faces:,} {kind}: {building:.1f} s to build, {solving:.1f} s to solve, {memory:.2f} GiB")


def meshes():
    for count, kind in ((100, "quads"), (316, "quads"), (71, "triangles"), (224, "triangles")):
        subprocess.run([sys.executable, __file__, "mesh", str(count), kind], check=True)


def shared(lateral):
    case = REAL.replace({"model.lateral_conduction": lateral == "on"})
    solve_mesh(6, "quads", case)
    cost = min(solve_mesh(200, "quads", case, time.perf_counter)[2] for _ in range(2))
    if world().leads:
        print(cost)


def ranks():
    for lateral in ("off", "on"):
        commands = (["mpiexec", "-n", count, sys.executable, __file__, "shared", lateral] for count in "12")
        one, two = (float(subprocess.check_output(command)) for command in commands)
        print(f"40,000 columns, lateral conduction {lateral}: {one:.2f} s; two ranks are {one / two:.2f} times faster")


def coupled():
    for columns in (60, "auto"):
        cases = [case.replace({"sample.columns": columns}) for case in (DESIGN, REAL)]
        constant, real = (seconds(lambda case=case: run(case), 4)[1] for case in cases)
        print(f"Coupled, columns = {columns}: {constant:.2f} s; with real properties {real / constant:.1f} times that")


if sys.argv[1:2] in (["mesh"], ["shared"]):
    globals()[sys.argv[1]](*sys.argv[2:])
else:
    for part in sys.argv[1:] or ("accuracy", "columns", "meshes", "coupled", "ranks"):
        globals()[part]()
