"""Real air, pasted compositions, and the constants that a case leaves out."""

import tomllib

import pytest
from CoolProp.CoolProp import PropsSI

from hotgas.flows import CASE_2, changed
from transcool.case import Case, case_text, example_case, implausible_values
from transcool.properties.gases import mixture_of

DEFAULTS = {"hot_gas.gas_constant": None, "hot_gas.specific_heat_ratio": None, "hot_gas.prandtl": None}


@pytest.mark.parametrize("temperature", [300, 900, 1800])
def test_air_is_that_of_coolprop(temperature):
    air = mixture_of(changed(CASE_2, composition="air"))
    assert air.is_air
    assert air.specific_heat(temperature) == pytest.approx(PropsSI("C", "T", temperature, "P", 1e5, "Air"), rel=0.01)
    assert air.viscosity(temperature) == pytest.approx(PropsSI("V", "T", temperature, "P", 1e5, "Air"), rel=0.04)


def test_a_composition_may_be_pasted_from_cea():
    clean = {"CO": 0.3, "H2O": 0.69, "AR": 0.009, "C2H2": 0.001}
    pasted = {"*CO": 0.3, "H2O": 0.69, "*Ar": 0.009, "C2H2,acetylene": 0.001, "COOH": 2e-5, "HCOOH": 1e-5}
    first, second = (example_case(2).replace({"hot_gas.composition": one}) for one in (clean, pasted))
    assert mixture_of(second.hot_gas) is mixture_of(first.hot_gas)
    (warning,) = implausible_values(second)
    assert "COOH, HCOOH" in warning


@pytest.mark.parametrize(
    ("values", "warned"),
    [
        ({}, False),
        (DEFAULTS, True),
        (DEFAULTS | {"hot_gas.prandtl": 0.7}, True),
        (DEFAULTS | {"hot_gas.temperature": 780.0}, False),
        (DEFAULTS | {"hot_gas.temperature": 790.0}, True),
        ({"hot_gas.composition": "air"}, False),
    ],
    ids=str,
)
def test_hot_air_with_the_default_constants_gets_a_warning_also_when_stored(values, warned):
    case = example_case(2).replace(values)
    for one in case, Case(**tomllib.loads(case_text(case))):
        assert any('composition = "air"' in warning for warning in implausible_values(one)) is warned


def test_that_warning_sees_a_whole_flight():
    mach = {"time": [0, 5, 5, 9], "value": [2, 6, 2, 2]}
    flight = {"hot_gas.height": None, "hot_gas.temperature": 220.0, "hot_gas.mach": mach, "transient.duration": 9.0}
    wall = {"material.density": 2000.0, "material.specific_heat": 700.0, "sample.initial_temperature": 300.0}
    (warning,) = implausible_values(example_case(2).replace(DEFAULTS | flight | wall))
    assert "1804 K" in warning
