"""SU2 behind the flow solver's protocol.

SU2 has no wall that blows. The sample is an isothermal wall, and the coolant's mass and enthalpy are sources in the
cells of its nodes.
"""

import logging
from collections.abc import Iterator
from contextlib import chdir, contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from transcool.errors import InputError, SolutionError, suggest
from transcool.interface import Loads, Response
from transcool.io.folder import publishing
from transcool.parallel import Communicator
from transcool_adapters.config import AdapterConfig, RelativePath, Settings
from transcool_adapters.flow import FlowSolver, FlowStatus
from transcool_adapters.notes import Species
from transcool_adapters.su2.log import Log
from transcool_adapters.su2.setup import Setup, read_setup
from transcool_adapters.su2.surface import gather_surface, heat_flux, owned_nodes, y_plus
from transcool_adapters.su2.wrapper import load_pysu2, start_driver

_log = logging.getLogger(__name__)

ROUND = 25
"""SU2's iterations between two looks at the residuals and the loads."""
_NEVER = 1_000_000
_SMALL_HEAT_FLUX = 1e3
"""W/m². A wall that takes next to no heat has its changes measured against this."""
_RESULT_NAMES = ("RESTART_FILENAME", "SURFACE_FILENAME", "VOLUME_FILENAME", "BREAKDOWN_FILENAME")


class Su2Settings(Settings):
    """The object "su2" of the adapter configuration."""

    config_file: RelativePath
    """SU2's configuration. Its CONV_FIELD and CONV_RESIDUAL_MINVAL give the residual target."""
    max_iterations: Annotated[int, Field(ge=1, le=10_000_000)] = 2000
    """Of SU2, in each coupling iteration."""
    heat_flux_tolerance: Annotated[float, Field(gt=0, lt=1)] = 1e-5
    """The largest change over a round at which the heat flux counts as steady, as a fraction of its peak."""


def open_solver(config: AdapterConfig, settings: Su2Settings, dimensions: int, comm: Communicator) -> FlowSolver:
    """Check SU2's configuration, and start SU2 on it."""
    if not config.locations:
        raise InputError(f'{config.path}: interfaces[0] must name the marker; add "location_names": ["its name"]')
    setup = log = None
    with comm.together():
        if comm.leads:
            setup = read_setup(settings.config_file, config.locations, dimensions)
        load_pysu2()
        if comm.leads:  # the other ranks print nothing but their errors
            log = Log(config.path.with_name("su2.log"))
    setup = comm.broadcast(setup)
    assert setup
    return Su2Solver(setup, settings, dimensions, comm, log)


