"""The least coolant that holds the wall under a temperature."""

from dataclasses import replace
from math import isfinite
from os import PathLike
from typing import TYPE_CHECKING, Any

from transcool.case import Case
from transcool.coupling import Result
from transcool.errors import InputError
from transcool.logs import holding_warnings, release
from transcool.parallel import ALONE, Communicator
from transcool.studies.margins import margins
from transcool.studies.running import loads_for
from transcool.studies.search import Search
from transcool.studies.trials import Runner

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
        report |= {"key": search.dial.key, "value": found.value, "runs": 1 + search.runs}
        with holding_warnings():
            report |= margins(found.result)
    release(found.warnings)
    return replace(found.result, summary={**found.result.summary, "sizing": report})
