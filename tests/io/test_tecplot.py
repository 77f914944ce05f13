from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from transcool import InputError, read_loads
from transcool.case import Sample
from transcool.io.meshes import read_surface

FREE = Sample(thickness=0.01, width=0.5)
HEAD = 'VARIABLES = "x" "y" "z" "p" "q"\n'
QUAD = "0 0 0 1e5 2e5\n0 0 1 1e5 2e5\n1 0 1 1e5 2e5\n1 0 0 1e5 2e5\n"
ONE_QUAD = HEAD + "ZONE N=4, E=1, F=FEPOINT, ET=QUADRILATERAL\n" + QUAD + "1 2 3 4\n"
NAMES = [
    ('VARIABLES = "X", "Y", "Z", "Pressure", "Heat_Flux"', (1, 1, 1)),
    ('variables="x [mm]"\n"y [mm]"\n"z [mm]"\n"static pressure (kPa)"\n"heat flux (W/cm^2)"', (1e-3, 1e3, 1e4)),
    ("Variables = CoordinateX CoordinateY CoordinateZ p(bar) q [kW/m2]", (1, 1e5, 1e3)),
    ("VARIABLES = x, y, z,\n wall pressure, heat flux", (1, 1, 1)),
    ("# Length unit: cm\nVARIABLES = 'x' 'y' 'z' 'p' 'qw'", (1e-2, 1, 1)),
]


def loads_at(x, z):
    """Linear, so that the mean of a face's corners is the value at its centre."""
    return 1e5 + 2e4 * x + 1e3 * z, 3e5 - 1e4 * x + 5e4 * z


def grid_cells(kind, along, across):
    node = np.arange(along * across).reshape(across, along)
    if kind == "LINESEG":
        return np.column_stack([node[0, :-1], node[0, 1:]])
    quads = np.stack([node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]], axis=-1).reshape(-1, 4)
    return quads.take([0, 1, 2, 0, 2, 3], axis=1).reshape(-1, 3) if kind == "TRIANGLE" else quads


def edge_lists(cells):
    sides = {}
    for number, cell in enumerate(cells.tolist(), start=1):
        for start, end in pairwise([*cell, cell[0]]):
            sides.setdefault((min(start, end) + 1, max(start, end) + 1), [0, 0])[start > end] = number
    return len(sides), [np.ravel(list(sides)), *np.transpose(list(sides.values()))]


@st.composite
def files(draw):
    """The text of a file in a random form, and the centre of each of its faces."""
    names, (length, pressure, flux) = draw(st.sampled_from(NAMES))
    lines = draw(st.booleans())
    z = np.arange(1.0 if lines else draw(st.integers(2, 3)))
    spell = draw(st.sampled_from([str.upper, str.lower, str.title]))
    gap, equals = draw(st.sampled_from([", ", " ", "\n "])), draw(st.sampled_from(["=", " = "]))
    number = draw(st.sampled_from(["{:.17g}".format, lambda value: f"{value:.16E}".replace("E", "D")]))
    separator = draw(st.sampled_from([" ", "\t", ", "]))
    text, centres = [draw(st.sampled_from(["", 'TITLE = "zone 1, variables"', "FILETYPE=FULL"])), names], []
    for zone in range(draw(st.integers(1, 3))):
        x = zone + np.linspace(0, 1, draw(st.integers(2, 4))) ** 2
        kind = draw(st.sampled_from(["ORDERED", *(["LINESEG"] if lines else ["QUADRILATERAL", "TRIANGLE", "POLYGON"])]))
        cells = grid_cells("LINESEG" if lines else kind, len(x), len(z))
        xs, zs = (values.ravel() for values in np.meshgrid(x, z))
        centres.append(np.column_stack([xs[cells].mean(axis=1), zs[cells].mean(axis=1)]))
        centred = draw(st.booleans()) or (lines and kind == "ORDERED")
        block = centred or kind == "POLYGON" or draw(st.booleans())
        p, q = loads_at(*(centres[-1].T if centred else (xs, zs)))
        values = [xs / length, 0 * xs, zs / length, p / pressure, q / flux]
        packing, after = "BLOCK" if block else "POINT", [cells.ravel() + 1]
        if kind == "ORDERED":
            keys, after = {"I": len(x), "J": len(z), draw(st.sampled_from(["F", "DATAPACKING"])): packing}, []
        elif kind != "POLYGON" and draw(st.booleans()):
            keys = {"N": len(xs), "E": len(cells), "F": "FE" + packing, "ET": kind}
        else:
            keys = {"NODES": len(xs), "ELEMENTS": len(cells), "ZONETYPE": "FE" + kind, "DATAPACKING": packing}
        if kind == "POLYGON":
            keys["FACES"], after = edge_lists(cells)
        if centred:
            forms = ["([4-5]=CELLCENTERED)", "([1,2,3]=NODAL, [4,5]=CELLCENTERED)", "(4=CELLCENTERED,5=CELLCENTERED)"]
            keys["VARLOCATION"] = draw(st.sampled_from(forms))
        if draw(st.booleans()):
            keys |= {"T": f'"zone {zone}, I=9"', "STRANDID": zone, "SOLUTIONTIME": 2.5, "AUXDATA Title": '"a b"'}
            keys["DT"] = "(DOUBLE DOUBLE DOUBLE DOUBLE DOUBLE )"
        text.append(spell("ZONE " + gap.join(f"{key}{equals}{value}" for key, value in keys.items())))
        stream = np.concatenate(values) if block else np.transpose(values).ravel()
        words = [*map(number, stream), *(str(index) for part in after for index in part)]
        if block and draw(st.booleans()):
            words[len(xs) : 2 * len(xs)] = [f"{len(xs)}*0"]
        width = draw(st.integers(1, 7))
        text += [separator.join(words[start : start + width]) for start in range(0, len(words), width)]
        text.append(draw(st.sampled_from(["", "# a remark", 'TEXT X=1, Y=2, T="zone"', "GEOMETRY T=LINE\n1\n1\n0 0"])))
    return "\n".join(text), np.concatenate(centres), np.ptp(z) or 0.5, zone + 1


