"""The commands as a user meets them."""

import sys

import meshio
import numpy as np
import pytest

import transcool
from support import contents, execute, summary, table, write_cylinder, write_table
from transcool.cli import main

RUN_FILES = {"summary.json", "interface.csv", "wall.csv", "history.csv", "porous.vtu", "hot-gas.vtu", "case.toml"}


def visible(folder):
    return {name for name in contents(folder) if not name.startswith(".")}


def test_run_writes_every_file_and_its_case_repeats_it(workdir, capsys):
    assert main(["run", "case.toml", "--set", "sample.columns=30"]) == 0
    printed = capsys.readouterr()
    assert "Peak temperature" in printed.out
    assert "Iteration 6" in printed.err
    assert visible("output") == RUN_FILES | {"overview.png", "report.html"}
    result, interface = transcool.run(transcool.load_case("output/case.toml")), table("output/interface.csv")
    assert len(interface) == 30
    for name in interface.dtype.names[1:-1]:
        assert interface[name].tolist() == getattr(result.columns, name).tolist()
    assert interface["area"] == pytest.approx(0.061**2 / 30)
    assert summary("output")["peak_temperature"] == interface["solid_temperature"].max()
    assert table("output/wall.csv")["temperature"].tolist() == result.gas.temperature.tolist()
    assert result.wall is result.gas


def test_the_field_files_hold_the_profiles_where_they_belong(workdir, case):
    assert main(["run", "case.toml", "--no-plots"]) == 0
    porous, gas = meshio.read("output/porous.vtu"), meshio.read("output/hot-gas.vtu")
    x, y, _ = porous.points[porous.cells[0].data].mean(axis=1).T
    first = x < x.min() + 1e-9
    expected = transcool.run(case).columns.profiles(0.01 + y[first])
    for name, values in vars(expected).items():
        assert porous.cell_data[name][0][first] == pytest.approx(values[0], rel=1e-8)
    assert (
        gas.point_data["temperature"][gas.points[:, 1] == 0].tolist()
        == table("output/wall.csv")["temperature"].tolist()
    )


def test_an_unconverged_run_writes_what_it_has_and_exits_1(workdir, capsys):
    assert main(["run", "case.toml", "--set", "coupling.max_iterations=2", "--no-plots"]) == 1
    assert "did not converge" in capsys.readouterr().err
    assert (summary("output")["converged"], len(table("output/history.csv"))) == (False, 2)
    assert transcool.load_case("output/case.toml").coupling.max_iterations == 2


def test_the_uncooled_flow_runs(workdir):
    assert main(["run", "case.toml", "--set", "material=", "--set", "sample=", "--set", "coolant="]) == 0
    assert visible("output") == {"summary.json", "wall.csv", "hot-gas.vtu", "case.toml", "overview.png", "report.html"}
    assert not table("output/wall.csv")["effectiveness"].any()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run", "nothing.toml"], 2, "nothing.toml: cannot be read"),
        (["run", "."], 2, "not a regular file"),
        (["run", "case.toml", "--set", "coolant.massflow=1"], 2, "did you mean mass_flow"),
        (["run", "case.toml", "--set", "sample.columns=100000"], 2, "at most 5,000"),
        (["run", "case.toml", "--set", "coolant.mass_flow=6.557"], 1, "if you meant g/s"),
        (["run", "case.toml", "--set", "coolant.reservoir_pressure=9e5"], 1, "Hot gas would flow into the wall"),
        (["run", "case.toml", "--out", "case.toml"], 2, "choose another folder"),
        (["size", "case.toml", "--max-temperature", "nan"], 2, "above 0"),
        (["sweep", "case.toml", "--vary", "coolant.massflow=1,2"], 2, "did you mean coolant.mass_flow"),
        (["init"], 2, "exists already"),
    ],
)
def test_a_failure_gives_a_message_and_no_results(workdir, capsys, arguments, status, message):
    assert main(arguments) == status
    assert message in capsys.readouterr().err
    assert visible(workdir) == {"case.toml"}


def test_init_writes_the_papers_case_2_with_auto_columns(workdir, case):
    assert main(["init", "new/study"]) == 0
    written = transcool.load_case("new/study/case.toml")
    assert written.replace({"uncertainty": None}) == case.replace({"sample.columns": "auto"})


def test_the_wall_alone_repeats_a_run_from_its_interface_in_any_row_order(workdir):
    assert main(["run", "case.toml", "--no-plots"]) == 0
    rows = np.random.default_rng(0).permutation(table("output/interface.csv"))
    write_table("loads.csv", **{name: rows[name] for name in ("x", "heat_flux", "pressure")})
    assert main(["wall", "case.toml", "--loads", "loads.csv", "--out", "alone", "--no-plots"]) == 0
    assert summary("alone")["lateral_conduction"]
    for name in rows.dtype.names:
        assert table("alone/interface.csv")[name] == pytest.approx(rows[name], rel=1e-10)


def test_a_mass_flux_among_the_loads_is_said_to_replace_the_supply(workdir, capsys):
    write_table("loads.csv", x=[0.595, 0.625], heat_flux=0, pressure=1e6, mass_flux=1.0)
    assert main(["wall", "case.toml", "--loads", "loads.csv", "--no-plots"]) == 0
    assert "replaces the case's supply" in capsys.readouterr().err
    assert summary("output")["mass_flow"] == pytest.approx(0.061**2)


def test_the_wall_alone_spreads_the_flow_over_a_curved_mesh(workdir, case):
    centres = write_cylinder("wall.vtu", heat_flux=lambda c: 1e7 * c[:, 0], pressure=lambda c: 1e6 + 0 * c[:, 0])
    assert main(["wall", "case.toml", "--loads", "wall.vtu"]) == 0
    area = 0.06 * 8 * 2 * 0.05 * np.sin(np.pi / 32)
    expected = transcool.solve_columns(case, 1e7 * centres[:, 0], 1e6, 6.557e-3 / area)
    assert table("output/interface.csv")["solid_temperature"] == pytest.approx(expected.solid_temperature, rel=1e-12)
    assert not summary("output")["lateral_conduction"]
    radii = np.hypot(*meshio.read("output/porous.vtu").points[:, 1:].T)
    assert (radii.min(), radii.max()) == pytest.approx((0.04, 0.05), rel=0.01)


def test_help_and_a_serial_run_load_nothing_needless(workdir):
    script = "import sys; from transcool.cli import main\ntry: main(sys.argv[1:])\nfinally: print(*sys.modules)"
    assert not {"numpy", "pydantic", "rich"} & set(execute(sys.executable, "-c", script, "--help").stdout.split())
    loaded = execute(sys.executable, "-c", script, "run", "case.toml", "--no-plots").stdout.split()
    assert not {"mpi4py", "precice", "matplotlib", "skfem", "joblib"} & set(loaded)


def test_doctor_reports_on_each_program(capsys):
    assert main(["doctor"]) == 0
    lines = [line.split(maxsplit=2) for line in capsys.readouterr().out.splitlines()]
    assert [line[0] for line in lines] == ["MPI", "preCICE", "SU2", "OpenFOAM"]
    assert lines[0][1] == "works"
