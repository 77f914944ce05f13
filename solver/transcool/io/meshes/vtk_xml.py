"""VTK's XML files, .vtu and .vtp. meshio fails on SU2's, reads no .vtp, and keeps only the last of several pieces."""

import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from transcool.errors import InputError
from transcool.interface import Indices
from transcool.io.meshes.mesh import Mesh, Numbers, check_claim, damaged, in_space, runs, shapes_of, starts_of
from transcool.io.meshes.numerals import whole
from transcool.io.meshes.vtk_arrays import NUMBER_TYPE, Arrays, whole_attribute
from transcool.limits import MAX_DATA_BYTES
from transcool.text import read_text

_ALL = 0
_TYPES_BY_SHAPE = {
    (0, _ALL): (1, 2),
    (1, _ALL): (4,),
    (1, 2): (3, 21, 35, 68),
    (2, _ALL): (7,),
    (2, 3): (5, 22, 34, 69),
    (2, 4): (9, 23, 28, 70),
    (3, _ALL): (11, 15, 16, 41, 42),
    (3, 4): (10, 24, 71),
    (3, 5): (14, 27),
    (3, 6): (13, 26, 32, 73),
    (3, 8): (12, 25, 29, 72),
}
_SHAPES = {kind: shape for shape, kinds in _TYPES_BY_SHAPE.items() for kind in kinds}
"""Dimension and corners, by cell type."""
_SECTIONS = {"Cells": None, "Verts": 2, "Lines": 4, "Polys": 7, "Strips": 6}
"""The lists of cells in the order of their data, and the cell type that each implies."""


def read_vtk_xml(path: Path) -> Mesh:
    """All pieces of an unstructured grid or of polygonal data, with their scalar fields."""
    arrays = _open(path)
    pieces = [_piece(piece, arrays) for piece in arrays.root.iterfind("*/Piece")]
    if not pieces:
        raise damaged("it holds no <Piece> of a mesh")
    firsts = np.cumsum([0, *(len(piece.points) for piece in pieces)])
    return Mesh(
        np.concatenate([piece.points for piece in pieces]),
        np.concatenate([piece.dimensions for piece in pieces]),
        np.concatenate([piece.sizes for piece in pieces]),
        np.concatenate([piece.corners + first for piece, first in zip(pieces, firsts, strict=False)]),
        cell_fields=_joined([piece.cell_fields for piece in pieces if len(piece.sizes)]),
        point_fields=_joined([piece.point_fields for piece in pieces if len(piece.points)]),
    )


def _open(path: Path) -> Arrays:
    """Appended data are cut off before the XML is parsed, since raw bytes are no valid XML."""
    content = path.read_bytes()
    raw = bool(re.search(rb"<AppendedData\s+encoding\s*=\s*.raw", content))
    if not raw:
        content = read_text(path, MAX_DATA_BYTES).encode()
    markup, cut, rest = content.partition(b"<AppendedData")
    if b"<!ENTITY" in markup:
        raise damaged("it declares XML entities, which no VTK file does")
    if cut and b"</AppendedData>" not in rest[-4096:]:
        raise damaged("its appended data do not end")
    try:
        root = ElementTree.fromstring(markup.decode(errors="replace").lstrip() + ("</VTKFile>" if cut else ""))
    except ElementTree.ParseError as error:
        raise damaged(f"its XML is broken ({error})") from None
    return Arrays(root, rest.partition(b"_")[2], raw)


def _piece(piece: Element, arrays: Arrays) -> Mesh:
    count = check_claim(whole_attribute(piece, "NumberOfPoints"), "points", bytes_each=24)
    points = arrays.read(_child(piece, "Points/DataArray"), 3 * count) if count else np.empty(0)
    sections = [_cells(piece, section, arrays) for section in _SECTIONS]
    types, sizes, connectivity = (np.concatenate([section[part] for section in sections]) for part in range(3))
    dimensions, corners = shapes_of(types, _SHAPES)
    corners = np.where(corners == _ALL, sizes, corners)
    if (short := sizes < np.maximum(corners, dimensions + 1)).any():
        raise damaged(f"cell {short.argmax() + 1} has too few points")
    return Mesh(
        in_space(points.reshape(count, 3)),
        dimensions,
        corners,
        runs(connectivity, starts_of(sizes), corners),
        cell_fields=_scalars(piece, "CellData", len(types), arrays),
        point_fields=_scalars(piece, "PointData", count, arrays),
    )


def _cells(piece: Element, section: str, arrays: Arrays) -> tuple[Indices, Indices, Indices]:
    """The type of each cell, the number of its points, and those points."""
    count = check_claim(whole_attribute(piece, f"NumberOf{section}", default="0"), "cells")
    if not count:
        return (np.empty(0, dtype=np.int64),) * 3

    def read(name: str, length: int) -> Indices:
        return whole(arrays.read(_child(piece, f"{section}/DataArray[@Name='{name}']"), length))

    offsets = read("offsets", count)
    connectivity = read("connectivity", int(offsets[-1]))
    if offsets.min() < 0 or offsets.max() > len(connectivity):
        raise damaged("the offsets of its cells point past their list")
    kind = _SECTIONS[section]
    return read("types", count) if kind is None else np.full(count, kind), np.diff(offsets, prepend=0), connectivity


def _child(piece: Element, path: str) -> Element:
    child = piece.find(path)
    if child is None:
        raise InputError(f"it has no {path}; save it as an unstructured grid (.vtu) or as polygonal data (.vtp)")
    return child


def _scalars(piece: Element, section: str, count: int, arrays: Arrays) -> dict[str, Numbers]:
    return {
        array.get("Name", ""): arrays.read(array, count)
        for array in piece.iterfind(f"{section}/DataArray")
        if count and array.get("NumberOfComponents", "").strip() in ("", "1")
        if NUMBER_TYPE.fullmatch(array.get("type", ""))
    }


def _joined(pieces: list[dict[str, Numbers]]) -> dict[str, Numbers]:
    shared = [name for first in pieces[:1] for name in first if all(name in piece for piece in pieces)]
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in shared}
