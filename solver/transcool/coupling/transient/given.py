"""A transient under loads that a file gives."""

import logging
from dataclasses import fields
from itertools import pairwise
from math import nextafter

import numpy as np

from transcool.case import Case, wall_of
from transcool.coupling.given import FaceLoads, Forcing, GivenLoads, forcing_of, uncooled_under
from transcool.coupling.result import Domains, Result, Stopwatch
from transcool.coupling.transient.integrator import BreakdownError, TimeIntegrator
from transcool.coupling.transient.record import transient_result
from transcool.parallel import Communicator
from transcool.porous import build_wall

_log = logging.getLogger(__name__)


def march_wall(case: Case, given: GivenLoads, comm: Communicator) -> Result:
    """March this rank's share of the wall. A run that breaks down returns what it has, as not converged."""
    watch = Stopwatch()
    fluxes = [loads.mass_flux for loads in given.loads if loads.mass_flux is not None]
    with watch("assembly"):
        wall = build_wall(wall_of(case), given.surface, comm, np.max(fluxes, axis=0) if fluxes else None)
    times = [] if given.times is None else given.times.tolist()
    integrator = TimeIntegrator(case, wall, times)
    integrator.jumps |= {earlier for earlier, later in pairwise(times) if earlier == later}
    _warn_of_short_loads(given, integrator.duration)

    def driver(time: float) -> Forcing:
        return forcing_of(_loads_at(given, time), wall.share, blown=case.model.blowing_correction)

    failure = None
    with watch("wall"):
        moment = integrator.start(driver(0.0))
        try:
            moment = integrator.advance(moment, integrator.duration, driver, speaks=True)
        except BreakdownError as error:
            moment = error.last
            failure = error
    uncooled = uncooled_under(driver(nextafter(moment.time, 0)), moment.columns.solid_temperature)
    domains = Domains(wall, None, cause=failure, uncooled=uncooled)
    return transient_result(case, domains, moment, watch.read(), failure=None if failure is None else str(failure))


def _loads_at(given: GivenLoads, time: float) -> FaceLoads:
    """Linear between the file's times, and held beyond them. On a step they are those beyond it."""
    if given.times is None:
        return given.loads[0]
    position = float(np.interp(time, given.times, np.arange(len(given.times))))
    index = min(int(position), len(given.times) - 2)
    values = {}
    for field in fields(FaceLoads):
        earlier, later = (getattr(loads, field.name) for loads in given.loads[index : index + 2])
        if earlier is not None:
            values[field.name] = earlier + (position - index) * (later - earlier)
    return FaceLoads(**values)


def _warn_of_short_loads(given: GivenLoads, duration: float) -> None:
    if given.times is not None and (given.times[0] > 0 or given.times[-1] < duration * (1 - 1e-9)):
        _log.warning(
            "The loads reach from t = %g to %g s, and the run from 0 to %g s; beyond their ends they hold their values",
            given.times[0],
            given.times[-1],
            duration,
        )
