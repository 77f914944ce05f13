"""What the kernels work on. Every gas path and every gas has the same types, so the kernels compile once."""

from itertools import count
from typing import Any, NamedTuple, cast

import numpy as np

from transcool.interface import Array
from transcool.jit import compiled, inner

_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "fastmath": {"contract", "nsz"},
}  # They allocate nothing, so count no references.
kernel = compiled(**_OPTIONS)
part = inner(**_OPTIONS)
"""For what only kernels call."""
inlined = inner(**_OPTIONS, forceinline=True)
"""For what loops call."""
merged = inner(**_OPTIONS, inline="always")
"""For what has one caller and many callees. Each level of calls would optimise all below it once more."""


def argument(number: int) -> int:
    """A constant for kernels to pass on. For each of Python's own integers, Numba would compile the callee anew."""
    return cast(int, np.int64(number))


# A state has a column for each node, and these rows. The unknowns of a node come first.
_rows = count()
VELOCITY = next(_rows)
"""Along the wall, m/s."""
TEMPERATURE = next(_rows)
"""K."""
NU_TILDE = next(_rows)
"""The Spalart-Allmaras variable, m²/s."""
DISTANCE = next(_rows)
"""From the wall of the cell's half of the flow to its far face, m."""
FRACTION = next(_rows)
"""Of a foreign coolant, by mass. It is an unknown only where there is such a coolant."""
PRESSURE = next(_rows)
"""Above the step's own, Pa. It is the same at all nodes, and zero but in a channel."""
ROWS = next(_rows)

UNKNOWNS = (DISTANCE, NU_TILDE, VELOCITY, TEMPERATURE, FRACTION)
"""In the order of differentiation. An evaluation for one unknown also renews all that depends on those before it."""
ONE_SPECIES = argument(UNKNOWNS.index(FRACTION))
TWO_SPECIES = argument(len(UNKNOWNS))
"""The number of unknowns at each node."""

MASS = DISTANCE
"""The row of what is carried that holds a cell's mass flow."""

# What an evaluation keeps for each node. From NEARNESS on, the rows belong to the face above the node.
_cell_rows = count()
FLOW_WORK = next(_cell_rows)
"""p/ρ, J/kg."""
ENTHALPY = next(_cell_rows)
ENTHALPY_GAP = next(_cell_rows)
"""The coolant's enthalpy less the hot gas's, J/kg."""
VISCOSITY = next(_cell_rows)
HEAT_DIFFUSIVITY = next(_cell_rows)
"""κ/cp, kg/(m s)."""
MASS_DIFFUSIVITY = next(_cell_rows)
"""ρ D, kg/(m s)."""
DENSITY = next(_cell_rows)
WIDTH = next(_cell_rows)
ROUGH_SHIFT = next(_cell_rows)
"""What a rough wall adds to the turbulence model's χ = ν̃/ν."""
NEARNESS = next(_cell_rows)
"""1/Δy."""
CROSSING = next(_cell_rows)
"""Half the mass flux away from the lower wall, kg/(m² s)."""
MIXING = next(_cell_rows)
"""The eddy viscosity over the turbulent Prandtl number, kg/(m s)."""
FRICTION = next(_cell_rows)
CONDUCTION = next(_cell_rows)
DIFFUSION = next(_cell_rows)
"""The conductances for momentum, enthalpy and coolant, kg/(m² s)."""
KINEMATIC = next(_cell_rows)
"""ν, m²/s."""
FACE_SHIFT = next(_cell_rows)
"""As ROUGH_SHIFT."""
CELL_ROWS = next(_cell_rows)

STEP = np.dtype(
    [
        (name, float)
        for name in (
            "length",  # in wetted area per metre or radian; d(carried)/d(area) = (carried - upstream)/length
            "bdf_weight",  # upstream is what the last station carries, and this share of its gain in the last step
            "predictor",  # the share of the last step's change by which the first guess runs ahead
            "radius",  # of the wall; 1 for a planar one
            "grid_growth",  # the derivative of the layer's scale by the area
            "mass_flux",  # out of the lower wall
            "lower_temperature",
            "upper_temperature",
            "lower_roughness",  # that of equivalent sand; 0 under a laminar layer
            "upper_roughness",
            "velocity",  # this and the next four belong to the outer flow, or to a channel's inflow
            "acceleration",  # the derivative of ln(velocity) by the area
            "pressure",
            "density",
            "nu_tilde",
        )
    ]
    + [(name, bool) for name in ("lower_adiabatic", "upper_adiabatic", "turbulent")],
    align=True,
)
"""One step of the march, with the boundary values at its end."""
Step = Any
"""A record of the type STEP."""

WALL_VALUES = np.dtype(
    [
        (name, float)
        for name in (
            "shear",  # on the lower wall, Pa
            "lower_heat_flux",  # conducted into that wall, W/m²
            "upper_heat_flux",
            "lower_attachment",  # the wall's shear over the largest that drags its layer along
            "upper_attachment",
        )
    ]
)
"""What the march finds on the walls at one station."""


class StreamTubes(NamedTuple):
    """The stream tubes across the flow. There is a node in each, and one on each boundary."""

    mass: Array
    """The mass flow of each node's cell before any blowing, in units of the layer's scale."""
    below: Array
    """That of all cells below the face above each node."""
    passing: Array
    """The share of the coolant's mass flux that crosses the face above each node."""
    middle: int
    """The last node whose distance counts from the lower wall. Only a channel has nodes beyond it."""
    height: float
    """Of a channel, m; else 0."""


class Medium(NamedTuple):
    """The gas in the layer: the hot gas, and perhaps a foreign coolant."""

    unknowns: int
    gas_constant: float
    coolant_gas_constant: float
    turbulent_prandtl: float
    root_step: float
    """Row i of the table stands at the temperature whose square root is i + 1 times this."""
    table: Array
    """Properties against temperature, in the columns below."""


# Each species has these columns in the table, from OF_GAS or OF_COOLANT on, and the pair has one more.
_columns = count()
SPECIES_ENTHALPY = next(_columns)
SPECIES_HEAT = next(_columns)
SPECIES_VISCOSITY = next(_columns)
SPECIES_CONDUCTIVITY = next(_columns)
SPECIES_WEIGHT = next(_columns)
"""Wilke's, for the hindrance by the other species."""
OF_GAS = 0
OF_COOLANT = next(_columns)
PAIR_DIFFUSION = 2 * OF_COOLANT
"""p D/T, Pa m²/(s K)."""
TABLE_COLUMNS = PAIR_DIFFUSION + 1
