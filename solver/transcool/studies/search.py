"""The search for the supply at which a wall ends just below its limits."""

import logging
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from math import exp, inf, log
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from transcool.case import Case, case_at, gas_of
from transcool.coupling import Guess, Result, gas_reference, is_graded, sample_area
from transcool.errors import NumericsError, SolutionError, StarvedError, TranscoolError
from transcool.interface import Array
from transcool.logs import holding_warnings
from transcool.parallel import Communicator
from transcool.studies.limits import Limits, coldest_peak
from transcool.studies.model import COARSE_ERROR, Model, Outcome, Solved, Values, is_numerical
from transcool.studies.running import check_leaves_supply
from transcool.studies.supply import Supply, gas_pressures, is_pressure, without_coolant

if TYPE_CHECKING:
    from transcool.coupling.transient.record import Row
    from transcool.io.loads import LoadFile

_log = logging.getLogger(__name__)

_LONGEST_STRIDE = log(30)
_USUAL_SLOPE = -1.3
_NARROWEST = 1e-7
_NARROWEST_AT_A_FAILURE = 0.02


class _Point(NamedTuple):
    """The logarithms of a supply and of the function's value there."""

    supply: float
    ratio: float


class _End(NamedTuple):
    """The logarithm of a supply that bounds the search, and whether it has no solution."""

    supply: float
    fails: bool = False


class Bracket:
    """A safeguarded secant on logarithms, for a function that is nearly a power of the supply."""

    def __init__(self, slope: float = _USUAL_SLOPE) -> None:
        self.slope = slope
        """Of the last secant."""
        self._last: _Point | None = None
        self._misses: list[float] = []
        self._avoided: float | None = None
        self._low: _End | None = None
        self._high: _End | None = None

    @property
    def width(self) -> float:
        """Between its ends, in the logarithm of the supply."""
        return self._high.supply - self._low.supply if self._low and self._high else inf

    @property
    def closed(self) -> bool:
        """Whether no supply is left that is worth a run."""
        if self._low is None or self._high is None:
            return False
        narrowest = _NARROWEST_AT_A_FAILURE if self._low.fails or self._high.fails else _NARROWEST
        return self.width < narrowest

    def add(self, supply: float, ratio: float) -> None:
        """Note the function's value at a supply."""
        point = _Point(log(supply), log(max(ratio, 1e-12)))
        if self._last is not None:
            self.slope = min((point.ratio - self._last.ratio) / (point.supply - self._last.supply), -1e-9)
        self._last = point
        self._misses.append(abs(point.ratio))
        self._narrow(supply, too_little=ratio > 1, fails=False)

    def exclude(self, supply: float, *, too_little: bool) -> None:
        """Note a supply without a solution."""
        self._narrow(supply, too_little=too_little, fails=True)

    def avoid(self, supply: float) -> None:
        """Note a supply about which nothing could be learnt."""
        self._avoided = log(supply)

    def next(self) -> float:
        """The supply to try next, once one has been noted."""
        if (avoided := self._avoided) is not None:  # More coolant is the side that matters.
            self._avoided = None
            return exp((avoided + self._high.supply) / 2 if self._high else avoided + 0.2)
        low, high = self._ends()
        if self._last is not None and not self._is_stalled:
            secant = self._last.supply - self._last.ratio / self.slope
            # Beside a failure the secant does not learn, and would creep towards it.
            margin = (high.supply - low.supply) / 4
            if low.supply + margin * low.fails < secant < high.supply - margin * high.fails:
                return exp(secant)
        if self._low is None:
            return exp(low.supply)
        if self._high is None:
            return exp(high.supply)
        return exp((low.supply + high.supply) / 2)

    @property
    def _is_stalled(self) -> bool:
        """Whether the last two values have not halved the least miss before them, as they do not beside a jump."""
        is_bounded = self._low is not None and self._high is not None
        return is_bounded and len(self._misses) > 3 and min(self._misses[-2:]) > min(self._misses[:-2]) / 2

    def _ends(self) -> tuple[_End, _End]:
        """The low and the high end. One that is still open lies a longest stride from the other."""
        if self._low is None:
            assert self._high is not None
            return _End(self._high.supply - _LONGEST_STRIDE), self._high
        return self._low, self._high or _End(self._low.supply + _LONGEST_STRIDE)

    def _narrow(self, supply: float, *, too_little: bool, fails: bool) -> None:
        if too_little:
            self._low = _End(log(supply), fails)
        else:
            self._high = _End(log(supply), fails)


