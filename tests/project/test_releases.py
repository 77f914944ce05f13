"""Each kind of case and result that a release added still opens whole, and still gives what it gave.

Some field files are left out for their size.
"""

import json
import shlex
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest

from support import key_paths, summary, table
from transcool import load_case
from transcool.cli import main

SAMPLES = Path(__file__).parent
COMMANDS = {
    "release-1.1/layers": "size case.toml --max-temperature 400",
    "release-1.1/nozzle": "run case.toml",
    "release-1.1/pulse": "run case.toml",
    "release-1.1/coefficients": "sweep case.toml --loads loads.csv --vary coolant.fluid=argon,air",
    "release-1.2/flame": "run case.toml",
    "release-1.2/flight": "run case.toml",
    "release-1.2/fit": "fit case.toml --data cold.csv --vary material.permeability --vary material.forchheimer",
    "release-1.2/spread": "size case.toml --max-temperature 600 --confidence 0.9",
    "release-1.2/layout": "optimize case.toml --loads loads.csv --max-temperature 450"
    " --vary zone.1.mass_flow --vary zone.2.mass_flow",
}


@pytest.fixture(params=COMMANDS)
def kind(request, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLES / request.param, tmp_path / "sample"))
    return request.param


def test_the_stored_case_runs_over_its_stored_results(kind):
    stored = SAMPLES / kind / "results"
    for journal in Path("results").glob(".transcool-*.jsonl"):  # or the study would only resume
        journal.unlink()
    assert main([*shlex.split(COMMANDS[kind]), "--out", "results", "--no-plots"]) == 0
    for path in stored.glob("*.csv"):
        assert set(table(path).dtype.names) <= set(table(Path("results", path.name)).dtype.names)
    for path in stored.glob("*.vtu"):
        old, new = meshio.read(path), meshio.read(Path("results", path.name))
        assert {*old.point_data, *old.cell_data} <= {*new.point_data, *new.cell_data}
    if kind.endswith("coefficients"):
        peaks = [table(folder / "sweep.csv")["peak_temperature"] for folder in (stored, Path("results"))]
        np.testing.assert_allclose(*peaks, atol=0.05)
        return
    assert key_paths(summary(stored)) <= key_paths(summary("results"))
    # A later release may choose other grids and steps, which may move the peak by 1 K.
    assert summary("results")["peak_temperature"] == pytest.approx(summary(stored)["peak_temperature"], abs=1)
    assert summary("results")["mass_flow"] == pytest.approx(summary(stored)["mass_flow"], rel=0.02)


def test_the_case_that_a_result_holds_is_the_one_that_was_written(kind):
    (stored,) = Path("results").glob("*case.toml")
    written, as_run = (
        json.loads(load_case(path).model_dump_json(exclude_unset=True)) for path in ("case.toml", stored)
    )
    assert key_paths(written) <= key_paths(as_run)
    assert as_run.get("transient") == written.get("transient")
    assert len(as_run.get("layer", ())) == len(written.get("layer", ()))


@pytest.mark.parametrize(
    ("kind", "loads"),
    [("release-1.2/fit", "results/interface.csv"), ("release-1.2/layout", "loads.csv")],
    indirect=["kind"],
)
def test_the_case_that_a_study_stored_gives_its_result_again(kind, loads):
    """The fitted values with their errors, and the layout, are what users carry on with."""
    assert main(["wall", "results/case.toml", "--loads", loads, "--out", "again", "--no-plots"]) == 0
    for name in ("peak_temperature", "reservoir_pressure"):
        assert summary("again")[name] == pytest.approx(summary("results")[name], rel=2e-3)
