"""The search for the supply at which the peak ends just below a limit."""

import logging
from dataclasses import dataclass, replace
from math import exp, inf, isfinite, log
from typing import TYPE_CHECKING, Any, NamedTuple

from transcool.case import Case, Curve, case_at, gas_of, variant, wall_of
from transcool.coupling import Guess, Result, domains_of, gas_reference, is_graded, sample_area
from transcool.errors import InputError, NumericsError, SolutionError, StarvedError, TranscoolError
from transcool.logs import holding_warnings
from transcool.parallel import Communicator
from transcool.studies.model import Model, hotter_peak, is_numerical
from transcool.studies.running import check_leaves_supply

if TYPE_CHECKING:
    from transcool.coupling.transient.record import Row
    from transcool.io.loads import LoadFile


class DesignVariable:
    """The reservoir's pressure if the case gives one, or else the mass flow. Of a table, a factor on it."""

    def __init__(self, case: Case) -> None:
        assert case.coolant is not None
        by_pressure = case.coolant.reservoir_pressure is not None
        self.key = "coolant.reservoir_pressure" if by_pressure else "coolant.mass_flow"
        given = case.coolant.reservoir_pressure or case.coolant.mass_flow or 0.0
        self._table = given if isinstance(given, Curve) else None
        self.value = 1.0 if isinstance(given, Curve) else given
        """As the case has it."""
        self.is_steady_pressure = by_pressure and case.transient is None
        if self._table and not any(self._table.value):
            raise InputError(f"{self.key} is 0 at all times, and no factor changes that; give the table its shape")

    @property
    def name(self) -> str:
        """For messages."""
        return f"the factor on {self.key}" if self._table else self.key


def without_coolant(case: Case, vanishing_flow: float) -> Case:
    """Under a fixed heat flux, an insulated wall has no steady state without any flow. So it gets this one, in kg/s."""
    wall = wall_of(case)
    values: dict[str, Any] = {"coolant.mass_flow": 0.0, "coolant.distribution": None}
    if wall.insulated and case.transient is None:
        values["coolant.mass_flow"] = vanishing_flow
        if case.model.porous == "2d":  # The gas's pressure would drive more through the wall than that.
            values |= {f"{wall.name_of(layer)}.lateral_permeability": 0.0 for layer in range(len(wall.layers))}
    return variant(case, values)


def check_limit(max_temperature: float) -> None:
    """Refuse a user's limit that is no temperature."""
    if not (isfinite(max_temperature) and max_temperature > 0):
        raise InputError(f"The maximum temperature is {max_temperature:g}; give a number above 0, in K")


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
        peak = hotter_peak(self.result) or self.result.peak_temperature
        return peak + (self.result.summary.get("peak_error") or 0.0)

    def __str__(self) -> str:
        error = self.result.summary.get("peak_error")
        text = f"{self.result.peak_temperature:.2f}{f' ± {error:.2f}' if error else ''} K"
        hotter = hotter_peak(self.result)
        return f"{text}, or {hotter:.2f} K once the wall has been hot" if hotter else text


class Runner:
    """Runs variants of a case, on the built-in gas or under given loads."""

    def __init__(self, case: Case, loads: "LoadFile | None", comm: Communicator) -> None:
        self._model = Model(case, loads, comm)
        self.refines = is_graded(case) and loads is None
        if loads is None:
            gas_of(case)
            self.gas_flow = gas_reference(case_at(case, 0)).mass_flux * sample_area(case_at(case, 0))
            """kg/s: the mass flow at a blowing ratio of 1."""
        else:
            check_leaves_supply(loads, case)
            self.gas_flow = _USUAL_GAS_FLUX * float(loads.on(case).surface.areas.sum())

    def run(self, key: str, value: float, start: Guess | None, coarse: bool) -> Trial:
        """A converged run."""
        with holding_warnings() as warnings:
            return Trial(value, self._model.near(start).run({key: value}, coarse=coarse), warnings)

    def dry_run(self, *, coarse: bool) -> Trial | None:
        """The wall without coolant, if it has a solution."""
        try:
            dry = without_coolant(self._model.case, _VANISHING_BLOWING_RATIO * self.gas_flow)
            with holding_warnings() as warnings:
                run = Trial(0.0, replace(self._model, case=dry).run({}, coarse=coarse), warnings)
        except TranscoolError as error:  # Bad input shows again in the first run with coolant.
            _log.info("Without coolant there is no solution: %s", error)
            return None
        _log.info("Without coolant the peak is %s", run)
        return run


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


