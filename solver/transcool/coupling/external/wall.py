"""The wall under a gas that another program solves: its faces, what its case says of the gas, its steady answers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from transcool.case import Case, case_at, wall_of
from transcool.coupling.builtin import GasReference, faces_of, gas_reference, has_foreign_coolant, unhonoured_keys
from transcool.coupling.columns import column_edges
from transcool.coupling.external.gas import ExternalGas
from transcool.coupling.external.patch import joined, patch_of
from transcool.coupling.given import FaceLoads
from transcool.coupling.iteration import Step, WallIteration
from transcool.coupling.result import Domains, Result, Stopwatch, make_result
from transcool.errors import TranscoolError
from transcool.geometry import Surface
from transcool.interface import Array, Loads, Response
from transcool.logs import holding_warnings
from transcool.parallel import Communicator
from transcool.porous import build_wall
from transcool.properties.choice import coolant_model
from transcool.properties.foreign import differs_from
from transcool.properties.gases import mixture_of


class ExternalWall:
    """A case's wall on the patches of a mesh, or else on its sample. Arrays hold this rank's faces."""

    def __init__(
        self, case: Case, dimensions: int, comm: Communicator, meshed: Sequence[Surface] = (), flipped: bool = False
    ) -> None:
        """`flipped` puts the gas on the other side of the faces."""
        self.case = case
        self.comm = comm
        self.watch = Stopwatch()
        with comm.together():
            surface = joined(meshed) if meshed else faces_of(case_at(case, 0), column_edges(case), dimensions)
        if flipped:
            surface = surface.flipped()
        self.assembled = build_wall(wall_of(case), surface, comm, evolves=True)
        self.patch = patch_of(surface)
        self.areas = self.assembled.areas
        self.gas = self.gas_at(0.0)
        """The figures of the case's [hot_gas] at the start, if it has one."""
        self._coolant = coolant_model(self.assembled.case.coolant)
        self._own = surface.part(self.assembled.share)

    def place(self, index: int) -> str:
        """Where one of this rank's faces is, for a message."""
        return self._own.place(index)

    @property
    def normals(self) -> Array:
        """Of all faces, towards the gas."""
        return self.assembled.surface.normals[:, : self.patch.dimensions]

    @property
    def coolant_temperature(self) -> float:
        """That of the wall without a load, K."""
        return self.assembled.case.coolant_temperature

    @property
    def initial_temperature(self) -> float:
        """Of a transient wall, and that from which a steady one's iteration starts, K."""
        initial = self.assembled.case.sample.initial_temperature
        return initial if initial and self.case.transient else self.coolant_temperature

    @property
    def is_cooled(self) -> bool:
        """Whether the case lets any coolant flow."""
        return any(zone.mass_flow != 0 for zone in self.case.zone or filter(None, [self.case.coolant]))

    @property
    def gas_constant(self) -> float:
        """That of the hot gas, J/(kg K). Without one, a coolant's constants stand in for it, and air for a fluid's."""
        if self.gas:
            return self.gas.gas_constant
        return mixture_of(None).gas_constant if self.assembled.case.coolant.fluid else self._coolant.gas_constant

    @property
    def has_foreign_coolant(self) -> bool:
        """Whether the coolant is another gas than the case's hot gas, or than air where the case has none."""
        return self.is_cooled and has_foreign_coolant(self.case)

    def is_foreign_to(self, gas_constant: float, specific_heat: float | None) -> bool:
        """Whether the coolant is another gas than the hot one, of which a flow solver has told these constants."""
        if self.assembled.case.coolant.fluid and self.has_foreign_coolant:
            return True
        return self.is_cooled and differs_from(self._coolant, gas_constant, specific_heat)

    def unhonoured_keys(self, partner: str) -> list[str]:
        """A warning for each key of the case that a partner other than the built-in gas cannot honour."""
        return list(unhonoured_keys(self.case, partner))

    def gas_at(self, time: float) -> GasReference | None:
        """The figures of the case's [hot_gas] at this time in s, if it has one."""
        return gas_reference(case_at(self.case, time)) if self.case.hot_gas else None

    def unblown_heat_flux(self, temperature: float, time: float) -> float | None:
        """The mean that the case's [hot_gas] gives to a sample at this temperature without coolant, if any, W/m²."""
        try:
            with holding_warnings():
                gas = ExternalGas(self.case)
                gas.move_to(time)
                areas = gas.patch.areas
                loads = gas.solve(Response(np.full_like(areas, temperature), np.zeros_like(areas)))
        except TranscoolError:
            return None
        return float(np.average(loads.heat_flux, weights=areas))

    def enthalpy_drop(self, temperature: float, time: float) -> float:
        """Of the case's [hot_gas], from its recovery temperature to this one, J/kg."""
        case = case_at(self.case, time)
        hot, cold = mixture_of(case.hot_gas).enthalpy([gas_reference(case).recovery_temperature, temperature])
        return float(hot - cold)

    def velocity(self, response: Response, pressure: Array | None, density: float | None = None) -> Array:
        """The velocity that carries the mass flux in a fluid of this density, or else in an ideal gas of one species.

        It is zero for a gas whose pressure is not known yet.
        """
        normals = self.normals[self.assembled.share]
        if density is not None:
            return (response.mass_flux / density)[:, np.newaxis] * normals
        if pressure is None and self.gas:
            pressure = np.full_like(self.areas, self.gas.pressure)
        if pressure is None:
            return np.zeros_like(normals)
        return (response.mass_flux * self.gas_constant * response.temperature / pressure)[:, np.newaxis] * normals


