"""The thin-layer equations over one step, in finite volumes that are stream tubes.

A cell carries a known mass flow, and continuity gives its width. The first and the last node lie on the boundaries and
have no cell. Each transport equation is the conservative one less its variable times continuity, which leaves the
solution as it is. Loops count the node `below`, because an index that might be negative would bar vector code.
"""

from math import inf

from transcool.hotgas.kernels.faces import (
    conductances,
    coolant_into_wall,
    energy_flux,
    fitted,
    lower_heat_flux,
    own_diffusion,
    own_diffusion_energy,
    rise,
    upper_heat_flux,
)
from transcool.hotgas.kernels.layout import (
    CONDUCTION,
    CROSSING,
    DENSITY,
    DISTANCE,
    ENERGY,
    ENTHALPY,
    FACE_SHIFT,
    FLOW_WORK,
    FRACTION,
    FRICTION,
    KINEMATIC,
    MASS,
    NEARNESS,
    NU_TILDE,
    PRESSURE,
    ROUGH_SHIFT,
    TWO_SPECIES,
    VELOCITY,
    VISCOSITY,
    WIDTH,
    Medium,
    Step,
    StreamTubes,
    argument,
    inlined,
    part,
)
from transcool.hotgas.kernels.mixture import energy_at, look_up
from transcool.hotgas.kernels.turbulence import ROUGH_OFFSET, diffusivity, net_production, rough_shift
from transcool.interface import Array

ANYTHING = argument(-1)
"""In place of a row of the state, as what has changed."""
CONVERGED = argument(-2)
"""Likewise, for the last change of an iteration, after which no residuals are needed."""


@part
def evaluate(
    medium: Medium,
    tubes: StreamTubes,
    step: Step,
    upstream: Array,
    state: Array,
    changed: int,
    cells: Array,
    out: Array,
) -> None:
    """Fill `cells`, and `out` with the residuals: a row for the equation of each unknown.

    If only one row of the state has `changed` since the last call with the same `cells` and `out`, what does not depend
    on it is kept.
    """
    if changed == ANYTHING:
        for j in range(state.shape[1] - 1):
            cells[CROSSING, j] = 0.5 * (step.mass_flux * tubes.passing[j] - step.grid_growth * tubes.below[j])
    if changed in (ANYTHING, CONVERGED, ENERGY, FRACTION):
        look_up(medium, step.pressure + state[PRESSURE, 0], state, cells)
    if changed not in (DISTANCE, NU_TILDE):
        _widths(step, upstream, state, cells)
    is_rough = step.lower_roughness + step.upper_roughness > 0
    if is_rough or changed == ANYTHING:
        _rough_shifts(tubes, step, state, cells)
    if is_rough or changed != DISTANCE:
        conductances(medium, step, state, cells)
        if changed == CONVERGED:
            return
        _momentum(step, upstream, state, cells, out)
        _energy(step, upstream, state, cells, out)
        if medium.unknowns == TWO_SPECIES:
            _coolant(tubes, step, upstream, state, cells, out)
    if step.turbulent:
        _turbulence(tubes, step, upstream, state, cells, out)
    else:
        _dormant_turbulence(step, state, out)
    _continuity(tubes, state, cells, out)
    _boundaries(medium, tubes, step, state, cells, out)


@part
def carry(step: Step, state: Array, cells: Array, carried: Array) -> None:
    """What each cell carries along the wall, in the row of the equation that conserves it: ṁ (u/U, H, ν̃, 1, Y), and p.

    With the velocity as a share of the outer flow's, that flow and self-similar layers solve each step exactly.
    """
    for j in range(state.shape[1]):
        mass = cells[DENSITY, j] * state[VELOCITY, j] * cells[WIDTH, j] * step.radius
        carried[VELOCITY, j] = mass * state[VELOCITY, j] / step.velocity
        carried[ENERGY, j] = mass * _total_enthalpy(state, cells, j)
        carried[NU_TILDE, j] = mass * state[NU_TILDE, j]
        carried[MASS, j] = mass
        carried[FRACTION, j] = mass * state[FRACTION, j]
        carried[PRESSURE, j] = state[PRESSURE, j]


@inlined
def _total_enthalpy(state: Array, cells: Array, j: int) -> float:
    return cells[ENTHALPY, j] + 0.5 * state[VELOCITY, j] * state[VELOCITY, j]


