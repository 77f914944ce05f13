"""The least coolant that holds the wall under a temperature, and how far that design is from failing."""

import logging
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from transcool.case import Case, variant
from transcool.coupling import Guess, Result, builtin_gas, domains_of, peak_on
from transcool.errors import InputError, SolutionError, TranscoolError
from transcool.interface import Response
from transcool.io.provenance import traced
from transcool.logs import holding_warnings, release
from transcool.parallel import ALONE, Communicator
from transcool.studies.limits import Limits
from transcool.studies.model import with_tolerance
from transcool.studies.running import loads_for
from transcool.studies.search import Search
from transcool.studies.supply import is_pressure, supply_keys
from transcool.studies.workers import check_workers

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_log = logging.getLogger(__name__)

_LARGEST_MARGIN = 1024.0


@traced
def size(
    case: Case,
    max_temperature: float | None = None,
    loads: "LoadFile | str | PathLike[str] | None" = None,
    *,
    confidence: float | None = None,
    workers: int | None = None,
) -> Result:
    """Find the least coolant that holds the hot face, and each layer with a `max_temperature`, under its limit.

    It varies `coolant.reservoir_pressure` if the case gives one, and else `coolant.mass_flow`. Of a table against time,
    or of the zones' mass flows, it varies one factor on all. The peak, plus its `peak_error` with `"auto"` columns,
    ends within 0.5 K below the limit. Where a reservoir pressure allows two steady states, the hotter one counts; if
    the peak then jumps over the limit, the supply ends a little beyond the jump, with a warning.

    Args:
        case: Its supply is the first that is tried.
        max_temperature: The hot face's limit, in K. A case with limits of its own needs none.
        loads: A file's path, or what `read_loads` returns. They stand in place of the built-in gas.
        confidence: The probability with which the limit must hold, given the case's `[uncertainty]`.
        workers: The number of processes for the samples of a `confidence`; by default one for each core.

    Returns:
        The run with that coolant. Its `case` holds the supply found, and `summary["sizing"]` the margins. With a
        `confidence`, `summary["uncertainty"]` is that of the sized wall.

    Raises:
        InputError: If there is no limit, zones have pressures, the loads give a mass flux, or a `confidence` lacks its
            table.
        SolutionError: If the limit cannot be met.
    """
    return size_on(ALONE, case, max_temperature, loads, confidence, workers)


def size_on(
    comm: Communicator,
    case: Case,
    max_temperature: float | None,
    loads: "LoadFile | str | PathLike[str] | None",
    confidence: float | None = None,
    workers: int | None = None,
    out: Path | None = None,
) -> Result:
    """`size`. The ranks share the samples of a `confidence`, which resume from `out`; or else a wall under loads."""
    limits = Limits.required(case, max_temperature)
    check_workers(workers)
    keys = supply_keys(case)
    if len(keys) > 1 and (pressure := next(filter(is_pressure, keys), None)):
        raise InputError(
            f"{pressure}: `size` scales the zones' mass flows by one factor, which suits no pressures; use `transcool "
            f"optimize` with --vary {pressure}, or give mass flows"
        )
    if confidence is not None:
        return _size_to_confidence(comm, case, limits, loads, confidence, workers, out)
    with comm.together():
        file = None if loads is None else loads_for(case, loads)
    search = Search(case, limits, file, comm)
    found = search.find()
    report = _report(limits, found.result, search, found.factor)
    release(found.warnings)
    return replace(found.result, case=as_given(found.result, case), summary={**found.result.summary, "sizing": report})


def as_given(result: Result, case: Case) -> Case:
    """The result's case without the default that its run has filled in, so that it can feed another study."""
    return variant(result.case, {"model.lateral_conduction": case.model.lateral_conduction})


def _size_to_confidence(
    comm: Communicator,
    case: Case,
    limits: Limits,
    loads: "LoadFile | str | PathLike[str] | None",
    confidence: float,
    workers: int | None,
    out: Path | None,
) -> Result:
    from transcool.studies.confidence import ConfidentSearch, check_confidence
    from transcool.studies.uncertainty import sampling

    check_confidence(case, confidence)
    with sampling(case, loads, comm, workers, out) as sampler:
        with comm.together():
            search = Search(case, limits, sampler.loads, ALONE)
            plain = search.find()
        confident = ConfidentSearch(case, limits, confidence, sampler)
        factor = 0.0
        result = None if plain.factor else confident.without_coolant(plain.result)
        if result is None:
            factor, result = confident.find(search.supply, plain.factor or 1.0)
    report = _report(limits, result, search, factor)
    report |= {"confidence": float(confidence), "plain_value": plain.factor and search.supply.value(plain.factor)}
    if factor:
        report["runs"] += len(sampler.samples)
    return replace(result, summary={**result.summary, "sizing": report})


def _report(limits: Limits, result: Result, search: Search, factor: float) -> dict[str, Any]:
    report = {"max_temperature": limits.of_the_face, "needs_coolant": factor > 0}
    if not factor:
        return report
    supply = search.supply
    return report | {"key": supply.key, "value": supply.value(factor), "runs": search.runs} | margins(result)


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
            return peak_on(with_tolerance(result.case, result.case.coupling.tolerance), edges, guess)
    except TranscoolError as error:
        _log.warning("The check with twice the columns failed, so do not rely on this design yet: %s", error)
        return None
