"""Whole commands against those of an earlier release, and the figures that a release must hold by itself.

Both releases run the earlier one's case files without plots, once their caches are warm. They take turns, since a
machine's speed drifts, and the best of each counts. All parts take about half an hour, on two idle cores and 12 GiB.
"""

import argparse
import json
import logging
import os
import shutil
import sys
import tempfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from time import process_time

import meshio
import numpy as np
from measuring import ROOT, command_cost, print_header, print_row

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from porous.numerical.numerical_walls import LENGTH, square
from transcool import load_case, run
from transcool.coupling import domains_of
from transcool.studies.model import Model

EXAMPLES = Path("solver/transcool/case/examples")
GALLERY = ("rocket-throat", "heat-pulse", "nose-tip", "combustor-liner", "stacked-samples")
PLENUM = ("coolant.distribution='plenum'", "coolant.supply_temperature=300")
REAL = (
    "coolant.fluid='air'",
    "coolant.supply_temperature=300",
    "material.solid_conductivity={temperature=[300,1000],value=[12.5,25]}",
    "model.lateral_conduction=true",
)
VARIANTS = {
    "case 2": (),
    "on 1,000 columns": ("sample.columns=1000",),
    "on a plenum": PLENUM,
    "at a reservoir's pressure": ("coolant.reservoir_pressure=1.2e6",),
    "with the 2D model": ("model.porous='2d'",),
    "with the 2D model and nitrogen": ("model.porous='2d'", "coolant.fluid='nitrogen'"),
}
AGAINST = ("Work", "Seconds", "Times as fast", "In CPU time", "MiB", "Share of the memory", "Peak less the earlier, K")


def settings(*values):
    return [word for value in values for word in ("--set", value)]


def flows(count):
    return ["--vary", "coolant.mass_flow=" + ",".join(f"{flow:.6g}" for flow in np.linspace(0.006, 0.012, count))]


def cost_of(arguments, checkout=ROOT, launcher=(), **variables):
    shutil.rmtree(scratch / "output", ignore_errors=True)  # or a study would resume
    return command_cost(arguments, scratch, checkout, launcher, **variables)


def last_peak():
    path = scratch / "output/summary.json"
    return json.loads(path.read_text()).get("peak_temperature") if path.exists() else None


def compare(name, command, case, *options, warm_up=None, rounds=None):
    """Print a row, and return this release's cost. The options to `warm_up` with stand in for costly ones."""
    path = given.checkout / EXAMPLES / case  # An absolute one stays as it is.
    if not path.exists():
        return print_row(name, "the earlier release has no such case")
    checkouts = (given.checkout, ROOT)
    for checkout in checkouts:
        cost_of([command, path, "--no-plots", *(warm_up or options)], checkout)
    turns = [
        [(cost_of([command, path, "--no-plots", *options], checkout), last_peak()) for checkout in checkouts]
        for _ in range(rounds or given.rounds)
    ]
    (old, old_peak), (new, peak) = map(min, zip(*turns, strict=True))
    ratios = (f"{old.seconds / new.seconds:.2f}", f"{old.cpu_seconds / new.cpu_seconds:.2f}")
    memory = (f"{new.mebibytes:.0f}", f"{new.mebibytes / old.mebibytes:.2f}")
    print_row(name, f"{new.seconds:.2f}", *ratios, *memory, f"{peak - old_peak:+.2f}" if peak and old_peak else "")
    return new


def throat():
    print_header(*AGAINST)
    compare("`run` on the rocket throat", "run", "rocket-throat/case.toml")


def size():
    print_header(*AGAINST)
    compare("`size` on the throat, for 900 K", "size", "rocket-throat/case.toml", "--max-temperature", 900)


def pulse():
    print_header(*AGAINST)
    compare("`run` on the heat pulse", "run", "heat-pulse/case.toml", warm_up=settings("transient.duration=0.1"))


@cache
def hot_spot(kind, faces):
    """The options that put a real wall with lateral conduction under a mesh of about this many faces."""
    is_cut = kind == "triangles"
    surface = square(round((faces / (1 + is_cut)) ** 0.5), kind, jitter=0.25 * is_cut)
    x, _, z = surface.centres.T / LENGTH
    heat_flux = 5e5 + 6e5 * np.exp(-20 * ((x - 0.3) ** 2 + (z - 0.6) ** 2))
    cells = [("triangle", surface.faces[:, :3]) if is_cut else ("quad", surface.faces)]
    loads = {"heat_flux": [heat_flux], "pressure": [np.full_like(heat_flux, 1e6)]}
    path = scratch / f"{kind}-{faces}.vtu"
    meshio.write(path, meshio.Mesh(surface.vertices, cells, cell_data=loads))
    return ["--loads", path, *settings(*REAL)]


