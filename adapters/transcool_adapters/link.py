"""A participant's side of a preCICE coupling. This is the only module that imports preCICE."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from math import ulp
from pathlib import Path
from typing import Any

import numpy as np

from transcool.coupling.external import Patch
from transcool.errors import InputError, SolutionError
from transcool.interface import Array
from transcool.parallel import Communicator
from transcool_adapters.config import AdapterConfig
from transcool_adapters.disconnects import open_sockets, watching
from transcool_adapters.fields import Fields
from transcool_adapters.mesh import CentreMesh, FanMesh
from transcool_adapters.notes import Note, Notes, compare_patches, compare_totals
from transcool_adapters.precice_xml import Scheme
from transcool_adapters.waiting import announce, check_network, interruptible, meeting

_OLDEST = (3, 2)
"""Before that, preCICE aborts the process where it now raises an error, and has no `api-access`."""
_REMEDY = (
    "Install libprecice 3.2 or newer (see precice.org) and then `pip install pyprecice`, or both with "
    "`conda install -c conda-forge pyprecice`"
)
_EVERYWHERE = 1e9
"""m."""
_ROUNDINGS = 8
"""By how many last digits preCICE's sum of a time and a step may miss."""


class CouplingError(SolutionError):
    """preCICE ended the coupling: the partner is gone, or the iterations are used up."""


def load_precice() -> Any:
    """The module `precice`."""
    try:
        import precice
    except (ImportError, RuntimeError) as error:
        raise InputError(f"preCICE cannot be loaded ({str(error).splitlines()[0]}). {_REMEDY}") from None
    check_version(version_of(precice))
    return precice


def check_version(version: str) -> None:
    """Refuse a libprecice that is too old."""
    if tuple(map(int, re.findall(r"\d+", version))) < _OLDEST:
        raise InputError(f"preCICE {version} is too old. {_REMEDY}")


def version_of(precice: Any) -> str:
    """The version of the library behind the module, such as "3.2.0"."""
    return precice.get_version_information().decode().partition(";")[0]


