"""The solver's log: its residuals, and its last words."""

import os
import re
from pathlib import Path

_RESIDUAL = re.compile(r"Solving for ([^\s,]+), Initial residual = ([^\s,]+),")
_TAIL_BYTES = 1 << 16
_SHOWN_LINES = 25


def last_residuals(log: Path) -> dict[str, float]:
    """Each equation's initial residual in the last whole iteration, at its first solve as in residualControl."""
    iterations = _tail(log).split("\nTime = ")[1:]
    # Behind mpiexec, the log may lag the solver by some lines.
    last = next((lines for lines in reversed(iterations) if "\nExecutionTime" in lines), "")
    residuals: dict[str, float] = {}
    for equation, residual in _RESIDUAL.findall(last):
        residuals.setdefault(equation, float(residual))
    return residuals


def ending(log: Path) -> str:
    """The last lines, for an error message. A stack trace is left out, since it would push the cause out of view."""
    lines = [line for line in _tail(log).splitlines() if line.strip() and not re.match(r"(\[\d+\] ?)*#\d+ ", line)]
    return "\n    ".join([f"The end of {log}:", *lines[-_SHOWN_LINES:]])


def _tail(log: Path) -> str:
    with log.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        return file.read().decode(errors="replace")
