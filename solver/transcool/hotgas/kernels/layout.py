"""What the kernels work on. Every gas path and every gas has the same types, so the kernels compile once."""

from itertools import count
from typing import Any, NamedTuple, cast

import numpy as np

from transcool.interface import Array, Indices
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
ENERGY = next(_rows)
"""A frozen gas's temperature, K. In equilibrium it is the enthalpy, J/kg, which stays smooth across a flame."""
NU_TILDE = next(_rows)
"""The Spalart-Allmaras variable, m²/s."""
DISTANCE = next(_rows)
"""From the wall of the cell's half of the flow to its far face, m."""
FRACTION = next(_rows)
"""Of a foreign coolant, by mass. It is an unknown only where there is such a coolant."""
PRESSURE = next(_rows)
"""Above the step's own, Pa. It is the same at all nodes, and zero but in a channel."""
ROWS = next(_rows)

UNKNOWNS = (DISTANCE, NU_TILDE, VELOCITY, ENERGY, FRACTION)
"""In the order of differentiation. An evaluation for one unknown also renews all that depends on those before it."""
ONE_SPECIES = argument(UNKNOWNS.index(FRACTION))
TWO_SPECIES = argument(len(UNKNOWNS))
"""The number of unknowns at each node."""

MASS = DISTANCE
"""The row of what is carried that holds a cell's mass flow."""

# What an evaluation keeps for each node. From NEARNESS on, the rows belong to the face above the node.
_cell_rows = count()
TEMPERATURE = next(_cell_rows)
FLOW_WORK = next(_cell_rows)
"""p/ρ, J/kg."""
ENTHALPY = next(_cell_rows)
VISCOSITY = next(_cell_rows)
PROPERTY_ROWS = VISCOSITY + 1
"""Those so far are given to Python too."""
UNBURNT = next(_cell_rows)
"""The coolant's fraction where it is left as itself; it is constant where all of it has burnt."""
ENTHALPY_GAP = next(_cell_rows)
"""The rise of the enthalpy with that fraction, at a fixed temperature, J/kg."""
INJECTION = next(_cell_rows)
"""At the lower wall alone: the enthalpy less that of the pure coolant at the same temperature, J/kg."""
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
            "lower_heat_flux",  # into that wall, beside the coolant's own enthalpy, W/m²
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


class Reactions(NamedTuple):
    """How a gas in equilibrium departs from the frozen mixture, at the same temperature and pressure."""

    lowest_pressure: float
    pressure_step: float
    """In its logarithm, from one isobar to the next."""
    stoichiometric: float
    """The fraction up to which all of the coolant burns; -inf if none does."""
    fractions: Array
    rows: Indices
    """Of the medium's table, at whose temperatures the departures stand."""
    departures: Array
    """By isobar, fraction and row, in the columns below."""


_departures = count()
ADDED_ENTHALPY = next(_departures)
ADDED_GAS_CONSTANT = next(_departures)
ADDED_GAP = next(_departures)
ADDED_VISCOSITY = next(_departures)
"""This and the next are shares of the frozen value."""
ADDED_HEAT_DIFFUSIVITY = next(_departures)
DEPARTURE_COLUMNS = next(_departures)

NO_REACTIONS = Reactions(1.0, 1.0, 0.0, np.zeros(0), np.zeros(0, np.int64), np.zeros((0, 0, 0, 0)))


class Medium(NamedTuple):
    """The gas in the layer: the hot gas, and perhaps a foreign coolant."""

    unknowns: int
    gas_constant: float
    coolant_gas_constant: float
    turbulent_prandtl: float
    root_step: float
    """Row i of the table stands at the temperature whose square root is i + 1 times this."""
    table: Array
    """Frozen properties against temperature, in the columns below."""
    reacts: bool
    reactions: Reactions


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
