"""The accelerated step: a Robin or Newton step on a model of the gas, then Anderson mixing of those steps.

The model steers the path, and never the answer. Each rank takes the step on the whole interface, so that all rank
counts give the same. All methods are collective.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from transcool.errors import SolutionError
from transcool.geometry import Line, Surface, uniform_grid
from transcool.geometry.neighbours import chains, sides_of
from transcool.interface import Array, Loads, Response
from transcool.nonlinear import Anderson, fixed_point
from transcool.parallel import Communicator
from transcool.porous import AssembledWall, Columns, Robin, interior_of, response_of

Operator = Callable[[Array], Array]

_MIXING_DEPTH = 20
_ASSUMED_DRIVE = 1000.0
"""K between an unknown gas and the wall."""
_MOST_UNEVEN_FACES = 2000
"""Their influence is a full matrix."""


class Accelerator:
    """Chooses the wall that the gas sees next. If the gas is not `steady`, old steps say nothing about it."""

    def __init__(self, wall: AssembledWall, recovery_temperature: float | None, steady: bool, bounded: bool) -> None:
        self._wall = wall
        self._comm = wall.comm
        self.coefficients = CoefficientEstimator(recovery_temperature, steady, wall.comm)
        self._mixer = Anderson(_MIXING_DEPTH if steady else 0)
        self._line = line_of(wall.surface)
        self._influence: UpstreamInfluence | None = None
        self._flux_weight = 0.0
        self._probes = steady and bool(wall.supply.plenums)
        self._recovery_temperature = recovery_temperature if bounded else None

    def robin(self, used: Response, loads: Loads) -> Robin:
        """The Robin condition under which the wall should be solved."""
        if self.coefficients.measured is None:  # The steps so far were taken under another one.
            self._mixer.forget()
        coefficient = self.coefficients.estimate(used.temperature, loads.heat_flux)
        if self._line is not None:
            self._influence = UpstreamInfluence(self._along(coefficient), self._line.edges)
            # Under the smaller coefficient of an even warming, a plenum's flow would follow an overshoot.
            if self._wall.supply.plenums and self.coefficients.measured is not None:
                coefficient = self._own(self._influence.own_coefficient)
        if self._wall.redistributes and self._recovery_temperature:
            # The gas may steady a wall that would be unstable alone. So hold it as firmly again as its coolant does.
            rise = np.abs(used.temperature - self._wall.case.coolant_temperature)
            coefficient = coefficient + np.abs(loads.heat_flux) / np.maximum(rise, 0.1 * used.temperature)
        return Robin(np.maximum(coefficient, self._least_coefficient(used, loads)), used.temperature)

    def local_coefficient(self, coefficient: Array) -> Array:
        """That of a face which warms alone, from that of a wall which warms all over."""
        if self._line is None:
            return coefficient
        return self._own(UpstreamInfluence(self._along(coefficient), self._line.edges).own_coefficient)

    def _least_coefficient(self, used: Response, loads: Loads) -> Array:
        """With less, the Robin condition would stand for a gas that is far hotter or colder than any here."""
        if self._recovery_temperature is None:
            return np.maximum(-loads.heat_flux / (0.5 * used.temperature), 0)
        known = (self._recovery_temperature, self._wall.case.coolant_temperature)
        upwards = np.maximum(1.2 * max(known) - used.temperature, 0.1 * max(known))
        downwards = np.maximum(used.temperature - 0.5 * min(known), 0.2 * used.temperature)
        return np.maximum(loads.heat_flux / upwards, -loads.heat_flux / downwards)

    def forget(self) -> None:
        """Learn nothing from the steps so far."""
        self.coefficients.forget()
        self._mixer.forget()

    def step(self, used: Response, loads: Loads, robin: Robin, responding: Columns, tolerance: float) -> Response:
        """The next wall, from the one `used`, its loads, and the solution under them and the Robin condition."""
        if self._probes:
            self._probes = False
            if self.coefficients.measured is None:
                return self._probe(used, responding)
        answered = self._with_influence(used, loads, robin, responding, tolerance)
        return self.mixed(used, answered, responding, factor=1.5)

    def mixed(self, used: Response, answered: Response, responding: Columns, factor: float) -> Response:
        """The mix of this answer and the earlier ones, which departs from it by at most the `factor`."""
        self._flux_weight = self._flux_weight or flux_weight(self._wall, used, responding)
        image = self._stacked(answered)
        change = self._mixer.mix(image, image - self._stacked(used), factor) - image
        temperature, weighted_flux = (part[self._wall.share] for part in np.split(change, 2))
        mass_flux = answered.mass_flux + weighted_flux / (self._flux_weight or 1)
        return Response(answered.temperature + temperature, np.maximum(mass_flux, 0))

    def _probe(self, used: Response, responding: Columns) -> Response:
        """A wall that has warmed evenly and blows as before. A plenum's change of flow would spoil the measurement."""
        rise = self._comm.sum((responding.solid_temperature - used.temperature) * self._wall.areas)
        return Response(used.temperature + rise / self._wall.surface.areas.sum(), used.mass_flux)

    def _with_influence(
        self, used: Response, loads: Loads, robin: Robin, responding: Columns, tolerance: float
    ) -> Response:
        """Where the faces form a line, Newton's step: (1 + Z H) step = mismatch, with the wall's Z and the gas's H."""
        if self._influence is None:
            return response_of(responding)

        def warming(heat_flux: Array) -> Array:
            return self._along(interior_of(responding).warming(self._own(heat_flux)))

        mismatch = self._along(plain_temperature(loads, responding) - used.temperature)
        influence = self._influence
        step = fixed_point(lambda step: mismatch - warming(influence(step)), np.zeros_like(mismatch), 1e-4, depth=40)
        temperature = used.temperature + self._own(step)
        if self._comm.max(np.abs(temperature / responding.solid_temperature - 1)) > 0.5:
            return response_of(responding)
        if not self._wall.supply.plenums:
            return Response(temperature, responding.mass_flux)
        # The step holds the mass flux fixed. A plenum's follows in a second solve, about the new state.
        predicted = Loads(loads.pressure, loads.heat_flux - self._own(self._influence(step)))
        try:
            return response_of(self._wall.model.solve(predicted, Robin(robin.coefficient, temperature), tolerance))
        except SolutionError:  # That is the prediction's fault, and says nothing of the case.
            return response_of(responding)

    def _along(self, own: Array) -> Array:
        """The values of all ranks, in their order along the line."""
        assert self._line is not None
        return self._comm.join(own)[self._line.order]

    def _own(self, along: Array) -> Array:
        assert self._line is not None
        return along[np.argsort(self._line.order)[self._wall.share]]

    def _stacked(self, response: Response) -> Array:
        """All of it as temperatures, which are positive even where nothing flows."""
        blowing = self._wall.case.coolant_temperature + self._flux_weight * response.mass_flux
        return np.concatenate([self._comm.join(response.temperature), self._comm.join(blowing)])


