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


def check_foreign_mesh(exchange: Exchange, loads: FaceLoads) -> None:
    """Warn where the partner's patch is not the wall's, or may not be."""
    mesh = exchange.scheme.partner_mesh
    if mesh and mesh.accessible:
        points = exchange.session.link.partner_points()
        if points is not None and len(points):
            _compare_places(exchange.wall.patch, points, exchange.scheme.partner)
        return
    load = loads.heat_flux if loads.heat_flux is not None else loads.heat_transfer_coefficient
    assert load is not None
    _guess_from_values(exchange, exchange.wall.comm.join(load))


def check_foreign_heat(exchange: Exchange, loads: FaceLoads) -> None:
    """Compare the heat that the wall takes with that on the partner's own points, where those can be read."""
    if loads.heat_flux is None:
        return
    link = exchange.session.link
    patch = exchange.wall.patch
    taken = exchange.wall.comm.join(loads.heat_flux)
    given = link.read_unmapped("heat_flux")
    points = link.partner_points()
    if points is None or not len(points):
        return
    if given is not None:
        samples = _samples(patch)
        nearest = _nearest(points, samples.points).numbers
        heat = taken * patch.areas
        warn_of_lost_heat(heat.sum(), float(given[nearest] @ samples.areas), np.abs(heat).sum())
    elif len(np.unique(_nearest(points, patch.centres).numbers)) < len(points) and not _has_nodes(patch, points):
        _log.warning(
            "The gas is finer than the wall in places, where a mapping can lose heat. To have the totals compared, "
            "give the wall a <read-data> for the heat flux on %s too",
            exchange.scheme.partner_mesh.name if exchange.scheme.partner_mesh else "its mesh",
        )


def _has_nodes(patch: Patch, points: Array) -> bool:
    """Whether the points are the corners of the wall's own faces."""
    return bool(_nearest(patch.corners, points).distances.max() < ALLOWED * _radii(patch).min())


def _compare_places(patch: Patch, points: Array, partner: str) -> None:
    slack = ALLOWED * np.linalg.norm(np.ptp(patch.corners, axis=0))
    distances, faces = _nearest(patch.centres, points)
    beyond = distances > _radii(patch)[faces] + slack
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


def _guess_from_values(exchange: Exchange, load: Array) -> None:
    patch = exchange.wall.patch
    partner = exchange.scheme.partner
    extent = " to ".join(position(ends.tolist()) for ends in (patch.corners.min(axis=0), patch.corners.max(axis=0)))
    count = exchange.session.link.partner_count()
    repeats = int(np.sum(load[1:] == load[:-1])) if patch.dimensions == 2 and np.ptp(load) else 0
    if len(load) > 2 and not np.ptp(load):
        _log.warning(
            "Every face gets the same heat flux. If that is not meant, the partner's mesh may lie elsewhere: the wall "
            "reaches from %s",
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
