"""The solver's figures beside their references. The tests assert them, and the validation script prints them."""

from dataclasses import dataclass
from math import gamma

import numpy as np

from hotgas.binary_layer import similar_layer
from hotgas.coolants import HELIUM, fluid, helium_diffusion, simple_helium
from hotgas.flows import CASE_2, at_reynolds, changed, coupled_case_2, similar_blowing, uniform
from hotgas.shapes import SPHERE, THROAT, blown, contour, nozzle, with_newtonian_gradient
from hotgas.similarity import similarity, sutherland
from transcool.case import HotGas
from transcool.hotgas import BuiltinGas


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    reference: float
    tolerance: float

    @property
    def deviation(self):
        return self.value / self.reference - 1


LAMINAR = at_reynolds(1e6, mach=0.02, temperature=300.0, length=1.0, turbulence="laminar")


def laminar_blowing():
    """Laminar plate with similar blowing b: Cf √Re_x / 2 (Emmons and Leigh)"""
    for blowing, reference in (0, 0.332057), (0.1, 0.261637), (0.25, 0.164491), (0.5, 0.035520):
        *_, flow = similar_blowing(LAMINAR, blowing, LAMINAR.temperature)
        friction = np.interp(0.5, flow.wall.x, flow.wall.skin_friction * np.sqrt(1e6 * flow.wall.x) / 2)
        yield Figure(f"b = {blowing}", friction, reference, 0.03 if blowing == 0.5 else 0.01)


def turbulent_plate():
    """Turbulent plate at Mach 0.2 (NASA Turbulence Modeling Resource, CFL3D)"""
    wall = BuiltinGas(at_reynolds(5e6, mach=0.2, temperature=300.0, length=2.0)).flow().wall
    yield Figure("Cf at x = 0.970084 m", np.interp(0.970084, wall.x, wall.skin_friction), 0.0027056, 0.015)


def measured_blowing():
    """Turbulent plate with a blowing ratio of 0.00375: Cf × 1000 (measured by Andersen, Kays and Moffat)"""
    gas = at_reynolds(9.61 / 1.54e-5, mach=9.61 / (1.4 * 287 * 295) ** 0.5, temperature=295.0, length=2.6)
    solver = BuiltinGas(gas, np.array([0.0, gas.length]))
    solver.solve(uniform(1, gas.temperature, 0.00375 * gas.mass_flux))
    wall = solver.flow().wall
    reynolds = wall.momentum_thickness * 9.61 / 1.54e-5
    for station, measured in (3034, 1.30), (3880, 1.14), (4732, 1.04), (5539, 0.96), (6302, 0.90), (6787, 0.86):
        friction = np.interp(station, reynolds, wall.skin_friction, right=np.nan)
        yield Figure(f"Re_θ = {station}", 1000 * friction, measured, 0.1)


def hypersonic_plate():
    """Laminar plate at Mach 5 and 220 K (similarity solution)"""
    gas = changed(LAMINAR, mach=5.0, temperature=220.0, pressure=1000.0)
    root = (gas.mass_flux * gas.length / sutherland(gas.temperature)) ** 0.5
    rise = gas.velocity**2 / (2 * gas.specific_heat)
    wall, exact = BuiltinGas(gas).flow().wall, similarity(gas)
    recovery = (np.array([wall.temperature[-1], exact.wall_temperature]) - gas.temperature) / rise
    yield Figure("adiabatic: recovery factor", *recovery, 0.005)
    yield Figure("adiabatic: Cf √Re_x", wall.skin_friction[-1] * root, exact.friction, 0.01)
    yield Figure("adiabatic: θ √Re_x / x", wall.momentum_thickness[-1] * root, exact.momentum_thickness, 0.01)
    for blowing in 0.0, 0.2:
        x, loads, _ = similar_blowing(gas, blowing, 400.0)
        heat = loads.heat_flux[-1] * root * x[-1] ** 0.5 / (gas.mass_flux * gas.specific_heat * gas.temperature)
        reference = similarity(gas, 400.0, blowing).heat_flux
        yield Figure(f"400 K, b = {blowing:g}: q √Re_x / (ρ U cp T)", heat, reference, 0.01)


