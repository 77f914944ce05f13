"""The pressure on noses, and where their model ends."""

import numpy as np
import pytest

from hotgas.experiments import cleary, mickley
from hotgas.flows import changed
from hotgas.shapes import CONE, SPHERE, blown
from transcool.hotgas import BuiltinGas, path_of

PLACES = np.array([0.5, 1, 1.5, 2, 3, 5])
"""In nose radii."""


def pressures(gas, axisymmetric, places):
    outer = path_of(gas, axisymmetric).outer
    return outer.stream(gas.nose_radius * np.r_[0, places]).pressure


def cautions(gas, axisymmetric=True):
    return " ".join(BuiltinGas(gas, axisymmetric=axisymmetric).flow().cautions)


@pytest.mark.parametrize(
    ("axisymmetric", "angle", "mach", "su2", "gradient"),
    [
        (True, 5.0, 15.0, [0.73, 0.271, 0.0524, 0.0453, 0.0352, 0.0239], 1.104),
        (True, 45.0, 3.3, [0.757, 0.603, 0.639, 0.654, 0.66, 0.661], 1.082),
        (False, 0.0, 6.47, [0.774, 0.357, 0.0949, 0.0747, 0.0727, 0.0636], 0.994),
        (False, 30.0, 3.5, [0.787, 0.388, 0.451, 0.478, 0.473, 0.473], 0.997),
    ],
)
def test_the_pressure_is_that_of_su2(axisymmetric, angle, mach, su2, gradient):
    """From benchmarks/hot_gas_noses.py: p over the pitot pressure, and du/ds at the tip over the Newtonian one."""
    gas = changed(SPHERE, mach=mach, half_angle_degrees=angle)
    pitot = 2500 * (1.2 * mach**2) ** 3.5 * (2.4 / (2.8 * mach**2 - 0.4)) ** 2.5
    tip, *found = pressures(gas, axisymmetric, PLACES)
    assert tip == pytest.approx(pitot, rel=1e-5)
    assert np.array(found) / pitot == pytest.approx(su2, rel=0.05)
    stream = path_of(gas, axisymmetric).outer.stream(np.array(1e-6))
    newtonian = np.sqrt(2 * (pitot - 2500) / stream.density) / gas.nose_radius
    assert stream.velocity / 1e-6 / newtonian == pytest.approx(gradient, rel=0.05)


def test_far_behind_its_nose_a_wedge_has_the_pressure_of_an_oblique_shock():
    shock = np.radians(35)
    normal = (5 * np.sin(shock)) ** 2
    angle = np.degrees(np.arctan(2 * (normal - 1) / np.tan(shock) / (25 * (1.4 + np.cos(2 * shock)) + 2)))
    far = pressures(changed(SPHERE, half_angle_degrees=float(angle)), False, [90])[-1]
    assert far == pytest.approx(2500 * (2.8 * normal - 0.4) / 2.4, rel=0.01)


def test_air_in_equilibrium_counts_as_the_perfect_gas_with_its_density_ratio():
    air = {"composition": "air", "gas_constant": None, "specific_heat_ratio": None, "prandtl": None}
    gas = changed(CONE, mach=15.0, pressure=100.0, chemistry="equilibrium", **air)
    nose = path_of(gas, True).outer
    perfect = changed(CONE, mach=15.0 * (1.4 / nose.gamma) ** 0.5, pressure=100.0, specific_heat_ratio=nose.gamma)
    assert 1.15 < nose.gamma < 1.25
    assert pressures(gas, True, PLACES) == pytest.approx(pressures(perfect, True, PLACES), rel=0.01)


@pytest.mark.parametrize("seed", range(20))
def test_any_nose_has_a_sound_pressure_and_an_attached_layer(seed):
    random = np.random.default_rng(seed)
    gas = changed(
        SPHERE,
        mach=float(25 * random.random() ** 2),
        half_angle_degrees=float(80 * random.random() ** 2),
        specific_heat_ratio=float(random.uniform(1.05, 1.67)),
        length=5.0,
        wall_temperature=None,
        refinement=0.5,
    )
    wall = BuiltinGas(gas, axisymmetric=bool(seed % 2)).flow().wall
    assert np.all((wall.pressure > 0.7 * 2500) & (wall.pressure <= wall.pressure[0]) & (wall.skin_friction > 0))


def test_the_heat_flux_is_continuous_through_mach_1():
    below, above = (BuiltinGas(changed(CONE, mach=mach)).flow().wall for mach in (0.9999, 1.0001))
    assert np.interp(below.s, above.s, above.heat_flux) == pytest.approx(below.heat_flux, rel=2e-3)


def test_the_flank_of_clearys_cone():
    """NASA TN D-5450, at 1.2e6 per foot and a radius of 1.1 in, as shares of 19 Btu/(ft² s)."""
    found = cleary(1.1, 1.2e6, np.array([1.939, 3.751, 9.207, 16.48]))
    assert found / (19 * 11_356.5) == pytest.approx([0.122, 0.0775, 0.0664, 0.0554], rel=0.15)


def test_blowing_blocks_more_heat_than_mickley_measured_and_less_than_film_theory():
    """Run H-8 of NACA TN 3208."""
    assert 1.22 / np.expm1(1.22) < mickley(104_000, 1.22) < 2.84 / 4.46


@pytest.mark.parametrize(
    ("values", "axisymmetric", "words"),
    [
        ({"mach": 2.0}, True, "Mach number from 3 to 15, and this one is 2"),
        ({"mach": 16.0}, True, "Mach number from 3 to 15"),
        ({"half_angle_degrees": 2.0}, True, "cone's half angle"),
        ({"half_angle_degrees": 50.0}, True, "cone's half angle"),
        ({"half_angle_degrees": 35.0}, False, "wedge's half angle"),
        ({"specific_heat_ratio": 1.67}, True, "ratio of specific heats"),
        ({"length": 3.0}, True, "swallowed"),
    ],
)
def test_beyond_its_range_a_nose_warns(values, axisymmetric, words):
    assert not cautions(CONE, axisymmetric)
    assert words in cautions(changed(CONE, **values), axisymmetric)


@pytest.mark.parametrize("pressure", [1e-3, 1.24])
def test_a_thin_gas_gets_a_warning_and_brings_no_more_heat_than_it_has(pressure):
    gas = changed(CONE, mach=15.0, temperature=201.0, pressure=pressure, nose_radius=1e-3, length=3e-3)
    loads, flow = blown(gas, [0, 5e-4, 1e-3], 1000, 0, axisymmetric=True)
    most = gas.mass_flux * gas.velocity**2 / 2
    assert [loads.heat_flux.max(), flow.wall.heat_flux.max()] == pytest.approx([most, most])
    assert any("Knudsen number" in caution and "Reynolds number" in caution for caution in flow.cautions)
