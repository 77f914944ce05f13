"""Values of a case that are a number or a table. Beyond its ends a table holds its end values."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from transcool.case import Curve
from transcool.interface import Array

Varying = float | Curve

_SLACK = 4e-4
"""The share by which a result may pass a table's end unremarked, as it may where the supply is at that end."""


def value_at(varying: Varying, argument: ArrayLike) -> Array:
    """The value at each argument. On a step it is that beyond the step."""
    if not isinstance(varying, Curve):
        return np.broadcast_to(float(varying), np.shape(argument))
    return varying.at(argument)


def slope_at(varying: Varying, argument: ArrayLike) -> Array:
    """The derivative at each argument."""
    if not isinstance(varying, Curve):
        return value_at(0.0, argument)
    return _slopes(varying)[np.searchsorted(varying.points, argument, side="right")]


def integral_to(varying: Varying, argument: Array) -> Array:
    """The integral from zero to each argument."""
    if not isinstance(varying, Curve):
        return varying * argument
    return _from_first_point(varying, argument) - _from_first_point(varying, np.zeros(1))[0]


def values_of(varying: Varying | None) -> tuple[float, ...]:
    """The values at all its points; none of a key that is left out."""
    if varying is None:
        return ()
    return varying.value if isinstance(varying, Curve) else (varying,)


def steps_of(varying: Varying | None) -> list[float]:
    """The arguments at which the value jumps."""
    if not isinstance(varying, Curve):
        return []
    jumps = (np.diff(varying.points) == 0) & (np.diff(varying.value) != 0)
    return np.array(varying.points[1:])[jumps].tolist()


def corners_of(curve: Curve, tolerance: Array) -> list[float]:
    """Its ends, its steps, and enough points between that it is straight within the `tolerance` of each point.

    This is Douglas and Peucker's method.
    """
    points = np.array(curve.points)
    values = np.array(curve.value)
    steps = np.flatnonzero(np.isin(points, steps_of(curve)))
    kept = sorted({0, *steps.tolist(), points.size - 1})
    stretches = list(pairwise(kept))
    while stretches:
        first, last = stretches.pop()
        rows = slice(first, last + 1)
        chord = np.interp(points[rows], points[[first, last]], values[[first, last]])
        misses = np.abs(values[rows] - chord) / tolerance[rows]
        if points[last] > points[first] and misses.max() > 1:
            kept.append(corner := first + int(misses.argmax()))
            stretches += [(first, corner), (corner, last)]
    return np.unique(points[kept]).tolist()


def range_note(
    key: str, varying: Varying | None, least: float, most: float, argument: str = "temperature"
) -> str | None:
    """A sentence, if a table against this argument does not reach from the `least` to the `most` of it."""
    if not isinstance(varying, Curve) or varying.argument != argument:
        return None
    first = varying.points[0]
    last = varying.points[-1]
    if first * (1 - _SLACK) <= least and most <= last * (1 + _SLACK):
        return None
    unit, digits = ("K", ".1f") if argument == "temperature" else ("kg/(m² s)", ".4g")
    return (
        f"{key} is tabulated from {first:g} to {last:g} {unit}, and was needed from {least:{digits}} to "
        f"{most:{digits}} {unit}; beyond its ends it holds their values"
    )


def _slopes(curve: Curve) -> Array:
    """Before the first point, between each two, and beyond the last."""
    widths = np.diff(curve.points)
    return np.pad(np.diff(curve.value) / np.where(widths > 0, widths, np.inf), 1)


def _from_first_point(curve: Curve, argument: Array) -> Array:
    points = np.array(curve.points)
    values = np.array(curve.value)
    at_points = np.cumsum(np.r_[0, np.diff(points) * (values[1:] + values[:-1]) / 2])
    piece = np.searchsorted(points, argument, side="right")
    start = np.maximum(piece - 1, 0)
    distance = argument - points[start]
    return at_points[start] + distance * (values[start] + _slopes(curve)[piece] * distance / 2)
