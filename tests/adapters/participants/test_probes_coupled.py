"""Probes under the real preCICE."""

import pytest

import transcool
from support import needs_precice, summary


@needs_precice
def test_a_probe_reads_what_it_does_on_the_built_in_gas(setup, case):
    setup.couple(["transcool-precice", "builtin"], "--set", "probe=[{name = 'T', x = 0.6, depth = 0.002}]")
    alone = transcool.run(case.replace({"probe": [{"name": "T", "x": 0.6, "depth": 0.002}]}))
    assert summary(setup.output)["probes"] == pytest.approx(alone.summary["probes"], abs=0.05)
