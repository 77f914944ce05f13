"""Coolant that flows straight through each column."""

from functools import cached_property

import numpy as np

from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.kernels.element import DEGREE
from transcool.porous.numerical.kernels.momentum import Pores, Stream, march
from transcool.porous.numerical.state import FLUID, Flow, Problem, WallState
from transcool.porous.supply import delivered
from transcool.properties.coolant import CoolantState


class StraightFlow:
    """The coolant's momentum in one body. It is collective."""

    pressure_weight = 0.003
    """How much a relative change of the pressures counts. They follow from the rest, and hardly act back on it."""

    def __init__(self, body: Body) -> None:
        self._body = body
        narrowing = 1 / body.area if body.shape.curvature else np.ones((1, 1, 1))
        self._pores = Pores(
            heights=body.grid.heights.ravel(),
            narrowing=kernel_array(narrowing),
            crowding=kernel_array(narrowing / body.flow_porosity),
            viscous_drag=kernel_array(body.scale / body.permeability),
            inertial_drag=kernel_array(body.scale * body.inertial_drag),
        )

    def improve(self, problem: Problem, state: WallState, coolant: CoolantState) -> Flow:
        """A better flow than that of a state whose coolant has these properties at nodes."""
        stream = self._stream(problem, state, coolant)
        body = self._body
        inflow = problem.supply.mass_flux
        if problem.supply.plenums:
            linear, quadratic, _ = self._characteristic(np.maximum(state.outflow, 0), stream)
        for plenum in problem.supply.plenums:
            areas = body.fed_by(plenum) * body.shape.areas
            inflow = inflow + delivered(plenum, problem.loads.pressure, linear, quadratic, areas, body.shape.comm)
        return self.carrying(inflow, self._excess(inflow, stream))

    def carrying(self, inflow: Array, excess: Array) -> Flow:
        """The flow of these mass fluxes."""
        through = inflow[:, None, None]
        return Flow(excess, through, inflow, inflow, through * self._pores.narrowing)

    def derivatives(self, problem: Problem, state: WallState, coolant: CoolantState) -> tuple[Array, Array]:
        """Of the mass flux from a plenum: by the square of its pressure, and by the coolant's temperature at nodes."""
        inflow = state.outflow
        linear, quadratic, inertia = self._characteristic(inflow, self._stream(problem, state, coolant))
        by_pressure = (self._body.fed_by(*problem.supply.plenums) & (inflow > 0)) / (linear + 2 * quadratic * inflow)
        expansion = coolant.flow_work_by_temperature
        thickening = expansion * coolant.viscosity + coolant.flow_work * coolant.viscosity_by_temperature
        needed = inflow[:, None] * (thickening * self._viscous_path + inflow[:, None] * expansion * self._inertial_path)
        needed[:, -1] += np.maximum(inertia, 0) * expansion[:, -1] / coolant.flow_work[:, -1]
        return by_pressure, -by_pressure[:, None] * needed

    def _stream(self, problem: Problem, state: WallState, coolant: CoolantState) -> Stream:
        face = problem.loads.pressure**2
        warmed = state.temperatures[:, 0, FLUID] - problem.supply.temperature
        return Stream(
            face=face,
            jump=coolant.flow_work_by_temperature[:, 0] * warmed * (self._body.case.model.fluid_conduction == "off"),
            flow_work=kernel_array(coolant.flow_work),
            viscosity=kernel_array(coolant.viscosity),
            last_excess=kernel_array(state.excess),
            last_logarithm=np.log1p(np.maximum(state.excess / face[:, None], -0.99)),
        )

    def _characteristic(self, near: Array, stream: Stream) -> tuple[Array, Array, Array]:
        """The a and b with which each column needs an excess of a G + b G² `near` these G, and the inertia's part."""
        linear = np.einsum("cn,cn,cn->c", stream.flow_work, stream.viscosity, self._viscous_path)
        quadratic = np.einsum("cn,cn->c", stream.flow_work, self._inertial_path)
        needed = self._excess(near, stream)[:, 0]
        inertia = needed - near * (linear + near * quadratic)
        notable = np.abs(inertia) > 1e-12 * needed
        quadratic += np.divide(inertia, near**2, out=np.zeros_like(near), where=notable)
        # A coolant that cools on its way gains pressure as it slows. That counts against the linear term.
        linear = np.maximum(linear + np.minimum(quadratic, 0) * near, 1e-3 * linear)
        return linear, np.maximum(quadratic, 0), inertia

    @cached_property
    def _viscous_path(self) -> Array:
        """At nodes: its sum with the weights Z μ is a."""
        return self._body.summed(2 * self._body.grid.weights * self._pores.narrowing * self._pores.viscous_drag)

    @cached_property
    def _inertial_path(self) -> Array:
        """At nodes: its sum with the weights Z is Forchheimer's part of b."""
        return self._body.summed(2 * self._body.grid.weights * self._pores.narrowing**2 * self._pores.inertial_drag)

    def _excess(self, inflow: Array, stream: Stream) -> Array:
        excess = np.empty(stream.last_excess.shape)
        march(self._pores, stream, kernel_array(inflow), excess, np.empty((2, DEGREE + 1)))
        return excess
