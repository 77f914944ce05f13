"""The flags of --loads on size and sweep."""

import csv
import json
from pathlib import Path

import pytest

import transcool
from transcool.case import case_text
from transcool.cli import main

FIELDS = {"heat_transfer_coefficient": "alpha", "recovery_temperature": "1800"}
FLAGS = ["--loads", "loads.csv", "--no-plots", "--reference-pressure", "1e5"]
FLAGS += [f"--field={quantity}={text}" for quantity, text in FIELDS.items()]


@pytest.fixture
def peak_with(wall_case, saved, tmp_path, monkeypatch):
    """In a folder with a case and its loads: the peak for a mass flow."""
    monkeypatch.chdir(tmp_path)
    case = wall_case(length=0.06, width=0.04)
    saved(case_text(case), "case.toml")
    loads = transcool.read_loads(saved("x,alpha,p [barg]\n0.6,900,1\n0.63,700,1\n"), None, False, FIELDS, 1e5)
    return lambda flow: transcool.run(case.replace({"coolant.mass_flow": flow}), loads).peak_temperature


def test_size(peak_with, capsys):
    assert main(["size", "case.toml", "--max-temperature", "600", *FLAGS]) == 0
    assert 599.5 <= peak_with(json.loads(Path("output/summary.json").read_text())["mass_flow"]) <= 600
    assert "'alpha' in W/(m² K)" in capsys.readouterr().out


def test_sweep(peak_with, capsys):
    assert main(["sweep", "case.toml", "--vary", "coolant.mass_flow=0.002,0.004", *FLAGS]) == 0
    rows = csv.DictReader(Path("output/sweep.csv").read_text().splitlines())
    assert [float(row["peak_temperature"]) for row in rows] == pytest.approx([peak_with(0.002), peak_with(0.004)])
    assert "the constant 1800 K" in capsys.readouterr().out


@pytest.mark.parametrize("command", [["size", "--max-temperature=600"], ["sweep", "--vary=coolant.mass_flow=0.002"]])
@pytest.mark.parametrize("flag", ["--patch=wall", "--flip-normals", "--field=pressure=1e5", "--reference-pressure=0"])
def test_no_flag_stands_idle(peak_with, capsys, command, flag):
    assert main([*command, "case.toml", flag]) == 2
    assert "give that file with --loads" in capsys.readouterr().err
