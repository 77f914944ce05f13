"""The table [uncertainty] is checked, kept, and ignored by a run."""

import tomllib

import pytest

from transcool import Case, InputError, run
from transcool.case import case_text, example_text

TABLE = """
[uncertainty]
material.permeability = { relative = 0.3 }
"material.forchheimer" = { range = [4e-8, 1] }
sample.backside_temperature.absolute = 5
correlations = [["material.permeability", "material.forchheimer", -0.9]]
"""
K, F, T = "material.permeability", "material.forchheimer", "sample.backside_temperature"


@pytest.fixture
def uncertain():
    return Case(**tomllib.loads(example_text(2) + TABLE))


def test_it_survives_storing_and_replacing(uncertain):
    assert dict(uncertain.uncertainty.distributions)[T].absolute == 5
    assert Case(**tomllib.loads(case_text(uncertain))).uncertainty == uncertain.uncertainty
    assert Case(**dict(uncertain)) == uncertain
    changed = uncertain.replace({f"uncertainty.{T}": None, f"uncertainty.{K}": {"relative": 0.1}})
    assert {key: each.relative for key, each in changed.uncertainty.distributions} == {K: 0.1, F: None}


def test_a_run_ignores_it(case, uncertain):
    assert run(uncertain).peak_temperature == run(case).peak_temperature


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"uncertainty": 3}, "must be a table"),
        ({"uncertainty.material.permeabilty": {"relative": 1}}, f"did you mean {K}"),
        ({"uncertainty.sample.columns": {"relative": 1}}, "no numeric key"),
        ({"uncertainty.layer.2.porosity": {"relative": 1}}, "no numeric key"),
        ({f"uncertainty.{K}": 0.3}, "no distribution"),
        ({f"uncertainty.{K}": {"relative": 30}}, "if you meant percent, write 0.3"),
        ({f"uncertainty.{K}": {"absolute": -1}}, "at least 0"),
        ({f"uncertainty.{K}": {"range": [2, 1]}}, "the lower one first"),
        ({F: {"x": [0.6], "value": [1e-7]}}, "the key is a table"),
        ({f"uncertainty.{K}": None}, "has no distribution in this table"),
        ({"uncertainty.correlations": [[K, F, 2]]}, "from -1 to 1"),
        ({"uncertainty.correlations": [K, F, 0.5]}, "write a list such as"),
        ({"uncertainty.correlations": [[K, F, 0.9], [K, T, 0.9]]}, "contradict each other"),
    ],
)
def test_its_faults_are_named(uncertain, values, message):
    with pytest.raises(InputError, match=message):
        uncertain.replace(values)
