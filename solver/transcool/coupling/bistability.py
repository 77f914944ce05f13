"""The search for a second, hotter steady state.

Hot coolant meets more resistance. So a wall that has once been hot can draw so little from a plenum that it stays hot,
where a cold one stays cool at the same pressure. Here the wall cools down from hotter than it can be, and each state on
the way bounds the hottest steady one from above. So there is none only if a bound says so, and never because a solve
has failed.
"""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from transcool.case import Case, gas_of
from transcool.coupling.given import FaceLoads, forcing_of
from transcool.coupling.iteration import WallIteration, YieldingGas, converge
from transcool.errors import SolutionError
from transcool.limits import MAX_NUMERICAL_COLUMNS
from transcool.logs import holding_warnings
from transcool.nonlinear import NOISE, Progress, finished
from transcool.porous import AssembledWall, Columns, build_wall

if TYPE_CHECKING:
    from transcool.porous.numerical import WallState

_log = logging.getLogger(__name__)

_DISTINCT = 0.05
"""Of the wall's rise in temperature: by so much another state's peak must be higher."""
_BRISK = 0.02
"""Of the wall's rise: so far the peak falls in a step, unless it is about to rest."""
_CLOSING_IN = 0.15
"""Of its height above the state found: so far it still falls as it comes to rest in that."""
_GRID_ERRORS = 3.0
"""By this many errors of its grids it must exceed either."""
_HOT_START = 1e4
"""K, under a fixed heat flux: hotter than any wall that lasts."""
_FLAME = 3800.0
"""K: hotter than a coolant that burns in the layer can make it."""
_LIKELIEST_COLUMNS = 2000
"""Of the closed form's. They are alike and independent, so under a fixed heat flux the hottest starve first."""


class HotterState(NamedTuple):
    """What the search has found."""

    peak: float | None = None
    """K; None if there is no such state."""
    is_checked: bool = True
    """If not, the peak is only the bound that the search had reached."""
    cooling: tuple[float, ...] = ()
    """K: the bound after each step of the search. Its steps shrink beside a state that is about to appear."""

    def reported(self, wall: AssembledWall) -> dict[str, float]:
        """Warn of it, and return what it adds to the summary."""
        if self.peak is None:
            return {}
        if not self.is_checked:
            _log.warning(
                "Second steady state: not checked. The search for a hotter one failed at a peak of %.0f K; a "
                "[transient] from a hot wall shows whether it cools down",
                self.peak,
            )
            return {}
        _log.warning(
            "At the same reservoir pressure this wall can also stay at a peak of about %.0f K: once it is hot, it "
            "draws too little from the plenum to cool down. Raise %s, or start the coolant before the heating",
            self.peak,
            wall.case.supply_keys,
        )
        return {"hotter_state_peak": self.peak}


def hotter_state_under_loads(wall: AssembledWall, found: Columns, loads: FaceLoads) -> HotterState:
    """At the pressure found, which under a given mass flow is what a hot patch would be fed with. It is collective."""
    case = wall.case
    runs_away = loads.heat_flux is not None and case.insulated and not case.radiation
    if not wall.supply.plenums or runs_away:
        return HotterState()
    pressures = [zone.reservoir_pressure for zone in wall.zones(found)]
    if not wall.is_numerical:
        most = MAX_NUMERICAL_COLUMNS if loads.heat_flux is None else _LIKELIEST_COLUMNS
        hottest = np.sort(np.argsort(wall.comm.join(found.solid_temperature))[-most:])
        independent = replace(case, model=case.model.model_copy(update={"lateral_conduction": False}))
        with holding_warnings():  # They were given already.
            wall = build_wall(replace(independent, probes=()), wall.surface.part(hottest), wall.comm, evolves=True)
        loads = replace(loads, **{name: values[hottest] for name, values in vars(loads).items() if values is not None})
    given, robin, _ = forcing_of(loads, wall.share, blown=case.model.blowing_correction)
    hot = wall.held_at(pressures)
    model = hot.numerical

    def finish(resting: "WallState") -> float | None:
        model.state = model.solved_near(given, robin, resting, NOISE)
        return wall.comm.max(model.solve(given, robin, NOISE).solid_temperature) if model.state else None

    start = wall.comm.max(robin.temperature) if robin else _HOT_START
    return _search(hot, found, start, model.cool_down(lambda _: (given, robin), given, start), finish)


