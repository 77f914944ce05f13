"""A solver process that cannot outlive us."""

import os
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from transcool_adapters.openfoam.programs import environment

_GRACE = 5
"""Seconds for mpiexec to end its ranks."""
# Nothing is ever written to the guard: its `read` returns when this process ends, even by SIGKILL.
_GUARD = f"trap '' TERM; read -r _; kill -s TERM 0; sleep {_GRACE}; kill -s KILL 0"


class GuardedProcess:
    """A command in a process group of its own, led by a guard that ends the group when we are gone."""

    def __init__(self, command: Sequence[str], folder: Path, log: Path) -> None:
        quiet = subprocess.DEVNULL
        with log.open("wb") as output:
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD], stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, process_group=0
            )
            try:
                self._process = subprocess.Popen(
                    command,
                    cwd=folder,
                    env=environment(folder),
                    stdin=quiet,
                    stdout=output,
                    stderr=output,
                    process_group=self._guard.pid,
                )
            except BaseException:
                self._end_group()
                raise

    def exit_status(self) -> int | None:
        """None while it runs; negative after a signal."""
        return self._process.poll()

    def stop(self) -> None:
        """End the command if it still runs, and wait for it."""
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_GRACE)
        self._end_group()
        self._process.wait()

    def _end_group(self) -> None:
        # Until the guard is reaped, no other group can take its number.
        if self._guard.returncode is None:
            os.killpg(self._guard.pid, signal.SIGKILL)
            self._guard.communicate()
