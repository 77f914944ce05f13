"""The accelerated step: a Robin or Newton step on a model of the gas, then Anderson mixing of those steps.

Each rank takes the step on the whole interface, so that all rank counts give the same. All methods are collective.
"""

import numpy as np

from transcool.anderson import AndersonMixer
from transcool.coupling.influence import UpstreamInfluence, line_of, newton_step
from transcool.coupling.stiffness import CoefficientEstimator
from transcool.errors import SolutionError
from transcool.interface import Array, Loads, Response
from transcool.porous import AssembledWall, Columns, Robin, interior_of, response_of

_MIXING_DEPTH = 20


class Accelerator:
    """Chooses the wall that the gas sees next. If the gas is not `steady`, old steps say nothing about it."""

    def __init__(self, wall: AssembledWall, recovery_temperature: float | None, steady: bool, bounded: bool) -> None:
        self._wall = wall
        self._comm = wall.comm
        self.coefficients = CoefficientEstimator(recovery_temperature, steady, wall.comm)
        self._mixer = AndersonMixer(_MIXING_DEPTH if steady else 0, noise=1e-6)
        self._line = line_of(wall.surface)
        self._influence: UpstreamInfluence | None = None
        self._flux_weight = 0.0
        self._probes = steady and wall.supply.mass_flux is None
        self._recovery_temperature = recovery_temperature if bounded else None

    def robin(self, used: Response, loads: Loads) -> Robin:
        """The Robin condition under which the wall should be solved."""
        if self.coefficients.measured is None:  # The steps so far were taken under another one.
            self._mixer.forget()
        coefficient = self.coefficients.estimate(used.temperature, loads.heat_flux)
        if self._line is not None:
            self._influence = UpstreamInfluence(self._along(coefficient), self._line.edges)
            # Under the smaller coefficient of an even warming, a plenum's flow would follow an overshoot.
            if self._wall.supply.mass_flux is None and self.coefficients.measured is not None:
                coefficient = self._own(self._influence.own_coefficient)
        return Robin(np.maximum(coefficient, self._least_coefficient(used, loads)), used.temperature)

    def _least_coefficient(self, used: Response, loads: Loads) -> Array:
        """With less, the Robin condition would stand for a gas that is far hotter or colder than any here."""
        if self._recovery_temperature is None:
            return np.zeros_like(loads.heat_flux)
        known = (self._recovery_temperature, self._wall.case.coolant_temperature)
        upwards = np.maximum(1.2 * max(known) - used.temperature, 0.1 * max(known))
        downwards = np.maximum(used.temperature - 0.5 * min(known), 0.2 * used.temperature)
        return np.maximum(loads.heat_flux / upwards, -loads.heat_flux / downwards)

    def forget(self) -> None:
        """Learn nothing from the steps so far."""
        self.coefficients.forget()
        self._mixer.forget()

    def step(self, used: Response, loads: Loads, robin: Robin, responding: Columns, *, rough: bool) -> Response:
        """The next wall, from the one `used`, its loads, and the solution under them and the Robin condition."""
        if self._probes:
            self._probes = False
            if self.coefficients.measured is None:
                return self._probe(used, responding)
        self._flux_weight = self._flux_weight or flux_weight(self._wall, used, responding)
        answered = self._with_influence(used, loads, robin, responding, rough)
        image = self._stacked(answered)
        change = self._mixer.mix(image, image - self._stacked(used)) - image
        if np.any(np.abs(change) > 0.5 * image):  # far beyond what the earlier steps support
            self._mixer.forget()
            return answered
        temperature, weighted_flux = (part[self._wall.share] for part in np.split(change, 2))
        return Response(
            answered.temperature + temperature, answered.mass_flux + weighted_flux / (self._flux_weight or 1)
        )

    def _probe(self, used: Response, responding: Columns) -> Response:
        """A wall that has warmed evenly and blows as before. A plenum's change of flow would spoil the measurement."""
        rise = self._comm.sum((responding.solid_temperature - used.temperature) * self._wall.areas)
        return Response(used.temperature + rise / self._wall.surface.areas.sum(), used.mass_flux)

    def _with_influence(self, used: Response, loads: Loads, robin: Robin, responding: Columns, rough: bool) -> Response:
        """Improve the Robin step where the faces form a line."""
        if self._influence is None:
            return response_of(responding)

        def warming(heat_flux: Array) -> Array:
            return self._along(interior_of(responding).warming(self._own(heat_flux)))

        mismatch = self._along(plain_temperature(loads, responding) - used.temperature)
        step = newton_step(mismatch, warming, self._influence)
        temperature = used.temperature + self._own(step)
        if self._comm.max(np.abs(temperature / responding.solid_temperature - 1)) > 0.5:
            return response_of(responding)
        if self._wall.supply.mass_flux is not None:
            return Response(temperature, responding.mass_flux)
        # The step holds the mass flux fixed. A plenum's follows in a second solve, about the new state.
        predicted = Loads(loads.pressure, loads.heat_flux - self._own(self._influence(step)))
        try:
            return response_of(self._wall.attempt(predicted, Robin(robin.coefficient, temperature), rough=rough))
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
        join = self._comm.join
        return np.concatenate([join(response.temperature), self._flux_weight * join(response.mass_flux)])


def plain_temperature(loads: Loads, responding: Columns) -> Array:
    """The surface's temperature under the loads themselves, at the mass flux of a responding solution, K."""
    return responding.solid_temperature + interior_of(responding).warming(loads.heat_flux - responding.heat_flux)


def flux_weight(wall: AssembledWall, used: Response, columns: Columns) -> float:
    """The kelvins that a unit of mass flux stands for: the wall's largest rise over its largest mass flux."""
    rise = wall.comm.max(np.abs(columns.solid_temperature - wall.case.coolant_temperature))
    mass_flux = wall.comm.max(np.maximum(columns.mass_flux, used.mass_flux))
    return rise / mass_flux if mass_flux else 0.0