def large_mesh(kind):
    print_header(*AGAINST)
    faces = given.faces
    name = f"`wall` on {faces:,} {kind}"
    large = compare(name, "wall", "case-2.toml", *hot_spot(kind, faces), warm_up=hot_spot(kind, 100), rounds=1)
    arguments = ["wall", given.checkout / EXAMPLES / "case-2.toml", "--no-plots", *hot_spot(kind, faces // 10)]
    small = min(cost_of(arguments) for _ in range(given.rounds))
    print(f"\nA tenth of them take {small.seconds:.2f} s, so ten times cost {large.seconds / small.seconds:.1f} times.")


def quads():
    large_mesh("quads")


def triangles():
    large_mesh("triangles")


def table_of_loads(rows):
    x = 0.58 + 0.061 * (np.arange(rows) + 0.5) / rows
    columns = np.column_stack([x, 9e5 + 3e5 * np.cos(90 * x), 1e6 - 1e4 * x, 1.76 + 0.3 * np.sin(70 * x)])
    path = scratch / f"{rows}.csv"
    np.savetxt(path, columns, "%.12g", ",", header="x,heat_flux,pressure,mass_flux", comments="")
    return ["--loads", path, *settings("model.lateral_conduction=false")]


def commands():
    print_header(*AGAINST)
    for name, values in VARIANTS.items():
        compare(f"`run`, {name}", "run", "case-2.toml", *settings("sample.columns=60", *values))
    text = (given.checkout / EXAMPLES / "case-2.toml").read_text(encoding="utf-8")
    (scratch / "gas.toml").write_text("[hot_gas]" + text.partition("\n[hot_gas]")[2].partition("\n[")[0], "utf-8")
    compare("`run`, its uncooled gas", "run", scratch / "gas.toml")
    for name in ("starter", *GALLERY[2:]):
        compare(f"`run`, {name}", "run", f"{name}/case.toml")
    compare("`size`, case 2", "size", "case-2.toml", "--max-temperature", 800)
    compare("`sweep`, 10 flows", "sweep", "case-2.toml", *flows(10))
    compare("`wall`, 60 rows", "wall", "case-2.toml", *table_of_loads(60))
    rows = 10 * given.faces
    compare(f"`wall`, {rows:,} rows", "wall", "case-2.toml", *table_of_loads(rows), rounds=1)


def cpu_seconds(work, *arguments):
    start = process_time()
    work(*arguments)
    return process_time() - start


def neighbour():
    """Each cold solve has a pressure of its own, so that none can reuse the flow up to the sample."""
    case = load_case(given.checkout / EXAMPLES / "rocket-throat/case.toml")
    model = Model(case)
    states = {"first grids, as in a study": model({}).state, "finest grids": domains_of(run(case)).guess}
    values = {"coolant.mass_flow": 1.02 * case.coolant.mass_flow}
    turns = [
        [
            cpu_seconds(run, case.replace({"hot_gas.total_pressure": case.hot_gas.total_pressure + 1 + turn})),
            *(cpu_seconds(replace(model, start=state, edges=state.edges), values) for state in states.values()),
        ]
        for turn in range(given.rounds)
    ]
    cold, *costs = np.min(turns, axis=0)
    print_header("The throat with 2% more coolant", "CPU time, s", f'Over a cold "auto" solve of {cold:.2f} s')
    for name, cost in zip(states, costs, strict=True):
        print_row(f"on the {name}", f"{cost:.3f}", f"{cost / cold:.3f}")


@cache
def seconds_of(study, workers=1, ranks=1):
    """Of this release alone, on its own starter case."""
    case = ROOT / EXAMPLES / "starter/case.toml"
    cost_of(["run", case, "--no-plots"])
    arguments = [study, case, "--no-plots", "--workers", workers, *(flows(given.points) if study == "sweep" else ())]
    launcher = ("mpiexec", "-n", str(ranks)) if ranks > 1 else ()
    return cost_of(arguments, launcher=launcher, OMP_NUM_THREADS="1").seconds


def shared_among(kind):
    print_header("Study", "One core, s", f"Times as fast on two {kind}")
    for study, name in {"sweep": f"`sweep`, {given.points} flows", "uncertainty": "`uncertainty`"}.items():
        print_row(name, f"{seconds_of(study):.1f}", f"{seconds_of(study) / seconds_of(study, **{kind: 2}):.2f}")


def workers():
    shared_among("workers")


def ranks():
    shared_among("ranks")


def cold():
    """Of this release alone, on its own gallery, and with plots."""
    print_header("Example", "With empty caches, s", "Their CPU time, s", "Later, s")
    for name in given.examples:
        caches = dict.fromkeys(("XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), tempfile.mkdtemp(dir=scratch))
        first, later = (cost_of(["run", ROOT / EXAMPLES / name / "case.toml"], **caches) for _ in range(2))
        print_row(name, f"{first.seconds:.1f}", f"{first.cpu_seconds:.1f}", f"{later.seconds:.1f}")


PARTS = {
    part.__name__: part for part in (throat, size, pulse, quads, triangles, neighbour, workers, ranks, cold, commands)
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("checkout", type=lambda text: Path(text).resolve(), help="the folder of an earlier release")
parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
parser.add_argument("--rounds", type=int, default=3, help="of which the best counts")
parser.add_argument(
    "--faces", type=int, default=100_000, help="of the large meshes; the large table has ten times that"
)
parser.add_argument("--points", type=int, default=120, help="of the sweep that two cores share")
parser.add_argument("--examples", nargs="+", choices=GALLERY, default=GALLERY, help="that start with empty caches")
given = parser.parse_args()
if not (given.checkout / EXAMPLES).is_dir():
    parser.error(f"{given.checkout} is no checkout of transcool")
if unknown := [name for name in given.parts if name not in PARTS]:
    parser.error(f"{unknown[0]} is no part; choose from {', '.join(PARTS)}")

logging.disable(logging.WARNING)
with tempfile.TemporaryDirectory() as folder:
    scratch = Path(folder)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Both keep their bytecode, as an installed package does.
    os.environ.setdefault("PYTHONPYCACHEPREFIX", str(scratch / "bytecode"))
    for name in given.parts or PARTS:
        PARTS[name]()
