import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from transcool.case import Sample
from transcool.errors import InputError
from transcool.geometry import sample_edges, sample_surface, surface_of

SAMPLE = Sample(thickness=0.01, start=0.58, length=0.06, width=0.04, columns=6, columns_across=4)


def test_sample_in_2d():
    surface = sample_surface(SAMPLE)
    assert_allclose(sample_edges(SAMPLE), [0.58, 0.59, 0.60, 0.61, 0.62, 0.63, 0.64])
    assert list(surface.coordinates) == ["x"]
    assert_allclose(surface.coordinates["x"], 0.585 + 0.01 * np.arange(6))
    assert_array_equal(surface.normals, [[0, 1, 0]] * 6)
    assert_allclose(surface.areas, 0.01 * 0.04)
    assert surface.place(2) == "x = 0.605 m"


def test_sample_in_3d_states_what_its_faces_measure():
    surface = sample_surface(SAMPLE, dimension=3)
    measured = surface_of(surface.vertices, surface.faces)
    assert_allclose(surface.centres, measured.centres)
    assert_allclose(surface.areas, measured.areas)
    assert_allclose(surface.normals, [[0, 1, 0]] * 24)
    assert surface.place(1) == "x = 0.585 m, y = 0 m, z = 0.015 m"


def test_sample_needs_its_outline():
    with pytest.raises(InputError, match=r"sample\.length"):
        sample_surface(Sample(thickness=0.01, width=1.0))


def test_trapezium_beside_a_triangle():
    vertices = np.array([[0, 0, 0], [4, 0, 0], [3, 3, 0], [1, 3, 0], [7, 3, 0]], dtype=float)
    surface = surface_of(vertices, np.array([[0, 1, 2, 3], [1, 4, 2, -1]]))
    assert_allclose(surface.areas, [9, 6])
    assert_allclose(surface.centres, [[2, 4 / 3, 0], [14 / 3, 2, 0]])
    assert_allclose(surface.normals, [[0, 0, 1]] * 2)
    flipped = surface.flipped()
    assert_array_equal(flipped.faces, [[3, 2, 1, 0], [2, 4, 1, -1]])
    assert_allclose(flipped.normals, surface_of(vertices, flipped.faces).normals)


def test_parts_cover_the_whole_and_may_be_empty():
    surface = sample_surface(SAMPLE)
    assert len(surface.part(slice(3, 3))) == 0
    assert surface.part(slice(2, 5)).place(0) == surface.place(2)
    assert surface.part(slice(2, 5)).areas.sum() == pytest.approx(0.03 * 0.04)
