"""Several supplies behind one wall, and the limits of its layers."""

import numpy as np
import pytest

import transcool
from porous.finite_elements.sloping import SlopingWall
from porous.numerical.numerical_walls import CASE_2, LENGTH, imbalance, line, wall_on
from porous.numerical.test_machined import BASE, CROSS_FLOW, INDEPENDENT, gas_pressure, heat_flux, layered, solved
from porous.numerical.walls_2d import finite_elements
from support import execute, on_ranks, summary, write_table
from transcool import InputError, SolutionError, solve_columns
from transcool.case import case_text, wall_of
from transcool.cli import main
from transcool.coupling import Stopwatch
from transcool.coupling.columns import edges_at_level, with_gas_refinement
from transcool.coupling.steady import iterate
from transcool.interface import Loads

EDGES = np.linspace(0, LENGTH, 31)
ENDS = EDGES[[10, 20]]
PLENUM = {"coolant.distribution": "plenum"}
UNSPLIT = {"sample.columns": "auto"}


def zoned(case, *supplies, ends=ENDS):
    """A supply above 1000 is a pressure."""
    zones = [
        {"end": end, "reservoir_pressure" if not isinstance(supply, dict) and supply > 1e3 else "mass_flow": supply}
        for supply, end in zip(supplies, [*ends[: len(supplies) - 1], None], strict=True)
    ]
    return case.replace({"coolant.mass_flow": None, "zone": zones})


@pytest.mark.parametrize("values", [{}, PLENUM], ids=str)
def test_independent_zones_are_walls_of_their_own(values):
    case = BASE.replace({**INDEPENDENT, **values})
    whole = solved(zoned(case, 0.004, 1.3e6, 0.001), line(EDGES))
    supplies = [{"coolant.mass_flow": 0.004}, {"coolant.reservoir_pressure": 1.3e6}, {"coolant.mass_flow": 0.001}]
    thirds = [line(EDGES).part(slice(first, first + 10)) for first in (0, 10, 20)]
    parts = [solved(case.replace(supply), third) for supply, third in zip(supplies, thirds, strict=True)]
    for name in ("solid_temperature", "mass_flux", "reservoir_pressure"):
        assert getattr(whole, name) == pytest.approx(np.concatenate([getattr(part, name) for part in parts]), rel=1e-5)


@pytest.mark.parametrize("values", [{}, CROSS_FLOW], ids=str)
def test_zones_give_the_flows_of_their_pressures_and_the_pressures_of_their_flows(values):
    pressures = [1.3e6, 1.2e6, 1.15e6]
    case, surface = BASE.replace({**values, **PLENUM, **UNSPLIT}), line(np.linspace(0, LENGTH, 76))
    wall = wall_on(zoned(case, *pressures), surface)
    by_pressure = solved(zoned(case, *pressures), surface)
    flows = [zone.mass_flow for zone in wall.zones(by_pressure)]
    assert sum(flows) == pytest.approx(by_pressure.mass_flux @ wall.areas)
    for supplies in (flows, [flows[0], pressures[1], flows[2]]):
        wall, columns = wall_on(zoned(case, *supplies), surface), solved(zoned(case, *supplies), surface)
        assert columns.solid_temperature == pytest.approx(by_pressure.solid_temperature, abs=0.05)
        assert np.array(wall.zones(columns))[:, 1:] == pytest.approx(np.transpose([flows, pressures]), rel=2e-4)
        assert imbalance(wall, columns) < 1e-9


@pytest.mark.parametrize("values", [{}, CROSS_FLOW], ids=str)
def test_zones_at_one_pressure_are_one_plenum(values):
    one = solved(BASE.replace({**values, "coolant.reservoir_pressure": 1.25e6}), line(EDGES))
    three = solved(zoned(BASE.replace(values), 1.25e6, 1.25e6, 1.25e6), line(EDGES))
    assert three.solid_temperature == pytest.approx(one.solid_temperature, abs=1e-6)