class _Effort(Enum):
    """That goes into a trial."""

    QUICK = auto()
    QUICK_AND_REFINED = auto()
    COARSE = auto()
    """An ordinary run, on the first grids of "auto"."""
    FULL = auto()


@dataclass(frozen=True)
class Trial:
    """A converged solve with one factor on the supply."""

    factor: float
    peaks: Array
    """The highest that they may be, as `Limits` orders them."""
    solved: Solved
    run: Result | None = None
    """Unless it was a quick one."""
    warnings: list[logging.LogRecord] = field(default_factory=list)
    """They are given only if this is the run that the user gets."""

    @property
    def result(self) -> Result:
        """Of a trial that a search returns."""
        assert self.run is not None
        return self.run


_WINDOW = 0.5
"""K below the limit within which the peak must end."""
_ROUGH_WINDOW = 3.0
"""K. The search gets this near on the first grids, and goes on with refined runs."""
_FORECAST = 2.5
"""K beyond that, from which the secant still lands in the window."""
_MOST_RUNS = 25
_MOST_UNKNOWN = 3
"""Runs that may fail for their numerics before the search gives up."""
_VANISHING_BLOWING_RATIO = 1e-8
_USUAL_BLOWING_RATIO = 0.003
_USUAL_GAS_FLUX = 300.0
"""kg/(m² s), to which the blowing ratios refer where there is no gas."""
_UNBOUNDED = 1e6
"""K. It stands for the peak of a wall that has no steady state without coolant."""
_JUMP = 1e-3
"""Two supplies this close, whose peaks lie on either side of the window, have a jump between them."""
_CLEAR_OF_A_JUMP = 1.02
"""Times the supply at which a wall's hot state ends. Just there, another grid could still find it."""