class Link:
    """Reads and writes fields by their physical names, on this rank's faces. Under MPI it is collective."""

    def __init__(self, config: AdapterConfig, fields: Fields, scheme: Scheme, patch: Patch, comm: Communicator) -> None:
        self._config = config
        self._fields = fields
        self._scheme = scheme
        self._comm = comm
        self._name = config.interface.mesh_name
        self._hung_up: Callable[[], bool] = lambda: False
        self._window_start = 0.0
        self._window_length = 0.0
        """Known from the window's first step on."""
        self.iteration = 1
        """The number of the present iteration within its window."""
        with comm.together():
            check_network(scheme, config.precice_config)
        precice = load_precice()
        try:
            self._participant = precice.Participant(
                config.participant, str(config.precice_config), comm.rank, comm.size
            )
        except RuntimeError as error:
            raise InputError(f"{config.precice_config}: preCICE refuses it: {_one_line(error)}") from None
        connected = self._participant.requires_mesh_connectivity_for(self._name)
        self._mesh = (FanMesh if connected else CentreMesh)(patch, comm)
        self._vertices = self._participant.set_mesh_vertices(self._name, np.ascontiguousarray(self._mesh.points))
        if len(self._mesh.cells):
            connect = (
                self._participant.set_mesh_edges if patch.dimensions == 2 else self._participant.set_mesh_triangles
            )
            connect(self._name, self._vertices[self._mesh.cells])
        if scheme.partner_mesh and scheme.partner_mesh.accessible:
            # The leader looks at the whole of it. preCICE wants a region from the other ranks too.
            region = [-_EVERYWHERE, _EVERYWHERE] if comm.leads else [_EVERYWHERE, 2 * _EVERYWHERE]
            self._participant.set_mesh_access_region(scheme.partner_mesh.name, region * patch.dimensions)

    @contextmanager
    def connected(self, timeout: float | None, initial: Mapping[str, Array]) -> Iterator[None]:
        """Meet the partner, and give it the `initial` fields if the configuration asks for them."""
        if self._participant.requires_initial_data():
            self.write(initial)
        announce(self._config.participant, self._scheme)
        self._comm.collect(None)  # No rank may make the exchange folder before the leader has looked for it.
        others = open_sockets()
        with meeting(self._config.participant, self._scheme, timeout, self._comm.leads), self._communicating():
            self._participant.initialize()
        with watching(open_sockets() - others) as self._hung_up:
            yield
        with self._communicating():
            self._participant.finalize()

    def is_ongoing(self) -> bool:
        """Whether another step follows."""
        if not self._participant.is_coupling_ongoing():
            return False
        self.check_partner()
        return True

    def check_partner(self) -> None:
        """Raise `CouplingError` if the partner has hung up."""
        if any(self._comm.collect(self._hung_up())):
            raise self._broken("the connection is closed")

    @property
    def time_left(self) -> float:
        """Until the end of the window, s; zero once the coupling has ended."""
        return self._participant.get_max_time_step_size() if self._participant.is_coupling_ongoing() else 0.0

    def read(self, ahead: float) -> dict[str, Array]:
        """The fields so many seconds from now."""
        fields = {}
        for role, field in self._fields.read.items():
            with self._communicating():
                values = field.sign * self._participant.read_data(
                    self._name, field.name, self._vertices, self._safely(role, ahead)
                )
            on_faces = self._mesh.face_means if role in self._scheme.scaled else self._mesh.at_centres
            fields[role] = on_faces(values)
        return fields

    def write(self, values: Mapping[str, Array]) -> None:
        """Write those of the fields that the configuration lists."""
        for role, field in self._fields.written.items():
            on_points = self._mesh.on_points(field.sign * values[role])
            self._participant.write_data(self._name, field.name, self._vertices, on_points)

    def advance(self, step: float) -> bool:
        """Send what was written for the end of a step. Returns whether the window starts again from its beginning."""
        self._participant.requires_writing_checkpoint()
        self._window_length = self._window_length or self.time_left
        if step < self.time_left:  # Such steps add up without rounding, so that the last ends the window exactly.
            step -= step % ulp(self._window_length)
        with self._communicating():
            self._participant.advance(step)
        again = self._participant.requires_reading_checkpoint()
        if again:
            self.iteration += 1
            self._window_length = 0.0
        elif self._participant.is_time_window_complete() and self._participant.is_coupling_ongoing():
            self.iteration = 1
            self._window_start += self._window_length
            self._window_length = 0.0
        return again

    def partner_count(self) -> int | None:
        """How many points the partner has. preCICE tells that only to a participant on one rank."""
        if self._scheme.partner_mesh is None or self._comm.size > 1:
            return None
        with _silenced():  # It warns that there would be more to see with api-access, which we say better.
            return self._participant.get_mesh_vertex_size(self._scheme.partner_mesh.name)

    def partner_points(self) -> Array | None:
        """On the leader, the partner's points, if the configuration gives access to them."""
        mesh = self._scheme.partner_mesh
        if mesh is None or not mesh.accessible or not self._comm.leads:
            return None
        return self._participant.get_mesh_vertex_ids_and_coordinates(mesh.name)[1]

    def read_unmapped(self, role: str) -> Array | None:
        """On the leader, the latest values of a field on the partner's points, if they may be read there."""
        mesh = self._scheme.partner_mesh
        if mesh is None or not mesh.accessible or role not in mesh.readable or not self._comm.leads:
            return None
        field = self._fields.read[role]
        vertices, _ = self._participant.get_mesh_vertex_ids_and_coordinates(mesh.name)
        return field.sign * self._participant.read_data(
            mesh.name, field.name, vertices, self._safely(role, self.time_left)
        )

    def _safely(self, role: str, ahead: float) -> float:
        """preCICE compares times to 1e-14 s. Past a stepwise field's last sample by more, it reads stray memory."""
        if role not in self._scheme.stepwise:
            return ahead
        return max(ahead - _ROUNDINGS * ulp(self._window_start + self._window_length + ahead), 0.0)

    @contextmanager
    def _communicating(self) -> Iterator[None]:
        try:
            with interruptible():
                yield
        except RuntimeError as error:
            raise self._broken(f"preCICE reports: {_one_line(error)}") from None

    def _broken(self, symptom: str) -> CouplingError:
        return CouplingError(
            f"The coupling with {self._scheme.partner} broke off; if that partner died or gave up, its own output "
            f"says why ({symptom})"
        )


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())


@contextmanager
def _silenced() -> Iterator[None]:
    """Discard what compiled code prints inside the block."""
    with ExitStack() as stack:
        discard = stack.enter_context(Path(os.devnull).open("w"))
        for stream in (sys.__stdout__, sys.__stderr__):
            if stream is not None:
                stream.flush()
                kept = os.dup(stream.fileno())
                stack.callback(os.close, kept)
                stack.callback(os.dup2, kept, stream.fileno())
                os.dup2(discard.fileno(), stream.fileno())
        yield


@dataclass(frozen=True)
class Session:
    """One participant's means to talk to the other."""

    link: Link
    notes: Notes
    is_wall: bool
    timeout: float | None

    @contextmanager
    def running(self, initial: Mapping[str, Array]) -> Iterator[Note | None]:
        """The block is the participant's loop. It gets the partner's note, if that is one of ours."""
        self.notes.publish()
        partner_is_gone = False
        try:
            with self.link.connected(self.timeout, initial):
                yield self._greet(initial)
            if last := self.notes.partner():
                compare_totals(*self._wall_and_gas(last))
        except CouplingError:
            partner_is_gone = True
            raise
        finally:
            self.notes.remove(partner_is_gone=partner_is_gone)

    def _greet(self, initial: Mapping[str, Array]) -> Note | None:
        partner = self.notes.partner()
        if partner is None:
            return None
        wall, gas = self._wall_and_gas(partner)
        try:
            compare_patches(wall.outline, gas.outline)
        except InputError:
            # The partner may be waiting for our first data. With those it wakes, and refuses for the same reason.
            with suppress(CouplingError):
                self.link.write(initial)
                self.link.advance(self.link.time_left)
            raise
        return partner

    def _wall_and_gas(self, partner: Note) -> tuple[Note, Note]:
        return (self.notes.own, partner) if self.is_wall else (partner, self.notes.own)
