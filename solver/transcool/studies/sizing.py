"""The least coolant that holds the wall under a temperature, and how far that design is from failing."""

import logging
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from transcool.case import Case, variant
from transcool.coupling import Guess, Result, builtin_gas, domains_of, peak_on
from transcool.errors import SolutionError, TranscoolError
from transcool.interface import Response
from transcool.io.provenance import traced
from transcool.logs import holding_warnings, release
from transcool.parallel import ALONE, Communicator
from transcool.studies.model import COARSE_ERROR
from transcool.studies.running import loads_for
from transcool.studies.search import Runner, Search, Trial, check_limit
from transcool.studies.workers import check_workers

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile


@traced
def size(
    case: Case,
    max_temperature: float,
    loads: "LoadFile | str | PathLike[str] | None" = None,
    *,
    confidence: float | None = None,
    workers: int | None = None,
) -> Result:
    """Find the least coolant that holds the wall's peak under a temperature.

    It varies `coolant.reservoir_pressure` if the case gives one, and else `coolant.mass_flow`. Where that is a table
    against time, it varies one factor on the table. The peak, plus its `peak_error` with `"auto"` columns, ends
    within 0.5 K below the limit. Where a reservoir pressure allows two steady states, the hotter one counts; if the
    peak then jumps over the limit, the supply ends a little beyond the jump, with a warning.

    Args:
        case: Its supply is the first that is tried.
        max_temperature: The limit, in K.
        loads: A file's path, or what `read_loads` returns. They stand in place of the built-in gas.
        confidence: The probability with which the limit must hold, given the case's `[uncertainty]`.
        workers: The number of processes for the samples of a `confidence`; by default one for each core.

    Returns:
        The run with that coolant. Its `case` holds the supply found, and `summary["sizing"]` the margins. With a
        `confidence`, `summary["uncertainty"]` is that of the sized wall.

    Raises:
        InputError: If the limit is no temperature, the loads give a mass flux, or a `confidence` lacks its table.
        SolutionError: If the limit cannot be met.
    """
    return size_on(ALONE, case, max_temperature, loads, confidence, workers)


def size_on(
    comm: Communicator,
    case: Case,
    max_temperature: float,
    loads: "LoadFile | str | PathLike[str] | None",
    confidence: float | None = None,
    workers: int | None = None,
    out: Path | None = None,
) -> Result:
    """`size`. The ranks share the samples of a `confidence`, which resume from `out`; or else a wall under loads."""
    check_limit(max_temperature)
    check_workers(workers)
    if confidence is not None:
        return _size_to_confidence(comm, case, max_temperature, loads, confidence, workers, out)
    with comm.together():
        runner = Runner(case, None if loads is None else loads_for(case, loads), comm)
    found, search = _least_supply(case, max_temperature, runner)
    report = _report(max_temperature, found.result, search, found.value)
    release(found.warnings)
    sized = variant(found.result.case, {"model.lateral_conduction": case.model.lateral_conduction})
    return replace(found.result, case=sized, summary={**found.result.summary, "sizing": report})


def _size_to_confidence(
    comm: Communicator,
    case: Case,
    limit: float,
    loads: "LoadFile | str | PathLike[str] | None",
    confidence: float,
    workers: int | None,
    out: Path | None,
) -> Result:
    from transcool.studies.confidence import ConfidentSearch, check_confidence
    from transcool.studies.uncertainty import Sampler

    check_confidence(case, confidence)
    sampler = Sampler.of(case, loads, comm, workers, out)
    with comm.together():
        runner = Runner(case, sampler.loads, ALONE)
        plain, search = _least_supply(case, limit, runner)
    confident = ConfidentSearch(case, limit, confidence, sampler)
    value = 0.0
    result = None if search else confident.without_coolant(plain.result)
    if result is None:
        search = search or Search(case, limit, runner, plain)
        value, result = confident.find(plain.value or search.offset + search.first_supply(), search.offset)
    report = _report(limit, result, search, value) | {"confidence": float(confidence), "plain_value": plain.value}
    if search:
        report["runs"] += len(sampler.samples)
    return replace(result, summary={**result.summary, "sizing": report})


def _least_supply(case: Case, max_temperature: float, runner: Runner) -> tuple[Trial, Search | None]:
    """The run, and the search that found it unless the wall needs no coolant."""
    dry = runner.dry_run(coarse=runner.refines)
    if dry and runner.refines and dry.peak < max_temperature + COARSE_ERROR * dry.peak:
        dry = runner.dry_run(coarse=False)
    if dry and dry.peak <= max_temperature:
        return dry, None
    search = Search(case, max_temperature, runner, dry)
    return search.find(), search


def _report(max_temperature: float, result: Result, search: Search | None, value: float) -> dict[str, Any]:
    report = {"max_temperature": float(max_temperature), "needs_coolant": search is not None}
    if search is None:
        return report
    return report | {"key": search.variable.key, "value": value, "runs": 1 + search.runs} | margins(result)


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
