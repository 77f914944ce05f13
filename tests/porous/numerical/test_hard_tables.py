"""Tables with spikes and steps, and columns that nothing cools."""

import numpy as np
import pytest

from porous.numerical.numerical_walls import CASE_2, LENGTH
from transcool import SolutionError, solve_columns
from transcool.coupling import FaceLoads, GivenLoads, domains_of, solve_wall
from transcool.geometry import sample_surface
from transcool.parallel import ALONE

WALL = CASE_2.replace({"coolant.supply_temperature": 300, "sample.columns": 2, "model.lateral_conduction": False})


def heated(case):
    loads = FaceLoads(np.full(2, 1e6), np.full(2, 9e5))
    return solve_wall(case, GivenLoads(sample_surface(case.sample), (loads,)), ALONE)


def test_finer_elements_keep_a_latent_heat():
    latent = {"temperature": [499, 500, 501], "value": [1000, 1e5, 1000]}
    transient = {"material.density": 1570, "material.specific_heat": latent, "sample.initial_temperature": 300}
    record = domains_of(heated(WALL.replace(transient | {"transient.duration": 5.0}))).record
    assert record.rows[-1].peak_temperature > 520
    assert record.heat - record.initial_heat + record.totals.coolant == pytest.approx(record.totals.hot_gas, rel=1e-3)


def test_a_solid_column_is_not_told_to_take_more_coolant():
    half_solid = {"x": [CASE_2.sample.start + LENGTH / 2] * 2, "value": [3e-13, 0]}
    with pytest.raises(SolutionError, match="it is solid"):
        heated(WALL.replace({"material.permeability": half_solid}))


def test_a_step_that_defeats_the_solver_is_named():
    case = WALL.replace({"material.solid_conductivity": {"temperature": [500, 500], "value": [100, 1]}})
    with pytest.raises(SolutionError, match=r"spread the step in material\.solid_conductivity"):
        solve_columns(case, 9e5, 1e6, 1.76216)


def test_a_table_against_the_mass_flux_that_is_left_gets_a_warning(caplog):
    case = WALL.replace({"material.volumetric_heat_transfer": {"mass_flux": [0.5, 1.5], "value": [1e6, 3e6]}})
    solve_columns(case, 9e5, 1e6, 1.2)
    assert not caplog.text
    heated(case)
    assert "tabulated from 0.5 to 1.5 kg/(m² s), and was needed from 1.762 to 1.762 kg/(m² s)" in caplog.text
