"""A short cut for very many independent columns.

The state at one depth is a smooth function of three numbers: the mass flux, the heat flux and the pressure. So a
Chebyshev interpolant through a few columns serves all whose loads lie in the same box. It is used only if its last
terms are negligible and it meets the full path on a sample of the real columns. Otherwise the box is halved.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from transcool.interface import Array, Indices
from transcool.porous.closed_form.kernels.march import ColumnLoads, Span
from transcool.porous.closed_form.kernels.medium import Medium
from transcool.porous.closed_form.kernels.polynomials import (
    HEAT_FLUX_TERMS,
    Level,
    Polynomials,
    evaluate,
    new_block,
)
from transcool.porous.closed_form.kernels.temperature import FLUID, SOLID
from transcool.porous.closed_form.states import march, unit_state
from transcool.properties.laws.seepage import ideal_flow_work, pore_mach_number
from transcool.threads import in_pieces

FEWEST_COLUMNS = 20_000
"""Fewer would not repay the fit."""

_MASS_FLUX, _HEAT_FLUX, _PRESSURE = range(3)
_TERMS = (20, HEAT_FLUX_TERMS, 10)
_RISE_TERMS = 40
_TOLERANCE = 1e-9
"""Of p² - p(L)², as on the full path."""
_NODE_TOLERANCE = 1e-12
"""Errors at the nodes would be taken for terms of the series."""
_ROUND_OFF = 1e-15
_RISE_TOLERANCE = 1e-13
_FASTEST_PORE_MACH_NUMBER = 0.5
_SAMPLED_COLUMNS = 64
_MOST_HALVINGS = 10


class Depths(NamedTuple):
    """The distances from the back face at which the state is wanted, m."""

    temperatures: float
    pressure: float


class _Box(NamedTuple):
    """The bounds of the loads, in the order of `ColumnLoads`."""

    low: Array
    high: Array

    def nodes(self, axis: int, terms: int) -> Array:
        """The extrema of a Chebyshev polynomial, which include both ends; or the one value that all columns share."""
        if self.low[axis] == self.high[axis]:
            return self.low[axis : axis + 1]
        return self.low[axis] + (self.high[axis] - self.low[axis]) * (1 + chebyshev.chebpts2(terms)) / 2

    def middle(self, axis: int) -> float:
        """The pressure and the mass flux act by their ratios."""
        if axis == _HEAT_FLUX:
            return (self.low[axis] + self.high[axis]) / 2
        return np.sqrt(max(self.low[axis], self.high[axis] / 256) * self.high[axis])


class _Misfit(NamedTuple):
    """No polynomial serves the box; the load on this axis is most to blame."""

    axis: int


def interpolate(medium: Medium, given: ColumnLoads, y: Depths, out: Level, halvings: int = 0) -> Indices:
    """Fill `out` with the columns' state at y. Returns the columns that are left to the full path."""
    count = len(given.pressure)
    if count < FEWEST_COLUMNS or halvings > _MOST_HALVINGS:
        return np.arange(count)
    box = _box_around(given)
    fit = _fit(medium, box, y)
    if isinstance(fit, Polynomials):
        in_pieces(partial(_evaluate, fit, medium, given, out), count)
        return np.arange(0 if _meets_full_path(medium, given, y, out) else count)
    below = given[fit.axis] <= box.middle(fit.axis)
    if below.all():
        return np.arange(count)
    left = []
    for half in np.flatnonzero(below), np.flatnonzero(~below):
        part = Level(*np.empty((3, len(half))))
        left.append(half[interpolate(medium, ColumnLoads(*(load[half] for load in given)), y, part, halvings + 1)])
        for whole, values in zip(out, part, strict=True):
            whole[half] = values
    return np.sort(np.concatenate(left))


def _box_around(given: ColumnLoads) -> _Box:
    def bounds(piece: slice) -> list[tuple[float, float]]:
        return [(load[piece].min(), load[piece].max()) for load in given]

    lows, highs = np.transpose(in_pieces(bounds, len(given.pressure)))
    return _Box(lows.min(axis=1), highs.max(axis=1))


def _evaluate(fit: Polynomials, medium: Medium, given: ColumnLoads, out: Level, part: slice) -> None:
    loads = ColumnLoads(*(load[part] for load in given))
    evaluate(fit, medium.base_temperature, loads, Level(*(values[part] for values in out)), new_block())


