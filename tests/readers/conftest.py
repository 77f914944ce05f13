from pathlib import Path

import pytest

from transcool.case import Sample


@pytest.fixture(scope="session")
def sample():
    return Sample(thickness=0.01, start=0.58, length=0.06, width=0.04)


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def save(content, name="loads.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
