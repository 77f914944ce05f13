"""Walls and loads that the tests of the 2D model and its benchmark share."""

import numpy as np

from porous.finite_elements.constants import constants_of
from porous.finite_elements.wall import PlaneWall
from transcool.case import example_case, wall_of
from transcool.geometry import sample_surface
from transcool.interface import Loads
from transcool.porous import build_wall

OPTIONS = [("off", 0.03), ("exchange", 0.03), ("zero-gradient", 0.03), ("exchange", 12.5), ("zero-gradient", 12.5)]
SUPPLY = {"coolant.supply_temperature": 304.2}
PLENUM = {"coolant.distribution": "plenum"}
RESERVOIR = {"coolant.reservoir_pressure": 1.25e6}
SEALED = {"material.lateral_permeability": 0.0}
SEPARATE = {**SEALED, "material.lateral_conductivity": 0.0}


def case_2(values=None, option=OPTIONS[0]):
    conduction = {"model.fluid_conduction": option[0], "coolant.conductivity": option[1]}
    return example_case(2).replace({**conduction, **(values or {})})


def _edges(case, columns, edges):
    return case.sample.start + np.linspace(0, case.sample.length, columns + 1) if edges is None else edges


def wall_2d(case, columns=12, mass_flux=None, edges=None):
    surface = sample_surface(case.sample, 2, _edges(case, columns, edges))
    return build_wall(wall_of(case.replace({"model.porous": "2d"})), surface, mass_flux=mass_flux)


def finite_elements(case, columns=12, mass_flux=None, edges=None):
    return PlaneWall(constants_of(wall_of(case)), _edges(case, columns, edges), case.sample.width, mass_flux)


def uniform(columns=12, heat_flux=9e5, pressure=1e6):
    return Loads(np.full(columns, pressure), np.full(columns, heat_flux))


def peaked(columns=12, pressure_drop=0.0):
    """Face averages of a heat flux that is singular at the leading edge, like x^(-1/4), with a mean of 1 MW/m²."""
    heat_flux = 1e6 * columns * np.diff(np.linspace(0, 1, columns + 1) ** 0.75)
    return Loads(1e6 - np.linspace(0, pressure_drop, columns), heat_flux)


def modal(case, loads, split=1):
    """The cosine modes' solution with each column split into `split`, which share its load."""
    case = case.replace({"sample.columns": split * len(loads.pressure)})
    wall = build_wall(wall_of(case), sample_surface(case.sample))
    return wall.solve(Loads(np.repeat(loads.pressure, split), np.repeat(loads.heat_flux, split)))


def differences(columns, reference):
    """The largest differences in Tf(L), Ts(L) and reservoir pressure. A finer reference is averaged first."""
    pairs = (
        (getattr(columns, name), getattr(reference, name))
        for name in ("fluid_temperature", "solid_temperature", "reservoir_pressure")
    )
    return np.array([np.abs(ours - theirs.reshape(len(ours), -1).mean(axis=1)).max() for ours, theirs in pairs])
