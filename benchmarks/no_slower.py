"""Work that an earlier release does too, timed in both: python benchmarks/no_slower.py CHECKOUT"""

import itertools
import json
import logging
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from measuring import print_header, print_row

PLENUM = {"coolant.distribution": "plenum", "coolant.supply_temperature": 300}
CASES = {
    "case 2": {},
    "independent columns": {"model.lateral_conduction": False},
    "1,000 columns": {"sample.columns": 1000},
    "a plenum": PLENUM,
    '"auto" on a plenum': {"sample.columns": "auto", **PLENUM},
    "nitrogen on a plenum": {"coolant.fluid": "nitrogen", "model.lateral_conduction": True, **PLENUM},
    "a reservoir's pressure": {"coolant.reservoir_pressure": 1.2e6},
    "the 2D model": {"model.porous": "2d"},
    "the 2D model on a plenum": {"model.porous": "2d", **PLENUM},
    "the 2D model with nitrogen": {"model.porous": "2d", "coolant.fluid": "nitrogen"},
    "a laminar plate": {"hot_gas.height": None, "hot_gas.turbulence": "laminar", "coolant.mass_flow": 3e-4},
    "the uncooled flow": {"material": None, "sample": None, "coolant": None},
}


WORKS = {name: ("run", values) for name, values in CASES.items()} | {
    "sizing case 2": ("size", {}),
    "`solve_columns` on 1,000": ("solve_columns", {}),
    "the same on a plenum": ("solve_columns", PLENUM),
}
ARGUMENTS = {"run": (), "size": (800,), "solve_columns": (np.linspace(4e5, 1e6, 1000), 1e6)}
ROUNDS = 3


def serve():
    """For each name that it reads, the least CPU time of that work and its peak."""
    import transcool
    from transcool.case import example_case

    logging.disable(logging.WARNING)
    pressures = (1e6 + step / 1000 for step in itertools.count())  # Each run has a new gas, so that no cache helps.
    for name in sys.stdin:
        function, values = WORKS[name.strip()]
        costs = []
        while sum(costs) < 0.1:
            case = example_case(2).replace({**values, "hot_gas.pressure": next(pressures)})
            start = time.process_time()
            result = getattr(transcool, function)(case, *ARGUMENTS[function])
            costs.append(time.process_time() - start)
        peak = result.solid_temperature.max() if function == "solve_columns" else result.peak_temperature
        print(json.dumps([min(costs), peak]), flush=True)


def server(**variables):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, __file__], env=os.environ | variables, **pipes)


def ask(process, name):
    print(name, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def compare(checkout):
    """The releases take turns, since a machine's speed drifts."""
    print_header("Work", "CPU time, ms", "Times as fast", "Peak less the earlier one, K")
    with server(PYTHONPATH=str(Path(checkout, "solver").resolve())) as earlier, server() as present:
        for name in WORKS:
            rounds = [(ask(earlier, name), ask(present, name)) for _ in range(ROUNDS)]
            (old_cost, old_peak), (cost, peak) = map(min, zip(*rounds, strict=True))
            print_row(name, f"{1e3 * cost:.4g}", f"{old_cost / cost:.2f}", f"{peak - old_peak:+.3f}")


if len(sys.argv) == 1:
    serve()
else:
    compare(sys.argv[1])
