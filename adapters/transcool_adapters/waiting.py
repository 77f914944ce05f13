"""Waiting inside preCICE. Its Python binding holds the interpreter's lock, so no thread or handler of ours runs."""

import faulthandler
import logging
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from transcool_adapters import STARTED
from transcool_adapters.precice_xml import Scheme

_log = logging.getLogger(__name__)

# Says its second argument after as many seconds as its first, unless its input is closed before.
_ALARM = "import select, sys; select.select([0], [], [], float(sys.argv[1]))[0] or print(sys.argv[2], file=sys.stderr)"
_TIME_TO_SPEAK = 1.5


def announce(name: str, scheme: Scheme) -> None:
    """Say whom the participant waits for, and where."""
    folder = scheme.exchange_directory / "precice-run"
    _log.info("%s waits for %s, through %s on the network %s", name, scheme.partner, folder, scheme.network)
    with suppress(OSError):
        if folder.stat().st_mtime < STARTED:  # A newer one is the partner's, which was started with us.
            _log.warning(
                "%s exists already. That is right if %s is waiting too. If it is stale, left by an earlier run, the "
                "two will never meet: stop both, remove it, and start again",
                folder,
                scheme.partner,
            )


@contextmanager
def interruptible() -> Iterator[None]:
    """Let Ctrl-C and termination end the process at once while it is inside preCICE."""
    handlers = {number: signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)


@contextmanager
def time_limit(seconds: float | None, scheme: Scheme, speaks: bool) -> Iterator[None]:
    """End the process with status 1 if the block takes longer. A helper process says why."""
    with ExitStack() as stack:
        if seconds is not None:
            if speaks:
                message = (
                    f"Error: timed out after waiting {seconds:g} s for {scheme.partner}. Remove "
                    f"{scheme.exchange_directory / 'precice-run'}, and start both participants with the same "
                    "precice-config.xml"
                )
                alarm = [sys.executable, "-I", "-S", "-c", _ALARM, str(seconds), message]
                stack.enter_context(subprocess.Popen(alarm, stdin=subprocess.PIPE))
            # This watchdog is the one timer that Python runs without the lock.
            discard = stack.enter_context(Path(os.devnull).open("w"))
            faulthandler.dump_traceback_later(seconds + _TIME_TO_SPEAK, file=discard, exit=True)
            stack.callback(faulthandler.cancel_dump_traceback_later)
        yield
