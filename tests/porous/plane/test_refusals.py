"""Each refusal names its place, and its remedy works."""

import re

import numpy as np
import pytest

from porous.plane.walls import RESERVOIR, SEPARATE, SUPPLY, case_2, peaked, plane_wall, uniform
from transcool.errors import SolutionError
from transcool.interface import Loads


def figure_in_refusal(wall, loads, pattern):
    with pytest.raises(SolutionError, match=pattern) as refusal:
        wall.solve(loads)
    return float(re.search(pattern, str(refusal.value))[1])


def test_a_reservoir_below_the_gas():
    wall, loads = plane_wall(case_2(RESERVOIR), 3), Loads(np.array([1e6, 1.3e6, 1.26e6]), np.zeros(3))
    assert figure_in_refusal(wall, loads, r"Hot gas would flow .* at column 1: .* there, (\S+) Pa") == 1.3e6


def test_hot_gas_that_passes_through_the_wall():
    loads, pattern = peaked(pressure_drop=2e4), r"Hot gas would flow .* at column 0, .* about (\S+) times the flow"
    factor = figure_in_refusal(plane_wall(case_2({"coolant.mass_flow": 5e-5})), loads, pattern)
    assert plane_wall(case_2({"coolant.mass_flow": 5e-5 * 1.1 * factor})).solve(loads).mass_flux.min() > 0


def test_a_load_without_a_steady_solution():
    def wall(pressure):
        return plane_wall(case_2(SUPPLY | {"coolant.reservoir_pressure": pressure}), 4)

    needed = figure_in_refusal(wall(1.05e6), peaked(4), r"No steady solution .* at column 0: .* (\S+) Pa for the peak")
    assert wall(needed).solve(peaked(4)).reservoir_pressure == pytest.approx(needed)


def test_choking():
    wall, pattern = plane_wall(case_2(), 1), r"chokes .* at column 0: .* above (\S+) Pa"
    needed = figure_in_refusal(wall, uniform(1, pressure=4e3), pattern)
    assert needed == pytest.approx(6.557e-3 / 0.061**2 * np.sqrt(287 * 583.493) / 0.111, rel=1e-5)
    assert wall.solve(uniform(1, pressure=1.001 * needed)).reservoir_pressure > needed


def test_a_temperature_below_zero():
    wall, loads = plane_wall(case_2(), 4), peaked(4)
    factor = figure_in_refusal(wall, Loads(loads.pressure, -2 * loads.heat_flux), r"0 K at column 0, .* than (\S+)$")
    assert wall.solve(Loads(loads.pressure, -2 * 0.95 * factor * loads.heat_flux)).solid_temperature.min() > 0


@pytest.mark.parametrize(("values", "inflow"), [({}, [0.0, 0.0]), (SEPARATE, [0.0, 1.0])])
def test_an_insulated_column_that_no_coolant_reaches(values, inflow):
    with pytest.raises(SolutionError, match="at column 0: the back face is insulated"):
        plane_wall(case_2(SUPPLY | values), 2, np.array(inflow)).solve(uniform(2))
