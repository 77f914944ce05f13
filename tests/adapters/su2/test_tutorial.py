"""The tutorial's SU2 folder, and real runs of it through preCICE on the coarse mesh."""

import shutil
import sys

import numpy as np
import pytest

import transcool
from adapters.su2.running import needs_su2, run
from support import TUTORIAL, needs_precice, summary, table
from transcool_adapters.su2.setup import read_setup

FOLDER = TUTORIAL / "fluid-su2"


def generate(folder, case=2, old="", new=""):
    text = (TUTORIAL / f"case-{case}.toml").read_text(encoding="utf-8")
    assert old in text
    (folder / "case.toml").write_text(text.replace(old, new), encoding="utf-8")
    return run(sys.executable, FOLDER / "generate.py", "case.toml", folder=folder, COARSE="")


@pytest.mark.parametrize("change", [(1,), (2,), (2, "[hot_gas]", "[hot_gas]\nwall_temperature = 900.0\n")])
def test_the_generated_files_pass_the_adapters_checks(tmp_path, change):
    assert generate(tmp_path, *change).returncode == 0
    assert read_setup(tmp_path / "channel.cfg", ["sample"], 2).specific_heat == pytest.approx(1004.5)
    assert "MARKER_TAG= sample\nMARKER_ELEMS= 60\n" in (tmp_path / "channel.su2").read_text()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("height = 0.06", "", "needs hot_gas.height"),
        ("[sample]", '[sample]\ncolumns = "auto"', "give sample.columns a number"),
        ("[hot_gas]", "[hot_gas]\ntransition = 0.1\n", "remove model.axisymmetric, hot_gas.composition"),
    ],
)
def test_a_case_that_the_mesh_cannot_follow_is_refused(tmp_path, old, new, message):
    process = generate(tmp_path, 2, old, new)
    assert process.returncode == 2
    assert message in process.stderr


@needs_su2
@needs_precice
def test_case_2_converges_through_precice(tmp_path):
    copy = shutil.copytree(TUTORIAL, tmp_path / "cooled channel")
    assert run(copy / "clean.sh").returncode == 0
    fluid, wall = copy / "fluid-su2", copy / "porous-wall" / "output"
    shipped = set(fluid.iterdir())
    process = run("./run-all.sh", "su2", folder=copy, COARSE="1")
    assert process.returncode == 0, process.stdout + process.stderr

    assert summary(wall)["converged"]
    assert summary(wall)["residual"] < 0.01
    assert summary(wall)["iterations"] <= 8

    # The built-in gas shares no code with SU2.
    case, columns = transcool.load_case(copy / "case-2.toml"), table(wall / "interface.csv")
    builtin = transcool.run(case).columns
    assert columns["heat_flux"][28] == pytest.approx(builtin.heat_flux[28], rel=0.05)

    last = table(fluid / "history.csv")[-1]
    inflow, outflow = last["Avg_Massflowinlet"], -last["Avg_Massflowoutlet"]
    assert outflow - inflow == pytest.approx(case.coolant.mass_flow / case.sample.width, rel=0.005)
    assert inflow == pytest.approx(case.hot_gas.mass_flux * case.hot_gas.height, rel=0.01)

    nodes = table(fluid / "output" / "lower-wall.csv")
    on_sample = np.abs(nodes["x"] - 0.6105) < 0.0306
    assert f"y+ on the sample is {nodes['Y_Plus'][on_sample].max():.2g}" in process.stdout

    assert run(sys.executable, "lower_wall.py", folder=fluid).returncode == 0
    lower = table(fluid / "output" / "wall.csv")
    upstream, middle = np.interp([0.5, columns["x"][28]], lower["x"], lower["temperature"])
    assert upstream == pytest.approx(case.hot_gas.recovery_temperature, abs=2)
    assert middle == pytest.approx(columns["solid_temperature"][28], rel=0.01)

    assert run(fluid / "clean.sh").returncode == 0
    assert set(fluid.iterdir()) == shipped


@needs_su2
@needs_precice
def test_a_plenum_converges_through_precice(tmp_path):
    copy = shutil.copytree(TUTORIAL, tmp_path / "cooled-channel")
    path = copy / "case-2.toml"
    text = path.read_text(encoding="utf-8").replace("mass_flow = 6.557e-3", "reservoir_pressure = 1.2e6")
    path.write_text(text, encoding="utf-8")
    process = run("./run-all.sh", "su2", folder=copy, COARSE="1")
    assert process.returncode == 0, process.stdout + process.stderr
    wall = copy / "porous-wall" / "output"
    assert summary(wall)["converged"]
    assert summary(wall)["least_mass_flux"] < 0.9 * summary(wall)["largest_mass_flux"]
    assert summary(wall)["mass_flow"] == pytest.approx(transcool.run(transcool.load_case(path)).mass_flow, rel=0.02)
