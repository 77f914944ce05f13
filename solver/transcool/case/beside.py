"""The files that a case names: where they are looked for, and how they are stored beside it."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from transcool.case.case import Case, declaration, override
from transcool.case.contour import contour_from
from transcool.case.entries import Entries
from transcool.case.keys import ARGUMENT_UNITS, Curve, names_a_file

_CONTOUR = "hot_gas.contour"


def with_files_read(tables: dict[str, Any], folder: Path, overrides: Mapping[str, Any]) -> dict[str, Any]:
    """The tables of a case file in this folder, with the contour and the tables that they name.

    A path counts from the folder. One among the `overrides` may also count from the working folder.
    """
    for dotted, value in Entries(tables).items():
        name = _file_named(dotted, value)
        if name is None:
            continue
        path = folder / name
        if dotted in overrides and not os.path.lexists(path):
            path = Path(name)
        value = str(path) if dotted == _CONTOUR else {**value, "file": str(path)}
        tables = override(tables, {dotted: _read(dotted, value)}, displace=False)
    return tables


def files_fingerprint(values: Mapping[str, Any]) -> str:
    """Of the contents of the files that these dotted keys name; empty if they name none."""
    contents = [_read(dotted, value) for dotted, value in values.items() if _file_named(dotted, value) is not None]
    texts = [getattr(each, "text", repr(each)) for each in contents]
    return hashlib.sha256("".join(texts).encode()).hexdigest() if texts else ""


def stored_files(case: Case, prefix: str) -> Iterator[tuple[str, Any, str, str]]:
    """For each key that names a file: that key, its value in a stored case, and the name and text of the file."""
    for dotted, value in Entries(case.model_dump(exclude_none=True)).items():
        if dotted == _CONTOUR:
            yield dotted, f"{prefix}contour.csv", f"{prefix}contour.csv", value.text
        elif isinstance(value, dict) and "file" in value:
            curve = Curve(**value)
            key = declaration(dotted)
            assert key is not None
            name = f"{prefix}table-{dotted}.csv"
            labels: dict[str, str] = {curve.argument: f"{curve.argument} [{ARGUMENT_UNITS[curve.argument]}]"}
            labels["value"] = f"value [{key.unit or '-'}]"
            rows = (f"{point!r},{one!r}" for point, one in zip(curve.points, curve.value, strict=True))
            yield dotted, {"file": name, **labels}, name, "\n".join([",".join(labels.values()), *rows, ""])


def _file_named(dotted: str, value: Any) -> str | os.PathLike[str] | None:
    if dotted != _CONTOUR:
        value = value["file"] if names_a_file(value) and declaration(dotted) else None
    return value if isinstance(value, str | Path) else None


def _read(dotted: str, value: Any) -> Any:
    """A bad file stays unread. The case then reports it, together with its other faults."""
    key = declaration(dotted)
    assert key is not None
    with suppress(ValueError):
        return contour_from(value) if dotted == _CONTOUR else key.checked(value)
    return value
