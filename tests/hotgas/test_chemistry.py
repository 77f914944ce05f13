"""Gases in equilibrium, and the flames of propellants."""

import tomllib

import cantera
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from hotgas.coolants import fluid
from hotgas.flames import TIPS, Tip, chamber, chamber_in_cea, engine
from hotgas.flows import CASE_2, changed, sample_edges
from hotgas.random_paths import random_trial
from hotgas.shapes import SPHERE, THROAT, blown, nozzle
from transcool import InputError, run
from transcool.case import Case, case_text, example_case, implausible_values
from transcool.case.composition import FUELS, stoichiometric_ratio
from transcool.coupling import domains_of
from transcool.coupling.builtin import unhonoured_keys
from transcool.hotgas import BuiltinGas, path_of
from transcool.jit import caches
from transcool.properties import equilibrium
from transcool.properties.gases import TEMPERATURES, mixture_of

EXAMPLE_8 = ("hydrogen", "oxygen", 5.55157, 53.3172e5)
"""Of NASA RP-1311, the manual of CEA."""
AROUND_THROAT = THROAT + np.linspace(-0.02, 0.02, 5)
AIR = {"hot_gas.composition": "air", "hot_gas.chemistry": "equilibrium"}


def burning(values):
    gas = engine(*EXAMPLE_8).model_dump(exclude_unset=True, exclude={"turbulent_prandtl"})
    return Case(hot_gas=gas, model={"axisymmetric": True}).replace(
        {f"hot_gas.{key}": one for key, one in values.items()}
    )


def test_the_flame_and_the_throat_of_ceas_example():
    outer = path_of(engine(*EXAMPLE_8), True).outer
    assert outer.total_temperature == pytest.approx(3383.84, abs=1)
    assert outer.stream(outer.shape.distance(np.array(THROAT))).temperature == pytest.approx(3185.67, abs=2)
    assert outer.characteristic_velocity == pytest.approx(2332.3, rel=5e-4)


@pytest.mark.parametrize("fuel", FUELS)
@pytest.mark.parametrize(("oxidizer", "equivalence", "pressure"), [("oxygen", 2, 2e7), ("air", 1, 5e5)])
def test_flames_are_those_of_cea(fuel, oxidizer, equivalence, pressure):
    pytest.importorskip("cea")
    point = (fuel, oxidizer, stoichiometric_ratio(fuel, oxidizer) / equivalence, pressure)
    (temperature, velocity), expected = chamber(*point), chamber_in_cea(*point)
    assert temperature == pytest.approx(expected[0], abs=10)
    assert velocity == pytest.approx(expected[1], rel=3e-3)


def test_a_shock_and_its_stagnation_point_are_canteras():
    outer = path_of(Tip(7000, None, 0, 0).gas(), True).outer
    ahead = outer.inflow
    air = cantera.Solution("airNASA9.yaml")
    air.TPX = ahead.temperature, ahead.pressure, "N2: 0.79, O2: 0.21"
    pitot = outer.stream(np.zeros(1)).pressure[0]
    total_enthalpy = air.enthalpy_mass + 7000**2 / 2
    air.TP = outer.total_temperature, pitot
    air.equilibrate("TP")
    air.HP = total_enthalpy, pitot
    air.equilibrate("HP")
    assert outer.total_temperature == pytest.approx(air.T, rel=5e-3)
    slowed = ahead.density / air.density
    assert pitot == pytest.approx(ahead.pressure + ahead.density * 7000**2 * (1 - slowed / 2), rel=2e-3)


@pytest.mark.parametrize("tip", [tip for tip in TIPS if tip.mass_flux != 0.02], ids=str)
def test_tips_meet_their_self_similar_layers(tip):
    assert tip.with_unit_lewis_number() == pytest.approx(tip.heat_flux, rel=0.05)


