"""A steady participant's side of a preCICE coupling. This is the only module that imports preCICE."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from transcool.errors import InputError, SolutionError
from transcool.interface import Array
from transcool.parallel import Team
from transcool_adapters.config import AdapterConfig
from transcool_adapters.fields import Fields
from transcool_adapters.hangups import open_sockets, watching
from transcool_adapters.precice_xml import Scheme
from transcool_adapters.waiting import announce, interruptible, time_limit


class CouplingError(SolutionError):
    """preCICE ended the coupling: the partner is gone, or the iterations are used up."""


def load_precice() -> Any:
    """The module `precice`."""
    try:
        import precice
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"preCICE cannot be loaded ({str(error).splitlines()[0]}). Install libprecice 3 (see precice.org) and "
            "then `pip install pyprecice`, or both with `conda install -c conda-forge pyprecice`"
        ) from None
    return precice


class Link:
    """Reads and writes fields by their physical names, on this rank's points."""

    def __init__(self, config: AdapterConfig, fields: Fields, scheme: Scheme, points: Array, team: Team) -> None:
        self._config, self._fields, self._scheme, self._team = config, fields, scheme, team
        self._mesh = config.interface.mesh_name
        self._sockets: set[int] = set()
        precice = load_precice()
        try:
            self._participant = precice.Participant(
                config.participant, str(config.precice_config), team.rank, team.size
            )
        except RuntimeError as error:
            raise InputError(f"{config.precice_config}: preCICE refuses it: {error}") from None
        self._vertices = self._participant.set_mesh_vertices(self._mesh, np.ascontiguousarray(points))

    def initialize(self, timeout: float | None, initial: Mapping[str, Array]) -> None:
        """Meet the partner, and give it the `initial` fields if the configuration asks for them."""
        if self._participant.requires_initial_data() and initial:
            self.write(initial)
        announce(self._config.participant, self._scheme)
        self._team.collect(None)  # No rank may make the exchange folder before the leader has looked for it.
        others = open_sockets()
        with time_limit(timeout, self._scheme, self._team.leads), self._communicating():
            self._participant.initialize()
        self._sockets = open_sockets() - others

    def iterations(self) -> Iterator[dict[str, Array]]:
        """The fields read in each iteration. The caller writes its answer before it asks for the next."""
        participant = self._participant
        with watching(self._sockets) as hung_up:
            while participant.is_coupling_ongoing():
                if any(self._team.collect(hung_up())):
                    raise self._broken("the connection is closed")
                # A steady solver goes on from where it is, so it has no checkpoint to write or to read.
                participant.requires_writing_checkpoint()
                step = participant.get_max_time_step_size()
                yield {
                    role: field.sign * participant.read_data(self._mesh, field.name, self._vertices, step)
                    for role, field in self._fields.read.items()
                }
                with self._communicating():
                    participant.advance(step)
                participant.requires_reading_checkpoint()
        with self._communicating():
            participant.finalize()

    def write(self, values: Mapping[str, Array]) -> None:
        """Write those of the fields that the configuration lists."""
        for role, field in self._fields.written.items():
            self._participant.write_data(self._mesh, field.name, self._vertices, field.sign * values[role])

    @contextmanager
    def _communicating(self) -> Iterator[None]:
        try:
            with interruptible():
                yield
        except RuntimeError as error:
            raise self._broken(f"preCICE reports: {' '.join(str(error).split())}") from None

    def _broken(self, symptom: str) -> CouplingError:
        return CouplingError(
            f"The coupling with {self._scheme.partner} broke off; if that partner died or gave up, its own output "
            f"says why ({symptom})"
        )
