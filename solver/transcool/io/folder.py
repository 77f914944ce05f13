"""The output folder: files appear in it whole or not at all, and only transcool's own are ever replaced.

A hidden ledger holds a fingerprint of each file that transcool wrote. A file without one, or changed since, is the
user's.
"""

import hashlib
import json
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Container, Hashable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from fnmatch import fnmatch
from functools import lru_cache
from pathlib import Path

from transcool.errors import InputError, SolutionError
from transcool.parallel import ALONE, Communicator
from transcool.threads import in_threads

REPORT = "report.html"
LOG = "transcool.log"

_LEDGER = ".transcool-files.json"
_STAGING = ".transcool-staging-"
_LARGE_FILE = 1 << 26
"""Bytes."""


def check_folder(folder: Path, names: Iterable[str], comm: Communicator = ALONE) -> None:
    """Before any work is done, refuse a folder that cannot take files of these names."""
    with comm.together():
        if not comm.leads:
            return
        try:
            existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
            Path(tempfile.mkdtemp(prefix=_STAGING, dir=existing)).rmdir()
        except OSError as error:
            raise InputError(
                f"{folder}: results cannot be written there ({error.strerror}); choose another folder with --out"
            ) from None
        _refuse_foreign(folder, names, _our_files(folder))


def report_in(folder: Path) -> Path | None:
    """The report of the folder's last results, if they have one."""
    return folder / REPORT if REPORT in _our_files(folder, [REPORT]) else None


@contextmanager
def publishing(folder: Path, replaces: Iterable[str] = (), comm: Communicator = ALONE) -> Iterator[Path]:
    """A staging folder, whose files move into `folder` once the block has ended well.

    Earlier files of ours that match a pattern in `replaces` are removed then, so that no two runs are mixed. So are
    the report and the log, which speak for the whole folder, unless it is only a log that is added.
    """
    staging = None
    try:
        with comm.together():
            if comm.leads:
                folder.mkdir(parents=True, exist_ok=True)
                staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=folder.absolute()))
        shared = comm.broadcast(staging)
        assert shared is not None
        yield shared
        with comm.together():
            if comm.leads:
                _publish(shared, folder, list(replaces))
    except OSError as error:
        raise SolutionError(
            f"{folder}: the results could not be written ({error.strerror or error}), and earlier ones are as they "
            "were. Free some space, or choose another folder with --out"
        ) from None
    finally:
        if staging:
            shutil.rmtree(staging, ignore_errors=True)


def _publish(staging: Path, folder: Path, replaces: list[str]) -> None:
    paths = list(staging.iterdir())
    with ThreadPoolExecutor(1) as disk:  # This thread only waits, so it takes no core.
        flushed = disk.map(_flush, paths)
        fresh = {path.name: found for path, found in zip(paths, in_threads(_digest, paths), strict=True)}
        list(flushed)
    ours = _our_files(folder)
    _refuse_foreign(folder, fresh, ours)
    outdated = [name for name in (REPORT, LOG) if name in ours and fresh.keys() != {LOG}]
    stale = [name for name in ours if name not in fresh and any(fnmatch(name, pattern) for pattern in replaces)]
    # The ledger goes first and knows the old and the new file, so that it is true even if the process is killed.
    ledger = {name: [files[name] for files in (fresh, ours) if name in files] for name in ours | fresh}
    (staging / _LEDGER).write_text(json.dumps(ledger, indent=1), encoding="utf-8")
    with _uninterrupted():
        (staging / _LEDGER).replace(folder / _LEDGER)
        for name in outdated:
            (folder / name).unlink()
        for name in sorted(fresh, key=lambda name: name in ("summary.json", REPORT)):
            (staging / name).replace(folder / name)
        for name in stale:
            (folder / name).unlink()


def _refuse_foreign(folder: Path, names: Iterable[str], ours: Container[str]) -> None:
    if foreign := [name for name in names if name not in ours and os.path.lexists(folder / name)]:
        raise InputError(
            f"{folder}: the results would replace {', '.join(foreign)}, which transcool did not write, or which "
            "changed since. Move that away, or choose another folder with --out"
        )


def _our_files(folder: Path, among: Container[str] | None = None) -> dict[str, str]:
    """The fingerprint of each file that is still as transcool wrote it."""
    try:
        ledger = json.loads((folder / _LEDGER).read_text(encoding="utf-8"))
        named = [path for path in folder.iterdir() if path.name in ledger and path.name in (among or ledger)]
        listed = [path for path in named if path.is_file() and not path.is_symlink()]
        return {path.name: found for path in listed if (found := _fingerprint(path)) in ledger[path.name]}
    except (OSError, ValueError, TypeError):
        return {}


def _fingerprint(path: Path) -> str:
    """An earlier run's files are checked before a run and after it. A large one that has not changed is read once."""
    status = path.stat()
    if status.st_size < _LARGE_FILE:
        return _digest(path)
    return _remembered_digest(path, (status.st_dev, status.st_ino, status.st_size, status.st_ctime_ns))


@lru_cache(maxsize=256)
def _remembered_digest(path: Path, version: Hashable) -> str:
    return _digest(path)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())  # Network file systems may report a full disk only now.


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and termination back until the block has ended."""
    held: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda received, _: held.append(received)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler or signal.SIG_DFL)
        for received in held:
            signal.raise_signal(received)
