"""Contours and noses, from the case file to the result's files."""

import shutil
import sys
from pathlib import Path

import meshio
import numpy as np
import pytest

import transcool
from hotgas.flows import uniform
from support import execute, summary, table
from transcool import InputError, load_case, sweep
from transcool.cli import main
from transcool.coupling import builtin_gas, faces_of, sample_area

EXAMPLES = Path(transcool.__file__).with_name("case") / "examples"
FEW = {"sample.columns": 8}
PLANAR = {"model.axisymmetric": False, "sample.width": 0.2}


@pytest.fixture
def throat(tmp_path):
    return shutil.copytree(EXAMPLES / "rocket-throat", tmp_path / "throat") / "case.toml"


def example(name, values):
    return load_case(EXAMPLES / name / "case.toml", values)


@pytest.mark.parametrize(
    ("rows", "values", "message"),
    [
        ("x,y\n-1,2\n0,1\n-0.5,2", {}, r"contour\.csv: row 4: the contour runs backwards"),
        ("x,y\n-1,2\n0,1\n0,2\n1,2", {}, "the duct has a step at x = 0 m"),
        ("x,y,mach\n-1,1,2\n0,1,2\n0,1,3\n1,1,3", {}, "row 4: the flow jumps at x = 0 m"),
        ("x,y\n0,1", {}, "two or more points"),
        ("x,y\n-100,200\n0,150\n100,200", {}, r"row 2.*x \[mm\]"),
        ("x,r2\n-1,2\n1,1", {}, r"contour\.csv"),
        ("x,y\n-1,2\n0,0\n1,2", {}, "the duct closes at x = 0 m"),
        ("x,y\n-1,2\n1,1", {}, "needs a throat.*x = 1 m.*hot_gas.mach"),
        ("x,y\n-1,1\n1,1", {}, "needs a throat"),
        ("x,y\n-1,2\n0,1\n0.01,2", {}, r"ends at 0\.02 m, past the end of"),
        ("x,y\n-0.01,2\n0,1\n1,2", {}, "before the contour's first point"),
        ("x,y,mach,pressure\n-1,2,1,1\n1,1,1,1", {}, "both a pressure and a Mach number"),
        ("x,y,pressure\n-1,2,1e5\n1,1,-1e4", {}, "row 3: pressure is -10000"),
        ("x,y,mach\n-1,2,1\n1,1,2", {"hot_gas.mach": 1}, "hot_gas.mach.*give the flow already"),
        ("x,y,mach,wall_temperature\n-1,2,1,300\n1,1,2,300", {}, "hot_gas.wall_temperature.*gives it too"),
        ("x,y,mach\n-1,0\t,1\n0,1,1\n1,0,2", {"hot_gas.side": "outside"}, "meets the axis at x = 1 m"),
        (None, {"hot_gas.side": "outside"}, "needs its pressure or mach"),
        (None, {"hot_gas.length": 1}, "hot_gas.length: hot_gas.contour gives"),
        (None, {"hot_gas.contour": "none.csv"}, r"none\.csv: cannot be read"),
        (None, {"hot_gas.contour": 3}, "must be the path of a table"),
        (None, {"hot_gas.total_pressure": None}, "hot_gas.total_pressure: missing"),
        (None, {"hot_gas.temperature": 300}, "hot_gas.temperature: the total state stands in place"),
        (None, {"hot_gas.prandtl": 0.7}, "hot_gas.prandtl: the propellants stand in its place"),
        (None, {"hot_gas.composition": {"H20": 1}}, "'H20' is an unknown species; did you mean H2"),
        (None, {"hot_gas.composition": {"N2": -1}}, "must be a mole fraction"),
        (None, {"hot_gas.composition": {"N2": 1, "nitrogen": 1}}, "N2 stands there twice"),
        (None, {"hot_gas.composition": "steam"}, "table of mole fractions"),
        (None, {"hot_gas.composition": {"N2": 1, "SO2": 0.1, "COOH": 1e-6, "HCl": 0.1}}, r"'SO2' is.*\n *'HCl' is"),
    ],
)
def test_a_bad_contour_or_composition_is_refused(throat, rows, values, message):
    if rows:
        throat.with_name("contour.csv").write_text(rows)
    with pytest.raises(InputError, match=message):
        load_case(throat, values)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"hot_gas.height": 0.1}, "a nose lies in a free stream"),
        ({"hot_gas.nose_radius": None}, "only a nose has it"),
        ({"hot_gas.total_pressure": 1e5}, "only a contour takes it"),
        ({"hot_gas.side": "outside"}, "only a contour has sides"),
        ({"sample.length": 0.2}, "past hot_gas.length"),
        ({"model.axisymmetric": False}, "sample.width: missing"),
    ],
)
def test_a_bad_nose_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        example("nose-tip", values)


