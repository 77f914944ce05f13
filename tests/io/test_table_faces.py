import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import ConvexHull, Voronoi
from scipy.spatial.transform import Rotation

from transcool.case import Sample
from transcool.errors import InputError
from transcool.geometry import sample_surface, straight_line, surface_of, uniform_grid

OWN_SIZE = Sample(thickness=0.01, width=1.0)


@pytest.fixture
def wall(read_on, tmp_path):
    """The surface of a table of these points. The file is shuffled, and the surface's faces are put back."""

    def read(points, sample=OWN_SIZE, digits=17, **options):
        points = np.reshape(points, (len(points), -1))
        shuffle = np.random.default_rng(0).permutation(len(points))
        rows = np.column_stack([points, np.full((len(points), 2), 1e5)])[shuffle]
        np.savetxt(tmp_path / "loads.txt", rows, f"%.{digits}g", header=" ".join("xyz"[: points.shape[1]]) + " q p")
        surface = read_on(tmp_path / "loads.txt", sample, **options).surface
        assert_allclose(surface.normals, surface_of(surface.vertices, surface.faces).normals, atol=1e-12)
        return surface.part(np.argsort(shuffle))

    return read


def grid(x, z):
    x, z = np.meshgrid(x, z, indexing="ij")
    return np.column_stack([x.ravel(), np.zeros(x.size), z.ravel()])


def test_one_row_is_the_whole_sample(wall, sample):
    surface = wall([0.61], sample)
    assert_allclose(surface.vertices[:, 0], [0.58, 0.64])
    assert_allclose(surface.areas, 0.06 * 0.04)
    assert uniform_grid(surface).shape == (1,)
    with pytest.raises(InputError, match=r"sample\.length"):
        wall([0.61])


def test_uneven_rows_are_weighted_by_their_share(wall, sample):
    surface = wall([0, 1, 3, 7])
    assert_allclose(surface.areas, [1, 1.5, 3, 4])
    assert_allclose(straight_line(surface).edges, [0, 1, 2.5, 5.5, 9.5])
    assert_array_equal(surface.normals, [[0, 1, 0]] * 4)
    assert uniform_grid(surface) is None
    assert_allclose(wall([0, 1, 3, 7], sample).areas, surface.areas / 9.5 * 0.06 * 0.04)
    assert_array_equal(wall([0, 1, 3, 7], flip_normals=True).normals, [[0, -1, 0]] * 4)


@pytest.mark.parametrize("digits", [6, 17])
@pytest.mark.parametrize("turn", [(0, 0, 0), (0, 0, 0.4), (np.pi / 2, 0, 0), (0, np.pi / 4, 0), (0.3, -1.1, 0.7)])
@pytest.mark.parametrize("shape", [(70, 1), (1, 9), (2, 2), (7, 7), (33, 21), (300, 2)])
def test_even_rows_are_a_uniform_grid(wall, sample, shape, turn, digits):
    plate = sample.model_copy(update={"columns": shape[0], "columns_across": shape[1]})
    surface = wall(Rotation.from_rotvec(turn).apply(sample_surface(plate, 3).centres), sample, digits)
    found = uniform_grid(surface)
    assert sorted(count for count in found.shape if count > 1) == sorted(count for count in shape if count > 1)
    assert_allclose(surface.areas, 0.06 * 0.04 / len(surface), rtol=1e-9)


def test_a_stretched_grid(wall):
    surface = wall(grid([0, 1e-6, 1, 3], [0, 2, 3]))
    assert_allclose(surface.areas, np.outer([1e-6, 0.5, 1.5 - 5e-7, 2], [2, 1.5, 1]).ravel())
    assert_allclose(surface.normals, [[0, 1, 0]] * 12)


@pytest.mark.parametrize("span", [1.0, np.pi, 5.0, 2 * np.pi])
def test_an_arc_and_its_cylinder(wall, span):
    angles = ((np.arange(90) + 0.5) / 90 - 0.5) * span
    circle = np.column_stack([np.sin(angles), np.cos(angles)])
    arc = wall(circle)
    assert arc.dimension == 2
    assert_allclose(arc.areas, span / 90, rtol=2e-3)
    assert_allclose(arc.normals[:, :2], circle, atol=span / 90 / 2)  # an end face follows the last chord
    cylinder = wall([(*point, z) for point in circle for z in (0, 5, 10)])
    assert_allclose(cylinder.areas, 5 * span / 90, rtol=2e-3)


def test_scattered_points_get_their_voronoi_cells(wall):
    plane = np.random.default_rng(1).random((1500, 2))
    surface = wall(Rotation.from_rotvec([0.2, 0.1, 0.3]).apply(np.insert(plane, 1, 0, axis=1)))
    diagram = Voronoi(plane)
    inner = np.flatnonzero(np.abs(plane - 0.5).max(axis=1) < 0.4)
    exact = [ConvexHull(diagram.vertices[diagram.regions[region]]).volume for region in diagram.point_region[inner]]
    assert np.median(np.abs(surface.areas[inner] / exact - 1)) < 1e-9
    assert surface.areas[inner].sum() == pytest.approx(sum(exact), rel=0.01)
    assert surface.areas.sum() == pytest.approx(1, rel=0.05)
    assert (surface.normals[:, 1] > 0.9).all()


@pytest.mark.parametrize("aspect", [1, 30])
def test_a_grid_with_a_gap_keeps_its_areas(wall, aspect):
    surface = wall(grid(np.arange(200.0), aspect * np.arange(6.0))[1:])
    assert_allclose(surface.areas[400:], aspect, rtol=1e-9)


def test_points_on_a_dome(wall):
    height, angle = (np.arange(2000) + 0.5) / 2000, np.pi * (3 - 5**0.5) * np.arange(2000)
    radius = np.sqrt(1 - height**2)
    points = np.column_stack([radius * np.cos(angle), height, radius * np.sin(angle)])
    surface = wall(points)
    inner = height > 0.15  # each point of this spiral has the same share, but the rim is ragged
    assert surface.areas[inner].sum() == pytest.approx(0.85 * 2 * np.pi, rel=0.002)
    assert abs(surface.areas.sum() - 2 * np.pi) < 2 * np.pi * np.sqrt(2 * np.pi / 2000) / 2  # half a cell all round
    assert_allclose(surface.normals, points, atol=0.1)


def test_rows_of_two_distant_walls_are_read_with_a_warning(wall, caplog):
    x = np.linspace(0, 1, 600)
    surface = wall(np.concatenate([np.c_[x, 0 * x], np.c_[x**2, 0 * x + 5]]))
    assert len(surface) == 1200
    assert "typical one" in caplog.text


def test_points_that_fill_a_volume_are_refused(wall):
    with pytest.raises(InputError, match="fill a volume"):
        wall(np.random.default_rng(2).random((1500, 3)))
