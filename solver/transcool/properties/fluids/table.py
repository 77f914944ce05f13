"""A fluid's table, a bicubic spline over temperature and pressure, and the compiled look-up in it."""

from typing import NamedTuple

import numpy as np

from transcool.interface import Array, Indices
from transcool.jit import compiled, inner

QUANTITIES = ENTHALPY, FLOW_WORK, VISCOSITY, CONDUCTIVITY = range(4)

BUCKET_SHIFT = 43
"""The bits of a positive float rise with it. Without this many of the lowest, they cut each octave into 512 buckets."""

Four = tuple[float, float, float, float]

_inlined = inner(fastmath={"contract"}, forceinline=True, _nrt=False)


class Axis(NamedTuple):
    """The cubic B-splines along temperature or pressure."""

    breaks: Array
    """The ends of the intervals."""
    basis: Array
    """By interval, spline and power: the four splines that are not zero there, in the distance from its start."""
    buckets: Indices
    """The interval in which each bucket starts, which saves both a logarithm and a bisection."""


class Limits(NamedTuple):
    """A fluid's constants and the ends of its data, in SI units."""

    gas_constant: float
    critical_temperature: float
    critical_pressure: float
    lowest_temperature: float
    highest_temperature: float
    highest_pressure: float


class PhaseLine(NamedTuple):
    """Temperatures against rising pressures."""

    pressure: Array
    temperature: Array

    def at(self, pressure: Array) -> Array:
        return np.interp(np.log(np.maximum(pressure, self.pressure[0])), np.log(self.pressure), self.temperature)


class FluidTable(NamedTuple):
    """All that a run needs to know of a fluid."""

    limits: Limits
    dew_line: PhaseLine
    melting_line: PhaseLine
    temperature: Axis
    pressure: Axis
    coefficients: Array
    """By the pressure's spline, the temperature's spline and the quantity."""


class _Weights(NamedTuple):
    """Of the four splines from the `first` on, at a point that is `held` within the axis."""

    first: int
    held: float
    value: Four
    slope: Four


@_inlined
def _cubic(powers: Array, x: float) -> float:
    return powers[0] + x * (powers[1] + x * (powers[2] + x * powers[3]))


@_inlined
def _cubic_slope(powers: Array, x: float) -> float:
    return powers[1] + x * (2 * powers[2] + 3 * x * powers[3])


@_inlined
def _weights(axis: Axis, point: float) -> _Weights:
    lowest = axis.breaks[0]
    held = min(point, axis.breaks[-1]) if point > lowest else lowest  # NaN, too, must not index outside the table
    bucket = (np.float64(held).view(np.int64) >> BUCKET_SHIFT) - (np.float64(lowest).view(np.int64) >> BUCKET_SHIFT)
    interval = axis.buckets[bucket]
    while held > axis.breaks[interval + 1]:
        interval += 1
    x = held - axis.breaks[interval]
    splines = axis.basis[interval]
    value = _cubic(splines[0], x), _cubic(splines[1], x), _cubic(splines[2], x), _cubic(splines[3], x)
    slope = (
        _cubic_slope(splines[0], x),
        _cubic_slope(splines[1], x),
        _cubic_slope(splines[2], x),
        _cubic_slope(splines[3], x),
    )
    return _Weights(interval, held, value, slope)


@_inlined
def _dot(u: Four, v: Four) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2] + u[3] * v[3]


@_inlined
def _across_pressure(patch: Array, quantity: int, weights: Four) -> Four:
    """The coefficients of a quantity's four splines in temperature."""
    q = quantity
    return (
        _dot(weights, (patch[0, 0, q], patch[1, 0, q], patch[2, 0, q], patch[3, 0, q])),
        _dot(weights, (patch[0, 1, q], patch[1, 1, q], patch[2, 1, q], patch[3, 1, q])),
        _dot(weights, (patch[0, 2, q], patch[1, 2, q], patch[2, 2, q], patch[3, 2, q])),
        _dot(weights, (patch[0, 3, q], patch[1, 3, q], patch[2, 3, q], patch[3, 3, q])),
    )


@compiled(fastmath={"contract"}, _nrt=False, nogil=True)
def look_up(
    temperature_axis: Axis,
    pressure_axis: Axis,
    coefficients: Array,
    temperature: Array,
    pressure: Array,
    out: Array,
    first: int,
    end: int,
) -> None:
    """Fill a row of `out` for each field of `CoolantState`, at the points from the `first` to before the `end`.

    Beyond the table its values hold, but the enthalpy goes on along its tangent in T, as does a hot flow work.
    """
    for point in range(np.uint64(first), np.uint64(end)):
        t = _weights(temperature_axis, temperature[point])
        p = _weights(pressure_axis, pressure[point])
        patch = coefficients[p.first :, t.first :]
        beyond = temperature[point] - t.held
        hotter = max(beyond, 0.0)
        pressure_inside = p.held == pressure[point]

        enthalpy = _across_pressure(patch, ENTHALPY, p.value)
        by_pressure = _across_pressure(patch, ENTHALPY, p.slope)
        specific_heat = _dot(enthalpy, t.slope)
        out[0, point] = _dot(enthalpy, t.value) + specific_heat * beyond
        out[1, point] = specific_heat
        out[2, point] = (_dot(by_pressure, t.value) + _dot(by_pressure, t.slope) * beyond) * pressure_inside

        flow_work = _across_pressure(patch, FLOW_WORK, p.value)
        by_pressure = _across_pressure(patch, FLOW_WORK, p.slope)
        by_temperature = _dot(flow_work, t.slope)
        out[3, point] = _dot(flow_work, t.value) + by_temperature * hotter
        out[4, point] = by_temperature * (beyond >= 0)
        out[5, point] = (_dot(by_pressure, t.value) + _dot(by_pressure, t.slope) * hotter) * pressure_inside

        viscosity = _across_pressure(patch, VISCOSITY, p.value)
        out[6, point] = _dot(viscosity, t.value)
        out[7, point] = _dot(viscosity, t.slope) * (beyond == 0)
        out[8, point] = _dot(_across_pressure(patch, CONDUCTIVITY, p.value), t.value)
