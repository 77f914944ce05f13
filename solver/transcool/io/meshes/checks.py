"""Checks on positions that hold for meshes and for tables alike."""

import logging
from pathlib import Path

import numpy as np

from transcool.case import Sample
from transcool.geometry import Surface
from transcool.interface import Array

_log = logging.getLogger(__name__)

MAX_COORDINATE = 1e7
"""m. It keeps every product of coordinates far from overflow."""
_LARGEST_USUAL_COORDINATE = 20.0
_LARGEST_USUAL_MISMATCH = 2.5


def first_repeat(points: Array) -> tuple[int, int] | None:
    """The first row that repeats an earlier one, after that earlier one."""
    # Sorting one mixture of the coordinates is several times faster than sorting by all three.
    keys = points[:, 0] + np.e * points[:, 1] + np.pi * points[:, 2]
    ordered = np.sort(keys)
    suspects = np.flatnonzero(np.isin(keys, ordered[1:][np.diff(ordered) == 0]))
    suspects = suspects[np.lexsort(points[suspects].T)]
    repeats = np.flatnonzero((points[suspects[1:]] == points[suspects[:-1]]).all(axis=1))
    if not len(repeats):
        return None
    earliest = repeats[suspects[repeats + 1].argmin()]
    return int(suspects[earliest]), int(suspects[earliest + 1])


def warn_of_odd_size(path: Path, surface: Surface, sample: Sample, remedy_for_millimetres: str | None) -> None:
    """Warn if the faces are far from the size of the case's sample, or so far out that they seem to be in mm.

    There is no remedy for that where the file states its unit.
    """
    area = surface.areas.sum()
    farthest = np.abs(surface.centres).max()
    hint = f"if the file is in mm, {remedy_for_millimetres}" if remedy_for_millimetres else "check the unit of its x"
    if sample.length and sample.width and not surface.axisymmetric:
        ratio = (area / (sample.length * sample.width)) ** (1 / (surface.dimension - 1))
        if not 1 / _LARGEST_USUAL_MISMATCH <= ratio <= _LARGEST_USUAL_MISMATCH:
            remedy = hint if ratio > 50 else "check that the file holds the porous wall, all of it and no more"
            _log.warning("%s: its wall is %.4g times as long as the case's sample; %s", path, ratio, remedy)
            return
    if farthest > _LARGEST_USUAL_COORDINATE + abs(sample.start) + (sample.length or 0):
        _log.warning("%s: a coordinate of %.6g m is unusual; %s", path, farthest, hint)
