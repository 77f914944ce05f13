"""SU2's screen output, sent to a log file.

SU2 prints an error on standard output and then ends the process at once. So the output goes through a second
process, this very file, which outlives it and repeats the error on standard error.
"""

import ctypes
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_STDOUT = 1


class Log:
    """A log file that standard output can be turned to."""

    def __init__(self, path: Path) -> None:
        path.write_bytes(b"")
        self._relay = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # out of reach of Ctrl-C and of MPI's abort; it ends with its input
        )
        assert self._relay.stdout
        self._relay.stdout.read()  # until it listens: after an abort, the launcher passes on nothing more

    @contextmanager
    def capturing(self) -> Iterator[None]:
        """Log what compiled code prints inside this block."""
        assert self._relay.stdin
        _flush()
        screen = os.dup(_STDOUT)
        os.dup2(self._relay.stdin.fileno(), _STDOUT)
        try:
            yield
        finally:
            _flush()
            os.dup2(screen, _STDOUT)
            os.close(screen)

    def close(self) -> None:
        """Wait until all is written."""
        self._relay.communicate()


def _flush() -> None:
    sys.stdout.flush()
    ctypes.CDLL(None).fflush(None)


def _relay(path: str) -> None:
    os.dup2(os.open(path, os.O_WRONLY), _STDOUT)
    error: list[str] | None = None
    for line in sys.stdin.buffer:
        with suppress(OSError):  # a full disk costs the log, and must not cost the run
            os.write(_STDOUT, line)
        text = line.decode(errors="replace").strip()
        if text.startswith('Error in "'):
            error = []
        elif error is not None and "Error Exit" in text:
            sys.stderr.write(
                "\n  ".join([f"SU2 stopped with an error (its whole output is in {path}):", *error]) + "\n"
            )
        elif error is not None and text.strip("-"):
            error.append(text)


if __name__ == "__main__":
    _relay(sys.argv[1])
