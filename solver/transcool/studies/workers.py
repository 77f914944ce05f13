"""Independent tasks spread over local processes, or over the ranks of an MPI launcher."""

import hashlib
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from pathlib import Path
from typing import Any, TypeVar

from transcool.errors import InputError, SolutionError
from transcool.io.journal import Journal
from transcool.parallel import Communicator
from transcool.version import __version__

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def check_workers(workers: int | None) -> None:
    """Refuse a user's number of workers that is none."""
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers is {workers}; give 1 or more")


def journal_at(path: Path | None, comm: Communicator) -> Journal:
    """The leader keeps its file, and all ranks know its entries."""
    journal = Journal(path if comm.leads else None)
    journal.entries = comm.broadcast(journal.entries)
    return journal


def name_of_run(base: str, values: Mapping[str, Any]) -> str:
    """For a journal. `base` holds all else on which the run depends."""
    return hashlib.sha256(f"{__version__}\n{base}\n{sorted(values.items())}".encode()).hexdigest()


def spread(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], comm: Communicator, workers: int | None
) -> Iterator[Outcome]:
    """The outcomes of all tasks, in any order, on every rank. `workers` defaults to the usable cores."""
    if comm.size > 1:
        for start in range(0, len(tasks), comm.size):
            mine = [work(task) for task in tasks[start + comm.rank : start + comm.rank + 1]]
            yield from (outcome for outcomes in comm.collect(mine) for outcome in outcomes)
        return
    # The first task runs here, so that the kernels are compiled once, and where the user sees it.
    here = 1 if workers != 1 and len(tasks) > 2 else len(tasks)
    yield from map(work, tasks[:here])
    if tasks[here:]:
        yield from _on_local_cores(work, tasks[here:], workers)


def _on_local_cores(work: Callable[[Task], Outcome], tasks: Sequence[Task], workers: int | None) -> Iterator[Outcome]:
    from joblib import Parallel, cpu_count, delayed

    count = min(workers or cpu_count(), len(tasks))
    pool = Parallel(count, return_as="generator_unordered", batch_size=1, initializer=_serve, initargs=(os.getpid(),))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="joblib")  # It warns of the tasks that an interruption drops.
            yield from pool(map(delayed(work), tasks))
    except BrokenExecutor:
        raise SolutionError(
            "A worker process was killed, perhaps for lack of memory; go on with fewer workers"
        ) from None


def _serve(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
