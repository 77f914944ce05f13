"""Contours, noses, transition, wall temperatures and compositions."""

import re

import cantera
import numpy as np
import pytest
from scipy.optimize import brentq

from hotgas.binary_layer import Species, similar_layer
from hotgas.experiments import BACK_LENGTH, SCHUELEIN, BackTest, required_blowing
from hotgas.flows import CASE_2, at_reynolds, changed
from hotgas.shapes import CONE, INCH, SPHERE, THROAT, blown, conical_nozzle, contour, nozzle
from hotgas.similarity import similarity, sutherland
from transcool.case import HotGas
from transcool.errors import InputError, SolutionError
from transcool.hotgas import BuiltinGas, path_of

BURNT = {"H2O": 0.6, "H2": 0.3, "He": 0.05, "argon": 0.05}


def wall_of(gas, axisymmetric=True):
    return BuiltinGas(gas, axisymmetric=axisymmetric).flow().wall


def area_ratio(mach):
    return ((1 + 0.2 * mach**2) / 1.2) ** 3 / mach


@pytest.mark.parametrize("axisymmetric", [True, False])
@pytest.mark.parametrize("inlet", [None, 0.05])
def test_a_duct_follows_the_area_mach_relation(inlet, axisymmetric):
    x = np.linspace(-0.05, 0.15 if inlet is None else 0.08, 401)
    wall = wall_of(changed(nozzle(x), mach=inlet), axisymmetric)
    power = 2 if axisymmetric else 1
    sonic = (0.9015 * INCH) ** power if inlet is None else wall.y[0] ** power / area_ratio(inlet)
    mach = np.sqrt(5 * ((1.7e6 / wall.pressure) ** (2 / 7) - 1))
    np.testing.assert_allclose(area_ratio(mach), wall.y**power / sonic, rtol=1e-4)
    assert np.all((mach > 1) == (wall.x > THROAT)) or inlet


def test_a_supersonic_duct_takes_a_static_state():
    gas = HotGas(contour=contour(x=[0, 0.1], y=[0.02, 0.04]), mach=2.0, temperature=300.0, pressure=1e5)
    mach = brentq(lambda mach: area_ratio(mach) - 4 * area_ratio(2), 2, 10)
    assert wall_of(gas).pressure[-1] == pytest.approx(1e5 * (1.8 / (1 + 0.2 * mach**2)) ** 3.5, rel=1e-5)


def test_a_flat_contour_is_the_plate():
    plate = at_reynolds(5e6, mach=3.0, temperature=300.0, length=1.0, wall_temperature=400.0)
    flat = changed(plate, length=None, contour=contour(x=[0, 1], y=0, pressure=plate.pressure), side="outside")
    edges = np.linspace(0.4, 0.6, 41)
    expected, found = (blown(gas, edges, 350, 0.001 * plate.mass_flux)[0] for gas in (plate, flat))
    np.testing.assert_allclose(found.heat_flux, expected.heat_flux, rtol=0.005)


@pytest.mark.parametrize(
    ("points", "digits", "noise", "tolerance"),
    [(15, 9, 0, 0.01), (200, 9, 0, 0.01), (300, 5, 0, 0.02), (300, 9, 1e-3, 0.03)],
)
def test_a_sphere_given_as_a_contour_is_the_nose(points, digits, noise, tolerance):
    nose = wall_of(SPHERE)
    angle = np.linspace(0, 1.2, points)
    pressure = path_of(SPHERE, True).outer.stream(0.03 * angle).pressure
    pressure = (pressure * (1 + noise * np.random.default_rng(0).normal(size=points))).round(digits - 6)
    x, y = np.round(0.03 * np.array([1 - np.cos(angle), np.sin(angle)]), digits)
    table = contour(x=x, y=y, pressure=pressure)
    state = {"total_temperature": 1320.0, "total_pressure": 81_700.0, "wall_temperature": 500.0}
    body = wall_of(HotGas(contour=table, side="outside", turbulence="laminar", **state))
    np.testing.assert_allclose(body.heat_flux, np.interp(body.s, nose.s, nose.heat_flux), rtol=tolerance)


def test_a_plate_at_mach_10_is_self_similar():
    gas = changed(SPHERE, mach=10.0, nose_radius=None, half_angle_degrees=None, wall_temperature=None)
    assert wall_of(gas, False).temperature[-1] == pytest.approx(similarity(gas).wall_temperature, rel=0.005)


@pytest.mark.parametrize(("points", "noise", "digits"), [(25, 0, 9), (40, 5e-5, 9), (1000, 1e-4, 9), (800, 0, 4)])
def test_coarse_or_noisy_points_put_no_spikes_into_the_heat_flux(points, noise, digits):
    x = np.linspace(-0.05, 0.15, points)
    y = (conical_nozzle(x) + noise * np.random.default_rng(0).normal(size=points)).round(digits)
    exact = wall_of(nozzle())
    wall = wall_of(nozzle(x, y))
    np.testing.assert_allclose(wall.heat_flux[30:], np.interp(wall.x, exact.x, exact.heat_flux)[30:], rtol=0.03)


