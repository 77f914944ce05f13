"""What saves time by reaching into Numba's internals. Any of them may move, and the kernels work without them."""

import logging
import pickle
import zlib
from contextlib import suppress
from functools import cache
from typing import Any

from numba.core import event
from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.cpu import CPUTargetOptions
from numba.core.environment import Environment
from numba.core.serialize import dumps

_log = logging.getLogger(__name__)

_CHANGED = (AttributeError, ImportError, KeyError, TypeError)
"""What a call raises if its Numba differs from those that we know."""


def known_switches(*names: str) -> dict[str, bool]:
    """Those of these undocumented options of `numba.njit` that this Numba has, switched on."""
    return {name: True for name in names if hasattr(CPUTargetOptions, name)}


def enable_quick_cache(kernel: Any) -> None:
    """Cache a kernel so that it loads without Numba's compiler, whose import would be a quarter of a short run."""
    try:
        kernel._cache = _QuickCache(kernel.py_func)
    except _CHANGED:
        kernel.enable_caching()


class _LeanEntries(CompileResultCacheImpl):  # type: ignore[misc]
    """Stores no empty environment of Numba's own functions: loading one imports its part of the compiler.

    Each entry has a checksum, since damaged machine code would crash, or compute something else.
    """

    def reduce(self, compiled_kernel: Any) -> Any:
        entry = super().reduce(compiled_kernel)
        with suppress(*_CHANGED):
            entry = tuple(
                tuple(item for item in part if not _is_idle(item)) if type(part) is tuple else part for part in entry
            )
        pickled = dumps(entry)
        return zlib.crc32(pickled), pickled

    def rebuild(self, context: Any, stored: Any) -> Any:
        checksum, pickled = stored
        if zlib.crc32(pickled) != checksum:
            raise ValueError("the entry is damaged")
        return super().rebuild(context, pickle.loads(pickled))


def _is_idle(item: Any) -> bool:
    return isinstance(item, Environment) and not item.consts and item.globals["__name__"].startswith("numba.")


class _QuickCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _LeanEntries

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except (*_CHANGED, OSError):
            return super().load_overload(signature, context)


@cache
def _announce(package: str) -> None:
    _log.info("Compiling the %s kernels (on first use only)", package)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Tells the user why the first run is slow. Numba calls it only when the cache has no kernel."""

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if module.startswith("transcool."):
            _announce(module.split(".")[1])

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
