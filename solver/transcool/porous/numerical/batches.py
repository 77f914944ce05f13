"""Very many independent columns, in batches that fit the processor's cache and start from a good guess."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import product
from math import comb
from operator import or_
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from transcool.case import WallCase
from transcool.interface import Array, Indices, Loads
from transcool.nonlinear import EXACT
from transcool.porous.numerical.findings import Extremes, range_notes
from transcool.porous.numerical.shape import Shape
from transcool.porous.numerical.state import Problem, WallState
from transcool.porous.numerical.wall import NumericalInterior, NumericalWall
from transcool.porous.solution import (
    Columns,
    Findings,
    HeatFlows,
    Levels,
    Place,
    Profiles,
    Robin,
    findings_of,
    interior_of,
)
from transcool.porous.supply import Supply
from transcool.threads import in_threads

BATCH = 2048
_GROUP = 25_000
"""Columns that share a solved sample, and its elements."""
_SAMPLE = 500
_TOLERANCE = 2e-7
"""The elements' own error is of this size or larger."""


class BatchedWall:
    """It implements `Wall`, for flat columns on one rank that share no mass flow."""

    def __init__(self, case: WallCase, shape: Shape, supply: Supply) -> None:
        assert not supply.finds_a_pressure
        self._case = case
        self._shape = shape
        self._supply = supply

    def solve(self, loads: Loads, robin: Robin | None = None, tolerance: float = EXACT) -> Columns:
        # The flow sets the thermal layers, so columns of a similar flow can share few elements.
        order = np.argsort(loads.pressure if self._supply.plenums else self._supply.mass_flux, kind="stable")
        groups = in_threads(partial(self._batches, Problem(loads, robin, self._supply)), _parts(order, _GROUP))
        interior = _Batches([batch for group in groups for batch in group], np.argsort(order))
        solved = in_threads(_Batch.results, interior.batches)
        findings = Findings(
            objection=next((each.findings.objection for each in solved if each.findings.objection), None),
            range_notes=range_notes(self._case, reduce(or_, (each.extremes for each in solved))),
            **interior.joined([_arrays_of(each.findings) for each in solved]),
        )
        return Columns(**interior.joined([each.arrays for each in solved]), _interior=interior, _findings=findings)

    def _batches(self, problem: Problem, group: Indices) -> list["_Batch"]:
        def batch(members: Indices) -> _Batch:
            return _Batch(self._case, self._shape, problem, group[members])

        parts = _parts(np.arange(len(group)), BATCH)
        if self._supply.plenums:  # On a plenum, only a cold start is sure to find the stable state.
            return [batch(members) for members in parts]
        conditions = conditions_of(_part(problem, group))
        drawn = np.random.default_rng(0).integers(len(group), size=_SAMPLE)
        sample = np.unique([*drawn, *conditions.argmin(axis=1), *conditions.argmax(axis=1)])
        guesser = Guesser(conditions, sample, _interior(batch(sample).solve()).fields.state)
        return [batch(members)._replace(guess=partial(guesser, members)) for members in parts]


class _Results(NamedTuple):
    """What is kept of a solved batch."""

    arrays: dict[str, Array]
    findings: Findings
    extremes: Extremes


class _Batch(NamedTuple):
    """The `chosen` columns of a whole wall and its problem."""

    case: WallCase
    shape: Shape
    problem: Problem
    chosen: Indices
    guess: Callable[[], WallState] | None = None

    def solve(self, tolerance: float = _TOLERANCE) -> Columns:
        whole = self.shape
        place = partial(_place, whole.place, self.chosen)
        shape = Shape(self.case, whole.x[self.chosen], whole.areas[self.chosen], whole.passable[self.chosen], place)
        part = _part(self.problem, self.chosen)
        wall = NumericalWall(self.case, shape, part.supply, self.guess() if self.guess else None)
        return wall.solve(part.loads, part.robin, tolerance)

    def results(self) -> _Results:
        columns = self.solve()
        return _Results(_arrays_of(columns), findings_of(columns), _interior(columns).extremes)