@pytest.mark.parametrize(("column", "noise"), [("pressure", 0.005), ("wall_temperature", 0.02)])
def test_nor_does_a_noisy_column(column, noise):
    x = np.linspace(0.06, 0.15, 150)
    table = {
        "x": x,
        "y": conical_nozzle(x),
        "pressure": 1.6e6 * np.exp(-(((x - 0.05) / 0.05) ** 2)),
        "wall_temperature": 400,
    }
    noisy = table | {column: table[column] * (1 + noise * np.random.default_rng(1).normal(size=x.size))}
    exact, wall = (wall_of(changed(nozzle(), contour=contour(**one), wall_temperature=None)) for one in (table, noisy))
    np.testing.assert_allclose(wall.heat_flux[60:], np.interp(wall.x, exact.x, exact.heat_flux)[60:], rtol=0.04)


def test_rounding_is_noticed_behind_a_long_straight_pipe():
    x = np.linspace(-0.3, 0.15, 1500)
    exact = wall_of(nozzle(x))
    wall = wall_of(nozzle(x, conical_nozzle(x).round(4)))
    np.testing.assert_allclose(wall.heat_flux[30:], np.interp(wall.x, exact.x, exact.heat_flux)[30:], rtol=0.03)


@pytest.mark.parametrize("points", [20, 39, 60, 200])
def test_exact_points_stay_where_they_are(points):
    x = np.linspace(-0.05, 0.15, points)
    shape = path_of(nozzle(x)).shape
    np.testing.assert_allclose(shape.points(shape.distance(x)).y, conical_nozzle(x), atol=1e-8)


def test_four_points_make_a_nozzle_that_stays_within_them():
    wall = wall_of(nozzle([0, 0.06, 0.12, 0.2], [0.06, 0.06, 0.02, 0.04]))
    assert 0.02 <= wall.y.min() < 0.02001
    assert wall.y.max() == pytest.approx(0.06)


def test_the_layer_is_laminar_up_to_its_transition_and_then_turbulent():
    laminar = wall_of(changed(SCHUELEIN, turbulence="laminar"), False)
    turbulent = wall_of(changed(SCHUELEIN, transition=None), False)
    flow = BuiltinGas(SCHUELEIN).flow()
    wall = flow.wall
    before = (wall.x > 0.001) & (wall.x <= 0.06)
    assert wall.x[before][-1] == 0.06
    assert not flow.eddy_viscosity[before].any()
    np.testing.assert_allclose(
        wall.heat_flux[before], np.interp(wall.x, laminar.x, laminar.heat_flux)[before], rtol=0.01
    )
    assert 1 < wall.heat_flux[-1] / turbulent.heat_flux[-1] < 1.05


def test_a_step_in_the_wall_temperature_acts_like_a_sample():
    gas = changed(CASE_2, height=None, wall_temperature=1200.0)
    sample = blown(gas, [0.5, 0.501, 0.52, gas.length], 600, 0)[1].wall
    step = wall_of(changed(gas, wall_temperature={"x": (0.5, 0.5), "value": (1200, 600)}), False)
    np.testing.assert_allclose(step.temperature, np.where(step.x <= 0.5, 1200, 600))
    x = [0.4, 0.501, 0.52, 1.3]
    np.testing.assert_allclose(
        np.interp(x, step.x, step.heat_flux), np.interp(x, sample.x, sample.heat_flux), rtol=0.01
    )


def test_a_composition_expands_as_cantera_says():
    wall = wall_of(nozzle(composition={"H2O": 2, "CO2": 1, "N2": 7}, total_temperature=2500.0))
    gas = cantera.Solution("gri30_highT.yaml")
    gas.TPX = 2500, 1.7e6, "H2O:2, CO2:1, N2:7"
    total_enthalpy = gas.h
    flows = []
    for pressure, radius in zip(wall.pressure[::10], wall.y[::10], strict=True):
        gas.SP = gas.s, pressure
        flows.append(gas.density * np.sqrt(2 * (total_enthalpy - gas.h)) * radius**2)
    np.testing.assert_allclose(flows, flows[-1], rtol=2e-4)


