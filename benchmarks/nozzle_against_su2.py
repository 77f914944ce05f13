"""A cooled, blowing, axisymmetric nozzle on the built-in gas and on SU2, which preCICE couples to the same wall.

    python benchmarks/nozzle_against_su2.py FOLDER [FINENESS] [PICTURE]

FOLDER takes the set-up and the results; a finished SU2 run in it is used again. FINENESS 2 halves SU2's cells.
"""

import json
import logging
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from measuring import print_header, print_row

import transcool
from transcool.hotgas.grid import Spacing
from transcool.io.plots.style import FLUID, SOLID, picture

TUTORIAL = Path(__file__).resolve().parents[1] / "tutorials" / "cooled-channel"
INLET, START, END, OUTLET = -0.15, -0.04, 0.03, 0.06
COLUMNS = 35
CASE = f"""\
[material]
porosity = 0.2
permeability = 1e-12
forchheimer = 2e-7
solid_conductivity = 15.0
volumetric_heat_transfer = 1e8
[sample]
thickness = 0.004
start = {START}
length = {END - START}
[coolant]
mass_flow = 0.02
supply_temperature = 300.0
gas_constant = 287.0
specific_heat = 1004.5
viscosity = 3e-5
[hot_gas]
contour = "contour.csv"
total_temperature = 1500.0
total_pressure = 2e6
wall_temperature = 700.0
[model]
axisymmetric = true
"""
SU2 = """\
SOLVER= RANS
KIND_TURB_MODEL= SA
AXISYMMETRIC= YES
FLUID_MODEL= IDEAL_GAS
GAMMA_VALUE= 1.4
GAS_CONSTANT= 287
PRANDTL_LAM= 0.72
PRANDTL_TURB= 0.9
INIT_OPTION= TD_CONDITIONS
MACH_NUMBER= 0.3
FREESTREAM_TEMPERATURE= 1450
FREESTREAM_PRESSURE= 1.8e6
REYNOLDS_NUMBER= 1e6
MESH_FILENAME= nozzle.su2
MARKER_INLET= ( inlet, 1500, 2e6, 1.0, 0.0, 0.0 )
MARKER_OUTLET= ( outlet, 5e4 )
MARKER_SYM= ( axis )
MARKER_ISOTHERMAL= ( solid, 700, sample, 700 )
MARKER_PYTHON_CUSTOM= ( sample )
PYTHON_CUSTOM_SOURCE= YES
CONV_FIELD= RMS_DENSITY
CONV_RESIDUAL_MINVAL= -7
NUM_METHOD_GRAD= GREEN_GAUSS
CONV_NUM_METHOD_FLOW= ROE
ENTROPY_FIX_COEFF= 1e-5
MUSCL_FLOW= YES
SLOPE_LIMITER_FLOW= VAN_ALBADA_EDGE
CONV_NUM_METHOD_TURB= SCALAR_UPWIND
MUSCL_TURB= NO
TIME_DISCRE_FLOW= EULER_IMPLICIT
CFL_NUMBER= 2
CFL_ADAPT= YES
CFL_ADAPT_PARAM= ( 0.5, 1.05, 2, 400, 0.1 )
LINEAR_SOLVER= FGMRES
LINEAR_SOLVER_PREC= ILU
LINEAR_SOLVER_ERROR= 0.05
LINEAR_SOLVER_ITER= 20
MARKER_PLOTTING= ( solid, sample )
OUTPUT_FILES= ( SURFACE_CSV )
WRT_RESTART_COMPACT= NO
SURFACE_FILENAME= wall
"""


def radius(x):
    """A pipe of 35 mm that narrows to a throat of 20 mm at x = 0, whose wall bends with about 70 mm."""
    return 0.035 - 0.015 * np.exp(-((x / 0.045) ** 2))


def stations(fineness):
    """Even on the sample, and finer beside it, as the adapter asks, and behind the inlet."""
    cell = (END - START) / COLUMNS
    half = Spacing(cell / 4, 0.25, 4 * cell).refined((START - INLET) / 2, fineness)
    behind = Spacing(cell / 4, 0.25, 2 * cell).refined(OUTLET - END, fineness)
    sample = np.linspace(START, END, round(fineness * COLUMNS) + 1)
    return np.concatenate([INLET + half[:-1], START - half[:0:-1], sample, END + behind[1:]])


def write_mesh(path, fineness):
    x = stations(fineness)
    shares = 1 - Spacing(2e-5, 0.22, 0.15).refined(1, fineness)[::-1]
    node = np.arange(x.size * shares.size).reshape(x.size, -1)
    points = np.column_stack([np.repeat(x, shares.size), np.outer(radius(x), shares).ravel()])
    quads = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1).reshape(-1, 4)
    inlet, outlet, axis, wall = (np.c_[side[:-1], side[1:]] for side in (node[0], node[-1], node[:, 0], node[:, -1]))
    middles = (x[1:] + x[:-1]) / 2
    porous = (middles > START) & (middles < END)
    markers = {"inlet": inlet, "outlet": outlet, "axis": axis, "sample": wall[porous], "solid": wall[~porous]}
    lines = ["NDIME= 2", f"NELEM= {len(quads)}", *(f"9 {a} {b} {c} {d}" for a, b, c, d in quads)]
    lines += [f"NPOIN= {len(points)}", *(f"{a!r} {b!r}" for a, b in points.tolist()), f"NMARK= {len(markers)}"]
    for name, sides in markers.items():
        lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(sides)}", *(f"3 {a} {b}" for a, b in sides)]
    path.write_text("\n".join(lines) + "\n")
    return len(points)


