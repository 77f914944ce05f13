"""The least coolant that holds the wall under a temperature, and how far that design is from failing."""

import logging
from dataclasses import replace
from math import isfinite
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from transcool.case import Case, variant
from transcool.coupling import Guess, Result, builtin_gas, domains_of, peak_on
from transcool.errors import InputError, SolutionError, TranscoolError
from transcool.interface import Response
from transcool.logs import holding_warnings, release
from transcool.parallel import ALONE, Communicator
from transcool.studies.running import loads_for
from transcool.studies.search import Runner, Search

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_COARSE_ERROR = 0.03
"""Of the peak: more than the first grids of "auto" are off."""


def size(case: Case, max_temperature: float, loads: "LoadFile | str | PathLike[str] | None" = None) -> Result:
    """Find the least coolant that holds the wall's peak under a temperature.

    It varies `coolant.reservoir_pressure` if the case gives one, and else `coolant.mass_flow`. Where that is a table
    against time, it varies one factor on the table. The peak, plus its `peak_error` with `"auto"` columns, ends
    within 0.5 K below the limit. Where a reservoir pressure allows two steady states, the hotter one counts; if the
    peak then jumps over the limit, the supply ends a little beyond the jump, with a warning.

    Args:
        case: Its supply is the first that is tried.
        max_temperature: The limit, in K.
        loads: A file's path, or what `read_loads` returns. They stand in place of the built-in gas.

    Returns:
        The run with that coolant. Its `case` holds the supply found, and `summary["sizing"]` the margins.

    Raises:
        InputError: If the limit is no temperature, or the loads give a mass flux.
        SolutionError: If the limit cannot be met.
    """
    return size_on(ALONE, case, max_temperature, loads)


def size_on(
    comm: Communicator, case: Case, max_temperature: float, loads: "LoadFile | str | PathLike[str] | None"
) -> Result:
    """`size`. Under given loads the ranks of the communicator share the wall; the built-in gas takes one rank."""
    if not (isfinite(max_temperature) and max_temperature > 0):
        raise InputError(f"The maximum temperature is {max_temperature:g}; give a number above 0, in K")
    with comm.together():
        runner = Runner(case, None if loads is None else loads_for(case, loads), comm)
    dry = runner.dry_run(coarse=runner.refines)
    if dry and runner.refines and dry.peak < max_temperature + _COARSE_ERROR * dry.peak:
        dry = runner.dry_run(coarse=False)
    needs_coolant = dry is None or dry.peak > max_temperature
    report: dict[str, Any] = {"max_temperature": float(max_temperature), "needs_coolant": needs_coolant}
    found = dry
    if found is None or needs_coolant:
        search = Search(case, max_temperature, runner, dry)
        found = search.find()
        report |= {"key": search.variable.key, "value": found.value, "runs": 1 + search.runs}
        report |= margins(found.result)
    release(found.warnings)
    sized = variant(found.result.case, {"model.lateral_conduction": case.model.lateral_conduction})
    return replace(found.result, case=sized, summary={**found.result.summary, "sizing": report})


_log = logging.getLogger(__name__)

_LARGEST_MARGIN = 1024.0


def margins(result: Result) -> dict[str, float | None]:
    """The margins of a converged run with coolant. Each factor is 1 at the limit.

    Two of them need the built-in gas in a steady state, and are None without it.
    """
    _log.info("Finding the margins")
    guess = domains_of(result).guess
    mach = result.summary["pore_mach_number"]
    return {
        "choking_margin": 1 / mach if mach else None,
        "blow_off_margin": _blow_off_margin(result, guess) if guess else None,
        "peak_with_doubled_columns": _peak_with_doubled_columns(result, guess) if guess else None,
    }


def _blow_off_margin(result: Result, guess: Guess) -> float | None:
    """The factor on the mass flux, to 2%, at which the gas over the same wall temperatures has no solution."""
    with holding_warnings():  # They were given already.
        gas = builtin_gas(result.case, guess.edges)
    holds = 1.0
    fails = _LARGEST_MARGIN
    while fails > 1.02 * holds:
        factor = (holds * fails) ** 0.5
        try:
            gas.solve(Response(guess.response.temperature, factor * guess.response.mass_flux))
            holds = factor
        except SolutionError:
            fails = factor
    return holds if fails < _LARGEST_MARGIN else None


def _peak_with_doubled_columns(result: Result, guess: Guess) -> float | None:
    count = len(guess.edges) - 1
    edges = np.interp(np.arange(2 * count + 1) / 2, np.arange(count + 1), guess.edges)
    if result.case.sample and result.case.sample.columns != "auto":
        edges = np.linspace(edges[0], edges[-1], len(edges))
    try:
        with holding_warnings():
            return peak_on(result.case, edges, guess)
    except TranscoolError as error:
        _log.warning("The check with twice the columns failed, so do not rely on this design yet: %s", error)
        return None