@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(files())
def test_every_form_reads_back(read_on, tmp_path_factory, file):
    text, centres, width, length = file
    path = tmp_path_factory.getbasetemp() / "forms.dat"
    path.write_text(text)
    read = read_on(path, FREE)
    assert_allclose(read.surface.centres[:, ::2], centres, atol=1e-12)
    assert_allclose([read.loads[0].pressure, read.loads[0].heat_flux], loads_at(*centres.T), rtol=1e-12)
    assert read.surface.areas.sum() == pytest.approx(width * length)
    assert (read.surface.normals == read.surface.normals[0]).all()
    assert read.times is None


def test_zones_are_joined_and_each_is_a_patch(read_on, saved):
    second = 'ZONE T="Rear", N=4, E=1, F=FEPOINT\n2 0 0 1e5 9e5\n2 0 1 1e5 9e5\n1 0 1 1e5 9e5\n1 0 0 1e5 9e5\n1 2 3 4\n'
    path = saved(ONE_QUAD + second, "wall.tec")
    read = read_on(path, FREE)
    assert_array_equal(read.loads[0].heat_flux, [2e5, 9e5])
    assert_array_equal(read.surface.normals, [[0, 1, 0]] * 2)
    assert len(read.surface.vertices) == 6
    assert_array_equal(read_on(path, FREE, "rear").loads[0].heat_flux, [9e5])
    with pytest.raises(InputError, match="no patch 'top'; the valid names are 'zone 1', 'Rear'"):
        read_loads(path, "top")


@pytest.mark.parametrize(
    "zones",
    [
        "ZONE I=3, F=POINT\n1 1e5 1e6\n2 1e5 2e6\n3 1e5 3e6\n",
        "ZONE T=lower wall, I=3 # a remark\n1 1e5 1e6\n2 1e5 2e6\n3 1e5 3e6\n",
        'ZONE "#1"\n1 1e5 1e6\n2 1e5 2e6\n3 1e5 3e6\nZONE T="empty" I=0\n',
        "ZONE\n1 1e5 1e6\n2 1e5 2e6\n3 1e5 3e6\n",
        "1 1e5 1e6\nZONE J=2\n2 1e5 2e6\n3 1e5 3e6\n",
        "ZONE I=3 DATAPACKING=BLOCK\n1 2 3 3*1e5 1e6 2e6 3.0+006\n",
        "ZONE I=2\n1 2\n1e5 1e5\n1e6 1.5e6\nZONE I=2\n2 1e5 2.5e6\n3 1e5 3e6\n",
    ],
)
def test_lists_of_points_are_a_table(read_on, saved, zones):
    read = read_on(saved('VARIABLES = "x" "p" "q"\n' + zones, "wall.txt"), FREE)
    assert_array_equal([read.surface.coordinates["x"], read.loads[0].heat_flux], [[1, 2, 3], [1e6, 2e6, 3e6]])
    assert_allclose(read.surface.areas, 0.5)