@pytest.mark.parametrize("coolant", [None, "helium", "nitrogen"])
@pytest.mark.parametrize(
    ("gas", "edges"),
    [(SPHERE, [0, 0.01, 0.02]), (changed(CASE_2, temperature=1200.0), sample_edges(2)), (nozzle(), AROUND_THROAT)],
    ids=["nose", "channel", "nozzle"],
)
def test_where_nothing_reacts_the_result_is_the_frozen_one(gas, edges, coolant):
    found = []
    for chemistry in "frozen", "equilibrium":
        air = changed(gas, composition="air", chemistry=chemistry)
        foreign = coolant and fluid(coolant, air)
        found.append(blown(air, edges, 500, 0.2, axisymmetric=gas.is_shaped, foreign=foreign)[0].heat_flux)
    assert found[1] == pytest.approx(found[0], rel=1e-3)


def test_a_flame_in_the_layer_keeps_the_elements_and_has_canteras_states():
    gas = changed(CASE_2, temperature=900.0, composition="air", chemistry="equilibrium", wall_temperature=600.0)
    loads, flow = blown(gas, sample_edges(4), 600, 0.1, foreign=fluid("hydrogen", gas, 1e6))
    widths = np.zeros(flow.y.shape[1])
    for j in range(1, widths.size - 1):
        widths[j] = 2 * (flow.y[-1, j] - flow.y[-1, j - 1]) - widths[j - 1]
    outflow = widths * flow.density[-1] * flow.velocity_x[-1]
    assert outflow @ flow.coolant_fraction[-1] == pytest.approx(0.1 * 0.061, rel=1e-4)
    assert flow.temperature.max() > 2000
    assert max(flow.mass_imbalance, flow.energy_imbalance) < 1e-5

    products = [one for one in cantera.Species.list_from_file("gri30.yaml") if one.name != "NH3"]
    solution = cantera.Solution(thermo="ideal-gas", species=products)
    solution.TPX = 300, 1e6, "N2: 0.781, O2: 0.21, AR: 0.009"
    air = solution.Y
    hydrogen = np.array(solution.species_names) == "H2"
    k = np.searchsorted(flow.wall.x, 0.63)
    for j in range(0, 60, 5):  # The density tells the composition.
        fraction = flow.coolant_fraction[k, j]
        solution.TPY = flow.temperature[k, j], flow.wall.pressure[k], (1 - fraction) * air + fraction * hydrogen
        solution.equilibrate("TP")
        assert flow.density[k, j] == pytest.approx(solution.density, rel=2e-3)
    frozen = changed(gas, chemistry="frozen")
    assert np.all(
        loads.heat_flux > 2 * blown(frozen, sample_edges(4), 600, 0.1, foreign=fluid("hydrogen", frozen))[0].heat_flux
    )


def test_recombination_adds_what_the_frozen_gas_is_warned_of():
    flows = {
        chemistry: blown(engine(*EXAMPLE_8, chemistry=chemistry), AROUND_THROAT, 700, 0, axisymmetric=True)
        for chemistry in ("frozen", "equilibrium")
    }
    (caution,) = [one for one in flows["frozen"][1].cautions if "recombine" in one]
    assert "adds 16%" in caution
    assert not any("recombine" in one for one in flows["equilibrium"][1].cautions)
    gain = flows["equilibrium"][0].heat_flux / flows["frozen"][0].heat_flux
    assert np.all((gain > 1.05) & (gain < 1.16))


@pytest.mark.parametrize(("coolant", "warned"), [("hydrogen", False), ("methane", True)])
def test_a_hydrocarbon_stays_inert_and_keeps_its_warning(coolant, warned):
    heat_flux, flow = Tip(2000, coolant, 0.005, 0).solve()
    assert any("leaves burning out" in caution for caution in flow.cautions) is warned
    assert bool(heat_flux < 500) is warned


@pytest.mark.parametrize(("mach", "warned"), [(15.0, False), (25.0, True)])
def test_ions_get_a_warning(mach, warned):
    gas = changed(SPHERE, mach=mach, temperature=450.0, pressure=100.0, composition="air", chemistry="equilibrium")
    assert any("ions" in caution for caution in BuiltinGas(gas).flow().cautions) is warned


