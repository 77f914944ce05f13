"""Coolant that may also flow along the wall. The unknown is p² at the nodes, and each node's mass must balance.

Hot gas cannot enter: where the pressure beneath the hot face would fall below the gas's, that face is shut.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transcool.interface import Array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.elements import WEIGHTS
from transcool.porous.numerical.flow import Flow
from transcool.porous.numerical.linear.network import Sheets
from transcool.porous.numerical.linear.solvers import PINNED
from transcool.porous.numerical.state import Pressures, Problem, WallState
from transcool.porous.numerical.straight import StraightFlow
from transcool.porous.numerical.system import Slopes, System
from transcool.porous.numerical.transport import Transport
from transcool.properties.coolant import CoolantState
from transcool.properties.laws.seepage import driven_mass_flux, resistance


class _Seepage(NamedTuple):
    """The flow that some pressures drive."""

    through: Array
    mass_flux: Array
    sideways: Array
    lack: Array
    """What each node loses to the others."""
    mobility: Array
    """How the flow through the wall follows -d(p²)/dy, at points."""
    sheets: Sheets


class CrossFlow:
    """It implements `FlowModel`, on a line of columns."""

    pressure_weight = 0.1

    def __init__(self, body: Body) -> None:
        assert body.shape.network is not None
        self._body = body
        self._network = body.shape.network
        self._system = System(body)
        self._anisotropy = body.open[:, None, None] * body.values("permeability_along") / body.permeability

    def improve(self, problem: Problem, state: WallState, coolant: CoolantState) -> tuple[Pressures, Flow]:
        if self._is_dry(problem):
            return StraightFlow(self._body).improve(problem, state, coolant)
        seepage = self._seepage(problem, state.pressures.excess, coolant)
        residual, pinned = self._balances(problem, state.pressures.excess, seepage)
        held = pinned.astype(float)
        slopes = Slopes(
            transports=[Transport(seepage.mobility)],
            local=PINNED * held[..., None, None],
            sheets=seepage.sheets,
            carriage=None,
            watched=(seepage.mobility, seepage.sheets.conductance, 1 + held),
        )
        self._system.update(slopes, tolerance=0.15)
        excess = state.pressures.excess - self._system.approximate(residual)
        return self._with_flow(problem, excess, pinned, self._seepage(problem, excess, coolant))

    def _is_dry(self, problem: Problem) -> bool:
        """Without any coolant the wall only conducts, whatever the gas's pressure."""
        supply = problem.supply
        comm = self._body.shape.comm
        if supply.reservoir_pressure is not None:
            return comm.max(supply.reservoir_pressure - problem.loads.pressure[self._body.open]) <= 0
        return supply.mass_flux is not None and comm.max(supply.mass_flux) == 0

    def _seepage(self, problem: Problem, excess: Array, coolant: CoolantState) -> _Seepage:
        body = self._body
        depths = body.depths
        network = self._network
        gas_pressure = problem.loads.pressure
        flow_work = depths.at_points(coolant.flow_work)
        viscous = depths.at_points(coolant.viscosity) / body.permeability

        beyond = network.beyond(gas_pressure)
        step = ((gas_pressure[network.column] - beyond) * (gas_pressure[network.column] + beyond))[:, None]
        fall = excess[network.column] - network.beyond(excess) + step
        excess_points = depths.at_points(excess)
        slope = depths.slopes(excess_points)
        squared = np.maximum(gas_pressure[:, None, None] ** 2 + excess_points, 1e-6 * gas_pressure[:, None, None] ** 2)
        drive = -slope / (2 * flow_work)
        drive_along = depths.at_points(self._gradient_along(fall)) / (2 * flow_work)

        # The inertia of a coolant that expands on its way out adds to Forchheimer's term.
        expansion = depths.slopes(flow_work / body.area) * body.area / flow_work - slope / (2 * squared)
        inertial = np.maximum(body.inertial_drag + np.sign(drive) * expansion / body.flow_porosity**2, 0)
        # The Forchheimer coefficient is a length, and scales like the pores: with the root of the permeability.
        inertial_along = body.inertial_drag * np.sqrt(self._anisotropy)
        mass_flux = driven_mass_flux(viscous, inertial, np.abs(drive))
        for _ in range(3):
            ease_along = self._anisotropy / resistance(viscous, inertial_along, mass_flux)
            like_through = drive_along * ease_along * resistance(viscous, inertial, mass_flux)
            mass_flux = driven_mass_flux(viscous, inertial, np.hypot(drive, like_through))

        drag = resistance(viscous, inertial, mass_flux)
        through = body.open[:, None, None] * body.area * drive / drag
        sheets = Sheets(depths.summed(depths.weights * ease_along / (2 * flow_work)), body.basis, fields=1)
        sideways = network.conductances(sheets) * fall
        steepening = inertial * (drive / drag) ** 2 / np.maximum(mass_flux, 1e-200)
        mobility = body.area / (2 * flow_work * (drag + steepening))
        lack = depths.outflows(through) + network.total(sideways)
        return _Seepage(through, mass_flux * body.open[:, None, None], sideways, lack, mobility, sheets)

    def _gradient_along(self, fall: Array) -> Array:
        """The size of the gradient along the wall at nodes, from its fall across each link."""
        body = self._body
        network = self._network
        assert body.shape.link_gradients is not None
        joined = body.open[network.column] * network.beyond(body.open.astype(float))
        gradient = network.total(joined[:, None] * fall * body.shape.link_gradients[:, None])
        return np.abs(gradient) / body.shape.stretches_along(body.case.thickness - body.depths.y)

    def _balances(self, problem: Problem, excess: Array, seepage: _Seepage) -> tuple[Array, NDArray[np.bool_]]:
        """The residual of each node, and whether its pressure is held."""
        body = self._body
        supply = problem.supply
        residual = seepage.lack.copy()
        target = np.zeros(excess.shape)
        pinned = np.zeros(excess.shape, dtype=bool)
        if supply.mass_flux is None:
            target[:, 0] = excess[:, 0] + self._reservoir_miss(problem, excess, seepage)
            pinned[:, 0] = True
        else:
            residual[:, 0] -= supply.mass_flux
        conductance = seepage.mobility[:, -1, -1] / body.case.thickness
        pinned[:, -1] = -seepage.lack[:, -1] + conductance * excess[:, -1] >= 0
        pinned[~body.open] = True
        target[~body.open] = 0
        return np.where(pinned, PINNED * (excess - target), residual), pinned

    def _reservoir_miss(self, problem: Problem, excess: Array, seepage: _Seepage) -> Array:
        """How far p² on each back face lies below the plenum's."""
        body = self._body
        comm = body.shape.comm
        gas_pressure = problem.loads.pressure
        supply = problem.supply
        reference = supply.reservoir_pressure or comm.max(gas_pressure)
        miss = (reference - gas_pressure) * (reference + gas_pressure) - excess[:, 0]
        if supply.mass_flow is None:
            return miss
        # Every element passes the whole flow. Weighted by their resistances, no thin one can upset the mean.
        areas = body.open * body.shape.areas
        resistances = np.sum(body.depths.weights / seepage.mobility, axis=2)
        own = areas @ np.column_stack([1 / resistances, seepage.through @ WEIGHTS])
        conductances, passing = np.split(np.sum(comm.collect(own), axis=0), 2)
        conductance = areas / resistances.sum(axis=1)
        lacking = supply.mass_flow - np.average(passing, weights=1 / conductances) - comm.sum(conductance * miss)
        return miss + lacking / comm.sum(conductance)

    def _with_flow(
        self, problem: Problem, excess: Array, pinned: NDArray[np.bool_], seepage: _Seepage
    ) -> tuple[Pressures, Flow]:
        is_open = self._body.open
        inflow = is_open * seepage.lack[:, 0] if problem.supply.mass_flux is None else problem.supply.mass_flux
        outflow = -seepage.lack[:, -1] * (is_open & pinned[:, -1])
        imbalance = seepage.lack.copy()
        imbalance[:, 0] -= inflow
        imbalance[:, -1] += outflow
        flow = Flow(seepage.through, inflow, outflow, seepage.mass_flux, seepage.sideways, imbalance)
        return Pressures(excess, seepage.through[:, 0, 0]), flow
