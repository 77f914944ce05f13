"""The properties at each node: those of the frozen mixture, and in equilibrium their departures."""

from math import log, sqrt

from transcool.hotgas.kernels.layout import (
    ADDED_ENTHALPY,
    ADDED_GAP,
    ADDED_GAS_CONSTANT,
    ADDED_HEAT_DIFFUSIVITY,
    ADDED_VISCOSITY,
    ENERGY,
    ENTHALPY,
    ENTHALPY_GAP,
    FLOW_WORK,
    FRACTION,
    HEAT_DIFFUSIVITY,
    INJECTION,
    MASS_DIFFUSIVITY,
    OF_COOLANT,
    OF_GAS,
    PAIR_DIFFUSION,
    SPECIES_CONDUCTIVITY,
    SPECIES_ENTHALPY,
    SPECIES_HEAT,
    SPECIES_VISCOSITY,
    SPECIES_WEIGHT,
    TEMPERATURE,
    TWO_SPECIES,
    UNBURNT,
    VISCOSITY,
    Medium,
    Reactions,
    inlined,
    kernel,
    part,
)
from transcool.interface import Array
from transcool.properties.laws.gases import by_mass, wilke_share
from transcool.properties.laws.seepage import ideal_flow_work

Place = tuple[int, float]
"""An entry on one axis of a table, and how far a value lies on the way to the next."""


@part
def look_up(medium: Medium, pressure: float, state: Array, cells: Array) -> None:
    """Fill the rows of `cells` that depend on the energy and the coolant's fraction alone."""
    if medium.reacts:
        _in_equilibrium(medium, pressure, state, cells)
    else:
        for j in range(state.shape[1]):
            _frozen(medium, state[ENERGY, j], state[FRACTION, j], cells, j)
    at = _place(cells[TEMPERATURE, 0], medium.root_step, medium.table.shape[0])
    cells[INJECTION, 0] = cells[ENTHALPY, 0] - _read(medium.table, at, OF_COOLANT + SPECIES_ENTHALPY)


@kernel
def look_up_stations(medium: Medium, pressures: Array, states: Array, cells: Array, out: Array) -> None:
    """Fill `out` with the first rows of `cells`, for each of many states."""
    for k in range(states.shape[0]):
        look_up(medium, pressures[k], states[k], cells)
        for row in range(out.shape[0]):
            for j in range(states.shape[2]):
                out[row, k, j] = cells[row, j]


@part
def energy_at(medium: Medium, pressure: float, temperature: float, fraction: float) -> float:
    """The value of the unknown ENERGY at which the gas has this temperature."""
    if not medium.reacts:
        return temperature
    reactions = medium.reactions
    row, weight = _place(temperature, medium.root_step, medium.table.shape[0])
    node = 0
    while node < reactions.rows.size - 2 and reactions.rows[node + 1] <= row:
        node += 1
    at = (
        node,
        _share(temperature, _temperature(medium, reactions.rows[node]), _temperature(medium, reactions.rows[node + 1])),
    )
    below = _frozen_enthalpy(medium, row, fraction)
    frozen = below + weight * (_frozen_enthalpy(medium, row + 1, fraction) - below)
    return frozen + _departure(
        reactions, _isobar(reactions, pressure), _mixture(reactions, fraction, 0), at, ADDED_ENTHALPY
    )


@inlined
def _frozen(medium: Medium, temperature: float, fraction: float, cells: Array, j: int) -> None:
    table = medium.table
    at = _place(temperature, medium.root_step, table.shape[0])
    gas_constant = medium.gas_constant
    enthalpy = _read(table, at, OF_GAS + SPECIES_ENTHALPY)
    specific_heat = _read(table, at, OF_GAS + SPECIES_HEAT)
    viscosity = _read(table, at, OF_GAS + SPECIES_VISCOSITY)
    conductivity = _read(table, at, OF_GAS + SPECIES_CONDUCTIVITY)
    if medium.unknowns == TWO_SPECIES:
        gas_moles = (1 - fraction) * medium.gas_constant
        coolant_moles = fraction * medium.coolant_gas_constant
        gas_share = wilke_share(gas_moles, coolant_moles, _read(table, at, OF_GAS + SPECIES_WEIGHT))
        coolant_share = wilke_share(coolant_moles, gas_moles, _read(table, at, OF_COOLANT + SPECIES_WEIGHT))
        coolant_enthalpy = _read(table, at, OF_COOLANT + SPECIES_ENTHALPY)
        cells[ENTHALPY_GAP, j] = coolant_enthalpy - enthalpy
        cells[UNBURNT, j] = fraction
        gas_constant = gas_moles + coolant_moles
        enthalpy = by_mass(fraction, enthalpy, coolant_enthalpy)
        specific_heat = by_mass(fraction, specific_heat, _read(table, at, OF_COOLANT + SPECIES_HEAT))
        viscosity = gas_share * viscosity + coolant_share * _read(table, at, OF_COOLANT + SPECIES_VISCOSITY)
        conductivity *= gas_share
        conductivity += coolant_share * _read(table, at, OF_COOLANT + SPECIES_CONDUCTIVITY)
        cells[MASS_DIFFUSIVITY, j] = _read(table, at, PAIR_DIFFUSION) / gas_constant
    cells[TEMPERATURE, j] = temperature
    cells[FLOW_WORK, j] = ideal_flow_work(gas_constant, temperature)
    cells[ENTHALPY, j] = enthalpy
    cells[VISCOSITY, j] = viscosity
    cells[HEAT_DIFFUSIVITY, j] = conductivity / specific_heat


