"""The wall around an axisymmetric SU2 flow, through preCICE."""

import json
import shutil
import subprocess

import numpy as np
import pytest

from adapters.su2.duct import SPECIFIC_HEAT, mesh_text, write_duct
from adapters.su2.running import needs_su2
from support import TUTORIAL, execute, needs_precice, summary, table

pytestmark = [needs_su2, needs_precice]

RADIUS = 4
AREA = 2 * np.pi * RADIUS
CASE = f"""
[material]
porosity = 0.3
permeability = 1e-9
forchheimer = 1e-3
solid_conductivity = 300.0
volumetric_heat_transfer = 1e7
[sample]
thickness = 0.01
backside_temperature = 300.0
[coolant]
mass_flow = {9 * AREA}
gas_constant = 300.0
specific_heat = {SPECIFIC_HEAT}
viscosity = 2e-5
"""


def couple(folder, *overrides, status):
    fluid = write_duct(folder / "fluid", AXISYMMETRIC="YES")
    (fluid / "duct.su2").write_text(mesh_text("quadrilaterals", lift=RADIUS))
    shutil.copy(TUTORIAL / "precice-config.xml", folder)
    shutil.copytree(TUTORIAL / "porous-wall", folder / "wall")
    (folder / "case.toml").write_text(CASE)
    for side, source, settings in (
        ("fluid", "fluid-su2", {"su2": {"config_file": "duct.cfg"}}),
        ("wall", "porous-wall", {"transcool": {"case": "../case.toml", "mesh": "../fluid/duct.su2"}}),
    ):
        config = json.loads((TUTORIAL / source / "precice-adapter-config.json").read_text()) | settings
        config["interfaces"][0]["location_names"] = ["sample"]
        (folder / side / "precice-adapter-config.json").write_text(json.dumps(config))
    options = ["--no-plots", "--timeout=120"]
    with subprocess.Popen(["transcool-precice", "su2", *options], cwd=fluid) as su2:
        wall = execute("transcool-precice", "wall", *options, *overrides, cwd=folder / "wall", status=status)
    assert su2.returncode == status
    return wall.stderr


@pytest.mark.parametrize(
    "overrides",
    [["--set=model.axisymmetric=true", "--set=model.curvature=false"], [f"--set=sample.width={AREA}"]],
    ids=["rings", "an unrolled cylinder"],
)
def test_su2_gets_the_walls_coolant(tmp_path, overrides):
    said = couple(tmp_path, *overrides, status=0)
    assert "conserve" not in said
    assert summary(tmp_path / "wall/output")["area"] == pytest.approx(AREA)
    last = table(tmp_path / "fluid/history.csv")[-1]
    assert -last["Avg_Massflowoutlet"] - last["Avg_Massflowinlet"] == pytest.approx(9 * AREA, rel=0.02)


def test_a_planar_wall_of_another_area_is_refused(tmp_path):
    assert "set model.axisymmetric = true" in couple(tmp_path, "--set=sample.width=1", status=2)
