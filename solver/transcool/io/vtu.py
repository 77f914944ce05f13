"""VTK's XML files of unstructured grids, written piece by piece, so that no array need be in memory as a whole.

The arrays are in Base64, so that the file is plain XML. Compression would take several times as long as all the rest
of a large run.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray
from pybase64 import b64encode

from transcool.io.streams import slices, write_pieces

_VTK_TYPES = {"line": 3, "triangle": 5, "quad": 9, "hexahedron": 12}
_KINDS = {"f": "Float", "i": "Int", "u": "UInt"}
_CELLS_AT_ONCE = 1 << 16


class Pieces(NamedTuple):
    """An array of this shape and type, as successive blocks of its rows. They are read once."""

    shape: tuple[int, ...]
    dtype: DTypeLike
    blocks: Iterable[NDArray[Any]]


def in_one_piece(array: NDArray[Any]) -> Pieces:
    """An array that is in memory already."""
    return Pieces(array.shape, array.dtype, [array])


class Cells(NamedTuple):
    """Cells of one of meshio's types, with a row of corners for each, in its order."""

    cell_type: str
    corners: Pieces


def write_grid(
    path: Path,
    points: Pieces,
    cells: Sequence[Cells],
    point_data: Mapping[str, Pieces],
    cell_data: Mapping[str, Pieces],
) -> None:
    """Write a .vtu file."""
    count = sum(block.corners.shape[0] for block in cells)
    head = (
        '<?xml version="1.0"?>\n'
        '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" header_type="UInt64">\n'
        f'<UnstructuredGrid>\n<Piece NumberOfPoints="{points.shape[0]}" NumberOfCells="{count}">\n'
    )
    sections = {
        "Points": {"Points": points},
        "Cells": _cell_arrays(cells, count),
        "PointData": point_data,
        "CellData": cell_data,
    }
    body = (piece for name, arrays in sections.items() if arrays for piece in _section(name, arrays))
    write_pieces(path, chain([head.encode()], body, [b"</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"]))


def _cell_arrays(cells: Sequence[Cells], count: int) -> dict[str, Pieces]:
    length = sum(block.corners.shape[0] * block.corners.shape[1] for block in cells)
    index_type = np.result_type(np.int32 if length < 2**31 else np.int64, *(block.corners.dtype for block in cells))
    corners = (rows for block in cells for rows in block.corners.blocks)
    types = (np.full(block.corners.shape[0], _VTK_TYPES[block.cell_type], np.uint8) for block in cells)
    return {
        "connectivity": Pieces((length,), index_type, corners),
        "offsets": Pieces((count,), index_type, _offsets(cells)),
        "types": Pieces((count,), np.uint8, types),
    }


def _offsets(cells: Sequence[Cells]) -> Iterator[NDArray[Any]]:
    """Where each cell's corners end."""
    before = 0
    for block in cells:
        count, corners = block.corners.shape
        for part in slices(count, _CELLS_AT_ONCE):
            yield before + corners * np.arange(part.start + 1, part.stop + 1)
        before += count * corners


def _section(tag: str, arrays: Mapping[str, Pieces]) -> Iterator[bytes]:
    yield f"<{tag}>\n".encode()
    for name, array in arrays.items():
        dtype = np.dtype(array.dtype).newbyteorder("<")
        components = f' NumberOfComponents="{array.shape[1]}"' if len(array.shape) > 1 else ""
        kind = f"{_KINDS[dtype.kind]}{8 * dtype.itemsize}"
        yield f'<DataArray type="{kind}" Name="{name}"{components} format="binary">\n'.encode()
        size = np.array([np.prod(array.shape) * dtype.itemsize], "<u8")
        yield from _encoded(chain([size], (np.ascontiguousarray(block, dtype) for block in array.blocks)))
        yield b"\n</DataArray>\n"
    yield f"</{tag}>\n".encode()


def _encoded(blocks: Iterable[NDArray[Any]]) -> Iterator[bytes]:
    """One stream of Base64. It takes three bytes at a time, so up to two wait for the next block."""
    waiting = b""
    for block in blocks:
        data = block.reshape(-1).view(np.uint8).data
        completing = -len(waiting) % 3
        waiting += data[:completing]
        if len(waiting) % 3 == 0:
            end = len(data) - (len(data) - completing) % 3
            yield b64encode(waiting)
            yield b64encode(data[completing:end])
            waiting = bytes(data[end:])
    yield b64encode(waiting)