@pytest.mark.parametrize("temperature", [400, 700, 1100, 2000])
def test_steam_conducts_as_iapws_says(temperature):
    steam = mixture_of(changed(CASE_2, composition={"H2O": 1}))
    found = np.interp(temperature, TEMPERATURES, steam.conductivities)
    assert found == pytest.approx(PropsSI("L", "T", temperature, "P", 100, "Water"), rel=0.01)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fuel": "metane"}, "hot_gas.fuel: 'metane' is unknown; did you mean methane"),
        ({"oxidizer": None}, "hot_gas.oxidizer: missing"),
        ({"total_temperature": 3000.0}, "hot_gas.total_temperature: the propellants stand in its place"),
        ({"total_pressure": None}, "hot_gas.total_pressure: missing"),
        ({"contour": None}, "only a contour takes propellants"),
        ({"fuel": "RP-1", "mixture_ratio": 0.4}, "burns to soot.*3.41"),
        ({"mixture_ratio": 900.0}, "make no flame"),
        ({"composition": {"CH4": 1}, "total_temperature": 900.0, "chemistry": "equilibrium"}, "would turn to soot"),
    ],
    ids=str,
)
def test_a_bad_flame_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        run(burning(values))


def test_constants_cannot_react():
    with pytest.raises(InputError, match="given by constants cannot react"):
        example_case(2).replace({"hot_gas.chemistry": "equilibrium"})


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"fuel": "LH2"}, []),
        ({"mixture_ratio": 3.5}, ["equivalence ratio of 2.27"]),
        ({"total_pressure": 3e7}, ["300 bar"]),
    ],
)
def test_a_flame_beyond_its_checks_gets_a_warning(values, words):
    assert all(one in warning for one, warning in zip(words, implausible_values(burning(values)), strict=True))


def test_a_case_in_equilibrium_is_stored_and_named_to_other_solvers():
    case = example_case(2).replace(AIR)
    assert Case(**tomllib.loads(case_text(case))).hot_gas.model_dump() == case.hot_gas.model_dump()
    assert [warning.split()[0] for warning in unhonoured_keys(case, "the loads")] == ["hot_gas.chemistry"]


def test_a_wall_under_burning_hydrogen_ends_in_time_where_it_is_steady():
    coolant = {"coolant.fluid": "hydrogen", "coolant.mass_flow": 6e-4, "sample.columns": 4}
    steady = example_case(2).replace(AIR | coolant | {"hot_gas.refinement": 0.5, "model.lateral_conduction": True})
    wall = {"material.density": 100.0, "material.specific_heat": 700.0, "sample.initial_temperature": 300.0}
    first, second = run(steady), run(steady.replace(wall | {"transient.duration": 10.0}))
    assert domains_of(first).flow.temperature.max() > 2500
    assert second.columns.solid_temperature == pytest.approx(first.columns.solid_temperature, abs=1)


@pytest.mark.parametrize("seed", range(16))
def test_random_path_in_equilibrium(seed):
    composition = "air" if seed % 3 else {"H2O": 0.4, "CO2": 0.2, "CO": 0.2, "O2": 0.05}
    solver, response, _ = random_trial(
        seed, roughness=1e-4 * (seed % 5 == 0), composition=composition, chemistry="equilibrium"
    )
    solver.solve(response)
    flow = solver.flow(300.0)
    assert max(flow.mass_imbalance, flow.energy_imbalance) < 1e-4


def test_no_cache_is_a_reason_to_fail(tmp_path, monkeypatch, caplog):
    def is_tabulated():
        caplog.clear()
        with caplog.at_level("INFO", "transcool"):
            assert equilibrium._stored(((("O2", 1.0),),), range(15, 16), "")[0].max() > 1e7
        return "Tabulating" in caplog.text

    monkeypatch.setattr(caches, "cache_root", lambda: tmp_path)
    assert is_tabulated()
    assert not is_tabulated()
    (path,) = (tmp_path / "equilibrium").iterdir()
    path.write_bytes(path.read_bytes()[:1000])
    assert is_tabulated()
    monkeypatch.setattr(caches, "cache_root", lambda: path)
    assert is_tabulated()