@inlined
def _gain(cells: Array, conductance: int, state: Array, row: int, below: int) -> float:
    """What the cell above node `below` gains of a variable through its two faces."""
    j = below + 1
    from_above = (cells[conductance, j] - cells[CROSSING, j]) * rise(state, row, j)
    return from_above - (cells[conductance, below] + cells[CROSSING, below]) * rise(state, row, below)


@part
def _widths(step: Step, upstream: Array, state: Array, cells: Array) -> None:
    pressure = step.pressure + state[PRESSURE, 0]
    length = step.length
    radius = step.radius
    for j in range(state.shape[1]):
        cells[DENSITY, j] = pressure / cells[FLOW_WORK, j]
    for below in range(state.shape[1] - 2):
        j = below + 1
        mass = upstream[MASS, j] - 2 * length * rise(cells, CROSSING, below)
        cells[WIDTH, j] = mass / (cells[DENSITY, j] * state[VELOCITY, j] * radius)


@inlined
def _rough_shifts(tubes: StreamTubes, step: Step, state: Array, cells: Array) -> None:
    if step.lower_roughness + step.upper_roughness == 0:
        for j in range(state.shape[1]):
            cells[ROUGH_SHIFT, j] = cells[FACE_SHIFT, j] = 0.0
        return
    below = 0.0
    for j in range(state.shape[1]):
        roughness = step.lower_roughness if j <= tubes.middle else step.upper_roughness
        distance = state[DISTANCE, j] - 0.5 * cells[WIDTH, j]
        cells[ROUGH_SHIFT, j] = rough_shift(roughness, distance)
        if j:
            cells[FACE_SHIFT, j - 1] = rough_shift(roughness, 0.5 * (below + distance))
        below = distance


@part
def _momentum(step: Step, upstream: Array, state: Array, cells: Array, out: Array) -> None:
    length = step.length
    outer_velocity = step.velocity
    outer_momentum = step.density * outer_velocity * outer_velocity
    speeding = length * step.acceleration * step.radius
    pressure_drop = upstream[PRESSURE, 0] - state[PRESSURE, 0]
    for below in range(state.shape[1] - 2):
        j = below + 1
        u = state[VELOCITY, j]
        push = cells[WIDTH, j] * (pressure_drop + speeding * (outer_momentum - cells[DENSITY, j] * u * u))
        shear = _gain(cells, FRICTION, state, VELOCITY, below)
        out[VELOCITY, j] = upstream[MASS, j] * u - outer_velocity * upstream[VELOCITY, j] - push - length * shear


@part
def _energy(step: Step, upstream: Array, state: Array, cells: Array, out: Array) -> None:
    length = step.length
    for below in range(state.shape[1] - 2):
        j = below + 1
        gain = energy_flux(state, cells, j, -cells[CROSSING, j])
        gain -= energy_flux(state, cells, below, cells[CROSSING, below])
        out[ENERGY, j] = upstream[MASS, j] * _total_enthalpy(state, cells, j) - upstream[ENERGY, j] - length * gain


@part
def _coolant(tubes: StreamTubes, step: Step, upstream: Array, state: Array, cells: Array, out: Array) -> None:
    length = step.length
    top = state.shape[1] - 1
    for below in range(top - 1):
        j = below + 1
        gain = _gain(cells, CONDUCTION, state, FRACTION, below) + own_diffusion(cells, j) - own_diffusion(cells, below)
        out[FRACTION, j] = upstream[MASS, j] * state[FRACTION, j] - upstream[FRACTION, j] - length * gain
    for below in range(top - 1):
        j = below + 1
        out[ENERGY, j] -= length * (own_diffusion_energy(cells, j) - own_diffusion_energy(cells, below))
    out[FRACTION, 0] = max(step.mass_flux, 0.0) * (state[FRACTION, 0] - 1) - coolant_into_wall(state, cells)
    out[FRACTION, top] = state[FRACTION, top] - (state[FRACTION, top - 1] if tubes.middle < top else 0.0)


