"""What a case adds to a file's faces: their width or their rings, their total area, and the side of the gas."""

import logging
from dataclasses import dataclass, replace
from math import isclose
from pathlib import Path

import numpy as np

from transcool.case import Case, wall_of
from transcool.coupling import sample_area
from transcool.geometry import Surface, revolved, surface_of
from transcool.interface import Array
from transcool.io.loads.gas_side import facing_the_gas
from transcool.io.meshes import with_breadth
from transcool.io.meshes.checks import warn_of_odd_size

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Faces:
    """The faces of a mesh, which have their true size."""

    surface: Surface
    """Its lines are 1 m wide."""

    def on(self, case: Case) -> Surface:
        """The faces of this case's wall."""
        return with_breadth(self.surface, wall_of(case).sample, case.model.axisymmetric)

    def check_against(self, path: Path, case: Case, remedy_for_millimetres: str | None) -> None:
        """Warn of a size that is far from the sample's."""
        warn_of_odd_size(path, self.on(case), wall_of(case).sample, remedy_for_millimetres)


@dataclass(frozen=True, eq=False)
class RowFaces(Faces):
    """Faces around the rows of a table. Together they stand for the whole sample."""

    ribbon: bool = False
    """Whether they are a single row of quads, which are 1 m wide."""

    def on(self, case: Case) -> Surface:
        surface = self._unscaled(case)
        if not surface.axisymmetric and (area := _area_of(case)):
            surface = replace(surface, areas=surface.areas * (area / surface.areas.sum()))
        return facing_the_gas(surface, case)

    def check_against(self, path: Path, case: Case, remedy_for_millimetres: str | None) -> None:
        surface = self._unscaled(case)
        warn_of_odd_size(path, surface, wall_of(case).sample, remedy_for_millimetres)
        factor = self.on(case).areas.sum() / surface.areas.sum()
        if abs(factor - 1) > 0.1:
            _log.info("%s: the rows stand for the whole sample, so their areas count %.3g times", path, factor)

    def _unscaled(self, case: Case) -> Surface:
        sample = wall_of(case).sample
        surface = self.surface
        if self.ribbon:
            narrowing = sample.length / surface.areas.sum() if sample.length else 1.0
            surface = _stretched(surface, sample.extent("width") * narrowing)
        elif len(surface) == 1:
            surface = _stretched(surface, sample.extent("length"))
        if case.model.axisymmetric and surface.dimension == 2:
            surface = _ending_on_the_axis(surface)
        return with_breadth(surface, sample, case.model.axisymmetric)


@dataclass(frozen=True, eq=False)
class ResultFaces(RowFaces):
    """The faces of one of our own results, with the areas that it states."""

    areas: Array | None = None
    exact: bool = False
    """Whether the faces are those of that run, and no estimates."""

    def on(self, case: Case) -> Surface:
        assert self.areas is not None
        sample = wall_of(case).sample
        surface = self.surface
        if self.ribbon:
            surface = _stretched(surface, self.areas.sum() / surface.areas.sum())
        elif len(surface) == 1:
            surface = _stretched(surface, sample.length or self.areas[0] / (sample.width or np.sqrt(self.areas[0])))
        if case.model.axisymmetric:
            return facing_the_gas(revolved(_ending_on_the_axis(surface) if surface.dimension == 2 else surface), case)
        fills_the_sample = isclose(self.areas.sum(), _area_of(case) or 0, rel_tol=1e-9)
        if self.exact and surface.dimension == 2 and sample.width and not fills_the_sample:
            return facing_the_gas(with_breadth(surface, sample, axisymmetric=False), case)
        return facing_the_gas(replace(surface, areas=self.areas), case)

    def check_against(self, path: Path, case: Case, remedy_for_millimetres: str | None) -> None:
        Faces.check_against(self, path, case, None)


def _area_of(case: Case) -> float | None:
    """Of the sample, if the case gives its outline. On a contour its length is that along the axis."""
    wall = wall_of(case)
    if not (wall.sample.length and wall.sample.width):
        return None
    return sample_area(case) if wall.shaped else wall.sample.length * wall.sample.width


def _moved(surface: Surface, vertices: Array) -> Surface:
    """The same rows, with other corners."""
    return replace(surface_of(vertices, surface.faces), centres=surface.centres, coordinates=surface.coordinates)


def _stretched(surface: Surface, size: float) -> Surface:
    """For vertices that come in pairs 1 m apart: the ends of a single line, or the two sides of a ribbon."""
    pairs = surface.vertices.reshape(-1, 2, 3)
    middles = pairs.mean(axis=1, keepdims=True) if len(surface) > 1 else surface.centres[None]
    return _moved(surface, (middles + (pairs - middles) * size).reshape(-1, 3))


def _ending_on_the_axis(surface: Surface) -> Surface:
    """A row on the axis has only half a face around it."""
    if surface.vertices[:, 1].min() >= 0:
        return surface
    vertices = surface.vertices.copy()
    for end, other in (surface.faces.T, surface.faces.T[::-1]):
        crossing = (vertices[end, 1] < 0) & (vertices[other, 1] > 0) & (surface.centres[:, 1] >= 0)
        below = vertices[end[crossing]]
        above = vertices[other[crossing]]
        vertices[end[crossing]] = (below + (above - below) * below[:, 1:2] / (below - above)[:, 1:2]) * [1, 0, 1]
    return _moved(surface, vertices)
