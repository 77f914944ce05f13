import xml.etree.ElementTree as ElementTree

import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import ConvexHull

from transcool.case import Sample
from transcool.geometry import extrude, sample_surface, surface_of

DEPTHS = np.array([0, 0.01, 0.04, 0.1])


def cylinder(around=24):
    """A quarter of a unit cylinder of unit height with the gas outside: quads, and every third cut in two."""
    flat = sample_surface(Sample(thickness=0.1, length=np.pi / 2, width=1.0, columns=around, columns_across=4), 3)
    angle, _, z = flat.vertices.T
    faces = []
    for index, (a, b, c, d) in enumerate(flat.faces):
        faces += [[a, b, c, d]] if index % 3 else [[a, b, c, -1], [a, c, d, -1]]
    return surface_of(np.column_stack([np.sin(angle), np.cos(angle), z]), np.array(faces))


def corners_by_column(extrusion):
    return {
        int(column): corners
        for block in extrusion.blocks
        for column, corners in zip(
            block.columns, np.split(extrusion.points()[extrusion.cells(block)], len(block.columns)), strict=True
        )
    }


def test_quads_run_column_by_column_and_counter_clockwise():
    extrusion = extrude(sample_surface(Sample(thickness=0.1, length=2.0, width=1.0, columns=2)), DEPTHS)
    [block] = extrusion.blocks
    cells = extrusion.cells(block)
    x, y, _ = extrusion.points()[cells].transpose(2, 0, 1)
    assert (block.cell_type, cells.dtype, list(block.columns)) == ("quad", np.int32, [0, 1])
    assert_allclose(x.mean(axis=1), [0.5] * 3 + [1.5] * 3)
    assert_allclose(y.mean(axis=1), [-0.005, -0.025, -0.07] * 2)
    assert_allclose((x * np.roll(y, -1, 1) - y * np.roll(x, -1, 1)).sum(axis=1) / 2, [0.01, 0.03, 0.06] * 2)


def test_a_curved_shell_has_its_volume():
    cells = np.array(
        [ConvexHull(c).volume for column in corners_by_column(extrude(cylinder(), DEPTHS)).values() for c in column]
    )
    assert cells.sum() == pytest.approx(np.pi / 4 * (1 - 0.9**2), rel=1e-2)


def test_the_written_cells_are_wound_as_vtk_defines_them(tmp_path):
    extrusion = extrude(cylinder(), DEPTHS)
    mesh = meshio.Mesh(extrusion.points(), [(block.cell_type, extrusion.cells(block)) for block in extrusion.blocks])
    mesh.write(tmp_path / "shell.vtu", binary=False)
    arrays = {
        array.get("Name"): array.text.split() for array in ElementTree.parse(tmp_path / "shell.vtu").iter("DataArray")
    }
    cells = np.split(np.array(arrays["connectivity"], dtype=int), np.array(arrays["offsets"][:-1], dtype=int))
    assert set(arrays["types"]) == {"12"}  # Hexahedra alone: VTK 9.7 winds a wedge the other way than 9.6 does.
    assert {len(set(cell)) for cell in cells} == {6, 8}
    for corners in (extrusion.points()[cell] for cell in cells):
        rise = np.cross(corners[1] - corners[0], corners[2] - corners[0]) @ (corners[len(corners) // 2] - corners[0])
        assert rise > 0  # The base of VTK's hexahedron faces its top.


def test_shares_fit_together_and_hold_only_their_own_points():
    surface = cylinder()
    whole, part = corners_by_column(extrude(surface, DEPTHS)), extrude(surface, DEPTHS, slice(30, 50))
    assert len(corners_by_column(part)) == 20
    for column, corners in corners_by_column(part).items():
        assert_array_equal(corners, whole[30 + column])
    assert len(part.points()) == len({point for block in part.blocks for point in part.cells(block).flat})


def test_an_empty_share_has_no_cells():
    extrusion = extrude(cylinder(), DEPTHS, slice(5, 5))
    assert (extrusion.points().shape, extrusion.blocks) == ((0, 3), [])
