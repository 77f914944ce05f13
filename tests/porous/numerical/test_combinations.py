"""Features combine: every pair closes the balances on any number of ranks, and cross-flow meets the elements."""

from itertools import combinations

import numpy as np
import pytest

from porous.numerical.numerical_walls import (
    CASE_2,
    LENGTH,
    imbalance,
    line,
    ring_line,
    square,
    uneven_edges,
    wall_on,
)
from porous.numerical.walls_2d import finite_elements
from support import execute, on_ranks, summary, table, write_cylinder, write_table
from transcool import InputError, SolutionError, solve_columns
from transcool.cli import main
from transcool.geometry import surface_of
from transcool.interface import Loads
from transcool.porous import Robin, findings_of

GAP = {"x": [0.02, 0.02, 0.03, 0.03], "value": [3.57e-13, 0, 0, 3.57e-13]}
COATING = {"porosity": 0.4, "permeability": 5e-12, "forchheimer": 1e-6, "solid_conductivity": 2, "thickness": 0.002}
FEATURES = {
    "plenum": {"coolant.distribution": "plenum"},
    "reservoir": {"coolant.reservoir_pressure": 1.3e6},
    "insulated": {"coolant.supply_temperature": 300},
    "exchange": {"model.fluid_conduction": "exchange"},
    "cross-flow": {"model.porous": "2d"},
    "nitrogen": {"coolant.fluid": "nitrogen"},
    "radiation": {"radiation": {"emissivity": 0.9, "surroundings_temperature": 300}},
    "conductivity": {"material.solid_conductivity": {"temperature": [300, 2000], "value": [10, 30]}},
    "exchange table": {"material.volumetric_heat_transfer": {"mass_flux": [0, 4], "value": [3e5, 5e6]}},
    "graded": {"material.porosity": {"x": [0, LENGTH], "value": [0.3, 0.1]}},
    "gap": {"material.permeability": GAP},
    "rings": {"model.axisymmetric": True, "sample.width": None},
    "machined": {"sample.thickness": {"x": [0, LENGTH], "value": [0.004, 0.01]}},
    "zones": {},
    "layers": {},
    "coefficient": {},
}
BASE = CASE_2.replace({"hot_gas": None, "sample.columns": "auto"})


def combined(names):
    case = BASE
    for name in names:
        case = case.replace(FEATURES[name])
    if "layers" in names:
        material, base = case.material.model_dump(), {"thickness": case.sample.thickness}
        case = case.replace(
            {"material": None, "sample.thickness": None, "layer": [material | base, material | COATING]}
        )
    if "zones" in names:
        first = {"reservoir_pressure": 1.4e6} if "reservoir" in names else {"mass_flow": 0.004}
        case = case.replace(
            {
                "coolant.mass_flow": None,
                "coolant.reservoir_pressure": None,
                "zone": [first | {"end": 0.03}, {"mass_flow": 0.003}],
            }
        )
    return case


@pytest.mark.parametrize("first", FEATURES)
def test_each_pair_of_features_closes_the_balances(first):
    pairs = [pair for pair in combinations(FEATURES, 2) if pair[0] == first] or [tuple(FEATURES)]
    for seed, names in enumerate(pairs):
        rng, case, edges = np.random.default_rng(seed), combined(names), uneven_edges(8)
        cone = ring_line(edges, 0.012 + 0.1 * edges, gas_inside=True)
        wall = wall_on(case, cone if "rings" in names else line(edges))
        loads, robin = Loads(1e6 + rng.uniform(0, 3e3, 8), rng.uniform(1e5, 7e5, 8)), None
        if "coefficient" in names:
            loads, robin = Loads(loads.pressure, np.zeros(8)), Robin(loads.heat_flux / 500, np.full(8, 1800.0), True)
        columns = wall.solve(loads, robin)
        assert imbalance(wall, columns) < 1e-9, names
        inflow = findings_of(columns).inflow
        entering = (columns.mass_flux if inflow is None else inflow) @ wall.areas
        assert columns.mass_flux @ wall.areas == pytest.approx(entering, rel=1e-9), names
        if case.coolant.mass_flow:
            assert entering == pytest.approx(case.coolant.mass_flow, rel=1e-9), names
        assert not columns.mass_flux[~wall.open].any()
        is_fed_sideways = {"layers", "cross-flow"} <= set(names)
        assert (~wall.open).any() == ("gap" in names and not is_fed_sideways)
        if case.zone:
            assert wall.zones(columns)[1].mass_flow == pytest.approx(0.003, rel=1e-9), names
        elif case.coolant.from_plenum:
            assert np.ptp(columns.reservoir_pressure) < 1e-3, names


@pytest.mark.parametrize(
    "values",
    [
        {},
        {"coolant.distribution": "plenum", "coolant.supply_temperature": 300},
        {"coolant.reservoir_pressure": 1.25e6, "material.lateral_permeability": 2e-12},
        {"model.fluid_conduction": "zero-gradient", "coolant.conductivity": 12.5, "material.lateral_conductivity": 40},
    ],
    ids=str,
)
@pytest.mark.parametrize("responds", [False, True])
def test_cross_flow_meets_the_finite_elements(values, responds):
    case = CASE_2.replace({"model.porous": "2d", **values})
    surface = line(np.linspace(0, LENGTH, 61))
    wave = np.cos(np.pi * surface.centres[:, 0] / LENGTH)
    loads, robin = Loads(1e6 + 3e4 * wave, 7e5 + 3e5 * wave), None
    if responds:
        loads, robin = Loads(loads.pressure, 0 * wave), Robin(loads.heat_flux / 600, 1800 + 0 * wave, blown=True)
    expected, found = finite_elements(case, 60).solve(loads, robin), wall_on(case, surface).solve(loads, robin)
    assert np.ptp(expected.mass_flux) > 0.05 * expected.mass_flux.mean()
    assert found.solid_temperature == pytest.approx(expected.solid_temperature, abs=0.3)
    assert found.mass_flux == pytest.approx(expected.mass_flux, rel=2e-3)
    assert found.reservoir_pressure - 1e6 == pytest.approx(expected.reservoir_pressure - 1e6, rel=1e-3)