def plain_temperature(loads: Loads, responding: Columns) -> Array:
    """The surface's temperature under the loads themselves, at the mass flux of a responding solution, K."""
    return responding.solid_temperature + interior_of(responding).warming(loads.heat_flux - responding.heat_flux)


def flux_weight(wall: AssembledWall, used: Response, columns: Columns) -> float:
    """The kelvins that a unit of mass flux stands for: the wall's largest rise over its largest mass flux."""
    rise = wall.comm.max(np.abs(columns.solid_temperature - wall.case.coolant_temperature))
    mass_flux = wall.comm.max(np.maximum(columns.mass_flux, used.mass_flux))
    return rise / mass_flux if mass_flux else 0.0


class _Solve(NamedTuple):
    temperature: Array
    heat_flux: Array


class CoefficientEstimator:
    """The coefficient h = -dq/dT, for a wall that warms all over: guessed from one solve, then measured from two.

    The guess, q/(T_recovery - T), is far too small behind a cooled wall, and wrong for a partner whose gas is not the
    case's. But a gas that is not `steady` spoils the measurement, so there the guess stays as a lower bound.
    """

    def __init__(self, recovery_temperature: float | None, steady: bool, comm: Communicator) -> None:
        self._recovery_temperature = recovery_temperature
        self._steady = steady
        self._comm = comm
        self._first: _Solve | None = None
        self.measured: Array | None = None

    def adopt(self, coefficient: Array) -> None:
        """Take what a similar run has measured."""
        self.measured = coefficient

    def estimate(self, temperature: Array, heat_flux: Array) -> Array:
        """The coefficient in W/(m² K), now that the gas has given this heat flux to a wall at this temperature."""
        if self.measured is not None and self._steady:
            return self.measured
        if self._first is None:
            self._first = _Solve(temperature, heat_flux)
            return self._guess(temperature, heat_flux)
        if self.measured is None:
            self.measured = secant(temperature - self._first.temperature, self._first.heat_flux - heat_flux, self._comm)
        guess = self._guess(self._first.temperature, heat_flux)
        if self.measured is None:
            return guess
        return self.measured if self._steady else np.maximum(self.measured, 2 * guess)

    def forget(self) -> None:
        """Take the next solve for the first."""
        self._first = self.measured = None

    def _guess(self, temperature: Array, heat_flux: Array) -> Array:
        drive = _ASSUMED_DRIVE if self._recovery_temperature is None else self._recovery_temperature - temperature
        return np.abs(heat_flux) / np.maximum(np.abs(drive), 1.0)


