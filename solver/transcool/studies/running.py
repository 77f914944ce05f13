"""One run of a case: on the built-in gas, or under loads from a file."""

from os import PathLike
from typing import TYPE_CHECKING

from transcool import coupling
from transcool.case import Case
from transcool.coupling import Result
from transcool.parallel import ALONE, Communicator

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile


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


def solve_under(case: Case, loads: "LoadFile", comm: Communicator = ALONE) -> Result:
    """Solve the case's wall under loads that `loads_for` has checked. Under MPI this is collective."""
    with comm.together():
        given = loads.on(case)
    return coupling.solve_wall(case, given, comm)
