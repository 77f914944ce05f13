"""Steps in time, by Alexander's two-stage diagonally implicit Runge-Kutta method.

It is of second order and L-stable, and its last stage is the new state, so the coolant's equations hold there too. The
difference from a first-order step measures the error. It also bounds how far a straight line between two steps strays,
so the peak cannot hide between them.
"""

import logging
from bisect import bisect_right
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf, nextafter, sqrt

import numpy as np

from transcool.case import Case, Curve, case_at, timetables_of, wall_of
from transcool.case.atmosphere import SCALE_HEIGHT
from transcool.coupling.given import Forcing
from transcool.coupling.transient.record import Moment, Record, rates_of
from transcool.errors import SolutionError
from transcool.porous import AssembledWall, Columns, checked
from transcool.porous.numerical import Problem, Storage, WallState
from transcool.porous.supply import Supply
from transcool.properties.curves import corners_of, steps_of

_log = logging.getLogger(__name__)

_GAMMA = 1 - sqrt(0.5)
TOLERANCE = 0.4
"""K, on the first-order step. The second-order one that is taken is several times better."""
FIRST_STEP = 1e-4
"""s, at the start and after a jump."""
_PREDICTED = 0.1
"""The largest share by which a first guess moves a temperature."""
_INSTANT = 1e-9
"""s, in which the coolant follows a jump and the solid does not."""
_PROGRESS = 20
"""Lines in a whole run."""
_SHORTEST_AT_A_FAILURE = 1e-5
"""Of the duration: how closely the time of a failure is found."""
_STRAIGHT = 5e-3
"""The share of its value by which a table may leave a straight line unseen. Error control follows gentle bends."""
_SMALL = 0.03
"""Of a table's largest value. Below it, that share refers to this."""


Driver = Callable[[float], Forcing]


class BreakdownError(SolutionError):
    """A transient cannot go on from its `last` moment."""

    def __init__(self, last: Moment, cause: SolutionError) -> None:
        super().__init__(f"The run stopped at t = {last.time:.5g} s. {cause}")
        self.last = last
        self.cause = cause


