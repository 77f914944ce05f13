"""Smoothing the values on a line's faces over a least length."""

import numpy as np
from scipy.sparse import block_diag, csr_array

from transcool.geometry.laplacian import Matrix
from transcool.geometry.neighbours import Sides, chains
from transcool.interface import Array, Indices


def smoothing_matrix(sides: Sides, least: float) -> Matrix:
    """Takes values to the broken line through their means over stretches of at least this length, in m.

    A linear field stays as it is, and so does the value on a face that is a stretch by itself.
    """
    pieces = chains(sides)
    blocks = [_along(sides.distance[exits] + sides.distance[exits ^ 1], least) for exits in pieces]
    place = np.argsort(sides.face[np.concatenate(pieces)])
    return csr_array(block_diag(blocks))[place][:, place]


def _along(widths: Array, least: float) -> Matrix:
    faces = np.arange(len(widths))
    stretch = _stretches(widths, least)
    means = csr_array((widths / np.bincount(stretch, widths)[stretch], (stretch, faces)))
    if stretch[-1] == 0:
        return means[stretch]
    centres = np.cumsum(widths) - widths / 2
    knots = means @ centres
    left = np.clip(np.searchsorted(knots, centres) - 1, 0, len(knots) - 2)
    share = (centres - knots[left]) / (knots[left + 1] - knots[left])
    return csr_array((np.r_[1 - share, share], (np.tile(faces, 2), np.r_[left, left + 1]))) @ means


def _stretches(widths: Array, least: float) -> Indices:
    """The number of each face's stretch. A short rest joins the stretch before it."""
    numbers = np.zeros(len(widths), dtype=np.int64)
    number = 0
    length = 0.0
    for face, width in enumerate(widths.tolist()):
        numbers[face] = number
        length += width
        if length >= least:
            number += 1
            length = 0.0
    return np.minimum(numbers, max(number - 1, 0))
