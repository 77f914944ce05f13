"""Rough walls against measurements, pipe laws and SU2: python benchmarks/hot_gas_roughness.py DATA [FOLDER]

DATA holds rough_plate_skin_friction.csv. With a FOLDER to work in, SU2 solves those plates too.
"""

import csv
import sys
from itertools import groupby
from pathlib import Path

import numpy as np
from fluids.friction import Colebrook
from ht.conv_internal import turbulent_Dipprey_Sabersky
from measuring import print_header, print_row
from su2_runs import run_su2, write_su2_mesh

from transcool.hotgas.grid import Spacing

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from hotgas.rough_walls import developed_duct, plate_friction

SU2 = """\
SOLVER= INC_RANS
KIND_TURB_MODEL= SA
INC_DENSITY_INIT= 1.2256
INC_VELOCITY_INIT= ( {velocity}, 0.0, 0.0 )
VISCOSITY_MODEL= CONSTANT_VISCOSITY
MU_CONSTANT= 1.7886e-5
MESH_FILENAME= plate.su2
INC_INLET_TYPE= VELOCITY_INLET
MARKER_INLET= ( inlet, 288, {velocity}, 1.0, 0.0, 0.0 )
INC_OUTLET_TYPE= PRESSURE_OUTLET, PRESSURE_OUTLET
MARKER_OUTLET= ( outlet, 0, top, 0 )
MARKER_SYM= ( slip )
MARKER_HEATFLUX= ( plate, 0 )
WALL_ROUGHNESS= ( plate, {roughness} )
NUM_METHOD_GRAD= GREEN_GAUSS
CONV_NUM_METHOD_FLOW= FDS
MUSCL_FLOW= YES
SLOPE_LIMITER_FLOW= NONE
CONV_NUM_METHOD_TURB= SCALAR_UPWIND
MUSCL_TURB= NO
CFL_NUMBER= 100
LINEAR_SOLVER_PREC= ILU
LINEAR_SOLVER_ERROR= 0.01
LINEAR_SOLVER_ITER= 15
CONV_FIELD= RMS_NU_TILDE
CONV_RESIDUAL_MINVAL= -12
ITER= 1500
MARKER_PLOTTING= ( plate )
OUTPUT_FILES= ( SURFACE_CSV )
WRT_RESTART_COMPACT= NO
SURFACE_FILENAME= wall
"""


def spread(deviations):
    return f"{np.sqrt(np.mean(deviations**2)):.1%} ({np.mean(deviations):+.1%})"


def write_mesh(path, length):
    ahead = Spacing(1e-3 * length, 0.4).refined(0.2 * length, 1)
    x = np.r_[-ahead[:0:-1], Spacing(1e-3 * length, 0.2, length / 30).refined(length, 1)]
    y = Spacing(2e-6, 0.17).refined(0.3 * length, 1)
    node = np.arange(x.size * y.size).reshape(x.size, -1)
    edge = ahead.size - 1
    markers = {"inlet": node[0], "outlet": node[-1], "top": node[:, -1]}
    markers |= {"slip": node[: edge + 1, 0], "plate": node[edge:, 0]}
    write_su2_mesh(path, np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1), markers)


def su2_friction(folder, velocity, roughness, x):
    """A finished run in the folder is used again."""
    if not (folder / "wall.csv").exists():
        folder.mkdir(parents=True, exist_ok=True)
        write_mesh(folder / "plate.su2", 1.1 * x.max())
        run_su2(folder, SU2.format(velocity=velocity, roughness=roughness))
    wall = np.sort(np.genfromtxt(folder / "wall.csv", delimiter=",", names=True), order="x")
    return np.interp(x, wall["x"], wall["Skin_Friction_Coefficient_x"])


def plates(data, folder=None):
    with Path(data, "rough_plate_skin_friction.csv").open() as file:
        rows = list(csv.DictReader(file))
    print_header("Plate", "U, m/s", "ks, mm", "Measured", "without its first point", "SU2")
    everywhere = []
    for name, group in groupby(rows, lambda row: row.pop("case")):
        (velocity, *_), (roughness, *_), x, measured = np.array([list(row.values()) for row in group], float).T
        found = plate_friction(velocity, roughness, x)
        everywhere.append(deviations := found / measured - 1)
        su2 = spread(found / su2_friction(Path(folder, name), velocity, roughness, x) - 1) if folder else ""
        print_row(name, f"{velocity:g}", f"{1e3 * roughness:g}", spread(deviations), spread(deviations[1:]), su2)
    print_row("all", "", "", *(spread(np.concatenate([one[first:] for one in everywhere])) for first in (0, 1)), "")


def ducts():
    prandtls = (0.72, 1.2, 2.8, 5.9)
    print_header("ks/D", "ks+", "Friction against Colebrook", *(f"St, Pr = {prandtl}" for prandtl in prandtls))
    for relative, pressure in (0.0024, 2.4e6), (0.0024, 1e7), (0.0138, 3e5), (0.0138, 4.4e6), (0.0488, 1e6):
        cells = []
        for prandtl in prandtls:
            duct = developed_duct(relative, prandtl, pressure)
            nusselt = turbulent_Dipprey_Sabersky(duct.reynolds, prandtl, duct.friction_factor, relative)
            cells.append(f"{duct.stanton * duct.reynolds * prandtl / nusselt - 1:+.1%}")
        friction = duct.friction_factor / Colebrook(float(duct.reynolds), relative) - 1
        print_row(relative, f"{duct.roughness_reynolds:.0f}", f"{friction:+.1%}", *cells)


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 3:
        sys.exit(__doc__)
    plates(*sys.argv[1:])
    ducts()
