"""The wall along which the built-in gas flows, as a smooth line in the x-y plane."""

import logging
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import pi, radians
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from transcool.case import HotGas
from transcool.case.contour import Contour
from transcool.geometry.smoothing import distinct_rows, resolved_bends, shape_preserving, without_noise
from transcool.interface import Array, Indices

_log = logging.getLogger(__name__)

_LARGEST_NOISE = 0.01
"""Of a contour's typical radius or height. More is taken for its shape."""
_NOTABLE_MOVE = 0.03
"""Of the same size."""
_SHARP = radians(20)
_FEW_POINTS = 8
_LONG = 4
"""A side that is this many times as long as both its neighbours is a straight stretch between two bends."""
_PARTS_OF_A_SIDE = 16
_SAMPLES = 4000
_BLUNT = radians(70)


class Points(NamedTuple):
    """Cartesian coordinates, m."""

    x: Array
    y: Array


class Move(NamedTuple):
    """How far a smooth wall lies from the straight lines between its points, at the most, and where."""

    distance: float
    x: float


class WallShape(Protocol):
    """A place on a wall is its distance along that wall from where the layer starts."""

    @property
    def length(self) -> float:
        """Along the wall, m."""

    @property
    def gas_above(self) -> bool:
        """Whether the gas lies on the side of larger y."""

    def distance(self, x: Array) -> Array:
        """The places with these values of the case's x."""

    def case_x(self, distance: Array) -> Array:
        """The case's x at these places."""

    def points(self, distance: Array) -> Points:
        """Where these places lie."""

    def slope_angle(self, distance: Array) -> Array:
        """From the x axis to the wall's direction, in radians."""


@dataclass(frozen=True)
class FlatWall:
    """The line y = 0."""

    length: float
    gas_above = True

    def distance(self, x: Array) -> Array:
        return x

    def case_x(self, distance: Array) -> Array:
        return distance

    def points(self, distance: Array) -> Points:
        return Points(distance, np.zeros_like(distance))

    def slope_angle(self, distance: Array) -> Array:
        return np.zeros_like(distance)


@dataclass(frozen=True)
class NoseWall:
    """A circle with its tip at the origin, and then its tangent. The case's x runs along it."""

    length: float
    radius: float
    half_angle: float
    """In radians."""
    gas_above = True

    @property
    def shoulder(self) -> float:
        """The place where the tangent begins."""
        return self.radius * (pi / 2 - self.half_angle)

    def distance(self, x: Array) -> Array:
        return x

    def case_x(self, distance: Array) -> Array:
        return distance

    def turning(self, distance: Array) -> Array:
        """The angle through which the wall has turned since the tip."""
        return np.minimum(distance, self.shoulder) / self.radius

    def points(self, distance: Array) -> Points:
        turning = self.turning(distance)
        straight = np.maximum(distance - self.shoulder, 0)
        return Points(
            2 * self.radius * np.sin(turning / 2) ** 2 + straight * np.cos(self.half_angle),
            self.radius * np.sin(turning) + straight * np.sin(self.half_angle),
        )

    def slope_angle(self, distance: Array) -> Array:
        return pi / 2 - self.turning(distance)


