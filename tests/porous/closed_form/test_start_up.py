"""What a short run must not wait for."""

import sys

from support import execute

PROGRAM = """
import sys, numpy as np
from transcool.case import example_case, wall_of
from transcool.geometry import sample_surface
from transcool.interface import Loads
from transcool.porous import Robin, build_wall

case = example_case(2)
ones = np.ones(60)
wall = build_wall(wall_of(case), sample_surface(case.sample))
print(wall.solve(Loads(1e6 * ones, 9e5 * ones), Robin(500 * ones, 500 * ones)).reservoir_pressure[0])
print(*{"numba.np.linalg", "scipy.fft", "scipy.linalg", "scipy.sparse", "CoolProp"} & sys.modules.keys())
"""


def test_cached_kernels_load_without_the_compiler_or_scipy():
    perhaps_compiling = execute(sys.executable, "-c", PROGRAM).stdout.split()
    assert execute(sys.executable, "-c", PROGRAM).stdout.split() == perhaps_compiling[:1]
