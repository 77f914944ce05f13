"""The heat equations of fluid and solid in a given flow, as a balance of each node.

Whatever leaves one node enters another, so the whole wall's balance closes as well as the nodes' do. Heat flows count
per area of the column's hot face, and enthalpies from that of the coolant at one fixed state.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.kernels.element import DEGREE
from transcool.porous.numerical.kernels.transport import NOTHING, Transport, add_advection, add_diffusion
from transcool.porous.numerical.linear import PINNED, Jacobian, flat
from transcool.porous.numerical.network import LateralAdvection, LateralDiffusion
from transcool.porous.numerical.slant import Slant
from transcool.porous.numerical.state import FACES, FLUID, PHASES, SOLID, Flow, Problem, WallState
from transcool.porous.solution import HeatFlows
from transcool.properties.coolant import CoolantState
from transcool.properties.curves import value_at
from transcool.properties.laws.surface import radiated_flux

_LEAST_SINK = 1e-7
"""W/(m² K). It keeps the matrix of a wall regular that nothing cools, and is no part of the equations."""
_NUDGE = 0.1
"""K, for a slope by differences."""


class Heating(NamedTuple):
    """What the gas gives the hot face, W/m², and how much less that is for each kelvin that the face warms."""

    heat_flux: Array
    coefficient: Array


def heating_of(problem: Problem, temperature: Array, capacity_flux: Array) -> Heating:
    """Of a hot face at this temperature, from which coolant leaves with this cp G."""
    robin = problem.robin
    if robin is None:
        return Heating(problem.loads.heat_flux, np.zeros_like(temperature))
    coefficient = robin.coefficient_at(capacity_flux)
    return Heating(problem.loads.heat_flux + coefficient * (robin.temperature - temperature), coefficient)


class _Ends(NamedTuple):
    """The coolant where it enters and leaves."""

    supplied: Array
    """Its enthalpy at the supply's temperature and the back face's pressure."""
    blown: Array
    """Its enthalpy at the solid's temperature on the hot face."""
    blown_specific_heat: Array


