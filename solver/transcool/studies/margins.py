"""How far a design is from the ways in which it can fail."""

import logging

from transcool.case import gas_of, wall_of
from transcool.coupling import Result, couple
from transcool.errors import SolutionError, TranscoolError
from transcool.geometry import sample_edges
from transcool.hotgas import BuiltinGas
from transcool.interface import Response

_log = logging.getLogger(__name__)

_LARGEST_MARGIN = 1024.0


def margins(result: Result) -> dict[str, float | None]:
    """The margins of a converged run with coolant. Each factor is 1 at the limit."""
    _log.info("Finding the margins")
    return {
        "choking_margin": 1 / result.summary["pore_mach_number"],
        "blow_off_margin": _blow_off_margin(result),
        "peak_with_doubled_columns": _peak_with_doubled_columns(result),
    }


def _blow_off_margin(result: Result) -> float | None:
    """The factor on the mass flux, to 2%, at which the gas over the same wall temperatures has no solution."""
    gas, columns = BuiltinGas(gas_of(result.case), sample_edges(wall_of(result.case).sample)), result.columns
    assert columns is not None
    holds, fails = 1.0, _LARGEST_MARGIN
    while fails > 1.02 * holds:
        factor = (holds * fails) ** 0.5
        try:
            gas.solve(Response(columns.solid_temperature, factor * columns.mass_flux))
            holds = factor
        except SolutionError:
            fails = factor
    return holds if fails < _LARGEST_MARGIN else None


def _peak_with_doubled_columns(result: Result) -> float | None:
    try:
        doubled = couple(result.case.replace({"sample.columns": 2 * wall_of(result.case).sample.columns}))
    except TranscoolError as error:
        _log.warning("With twice the columns there is no solution: %s", error)
        return None
    return doubled.peak_temperature if doubled.converged else None
