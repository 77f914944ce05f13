"""interface.csv holds centres and areas. The faces that they came from must be found again."""

from importlib import resources

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import transcool
from transcool import read_loads
from transcool.case import example_case
from transcool.coupling import column_edges, faces_of
from transcool.geometry import revolved, surface_of
from transcool.geometry.surface import chain_faces, grid_faces
from transcool.io.tables import write_numbers

OTHERS = ("pressure", "heat_flux", "mass_flux", "fluid_temperature", "solid_temperature", "reservoir_pressure")
SHAPES = {
    "flat": lambda s: (0.58 + s, 0.02 + 0 * s),
    "cone": lambda s: (0.58 + 0.8 * s, 0.1 - 0.6 * s),
    "nearly flat": lambda s: (0.58 + s, 0.02 + 1e-3 * s**2),
    "nozzle": lambda s: (0.58 + s, 0.02 + 8 * (s - 0.02) ** 2),
    "ramp": lambda s: (0.58 + s, 0.02 + 0.5 * np.maximum(s - 0.0305, 0)),
    "nose": lambda s: (0.04 * (1 - np.cos(s / 0.04)), 0.04 * np.sin(s / 0.04)),
}


def graded(first, growth):
    """The edges of a 61 mm sample, finest at its ends and at a step in its middle."""
    sizes = first * growth ** np.arange(np.log(1 + 0.01525 * (growth - 1) / first) // np.log(growth))
    sizes = np.tile(np.append(sizes, sizes[::-1]), 2)
    return 0.061 * np.append(0, np.cumsum(sizes)) / sizes.sum()


def line(x, y, width=0.04):
    return surface_of(np.column_stack([x, y, 0 * x]), chain_faces(len(x) - 1), width)


def stored(path, surface, **more):
    ones = np.ones(len(surface))
    write_numbers(path, surface.coordinates | dict.fromkeys(OTHERS, 1e3 * ones) | {"area": surface.areas} | more)
    return path


def assert_same_faces(found, surface):
    sizes = np.linalg.norm(np.ptp(surface.vertices[surface.faces], axis=1), axis=1)
    errors = np.sort(found.vertices[found.faces], axis=1) - np.sort(surface.vertices[surface.faces], axis=1)
    assert (np.abs(errors).max(axis=(1, 2)) < 1e-3 * sizes).all()
    assert_allclose(found.areas, surface.areas, rtol=1e-4)
    assert_allclose(found.normals, surface.normals, atol=1e-3)


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.sampled_from(list(SHAPES)), st.floats(-7, -3), st.floats(1.05, 2), st.booleans(), st.booleans())
def test_graded_lines(wall_case, tmp_path_factory, shape, exponent, growth, rings, shuffled):
    edges = graded(10**exponent, growth)
    surface = line(*SHAPES[shape](edges))
    surface = revolved(surface) if rings else surface
    order = np.random.default_rng(0).permutation(len(surface)) if shuffled else np.arange(len(surface))
    distances = ((edges[1:] + edges[:-1]) / 2)[order]
    path = stored(tmp_path_factory.getbasetemp() / "interface.csv", surface.part(order), s=distances)
    case = wall_case(length=0.061).replace({"model.axisymmetric": True} if rings else {"sample.width": 0.04})
    found = read_loads(path).on(case).surface
    assert_same_faces(found, surface.part(order))
    assert_array_equal(found.coordinates["s"], distances)
    assert found.axisymmetric == rings


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("edges", [np.linspace(0, 0.061, 9), graded(1e-7, 1.3)], ids=["even", "graded"])
def test_lines_without_distances_and_without_a_width(wall_case, tmp_path, shape, edges, caplog):
    surface = line(*SHAPES[shape](edges))
    surface = surface.part(np.random.default_rng(1).permutation(len(surface)))
    assert_same_faces(read_loads(stored(tmp_path / "interface.csv", surface)).on(wall_case()).surface, surface)
    assert not caplog.text


def test_a_graded_grid(wall_case, tmp_path):
    x, z = np.meshgrid(0.58 + graded(1e-6, 2), [0, 0.001, 0.01, 0.04], indexing="ij")
    surface = surface_of(np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()]), grid_faces(len(x) - 1, 3))
    assert_same_faces(read_loads(stored(tmp_path / "interface.csv", surface)).on(wall_case()).surface, surface)


def test_the_result_of_an_uneven_table_keeps_its_faces(wall_case, saved, tmp_path, caplog):
    case = wall_case(length=0.06, width=0.04)
    table = saved("x,q,p\n" + "".join(f"{x},1e6,1e5\n" for x in (0.59, 0.6, 0.62, 0.625, 0.64)))
    surface = read_loads(table).on(case).surface
    assert_same_faces(read_loads(stored(tmp_path / "interface.csv", surface)).on(case).surface, surface)
    assert not caplog.text


def test_missing_rows_get_a_warning(tmp_path, caplog):
    surface = line(*SHAPES["flat"](np.linspace(0, 0.06, 9))).part(np.array([0, 1, 2, 5, 6, 7]))
    read_loads(stored(tmp_path / "interface.csv", surface))
    assert "outlines are estimates" in caplog.text


def test_the_inflow_is_the_supply(tmp_path):
    path = stored(tmp_path / "interface.csv", line(*SHAPES["flat"](np.arange(3.0))), inflow=np.array([2.0, 3.0]))
    assert_array_equal(read_loads(path).loads[0].mass_flux, [2, 3])
    assert read_loads(path, fields={"mass_flux": ""}).loads[0].mass_flux is None


def test_a_table_of_rings_that_starts_on_the_axis(wall_case, saved):
    angles = np.linspace(0, np.pi / 2, 60)
    table = saved("x,y,q,p\n" + "".join(f"{1 - np.cos(angle)},{np.sin(angle)},1e6,1e5\n" for angle in angles))
    surface = read_loads(table).on(wall_case(length=0.5).replace({"model.axisymmetric": True})).surface
    assert surface.areas.sum() == pytest.approx(2 * np.pi * (1 + angles[1] / 2), rel=1e-3)


@pytest.mark.parametrize("keys", [{"sample.columns": "auto"}, {"sample.columns": 12, "model.porous": "2d"}])
def test_a_result_repeats_from_its_files(tmp_path, keys):
    first = transcool.run(example_case(2).replace(keys))
    transcool.write_results(first, tmp_path, plots=False)
    again = transcool.run(transcool.load_case(tmp_path / "case.toml"), loads=tmp_path / "interface.csv")
    assert_allclose(again.columns.solid_temperature, first.columns.solid_temperature, atol=0.05, rtol=0)


@pytest.mark.parametrize("rings", [True, False])
@pytest.mark.parametrize("example", ["rocket-throat", "nose-tip"])
def test_the_faces_of_a_shaped_wall_face_its_gas(tmp_path, example, rings):
    planar = {} if rings else {"model.axisymmetric": False, "sample.width": 0.04}
    case = transcool.load_case(resources.files("transcool.case") / "examples" / example / "case.toml", planar)
    surface = faces_of(case, column_edges(case))
    assert_same_faces(read_loads(stored(tmp_path / "interface.csv", surface)).on(case).surface, surface)
