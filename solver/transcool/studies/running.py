"""One run of a case: on the built-in gas, or under loads from a file."""

from collections.abc import Collection
from os import PathLike
from typing import TYPE_CHECKING

from transcool import coupling
from transcool.case import Case, gas_of
from transcool.coupling import Result
from transcool.errors import InputError
from transcool.io.provenance import traced
from transcool.parallel import ALONE, Communicator

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

_IDLE_UNDER_LOADS = ("hot_gas.", "coupling.", "sample.start", "sample.columns")


@traced
def run(case: Case, loads: "LoadFile | str | PathLike[str] | None" = None) -> Result:
    """Couple the case's wall to the built-in hot gas; without a wall, solve the uncooled flow.

    Args:
        case: What to solve. With `[transient]`, the wall is marched in time.
        loads: A file's path, or what `read_loads` returns. They stand in place of the built-in gas.

    Returns:
        The solution, in SI units. A run that does not converge, or a transient that stops early, returns its last
        state with `converged` false, so check that.

    Raises:
        InputError: If the case lacks a table that the run needs, or the loads have faults.
        SolutionError: If the physics has no solution, as when the coolant chokes or blows the boundary layer off.
    """
    return coupling.run(case) if loads is None else solve_under(case, loads_for(case, loads))


def loads_for(case: Case, loads: "LoadFile | str | PathLike[str]") -> "LoadFile":
    """A user's `loads=`, read if it is a path. Warns if they do not look like the case's sample, so call it once."""
    from transcool.io.loads import LoadFile, read_loads

    file = loads if isinstance(loads, LoadFile) else read_loads(loads)
    file.check_against(case)
    return file


def loads_to_vary(
    case: Case, vary: Collection[str], loads: "LoadFile | str | PathLike[str] | None"
) -> "LoadFile | None":
    """`loads_for`, in a study that varies these keys; None stands for the built-in gas."""
    if loads is None:
        gas_of(case)
        return None
    if idle := [key for key in vary if str(key).startswith(_IDLE_UNDER_LOADS)]:
        raise InputError(
            f"{idle[0]} cannot be varied under given loads, which stand in place of the gas and bring their own "
            "faces; vary another key, or give no loads"
        )
    file = loads_for(case, loads)
    if any(map(is_of_the_supply, vary)):
        check_leaves_supply(file, case)
    return file


def is_of_the_supply(key: str) -> bool:
    """Whether a key says how much coolant enters the wall, or where."""
    return str(key).startswith(("zone", "coolant.mass_flow", "coolant.reservoir_pressure", "coolant.distribution"))


def check_leaves_supply(loads: "LoadFile", case: Case) -> None:
    """Refuse loads that replace the supply which is to be varied."""
    if loads.on(case).loads[0].mass_flux is not None:
        raise InputError(
            f"{loads.path}: its mass_flux replaces the case's supply, which is to be varied; leave that column out "
            "with --field mass_flux="
        )


def solve_under(case: Case, loads: "LoadFile", comm: Communicator = ALONE) -> Result:
    """Solve the case's wall under loads that `loads_for` has checked. Under MPI this is collective."""
    with comm.together():
        given = loads.on(case)
    return coupling.solve_wall(case, given, comm)