@part
def _turbulence(tubes: StreamTubes, step: Step, upstream: Array, state: Array, cells: Array, out: Array) -> None:
    length = step.length
    height = tubes.height if tubes.height > 0 else inf
    lower_offset = ROUGH_OFFSET * step.lower_roughness
    upper_offset = ROUGH_OFFSET * step.upper_roughness
    for below in range(state.shape[1] - 2):
        j = below + 1
        above = below + 2
        rho = cells[DENSITY, j]
        here = state[NU_TILDE, j]
        width = cells[WIDTH, j]
        down = diffusivity(here, state[NU_TILDE, below], cells[KINEMATIC, below])
        up = diffusivity(here, state[NU_TILDE, above], cells[KINEMATIC, j])
        entering = cells[CROSSING, below]
        leaving = cells[CROSSING, j]
        gain = (fitted(rho * up * cells[NEARNESS, j], leaving) - leaving) * rise(state, NU_TILDE, j)
        gain -= (fitted(rho * down * cells[NEARNESS, below], entering) + entering) * rise(state, NU_TILDE, below)
        span = width + 0.5 * (cells[WIDTH, below] + cells[WIDTH, above])
        vorticity = abs(state[VELOCITY, above] - state[VELOCITY, below]) / span
        distance = state[DISTANCE, j] - 0.5 * width
        own, other = (lower_offset, upper_offset) if j <= tubes.middle else (upper_offset, lower_offset)
        distance = min(distance + own, height - distance + other)
        source = net_production(here, cells[VISCOSITY, j] / rho, vorticity, distance, cells[ROUGH_SHIFT, j])
        out[NU_TILDE, j] = upstream[MASS, j] * here - upstream[NU_TILDE, j] - length * (gain + rho * width * source)


@inlined
def _dormant_turbulence(step: Step, state: Array, out: Array) -> None:
    """In a laminar layer ν̃ has no effect. It follows the velocity, as the seed from which transition grows."""
    seed = step.nu_tilde / step.velocity
    for j in range(state.shape[1]):
        out[NU_TILDE, j] = state[NU_TILDE, j] - seed * state[VELOCITY, j]


@inlined
def _continuity(tubes: StreamTubes, state: Array, cells: Array, out: Array) -> None:
    """The cells stack up from each wall to the middle."""
    top = state.shape[1] - 1
    out[DISTANCE, 0] = state[DISTANCE, 0]
    out[DISTANCE, top] = state[DISTANCE, top]
    for below in range(tubes.middle):
        out[DISTANCE, below + 1] = rise(state, DISTANCE, below) - cells[WIDTH, below + 1]
    for j in range(max(tubes.middle + 1, 0), top):
        out[DISTANCE, j] = -rise(state, DISTANCE, j) - cells[WIDTH, j]


@inlined
def _at_wall(roughness: float, nu_tilde: float, nearness: float) -> float:
    """ν̃ at a wall, from that at the node next to it. It is linear, and vanishes 0.03 ks below the wall."""
    offset = ROUGH_OFFSET * roughness * nearness
    return nu_tilde * offset / (1 + offset)


@inlined
def _boundaries(medium: Medium, tubes: StreamTubes, step: Step, state: Array, cells: Array, out: Array) -> None:
    top = state.shape[1] - 1
    is_channel = tubes.middle < top
    out[VELOCITY, 0] = state[VELOCITY, 0]
    out[NU_TILDE, 0] = state[NU_TILDE, 0] - _at_wall(step.lower_roughness, state[NU_TILDE, 1], cells[NEARNESS, 0])
    out[VELOCITY, top] = state[VELOCITY, top] - (0.0 if is_channel else step.velocity)
    at_upper_wall = _at_wall(step.upper_roughness, state[NU_TILDE, top - 1], cells[NEARNESS, top - 1])
    out[NU_TILDE, top] = state[NU_TILDE, top] - (at_upper_wall if is_channel else step.nu_tilde)
    pressure = step.pressure + state[PRESSURE, 0]
    if step.lower_adiabatic:
        out[ENERGY, 0] = -lower_heat_flux(step, state, cells)
    else:
        out[ENERGY, 0] = state[ENERGY, 0] - energy_at(medium, pressure, step.lower_temperature, state[FRACTION, 0])
    if step.upper_adiabatic:
        out[ENERGY, top] = -upper_heat_flux(state, cells)
    else:
        out[ENERGY, top] = state[ENERGY, top] - energy_at(
            medium, pressure, step.upper_temperature, state[FRACTION, top]
        )
