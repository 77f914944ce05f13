"""Noses and contours that the tests and the validation script share."""

import numpy as np

from hotgas.flows import changed, uniform
from transcool.case import HotGas
from transcool.case.contour import Contour
from transcool.hotgas import BuiltinGas, path_of

INCH = 0.0254
SPHERE = HotGas(
    mach=5.0,
    temperature=220.0,
    pressure=2500.0,
    nose_radius=0.03,
    length=0.06,
    turbulence="laminar",
    wall_temperature=500.0,
)
CONE = changed(SPHERE, half_angle_degrees=15.0)


def with_newtonian_gradient(gas, axisymmetric=True):
    """The nose whose du/ds at the tip is the Newtonian one of this nose, as the self-similar references take it."""
    outer = path_of(gas, axisymmetric).outer
    tip = outer.stream(np.array(1e-4 * gas.nose_radius))
    newtonian = 1e-4 * np.sqrt(2 * (tip.pressure - outer.inflow.pressure) / tip.density)
    return gas.model_copy(update={"nose_radius": gas.nose_radius * float(tip.velocity / newtonian)})


def contour(**columns):
    return Contour(
        "contour.csv", dict(zip(columns, np.array(np.broadcast_arrays(*columns.values()), float), strict=True))
    )


def conical_nozzle(x):
    """The radius of Back, Massier and Gier's 30°/15° nozzle, whose inlet is at x = 0, behind a pipe. Both are in m."""
    z = np.asarray(x) / INCH
    pipe, corner, throat, bend, at = 2.53, 1.42, 0.9015, 1.8, 0.603 * 5.925
    into, out_of = np.radians([30, 15])
    rise = np.clip(z - at, -bend * np.sin(into), bend * np.sin(out_of))
    cones = (
        throat + bend - np.sqrt(bend**2 - rise**2) + (z - at - rise) * np.where(z < at, -np.tan(into), np.tan(out_of))
    )
    apex = at - bend * np.tan(into / 2) - (pipe - throat) / np.tan(into)
    turned = np.maximum(z - apex + corner * np.tan(into / 2), 0)
    rounded = pipe - corner + np.sqrt(np.maximum(corner**2 - turned**2, 0))
    return INCH * np.where(turned < corner * np.sin(into), rounded, cones)


THROAT = 0.603 * 5.925 * INCH


def nozzle(x=None, y=None, **values):
    """That nozzle, choked, with a cooled wall."""
    x = np.linspace(-0.05, 0.15, 401) if x is None else x
    table = contour(x=x, y=conical_nozzle(x) if y is None else y)
    return HotGas(
        **{"contour": table, "total_temperature": 840.0, "total_pressure": 1.7e6, "wall_temperature": 500.0} | values
    )


def blown(gas, edges, temperature, mass_flux, **options):
    """The loads and the flow over a uniform sample."""
    solver = BuiltinGas(gas, np.asarray(edges), **options)
    loads = solver.solve(uniform(len(edges) - 1, temperature, mass_flux))
    return loads, solver.flow()
