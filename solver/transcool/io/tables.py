"""CSV and JSON as transcool writes them: plain, and with numbers that read back exactly."""

import csv
import json
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from transcool.interface import Array
from transcool.parallel import ALONE, Team

_ROWS_AT_ONCE = 20_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_numbers(path: Path, table: Mapping[str, Array], team: Team = ALONE) -> None:
    """Write columns of numbers. Under MPI each rank formats its own rows, which is the slow part."""
    parts = [path, *(path.with_suffix(f".part{rank}") for rank in range(1, team.size))]
    with team.together(), parts[team.rank].open("w", encoding="utf-8", newline="") as file:
        if team.leads:
            file.write(",".join(table) + "\n")
        for start in range(0, len(next(iter(table.values()))), _ROWS_AT_ONCE):
            cells = (map(repr, values[start : start + _ROWS_AT_ONCE].tolist()) for values in table.values())
            file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")
    with team.together():
        for part in parts[1:] if team.leads else ():
            with part.open("rb") as rows, path.open("ab") as whole:
                shutil.copyfileobj(rows, whole)
            part.unlink()


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Write records with the same keys. None becomes an empty cell."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def write_json(path: Path, document: Mapping[str, Any]) -> None:
    """Write strict JSON."""
    path.write_text(json.dumps(document, indent=2, allow_nan=False) + "\n", encoding="utf-8")
