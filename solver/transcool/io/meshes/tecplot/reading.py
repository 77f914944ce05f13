"""From the zones of a Tecplot file to one mesh, or to one table of points."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from transcool.errors import InputError
from transcool.geometry.surface import AXES
from transcool.interface import Array, Indices
from transcool.io.meshes.axes import placed
from transcool.io.meshes.mesh import Mesh, starts_of
from transcool.io.meshes.tecplot.zones import Zone, Zones
from transcool.text.columns import Chooser, Source
from transcool.text.fields import Fields

_TIME = "SOLUTIONTIME"


def mesh_of(file: Zones, path: Path, fields: Fields | None) -> Mesh:
    """All zones as one mesh, with each variable as a field on its cells, and a group for each title."""
    zones = file.zones
    counts = np.array([len(zone.cells.sizes) for zone in zones])
    first_nodes = starts_of(np.array([zone.nodes for zone in zones]))
    members: dict[str, list[Indices]] = {}
    for zone, first, count in zip(zones, starts_of(counts), counts, strict=True):
        members.setdefault(zone.title, []).append(first + np.arange(count))
    cell_fields = {
        label: np.concatenate([_on_cells(zone, variable) for zone in zones])
        for variable, label in enumerate(_distinct(file.labels))
    }
    if times := _times(zones):
        cell_fields[_TIME] = np.repeat(times, counts)
    mesh = Mesh(
        np.zeros((sum(zone.nodes for zone in zones), 3)),
        np.repeat([zone.cells.dimension for zone in zones], counts),
        np.concatenate([zone.cells.sizes for zone in zones]),
        np.concatenate([zone.cells.corners + first for zone, first in zip(zones, first_nodes, strict=True)]),
        {title: np.concatenate(cells) for title, cells in members.items()},
        cell_fields,
        one_wall=len({zone.cells.dimension for zone in zones}) == 1,
        preamble=file.preamble,
    )
    return placed(mesh, path, _nodes(file, zones), fields)


def points_of(file: Zones, path: Path, patch: str | None, fields: Fields) -> Source | None:
    """The wall's zones as one table, if they are all lists of points."""
    exact = [zone for zone in file.zones if patch in (None, zone.title)]
    zones = exact or [zone for zone in file.zones if zone.title.casefold() == str(patch).strip().casefold()]
    if not zones or not all(zone.is_a_list for zone in zones):
        return None
    source = _nodes(file, zones)
    if len(zones) == 1:
        return source
    rows = _without_joints(Chooser(path, source, fields), zones)
    kept, positions = np.unique(rows, return_inverse=True)

    def read(indices: Sequence[int]) -> Array:
        means = [np.bincount(positions, values) / np.bincount(positions) for values in source.read(indices).T]
        return np.array(means).reshape(-1, len(kept)).T

    return Source(source.labels, read, lambda row: source.where(int(kept[row])), source.preamble)


def _nodes(file: Zones, zones: list[Zone]) -> Source:
    """A row for each node of these zones."""
    counts = np.array([zone.nodes for zone in zones])
    times = _times(zones)

    def column(variable: int) -> Array:
        if variable == len(file.labels):
            return np.repeat(times, counts)
        if any(variable in zone.centred for zone in zones):
            raise InputError(f"{file.labels[variable]!r} is cell-centred; export the coordinates at the nodes")
        return np.concatenate([zone.values[variable] for zone in zones])

    def where(row: int) -> str:
        number = int(np.searchsorted(np.cumsum(counts), row, side="right"))
        return f"point {row - starts_of(counts)[number] + 1} of zone {file.zones.index(zones[number]) + 1}"

    def read(variables: Sequence[int]) -> Array:
        return np.array(list(map(column, variables))).reshape(-1, counts.sum()).T

    return Source([*file.labels, *[_TIME] * bool(times)], read, where, file.preamble)


def _without_joints(chooser: Chooser, zones: list[Zone]) -> Indices:
    """For each row, the one that stands for it: where a zone starts as another ends, both list that point."""
    choices = chooser.choose(*AXES)
    chooser.require(choices, "x")
    with suppress(InputError):
        choices |= chooser.choose("time")
    places = np.column_stack(list(chooser.values(choices).values()))
    rows = np.arange(len(places))
    ends: dict[tuple[float, ...], int] = {}
    starts = starts_of(np.array([zone.nodes for zone in zones]))
    seen: Counter[bytes] = Counter()
    for zone, start in zip(zones, starts, strict=True):
        points = places[start : start + zone.nodes].tobytes()
        seen[points] += 1  # A zone that comes again is the far side of a step in time, and meets only its like.
        own = {(*places[row], seen[points]): row for row in (start, start + zone.nodes - 1)}
        joints = {row: ends[place] for place, row in own.items() if place in ends}
        partners = set(np.searchsorted(starts, list(joints.values()), side="right"))
        if len(joints) < zone.nodes or len(partners) > 1:  # a zone that only repeats another is a duplicate
            rows[list(joints)] = list(joints.values())
        ends |= {place: row for place, row in own.items() if place not in ends}
    return rows


def _on_cells(zone: Zone, variable: int) -> Array:
    values = zone.values[variable]
    if variable in zone.centred:
        return values
    return np.add.reduceat(values[zone.cells.corners], starts_of(zone.cells.sizes)) / zone.cells.sizes


def _times(zones: list[Zone]) -> list[float]:
    """Of each zone, or none if no zone states one. Tecplot's default is 0."""
    return [zone.time or 0.0 for zone in zones] if any(zone.time is not None for zone in zones) else []


def _distinct(labels: list[str]) -> list[str]:
    """Blanks at the end keep equal names apart as keys, and count for nothing when a column is chosen."""
    seen: Counter[str] = Counter()
    distinct = []
    for label in labels:
        distinct.append(label + " " * seen[label])
        seen[label] += 1
    return distinct
