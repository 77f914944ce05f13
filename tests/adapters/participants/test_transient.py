"""The wall in physical time, with a partner that has a time of its own."""

import numpy as np
import pytest

import transcool
from method_of_lines import march_column
from support import needs_precice, summary, table

pytestmark = needs_precice

DURATION = 8
VALUES = {
    "transient.duration": DURATION,
    "material.density": 1400,
    "material.specific_heat": 1000,
    "sample.initial_temperature": 304.2,
    "sample.columns": 4,
}
OVERRIDES = [f"--set={key}={value}" for key, value in VALUES.items()]
POINTS = np.column_stack([0.58 + 0.061 * (np.arange(4) + 0.5) / 4, np.zeros(4)])
MEASURE = '<relative-convergence-measure data="Temperature" mesh="Porous-Wall-Mesh" limit="1e-7" />'
ITERATED = f'<max-iterations value="40" />{MEASURE}'


def prepare(setup, kind="serial-implicit", rules=None):
    setup.use("transient")
    setup.edit_xml("serial-implicit", kind)
    if rules is not None:
        setup.replace_in_xml("<min-iterations.*(?=</coupling-scheme)", rules)


def run(setup, window, *overrides, ranks=1, status=0, **partner):
    setup.replace_in_xml('size value="[^"]*"', f'size value="{window}"')
    command = setup.partner(POINTS, program="transient_partner.py", **partner)
    return setup.couple(command, *OVERRIDES, *overrides, ranks=ranks, status=status).stderr


def miss_against_the_method_of_lines(setup, case, coefficient=2000, values=None):
    """The largest over time, under the gas's temperature as the partner found it."""
    seen = setup.seen()
    wall = case.replace(VALUES | {"model.blowing_correction": False} | (values or {})).model_dump()
    rows = table(setup.output / "transient.csv")
    exact = march_column(
        wall,
        rows["time"],
        lambda time: np.interp(time, rows["time"], rows["mass_flow"]) / 0.061**2,
        heat_transfer_coefficient=coefficient,
        recovery_temperature=lambda time: np.interp(time, seen["times"], seen["gas"]),
        tolerance=1e-6,
    )
    return np.abs(rows["peak_temperature"] - exact.solid_temperature).max()


@pytest.mark.parametrize(
    ("kind", "windows", "order"), [("implicit", (1, 0.5, 0.25), 2), ("explicit", (0.4, 0.2, 0.1), 1)]
)
def test_the_order_in_time(setup, kind, windows, order):
    prepare(setup, f"serial-{kind}", None if kind == "implicit" else "")
    histories = []
    for window in windows:
        said = run(setup, window)
        assert ("one window late" in said) == (kind == "explicit")
        at_window_ends = table(setup.output / "history.csv")["peak_temperature"]
        finer = round(windows[0] / window)
        histories.append(at_window_ends[finer - 1 :: finer])
    coarse, fine = np.abs(np.diff(histories, axis=0)).max(axis=1)
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.25)


def test_both_sides_take_steps_inside_long_windows(setup, case):
    """The gas is so stiff that plain iterations would diverge."""
    prepare(setup)
    run(setup, 4, steps=80, coefficient=6000)
    found = summary(setup.output)
    assert len(table(setup.output / "transient.csv")) > 10 * len(table(setup.output / "history.csv"))
    assert miss_against_the_method_of_lines(setup, case, 6000) < 0.5
    assert abs(found["heat_balance"]["imbalance"]) < 1e-3


@pytest.mark.parametrize("variant", ["wall first", "parallel", "quasi-Newton"])
def test_other_implicit_schemes(setup, case, variant):
    acceleration = '<acceleration:IQN-ILS><data name="Temperature" mesh="Porous-Wall-Mesh" /></acceleration:IQN-ILS>'
    kind = "parallel-implicit" if variant == "parallel" else "serial-implicit"
    prepare(setup, kind, ITERATED + acceleration * (variant == "quasi-Newton"))
    if variant == "wall first":
        setup.put_wall_first()
        setup.replace_in_xml(r'(?<=to="Porous-Wall")\s+initialize="true"', "")
        run(setup, 0.25)
    else:
        run(setup, 2, steps=40)
    assert miss_against_the_method_of_lines(setup, case) < 0.5


def test_the_built_in_gas_follows_a_trajectory_with_late_coolant(setup, case):
    """Ten windows of 0.1 s do not add up to the 1 s at which the valve opens."""
    values = VALUES | {
        "transient.duration": 2,
        "sample.columns": 8,
        "hot_gas.temperature": {"time": [0, 2], "value": [400, 1800]},
        "coolant.mass_flow": {"time": [1, 1], "value": [0, 6e-3]},
    }
    transient = case.replace(values)
    (setup.folder / "case-2.toml").write_text(transcool.case.case_text(transient))
    prepare(setup)
    setup.edit_xml('size value="0.25"', 'size value="0.1"')
    setup.edit_xml(f'time value="{DURATION}"', 'time value="2"')
    assert "conserve" not in setup.couple(["transcool-precice", "builtin"]).stderr
    alone = transcool.run(transient)
    assert summary(setup.output)["coolant_used"] == pytest.approx(6e-3)
    assert summary(setup.output)["peak_temperature"] == pytest.approx(alone.peak_temperature, abs=2)


def test_a_window_that_does_not_converge_fails_the_run(setup):
    prepare(setup, rules=f'<max-iterations value="2" />{MEASURE}')
    said = run(setup, 2, "--set=transient.duration=20", status=1)
    assert "did not converge in the window from t = 0 s" in said
    assert "takes the place of transient.duration = 20 s" in said


def test_a_window_that_ends_before_the_wall_has_its_loads_fails_the_run(setup):
    prepare(setup, "parallel-implicit", ITERATED.replace("1e-7", "0.5"))
    assert "ended before the wall had its loads" in run(setup, 2, status=1)


def test_an_unstable_explicit_coupling_fails(setup):
    prepare(setup, "serial-explicit", "")
    assert "is unstable" in run(setup, 0.2, coefficient=60000, status=1)


def test_a_partners_death_leaves_the_history_so_far(setup):
    prepare(setup)
    said = run(setup, 1, dies_at=3, status=1)
    assert "stopped at t = " in said
    assert "broke off" in said
    assert not summary(setup.output)["converged"]
    assert table(setup.output / "transient.csv")["time"][-1] in (2, 3)


def test_a_partners_death_ends_a_wall_on_several_ranks(setup):
    prepare(setup)
    assert "broke off" in run(setup, 0.1, dies_at=0.1, ranks=2, status=1)