class Energy:
    """The equations at one state, whose coolant has the given properties at nodes. It is collective."""

    def __init__(self, body: Body, problem: Problem, state: WallState, coolant: CoolantState, flow: Flow) -> None:
        self._body = body
        self._problem = problem
        self._state = state
        self._coolant = coolant
        self._flow = flow
        self._fluid = state.temperatures[..., FLUID]
        self._solid = kernel_array(state.temperatures[..., SOLID])
        self._conducts = body.case.model.fluid_conduction != "off"

        temperature = np.column_stack([np.full(len(self._solid), problem.supply.temperature), self._solid[:, -1]])
        ends = body.coolant.state(temperature, body.pressure(problem, state.excess[:, FACES]))
        datum = body.datum(problem.supply.temperature)
        self._enthalpy = coolant.enthalpy - datum
        self._ends = _Ends(ends.enthalpy[:, 0] - datum, ends.enthalpy[:, 1] - datum, ends.specific_heat[:, 1])
        self._leaving = np.maximum(flow.outflow, 0)
        capacity_flux = self._leaving * self._ends.blown_specific_heat
        self.heating = heating_of(problem, *map(body.shape.face_means, (self._solid[:, -1], capacity_flux)))
        self._radiated = self._radiation(self._solid[:, -1])

        self._solid_points = body.grid.at_points(self._solid)
        conductivity = body.values("solid_conductivity", temperature=self._solid_points)
        self._solid_diffusion = body.solid_passage * conductivity
        self._exchange_density = body.values("volumetric_heat_transfer", mass_flux=flow.mass_flux)
        self._exchange = body.exchange(self._exchange_density)

    def residual(self) -> Array:
        """The heat that each node lacks, W/m². A fixed back face has its miss in temperature there instead."""
        if self._body.case.insulated:
            return self._balances
        residual = self._balances.copy()
        miss = self._state.temperatures[:, 0] - self._problem.supply.temperature
        residual[:, 0] = np.where(self._held, PINNED * miss, residual[:, 0])
        return residual

    def heat_flows(self) -> HeatFlows:
        """The terms of the wall's heat balance."""
        backside = conducted = np.zeros(len(self._solid))
        if not self._body.case.insulated:  # What the fixed nodes have to spare has left through them.
            backside = -self._balances[:, 0].sum(axis=1)
        if self._body.case.model.fluid_conduction == "exchange":  # At a small flow, this condition fixes a node too.
            conducted = self._face_exchange * (self._solid[:, -1] - self._fluid[:, -1]) + self._balances[:, -1, FLUID]
        return HeatFlows(
            fluid_conduction=conducted,
            coolant=self._flow.outflow * self._ends.blown - self._entering_heat,
            backside=backside,
            radiated=self._radiated,
        )

    @cached_property
    def _balances(self) -> Array:
        body = self._body
        heights = body.grid.heights.ravel()
        flow = self._flow
        balances = np.empty(self._state.temperatures.shape)
        fluid = balances[..., FLUID]
        solid = balances[..., SOLID]

        np.multiply(self._exchange, self._solid - self._fluid, out=solid)
        np.negative(solid, out=fluid)
        add_advection(balances, FLUID, kernel_array(flow.through), self._enthalpy)
        add_diffusion(balances, SOLID, heights, kernel_array(self._solid_diffusion), self._solid)
        if self._conducts:
            add_diffusion(balances, FLUID, heights, kernel_array(self._fluid_diffusion), kernel_array(self._fluid))

        fluid[:, 0] -= self._entering_heat
        warmed_at_face = self._leaving * (self._ends.blown - self._enthalpy[:, -1])
        fluid[:, -1] += flow.outflow * self._ends.blown - warmed_at_face
        fluid[:, -1] -= self._face_exchange * (self._solid[:, -1] - self._fluid[:, -1])
        solid[:, -1] += warmed_at_face + self._radiated - self.heating.heat_flux

        if storage := self._problem.storage:
            solid += (body.heat_content(self._solid) - storage.heat) / storage.duration
        if inertia := self._problem.inertia:
            balances += inertia.conductances * (self._state.temperatures - inertia.temperatures)
        if (network := body.shape.network) and self._lateral_diffusion:
            balances += network.outflows(self._lateral_diffusion, flat(self._state.temperatures)).reshape(
                balances.shape
            )
        for phase, slant, conductances in self._slants:
            assert network is not None
            values = kernel_array(self._state.temperatures[..., phase])
            apparent = conductances * slant.apparent_falls(values)
            conducted = conductances * (values[network.column] - network.beyond(values)) - apparent
            balances[..., phase] += body.grid.outflows(slant.crossing(conducted)) - network.total(apparent)
        if network and flow.sideways is not None:
            share = self._own_share
            between = share * self._enthalpy[network.column] + (1 - share) * network.beyond(self._enthalpy)
            fluid += network.total(flow.sideways * between)
        if flow.imbalance is not None:  # Coolant that is not accounted for yet must bring no heat of its own.
            fluid -= flow.imbalance * self._enthalpy
        return balances

    def heating_slope(self) -> Array:
        """How much less the gas gives for each kelvin that the face warms. Blowing blocks more as its cp rises."""
        body = self._body
        robin = self._problem.robin
        if not (robin and robin.blown):
            return self.heating.coefficient
        warmer = self._solid[:, -1:] + _NUDGE
        coolant = body.coolant.state(warmer, body.pressure(self._problem, self._state.excess[:, -1:]))
        face = map(body.shape.face_means, (warmer[:, 0], self._leaving * coolant.specific_heat[:, 0]))
        return np.maximum(self.heating.heat_flux - heating_of(self._problem, *face).heat_flux, 0) / _NUDGE

    def jacobian(self, face_coefficient: Array) -> Jacobian:
        """How the residual follows the temperatures in this flow, if the gas's heat flux falls by this coefficient."""
        body = self._body
        specific_heat = self._coolant.specific_heat
        diffusion = {FLUID: self._fluid_diffusion, SOLID: self._solid_diffusion}
        for phase, slant, conductances in self._slants:  # The rest of the slant is left to Anderson's mixing.
            diffusion[phase] = diffusion[phase] + slant.diffusion(conductances)
        fluid = Transport(diffusion[FLUID], flow=self._flow.through, capacity=body.grid.at_points(specific_heat))
        solid = Transport(diffusion[SOLID], drift=self._solid_drift())

        local = np.empty((*self._solid.shape, len(PHASES), len(PHASES)))
        local[..., FLUID, FLUID] = local[..., SOLID, SOLID] = self._exchange
        local[..., FLUID, SOLID] = local[..., SOLID, FLUID] = -self._exchange
        storing = np.zeros(1)
        if storage := self._problem.storage:
            storing = body.heat_capacity(self._solid) / storage.duration
            local[..., SOLID, SOLID] += storing
        if inertia := self._problem.inertia:
            local[..., PHASES, PHASES] += inertia.conductances
            storing = storing + inertia.conductances[..., SOLID]
        face = local[:, -1]
        carried = self._leaving * specific_heat[:, -1]
        face[:, FLUID, FLUID] += carried + self._face_exchange
        face[:, FLUID, SOLID] += (
            np.minimum(self._flow.outflow, 0) * self._ends.blown_specific_heat - self._face_exchange
        )
        face[:, SOLID, FLUID] -= carried
        sink = self._leaving * self._ends.blown_specific_heat + face_coefficient
        sink += np.maximum(self._radiation(self._solid[:, -1] + _NUDGE) - self._radiated, 0) / _NUDGE
        by_face_mean = face_coefficient[:, None] if body.shape.split else None  # The gas sees no more than that.
        face[:, SOLID, SOLID] += sink + _LEAST_SINK - (face_coefficient if body.shape.split else 0)
        back = local[:, 0]
        back[:, FLUID, FLUID] -= np.minimum(self._flow.inflow, 0) * specific_heat[:, 0]
        if not body.case.insulated:
            back += PINNED * np.diag(self._held)
        # A change of the flow or of the face's sink counts against what else holds the temperatures.
        holding = np.sqrt(storing[..., -1] / body.grid.weights[-1, -1] * self._solid_diffusion[:, -1, -1])
        carrying = self._flow.mass_flux.mean(axis=2) * specific_heat[:, DEGREE // 2 :: DEGREE]
        watched = (
            sink + holding,
            carrying + 0.3 * holding[:, None],
            solid.diffusion,
            self._exchange,
            storing,
            specific_heat,
        )
        return Jacobian(
            (fluid, solid), local, self._lateral_diffusion, self._lateral_advection(), watched, by_face_mean
        )

    def _radiation(self, face: Array) -> Array:
        """From a hot face at these temperatures, W/m²."""
        radiation = self._body.case.radiation
        if radiation is None:
            return np.zeros_like(face)
        emissivity = value_at(radiation.emissivity, face)
        return radiated_flux(emissivity, np.maximum(face, 0), radiation.surroundings_temperature)

    @property
    def _held(self) -> list[bool]:
        """The phases that a fixed back face holds. A coolant that does not conduct only enters at that temperature."""
        return [phase == SOLID or self._conducts for phase in PHASES]

    def _solid_drift(self) -> Array:
        """How the solid's conduction follows its temperature through the conductivity."""
        body = self._body
        if not body.follows("solid_conductivity", "temperature"):
            return NOTHING
        steepening = body.temperature_slopes("solid_conductivity", self._solid_points)
        return body.solid_passage * steepening * body.grid.slopes(self._solid_points)

    @cached_property
    def _fluid_diffusion(self) -> Array:
        return self._body.passage * self._fluid_conductivity if self._conducts else NOTHING

    @cached_property
    def _entering_heat(self) -> Array:
        inflow = self._flow.inflow
        return inflow * np.where(inflow > 0, self._ends.supplied, self._enthalpy[:, 0])

    @cached_property
    def _fluid_conductivity(self) -> Array:
        """φ κf at points."""
        if not self._conducts:
            return np.zeros(1)
        return self._body.open_porosity * self._body.grid.at_points(self._coolant.conductivity)

    @cached_property
    def _face_exchange(self) -> Array:
        """φ κf Tf' at the hot face for each kelvin of Ts - Tf. Without flow it is so large that Tf = Ts."""
        if self._body.case.model.fluid_conduction != "exchange":
            return np.zeros(len(self._solid))
        product = (self._fluid_conductivity * self._exchange_density)[:, -1, -1]
        return product / np.maximum(self._leaving * self._coolant.specific_heat[:, -1], 1e-6 * np.sqrt(product) + 1e-30)

    @cached_property
    def _conductivities_along(self) -> dict[int, Array]:
        """Of each phase that conducts, times its share of the volume, at points."""
        solid = (1 - self._body.porosity) * self._body.values("conductivity_along", temperature=self._solid_points)
        return {FLUID: self._fluid_conductivity, SOLID: solid} if self._conducts else {SOLID: solid}

    @cached_property
    def _slants(self) -> list[tuple[int, Slant, Array]]:
        """For each of those phases, with the conductances of its links."""
        network = self._body.shape.network
        if not self._body.case.is_machined or network is None or self._lateral_diffusion is None:
            return []
        conductances = network.conductances(self._lateral_diffusion)
        return [
            (phase, self._body.slant(along), conductances[:, phase :: len(PHASES)])
            for phase, along in self._conductivities_along.items()
        ]

    @cached_property
    def _lateral_diffusion(self) -> LateralDiffusion | None:
        body = self._body
        if body.shape.network is None:
            return None
        conductance = np.zeros(self._state.temperatures.shape)
        for phase, along in self._conductivities_along.items():
            conductance[..., phase] = body.summed(body.weights * along)
        return LateralDiffusion(flat(conductance), np.repeat(body.basis, len(PHASES), axis=1), len(PHASES))

    @cached_property
    def _own_share(self) -> Array:
        """The weight of each link's own end in the enthalpy that crosses it.

        It is that of the edge, but leans upwind as far as conduction cannot damp the wiggles: Spalding's hybrid scheme.
        The solid damps the coolant's only as far as the two exchange heat.
        """
        network = self._body.shape.network
        sideways = self._flow.sideways
        assert network is not None and sideways is not None and self._lateral_diffusion is not None
        conductances = network.conductances(self._lateral_diffusion)
        specific_heat = np.ascontiguousarray(self._coolant.specific_heat)
        carried = np.abs(sideways) * (specific_heat[network.column] + network.beyond(specific_heat)) / 2
        fluid, solid = (conductances[:, phase :: len(PHASES)] for phase in PHASES)
        exchange = np.broadcast_to(self._exchange, self._solid.shape)
        share = network.share[:, None]
        between = exchange[network.column] + network.beyond(exchange) * share / (1 - share)
        downwind = (fluid + solid * between / (solid + between)) / (carried + 1e-200)
        return np.where(sideways > 0, np.maximum(share, 1 - downwind), np.minimum(share, downwind))

    def _lateral_advection(self) -> LateralAdvection | None:
        network = self._body.shape.network
        if network is None or self._flow.sideways is None:
            return None
        specific_heat = np.ascontiguousarray(self._coolant.specific_heat)
        share = self._own_share
        own, beyond = np.zeros((2, *self._flow.sideways.shape, len(PHASES)))
        own[..., FLUID] = self._flow.sideways * share * specific_heat[network.column]
        beyond[..., FLUID] = self._flow.sideways * (1 - share) * network.beyond(specific_heat)
        return LateralAdvection(flat(own), flat(beyond))
