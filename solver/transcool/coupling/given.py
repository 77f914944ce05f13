"""Loads that a file prescribes on a whole surface, and the form in which the wall takes them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transcool.geometry import Surface
from transcool.interface import Array, Loads
from transcool.porous import Robin


@dataclass(frozen=True, eq=False)
class FaceLoads:
    """The loads at one time, in SI units, with a value for each face. There is a heat flux, or else a coefficient."""

    pressure: Array
    heat_flux: Array | None = None
    heat_transfer_coefficient: Array | None = None
    """That of the wall without blowing."""
    recovery_temperature: Array | None = None
    mass_flux: Array | None = None
    """Into the back face, per area of the hot face. It replaces the case's supply."""


@dataclass(frozen=True, eq=False)
class GivenLoads:
    """A surface, and its loads in the order of its faces."""

    surface: Surface
    loads: tuple[FaceLoads, ...]
    """One for each of the times, or else a single one."""
    times: Array | None = None
    """s, ascending, and twice for a step; None where the loads do not vary in time."""


class Forcing(NamedTuple):
    """What acts on this rank's columns at one time."""

    loads: Loads
    robin: Robin | None = None
    mass_flux: Array | None = None
    """In place of the case's supply."""


class Uncooled(NamedTuple):
    """What this rank's faces would meet without any blowing."""

    temperature: Array
    """That of an adiabatic wall, K."""
    heat_flux: Array | None
    """At the temperatures that they have, W/m²; None where the gas could not flow so."""


def uncooled_under(forcing: Forcing, temperature: Array) -> Uncooled | None:
    """Of faces at these temperatures, unless the loads are only a heat flux."""
    robin = forcing.robin
    return None if robin is None else Uncooled(robin.temperature, robin.coefficient * (robin.temperature - temperature))


def forcing_of(loads: FaceLoads, share: slice = slice(None), *, blown: bool = False) -> Forcing:
    """That share of the faces' loads. `blown` says that the coolant lowers their coefficient."""
    pressure = loads.pressure[share]
    mass_flux = None if loads.mass_flux is None else loads.mass_flux[share]
    if loads.heat_flux is not None:
        return Forcing(Loads(pressure, loads.heat_flux[share]), None, mass_flux)
    assert loads.heat_transfer_coefficient is not None
    assert loads.recovery_temperature is not None
    robin = Robin(loads.heat_transfer_coefficient[share], loads.recovery_temperature[share], blown)
    return Forcing(Loads(pressure, np.zeros_like(pressure)), robin, mass_flux)