def test_a_composition_conducts_as_cantera_says():
    gas = changed(
        at_reynolds(1e5, mach=0.01, temperature=2500.0, length=1.0), wall_temperature=500.0, turbulence="laminar"
    )
    wall = wall_of(changed(gas, composition={"CO2": 0.6, "H2": 0.4}), False)
    states = cantera.SolutionArray(cantera.Solution("gri30_highT.yaml"), 30)
    states.TPX = np.linspace(450, 2600, 30), gas.pressure, "CO2:0.6, H2:0.4"
    fits = [
        np.polynomial.Chebyshev.fit(states.T, one, 6)
        for one in (states.cp, states.viscosity, states.thermal_conductivity)
    ]
    species = Species(cantera.gas_constant / states.mean_molecular_weight[0], *fits)
    states.TP = 2500, gas.pressure
    scale = np.sqrt(states.density[0] * 0.01 * states.sound_speed[0] * states.viscosity[0] / 2)
    exact = scale * similar_layer(0, 2500, 500, gas=species, coolant=species).heat_flux
    assert wall.heat_flux[-1] == pytest.approx(exact, rel=0.01)


def test_back_massier_and_giers_nozzle():
    """Every third plug of their test 268 (JPL TR 32-415), in Btu/(s in²), and a quartic through all in °R."""
    x = BACK_LENGTH * np.array([0.133, 0.336, 0.469, 0.603, 0.693, 0.782, 0.905])
    temperature = np.array([744, 853, 927, 925, 879, 814, 745]) / 1.8
    measured = 1.6353e6 * np.array([0.131, 0.186, 0.326, 0.279, 0.231, 0.215, 0.189])
    wall = BackTest(150.6 * 6894.757, 1484 / 1.8, x, temperature).wall()
    assert np.sqrt(np.mean((np.interp(x, wall.x, wall.heat_flux) / measured - 1) ** 2)) < 0.2


def test_the_required_blowing_lies_among_four_published_methods():
    """Kelley and L'Ecuyer, NASA CR-76367."""
    assert 0.63e-3 < required_blowing(3000 / 1.8) < 1.07e-3


def test_a_shock_in_the_table_separates_the_layer_at_its_place():
    table = contour(x=[0, 0.1, 0.1001, 0.2], y=0.1, mach=[2, 2, 0.6, 0.6])
    with pytest.raises(SolutionError, match=r"separates from the wall at x = 0\.100"):
        wall_of(changed(nozzle(), contour=table))


def test_a_sudden_expansion_is_followed_on_any_grid():
    table = contour(x=[0, 0.1, 0.1001, 0.2], y=0.1, mach=[2, 2, 3, 3])
    walls = [wall_of(changed(nozzle(), contour=table, refinement=refinement)) for refinement in (1.0, 3.0)]
    default, fine = (np.interp([0.105, 0.15], wall.x, wall.heat_flux) for wall in walls)
    np.testing.assert_allclose(default, fine, rtol=0.03)


def test_howarths_retarded_flow_separates_where_it_should():
    x = np.linspace(0, 0.2, 5)
    state = {"total_temperature": 300.0, "total_pressure": 1e5, "turbulence": "laminar", "refinement": 2.0}
    with pytest.raises(SolutionError, match=r"separates.*end hot_gas\.contour") as raised:
        wall_of(HotGas(contour=contour(x=x, y=0, mach=0.02 * (1 - x)), side="outside", **state), False)
    assert float(re.search(r"x = (\S+) m", str(raised.value))[1]) == pytest.approx(0.1198, rel=0.03)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"mach": 0.3}, r"chokes before its narrowest place at x = 0\.090"),
        ({"contour": contour(x=[0, 1, 2], y=1, pressure=[1e6, 2e6, 1e6])}, "at x = 1 m its pressure"),
        ({"contour": contour(x=[0, 1, 2], y=1, mach=[1, 0, 1])}, "at x = 1 m mach is 0"),
    ],
)
def test_an_impossible_outer_flow_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        path_of(changed(nozzle(), **values), True)


@pytest.mark.parametrize(
    ("gas", "expected"),
    [
        (CONE, []),
        (changed(CONE, turbulence="spalart-allmaras", pressure=5e4), []),
        (changed(CONE, mach=8.0), ["dissociate"]),
        (changed(CONE, mach=8.0, composition={"N2": 79, "O2": 21}), ["dissociate"]),
        (changed(CONE, mach=12.0, composition=BURNT, temperature=300.0), ["extrapolated"]),
        (nozzle(total_pressure=5e6), []),
        (nozzle(total_pressure=5e5), ["relaminarise"]),
        (nozzle(total_pressure=5e5, turbulence="laminar"), []),
        (nozzle(contour=contour(x=[0, 1], y=0.5, mach=[0, 0.8]), total_pressure=5e6), []),
        (nozzle(total_pressure=100.0, turbulence="laminar"), ["displaces"]),
    ],
)
def test_the_limits_of_the_model_are_named(gas, expected, caplog):
    cautions = BuiltinGas(gas, axisymmetric=True).flow().cautions
    assert len(cautions) == len(expected), cautions
    assert all(word in caplog.text for word in expected)


def test_the_viscosity_of_air_is_sutherlands():
    temperature = np.geomspace(50, 1e4, 999)
    np.testing.assert_allclose(path_of(CASE_2).gas.viscosity(temperature), sutherland(temperature), rtol=2e-5)
