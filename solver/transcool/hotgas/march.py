"""Marching in x by the second-order backward formula, begun afresh with an implicit Euler step at each jump."""

from dataclasses import dataclass
from math import nan

import numpy as np

from transcool.case import HotGas
from transcool.hotgas.breakdown import check_blow_off, check_separation, dead_end
from transcool.hotgas.equations import Step, carry, shear_shares, wall_fluxes
from transcool.hotgas.gas import DISTANCE, NU_TILDE, PRESSURE, TEMPERATURE, VELOCITY, gas_from
from transcool.hotgas.grid import Section, Stations
from transcool.hotgas.newton import converge, workspace
from transcool.interface import Array, Response

SMALLEST_STRIDE = 1e-4
"""Of a step, in the continuation."""


@dataclass(frozen=True)
class Leg:
    """The flow along one stretch of wall. Arrays have an entry for each station."""

    x: Array
    states: Array
    mass_flux: Array
    """Out of the lower wall, kg/(m² s)."""
    shear: Array
    """On the lower wall, Pa."""
    lower_heat_flux: Array
    upper_heat_flux: Array
    weights: Array
    """m. Of the quadrature that the march implies, so that integrals over any whole columns are conserved."""
    outflow: Array
    """The last state; on a stretch of no length, the one that entered."""


def uniform_inflow(hot_gas: HotGas, section: Section) -> Array:
    """The state at x = 0."""
    gas, widths, split = gas_from(hot_gas), section.mass / hot_gas.mass_flux, section.middle + 1
    state = np.zeros((PRESSURE + 1, widths.size))
    state[DISTANCE] = np.concatenate([np.cumsum(widths[:split]), np.cumsum(widths[split:][::-1])[::-1]])
    in_flow = state[DISTANCE] > 0
    state[VELOCITY], state[TEMPERATURE], state[NU_TILDE] = (
        gas.velocity * in_flow,
        gas.temperature,
        gas.nu_tilde * in_flow,
    )
    return state


def march(hot_gas: HotGas, section: Section, stations: Stations, inflow: Array, wall: Response | None = None) -> Leg:
    """The flow from the state `inflow` on, over the columns of `wall`, or else over the solid wall."""
    stepper = _Stepper(hot_gas, section, inflow)
    solid = hot_gas.wall_temperature or nan
    upper = hot_gas.temperature if hot_gas.height is None else solid
    wall = wall or Response(np.array([solid]), np.zeros(1))
    temperature, mass_flux = wall.temperature[stations.column], wall.mass_flux[stations.column]
    lengths = np.diff(stations.x, prepend=stations.start)
    ratios = np.where(np.diff(stations.column, prepend=-1), 0.0, lengths / np.roll(lengths, 1))
    states, fluxes, memory = (
        np.empty((lengths.size, *inflow.shape)),
        np.empty((3, lengths.size)),
        np.empty(lengths.size),
    )
    for k, x in enumerate(stations.x):
        step = Step(float(lengths[k]), float(mass_flux[k]), float(temperature[k]), upper)
        memory[k] = stepper.advance(x, step, float(ratios[k]))
        states[k], fluxes[:, k] = stepper.state, stepper.checked_fluxes(x, step, stepper.state)
    shear, lower_heat_flux, upper_heat_flux = fluxes
    weights = _weights(lengths, memory)
    return Leg(stations.x, states, mass_flux, shear, lower_heat_flux, upper_heat_flux, weights, stepper.state)


def _weights(lengths: Array, memory: Array) -> Array:
    """A step adds its own flux to an integral, and the share `memory` of what the step before it added."""
    reach = np.ones(lengths.size)
    for k in range(lengths.size - 2, -1, -1):
        reach[k] += memory[k + 1] * reach[k + 1]
    return reach * (lengths - memory * np.roll(lengths, 1))


class _Stepper:
    """The last two stations, and the way to the next."""

    def __init__(self, hot_gas: HotGas, section: Section, inflow: Array) -> None:
        self.gas, self.section = gas_from(hot_gas), section
        self.is_channel = hot_gas.height is not None
        self.work = workspace(self.gas, section.mass.size)
        self.state = self.earlier_state = inflow
        self.carried = self.earlier_carried = self._carried(inflow)

    def advance(self, x: float, step: Step, ratio: float) -> float:
        """Step to x. `ratio` is to the step before, or 0 after a jump. Returns the memory of the formula used."""
        memory = ratio**2 / (1 + 2 * ratio)
        state = self._second_order(step, ratio, memory) if ratio else None
        if state is None:
            state, memory = self._first_order(x, step), 0.0
        self.earlier_state, self.state = self.state, state
        self.earlier_carried, self.carried = self.carried, self._carried(state)
        return memory

    def checked_fluxes(self, x: float, step: Step, state: Array) -> tuple[float, float, float]:
        """The wall fluxes of the state that was solved last, unless its layer has left a wall."""
        fluxes = wall_fluxes(self.gas, step, state, self.work.cells)
        check_blow_off(self.gas, x, step.mass_flux, fluxes[0])
        if self.is_channel:
            check_separation(x, *shear_shares(state, self.work.cells))
        return fluxes

    def _second_order(self, step: Step, ratio: float, memory: float) -> Array | None:
        """None where the flow changes too abruptly for this formula, which extrapolates."""
        guess = self.state + ratio * (self.state - self.earlier_state)
        np.maximum(guess[:PRESSURE], 0.5 * self.state[:PRESSURE], out=guess[:PRESSURE])
        upstream = self.carried + memory * (self.carried - self.earlier_carried)
        return self._solve(step._replace(length=step.length * (1 - memory / ratio)), upstream, guess)

    def _first_order(self, x: float, step: Step) -> Array:
        """Where Newton's method fails, easier steps lead up to this one. They only serve as guesses."""
        state, reached, stride = self.state, 0.0, 1.0
        while reached < 1:
            share = min(reached + stride, 1.0)
            solution = self._solve(self._part_of(step, share), self.carried, state.copy())
            if solution is not None:
                state, reached, stride = solution, share, 2 * stride
            elif (stride := (share - reached) / 4) < SMALLEST_STRIDE:
                raise dead_end(self.gas, self.is_channel, x - (1 - reached) * step.length, self.state, state)
        return state

    def _part_of(self, step: Step, share: float) -> Step:
        """A shorter step, with that share of the jump in the walls' temperatures."""
        if share == 1:
            return step
        present = (0.0, step.mass_flux, self.state[TEMPERATURE, 0], self.state[TEMPERATURE, -1])
        return Step(*(float(old + share * (new - old)) for old, new in zip(present, step, strict=True)))

    def _solve(self, step: Step, upstream: Array, guess: Array) -> Array | None:
        return guess if converge(self.gas, self.section, step, upstream, guess, self.work) else None

    def _carried(self, state: Array) -> Array:
        carried = np.zeros(state.shape)
        carry(self.gas, self.section, state, carried)
        return carried
