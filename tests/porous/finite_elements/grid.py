"""Biquadratic elements on a rectangular mesh, and averages of their fields over the columns."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu
from skfem import Basis, ElementLineP2, ElementQuad2, MeshLine, MeshQuad

from transcool.interface import Array

Field = Any
"""A function's values and gradient at the quadrature points, as scikit-fem hands them to a form."""
Solver = Callable[[Array], Array]

_GAUSS_POINTS = 0.5 + np.sqrt(0.15) * np.array([-1.0, 0.0, 1.0])
_GAUSS_WEIGHTS = np.array([5, 8, 5]) / 18


class Grid:
    """The mesh with lines at `x` and `y`, in m. The columns' `edges` are among the `x`."""

    def __init__(self, x: Array, y: Array, edges: Array) -> None:
        self.x = x
        self.y = y
        self.edges = edges
        self.widths = np.diff(edges)
        along, deep = (index.ravel() for index in np.indices((len(x) - 1, len(y) - 1)))
        self.cell_size = np.array([np.diff(x)[along], np.diff(y)[deep]])[..., None]
        self.basis = _plane_basis(x, y)
        self.nodes = np.empty((2 * len(x) - 1, 2 * len(y) - 1), dtype=np.int64)
        """The number of each node, by its place along the wall and its level."""
        for dofs, (right, up) in zip(self.basis.element_dofs, (2 * ElementQuad2.doflocs).astype(int), strict=True):
            self.nodes[2 * along + right, 2 * deep + up] = dofs
        self.node_x = np.interp(np.arange(len(self.nodes)) / 2, np.arange(len(x)), x)
        self.edge_nodes = self.nodes[2 * np.searchsorted(x, edges)]
        self.column_of_cell = np.searchsorted(edges, x[:-1], side="right") - 1

        self.line = Basis(MeshLine(x), ElementLineP2(), intorder=4)
        """The elements of either face."""
        line_nodes = np.concatenate([self.nodes[::2], self.nodes[1::2]])
        self._line_nodes = line_nodes
        self.back = line_nodes[:, 0]
        self.face = line_nodes[:, -1]
        self._shares = np.diff(x) / self.widths[self.column_of_cell]
        simpson = np.outer([1 / 6, 1 / 6, 4 / 6], self._shares)
        places = np.tile(self.column_of_cell, 3), self.line.element_dofs.ravel()
        self.mean = csr_array((simpson.ravel(), places))
        """Takes the nodal values on a face to their mean over each column."""

    def column_means(self, values: Array) -> Array:
        """A nodal field's mean over each column (rows) on each level of nodes."""
        return self.mean @ values[self._line_nodes]

    def column_slopes(self, values: Array) -> Array:
        """The mean of a nodal field's x derivative, in the layout of `column_means`."""
        return np.diff(values[self.edge_nodes], axis=0) / self.widths[:, None]

    def layer_integrals(self, values: Array) -> Array:
        """Of values at the quadrature points: the mean over each column (rows), integrated through each layer."""
        cells = np.sum(values * self.basis.dx, axis=1).reshape(len(self.x) - 1, -1)
        return np.add.reduceat(cells, np.searchsorted(self.x, self.edges[:-1])) / self.widths[:, None]

    def at_depths(self, levels: Array, y: Array) -> Array:
        """Values on the levels of nodes (last axis), interpolated to `y` as the elements do."""
        layer = np.clip(np.searchsorted(self.y, y) - 1, 0, len(self.y) - 2)
        s = (y - self.y[layer]) / np.diff(self.y)[layer]
        below, middle, above = (levels[:, 2 * layer + step] for step in range(3))
        return below * (1 - s) * (1 - 2 * s) + middle * 4 * s * (1 - s) + above * s * (2 * s - 1)

    def laplacian(self, u: Field) -> Array:
        """Exact within each cell, where ∂u/∂x is linear in x and ∂u/∂y in y."""
        u_x, u_y = u.grad.reshape(2, -1, 3, 3)
        span_x, span_y = (_GAUSS_POINTS[2] - _GAUSS_POINTS[0]) * self.cell_size
        u_xx = (u_x[:, 2] - u_x[:, 0]) / span_x
        u_yy = (u_y[:, :, 2] - u_y[:, :, 0]) / span_y
        return (u_xx[:, None, :] + u_yy[:, :, None]).reshape(-1, 9)


def factorise(matrix: Any) -> Solver:
    """A sparse LU solver. Pivoting would multiply the fill, and matrices that are nearly positive need none."""
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve


def _plane_basis(x: Array, y: Array) -> Any:
    """Cells, and the quadrature points in each, run through y first."""
    vertex = np.arange(len(x) * len(y)).reshape(len(x), len(y))
    corners = np.array([vertex[:-1, :-1], vertex[1:, :-1], vertex[1:, 1:], vertex[:-1, 1:]])
    mesh = MeshQuad(np.array(np.meshgrid(x, y, indexing="ij")).reshape(2, -1), corners.reshape(4, -1))
    points = np.array(np.meshgrid(_GAUSS_POINTS, _GAUSS_POINTS, indexing="ij")).reshape(2, -1)
    return Basis(mesh, ElementQuad2(), quadrature=(points, np.outer(_GAUSS_WEIGHTS, _GAUSS_WEIGHTS).ravel()))
