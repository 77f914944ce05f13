"""The folder of what is computed once and kept. It only saves time, so no fault in it may end a run."""

import logging
import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np

from transcool.interface import Array

_log = logging.getLogger(__name__)

_reported: set[str] = set()


def cache_root() -> Path:
    """The folder. Raises `RuntimeError` for a user without a home."""
    return Path(numba.config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "transcool")


def kept_arrays(name: str, compute: Callable[[], dict[str, Array]]) -> dict[str, Array]:
    """Those of the cache's file with this name, or else computed, and stored there."""
    root = Path("~/.cache/transcool")
    try:
        root = cache_root()
        with (root / name).open("rb") as file, np.load(file) as archive:  # Its checksums reveal any damage.
            return dict(archive)
    except (FileNotFoundError, NotADirectoryError, RuntimeError):
        _log.debug("The cache has no %s", name)
    except Exception:  # A damaged archive fails in many ways, and all have the same cure.
        _warn_of_damaged_cache(root)
    arrays = compute()
    try:
        _write(cache_root() / name, arrays)
    except (OSError, RuntimeError) as error:
        warn_of_unwritable_cache(root, error)
    return arrays


def _write(path: Path, arrays: dict[str, Any]) -> None:
    """The file appears whole or not at all, however many processes write it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.npz")
    try:
        np.savez(draft, **arrays)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _warn_of_damaged_cache(folder: Path) -> None:
    _warn_once(f"The cache {folder} holds a file that cannot be read, so that is computed anew")


def warn_of_unwritable_cache(folder: Path | str, error: Exception, variable: str = "NUMBA_CACHE_DIR") -> None:
    """Say, once, that nothing can be kept. The environment's `variable` moves this cache."""
    _warn_once(
        f"The cache {folder} cannot be written ({getattr(error, 'strerror', None) or error}). The run goes on, but "
        f"the next will start as slowly; make room there, or set {variable} to another folder"
    )


def _warn_once(message: str) -> None:
    if message not in _reported:
        _reported.add(message)
        _log.warning("%s", message)


def forgive_faults(cache: Any, kernel_name: str, root: Path) -> None:
    """Make Numba's cache of one kernel compile what it cannot load, and go on where it cannot save."""
    load = cache.load_overload
    save = cache.save_overload

    def load_if_whole(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # A damaged pickle fails in many ways, and all have the same cure.
            _warn_of_damaged_cache(root)
        with suppress(OSError):  # Numba reads its index before it saves, so a damaged one would stay for good.
            for path in Path(cache.cache_path).glob(f"*.{kernel_name}-*.nb[ic]"):
                path.unlink(missing_ok=True)
        return None

    def save_if_possible(*arguments: Any) -> None:
        try:
            save(*arguments)
        except Exception as error:
            warn_of_unwritable_cache(root, error)

    cache.load_overload = load_if_whole
    cache.save_overload = save_if_possible
