"""Numba compilation, cached on disk where a folder is writable and in memory where none is."""

import hashlib
import inspect
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np
from numba.extending import register_jitable

from transcool.interface import Array
from transcool.jit.caches import cache_root, forgive_faults, kept_arrays, warn_of_unwritable_cache

try:
    from transcool.jit import internals, linking
except (AttributeError, ImportError, TypeError, ValueError):  # The kernels also work with a Numba that has moved them.
    internals = linking = None  # type: ignore[assignment]

__all__ = ["cache_root", "compiled", "inner", "kept_arrays", "kernel_array", "law"]

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED_LAWS = Path(__file__).parents[1] / "properties" / "laws"
"""A kernel may call what stands in its own folder, and in this one."""

_KERNEL_OPTIONS: dict[str, Any] = {"error_model": "numpy"}
_INNER_OPTIONS = dict(_KERNEL_OPTIONS)
if internals and linking:
    _KERNEL_OPTIONS |= internals.known_switches("no_cfunc_wrapper")
    _INNER_OPTIONS |= internals.known_switches("no_cfunc_wrapper", "no_cpython_wrapper")
    _KERNEL_OPTIONS["pipeline_class"] = linking.KernelCompiler
    _INNER_OPTIONS["pipeline_class"] = linking.InnerCompiler


@overload
def compiled(function: Function, /) -> Function: ...
@overload
def compiled(**options: Any) -> Callable[[Function], Function]: ...
def compiled(function: Any = None, /, **options: Any) -> Any:
    """Compile a kernel on its first call; `options` go to `numba.njit`. Division follows IEEE 754 and never raises."""
    if function is None:
        return lambda function: _dispatcher(function, options)
    return _dispatcher(function, options)


def inner(**options: Any) -> Callable[[Function], Function]:
    """Compile a kernel that only kernels call. It needs no way in from Python, and is cached as part of its callers."""
    return numba.njit(**_INNER_OPTIONS, **options)


def law(function: Function) -> Function:
    """Let kernels call a formula that stays plain NumPy for everyone else."""
    register_jitable(**_INNER_OPTIONS)(function)
    return function


def kernel_array(values: Array) -> Array:
    """The values as a contiguous, writable array. Numba would compile a kernel anew for any other kind."""
    array = np.ascontiguousarray(values, float)
    return array if array.flags.writeable else array.copy()


def _dispatcher(function: Function, options: dict[str, Any]) -> Function:
    kernel = numba.njit(**_KERNEL_OPTIONS, **options)(function)
    if folder := _writable_folder(Path(inspect.getfile(function)).parent):
        with suppress(AttributeError, OSError, RuntimeError):  # Compilation is off, or Numba finds no source.
            _enable_cache(kernel, folder)
    return cast(Function, kernel)


def _enable_cache(kernel: Any, folder: Path) -> None:
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        if internals:
            internals.enable_quick_cache(kernel)
        else:
            kernel.enable_caching()
    finally:
        numba.config.CACHE_DIR = configured
    forgive_faults(kernel._cache, kernel.py_func.__name__, folder.parent)


@cache
def _writable_folder(package: Path) -> Path | None:
    """Left to find another folder, Numba would take one whose kernels go stale unnoticed."""
    root = Path("~/.cache/transcool")
    try:
        root = cache_root()
        folder = root / _cache_name(package)
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError) as error:
        warn_of_unwritable_cache(root, error)
        return None
    return folder


def _cache_name(package: Path) -> str:
    # Numba misses a change in a kernel that is called from another file, so the folder is named after all of them.
    folders = (package, _SHARED_LAWS, Path(__file__).parent)
    sources = [path for folder in folders for path in sorted(folder.glob("*.py"))]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    return f"{package.name}-{digest[:16]}"
