"""The fields of the wall as VTK files, for ParaView."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol
from xml.etree import ElementTree

import numpy as np

from transcool.geometry import extrude
from transcool.geometry.extrusion import Prisms
from transcool.geometry.surface import closed_faces
from transcool.interface import Array, Indices
from transcool.io.streams import slices
from transcool.io.vtu import Cells, Pieces, write_grid
from transcool.porous import AssembledWall, Levels, Profiles

_MOST_COLUMNS_IN_ONE_FILE = 1_000
"""Under MPI. A larger wall is written in one piece for each rank."""
_MOST_FINELY_LAYERED_COLUMNS = 10_000
_CELLS_AT_ONCE = 1 << 15
"""Few enough for the processor's cache."""


@dataclass(frozen=True)
class Layers:
    """This rank's columns, cut into layers that thin towards both faces."""

    edges: Array
    """As fractions of the thickness, from the back face to the hot face."""
    fractions: Array
    """The middle of each layer; for the plots, also the back face and the hot face."""
    profiles: Profiles


class Solved(Protocol):
    """A wall whose inside is known."""

    def profiles(self, levels: Levels) -> Profiles:
        """The state at ascending levels."""


def cut_layers(wall: AssembledWall, inside: Solved, for_plots: bool = True) -> Layers:
    """Evaluate the wall's inside once, for the field file and the plots."""
    count = 32 if len(wall.surface) <= _MOST_FINELY_LAYERED_COLUMNS else 8
    edges = (1 - np.cos(np.linspace(0, np.pi, count + 1))) / 2
    middles = (edges[:-1] + edges[1:]) / 2
    fractions = np.concatenate([edges[:1], middles, edges[-1:]]) if for_plots else middles
    return Layers(edges, fractions, inside.profiles(Levels(fractions)))


def write_wall(folder: Path, wall: AssembledWall, layers: Layers, stem: str = "porous") -> str:
    """Write a .vtu file, or a .pvtu file and its pieces, and return its name. A cell holds the values at its middle."""
    comm = wall.comm
    depths = layers.edges[-1] - layers.edges[::-1]
    middles = slice(1, -1) if len(layers.fractions) > len(layers.edges) else slice(None)
    fields = {name: values[:, middles][:, ::-1] for name, values in vars(layers.profiles).items()}
    if comm.size == 1 or len(wall.surface) <= _MOST_COLUMNS_IN_ONE_FILE:
        if comm.size > 1:
            fields = {name: np.concatenate(comm.collect(values)) for name, values in fields.items()}
        with comm.together():
            if comm.leads:
                _write_columns(folder / f"{stem}.vtu", wall, depths, slice(None), fields)
        return f"{stem}.vtu"
    piece = f"{stem}-{comm.rank:04d}.vtu" if wall.share.stop > wall.share.start else ""
    pieces = comm.collect(piece)
    with comm.together():
        if piece:
            _write_columns(folder / piece, wall, depths, wall.share, fields)
        if comm.leads:
            _write_index(folder / f"{stem}.pvtu", list(fields), list(filter(None, pieces)))
    return f"{stem}.pvtu"


def _write_columns(path: Path, wall: AssembledWall, depths: Array, share: slice, fields: Mapping[str, Array]) -> None:
    mesh = extrude(wall.surface, depths, share, _thickness_at_vertices(wall))
    layers = len(depths) - 1
    step = _CELLS_AT_ONCE // layers

    def cells(block: Prisms) -> Cells:
        count, corners = block.tops.shape
        pieces = (mesh.cells(block, stacks) for stacks in slices(count, step))
        return Cells(block.cell_type, Pieces((count * layers, 2 * corners), block.tops.dtype, pieces))

    def in_cells(values: Array) -> Pieces:
        columns = [block.columns[stacks] for block in mesh.blocks for stacks in slices(len(block.columns), step)]
        return Pieces((layers * sum(map(len, columns)),), float, (values[_run_of(some)] for some in columns))

    vertices = len(mesh.vertices)
    points = Pieces((vertices * len(depths), 3), float, map(mesh.points, slices(vertices, step)))
    cell_data = {name: in_cells(values) for name, values in fields.items()}
    write_grid(path, points, [cells(block) for block in mesh.blocks], {}, cell_data)


def _thickness_at_vertices(wall: AssembledWall) -> Array:
    surface = wall.surface
    x = surface.vertices[:, 0]
    if wall.case.on_a_nose and wall.case.is_machined:  # The case's x runs along the wall, and only the faces know it.
        corners = closed_faces(surface.faces).ravel()
        sums = np.bincount(corners, np.repeat(wall.x, surface.faces.shape[1]), len(x))
        x = sums / np.maximum(np.bincount(corners, minlength=len(x)), 1)
    return wall.case.thickness_at(x)


def _run_of(indices: Indices) -> Indices | slice:
    """The same rows, as a slice if they follow each other. That is read several times faster."""
    return slice(indices[0], indices[-1] + 1) if np.all(np.diff(indices) == 1) else indices


def _write_index(path: Path, fields: list[str], pieces: list[str]) -> None:
    add = ElementTree.SubElement
    root = ElementTree.Element("VTKFile", type="PUnstructuredGrid", version="0.1")
    grid = add(root, "PUnstructuredGrid", GhostLevel="0")
    add(add(grid, "PPoints"), "PDataArray", type="Float64", Name="Points", NumberOfComponents="3")
    cell_data = add(grid, "PCellData")
    for name in fields:
        add(cell_data, "PDataArray", type="Float64", Name=name)
    for piece in pieces:
        add(grid, "Piece", Source=piece)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
