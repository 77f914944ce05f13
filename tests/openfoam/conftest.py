import shutil

import pytest

from openfoam.channel import make_channel


@pytest.fixture(autouse=True)
def _open_mpi_anywhere(monkeypatch):
    for name in ("ALLOW_RUN_AS_ROOT", "ALLOW_RUN_AS_ROOT_CONFIRM", "MCA_rmaps_base_oversubscribe"):
        monkeypatch.setenv(f"OMPI_{name}", "1")
    # On a busy machine, ranks that spin while they wait starve each other.
    monkeypatch.setenv("OMPI_MCA_mpi_yield_when_idle", "1")
    monkeypatch.setenv("OMPI_MCA_hwloc_base_binding_policy", "none")


@pytest.fixture(scope="session")
def _meshed_channel(tmp_path_factory):
    return make_channel(tmp_path_factory.mktemp("openfoam") / "channel")


@pytest.fixture
def channel(_meshed_channel, tmp_path):
    return shutil.copytree(_meshed_channel, tmp_path / "gás")
