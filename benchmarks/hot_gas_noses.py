"""The pressure on noses against SU2's inviscid solutions: python benchmarks/hot_gas_noses.py FOLDER

SU2 works in the FOLDER, for some 15 s a body, and a finished run there is used again. No body is one of
those in the built-in table.
"""

import sys
from pathlib import Path

import numpy as np
from measuring import print_header, print_row
from shock_layer import Body, fall_at_the_tip, rays, solve
from su2_runs import run_su2, write_su2_mesh

from transcool.case import HotGas
from transcool.hotgas import path_of

BODIES = [
    Body(True, 5, 15),
    Body(True, 7, 3),
    Body(True, 12, 8),
    Body(True, 15, 10.6),
    Body(True, 23, 5),
    Body(True, 33, 12, 1.2),
    Body(True, 45, 3.3),
    Body(True, 43, 15),
    Body(False, 0, 6.47),
    Body(False, 2, 15),
    Body(False, 8, 3),
    Body(False, 17, 9, 1.3),
    Body(False, 30, 3.5),
    Body(False, 28, 15),
]
CHECKED = [BODIES[0], BODIES[5], BODIES[6], BODIES[8]]
"""These are compared on a finer mesh."""
FINER = 1.5
OFF_THE_AXIS = 0.15
REACH = 5.0
"""In nose radii, along the axis."""
STAGES = [("AUSM", "NO", 4, 600), ("ROE", "YES", 2.5, 900)]
"""Roe's flux of second order does not survive the start from a uniform stream."""
SU2 = """\
SOLVER= EULER
AXISYMMETRIC= {axisymmetric}
MACH_NUMBER= {mach}
FLUID_MODEL= IDEAL_GAS
GAMMA_VALUE= {gamma}
FREESTREAM_PRESSURE= 1000
FREESTREAM_TEMPERATURE= 250
REF_DIMENSIONALIZATION= FREESTREAM_VEL_EQ_ONE
MESH_FILENAME= nose.su2
MARKER_EULER= ( wall )
MARKER_SYM= ( axis )
MARKER_FAR= ( ahead )
MARKER_SUPERSONIC_OUTLET= ( outlet )
NUM_METHOD_GRAD= GREEN_GAUSS
CONV_NUM_METHOD_FLOW= {flux}
ENTROPY_FIX_COEFF= {entropy_fix}
MUSCL_FLOW= {second_order}
SLOPE_LIMITER_FLOW= VENKATAKRISHNAN
VENKAT_LIMITER_COEFF= 0.01
CFL_NUMBER= {courant}
LINEAR_SOLVER_PREC= LU_SGS
LINEAR_SOLVER_ERROR= 0.1
LINEAR_SOLVER_ITER= 3
RESTART_SOL= {second_order}
SOLUTION_FILENAME= restart
RESTART_FILENAME= restart
CONV_FIELD= RMS_DENSITY
CONV_RESIDUAL_MINVAL= -7
ITER= {iterations}
SCREEN_OUTPUT= ( INNER_ITER, RMS_DENSITY, DRAG )
SCREEN_WRT_FREQ_INNER= 100
MARKER_MONITORING= ( wall )
MARKER_PLOTTING= ( wall )
OUTPUT_FILES= ( RESTART, SURFACE_CSV )
OUTPUT_WRT_FREQ= 10000, 10000
WRT_RESTART_COMPACT= NO
SURFACE_FILENAME= wall{second_order}
"""


def mesh_of(body, refinement):
    """The distances of the wall's nodes, and all nodes. They reach beyond the shock, which SU2 captures."""
    flank = 1.3 * REACH / np.cos(body.wall.half_angle)
    distance, feet, directions = rays(body, round(32 * refinement), flank, 0.05 / refinement)
    layer = solve(body, 1.2 * flank)
    even = np.linspace(0, 1, round(36 * refinement))
    shares = even * (0.15 + 1.45 * even - 0.6 * even**2)  # The pressure rises steeply above a curved wall.
    heights = np.outer(1.3 * np.interp(distance, layer.distance, layer.standoff), shares)
    return distance, feet[:, None] + heights[..., None] * directions[:, None]


def su2_pressure(folder, body, refinement=1.0):
    """Distances from the tip, and the pressure there over the pitot pressure."""
    folder = Path(folder, "-".join(f"{one:g}" for one in (*body, refinement)))
    distance, points = mesh_of(body, refinement)
    if not (folder / "wallYES.csv").exists():
        folder.mkdir(parents=True, exist_ok=True)
        node = np.arange(points[..., 0].size).reshape(points.shape[:2])
        markers = {"wall": node[:, 0], "ahead": node[:, -1], "axis": node[0], "outlet": node[-1]}
        write_su2_mesh(folder / "nose.su2", points, markers)
        keys = body._asdict() | {"axisymmetric": "YES" if body.axisymmetric else "NO"}
        keys["entropy_fix"] = 0.3 if body.gamma > 1.25 else 0.7  # A thinner shock layer grows a carbuncle with less.
        for flux, second_order, courant, iterations in STAGES:
            stage = {"flux": flux, "second_order": second_order, "courant": courant}
            run_su2(folder, SU2.format(**keys, **stage, iterations=round(iterations * refinement)))
    wall = np.sort(np.genfromtxt(folder / "wallYES.csv", delimiter=",", names=True), order="PointID")
    return distance, wall["Pressure"] / body.pitot_pressure


def su2_gradient(body, distance, pressure):
    """du/ds at the tip over the Newtonian one. The fit leaves out the axis, where SU2 is off by some percent."""
    clear = distance > OFF_THE_AXIS
    return np.sqrt(fall_at_the_tip(body, distance[clear], pressure[clear])(0))


def built_in(body, distance):
    """The pressure over the pitot pressure, and the velocity's gradient at the tip over the Newtonian one."""
    keys = {"mach": body.mach, "temperature": 250, "pressure": 1000, "specific_heat_ratio": body.gamma}
    gas = HotGas(**keys, nose_radius=1, half_angle_degrees=body.half_angle, length=distance[-1])
    outer = path_of(gas, body.axisymmetric).outer
    tip = outer.stream(np.array(1e-4))
    newtonian = np.sqrt(2 * (tip.pressure - 1000) / tip.density)
    return outer.stream(distance).pressure / tip.pressure, tip.velocity / 1e-4 / newtonian


def largest(deviations):
    return f"{deviations[np.abs(deviations).argmax()]:+.1%}"


def compare(folder):
    print_header("Body", "Mach", "γ", "Pressure, at worst", "du/ds at the tip", "SU2's coarser mesh, in both")
    for body in BODIES:
        distance, reference = su2_pressure(folder, body, FINER if body in CHECKED else 1.0)
        within = body.wall.points(distance).x <= REACH
        tip = su2_gradient(body, distance, reference)
        pressure, gradient = built_in(body, distance)
        cells = [largest((pressure / reference - 1)[within]), f"{gradient / tip - 1:+.1%}", ""]
        if body in CHECKED:
            coarser = su2_pressure(folder, body)
            change = np.interp(distance, *coarser) / reference - 1
            cells[-1] = f"{largest(change[within])}, {su2_gradient(body, *coarser) / tip - 1:+.1%}"
        print_row(f"{body.half_angle:g}° {'cone' if body.axisymmetric else 'wedge'}", body.mach, body.gamma, *cells)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    compare(sys.argv[1])
