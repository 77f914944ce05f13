"""A body that is given as a contour, against the same one as a nose."""

from pathlib import Path

import numpy as np
import pytest

import transcool
from support import write_table
from transcool import InputError, load_case, run
from transcool.case import implausible_values
from transcool.coupling import sample_area
from transcool.hotgas import path_of

PERFECT = {"hot_gas.composition": None, "hot_gas.specific_heat_ratio": 1.4, "sample.columns": 20}
NOSE = load_case(Path(transcool.__file__).with_name("case") / "examples/nose-tip/case.toml", PERFECT)
RADIUS = 0.025
PITOT_PRESSURE = 88949.0
"""By Rayleigh's formula, at Mach 6 and 1900 Pa."""
FREE_STREAM = {"hot_gas.mach": 6, "hot_gas.temperature": 223, "hot_gas.pressure": 1900}
TOTAL = {"hot_gas.total_temperature": 1828.6, "hot_gas.total_pressure": PITOT_PRESSURE}


def body(path, state=TOTAL, column="pressure", first_mach=0.0):
    """The nose's sphere, by a point every 15 degrees."""
    angle = np.radians(np.arange(0, 76, 15))
    pressure = path_of(NOSE.hot_gas, True).outer.stream(RADIUS * angle).pressure
    pressure *= PITOT_PRESSURE / pressure[0]
    mach = np.maximum(np.sqrt(5 * ((PITOT_PRESSURE / pressure) ** (1 / 3.5) - 1)), first_mach)
    flow = {column: mach if column == "mach" else pressure}
    write_table(path, x=RADIUS * (1 - np.cos(angle)), y=RADIUS * np.sin(angle), **flow)
    removed = dict.fromkeys([*FREE_STREAM, "hot_gas.nose_radius", "hot_gas.half_angle_degrees", "hot_gas.length"])
    shape = {"hot_gas.contour": str(path), "hot_gas.side": "outside", "sample.length": RADIUS * (1 - np.cos(1.2))}
    return NOSE.replace(removed | shape | state)


@pytest.mark.parametrize("column", ["pressure", "mach"])
def test_few_points_make_a_round_tip(tmp_path, column):
    coarse = run(body(tmp_path / "body.csv", column=column).replace({"sample.columns": "auto"}))
    nose = run(NOSE.replace({"sample.columns": "auto"}))
    assert coarse.peak_temperature == pytest.approx(nose.peak_temperature, abs=2)
    assert coarse.reservoir_pressure == pytest.approx(nose.reservoir_pressure, rel=0.03)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"state": TOTAL | {"hot_gas.total_pressure": 9e4}}, "88949 Pa there must be within 1% of the total pressure"),
        ({"state": FREE_STREAM}, "as total_pressure that behind any bow shock"),
        ({"state": FREE_STREAM, "column": "mach"}, "in place of mach, temperature and pressure"),
        ({"column": "mach", "first_mach": 0.1}, "its mach must start at 0"),
    ],
)
def test_gas_that_is_not_at_rest_at_a_blunt_tip_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        run(body(tmp_path / "body.csv", **options))


def test_a_column_of_an_unknown_name_gets_a_warning(tmp_path):
    write_table(tmp_path / "duct.csv", x=[-0.1, 0, 0.1], y=[0.05, 0.025, 0.05], p_e=[9e6, 5e6, 1e6])
    throat = Path(transcool.__file__).with_name("case") / "examples/rocket-throat/case.toml"
    case = load_case(throat)
    assert not list(implausible_values(case))
    (slip,) = implausible_values(case.replace({"hot_gas.contour": str(tmp_path / "duct.csv")}), ())
    assert "no use is made of 'p_e'" in slip


@pytest.mark.parametrize("points", [2, 3, 30])
def test_a_steep_cone_stays_straight(tmp_path, points):
    case = body(tmp_path / "body.csv")
    x = np.linspace(0, 0.02, points)
    write_table(tmp_path / "cone.csv", x=x, y=x * np.tan(np.radians(75)), mach=0.3)
    cone = case.replace({"hot_gas.contour": str(tmp_path / "cone.csv"), "sample.length": 0.004})
    side = 0.004 / np.cos(np.radians(75))
    assert sample_area(cone) == pytest.approx(np.pi * side**2 * np.sin(np.radians(75)))
