"""Rows or cells that repeat the wall at several times."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from transcool.errors import InputError
from transcool.interface import Array, Indices
from transcool.io.meshes.checks import first_repeat
from transcool.text.columns import Choice, Chooser

_log = logging.getLogger(__name__)

_LATEST = 1e12
_SAME_FACES = "faces must not differ between times, so give every face at every time, with the same coordinates"


@dataclass(frozen=True, eq=False)
class Schedule:
    """Which row holds each face at each time."""

    rows: Indices
    """(times, faces), with the faces in the order in which they first appear."""
    times: Array | None = None
    """Ascending; one that stands twice is a step. None if there is only one."""
    choice: Choice | None = None
    """The column of the times, if they count."""
    fault: str | None = None
    """Why a transient case cannot take a file whose faces do not repeat."""


def schedule_of(chooser: Chooser, points: Array) -> Schedule:
    """Sort the rows at these points by time. Where no point repeats, times are only a remark, and may be anything."""
    once = np.arange(len(points))[None]
    try:
        choices = chooser.choose("time")
        if not choices:
            return Schedule(once)
        times = chooser.values(choices)["time"]
        if (wild := ~(np.abs(times) <= _LATEST)).any():
            raise InputError(f"{chooser.source.where(int(wild.argmax()))}: the time is missing or too large; give one")
    except InputError as error:
        if "time" in (chooser.fields or {}) or first_repeat(points):
            raise
        return Schedule(once, fault=str(error))
    if not np.ptp(times):
        return Schedule(once)
    if not first_repeat(points):
        return Schedule(once, fault=f"its times differ, but no face comes twice; {_SAME_FACES}")
    rows = _rows_by_time(points, times, chooser.source.where)
    times = times[rows[:, 0]]
    if len(times) == 2 * len(np.unique(times)):
        _log.warning(
            "%s: each face stands twice at every time, which is read as steps. If those rows are different points, "
            "name the missing coordinate, as in --field z=NAME",
            chooser.path,
        )
    return Schedule(rows, times, choices["time"])


def _rows_by_time(points: Array, times: Array, where: Callable[[int], str]) -> Indices:
    """The file may list all faces time after time, or all times face after face."""
    order = np.lexsort(points.T)  # it is stable, so each face keeps its rows in the file's order
    same_face = (points[order[1:]] == points[order[:-1]]).all(axis=1)
    gaps = np.diff(times[order])

    def first_pair(faulty: NDArray[np.bool_]) -> tuple[int, int]:
        at = np.flatnonzero(faulty)
        first = at[order[at + 1].argmin()]
        return int(order[first]), int(order[first + 1])

    if (backwards := same_face & (gaps < 0)).any():
        earlier, later = first_pair(backwards)
        raise InputError(
            f"{where(later)}: the time runs backwards, from {times[earlier]:g} s to {times[later]:g} s; sort the "
            "file by time"
        )
    repeated = same_face & (gaps == 0)
    if (thrice := repeated & np.append(False, repeated[:-1])).any():
        _, later = first_pair(thrice)
        raise InputError(f"{where(later)}: this face stands three times at {times[later]:g} s; a step takes two")
    starts = np.flatnonzero(np.append(True, ~same_face))
    counts = np.diff(starts, append=len(order)) - np.add.reduceat(np.append(repeated, False), starts, dtype=int)
    distinct = np.unique(times)
    if (incomplete := np.flatnonzero(counts < len(distinct))).size:
        face = incomplete[order[starts[incomplete]].argmin()]
        rows = np.split(order, starts[1:])[face]
        lacking = np.setdiff1d(distinct, times[rows])[0]
        raise InputError(f"{where(int(rows[0]))}: this face is missing at the time {lacking:g} s; {_SAME_FACES}")
    steps, stepping_faces = np.unique(times[order[1:]][repeated], return_counts=True)
    if (alone := repeated & np.isin(times[order[1:]], steps[stepping_faces < len(starts)])).any():
        earlier, later = first_pair(alone)
        raise InputError(
            f"{where(earlier)} and {where(later)} are duplicates at {times[later]:g} s; for a step, give every face "
            "twice at that time, and else remove the wrong one"
        )
    by_face = order.reshape(len(starts), -1)
    return by_face[np.argsort(by_face[:, 0])].T