def developed_channel():
    """Developed laminar channel between isothermal walls (Poiseuille, Graetz)"""
    gas = at_reynolds(2e4, mach=1e-3, temperature=300.0, length=0.2, height=0.01, turbulence="laminar")
    gas = changed(gas, wall_temperature=301.0)
    flow = BuiltinGas(gas).flow()
    wall, mu = flow.wall, sutherland(301.0)
    flux = flow.density[-1] * flow.velocity_x[-1] * np.gradient(flow.y[-1])
    bulk = flux @ flow.temperature[-1] / flux.sum()
    mean_velocity = gas.velocity * bulk / gas.temperature
    slope = (wall.pressure[-2] - wall.pressure[-1]) / (wall.x[-1] - wall.x[-2])
    nusselt = wall.heat_flux[-1] * 2 * gas.height * gas.prandtl / (mu * gas.specific_heat * (bulk - 301.0))
    yield Figure("-dp/dx H²/(μ ū)", slope * gas.height**2 / (mu * mean_velocity), 12, 0.01)
    yield Figure("Nusselt number", nusselt, 7.541, 0.01)


def leading_edge():
    """Mean heat flux of a narrow first column, 1 K below a laminar plate, W/m² (Lévêque)"""
    gas = changed(LAMINAR, mach=1e-3, pressure=20 * LAMINAR.pressure)
    mu, rho = sutherland(gas.temperature), gas.mass_flux / gas.velocity
    shear_rate = 0.332057 * gas.velocity * (1e6 / 0.5) ** 0.5
    for width in 1e-3, 1e-5:
        loads = BuiltinGas(gas, 0.5 + width * np.arange(61)).solve(uniform(60, gas.temperature - 1, 0))
        thickness = gamma(4 / 3) * (9 * mu / (rho * gas.prandtl) * width / shear_rate) ** (1 / 3)
        reference = 1.5 * mu * gas.specific_heat / gas.prandtl / thickness
        yield Figure(f"{width * 1000:g} mm wide", loads.heat_flux[0], reference, 0.01)


def _stagnation_scale(axisymmetric):
    """√((1 + j) ρ μ du/ds) behind the shock of `SPHERE`, by Rayleigh's pitot formula and Newton's pressure."""
    pitot = 2500 * (1.2 * 25) ** 3.5 * (2.4 / (2.8 * 25 - 0.4)) ** 2.5
    density = pitot / (287 * 1320)
    return ((1 + axisymmetric) * density * sutherland(1320) * (2 * (pitot - 2500) / density) ** 0.5 / 0.03) ** 0.5


def _at_tip(mass_flux, **options):
    gas = with_newtonian_gradient(SPHERE, options["axisymmetric"])
    return blown(gas, np.linspace(0, 0.005, 11), 500, mass_flux, **options)[1].wall


def stagnation_point():
    """Stagnation point at Mach 5 with a wall at 500 K: q, kW/m² (self-similar layer)"""
    for name, axisymmetric in ("sphere", True), ("cylinder", False):
        scale = _stagnation_scale(axisymmetric)
        for mass_flux in 0, 0.2, 0.5:
            exact = scale * similar_layer(0.5 if axisymmetric else 1, 1320, 500, mass_flux / scale).heat_flux
            found = _at_tip(mass_flux, axisymmetric=axisymmetric).heat_flux[0]
            yield Figure(f"{name}, G = {mass_flux} kg/(m² s)", found / 1e3, exact / 1e3, 0.01)


def falkner_skan():
    """Laminar wedge flows, U ∝ x^m, with the wall at 2/3 of the gas's temperature (self-similar layer)"""
    x = np.geomspace(1e-6, 1, 150)
    for m in -0.06, 1 / 9, 1 / 3, 1:
        state = {"total_temperature": 450.0, "total_pressure": 1e5, "wall_temperature": 300.0}
        gas = HotGas(contour=contour(x=x, y=0, mach=0.005 * x**m), side="outside", turbulence="laminar", **state)
        wall = BuiltinGas(gas).flow().wall
        mass_flux = 0.005 * 1e5 * (1.4 / (287 * 450)) ** 0.5
        scale = (mass_flux * sutherland(450) * (m + 1) / 2) ** 0.5
        exact = similar_layer(2 * m / (m + 1), 450, 300)
        yield Figure(
            f"m = {m:.3g}: Cf × 1000", 1e3 * wall.skin_friction[-1], 2e3 * exact.shear * scale / mass_flux, 0.01
        )
        yield Figure(f"m = {m:.3g}: q, W/m²", wall.heat_flux[-1], scale * exact.heat_flux, 0.01)