@dataclass(frozen=True, eq=False)
class _Batches:
    """It implements `Interior`. It solves each batch again, as all their states might not fit the memory."""

    batches: list[_Batch]
    places: Indices
    """Where each of the wall's columns stands among those of the batches."""

    @property
    def thickness(self) -> float:
        return self.batches[0].case.thickness

    def profiles(self, levels: Levels) -> Profiles:
        return Profiles(
            **self.joined([_arrays_of(interior_of(batch.solve()).profiles(levels)) for batch in self.batches])
        )

    def layer_peaks(self) -> Array:
        return np.concatenate([interior_of(batch.solve()).layer_peaks() for batch in self.batches])[self.places]

    def heat_flows(self) -> HeatFlows:
        flows = [_arrays_of(interior_of(batch.solve(EXACT)).heat_flows()) for batch in self.batches]
        return HeatFlows(**self.joined(flows))

    def warming(self, extra_heat_flux: Array) -> Array:
        parts = [interior_of(batch.solve()).warming(extra_heat_flux[batch.chosen]) for batch in self.batches]
        return np.concatenate(parts)[self.places]

    def joined(self, parts: list[dict[str, Array]]) -> dict[str, Any]:
        """The batches' named arrays, as those of the whole wall."""
        return {name: np.concatenate([part[name] for part in parts])[self.places] for name in parts[0]}


def _parts(columns: Indices, most: int) -> list[Indices]:
    return np.array_split(columns, -(-len(columns) // most))


def _part(problem: Problem, chosen: Indices) -> Problem:
    robin = problem.robin
    supply = problem.supply
    return Problem(
        Loads(problem.loads.pressure[chosen], problem.loads.heat_flux[chosen]),
        robin and Robin(robin.coefficient[chosen], robin.temperature[chosen], robin.blown),
        replace(supply, mass_flux=supply.mass_flux[chosen]),
    )


def _place(among_all: Place, chosen: Indices, column: int) -> str:
    return among_all(int(chosen[column]))


def _arrays_of(record: object) -> dict[str, Array]:
    return {name: value for name, value in vars(record).items() if isinstance(value, np.ndarray)}


def _interior(columns: Columns) -> NumericalInterior:
    interior = interior_of(columns)
    assert isinstance(interior, NumericalInterior)
    return interior


_MOST_TERMS = 90
_HIGHEST_DEGREE = 8
_SPECIFIC_HEAT = 1e3
"""J/(kg K), of the size of any coolant's."""


def conditions_of(problem: Problem) -> Array:
    """A row for each quantity that may differ between the columns, in a form that their states follow smoothly."""
    flow = problem.supply.mass_flux + 1e-3 * problem.supply.mass_flux.max() + 1e-100
    rows = [problem.loads.heat_flux / flow, np.log(flow), np.log(problem.loads.pressure)]
    if problem.robin:
        rows += [np.log1p(problem.robin.coefficient / (_SPECIFIC_HEAT * flow)), problem.robin.temperature]
    return np.array(rows)


class Guesser:
    """A least-squares polynomial in the columns' conditions, through the states of a sample of them."""

    def __init__(self, conditions: Array, sample: Indices, solved: WallState) -> None:
        self._solved = solved
        varying = conditions[np.ptp(conditions, axis=1) > 1e-12 * np.abs(conditions).max(axis=1)]
        self._scaled = 2 * (varying - varying.min(axis=1, keepdims=True)) / np.ptp(varying, axis=1, keepdims=True) - 1
        kinds = len(varying)
        self._degree = max(d for d in range(_HIGHEST_DEGREE + 1) if comb(d + kinds, kinds) <= _MOST_TERMS)
        powers = [term for term in product(range(self._degree + 1), repeat=kinds) if sum(term) <= self._degree]
        self._powers = np.array(powers, dtype=int)
        values = solved.packed()
        self._coefficients = np.linalg.lstsq(self._terms(sample).T, values, rcond=1e-8)[0]
        self._least = values.min(axis=0) - 0.2 * np.abs(values.min(axis=0))

    def __call__(self, columns: Indices) -> WallState:
        values = self._terms(columns).T @ self._coefficients
        return self._solved.unpacked(np.maximum(values, self._least, out=values))

    def _terms(self, columns: Indices) -> Array:
        terms = np.ones((len(self._powers), len(columns)))
        for values, powers in zip(self._scaled[:, columns], self._powers.T, strict=True):
            polynomials = chebyshev.chebvander(values, self._degree).T
            for term in np.flatnonzero(powers):
                terms[term] *= polynomials[powers[term]]
        return terms
