"""The tables against CoolProp, and what Newton's method needs of them."""

import pickle

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from transcool.case.fluids import FLUIDS
from transcool.errors import InputError, SolutionError
from transcool.properties.fluids import check_supply, real_coolant

# benchmarks/coolants.py measures all fluids.
some_fluids = pytest.mark.parametrize("name", ["air", "helium", "hydrogen", "methane", "nitrogen"])
COUNT = 1000


def spread(low, high, seed):
    return np.exp(np.random.default_rng(seed).uniform(np.log(low), np.log(high), COUNT))


def errors(coolant, temperature, pressure):
    state = coolant.state(temperature, pressure)
    h, cp, rho, mu, k = PropsSI(list("HCDVL"), "T", temperature, "P", pressure, FLUIDS[coolant.name].in_coolprop).T
    return {
        "enthalpy": np.abs(state.enthalpy - h) / (coolant.gas_constant * temperature),
        "specific_heat": np.abs(state.specific_heat / cp - 1),
        "density": np.abs(pressure / state.flow_work / rho - 1),
        "viscosity": np.abs(state.viscosity / mu - 1),
        "conductivity": np.abs(state.conductivity / k - 1),
    }


@some_fluids
def test_the_table_meets_coolprop_in_the_gas_and_above_the_critical_pressure(name):
    coolant = real_coolant(name)
    limits = coolant.table.limits
    pressure = spread(1, 1e8, 1)
    pressure = np.where(np.abs(pressure / limits.critical_pressure - 0.8) < 0.25, 2 * pressure, pressure)
    temperature = spread(np.maximum(coolant.coldest_allowed(pressure) * 1.001, 13), limits.highest_temperature, 2)
    found = errors(coolant, temperature, pressure)
    # CoolProp's conductivity has cusps where its critical term ends, which no smooth table follows.
    assert np.quantile(found.pop("conductivity"), 0.99) < 1e-4
    assert {quantity: error.max() for quantity, error in found.items() if error.max() > 1e-4} == {}


@pytest.mark.parametrize("name", ["air", "hydrogen", "methane", "nitrogen"])
def test_the_table_meets_coolprop_across_the_pseudo_critical_line(name):
    coolant = real_coolant(name)
    limits = coolant.table.limits
    above = spread(0.05, 1, 3)
    temperature = limits.critical_temperature * (1 + above * np.linspace(0, 0.3, COUNT))
    found = errors(coolant, temperature, limits.critical_pressure * (1 + above))
    assert np.quantile(found.pop("conductivity"), 0.9) < 1e-4
    assert max(error.max() for error in found.values()) < 1e-4


@some_fluids
def test_the_derivatives_belong_to_the_values_in_and_beyond_the_table(name):
    coolant = real_coolant(name)
    temperature = spread(1, 3e4, 4)
    pressure = spread(1e3, 2e9, 5)
    state = coolant.state(temperature, pressure)
    for field, derivative, along in [
        ("enthalpy", state.specific_heat * temperature, (1, 0)),
        ("enthalpy", state.enthalpy_by_pressure * pressure, (0, 1)),
        ("flow_work", state.flow_work_by_temperature * temperature, (1, 0)),
        ("flow_work", state.flow_work_by_pressure * pressure, (0, 1)),
        ("viscosity", state.viscosity_by_temperature * temperature, (1, 0)),
    ]:
        up, down = (
            getattr(coolant.state(temperature * (1 + step * along[0]), pressure * (1 + step * along[1])), field)
            for step in (1e-7, -1e-7)
        )
        assert np.all(np.abs((up - down) / 2e-7 - derivative) < 1e-5 * (np.abs(derivative) + np.abs(up)))


@some_fluids
def test_any_state_has_positive_properties(name):
    coolant = real_coolant(name)
    limits = coolant.table.limits
    near = np.linspace(0.9, 1.1, 400)
    temperature, pressure = np.meshgrid(
        np.r_[-1e9, 0, np.geomspace(0.1, 1e9, 400), near * limits.critical_temperature],
        np.r_[-1e9, 0, np.geomspace(1e-6, 1e12, 400), near * limits.critical_pressure],
    )
    state = coolant.state(temperature, pressure)
    assert np.shape(state) == (9, *temperature.shape)
    assert np.isfinite(state).all()
    assert np.min([state.specific_heat, state.flow_work, state.viscosity, state.conductivity]) > 0


@pytest.mark.parametrize(("name", "end"), [("hydrogen", 1000), ("methane", 625)])
def test_beyond_its_data_a_fluid_turns_smoothly_into_an_ideal_gas_and_says_so(name, end):
    coolant = real_coolant(name)
    temperature = np.geomspace(0.8 * end, 1e4, 2000)
    state = coolant.state(temperature, np.full(2000, 6e6))
    for values in state.specific_heat, state.flow_work, state.viscosity, state.conductivity:
        assert np.abs(np.diff(np.log(values), 2)).max() < 2e-5
    assert state.flow_work[-1] == pytest.approx(coolant.gas_constant * 1e4, rel=5e-3)  # the molecules still fill 0.3%
    assert state.specific_heat[-1] == pytest.approx(PropsSI("CP0MASS", "T", 1e4, "D", 1e-9, name), rel=1e-3)
    assert coolant.range_notes(300, end) == []
    assert f"end at {end} K" in coolant.range_notes(300, end + 1)[0]


@pytest.mark.parametrize(
    ("temperature", "pressure", "words"),
    [(103.6, 1e6, "boil or condense at node 2.*103.7"), (64, 1e7, "freeze at node 2"), (300, 1e9, "node 2.*end at")],
)
def test_a_state_that_is_no_gas_is_refused_with_its_place(temperature, pressure, words):
    coolant = real_coolant("N2")
    temperatures = np.array([[103.9, 70.0], [200.0, 300.0]])
    pressures = np.array([[1e6, 3.5e6], [1.0, 1e8]])
    coolant.check(temperatures, pressures, "node {}".format)
    temperatures[1, 0] = temperature
    pressures[1, 0] = pressure
    with pytest.raises(SolutionError, match=words):
        coolant.check(temperatures, pressures, "node {}".format)


def test_a_liquid_supply_is_refused_below_the_critical_pressure_only():
    check_supply("methane", 120, 6e6)
    with pytest.raises(InputError, match=r"coolant.supply_temperature is 120 K.*liquid.*above 149.1"):
        check_supply("methane", 120, 1e6)
    with pytest.raises(InputError, match="solid"):
        check_supply("methane", 80, 6e6)


def test_a_coolant_pickles_without_its_table():
    coolant = real_coolant("air")
    assert coolant.gas_constant == pytest.approx(287.05, rel=1e-4)
    assert len(pickle.dumps(coolant)) < 200
    assert pickle.loads(pickle.dumps(coolant)) == coolant
