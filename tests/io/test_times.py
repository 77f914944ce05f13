import numpy as np
import pytest
from numpy.testing import assert_array_equal

from transcool import InputError, read_loads, run

BY_TIME = [(time, x) for time in (0, 500, 2000) for x in (0.63, 0.59, 0.61)]


def table(rows, name="time [ms]"):
    return f"{name},x,q,p\n" + "".join(f"{time},{x},{1e6 * x + time},1e5\n" for time, x in rows)


@pytest.mark.parametrize(
    "rows",
    [BY_TIME, BY_TIME[::3] + BY_TIME[1::3] + BY_TIME[2::3], BY_TIME[:3] + BY_TIME[5:2:-1] + BY_TIME[6:]],
    ids=["time after time", "face after face", "faces in another order"],
)
@pytest.mark.parametrize(("name", "fields"), [("t (ms)", {}), ("clock", {"time": "clock [ms]"})])
def test_rows_are_sorted_into_times(read_on, saved, sample, rows, name, fields):
    read = read_on(saved(table(rows, name)), sample, fields=fields)
    assert_array_equal(read.times, [0, 0.5, 2])
    assert_array_equal(read.surface.coordinates["x"], [0.63, 0.59, 0.61])
    assert_array_equal([loads.heat_flux for loads in read.loads], np.add.outer([0, 500, 2000], [63e4, 59e4, 61e4]))


STEP = [(0, 7e5), (4, 7e5), (4, 0), (6, 0)]
TECPLOT_ZONE = "ZONE I=3, SOLUTIONTIME={0}\n{2} {1} 1e5\n{3} {1} 1e5\n{4} {1} 1e5\n"


@pytest.mark.parametrize(
    "text",
    [
        "time,x,q,p\n" + "".join(f"{time},{x},{flux},1e5\n" for time, flux in STEP for x in (0.6, 0.62)),
        "time,x,q,p\n" + "".join(f"{time},{x},{flux},1e5\n" for x in (0.6, 0.62) for time, flux in STEP),
        'VARIABLES="x" "q" "p"\n'
        + "".join(TECPLOT_ZONE.format(*one, *x) for one in STEP for x in ((0.59, 0.6, 0.61), (0.61, 0.62, 0.63))),
    ],
    ids=["time after time", "face after face", "zones that meet"],
)
def test_a_repeated_time_is_a_step(wall_case, saved, text):
    keys = {"material.density": 2000, "material.specific_heat": 800, "sample.initial_temperature": 300}
    case = wall_case(length=0.06, width=0.04).replace(keys | {"transient.duration": 6})
    summary = run(case, saved(text, "loads.dat")).summary
    assert summary["heat_balance"]["hot_gas"] == pytest.approx(7e5 * 4 * 0.06 * 0.04, rel=1e-9)
    assert summary["peak_time"] == 4


def test_steps_at_every_time_may_be_a_missing_coordinate(saved, caplog):
    read_loads(saved(table(sorted(2 * BY_TIME))))
    assert "--field z=NAME" in caplog.text


def test_one_time_is_steady(read_on, saved, sample):
    assert read_on(saved(table(BY_TIME[3:6])), sample).times is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(BY_TIME[:3] + BY_TIME[6:] + BY_TIME[3:6]), "row 8: the time runs backwards, from 2 s to 0.5 s"),
        (table(BY_TIME[:-1]), "row 4: this face is missing at the time 2 s"),
        (table([*BY_TIME[:-1], (2000, 0.62)]), "faces must not differ between times"),
        (table(BY_TIME + BY_TIME[-1:]), "row 10 and row 11 are duplicates at 2 s; for a step, give every face twice"),
        (table(BY_TIME + 2 * BY_TIME[-3:]), "row 14: this face stands three times at 2 s"),
        (table(BY_TIME[:6] + BY_TIME[3:8]), "row 4: this face is missing at the time 2 s"),
        (table(BY_TIME, "time [days]"), "the unit 'days' is unknown"),
        (table(BY_TIME, "T"), "duplicate points.*--field time=NAME"),
    ],
)
def test_what_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_loads(saved(text))


def test_a_transient_case_cannot_ignore_the_times(wall_case, saved):
    steady = wall_case(width=0.04)
    keys = {"material.density": 2000, "material.specific_heat": 800, "sample.initial_temperature": 300}
    loads = read_loads(saved(table([(0, 0.59), (0, 0.61), (500, 0.6), (500, 0.62)])))
    assert loads.on(steady).times is None
    with pytest.raises(InputError, match="faces must not differ between times"):
        loads.on(steady.replace(keys | {"transient.duration": 0.5}))
