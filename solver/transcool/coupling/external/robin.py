"""The iteration with a gas that sends its own linearisation, q = h (T_sink - T), in place of a heat flux."""

import numpy as np

from transcool.anderson import AndersonMixer
from transcool.case import Case
from transcool.coupling.iteration import WallIteration
from transcool.interface import Array, Loads, Response
from transcool.porous import AssembledWall, Columns, Robin, response_of

_MIXING_DEPTH = 20


class RobinIteration(WallIteration):
    """Solves the wall under the gas's own Robin condition. The mismatch keeps its meaning."""

    def __init__(self, case: Case, wall: AssembledWall, *, steady: bool, passive: bool) -> None:
        super().__init__(case, wall, passive=True)
        self._holds = not passive
        mixes = steady and not passive and case.coupling.acceleration != "none"
        self._mixer = AndersonMixer(_MIXING_DEPTH if mixes else 0, noise=1e-6)

    def answer_linearised(self, loads: Loads, coefficient: Array) -> None:
        """Take the loads at `response`, and the coefficient with which their heat flux falls as the wall warms."""
        used = self.response
        self._columns = self._wall.solve(loads, Robin(coefficient, used.temperature))
        self._record(loads, used, self._columns)
        if not (self._holds and self.finished):
            self.response = self._mixed(used, response_of(self._columns))

    def forget(self) -> None:
        self._mixer.forget()

    def solution(self) -> Columns:
        return self._columns

    def _mixed(self, used: Response, answered: Response) -> Response:
        """A coefficient across one thin cell makes each step tiny, which Anderson mixing makes up for."""
        join = self._comm.join
        weight = self._comm.max(answered.temperature) / (self._comm.max(answered.mass_flux) or 1)
        temperatures = join(answered.temperature)
        mass_fluxes = join(answered.mass_flux)
        residual = np.r_[temperatures - join(used.temperature), weight * mass_fluxes - weight * join(used.mass_flux)]
        mixed = self._mixer.mix(np.r_[temperatures, mass_fluxes], residual)
        temperature, mass_flux = (part[self._wall.share] for part in np.split(mixed, 2))
        if self._comm.max(np.abs(np.log(np.maximum(temperature, 1e-9) / answered.temperature))) > np.log(4):
            self._mixer.forget()  # far beyond what the earlier steps support
            return answered
        return Response(temperature, np.maximum(mass_flux, 0))