def write_contour(path, **columns):
    np.savetxt(path, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments="")


def couple_to_su2(folder, overrides):
    shutil.copy(TUTORIAL / "precice-config.xml", folder)
    for side, source, settings in (
        ("fluid", "fluid-su2", {"su2": {"config_file": "nozzle.cfg", "heat_flux_tolerance": 1e-4}}),
        ("wall", "porous-wall", {"transcool": {"case": "../case.toml"}}),
    ):
        config = json.loads((TUTORIAL / source / "precice-adapter-config.json").read_text()) | settings
        (folder / side / "precice-adapter-config.json").write_text(json.dumps(config))
    wall = ["transcool-precice", "wall", "--no-plots", *(f"--set={key}={value}" for key, value in overrides.items())]
    with subprocess.Popen(["transcool-precice", "su2", "--no-plots"], cwd=folder / "fluid"):
        subprocess.run(wall, cwd=folder / "wall", check=True)


def main(folder, fineness=1, picture_path=None):
    folder = Path(folder).resolve()
    for side in "fluid", "wall":
        (folder / side).mkdir(parents=True, exist_ok=True)
    x = np.linspace(INLET, OUTLET, 211)
    write_contour(folder / "contour.csv", x=x, y=radius(x))
    (folder / "case.toml").write_text(CASE)
    (folder / "fluid" / "nozzle.cfg").write_text(SU2)
    nodes = write_mesh(folder / "fluid" / "nozzle.su2", float(fineness))
    columns = {"sample.columns": round(float(fineness) * COLUMNS)}
    if not (folder / "wall/output/interface.csv").exists():
        couple_to_su2(folder, columns | {"coupling.tolerance": 0.2})
    su2 = np.genfromtxt(folder / "wall/output/interface.csv", delimiter=",", names=True)
    along = np.sort(np.genfromtxt(folder / "fluid/output/wall.csv", delimiter=",", names=True), order="x")
    # The layer's start raises the pressure at the inlet; in the pipe it is taken as constant.
    kept = (along["x"] > -0.1) & (along["x"] < OUTLET - 0.005)
    pressure = np.minimum.accumulate(np.interp(x[:-10], along["x"][kept], along["Pressure"][kept]))
    write_contour(folder / "given.csv", x=x[:-10], y=radius(x[:-10]), pressure=pressure)
    runs = {
        name: transcool.run(transcool.load_case(folder / "case.toml", columns | {"hot_gas.contour": contour}))
        for name, contour in (("one-dimensional pressure", "contour.csv"), ("SU2's pressure", "given.csv"))
    }
    print_header(f"Against SU2 on {nodes:,} nodes", "Heat load", "Heat flux, RMS", "largest", "Temperature, largest")
    inner = slice(1, -1)  # SU2 shares the rim's nodes with the solid wall.
    for name, result in runs.items():
        deviations = (result.columns.heat_flux / su2["heat_flux"] - 1)[inner]
        load = result.columns.heat_flux @ su2["area"] / (su2["heat_flux"] @ su2["area"]) - 1
        warmer = (result.columns.solid_temperature - su2["solid_temperature"])[inner]
        largest = (values[np.abs(values).argmax()] for values in (deviations, warmer))
        print_row(
            name, f"{load:+.1%}", f"{np.sqrt(np.mean(deviations**2)):.1%}", *map(format, largest, ("+.1%", "+.0f"))
        )
    if picture_path:
        draw(Path(picture_path), su2, runs)


def draw(path, su2, runs):
    quantities = (
        ("heat_flux", "Heat flux", "kW/m²", 1e-3),
        ("solid_temperature", "Temperature of the hot face", "K", 1),
        ("pressure", "Pressure", "kPa", 1e-3),
    )
    with picture(path, (12.6, 3.8)) as figure:
        for axes, (name, title, unit, scale) in zip(figure.subplots(1, 3), quantities, strict=True):
            for (label, result), colour in zip(runs.items(), (SOLID, FLUID), strict=True):
                axes.plot(1e3 * result.x, scale * getattr(result.columns, name), color=colour, label=label)
            axes.plot(1e3 * su2["x"], scale * su2[name], "o", color="black", markersize=3, label="SU2")
            axes.set(title=title, xlabel="x from the throat (mm)", ylabel=unit)
        axes.legend()


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    logging.disable(logging.WARNING)
    main(*sys.argv[1:])
