"""Contours as people write them, and the wall that they become."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hotgas.shapes import conical_nozzle
from support import summary, write_table
from transcool import InputError, load_case
from transcool.case.contour import Contour, contour_from
from transcool.cli import main
from transcool.gallery import example_files
from transcool.geometry.shapes import ContourWall

CONE = np.array([[-0.12, -0.04, 0, 0.08], [0.048, 0.048, 0.024, 0.044]])
ROWS = "-100,50\n-40,45\n0,25\n60,40\n"


def wall_along(x, y, gas_above=False):
    return ContourWall(Contour("contour.csv", {"x": np.asarray(x), "y": np.asarray(y)}), gas_above)


def bulge(wall, x, y):
    """How far the wall strays from the polygon with these corners, along y."""
    points = wall.points(np.linspace(0, wall.length, 5000))
    return np.abs(points.y - np.interp(points.x, x, y)).max()


def on_the_sides(corners, parts):
    return [np.interp(np.arange(parts * (len(each) - 1) + 1) / parts, range(len(each)), each) for each in corners]


@pytest.fixture
def throat(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in example_files("rocket-throat").items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / "contour.csv"


@pytest.mark.parametrize("parts", [1, 2, 13, 16, 64])
def test_a_cone_keeps_its_sides_and_its_throat_with_any_number_of_points(parts):
    wall = wall_along(*on_the_sides(CONE, parts))
    assert bulge(wall, *CONE) < 0.012 * 0.024
    assert wall.points(np.array(wall.narrowest())).y == pytest.approx(0.024, rel=1e-6)


def test_corners_between_evenly_spaced_points_are_no_noise():
    x = np.linspace(-0.12, 0.08, 48)
    wall = wall_along(x, np.interp(x, *CONE))
    np.testing.assert_allclose(wall.points(wall.distance(x)).y, np.interp(x, *CONE), atol=1e-9)


@settings(max_examples=40)
@given(st.floats(21, 60), st.floats(5, 30), st.floats(1.5, 4), st.sampled_from([0, 0.5, 2]))
def test_any_conical_nozzle_is_a_polygon(inlet, outlet, contraction, throat_length):
    fall = (contraction - 1) / np.tan(np.radians(inlet))
    corners = {-fall - 5: contraction, -fall: contraction, 0: 1, throat_length: 1}
    corners[throat_length + 6] = 1 + 6 * np.tan(np.radians(outlet))
    x, y = np.array(list(corners.items())).T
    assert wall_along(x, y).largest_move.distance < 0.0105


def test_a_cone_behind_a_round_throat_needs_no_point_in_its_middle():
    angle = np.radians(np.arange(-30, 16, 7.5))
    x = np.r_[np.sin(angle), np.sin(angle[-1]) + 8]
    y = np.r_[2 - np.cos(angle), 2 - np.cos(angle[-1]) + 8 * np.tan(angle[-1])]
    assert bulge(wall_along(x, y), x, y) < 0.011


@pytest.mark.parametrize("points", [10, 12, 15])
def test_a_coarse_round_nozzle_is_no_polygon(points):
    x = np.linspace(-0.05, 0.15, points)
    wall = wall_along(x, conical_nozzle(x))
    assert wall.largest_move.distance > 0.02 * wall.size


def test_a_sphere_of_four_points_stays_round_and_a_flat_face_flat():
    angle = np.radians([0, 30, 60, 90])
    sphere = wall_along(1 - np.cos(angle), np.sin(angle), gas_above=True)
    x, y = sphere.points(np.linspace(0, sphere.length))
    np.testing.assert_allclose(np.hypot(x - 1, y), 1, atol=0.01)
    assert sphere.largest_move.distance == pytest.approx(1 - np.cos(np.radians(15)), rel=0.2)
    assert wall_along([0.0, 0, 3], [0.0, 1, 1], gas_above=True).length == pytest.approx(4, rel=0.005)


def test_a_run_on_corners_is_that_on_many_points_and_prints_its_throat(throat, capsys):
    peaks = []
    for parts in (16, 200, 1):
        write_table(throat, **dict(zip("xy", on_the_sides(CONE, parts), strict=True)))
        assert main(["run", "case.toml", "--no-plots", "--set", "sample.columns=10"]) == 0
        peaks.append(summary("output")["peak_temperature"])
        printed = capsys.readouterr().out
        assert "a radius of 24 mm at x = 0 m" in printed
    assert np.ptp(peaks) < 1.5
    assert 0 < float(re.search(r"smoothing moves the wall by up to (\S+) mm", printed)[1]) < 0.25


def test_a_gentle_corner_is_rounded_with_a_warning_whose_remedy_works(throat, capsys):
    corners = [-0.1, 0, 0.15], [0.025, 0.025, 0.025 - 0.15 * np.tan(np.radians(7))]
    for parts, warns in ((1, True), (16, False)):
        write_table(throat, **dict(zip("xy", on_the_sides(corners, parts), strict=True)))
        assert (
            main(
                [
                    "run",
                    "case.toml",
                    "--no-plots",
                    "--set",
                    "hot_gas.mach=0.01",
                    "--set",
                    "sample.columns=4",
                    "--set",
                    "coolant.mass_flow=0.001",
                ]
            )
            == 0
        )
        assert ("Warning: hot_gas.contour: contour.csv: smoothing moves" in capsys.readouterr().err) == warns


@pytest.mark.parametrize(
    "header",
    [
        "Axial distance (mm),Radius (mm)",
        "x_mm,r_mm",
        "z [mm],r [mm]",
        "axial_position,half-height\nmm,mm",
        "Length unit: mm\nX,R",
        "x_w [mm],y_w [mm]",
    ],
)
def test_the_names_of_a_contour(throat, header):
    throat.write_text(f"{header}\n{ROWS}")
    contour = contour_from(throat)
    np.testing.assert_allclose([contour.x, contour.y], [[-0.1, -0.04, 0, 0.06], [0.05, 0.045, 0.025, 0.04]])
    assert not contour.without_unit


@pytest.mark.parametrize("name", ["Diameter [mm]", "r/r_t"])
def test_what_is_no_radius(throat, name):
    throat.write_text(f"x [mm],{name}\n{ROWS}")
    with pytest.raises(InputError, match=r"no radius.*halve a diameter"):
        contour_from(throat)


@pytest.mark.parametrize(
    "joint", ["-40,44.99999999997,0.3", "-40.00000000003,45,0.3", "-39.99999999997,45.00001,0.3", "-40,45,0.30000001"]
)
def test_a_joint_may_be_listed_twice_with_round_off(throat, joint):
    walls = []
    for again in ("", f"{joint}\n"):
        throat.write_text(f"x [mm],y [mm],mach\n-100,50,0.1\n-40,45,0.3\n{again}0,25,1\n60,40,2\n")
        wall = ContourWall(load_case("case.toml").hot_gas.contour, gas_above=False)
        walls.append(wall.points(np.linspace(0, wall.length)))
    np.testing.assert_allclose(*walls, atol=1e-12)


@pytest.mark.parametrize(
    ("header", "scale", "warns"),
    [
        ("x,y", 25.4, True),
        ("x,y", 10, True),
        ("x [in],y", 25.4, True),
        ("x,y", 1000, False),
        ("x [m],y [m]", 10, False),
    ],
)
def test_a_contour_without_its_unit_gets_a_warning(throat, caplog, header, scale, warns):
    rows = np.loadtxt(ROWS.splitlines(), delimiter=",") / scale
    np.savetxt(throat, rows, delimiter=",", header=header, comments="")
    load_case("case.toml")
    assert ("states no unit" in caplog.text) == warns
