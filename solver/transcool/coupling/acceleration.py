"""The accelerated step: a Robin or Newton step on a model of the gas, then Anderson mixing of those steps.

Each rank takes the step on the whole interface, so that all rank counts give the same. All methods are collective.
"""

import numpy as np

from transcool.anderson import AndersonMixer
from transcool.coupling.film import FilmEstimator
from transcool.coupling.memory import Memory, newton_step
from transcool.geometry import uniform_grid
from transcool.interface import Array, Loads, Response
from transcool.porous import AssembledWall, Columns, Film, interior_of, response_of

_MIXING_DEPTH = 20


class Accelerator:
    """Chooses the wall that the gas sees next. If the gas is not `steady`, old steps say nothing about it."""

    def __init__(self, wall: AssembledWall, recovery_temperature: float | None, steady: bool) -> None:
        self._wall, self._team = wall, wall.team
        self._films, self._mixer = (
            FilmEstimator(recovery_temperature, steady, wall.team),
            AndersonMixer(_MIXING_DEPTH if steady else 0, noise=1e-6),
        )
        line = uniform_grid(wall.surface) if wall.surface.dimension == 2 else None
        self._order = None if line is None else line.order
        self._flux_weight = 0.0

    def film(self, used: Response, loads: Loads) -> Film:
        """The film under which the wall should be solved."""
        if not self._films.settled:  # The steps so far were taken under another film.
            self._mixer.forget()
        return Film(self._films.estimate(used.temperature, loads.heat_flux), used.temperature)

    def forget(self) -> None:
        """Learn nothing from the steps so far."""
        self._films.forget()
        self._mixer.forget()

    def step(self, used: Response, loads: Loads, film: Film, filmed: Columns) -> Response:
        """The next wall, from the one `used`, its loads, and the solution under them and the film."""
        self._flux_weight = self._flux_weight or flux_weight(self._wall, used, filmed)
        answered = self._with_memory(used, loads, film, filmed)
        image = self._stacked(answered)
        change = self._mixer.mix(image, image - self._stacked(used)) - image
        if np.any(np.abs(change) > 0.5 * image):  # far beyond what the earlier steps support
            self._mixer.forget()
            return answered
        temperature, weighted_flux = (part[self._wall.share] for part in np.split(change, 2))
        return Response(
            answered.temperature + temperature, answered.mass_flux + weighted_flux / (self._flux_weight or 1)
        )

    def _with_memory(self, used: Response, loads: Loads, film: Film, filmed: Columns) -> Response:
        """Improve the Robin step where the faces form a uniform line."""
        order = self._order
        if order is None:
            return response_of(filmed)
        own = np.argsort(order)[self._wall.share]

        def along(values: Array) -> Array:
            return self._team.join(values)[order]

        memory = Memory(along(film.coefficient))
        mismatch = along(unfilmed_temperature(loads, filmed) - used.temperature)
        step = newton_step(mismatch, lambda flux: along(interior_of(filmed).warming(flux[own])), memory)
        temperature = used.temperature + step[own]
        if self._team.max(np.abs(temperature / filmed.solid_temperature - 1)) > 0.5:
            return response_of(filmed)
        if not self._wall.case.coolant.from_plenum:
            return Response(temperature, filmed.mass_flux)
        # The step holds the mass flux fixed. A plenum's follows in a second solve, about the new state.
        predicted = Loads(loads.pressure, loads.heat_flux - memory(step)[own])
        return response_of(self._wall.solve(predicted, Film(film.coefficient, temperature)))

    def _stacked(self, response: Response) -> Array:
        join = self._team.join
        return np.concatenate([join(response.temperature), self._flux_weight * join(response.mass_flux)])


def unfilmed_temperature(loads: Loads, filmed: Columns) -> Array:
    """The surface's temperature under the loads themselves, at the mass flux of a solution with a film, K."""
    return filmed.solid_temperature + interior_of(filmed).warming(loads.heat_flux - filmed.heat_flux)


def flux_weight(wall: AssembledWall, used: Response, columns: Columns) -> float:
    """The kelvins that a unit of mass flux stands for: the wall's largest rise over its largest mass flux."""
    rise = wall.team.max(np.abs(columns.solid_temperature - wall.case.coolant_temperature))
    mass_flux = wall.team.max(np.maximum(columns.mass_flux, used.mass_flux))
    return rise / mass_flux if mass_flux else 0.0
