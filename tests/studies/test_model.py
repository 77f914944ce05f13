"""The `Model` under the studies is smooth, and has no memory."""

import pickle

import numpy as np
import pytest

import transcool
from transcool.studies.model import Model, is_numerical

KEY = "sample.thickness"


def test_it_meets_an_ordinary_run_whatever_came_before(case):
    model = Model(case, tolerance=1e-3).near(Model(case)({}).state)
    first = model({KEY: 0.008}).peak_temperature
    model({KEY: 0.02})
    assert pickle.loads(pickle.dumps(model))({KEY: 0.008}).peak_temperature == first
    assert first == pytest.approx(transcool.run(case.replace({KEY: 0.008})).peak_temperature, abs=0.01)


def test_its_grids_hold_still_so_that_differences_are_smooth(case):
    model = Model(case.replace({"sample.columns": "auto"}), tolerance=1e-3)
    model = model.near(model({}).state)
    outcomes = [model({KEY: thickness}) for thickness in (0.0099, 0.01, 0.0101)]
    assert all(np.array_equal(each.state.edges, model.start.edges) for each in outcomes)
    backward, forward = np.diff([each.peak_temperature for each in outcomes])
    assert forward == pytest.approx(backward, rel=0.05)


def test_its_columns_follow_the_end_of_a_zone(case):
    zones = [{"end": 0.6, "mass_flow": 0.004}, {"mass_flow": 0.003}]
    model = Model(case.replace({"sample.columns": "auto", "coolant.mass_flow": None, "zone": zones}), tolerance=1e-3)
    model = model.near(model({}).state)
    outcomes = {end: model({"zone.1.end": end}) for end in (0.5999, 0.6, 0.6001)}
    assert all(end in each.state.edges for end, each in outcomes.items())
    backward, forward = np.diff([each.peak_temperature for each in outcomes.values()])
    assert forward == pytest.approx(backward, rel=0.05)


def test_values_that_make_no_case_have_no_solution(case):
    with pytest.raises(transcool.SolutionError, match="porosity") as refusal:
        Model(case)({"material.porosity": 1.5})
    assert not is_numerical(refusal.value)
