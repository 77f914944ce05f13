"""What passes between neighbouring cells, and into the walls."""

from math import sqrt

from transcool.hotgas.kernels.layout import (
    CONDUCTION,
    CROSSING,
    DENSITY,
    DIFFUSION,
    ENTHALPY,
    ENTHALPY_GAP,
    FACE_SHIFT,
    FRACTION,
    FRICTION,
    HEAT_DIFFUSIVITY,
    INJECTION,
    KINEMATIC,
    MASS_DIFFUSIVITY,
    MIXING,
    NEARNESS,
    NU_TILDE,
    TWO_SPECIES,
    UNBURNT,
    VELOCITY,
    VISCOSITY,
    WIDTH,
    Medium,
    Step,
    inlined,
    part,
)
from transcool.hotgas.kernels.turbulence import SMOOTH, cavity_resistance, eddy_viscosity, roughness_reynolds
from transcool.interface import Array


@inlined
def mean(values: Array, row: int, j: int) -> float:
    """On the face above node j."""
    return 0.5 * (values[row, j] + values[row, j + 1])


@inlined
def fitted(conductance: float, half_crossing: float) -> float:
    """Makes central differences monotone: second order where diffusion leads, and smoothly upwind where not."""
    return sqrt(conductance * conductance + half_crossing * half_crossing)


@part
def conductances(medium: Medium, step: Step, state: Array, cells: Array) -> None:
    """Fill the rows of `cells` that belong to the faces. The turbulent Schmidt and Prandtl numbers are the same."""
    intermittency = 1.0 if step.turbulent else 0.0
    mixing = 1 / medium.turbulent_prandtl
    for j in range(state.shape[1] - 1):
        density = mean(cells, DENSITY, j)
        reciprocal = 1 / (density * mean(cells, WIDTH, j))  # Divisions set the pace, so this one serves twice.
        nearness = density * reciprocal
        molecular = mean(cells, VISCOSITY, j)
        cells[KINEMATIC, j] = molecular * mean(cells, WIDTH, j) * reciprocal
        eddy = intermittency * eddy_viscosity(density * mean(state, NU_TILDE, j), molecular, cells[FACE_SHIFT, j])
        thermal = mean(cells, HEAT_DIFFUSIVITY, j) + mixing * eddy
        crossing = cells[CROSSING, j]
        cells[NEARNESS, j] = nearness
        cells[MIXING, j] = mixing * eddy
        cells[FRICTION, j] = fitted((molecular + eddy) * nearness, crossing)
        cells[CONDUCTION, j] = fitted(thermal * nearness, crossing)
    if medium.unknowns == TWO_SPECIES:
        for j in range(state.shape[1] - 1):
            diffusivity = mean(cells, MASS_DIFFUSIVITY, j) + cells[MIXING, j]
            cells[DIFFUSION, j] = fitted(diffusivity * cells[NEARNESS, j], cells[CROSSING, j])
    top = state.shape[1] - 1
    for wall, face, roughness in (0, 0, step.lower_roughness), (top, top - 1, step.upper_roughness):
        if roughness > 0:
            _add_cavities(medium, roughness, state, cells, wall, face)


@inlined
def _add_cavities(medium: Medium, roughness: float, state: Array, cells: Array, wall: int, face: int) -> None:
    """Put the resistance of a rough wall's cavities in series with the face next to that wall."""
    viscosity = cells[VISCOSITY, wall]
    reynolds = roughness_reynolds(state[NU_TILDE, wall], viscosity / cells[DENSITY, wall])
    if reynolds <= SMOOTH:
        return
    for conductance, molecular in (CONDUCTION, HEAT_DIFFUSIVITY), (DIFFUSION, MASS_DIFFUSIVITY):
        if conductance == CONDUCTION or medium.unknowns == TWO_SPECIES:
            in_wall_units = cavity_resistance(reynolds, viscosity / cells[molecular, wall], medium.turbulent_prandtl)
            resistance = 1 / ((mean(cells, molecular, face) + cells[MIXING, face]) * cells[NEARNESS, face])
            resistance += in_wall_units * roughness / (viscosity * reynolds)
            cells[conductance, face] = fitted(1 / resistance, cells[CROSSING, face])


@inlined
def rise(values: Array, row: int, j: int) -> float:
    """Across the face above node j."""
    return values[row, j + 1] - values[row, j]


@inlined
def energy_flux(state: Array, cells: Array, j: int, crossing: float) -> float:
    """Down through the face above node j, W/m², if coolant and heat diffused alike.

    It leaves out what the mass flux carries at the state of the node above, for `crossing` = +CROSSING, or of the node
    below, for -CROSSING.
    """
    kinetic = rise(state, VELOCITY, j) * mean(state, VELOCITY, j)
    return (cells[CONDUCTION, j] + crossing) * rise(cells, ENTHALPY, j) + (cells[FRICTION, j] + crossing) * kinetic


@inlined
def own_diffusion(cells: Array, j: int) -> float:
    """The coolant that passes down through the face above node j because it does not diffuse as heat does, kg/(m² s).

    What it has burnt to does diffuse like heat, as all other species do.
    """
    return (cells[DIFFUSION, j] - cells[CONDUCTION, j]) * rise(cells, UNBURNT, j)


@inlined
def own_diffusion_energy(cells: Array, j: int) -> float:
    """What that carries, W/m²."""
    return mean(cells, ENTHALPY_GAP, j) * own_diffusion(cells, j)


@inlined
def coolant_into_wall(state: Array, cells: Array) -> float:
    """The coolant that diffuses back to the lower wall, burnt or not, kg/(m² s)."""
    return (cells[CONDUCTION, 0] - cells[CROSSING, 0]) * rise(state, FRACTION, 0) + own_diffusion(cells, 0)


@inlined
def lower_heat_flux(step: Step, state: Array, cells: Array) -> float:
    """Into the lower wall, W/m²: all that diffuses to it, less what turns the coolant into the mixture there."""
    total = energy_flux(state, cells, 0, -cells[CROSSING, 0]) + own_diffusion_energy(cells, 0)
    return total - max(step.mass_flux, 0.0) * cells[INJECTION, 0]


@inlined
def upper_heat_flux(state: Array, cells: Array) -> float:
    """Into a channel's upper wall, W/m²."""
    return -energy_flux(state, cells, state.shape[1] - 2, 0.0)
