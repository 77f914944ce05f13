"""The three gas solvers on both of the paper's cases: python benchmarks/gas_solvers.py [PICTURE]

It runs the tutorial through preCICE in a scratch copy, and needs SU2 and OpenFOAM. It takes about five minutes.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import print_header, print_row

import transcool
from transcool.io.plots.style import SERIES, picture

TUTORIAL = Path(__file__).parents[1] / "tutorials" / "cooled-channel"
NAMES = {"builtin": "built-in", "su2": "SU2", "openfoam": "OpenFOAM"}


def cpu_seconds(work, *arguments, **options):
    """Of this process, and of those that it starts."""
    start = sum(os.times()[:4])
    work(*arguments, **options)
    return sum(os.times()[:4]) - start


def read(folder, lower_wall):
    interface, wall = (
        np.genfromtxt(path, delimiter=",", names=True) for path in (folder / "interface.csv", lower_wall)
    )
    return {"interface": interface, "wall": wall, "summary": json.loads((folder / "summary.json").read_text())}


def builtin(tutorial, number):
    path, out = tutorial / f"case-{number}.toml", tutorial / "output"
    command = ["transcool", "run", path, "--no-plots", "--out", out]
    seconds = min(cpu_seconds(subprocess.run, command, check=True, capture_output=True) for _ in range(5))
    # The gas ahead of the sample is cached, so each timed solve gets a Mach number that differs in its last digits.
    cases = (transcool.load_case(path, {"hot_gas.mach": 0.3 + 1e-12 * step}) for step in range(5))
    solve = min(cpu_seconds(transcool.run, case) for case in cases)
    return read(out, out / "wall.csv") | {"seconds": seconds, "solve": solve}


def external(tutorial, number, solver):
    command = [tutorial / "run-all.sh", solver, "--case", str(number)]
    seconds = cpu_seconds(subprocess.run, command, check=True, stdout=sys.stderr)
    fluid = tutorial / f"fluid-{solver}"
    subprocess.run([sys.executable, fluid / "lower_wall.py"], check=True)
    return read(tutorial / "porous-wall/output", fluid / "output/wall.csv") | {"seconds": seconds}


def print_table(runs):
    print_header(
        *("Case", "Gas", "q, kW/m²", "Ts(L), K", "Peak, K", "Wall at 0.57 m, K", "Wall at 0.8 m, K"),
        *("Iterations", "CPU time, s", "Over `transcool run`", "Over its solve"),
    )
    for (number, solver), run in runs.items():
        interface, wall, fast = run["interface"], run["wall"], runs[number, "builtin"]
        heat_flux, surface = (
            np.interp(0.61, interface["x"], interface[name]) for name in ("heat_flux", "solid_temperature")
        )
        temperatures = (
            surface,
            run["summary"]["peak_temperature"],
            *np.interp([0.57, 0.8], wall["x"], wall["temperature"]),
        )
        ratios = (f"{run['seconds'] / fast[name]:.0f}" if run is not fast else "" for name in ("seconds", "solve"))
        seconds = f"{run['seconds']:.0f}" if run is not fast else f"{run['seconds']:.2f} (solve {run['solve']:.2f})"
        figures = f"{heat_flux / 1e3:.4g}", *(f"{value:.1f}" for value in temperatures), run["summary"]["iterations"]
        print_row(number, NAMES[solver], *figures, seconds, *ratios)


def draw(path, runs):
    with picture(path, (12, 6.5)) as figure:
        for number, (flux, sample, film) in enumerate(figure.subplots(2, 3), start=1):
            for (solver, name), colour, line in zip(NAMES.items(), SERIES, ("-", "--", ":"), strict=False):
                if (number, solver) not in runs:
                    continue
                interface, wall = runs[number, solver]["interface"], runs[number, solver]["wall"]
                style = {"color": colour, "linestyle": line, "linewidth": 2, "label": name}
                flux.plot(interface["x"], interface["heat_flux"] / 1e3, **style)
                sample.plot(interface["x"], interface["solid_temperature"], **style)
                film.plot(wall["x"][wall["x"] > 0.45], wall["temperature"][wall["x"] > 0.45], **style)
            flux.set(title=f"Case {number}: heat flux", xlabel="x (m)", ylabel="kW/m²")
            sample.set(title="Hot face", xlabel="x (m)", ylabel="K")
            film.set(title="Lower wall", xlabel="x (m)", ylabel="K")
            if flux.lines:
                flux.legend()


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("picture", nargs="?", type=Path, default=Path("gas-solvers.png"))
parser.add_argument("--cases", nargs="+", type=int, choices=(1, 2), default=(1, 2))
parser.add_argument("--solvers", nargs="+", choices=("su2", "openfoam"), default=("su2", "openfoam"))
given = parser.parse_args()
with tempfile.TemporaryDirectory() as scratch:
    copy = shutil.copytree(TUTORIAL, Path(scratch, "tutorial"))
    results = {
        (number, solver): builtin(copy, number) if solver == "builtin" else external(copy, number, solver)
        for number in given.cases
        for solver in ("builtin", *given.solvers)
    }
print_table(results)
draw(given.picture, results)
