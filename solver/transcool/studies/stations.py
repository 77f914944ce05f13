"""The stretches of a wall, and of a transient's time, in each of which an optimiser holds the limits."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil

import numpy as np

from transcool.case import WallCase
from transcool.coupling.columns import edges_at_level
from transcool.interface import Array
from transcool.studies.model import with_moved_zones

_COLUMNS_A_POINT = 4
"""Of "auto", so that they show how the temperature bulges between two points of a table."""
MOST_STATIONS = 200
_WINDOWS = 100


@dataclass(frozen=True, eq=False)
class Stations:
    """Along one axis, in m or s."""

    edges: Array
    centres: Array
    slides: bool = False
    """Whether it moves against the places at which values are known. No value must then jump as one passes an edge."""

    @staticmethod
    def between(edges: Array) -> "Stations":
        """With these edges."""
        return Stations(edges, (edges[1:] + edges[:-1]) / 2)

    @staticmethod
    def for_auto(wall: WallCase, points: int) -> "Stations":
        """The first columns of "auto", cut until they resolve a table of this many points."""
        edges = edges_at_level(wall, 0)
        widest = np.ptp(edges) / (_COLUMNS_A_POINT * points)
        parts = (np.linspace(a, b, 1 + ceil((b - a) / widest))[1:] for a, b in pairwise(edges))
        return Stations.between(np.concatenate([edges[:1], *parts]))

    @staticmethod
    def of_faces(x: Array) -> "Stations":
        """One for each x that a face has, unless those are too many."""
        distinct = np.unique(x)
        distinct = distinct[np.diff(distinct, prepend=-np.inf) > 1e-9 * np.ptp(x)]
        groups = np.array_split(distinct, min(len(distinct), MOST_STATIONS))
        inner = [(before[-1] + after[0]) / 2 for before, after in pairwise(groups)]
        return Stations(np.array([x.min(), *inner, x.max()]), np.array([group.mean() for group in groups]))

    @staticmethod
    def in_time(times: Array, temperatures: Array) -> "Stations":
        """Windows that are shortest where these temperatures change fast."""
        edges = np.interp(np.linspace(0, 1, _WINDOWS + 1), arc_length(times, temperatures), times)
        return replace(Stations.between(edges), slides=True)

    def moved(self, before: WallCase, after: WallCase) -> "Stations":
        """With the ends of the zones."""
        edges = with_moved_zones(self.edges, before, after)
        return self if edges is self.edges else Stations(edges, np.interp(self.centres, self.edges, edges), self.slides)

    def highest(self, places: Array, values: Array) -> Array:
        """In each, of the values at the places within it, and of the line through them at its centre or its edges."""
        order = np.argsort(places, kind="stable")
        probes = [self.edges[:-1], self.edges[1:]] if self.slides else [self.centres]
        highest = np.interp(probes, places[order], values[order]).max(axis=0)
        np.maximum.at(highest, np.searchsorted(self.edges[1:-1], places, side="right"), values)
        return highest


def arc_length(places: Array, values: Array) -> Array:
    """From 0 to 1 along a curve whose extent and whose ups and downs count alike. A flat one has its extent alone."""
    rises = np.abs(np.diff(np.log(values)))
    lengths = np.cumsum(np.r_[0, np.hypot(np.diff(places) / np.ptp(places), rises / (rises.sum() + 0.01))])
    return lengths / lengths[-1]
