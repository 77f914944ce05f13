"""Smooth curves from users' points, which may be few, or many and noisy."""

from collections.abc import Callable
from warnings import catch_warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from transcool.interface import Array, Indices

_FEWEST_FOR_NOISE = 40
"""Among fewer points, scatter is hard to tell from shape, and they lie too far apart to make spikes."""
_FEWEST_MISFITS = 10
_NEIGHBOURS = 3
"""On each side, from which a point is predicted."""
_STRAIGHT = 0.02
"""A curvature below this share of its neighbour's counts as none."""
_MEDIAN_OF_NORMAL = 0.6745
"""Of the size of a normal variable, in standard deviations."""


def distinct_rows(argument: Array, values: Array, largest_noise: float) -> Indices:
    """The rows without those that all but repeat the one before: their slope would be mere noise."""
    rows = np.flatnonzero(np.diff(argument, prepend=-np.inf) > 1e-10 * np.ptp(argument))
    gaps = np.diff(argument[rows])
    is_close = gaps[1:-1] < 0.05 * np.minimum(gaps[:-2], gaps[2:])
    return np.delete(rows, np.flatnonzero(is_close & (np.abs(np.diff(values[rows]))[1:-1] <= largest_noise)) + 2)


def without_noise(argument: Array, values: Array, largest_noise: float, fewest: int = _FEWEST_FOR_NOISE) -> Array:
    """The values on the simplest spline from which they scatter no more than they do about their neighbours."""
    if argument.size < fewest:
        return values
    misfits = _misfits(argument, values)
    # A straight stretch may be exact where the rest is rounded or measured, and says nothing of that.
    is_rough = misfits > 1e-12 * np.abs(values).max()
    rough = misfits[is_rough]
    if rough.size - _misfits_of_corners(argument, values, is_rough) < max(_FEWEST_MISFITS, misfits.size / 5):
        return values
    small, median = np.quantile(rough, [0.2, 0.5])
    if small < median / 20:  # Noise is much the same all over. These misfits come from the shape's own bends.
        return values
    noise = min(median / _MEDIAN_OF_NORMAL, largest_noise)
    # The margin covers the doubt in the noise. Without it, the spline would chase single points.
    allowed = argument.size * rough.size / misfits.size * noise**2 * (1 + 5 / np.sqrt(rough.size))
    from scipy.interpolate import splev, splrep  # Its import is a tenth of a short run.

    with catch_warnings(action="ignore"):  # It warns where it misses `allowed` by over 0.1%.
        return splev(argument, splrep(argument, values, s=allowed))


def shape_preserving(argument: Array, values: Array) -> Callable[..., Array]:
    """A cubic with a continuous slope through the points. It overshoots only at an extremum that they resolve.

    The slopes are those of parabolas through three points, limited to twice the lesser secant (Steffen's rule).
    A bend leaves a straight stretch of three or more points along its tangent.
    """
    secants = np.diff(values) / np.diff(argument)
    before = np.r_[secants[0], secants]
    after = np.r_[secants, secants[-1]]
    slopes = np.gradient(values, argument, edge_order=2 if argument.size > 2 else 1)
    most = 2 * np.minimum(np.abs(before), np.abs(after)) * (before * after > 0)
    if argument.size >= 5:
        bends = np.diff(secants) / (argument[2:] - argument[:-2])
        behind, here, ahead = sliding_window_view(bends, 3).T
        inner = slice(2, -2)
        straight_behind = np.abs(behind) < _STRAIGHT * np.abs(here)
        straight_ahead = np.abs(ahead) < _STRAIGHT * np.abs(here)
        slopes[inner] = np.where(straight_behind & ~straight_ahead, before[inner], slopes[inner])
        slopes[inner] = np.where(straight_ahead & ~straight_behind, after[inner], slopes[inner])
        is_free = np.pad(_alike(behind, here) & _alike(here, ahead), 2)
    else:
        is_free = np.zeros(argument.size, bool)
    limited = np.clip(slopes, -most, most) * (slopes * after > 0)
    return _hermite(argument, values, np.where(is_free, slopes, limited))


def _hermite(knots: Array, values: Array, slopes: Array) -> Callable[..., Array]:
    """SciPy's `CubicHermiteSpline`, without its import. It gives the value, or with `order` 1 the slope."""
    widths = np.diff(knots)
    secants = np.diff(values) / widths
    excess = slopes[:-1] + slopes[1:] - 2 * secants
    coefficients = np.array([values[:-1], slopes[:-1], (secants - slopes[:-1] - excess) / widths, excess / widths**2])

    def at(argument: Array, order: int = 0) -> Array:
        piece = np.searchsorted(knots[1:-1], argument, side="right")
        offset = argument - knots[piece]
        value, slope, square, cube = coefficients.take(piece, axis=1)
        if order:
            return slope + offset * (2 * square + 3 * offset * cube)
        return value + offset * (slope + offset * (square + offset * cube))

    return at


def resolved_bends(x: Array, y: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The angle by which a line of points turns at each, and whether that is one of three in a row that bend alike."""
    steps = np.diff(x + 1j * y)
    turns = np.angle(steps[1:] * steps[:-1].conj())
    bends = turns / np.maximum(np.abs(steps[1:]) + np.abs(steps[:-1]), np.finfo(float).tiny)
    alike = _alike(bends[1:], bends[:-1])
    middles = np.flatnonzero(alike[1:] & alike[:-1]) + 2
    resolved = np.zeros(x.size, bool)
    resolved[np.r_[middles - 1, middles, middles + 1]] = True
    resolved[[0, -1]] = resolved[[1, -2]]
    return np.pad(turns, 1), resolved


def _alike(first: Array, second: Array) -> NDArray[np.bool_]:
    """Whether two curvatures have the same sign, and about the same size."""
    return np.abs(first - second) < np.abs(first + second) / 3


def _misfits_of_corners(argument: Array, values: Array, is_rough: NDArray[np.bool_]) -> int:
    """How many stand at a corner between two exact stretches. Unlike a step of rounding, a corner changes the slope."""
    first, end = np.flatnonzero(np.diff(is_rough, prepend=False, append=False)).reshape(-1, 2).T
    secants = np.diff(values) / np.diff(argument)
    turns = np.abs(secants[end + 2 * _NEIGHBOURS - 2] - secants[first]) > 1e-6 * np.abs(secants).max()
    return int((end - first)[turns & (end - first <= 2 * _NEIGHBOURS)].sum())


def _misfits(argument: Array, values: Array) -> Array:
    """The sizes of high divided differences, scaled so that noise gives them its own standard deviation."""
    size = 2 * _NEIGHBOURS + 1
    places = sliding_window_view(argument, size)
    gaps = (places[:, :, None] - places[:, None, :]) / np.ptp(places, axis=1)[:, None, None]
    weights = 1 / np.prod(gaps + np.eye(size), axis=2)
    return np.abs(np.sum(weights * sliding_window_view(values, size), axis=1)) / np.linalg.norm(weights, axis=1)
