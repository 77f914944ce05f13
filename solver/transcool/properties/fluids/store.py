"""The fluids' tables on disk. Where the folder cannot be written, each process builds its own."""

import hashlib
import logging
import re
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from transcool.case.fluids import FLUIDS
from transcool.errors import InputError
from transcool.interface import Array
from transcool.jit import kept_arrays
from transcool.properties.fluids.table import Axis, FluidTable, Limits, PhaseLine

_log = logging.getLogger(__name__)

_RECIPE = ("building.py", "isobars.py", "knots.py", "source.py", "store.py", "table.py", "../laws/gases.py")
"""The sources that decide what a file holds."""
_OLDEST_COOLPROP = (8, 1)
"""Earlier ones give other wall temperatures, and fail on ethylene."""
_RECORDS: dict[str, Any] = {"dew_line": PhaseLine, "melting_line": PhaseLine, "temperature": Axis, "pressure": Axis}


@cache
def table_of(name: str) -> FluidTable:
    """The table of a key of `FLUIDS`: from memory, from disk or from CoolProp."""
    arrays = kept_arrays(f"coolants/{_file_name(name)}", partial(_tabulated, name))
    records = {key: kind(*(arrays[f"{key}.{field}"] for field in kind._fields)) for key, kind in _RECORDS.items()}
    return FluidTable(limits=Limits(*arrays["limits"].tolist()), coefficients=arrays["coefficients"], **records)


def _tabulated(name: str) -> dict[str, Array]:
    _log.info("Tabulating %s with CoolProp (on first use only)", name)
    from transcool.properties.fluids.building import build_table

    table = build_table(FLUIDS[name].in_coolprop)
    records = {f"{key}.{field}": array for key in _RECORDS for field, array in getattr(table, key)._asdict().items()}
    return {"limits": np.array(table.limits), "coefficients": table.coefficients, **records}


def _file_name(name: str) -> str:
    recipe = b"".join((Path(__file__).parent / source).read_bytes() for source in _RECIPE)
    digest = hashlib.sha256(recipe + _coolprop_version().encode()).hexdigest()
    return f"{FLUIDS[name].in_coolprop}-{digest[:16]}.npz"


def _coolprop_version() -> str:
    installed = version("CoolProp")
    if tuple(map(int, re.findall(r"\d+", installed)[:2])) < _OLDEST_COOLPROP:
        oldest = ".".join(map(str, _OLDEST_COOLPROP))
        raise InputError(
            f'coolant.fluid needs CoolProp {oldest} or newer, and this is {installed}; pip install "CoolProp>={oldest}"'
        )
    return installed
