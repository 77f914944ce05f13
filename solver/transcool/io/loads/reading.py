"""From a table or a mesh to checked loads on faces."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from os import PathLike
from pathlib import Path

import numpy as np

from transcool.coupling.given import FaceLoads
from transcool.errors import InputError
from transcool.geometry.surface import AXES
from transcool.interface import Array, Indices
from transcool.io.loads.conventions import check_heating
from transcool.io.loads.file import LoadFile
from transcool.io.loads.openfoam import with_sibling
from transcool.io.loads.placing import Faces
from transcool.io.loads.quantities import FIELDS, LOADS, Taken, origin_of, take_loads
from transcool.io.loads.ranges import remedy_for_millimetres
from transcool.io.loads.rows import faces_of_rows
from transcool.io.loads.times import schedule_of
from transcool.io.meshes import Patch, read_patch
from transcool.logs import noting_warnings
from transcool.ranges import RANGES
from transcool.text import naming
from transcool.text.columns import Choice, Chooser, Source
from transcool.text.fields import Fields, checked_fields
from transcool.text.foreign import refuse_foreign_format
from transcool.text.header import Sought
from transcool.text.table import read_rows

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Entries:
    """The rows of a table, or the cells of a mesh's patch."""

    chooser: Chooser
    taken: Taken
    points: Array
    faces_of: Callable[[Indices], Faces]
    axes: Mapping[str, Choice]
    fault_in_time: str | None = None


def read_loads(
    path: str | PathLike[str],
    patch: str | None = None,
    flip_normals: bool = False,
    fields: Mapping[str, str | float | None] | None = None,
    reference_pressure: float | None = None,
) -> LoadFile:
    """Read a wall's loads from a table, or from the fields on a mesh's patch, for `run`, `size` and `sweep`.

    Args:
        path: The file. Its values are converted to SI from the units that it names.
        patch: The part of a mesh that is the wall.
        flip_normals: Whether to put the hot gas on the other side of the faces.
        fields: Takes quantities from other columns, reversed after a "-", or as constants in SI units, such as
            `{"heat_flux": "-q_total", "pressure": 101325}`.
        reference_pressure: In Pa. It is added to a gauge pressure.

    Returns:
        The loads, which serve any number of cases and can be pickled. Their `origins` say which column, unit and sign
        each quantity was taken from.

    Raises:
        InputError: If the file cannot be read, lacks a quantity, or holds a value that cannot be a load.
    """
    _check_arguments(path, patch, reference_pressure)
    path = Path(path)
    named = checked_fields({} if fields is None else fields, FIELDS)
    with naming(path), noting_warnings() as warnings:
        content = _open(path, patch, named)
        if isinstance(content, Patch):
            entries = _cells(path, content, named, reference_pressure)
        else:
            entries = _rows(path, content, named, reference_pressure)
        file = _load_file(path, entries, bool(flip_normals))
    return replace(file, warnings=tuple(warnings))


def _check_arguments(path: object, patch: object, reference_pressure: object) -> None:
    if not isinstance(path, str | PathLike):
        raise InputError(f"The loads must be a file's path, or what read_loads returns, not a {type(path).__name__}")
    if not isinstance(patch, str | None):
        raise InputError(f"patch must be a name, not a {type(patch).__name__}")
    highest = RANGES["pressure"].high
    usable = isinstance(reference_pressure, Real) and 0 <= float(reference_pressure) <= highest
    if reference_pressure is not None and not usable:
        raise InputError(f"--reference-pressure is {reference_pressure!r:.40}; give a number from 0 to {highest:g} Pa")


def _open(path: Path, patch: str | None, fields: Fields) -> Patch | Source:
    refuse_foreign_format(path)
    if content := read_patch(path, patch, fields):
        return content
    if patch is not None:
        raise InputError(f"a table has no patches, so {patch!r} cannot be chosen; give no patch, or give a mesh")
    return with_sibling(path, read_rows(path, Sought(FIELDS, fields)).source, fields)


def _cells(path: Path, patch: Patch, fields: Fields, reference_pressure: float | None) -> _Entries:
    chooser = Chooser(path, patch.source, fields)
    taken = take_loads(chooser, (), reference_pressure)
    axes = {axis: origin_of(axis, choice) for axis, choice in patch.mesh.axes.items()}
    taken = replace(taken, origins=(axes or {"x, y, z": "the mesh's points in m"}) | taken.origins)

    def faces_of(cells: Indices) -> Faces:
        return Faces(patch.part(cells).surface(path))

    return _Entries(chooser, taken, patch.middles, faces_of, patch.mesh.axes, patch.mesh.fault_in_time)


def _rows(path: Path, source: Source, fields: Fields, reference_pressure: float | None) -> _Entries:
    chooser = Chooser(path, source, fields)
    taken = take_loads(chooser, AXES, reference_pressure)
    points = np.column_stack([taken.values.get(axis, np.zeros_like(taken.values["x"])) for axis in AXES])
    axes = {axis: taken.choices[axis] for axis in AXES if axis in taken.choices}
    return _Entries(chooser, taken, points, partial(faces_of_rows, path, source, taken.values, points), axes)


def _load_file(path: Path, entries: _Entries, flip_normals: bool) -> LoadFile:
    taken = entries.taken
    schedule = schedule_of(entries.chooser, entries.points)
    faces = entries.faces_of(schedule.rows[0])
    by_time = {quantity: taken.values[quantity][schedule.rows] for quantity in LOADS if quantity in taken.values}
    if "heat_flux" in by_time:
        check_heating(entries.chooser, taken.choices["heat_flux"], by_time["heat_flux"], faces.surface.areas)
    loads = tuple(
        FaceLoads(**{quantity: values[step] for quantity, values in by_time.items()})
        for step in range(len(schedule.rows))
    )
    origins = taken.origins | ({"time": origin_of("time", schedule.choice)} if schedule.choice else {})
    listed = "; ".join(f"{quantity}: {origin}" for quantity, origin in origins.items())
    _log.info("%s: a %dD wall of %d columns; %s", path, faces.surface.dimension, len(faces.surface), listed)
    fault = entries.fault_in_time or schedule.fault
    remedy = remedy_for_millimetres(entries.axes)
    return LoadFile(path, origins, faces, loads, schedule.times, flip_normals, fault, remedy)