class TimeIntegrator:
    """Takes a wall from moment to moment. A moment is a value, so any can be returned to. It is collective."""

    def __init__(self, case: Case, wall: AssembledWall, corners: Iterable[float] = ()) -> None:
        """The steps land on the `corners`, and on those of the case's tables."""
        assert case.transient is not None
        self._case = case
        self._wall = wall
        self._model = wall.numerical
        self.duration = case.transient.duration
        tables = timetables_of(case)
        self._corners = sorted({*corners, *(time for key, table in tables.items() for time in _corners(key, table))})
        self.jumps = {time for table in tables.values() for time in steps_of(table)}
        """The times at which a table of the case has a step."""

    def next_corner(self, time: float) -> float:
        """The first corner after this time; infinite if there is none."""
        index = bisect_right(self._corners, time)
        return self._corners[index] if index < len(self._corners) else inf

    def start(self, forcing: Forcing) -> Moment:
        """The wall at t = 0."""
        temperature = self._wall.case.sample.initial_temperature
        assert temperature is not None
        state = self._model.uniform_state(self._problem(0.0, forcing), temperature)
        initial_heat = self._heat(state)
        state, columns = self._instant(0.0, state, forcing)
        record = Record.begun(self._wall, columns, initial_heat, self._heat(state))
        return Moment(0.0, state, columns, record, FIRST_STEP)

    def after_jump(self, moment: Moment, forcing: Forcing) -> Moment:
        """The same wall under what acts on it from now on."""
        state, columns = self._instant(moment.time, moment.state, forcing)
        return replace(moment, state=state, columns=columns, next_step=min(moment.next_step, FIRST_STEP))

    def advance(self, moment: Moment, end: float, driver: Driver, *, speaks: bool = False) -> Moment:
        """The wall at the time `end`. Raises `BreakdownError` if it does not get there."""
        while moment.time < end:
            target = min(end, self.next_corner(moment.time))
            if moment.time in self.jumps:
                moment = replace(moment, next_step=min(moment.next_step, FIRST_STEP))
            earlier = moment
            moment = self._step_towards(moment, target, driver, TOLERANCE)
            if speaks:
                log_progress(earlier, moment, self.duration)
        return moment

    def leap(self, moment: Moment, end: float, driver: Driver) -> Moment:
        """The same in one step, whatever its error, unless that cannot be taken."""
        while moment.time < end:
            moment = self._step_towards(replace(moment, next_step=inf), end, driver, inf)
        return moment

    def predict(
        self, moment: Moment, end: float, forcing: Forcing, guess: WallState | None = None
    ) -> tuple[WallState, Columns]:
        """About the wall at the time `end`, in one solve: by the second-order backward formula."""
        model = self._model
        step = end - moment.time
        earlier, last_step = moment.earlier or (moment.state, inf)
        ratio = step / last_step
        heat = model.heat_content(moment.state)
        heat = heat + ratio**2 / (1 + 2 * ratio) * (heat - model.heat_content(earlier))
        problem = self._problem(nextafter(end, -inf), forcing, Storage(heat, step * (1 + ratio) / (1 + 2 * ratio)))
        guess = guess or moment.state.extrapolated(earlier, ratio, _PREDICTED)
        return model.stage(problem, guess, examined=False)

    def _step_towards(self, moment: Moment, target: float, driver: Driver, tolerance: float) -> Moment:
        wish = moment.next_step
        left = target - moment.time
        while True:
            step = left if left <= 1.05 * wish else min(wish, left / 2)
            end = target if step == left else moment.time + step
            try:
                taken, error = self._step(moment, end, driver)
            except SolutionError as cause:
                if step <= max(min(_SHORTEST_AT_A_FAILURE * self.duration, FIRST_STEP), 1e-12 * target):
                    raise BreakdownError(moment, cause) from None
                wish = step / 4
                continue
            ideal = 0.9 * step * sqrt(tolerance / max(error, 1e-12))
            if error > tolerance and step > max(_INSTANT, 1e-12 * target):
                wish = max(ideal, step / 10)
            elif finer := self._model.finer(moment.state, taken.state):
                moment = replace(moment, state=finer)
            else:
                # A step keeps its length while it nearly suits, so that its factorisation serves on.
                keeps = step == wish and 0.95 * step < ideal < 1.3 * step
                return replace(taken, next_step=step if keeps else min(ideal, max(3 * step, wish)))

    def _step(self, moment: Moment, end: float, driver: Driver) -> tuple[Moment, float]:
        """The next moment, and the estimate of its error in K."""
        model = self._model
        step = end - moment.time
        heat = model.heat_content(moment.state)
        middle = moment.time + _GAMMA * step
        first_storage = Storage(heat, _GAMMA * step)
        guess = (
            moment.state
            if moment.earlier is None
            else moment.state.extrapolated(moment.earlier[0], _GAMMA * step / moment.earlier[1], _PREDICTED)
        )
        first, first_columns = model.stage(self._problem(middle, driver(middle), first_storage), guess, examined=False)
        first_gain = model.heat_content(first) - heat

        just_before = nextafter(end, -inf)  # A table may jump at the end.
        storage = Storage(heat + first_gain * (1 - _GAMMA) / _GAMMA, _GAMMA * step)
        guess = first.extrapolated(moment.state, (1 - _GAMMA) / _GAMMA, _PREDICTED)
        last, columns = model.stage(self._problem(just_before, driver(just_before), storage), guess)
        error = model.warming_by(model.heat_content(last) - storage.heat - first_gain, storage)

        rates = (1 - _GAMMA) * rates_of(self._wall, first_columns) + _GAMMA * rates_of(self._wall, columns)
        record = moment.record.after(self._wall, end, checked(columns), step * rates, self._heat(last))
        return Moment(end, last, columns, record, step, (moment.state, step)), error

    def _heat(self, state: WallState) -> float:
        """In the whole wall's solid, J."""
        return self._wall.comm.sum(self._model.heat_content(state).sum(axis=1) * self._model.shape.areas)

    def _instant(self, time: float, state: WallState, forcing: Forcing) -> tuple[WallState, Columns]:
        storage = Storage(self._model.heat_content(state), _INSTANT)
        return self._model.stage(self._problem(time, forcing, storage), state)

    def _problem(self, time: float, forcing: Forcing, storage: Storage | None = None) -> Problem:
        supply = self._wall.supply_in(wall_of(case_at(self._case, time)))
        if forcing.mass_flux is not None:
            supply = Supply(supply.temperature, forcing.mass_flux)
        return Problem(forcing.loads, forcing.robin, supply, storage)


def _corners(key: str, table: Curve) -> list[float]:
    """They follow the table's shape, and not the number of its rows."""
    sizes = np.abs(table.value)
    if key == "hot_gas.altitude":  # It acts through the pressure.
        sizes = np.full_like(sizes, SCALE_HEIGHT)
    return corners_of(table, _STRAIGHT * np.maximum(sizes, _SMALL * sizes.max() or 1.0))


def log_progress(earlier: Moment, moment: Moment, duration: float) -> None:
    """Say how far the run has come, whenever that is a good stretch further."""
    if int(moment.time / duration * _PROGRESS) > int(earlier.time / duration * _PROGRESS):
        _log.info("t = %.4g of %.4g s: peak %.1f K", moment.time, duration, moment.record.rows[-1].peak_temperature)
