"""Tables in other units, and remedies that must lead to a valid case."""

import pytest

from transcool import InputError

CELSIUS = [20, 400, 1200]


@pytest.mark.parametrize(
    ("points", "supply", "warns"),
    [
        (CELSIUS, 300, True),
        ([-100, 0, 500], 120, True),
        ([point + 273.15 for point in CELSIUS], 300, False),
        (CELSIUS, 30, False),
    ],
)
def test_a_table_against_celsius_gets_a_warning(case, caplog, points, supply, warns):
    table = {"temperature": points, "value": [11, 17, 30]}
    case.replace({"material.solid_conductivity": table, "coolant.supply_temperature": supply})
    assert ("solid_conductivity is tabulated" in caplog.text and "add 273.15" in caplog.text) == warns


@pytest.mark.parametrize(
    ("key", "table", "hint"),
    [
        ("coolant.specific_heat", {"temperature": [300, 900], "value": [1.0, 1.1]}, "kJ/(kg K), write 1000"),
        ("material.specific_heat", {"temperature": [300, 900], "value": [1.0, 1.1]}, "kJ/(kg K), write 1000"),
        ("hot_gas.wall_temperature", {"x": [0, 1], "value": [20, 60]}, "°C, write 293.15"),
    ],
)
def test_so_do_a_tables_values(case, caplog, key, table, hint):
    try:
        case.replace({key: table})
        assert hint in caplog.text
    except InputError as error:
        assert hint in str(error)


@pytest.mark.parametrize(
    ("key", "value"), [("hot_gas.pressure", 0), ("material.porosity", 100), ("sample.thickness", 5e3)]
)
def test_no_hint_offers_a_value_that_would_be_refused_too(case, key, value):
    with pytest.raises(InputError, match="must be") as refusal:
        case.replace({key: value})
    assert "if you meant" not in str(refusal.value)


@pytest.mark.parametrize(
    ("values", "message", "remedy"),
    [
        ({"layer.1.thickness": 0.02}, r"set sample\.thickness", {"sample.thickness": 0.02}),
        ({"material.conductivity": 9}, "did you mean solid_conductivity", {"material.solid_conductivity": 9}),
    ],
)
def test_the_key_that_a_refusal_offers_is_taken(case, values, message, remedy):
    with pytest.raises(InputError, match=message):
        case.replace(values)
    assert case.replace(remedy) != case
