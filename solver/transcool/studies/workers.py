"""Independent tasks spread over local processes, or over the ranks of an MPI launcher, and the journal of them."""

import hashlib
import logging
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Future
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from random import Random
from typing import Any, TypeVar

from transcool.errors import InputError, SolutionError, plain_interruptions
from transcool.io.journal import Journal
from transcool.parallel import ALONE, Communicator
from transcool.version import __version__

_log = logging.getLogger(__name__)

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_SHORT = 0.3
"""s. A study that has ended by then starts no process."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def check_workers(workers: int | None) -> None:
    """Refuse a user's number of workers that is none."""
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers is {workers}; give 1 or more")


def name_of_run(base: str, values: Mapping[str, Any]) -> str:
    """For a journal. `base` holds all else on which the run depends."""
    return hashlib.sha256(f"{__version__}\n{base}\n{sorted(values.items())}".encode()).hexdigest()


class Workers:
    """Those of one study, for the length of a `with` block. Under MPI they are the ranks, and all calls are collective.

    This process is one of them. The others start while it works, so it never waits for them.
    """

    def __init__(
        self, count: int | None, comm: Communicator = ALONE, journal: Path | None = None, most: int | None = None
    ) -> None:
        """`count` defaults to the usable cores. `most` is the number of tasks at a time, where that is known."""
        from joblib import cpu_count

        check_workers(count)
        self.comm = comm
        count = count or cpu_count()
        self._others = 0 if comm.size > 1 else min(count, most or count) - 1
        self._pool: _Pool | None = None
        self._has_compiled = False
        self._journal = Journal(journal if comm.leads else None)
        self._journal.entries = comm.broadcast(self._journal.entries)

    def __enter__(self) -> "Workers":
        self._pool = _Pool(self._others) if self._others else None
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.close()

    def map(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
        """The outcomes in the order of the tasks."""
        outcomes = dict(self._spread(work, tasks))
        return [outcomes[number] for number in range(len(tasks))]

    def recorded(
        self,
        work: Callable[[Task], Any],
        tasks: Sequence[Task],
        names: Sequence[str],
        report: Callable[[int, Task, Any], None] | None = None,
    ) -> list[Any]:
        """The same for outcomes that pass through JSON. A task whose name is in the journal is not done again.

        `report` gets the number of tasks that are done, a new one, and its outcome.
        """
        entries = self._journal.entries
        todo = {name: task for name, task in zip(names, tasks, strict=True) if name not in entries}
        done = len(set(names)) - len(todo)
        if done:
            _log.info("Resuming: %d of %d runs are done already", done, done + len(todo))
        new_names, new_tasks = list(todo), list(todo.values())
        for count, (number, outcome) in enumerate(self._spread(work, new_tasks), done + 1):
            self._journal.add(new_names[number], outcome)
            if report:
                report(count, new_tasks[number], outcome)
        return [entries[name] for name in names]

    def _spread(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> Iterator[tuple[int, Outcome]]:
        """Each task's number and its outcome, in any order."""
        waiting = deque(enumerate(tasks))
        if self.comm.size > 1:
            Random(0).shuffle(waiting)  # Every second point of a sweep may be a slow one.
        if self._pool is None:
            own = list(waiting)[self.comm.rank :: self.comm.size]
            yield from self.comm.pooled((_numbered(work, *task) for task in own), len(tasks))
            return
        if waiting and not self._has_compiled:  # The kernels are compiled once, and where the user sees it.
            yield _numbered(work, *waiting.popleft())
            self._has_compiled = True
        yield from self._pool.share(work, waiting)


def _numbered(work: Callable[[Task], Outcome], number: int, task: Task) -> tuple[int, Outcome]:
    with plain_interruptions():
        return number, work(task)


class _Pool:
    """Processes beside this one. Unlike those of the standard library, loky's do not run the user's script again."""

    def __init__(self, count: int) -> None:
        self._started: list[Future[int]] = []
        self._is_open = True
        self._starter = threading.Timer(_SHORT, self._start, [count])
        self._starter.start()

    def _start(self, count: int) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self._executor = ProcessPoolExecutor(count, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD)
        self._started = [self._executor.submit(os.getpid) for _ in range(count)]

    def close(self) -> None:
        self._is_open = False
        self._starter.cancel()
        self._starter.join()
        if self._started:
            self._executor.shutdown(kill_workers=True)

    def share(self, work: Callable[[Task], Outcome], waiting: deque[tuple[int, Task]]) -> Iterator[tuple[int, Outcome]]:
        """Whoever is free takes the next task, here or there."""
        lock = threading.RLock()
        away: set[Future[Any]] = set()
        returned: SimpleQueue[Future[Any]] = SimpleQueue()

        def hand_out() -> None:
            """Until near the end each process has a task in reserve, since this one is slow to answer as it works."""
            ready = sum(each.done() for each in self._started)
            with lock:
                while self._is_open and waiting and len(away) < ready * (2 if len(waiting) > ready + 1 else 1):
                    away.add(future := self._executor.submit(_numbered, work, *waiting[0]))
                    waiting.popleft()
                    future.add_done_callback(take_back)

        def take_back(future: Future[Any]) -> None:
            returned.put(future)
            with lock:
                away.remove(future)
            when_free(future)

        def when_free(future: Future[Any]) -> None:
            if not future.cancelled() and future.exception() is None:
                hand_out()

        count = len(waiting)
        for starting in (each for each in self._started if not each.done()):
            starting.add_done_callback(when_free)
        try:
            for _ in range(count):
                with lock:
                    own = waiting.popleft() if waiting and returned.empty() else None
                hand_out()
                yield _numbered(work, *own) if own else returned.get().result()
        except BrokenExecutor:
            raise SolutionError(
                "A worker process was killed, perhaps for lack of memory; go on with fewer workers"
            ) from None
        finally:
            with lock:
                waiting.clear()


def _serve(parent: int) -> None:
    """In a worker: leave Ctrl-C to the parent, end with it even if it is killed, and load what any task needs."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
    import_module("transcool.porous.numerical")
    import_module("transcool.studies.model")
