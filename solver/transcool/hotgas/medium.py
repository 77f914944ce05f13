"""The gas in the layer: the hot gas, perhaps with a foreign coolant, frozen or in equilibrium."""

from dataclasses import dataclass
from functools import cached_property
from math import inf, log
from typing import NamedTuple

import numpy as np

from transcool.hotgas.kernels import layout
from transcool.hotgas.kernels.mixture import look_up_stations
from transcool.hotgas.path import GasPath
from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.properties.equilibrium import ISOBARS_PER_DECADE, NODES, mixture_table
from transcool.properties.foreign import ForeignCoolant
from transcool.properties.gases import ROOT_STEP, TEMPERATURES, TabulatedGas
from transcool.properties.laws.gases import wilke_weight

_COLDEST = 10.0
"""K. An iteration may try an enthalpy that no temperature has, and then gets this one."""
_CHANNEL_PRESSURES = np.array([0.5, 1.1])
"""Over the inflow's: the range within which a subsonic channel stays."""


class Properties(NamedTuple):
    """A row for each station and a column for each node, in SI units."""

    temperature: Array
    density: Array
    enthalpy: Array
    viscosity: Array


@dataclass(frozen=True)
class LayerGas:
    """The gas on a path, as the kernels take it."""

    path: GasPath
    foreign: ForeignCoolant | None = None

    @property
    def coolant(self) -> TabulatedGas:
        """What leaves the wall."""
        return self.foreign or self.path.gas

    def energy(self, enthalpy: Array) -> Array:
        """The unknown ENERGY of the hot gas with this enthalpy."""
        return enthalpy if self.path.gas.in_equilibrium else self.path.gas.temperature(enthalpy)

    def properties(self, states: Array, pressures: Array) -> Properties:
        """Of the states of several stations, with these pressures in Pa."""
        count, _, nodes = states.shape
        rows = np.empty((layout.PROPERTY_ROWS, count, nodes))
        cells = np.zeros((layout.CELL_ROWS, nodes))
        look_up_stations(self.medium, kernel_array(pressures), kernel_array(states), cells, rows)
        density = np.divide(pressures[:, None], rows[layout.FLOW_WORK], out=rows[layout.FLOW_WORK])
        return Properties(rows[layout.TEMPERATURE], density, rows[layout.ENTHALPY], rows[layout.VISCOSITY])

    @cached_property
    def medium(self) -> layout.Medium:
        """Its tables."""
        gas = self.path.gas
        table = np.zeros((TEMPERATURES.size, layout.TABLE_COLUMNS))
        _fill(table[:, layout.OF_GAS :], gas)
        _fill(table[:, layout.OF_COOLANT :], self.coolant)
        if self.foreign:
            table[:, layout.OF_GAS + layout.SPECIES_WEIGHT] = _weights(gas, self.foreign)
            table[:, layout.OF_COOLANT + layout.SPECIES_WEIGHT] = _weights(self.foreign, gas)
            table[:, layout.PAIR_DIFFUSION] = self.foreign.diffusions / TEMPERATURES
        return layout.Medium(
            layout.TWO_SPECIES if self.foreign else layout.ONE_SPECIES,
            float(gas.gas_constant),
            float(self.coolant.gas_constant),
            float(self.path.hot_gas.turbulent_prandtl),
            ROOT_STEP,
            table,
            gas.in_equilibrium,
            self._reactions() if gas.in_equilibrium else layout.NO_REACTIONS,
        )

    def _reactions(self) -> layout.Reactions:
        outer = self.path.outer
        pressures = np.outer(outer.stream(self.path.survey).pressure, _CHANNEL_PRESSURES if outer.height else 1)
        isobars, fractions, stoichiometric, added = mixture_table(self.path.gas, self.foreign, pressures)
        flame = int(np.searchsorted(fractions, stoichiometric or 0.0))
        table = np.empty((*added.enthalpy.shape, layout.DEPARTURE_COLUMNS))
        table[..., layout.ADDED_ENTHALPY] = added.enthalpy
        table[..., layout.ADDED_GAS_CONSTANT] = added.gas_constant
        table[..., layout.ADDED_VISCOSITY] = added.viscosity
        table[..., layout.ADDED_HEAT_DIFFUSIVITY] = added.heat_diffusivity
        table[..., layout.ADDED_GAP] = (added.enthalpy[:, [-1]] - added.enthalpy[:, [flame]]) / (1 - fractions[flame])
        return layout.Reactions(
            10 ** (isobars[0] / ISOBARS_PER_DECADE),
            log(10) / ISOBARS_PER_DECADE,
            stoichiometric or -inf,
            kernel_array(fractions),
            np.r_[np.searchsorted(TEMPERATURES, _COLDEST), NODES, TEMPERATURES.size - 1],
            np.pad(table, [(0, 0), (0, 0), (1, 1), (0, 0)], "edge"),
        )


def _fill(columns: Array, species: TabulatedGas) -> None:
    columns[:, layout.SPECIES_ENTHALPY] = species.enthalpies
    columns[:, layout.SPECIES_HEAT] = species.specific_heats
    columns[:, layout.SPECIES_VISCOSITY] = species.viscosities
    columns[:, layout.SPECIES_CONDUCTIVITY] = species.conductivities


def _weights(species: TabulatedGas, other: TabulatedGas) -> Array:
    return wilke_weight(species.viscosities / other.viscosities, other.gas_constant / species.gas_constant)
