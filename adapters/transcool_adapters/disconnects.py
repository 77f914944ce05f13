"""Noticing that the partner has died.

preCICE 3.4 ignores errors as it receives data over sockets: after a hang-up the first field arrives as zeros, and the
second is waited for without end. So its sockets are watched from here. Run as a script, this module is the helper
process that wakes such a wait, since no thread of ours runs while the process is inside preCICE.
"""

import os
import select
import socket
import stat
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_HUNG_UP = getattr(select, "POLLRDHUP", 0)  # Linux has it
_INTERVAL = 0.2


def open_sockets() -> set[int]:
    """The file descriptors of this process's sockets, where the system can watch them."""
    found = set()
    for entry in list(Path("/proc/self/fd").glob("*")) if _HUNG_UP else ():
        with suppress(OSError):
            if stat.S_ISSOCK(os.fstat(int(entry.name)).st_mode):
                found.add(int(entry.name))
    return found


@contextmanager
def watching(sockets: set[int]) -> Iterator[Callable[[], bool]]:
    """Keep reads on these sockets from hanging. Yields a test of whether the other end of any is gone."""
    command = [sys.executable, "-I", "-S", __file__, *map(str, sockets)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=sorted(sockets), start_new_session=True):
        yield lambda: bool(_hung_up(sockets))


def _hung_up(sockets: Iterable[int]) -> list[int]:
    poller = select.poll()
    for descriptor in sockets:
        poller.register(descriptor, _HUNG_UP)
    return [descriptor for descriptor, events in poller.poll(0) if events & _HUNG_UP]


def _wake_readers(descriptors: list[int]) -> None:
    """Until the participant closes our input. Each shutdown wakes a reader, and leaves unread data readable."""
    sockets = {descriptor: socket.socket(fileno=descriptor) for descriptor in descriptors}
    while not select.select([sys.stdin], [], [], _INTERVAL)[0]:
        for descriptor in _hung_up(sockets):
            with suppress(OSError):
                sockets[descriptor].shutdown(socket.SHUT_RD)


if __name__ == "__main__":
    _wake_readers([int(argument) for argument in sys.argv[1:]])