class Su2Solver:
    """A running SU2. Every method is collective."""

    def __init__(
        self, setup: Setup, settings: Su2Settings, dimensions: int, comm: Communicator, log: Log | None
    ) -> None:
        self._setup = setup
        self._settings = settings
        self._comm = comm
        self._log = log
        self._folder = setup.options.path.absolute().parent
        self._status = FlowStatus(converged=False, residuals="no iteration yet", y_plus=0.0)
        with self._inside(self._folder):
            self._driver = start_driver(load_pysu2(), _configuration(setup), comm)
        try:
            self._check_started(dimensions)
            self._flow = self._driver.GetSolverIndices()["C.FLOW"]
            self._nodes = owned_nodes(self._driver, setup.markers, setup.walls)
            self._surface = gather_surface(self._driver, setup.markers, self._nodes, comm)
        except InputError:
            self.close()
            raise
        self.patch = self._surface.patch(setup.axisymmetric)
        self.species = Species(gas_constant=setup.gas_constant, specific_heat=setup.specific_heat)

    def move_to(self, time: float) -> None:
        """The inflow is the same at all times."""

    def solve(self, response: Response) -> Loads:
        """Iterate until the residuals meet their target and the heat flux is steady, or the iterations are spent."""
        self._impose(response)
        loads = self._loads()
        for iterations in range(ROUND, self._settings.max_iterations + ROUND, ROUND):
            with self._inside(self._folder):
                self._driver.Run()
            before = loads
            loads = self._loads()
            converged, residuals = self._judge(before, loads)
            if converged:
                break
            if iterations % (10 * ROUND) == 0:
                _log.info("SU2 at iteration %d: %s", iterations, residuals)
        largest = self._comm.max(y_plus(self._driver, self._nodes))
        self._status = FlowStatus(converged, f"{residuals} after {iterations} iterations", largest)
        return loads

    def status(self) -> FlowStatus:
        """How the last solve ended."""
        return self._status

    def finish(self, out: Path, plots: bool) -> None:
        """Write the configuration's OUTPUT_FILES into `out`."""
        with publishing(out, comm=self._comm) as staging, self._inside(staging):
            self._driver.Monitor(0)  # marks the run as ended, without which nothing is written
            self._driver.Output(0)

    def close(self) -> None:
        """Free SU2's memory, and complete its log."""
        with self._inside(self._folder):
            self._driver.Finalize()
        if self._log:
            self._log.close()

    @contextmanager
    def _inside(self, folder: Path) -> Iterator[None]:
        """SU2 reads and writes its files in the working directory, and talks on standard output."""
        with chdir(folder), self._log.capturing() if self._log else nullcontext():
            yield

    def _check_started(self, dimensions: int) -> None:
        """Check what only the running SU2 can tell."""
        path = self._setup.options.path
        known = self._driver.GetOutputNames()
        if self._driver.GetNumberDimensions() != dimensions:
            raise InputError(f"{path}: the mesh is not {dimensions}D, as the preCICE mesh is; make them agree")
        for name in self._setup.residual_names:
            if name not in known:
                remedy = suggest(name, (field for field in known if field.startswith("RMS_")))
                raise InputError(f"{path}: CONV_FIELD names {name}, which this flow does not have; {remedy}")

    def _impose(self, response: Response) -> None:
        enthalpy_flux = response.mass_flux * self._setup.specific_heat * response.temperature
        temperatures = self._surface.average_on_nodes(response.temperature)
        masses = self._surface.integrate_on_nodes(response.mass_flux)
        enthalpies = self._surface.integrate_on_nodes(enthalpy_flux)
        source = self._driver.UserDefinedSource(self._flow)
        energy_row = self._driver.GetNumberDimensions() + 1
        for node, temperature, mass, enthalpy in zip(self._nodes, temperatures, masses, enthalpies, strict=True):
            for contact in node.contacts[: node.coupled]:
                self._driver.SetMarkerCustomTemperature(contact.marker, contact.vertex, temperature)
            source.Set(node.point, 0, mass / node.volume)
            source.Set(node.point, energy_row, enthalpy / node.volume)
        with self._inside(self._folder):
            self._driver.BoundaryConditionsUpdate()

    def _loads(self) -> Loads:
        state = self._driver.Primitives()
        column = self._driver.GetPrimitiveIndices()["PRESSURE"]
        pressures = np.array([state(node.point, column) for node in self._nodes])
        heat_fluxes = np.array([heat_flux(self._driver, self._flow, node) for node in self._nodes])
        return Loads(self._surface.average_on_faces(pressures), self._surface.average_on_faces(heat_fluxes))

    def _judge(self, before: Loads, loads: Loads) -> tuple[bool, str]:
        """Whether the flow has converged in the last round, and the figures that say so."""
        residuals = {name: self._driver.GetOutputValue(name) for name in self._setup.residual_names}
        peak = max(self._comm.max(np.abs(loads.heat_flux)), _SMALL_HEAT_FLUX)
        change = self._comm.max(np.abs(loads.heat_flux - before.heat_flux)) / peak
        if not np.isfinite(change):
            raise SolutionError(f"SU2 has diverged; lower CFL_NUMBER in {self._setup.options.path}, and see su2.log")
        target = self._setup.residual_target
        tolerance = self._settings.heat_flux_tolerance
        levels = ", ".join(f"{name} {value:.1f}" for name, value in residuals.items())
        words = f"{levels} (target {target:g}), heat flux change {change:.0e} (target {tolerance:g})"
        return self._comm.broadcast((max(residuals.values()) <= target and change <= tolerance, words))


def _configuration(setup: Setup) -> str:
    """The user's configuration, made to run whole rounds and to write results only when and where we ask."""
    options = setup.options
    names = {name: f"'{Path(options.word(name)).name}'" for name in _RESULT_NAMES if name in options.statements}
    return options.text_with({"INNER_ITER": ROUND, "CONV_STARTITER": _NEVER, "OUTPUT_WRT_FREQ": _NEVER, **names})
