"""CSV and JSON as transcool writes them: plain, and with numbers that read back exactly."""

import csv
import json
import shutil
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from transcool.interface import Array
from transcool.io.streams import slices, write_pieces
from transcool.parallel import ALONE, Communicator

_ROWS_AT_ONCE = 4096
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_numbers(path: Path, table: Mapping[str, Array], comm: Communicator = ALONE) -> None:
    """Write columns of numbers. Under MPI each rank formats its own rows."""
    parts = [path, *(path.with_suffix(f".part{rank}") for rank in range(1, comm.size))]
    header = [",".join(table).encode() + b"\n"] if comm.leads else []
    columns = list(table.values())
    rows = (_rows([column[part] for column in columns]) for part in slices(len(columns[0]), _ROWS_AT_ONCE))
    with comm.together():
        write_pieces(parts[comm.rank], chain(header, rows))
    with comm.together():
        for part in parts[1:] if comm.leads else ():
            with part.open("rb") as own, path.open("ab") as whole:
                shutil.copyfileobj(own, whole)
            part.unlink()


def _rows(columns: list[Array]) -> bytes:
    """Each number has the fewest digits that read back exactly."""
    if all(column.dtype == float and np.isfinite(column).all() for column in columns):
        # orjson finds those digits twenty times faster than `repr`. It has no NaN, and takes one type at a time.
        numbers = orjson.dumps(np.column_stack(columns).ravel(), option=orjson.OPT_SERIALIZE_NUMPY)
        text = np.frombuffer(numbers, np.uint8)[1:].copy()
        text[-1] = ord(",")
        text[np.flatnonzero(text == ord(","))[len(columns) - 1 :: len(columns)]] = ord("\n")
        return text.tobytes()
    cells = (map(repr, column.tolist()) for column in columns)
    return "".join(",".join(row) + "\n" for row in zip(*cells, strict=True)).encode()


def write_rows(path: Path, rows: Sequence[Mapping[str, Any]]) -> None:
    """Write records with the same keys. None becomes an empty cell."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writerow({name: _cell(name) for name in rows[0]})
        writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value


def write_json(path: Path, document: Mapping[str, Any]) -> None:
    """Write strict JSON."""
    path.write_text(json.dumps(document, indent=2, allow_nan=False) + "\n", encoding="utf-8")
