"""Real runs of rhoSimpleFoam under a given wall."""

import numpy as np
import pytest

from adapters.openfoam.channel import FACES, edit, in_order, needs_openfoam, reported, start
from transcool.interface import Response
from transcool_adapters.openfoam.programs import output_of

pytestmark = needs_openfoam

AREA = 0.061**2


def uneven_wall(points):
    along = (points[:, 0] - 0.58) / 0.061
    across = points[:, 2] / 0.061 if points.shape[1] == 3 else 0
    return Response(900 - 300 * along + 100 * across, 1 + 2 * along**2 - 0.5 * across)


def test_mass_and_heat_agree_with_openfoams_own_sums(channel):
    heat = "heat { type wallHeatFlux; patches (sample); executeControl writeTime; writeControl writeTime; }"
    edit(channel / "system/reports", r"\Z", heat)
    notes = channel / "comms/sample/notes.txt"
    notes.parent.mkdir(parents=True)
    notes.write_text("mine")
    (notes.parent / "patchFaces").write_text("stale")
    with start(channel) as solver:
        np.testing.assert_allclose(solver.patch.centres, [(0.58 + 0.061 * (i + 0.5) / FACES, 0) for i in range(FACES)])
        dry = solver.solve(Response(np.full(FACES, 304.2), np.zeros(FACES)))
        wall = uneven_wall(solver.patch.centres)
        loads = solver.solve(wall)
        status = solver.status()
        solver.finish(channel / "output", plots=False)
    assert status.converged
    assert 1 < status.y_plus < 3
    assert np.all((loads.heat_flux > 0) & (loads.heat_flux < dry.heat_flux))
    injected = wall.mass_flux.mean() * AREA
    assert -reported(channel, "sampleMassFlow") == pytest.approx(injected, rel=1e-5)
    assert reported(channel, "outletMassFlow") + reported(channel, "inletMassFlow") == pytest.approx(injected, rel=1e-3)
    into_gas = float((channel / "postProcessing/heat/0/wallHeatFlux.dat").read_text().split()[-1])
    assert loads.heat_flux.mean() * AREA == pytest.approx(-into_gas, rel=1e-4)
    assert reported(channel, "inflow") == pytest.approx(1e6, rel=2e-3)
    assert notes.read_text() == "mine"


def test_a_decomposed_3d_run_agrees_with_the_serial_one_in_another_face_order(channel, monkeypatch):
    edit(channel / "system/blockMeshDict", r"\$cellsAcross 1\)", "$cellsAcross 2)")
    edit(channel / "system/decomposeParDict", r"n \(\$ranks 1 1\)", "n (1 1 2)")
    for file in [channel / "system/blockMeshDict", *(channel / "0").iterdir()]:
        edit(file, "type empty", "type symmetry")
    output_of("blockMesh", [], channel)
    output_of("decomposePar", [], channel)
    monkeypatch.setenv("PMIX_NAMESPACE", "of-the-participants-own-mpi")
    monkeypatch.setenv("OMPI_MCA_ess", "singleton")
    points, loads = [], []
    for ranks in (1, 2):
        with start(channel, dimensions=3, ranks=ranks) as solver:
            points.append(solver.patch.centres)
            loads.append(solver.solve(uneven_wall(solver.patch.centres)))
            assert solver.status().converged, solver.status()
            solver.finish(channel / "output", plots=False)
    serial, decomposed = map(in_order, points)
    assert not np.array_equal(serial, decomposed)
    np.testing.assert_allclose(points[1][decomposed], points[0][serial], atol=1e-11)
    np.testing.assert_allclose(loads[1].heat_flux[decomposed], loads[0].heat_flux[serial], rtol=1e-4)
    np.testing.assert_allclose(loads[1].pressure[decomposed], loads[0].pressure[serial], rtol=1e-6)


def test_steady_loads_of_an_oscillating_flow_are_not_converged(channel):
    edit(channel / "system/fvSolution", "nuTilda 0.2", "nuTilda 0.7")
    with start(channel, max_iterations=600) as solver:
        wall = uneven_wall(solver.patch.centres)
        first, second = solver.solve(wall), solver.solve(wall)
        np.testing.assert_allclose(second.heat_flux, first.heat_flux, rtol=1e-5)  # what counts as steady
        assert not solver.status().converged
        assert "after 1200 iterations" in solver.status().residuals


def test_two_patches_of_a_wedge_get_the_mass_of_their_rings(channel):
    """The channel becomes five degrees of an annulus. The sample and the whole outer wall blow."""
    half = np.radians(2.5)
    corners = [
        f"({x} {radius * np.cos(half)} {side * radius * np.sin(half)})"
        for side in (-1, 1)
        for radius in (0.7, 0.76)
        for x in (0, "$start", "$end", "$length")
    ]
    sides = """back { type wedge; faces ((0 4 5 1) (1 5 6 2) (2 6 7 3)); }
        front { type wedge; faces ((8 9 13 12) (9 10 14 13) (10 11 15 14)); }"""
    edit(channel / "system/blockMeshDict", r"vertices.*?\n\);", f"vertices ({' '.join(corners)});")
    edit(channel / "system/blockMeshDict", r"(?=    upperWall)", sides)
    for file in (channel / "0").iterdir():
        edit(file, r"sides +\{ type empty; \}", '"(back|front)" { type wedge; }')
    for file in (channel / "0/T", channel / "0/U", channel / "system/controlDict"):
        edit(file, r"sample( +\{[^}]*\})", r"sample\1 upperWall\1")
    edit(channel / "precice-adapter-config.json", '"sample"', '"upperWall", "sample"')
    edit(channel / "system/reports", r"\Z", "upperMassFlow { $inletMassFlow; name upperWall; }")
    output_of("blockMesh", [], channel)
    with start(channel, max_iterations=900) as solver:
        patch = solver.patch
        inner = patch.centres[:, 1] < 0.73
        solver.solve(Response(np.where(inner, 700.0, 1500.0), np.where(inner, 1.0, 0.1)))
        solver.finish(channel / "output", plots=False)
    assert patch.axisymmetric
    assert patch.areas[inner].sum() == pytest.approx(2 * np.pi * 0.7 * 0.061)
    assert -72 * reported(channel, "sampleMassFlow") == pytest.approx(patch.areas[inner].sum(), rel=1e-3)
    assert -72 * reported(channel, "upperMassFlow") == pytest.approx(0.1 * patch.areas[~inner].sum(), rel=1e-3)
    assert solver.species.gas_constant == pytest.approx(287, rel=1e-3)
