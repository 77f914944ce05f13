"""The geometry of a patch."""

import numpy as np
import pytest

from transcool.errors import InputError
from transcool_adapters.openfoam.patch import coupling_points, measure_faces


def test_mixed_polygons_have_their_centroids_and_normals_into_the_gas():
    trapezium = [(0, 0, 0), (3, 0, 0), (1, 0, 1), (0, 0, 1)]
    triangle = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    faces = measure_faces(np.array(trapezium + triangle, dtype=float), [[4, 5, 6], [0, 1, 2, 3]])
    np.testing.assert_allclose(faces.centres, [[1 / 3] * 3, [13 / 12, 0, 5 / 12]], atol=1e-15)
    np.testing.assert_allclose(faces.normals, [[-(3**-0.5)] * 3, [0, 1, 0]], atol=1e-15)


def test_a_patch_that_is_not_two_dimensional_is_refused_in_2d():
    points = np.array([(x, 0, z) for z in range(3) for x in range(2)], dtype=float)
    faces = measure_faces(points, [[0, 1, 3, 2], [2, 3, 5, 4]])
    assert coupling_points(faces, 3, "sample").shape == (2, 3)
    with pytest.raises(InputError, match='dimensions="3"'):
        coupling_points(faces, 2, "sample")
    with pytest.raises(InputError, match="no faces"):
        coupling_points(measure_faces(points, []), 3, "sample")