def hotter_state_in_gas(case: Case, gas: YieldingGas, wall: AssembledWall, found: Columns) -> HotterState:
    """The same under a gas, of a wall with a plenum."""
    hot = _at_its_pressures(wall, found)
    model = hot.numerical
    accelerated = case.model_copy(update={"coupling": type(case.coupling)(min_iterations=1)})

    def finish(resting: "WallState") -> float | None:
        model.state = resting
        iteration = WallIteration(accelerated, hot, bounded=True, speaks=False)
        iteration.start_from(model.response(resting), gas.measure())
        is_found = not converge(accelerated, gas, iteration, is_patient=False) and model.is_near(resting, model.state)
        return iteration.history[-1].peak_temperature if is_found else None

    start = _hotter_than(case, gas)
    return _search(hot, found, start, _cooling(gas, hot, start), finish)


def cools_briskly(case: Case, gas: YieldingGas, wall: AssembledWall, found: Columns, grid_error: float) -> bool:
    """Whether a wall on coarser grids, which are this many K off, rules out any state hotter than it was `found` in.

    Where finer grids would let it rest, it would at least slow down to steps as small as their difference.
    """
    hot = _at_its_pressures(wall, found)
    peak = wall.comm.max(found.solid_temperature)
    bound = _hotter_than(case, gas)
    with suppress(SolutionError):
        for progress in _cooling(gas, hot, bound):
            before, bound = bound, _peak(hot, progress.state)
            least = min(_BRISK * abs(bound - hot.case.coolant_temperature), _CLOSING_IN * (bound - peak))
            if before - bound < least + _GRID_ERRORS * grid_error:
                return False
            if bound + grid_error <= _distinct_from(found, hot):
                return True
    return False


def _at_its_pressures(wall: AssembledWall, found: Columns) -> AssembledWall:
    return wall.held_at([zone.reservoir_pressure for zone in wall.zones(found)])


def _hotter_than(case: Case, gas: YieldingGas) -> float:
    """K, which no wall reaches under this gas."""
    start = 1.05 * gas.recovery_temperature  # It is an estimate, and a mean.
    return max(start, _FLAME) if gas_of(case).in_equilibrium else start


def _cooling(gas: YieldingGas, hot: AssembledWall, start: float) -> Iterator[Progress["WallState"]]:
    yield from hot.numerical.cool_down(gas.linearised, gas.unblown[0], start)


def _peak(wall: AssembledWall, state: "WallState") -> float:
    return wall.comm.max(wall.numerical.response(state).temperature)


def _distinct_from(found: Columns, wall: AssembledWall) -> float:
    """The peak in K above which a state is another one."""
    peak = wall.comm.max(found.solid_temperature)
    return peak + max(_DISTINCT * abs(peak - wall.case.coolant_temperature), 1.0)


def _search(
    hot: AssembledWall,
    found: Columns,
    start: float,
    path: Iterable[Progress["WallState"]],
    finish: Callable[["WallState"], float | None],
) -> HotterState:
    _log.info("Looking for a hotter steady state")
    distinct = _distinct_from(found, hot)
    bound = start
    cooling = []

    def while_distinct() -> Iterator[Progress["WallState"]]:
        nonlocal bound
        for progress in path:
            bound = _peak(hot, progress.state)
            if bound <= distinct:
                return
            cooling.append(bound)
            yield progress

    try:
        hot_peak = finished(while_distinct(), finish)
    except SolutionError as error:
        _log.debug("The search has failed: %s", error)
        hot_peak = None
    state = HotterState() if (hot_peak or bound) <= distinct else HotterState(hot_peak or bound, hot_peak is not None)
    return state._replace(cooling=(*cooling, bound))
