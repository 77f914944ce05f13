"""The participants, through the real preCICE."""

import numpy as np
import pytest

import transcool
from reports import parts_of
from support import execute, needs_precice, summary, table, write_cylinder
from transcool.case import case_text
from transcool.coupling import Stopwatch, column_edges
from transcool.coupling.steady import iterate
from varied_walls import GAP, VARIED

pytestmark = needs_precice

BUILTIN = ["transcool-precice", "builtin"]


def test_the_tutorial_on_three_ranks_matches_transcool_run(setup, case):
    execute(setup.folder / "run-all.sh", "builtin", "--wall-ranks", "3")
    found, alone = summary(setup.output), transcool.run(case)
    assert (found["converged"], found["ranks"], found["lateral_conduction"]) == (True, 3, True)
    assert found["residual"] <= 0.01
    assert 6 <= found["iterations"] <= 8
    assert setup.interface()["solid_temperature"] == pytest.approx(alone.columns.solid_temperature, abs=0.05)
    assert table(setup.fluid / "output/wall.csv")["temperature"] == pytest.approx(alone.wall.temperature, abs=0.05)
    assert {"history.csv", "porous.vtu", "overview.png", "case.toml"} < {path.name for path in setup.output.iterdir()}
    assert "coupled through preCICE" in parts_of(setup.output)["The models, and what they leave out"]
    execute(setup.folder / "clean.sh")
    assert not setup.output.exists()


def test_the_tutorial_stops_one_side_when_the_other_fails(setup):
    setup.configure(tiemout=3)
    failed = execute(setup.folder / "run-all.sh", status=2)
    assert "did you mean timeout" in failed.stdout
    assert not (setup.folder / "precice-run").exists()


@pytest.mark.parametrize(
    ("values", "ranks"),
    [
        ({"coolant.reservoir_pressure": 1.2e6, "coolant.supply_temperature": 300}, 1),
        ({"coolant.distribution": "plenum"}, 2),
        ({"sample.columns": 2}, 4),
        ({"model.porous": "2d", "sample.columns": 12}, 2),
    ],
    ids=["reservoir", "plenum", "empty ranks", "2d"],
)
def test_other_walls_match_transcool_run(setup, case, values, ranks):
    overrides = [f"--set={key}={value}" for key, value in values.items()]
    setup.couple([*BUILTIN, *overrides], *overrides, ranks=ranks)
    alone = transcool.run(case.replace(values)).columns
    assert setup.interface()["solid_temperature"] == pytest.approx(alone.solid_temperature, abs=0.05)
    assert setup.interface()["mass_flux"] == pytest.approx(alone.mass_flux, rel=1e-4)


def test_a_real_wall_on_auto_columns_is_graded_once(setup):
    case = VARIED["two radiating layers, real nitrogen"].replace({"layer.1.permeability": GAP})
    (setup.folder / "real.toml").write_text(case_text(case), encoding="utf-8")
    setup.couple([*BUILTIN, "--case", "../real.toml"], "--case", "../real.toml", ranks=2)
    found = summary(setup.output)
    assert (found["converged"], found["solver"], found["lateral_conduction"]) == (True, "numerical", True)
    assert "peak_error" not in found
    assert found["heat_balance"]["radiated"] > 0
    alone = iterate(case, column_edges(case), Stopwatch(), None).columns
    assert setup.interface()["solid_temperature"] == pytest.approx(alone.solid_temperature, abs=0.05)


def test_a_partner_with_another_mesh(setup, case):
    setup.couple([*BUILTIN, "--set", "sample.columns=47"], ranks=2)
    assert summary(setup.output)["converged"]
    expected = transcool.run(case).columns.solid_temperature
    assert setup.interface()["solid_temperature"][15:] == pytest.approx(expected[15:], abs=4)


def test_a_partner_that_sends_just_the_two_loads_under_its_own_names_and_signs(setup):
    setup.edit_xml("Heat-Flux", "Q-Wall")
    flux = {"name": "Q-Wall", "solver_name": "Heat-Flux", "flip-normal": True}
    setup.configure({"read_data": [{"name": "Pressure"}, flux]}, kinematic_pressure={"density": 2, "reference": 9e5})
    wall = setup.couple(setup.partner(writes=["Pressure", "Q-Wall"], sign=-1, pressure=5e4), "--set", "hot_gas=")
    setup.assert_agreement()
    assert summary(setup.output)["iterations"] <= 8
    assert np.all(setup.interface()["pressure"] == 1e6)
    assert "flipped" not in wall.stderr


def test_a_curved_3d_interface_gives_velocities_along_its_normals(setup):
    centres = write_cylinder(setup.wall / "wänd 1.vtu")
    setup.use("serial-explicit")
    setup.edit_xml('"200"', '"25"')
    setup.configure({"write_data": [{"name": "Temperature"}, {"name": "Velocity"}]}, mesh="wänd 1.vtu")
    setup.couple(setup.partner(centres, reads=["Temperature", "Velocity"]), ranks=3)
    setup.assert_agreement()
    outward = centres * [0, 1, 1] / np.hypot(centres[:, 1:2], centres[:, 2:])
    density = 1e6 / (287 * setup.seen()["Temperature"])
    expected = (setup.interface()["mass_flux"] / density)[:, None] * outward
    assert setup.seen()["Velocity"] == pytest.approx(expected, abs=1e-9)


def test_a_3d_sample_conducts_laterally(setup):
    setup.use("serial-implicit-3d")
    x, z = np.meshgrid(0.58 + 0.061 * (np.arange(60) + 0.5) / 60, 0.061 * np.array([0.25, 0.75]), indexing="ij")
    setup.couple(
        setup.partner(np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()])), "--set=sample.columns_across=2", ranks=2
    )
    setup.assert_agreement()
    assert summary(setup.output)["lateral_conduction"]


def test_a_wall_that_goes_first_and_gives_no_initial_data(setup):
    setup.put_wall_first()
    setup.edit_xml('initialize="true"', "")
    setup.couple(setup.partner())
    setup.assert_agreement()


def test_the_papers_six_plain_steps_are_those_of_transcool_run(setup, case):
    setup.use("six-plain-steps")
    assert "did not converge" in setup.couple(BUILTIN, status=1).stderr
    plain = transcool.run(case.replace({"coupling.acceleration": "none", "coupling.max_iterations": 6}))
    assert table(setup.output / "history.csv")["residual"] == pytest.approx([step.residual for step in plain.history])
