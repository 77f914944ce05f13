"""The built-in gas over a wall that another program solves."""

from transcool.case import Case, case_at, wall_of
from transcool.coupling.builtin import builtin_gas, faces_of
from transcool.coupling.columns import column_edges
from transcool.coupling.external.patch import patch_of
from transcool.hotgas import GasFlow
from transcool.interface import Loads, Response

ROUNDING = 1e-10
"""The share by which a sum of windows may miss the time that it means."""


class ExternalGas:
    """The flow of a case's [hot_gas] over its sample, with a face for each column. It implements `GasSolver`."""

    def __init__(self, case: Case) -> None:
        self._case = case
        self._edges = column_edges(case)
        self._coolant_temperature = wall_of(case).coolant_temperature
        self._gas = builtin_gas(case_at(case, 0), self._edges)
        self.patch = patch_of(faces_of(case_at(case, 0), self._edges))

    def move_to(self, time: float) -> None:
        """Take the inflow that a transient case has just before this time, in s."""
        if self._case.transient is not None:
            self._gas = builtin_gas(case_at(self._case, time * (1 - ROUNDING)), self._edges)

    def solve(self, response: Response) -> Loads:
        return self._gas.solve(response)

    def flow(self) -> GasFlow:
        """The whole flow of the last solve, up to the outlet."""
        return self._gas.flow(self._coolant_temperature)
