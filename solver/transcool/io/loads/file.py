"""What a file of loads holds, before a case gives its wall a size."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from transcool.case import Case, wall_of
from transcool.coupling.given import FaceLoads, GivenLoads
from transcool.errors import InputError
from transcool.interface import Array
from transcool.io.loads.gas_side import describe_side, warn_of_side
from transcool.io.loads.placing import Faces, RowFaces
from transcool.text import naming


@dataclass(frozen=True, eq=False)
class LoadFile:
    """Checked loads in SI units, as `read_loads` returns them. They serve any number of cases."""

    path: Path
    origins: dict[str, str]
    """For each quantity, in words: its column, its unit and its sign."""
    faces: Faces = field(repr=False)
    loads: tuple[FaceLoads, ...] = field(repr=False)
    times: Array | None = field(repr=False)
    flip_normals: bool = False
    fault_in_time: str | None = None
    """Why the file's times, which a steady case ignores, cannot serve a transient one."""
    remedy_for_millimetres: str | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = field(default=(), repr=False)
    """Those that were logged as it was read."""

    def on(self, case: Case) -> GivenLoads:
        """The loads on the wall of this case. It is quick, and logs nothing."""
        wall_of(case)
        with naming(self.path):
            if self.fault_in_time and case.transient:
                raise InputError(self.fault_in_time)
            surface = self.faces.on(case)
        return GivenLoads(surface.flipped() if self.flip_normals else surface, self.loads, self.times)

    def origins_on(self, case: Case) -> dict[str, str]:
        """The origins, and on a curved wall the side of the gas."""
        side = describe_side(self.on(case).surface, case) if wall_of(case).curved else None
        return self.origins | ({"the gas": side} if side else {})

    def check_against(self, case: Case) -> None:
        """Warn if the wall does not look like the case's sample."""
        wall_of(case)
        with naming(self.path):
            self.faces.check_against(self.path, case, self.remedy_for_millimetres)
        if wall_of(case).curved:
            guessed = isinstance(self.faces, RowFaces) and not self.flip_normals
            warn_of_side(self.path, self.on(case).surface, case, guessed=guessed)

    @property
    def fingerprint(self) -> str:
        """The same for files that give the same results."""
        surface = self.faces.surface
        digest = hashlib.sha256(f"{type(self.faces).__name__} {self.flip_normals}".encode())
        fields = [values for loads in self.loads for values in vars(loads).values()]
        for values in (surface.vertices, surface.faces, surface.areas, self.times, *fields):
            digest.update(b"none" if values is None else np.ascontiguousarray(values).tobytes())
        return digest.hexdigest()
