"""Probes read the solid at their place, steady and in time."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc

import transcool
from exact_column import ExactColumn
from support import ROOT, execute, needs, on_ranks, summary, table, write_cylinder, write_table
from transcool import InputError
from transcool.case import wall_of
from transcool.cli import main
from transcool.coupling import column_edges, faces_of
from transcool.porous import build_wall

G = 6.557e-3 / 0.061**2
INSIDE = "probe=[{name = 'a', x = 0.6, depth = 0.002}, {name = '=b', x = 0.641}]"


def with_probes(case, *places, **values):
    return case.replace({"probe": [{"name": f"T{n}", **place} for n, place in enumerate(places)], **values})


def ramp(x):
    return 2e5 + 5e6 * (x - 0.58)


@pytest.fixture
def ramp_file(workdir):
    x = 0.58 + 0.061 * (np.arange(8) + 0.5) / 8
    write_table("loads.csv", x=x, heat_flux=ramp(x), pressure=1e6)
    return "loads.csv"


def test_a_probe_meets_the_exact_column_at_any_place_and_depth(case, ramp_file):
    places = [{"x": 0.58}, {"x": 0.6003, "depth": 0.0013}, {"x": 0.62, "depth": 0.01}, {"x": 0.641, "depth": 0.004}]
    case = with_probes(case, *places, **{"model.lateral_conduction": False})
    exact = [ExactColumn(case, G, ramp(probe.x)).temperatures(0.01 - probe.depth)[1] for probe in case.probe]
    assert list(transcool.run(case, ramp_file).summary["probes"].values()) == pytest.approx(exact, abs=1e-6)


def test_nothing_is_interpolated_across_a_step_of_the_material(case, ramp_file):
    step = {"x": [0.6105, 0.6105], "value": [12.5, 2.0]}
    stepped = with_probes(case, {"x": 0.61}, **{"model.lateral_conduction": False, "material.solid_conductivity": step})
    exact = ExactColumn(case, G, ramp(0.61)).temperatures(0.01)[1]
    assert transcool.run(stepped, ramp_file).summary["probes"]["T0"] == pytest.approx(exact, abs=0.01)


def test_a_probe_on_a_curved_3d_wall(case, workdir):
    fields = {"heat_flux": lambda c: 2e5 + 5e6 * c[:, 0] + 2e6 * c[:, 2], "pressure": lambda c: 1e6 + 0 * c[:, 0]}
    write_cylinder("wall.vtu", 24, 6, mass_flux=lambda c: G + 0 * c[:, 0], **fields)
    place = {"x": 0.0234, "y": 0.05 * np.cos(0.7), "z": 0.05 * np.sin(0.7), "depth": 0.001}
    case = case.replace({"model.lateral_conduction": False})
    exact = ExactColumn(case, G, 2e5 + 5e6 * place["x"] + 2e6 * place["z"]).temperatures(0.009)[1]
    assert transcool.run(with_probes(case, place), "wall.vtu").summary["probes"]["T0"] == pytest.approx(exact, abs=0.05)
    for fault, message in (({"y": 0.03}, "outside the wall"), ({"x": 0.07}, "outside the wall"), ({"z": None}, "3D")):
        with pytest.raises(InputError, match=message):
            transcool.run(with_probes(case, place | fault), "wall.vtu")


def test_a_probe_in_time_meets_the_semi_infinite_solid(case, workdir):
    write_table("loads.csv", x=[0.59525, 0.62575], heat_flux=1e6, pressure=1e6)
    solid = {"material.density": 8000, "material.specific_heat": 500, "sample.initial_temperature": 304.2}
    case = with_probes(case, {"x": 0.6, "depth": 0.001}, **solid, **{"transient.duration": 1, "coolant.mass_flow": 0})
    transcool.write_results(transcool.run(case, "loads.csv"), "out", plots=False)
    rows = table("out/transient.csv")[1:]
    reach = 2 * np.sqrt(12.5 / 4e6 * rows["time"])
    depth = 0.001 / reach
    rise = 1e6 / (12.5 * 0.889) * reach * (np.exp(-(depth**2)) / np.sqrt(np.pi) - depth * erfc(depth))
    assert rows["T0"] == pytest.approx(304.2 + rise, abs=0.1)
    assert summary("out")["probes"]["T0"] == rows["T0"][-1]


def test_the_commands_report_and_store_probes(workdir, capsys):
    assert main(["run", "case.toml", "--set", INSIDE, "--no-plots"]) == 0
    assert "Probe a" in capsys.readouterr().out
    depths = ["--vary", "probe.1.depth=0.002,0.01", "--workers", "1", "--no-plots"]
    assert main(["sweep", "output/case.toml", *depths]) == 0
    assert table("output/sweep.csv")["a"] == pytest.approx([summary("output")["probes"]["a"], 304.2])
    assert ",a,'=b," in Path("output/sweep.csv").read_text()


@needs("mpiexec")
def test_ranks_read_the_same(case, ramp_file):
    between = "probe=[{name = 'T0', x = 0.61}]"
    execute(*on_ranks(2), "transcool", "wall", "case.toml", "--loads", ramp_file, "--set", between, "--no-plots")
    alone = transcool.run(with_probes(case, {"x": 0.61}), ramp_file)
    assert summary("output")["probes"] == pytest.approx(alone.summary["probes"])


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ({"x": 0.03}, "'T1' at x = 0.03 m lies outside the wall, which spans x = 0.58 to 0.641 m"),
        ({"x": 0.6, "depth": 0.011}, "probe.2.depth: 0.011 m lies behind the wall"),
        ({"x": 0.6, "name": "T0"}, "probe.2.name: 'T0' is the name of another column"),
        ({"x": 0.6, "name": "mass_flow"}, "another column"),
        ({"x": 0.6, "name": ""}, "cannot head a column"),
        ({}, "probe.2.x: missing"),
    ],
)
def test_a_faulty_probe_is_refused(case, place, message):
    with pytest.raises(InputError, match=message):
        transcool.run(with_probes(case, {"x": 0.6}, place))


@pytest.mark.parametrize("name", ["nose-tip", "rocket-throat"])
def test_on_a_shaped_wall_x_counts_as_for_the_sample(name):
    case = transcool.load_case(ROOT / f"solver/transcool/case/examples/{name}/case.toml", {"sample.columns": 8})
    places = case.sample.start + case.sample.length * np.array([0, 2.5 / 8, 1])
    case = with_probes(case, *({"x": x} for x in places), **{"model.lateral_conduction": False})
    wall = build_wall(wall_of(case), faces_of(case, column_edges(case)))
    columns = [stencil.faces @ stencil.weights for stencil in wall.probes.stencils]
    assert columns == pytest.approx([-0.5, 2, 7.5], abs=0.01)
