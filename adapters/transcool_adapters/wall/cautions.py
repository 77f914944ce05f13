"""Warnings of set-ups that run, and probably do not mean what the user wants. Under MPI they are collective."""

import logging

import numpy as np

from transcool.coupling.external import ExternalWall, FaceLoads, Result
from transcool.interface import Response
from transcool_adapters.fields import Field
from transcool_adapters.notes import Note
from transcool_adapters.precice_xml import Scheme

_log = logging.getLogger(__name__)

_FAINT = 1.0
"""K."""
_ONE_SIDED = 0.1
"""The length of the mean normal above which a wall faces one way, as a tube does not."""


def warn_of_missing_data(wall: ExternalWall, scheme: Scheme) -> None:
    """Where the gas does not learn the wall's state."""
    if wall.is_cooled and scheme.delivered.isdisjoint({"mass_flux", "velocity"}):
        _log.warning(
            "%s gets no coolant, since neither Mass-Flux nor Velocity reaches it. Its heat flux then lacks the "
            "protection by blowing, and the wall comes out too hot; write and exchange one of the two",
            scheme.partner,
        )
    if "temperature" not in scheme.delivered:
        _log.warning(
            "The wall's temperature does not reach %s, so its loads cannot fit the wall; exchange it",
            scheme.partner,
        )


def warn_of_velocity(wall: ExternalWall, velocity: Field) -> None:
    """A velocity needs the side of the gas and its density, neither of which preCICE tells."""
    mean = velocity.sign * wall.patch.areas @ wall.normals / wall.patch.areas.sum()
    axis = int(np.abs(mean).argmax())
    if abs(mean[axis]) > _ONE_SIDED:
        direction = f"{'+' if mean[axis] > 0 else '-'}{'xyz'[axis]}"
        _log.info("%s blows towards %s, where the gas must be", velocity.name, direction)
        if mean[axis] < 0:
            _log.warning(
                "%s points towards %s. Unless the gas lies on that side of the wall, it points out of the gas and "
                'sucks where it should blow; then toggle "flip_normals" in "mesh_options", or the data\'s flip-normal',
                velocity.name,
                direction,
            )
    else:
        spokes = wall.patch.centres - np.average(wall.patch.centres, axis=0, weights=wall.patch.areas)
        outwards = velocity.sign * wall.patch.areas @ np.sum(spokes * wall.normals, axis=1) > 0
        _log.info("%s blows %s, where the gas must be", velocity.name, "outwards" if outwards else "inwards")
    if wall.gas is None:
        _log.warning(
            "%s rests on a guess: the case has no [hot_gas], so the gas constant is taken as %.4g J/(kg K). If the "
            "gas's differs, it gets a wrong mass; add [hot_gas] with its gas_constant",
            velocity.name,
            wall.gas_constant,
        )


def warn_of_species(wall: ExternalWall, scheme: Scheme, partner: Note | None) -> None:
    """Where a coolant unlike the gas turns into that gas as it leaves the wall, or the gas ignores keys of the case."""
    if partner is None or partner.species:  # Any but the built-in gas.
        for warning in wall.unhonoured_keys(scheme.partner):
            _log.warning("%s", warning)
    if partner and partner.species and wall.is_foreign_to(partner.species.gas_constant, partner.species.specific_heat):
        _log.warning(
            "The coolant differs from the gas of %s, which has one species. It gets the coolant's mass as its own gas, "
            "so the protection by blowing is that of this gas, and not the coolant's",
            scheme.partner,
        )
    elif partner is None and wall.has_foreign_coolant:
        _log.warning(
            "The coolant differs from %s. If %s has one species, it gets the coolant's mass as its own "
            "gas, so the protection by blowing is that of this gas, and not the coolant's",
            "the case's hot gas" if wall.gas else "air",
            scheme.partner,
        )


def warn_of_flipped_sign(wall: ExternalWall, loads: FaceLoads, seen: Response) -> None:
    """Where the first loads drive a cold wall away from the gas's temperature."""
    if loads.heat_flux is None:
        return
    load = wall.comm.sum(loads.heat_flux * wall.areas)
    should_heat = wall.gas is None or wall.gas.recovery_temperature > wall.comm.max(seen.temperature)
    if load and (load > 0) != should_heat:
        _log.warning(
            "The heat flux %s the cold wall, by %.4g W, so its sign looks flipped. Positive must mean into the wall; "
            'if the partner counts the other way, toggle "flip-normal" on that entry of read_data',
            "heats" if load > 0 else "cools",
            abs(load),
        )


def warn_of_faint_load(wall: ExternalWall, result: Result) -> None:
    """A heat flow per node is smaller than its flux by the node's area in m²."""
    assert result.columns is not None
    if wall.comm.max(np.abs(result.columns.solid_temperature - wall.coolant_temperature)) < _FAINT:
        _log.warning(
            "The load changes the wall by less than %g K. If the partner sends heat flows per node, in W, this result "
            "is wrong: let it divide them by its areas, since the wall takes a flux in W/m²",
            _FAINT,
        )


def warn_of_deaf_gas(wall: ExternalWall, scheme: Scheme, first: FaceLoads, last: FaceLoads) -> None:
    """A partner that reads at the start of an implicit window sees the initial wall in every iteration."""
    if first is last or first.heat_flux is None or last.heat_flux is None or "temperature" not in scheme.delivered:
        return
    if not wall.comm.max(np.abs(last.heat_flux - first.heat_flux)):
        _log.warning(
            "The heat flux of %s has not changed with the wall's temperature at all. Unless it is a fixed load, let "
            "the partner read the temperature at the end of each window, and apply it",
            scheme.partner,
        )
