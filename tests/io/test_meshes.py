import base64
import zlib

import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from transcool.case import Sample
from transcool.errors import InputError
from transcool.geometry import extrude, sample_surface, surface_of
from transcool.io.meshes import read_surface

SQUARE = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0, 0], [2, 1, 0]]
FREE = Sample(thickness=0.01, width=0.5)
MIXED_SU2 = """% a pyramid and a tetrahedron above a wall
NDIME= 3
NPOIN= 6 6
0 0 0 0\n1 0 0 1\n1 1 0 2\n0 1 0 3\n2 0 0 4\n1 0 1 5
NELEM= 2
14 0 1 2 3 5 0
10 1 4 2 5
NMARK= 2
MARKER_TAG= side
MARKER_ELEMS= 1
5 0 1 5
MARKER_TAG= paroi poreuse é
MARKER_ELEMS= 2
9 3 2 1 0
5 1 4 2
"""


@pytest.fixture
def meshed(tmp_path):
    def write(points, cells, name="wall.vtu", options=None, **data):
        meshio.Mesh(np.array(points, dtype=float), cells, **data).write(tmp_path / name, **(options or {}))
        return tmp_path / name

    return write


def shell():
    """A curved wall of quads and triangles, and the cells of a gas that lies behind it."""
    flat = sample_surface(Sample(thickness=0.1, length=2.0, width=1.0, columns=6, columns_across=2), 3)
    angle, _, z = flat.vertices.T
    quads = flat.faces[:8]
    triangles = np.concatenate([flat.faces[8:, :3], flat.faces[8:, [0, 2, 3]]])
    faces = np.concatenate([quads, np.pad(triangles, ((0, 0), (0, 1)), constant_values=-1)])
    surface = surface_of(np.column_stack([np.sin(angle), np.cos(angle), z]), faces)
    gas = extrude(surface, np.array([0, 1e-4]))
    cells = [
        ("quad", 2 * quads),
        ("triangle", 2 * triangles),
        *((block.cell_type, gas.cells(block)) for block in gas.blocks),
    ]
    return surface, gas.points(), cells


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("wall.vtu", {"binary": False}),
        ("wall.vtu", {"compression": None}),
        ("wall.vtu", {"compression": "zlib", "header_type": "UInt64"}),
        ("wall.vtk", {}),
        ("wall.msh", {"file_format": "gmsh22", "binary": True}),
        ("wall.msh", {"file_format": "gmsh22", "binary": False}),
    ],
)
def test_a_curved_mixed_wall_faces_its_gas(meshed, name, options):
    expected, points, cells = shell()
    path = meshed(points, cells, name, options)
    surface = read_surface(path, FREE)
    assert len(surface.vertices) == len(expected.vertices)
    assert_allclose(surface.centres, expected.centres, atol=1e-10)
    assert_allclose(surface.areas, expected.areas)
    assert_allclose(surface.normals, -expected.normals, atol=1e-9)
    assert_allclose(read_surface(path, FREE, flip_normals=True).normals, expected.normals, atol=1e-9)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_su2_markers_keep_their_names_and_order(saved, encoding):
    path = saved(MIXED_SU2.replace("\n", "\r\n").encode(encoding), "gas.su2")
    surface = read_surface(path, FREE, "Paroi poreuse é")
    assert_allclose(surface.areas, [1, 0.5])
    assert_allclose(surface.normals, [[0, 0, 1]] * 2)


def test_the_majority_of_neighbours_sets_the_side(meshed):
    faces = [("triangle", [[0, 2, 1], [0, 2, 3]]), ("quad", [[1, 4, 5, 2]])]
    assert_allclose(read_surface(meshed(SQUARE, faces), FREE).normals, [[0, 0, 1]] * 3)
    lines = read_surface(meshed(SQUARE, [("line", [[1, 0], [1, 4], [4, 5]])]), FREE)
    assert_allclose(lines.normals, [[0, 1, 0], [0, 1, 0], [-1, 0, 0]])
    assert_allclose(lines.areas, 0.5)
    assert list(lines.coordinates) == ["x", "y"]


