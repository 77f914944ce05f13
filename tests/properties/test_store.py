"""The tables on disk."""

import sys

import numpy as np
import pytest

from support import execute
from transcool.properties.fluids import building, store


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    """Gets air's table as a new process would, with `tmp_path` as its cache. `builds` counts the calls of CoolProp."""
    table = store.table_of("air")

    def build(name):
        fetch.builds += 1
        return table

    def fetch():
        found = store.table_of.__wrapped__("air")
        assert found.limits == table.limits
        assert np.array_equal(found.coefficients, table.coefficients)

    fetch.builds = 0
    monkeypatch.setattr(building, "build_table", build)
    monkeypatch.setattr(store, "cache_root", lambda: tmp_path)
    return fetch


@pytest.mark.parametrize(
    "damaged",
    [lambda whole: b"", lambda whole: whole[: len(whole) // 2], lambda whole: whole[:99_000] + b"?!" + whole[99_002:]],
    ids=["empty", "cut", "changed"],
)
def test_a_damaged_table_is_built_again(fetch, tmp_path, damaged):
    fetch()
    fetch()
    assert fetch.builds == 1
    (path,) = (tmp_path / "coolants").iterdir()
    path.write_bytes(damaged(path.read_bytes()))
    fetch()
    fetch()
    assert fetch.builds == 2


def test_a_cache_that_cannot_be_written_is_no_error(fetch, tmp_path):
    (tmp_path / "coolants").write_text("a file, where the folder should be")
    fetch()
    fetch()
    assert fetch.builds == 2


def test_a_second_run_does_not_import_coolprop():
    limits = store.table_of("air").limits
    program = (
        "import sys; from transcool.properties.fluids import real_coolant;"
        "print(real_coolant('air').gas_constant, 'CoolProp' in sys.modules)"
    )
    assert execute(sys.executable, "-c", program).stdout.split() == [str(limits.gas_constant), "False"]
