"""Files that Gmsh, SU2, OpenFOAM and VTK wrote: see samples/README.md."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

from transcool.errors import InputError
from transcool.geometry import uniform_grid
from transcool.io.meshes import read_surface

GMSH = ["gmsh-2.2-text.msh", "gmsh-2.2-binary.msh", "gmsh-4.1-text.msh", "gmsh-4.1-binary.msh", "gmsh-all-elements.msh"]


@pytest.mark.parametrize("name", [*GMSH, "gmsh.su2"])
def test_patches_of_a_gmsh_mesh(samples, sample, name):
    walls = read_surface(samples / name, sample, "walls")
    assert_allclose(walls.centres[:, 0], [0.59, 0.61, 0.63, 0.63, 0.61, 0.59])
    assert_allclose(walls.normals[:, 1], [1, 1, 1, -1, -1, -1])
    assert_allclose(walls.areas, 0.02 * 0.04)
    assert uniform_grid(read_surface(samples / name, sample, "top")).shape == (3,)
    for patch, message in [(None, "say which patch"), ("bottom", "no patch 'bottom'")]:
        with pytest.raises(InputError, match=f"{message}.*the valid names are .*'top'"):
            read_surface(samples / name, sample, patch)


def test_tags_in_a_volume_mesh_call_for_a_patch(samples, sample):
    assert_allclose(read_surface(samples / "gmsh.vtk", sample, "CellEntityIds=2").centres[:, 1], [0.02] * 3)
    with pytest.raises(InputError, match=r"say which patch.*CellEntityIds=1"):
        read_surface(samples / "gmsh.vtk", sample)


@pytest.mark.parametrize("name", ["gmsh-views-text.msh", "gmsh-views-binary.msh"])
def test_gmsh_views(read_on, samples, sample, name):
    read = read_on(samples / name, sample, "walls")
    x = read.surface.coordinates["x"]
    assert_allclose([read.loads[0].pressure, read.loads[0].heat_flux], [1e5 + 1e3 * x, 1e6 * x])


@pytest.mark.parametrize("name", ["su2-surface.vtu", "su2-surface.dat"])
def test_su2_heats_a_cold_wall_in_its_table_and_its_meshes(read_on, samples, sample, name, caplog):
    nodes, faces = read_on(samples / "su2-surface.csv", sample), read_on(samples / name, sample)
    assert (nodes.loads[0].heat_flux[0], nodes.loads[0].pressure[0]) == (1.712364590830902e04, 1.082386615906780e05)
    assert_allclose(faces.loads[0].heat_flux, np.convolve(nodes.loads[0].heat_flux, [0.5, 0.5], "valid"), rtol=1e-6)
    assert uniform_grid(faces.surface).lengths == pytest.approx((0.06,), rel=1e-5)
    assert not caplog.text


@pytest.mark.parametrize("name", ["p_porous.raw", "wallHeatFlux_porous.raw", "openfoam.vtp"])
def test_openfoam_heats_a_cold_wall_and_the_sign_is_announced(read_on, samples, sample, name, caplog):
    read = read_on(samples / name, sample)
    assert (read.loads[0].heat_flux @ read.surface.areas) == pytest.approx(
        669.907, rel=1e-5
    )  # as OpenFOAM integrates it
    assert read.loads[0].pressure[0] == pytest.approx(100027, abs=1)
    assert uniform_grid(read.surface).shape == (4, 2)
    assert "sign is reversed" in caplog.text


def test_openfoam_needs_both_fields_on_the_same_points(read_on, samples, sample, saved, tmp_path):
    path = shutil.copy(samples / "p_porous.raw", tmp_path)
    with pytest.raises(InputError, match=r"wallHeatFlux_porous\.raw is not beside it"):
        read_on(path, sample)
    saved((samples / "wallHeatFlux_porous.raw").read_text().replace("0.5875", "0.58"), "wallHeatFlux_porous.raw")
    with pytest.raises(InputError, match="its points differ"):
        read_on(path, sample)


@pytest.mark.parametrize("name", ["vtk-raw-zlib.vtp", "vtk-base64-lzma.vtu", "vtk-two-pieces.vtu"])
def test_vtk_encodings(read_on, samples, sample, name):
    read = read_on(samples / name, sample)
    assert read.loads[0].heat_flux @ read.surface.areas == pytest.approx(2e5)
    assert read.loads[0].pressure @ read.surface.areas == pytest.approx(1e5)


@pytest.mark.parametrize("name", [*GMSH, "gmsh.su2", "su2-surface.vtu", "vtk-raw-zlib.vtp", "openfoam.vtp"])
def test_a_truncated_mesh_is_refused(samples, sample, saved, name):
    content = (samples / name).read_bytes()
    for length in range(1, len(content) - 20, len(content) // 60):
        with pytest.raises(InputError, match=f"{name}: .*(truncated|damaged)"):
            read_surface(saved(content[:length], name), sample, "top" if "gmsh" in name else None)
