"""VTK's legacy polygonal data, and faces of any number of corners."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from transcool import InputError, read_loads
from transcool.case import Sample
from transcool.geometry import extrude

FREE = Sample(thickness=0.01)
POINTS = [0, 0, 0, 2, 0, 0, 2, 1, 0, 1, 1, 0, 1, 2, 0, 0, 2, 0, 2, 2, 0]
"""An L of six corners, and the triangle that half fills its notch, wound the other way."""


def polydata(version, binary):
    def array(kind, values):
        return np.array(values, kind).tobytes() if binary else " ".join(map(str, values)).encode()

    corners = [0, 1, 2, 3, 4, 5, 3, 4, 2]
    cells = [b"POLYGONS 2 11", array(">i4", [6, *corners[:6], 3, *corners[6:]])]
    if version == "5.1":
        cells = [b"POLYGONS 3 9\nOFFSETS vtktypeint64", array(">i8", [0, 6, 9])]
        cells += [b"CONNECTIVITY vtktypeint64", array(">i8", corners)]
    parts = [
        f"# vtk DataFile Version {version}\nwall\n{'BINARY' if binary else 'ASCII'}\nDATASET POLYDATA".encode(),
        *(b"FIELD FieldData 1\nTimeValue 1 1 float", array(">f4", [5])),
        *(b"POINTS 7 double", array(">f8", POINTS), b"METADATA\nINFORMATION 0\n", *cells),
        *(b"CELL_DATA 2\nNORMALS n float", array(">f4", [0, 0, 1] * 2)),
        *(
            b"FIELD attributes 2\nU 2 2 float",
            array(">f4", [1] * 4),
            b"Heat%20Flux 1 2 float",
            array(">f4", [3e5, 4e5]),
        ),
        *(b"POINT_DATA 7\nSCALARS p double 1\nLOOKUP_TABLE default", array(">f8", [7e5, *[1e5] * 6]), b""),
    ]
    return b"\n".join(parts)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("version", ["2.0", "5.1"])
def test_each_polygon_is_one_face(read_on, saved, version, binary):
    content = polydata(version, binary)
    read = read_on(saved(content, "wall.vtk"), FREE)
    assert_allclose(read.surface.areas, [3, 0.5])
    assert_allclose(read.surface.centres, [[5 / 6, 5 / 6, 0], [4 / 3, 4 / 3, 0]])
    assert_allclose([read.surface.normals, -read.surface.flipped().normals], [[[0, 0, 1]] * 2] * 2)
    assert_allclose([read.loads[0].heat_flux, read.loads[0].pressure], [[3e5, 4e5], [2e5, 1e5]])
    assert sorted(face for block in extrude(read.surface, [0, 0.1]).blocks for face in block[2]) == [0, 0, 0, 0, 1]
    for length in range(0, len(content) - 10, 7):
        with pytest.raises(InputError):
            read_loads(saved(content[:length], "wall.vtk"))


def test_fields_serve_a_mesh_and_its_coordinates(read_on, saved):
    fields = {"x": "x [cm]", "y": "y [cm]", "heat_transfer_coefficient": "heat flux", "recovery_temperature": 900}
    read = read_on(saved(polydata("2.0", False), "wall.vtk"), FREE, fields=fields, reference_pressure=5e4)
    assert_allclose(read.surface.areas, [3e-4, 0.5e-4])
    assert_allclose([read.loads[0].heat_transfer_coefficient, read.loads[0].pressure], [[3e5, 4e5], [25e4, 15e4]])
