"""Whether gas and wall agree at the end, whatever made preCICE stop.

Without an acceleration the wall knows what the gas saw, and its own mismatch decides. With one, the gas mostly saw a
mix of the wall's answers that preCICE keeps to itself. The wall's own figure is then only the change between two
answers, which a strong relaxation makes small at any mismatch. So the mismatch is estimated from above, in two ways.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import hypot, inf, sqrt

import numpy as np

from transcool.coupling.external import ExternalWall
from transcool.interface import Array, Response
from transcool_adapters.link import CouplingError
from transcool_adapters.precice_xml import Scheme

_MOST_FACES_AVERAGED = 100
"""preCICE measures a two-norm. Divided by at most the root of this, no face can hide ten times the tolerance."""


@dataclass(frozen=True)
class Ending:
    """How the last iteration went."""

    residuals: Sequence[float]
    """The wall's own figure for the mismatch in each iteration, K."""
    iteration: int
    """Its number within the window."""
    aborted: bool
    """Whether preCICE gave up on a strict measure."""
    true_loads: bool
    """Whether the last loads are as the gas sent them."""
    seen: Response
    """The wall that the last loads belong to, unless preCICE changed it."""
    sent: Response
    """The last one that preCICE got."""
    answer: Response
    """The wall's answer to the last loads."""


@dataclass(frozen=True)
class Verdict:
    """The mismatch in K, and why the coupling has not converged, if it has not."""

    mismatch: float
    failure: str | None


def ran_out(scheme: Scheme, iteration: int, error: CouplingError) -> bool:
    """Whether the coupling ended on a strict measure, and not through the partner's death."""
    rules = scheme.stopping
    if rules is None or not rules.strict or iteration != rules.max_iterations:
        return False
    return not rules.judges or "strict convergence measure" in str(error)


def judge(wall: ExternalWall, scheme: Scheme, ending: Ending) -> Verdict:
    """The verdict on a coupling that has ended. Under MPI this is collective."""
    mismatch = mismatch_of(wall, scheme, ending)
    tolerance = wall.case.coupling.tolerance
    if mismatch <= tolerance and not ending.aborted:
        return Verdict(mismatch, None)
    size = "is" if _is_exact(scheme, ending) else "may, under preCICE's acceleration, be as large as"
    return Verdict(
        mismatch,
        f"The coupling with {scheme.partner} did not converge: the mismatch {size} {mismatch:.3g} K after "
        f"{len(ending.residuals)} iterations, and the tolerance is {tolerance:g} K. In precice-config.xml, "
        f"{remedy(wall, scheme, ending)}",
    )


def mismatch_of(wall: ExternalWall, scheme: Scheme, ending: Ending) -> float:
    """The last mismatch in K, or an estimate of it from above. Under MPI this is collective."""
    return ending.residuals[-1] if _is_exact(scheme, ending) else min(_estimates(wall, scheme, ending))


def _is_exact(scheme: Scheme, ending: Ending) -> bool:
    """preCICE changes nothing that a serial scheme's first participant sends, and nothing at the end of a window."""
    if scheme.stopping is None or scheme.stopping.relaxation in (None, 1):
        return True
    if not ending.true_loads:
        return False
    leads = not scheme.follows and not scheme.simultaneous
    return leads or ending.iteration == 1


def _estimates(wall: ExternalWall, scheme: Scheme, ending: Ending) -> Iterator[float]:
    rules = scheme.stopping
    assert rules is not None
    assert rules.relaxation is not None
    yield max(ending.residuals)
    # The gas has moved by a share of the mismatch, at least that of the relaxation.
    yield max(ending.residuals[-2:]) / min(rules.relaxation, 1)
    if _used_up(scheme, ending) or not ending.true_loads:
        return
    # A measure on the temperature compares what the wall sent with what the gas had seen.
    answer = ending.answer.temperature
    late_change = norm(wall, answer - ending.sent.temperature)
    step = wall.comm.max(np.abs(answer - ending.seen.temperature))
    gain = max(ending.residuals[-1] / step, 1) if step else 1  # above 1 with Robin data, or with a plenum
    yield gain * hypot(temperature_limit(wall, scheme, answer), late_change) / _root_of_faces(wall)


def temperature_limit(wall: ExternalWall, scheme: Scheme, temperature: Array) -> float:
    """The two-norm in K of a change of this temperature, above which no window converges; infinite if there is none."""
    measures = scheme.stopping.measures.get("temperature", ()) if scheme.stopping else ()
    size = norm(wall, temperature)
    return min((max(measure.absolute, measure.relative * size) for measure in measures), default=inf)


def _used_up(scheme: Scheme, ending: Ending) -> bool:
    return scheme.stopping is not None and ending.iteration == scheme.stopping.max_iterations


def remedy(wall: ExternalWall, scheme: Scheme, ending: Ending) -> str:
    """What to change in precice-config.xml."""
    if not scheme.implicit:
        return "raise max-time-windows"
    if _used_up(scheme, ending):
        remove = ", or remove the acceleration: the wall has its own" if scheme.accelerated else ""
        died = scheme.stopping and ending.aborted and not scheme.stopping.judges
        return f"raise max-iterations{remove}" + (". If the partner broke off instead, it says why" if died else "")
    if not scheme.accelerated:
        return "tighten the convergence measures"
    limit = wall.case.coupling.tolerance * _root_of_faces(wall) / 10
    return (
        "remove the acceleration, since the wall has its own, or give the wall's temperature an "
        f'absolute-convergence-measure with limit="{limit:.1g}"'
    )


def norm(wall: ExternalWall, values: Array) -> float:
    """The two-norm over all faces, which preCICE measures."""
    return sqrt(wall.comm.sum(values**2))


def _root_of_faces(wall: ExternalWall) -> float:
    return sqrt(min(len(wall.patch.areas), _MOST_FACES_AVERAGED))
