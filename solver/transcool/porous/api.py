"""`solve_columns`: independent columns under loads that the user gives as arrays."""

import logging

import numpy as np
from numpy.typing import ArrayLike

from transcool.case import Case, WallCase, wall_of
from transcool.errors import InputError
from transcool.interface import Array, Loads
from transcool.limits import MAX_COLUMNS
from transcool.parallel import ALONE
from transcool.porous.assembly import Faces, model_of
from transcool.porous.solution import Columns, Robin, checked, findings_of
from transcool.porous.supply import Supply, supply_of
from transcool.properties.materials import with_estimates
from transcool.ranges import RANGES, check_range
from transcool.threads import in_pieces

_log = logging.getLogger(__name__)


def solve_columns(
    case: Case,
    heat_flux: ArrayLike | None = None,
    pressure: ArrayLike | None = None,
    mass_flux: ArrayLike | None = None,
    *,
    heat_transfer_coefficient: ArrayLike | None = None,
    recovery_temperature: ArrayLike | None = None,
) -> Columns:
    """Solve independent columns of the case's wall, one for each entry of the loads. Single numbers are repeated.

    The columns have no positions. So they are flat and no heat passes between them, whatever `[model]` says, and the
    case may have neither zones nor a table against x.

    Args:
        case: Its wall and coolant are used.
        heat_flux: In W/m², positive into the wall.
        pressure: Of the gas at the hot face, in Pa.
        mass_flux: In kg/(m² s). It replaces the case's supply; without it the columns share the sample's area equally.
        heat_transfer_coefficient: In W/(m² K), of the wall without blowing. It stands in place of `heat_flux`.
        recovery_temperature: In K, which the coefficient needs.

    Returns:
        The state of each column.

    Raises:
        InputError: If a load is missing or out of its range, or the case needs positions.
        SolutionError: If a column has no steady state, or its coolant chokes or boils.
    """
    wall = wall_of(case)
    _check_without_positions(wall)
    wall = with_estimates(wall)
    if case.transient is not None:
        raise InputError("solve_columns finds steady states; remove [transient], or give the loads to transcool.run")
    given = _given_loads(heat_flux, pressure, heat_transfer_coefficient, recovery_temperature)
    area = 1.0
    if mass_flux is None and wall.mass_flow is not None:
        if wall.model.axisymmetric or wall.shaped:
            raise InputError(
                "These columns have no shape, and so no area to spread coolant.mass_flow over; give mass_flux"
            )
        area = wall.sample.extent("length") * wall.sample.extent("width")
    if mass_flux is not None:
        given["mass_flux"] = mass_flux
    arrays = _per_column(given)
    count = len(arrays["pressure"])
    areas = np.broadcast_to(area / max(count, 1), count)
    if mass_flux is None and wall.from_plenum and count:
        supply = supply_of(wall, np.zeros(count), areas, np.broadcast_to(True, count), ALONE)
    elif mass_flux is None:
        supply = Supply(wall.coolant_temperature, np.full(count, (wall.mass_flow or 0.0) / area))
    else:
        supply = Supply(wall.coolant_temperature, arrays["mass_flux"])
    if "heat_flux" in arrays:
        return _solve(wall, supply, areas, Loads(arrays["pressure"], arrays["heat_flux"]), None)
    robin = Robin(arrays["heat_transfer_coefficient"], arrays["recovery_temperature"], wall.model.blowing_correction)
    return _solve(wall, supply, areas, Loads(arrays["pressure"], np.zeros(count)), robin)


def _solve(wall: WallCase, supply: Supply, areas: Array, loads: Loads, robin: Robin | None) -> Columns:
    passable = np.broadcast_to(all(layer.permeability != 0 for layer in wall.layers), (len(areas), len(wall.layers)))
    faces = Faces(np.broadcast_to(0.0, len(areas)), areas, passable, _place)
    columns = checked(model_of(wall, faces, supply).solve(loads, robin))
    for note in findings_of(columns).range_notes:
        _log.warning("%s", note)
    return columns


def _check_without_positions(wall: WallCase) -> None:
    if wall.zone_ends:
        raise InputError("[[zone]] shares the coolant along x, and these columns have no positions; give one supply")
    for key, curve in wall.curves:
        if curve.argument == "x":
            raise InputError(f"{key} is a table against x, and these columns have no positions; give one number")


def _given_loads(
    heat_flux: ArrayLike | None, pressure: ArrayLike | None, coefficient: ArrayLike | None, recovery: ArrayLike | None
) -> dict[str, ArrayLike]:
    if pressure is None:
        raise InputError("pressure is missing; give the gas's, in Pa")
    if heat_flux is not None and coefficient is None and recovery is None:
        return {"heat_flux": heat_flux, "pressure": pressure}
    if heat_flux is None and coefficient is not None and recovery is not None:
        return {"heat_transfer_coefficient": coefficient, "recovery_temperature": recovery, "pressure": pressure}
    raise InputError("Give either heat_flux, or both heat_transfer_coefficient and recovery_temperature")


def _place(index: int) -> str:
    return f"column {index}"


def _per_column(given: dict[str, ArrayLike]) -> dict[str, Array]:
    """Checked copies of equal length, so that the result does not change with the caller's arrays."""
    arrays = {}
    for name, values in given.items():
        try:
            arrays[name] = np.atleast_1d(np.asarray(values, dtype=float))
        except (TypeError, ValueError):
            raise InputError(f"{name} must be a number or a list of numbers, in {RANGES[name].unit}") from None
        if arrays[name].ndim > 1 or len(arrays[name]) > MAX_COLUMNS:
            raise InputError(f"{name} has the shape {arrays[name].shape}; give a flat list of at most {MAX_COLUMNS:,}")
    if len({len(values) for values in arrays.values()} - {1}) > 1:
        lengths = ", ".join(f"{name} has {len(values)}" for name, values in arrays.items())
        raise InputError(f"The loads differ in length: {lengths}. Give each one value, or one for each column")
    count = np.broadcast(*arrays.values()).size
    copies = dict(zip(arrays, np.empty((len(arrays), count)), strict=True))  # One block takes fewer page faults.

    def copy(piece: slice) -> None:
        for name, values in arrays.items():
            part = values if len(values) == 1 else values[piece]
            copies[name][piece] = part
            check_range(name, part, lambda index: _place(piece.start + index))

    in_pieces(copy, count)
    return copies
