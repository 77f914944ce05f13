"""The wall alone, under loads that do not answer it."""

from transcool.case import Case, wall_of
from transcool.coupling.result import Domains, Result, make_result
from transcool.coupling.stopwatch import Stopwatch
from transcool.geometry import Surface
from transcool.interface import Array, Loads
from transcool.parallel import Team
from transcool.porous import build_wall


def solve_wall(case: Case, surface: Surface, loads: Loads, mass_flux: Array | None, team: Team) -> Result:
    """Solve this rank's share of the wall. The loads and the mass flux, if given, cover the whole surface."""
    watch = Stopwatch()
    with watch("assembly"):
        wall = build_wall(wall_of(case), surface, team, mass_flux)
    with watch("wall"):
        columns = wall.solve(Loads(loads.pressure[wall.share], loads.heat_flux[wall.share]))
    return make_result(case, Domains(wall, None), columns, watch.read())
