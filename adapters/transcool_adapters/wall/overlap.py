"""What the wall can tell of a foreign partner's mesh.

preCICE maps between meshes however far apart they are. It shows the partner's points only with `api-access`; without
that, the wall has their number and the mapped values to go by. Under MPI these checks are collective.
"""

import logging
from typing import NamedTuple

import numpy as np

from transcool.coupling.external import FaceLoads, Patch
from transcool.interface import Array, Indices
from transcool_adapters.notes import ALLOWED, position, warn_of_lost_heat
from transcool_adapters.wall.exchange import Exchange

_log = logging.getLogger(__name__)

_MOST_SAMPLES = 1_000_000
_MOST_STEPS = 32
"""Of the samples between a face's centre and its rim."""


class _Nearest(NamedTuple):
    """For each place, the nearest of some points."""

    distances: Array
    numbers: Indices


class _Samples(NamedTuple):
    points: Array
    areas: Array
    """m²."""


class ForeignMesh:
    """What preCICE shows of the partner's mesh. It warns at once where those points are not on the wall's patch."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._patch = exchange.wall.patch
        mesh = exchange.scheme.partner_mesh
        self._is_accessible = mesh is not None and mesh.accessible
        self._count = None if self._is_accessible else exchange.session.link.partner_count()
        self._sums: Array | None = None
        points = exchange.session.link.partner_points()
        self._points = points if points is not None and len(points) else None
        if self._points is not None:
            _compare_places(self._patch, self._points, exchange.scheme.partner)

    def note(self, loads: FaceLoads) -> None:
        """Take one more set of mapped loads."""
        if not self._is_accessible:
            thermal = (loads.heat_flux, loads.heat_transfer_coefficient, loads.recovery_temperature)
            whole = np.column_stack([self._exchange.wall.comm.join(field) for field in thermal if field is not None])
            self._sums = whole if self._sums is None else self._sums + whole

    def check_values(self) -> None:
        """Without access to the points, warn where all loads so far show that they may be elsewhere. Not collective.

        A flow that has just started may be the same over two faces. Only a mapping keeps it so throughout.
        """
        if self._sums is not None:
            _guess_from_values(self._patch, self._sums, self._count, self._exchange.scheme.partner)
            self._sums = None

    def check_heat(self, loads: FaceLoads) -> None:
        """Compare the last heat that the wall took with that on the partner's own points, where those can be read."""
        if loads.heat_flux is None:
            return
        patch = self._patch
        points = self._points
        taken = self._exchange.wall.comm.join(loads.heat_flux)
        if points is None:
            return
        given = self._exchange.session.link.read_unmapped("heat_flux")
        if given is not None:
            samples = _samples(patch)
            nearest = _nearest(points, samples.points).numbers
            heat = taken * patch.areas
            warn_of_lost_heat(heat.sum(), float(given[nearest] @ samples.areas), np.abs(heat).sum())
        elif len(np.unique(_nearest(points, patch.centres).numbers)) < len(points) and not _has_nodes(patch, points):
            mesh = self._exchange.scheme.partner_mesh
            _log.warning(
                "The gas is finer than the wall in places, where a mapping can lose heat. To have the totals compared, "
                "give the wall a <read-data> for the heat flux on %s too",
                mesh.name if mesh else "its mesh",
            )


def _has_nodes(patch: Patch, points: Array) -> bool:
    """Whether the points are the corners of the wall's own faces."""
    return bool(_nearest(patch.corners, points).distances.max() < ALLOWED * _radii(patch).min())


def _compare_places(patch: Patch, points: Array, partner: str) -> None:
    slack = ALLOWED * np.linalg.norm(np.ptp(patch.corners, axis=0))
    distances, faces = _nearest(patch.centres, points)
    # A long and narrow face reaches far in one direction only, which the box around the patch makes up for.
    outside = (points < patch.corners.min(axis=0) - slack) | (points > patch.corners.max(axis=0) + slack)
    beyond = (distances > _radii(patch)[faces] + slack) | outside.any(axis=1)
    distances, nearest = _nearest(points, patch.centres)
    bare = distances > _reaches(points)[nearest] + slack
    findings = []
    if beyond.any():
        findings.append(f"{beyond.sum()} of its {len(points)} points lie off the wall")
    if bare.any():
        findings.append(f"{bare.sum()} of the wall's {len(bare)} faces lie off its patch")
    if findings:
        _log.warning(
            "%s does not cover the same patch as the wall: %s. It reaches from %s to %s, and the wall from %s to %s. "
            "So heat and coolant are not conserved; correct its patch, or the wall's mesh or [sample]",
            partner,
            ", and ".join(findings),
            *(position(ends.tolist()) for where in (points, patch.corners) for ends in (where.min(0), where.max(0))),
        )


