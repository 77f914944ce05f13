import tomllib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from transcool import Case, InputError, load_case
from transcool.case import case_keys, case_text, example_text


def test_every_fault_is_reported_at_once(workdir):
    text = example_text(2).replace("porosity =", "porosty =").replace("thickness = 0.01", "thickness = -1")
    (workdir / "case.toml").write_text(text.replace("# reservoir_pressure", "reservoir_pressure") + "[modle]\n")
    with pytest.raises(InputError) as error:
        load_case("case.toml")
    for expected in (
        "case.toml: 5 problems",
        "material.porosity: missing",
        "material.porosty: unknown key; did you mean porosity?",
        "sample.thickness: -1 must be at least",
        "coolant.mass_flow and coolant.reservoir_pressure",
        "modle: unknown key; did you mean model?",
    ):
        assert expected in str(error.value)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"material.porosity": 11.1}, "if you meant percent, write 0.111"),
        ({"sample.thickness": 10}, "if you meant mm, write 0.01"),
        ({"sample.length": 61}, "past hot_gas.length.*if you meant mm"),
        ({"sample.backside_temperature": -20}, "if you meant °C, write 253.15"),
        ({"coolant.specific_heat": 1.0045}, "kJ"),
        ({"coolant.mach": 0.3}, "did you mean hot_gas.mach"),
        ({"hot_gas.mach": float("nan")}, "finite"),
        ({"hot_gas.mach": "0.3"}, "without quotes"),
        ({"hot_gas.mach": True}, "must be a number"),
        ({"hot_gas.mach": 2}, "subsonic"),
        ({"sample.columns": 60.5}, "whole number"),
        ({"sample.columns": 10**9}, "at most"),
        ({"sample.columns": 10**4, "sample.columns_across": 10**4}, "over the limit"),
        ({"hot_gas.hieght": None}, "did you mean hot_gas.height"),
        ({"hotgas": None}, "did you mean hot_gas"),
        ({"sample.start": None}, "sample.start: missing"),
        ({"coolant.mass_flow": None}, "or coolant.reservoir_pressure in its place"),
        ({"coolant": None}, "coolant: missing"),
        ({"model.fluid_conduction": "on"}, "choose 'off'"),
        ({"model.fluid_conduction": "exchange", "coolant.conductivity": None}, "coolant.conductivity: missing"),
        ({"model.lateral_conduction": False, "model.porous": "2d"}, "always conducts"),
        ({"coupling.min_iterations": 9, "coupling.max_iterations": 3}, "is above"),
    ],
)
def test_a_fault_names_its_key_and_remedy(case, values, message):
    with pytest.raises(InputError, match=message):
        case.replace(values)


@pytest.mark.parametrize(
    ("key", "value", "hint"),
    [
        ("coolant.mass_flow", 6.557, "g/s, write 0.006557"),
        ("sample.backside_temperature", 31, "°C, write 304.15"),
        ("hot_gas.pressure", 10, "bar, write 1e+06"),
        ("hot_gas.height", 60, "mm, write 0.06"),
    ],
)
def test_a_valid_value_in_another_unit_gets_a_hint(workdir, caplog, key, value, hint):
    load_case("case.toml")
    assert not caplog.text
    load_case("case.toml", {key: value})
    assert hint in caplog.text


def test_a_default_that_was_written_out_is_said_to_stay(tmp_path, case, caplog):
    (tmp_path / "as-run.toml").write_text(case_text(case), encoding="utf-8")
    load_case(tmp_path / "as-run.toml", {"material.solid_conductivity": 100})
    assert "material.lateral_conductivity stays 12.5" in caplog.text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, case, encoding, line_end):
    path = tmp_path / "mein Fäll.toml"
    path.write_bytes(example_text(2).replace("\n", line_end).encode(encoding))
    assert load_case(path) == case


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"[sample]\nthickness = 0,01", "not valid TOML.*line 2"),
        (b"a = " + b"[" * 5000, "not valid TOML"),
        (b"a = " + b"1" * 5000, "not valid TOML"),
        (b"material = 3", "must be a table"),
        (b"self = 3", "self: unknown key"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        (b"", "material: missing"),
        (b"#" * 2_000_000, "over the limit"),
    ],
    ids=lambda value: str(value[:12]),
)
def test_a_broken_file_is_refused_by_name(tmp_path, content, message):
    (tmp_path / "broken.toml").write_bytes(content)
    with pytest.raises(InputError, match=rf"(?s)broken\.toml: .*{message}"):
        load_case(tmp_path / "broken.toml")


values = st.one_of(st.floats(), st.integers(), st.text(max_size=4), st.booleans(), st.none(), st.lists(st.integers()))


@given(st.dictionaries(st.sampled_from([*case_keys(), "sample", "model", "a.b.c"]), values, max_size=4))
def test_any_values_give_an_input_error_or_a_case_that_reads_back(case, changes):
    try:
        varied = case.replace(changes)
    except InputError as error:
        assert str(error)
    else:
        tables = tomllib.loads(case_text(varied))
        assert tomllib.loads(case_text(Case(**tables))) == tables


def test_a_case_is_built_and_varied_without_a_file(case):
    assert Case(**tomllib.loads(example_text(2))) == case
    varied = case.replace({"coolant.reservoir_pressure": np.float64(2e6), "sample.columns": np.float64(5)})
    assert (varied.coolant.mass_flow, varied.coolant.reservoir_pressure, varied.sample.columns) == (None, 2e6, 5)
    assert Case(hot_gas=case.hot_gas).sample is None


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"hot_gas.pressure": 10}, "if you meant bar"),
        ({"material.porosity": {"x": [0, 0.061], "value": [0.1, 0.2]}}, "so one value holds all over it"),
    ],
)
def test_a_python_caller_is_warned_once_of_an_implausible_value(case, caplog, values, warning):
    doubtful = case.replace(values)
    doubtful.replace({"coupling.tolerance": 0.02})
    assert caplog.text.count(warning) == 1
    caplog.clear()
    Case(**doubtful.model_dump(exclude_unset=True))
    assert caplog.text.count(warning) == 1
