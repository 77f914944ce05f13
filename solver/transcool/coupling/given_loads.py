"""The wall alone, under loads that do not answer it."""

import logging
from math import isclose

from transcool.case import Case, wall_of
from transcool.coupling.result import Domains, Result, make_result
from transcool.coupling.stopwatch import Stopwatch
from transcool.geometry import Surface
from transcool.interface import Array, Loads
from transcool.parallel import Team
from transcool.porous import build_wall

_log = logging.getLogger(__name__)


def solve_wall(case: Case, surface: Surface, loads: Loads, mass_flux: Array | None, team: Team) -> Result:
    """Solve this rank's share of the wall. The loads and the mass flux, if given, cover the whole surface."""
    watch, coolant = Stopwatch(), wall_of(case).coolant
    if mass_flux is not None:
        mass_flow = float(mass_flux @ surface.areas)
        if coolant.from_plenum or not isclose(mass_flow, coolant.mass_flow or 0.0, rel_tol=1e-4):
            _log.warning(
                "The loads have a mass_flux, %.4g kg/s in all, which replaces the case's supply; remove that column to "
                "use the case's",
                mass_flow,
            )
    with watch("assembly"):
        wall = build_wall(wall_of(case), surface, team, mass_flux)
    with watch("wall"):
        columns = wall.solve(Loads(loads.pressure[wall.share], loads.heat_flux[wall.share]))
    return make_result(case, Domains(wall, None), columns, watch.read())
