"""The library's log on standard error: a live line on a terminal, plain lines elsewhere."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from rich.console import Console
from rich.status import Status
from rich.text import Text

_LONGEST_SILENCE = 4.0
"""s."""


class _Handler(logging.Handler):
    def __init__(self, console: Console, status: Status | None) -> None:
        super().__init__()
        self._console = console
        self._status = status
        self.last_said = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        self.last_said = time.monotonic()
        with suppress(OSError):  # A closed pipe must not cost the results.
            if record.levelno >= logging.WARNING:
                self._console.print(Text.assemble(("Warning: ", "yellow"), message), soft_wrap=True)
            elif self._status:
                self._status.update(Text(message))
            else:
                print(message, file=sys.stderr, flush=True)


@contextmanager
def _showing_life(handler: _Handler) -> Iterator[None]:
    """A log has no spinner, so a long step must say that it goes on."""
    start = time.monotonic()
    done = threading.Event()

    def watch() -> None:
        while not done.wait(handler.last_said + _LONGEST_SILENCE - time.monotonic()):
            if time.monotonic() >= handler.last_said + _LONGEST_SILENCE:
                message = f"Still working, after {time.monotonic() - start:.0f} s"
                handler.handle(logging.makeLogRecord({"msg": message, "levelno": logging.INFO}))

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


@contextmanager
def showing_progress(speaks: bool = True, *, live: bool = True) -> Iterator[None]:
    """Show what the library logs during the block, on the one rank that `speaks`."""
    console = Console(stderr=True)
    loggers = [logging.getLogger(name) for name in ("transcool", "transcool_adapters")]
    with ExitStack() as stack:
        status = stack.enter_context(console.status("Starting")) if speaks and live and sys.stderr.isatty() else None
        handler = _Handler(console, status) if speaks else logging.NullHandler()
        if isinstance(handler, _Handler) and live and not status:
            stack.enter_context(_showing_life(handler))
        for logger in loggers:
            stack.callback(logger.setLevel, logger.level)
            stack.callback(logger.removeHandler, handler)
            logger.setLevel(logging.INFO)
            logger.addHandler(handler)
        yield
