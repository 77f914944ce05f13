"""`python -m transcool_adapters.probes NAME` tries one optional program for `transcool doctor`, and prints a line."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from transcool.errors import InputError
from transcool.parallel import MPI_REMEDY, world

# The probe is harmless, so Open MPI may run it as root, and on a single core.
_LENIENT = ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe")


def _mpi() -> str:
    launcher = shutil.which("mpiexec", path=Path(sys.executable).parent) or shutil.which("mpiexec")
    if launcher is None:
        raise InputError(f"There is no mpiexec; {MPI_REMEDY}")
    environment = (
        os.environ | dict.fromkeys(_LENIENT, "1") | {"PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe"}
    )
    command = [launcher, "-n", "2", sys.executable, "-m", __spec__.name, "rank"]
    ranks = subprocess.run(command, env=environment, capture_output=True, text=True, errors="replace", timeout=45)
    said = ranks.stdout.strip().splitlines()
    if ranks.returncode or not said:
        raise InputError(f"{launcher} fails: {said[0] if said else MPI_REMEDY}")
    return f"{said[0]}; two ranks ran under {launcher}"


def _rank() -> str:
    comm = world()
    if comm.size != 2:
        raise InputError(f"its processes do not find each other; {MPI_REMEDY}")
    vendor, version = sys.modules["mpi4py.MPI"].get_vendor()
    return f"{vendor} {'.'.join(map(str, version))}" if comm.leads else ""


def _precice() -> str:
    from transcool_adapters.link import load_precice, version_of

    return f"preCICE {version_of(load_precice())}"


def _su2() -> str:
    from transcool_adapters.su2 import installed

    return installed()


def _openfoam() -> str:
    from transcool_adapters.openfoam.programs import has_precice_adapter, installed

    version = installed()
    if has_precice_adapter():
        return f"{version}, with preCICE's OpenFOAM adapter"
    return f"{version}; preCICE's OpenFOAM adapter is missing, which is optional: see precice.org"


def _main(name: str) -> int:
    probes = {"MPI": _mpi, "rank": _rank, "preCICE": _precice, "SU2": _su2, "OpenFOAM": _openfoam}
    try:
        print(probes[name]())
    except (InputError, subprocess.TimeoutExpired) as error:
        print(" ".join(str(error).split()))
        return 1
    return 0


if __name__ == "__main__":
    raise SystemExit(_main(sys.argv[1]))
