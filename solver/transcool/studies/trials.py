"""The runs that sizing makes of a case, each with another supply."""

import logging
from dataclasses import dataclass
from typing import TYPE_CHECKING

from transcool.case import Case, case_at, gas_of, wall_of
from transcool.coupling import Guess, Result, couple, gas_reference, is_graded, sample_area
from transcool.errors import SolutionError, TranscoolError
from transcool.logs import holding_warnings
from transcool.parallel import Communicator
from transcool.studies.dial import check_leaves_supply, without_coolant
from transcool.studies.running import solve_under

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_log = logging.getLogger(__name__)

_VANISHING_BLOWING_RATIO = 1e-8
_USUAL_GAS_FLUX = 300.0
"""kg/(m² s), to which the blowing ratios refer where there is no gas."""


@dataclass(frozen=True)
class Trial:
    """A converged run with one value of the supply."""

    value: float
    result: Result
    warnings: list[logging.LogRecord]
    """They are given only if this is the run that the user gets."""

    @property
    def peak(self) -> float:
        """The highest that the peak may be, K."""
        return (self._hotter_peak or self.result.peak_temperature) + (self.result.summary.get("peak_error") or 0.0)

    @property
    def _hotter_peak(self) -> float | None:
        """Of a second state, which a supply at a fixed pressure cannot rule out."""
        by_pressure = wall_of(self.result.case).reservoir_pressure is not None
        return self.result.summary.get("hotter_state_peak") if by_pressure else None

    def __str__(self) -> str:
        error = self.result.summary.get("peak_error")
        text = f"{self.result.peak_temperature:.2f}{f' ± {error:.2f}' if error else ''} K"
        return f"{text}, or {self._hotter_peak:.2f} K once the wall has been hot" if self._hotter_peak else text


class Runner:
    """Runs variants of a case, on the built-in gas or under given loads."""

    def __init__(self, case: Case, loads: "LoadFile | None", comm: Communicator) -> None:
        self._case = case
        self._loads = loads
        self._comm = comm
        self.refines = is_graded(case) and loads is None
        if loads is None:
            gas_of(case)
            self.gas_flow = gas_reference(case_at(case, 0)).mass_flux * sample_area(case_at(case, 0))
            """kg/s: the mass flow at a blowing ratio of 1."""
        else:
            check_leaves_supply(loads, case)
            self.gas_flow = _USUAL_GAS_FLUX * float(loads.on(case).surface.areas.sum())

    def run(self, case: Case, value: float, start: Guess | None, coarse: bool) -> Trial:
        """A converged run."""
        with holding_warnings() as warnings:
            result = (
                couple(case, start, coarse=coarse)
                if self._loads is None
                else solve_under(case, self._loads, self._comm)
            )
        if not result.converged:
            raise SolutionError(result.summary["failure"])
        return Trial(value, result, warnings)

    def dry_run(self, *, coarse: bool) -> Trial | None:
        """The wall without coolant, if it has a solution."""
        try:
            run = self.run(without_coolant(self._case, _VANISHING_BLOWING_RATIO * self.gas_flow), 0.0, None, coarse)
        except TranscoolError as error:  # Bad input shows again in the first run with coolant.
            _log.info("Without coolant there is no solution: %s", error)
            return None
        _log.info("Without coolant the peak is %s", run)
        return run
