"""The warnings of a run: kept for its report, or held back while its result may yet be thrown away."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

LOGGERS = ("transcool", "transcool_adapters")

_INCOMPLETE = "Some warnings may be missing here, since Python's logging was switched off for them"


class _Relay(logging.Handler):
    """Lists warnings, and passes records on to the handlers that it stands in for."""

    def __init__(self, logger: logging.Logger, warnings: list[logging.LogRecord], holds: bool) -> None:
        super().__init__()
        self._warnings = warnings
        self._holds = holds
        self._others = logging.Logger(logger.name)
        self._others.handlers = logger.handlers
        self._others.propagate = logger.propagate
        self._others.parent = logger.parent

    def emit(self, record: logging.LogRecord) -> None:
        is_warning = record.levelno >= logging.WARNING
        if is_warning:
            self._warnings.append(record)
        if not (is_warning and self._holds):
            self._others.callHandlers(record)


@contextmanager
def _relaying(logger: logging.Logger, warnings: list[logging.LogRecord], *, holds: bool) -> Iterator[None]:
    handlers = logger.handlers
    propagates = logger.propagate
    logger.handlers = [_Relay(logger, warnings, holds)]
    logger.propagate = False
    try:
        yield
    finally:
        logger.handlers = handlers
        logger.propagate = propagates


@contextmanager
def holding_warnings() -> Iterator[list[logging.LogRecord]]:
    """The library's warnings during the block go into a list, and nowhere else."""
    held: list[logging.LogRecord] = []
    with _relaying(logging.getLogger("transcool"), held, holds=True):
        yield held


def release(records: Iterable[logging.LogRecord]) -> None:
    """Give held warnings after all, each once."""
    for record in {record.getMessage(): record for record in records}.values():
        logging.getLogger(record.name).handle(record)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """A list that has the block's warnings once it has ended. They are logged as usual.

    A program that has raised the log's level sees none of them, but they are listed all the same.
    """
    records: list[logging.LogRecord] = []
    messages: list[str] = []
    with ExitStack() as stack:
        for logger in map(logging.getLogger, LOGGERS):
            if is_muted := logger.getEffectiveLevel() > logging.WARNING:
                stack.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.WARNING)
            stack.enter_context(_relaying(logger, records, holds=is_muted))
        yield messages
        messages += [record.getMessage() for record in records] + [_INCOMPLETE] * _is_switched_off()


def _is_switched_off() -> bool:
    ours = [name for name in list(logging.root.manager.loggerDict) if name.startswith(LOGGERS)]
    return not all(logging.getLogger(name).isEnabledFor(logging.WARNING) for name in ours)