@part
def _in_equilibrium(medium: Medium, pressure: float, state: Array, cells: Array) -> None:
    """The profiles are continuous, so each node's searches start where those of the node below ended."""
    reactions = medium.reactions
    isobar = _isobar(reactions, pressure)
    mixture = at = (0, 0.0)
    for j in range(state.shape[1]):
        enthalpy = state[ENERGY, j]
        fraction = state[FRACTION, j]
        mixture = _mixture(reactions, fraction, mixture[0])
        temperature, at = _with_enthalpy(medium, isobar, mixture, fraction, enthalpy, at[0])
        _frozen(medium, temperature, fraction, cells, j)
        frozen_work = cells[FLOW_WORK, j]
        cells[FLOW_WORK, j] += ideal_flow_work(
            _departure(reactions, isobar, mixture, at, ADDED_GAS_CONSTANT), temperature
        )
        cells[ENTHALPY, j] = enthalpy
        cells[VISCOSITY, j] *= 1 + _departure(reactions, isobar, mixture, at, ADDED_VISCOSITY)
        cells[HEAT_DIFFUSIVITY, j] *= 1 + _departure(reactions, isobar, mixture, at, ADDED_HEAT_DIFFUSIVITY)
        if medium.unknowns == TWO_SPECIES:
            cells[MASS_DIFFUSIVITY, j] *= frozen_work / cells[FLOW_WORK, j]
            cells[ENTHALPY_GAP, j] += _departure(reactions, isobar, mixture, at, ADDED_GAP)
            cells[UNBURNT, j] = max(fraction, reactions.stoichiometric)


@inlined
def _with_enthalpy(
    medium: Medium, isobar: Place, mixture: Place, fraction: float, enthalpy: float, node: int
) -> tuple[float, Place]:
    """The temperature, and its place among the departures: a walk from `node`, and a bisection of the finer rows."""
    reactions = medium.reactions
    rows = reactions.rows
    first = _at_node(reactions, isobar, mixture, node, ADDED_ENTHALPY)
    while node > 0 and _frozen_enthalpy(medium, rows[node], fraction) + first > enthalpy:
        node -= 1
        first = _at_node(reactions, isobar, mixture, node, ADDED_ENTHALPY)
    last = _at_node(reactions, isobar, mixture, node + 1, ADDED_ENTHALPY)
    while node < rows.size - 2 and _frozen_enthalpy(medium, rows[node + 1], fraction) + last < enthalpy:
        node += 1
        first = last
        last = _at_node(reactions, isobar, mixture, node + 1, ADDED_ENTHALPY)
    low = rows[node]
    high = rows[node + 1]
    coldest = _temperature(medium, low)
    per_kelvin = 1 / (_temperature(medium, high) - coldest)
    at_low = _frozen_enthalpy(medium, low, fraction) + first
    at_high = _frozen_enthalpy(medium, high, fraction) + last
    while high - low > 1:
        middle = (low + high) >> 1
        departure = first + (last - first) * per_kelvin * (_temperature(medium, middle) - coldest)
        at_middle = _frozen_enthalpy(medium, middle, fraction) + departure
        if at_middle > enthalpy:
            high = middle
            at_high = at_middle
        else:
            low = middle
            at_low = at_middle
    temperature = _temperature(medium, low)
    temperature += _share(enthalpy, at_low, at_high) * (_temperature(medium, high) - temperature)
    return temperature, (node, (temperature - coldest) * per_kelvin)


@inlined
def _share(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0.0), 1.0)


@inlined
def _temperature(medium: Medium, row: int) -> float:
    root = medium.root_step * (row + 1)
    return root * root


@inlined
def _frozen_enthalpy(medium: Medium, row: int, fraction: float) -> float:
    table = medium.table
    return by_mass(fraction, table[row, OF_GAS + SPECIES_ENTHALPY], table[row, OF_COOLANT + SPECIES_ENTHALPY])


@inlined
def _isobar(reactions: Reactions, pressure: float) -> Place:
    last = reactions.departures.shape[0] - 1
    position = log(pressure / reactions.lowest_pressure) / reactions.pressure_step
    position = min(position, last) if position > 0 else 0.0  # NaN too
    below = min(int(position), last - 1)
    return below, position - below


@inlined
def _mixture(reactions: Reactions, fraction: float, below: int) -> Place:
    fractions = reactions.fractions
    while below > 0 and fractions[below] > fraction:
        below -= 1
    while below < fractions.size - 2 and fractions[below + 1] < fraction:
        below += 1
    return below, (fraction - fractions[below]) / (fractions[below + 1] - fractions[below])


@inlined
def _at_node(reactions: Reactions, isobar: Place, mixture: Place, node: int, column: int) -> float:
    table = reactions.departures
    k, to_higher = isobar
    i, to_richer = mixture
    lower = by_mass(to_richer, table[k, i, node, column], table[k, i + 1, node, column])
    higher = by_mass(to_richer, table[k + 1, i, node, column], table[k + 1, i + 1, node, column])
    return lower + to_higher * (higher - lower)


@inlined
def _departure(reactions: Reactions, isobar: Place, mixture: Place, at: Place, column: int) -> float:
    node, weight = at
    colder = _at_node(reactions, isobar, mixture, node, column)
    return colder + weight * (_at_node(reactions, isobar, mixture, node + 1, column) - colder)


@inlined
def _place(temperature: float, root_step: float, rows: int) -> Place:
    position = temperature * (1 / (root_step * root_step))
    # The comparisons keep any temperature that an iteration may try, even NaN, within the table.
    root = sqrt(position) if position > 1 else 1.0
    above = int(root) if root < rows - 1 else rows - 1
    return above - 1, (position - above * above) / (2 * above + 1)


@inlined
def _read(table: Array, at: Place, column: int) -> float:
    row, weight = at
    return table[row, column] + weight * (table[row + 1, column] - table[row, column])
