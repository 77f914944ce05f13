import csv
import itertools
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest

from transcool import InputError, run, sweep
from transcool.cli import main


def read_rows():
    with Path("output/sweep.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_every_combination_runs_in_order_and_failures_keep_their_reasons(case):
    rows = sweep(case, {"coolant.mass_flow": np.array([0.005, 0.2]), "material.porosity": [0.2, 3]}, workers=2)
    assert [(row["coolant.mass_flow"], row["material.porosity"]) for row in rows] == [
        (0.005, 0.2),
        (0.005, 3),
        (0.2, 0.2),
        (0.2, 3),
    ]
    alone = run(case.replace({"coolant.mass_flow": 0.005, "material.porosity": 0.2}))
    assert rows[0]["peak_temperature"] == alone.peak_temperature
    assert [row["converged"] for row in rows] == [True, False, False, False]
    assert "material.porosity" in rows[1]["failure"]
    assert "Blow-off" in rows[2]["failure"]


def test_an_empty_value_removes_the_key_and_a_slip_gets_a_hint(workdir, capsys):
    varied = ["--vary", "hot_gas.height=,0.06", "--vary", "sample.backside_temperature=20"]
    assert main(["sweep", "case.toml", *varied]) == 0
    assert capsys.readouterr().err.count("if you meant °C") == 1
    assert [(row["hot_gas.height"], row["converged"]) for row in read_rows()] == [("", "true"), ("0.06", "true")]


def test_words_are_values_too(workdir):
    assert main(["sweep", "case.toml", "--vary", "model.fluid_conduction=off,$x^$"]) == 0
    assert [row["converged"] for row in read_rows()] == ["true", "false"]
    assert Path("output/sweep.png").stat().st_size > 10_000


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes(workdir, capsys, number):
    flows = np.linspace(0.003, 0.009, 14).tolist()
    arguments = ["sweep", "case.toml", "--no-plots", "--vary", f"coolant.mass_flow={','.join(map(str, flows))}"]
    with subprocess.Popen(["transcool", *arguments], stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "Point 3 of" in line)
        process.send_signal(number)
        assert "Traceback" not in process.stderr.read()  # which also waits for the workers to end
    with Path("output/.transcool-sweep.jsonl").open("a") as journal:
        journal.write('\n["cut short", {"conv')
    assert main([*arguments, "--workers", "1"]) == 0
    said = capsys.readouterr().err
    assert "Resuming" in said
    assert 0 < said.count("Point ") <= 11
    assert [float(row["mass_flow"]) for row in read_rows()] == pytest.approx(flows)


def test_points_of_another_case_are_not_reused(case, tmp_path):
    peaks = [
        sweep(case.replace({"hot_gas.mach": mach}), {"sample.columns": [5]}, tmp_path, plots=False)[0][
            "peak_temperature"
        ]
        for mach in (0.2, 0.3)
    ]
    assert peaks[0] < peaks[1]


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({}, "Nothing is varied"),
        ({"material.porosity": [2, "a"]}, "No point of the sweep is a valid case"),
        ({"sample.columns": 5}, "give a list"),
        ({"sample.columns": itertools.count(1)}, "over the limit"),
        ({"sample.columns": range(1000), "hot_gas.mach": range(1000)}, "over the limit"),
    ],
)
def test_a_bad_sweep_is_refused_at_once(case, vary, message):
    with pytest.raises(InputError, match=message):
        sweep(case, vary)