def test_heat_and_coolant_pass_between_even_zones_as_in_the_finite_elements():
    flows = np.array([0.004, 0.001, 0.002])
    x = line(EDGES).centres[:, 0]
    elements = finite_elements(BASE.replace({"sample.start": 0}), 30, np.repeat(flows / (LENGTH**2 / 3), 10))
    expected = elements.solve(Loads(gas_pressure(x), heat_flux(x)))
    found = solved(zoned(BASE.replace(CROSS_FLOW), *flows), line(EDGES))
    assert found.mass_flux[10] > 1.5 * found.mass_flux[15]
    assert found.solid_temperature == pytest.approx(expected.solid_temperature, rel=1e-3)


def test_the_leak_between_two_plenums_is_that_of_the_finite_elements_and_stays_bounded():
    case = zoned(BASE.replace(CROSS_FLOW), 1.3e6, 1.15e6, ends=[0.03])
    edges = np.linspace(0, LENGTH, 62)

    def over_a_rib(x):
        return np.sqrt(np.interp(x, [0.0295, 0.0305], [1.3e6**2, 1.15e6**2]))

    expected = SlopingWall(wall_of(case), edges, 2, 8).solve(heat_flux, gas_pressure, reservoir_pressure=over_a_rib)
    flows = []
    for parts in (4, 8):
        surface, auto = line(np.linspace(0, LENGTH, 61 * parts + 1)), case.replace(UNSPLIT)
        columns = solved(auto, surface)
        found = columns.solid_temperature.reshape(-1, parts).mean(axis=1)
        assert found == pytest.approx(expected.solid_temperature, abs=0.3)
        flows.append(wall_on(auto, surface).zones(columns)[1].mass_flow)
    assert flows[0] == pytest.approx(flows[1], rel=0.01)


def test_refusals_name_the_zone():
    with pytest.raises(SolutionError, match=r"Hot gas would flow into the wall.*raise zone\.2\.reservoir_pressure"):
        solved(zoned(BASE, 0.004, 0.99e6, 0.002), line(EDGES))
    with pytest.raises(InputError, match=r"zone\.2: no column has its centre in it"):
        wall_on(zoned(BASE, 0.004, 0.001, 0.002, ends=[0.02, 0.0201]), line(EDGES))
    solid = BASE.replace({"material.permeability": {"x": [ENDS[1]] * 2, "value": [3.57e-13, 0]}})
    with pytest.raises(InputError, match=r"zone\.3\.mass_flow: the permeability is 0 all over this zone"):
        wall_on(zoned(solid, 0.004, 0.001, 0.002), line(EDGES))
    with pytest.raises(InputError, match="no positions"):
        solve_columns(zoned(BASE, 0.004, 0.001), 1e5, 1e5)


IN_THE_GAS = zoned(CASE_2, 0.003, 0.002, 0.001, ends=0.58 + ENDS)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"coolant.mass_flow": 0.1}, r"coolant\.mass_flow: each \[\[zone\]\] has its own supply"),
        ({"zone.1.end": None}, r"zone\.1\.end: missing"),
        ({"zone.3.end": 0.63}, r"zone\.3\.end: the last zone"),
        ({"zone.2.end": 0.59}, r"zone\.2\.end: 0\.59 m is not beyond x = 0\.60"),
        ({"zone.1.end": 0.02}, r"zone\.1\.end: 0\.02 m is not beyond x = 0\.58"),
        ({"zone.2.end": 0.7}, r"zone\.2\.end: 0\.7 m is not before the sample's end"),
        ({"zone.2.mass_flow": None}, r"zone\.2\.mass_flow: missing; add it, or zone\.2\.reservoir_pressure"),
        ({"zone.2.mass_flow": 1, "zone.2.reservoir_pressure": 1e6}, "each stands in place of the other"),
        ({"zone.4.mass_flow": 1}, r"zone\.4\.mass_flow: name a zone from 1 to 3"),
        ({"zone.1.mass_flow": {"time": [0, 1], "value": [0, 1]}}, "the case is steady"),
        ({"zone": []}, "from 1 to 20 zones"),
        ({"zone": {"mass_flow": 1}}, r"each headed \[\[zone\]\]"),
    ],
    ids=str,
)
def test_faulty_zones_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        IN_THE_GAS.replace(values)


