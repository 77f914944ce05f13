"""Finding OpenFOAM's programs, and the environment that they need."""

import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from transcool.errors import InputError

_REMEDY = "install OpenFOAM from openfoam.com (Debian: apt install openfoam), or source the etc/bashrc of yours"
_ADAPTER = "libpreciceAdapterFunctionObject.so"
# What a launcher tells its processes. A second launcher that inherits it takes itself for one of them.
_LAUNCHER_STATE = re.compile(r"PMIX?_(?!MCA)|OMPI_(?!MCA|ALLOW)|OMPI_MCA_(ess|orte|pmix|initial_wdir|shmem_RUNTIME)")
_SPECIAL_STEPS = 0xFFFFFFF0
"""From this number on, a step of Slurm's is a batch script or an interactive shell, which has the whole job."""
_ON_OWN_CORES = {
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


def find(name: str) -> Path:
    """The path of one of OpenFOAM's programs."""
    path = shutil.which(name)
    if path is None:
        raise InputError(f"OpenFOAM's {name} is not on the PATH; {_REMEDY}")
    return Path(path).absolute()


def find_launcher() -> Path:
    """The mpiexec of OpenFOAM's MPI, which the first on the PATH need not be."""
    folders = [find("foamDictionary").parent, *os.get_exec_path()]
    if "MPI_ARCH_PATH" in os.environ:
        folders.insert(0, Path(os.environ["MPI_ARCH_PATH"], "bin"))
    path = shutil.which("mpiexec", path=os.pathsep.join(map(str, folders)))
    if path is None:
        raise InputError("A decomposed case needs the mpiexec of OpenFOAM's MPI (Debian: apt install openmpi-bin)")
    return Path(path).absolute()


def environment(folder: Path) -> dict[str, str]:
    """The variables for a program that runs in `folder`: ours, without the traces of our own MPI."""
    variables = {name: value for name, value in os.environ.items() if not _LAUNCHER_STATE.match(name)}
    if variables.get("SLURM_STEP_NUM_TASKS") == "1" and int(variables.get("SLURM_STEP_ID", 0)) < _SPECIAL_STEPS:
        # mpiexec would count one slot, however many cores the task has. Without Slurm, it starts its ranks on those.
        variables = _ON_OWN_CORES | {name: value for name, value in variables.items() if not name.startswith("SLURM_")}
    variables["PWD"] = str(folder.resolve())  # OpenFOAM takes its case folder from there
    # Debian's programs are on the PATH without any set-up, but do not find their own etc folder.
    packaged = find("foamDictionary").resolve().parents[1] / "share" / "openfoam"
    if packaged.is_dir():
        variables.setdefault("WM_PROJECT_DIR", str(packaged))
    return variables


def output_of(name: str, arguments: Sequence[str], folder: Path) -> str:
    """What a short-lived program prints, without its warnings."""
    ended = subprocess.run(
        [find(name), *arguments],
        cwd=folder,
        env=environment(folder),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if ended.returncode:
        complaint = " ".join(re.split(r"\n\s*From ", ended.stderr)[0].split())
        raise InputError(f"`{name} {' '.join(arguments)}` failed: {complaint[-500:]}")
    return re.sub(r"--> FOAM (IO)?Warning.*\n( +.*\n)*", "", ended.stdout)


def installed() -> str:
    """Which OpenFOAM is at hand. Raises `InputError` if there is none that can be coupled."""
    version = re.search(r"Using: OpenFOAM\D*(\d{4})\b", output_of("foamDictionary", ["-help"], Path("/")))
    if version is None:
        raise InputError(f"This OpenFOAM is not an openfoam.com release, so it has no externalCoupled; {_REMEDY}")
    return f"OpenFOAM v{version[1]}"


def has_precice_adapter() -> bool:
    """Whether OpenFOAM can load preCICE's own adapter. It only warns of a library that it cannot."""
    command: list[str | Path] = [find("foamDictionary"), "-lib", _ADAPTER, os.devnull]
    ended = subprocess.run(command, env=environment(Path("/")), cwd="/", stdin=subprocess.DEVNULL, capture_output=True)
    return ended.returncode >= 0 and _ADAPTER.encode() not in ended.stdout + ended.stderr
