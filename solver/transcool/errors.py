"""The two ways in which transcool refuses. Each message says where, and what to change."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class TranscoolError(Exception):
    """An error whose message is meant for the user."""

    exit_status = 1


class InputError(TranscoolError, ValueError):
    """A case, file or argument is wrong."""

    exit_status = 2


class SolutionError(TranscoolError, RuntimeError):
    """The input is valid, but has no solution, or none was reached and written."""


class StarvedError(SolutionError):
    """There is no solution because too little coolant flows. Sizing needs to know which way to go."""


class NumericsError(SolutionError):
    """A method has failed. That says nothing of the case, so no study may draw a conclusion from it."""


@contextmanager
def plain_interruptions() -> Iterator[None]:
    """Ctrl-C stays itself. Compiled code, as pydantic's and Numba's, wraps one that comes as it calls back."""
    try:
        yield
    except Exception as error:
        cause: BaseException | None = error
        while cause and not isinstance(cause, KeyboardInterrupt):
            cause = cause.__cause__
        if cause:
            raise cause from None
        raise


def suggest(name: str, valid: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest valid one, or else all of them."""
    names = list(valid)
    nearest = get_close_matches(name.lower(), {known.lower() for known in names}, n=1)
    if nearest:
        return f"did you mean {next(known for known in names if known.lower() == nearest[0])}?"
    return f"the valid names are {', '.join(names)}" if names else "there are none to choose from"
