"""A transient wall under preCICE's own OpenFOAM adapter, checked against OpenFOAM's own sums."""

import numpy as np
import pytest

from adapters.official.plate import DENSITY, make_plate
from adapters.official.running import couple, needs_adapter
from support import table

pytestmark = needs_adapter

AITKEN = """<acceleration:aitken><data name="Temperature" mesh="Wall-Mesh" /><initial-relaxation value="0.5" />
</acceleration:aitken>"""


def run(folder, *overrides, solver="buoyantPimpleFoam"):
    return couple(solver, folder / "fluid", folder / "wall", *(f"--set={entry}" for entry in overrides))


def at_window_ends(folder, function):
    """The last column of one of OpenFOAM's tables, from the last iteration of each window."""
    (path,) = folder.glob(f"fluid/postProcessing/{function}/0/*.dat")
    rows = [line.split() for line in path.read_text().splitlines() if not line.startswith("#")]
    return np.array(list({row[0]: float(row[-1]) for row in rows}.values()))


@pytest.mark.parametrize(
    ("loads", "options"),
    [
        (["Heat-Flux"], {"limit": 1e-5}),
        (["Heat-Flux"], {"rules": AITKEN}),
        (["Sink-Temperature", "Heat-Transfer-Coefficient"], {}),
    ],
    ids=["heat flux", "Aitken", "Robin data"],
)
def test_a_plate_that_heats_the_gas_loses_what_the_gas_gains(tmp_path, loads, options):
    make_plate(tmp_path, loads, **options)
    assert run(tmp_path) == []
    lost = -table(tmp_path / "wall/output/history.csv")["heat_load"]
    assert lost.min() > 500
    assert lost == pytest.approx(at_window_ends(tmp_path, "heat"), rel=3e-3)


def test_a_coolant_that_starts_to_blow_reaches_the_gas_and_shields_the_wall(tmp_path):
    heat = {}
    for flow in (0, 0.02):
        folder = tmp_path / str(flow)
        make_plate(folder, ["Pressure", "Heat-Flux"], ["Temperature", "Velocity"], inflow=600, window=0.05, end=0.5)
        ramp = f"coolant.mass_flow={{time=[0,0.1,0.3],value=[0,0,{flow}]}}"
        run(folder, ramp, "material.porosity=0.3", "material.permeability=1e-8")
        wall = table(folder / "wall/output/history.csv")
        assert -at_window_ends(folder, "coolant") == pytest.approx(wall["mass_flow"], abs=1e-3 * flow + 1e-12)
        assert -at_window_ends(folder, "heat") == pytest.approx(wall["heat_load"], rel=1e-3)
        assert wall["mass_flow"][-1] == pytest.approx(flow)
        heat[flow] = wall["peak_temperature"]
    assert heat[0.02][:2] == pytest.approx(heat[0][:2], abs=0.05)
    assert heat[0.02][-1] < heat[0][-1] - 10


def test_an_incompressible_solver_gets_all_the_coolant(tmp_path):
    make_plate(tmp_path, ["Pressure", "Heat-Flux"], ["Temperature", "Velocity"], end=0.03, compressible=False)
    run(tmp_path, "coolant.mass_flow=1e-4", "material.porosity=0.3", solver="buoyantBoussinesqPimpleFoam")
    assert -DENSITY * at_window_ends(tmp_path, "coolant") == pytest.approx(1e-4, rel=1e-6)
