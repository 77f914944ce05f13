"""`solve_columns` against the 80-digit solution of the tests: python benchmarks/column_accuracy.py [COUNT]"""

import sys
from pathlib import Path

import numpy as np

import transcool

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from exact_column import random_column

count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
errors, choked, disagreements = [], 0, 0
for seed in range(count):
    case, loads, exact = random_column(np.random.default_rng(seed))
    expected = np.array([*exact.temperatures(case.sample.thickness), exact.pressure(loads["pressure"])])
    try:
        columns = transcool.solve_columns(case, **loads)
        found = np.concatenate([columns.fluid_temperature, columns.solid_temperature, columns.reservoir_pressure])
    except transcool.SolutionError:
        found = np.full(3, np.nan)
    if np.isnan(expected[2]) != np.isnan(found[2]):
        disagreements += 1
        print(f"seed {seed}: expected {expected}, found {found}")
    elif np.isnan(found[2]):
        choked += 1
    else:
        errors.append(np.abs(found / expected - 1))

print(f"{count} random columns: {choked} choke inside in both solutions, {disagreements} in only one")
for name, error in zip(("Tf(L)", "Ts(L)", "reservoir pressure"), np.max(errors, axis=0), strict=True):
    print(f"largest relative error in {name}: {error:.1e}")