def heat_flux_at(loads: FaceLoads, response: Response) -> Array:
    """The heat flux into a wall in this state, W/m². A gas's coefficient holds the effect of blowing already."""
    if loads.heat_flux is not None:
        return loads.heat_flux
    assert loads.heat_transfer_coefficient is not None
    assert loads.recovery_temperature is not None
    return loads.heat_transfer_coefficient * (loads.recovery_temperature - response.temperature)


class SteadyWall:
    """Offers the gas a wall in `response`, and improves it with each `answer`. Under MPI it is collective."""

    def __init__(self, wall: ExternalWall, *, steady_gas: bool, passive: bool, linearised: bool) -> None:
        """A `steady_gas` converges in each solve, and a `linearised` one sends a coefficient in place of a heat flux.

        A `passive` wall always answers plainly, because someone else changes the data on their way.
        """
        self._wall = wall
        self._passive = passive
        self._linearised = linearised
        self._iteration = WallIteration(wall.case, wall.assembled, steady=steady_gas, passive=passive)

    @property
    def response(self) -> Response:
        """The wall that the gas should see next."""
        return self._iteration.response

    @property
    def history(self) -> Sequence[Step]:
        """A step for each answer."""
        return self._iteration.history

    @property
    def holds(self) -> bool:
        """Whether the wall is content, and repeats `response` from now on."""
        return self._iteration.finished and not self._passive

    def answer(self, loads: FaceLoads, seen: Response) -> None:
        """Take the loads that the gas found over the wall `seen`, which need not be the last `response`."""
        iteration = self._iteration
        iteration.response = seen
        at_seen = Loads(loads.pressure, heat_flux_at(loads, seen))
        with self._wall.watch("wall"):
            iteration.answer(at_seen, loads.heat_transfer_coefficient if self._linearised else None)

    def forget(self) -> None:
        """Learn nothing from the loads so far."""
        self._iteration.forget()

    def result(self, mismatch: float, failure: str | None) -> Result:
        """The wall under the last loads, with the `mismatch` in K by which the coupling was judged."""
        wall = self._wall
        *earlier, last = self.history
        history = [*earlier, replace(last, residual=mismatch)]
        columns = self._iteration.solution()
        return make_result(wall.case, Domains(wall.assembled, None), columns, wall.watch.read(), history, failure)
