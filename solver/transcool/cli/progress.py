"""The library's log on standard error: one live line on a terminal, and elsewhere a line for each step."""

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Column
from rich.text import Text

from transcool.errors import InputError, TranscoolError
from transcool.logs import LOGGERS

_log = logging.getLogger(__name__)

_LONGEST_SILENCE = 4.0
"""s."""


class _Lines(logging.Handler):
    """Prints each record."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console
        self.last_said = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        self.last_said = time.monotonic()
        with suppress(OSError):  # A closed pipe must not cost the results.
            if record.levelno >= logging.WARNING:
                self._console.print(Text.assemble(("Warning: ", "yellow"), record.getMessage()), soft_wrap=True)
            else:
                self._show_step(record)

    def _show_step(self, record: logging.LogRecord) -> None:
        print(record.getMessage(), file=sys.stderr, flush=True)


class _LiveLine(_Lines):
    """Prints warnings, and shows the last step in one line that is cut to the terminal's width."""

    def __init__(self, console: Console) -> None:
        super().__init__(console)
        text = TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=True, ratio=1))
        self.progress = Progress(
            SpinnerColumn(), TimeElapsedColumn(), text, console=console, transient=True, expand=True
        )
        self._task = self.progress.add_task("Starting", total=None)
        self._stage: list[str] = []

    def _show_step(self, record: logging.LogRecord) -> None:
        """A study's last word stays in front, since the iterations of its next run would hide it at once."""
        step = [" ".join(record.getMessage().split())]
        if record.name.startswith("transcool.studies"):
            self._stage, step = step, []
        self.progress.update(self._task, description=" · ".join(self._stage + step))


class _Transcript(logging.Handler):
    """Keeps each record, with its time."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.add("Warning: " * (record.levelno >= logging.WARNING) + record.getMessage())

    def add(self, message: str) -> None:
        self.lines.append(f"{time.strftime('%Y-%m-%d %H:%M:%S')}  {message}\n")


@contextmanager
def _showing_life(handler: _Lines) -> Iterator[None]:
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
def _handling(handler: logging.Handler) -> Iterator[None]:
    with ExitStack() as stack:
        for logger in map(logging.getLogger, LOGGERS):
            stack.callback(logger.setLevel, logger.level)
            stack.callback(logger.removeHandler, handler)
            logger.setLevel(logging.INFO)
            logger.addHandler(handler)
        yield


@contextmanager
def _keeping_log(folder: Path) -> Iterator[None]:
    """Write the block's log into the folder, however it ends. Only bad input leaves no trace."""
    transcript = _Transcript()
    try:
        with _handling(transcript):
            yield
    except InputError:
        raise
    except (TranscoolError, KeyboardInterrupt) as error:
        transcript.add(f"Stopped, and any results here are an earlier run's. {error}")
        _write_log(folder, transcript.lines)
        raise
    _write_log(folder, transcript.lines)


def _write_log(folder: Path, lines: list[str]) -> None:
    from transcool.io.folder import LOG, publishing

    try:
        with publishing(folder) as staging:
            (staging / LOG).write_text("".join(lines), encoding="utf-8", errors="replace")
    except TranscoolError:
        _log.warning("%s was not written, since another file is in its way or the disk is full", folder / LOG)


@contextmanager
def showing_progress(speaks: bool = True, *, live: bool = True, log_into: Path | None = None) -> Iterator[None]:
    """Show what the library logs during the block, on the one rank that `speaks`.

    A terminal loses the steps, so they go into a file in the folder `log_into`. Any other stream is a log itself.
    """
    console = Console(stderr=True)
    with ExitStack() as stack:
        if not speaks:
            stack.enter_context(_handling(logging.NullHandler()))
        elif live and sys.stderr.isatty():
            line = _LiveLine(console)
            stack.enter_context(line.progress)
            stack.enter_context(_handling(line))
            if log_into:
                stack.enter_context(_keeping_log(log_into))
        else:
            lines = _Lines(console)
            stack.enter_context(_handling(lines))
            if live:
                stack.enter_context(_showing_life(lines))
        yield
