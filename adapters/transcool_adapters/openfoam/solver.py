"""A running OpenFOAM solver, behind the protocol of the preCICE loop."""

import logging
import signal
import time
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from transcool.errors import InputError, SolutionError
from transcool.interface import Array, Loads, Response
from transcool.parallel import Communicator
from transcool_adapters.config import AdapterConfig, Name, RelativePath, Settings
from transcool_adapters.flow import FlowSolver, FlowStatus
from transcool_adapters.notes import Species
from transcool_adapters.openfoam.checks import FoamCase, check_case
from transcool_adapters.openfoam.exchange import Exchange, WallState
from transcool_adapters.openfoam.patch import coupling_patch
from transcool_adapters.openfoam.process import GuardedProcess, last_residuals, log_ending
from transcool_adapters.openfoam.programs import find, find_launcher, installed

_log = logging.getLogger(__name__)

_STEADY = 1e-5
"""The relative change between two exchanges below which the loads are steady: 0.01 K in a wall heated by 1000 K."""
_POLL = 0.02
"""Seconds."""


class OpenFoamSettings(Settings):
    """Which case to run, and how far to converge it."""

    case: RelativePath = Path()
    """The case folder."""
    solver: Name = "rhoSimpleFoam"
    """A steady, compressible solver on the PATH."""
    ranks: Annotated[int, Field(ge=1)] | None = None
    """Left out, one for each processor folder of the case."""
    max_iterations: Annotated[int, Field(ge=1)] = 3000
    """The solver's budget in one coupling iteration."""
    residual: Annotated[float, Field(gt=0, lt=1)] = 1e-5
    """The target for the initial residual of every equation."""


def open_solver(config: AdapterConfig, settings: OpenFoamSettings, dimensions: int, comm: Communicator) -> FlowSolver:
    """Check the case, start its solver, and wait for the first exchange."""
    if comm.size > 1:
        raise InputError(
            "This participant is one process, which starts OpenFOAM's ranks itself; "
            "run it without mpiexec, on a case that decomposePar has split"
        )
    version = installed()
    program = find(settings.solver)
    case = check_case(settings.case, config.locations, settings.ranks)
    _log.info("Starting %s of %s on %d rank(s) in %s", program.name, version, case.ranks, case.folder)
    return OpenFoamSolver(case, program, settings, dimensions)


class OpenFoamSolver:
    """Between two calls the solver waits, inside an exchange, for the wall's values."""

    def __init__(self, case: FoamCase, program: Path, settings: OpenFoamSettings, dimensions: int) -> None:
        self._case = case
        self._settings = settings
        self._log = case.folder / f"transcool-{program.name}.log"
        self._exchange = Exchange(case.folder, case.patches)
        self._exchange.clear()
        self._iterations = 0
        self._status = FlowStatus(converged=False, residuals="not solved yet", y_plus=0.0)
        command = [str(program)]
        if case.ranks > 1:
            command = [str(find_launcher()), "-n", str(case.ranks), *command, "-parallel"]
        self._process = GuardedProcess(command, case.folder, self._log)
        try:
            self._await_turn()
            self._faces = self._exchange.read_faces()
            self.patch = coupling_patch(self._faces, dimensions, case.is_wedge)
            self._state = self._read_state()
        except BaseException:
            self.close()
            raise
        state = self._state
        self._response = Response(state.temperature, np.zeros_like(state.temperature))
        self.species = Species(gas_constant=float(np.mean(state.loads.pressure / (state.density * state.temperature))))

    def move_to(self, time: float) -> None:
        """The inflow is the same at all times."""

    def solve(self, response: Response) -> Loads:
        """Iterate until the residuals meet their target and the loads are steady, or the budget is spent."""
        if not (np.isfinite([response.temperature, response.mass_flux]).all() and response.temperature.min() > 0):
            raise SolutionError("The wall sent values that are not finite, or not above 0 K; see its messages")
        self._response = response
        for _ in range(0, self._settings.max_iterations, self._case.interval):
            self._advance()
            if self._status.converged:
                break
        return self._state.loads

    def status(self) -> FlowStatus:
        """How the last solve ended."""
        return self._status

    def finish(self, out: Path, plots: bool) -> None:
        """Have the solver write its fields and end. They go into the case, as those of any OpenFOAM run do."""
        self._exchange.answer(self._response.temperature, self._blowing_velocity(), last=True)
        while (status := self._process.exit_status()) is None:
            time.sleep(_POLL)
        if status:
            raise self._ended(status)
        joining = "; reconstructPar -latestTime joins their parts" if self._case.ranks > 1 else ""
        _log.info("OpenFOAM's fields are in the latest time folder of %s%s", self._case.folder, joining)

    def close(self) -> None:
        """Stop the solver."""
        self._process.stop()

    def _advance(self) -> None:
        """Run from one exchange to the next."""
        before = self._state.loads
        velocity = self._blowing_velocity()
        self._exchange.answer(self._response.temperature, velocity)
        self._await_turn()
        self._state = self._read_state()
        self._iterations += self._case.interval
        change = max(
            _relative_change(before.heat_flux, self._state.loads.heat_flux),
            _relative_change(before.pressure, self._state.loads.pressure),
            _relative_change(velocity, self._blowing_velocity()),  # which is the error of the mass flux
        )
        self._status = self._judge(change)
        _log.debug("%s", self._status.residuals)

    def _blowing_velocity(self) -> Array:
        """The velocity that carries the mass flux at the gas's own wall density, m/s."""
        # At constant pressure. Each exchange corrects it, so that a gas need not be ideal.
        density = self._state.density * self._state.temperature / self._response.temperature
        return (self._response.mass_flux / density)[:, np.newaxis] * self._faces.normals

    def _judge(self, change: float) -> FlowStatus:
        residuals = last_residuals(self._log)
        target = self._settings.residual
        if not residuals:
            raise SolutionError(f"The solver prints no residuals, so it cannot be judged. {log_ending(self._log)}")
        worst = max(residuals, key=residuals.__getitem__)
        return FlowStatus(
            converged=all(residual <= target for residual in residuals.values()) and change <= _STEADY,
            residuals=(
                f"{worst} residual {residuals[worst]:.1e} (target {target:g}), "
                f"load change {change:.1e} (target {_STEADY:g}) after {self._iterations} iterations"
            ),
            y_plus=float(self._state.y_plus.max()),
        )

    def _await_turn(self) -> None:
        while not self._exchange.our_turn():
            if (status := self._process.exit_status()) is not None:
                raise self._ended(status)
            time.sleep(_POLL)

    def _read_state(self) -> WallState:
        state = self._exchange.read_state()
        if not state.finite:
            raise SolutionError(f"OpenFOAM diverged; relax it more in system/fvSolution. {log_ending(self._log)}")
        return state

    def _ended(self, status: int) -> SolutionError:
        if status == 0:
            cause = "ended before the coupling did; raise endTime in system/controlDict"
        elif status < 0:
            cause = f"died ({signal.strsignal(-status)})"
        else:
            cause = f"failed with exit status {status}"
        return SolutionError(f"{self._settings.solver} {cause}. {log_ending(self._log)}")


def _relative_change(old: Array, new: Array) -> float:
    """The largest change, as a fraction of the largest value."""
    scale = np.abs([old, new]).max()
    return float(np.abs(new - old).max() / scale) if scale else 0.0
