"""Which optional programs work here. Each is tried in a process of its own, since a broken one may crash."""

import logging
import subprocess
import sys

_log = logging.getLogger(__name__)

_PATIENCE = 60
_COMPONENTS = {
    "MPI": "several ranks",
    "preCICE": "transcool-precice",
    "SU2": "transcool-precice su2",
    "OpenFOAM": "transcool-precice openfoam",
}


def examine() -> list[tuple[str, bool, str]]:
    """For each program: its name, whether it works, and its version or the remedy."""
    return [(name, *_probe(name, purpose)) for name, purpose in _COMPONENTS.items()]


def _probe(name: str, purpose: str) -> tuple[bool, str]:
    _log.info("Trying %s", name)
    command = [sys.executable, "-m", "transcool_adapters.probes", name]
    try:
        probe = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", timeout=_PATIENCE
        )
    except subprocess.TimeoutExpired:
        return False, f"It did not answer within {_PATIENCE} s; reinstall it. Needed only for {purpose}."
    *_, said = ["It crashed as it loaded; reinstall it", *probe.stdout.strip().splitlines()]
    return (True, said) if probe.returncode == 0 else (False, f"{said}. Needed only for {purpose}.")
