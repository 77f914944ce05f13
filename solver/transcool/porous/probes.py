"""Where the probes lie among a wall's faces, and what they read.

Through the depth a probe reads the wall's own solution. Along the wall it is linear between the columns, which is of
second order, as they are.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transcool.case import Probe, WallCase
from transcool.errors import InputError
from transcool.geometry import Surface
from transcool.geometry.surface import closed_faces, directions, dots, lengths
from transcool.interface import Array, Indices
from transcool.parallel import Communicator
from transcool.porous.solution import Columns, Levels, interior_of
from transcool.properties.materials import material_steps

_SLACK = 0.05
"""Of a face's size, by which a probe may miss it, as one on a curved wall misses the chords."""
_SCATTERED_NEIGHBOURS = 8


class Stencil(NamedTuple):
    """The faces of the whole surface from which a probe is interpolated."""

    faces: Indices
    weights: Array


@dataclass(frozen=True)
class Probes:
    """A case's probes on one surface."""

    case: WallCase
    stencils: tuple[Stencil, ...]
    share: slice
    comm: Communicator

    def read(self, columns: Columns) -> dict[str, float]:
        """The solid's temperature at each, by name, in K. It is collective."""
        if not self.stencils:
            return {}
        depths, place = np.unique([probe.depth for probe in self.case.probes], return_inverse=True)
        solid = interior_of(columns).profiles(Levels(1.0, -depths[::-1])).solid_temperature[:, ::-1][:, place]
        readings = {}
        for probe, (faces, weights), at_depth in zip(self.case.probes, self.stencils, solid.T, strict=True):
            own = (self.share.start <= faces) & (faces < self.share.stop)
            readings[probe.name] = self.comm.sum(weights[own] * at_depth[faces[own] - self.share.start])
        return readings


def place_probes(case: WallCase, surface: Surface, x: Array, linked: bool, comm: Communicator) -> Probes:
    """`x` is the case's, of each face. Raises `InputError` for a probe outside the wall."""
    stencils = []
    for probe in case.probes:
        try:
            if probe.depth > (1 + 1e-12) * (thickness := case.thickness_at(np.array([probe.x]))[0]):
                raise InputError(f"lies behind the wall, which is {thickness:g} m thick there; give its depth in m")
            if surface.dimension == 3:
                stencils.append(_on_polygons(probe, case, surface, x))
            else:
                stencils.append(_on_a_line(probe, case, surface, x, linked))
        except InputError as error:
            raise InputError(f"The probe {probe.name!r} {error}") from None
    return Probes(case, tuple(stencils), comm.share(len(surface)), comm)


def _on_a_line(probe: Probe, case: WallCase, surface: Surface, x: Array, linked: bool) -> Stencil:
    ends = surface.vertices[surface.faces][..., :2]
    if case.on_a_nose:
        if "s" not in surface.coordinates:
            raise InputError(
                "lies on a nose, where x is the distance along the wall, which these faces do not give; remove "
                "[hot_gas], and give the faces' own x"
            )
        halves = lengths(ends[:, 1] - ends[:, 0]) / 2
        ends = (x[:, None] + halves[:, None] * [-1, 1])[..., None]
    point = np.array([probe.x] if probe.y is None or case.on_a_nose else [probe.x, probe.y])
    ends = ends[..., : len(point)]
    centres = ends.mean(axis=1)
    tangents = directions(ends[:, 1] - ends[:, 0])
    halves = lengths(ends[:, 1] - ends[:, 0]) / 2
    along = dots(point - centres, tangents)
    misses = lengths(point - centres - np.clip(along, -halves, halves)[:, None] * tangents)
    host = int(misses.argmin())
    is_curved = len(point) == 2 or case.on_a_nose
    if misses[host] > (2 * _SLACK if is_curved else 1e-6) * halves[host]:
        raise _outside(point, ends.reshape(-1, len(point)))
    beside = _neighbours(surface, host)
    if len(np.setdiff1d(np.flatnonzero(misses <= misses[host] + 1e-9 * halves[host]), [host, *beside])):
        raise InputError(f"has no single place, since the wall passes x = {probe.x:g} m more than once; add its y")
    beside = _of_the_same_material(case, x, host, beside)
    offsets = (centres[beside] - centres[host]) @ tangents[host]
    towards = offsets * along[host] > 0
    if not offsets.any() or (linked and not towards.any() and len(_neighbours(surface, host)) < 2):
        return Stencil(np.array([host]), np.ones(1))  # No heat leaves through the wall's end, so it is level there.
    other = int(towards.argmax() if towards.any() else np.abs(offsets).argmax())
    weight = along[host] / offsets[other]
    return Stencil(np.array([host, beside[other]]), np.array([1 - weight, weight]))


def _on_polygons(probe: Probe, case: WallCase, surface: Surface, x: Array) -> Stencil:
    """The value of the face that holds it, plus the gradient that fits that face's neighbours best."""
    if probe.y is None or probe.z is None:
        raise InputError("lies on a 3D wall; give its x, y and z, as a point of the hot face")
    point = np.array([probe.x, probe.y, probe.z])
    corners = closed_faces(surface.faces).T
    beyond = np.zeros(len(surface))
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        outwards = directions(np.cross(surface.vertices[end] - surface.vertices[start], surface.normals))
        beyond = np.maximum(beyond, dots(point - surface.vertices[start], outwards))
    heights = np.abs(dots(point - surface.centres, surface.normals))
    host = int(np.hypot(beyond, heights).argmin())
    size = np.sqrt(surface.areas[host])
    beside = _neighbours(surface, host)
    slack = _SLACK * size
    if not len(beside) and len(surface) > 1:  # Faces around scattered points do not touch.
        beside = np.argsort(lengths(surface.centres - surface.centres[host]))[1 : 1 + _SCATTERED_NEIGHBOURS]
        slack = size
    normal = surface.normals[host]
    bulge = np.abs((surface.centres[beside] - surface.centres[host]) @ normal).max(initial=0)
    if beyond[host] > slack or heights[host] > bulge + 0.01 * case.thickness:
        raise _outside(point, surface.vertices)
    beside = _of_the_same_material(case, x, host, beside)
    offsets = (surface.centres[beside] - surface.centres[host]) @ (np.eye(3) - np.outer(normal, normal))
    weights = (point - surface.centres[host]) @ np.linalg.pinv(directions(offsets), rcond=1e-3) / lengths(offsets)
    return Stencil(np.r_[host, beside], np.r_[1 - weights.sum(), weights])


def _neighbours(surface: Surface, face: int) -> Indices:
    """The faces that share a corner with this one."""
    corners = closed_faces(surface.faces)
    return np.setdiff1d(np.flatnonzero(np.isin(corners, corners[face]).any(axis=1)), [face])


def _of_the_same_material(case: WallCase, x: Array, host: int, faces: Indices) -> Indices:
    """At a step of the material the temperature has a kink or a jump, across which nothing is interpolated."""
    steps = material_steps(case)
    return faces[np.searchsorted(steps, x[faces], side="right") == np.searchsorted(steps, x[host], side="right")]


def _outside(point: Array, vertices: Array) -> InputError:
    place = ", ".join(f"{axis} = {value:g}" for axis, value in zip("xyz", point, strict=False))
    extent = ", ".join(
        f"{axis} = {values.min():.6g} to {values.max():.6g}" for axis, values in zip("xyz", vertices.T, strict=False)
    )
    return InputError(
        f"at {place} m lies outside the wall, which spans {extent} m; give a point of the hot face, and the depth "
        "under it"
    )
