"""A thickness that varies along the wall."""

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import transcool
from porous.finite_elements.sloping import SlopingWall
from porous.numerical.numerical_walls import CASE_2, LENGTH, imbalance, line, numerical, ring_line, square, wall_on
from transcool import InputError, solve_columns
from transcool.case import wall_of
from transcool.interface import Loads

BASE = CASE_2.replace(
    {"hot_gas": None, "coolant.supply_temperature": 300, "model.lateral_conduction": True, "material.porosity": 0.4}
)
MASS_FLUX = BASE.coolant.mass_flow / LENGTH**2
INDEPENDENT = {"model.lateral_conduction": False}
CROSS_FLOW = {"model.porous": "2d"}


def ramp(slope, start=0.02, thin=0.003, thick=0.009):
    return {"x": [start, start + (thick - thin) / slope], "value": [thin, thick]}


def layered(case, *layers):
    material = case.material.model_dump()
    return case.replace({"material": None, "sample.thickness": None, "layer": [material | each for each in layers]})


def heat_flux(x):
    return 7e5 + 3e5 * np.cos(np.pi * x / LENGTH)


def gas_pressure(x):
    return 1e6 + 1e4 * np.cos(np.pi * x / LENGTH)


def solved(case, surface):
    x = surface.centres[:, 0]
    return wall_on(case, surface).solve(Loads(gas_pressure(x), heat_flux(x)))


def in_finite_elements(case, edges, along=2):
    supply = {"mass_flux": lambda x: MASS_FLUX + 0 * x}
    if pressure := case.coolant.reservoir_pressure:
        supply = {"reservoir_pressure": lambda x: pressure + 0 * x}
    return SlopingWall(wall_of(case), edges, along, deep=8).solve(heat_flux, gas_pressure, **supply)


COATED = layered(
    BASE.replace({**CROSS_FLOW, "coolant.reservoir_pressure": 1.2e6}),
    {"thickness": {"x": [0, 0.03, LENGTH], "value": [0.008, 0.003, 0.005]}, "lateral_conductivity": 40},
    {"thickness": ramp(0.1, thin=0.001, thick=0.003), "solid_conductivity": 4, "permeability": 2e-12},
)
WALLS = {
    "lateral conduction": BASE.replace({"sample.thickness": ramp(0.25)}),
    "fluid conduction": BASE.replace(
        {"sample.thickness": ramp(0.25), "model.fluid_conduction": "zero-gradient", "coolant.conductivity": 12.5}
    ),
    "cross-flow": BASE.replace({**CROSS_FLOW, "sample.thickness": ramp(1)}),
    "plenum": BASE.replace({**CROSS_FLOW, "sample.thickness": ramp(0.5), "coolant.reservoir_pressure": 1.2e6}),
    "two layers": COATED,
}


@pytest.mark.parametrize("name", WALLS)
def test_a_sloping_back_face_meets_the_finite_elements(name):
    edges = np.linspace(0, LENGTH, 62)
    found, expected = solved(WALLS[name], line(edges)), in_finite_elements(WALLS[name], edges)
    assert found.solid_temperature == pytest.approx(expected.solid_temperature, abs=0.25)
    assert found.profiles(0).solid_temperature[:, 0] == pytest.approx(expected.back_temperature, abs=0.5)
    assert found.mass_flux == pytest.approx(expected.mass_flux, rel=4e-3)


def test_the_steepest_slope_converges_to_the_finite_elements():
    case = BASE.replace({"sample.thickness": ramp(3)})
    expected = in_finite_elements(case, np.linspace(0, LENGTH, 62), along=8).solid_temperature
    errors = []
    for parts in (2, 4, 8):
        found = solved(case, line(np.linspace(0, LENGTH, 61 * parts + 1))).solid_temperature
        errors.append(np.abs(found.reshape(-1, parts).mean(axis=1) - expected).max())
    assert errors[0] > 2 * errors[1] > 4 * errors[2]
    assert errors[2] < 0.1


def test_skewed_triangles_follow_a_slope_as_a_line_does():
    case = WALLS["lateral conduction"]
    fine = line(np.linspace(0, LENGTH, 245))
    mesh = square(24, "triangles")
    expected = np.interp(mesh.centres[:, 0], fine.centres[:, 0], solved(case, fine).solid_temperature)
    assert solved(case.replace({"coolant.mass_flow": MASS_FLUX * LENGTH**2}), mesh).solid_temperature == pytest.approx(
        expected, abs=1
    )