class Search:
    """Runs over the factor on the supply: quick ones to get near where it can, and ordinary ones to decide."""

    def __init__(self, case: Case, limits: Limits, loads: "LoadFile | None", comm: Communicator) -> None:
        """It solves the wall without coolant."""
        self.runs = 0
        self._limits = limits
        self._model = Model(case, loads, comm)
        self._coldest = coldest_peak(case)
        self._refines = is_graded(case) and loads is None
        self._is_quick = self._model.has_quick_solve and not limits.counts_hotter_state
        if loads is None:
            gas_of(case)
            self._gas_flow = gas_reference(case_at(case, 0)).mass_flux * sample_area(case_at(case, 0))
            """kg/s: the mass flow at a blowing ratio of 1."""
        else:
            with comm.together():
                check_leaves_supply(loads, case)
                self._gas_flow = _USUAL_GAS_FLUX * float(loads.on(case).surface.areas.sum())
        self._dry = self._without_coolant()
        self._gas_pressures = gas_pressures(case, self._dry.solved) if self._dry else {}
        self._solved: list[Trial] = []
        self._start: Guess | None = None
        self._failure = ""
        self._unknown: list[str] = []
        """What the runs said that failed for their numerics."""

    @cached_property
    def supply(self) -> Supply:
        """What it varies."""
        return Supply.of(self._model.case, self._gas_pressures, _USUAL_BLOWING_RATIO * self._gas_flow)

    @property
    def nearest(self) -> Trial | None:
        """The trial that came nearest to the limits."""
        return min(self._solved, key=lambda trial: abs(self._excess(trial)), default=None)

    def find(self) -> Trial:
        """The run whose peak lies in the window, or else just beyond a jump over it. Its factor is 0 if that holds."""
        if self._dry and self._excess(self._dry) <= 0:
            return self._dry
        self._limits.check_above(self._model.case)
        bracket = Bracket()
        factor = self._forecast(bracket) if self._is_quick else None
        self._solved.clear()
        if factor is None and self._refines:
            bracket = Bracket()
            coarse = self._approach(1.0, bracket, _Effort.COARSE)
            if clear := self._clear_of_a_jump(coarse, _ROUGH_WINDOW):
                return clear
            factor = coarse.factor
            self._solved.clear()
        found = self._approach(factor or 1.0, Bracket(bracket.slope) if factor else Bracket(), _Effort.FULL)
        return self._clear_of_a_jump(found, _WINDOW) or found

    def _without_coolant(self) -> Trial | None:
        """If it has a solution. Only where that may hold is it worth an ordinary run."""
        rough = _Effort.QUICK if self._model.has_quick_solve else _Effort.COARSE if self._refines else _Effort.FULL
        self.runs += 1
        try:
            trace = _VANISHING_BLOWING_RATIO * self._gas_flow if self._model.loads else 0.0
            dry = without_coolant(self._model.case, trace)
            trial = self._trial(replace(self._model, case=dry), {}, 0.0, rough)
            if rough is not _Effort.FULL and self._limits.excess((1 - COARSE_ERROR) * trial.peaks) < 0:
                trial = self._trial(replace(self._model, case=dry), {}, 0.0, _Effort.FULL)
        except TranscoolError as error:  # Bad input shows again in the first run with coolant.
            _log.info("Without coolant there is no solution: %s", error)
            return None
        _log.info("Without coolant the peak is %s", self._described(trial))
        return trial

    def _forecast(self, bracket: Bracket) -> float | None:
        """The factor that quick solves expect. They remember their start, so they give no verdict where they fail."""
        with suppress(SolutionError):
            trial = self._approach(1.0, bracket, _Effort.QUICK)
            if self._excess(trial) >= -_ROUGH_WINDOW - _FORECAST:
                if self._refines:
                    trial = self._attempt(trial.factor, Bracket(), _Effort.QUICK_AND_REFINED) or trial
                step = log(self._odds(trial, _WINDOW)) / -bracket.slope
                return trial.factor * exp(float(np.clip(step, -_LONGEST_STRIDE, _LONGEST_STRIDE)))
        self._unknown.clear()
        return None

    def _clear_of_a_jump(self, found: Trial, window: float) -> Trial | None:
        """A run with a little more, if this one lies further below the limit than a change of the grids explains."""
        if self._excess(found) > -4 * window:
            return None
        before = self._last_too_hot()
        assert before is not None
        clear = self._attempt(_CLEAR_OF_A_JUMP * found.factor, Bracket(), _Effort.FULL)
        if clear is None or self._excess(clear) > 0:
            return None
        _log.warning(
            "The search passed over the limit, since the peak jumps: it is %s with %s, and %s with %.6g. Keep a "
            "margin above that",
            self._limits.nearest(before.peaks),
            self._setting(before.factor),
            self._limits.nearest(found.peaks),
            self.supply.value(found.factor),
        )
        return clear

    def _approach(self, factor: float, bracket: Bracket, effort: _Effort) -> Trial:
        window = _WINDOW if effort is _Effort.FULL else _ROUGH_WINDOW
        window = min(window, self._limits.temperatures.min() - self._coldest)
        reach = _FORECAST * (effort is _Effort.QUICK)
        for _ in range(_MOST_RUNS):
            if trial := self._attempt(factor, bracket, effort):
                bracket.add(factor, self._odds(trial, window))
                if -window - reach <= self._excess(trial) <= reach:
                    return trial
                if self._is_hopeless(trial):
                    break
                if beside_a_jump := self._beside_a_jump(_JUMP):
                    return beside_a_jump
            if bracket.closed:
                if beside_a_jump := self._beside_a_jump(inf):
                    return beside_a_jump
                break
            factor = bracket.next()
        raise self._out_of_reach(bracket)

    def _excess(self, trial: Trial) -> float:
        return self._limits.excess(trial.peaks)

    def _is_hopeless(self, trial: Trial) -> bool:
        """A higher pressure opens a plenum earlier, but no factor makes a mass flow of 0 any larger."""
        early = self._before_coolant(trial)
        by_flow = not any(map(is_pressure, self.supply.sizes))
        return by_flow and early is not None and self._limits.excess(_peaks_in(early)) > _ROUGH_WINDOW

    def _before_coolant(self, trial: Trial) -> "Row | None":
        """The worst step of a transient before any coolant has flowed."""
        record = trial.solved.record
        dry = [row for row in record.rows if row.coolant_used == 0] if record else []
        return max(dry, key=lambda row: self._limits.excess(_peaks_in(row)), default=None)

    def _odds(self, trial: Trial, window: float) -> float:
        """The heating that is left over that which the coolant took away: nearly inverse to the supply.

        They are those of the worst limit, and 1 in the middle of the window.
        """
        dry = np.minimum(self._dry.peaks, _UNBOUNDED) if self._dry else _UNBOUNDED
        found, wanted = (
            (peaks - self._coldest) / np.maximum(dry - peaks, 1e-6)
            for peaks in (trial.peaks, self._limits.temperatures - window / 2)
        )
        return max(float(np.max(found / wanted)), 1e-12)

    def _attempt(self, factor: float, bracket: Bracket, effort: _Effort) -> Trial | None:
        """A converged run. One that has no solution closes its side of the bracket, unless the numerics failed."""
        self.runs += 1
        if nearest := min(self._solved, key=lambda trial: abs(trial.factor - factor), default=None):
            self._start = nearest.solved.state
        try:
            trial = self._trial(self._model.near(self._start), self.supply.values(factor), factor, effort)
        except SolutionError as error:
            failure = f"At {self.supply.value(factor):.6g}: {error}"
            if is_numerical(error):
                _log.info("Run %d: %s failed for its numerics", self.runs, self._setting(factor))
                self._unknown.append(failure)
                if len(self._unknown) > _MOST_UNKNOWN:
                    raise self._no_verdict() from None
                bracket.avoid(factor)
                return None
            self._failure = failure
            _log.info("Run %d: %s has no solution", self.runs, self._setting(factor))
            more_works = any(solved.factor > factor for solved in self._solved)
            bracket.exclude(factor, too_little=more_works or isinstance(error, StarvedError))
            return None
        _log.info("Run %d: %s gives a peak of %s", self.runs, self._setting(factor), self._described(trial))
        self._solved.append(trial)
        return trial

    def _trial(self, model: Model, values: Values, factor: float, effort: _Effort) -> Trial:
        if effort in (_Effort.COARSE, _Effort.FULL):
            with holding_warnings() as warnings:
                result = model.run(values, coarse=effort is _Effort.COARSE)
            return Trial(factor, self._limits.peaks_of(result), Solved.of(result), result, warnings)
        solved = model.solve(values) if effort is _Effort.QUICK else model.refined(values)
        return Trial(factor, _peaks_in(solved.outcome()) + solved.peak_error, solved)

    def _setting(self, factor: float) -> str:
        return f"{self.supply.name} = {self.supply.value(factor):.6g}"

    def _described(self, trial: Trial) -> str:
        hotter = trial.run and self._limits.hotter_peak(trial.run)
        return self._limits.nearest(trial.peaks) + " once the wall has been hot" * bool(hotter)

    def _last_too_hot(self) -> Trial | None:
        too_hot = (trial for trial in self._solved if self._excess(trial) > 0)
        return max(too_hot, key=lambda trial: trial.factor, default=None)

    def _beside_a_jump(self, widest: float) -> Trial | None:
        """The peak may jump over the window, where the grids change or a hot state ends. Then take the safe side."""
        too_hot = self._last_too_hot()
        if too_hot is None:
            return None
        beyond = (trial for trial in self._solved if trial.factor > too_hot.factor)
        safe = min(beyond, key=lambda trial: trial.factor, default=None)
        return safe if safe and safe.factor - too_hot.factor < widest * safe.factor else None

    def _no_verdict(self) -> NumericsError:
        holding = min((trial.factor for trial in self._solved if self._excess(trial) <= 0), default=None)
        known = f"It holds with {self._setting(holding)}, and may with less" if holding else "It may still be met"
        return NumericsError(
            f"The search for the limit of {self._limits} has no verdict, since runs failed for their numerics. "
            f"{known}. {self._unknown[-1]}"
        )

    def _out_of_reach(self, bracket: Bracket) -> SolutionError:
        if self._unknown and not bracket.closed:
            return self._no_verdict()
        nearest = self.nearest
        if nearest is None:
            return SolutionError(f"No value of {self.supply.name} gave a solution. {self._failure}")
        if (early := self._before_coolant(nearest)) and self._limits.excess(_peaks_in(early)) > 0:
            return SolutionError(
                f"The limit of {self._limits} cannot be met: the wall reaches {self._limits.nearest(_peaks_in(early))} "
                f"at t = {early.time:.4g} s, before any coolant flows. Start the coolant earlier"
            )
        verdict = "cannot be met" if self._excess(nearest) > 0 else "is not what bounds the coolant"
        return SolutionError(
            f"The limit of {self._limits} {verdict}: the nearest peak is {self._limits.nearest(nearest.peaks)}, with "
            f"{self._setting(nearest.factor)}. {self._failure}".rstrip()
        )


def _peaks_in(figures: "Row | Outcome") -> Array:
    return np.array([figures.peak_temperature, *figures.layer_peaks])
