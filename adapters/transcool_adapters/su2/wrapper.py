"""Finding SU2's Python wrapper, and starting its driver."""

import os
import re
import signal
import sys
import tempfile
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from transcool.errors import InputError
from transcool.parallel import Communicator, load_mpi

_REMEDY = (
    "get SU2 8.3 or newer with its Python wrapper, for this Python and the MPI of its mpi4py (conda-forge's su2 has "
    "it; the binaries from SU2's website do not), and name the folder that holds pysu2.py in SU2_RUN or PYTHONPATH"
)


def load_pysu2() -> Any:
    """The module `pysu2`, from Python's own path or else from SU2_RUN."""
    if find_spec("pysu2") is None and os.environ.get("SU2_RUN"):
        sys.path.append(str(Path(os.environ["SU2_RUN"]).absolute()))
    try:
        pysu2 = import_module("pysu2")
    except (ImportError, RuntimeError) as error:
        raise InputError(f"SU2's Python wrapper cannot be loaded ({str(error).splitlines()[0]}); {_REMEDY}") from None
    if not hasattr(pysu2.CSinglezoneDriver, "UserDefinedSource"):
        raise InputError(f"The SU2 of {pysu2.__file__} is too old to take a source of coolant; {_REMEDY}")
    return pysu2


def installed() -> str:
    """The version and the folder of the SU2 that would run. Raises `InputError` where there is none."""
    library = Path(load_pysu2()._pysu2.__file__)
    release = re.search(rb"Release (\d+(?:\.\d+)+)", library.read_bytes())  # the banner; no call tells the version
    return f"SU2 {release[1].decode() if release else '8.3 or newer'} in {library.parent}"


def start_driver(pysu2: Any, configuration: str, comm: Communicator) -> Any:
    """SU2's driver for the text of a configuration, whose paths count from the working directory."""
    on_termination = signal.getsignal(signal.SIGTERM)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "su2.cfg")
        path.write_text(configuration, encoding="utf-8")
        try:
            driver = pysu2.CSinglezoneDriver(str(path), 1, comm.mpi or load_mpi().COMM_WORLD)
        except TypeError:  # a build without MPI takes a number in place of the communicator
            if comm.size > 1:
                raise InputError("This SU2 was built without MPI; run it on one rank") from None
            driver = pysu2.CSinglezoneDriver(str(path), 1, 0)
    # SU2 takes SIGTERM as a wish to end its own loop, which would leave the coupling running for ever.
    signal.signal(signal.SIGTERM, on_termination or signal.SIG_DFL)
    driver.Preprocess(0)
    return driver
