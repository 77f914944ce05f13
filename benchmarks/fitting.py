"""How well and how fast `fit` works: python benchmarks/fitting.py {synthetic | speed | measured FOLDER}

FOLDER holds gkn_sika_grades.csv and gkn_sika_r_air_curves.csv (GKN's catalogue), loimer_nitrogen_flow.csv (Loimer's
discs) and nist_kaowool_50kW.csv (Leventon and De Lannoye's board). docs/fitting.md names the sources.
"""

import csv
import sys
import tempfile
from pathlib import Path
from time import process_time

import numpy as np

import transcool
from transcool.case import example_case
from transcool.studies.fitting import fit_quietly

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import write_table
from synthetic_tests import HV, KS, SAMPLE, F, K, cold_flow, heated

CASE = transcool.Case(**SAMPLE)


def fitted(case, columns, keys, errors=None):
    """The fit's summary and findings, and its seconds of CPU time."""
    with tempfile.TemporaryDirectory() as folder:
        write_table(Path(folder, "data.csv"), **columns)
        start = process_time()
        result = fit_quietly(case, Path(folder, "data.csv"), keys, errors or {}, None, workers=1)
    return result.summary["fit"], result._comparison.findings, process_time() - start


def show(name, fit, findings, seconds, truth):
    ratios = [
        f"{fit['values'][key] / value:.3g} ± {fit['errors'][key] / value:.2g}"
        if fit["errors"][key]
        else f"({fit['values'][key] / value:.3g})"
        for key, value in truth.items()
    ]
    rms = ", ".join(f"{value:.3g}" for value in fit["rms"].values())
    print(f"{name}: {', '.join(ratios)} of the reference; RMS {rms}; {fit['runs']} runs in {seconds:.1f} s")
    print(*(f"    {finding}\n" for finding in findings), sep="", end="", flush=True)


def synthetic():
    """Each starts up to a hundred times off."""
    rng = np.random.default_rng(0)
    for make in (cold_flow, heated):
        held = []
        for _ in range(100):
            truth, columns, errors = make(rng)
            start = CASE.replace({key: value * 10 ** rng.uniform(-2, 2) for key, value in truth.items()})
            fit, findings, _ = fitted(start, columns, truth.keys(), errors)
            held += [abs(fit["values"][key] - truth[key]) <= 2 * (fit["errors"][key] or np.nan) for key in truth]
            if None in fit["errors"].values():
                print("Counted as a miss:", *findings)
        print(f"{make.__name__}: {sum(held)} of {len(held)} true values lie within two errors")


def speed():
    rng = np.random.default_rng(0)
    truth, columns, _ = cold_flow(rng)
    for _ in range(2):  # The first loads the kernels.
        found = fitted(CASE.replace({key: 100 * value for key, value in truth.items()}), columns, truth.keys())
    show("Cold flow", *found, truth)
    probes = [{"name": f"T{n}", "x": 0.61, "depth": depth} for n, depth in enumerate([0.001, 0.004, 0.007])]
    truth = {K: 3.57e-13, KS: 12.5, HV: 1e6}
    flows = np.linspace(0.003, 0.01, 6)
    for count in (60, "auto"):
        case = example_case(2).replace({"probe": probes, "sample.columns": count})
        runs = [transcool.run(case.replace({"coolant.mass_flow": flow})) for flow in flows]
        columns = {"mass_flow": flows, "reservoir_pressure": rng.normal([run.reservoir_pressure for run in runs], 500)}
        columns |= {name: rng.normal([run.summary["probes"][name] for run in runs], 1) for name in ("T0", "T1", "T2")}
        start = case.replace({key: 3 * value for key, value in truth.items()})
        show(f"Six coupled tests, {count} columns", *fitted(start, columns, truth.keys()), truth)


def measured(folder):
    def rows(name, **chosen):
        with Path(folder, f"{name}.csv").open() as file:
            return [row for row in csv.DictReader(file) if chosen.items() <= row.items()]

    def numbers(table, name):
        return np.array([float(row[name]) for row in table])

    disc = CASE.replace(
        {"probe": None, "sample.thickness": 0.003, "coolant.supply_temperature": 273.15, "coolant.viscosity": 1.72e-5}
    )
    for grade in rows("gkn_sika_grades"):
        if curve := rows("gkn_sika_r_air_curves", grade=grade["grade"]):
            flows = numbers(curve, "air_flow_m3_per_h_m2") * 0.0025 / 3600 * 1.2925
            columns = {"pressure": 101300, "mass_flow": flows, "pressure_drop": numbers(curve, "pressure_drop_Pa")}
            truth = {K: float(grade["permeability_m2"]), F: float(grade["forchheimer_m"])}
            show(grade["grade"], *fitted(disc, columns, truth.keys()), truth)

    points = rows("loimer_nitrogen_flow", sample="DTN05K15")
    side = 0.01995 * np.sqrt(np.pi) / 2
    nitrogen = {"coolant.gas_constant": 296.8, "coolant.viscosity": 1.78e-5, "coolant.supply_temperature": 298.85}
    disc = disc.replace({**nitrogen, "sample.thickness": 0.00069, "sample.length": side, "sample.width": side})
    columns = {
        "pressure": numbers(points, "outlet_pressure_Pa"),
        "mass_flow": numbers(points, "flow_ml_per_min") / 6e7 * 101300 / (296.8 * 298.85),
        "pressure_drop": numbers(points, "inlet_pressure_Pa") - numbers(points, "outlet_pressure_Pa"),
    }
    show("DTN05K15", *fitted(disc, columns, [K, F]), {K: 1e-15, F: 1e-7})

    record = rows("nist_kaowool_50kW")
    time = numbers(record, "time_s")
    depths = ("5.72", "11.44", "17.16")
    board = {
        "material.porosity": 1e-4,
        KS: {"temperature": [533, 811, 1089, 1366], "value": [0.0576, 0.085, 0.125, 0.183]},
        "material.density": 256,
        "material.specific_heat": 1070,
        "sample.thickness": 0.0286,
        "sample.initial_temperature": 290.3,
        "coolant.mass_flow": 0,
        "radiation": {"emissivity": 0.95, "surroundings_temperature": 289},
        "probe": [{"name": f"T{depth}", "x": 0.025, "depth": float(depth) / 1e3} for depth in depths],
    }
    share = np.array([0.9401, 0.9598, 0.9831, 0.9946, 0.9987, 1])[np.searchsorted([10, 60, 120, 180, 240], time)]
    # What it absorbs of the heater's 50 kW/m², and a convection of 10 W/(m² K), as one coefficient.
    columns = {"time": time, "pressure": 101325, "heat_transfer_coefficient": 10}
    columns["recovery_temperature"] = 289 + 0.95 * 5e4 * share / 10
    columns |= {f"T{depth}": numbers(record, f"T_{depth}mm_K") for depth in depths}
    truth = {KS: 1, "material.specific_heat": 1070}
    show("Kaowool", *fitted(CASE.replace(board), columns, truth.keys()), truth)


if __name__ == "__main__":
    {"synthetic": synthetic, "speed": speed, "measured": measured}[sys.argv[1]](*sys.argv[2:])
