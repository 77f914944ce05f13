"""The helper process of a participant that waits for its partner: `watchdog.py SECONDS PARTNER ADDRESSES NOTE`.

Until its partner's first data arrive, a participant is inside preCICE, where it can neither notice that partner's death
nor tidy up after its own. So this process says why the wait ends, and removes the address that would mislead the next
run. It does nothing once the participant has told it that the wait is over.
"""

import os
import select
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

OVER = b"over"
EXIT = signal.SIGUSR1
"""On which the participant exits with status 1. Any other signal could overtake it, and change that status."""
_INTERVAL = 0.25
_PATIENCE = 2.0
"""Seconds in which preCICE may notice a closed connection by itself."""
_ESTABLISHED = "01"
_CLOSED_BY_PEER = "08"


class _Connections:
    """Those that a process opens from now on, as Linux shows them. Elsewhere there seem to be none."""

    def __init__(self, process: int) -> None:
        self._folder = Path("/proc", str(process))
        self._earlier = self._sockets()
        self._established: set[str] = set()

    def any_lost(self) -> bool:
        sockets = self._sockets() - self._earlier
        states = {}
        with suppress(OSError):
            for row in map(str.split, (self._folder / "net/tcp").read_text().splitlines()[1:]):
                states[f"socket:[{row[9]}]"] = row[3]
        self._established |= {name for name in sockets if states.get(name) in (_ESTABLISHED, _CLOSED_BY_PEER)}
        return any(states.get(name) != _ESTABLISHED for name in sockets & self._established)

    def _sockets(self) -> set[str]:
        names = set()
        with suppress(OSError):
            for descriptor in (self._folder / "fd").iterdir():
                with suppress(OSError):
                    names.add(str(descriptor.readlink()))
        return names


def _files(folder: Path) -> set[Path]:
    return {path for path in folder.glob("*/*") if path.is_file()}


def _tidy(files: set[Path], top: Path) -> None:
    for path in files:
        with suppress(OSError):
            path.unlink()
            for folder in path.parents:
                if folder.is_relative_to(top):
                    folder.rmdir()  # which fails, and ends the loop, where anything else is left


def _hears_within(seconds: float) -> bool:
    return bool(select.select([sys.stdin], [], [], seconds)[0])


def _watch(limit: str, partner: str, addresses: Path, note: Path) -> None:
    participant = os.getppid()
    connections = _Connections(participant)
    earlier = _files(addresses)
    start = time.monotonic()
    print(flush=True)  # The participant may go on.
    complaint = None
    while complaint is None and not _hears_within(_INTERVAL):
        if connections.any_lost() and not _hears_within(_PATIENCE) and connections.any_lost():
            complaint = f"The coupling with {partner} broke off before its first data; its own output says why"
        elif limit and time.monotonic() - start > float(limit):
            complaint = (
                f"timed out after waiting {limit} s for {partner}. Start both participants with the same "
                "precice-config.xml and exchange directory, or allow more time"
            )
    if complaint is None and sys.stdin.buffer.read() == OVER:
        return
    _tidy(_files(addresses) - earlier | {note}, addresses.parent)
    if complaint:
        print(f"Error: {complaint}", file=sys.stderr, flush=True)
        while os.getppid() == participant:  # A thread that lacks the interpreter's lock swallows the signal.
            with suppress(ProcessLookupError):
                os.kill(participant, EXIT)
            time.sleep(_INTERVAL)


if __name__ == "__main__":
    _watch(sys.argv[1], sys.argv[2], Path(sys.argv[3]), Path(sys.argv[4]))
