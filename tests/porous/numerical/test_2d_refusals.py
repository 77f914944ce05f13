"""Each refusal of the 2D model names its place, and its remedy works."""

import re

import numpy as np
import pytest

from porous.numerical.walls_2d import RESERVOIR, SEPARATE, SUPPLY, case_2, peaked, uniform, wall_2d
from transcool.errors import SolutionError
from transcool.interface import Loads


def test_a_reservoir_below_the_gas():
    wall, loads = wall_2d(case_2(RESERVOIR), 3), Loads(np.array([1e6, 1.3e6, 1.26e6]), np.zeros(3))
    with pytest.raises(SolutionError, match=r"Hot gas would flow .* x = 0.6105 m.* 1300000 Pa.*reservoir_pressure"):
        wall.solve(loads)
    assert wall_2d(case_2({"coolant.reservoir_pressure": 1.5e6}), 3).solve(loads).mass_flux.min() > 0


def test_hot_gas_that_passes_through_the_wall():
    loads = peaked(pressure_drop=2e4)
    with pytest.raises(SolutionError, match=r"Hot gas would flow .* x = 0.58254.*Raise coolant.mass_flow"):
        wall_2d(case_2({"coolant.mass_flow": 5e-5})).solve(loads)
    assert wall_2d(case_2({"coolant.mass_flow": 5e-4})).solve(loads).mass_flux.min() > 0


def test_a_load_without_a_steady_solution():
    def wall(pressure):
        return wall_2d(case_2(SUPPLY | {"coolant.reservoir_pressure": pressure}), 4)

    with pytest.raises(SolutionError, match=r"no steady solution at x = 0.5876.*Raise coolant.reservoir_pressure"):
        wall(1.05e6).solve(peaked(4))
    assert wall(1.3e6).solve(peaked(4)).reservoir_pressure == pytest.approx(1.3e6)


def test_choking():
    wall, pattern = wall_2d(case_2(), 1), r"chokes at x = 0.6105 m: .* above (\S+) Pa"
    with pytest.raises(SolutionError, match=pattern) as refusal:
        wall.solve(uniform(1, pressure=4e3))
    needed = float(re.search(pattern, str(refusal.value))[1])
    assert 0.999 * needed == pytest.approx(6.557e-3 / 0.061**2 * np.sqrt(287 * 583.493) / 0.111, rel=1e-5)
    assert wall.solve(uniform(1, pressure=1.001 * needed)).reservoir_pressure > needed


def test_a_temperature_below_zero():
    loads = peaked(4)
    with pytest.raises(SolutionError, match=r"below 0 K at x = 0.5876"):
        wall_2d(case_2(), 4).solve(Loads(loads.pressure, -2 * loads.heat_flux))
    assert wall_2d(case_2(), 4).solve(Loads(loads.pressure, -0.4 * loads.heat_flux)).solid_temperature.min() > 0


@pytest.mark.parametrize(("values", "inflow"), [({}, [0.0, 0.0]), (SEPARATE, [0.0, 1.0])])
def test_an_insulated_column_that_no_coolant_reaches(values, inflow):
    with pytest.raises(SolutionError, match=r"at x = 0\.59525 m: too little coolant flows"):
        wall_2d(case_2(SUPPLY | values), 2, np.array(inflow)).solve(uniform(2))
