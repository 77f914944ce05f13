import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from transcool.case import Sample
from transcool.geometry import sample_surface, straight_line, surface_of, uniform_grid

seeded = settings(derandomize=True, max_examples=60, deadline=None, database=None)


def plate(along, across=1, dimension=3):
    sample = Sample(thickness=0.01, start=0.58, length=0.06, width=0.04, columns=along, columns_across=across)
    return sample_surface(sample, dimension)


def as_in_a_file(surface, rotation, random):
    """Turned, rounded to six digits, and with faces in any order that start at any corner."""
    vertices = np.char.mod("%.6g", rotation.apply(surface.vertices)).astype(float)
    shuffle = random.permutation(len(surface))
    faces = np.array([np.roll(face, random.integers(4)) for face in surface.faces[shuffle]])
    return surface_of(vertices, faces), shuffle


def test_the_sample_is_in_grid_order():
    grid = uniform_grid(plate(6, 4))
    assert grid.shape == (6, 4)
    assert grid.lengths == pytest.approx((0.06, 0.04), rel=1e-12)
    assert_array_equal(grid.order, np.arange(24))


@seeded
@given(st.integers(1, 70), st.integers(1, 40), st.integers(0, 10_000))
def test_a_rectangle_is_found_in_any_pose(along, across, seed):
    random = np.random.default_rng(seed)
    surface, shuffle = as_in_a_file(plate(along, across), Rotation.from_rotvec(random.normal(size=3)), random)
    grid = uniform_grid(surface)
    found, expected = shuffle[grid.order].reshape(grid.shape), np.arange(along * across).reshape(along, across)
    if grid.lengths[0] < grid.lengths[1]:
        found = found.T
    assert sorted(grid.lengths) == pytest.approx([0.04, 0.06], rel=1e-4)
    assert any(np.array_equal(found[::i, ::k], expected) for i in (1, -1) for k in (1, -1))


@seeded
@given(st.integers(1, 400), st.floats(0, 6.3))
def test_a_line_is_found_in_any_pose(count, angle):
    line = plate(count, dimension=2)
    surface, shuffle = as_in_a_file(line, Rotation.from_rotvec([0, 0, angle]), np.random.default_rng(count))
    grid = uniform_grid(surface)
    assert grid.shape == (count,)
    assert grid.lengths == pytest.approx((0.06,), rel=1e-4)
    assert list(shuffle[grid.order]) in (list(range(count)), list(range(count))[::-1])


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("fault", ["stretched", "bent", "hole", "doubled", "empty"])
def test_what_is_no_uniform_grid(dimension, fault):
    surface = plate(8, 5, dimension)
    vertices, faces = surface.vertices.copy(), surface.faces.copy()
    bulge = 0.1 * (vertices[:, 0] - 0.61) ** 2
    vertices[:, 0] += bulge * (fault == "stretched")
    vertices[:, 1] += bulge * (fault == "bent")
    if fault == "doubled":
        faces[3] = faces[2]
    faces = {"hole": np.delete(faces, 3, axis=0), "empty": faces[:0]}.get(fault, faces)
    faulty = surface_of(vertices, faces)
    assert uniform_grid(faulty) is None
    assert (straight_line(faulty) is not None) == (dimension == 2 and fault == "stretched")


def test_sheared_quads_and_triangles_are_no_grid():
    surface = plate(8, 5)
    assert uniform_grid(surface_of(surface.vertices, surface.faces[:, :3])) is None
    assert uniform_grid(surface_of(surface.vertices @ [[1, 0, 0], [0, 1, 0], [0.01, 0, 1]], surface.faces)) is None


def test_an_uneven_line_keeps_its_edges():
    vertices = np.outer([0, 1, 3, 7], [0.6, 0.8, 0]) + np.array([2, 1, 0])
    line = straight_line(surface_of(vertices, np.array([[2, 3], [1, 0], [1, 2]])))
    assert_allclose(line.edges, [0, 1, 3, 7])
    assert_array_equal(line.order, [1, 2, 0])
