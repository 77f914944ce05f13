"""The paper's propositions, and conservation, over the whole range of walls."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_column import random_wall
from transcool import solve_columns
from transcool.case import wall_of
from transcool.porous import interior_of
from transcool.porous.closed_form.kernels.exponential import decayed

decayed_from_python = numba.njit(lambda z: decayed(z))
walls = st.integers(0, 2**32).map(lambda seed: random_wall(np.random.default_rng(seed)))


def heated(case, mass_flux, rise, density_margin=10):
    """A column that meets the paper's two conditions: q > 0, and ρ(L) above G / (φ √(R Tb))."""
    unit = solve_columns(case, 1.0, 1e11, mass_flux)
    heat_flux = rise / (max(*unit.solid_temperature, *unit.fluid_temperature) - 300)
    density = density_margin * mass_flux / (case.material.porosity * np.sqrt(287 * 300))
    return solve_columns(case, heat_flux, density * 287 * (300 + rise), mass_flux)


def rises(values):
    return np.all(np.diff(values) >= -1e-9 * np.abs(values).max())


@given(walls, st.floats(1, 3000), st.floats(1.01, 1000))
def test_profiles_are_monotone_under_the_papers_conditions(wall, rise, density_margin):
    case, mass_flux = wall
    inside = heated(case, mass_flux, rise, density_margin).profiles(np.linspace(0, case.sample.thickness, 21))
    assert all(map(rises, (inside.fluid_temperature, inside.solid_temperature, inside.velocity)))
    assert all(map(rises, (-inside.density, -inside.pressure)))
    assert np.all(inside.solid_temperature >= inside.fluid_temperature * (1 - 1e-12))
    assert inside.density * inside.velocity == pytest.approx(mass_flux, rel=1e-12)


@given(walls, st.floats(1, 3000))
def test_the_heat_balance_closes(wall, rise):
    case, mass_flux = wall
    columns = heated(case, mass_flux, rise)
    flows = interior_of(columns).heat_flows()
    assert columns.heat_flux + flows.fluid_conduction == pytest.approx(flows.coolant + flows.backside, rel=1e-11)
    assert flows.coolant == pytest.approx(1004.5 * mass_flux * (columns.solid_temperature - 300), rel=1e-9)
    assert (flows.backside[0] == 0) or not wall_of(case).insulated


@given(st.floats(-299, 0))
def test_the_vectorised_exponential_is_exact_to_round_off(z):
    assert decayed_from_python(z) == pytest.approx(np.exp(z), rel=2e-15, abs=0)
