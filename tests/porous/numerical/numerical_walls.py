"""Walls and meshes that the tests of the numerical wall and its benchmark share."""

from dataclasses import replace

import numpy as np

from transcool.case import example_case, wall_of
from transcool.coupling.result import heat_balance
from transcool.geometry import revolved, sample_surface, surface_of
from transcool.geometry.surface import chain_faces, grid_faces
from transcool.porous import build_wall

CASE_2 = example_case(2)
LENGTH = 0.061


def numerical(case):
    """The same wall, which a constant table keeps from the closed form."""
    viscosity = case.coolant.viscosity
    return case.replace({"coolant.viscosity": {"temperature": [1e-3, 1e9], "value": [viscosity, viscosity]}})


def wall_on(case, surface, mass_flux=None):
    mass_flux = None if mass_flux is None else np.broadcast_to(mass_flux, len(surface)).astype(float)
    return build_wall(wall_of(case), surface, mass_flux=mass_flux)


def uneven_edges(count):
    """From 0 to LENGTH, with widths that vary smoothly by a factor of 9."""
    share = np.linspace(0, 1, count + 1)
    return LENGTH * (share + 0.8 * np.sin(2 * np.pi * share) / (2 * np.pi))


def line(edges, case=CASE_2):
    return sample_surface(case.sample, 2, edges)


def ring_line(x, y, gas_inside=False):
    points = np.column_stack(np.broadcast_arrays(x, y, 0.0))
    surface = surface_of(points, chain_faces(len(points) - 1))
    return revolved(surface.flipped() if gas_inside else surface)


def square(count, kind, jitter=0.25):
    """A square of side LENGTH on y = 0, in skewed "quads", "triangles" or a "mix"."""
    rng = np.random.default_rng(0)
    x, z = np.meshgrid(*[np.linspace(0, 1, count + 1)] * 2, indexing="ij")
    inside = (x * (1 - x) * z * (1 - z) > 0) * jitter / count
    skew = 0.08 * np.sin(2 * np.pi * x) * np.sin(2 * np.pi * z) * (jitter > 0)
    x, z = (values + skew + inside * rng.uniform(-0.5, 0.5, x.shape) for values in (x, z))
    quads = grid_faces(count, count)
    cut = {"quads": np.zeros(len(quads), bool), "triangles": np.ones(len(quads), bool)}.get(kind)
    cut = rng.random(len(quads)) < 0.5 if cut is None else cut
    halves = np.pad(np.r_[quads[cut][:, [0, 1, 2]], quads[cut][:, [0, 2, 3]]], ((0, 0), (0, 1)), constant_values=-1)
    faces = np.r_[quads[~cut], halves]
    return surface_of(
        LENGTH * np.column_stack([x.ravel(), 0 * x.ravel(), z.ravel()]), faces[rng.permutation(len(faces))]
    )


def rolled(surface, radius):
    """A flat surface bent about the x axis, with the gas outside."""
    x, _, z = surface.vertices.T
    bent = surface_of(np.column_stack([x, radius * np.cos(z / radius), radius * np.sin(z / radius)]), surface.faces)
    return replace(bent, coordinates={"x": surface.centres[:, 0], "z": surface.centres[:, 2]})


def imbalance(wall, columns):
    return abs(heat_balance(wall, columns)["imbalance"])
