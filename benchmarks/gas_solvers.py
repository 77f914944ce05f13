"""The three gas solvers on both of the paper's cases: python benchmarks/gas_solvers.py [PICTURE]

It runs the tutorial through preCICE in a scratch copy, and needs SU2 and OpenFOAM. It takes about five minutes.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
from measuring import best_time, print_header, print_row

import transcool
from transcool.io.plots.style import SERIES, picture

TUTORIAL = Path(__file__).parents[1] / "tutorials" / "cooled-channel"
NAMES = {"builtin": "built-in", "su2": "SU2", "openfoam": "OpenFOAM"}


def read(folder, lower_wall):
    interface, wall = (
        np.genfromtxt(path, delimiter=",", names=True) for path in (folder / "interface.csv", lower_wall)
    )
    return {"interface": interface, "wall": wall, "summary": json.loads((folder / "summary.json").read_text())}


def builtin(tutorial, number):
    path, out = tutorial / f"case-{number}.toml", tutorial / "output"
    command = best_time(
        lambda: subprocess.run(["transcool", "run", path, "--no-plots", "--out", out], check=True, capture_output=True)
    )
    # The gas ahead of the sample is cached, so each timed solve gets a Mach number that differs in its last digits.
    cases = (transcool.load_case(path, {"hot_gas.mach": 0.3 + 1e-12 * step}) for step in range(100))
    return read(out, out / "wall.csv") | {"seconds": command, "solve": best_time(lambda: transcool.run(next(cases)))}


def external(tutorial, number, solver):
    start = perf_counter()
    subprocess.run([tutorial / "run-all.sh", solver, "--case", str(number)], check=True, stdout=sys.stderr)
    seconds, fluid = perf_counter() - start, tutorial / f"fluid-{solver}"
    subprocess.run([sys.executable, fluid / "lower_wall.py"], check=True)
    return read(tutorial / "porous-wall/output", fluid / "output/wall.csv") | {"seconds": seconds}


def print_table(runs):
    print_header(
        *("Case", "Gas", "q, kW/m²", "Ts(L), K", "Peak, K", "Wall at 0.57 m, K", "Wall at 0.8 m, K"),
        *("Iterations", "Time, s", "Over `transcool run`", "Over its solve"),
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
                interface, wall = runs[number, solver]["interface"], runs[number, solver]["wall"]
                style = {"color": colour, "linestyle": line, "linewidth": 2, "label": name}
                flux.plot(interface["x"], interface["heat_flux"] / 1e3, **style)
                sample.plot(interface["x"], interface["solid_temperature"], **style)
                film.plot(wall["x"][wall["x"] > 0.45], wall["temperature"][wall["x"] > 0.45], **style)
            flux.set(title=f"Case {number}: heat flux", xlabel="x (m)", ylabel="kW/m²")
            sample.set(title="Hot face", xlabel="x (m)", ylabel="K")
            film.set(title="Lower wall", xlabel="x (m)", ylabel="K")
            flux.legend()


with tempfile.TemporaryDirectory() as scratch:
    copy = shutil.copytree(TUTORIAL, Path(scratch, "tutorial"))
    results = {
        (number, solver): builtin(copy, number) if solver == "builtin" else external(copy, number, solver)
        for number in (1, 2)
        for solver in NAMES
    }
print_table(results)
draw(Path(sys.argv[1] if len(sys.argv) > 1 else "gas-solvers.png"), results)
