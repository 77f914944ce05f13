"""Probes, zones and a machined wall under the real preCICE."""

import tomllib

import pytest

import transcool
from support import needs_precice, summary


@needs_precice
def test_a_probe_reads_what_it_does_on_the_built_in_gas(setup, case):
    setup.couple(["transcool-precice", "builtin"], "--set", "probe=[{name = 'T', x = 0.6, depth = 0.002}]")
    alone = transcool.run(case.replace({"probe": [{"name": "T", "x": 0.6, "depth": 0.002}]}))
    assert summary(setup.output)["probes"] == pytest.approx(alone.summary["probes"], abs=0.05)


@needs_precice
def test_zones_behind_a_machined_wall_give_what_they_do_on_the_built_in_gas(setup, case):
    settings = {
        "zone": "[{end = 0.6, mass_flow = 0.003}, {reservoir_pressure = 1.2e6}]",
        "sample.thickness": "{x = [0.58, 0.64], value = [0.006, 0.01]}",
    }
    flags = [part for key, value in settings.items() for part in ("--set", f"{key}={value}")]
    setup.couple(["transcool-precice", "builtin"], "--set", "coolant.mass_flow=", *flags)
    values = {key: tomllib.loads(f"value = {value}")["value"] for key, value in settings.items()}
    alone = transcool.run(case.replace({"coolant.mass_flow": None, **values}))
    for coupled, expected in zip(summary(setup.output)["zones"], alone.summary["zones"], strict=True):
        assert coupled == pytest.approx(expected, rel=1e-4)
