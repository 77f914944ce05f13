import shutil

import pytest

from adapters.openfoam.channel import make_channel


@pytest.fixture(scope="session")
def _meshed_channel(tmp_path_factory):
    return make_channel(tmp_path_factory.mktemp("openfoam") / "channel")


@pytest.fixture
def channel(_meshed_channel, tmp_path):
    return shutil.copytree(_meshed_channel, tmp_path / "gás")