@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("supply", [{}, {"coolant.reservoir_pressure": 1.3e6}], ids=str)
def test_each_independent_column_is_a_wall_of_its_own_thickness(supply, curved):
    edges = np.linspace(0, LENGTH, 6)
    case = BASE.replace({**INDEPENDENT, **supply, "sample.backside_temperature": 300, "sample.thickness": ramp(0.2)})
    surface = line(edges)
    if curved:
        case, surface = case.replace({"model.axisymmetric": True, "sample.width": None}), ring_line(edges, 0.02)
    columns = solved(case, surface)
    for column, thickness in enumerate(wall_of(case).thickness_at(surface.centres[:, 0])):
        uniform = solved(case.replace({"sample.thickness": thickness}), surface)
        for levels in ({"y": [0.003, 0, 0.001]}, {"fraction": [0, 0.3, 1]}):
            for name, values in vars(uniform.profiles(**levels)).items():
                assert getattr(columns.profiles(**levels), name)[column] == pytest.approx(values[column], rel=1e-4)


def test_a_constant_table_is_a_number():
    surface = line(np.linspace(0, LENGTH, 13))
    table = solved(BASE.replace({"sample.thickness": {"x": [0, 1], "value": [0.01, 0.01]}}), surface)
    assert table.solid_temperature == pytest.approx(solved(numerical(BASE), surface).solid_temperature, abs=1e-8)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.floats(0.001, 0.011), min_size=7, max_size=7), st.floats(0.1, 10), st.booleans())
def test_any_machined_wall_closes_its_balances(thicknesses, anisotropy, cross_flow):
    values = {"sample.thickness": {"x": np.linspace(0, 0.024, 7), "value": thicknesses}}
    values |= {"material.lateral_conductivity": 12.5 * anisotropy, "coolant.distribution": "plenum"}
    values |= {"sample.backside_temperature": 300, **(CROSS_FLOW if cross_flow else {})}
    wall = wall_on(BASE.replace(values), line(np.linspace(0, 0.024, 25)))
    columns = wall.solve(Loads(np.full(24, 1e6), heat_flux(wall.x)))
    assert imbalance(wall, columns) < 1e-8
    assert columns.mass_flux @ wall.areas == pytest.approx(BASE.coolant.mass_flow, rel=1e-8)


def test_steep_slopes_are_refused_or_warned_of(caplog):
    surface = line(np.linspace(0, LENGTH, 21))
    step = {"x": [0.03, 0.03], "value": [0.003, 0.009]}
    with pytest.raises(InputError, match=r"sample\.thickness: it has a step at x = 0\.03 m.*at most 3; spread"):
        wall_on(BASE.replace({"sample.thickness": step}), surface)
    with pytest.raises(InputError, match=r"layer\.2\.thickness: it has a slope of 3\.5 at x = 0\.02 m"):
        wall_on(layered(BASE, {"thickness": ramp(1.5)}, {"thickness": ramp(2)}), surface)
    wall_on(BASE.replace({"sample.thickness": ramp(0.3)}), surface)
    wall_on(BASE.replace({"sample.thickness": ramp(30, start=0.07)}), surface)
    wall_on(BASE.replace({**CROSS_FLOW, "sample.thickness": ramp(3)}), surface)
    assert not caplog.text
    wall_on(BASE.replace({**INDEPENDENT, "sample.thickness": step}), surface)
    assert "would not flow straight through" in caplog.text


def test_levels_and_probes_stay_within_the_wall():
    case = WALLS["lateral conduction"]
    surface = line(np.linspace(0, LENGTH, 21))
    columns = solved(case, surface)
    for levels in ({"y": 0.0031}, {"fraction": 1.1}, {}, {"y": 0, "fraction": 0}):
        with pytest.raises(InputError, match=r"least thickness, 0\.003 m|from 0 to 1"):
            columns.profiles(**levels)
    probes = [
        {"name": "deep", "x": surface.centres[-2, 0], "depth": 0.006},
        {"name": "face", "x": surface.centres[1, 0]},
    ]
    readings = wall_on(case.replace({"probe": probes}), surface).probes.read(columns)
    assert readings["deep"] == pytest.approx(columns.profiles(0.003).solid_temperature[-2, 0])
    assert readings["face"] == pytest.approx(columns.solid_temperature[1])
    with pytest.raises(InputError, match=r"'deep' lies behind the wall, which is 0\.003 m thick there"):
        wall_on(case.replace({"probe": probes, "probe.1.x": 0.01}), surface)
    with pytest.raises(InputError, match=r"sample\.thickness is a table against x"):
        solve_columns(case, 1e5, 1e5)


def test_a_run_writes_the_machined_wall_and_warns_of_coarse_columns(tmp_path, caplog):
    case = CASE_2.replace({"sample.thickness": ramp(0.3, start=0.6), "sample.columns": 8})
    transcool.write_results(transcool.run(case), tmp_path)
    assert "times as thick as in the next column" in caplog.text
    x, y, _ = meshio.read(tmp_path / "porous.vtu").points.T
    assert [(y[at].min(), y[at].max()) for at in (x == x.min(), x == x.max())] == [(-0.003, 0), (-0.009, 0)]
    assert transcool.load_case(tmp_path / "case.toml").sample.thickness == case.sample.thickness
