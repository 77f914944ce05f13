"""Finite elements on triangles that follow a sloping back face: the independent check of a machined wall and of zones.

The unknowns are p² and the two temperatures, in plain x and y, so nothing here knows of columns or of their levels. It
takes layers with constants behind an insulated back face, and leaves out the coolant's acceleration.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import block_array
from scipy.sparse.linalg import spsolve
from skfem import Basis, BilinearForm, ElementTriP2, FacetBasis, LinearForm, MeshTri, condense, solve
from skfem.helpers import dot, grad

from transcool.properties.curves import value_at


class Faces(NamedTuple):
    """The means over each column's faces."""

    solid_temperature: np.ndarray
    mass_flux: np.ndarray
    back_temperature: np.ndarray
    reservoir_pressure: np.ndarray


class SlopingWall:
    """The hot face lies on y = 0. Each column has `along` cells along it, and each layer `deep` ones through it."""

    def __init__(self, wall, edges, along=2, deep=12):
        self._wall, self._edges = wall, edges
        x = np.interp(np.arange(along * (len(edges) - 1) + 1) / along, np.arange(len(edges)), edges)
        joints = np.cumsum([0 * x, *(value_at(layer.thickness, x) for layer in wall.layers)], axis=0)
        shares = (1 - np.cos(np.linspace(0, np.pi, deep + 1)[1:])) / 2
        y = np.vstack([0 * x, *(low + np.outer(shares, high - low) for low, high in pairwise(joints))]) - joints[-1]
        mesh = MeshTri.init_tensor(np.arange(len(x), dtype=float), np.arange(len(y), dtype=float))
        place, level = mesh.p.astype(int)
        layer = level[mesh.t].min(axis=0) // deep
        back, hot = (np.flatnonzero((level[mesh.facets] == end).all(axis=0)) for end in (0, len(y) - 1))
        mesh = MeshTri(np.array([x[place], y[level, place]]), mesh.t)
        self._inside = Basis(mesh, ElementTriP2())
        self._back, self._hot = (FacetBasis(mesh, ElementTriP2(), facets=facets) for facets in (back, hot))
        keys = ("porosity", "permeability", "permeability_along", "forchheimer", "volumetric_heat_transfer")
        keys += ("solid_conductivity", "conductivity_along")
        self._of = {key: np.array([getattr(each, key) for each in wall.layers])[layer, None] for key in keys}

    def solve(self, heat_flux, gas_pressure, *, mass_flux=None, reservoir_pressure=None):
        """Loads and supply are functions of x. Without "2d", the `mass_flux` flows straight through."""
        inside, coolant = self._inside, self._wall.coolant
        fluid = np.full(inside.N, self._wall.coolant_temperature)
        flux = np.zeros((2, *inside.dx.shape))
        for _ in range(100):
            if self._wall.model.porous == "2d":
                for _ in range(3):
                    squared, flux, entering = self._flow(fluid, flux, gas_pressure, mass_flux, reservoir_pressure)
            else:
                squared, flux[1] = np.zeros(inside.N), mass_flux(inside.global_coordinates()[0])
                entering = self._across(self._back, mass_flux) - self._across(self._hot, mass_flux)
            last = fluid
            fluid, solid = self._temperatures(coolant.specific_heat * flux, coolant.specific_heat * entering, heat_flux)
            if np.abs(fluid - last).max() < 2e-3:
                break
        else:
            raise AssertionError("the finite elements found no steady state")
        return Faces(
            self._means(self._hot, solid),
            self._means(self._hot, self._per_length(self._hot, -entering)),
            self._means(self._back, solid),
            np.sqrt(self._means(self._back, squared)),
        )

    def _flow(self, fluid, flux, gas_pressure, mass_flux, reservoir_pressure):
        """p², the mass flux at the quadrature points, and what enters each node from outside."""
        inside, coolant, of = self._inside, self._wall.coolant, self._of
        ratios = np.array([of["permeability_along"] / of["permeability"], np.ones_like(of["permeability"])])
        drag = coolant.viscosity / (of["permeability"] * ratios) + np.hypot(*flux) / (of["forchheimer"] * ratios**0.5)
        ease = 1 / (2 * coolant.gas_constant * np.asarray(inside.interpolate(fluid)) * drag)
        matrix = BilinearForm(lambda u, v, _: dot(ease * grad(u), grad(v))).assemble(inside)
        squared, given = np.zeros((2, inside.N))
        held = self._nodes(self._hot)
        squared[held] = gas_pressure(inside.doflocs[0, held]) ** 2
        if mass_flux is None:
            squared[self._nodes(self._back)] = reservoir_pressure(inside.doflocs[0, self._nodes(self._back)]) ** 2
            held = np.r_[held, self._nodes(self._back)]
        else:
            given = self._across(self._back, mass_flux)
        squared = solve(*condense(matrix, given, x=squared, D=held))
        return squared, -ease * inside.interpolate(squared).grad, matrix @ squared

    def _temperatures(self, capacity_flux, entering, heat_flux):
        inside, of, wall = self._inside, self._of, self._wall
        of_fluid = of["porosity"] * wall.coolant.conductivity * (wall.model.fluid_conduction == "zero-gradient")
        of_solid = (1 - of["porosity"]) * np.array([of["conductivity_along"], of["solid_conductivity"]])
        exchange = BilinearForm(lambda u, v, _: of["volumetric_heat_transfer"] * u * v).assemble(inside)
        carried = BilinearForm(lambda u, v, _: dot(capacity_flux, grad(u)) * v + of_fluid * dot(grad(u), grad(v)))
        conducted = BilinearForm(lambda u, v, _: dot(of_solid * grad(u), grad(v)))
        inflow, outflow = self._weighted(self._back, entering), self._weighted(self._hot, -entering)
        matrix = block_array(
            [
                [carried.assemble(inside) + exchange + inflow, -exchange],
                [-exchange - outflow, conducted.assemble(inside) + exchange + outflow],
            ]
        )
        rises = spsolve(matrix.tocsc(), np.r_[np.zeros(inside.N), self._across(self._hot, heat_flux)])
        return wall.coolant_temperature + rises.reshape(2, -1)

    def _nodes(self, face):
        return self._inside.get_dofs(face.find).all()

    def _across(self, face, flux):
        """What each node gets of a flux per length of the hot face."""
        return LinearForm(lambda v, w: flux(w.x[0]) * np.abs(w.n[1]) * v).assemble(face)

    def _per_length(self, face, nodal):
        """The field on a face whose integrals these are."""
        return solve(*condense(BilinearForm(lambda u, v, _: u * v).assemble(face), nodal, I=self._nodes(face)))

    def _weighted(self, face, nodal):
        flux = np.maximum(np.asarray(face.interpolate(self._per_length(face, nodal))), 0)
        return BilinearForm(lambda u, v, _: flux * u * v).assemble(face)

    def _means(self, face, values):
        column = np.searchsorted(self._edges, np.asarray(face.global_coordinates())[0].mean(axis=1)) - 1
        integrals = (np.asarray(face.interpolate(values)) * face.dx).sum(axis=1)
        return np.bincount(column, integrals) / np.bincount(column, face.dx.sum(axis=1))
