"""A serial wall model under MPI: every rank solves the whole of it, and keeps its own columns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from transcool.interface import Array, Indices, Loads
from transcool.parallel import Communicator
from transcool.porous.solution import Columns, HeatFlows, Interior, Profiles, Robin, Wall, findings_of, interior_of


class ReplicatedWall:
    """Wraps a wall that wants all columns, in the order `order`. It implements `Wall`."""

    def __init__(self, whole: Wall, order: Indices, comm: Communicator) -> None:
        self._whole = whole
        self._layout = _Layout(order, np.argsort(order)[comm.share(len(order))], comm)

    def solve(self, loads: Loads, robin: Robin | None = None) -> Columns:
        layout = self._layout
        if robin is not None:
            robin = Robin(layout.join(robin.coefficient), layout.join(robin.temperature), robin.blown)
        solved = self._whole.solve(Loads(layout.join(loads.pressure), layout.join(loads.heat_flux)), robin)
        findings = replace(findings_of(solved), **layout.keep(findings_of(solved)))
        return Columns(**layout.keep(solved), _interior=_Part(interior_of(solved), layout), _findings=findings)


@dataclass(frozen=True)
class _Layout:
    order: Indices
    own: Indices
    comm: Communicator

    def join(self, part: Array) -> Array:
        return self.comm.join(part)[self.order]

    def keep(self, record: object) -> dict[str, Any]:
        return {name: values[self.own] for name, values in vars(record).items() if isinstance(values, np.ndarray)}


@dataclass(frozen=True)
class _Part:
    whole: Interior
    layout: _Layout

    @property
    def thickness(self) -> float:
        return self.whole.thickness

    def profiles(self, y: Array) -> Profiles:
        return Profiles(**self.layout.keep(self.whole.profiles(y)))

    def heat_flows(self) -> HeatFlows:
        return HeatFlows(**self.layout.keep(self.whole.heat_flows()))

    def warming(self, extra_heat_flux: Array) -> Array:
        return self.whole.warming(self.layout.join(extra_heat_flux))[self.layout.own]
