"""The windows of a transient coupling: how long they last in all, and whether gas and wall agreed in each."""

import logging
from collections import deque

import numpy as np

from transcool.case import Case, variant
from transcool.coupling.external import ExternalWall
from transcool.errors import InputError, SolutionError
from transcool.interface import Array
from transcool_adapters.config import AdapterConfig
from transcool_adapters.link import CouplingError
from transcool_adapters.precice_xml import Scheme
from transcool_adapters.wall.verdict import Ending, ran_out, remedy

_log = logging.getLogger(__name__)

_ENOUGH = 0.1
"""K of mismatch with which a window may end, since the wall's own steps are no more accurate."""
_NOTABLE = 1.0
"""K."""


def timed_case(case: Case, scheme: Scheme, config: AdapterConfig) -> Case:
    """The transient case with preCICE's duration."""
    assert case.transient is not None
    if scheme.sets_windows:
        raise InputError(
            f"{config.precice_config}: a transient wall follows the windows, and cannot set them; give "
            "<time-window-size> a value, or make the wall the second participant"
        )
    if scheme.end_time is None or np.isclose(scheme.end_time, case.transient.duration, rtol=1e-9, atol=0):
        return case
    _log.warning(
        "%s ends the coupling at t = %g s, which takes the place of transient.duration = %g s",
        config.precice_config,
        scheme.end_time,
        case.transient.duration,
    )
    return variant(case, {"transient.duration": scheme.end_time})


class WindowJudge:
    """Keeps the first reason why the run is no solution. Under MPI it is collective."""

    def __init__(self, wall: ExternalWall, scheme: Scheme) -> None:
        self._wall = wall
        self._scheme = scheme
        self._rises: deque[Array] = deque(maxlen=3)
        self.failure: str | None = None

    def note_window(self, start: float, ending: Ending, mismatch: float, rise: Array) -> None:
        """Judge the window from this time on, in which the faces warmed by `rise`. Raises if going on is pointless."""
        scheme = self._scheme
        allowed = max(self._wall.case.coupling.tolerance, _ENOUGH)
        self._rises.append(rise)
        if not scheme.implicit:
            if self._oscillates():
                raise SolutionError(
                    f"The explicit coupling with {scheme.partner} is unstable: the wall swings up and down ever more. "
                    "Shorten the windows, or use an implicit scheme"
                )
        elif not scheme.follows and ending.iteration == 1:
            self._fail(start, "it ended before the wall had its loads", 'set <min-iterations value="3" />')
        elif mismatch > allowed:
            symptom = f"the mismatch may be {mismatch:.3g} K, and {allowed:g} K is allowed"
            self._fail(start, symptom, remedy(self._wall, scheme, ending))

    def note_stop(self, time: float, iteration: int, error: SolutionError) -> None:
        """The run has ended early, at this time."""
        if isinstance(error, CouplingError) and ran_out(self._scheme, iteration, error):
            self._fail(time, "its iterations are used up", "raise max-iterations, or shorten the windows")
        else:
            cause = str(error) if "stopped at t = " in str(error) else f"The run stopped at t = {time:.5g} s. {error}"
            self.failure = f"{self.failure}. {cause}" if self.failure else cause

    def warn_of_lag(self, worst_mismatch: float) -> None:
        """An explicit scheme has no agreement to reach, and its mismatch is its error."""
        if not self._scheme.implicit and worst_mismatch > _NOTABLE:
            _log.warning(
                "In an explicit scheme the gas sees the wall one window late, here by up to %.3g K, and the error is "
                "of that order; shorten the windows, or use an implicit scheme",
                worst_mismatch,
            )

    def _fail(self, start: float, symptom: str, cure: str) -> None:
        self.failure = self.failure or (
            f"The coupling with {self._scheme.partner} did not converge in the window from t = {start:.5g} s: "
            f"{symptom}. In precice-config.xml, {cure}"
        )

    def _oscillates(self) -> bool:
        """Whether some face has turned twice in a row, each time by more."""
        if len(self._rises) < 3:
            return False
        first, second, third = self._rises
        turns = (first * second < 0) & (second * third < 0)
        grows = (np.abs(third) > np.abs(second)) & (np.abs(second) > np.abs(first)) & (np.abs(first) > _NOTABLE)
        return any(self._wall.comm.collect(bool(np.any(turns & grows))))
