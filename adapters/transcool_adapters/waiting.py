"""Waiting inside preCICE. Its Python binding holds the interpreter's lock, so no thread or handler of ours runs."""

import ctypes
import faulthandler
import logging
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from transcool.errors import InputError
from transcool_adapters import STARTED, watchdog
from transcool_adapters.notes import NOTES, note_path
from transcool_adapters.precice_xml import Scheme

_log = logging.getLogger(__name__)

_TIME_TO_SPEAK = 1.5
_LOOPBACKS = ("lo", "lo0")


def check_network(scheme: Scheme, path: Path) -> None:
    """Refuse an interface that this host lacks. The side that dials needs none, unless both are on one host."""
    network = scheme.meeting.network
    known = [name for _, name in socket.if_nameindex()]
    labelled = network is None or ":" in network or network in known
    if not labelled and (scheme.meeting.listens or network in _LOOPBACKS):
        raise InputError(
            f'{path}: this host has no network="{network}", only {", ".join(known)}. On one host, leave the attribute '
            "out: preCICE then takes the loopback interface, which is lo on Linux and lo0 on macOS"
        )


def announce(name: str, scheme: Scheme) -> None:
    """Say whom the participant waits for, and where."""
    folder = scheme.meeting.folder
    network = f"the network {scheme.meeting.network}" if scheme.meeting.network else "the loopback interface"
    _log.info("%s waits for %s, through %s on %s", name, scheme.partner, folder, network)
    with suppress(OSError):
        files = (path for path in folder.rglob("*") if path.is_file() and path.parent != folder / NOTES)
        if any(path.stat().st_mtime < STARTED for path in files):  # A newer one is the partner's, started with us.
            _log.warning(
                "%s holds an address already. That is right if %s is waiting too. If it is stale, left by an earlier "
                "run, the two will never meet: stop both, remove the folder, and start again",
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
def meeting(name: str, scheme: Scheme, seconds: float | None, leads: bool) -> Iterator[None]:
    """End the process with status 1 if the block takes too long or the partner dies, and leave no address behind."""
    with ExitStack() as stack:
        if leads:
            stack.enter_context(_exiting_on_signal())
            stack.enter_context(_watchdog(name, scheme, seconds))
        if seconds is not None:
            # For the other ranks. This is the one timer that Python runs without the lock.
            discard = stack.enter_context(Path(os.devnull).open("w"))
            faulthandler.dump_traceback_later(seconds + _TIME_TO_SPEAK, file=discard, exit=True)
            stack.callback(faulthandler.cancel_dump_traceback_later)
        yield


@contextmanager
def _exiting_on_signal() -> Iterator[None]:
    """Exit with status 1 on the watchdog's signal.

    A handler of Python's would wait until preCICE returns. One of C's runs at once, on the thread that holds the lock.
    """
    earlier = signal.getsignal(watchdog.EXIT) or signal.SIG_DFL
    handler = ctypes.CFUNCTYPE(None, ctypes.c_int)(lambda _: os._exit(1))
    ctypes.CDLL(None).signal(int(watchdog.EXIT), handler)
    mask = signal.pthread_sigmask(signal.SIG_UNBLOCK, [watchdog.EXIT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(watchdog.EXIT, earlier)


@contextmanager
def _watchdog(name: str, scheme: Scheme, seconds: float | None) -> Iterator[None]:
    limit = "" if seconds is None else f"{seconds:g}"
    addresses = scheme.meeting.folder / f"{name}-{scheme.partner}"
    arguments = [limit, scheme.partner, str(addresses), str(note_path(scheme, name))]
    command = [sys.executable, "-I", "-S", watchdog.__file__, *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True) as helper:
        assert helper.stdout
        helper.stdout.readline()
        try:
            yield
        finally:
            helper.communicate(watchdog.OVER)
