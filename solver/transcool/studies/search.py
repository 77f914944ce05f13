"""The search for the supply at which the peak ends just below a limit."""

import logging
from math import inf
from typing import TYPE_CHECKING

from transcool.case import Case, wall_of
from transcool.coupling import Guess, Result, domains_of
from transcool.errors import SolutionError, StarvedError
from transcool.studies.bracket import Bracket
from transcool.studies.dial import Dial
from transcool.studies.trials import Runner, Trial

if TYPE_CHECKING:
    from transcool.coupling.transient.record import Row

_log = logging.getLogger(__name__)

_WINDOW = 0.5
"""K below the limit within which the peak must end."""
_MOST_RUNS = 25
_USUAL_BLOWING_RATIO = 0.003
_UNBOUNDED = 1e6
"""K. It stands for the peak of a wall that has no steady state without coolant."""
_COARSE_WINDOW = 3.0
"""K. The search gets this near on the first grids, and goes on with refined runs."""
_JUMP = 1e-3
"""Two supplies this close, whose peaks lie on either side of the window, have a jump between them."""
_CLEAR_OF_A_JUMP = 1.02
"""Times the supply at which a wall's hot state ends. Just there, another grid could still find it."""


class Search:
    """Runs over the supply: the mass flow, or the reservoir pressure in excess of the gas's."""

    def __init__(self, case: Case, limit: float, runner: Runner, dry: Trial | None) -> None:
        self.dial = Dial(case)
        self.runs = 0
        self._limit = limit
        self._runner = runner
        self._dry_peak = min(dry.peak, _UNBOUNDED) if dry else _UNBOUNDED
        self._coldest = _coldest(case, limit)
        self._offset = _highest_gas_pressure(dry.result) if dry and self.dial.is_steady_pressure else 0.0
        self._solved: list[Trial] = []
        self._start: Guess | None = None
        self._failure = ""

    def find(self) -> Trial:
        """The run whose peak lies in the window, or else just beyond a jump over it."""
        bracket = Bracket()
        supply = self._first_supply()
        if self._runner.refines:
            coarse = self._approach(supply, bracket, coarse=True)
            if clear := self._clear_of_a_jump(coarse, _COARSE_WINDOW):
                return clear
            supply = coarse.value - self._offset
            self._solved.clear()
        found = self._approach(supply, Bracket(bracket.slope), coarse=False)
        return self._clear_of_a_jump(found, _WINDOW) or found

    def _clear_of_a_jump(self, found: Trial, window: float) -> Trial | None:
        """A run with a little more, if this one lies further below the limit than a change of the grids explains."""
        if self._limit - found.peak < 4 * window:
            return None
        before = self._last_too_hot()
        assert before is not None
        clear = self._attempt(_CLEAR_OF_A_JUMP * (found.value - self._offset), Bracket(), coarse=False)
        if clear is None or clear.peak > self._limit:
            return None
        _log.warning(
            "The search passed over the limit, since the peak jumps: it is %.0f K with %s = %.6g, and %.0f K with "
            "%.6g. Keep a margin above that",
            before.peak,
            self.dial.name,
            before.value,
            found.peak,
            found.value,
        )
        return clear

    def _approach(self, supply: float, bracket: Bracket, *, coarse: bool) -> Trial:
        window = min(_COARSE_WINDOW if coarse else _WINDOW, self._limit - self._coldest)
        for _ in range(_MOST_RUNS):
            if run := self._attempt(supply, bracket, coarse):
                if self._limit - window <= run.peak <= self._limit:
                    return run
                if (early := _peak_before_coolant(run.result)) and self._is_hopeless(early):
                    break
                if beside_a_jump := self._beside_a_jump(_JUMP):
                    return beside_a_jump
                bracket.add(supply, self._odds(run.peak) / self._odds(self._limit - window / 2))
            if bracket.closed:  # Beside the end of a hot state, the coupling may find neither state.
                if beside_a_jump := self._beside_a_jump(inf):
                    return beside_a_jump
                break
            supply = bracket.next()
        raise self._out_of_reach()

    def _is_hopeless(self, before_coolant: "Row") -> bool:
        """A higher pressure opens a plenum earlier, but no factor makes a mass flow of 0 any larger."""
        return self.dial.key == "coolant.mass_flow" and before_coolant.peak_temperature > self._limit + _COARSE_WINDOW

    def _odds(self, peak: float) -> float:
        """The heating that is left over that which the coolant took away: nearly inverse to the supply."""
        return (peak - self._coldest) / max(self._dry_peak - peak, 1e-6)

    def _first_supply(self) -> float:
        supply = self.dial.value - self._offset
        return supply if supply > 0 else 0.1 * self._offset or _USUAL_BLOWING_RATIO * self._runner.gas_flow

    def _attempt(self, supply: float, bracket: Bracket, coarse: bool) -> Trial | None:
        """A converged run; a failed one closes its side of the bracket."""
        self.runs += 1
        value = self._offset + supply
        if nearest := min(self._solved, key=lambda run: abs(run.value - value), default=None):
            self._start = domains_of(nearest.result).guess
        try:
            run = self._runner.run(self.dial.at(value), value, self._start, coarse)
        except SolutionError as error:
            self._failure = f"At {value:.6g}: {error}"
            _log.info("Run %d: %s = %.6g has no solution", self.runs, self.dial.name, value)
            more_works = any(solved.value > value for solved in self._solved)
            bracket.exclude(supply, too_little=more_works or isinstance(error, StarvedError))
            return None
        _log.info("Run %d: %s = %.6g gives a peak of %s", self.runs, self.dial.name, value, run)
        self._solved.append(run)
        return run

    def _last_too_hot(self) -> Trial | None:
        return max((run for run in self._solved if run.peak > self._limit), key=lambda run: run.value, default=None)

    def _beside_a_jump(self, widest: float) -> Trial | None:
        """The peak may jump over the window, where the grids change or a hot state ends. Then take the safe side."""
        too_hot = self._last_too_hot()
        if too_hot is None:
            return None
        safe = min((run for run in self._solved if run.value > too_hot.value), key=lambda run: run.value, default=None)
        return safe if safe and safe.value - too_hot.value < widest * (safe.value - self._offset) else None

    def _out_of_reach(self) -> SolutionError:
        if not self._solved:
            return SolutionError(f"No value of {self.dial.name} gave a solution. {self._failure}")
        nearest = min(self._solved, key=lambda run: abs(run.peak - self._limit))
        if (early := _peak_before_coolant(nearest.result)) and early.peak_temperature > self._limit:
            return SolutionError(
                f"The limit of {self._limit:g} K cannot be met: the wall reaches {early.peak_temperature:.1f} K at "
                f"t = {early.time:.4g} s, before any coolant flows. Start the coolant earlier"
            )
        verdict = "cannot be met" if nearest.peak > self._limit else "is not what bounds the coolant"
        return SolutionError(
            f"The limit of {self._limit:g} K {verdict}: the nearest peak is {nearest.peak:.1f} K, with "
            f"{self.dial.name} = {nearest.value:.6g}. {self._failure}".rstrip()
        )


def _coldest(case: Case, limit: float) -> float:
    """The temperature that no amount of coolant brings the peak below, which must be under the limit."""
    wall = wall_of(case)
    coldest = wall.sample.initial_temperature if case.transient else wall.coolant_temperature
    assert coldest is not None
    if limit <= coldest:
        cause = "the wall starts" if case.transient else "the coolant itself enters"
        raise SolutionError(
            f"The limit of {limit:g} K cannot be met: {cause} at {coldest:g} K. Raise the limit (it is in K, not °C)"
            + ("" if case.transient else ", or supply colder coolant")
        )
    return coldest


def _peak_before_coolant(result: Result) -> "Row | None":
    """The hottest step of a transient before any coolant has flowed."""
    record = domains_of(result).record
    dry = [row for row in record.rows if row.coolant_used == 0] if record else []
    return max(dry, key=lambda row: row.peak_temperature, default=None)


def _highest_gas_pressure(result: Result) -> float:
    wall = domains_of(result).wall
    assert wall is not None and result.columns is not None
    return wall.comm.max(result.columns.pressure[wall.open[wall.share]])
