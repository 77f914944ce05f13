"""A wall's contour. It is read once, so that a case holds the numbers and not just the name of a file."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from transcool.errors import InputError
from transcool.interface import Array
from transcool.text import naming

_MOST_POINTS = 100_000
_LARGEST_COORDINATE = 100.0
_ROUND_OFF = 1e-6
"""Relative. That of single precision, or of seven digits, lies within it."""
_AXES = {"x": "axial position", "y": "radius"}
_OPTIONAL = ("pressure", "mach", "wall_temperature")


class Contour:
    """The columns of a contour's table, in SI units. Contours with the same numbers are equal."""

    def __init__(
        self, path: str, columns: dict[str, Array], unused: Sequence[str] = (), without_unit: Sequence[str] = ()
    ) -> None:
        self.path = path
        self.unused = unused
        """The names of the table's other columns."""
        self.without_unit = without_unit
        """Those of "x" and "y" that were taken in metres for want of a stated unit."""
        self.x = columns["x"]
        self.y = columns["y"]
        self.pressure = columns.get("pressure")
        self.mach = columns.get("mach")
        self.wall_temperature = columns.get("wall_temperature")
        rows = np.column_stack(list(columns.values())).tolist()
        self.text = "\n".join([",".join(columns), *(",".join(map(repr, row)) for row in rows)]) + "\n"
        """The table as CSV that reads back exactly."""
        self.fingerprint = hashlib.sha256(self.text.encode()).hexdigest()

    @property
    def gives_flow(self) -> bool:
        """Whether the table has the pressure or the Mach number along the wall."""
        return self.pressure is not None or self.mach is not None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Contour) and other.fingerprint == self.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __fspath__(self) -> str:
        return self.path

    def __repr__(self) -> str:
        return repr(self.path)


def contour_from(value: Any) -> Contour | None:
    """The contour that a value of the key `hot_gas.contour` stands for."""
    if value is None or isinstance(value, Contour):
        return value
    if not isinstance(value, str | PathLike):
        raise InputError(f'{value!r:.60} must be the path of a table in quotes, such as "nozzle.csv"')
    from transcool.text.table import read_quantities

    path = Path(value)
    note = ". A contour has x, and y as its radius or half-height, so halve a diameter"
    table = read_quantities(path, list(_AXES.values()), _OPTIONAL, note)
    columns = {axis: table.values[quantity] for axis, quantity in _AXES.items()}
    columns = _with_exact_joints(columns | {name: table.values[name] for name in _OPTIONAL if name in table.values})
    with naming(path):
        for fault in _faults(columns, table.row):
            raise InputError(fault)
    return Contour(str(path), columns, table.unused, [axis for axis in _AXES if _AXES[axis] in table.without_unit])


def _with_exact_joints(columns: dict[str, Array]) -> dict[str, Array]:
    """Where two pieces meet, both may list the point, each with its own round-off. That is no step, and no way back."""
    x = columns["x"]
    y = columns["y"]
    size = max(np.abs(x).max(), np.abs(y).max())
    repeats = (np.diff(x) <= 0) & (np.hypot(np.diff(x), np.diff(y)) <= _ROUND_OFF * size)
    exact = {}
    for name, values in columns.items():
        same = repeats & ((name in _AXES) | np.isclose(values[1:], values[:-1], rtol=_ROUND_OFF, atol=0))
        exact[name] = values[np.maximum.accumulate(np.arange(len(x)) * np.r_[True, ~same])]
    return exact


def _faults(columns: dict[str, Array], row: Callable[[Any], int]) -> Iterator[str]:
    x = columns["x"]
    y = columns["y"]
    if "pressure" in columns and "mach" in columns:
        yield "it has both a pressure and a Mach number, and each follows from the other; remove or rename one"
    if len(x) > _MOST_POINTS:
        yield f"its {len(x):,} points are over the limit of {_MOST_POINTS:,}; give fewer"
    for k in np.flatnonzero(np.maximum(np.abs(x), np.abs(y)) > _LARGEST_COORDINATE):
        yield f"row {row(k)}: x = {x[k]:g} m, y = {y[k]:g} m is too far out; name the unit in the header, as in x [mm]"
    for k in np.flatnonzero(np.diff(x) < 0) + 1:
        yield (
            f"row {row(k)}: the contour runs backwards, from x = {x[k - 1]:g} to {x[k]:g} m; "
            "list its points in the direction of the flow, with x rising"
        )
    given = columns.get("pressure", columns.get("mach", np.zeros_like(x)))
    for k in np.flatnonzero((np.diff(x) == 0) & (np.diff(y) == 0) & (np.diff(given) != 0)) + 1:
        yield f"row {row(k)}: the flow jumps at x = {x[k]:g} m, which a layer cannot follow; spread that over a stretch"
    if len(x) < 2 or x[-1] - x[0] < 1e-6:
        yield "a contour needs two or more points, over at least 1e-6 m of x; add some"
    for name, unit, least, most in (
        ("pressure", "Pa", 1e-3, 1e9),
        ("mach", "", 0, 25),
        ("wall_temperature", "K", 1, 1e4),
    ):
        values = columns.get(name, np.empty(0))
        for k in np.flatnonzero((values < least) | (values > most)):
            yield (
                f"row {row(k)}: {name} is {values[k]:g}, and must lie between {least:g} and {most:g} {unit}".rstrip()
                + "; give absolute values, and name their unit in the header"
            )
