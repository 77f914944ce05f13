"""The wall in physical time, with a partner that has a time of its own."""

import re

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


def run_steady_gas(setup, *overrides, ranks=1, status=0, **partner):
    """Under a gas without inertia, which gives no initial loads."""
    setup.replace_in_xml(r'(?<=to="Porous-Wall")\s+initialize="true"', "")
    return setup.couple(setup.partner(POINTS, **partner), *OVERRIDES, *overrides, ranks=ranks, status=status).stderr


@pytest.mark.parametrize(
    ("kind", "partner", "warnings"),
    [
        ("explicit", {"sign": -0.3}, ["sign looks flipped"]),
        ("implicit", {"sign": -0.3}, ["sign looks flipped"]),
        ("explicit", {"gas": 200}, []),
        ("implicit", {"gas": 200}, []),
        ("implicit", {"feedback": 0}, ["has not changed with the wall's temperature"]),
        ("explicit", {"sign": 0.061**2 / 60}, ["heat flows per node"]),
    ],
)
def test_it_gives_the_warnings_of_a_steady_wall(setup, kind, partner, warnings):
    prepare(setup, f"serial-{kind}", None if kind == "implicit" else "")
    setup.edit_xml(f'time value="{DURATION}"', 'time value="1"')
    said = run_steady_gas(setup, "--set=hot_gas=", "--set=transient.duration=1", **partner)
    given = [line for line in said.splitlines() if line.startswith("Warning") and "one window late" not in line]
    assert len(given) == len(warnings)
    assert all(warning in line for warning, line in zip(warnings, given, strict=True))


def test_heat_flows_per_node_show_on_a_wall_that_cools_down_anyway(setup):
    prepare(setup, "serial-explicit", "")
    assert "heat flows per node" in run_steady_gas(setup, "--set=sample.initial_temperature=600", sign=0.061**2 / 60)


@pytest.mark.parametrize(
    ("kind", "degree", "window", "end"),
    [("explicit", 0, 0.7, 280), ("implicit", 0, 33.3, 400), ("implicit", 1, 777.7, 9000)],
)
def test_long_runs_do_not_suffer_from_precices_rounding(setup, case, kind, degree, window, end):
    """400 windows of 0.7 s miss 280 s by more than the 1e-14 s that preCICE forgives."""
    prepare(setup, f"serial-{kind}", None if kind == "implicit" else "")
    setup.edit_xml('degree="1"', f'degree="{degree}"')
    setup.edit_xml('substeps="true"', f'substeps="{str(degree > 0).lower()}"')
    setup.edit_xml('size value="0.25"', f'size value="{window}"')
    setup.edit_xml(f'time value="{DURATION}"', f'time value="{end}"')
    if kind == "explicit":
        run_steady_gas(setup, coefficient=300)
        assert setup.interface()["heat_flux"] == pytest.approx(setup.seen()["heat_flux"], rel=1e-4)
    else:
        setup.couple(
            ["transcool-precice", "builtin", "--set=sample.columns=4"],
            *OVERRIDES,
            "--set=model.lateral_conduction=false",
        )
        steady = transcool.run(case.replace({"sample.columns": 4, "model.lateral_conduction": False})).columns
        assert setup.interface()["solid_temperature"] == pytest.approx(steady.solid_temperature, abs=0.1)
    assert table(setup.output / "transient.csv")["time"][-1] == end


@pytest.mark.parametrize("duration", [2, 8, 20])
def test_a_partner_that_sets_the_windows_sets_the_duration(setup, duration):
    prepare(setup, "serial-explicit", "")
    setup.edit_xml('size value="0.25"', 'size value="0.25" method="first-participant"')
    setup.edit_xml(f'<max-time value="{DURATION}"', '<max-time-windows value="8"')
    said = run_steady_gas(setup, f"--set=transient.duration={duration}", step=1, coefficient=300)
    assert ("takes the place of transient.duration" in said) == (duration != 8)
    assert transcool.load_case(setup.output / "case.toml").transient.duration == 8
    times = [float(time) for time in re.findall('timestep="(.*?)"', (setup.output / "porous.pvd").read_text())]
    assert times[-1] == 8
    assert len(times) <= 21
    assert np.diff(times).max() < 2


def test_a_trial_that_would_freeze_the_wall_does_not_end_the_run(setup):
    prepare(setup)
    setup.edit_xml(f'time value="{DURATION}"', 'time value="0.5"')
    run_steady_gas(setup, "--set=hot_gas=", gas=200, coefficient=1e5)
    assert setup.interface()["solid_temperature"] == pytest.approx(setup.seen()["Temperature"], abs=0.1)


def test_loads_that_do_freeze_the_wall_end_it(setup):
    prepare(setup)
    assert "below 0 K" in run_steady_gas(setup, sign=-3, feedback=0, status=1)
    assert not summary(setup.output)["converged"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_robin_data_of_a_thin_first_cell_conserve_the_heat(setup, ranks):
    robin = ["Sink-Temperature", "Heat-Transfer-Coefficient"]
    prepare(setup, rules=ITERATED.replace("1e-7", "1e-9"))
    setup.replace_in_xml("Pressure|Heat-Flux", lambda match: robin[match[0] == "Heat-Flux"])
    setup.edit_xml(f'time value="{DURATION}"', 'time value="0.5"')
    setup.configure({"read_data": [{"name": name} for name in robin]}, pressure=1e6)
    run_steady_gas(setup, ranks=ranks, writes=robin, cell=3000, gas=400)
    assert setup.interface()["heat_flux"] == pytest.approx(setup.seen()["heat_flux"], rel=2e-3)