def test_the_faces_of_a_nose_are_a_cap_of_its_sphere():
    case = example("nose-tip", {})
    assert sample_area(case) == pytest.approx(2 * np.pi * 0.025**2 * (1 - np.cos(0.03 / 0.025)), rel=1e-5)
    faces = faces_of(case, np.linspace(0, 0.03, 31))
    np.testing.assert_allclose(faces.normals, (faces.centres - [0.025, 0, 0]) / 0.025, atol=1e-3)
    np.testing.assert_allclose(faces.coordinates["s"], np.arange(0.0005, 0.03, 0.001))


@pytest.mark.parametrize("values", [{}, PLANAR], ids=["rings", "planar"])
def test_coarse_faces_exchange_the_gas_s_own_heat_and_coolant(throat, values):
    case = load_case(throat, values)
    edges = np.linspace(-0.03, 0.02, 3)
    faces = faces_of(case, edges)
    assert np.all(faces.normals[:, 1] < 0)
    gas = builtin_gas(case, edges)
    loads = gas.solve(uniform(2, 800, 1))
    breadth = 0.2 if values else 2 * np.pi
    segment = gas._sample
    assert loads.heat_flux @ faces.areas == pytest.approx(
        breadth * segment.integrals(segment.walls["lower_heat_flux"]).sum()
    )
    assert faces.areas.sum() == pytest.approx(breadth * segment.integrals(segment.steps["mass_flux"]).sum())


def test_a_planar_contour_has_faces_in_3d_too(throat):
    case = load_case(throat, PLANAR | {"sample.columns_across": 3})
    line, sheet = (faces_of(case, np.linspace(-0.03, 0.02, 6), dimension) for dimension in (2, 3))
    np.testing.assert_allclose(sheet.areas, np.repeat(line.areas / 3, 3))
    np.testing.assert_allclose(sheet.normals, np.repeat(line.normals, 3, axis=0), atol=1e-12)


def test_a_result_follows_the_wall_and_runs_again_by_itself(throat, tmp_path):
    first = tmp_path / "first"
    assert main(["run", str(throat), "--set", "sample.columns=8", "--out", str(first)]) == 0
    wall = table(first / "wall.csv")
    assert wall.dtype.names[-3:] == ("y", "s", "coolant_fraction")
    np.testing.assert_allclose(np.diff(wall["s"]), np.hypot(np.diff(wall["x"]), np.diff(wall["y"])), rtol=1e-3)
    assert not wall["coolant_fraction"][wall["x"] < -0.0301].any()
    assert 0 < wall["coolant_fraction"][-1] < wall["coolant_fraction"].max() < 1
    mesh = meshio.read(first / "hot-gas.vtu")
    x, y, _ = mesh.points.T
    assert np.all((y > 0) & (y < np.interp(x, wall["x"], wall["y"]) + 1e-4))
    assert mesh.point_data["coolant_fraction"].max() == wall["coolant_fraction"].max()
    along, across, _ = mesh.point_data["velocity"][-1]
    assert across / along == pytest.approx(np.tan(np.radians(15)), abs=0.05)

    shutil.rmtree(throat.parent)
    assert main(["run", str(first / "case.toml"), "--out", str(tmp_path / "again"), "--no-plots"]) == 0
    assert summary(tmp_path / "again")["peak_temperature"] == summary(first)["peak_temperature"]


@pytest.mark.parametrize("varied", [False, True])
def test_a_sweep_never_serves_an_old_contour(throat, tmp_path, varied):
    path = throat.with_name("contour.csv")
    vary = {"hot_gas.contour": [str(path)]} if varied else {"coolant.mass_flow": [0.02]}
    case = load_case(throat, FEW)
    (before,) = sweep(case, vary, tmp_path / "out", workers=1, plots=False)
    assert load_case(tmp_path / "out" / "sweep-case.toml").hot_gas == case.hot_gas
    path.write_text(path.read_text().replace("-160.0000", "-300"))
    (after,) = sweep(case if varied else load_case(throat, FEW), vary, tmp_path / "out", workers=1, plots=False)
    assert after["peak_temperature"] < before["peak_temperature"] - 1


@pytest.mark.parametrize(
    ("command", "name"),
    [(["run"], "contour.csv"), (["sweep", "--vary", "coolant.mass_flow=0.05"], "sweep-contour.csv")],
)
def test_a_users_contour_in_the_way_is_refused_before_any_solve(throat, tmp_path, capsys, command, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / name).write_text("mine")
    assert main([*command, str(throat), "--out", str(tmp_path / "out")]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert f"would replace {name}" in message


def test_a_plain_gas_loads_neither_cantera_nor_scipys_splines():
    program = (
        "import sys; from transcool.case import example_case; from transcool.coupling import builtin_gas;"
        "builtin_gas(example_case(2)).flow(); assert not {'cantera', 'scipy.interpolate'} & set(sys.modules)"
    )
    execute(sys.executable, "-c", program)