def secant(rise: Array, fall: Array, comm: Communicator) -> Array | None:
    """The coefficient by which the heat flux fell as the wall warmed. Where it has hardly, the others' mean counts."""
    rises = comm.join(rise)
    falls = comm.join(fall)
    if not rises.any():
        return None
    mean = max(float(rises @ falls / (rises @ rises)), 0.0)
    doubt = 0.1 * np.abs(rises).max()
    return np.maximum((rise * fall + doubt**2 * mean) / (rise**2 + doubt**2), 0.3 * mean)


def line_of(surface: Surface) -> Line | None:
    """The faces in their order along one line, straight or curved; None if they form none, or too long a one."""
    if surface.dimension != 2:
        return None
    if grid := uniform_grid(surface):
        return Line(np.linspace(0, grid.lengths[0], len(surface) + 1), grid.order)
    if len(surface) > _MOST_UNEVEN_FACES:
        return None
    sides = sides_of(surface)
    exits, *others = chains(sides)
    lengths = sides.distance[exits] + sides.distance[exits ^ 1]
    return None if others else Line(np.cumsum(np.r_[0, lengths]), sides.face[exits])


class UpstreamInfluence:
    """Takes a rise in temperature along a line to the fall in heat flux, in W/m².

    A warmer stretch lowers its own heat flux, which a Robin condition knows, and raises that downstream. But the
    coefficient of a wall that warms all over is the gas's response to a step in temperature at the leading edge, and
    superposing such steps gives the response to any change. The flow comes from the end where the `step_response`, in
    W/(m² K), is larger.
    """

    def __init__(self, step_response: Array, edges: Array) -> None:
        tenth = len(step_response) // 10 + 1
        self._downstream = 1 if step_response[:tenth].sum() >= step_response[-tenth:].sum() else -1
        response = step_response[:: self._downstream]
        self._edges = np.abs(edges[:: self._downstream] - edges[:: self._downstream][0])
        self._fading = np.minimum.accumulate(response)
        self._lasting = response - self._fading  # What does not fade stays local.
        self._integrals = np.cumsum(np.r_[0, self._fading * np.diff(self._edges)])

    def __call__(self, rise: Array) -> Array:
        rise = rise[:: self._downstream]
        return (self._superposed(np.diff(rise, prepend=0)) + self._lasting * rise)[:: self._downstream]

    @property
    def own_coefficient(self) -> Array:
        """By how much each face's heat flux falls if it alone warms, W/(m² K)."""
        widths = np.diff(self._edges)
        return (np.interp(widths, self._edges, self._integrals) / widths + self._lasting)[:: self._downstream]

    @cached_property
    def _superposed(self) -> Operator:
        """Takes a step at each face's upstream edge to the sum of their responses."""
        edges = self._edges
        widths = np.diff(edges)
        count = len(widths)
        if np.ptp(widths) < 1e-6 * widths[0]:
            spectrum = np.fft.rfft(self._fading, 2 * count)
            return lambda steps: np.fft.irfft(spectrum * np.fft.rfft(steps, 2 * count))[:count]
        matrix = np.diff(np.interp(edges[:, None] - edges[:-1], edges, self._integrals), axis=0) / widths[:, None]
        return lambda steps: matrix @ steps
