"""Coolant that flows straight through each column."""

from functools import cached_property

import numpy as np

from transcool.interface import Array
from transcool.jit import kernel_array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.elements import DEGREE
from transcool.porous.numerical.flow import Flow
from transcool.porous.numerical.march import Pores, Stream, march
from transcool.porous.numerical.state import FLUID, Pressures, Problem, WallState
from transcool.porous.supply import delivered
from transcool.properties.coolant import CoolantState


class StraightFlow:
    """It implements `FlowModel`."""

    pressure_weight = 0.003  # The pressures follow from the rest, and hardly act back on it.

    def __init__(self, body: Body) -> None:
        self._body = body
        narrowing = 1 / body.area if body.shape.curvature else np.ones((1, 1, 1))
        self._pores = Pores(
            heights=body.depths.heights.ravel(),
            narrowing=kernel_array(narrowing),
            crowding=kernel_array(narrowing / body.flow_porosity),
            viscous_drag=kernel_array(1 / body.permeability),
            inertial_drag=kernel_array(body.inertial_drag),
        )

    def improve(self, problem: Problem, state: WallState, coolant: CoolantState) -> tuple[Pressures, Flow]:
        face = problem.loads.pressure**2
        warmed = state.temperatures[:, 0, FLUID] - problem.supply.temperature
        stream = Stream(
            face=face,
            jump=coolant.flow_work_by_temperature[:, 0] * warmed * (self._body.case.model.fluid_conduction == "off"),
            flow_work=kernel_array(coolant.flow_work),
            viscosity=kernel_array(coolant.viscosity),
            last_excess=kernel_array(state.pressures.excess),
            last_logarithm=np.log1p(np.maximum(state.pressures.excess / face[:, None], -0.99)),
        )
        inflow = problem.supply.mass_flux
        if inflow is None:
            inflow = self._from_plenum(problem, np.maximum(state.pressures.inflow, 0), stream)
        through = inflow[:, None, None]
        flow = Flow(through, inflow, inflow, through * self._pores.narrowing)
        return Pressures(self._excess(inflow, stream), inflow), flow

    def _from_plenum(self, problem: Problem, last: Array, stream: Stream) -> Array:
        """Each column needs an excess of a G + b G², where b takes in the inertia that the `last` flow had."""
        body = self._body
        linear = np.einsum("cn,cn,cn->c", stream.flow_work, stream.viscosity, self._viscous_path)
        quadratic = np.einsum("cn,cn->c", stream.flow_work, self._inertial_path)
        needed = self._excess(last, stream)[:, 0]
        inertia = needed - last * (linear + last * quadratic)
        notable = np.abs(inertia) > 1e-12 * needed
        quadratic += np.divide(inertia, last**2, out=np.zeros_like(last), where=notable)
        # A coolant that cools on its way gains pressure as it slows. That counts against the linear term.
        linear = np.maximum(linear + np.minimum(quadratic, 0) * last, 1e-3 * linear)
        columns = (linear, np.maximum(quadratic, 0), body.open * body.shape.areas)
        return delivered(problem.supply, problem.loads.pressure, *columns, body.shape.comm)

    @cached_property
    def _viscous_path(self) -> Array:
        """At nodes: its sum with the weights Z μ is a."""
        return self._body.summed(2 * self._body.depths.weights * self._pores.narrowing * self._pores.viscous_drag)

    @cached_property
    def _inertial_path(self) -> Array:
        """At nodes: its sum with the weights Z is Forchheimer's part of b."""
        return self._body.summed(2 * self._body.depths.weights * self._pores.narrowing**2 * self._pores.inertial_drag)

    def _excess(self, inflow: Array, stream: Stream) -> Array:
        excess = np.empty(stream.last_excess.shape)
        march(self._pores, stream, kernel_array(inflow), excess, np.empty((2, DEGREE + 1)))
        return excess