def test_a_wall_between_two_volumes_follows_its_corners_and_says_so(meshed, caplog):
    path = meshed(SQUARE, [("quad", [[0, 1, 2, 3], [1, 4, 5, 2]]), ("line", [[1, 2]])])
    assert_allclose(read_surface(path, FREE).normals, [[-1, 0, 0]])
    assert "both sides" in caplog.text


def test_patches_by_tag_mark_and_set(meshed):
    cells = [("quad", [[0, 1, 2, 3], [1, 4, 5, 2]])]
    tagged = meshed(SQUARE, cells, cell_data={"zone": [[7, 8]], "porous": [[0, 1]]})
    named = meshed(SQUARE, cells, "wall.inp", cell_sets={"solid": [np.array([0])], "porous": [np.array([1])]})
    for path, patch in [(tagged, "zone=8"), (tagged, "porous"), (named, "porous")]:
        assert_allclose(read_surface(path, FREE, patch).centres, [[1.5, 0.5, 0]])
    with pytest.raises(InputError, match="no patch 'zone=9'; the valid names are 'zone=7', 'zone=8'"):
        read_surface(tagged, FREE, "zone=9")


def test_loads_on_cells_and_on_points(read_on, meshed):
    cells = [("quad", [[0, 1, 2, 3]]), ("triangle", [[1, 4, 2]])]
    fields = {"Heat-Flux": [[3e5], [4e5]], "Mass-Flux": [[0.5], [0.0]]}
    read = read_on(meshed(SQUARE, cells, cell_data=fields, point_data={"p [bar]": [1, 2, 3, 4, 7, -9]}), FREE)
    assert_allclose(
        [read.loads[0].heat_flux, read.loads[0].pressure, read.loads[0].mass_flux], [[3e5, 4e5], [2.5e5, 4e5], [0.5, 0]]
    )
    with pytest.raises(InputError, match=r"wall\.vtu: it has no pressure.*'Heat-Flux', 'Mass-Flux'"):
        read_on(meshed(SQUARE, cells, cell_data=fields), FREE)
    with pytest.raises(InputError, match=r"cell 2, at x = 1\.33333 m.*pressure is missing or NaN"):
        read_on(meshed(SQUARE, cells, cell_data=fields | {"Pressure": [[1e5], [np.nan]]}), FREE)


@pytest.mark.parametrize(
    ("points", "cells", "message"),
    [
        (SQUARE, [("triangle", [[0, 1, 2], [0, 1, 4]])], "cell 2, at x = 1 m.*zero area"),
        (SQUARE, [("line", [[0, 1], [1, 1]])], "cell 2.*zero area"),
        (SQUARE, [("triangle", [[0, 1, 2], [0, 2, 3], [2, 1, 0]])], "cells 1 and 3 are duplicates"),
        (SQUARE, [("triangle", [[0, 1, 9]])], "cell 1 has a corner that is none of the 6 points"),
        (SQUARE, [("polygon", [[0, 1, 4, 5, 3] * 2001])], "10,005 corners is past the limit.*Triangulate"),
        (SQUARE, [("line", [[0, 1], [1, 4], [1, 2]])], "three or more faces meet"),
        (SQUARE, [("quad", [[0, 1, 2, 3]]), ("line", [[0, 1], [1, 2], [2, 3], [3, 0]])], "say which patch"),
        ([*SQUARE, [0, 0, 1]], [("tetra", [[0, 1, 3, 6]])], "no lines or faces"),
        ([*SQUARE, [0, 0, 1]], [("line", [[0, 1], [1, 6]])], "leave the x-y plane"),
        ([*SQUARE, [0, np.nan, 1]], [("triangle", [[0, 1, 6]])], r"point 7 is at \(0, nan, 1\)"),
        (np.random.default_rng(0).random((5, 3)), [("triangle", (np.c_[:5] + np.arange(3)) % 5)], "one side only"),
    ],
)
def test_what_is_refused(meshed, points, cells, message):
    with pytest.raises(InputError, match=rf"wall\.vtu: .*{message}"):
        read_surface(meshed(points, cells), FREE)


