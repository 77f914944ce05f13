from pathlib import Path

import pytest

from transcool import read_loads
from transcool.case import Sample, example_case


@pytest.fixture(scope="session")
def sample():
    return Sample(thickness=0.01, start=0.58, length=0.06, width=0.04)


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parent / "samples"


@pytest.fixture(scope="session")
def wall_case():
    """A wall without a gas. Its sample has no outline but that of the keys."""
    case = example_case(2).replace({"hot_gas": None, "sample.length": None, "sample.width": None})
    return lambda **keys: case.replace({f"sample.{key}": value for key, value in keys.items()})


@pytest.fixture(scope="session")
def read_on(wall_case):
    """Read loads, and put them on a sample."""

    def read(path, sample, *arguments, **options):
        case = wall_case(**sample.model_dump(exclude_unset=True))
        file = read_loads(path, *arguments, **options)
        file.check_against(case)
        return file.on(case)

    return read


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def save(content, name="loads.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
