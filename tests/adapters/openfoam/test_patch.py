"""The geometry of a patch."""

import numpy as np
import pytest

from transcool.errors import InputError
from transcool_adapters.openfoam.patch import coupling_patch, measure_faces


def test_mixed_polygons_have_their_centroids_and_normals_into_the_gas():
    trapezium = [(0, 0, 0), (3, 0, 0), (1, 0, 1), (0, 0, 1)]
    triangle = [(1, 0, 0), (0, 1, 0), (0, 0, 1)]
    faces = measure_faces(np.array(trapezium + triangle, dtype=float), [[4, 5, 6], [0, 1, 2, 3]])
    np.testing.assert_allclose(faces.centres, [[1 / 3] * 3, [13 / 12, 0, 5 / 12]], atol=1e-15)
    np.testing.assert_allclose(faces.normals, [[-(3**-0.5)] * 3, [0, 1, 0]], atol=1e-15)


def test_a_patch_that_is_not_two_dimensional_is_refused_in_2d():
    points = np.array([(x, 0, z) for z in range(3) for x in range(2)], dtype=float)
    faces = measure_faces(points, [[0, 1, 3, 2], [2, 3, 5, 4]])
    assert coupling_patch(faces, 3, is_wedge=False).centres.shape == (2, 3)
    with pytest.raises(InputError, match='dimensions="3"'):
        coupling_patch(faces, 2, is_wedge=False)


@pytest.mark.parametrize(("axes", "tip"), [((0, 1, 2), 0), ((1, 0, 2), 5)], ids=["about x", "about y"])
def test_a_wedge_of_a_cone_from_its_tip_has_the_cones_area(axes, tip):
    half = np.radians(2.5)
    rim = [(x, x / 2 * np.cos(half), side * x / 2 * np.sin(half)) for x in (1, 3) for side in (-1, 1)]
    faces = measure_faces(np.add([(0, 0, 0), *rim], (tip, 0, 0))[:, axes], [[0, 1, 2], [1, 3, 4, 2]])
    patch = coupling_patch(faces, 2, is_wedge=True)
    assert patch.axisymmetric
    assert patch.areas.sum() == pytest.approx(np.pi * 1.5 * np.hypot(3, 1.5))
    np.testing.assert_allclose(patch.centres[:, axes[:2]], [(tip + 0.5, 0.25), (tip + 2, 1)])
