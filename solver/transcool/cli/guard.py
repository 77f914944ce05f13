"""How a command ends: with one message and an exit status, on any number of ranks."""

import atexit
import gc
import io
import os
import signal
import sys
import time
from collections.abc import Callable

from transcool.errors import TranscoolError, plain_interruptions
from transcool.parallel import ALONE, Communicator, launched, world

_INTERRUPTED = 130
_TIME_TO_SPEAK = 3.0


def guarded(command: Callable[[Communicator], None]) -> int:
    """Run a command on the launched ranks, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # for consoles without ² and °
    # Searching Numba's many objects for garbage, as they load and again at exit, would be a fifth of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    comm = ALONE
    termination = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        comm = world()
        with plain_interruptions():
            command(comm)
    except TranscoolError as error:
        return _stop(comm, f"Error: {error}", error.exit_status)
    except BrokenPipeError:  # Whoever read the report has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _stop(comm, f"Error: {error}. Check that the disk has room, and that you may write there", 1)
    except MemoryError:
        return _stop(comm, "Error: out of memory; use fewer columns, or more nodes", 1)
    except KeyboardInterrupt:
        return _stop(comm, "Interrupted.", _INTERRUPTED)
    finally:
        signal.signal(signal.SIGTERM, termination)
    return 0


def _stop(comm: Communicator, message: str, status: int) -> int:
    if not comm.all_failed():
        print(message, file=sys.stderr)
        comm.abort(status)
    elif comm.size == 1 and launched().rank > 0:
        time.sleep(_TIME_TO_SPEAK)  # MPI has failed, and the launcher would end the first process with this one.
    elif comm.leads:
        print(message, file=sys.stderr, flush=True)
    return status
