"""The search for a second, hotter steady state.

Hot coolant meets more resistance. So a wall that has once been hot can draw so little from a plenum that it stays hot,
where a cold one stays cool at the same pressure. A run finds either state. Here the wall starts again, from hot.
"""

import logging
from dataclasses import replace

import numpy as np

from transcool.case import Case
from transcool.coupling.builtin import builtin_gas, gas_reference
from transcool.coupling.given import FaceLoads, forcing_of
from transcool.coupling.iteration import WallIteration
from transcool.coupling.loop import Coupled
from transcool.coupling.refinement import with_gas_refinement
from transcool.errors import SolutionError
from transcool.interface import Loads, Response
from transcool.limits import MAX_NUMERICAL_COLUMNS
from transcool.logs import holding_warnings
from transcool.porous import AssembledWall, Columns, Robin, response_of

_log = logging.getLogger(__name__)

_DISTINCT = 0.05
"""Of the wall's rise in temperature: by so much another state's peak must be higher."""
_HOT_START = 1e4
"""K: hotter than any wall that lasts."""
_LIKELIEST_COLUMNS = 2000
"""Of the closed form's. They are alike and independent, so under a fixed heat flux the hottest starve first."""


def hotter_state_under_loads(wall: AssembledWall, found: Columns, loads: FaceLoads) -> dict[str, float]:
    """What such a state adds to the summary; nothing, if there is none. It is collective."""
    case = wall.case
    runs_away = loads.heat_flux is not None and case.insulated and not case.radiation
    if wall.supply.mass_flux is not None or runs_away:
        return {}
    if wall.solver == "closed-form":
        most = MAX_NUMERICAL_COLUMNS if loads.heat_flux is None else _LIKELIEST_COLUMNS
        hottest = np.sort(np.argsort(wall.comm.join(found.solid_temperature))[-most:])
        wall = replace(wall, surface=wall.surface.part(hottest), open=wall.open[hottest], lateral_conduction=False)
        loads = replace(loads, **{name: values[hottest] for name, values in vars(loads).items() if values is not None})
    forcing = forcing_of(loads, wall.share, blown=case.model.blowing_correction)
    try:
        hot = _started_hot(wall, found, forcing.loads).attempt(forcing.loads, forcing.robin, rough=True)
    except SolutionError as error:
        _log.debug("A hot start finds no state: %s", error)
        return {}
    return _reported(wall, found, wall.comm.max(hot.solid_temperature))


def hotter_state_in_gas(case: Case, found: Coupled) -> dict[str, float]:
    """The same on the built-in gas."""
    if found.wall.supply.mass_flux is not None:
        return {}
    try:
        with holding_warnings():
            hot_peak = _peak_from_a_hot_start(case, found)
    except SolutionError as error:
        _log.debug("A hot start finds no state: %s", error)
        return {}
    return _reported(found.wall, found.columns, hot_peak)


def _started_hot(wall: AssembledWall, found: Columns, loads: Loads) -> AssembledWall:
    """At the pressure found. Under a given mass flow, that is what a hot patch of the wall would be fed with."""
    with holding_warnings():  # Those of the wall's shape were given already.
        return wall.started_hot(wall.comm.max(found.reservoir_pressure), loads, _HOT_START)


def _peak_from_a_hot_start(case: Case, found: Coupled) -> float:
    """The first state is the hottest that the wall can have: that under a gas from which no coolant shields it."""
    gas = builtin_gas(with_gas_refinement(case, found.guess.gas_refinement), found.guess.edges)
    gas_temperature = gas_reference(case).recovery_temperature
    cool = np.full_like(found.wall.areas, found.wall.case.coolant_temperature)
    loads = gas.solve(Response(cool, np.zeros_like(cool)))
    unshielded = Robin(np.abs(loads.heat_flux) / np.maximum(np.abs(gas_temperature - cool), 1.0), cool)
    wall = _started_hot(found.wall, found.columns, loads)
    hottest = response_of(wall.attempt(loads, unshielded, rough=True))

    iteration = WallIteration(case, wall, bounded=True, speaks=False)
    iteration.start_from(hottest, found.guess.coefficient)
    peak = float(hottest.temperature.max())
    for _ in range(case.coupling.max_iterations):
        if iteration.converged or not _is_distinct(found.wall, found.columns, peak):
            break
        iteration.answer(gas.solve(iteration.response))
        peak = iteration.history[-1].peak_temperature
    return peak


def _is_distinct(wall: AssembledWall, found: Columns, hot_peak: float) -> bool:
    peak = wall.comm.max(found.solid_temperature)
    return hot_peak > peak + max(_DISTINCT * abs(peak - wall.case.coolant_temperature), 1.0)


def _reported(wall: AssembledWall, found: Columns, hot_peak: float) -> dict[str, float]:
    if not _is_distinct(wall, found, hot_peak):
        return {}
    _log.warning(
        "At the same reservoir pressure this wall can also stay at a peak of about %.0f K: once it is hot, it draws "
        "too little from the plenum to cool down. Raise %s, or start the coolant before the heating",
        hot_peak,
        wall.supply.key,
    )
    return {"hotter_state_peak": hot_peak}