def sharp_cone():
    """Laminar 15° cone at Mach 3, over the plate's value at the same distance (Mangler's √3)"""
    plate = changed(LAMINAR, mach=3.0, pressure=1e3, wall_temperature=400.0)
    cone = contour(x=[0, np.cos(np.pi / 12)], y=[0, np.sin(np.pi / 12)], mach=3)
    walls = [
        BuiltinGas(changed(plate, length=None, contour=cone, side="outside"), axisymmetric=True).flow().wall,
        BuiltinGas(plate).flow().wall,
    ]
    yield Figure("heat flux", walls[0].heat_flux[-1] / walls[1].heat_flux[-1], 3**0.5, 0.01)
    yield Figure("skin friction", walls[0].skin_friction[-1] / walls[1].skin_friction[-1], 3**0.5, 0.01)


def helium_at_stagnation_point():
    """Helium through that sphere (self-similar binary layer with the same properties)"""
    scale = _stagnation_scale(True)
    for mass_flux in 0.05, 0.2, 0.4:
        exact = similar_layer(0.5, 1320, 500, mass_flux / scale, coolant=HELIUM, diffusion=helium_diffusion)
        wall = _at_tip(mass_flux, axisymmetric=True, foreign=simple_helium())
        yield Figure(f"G = {mass_flux}: q, kW/m²", wall.heat_flux[0] / 1e3, scale * exact.heat_flux / 1e3, 0.01)
        yield Figure(f"G = {mass_flux}: Y at the wall", wall.coolant_fraction[0], exact.fraction, 0.01)


def real_helium():
    """The same with `fluid = "helium"` (a second collocation, with power laws for the properties)"""
    for mass_flux, heat_flux, fraction in (0.05, 432.3, 0.055), (0.2, 341.5, 0.347), (0.4, 193.4, 0.834):
        wall = _at_tip(mass_flux, axisymmetric=True, foreign=fluid("helium", SPHERE))
        yield Figure(f"G = {mass_flux}: q, kW/m²", wall.heat_flux[0] / 1e3, heat_flux, 0.03)
        yield Figure(f"G = {mass_flux}: Y at the wall", wall.coolant_fraction[0], fraction, 0.03)


def throat_grid_doubling():
    """Turbulent nozzle that blows 2 kg/(m² s) around its throat: q there, kW/m² (the same on the doubled grid)"""
    edges = THROAT + np.linspace(-0.0205, 0.0205, 42)
    for name in "air", "argon", "helium":
        foreign = None if name == "air" else fluid(name, nozzle(), 1e6)
        default, doubled = (
            blown(nozzle(refinement=refinement), edges, 500, 2, axisymmetric=True, foreign=foreign)[0].heat_flux[20]
            for refinement in (1.0, 2.0)
        )
        yield Figure(name, default / 1e3, doubled / 1e3, 0.01)


def _case_2_figures(refinement):
    x, loads, flow = coupled_case_2(refinement)
    return {
        "q at x = 0.61 m, kW/m²": np.interp(0.61, x, loads.heat_flux) / 1000,
        "pressure loss at x = 0.61 m, kPa": (CASE_2.pressure - np.interp(0.61, x, loads.pressure)) / 1000,
        "film cooling at x = 0.8 m, K": np.subtract(*np.interp([0.57, 0.8], flow.wall.x, flow.wall.temperature)),
        "q of the first column, kW/m²": loads.heat_flux[0] / 1000,
    }


def against_su2():
    """Case 2, coupled to independent columns (SU2 8.3.0)"""
    figures = _case_2_figures(1.0)
    for name, reference in ("q at x = 0.61 m, kW/m²", 946.3), ("film cooling at x = 0.8 m, K", 1828.9 - 1720.4):
        yield Figure(name, figures[name], reference, 0.05)


def grid_doubling():
    """Case 2, coupled to independent columns (the same on the doubled grid)"""
    fine = _case_2_figures(2.0)
    for name, value in _case_2_figures(1.0).items():
        yield Figure(name, value, fine[name], 0.01)


COMPARISONS = (
    laminar_blowing,
    turbulent_plate,
    measured_blowing,
    hypersonic_plate,
    developed_channel,
    leading_edge,
    stagnation_point,
    falkner_skan,
    sharp_cone,
    helium_at_stagnation_point,
    real_helium,
    against_su2,
    grid_doubling,
    throat_grid_doubling,
)
