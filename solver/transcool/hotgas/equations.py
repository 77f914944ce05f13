"""The thin-layer equations over one step, in finite volumes that are stream tubes.

A cell carries a known mass flow, and continuity gives its width. Only coolant crosses its faces. The first and the
last node lie on the boundaries and have no cell. Each transport equation is the conservative one less its variable
times continuity, which leaves the solution as it is.
"""

from math import isnan, sqrt
from typing import NamedTuple

from transcool.hotgas.gas import (
    DISTANCE,
    NU_TILDE,
    PRESSURE,
    TEMPERATURE,
    VELOCITY,
    Gas,
    density,
    total_enthalpy,
    viscosity,
)
from transcool.hotgas.grid import Section
from transcool.hotgas.turbulence import diffusivity, eddy_viscosity, net_production
from transcool.interface import Array
from transcool.jit import compiled

MASS = DISTANCE
"""The row of what is carried that holds a cell's mass flow, kg/(m s)."""

# The rows of `cells`. The last three belong to the face above the node: 1/Δy, and conductances in kg/(m² s).
DENSITY, VISCOSITY, WIDTH, NEARNESS, FRICTION, CONDUCTION = range(6)


class Step(NamedTuple):
    """A step in x, over which d(carried)/dx = (carried - upstream)/length. A temperature of NaN is adiabatic."""

    length: float
    mass_flux: float
    lower_temperature: float
    upper_temperature: float


@compiled
def carry(gas: Gas, section: Section, state: Array, carried: Array) -> None:
    """What each cell carries along x, in the row of the equation that conserves it: ṁ (u, H, ν̃, 1), and p."""
    for j in range(1, state.shape[1] - 1):
        velocity, temperature = state[VELOCITY, j], state[TEMPERATURE, j]
        width = state[DISTANCE, j] - state[DISTANCE, j - 1 if j <= section.middle else j + 1]
        mass = density(gas, temperature, state[PRESSURE, j]) * velocity * width
        carried[VELOCITY, j] = mass * velocity
        carried[TEMPERATURE, j] = mass * total_enthalpy(gas, velocity, temperature)
        carried[NU_TILDE, j] = mass * state[NU_TILDE, j]
        carried[MASS, j] = mass
        carried[PRESSURE, j] = state[PRESSURE, j]


@compiled
def evaluate(gas: Gas, section: Section, step: Step, upstream: Array, state: Array, cells: Array, out: Array) -> None:
    """Fill `cells`, and `out` with the residuals: a row for the equation of each unknown."""
    _properties(gas, section, step, upstream, state, cells)
    _conductances(gas, section, step, state, cells)
    _momentum(section, step, upstream, state, cells, out)
    _energy(gas, section, step, upstream, state, cells, out)
    _turbulence(section, step, upstream, state, cells, out)
    _continuity(section, state, cells, out)
    _boundaries(gas, section, step, state, cells, out)


@compiled
def wall_fluxes(gas: Gas, step: Step, state: Array, cells: Array) -> tuple[float, float, float]:
    """The shear stress on the lower wall in Pa, and the heat conducted into the lower and the upper one in W/m²."""
    top = state.shape[1] - 1
    friction, conduction = cells[FRICTION, 0] - 0.5 * step.mass_flux, cells[CONDUCTION, 0] - 0.5 * step.mass_flux
    lower = _energy_gain(gas, friction, conduction, state, 0, 1)
    upper = _energy_gain(gas, cells[FRICTION, top - 1], cells[CONDUCTION, top - 1], state, top, top - 1)
    return friction * state[VELOCITY, 1], lower, upper


@compiled
def shear_shares(state: Array, cells: Array) -> tuple[float, float]:
    """The shear stress on the lower and on the upper wall, each over the largest that drags that wall's layer along."""
    top = state.shape[1] - 1
    lower = upper = stress = 0.0
    for j in range(top):
        stress = cells[FRICTION, j] * (state[VELOCITY, j + 1] - state[VELOCITY, j])
        lower, upper = max(lower, stress), min(upper, stress)
    return cells[FRICTION, 0] * state[VELOCITY, 1] / lower, stress / upper


@compiled
def _properties(gas: Gas, section: Section, step: Step, upstream: Array, state: Array, cells: Array) -> None:
    for j in range(state.shape[1]):
        cells[DENSITY, j] = density(gas, state[TEMPERATURE, j], state[PRESSURE, j])
        cells[VISCOSITY, j] = viscosity(state[TEMPERATURE, j])
    for below in range(state.shape[1] - 2):
        j = below + 1
        mass = upstream[MASS, j] + step.length * step.mass_flux * (section.passing[below] - section.passing[j])
        cells[WIDTH, j] = mass / (cells[DENSITY, j] * state[VELOCITY, j])


@compiled
def _conductances(gas: Gas, section: Section, step: Step, state: Array, cells: Array) -> None:
    for j in range(state.shape[1] - 1):
        nearness = cells[NEARNESS, j] = 2 / (cells[WIDTH, j] + cells[WIDTH, j + 1])
        molecular = _mean(cells, VISCOSITY, j)
        eddy = eddy_viscosity(_mean(cells, DENSITY, j) * _mean(state, NU_TILDE, j), molecular)
        thermal = molecular * (1 / gas.prandtl) + eddy * (1 / gas.turbulent_prandtl)
        crossing = step.mass_flux * section.passing[j]
        cells[FRICTION, j] = _fitted((molecular + eddy) * nearness, crossing)
        cells[CONDUCTION, j] = _fitted(thermal * nearness, crossing)


