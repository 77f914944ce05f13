"""The files of `externalCoupled`.

OpenFOAM writes its fields and deletes its lock. It goes on when it finds the lock again, and reads our answer.
Every file has a row a face, rank after rank, so a decomposed case has another face order than a serial one.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from transcool.interface import Array, Loads
from transcool_adapters.openfoam.patch import Faces, measure_faces

FOLDER = "comms"
READ_FIELDS = ("T", "U")
WRITE_FIELDS = ("T", "p", "rho", "yPlus")


@dataclass(frozen=True)
class WallState:
    """The gas on each face of the patch."""

    loads: Loads
    temperature: Array
    """K."""
    density: Array
    """kg/m³."""
    y_plus: Array

    @property
    def finite(self) -> bool:
        """Whether all values are numbers."""
        return bool(np.isfinite([self.loads.pressure, self.loads.heat_flux, self.density, self.y_plus]).all())


class Exchange:
    """The exchange folder of one patch."""

    def __init__(self, case: Path, patch: str) -> None:
        self._lock = case / FOLDER / "OpenFOAM.lock"
        self._folder = case / FOLDER / patch

    def clear(self) -> None:
        """Delete the files of an earlier run, and no others. OpenFOAM would keep even a stale geometry."""
        fields = [f"{field}.in" for field in READ_FIELDS] + [f"{field}.out" for field in WRITE_FIELDS]
        for path in [self._lock, *(self._folder / name for name in ("patchPoints", "patchFaces", *fields))]:
            path.unlink(missing_ok=True)

    def our_turn(self) -> bool:
        """Whether OpenFOAM waits for an answer."""
        # In this order, since there is no lock yet while OpenFOAM starts.
        return (self._folder / "p.out").exists() and not self._lock.exists()

    def read_faces(self) -> Faces:
        """The geometry of the patch."""
        points, faces = (
            [row.split() for row in re.findall(r"\(([^()]*\d[^()]*)\)", (self._folder / name).read_text("utf-8"))]
            for name in ("patchPoints", "patchFaces")
        )
        return measure_faces(np.array(points, dtype=float), [list(map(int, face)) for face in faces])

    def read_state(self) -> WallState:
        """The fields that OpenFOAM has just written."""
        _, temperature, into_gas, _ = self._columns("T")
        pressure, density, y_plus = (self._columns(field)[0] for field in ("p", "rho", "yPlus"))
        return WallState(Loads(pressure, -into_gas), temperature, density, y_plus)

    def answer(self, temperature: Array, velocity: Array, last: bool = False) -> None:
        """Set the wall's values and let OpenFOAM go on; after the `last` answer it writes its fields and ends."""
        # A mixed condition's value, gradient, and the value's weight.
        np.savetxt(self._folder / "T.in", temperature, fmt="%.17g 0 1")
        np.savetxt(self._folder / "U.in", velocity, fmt="%.16e")
        draft = self._lock.with_suffix(".draft")
        draft.write_text("action=writeNow\n" if last else "status=openfoam\n")
        draft.replace(self._lock)  # so that it is never read half written

    def _columns(self, field: str) -> Array:
        return np.ascontiguousarray(np.loadtxt(self._folder / f"{field}.out", ndmin=2).T)
