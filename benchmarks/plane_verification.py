"""Print the verification figures of the 2D porous model, and its cost: python benchmarks/plane_verification.py"""

import sys
import time
from pathlib import Path

import numpy as np
from measuring import print_header, print_row

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from porous.finite_elements import manufactured
from porous.numerical.walls_2d import (
    OPTIONS,
    PLENUM,
    RESERVOIR,
    SEALED,
    SUPPLY,
    case_2,
    differences,
    modal,
    peaked,
    uniform,
    wall_2d,
)
from transcool.interface import Loads
from transcool.porous import solve_columns


def row(*cells):
    print_row(*(f"{cell:.2g}" if isinstance(cell, float) else cell for cell in cells))


def table(title, *heads):
    print(f"\n{title}")
    print_header(*heads)


def label(option):
    return option[0] if option[0] == "off" else f"{option[0]}, κf = {option[1]}"


def orders():
    table("Manufactured solution: L2 error on 32 × 32 cells (order from 16 × 16)", "Fluid conduction", "ψ", "Tf", "Ts")
    for option in OPTIONS:
        coarse, fine = (manufactured.errors(option, cells) for cells in (16, 32))
        row(label(option), *(f"{new:.1e} ({np.log2(old / new):.2f})" for old, new in zip(coarse, fine, strict=True)))


def against_columns():
    heads = "Supply", "Tf(L), K", "Ts(L), K", "Reservoir, Pa", "Tf(y), K"
    table("Uniform loads: largest difference from the columns, over all options", *heads)
    loads, y = uniform(60), np.linspace(0, 0.01, 201)
    for name, supply in {"mass flow": {}, "insulated": SUPPLY, "plenum": PLENUM, "reservoir": RESERVOIR}.items():
        found = []
        for case in (case_2(supply, option) for option in OPTIONS):
            ours, theirs = wall_2d(case, 60).solve(loads), solve_columns(case, loads.heat_flux, loads.pressure)
            inside = np.abs(ours.profiles(y).fluid_temperature - theirs.profiles(y).fluid_temperature).max()
            found.append([*differences(ours, theirs), inside])
        row(name, *np.max(found, axis=0))


def against_modes():
    heads = "Fluid conduction", "Tf(L), K", "Ts(L), K", "Reservoir, Pa", "Ts(L), K, columns not split"
    table("Peaked load on 60 columns, no cross-flow: largest difference from the modes on split columns", *heads)
    for option in OPTIONS:
        case, loads = case_2(SEALED, option), peaked(60)
        ours = wall_2d(case, 60).solve(loads)
        row(label(option), *differences(ours, modal(case, loads, split=64)), differences(ours, modal(case, loads))[1])


def cost():
    table("CPU seconds", "Columns", "Mesh and first solve", "Next solve, 5% more load")
    for columns in (60, 240, 1000):
        loads, start = peaked(columns, pressure_drop=2e3), time.process_time()
        wall = wall_2d(case_2(), columns)
        wall.solve(loads)
        first = time.process_time()
        wall.solve(Loads(loads.pressure, 1.05 * loads.heat_flux))
        row(columns, first - start, time.process_time() - first)


if __name__ == "__main__":
    for part in (orders, against_columns, against_modes, cost):
        part()