def _fit(medium: Medium, box: _Box, y: Depths) -> Polynomials | _Misfit:
    grid = np.meshgrid(*(box.nodes(axis, terms) for axis, terms in enumerate(_TERMS)), indexing="ij")
    loads = ColumnLoads(*(values.ravel() for values in grid))
    found = march(medium, loads, Span(y.pressure, medium.thickness), tolerance=_NODE_TOLERANCE)
    widths = box.high - box.low
    if not found.solved.all() or _near_choking(medium, loads, found.fluid_temperature):
        return _Misfit(int(np.argmax(widths / (np.abs(box.high) + np.abs(box.low) + 1e-300))))

    excess = _series(found.excess.reshape(grid[0].shape))
    allowed = _TOLERANCE * np.abs(found.excess).min() + _ROUND_OFF * box.low[_PRESSURE] ** 2
    tails = [_tail(excess, axis) for axis in range(3)]
    if sum(tails) > allowed:
        return _Misfit(int(np.argmax(tails)))

    rises = unit_state(medium, box.nodes(_MASS_FLUX, _RISE_TERMS), y.temperatures)[[FLUID, SOLID]]
    rise_series = rises @ _to_series(rises.shape[1]).T
    hottest = np.abs([box.low[_HEAT_FLUX], box.high[_HEAT_FLUX]]).max()
    counts = hottest * np.abs(rise_series).max(axis=0) > _RISE_TOLERANCE * medium.base_temperature
    rise_terms = _terms(counts)
    if rise_terms > _RISE_TERMS - 10:
        return _Misfit(_MASS_FLUX)
    fluid_rise, solid_rise = rise_series[:, :rise_terms] @ _to_powers(rise_terms).T

    scale = np.divide(2, widths, out=np.zeros(3), where=widths > 0)
    return Polynomials((box.low + box.high) / 2, scale, fluid_rise, solid_rise, *_truncated(excess, allowed / 10))


def _near_choking(medium: Medium, loads: ColumnLoads, fluid_temperature: Array) -> bool:
    flow_work = ideal_flow_work(medium.gas_constant, np.maximum(fluid_temperature, medium.base_temperature))
    mach_number = pore_mach_number(loads.mass_flux, medium.porosity, flow_work, loads.pressure)
    return mach_number.max() > _FASTEST_PORE_MACH_NUMBER


def _meets_full_path(medium: Medium, given: ColumnLoads, y: Depths, out: Level) -> bool:
    sample = slice(None, None, len(given.pressure) // _SAMPLED_COLUMNS + 1)
    loads = ColumnLoads(*(load[sample] for load in given))
    excess = march(medium, loads, Span(y.pressure, medium.thickness)).excess
    squared = loads.pressure**2 + excess
    allowed = 3 * _TOLERANCE * np.abs(excess) + 10 * _ROUND_OFF * squared
    return bool(np.all(np.abs(out.pressure[sample] ** 2 - squared) <= allowed))


def _tail(series: Array, axis: int) -> float:
    """The size of the last terms along an axis, which those beyond them do not reach."""
    return np.abs(series.take(-1, axis)).sum() if series.shape[axis] > 1 else 0.0


def _terms(counts: Array) -> int:
    """How many terms it takes to include the last that counts."""
    return int(np.flatnonzero(counts).max(initial=0)) + 1


def _truncated(series: Array, negligible: float) -> tuple[Array, Indices]:
    """`Polynomials.excess` and `.pressure_terms`."""
    series = series.transpose(_MASS_FLUX, _PRESSURE, _HEAT_FLUX)
    counts = np.abs(series).sum(axis=2) > negligible
    # A Chebyshev polynomial holds the lower powers too, so the numbers of terms must not rise.
    terms = np.maximum.accumulate([_terms(row) for row in counts[: _terms(counts.any(axis=1))]][::-1])[::-1].copy()
    kept = np.zeros((len(terms), terms[0], HEAT_FLUX_TERMS))
    for i, count in enumerate(terms):
        kept[i, :count, : series.shape[2]] = series[i, :count]
    return np.ascontiguousarray(_along_each_axis(_to_powers, kept)), terms


def _series(values: Array) -> Array:
    return _along_each_axis(_to_series, values)


def _along_each_axis(matrix_of: Callable[[int], Array], values: Array) -> Array:
    for _ in range(values.ndim):
        values = np.moveaxis(values, 0, -1) @ matrix_of(len(values)).T
    return values


@cache
def _to_series(terms: int) -> Array:
    """From the values at the nodes to the Chebyshev series."""
    return np.linalg.inv(chebyshev.chebvander(chebyshev.chebpts2(max(terms, 2))[:terms], terms - 1)).astype(float)


@cache
def _to_powers(terms: int) -> Array:
    """From a Chebyshev series to powers. No digits are lost if the series falls by more than 1 + √2 a term."""
    return np.column_stack([np.pad(chebyshev.cheb2poly([0] * n + [1]), (0, terms - 1 - n)) for n in range(terms)])
