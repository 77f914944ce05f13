"""The solver's process, which cannot outlive us, and what its log tells: the residuals, and its last words."""

import os
import re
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
_RESIDUAL = re.compile(r"Solving for ([^\s,]+), Initial residual = ([^\s,]+),")
_TAIL_BYTES = 1 << 16
_SHOWN_LINES = 20
_CAUSE_LINES = 5
_WIDTH = 200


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


def last_residuals(log: Path) -> dict[str, float]:
    """Each equation's initial residual in the last whole iteration, at its first solve as in residualControl."""
    iterations = _tail(log).split("\nTime = ")[1:]
    # Behind mpiexec, the log may lag the solver by some lines.
    last = next((lines for lines in reversed(iterations) if "\nExecutionTime" in lines), "")
    residuals: dict[str, float] = {}
    for equation, residual in _RESIDUAL.findall(last):
        residuals.setdefault(equation, float(residual))
    return residuals


def log_ending(log: Path) -> str:
    """The last lines, for an error message, and the fatal error if a stack trace or a list has pushed it out."""
    lines = [line[:_WIDTH] for line in _tail(log).splitlines() if line.strip()]
    earlier = lines[:-_SHOWN_LINES]
    shown = lines[-_SHOWN_LINES:]
    fatal = next((number for number, line in enumerate(earlier) if "FOAM FATAL" in line), None)
    cause = [] if fatal is None else [*earlier[fatal : fatal + _CAUSE_LINES], "..."]
    return "\n    ".join([f"The end of {log}:", *cause, *shown])


def _tail(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        return file.read().decode(errors="replace")
