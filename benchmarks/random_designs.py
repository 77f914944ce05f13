"""How random walls on a plenum end. usage: random_designs.py designs|engines [COUNT]

`random_designs.py transients [SEED ...]` sets engines and noses against their long transients.
"""

import logging
import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from transcool import InputError, SolutionError, run
from varied_walls import after_a_long_transient, random_design, random_engine_or_nose

QUICK_TRANSIENTS = (0, 1, 3, 5, 7, 9, 11, 13, 15, 17, 18, 19, 21, 23, 24, 33, 39, 45, 63, 69)
"""Seeds that have a steady state, and whose transients take minutes at most."""


def endings(case_of, number):
    found = Counter()
    costs = []
    for seed in range(number):
        start = time.process_time()
        try:
            summary = run(case_of(seed)).summary
            ending = summary["failure"] or "converged"
            if (summary.get("peak_error") or 0) > 1:
                ending = f"a peak_error of {summary['peak_error']:.2g} K"
        except (InputError, SolutionError) as error:
            ending = str(error)
        costs.append(time.process_time() - start)
        found["numerics" if "numerics" in ending else " ".join(ending.split(" at ")[0].split()[:6])] += 1
        if ending != "converged" or costs[-1] > 10:
            print(f"{seed}: {costs[-1]:.1f} s, {ending}", flush=True)
    print(dict(found), f"CPU seconds: median {np.median(costs):.1f}, most {max(costs):.1f}")


def against_transients(seeds):
    """For each case that has a steady state, the largest difference over its hot face."""
    for seed in seeds:
        case = random_engine_or_nose(seed)
        try:
            steady = run(case)
        except (InputError, SolutionError):
            continue
        marched = after_a_long_transient(case, 500.0)
        faces = np.interp(steady.x, marched.x, marched.columns.solid_temperature)
        miss = np.abs(faces - steady.columns.solid_temperature).max()
        failure = marched.summary["failure"] or ""
        yield f"{seed}: a peak of {steady.peak_temperature:.1f} K, within {miss:.2f} K. {failure}"


logging.disable(logging.WARNING)
kind, *number = sys.argv[1:]
if kind == "transients":
    for line in against_transients(map(int, number or QUICK_TRANSIENTS)):
        print(line, flush=True)
else:
    endings({"designs": random_design, "engines": random_engine_or_nose}[kind], int(*number or [200]))