@compiled
def _momentum(section: Section, step: Step, upstream: Array, state: Array, cells: Array, out: Array) -> None:
    for below in range(state.shape[1] - 2):
        j, above = below + 1, below + 2
        u, (entering, leaving) = state[VELOCITY, j], _half_crossings(section, step, below)
        shear = (cells[FRICTION, below] + entering) * (state[VELOCITY, below] - u)
        shear += (cells[FRICTION, j] - leaving) * (state[VELOCITY, above] - u)
        push = cells[WIDTH, j] * (upstream[PRESSURE, j] - state[PRESSURE, j])
        out[VELOCITY, j] = upstream[MASS, j] * u - upstream[VELOCITY, j] - push - step.length * shear


@compiled
def _energy(gas: Gas, section: Section, step: Step, upstream: Array, state: Array, cells: Array, out: Array) -> None:
    for below in range(state.shape[1] - 2):
        j, above = below + 1, below + 2
        entering, leaving = _half_crossings(section, step, below)
        gain = _energy_gain(
            gas, cells[FRICTION, below] + entering, cells[CONDUCTION, below] + entering, state, j, below
        )
        gain += _energy_gain(gas, cells[FRICTION, j] - leaving, cells[CONDUCTION, j] - leaving, state, j, above)
        enthalpy = total_enthalpy(gas, state[VELOCITY, j], state[TEMPERATURE, j])
        out[TEMPERATURE, j] = upstream[MASS, j] * enthalpy - upstream[TEMPERATURE, j] - step.length * gain


@compiled
def _turbulence(section: Section, step: Step, upstream: Array, state: Array, cells: Array, out: Array) -> None:
    for below in range(state.shape[1] - 2):
        j, above = below + 1, below + 2
        rho, here, width = cells[DENSITY, j], state[NU_TILDE, j], cells[WIDTH, j]
        entering, leaving = _half_crossings(section, step, below)
        down = diffusivity(here, state[NU_TILDE, below], _mean(cells, VISCOSITY, below) / _mean(cells, DENSITY, below))
        up = diffusivity(here, state[NU_TILDE, above], _mean(cells, VISCOSITY, j) / _mean(cells, DENSITY, j))
        gain = (_fitted(rho * down * cells[NEARNESS, below], 2 * entering) + entering) * (state[NU_TILDE, below] - here)
        gain += (_fitted(rho * up * cells[NEARNESS, j], 2 * leaving) - leaving) * (state[NU_TILDE, above] - here)
        span = width + 0.5 * (cells[WIDTH, below] + cells[WIDTH, above])
        vorticity = abs(state[VELOCITY, above] - state[VELOCITY, below]) / span
        distance = state[DISTANCE, j] - 0.5 * width
        source = net_production(here, cells[VISCOSITY, j] / rho, vorticity, min(distance, section.height - distance))
        out[NU_TILDE, j] = (
            upstream[MASS, j] * here - upstream[NU_TILDE, j] - step.length * (gain + rho * width * source)
        )


@compiled
def _continuity(section: Section, state: Array, cells: Array, out: Array) -> None:
    """The cells stack up from each wall to the middle."""
    top = state.shape[1] - 1
    out[DISTANCE, 0], out[DISTANCE, top] = state[DISTANCE, 0], state[DISTANCE, top]
    for j in range(section.middle):
        out[DISTANCE, j + 1] = state[DISTANCE, j + 1] - state[DISTANCE, j] - cells[WIDTH, j + 1]
    for j in range(section.middle + 1, top):
        out[DISTANCE, j] = state[DISTANCE, j] - state[DISTANCE, j + 1] - cells[WIDTH, j]


@compiled
def _boundaries(gas: Gas, section: Section, step: Step, state: Array, cells: Array, out: Array) -> None:
    top = state.shape[1] - 1
    is_channel = section.middle < top
    _, lower_heat, upper_heat = wall_fluxes(gas, step, state, cells)
    lower, upper = step.lower_temperature, step.upper_temperature
    out[VELOCITY, 0] = state[VELOCITY, 0]
    out[TEMPERATURE, 0] = -lower_heat if isnan(lower) else state[TEMPERATURE, 0] - lower
    out[NU_TILDE, 0] = state[NU_TILDE, 0]
    out[VELOCITY, top] = state[VELOCITY, top] - (0.0 if is_channel else gas.velocity)
    out[TEMPERATURE, top] = -upper_heat if isnan(upper) else state[TEMPERATURE, top] - upper
    out[NU_TILDE, top] = state[NU_TILDE, top] - (0.0 if is_channel else gas.nu_tilde)


@compiled
def _mean(values: Array, row: int, j: int) -> float:
    """On the face above node j."""
    return 0.5 * (values[row, j] + values[row, j + 1])


@compiled
def _half_crossings(section: Section, step: Step, below: int) -> tuple[float, float]:
    """Half the mass flux through the lower and the upper face of the cell above node `below`."""
    return 0.5 * step.mass_flux * section.passing[below], 0.5 * step.mass_flux * section.passing[below + 1]


@compiled
def _fitted(conductance: float, crossing: float) -> float:
    """Makes central differences monotone: second order where diffusion leads, and smoothly upwind where not."""
    return sqrt(conductance * conductance + 0.25 * crossing * crossing)


@compiled
def _energy_gain(gas: Gas, friction: float, conduction: float, state: Array, j: int, other: int) -> float:
    """Of node j from a neighbour, by heat and by the work of shear, W/m²."""
    kinetic = 0.5 * (state[VELOCITY, other] - state[VELOCITY, j]) * (state[VELOCITY, other] + state[VELOCITY, j])
    return conduction * gas.specific_heat * (state[TEMPERATURE, other] - state[TEMPERATURE, j]) + friction * kinetic