def test_a_mesh_in_millimetres_gets_a_warning(meshed, sample, caplog):
    read_surface(meshed(np.multiply(SQUARE, 50), [("quad", [[0, 1, 2, 3]])]), sample)
    assert "if the file is in mm" in caplog.text


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("gmsh.su2", "NPOIN= 11", "NPOIN= 99999999999", "outside the limit"),
        ("gmsh.su2", "NELEM= 12", "NELEM= 13", "line 2: NELEM= announces 13 rows, but 12 follow"),
        ("gmsh.su2", "0.6 0 4", "0,6 0 4", "line 20: '0,6' is not a number"),
        ("gmsh.su2", "3 4 5 \n3 5 1 \nMARKER_TAG= top", "3 4\n3 5 1 \nMARKER_TAG= top", "row 2 .* too few numbers"),
        ("gmsh-2.2-text.msh", "$Nodes\n11", "$Nodes\n99999999999", "outside the limit"),
        ("gmsh-2.2-text.msh", "$Nodes\n11", "$Nodes\n10", "more numbers than it announces"),
        ("gmsh-2.2-text.msh", "\n7 1 2 2 3 3 7", "\n7 1 2 2 3 3 99999999999", "none of the 11 points"),
        ("gmsh-4.1-text.msh", "4.1 0 8", "4 0 8", "format 4.1 or 2.2"),
        ("openfoam.vtp", "NumberOfPoints='15'", "NumberOfPoints='99999999999'", "outside the limit"),
        ("gmsh.vtk", "POINTS 11", "POINTS 99999999999", "outside the limit"),
    ],
)
def test_false_counts_and_numbers(samples, saved, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read_surface(saved((samples / name).read_text().replace(old, new), name), FREE, "top")


def test_no_more_is_unpacked_than_the_mesh_needs(saved):
    packed = zlib.compress(bytes(10**7))
    stream = base64.b64encode(np.array([1, 24, 24, len(packed)], "<u4").tobytes()) + base64.b64encode(packed)
    text = f"""<VTKFile compressor="vtkZLibDataCompressor"><UnstructuredGrid><Piece NumberOfPoints="1"><Points>
        <DataArray type="Float64" format="binary">{stream.decode()}</DataArray>
        </Points></Piece></UnstructuredGrid></VTKFile>"""
    with pytest.raises(InputError, match="cannot be decoded into 3 numbers"):
        read_surface(saved(text, "wall.vtu"), FREE)


@pytest.mark.parametrize("name", ["wall.off", "wall.ply", "wall.mdpa", "wall.bdf", "wall.dat", "wall.vtk"])
def test_meshio_neither_hangs_prints_exits_nor_leaves_files(meshed, tmp_path, capfd, name):
    path = meshed(SQUARE, [("triangle", np.array([[0, 1, 2], [0, 2, 3]], dtype=np.int32))], name)
    assert len(read_surface(path, FREE)) == 2
    content = path.read_bytes()
    capfd.readouterr()
    for length in range(0, len(content) // 2, 3):
        path.write_bytes(content[:length])
        with pytest.raises(InputError, match=name):
            read_surface(path, FREE)
    assert capfd.readouterr() == ("", "")
    assert list(tmp_path.iterdir()) == [path]


def test_text_for_meshio_may_have_any_encoding_and_blank_lines_at_its_end(meshed, saved):
    text = meshed(SQUARE, [("triangle", [[0, 1, 2]])], "wall.stl").read_text()
    path = saved((text + "\n \n").replace("\n", "\r\n").encode("utf-16"), "windows.stl")
    assert_array_equal(read_surface(path, FREE).areas, [0.5])
