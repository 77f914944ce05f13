"""The wall alone, under loads that do not answer it."""

import logging
from dataclasses import replace
from math import isclose

from transcool.case import Case, wall_of
from transcool.coupling.bistability import HotterState, hotter_state_under_loads
from transcool.coupling.builtin import unhonoured_keys
from transcool.coupling.given import FaceLoads, GivenLoads, forcing_of, uncooled_under
from transcool.coupling.result import Domains, Result, Stopwatch, make_result
from transcool.errors import InputError, StarvedError
from transcool.limits import MAX_COUPLED_COLUMNS
from transcool.logs import holding_warnings
from transcool.parallel import Communicator
from transcool.porous import AssembledWall, Columns, build_wall

_log = logging.getLogger(__name__)

_LEAVE_OUT = "to use that, leave the column out with --field mass_flux="


def solve_wall(case: Case, given: GivenLoads, comm: Communicator) -> Result:
    """Solve this rank's share of the wall."""
    watch = Stopwatch()
    for warning in unhonoured_keys(case, "the loads"):
        _log.warning("%s", warning)
    if case.transient is not None:
        from transcool.coupling.transient.given import march_wall

        if given.loads[0].mass_flux is not None:
            _log.warning("The loads have a mass_flux, which replaces the case's supply; %s", _LEAVE_OUT)
        return march_wall(case, given, comm)
    if given.times is not None:
        raise InputError(
            f"The loads vary in time, from {given.times[0]:g} to {given.times[-1]:g} s, and the case is steady; add "
            "[transient], or keep the rows of one time"
        )
    (loads,) = given.loads
    if loads.mass_flux is not None:
        _warn_of_replaced_supply(case, float(loads.mass_flux @ given.surface.areas))
    with watch("assembly"):
        is_dry = any(zone.mass_flow == 0 for zone in wall_of(case).zones) and loads.heat_flux is None
        wall = build_wall(wall_of(case), given.surface, comm, loads.mass_flux, evolves=is_dry)
    with watch("wall"):
        wall, columns, hotter = _steady_state(wall, loads)
    uncooled = uncooled_under(forcing_of(loads, wall.share), columns.solid_temperature)
    domains = Domains(wall, None, uncooled=uncooled, hottest_peak=hotter.peak, cooling=hotter.cooling)
    result = make_result(case, domains, columns, watch.read())
    return replace(result, summary={**result.summary, **hotter.reported(wall)})


def _steady_state(wall: AssembledWall, loads: FaceLoads) -> tuple[AssembledWall, Columns, HotterState]:
    """The closed form gives each column its coolest state, which is where it ends at a constant pressure.

    Under a given mass flow the pressure starts lower, and a column may be caught hot. Only a march can tell.
    """
    forcing = forcing_of(loads, wall.share, blown=wall.case.model.blowing_correction)
    may_evolve = wall.supply.finds_a_pressure and not wall.is_numerical and len(wall.surface) <= MAX_COUPLED_COLUMNS
    try:
        columns = wall.solve(forcing.loads, forcing.robin)
        hotter = hotter_state_under_loads(wall, columns, loads)
        if hotter.peak is None or not may_evolve:
            return wall, columns, hotter
    except StarvedError:
        if forcing.robin is None or not may_evolve:
            raise
    with holding_warnings():  # They were given already.
        evolving = build_wall(wall.case, wall.surface, wall.comm, evolves=True)
    return _steady_state(evolving, loads)


def _warn_of_replaced_supply(case: Case, mass_flow: float) -> None:
    wall = wall_of(case)
    if wall.from_plenum or not isclose(mass_flow, wall.mass_flow or 0.0, rel_tol=1e-4):
        _log.warning(
            "The loads have a mass_flux, %.4g kg/s in all, which replaces the case's supply; %s", mass_flow, _LEAVE_OUT
        )
