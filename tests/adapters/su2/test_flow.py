"""The real SU2 under a cold, blowing wall."""

import codecs
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from adapters.su2.duct import ELEMENTS, SAMPLE, SPECIFIC_HEAT, dimensions_of, mesh_of, mesh_text, write_duct
from adapters.su2.running import drive, needs_su2, run, solve
from support import table
from transcool_adapters.su2.solver import ROUND

pytestmark = needs_su2


def net_outflow(folder, carried=None):
    """Outflow minus inflow by SU2's own account: of mass, or of mass times one of its averages."""
    last = table(folder / "history.csv")[-1]
    return -sum(last[f"Avg_Massflow{end}"] * (last[carried + end] if carried else 1) for end in ("inlet", "outlet"))


def sample_nodes(folder):
    return np.sort(table(folder / "output" / "surface.csv"), order="x")


@pytest.mark.parametrize("kind", ELEMENTS)
def test_outflow_minus_inflow_is_the_injected_mass(tmp_path, kind):
    result = solve(write_duct(tmp_path, kind), dimensions=dimensions_of(kind))
    assert result["converged"]
    assert net_outflow(tmp_path) == pytest.approx(9, rel=0.005)


@pytest.mark.parametrize("kind", ELEMENTS)
def test_each_node_gets_the_mass_of_its_area(tmp_path, kind):
    """In a gas at rest, the first residual of mass is our source times SU2's own dual volume."""
    at_rest = {"MACH_NUMBER": "1e-13", "MARKER_INLET": None, "MARKER_EULER": "( slip, inlet )"}
    solve(write_duct(tmp_path, kind, {"max_iterations": 1}, **at_rest), wall="uniform", dimensions=dimensions_of(kind))

    points, elements = mesh_of(kind)
    on_sample = (points[:, 1] == 0) & (SAMPLE[0] <= points[:, 0]) & (points[:, 0] <= SAMPLE[1])
    areas = np.zeros(len(points))
    for face in (element[on_sample[element]] for element in elements):
        if len(face) >= points.shape[1]:  # a line, a rectangle or half of one
            box = np.prod(np.ptp(points[face, ::2], axis=0))
            areas[face] += box / {2: 2, 3: 6, 4: 4}[len(face)]
    assert 10 ** table(tmp_path / "history.csv")["rmsRho"][0] == pytest.approx(np.sqrt(np.mean(areas**2)), rel=1e-7)


def test_the_gas_gains_the_coolants_enthalpy_and_loses_the_heat_flux(tmp_path):
    result = solve(write_duct(tmp_path, MARKER_HEATFLUX=None, MARKER_EULER="( slip, solid )"))
    lengths, along = np.diff(sample_nodes(tmp_path)["x"]), result["points"][:, 0] - 4.5
    coolant = lengths @ ((9 + 6 * along) * SPECIFIC_HEAT * (350 + 60 * along))
    gained = SPECIFIC_HEAT * net_outflow(tmp_path, "Avg_TotalTemp")
    assert coolant - gained == pytest.approx(lengths @ result["heat_flux"], rel=0.005)


@pytest.mark.parametrize(("kind", "ranks"), [("quadrilaterals", 4), ("triangles", 2), ("tetrahedra", 4)])
def test_ranks_agree_with_a_serial_run(tmp_path, kind, ranks):
    """The sample is a short stretch of a long duct, which some ranks do not touch. In 2D it has only three faces."""
    serial = solve(write_duct(tmp_path / "serial", kind), dimensions=dimensions_of(kind))
    shared = solve(write_duct(tmp_path / "shared", kind), dimensions=dimensions_of(kind), ranks=ranks)
    for name in ("points", "pressure", "heat_flux", "y_plus"):
        assert_allclose(shared[name], serial[name], rtol=1e-7)


def test_two_markers_are_coupled_as_one(tmp_path):
    whole = solve(write_duct(tmp_path / "whole"))
    both = {"MARKER_ISOTHERMAL": "( sample, 300, rear, 300 )", "MARKER_PYTHON_CUSTOM": "( sample, rear )"}
    folder = write_duct(tmp_path / "split", **both)
    (folder / "duct.su2").write_text(mesh_text("quadrilaterals", split=True))
    adapter = folder / "adapter.json"
    adapter.write_text(adapter.read_text().replace('["sample"]', '["sample", "rear"]'))
    split = solve(folder, ranks=2)
    assert net_outflow(folder) == pytest.approx(9, rel=0.005)
    assert_allclose(split["points"], whole["points"])
    assert_allclose(split["heat_flux"], whole["heat_flux"], rtol=1e-5)


