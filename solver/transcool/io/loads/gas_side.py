"""On which side of a curved wall the gas is. The wrong one turns narrowing columns into widening ones."""

import logging
from pathlib import Path

import numpy as np

from transcool.case import Case, wall_of
from transcool.geometry import Surface
from transcool.geometry.surface import lengths

_log = logging.getLogger(__name__)

_NOTABLE = 0.01
"""By how much the areas of the two faces differ, as a share."""
_REMEDY = "adding or removing --flip-normals puts it on the other"


def facing_the_gas(surface: Surface, case: Case) -> Surface:
    """A table does not say where the gas is, but a case with a contour or a nose does."""
    return surface.flipped() if _contradicts(surface, case) else surface


def describe_side(surface: Surface, case: Case) -> str | None:
    """In words, if it matters."""
    ratio = _back_over_hot_face(surface, case)
    if abs(ratio - 1) < _NOTABLE:
        return None
    side = "hollow" if ratio > 1 else "bulging"
    return f"on the wall's {side} side, so that the back face has {ratio:.3g} times the area; {_REMEDY}"


def warn_of_side(path: Path, surface: Surface, case: Case, *, guessed: bool) -> None:
    """Where the case says otherwise, or where a guess has taken the side that gives the cooler wall."""
    wall = wall_of(case)
    if wall.curved and _contradicts(surface, case):
        _log.warning("%s: the gas is on the side opposite to that of the case's [hot_gas]; %s", path, _REMEDY)
    elif guessed and not wall.shaped and _back_over_hot_face(surface, case) > 1 + _NOTABLE:
        _log.warning("%s: a table does not say where the gas is. It is taken on the hollow side; %s", path, _REMEDY)


def _contradicts(surface: Surface, case: Case) -> bool:
    gas = case.hot_gas
    if surface.dimension != 2 or gas is None or not gas.is_shaped:
        return False
    ends = surface.vertices[surface.faces]
    away_from_the_axis = lengths(ends[:, 1] - ends[:, 0]) @ (surface.normals[:, 1] * np.sign(surface.centres[:, 1]))
    inside = gas.contour is not None and gas.side == "inside"
    return bool(away_from_the_axis > 0 if inside else away_from_the_axis < 0)


def _back_over_hot_face(surface: Surface, case: Case) -> float:
    """The ratio of their areas."""
    wall = wall_of(case)
    if not wall.curved:
        return 1.0
    from transcool.geometry.curvature import curvature_of
    from transcool.geometry.neighbours import sides_of

    curvature = curvature_of(surface, sides_of(surface), wall.thickness)
    return float(np.average(curvature.area_ratios(np.array([[wall.thickness]]))[:, 0], weights=surface.areas))
