"""Between preCICE's fields and the wall's records, and the settings that say how to take them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pydantic

from transcool.coupling.external import ExternalWall, FaceLoads
from transcool.errors import InputError, SolutionError
from transcool.interface import Array, Response
from transcool.ranges import check_range
from transcool_adapters.config import AdapterConfig, RelativePath, Section, Settings
from transcool_adapters.fields import Field, Fields
from transcool_adapters.link import Session
from transcool_adapters.precice_xml import Scheme


class KinematicPressure(Section):
    """For incompressible solvers: the pressure in Pa is reference + density × the value received."""

    density: Annotated[float, pydantic.Field(gt=0)]
    reference: Annotated[float, pydantic.Field(ge=0)] = 0.0


class MeshOptions(Section):
    """How to take the mesh."""

    flip_normals: bool = False


class WallSettings(Settings):
    """Which wall to couple, and how to take the partner's pressure."""

    case: RelativePath
    mesh: RelativePath | None = None
    mesh_options: MeshOptions = MeshOptions()
    kinematic_pressure: KinematicPressure | None = None
    pressure: Annotated[float, pydantic.Field(ge=1e-6, le=1e12)] | None = None
    """Pa, for a partner that sends none."""

    @property
    def constant_density(self) -> float | None:
        """That of an incompressible partner, kg/m³. A density of 1 stands for the gauge pressure of an ideal gas."""
        kinematic = self.kinematic_pressure
        return kinematic.density if kinematic and kinematic.density != 1 else None


def check_pressure(config: AdapterConfig, settings: WallSettings, fields: Fields) -> None:
    """The pressure must have exactly one source."""
    received = "pressure" in fields.read
    if not received and settings.pressure is None:
        fault = (
            'read_data: Pressure is missing; add {"name": "Pressure"}, or for a partner that sends none, give the '
            'gas\'s absolute pressure in Pa as "pressure" in "transcool"'
        )
    elif received and settings.pressure is not None:
        fault = "transcool.pressure is for a partner that sends none; remove it, or remove Pressure from read_data"
    elif not received and settings.kinematic_pressure:
        fault = "transcool.kinematic_pressure converts a received pressure, and there is none; remove it"
    else:
        return
    raise InputError(f"{config.path}: {fault}")


@dataclass(frozen=True)
class Exchange:
    """The wall and its partner. Under MPI every method is collective."""

    wall: ExternalWall
    session: Session
    scheme: Scheme
    settings: WallSettings
    linearised: bool
    """Whether the partner sends Robin data."""
    velocity: Field | None
    """The blowing, if it reaches the partner as a velocity."""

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
        return {**vars(response), "velocity": self.wall.velocity(response, pressure, self.settings.constant_density)}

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