_WINDOW = 0.5
"""K below the limit within which the peak must end."""
_MOST_RUNS = 25
_MOST_UNKNOWN = 3
"""Runs that may fail for their numerics before the search gives up."""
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
        self.variable = DesignVariable(case)
        self.runs = 0
        self._limit = limit
        self._runner = runner
        self._dry_peak = min(dry.peak, _UNBOUNDED) if dry else _UNBOUNDED
        self._coldest = _coldest(case, limit)
        self.offset = _highest_gas_pressure(dry.result) if dry and self.variable.is_steady_pressure else 0.0
        """The key's value less the supply."""
        self._solved: list[Trial] = []
        self._start: Guess | None = None
        self._failure = ""
        self._unknown: list[str] = []
        """What the runs said that failed for their numerics."""

    def find(self) -> Trial:
        """The run whose peak lies in the window, or else just beyond a jump over it."""
        bracket = Bracket()
        supply = self.first_supply()
        if self._runner.refines:
            coarse = self._approach(supply, bracket, coarse=True)
            if clear := self._clear_of_a_jump(coarse, _COARSE_WINDOW):
                return clear
            supply = coarse.value - self.offset
            self._solved.clear()
        found = self._approach(supply, Bracket(bracket.slope), coarse=False)
        return self._clear_of_a_jump(found, _WINDOW) or found

    def _clear_of_a_jump(self, found: Trial, window: float) -> Trial | None:
        """A run with a little more, if this one lies further below the limit than a change of the grids explains."""
        if self._limit - found.peak < 4 * window:
            return None
        before = self._last_too_hot()
        assert before is not None
        clear = self._attempt(_CLEAR_OF_A_JUMP * (found.value - self.offset), Bracket(), coarse=False)
        if clear is None or clear.peak > self._limit:
            return None
        _log.warning(
            "The search passed over the limit, since the peak jumps: it is %.0f K with %s = %.6g, and %.0f K with "
            "%.6g. Keep a margin above that",
            before.peak,
            self.variable.name,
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
            if bracket.closed:
                if beside_a_jump := self._beside_a_jump(inf):
                    return beside_a_jump
                break
            supply = bracket.next()
        raise self._out_of_reach(bracket)

    def _is_hopeless(self, before_coolant: "Row") -> bool:
        """A higher pressure opens a plenum earlier, but no factor makes a mass flow of 0 any larger."""
        return (
            self.variable.key == "coolant.mass_flow" and before_coolant.peak_temperature > self._limit + _COARSE_WINDOW
        )

    def _odds(self, peak: float) -> float:
        """The heating that is left over that which the coolant took away: nearly inverse to the supply."""
        return (peak - self._coldest) / max(self._dry_peak - peak, 1e-6)

    def first_supply(self) -> float:
        """The case's own, if it gives any flow."""
        supply = self.variable.value - self.offset
        return supply if supply > 0 else 0.1 * self.offset or _USUAL_BLOWING_RATIO * self._runner.gas_flow

    def _attempt(self, supply: float, bracket: Bracket, coarse: bool) -> Trial | None:
        """A converged run. One that has no solution closes its side of the bracket, unless the numerics failed."""
        self.runs += 1
        value = self.offset + supply
        if nearest := min(self._solved, key=lambda run: abs(run.value - value), default=None):
            self._start = domains_of(nearest.result).guess
        try:
            run = self._runner.run(self.variable.key, value, self._start, coarse)
        except SolutionError as error:
            if is_numerical(error):
                _log.info("Run %d: %s = %.6g failed for its numerics", self.runs, self.variable.name, value)
                self._unknown.append(f"At {value:.6g}: {error}")
                if len(self._unknown) > _MOST_UNKNOWN:
                    raise self._no_verdict() from None
                bracket.avoid(supply)
                return None
            self._failure = f"At {value:.6g}: {error}"
            _log.info("Run %d: %s = %.6g has no solution", self.runs, self.variable.name, value)
            more_works = any(solved.value > value for solved in self._solved)
            bracket.exclude(supply, too_little=more_works or isinstance(error, StarvedError))
            return None
        _log.info("Run %d: %s = %.6g gives a peak of %s", self.runs, self.variable.name, value, run)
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
        return safe if safe and safe.value - too_hot.value < widest * (safe.value - self.offset) else None

    def _no_verdict(self) -> NumericsError:
        holding = min((run.value for run in self._solved if run.peak <= self._limit), default=None)
        known = (
            f"It holds with {self.variable.name} = {holding:.6g}, and may with less"
            if holding
            else "It may still be met"
        )
        return NumericsError(
            f"The search for the limit of {self._limit:g} K has no verdict, since runs failed for their numerics. "
            f"{known}. {self._unknown[-1]}"
        )

    def _out_of_reach(self, bracket: Bracket) -> SolutionError:
        if self._unknown and not bracket.closed:
            return self._no_verdict()
        if not self._solved:
            return SolutionError(f"No value of {self.variable.name} gave a solution. {self._failure}")
        nearest = min(self._solved, key=lambda run: abs(run.peak - self._limit))
        if (early := _peak_before_coolant(nearest.result)) and early.peak_temperature > self._limit:
            return SolutionError(
                f"The limit of {self._limit:g} K cannot be met: the wall reaches {early.peak_temperature:.1f} K at "
                f"t = {early.time:.4g} s, before any coolant flows. Start the coolant earlier"
            )
        verdict = "cannot be met" if nearest.peak > self._limit else "is not what bounds the coolant"
        return SolutionError(
            f"The limit of {self._limit:g} K {verdict}: the nearest peak is {nearest.peak:.1f} K, with "
            f"{self.variable.name} = {nearest.value:.6g}. {self._failure}".rstrip()
        )


def coldest_peak(case: Case) -> float:
    """The temperature that no amount of coolant brings the peak below, K."""
    wall = wall_of(case)
    coldest = wall.sample.initial_temperature if case.transient else wall.coolant_temperature
    assert coldest is not None
    return coldest


def _coldest(case: Case, limit: float) -> float:
    """The same, which must be under the limit."""
    coldest = coldest_peak(case)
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
