"""The tables on disk."""

import sys

import cantera
import CoolProp
import numpy as np
import pytest

from support import execute
from transcool import InputError
from transcool.case import library_versions
from transcool.jit import caches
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
    monkeypatch.setattr(caches, "cache_root", lambda: tmp_path)
    return fetch


@pytest.mark.parametrize(
    "damaged",
    [lambda whole: b"", lambda whole: whole[: len(whole) // 2], lambda whole: whole[:99_000] + b"?!" + whole[99_002:]],
    ids=["empty", "cut", "changed"],
)
def test_a_damaged_table_is_built_again(fetch, tmp_path, damaged, caplog):
    fetch()
    fetch()
    assert fetch.builds == 1
    assert not caplog.text
    (path,) = (tmp_path / "coolants").iterdir()
    path.write_bytes(damaged(path.read_bytes()))
    fetch()
    fetch()
    assert fetch.builds == 2
    assert caplog.text.count(str(tmp_path)) == 1


def test_a_cache_that_cannot_be_written_is_no_error(fetch, tmp_path, caplog):
    (tmp_path / "coolants").write_text("a file, where the folder should be")
    fetch()
    fetch()
    assert fetch.builds == 2
    assert caplog.text.count(f"{tmp_path} cannot be written") == 1


def test_an_old_coolprop_is_refused(fetch, monkeypatch):
    monkeypatch.setattr(store, "version", lambda name: "8.0.0")
    with pytest.raises(InputError, match=r"needs CoolProp 8\.1 or newer"):
        fetch()


def test_no_state_of_coolprop_waits_for_the_garbage_collector():
    """The command spares itself the last collection, and CoolProp then reports each state that is left as a leak."""
    program = (
        "import gc; gc.disable(); from transcool.properties.fluids.source import Source;"
        "source = Source('ParaHydrogen'); source.dew_temperature(2 * source.triple_pressure); del source; gc.freeze()"
    )
    assert execute(sys.executable, "-c", program).stderr == ""


def test_a_case_knows_the_versions_of_its_libraries(case):
    assert library_versions(case) == {}
    real = case.replace({"coolant.fluid": "air", "hot_gas.composition": {"N2": 1}})
    assert library_versions(real) == {"CoolProp": CoolProp.__version__, "Cantera": cantera.__version__}


def test_a_second_run_does_not_import_coolprop():
    limits = store.table_of("air").limits
    program = (
        "import sys; from transcool.properties.fluids import real_coolant;"
        "print(real_coolant('air').gas_constant, 'CoolProp' in sys.modules)"
    )
    assert execute(sys.executable, "-c", program).stdout.split() == [str(limits.gas_constant), "False"]