def test_auto_columns_meet_the_zones_ends_and_the_stored_case_repeats(tmp_path):
    case = IN_THE_GAS.replace({"zone.2.reservoir_pressure": 1.25e6, "sample.columns": "auto"})
    result = transcool.run(case)
    zones = result.summary["zones"]
    assert [zones[0]["mass_flow"], zones[1]["reservoir_pressure"], zones[2]["mass_flow"]] == pytest.approx(
        [0.003, 1.25e6, 0.001]
    )
    assert sum(zone["mass_flow"] for zone in zones) == pytest.approx(result.mass_flow)
    assert max(zone["peak_temperature"] for zone in zones) == result.peak_temperature
    assert result.columns.mass_flux[0] == pytest.approx(0.003 / (LENGTH**2 / 3))
    transcool.write_results(result, tmp_path, plots=False)
    assert transcool.load_case(tmp_path / "case.toml").zone == case.zone


def test_zones_follow_their_own_schedules():
    solid = {"material.density": 2000, "material.specific_heat": 900, "sample.initial_temperature": 304.2}
    values = {**solid, **PLENUM, "sample.columns": 6, "transient.duration": 2}
    opening, closing = ({"time": [0, 1], "value": flows} for flows in ([0, 0.004], [0.002, 0]))
    result = transcool.run(zoned(CASE_2.replace(values), opening, closing, ends=0.58 + ENDS))
    assert result.summary["coolant_used"] == pytest.approx(0.006 + 0.001, rel=1e-6)
    assert [zone["mass_flow"] for zone in result.summary["zones"]] == pytest.approx([0.004, 0])
    assert max(zone["peak_temperature"] for zone in result.summary["zones"]) == result.peak_temperature
    assert result.summary["layers"][0]["peak_temperature"] == pytest.approx(result.peak_temperature)


def test_any_number_of_ranks_gives_the_serial_zones_on_a_machined_wall(workdir):
    machined = {"sample.thickness": {"x": [0, LENGTH], "value": [0.004, 0.01]}, **CROSS_FLOW, **PLENUM, **UNSPLIT}
    (workdir / "zoned.toml").write_text(case_text(zoned(BASE.replace(machined), 0.004, 1.2e6, 0.001)), encoding="utf-8")
    x = line(EDGES).centres[:, 0]
    write_table("loads.csv", x=x, heat_flux=heat_flux(x), pressure=gas_pressure(x))
    arguments = ["wall", "zoned.toml", "--loads", "loads.csv", "--no-plots"]
    assert main([*arguments, "--out", "serial"]) == 0
    execute(*on_ranks(3), "transcool", *arguments)
    for serial, parallel in zip(summary("serial")["zones"], summary("output")["zones"], strict=True):
        assert parallel == pytest.approx(serial, rel=1e-8)


def test_a_layer_past_its_limit_is_warned_of(caplog):
    case = layered(CASE_2.replace({"sample.columns": 6}), {"thickness": 0.008}, {"thickness": 0.002})
    result = transcool.run(case.replace({"layer.1.max_temperature": 500, "layer.2.max_temperature": 2000}))
    metal, coating = result.summary["layers"]
    assert metal == {
        "peak_temperature": pytest.approx(result.columns.profiles(0.008).solid_temperature.max()),
        "max_temperature": 500,
    }
    assert coating["peak_temperature"] == result.peak_temperature
    assert "layer.1.max_temperature = 500 K is passed" in caplog.text
    assert "layer.2" not in caplog.text


def test_a_wall_that_the_gas_cools_is_hottest_at_its_back_face():
    for case in (CASE_2, layered(CASE_2, {"thickness": 0.005}, {"thickness": 0.005})):
        wall = wall_on(case, line(EDGES))
        peaks = wall.layer_peaks(wall.solve(Loads(np.full(30, 1e6), np.full(30, -1e5))))
        assert peaks[:, 0] == pytest.approx(case.sample.backside_temperature)


def test_the_error_of_auto_covers_a_layer_that_has_a_limit():
    case = layered(CASE_2.replace(UNSPLIT), {"thickness": 0.009, "max_temperature": 900}, {"thickness": 0.001})
    case = zoned(case, 0.002, 0.003, ends=[0.59])
    result = transcool.run(case)
    finer = iterate(with_gas_refinement(case, 2), edges_at_level(wall_of(case), 3), Stopwatch(), None)
    assert result.summary["layers"][0]["peak_temperature"] == pytest.approx(
        finer.peaks[1], abs=result.summary["peak_error"]
    )
