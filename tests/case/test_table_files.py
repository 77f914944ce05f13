"""Tables that a case reads from files."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from transcool import Case, InputError, load_case
from transcool.case import case_keys, example_case, store_case, stored_names
from transcool.case.beside import files_fingerprint
from transcool.case.keys import ARGUMENT_UNITS
from transcool.cli import main

CASE = example_case(2)
KEY = "material.solid_conductivity"
SHEET = "Sintered steel, grade 5\n\nTemp (°F);Remark;k [Btu/(h ft °F)]\n68;cold;7,5\n1832;hot;15\n"
COLUMNS = {"temperature": "Temp", "value": "k"}


@pytest.fixture(autouse=True)
def sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sheet.csv").write_text(SHEET, encoding="utf-8")


def test_a_data_sheet_is_read_in_its_own_units():
    curve = CASE.replace({KEY: {"file": "sheet.csv", **COLUMNS}}).material.solid_conductivity
    assert curve.points == pytest.approx([293.15, 1273.15])
    assert curve.value == pytest.approx([12.9805, 25.961], rel=1e-5)
    assert curve == CASE.replace({KEY: {"temperature": curve.points, "value": curve.value}}).material.solid_conductivity


@pytest.mark.parametrize(
    ("key", "label", "factor"),
    [
        ("hot_gas.velocity", "Velocity (ft/sec)", 0.3048),
        ("hot_gas.velocity", "Total velocity [km/h]", 1 / 3.6),
        ("hot_gas.velocity", "TAS_kts", 0.514444),
        ("hot_gas.altitude", "alt_km", 1e3),
        ("hot_gas.altitude", "Altitude, ft", 0.3048),
        ("coolant.mass_flow", "mdot [g/s]", 1e-3),
        ("coolant.viscosity", "mu (µPa·s)", 1e-6),
        ("material.specific_heat", "cp [Btu/lb-°F]", 4186.8),
        ("material.solid_conductivity", "k [Btu in/(hr ft2 F)]", 0.144228),
        ("material.solid_conductivity", "λ [W m-1 K-1]", 1),
        ("material.porosity", "open porosity [%]", 0.01),
        ("material.permeability", "K [mD]", 9.869233e-16),
    ],
)
def test_the_headers_unit_counts(key, label, factor):
    declared = case_keys()[key]
    Path("table.csv").write_text(f"at;{label}\n0;2\n1;3\n", encoding="utf-8")
    curve = declared.checked({"file": "table.csv", declared.against[0]: "at", "value": label})
    assert curve.value == pytest.approx([2 * factor, 3 * factor], rel=1e-5)


def test_every_table_may_come_from_a_file():
    for key in case_keys().values():
        for argument in key.against:
            value = max(key.at_least, 1e-5)
            Path("table.csv").write_text(f"a [{ARGUMENT_UNITS[argument]}],b [{key.unit or '-'}]\n1,{value}\n")
            assert key.checked({"file": "table.csv", argument: "a", "value": "b"}).value == (value,)


def test_columns_may_be_counted():
    np.savetxt("bare.txt", [[20, 0, 0.1], [500, 0, 0.2]])
    case = CASE.replace({KEY: {"file": "bare.txt", "temperature": "#1 [°C]", "value": "#3 [W/(cm K)]"}})
    assert case.material.solid_conductivity.at(533.15) == pytest.approx(15)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (SHEET, {"value": "lambda"}, r"value = \"lambda\" names no column. The names that it has are: 'Temp"),
        (SHEET, {"value": "20"}, "names no column"),
        (SHEET, {"value": [1, 2]}, "names it and two of its columns"),
        (SHEET, {"file": 3}, "names it and two of its columns"),
        (SHEET, {"file": "gone.csv"}, "gone.csv"),
        ("Temp,k [furlong]\n300,1\n", {}, r"sheet.csv: 'k \[furlong\]': the unit 'furlong' is unknown"),
        ("Temp,k [J/(kg K)]\n300,1\n", {}, "the unit of a specific heat"),
        ("Temp,k\n300,1\n200,2\n", {}, "sheet.csv: row 3: its temperature runs backwards"),
        ("Temp,k\n300,1\n400,-2\n", {}, "sheet.csv: row 3: -2.0 must be at least"),
        ("Temp,k\n300,1\n400,nan\n", {}, "row 3"),
        ("300,1\n400,2\n", {}, "no header was found"),
    ],
)
def test_a_bad_table_is_refused_with_its_key_and_its_place(text, columns, message):
    Path("sheet.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"^{KEY}: .*{message}") as error:
        CASE.replace({KEY: {"file": "sheet.csv", **COLUMNS, **columns}})
    assert "--field" not in str(error.value)


def test_an_enthalpy_does_not_pass_for_a_specific_heat():
    Path("sheet.csv").write_text("T,c [J/kg]\n300,50\n")
    with pytest.raises(InputError, match="an enthalpy"):
        case_keys()["material.specific_heat"].checked({"file": "sheet.csv", "temperature": "T", "value": "c"})


def test_a_gauge_pressure_is_refused():
    Path("tank.csv").write_text("t,p [psig]\n0,100\n")
    with pytest.raises(InputError, match="gauge"):
        case_keys()["coolant.reservoir_pressure"].checked({"file": "tank.csv", "time": "t", "value": "p"})


def test_a_stored_case_needs_no_other_file():
    tables = CASE.model_dump(exclude_unset=True)
    layer = tables.pop("material") | {"thickness": tables["sample"].pop("thickness")}
    case = Case(**tables, layer=[layer, layer | {"solid_conductivity": {"file": Path("sheet.csv"), **COLUMNS}}])
    Path("sheet.csv").unlink()
    Path("stored").mkdir()
    store_case(case := case.replace({"coolant.mass_flow": 0.005}), Path("stored"))
    assert {path.name for path in Path("stored").iterdir()} == set(stored_names(case))
    assert "table-layer.2.solid_conductivity.csv" in stored_names(case)
    assert load_case("stored/case.toml").layer[1].solid_conductivity == case.layer[1].solid_conductivity


def test_a_path_counts_from_the_case_and_a_result_drops_the_tables_of_an_earlier_one():
    Path("project").mkdir()
    store_case(CASE.replace({KEY: {"file": "sheet.csv", **COLUMNS}, "sample.columns": 3}), Path("project"))
    run = ["run", "project/case.toml", "--no-plots"]
    assert main(run) == 0
    assert list(Path("output").glob("table-*"))
    shutil.copytree("output", "moved")
    assert main([*run, "--set", f"{KEY}=15"]) == 0
    assert not list(Path("output").glob("table-*"))
    assert load_case("moved/case.toml").material.solid_conductivity.points == pytest.approx([293.15, 1273.15])


def test_a_fingerprint_follows_the_files_numbers():
    point = {KEY: {"file": "sheet.csv", **COLUMNS}}
    before = files_fingerprint(point)
    Path("sheet.csv").write_text(SHEET.replace("15", "16"), encoding="utf-8")
    assert files_fingerprint(point) != before
