"""The ranks that share a wall. This is the only module that imports mpi4py, and only under a launcher."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple, TypeVar

import numpy as np

from transcool.errors import InputError, TranscoolError
from transcool.interface import Array

T = TypeVar("T")

# What Open MPI, MPICH and its kin, and Slurm's srun tell each process: how many there are, and which one it is.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("PMI_SIZE", "PMI_RANK"),
    ("MV2_COMM_WORLD_SIZE", "MV2_COMM_WORLD_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)
_PATIENCE = 10.0
MPI_REMEDY = (
    "install an MPI (Debian: apt install openmpi-bin; without root: pip install mpich), "
    "and start transcool with that MPI's own mpiexec"
)


@dataclass(frozen=True)
class Communicator:
    """The ranks of one participant. Every method but `share` is collective: all ranks must call it."""

    mpi: Any = None
    """That of mpi4py; None in a serial run."""
    rank: int = 0
    size: int = 1
    emergency: Any = None
    """A second communicator, on which failing ranks can meet while others wait in a collective call."""

    @property
    def leads(self) -> bool:
        """Whether this is the rank that speaks, and writes the small files."""
        return self.rank == 0

    def share(self, count: int) -> slice:
        """This rank's part of `count` items. The parts are contiguous and in rank order; some may be empty."""
        return slice(count * self.rank // self.size, count * (self.rank + 1) // self.size)

    def collect(self, item: T) -> list[T]:
        """Every rank's item, in rank order."""
        return self.mpi.allgather(item) if self.size > 1 else [item]

    def broadcast(self, item: T) -> T:
        """The leader's item."""
        return self.mpi.bcast(item) if self.size > 1 else item

    def pooled(self, own: Iterable[T], count: int) -> Iterator[T]:
        """The `count` items of all ranks, as they come. No rank waits for another while it has its `own` to make."""
        sending = []
        for item in own:
            sending += [self.mpi.isend(item, rank) for rank in range(self.size) if rank != self.rank]
            yield item
            count -= 1
            while self.size > 1 and self.mpi.iprobe():
                yield self.mpi.recv()
                count -= 1
        for _ in range(count):
            yield self.mpi.recv()
        for request in sending:
            request.wait()
        self.collect(None)  # Or the items of the next call could be taken for these.

    def join(self, part: Array) -> Array:
        """The whole of a vector, from each rank's share of it."""
        if self.size == 1:
            return part
        counts = self.collect(len(part))
        whole = np.empty(sum(counts))
        self.mpi.Allgatherv(np.ascontiguousarray(part, dtype=float), (whole, counts))
        return whole

    def sum(self, part: Array) -> float:
        """The sum of a shared vector."""
        return float(sum(self.collect(part.sum())))

    def max(self, part: Array) -> float:
        """The largest entry of a shared vector."""
        own = part.max(initial=-np.inf)
        return float(own if self.size == 1 else np.max(self.collect(own)))

    @contextmanager
    def together(self) -> Iterator[None]:
        """Raise on every rank what the lowest failing rank raised. The block must hold no collective call."""
        failure = None
        try:
            yield
        except (TranscoolError, OSError) as error:
            failure = error
        for reported in self.collect(failure):
            if reported is not None:
                raise reported

    def all_failed(self) -> bool:
        """For a rank that has failed: whether all the others have too. If not, they may be waiting for it."""
        if self.size == 1:
            return True
        meeting = self.emergency.Ibarrier()
        deadline = time.monotonic() + _PATIENCE
        while time.monotonic() < deadline:
            if meeting.Test():
                return True
            time.sleep(0.01)
        return False

    def abort(self, status: int) -> None:
        """End all ranks from this one alone, which is the only way out when the others wait for it."""
        if self.size > 1:
            sys.stderr.flush()
            self.mpi.Abort(status)


ALONE = Communicator()


class Launch(NamedTuple):
    """This process's rank and the number of ranks."""

    rank: int
    size: int


_SERIAL = Launch(rank=0, size=1)


def launched() -> Launch:
    """What the launcher states, without loading MPI."""
    return _stated() or _SERIAL


def _stated() -> Launch | None:
    if _in_slurm_shell():
        return _SERIAL
    for size, rank in _LAUNCHERS:
        if os.environ.get(size, "").isdigit() and os.environ.get(rank, "").isdigit():
            return Launch(int(os.environ[rank]), int(os.environ[size]))
    return _SERIAL if os.environ.get("PMI_SIZE") == "1" else None


def _in_slurm_shell() -> bool:
    """Whether we run straight from the shell of `srun --pty`, whose variables count tasks that run nothing."""
    if "SLURM_PTY_PORT" not in os.environ or {"OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"} & os.environ.keys():
        return False
    # An srun inside that shell passes the port on. But the shell is a first task that has a terminal, and is not we.
    task = os.environ.get("SLURM_TASK_PID", "")
    return os.environ.get("SLURM_PROCID", "0") == "0" and task != str(os.getpid()) and not _lacks_terminal(task)


def _lacks_terminal(process: str) -> bool:
    """Whether Linux says that the process with this id has no controlling terminal."""
    try:
        after_name = Path(f"/proc/{int(process)}/stat").read_bytes().rpartition(b")")[2]
        _state, _parent, _group, _session, terminal, *_ = after_name.split()
    except (OSError, ValueError):
        return False
    return terminal == b"0"


def load_mpi() -> Any:
    """The module `mpi4py.MPI`, initialised."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        raise InputError(f"MPI cannot be loaded ({str(error).splitlines()[0]}); {MPI_REMEDY}") from None
    return MPI


@cache
def world() -> Communicator:
    """All the ranks that were launched together. A single one needs no MPI library."""
    if _is_alone():
        return ALONE
    size = launched().size
    _check_launcher(size)
    mpi = load_mpi().COMM_WORLD
    if size > 1 and mpi.size == 1:
        raise _foreign_launcher(size, "each believes that it is alone")
    comm = Communicator(mpi, mpi.rank, mpi.size, mpi.Dup())
    _abort_on_uncaught_error(comm)
    return comm


def _is_alone() -> bool:
    if launch := _stated():
        return launch.size == 1
    # PMIx tells a process its rank, and only MPI can ask it for the size. Without MPI, the first does all the work.
    rank = os.environ.get("PMIX_RANK", os.environ.get("PMI_RANK"))
    return rank is None or (rank == "0" and not _has_mpi())


def _has_mpi() -> bool:
    try:
        load_mpi()
    except InputError:
        return False
    return True


def _check_launcher(size: int) -> None:
    """Refuse Open MPI's launcher with another library, which may crash as it initialises."""
    import mpi4py

    if "OMPI_COMM_WORLD_SIZE" not in os.environ or "mpi4py.MPI" in sys.modules:
        return
    mpi4py.rc(initialize=False, finalize=True)
    library = load_mpi()
    vendor = library.get_vendor()[0]
    if vendor != "Open MPI":
        raise _foreign_launcher(size, f"it is Open MPI's, while mpi4py loads {vendor}")
    library.Init_thread()


def _foreign_launcher(size: int, symptom: str) -> InputError:
    return InputError(
        f"The launcher started {size} processes, but {symptom}: it belongs to another MPI than the one that mpi4py "
        "uses. Use that MPI's own mpiexec (`transcool doctor` names it); with srun, try --mpi=pmix"
    )


def _abort_on_uncaught_error(comm: Communicator) -> None:
    report = sys.excepthook

    def report_and_abort(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        report(kind, error, trace)
        comm.abort(1)

    sys.excepthook = report_and_abort
