"""`uncertainty` against plain runs, and its speed: python benchmarks/uncertainty.py {WALL ... | speed}

The plain runs are fresh calls of `transcool.run`, at a Latin hypercube that shares no code with the study.
"""

import logging
import sys
import tempfile
from time import process_time

import numpy as np
from measuring import command_cost, print_header, print_row
from scipy.stats import norm, qmc

import transcool
from transcool.case import example_case, wall_of
from transcool.studies.model import value_of

RUNS = 2000
NOSE = transcool.Case(
    material={
        "porosity": 0.2,
        "permeability": 1e-13,
        "forchheimer": 2e-8,
        "solid_conductivity": 20.0,
        "volumetric_heat_transfer": 1e7,
    },
    sample={"thickness": 0.005, "start": 0.0, "length": 0.03, "columns": 4},
    coolant={"fluid": "nitrogen", "mass_flow": 8e-4, "supply_temperature": 300.0},
    hot_gas={
        "composition": "air",
        "mach": 6.0,
        "temperature": 223.0,
        "pressure": 1900.0,
        "nose_radius": 0.025,
        "half_angle_degrees": 15.0,
        "length": 0.032,
        "turbulence": "laminar",
        "refinement": 0.5,
    },
    model={"axisymmetric": True},
    coupling={"min_iterations": 1, "tolerance": 0.1},
)
CHANNEL = example_case(2).replace(
    {"sample.columns": 6, "hot_gas.length": 0.66, "hot_gas.refinement": 0.5, "coupling.min_iterations": 1}
)
FACTOR = "model.heat_flux_factor"
WALLS = {
    "channel": (
        CHANNEL,
        {
            FACTOR: 0.2,
            "material.volumetric_heat_transfer": 0.5,
            "material.solid_conductivity": 0.2,
            "coolant.mass_flow": 0.05,
        },
    ),
    "nose": (NOSE, {FACTOR: 0.2, "coolant.mass_flow": 0.1, "hot_gas.pressure": 0.1}),
    "two-states": (
        NOSE.replace({"coolant.reservoir_pressure": 7.2e5, "sample.columns": 2}),
        {FACTOR: 0.1, "material.permeability": 0.05},
    ),
}
"""Each with the relative deviations of its keys. Their grids are coarse, so that the plain runs take minutes."""


def plain_peaks(case, deviations):
    """The peak of each run, which is infinite without a solution, and the number that have a hotter state."""
    factors = np.exp(norm.ppf(qmc.LatinHypercube(len(deviations), seed=1).random(RUNS)) * list(deviations.values()))
    peaks = []
    hotter = 0
    for row in factors * [value_of(case, key) for key in deviations]:
        try:
            summary = transcool.run(case.replace(dict(zip(deviations, row, strict=True)))).summary
        except transcool.SolutionError:
            summary = {"converged": False}
        peaks.append(summary.get("hotter_state_peak", summary["peak_temperature"]) if summary["converged"] else np.inf)
        hotter += "hotter_state_peak" in summary
    return peaks, hotter


def against_plain_runs(names):
    logging.disable(logging.WARNING)
    print_header("wall", "runs", "surrogate", "p95", "plain p95", "off, of the rise", "hotter", "failed", "CPU s")
    for name in names:
        case, deviations = WALLS[name]
        table = {key: {"relative": deviation} for key, deviation in deviations.items()}
        start = process_time()
        found = transcool.uncertainty(case.replace({"uncertainty": table}), workers=1).summary["uncertainty"]
        middle = process_time()
        peaks, hotter = plain_peaks(case, deviations)
        plain = np.quantile(peaks, 0.95, method="inverted_cdf")
        peak = found["peak_temperature"]
        print_row(
            name,
            found["runs"],
            found["surrogate"],
            f"{peak['p95']:.1f} ± {peak['error']:.1f}",
            f"{plain:.1f}",
            f"{(peak['p95'] - plain) / (plain - wall_of(case).coolant_temperature):+.2%}",
            f"{hotter / RUNS:.1%}",
            f"{np.isinf(peaks).mean():.1%}",
            f"{middle - start:.0f} against {process_time() - middle:.0f}",
        )


def speed():
    print_header("the throat example", "s")
    with tempfile.TemporaryDirectory() as folder:
        command_cost(["init", "--example", "rocket-throat"], folder)
        for words in ("uncertainty case.toml", "size case.toml --max-temperature 900 --confidence 0.95 --out sized"):
            print_row(words, f"{command_cost(words.split(), folder).seconds:.0f}")


if __name__ == "__main__":
    speed() if sys.argv[1:] == ["speed"] else against_plain_runs(sys.argv[1:] or WALLS)
