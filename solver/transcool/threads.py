"""Threads for work on large arrays, where the cores are not already taken by MPI ranks or a sweep's workers."""

import os
from collections.abc import Callable, Sequence
from itertools import chain
from typing import TypeVar

from transcool.parallel import launched

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_MOST_THREADS = 4
"""The work is bound by memory, which more threads do not make faster."""
_PIECE = 100_000


def thread_count() -> int:
    """How many threads this process may keep busy. A sweep tells its workers through `OMP_NUM_THREADS`."""
    if launched().size > 1:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores, _MOST_THREADS, int(asked) if asked.isdecimal() else cores))


def in_threads(work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> list[Outcome]:
    """The outcomes in order. It pays only for work that releases the interpreter's lock."""
    count = min(thread_count(), len(tasks))
    if count <= 1:
        return [work(task) for task in tasks]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, tasks))


def in_pieces(work: Callable[[slice], Outcome], count: int, size: int = 1) -> list[Outcome]:
    """The outcomes of work on `count` rows of `size` numbers, in order. Each piece stays in the cache meanwhile."""
    rows = max(_PIECE // size, 1)
    if count <= rows:
        return [work(slice(0, count))]
    pieces = [slice(start, min(start + rows, count)) for start in range(0, count, rows)]
    threads = min(thread_count(), len(pieces) // 2)
    if threads <= 1:
        return [work(piece) for piece in pieces]
    from concurrent.futures import ThreadPoolExecutor

    def work_through(thread: int) -> list[Outcome]:
        first = len(pieces) * thread // threads
        end = len(pieces) * (thread + 1) // threads
        return [work(piece) for piece in pieces[first:end]]

    # This thread takes a share: if it only waited, the system would start all the others on the remaining cores.
    with ThreadPoolExecutor(threads - 1) as pool:
        others = pool.map(work_through, range(1, threads))
        return list(chain(work_through(0), *others))