class ContourWall:
    """A smooth curve along a contour's points. Its parameter is x in a duct, and about the distance on a body."""

    def __init__(self, contour: Contour, gas_above: bool) -> None:
        self.gas_above = gas_above
        self._contour = contour
        chords = np.hypot(np.diff(contour.x), np.diff(contour.y))
        self.row_parameters = np.cumsum(np.r_[0, chords]) if gas_above else contour.x
        """The parameter at each row of the contour's table."""
        rows = distinct_rows(self.row_parameters, contour.y, _LARGEST_NOISE * np.abs(contour.y).max())
        x = contour.x[rows]
        y = contour.y[rows]
        self._knots = self.row_parameters[rows]
        self.size = size = float(np.ptp(y) if gas_above else y.min())
        """A body's greatest radius or height, or a duct's least, m."""
        smooth_x = self._denoised(x, size) if gas_above else x
        smooth_y = self._denoised(y, size)
        x = np.minimum(np.maximum.accumulate(smooth_x), x[-1])
        y = smooth_y if np.all(smooth_y[y > 0] > 0) else y
        self._fit(x, y)
        self._straighten(x, y)
        self._parameters = _divided(self._knots, max(_SAMPLES // self._knots.size, 2))
        chords = np.hypot(np.diff(self._x(self._parameters)), np.diff(self._y(self._parameters)))
        self._distances = np.cumsum(np.r_[0, chords])
        self.length = float(self._distances[-1])

    def parameter(self, distance: Array) -> Array:
        """The curve's parameter at these places."""
        return np.interp(distance, self._distances, self._parameters)

    def place_of(self, parameter: Array) -> Array:
        """The places with these values of the curve's parameter."""
        return np.interp(parameter, self._parameters, self._distances)

    def distance(self, x: Array) -> Array:
        parameter = x
        if self.gas_above:
            low = np.full(np.shape(x), self._knots[0])
            reach = self._knots[-1] - self._knots[0]
            for _ in range(60):
                reach /= 2
                low = low + reach * (self._x(low + reach) < x)
            parameter = np.where(x <= self._x(self._knots[0]), self._knots[0], low)
        return self.place_of(parameter)

    def case_x(self, distance: Array) -> Array:
        return self._x(self.parameter(distance))

    def points(self, distance: Array) -> Points:
        parameter = self.parameter(distance)
        return Points(self._x(parameter), self._y(parameter))

    def slope_angle(self, distance: Array) -> Array:
        parameter = self.parameter(distance)
        return np.arctan2(self._y(parameter, 1), self._x(parameter, 1))

    def narrowest(self) -> float:
        """The place with the least y."""
        least = int(self._y(self._parameters).argmin())
        around = self._distances[max(least - 1, 0) : least + 2]
        near = np.linspace(around[0], around[-1], 2001)
        return float(near[self.points(near).y.argmin()])

    @cached_property
    def largest_move(self) -> Move:
        """What smoothing has done to the contour."""
        parameters = np.union1d(self._parameters, self.row_parameters)
        moves = self._distances_from(self.row_parameters, self._contour.x, self._contour.y, parameters)
        return Move(float(moves.max()), float(self._x(parameters[moves.argmax()])))

    def _fit(self, x: Array, y: Array) -> None:
        """Lay the curve through a point at each knot."""
        self._x = shape_preserving(self._knots, x)
        self._y = shape_preserving(self._knots, y)
        self.is_blunt = bool(self.gas_above and np.arctan2(self._y(0.0, 1), self._x(0.0, 1)) > _BLUNT)
        """Whether it is a body whose wall starts nearly across the flow."""
        if self.is_blunt and _starts_round(x, y):  # Its mirror image keeps it so, however few the points are.
            both = np.r_[-self._knots[:0:-1], self._knots]
            self._x, self._y = (shape_preserving(both, values) for values in _mirrored(x, y))

    def _straighten(self, x: Array, y: Array) -> None:
        """Put more points on each straight side that the curve has bent by more than it may move a noisy point."""
        straight = _straight_sides(x, y, has_round_tip=self.is_blunt and _starts_round(x, y))
        while straight.any():
            moves = self._distances_from(self._knots, x, y, _divided(self._knots, _PARTS_OF_A_SIDE)[:-1])
            bent = straight & (moves.reshape(straight.size, -1).max(axis=1) > _LARGEST_NOISE * max(self.size, 1e-6))
            if not bent.any():
                return
            parts = np.where(bent, _PARTS_OF_A_SIDE, 1)
            self._knots, x, y = (_divided(values, parts) for values in (self._knots, x, y))
            straight = straight.repeat(parts)
            self._fit(x, y)

    def _distances_from(self, knots: Array, x: Array, y: Array, parameters: Array) -> Array:
        """From the curve, along its normal, to the straight lines between some points."""
        angle = np.arctan2(self._y(parameters, 1), self._x(parameters, 1))
        across = (self._y(parameters) - np.interp(parameters, knots, y)) * np.cos(angle)
        return np.abs(across - (self._x(parameters) - np.interp(parameters, knots, x)) * np.sin(angle))

    def _denoised(self, values: Array, size: float) -> Array:
        """The wall keeps its ends, since a sample may reach to them and a body may start on the axis."""
        smooth = without_noise(self._knots, values, _LARGEST_NOISE * size)
        if not self.gas_above:
            return smooth
        ends = [0, -1]
        smooth = smooth + np.interp(self._knots, self._knots[ends], (values - smooth)[ends])
        smooth[ends] = values[ends]
        return smooth


def _straight_sides(x: Array, y: Array, has_round_tip: bool) -> NDArray[np.bool_]:
    """Which lines between the points are meant to be straight.

    One corner shows that the wall is given by its corners, wherever it has no bend. A corner is a sharp turn that is
    part of no bend. Among many points it must also stand alone, since a coarse arc turns its neighbours as well.
    """
    turns, resolved = resolved_bends(*(_mirrored(x, y) if has_round_tip else (x, y)))
    turns = turns[-x.size :]
    resolved = resolved[-x.size :]
    inner = turns[1:-1]
    stands_alone = np.maximum(turns[:-2] * inner, turns[2:] * inner) < 0.05 * inner**2
    has_corners = ((np.abs(inner) > _SHARP) & ~resolved[1:-1] & (stands_alone | (x.size <= _FEW_POINTS))).any()
    sides = np.pad(np.hypot(np.diff(x), np.diff(y)), 1)
    is_long = sides[1:-1] > _LONG * np.maximum(sides[:-2], sides[2:])
    return ~(resolved[:-1] & resolved[1:]) & (has_corners | is_long)


def _divided(values: Array, parts: int | Indices) -> Array:
    """The values, with each gap between two cut into equal parts."""
    counts = np.broadcast_to(parts, values.size - 1)
    return np.interp(np.arange(counts.sum() + 1), np.cumsum(np.r_[0, counts]), values)


def _mirrored(x: Array, y: Array) -> Points:
    """A wall that starts on the axis, after its mirror image."""
    return Points(np.r_[x[:0:-1], x], np.r_[-y[:0:-1], y])


def _starts_round(x: Array, y: Array) -> bool:
    """Whether a wall leaves the axis in a bend that would cross it squarely, and not as a pointed cone does."""
    if y[0] != 0 or x.size < 3:
        return False
    first, second = np.arctan2(np.diff(y[:3]), np.diff(x[:3]))
    return bool(pi / 2 - first <= 2 * (first - second))


def shape_of(hot_gas: HotGas) -> WallShape:
    """The wall of a case's gas."""
    if hot_gas.contour:
        return contour_wall(hot_gas.contour, hot_gas.side == "outside")
    if hot_gas.nose_radius:
        return NoseWall(hot_gas.required("length"), hot_gas.nose_radius, radians(hot_gas.half_angle_degrees))
    return FlatWall(hot_gas.required("length"))


@lru_cache(maxsize=4)
def contour_wall(contour: Contour, gas_above: bool) -> ContourWall:
    """The wall along a contour. Warns where its points leave the shape in doubt."""
    wall = ContourWall(contour, gas_above)
    for doubt in doubts_of_shape(contour, wall):
        _log.warning("%s", doubt)
    return wall


def doubts_of_shape(contour: Contour, wall: ContourWall) -> list[str]:
    """The warnings of `contour_wall`, which logs them only when a process first meets the contour."""
    move = wall.largest_move
    doubt = (
        f"hot_gas.contour: {contour.path}: smoothing moves the wall by {1e3 * move.distance:.2g} mm from the straight "
        f"line between its points, at x = {move.x:.4g} m; add points there, on that line if the wall is straight"
    )
    return [doubt] if move.distance > _NOTABLE_MOVE * max(wall.size, 1e-6) else []
