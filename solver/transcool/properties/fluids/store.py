"""The fluids' tables on disk. Where the folder cannot be written, each process builds its own."""

import contextlib
import hashlib
import logging
import re
import uuid
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from transcool.case.fluids import FLUIDS
from transcool.errors import InputError
from transcool.jit.caches import cache_root, warn_of_damaged_cache, warn_of_unwritable_cache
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
    file_name = _file_name(name)
    root = Path("~/.cache/transcool")
    try:
        root = cache_root()
        return _read(root / "coolants" / file_name)
    except (FileNotFoundError, NotADirectoryError, RuntimeError):
        _log.debug("No table of %s is stored", name)
    except Exception:  # A damaged archive fails in many ways, and all have the same cure.
        warn_of_damaged_cache(root)
    _log.info("Tabulating %s with CoolProp (on first use only)", name)
    from transcool.properties.fluids.building import build_table

    table = build_table(FLUIDS[name].in_coolprop)
    try:
        _write(cache_root() / "coolants" / file_name, table)
    except (OSError, RuntimeError) as error:
        warn_of_unwritable_cache(root, error)
    return table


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


def _read(path: Path) -> FluidTable:
    """The archive's checksums reveal any damage."""
    with path.open("rb") as file, np.load(file) as arrays:
        records = {key: kind(*(arrays[f"{key}.{field}"] for field in kind._fields)) for key, kind in _RECORDS.items()}
        return FluidTable(limits=Limits(*arrays["limits"].tolist()), coefficients=arrays["coefficients"], **records)


def _write(path: Path, table: FluidTable) -> None:
    """The file appears whole or not at all, however many processes write it."""
    arrays = {f"{key}.{field}": array for key in _RECORDS for field, array in getattr(table, key)._asdict().items()}
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.npz")
    try:
        np.savez(draft, limits=table.limits, coefficients=table.coefficients, **arrays)
        draft.replace(path)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
