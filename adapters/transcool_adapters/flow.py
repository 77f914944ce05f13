"""The one preCICE loop behind every flow solver, and what it asks of that solver."""

import logging
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from transcool.coupling.external import Patch
from transcool.errors import InputError, SolutionError
from transcool.interface import Array, GasSolver, Loads, Response
from transcool.io.folder import check_folder
from transcool.parallel import Communicator
from transcool.ranges import check_range
from transcool_adapters.config import AdapterConfig
from transcool_adapters.fields import LOADS, gas_fields
from transcool_adapters.link import Link, Session, load_precice
from transcool_adapters.notes import Note, Notes, Species, outline_of, position, totals_of
from transcool_adapters.precice_xml import Scheme, read_scheme

_log = logging.getLogger(__name__)

_QUIET = 1.0
"""K. Once the wall moves less than this, the coupling may end at any time, and only converged loads are sent."""
_EXTRA_SOLVES = 4
_LARGEST_Y_PLUS = 2.0


@dataclass(frozen=True)
class FlowStatus:
    """The flow solver's own view of its last solve. It is the same on every rank."""

    converged: bool
    residuals: str
    """The residuals and their targets, in a few words."""
    y_plus: float
    """The largest on the interface."""


class FlowSolver(GasSolver, Protocol):
    """A flow solver behind the `Fluid` participant. Each `solve` goes on from the field that the last one left."""

    @property
    def patch(self) -> Patch:
        """The whole interface. Each rank couples its `Communicator.share` of the faces."""

    @property
    def species(self) -> Species | None:
        """The gas that the coolant turns into, where the solver has one species alone."""

    def move_to(self, time: float) -> None:
        """Take the inflow of this time in s, if the solver's varies. The flow itself is steady at any time."""

    def status(self) -> FlowStatus:
        """How the last solve ended."""

    def finish(self, out: Path, plots: bool) -> None:
        """Write the flow's results after the last solve."""

    def close(self) -> None:
        """Stop the solver. It is called once, after a failure too."""


def couple_gas(
    config: AdapterConfig,
    open_solver: Callable[[int], FlowSolver],
    timeout: float | None,
    out: Path,
    plots: bool,
    comm: Communicator,
) -> FlowStatus:
    """Answer the wall's state with loads until preCICE ends the coupling. `open_solver` takes the dimensions."""
    fields = gas_fields(config)
    scheme = read_scheme(config, fields, comm.size)
    if not scheme.follows and not scheme.initialised.issuperset(fields.read):
        raise InputError(
            f"{config.precice_config}: the flow needs a wall to start from. Give the exchanges that "
            f'{config.participant} reads initialize="true"'
        )
    load_precice()
    check_folder(out, [], comm)
    with closing(open_solver(scheme.dimensions)) as solver:
        note = Note(outline=outline_of(solver.patch), species=solver.species)
        notes = Notes(config.participant, scheme, note, comm)
        link = Link(config, fields, scheme, solver.patch, comm)
        _iterate(solver, Session(link, notes, is_wall=False, timeout=timeout), scheme, comm)
        status = solver.status()
        solver.finish(out, plots)
    if status.y_plus > _LARGEST_Y_PLUS:
        _log.warning(
            "y+ reaches %.3g on the sample, which is too large for the heat flux; refine the mesh at the wall to 1",
            status.y_plus,
        )
    if not status.converged:
        raise _unconverged(status)
    return status


def _iterate(solver: FlowSolver, session: Session, scheme: Scheme, comm: Communicator) -> None:
    link = session.link
    points = solver.patch.centres[comm.share(len(solver.patch.centres))]
    previous = None
    number = 0
    time = 0.0
    with session.running(dict.fromkeys(LOADS, np.zeros(len(points)))):
        while link.is_ongoing():
            window = link.time_left
            solver.move_to(time + window)
            response = _incoming(link.read(window), points, scheme.partner, comm)
            quiet = previous is not None and comm.max(np.abs(response.temperature - previous.temperature)) < _QUIET
            loads = _solve(solver, response, quiet and scheme.implicit)
            number += 1
            _log.info("Iteration %d: %s", number, solver.status().residuals)
            session.notes.publish(totals_of(loads.heat_flux, response.mass_flux, solver.patch, comm))
            link.write(vars(loads))
            if not link.advance(window):  # A steady solver goes on from where it is, and needs no checkpoint.
                time += window
            previous = response


def _incoming(received: Mapping[str, Array], points: Array, partner: str, comm: Communicator) -> Response:
    with comm.together():
        try:
            for role, values in received.items():
                check_range(role, values, lambda index: position(points[index]))
        except InputError as error:
            raise SolutionError(
                f"{partner} sent an unusable wall: {error}. Check the mapping and flip-normal"
            ) from None
    return Response(**received)


def _solve(solver: FlowSolver, response: Response, must_converge: bool) -> Loads:
    """A quiet interface does not prove a converged flow. Failing here fails the wall's run too."""
    for _ in range(1 + _EXTRA_SOLVES):
        loads = solver.solve(response)
        if not must_converge or solver.status().converged:
            return loads
    raise _unconverged(solver.status())


def _unconverged(status: FlowStatus) -> SolutionError:
    return SolutionError(
        f"The flow solver has not converged ({status.residuals}), so the coupled result is no solution. Give it more "
        "iterations in the adapter configuration, or mend its numerical settings"
    )