def _guess_from_values(patch: Patch, load: Array, count: int | None, partner: str) -> None:
    """`load` has a row for each face, and `count` is that of the partner's points."""
    extent = " to ".join(position(ends.tolist()) for ends in (patch.corners.min(axis=0), patch.corners.max(axis=0)))
    is_uniform = bool(np.all(load == load[0]))
    repeats = 0 if is_uniform else _repeats(load, patch.dimensions)
    if len(load) > 2 and is_uniform:
        _log.warning(
            "Every face gets the same heat flux, or the same Robin data. If that is not meant, the partner's mesh may "
            "lie elsewhere: the wall reaches from %s",
            extent,
        )
    if repeats:
        finding = f"{repeats} of the wall's {len(load)} faces get the very load of their neighbour"
    elif count not in (None, len(load), len(np.unique(patch.corners, axis=0))):
        finding = f"it has {count} points, and the wall {len(load)} faces"
    else:
        return
    _log.warning(
        "The mesh of %s does not match the wall's: %s. If its patch is longer, shorter or shifted against %s, or its "
        "load steep, the mapping loses or makes heat and coolant. To have that checked, let the wall receive that mesh "
        'with api-access="true", and give it a <read-data> for the heat flux there too',
        partner,
        finding,
        extent,
    )


def _repeats(load: Array, dimensions: int) -> int:
    """How many faces get the very load of another, as those beyond the end of the partner's patch do."""
    if dimensions == 2:
        return int(np.all(load[1:] == load[:-1], axis=1).sum())
    _, sizes = np.unique(load, axis=0, return_counts=True)
    usual = np.median(sizes)  # A flow's symmetry repeats every load alike.
    return int((sizes[sizes > 2 * usual] - usual).sum())


def _radii(patch: Patch) -> Array:
    """From each face's centre to its farthest corner, m."""
    radii = np.zeros(len(patch.centres))
    np.maximum.at(radii, patch.owners, np.linalg.norm(patch.corners - patch.centres[patch.owners], axis=1))
    return radii


def _reaches(points: Array) -> Array:
    """How far from each point its face may reach, m; anywhere for a single point."""
    from scipy.spatial import KDTree

    if len(points) == 1:
        return np.full(1, np.finfo(float).max / 2)
    neighbours = 1 if points.shape[1] == 2 else min(8, len(points) - 1)
    distances, _ = KDTree(points).query(points, k=[neighbours + 1])
    return distances[:, 0]


def _nearest(points: Array, places: Array) -> _Nearest:
    from scipy.spatial import KDTree

    return _Nearest(*KDTree(points).query(places))


def _samples(patch: Patch) -> _Samples:
    """Points spread over the faces, on the spokes from each centre to the corners and edges."""
    tips = patch.corners
    owners = patch.owners
    if patch.dimensions == 3:
        along = (np.arange(4) + 0.5) / 4
        tips = (tips[:, None] + along[:, None] * (tips[patch.following] - tips)[:, None]).reshape(-1, 3)
        owners = np.repeat(owners, len(along))
    steps = int(np.clip(_MOST_SAMPLES // len(tips), 1, _MOST_STEPS))
    outward = ((np.arange(steps) + 0.5) / steps) ** (1 / (patch.dimensions - 1))  # so that each has the same area
    centres = patch.centres[owners, None]
    points = centres + outward[:, None] * (tips[:, None] - centres)
    areas = patch.areas[owners] / np.bincount(owners)[owners] / steps
    return _Samples(points.reshape(-1, patch.dimensions), np.repeat(areas, steps))
