"""The time of coupled runs on the built-in gas: python benchmarks/hot_gas_speed.py [CHECKOUT_OF_1.0.0]

Each run has a pressure of its own, so that none can reuse the flow up to the sample. The runs take turns, so that a
busy machine slows all alike. Times are CPU times, and the least of several.
"""

import logging
import os
import subprocess
import sys
from pathlib import Path
from time import process_time

from measuring import print_header, print_row

import transcool
from transcool.case import example_case

ROUNDS = 7
EXAMPLES = Path(transcool.__file__).with_name("case") / "examples"
SERVER = """
import logging, sys, time, transcool
from transcool.case import example_case
logging.disable(logging.WARNING)
for number, _ in enumerate(sys.stdin):
    case = example_case(2).replace({"hot_gas.pressure": 1e6 + 1e-6 * number})
    start = time.process_time()
    transcool.run(case)
    print(time.process_time() - start, flush=True)
"""
AIR = {
    "coolant.gas_constant": 287.0,
    "coolant.specific_heat": 1004.5,
    "coolant.viscosity": 2.1e-5,
    "coolant.fluid": None,
}
HELIUM = AIR | {"coolant.gas_constant": 2077.0, "coolant.specific_heat": 5193.0}
PLENUM = {"coolant.distribution": "plenum", "coolant.supply_temperature": 300.0}


def cases():
    case = example_case(2)
    nose = transcool.load_case(EXAMPLES / "nose-tip" / "case.toml", {"sample.columns": 60})
    throat = transcool.load_case(EXAMPLES / "rocket-throat" / "case.toml", {"sample.columns": 60})
    in_air = dict.fromkeys(("hot_gas.fuel", "hot_gas.oxidizer", "hot_gas.mixture_ratio", "sample.roughness"))
    in_air |= {"hot_gas.total_temperature": 1800.0, "coolant.distribution": "uniform"}
    burning = {"coolant.fluid": "hydrogen", "coolant.mass_flow": 2e-4}
    reacting = {"hot_gas.chemistry": "equilibrium"}
    flat = {"model.curvature": False, "model.lateral_conduction": False}
    return {
        "case 2": case,
        "case 2, helium by constants": case.replace(HELIUM | {"coolant.mass_flow": 1.3e-3}),
        "case 2 on a plenum": case.replace(PLENUM),
        "case 2 on a plenum, helium by constants": case.replace(PLENUM | HELIUM | {"coolant.mass_flow": 1.3e-3}),
        "nose, air by constants, flat independent columns": nose.replace(AIR | flat | {"hot_gas.composition": None}),
        "throat, air by constants, flat independent columns": throat.replace(AIR | flat | in_air),
        "nose-tip example": nose,
        "the same in equilibrium": nose.replace(reacting),
        "nose-tip with hydrogen, frozen": nose.replace(burning),
        "the same, burning": nose.replace(burning | reacting),
        "rocket-throat example, frozen": throat.replace({"hot_gas.chemistry": "frozen"}),
        "rocket-throat example": throat,
    }


def timed(case, number):
    key = "pressure" if case.hot_gas.pressure else "total_pressure"
    case = case.replace({f"hot_gas.{key}": getattr(case.hot_gas, key) + 1e-6 * number})
    start = process_time()
    result = transcool.run(case)
    return process_time() - start, result


def against_release(checkout):
    sources = {"1.0.0": Path(checkout) / "solver", "today": Path(transcool.__file__).parents[1]}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    servers = {
        name: subprocess.Popen([sys.executable, "-c", SERVER], env=os.environ | {"PYTHONPATH": str(path)}, **pipes)
        for name, path in sources.items()
    }
    times = {name: [] for name in servers}
    for _ in range(3 * ROUNDS):
        for name, server in servers.items():
            print(file=server.stdin, flush=True)
            times[name].append(float(server.stdout.readline()))
    print_header("Case 2", "CPU time, s", "Times as fast as 1.0.0")
    for name, server in servers.items():
        server.communicate()
        print_row(name, f"{min(times[name]):.3f}", f"{min(times['1.0.0']) / min(times[name]):.2f}")


def gas_paths():
    runs = cases()
    best = {}
    for number in range(ROUNDS):
        for name, case in runs.items():
            outcome = timed(case, number)
            best[name] = min(best.get(name, outcome), outcome, key=lambda timing: timing[0])
    print_header("Run on 60 columns", "CPU time, s", "Over case 2", "The gas's share", "Gas solves to 0.01 K")
    for name, (seconds, result) in best.items():
        share = result.summary["timings"]["hot_gas"] / result.summary["timings"]["total"]
        solves = next(step.iteration for step in result.history if step.residual <= 0.01)
        print_row(name, f"{seconds:.3f}", f"{seconds / best['case 2'][0]:.1f}", f"{share:.0%}", solves)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    if len(sys.argv) > 1:
        against_release(sys.argv[1])
    gas_paths()
