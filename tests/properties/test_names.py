import pytest

from transcool.case.fluids import FLUIDS, fluid_name


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("AIR", "air"),
        ("n2", "nitrogen"),
        ("CO₂", "carbon dioxide"),
        ("CarbonDioxide", "carbon dioxide"),
        (" Carbon-dioxide ", "carbon dioxide"),
        ("He", "helium"),
        ("steam", "water"),
    ],
)
def test_a_fluid_is_found_in_any_case_or_by_its_formula(text, name):
    assert fluid_name(text) == name


def test_no_two_fluids_share_a_name():
    for name, fluid in FLUIDS.items():
        assert {fluid_name(text) for text in (name, fluid.in_coolprop, *fluid.aliases)} == {name}


def test_an_unknown_fluid_gets_the_nearest_names():
    with pytest.raises(ValueError, match='did you mean "nitrogen"'):
        fluid_name("nitrogene")
    with pytest.raises(ValueError, match="the fluids are air, ammonia"):
        fluid_name("")