def test_the_adapters_take_a_list_of_points_as_lines(saved):
    path = saved('VARIABLES = "x" "y"\nZONE I=3\n0 1\n1 1\n3 1\n', "wall.dat")
    assert_allclose(read_surface(path, FREE).areas, [0.5, 1])
    assert_allclose(read_surface(path, Sample(thickness=0.01), axisymmetric=True).areas, [2 * np.pi, 4 * np.pi])


@pytest.mark.parametrize("sharing", ["VARSHARELIST=([1-4]=1), CONNECTIVITYSHAREZONE=1", "D=(1,2,3,4,FECONNECT)"])
def test_solution_times_on_a_shared_mesh(read_on, saved, sharing):
    later = "".join(f"ZONE N=4, E=1, F=FEPOINT, SOLUTIONTIME={time}, {sharing}\n4*{time}e5\n" for time in (3, 7))
    read = read_on(saved(ONE_QUAD + later, "wall.dat"), FREE)
    assert_array_equal(read.times, [0, 3, 7])
    assert_array_equal([loads.heat_flux for loads in read.loads], [[2e5], [3e5], [7e5]])


def test_solution_times_of_lists(read_on, saved):
    zones = "".join(f"ZONE SOLUTIONTIME={time}\n1 1e5 {time}e5\n2 1e5 1e5\n" for time in (2, 4))
    read = read_on(saved('VARIABLES = "x" "p" "q"\n' + zones, "wall.dat"), FREE)
    assert_array_equal(read.times, [2, 4])
    assert_array_equal([loads.heat_flux for loads in read.loads], [[2e5, 1e5], [4e5, 1e5]])


def test_a_quad_with_a_repeated_node_is_a_triangle(read_on, saved):
    read = read_on(saved(ONE_QUAD.replace("1 2 3 4", "1 2 3 3").replace("1 0 1 1e5", "1 0 1 4e5"), "wall.dat"), FREE)
    assert (read.surface.faces.shape, read.surface.areas[0], read.loads[0].pressure[0]) == ((1, 3), 0.5, 2e5)


REFUSED = {
    ONE_QUAD.replace("N=4", "N=5"): "zone 1, from line 2: 25 numbers must follow",
    ONE_QUAD + "1 2 3 4\n": "4 numbers more than",
    ONE_QUAD.replace("1 2 3 4", "1 2 3 5"): "corners among its 4 nodes",
    ONE_QUAD.replace("N=4", "N=99999999999"): "outside the limit",
    ONE_QUAD.replace("1 2 3 4", "99999999999*1"): "outside the limit",
    ONE_QUAD.replace("1 0 1 1e5", "1 0 1 ****"): r"line 5: '\*\*\*\*' is not a number",
    ONE_QUAD.replace("ET=QUADRILATERAL", "ZONETYPE=FEPOLYHEDRON"): "POLYHEDRON.* are not read",
    ONE_QUAD.replace("N=4", "VARLOCATION=([5]=CELLCENTERED) N=4"): "DATAPACKING=BLOCK",
    ONE_QUAD.replace('"x"', '"axial"'): "it has no x; give --field x=NAME.*'axial'",
    ONE_QUAD.replace('"z"', '"p"'): "both 'p' and 'p' are pressure.*pressure=#3",
    ONE_QUAD + ONE_QUAD.replace('"p" "q"', '"q" "p"'): "second, different list of VARIABLES",
    ONE_QUAD + ONE_QUAD: "cells 1 and 2 are duplicates",
    ONE_QUAD + "ZONE I=2 J=2 PASSIVEVARLIST=[5]\n1 0 0 1\n2 0 0 1\n1 0 1 1\n2 0 1 1\n": "cell 2.*heat_flux is missing",
    ONE_QUAD + "ZONE I=4\n" + QUAD: "say which patch",
    ONE_QUAD + 'TITLE="more"\n' + QUAD: "line 9 holds numbers that belong to no zone",
    HEAD + "ZONE I=4\n" + QUAD.replace(" ", "\n"): "add DATAPACKING=POINT or",
    HEAD + 2 * ("ZONE I=4\n" + QUAD): "point 1 of zone 1 and point 1 of zone 2 are duplicate points",
    "#!TDV112\0\0": "Binary Tecplot files are not read",
}


@pytest.mark.parametrize(("text", "message"), REFUSED.items(), ids=REFUSED.values())
def test_what_is_refused(saved, text, message):
    with pytest.raises(InputError, match=rf"wall\.dat: .*{message}"):
        read_loads(saved(text, "wall.dat"))


def test_a_truncated_file_is_refused(saved):
    for length in range(len(ONE_QUAD) - 2):
        with pytest.raises(InputError):
            read_loads(saved(ONE_QUAD[:length], "wall.dat"))
