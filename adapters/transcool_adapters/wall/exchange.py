"""Between preCICE's fields and the wall's records."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from transcool.coupling.external import ExternalWall, FaceLoads
from transcool.errors import InputError, SolutionError
from transcool.interface import Array, Response
from transcool.ranges import check_range
from transcool_adapters.precice_xml import Scheme
from transcool_adapters.session import Session
from transcool_adapters.wall.settings import WallSettings


@dataclass(frozen=True)
class Exchange:
    """The wall and its partner. Under MPI every method is collective."""

    wall: ExternalWall
    session: Session
    scheme: Scheme
    settings: WallSettings
    linearised: bool
    """Whether the partner sends Robin data."""

    def is_blank(self, received: Mapping[str, Array]) -> bool:
        """Whether a field that cannot be zero is, as it is before the partner has written it."""
        comm = self.wall.comm
        zero = {role: not comm.max(np.abs(values)) for role, values in received.items()}
        gauge = self.settings.kinematic_pressure is not None
        return all(zero.values()) or zero.get("sink_temperature", False) or (zero.get("pressure", False) and not gauge)

    def loads(self, received: Mapping[str, Array]) -> FaceLoads:
        """The loads in the fields that were read."""
        loads = FaceLoads(
            pressure=self._pressure(received),
            heat_flux=received.get("heat_flux"),
            heat_transfer_coefficient=received.get("heat_transfer_coefficient"),
            recovery_temperature=received.get("sink_temperature"),
        )
        with self.wall.comm.together():
            try:
                self._check(loads)
            except InputError as error:
                raise SolutionError(
                    f"{self.scheme.partner} sent unusable loads: {error}. If it sends gauge or kinematic pressure, set "
                    '"kinematic_pressure"; else see its own output, and the mapping and acceleration between you'
                ) from None
        return loads

    def fields(self, response: Response, loads: FaceLoads | None) -> dict[str, Array]:
        """What may be written of a response to these loads, or to none yet."""
        pressure = loads.pressure if loads else self._constant_pressure()
        return {**vars(response), "velocity": self.wall.velocity(response, pressure)}

    def _constant_pressure(self) -> Array | None:
        return None if self.settings.pressure is None else np.full_like(self.wall.areas, self.settings.pressure)

    def _pressure(self, received: Mapping[str, Array]) -> Array:
        if (constant := self._constant_pressure()) is not None:
            return constant
        if kinematic := self.settings.kinematic_pressure:
            return kinematic.reference + kinematic.density * received["pressure"]
        return received["pressure"]

    def _check(self, loads: FaceLoads) -> None:
        for name, values in vars(loads).items():
            if values is not None:
                check_range(name, values, self.wall.place)
