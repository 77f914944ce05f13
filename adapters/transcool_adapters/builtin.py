"""The built-in hot gas as a flow solver for the preCICE loop."""

from pathlib import Path

from transcool.case import Case
from transcool.coupling.external import ExternalGas
from transcool.errors import InputError
from transcool.interface import Loads, Response
from transcool.io.results import write_flow
from transcool.logs import holding_warnings, release
from transcool.parallel import Communicator
from transcool_adapters.config import RelativePath, Settings
from transcool_adapters.flow import FlowStatus


class BuiltinSettings(Settings):
    """The object "transcool" of the built-in gas's configuration."""

    case: RelativePath


class BuiltinFlow:
    """The flow of a case's [hot_gas] over its sample, with a face for each column. It implements `FlowSolver`."""

    species = None

    def __init__(self, case: Case, dimensions: int, comm: Communicator) -> None:
        if dimensions != 2 or comm.size > 1:
            raise InputError('The built-in gas is 2D and serial; start it on one rank, with meshes of dimensions="2"')
        self._gas = ExternalGas(case)
        self.patch = self._gas.patch

    def move_to(self, time: float) -> None:
        self._gas.move_to(time)

    def solve(self, response: Response) -> Loads:
        loads = self._gas.solve(response)
        # Marching on to the outlet now makes a flow that separates or chokes there fail the wall's run too.
        with holding_warnings() as self._warnings:  # Only those of the last flow count.
            self._flow = self._gas.flow()
        return loads

    def status(self) -> FlowStatus:
        return FlowStatus(
            True, f"the energy balance closes to {abs(self._flow.energy_imbalance):.1g}", self._flow.y_plus
        )

    def finish(self, out: Path, plots: bool) -> None:
        release(self._warnings)
        write_flow(self._flow, out)

    def close(self) -> None:
        pass