def test_cross_flow_that_would_draw_hot_gas_in_is_refused():
    surface = line(np.linspace(0, LENGTH, 21))
    wall = wall_on(BASE.replace({"model.porous": "2d", "coolant.mass_flow": 1e-4}), surface)
    with pytest.raises(SolutionError, match=r"Hot gas would flow into the wall at x = 0\.00.*Raise coolant\.mass_flow"):
        wall.solve(Loads(np.linspace(1.2e6, 1e6, 20), np.full(20, 1e4)))


def test_a_graded_permeability_steers_a_plenum_to_the_hot_spot():
    surface, case = line(np.linspace(0, LENGTH, 31)), combined(["plenum", "insulated"])
    loads = Loads(np.full(30, 1e6), np.linspace(1.2e6, 4e5, 30))
    graded = {"material.permeability": {"x": [0, LENGTH], "value": [7e-13, 1.5e-13]}}
    peaks = [wall_on(wall, surface).solve(loads).solid_temperature.max() for wall in (case, case.replace(graded))]
    assert peaks[1] < peaks[0] - 100


def test_a_solid_wall_and_a_flow_forced_through_one_are_refused():
    surface = line(np.linspace(0.021, 0.029, 5))
    with pytest.raises(InputError, match="permeability is 0 under every face"):
        wall_on(combined(["gap"]), surface)
    with pytest.raises(InputError, match=r"mass_flux at x = 0\.02.*permeability is 0"):
        wall_on(combined(["gap"]), line(uneven_edges(30)), 1.0)


def test_a_stretch_that_holds_no_column_gets_a_warning(caplog):
    wall_on(combined(["gap"]), line(uneven_edges(30)))
    assert not caplog.text
    wall_on(combined(["gap"]), line(np.array([0, 0.025, 0.05, LENGTH])))
    assert "No column has its centre between x = 0.02 and 0.03 m" in caplog.text


def test_a_noses_tables_need_the_distance_along_it():
    stream = {"mach": 5, "temperature": 220, "pressure": 2500, "nose_radius": 0.1, "length": 0.1}
    case = combined(["gap"]).replace({"hot_gas": stream, "sample.start": 0})
    with pytest.raises(InputError, match="permeability: on a nose its x is the distance along the wall"):
        wall_on(case, line(uneven_edges(30)))
    with pytest.raises(InputError, match=r"no area.*give mass_flux"):
        solve_columns(case.replace({"material.permeability": 1e-13}), 1e5, 1e5)


def test_faces_without_shared_edges_cannot_conduct_laterally(caplog):
    mesh = square(3, "quads", 0)
    corners = mesh.vertices[mesh.faces]
    tiles = (0.9 * corners + 0.1 * mesh.centres[:, None]).reshape(-1, 3)
    apart = surface_of(tiles, np.arange(36).reshape(9, 4))
    assert not wall_on(BASE, apart).lateral_conduction
    assert "share no edges" in caplog.text
    with pytest.raises(InputError, match=r"lateral_conduction: true cannot apply"):
        wall_on(BASE.replace({"model.lateral_conduction": True}), apart)


def write_line(count):
    edges = 0.58 + uneven_edges(count)
    x = np.random.default_rng(0).permutation((edges[1:] + edges[:-1]) / 2)
    write_table("loads.csv", x=x, heat_flux=7e5 * ((x - 0.579) / 0.03) ** -0.2, pressure=1e6 - 1e4 * x)
    return "loads.csv"


def write_mesh(_):
    write_cylinder("loads.vtu", 20, 16, heat_flux=lambda c: 1e7 * c[:, 0], pressure=lambda c: 1e6 + 1e5 * c[:, 1])
    return "loads.vtu"


@pytest.mark.parametrize(
    ("write", "count", "ranks", "settings"),
    [
        (write_mesh, None, 3, ["model.curvature=true", "coolant.distribution=plenum", "coolant.fluid=air"]),
        (write_line, 40, 2, ["model.porous=2d", "coolant.distribution=plenum", "coolant.supply_temperature=300"]),
        (write_line, 3, 4, ["model.porous=2d", "radiation={emissivity = 1, surroundings_temperature = 300}"]),
    ],
)
def test_any_number_of_ranks_gives_the_serial_result(workdir, write, count, ranks, settings):
    arguments = ["wall", "case.toml", "--loads", write(count), "--no-plots", "--set", "sample.columns=auto"]
    arguments += [part for setting in settings for part in ("--set", setting)]
    assert main([*arguments, "--out", "serial"]) == 0
    execute(*on_ranks(ranks), "transcool", *arguments)
    assert (summary("output")["solver"], summary("output")["lateral_conduction"]) == ("numerical", True)
    serial, parallel = table("serial/interface.csv"), table("output/interface.csv")
    assert parallel["solid_temperature"] == pytest.approx(serial["solid_temperature"], abs=1e-6)
    assert parallel["mass_flux"] == pytest.approx(serial["mass_flux"], rel=1e-8)
