"""How steeply a wall's thickness may vary."""

import logging
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from transcool.case import Curve, WallCase
from transcool.errors import InputError
from transcool.geometry.neighbours import sides_of
from transcool.interface import Array

if TYPE_CHECKING:
    from transcool.porous.assembly import AssembledWall

_log = logging.getLogger(__name__)

STEEPEST = 3.0
"""The slope up to which linked columns follow a back face, or a joint between layers."""
STEEPEST_IF_STRAIGHT = 0.3
"""The same for coolant that flows straight through. Beyond it, it would rather take the short way round."""
_LEDGE = 1.3
"""The ratio of two neighbours' thicknesses from which on they miss the peak by about a kelvin."""


class _Slope(NamedTuple):
    size: float
    x: float
    key: str


def check_machining(case: WallCase, x: Array, linked: bool) -> None:
    """Refuse a thickness that the columns at these x cannot follow, and warn of one that they follow poorly."""
    size, place, key = _steepest(case, x.min(), x.max())
    found = f"{key}: it has {'a step' if size == inf else f'a slope of {size:.3g}'} at x = {place:g} m"
    if linked and size > STEEPEST * (1 + 1e-9):
        raise InputError(
            f"{found}, and columns that trade heat follow a slope of at most {STEEPEST:g}; spread the change over a "
            "longer stretch"
        )
    if case.model.porous != "2d" and size > STEEPEST_IF_STRAIGHT * (1 + 1e-9):
        _log.warning(
            "%s. Beyond a slope of %g the coolant would not flow straight through, which can move the peak by tens of "
            'kelvins; check it with model.porous = "2d"',
            found,
            STEEPEST_IF_STRAIGHT,
        )


def warn_of_ledges(wall: "AssembledWall") -> None:
    """Where a wall's linked columns are too coarse for its thickness."""
    if not (wall.case.is_machined and wall.lateral_conduction):
        return
    surface = wall.surface
    sides = sides_of(surface)
    one, other = sides.face[sides.shared], sides.face[sides.twin[sides.shared]]
    thickness = wall.case.thickness_at(wall.x)
    ratios = thickness[one] / thickness[other]
    if ratios.max(initial=1) > _LEDGE:
        _log.warning(
            "The wall at %s is %.2g times as thick as in the next column, which is too coarse to follow it; use finer "
            'faces, as sample.columns = "auto" does on the built-in gas',
            surface.place(int(one[ratios.argmax()])),
            ratios.max(),
        )


def _steepest(case: WallCase, first: float, last: float) -> _Slope:
    """Of the underside of any layer, between these x."""
    tables = [layer.thickness for layer in case.layers if isinstance(layer.thickness, Curve)]
    corners = np.unique([first, last, *(x for table in tables for x in table.points if first < x <= last)])
    before, beyond = (case.layer_thicknesses(x) for x in (np.nextafter(corners, -inf), corners))
    is_a_step = ~np.isclose(before, beyond, rtol=1e-9, atol=0)[1:]
    slopes = np.where(is_a_step, inf, (before[1:] - beyond[:-1]) / np.diff(corners)[:, None])
    if not len(slopes):
        return _Slope(0.0, first, "")
    undersides = np.abs(np.cumsum(slopes[:, ::-1], axis=1)).max(axis=1)
    piece = int(undersides.argmax())
    place = corners[piece + 1] if undersides[piece] == inf else corners[piece]
    return _Slope(float(undersides[piece]), float(place), case.thickness_key(int(np.abs(slopes[piece]).argmax())))