def test_loads_are_those_that_su2_writes(tmp_path):
    result, nodes = solve(write_duct(tmp_path)), sample_nodes(tmp_path)
    on_faces = {name: (nodes[name][1:] + nodes[name][:-1]) / 2 for name in ("x", "Pressure", "Heat_Flux")}
    assert_allclose(result["points"], np.column_stack([on_faces["x"], np.zeros(3)]))
    assert_allclose(result["pressure"], on_faces["Pressure"])
    assert result["heat_flux"][1] == pytest.approx(on_faces["Heat_Flux"][1])
    assert np.all(result["heat_flux"] > 0)


def test_heat_that_passes_between_two_walls_is_no_load(tmp_path):
    """SU2 lets a hot solid wall heat a cold sample through their common node, at a rate that the mesh decides."""
    walls = {"MARKER_HEATFLUX": None, "MARKER_ISOTHERMAL": "( sample, 300, solid, 600 )"}
    result = solve(write_duct(tmp_path, **walls), wall="dry")
    booked = sample_nodes(tmp_path)["Heat_Flux"]
    assert min(booked[0], booked[-1]) > 1.3 * booked[1:-1].max()
    assert np.all(result["heat_flux"] < booked[1:-1].max())


def test_multigrid_gives_the_same_loads(tmp_path):
    inflow = {"MARKER_INLET": None, "MARKER_FAR": "( inlet )"}
    single = solve(write_duct(tmp_path / "single", **inflow))
    multiple = solve(write_duct(tmp_path / "multiple", MGLEVEL="1", CFL_NUMBER="10", **inflow))
    assert_allclose(multiple["heat_flux"], single["heat_flux"], rtol=1e-4)


def test_a_quiet_interface_is_not_a_converged_flow(tmp_path):
    result = solve(write_duct(tmp_path, settings={"max_iterations": 8 * ROUND}, CONV_RESIDUAL_MINVAL="-30"))
    assert not result["converged"]
    assert "(target -30)" in str(result["residuals"])
    assert f"after {8 * ROUND} iterations" in str(result["residuals"])


def test_a_loose_residual_target_still_waits_for_steady_loads(tmp_path):
    strict = solve(write_duct(tmp_path / "strict"))
    loose = solve(write_duct(tmp_path / "loose", CONV_RESIDUAL_MINVAL="5"))
    assert_allclose(loose["heat_flux"], strict["heat_flux"], rtol=1e-5)


def test_files_from_windows_in_a_folder_with_spaces_and_accents(tmp_path):
    plain = solve(write_duct(tmp_path / "plain"))
    folder = write_duct(tmp_path / "flüssig gekühlt", ITER="3", SURFACE_FILENAME="elsewhere/floor")
    for name, mark in (("duct.cfg", codecs.BOM_UTF8), ("duct.su2", b"")):
        (folder / name).write_bytes(mark + (folder / name).read_bytes().replace(b"\n", b"\r\n"))
    (folder / "output").mkdir()
    (folder / "output" / "notes.txt").write_text("mine")
    assert_allclose(solve(folder)["heat_flux"], plain["heat_flux"], rtol=1e-12)
    written = {path.name for path in (folder / "output").glob("[!.]*")}
    assert written == {"notes.txt", "floor.csv", "vol_solution.vtu"}
    assert "Exit Success" in (folder / "su2.log").read_text()


@pytest.mark.parametrize("ranks", [1, 2])
def test_su2s_own_error_reaches_the_screen(tmp_path, ranks):
    process = drive(write_duct(tmp_path, CFL_NUMBR="3"), ranks=ranks)
    line = (tmp_path / "duct.cfg").read_text().splitlines().index("CFL_NUMBR= 3") + 1
    assert process.returncode != 0
    assert f"Line {line} CFL_NUMBR: invalid option name" in process.stderr
    assert "su2.log" in process.stderr


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"PYTHON_CUSTOM_SOURCE": None}, "add the line `PYTHON_CUSTOM_SOURCE= YES`"),
        ({"CONV_FIELD": "RMS_ENERGI"}, "did you mean RMS_ENERGY?"),
    ],
)
def test_refusals_end_every_rank(tmp_path, options, message, ranks):
    process = drive(write_duct(tmp_path, **options), ranks=ranks)
    assert process.returncode == 2
    assert message in process.stderr
    assert "Traceback" not in process.stderr


def test_su2_does_not_swallow_a_request_to_terminate(tmp_path):
    assert drive(write_duct(tmp_path), "terminated").returncode == -signal.SIGTERM


def test_su2_is_found_through_su2_run():
    script = "from transcool_adapters.su2 import installed; print(installed())"
    described = run(sys.executable, "-c", script).stdout
    assert described.startswith("SU2 8.")
    folder = Path(described.strip().partition(" in ")[2])
    assert run(sys.executable, "-c", script, PYTHONPATH="", SU2_RUN=str(folder)).stdout == described
