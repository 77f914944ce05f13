"""What the benchmarks share."""

import os
import subprocess
import sys
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


def best_time(action, repeats=5):
    """The shortest of several runs in seconds, after one that compiles and fills caches."""
    action()
    times = []
    for _ in range(repeats):
        start = perf_counter()
        action()
        times.append(perf_counter() - start)
    return min(times)


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    mebibytes: float


_METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
sys.exit(status)
"""
"""A small process must start the command, since Linux counts the parent's memory as the child's."""


def command_cost(arguments, folder, checkout=ROOT, launcher=(), **variables):
    """Run `transcool` in a folder, from this checkout or another, and perhaps under a launcher such as mpiexec."""
    environment = os.environ | {"PYTHONPATH": str(checkout / "solver")} | variables
    command = [sys.executable, "-c", _METER, *launcher, sys.executable, "-m", "transcool", *map(str, arguments)]
    process = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if process.returncode:
        raise RuntimeError(process.stderr)
    return Cost(*map(float, process.stdout.split()))


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*names):
    print()
    print_row(*names)
    print("|---" * len(names) + "|")
