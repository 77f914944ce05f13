"""Marching along the wall, segment by segment. The kernel takes the steps, and gets help where one fails."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from transcool.hotgas.breakdown import check_attached, dead_end
from transcool.hotgas.grid import WallGrid
from transcool.hotgas.kernels.layout import (
    DISTANCE,
    ENERGY,
    FRACTION,
    MASS,
    NU_TILDE,
    PRESSURE,
    ROWS,
    VELOCITY,
    WALL_VALUES,
    Step,
    StreamTubes,
)
from transcool.hotgas.kernels.newton import NO_SLOT, OWN, Workspace, workspace
from transcool.hotgas.kernels.stepping import StationState, Track, accumulate, advance
from transcool.hotgas.medium import LayerGas
from transcool.hotgas.path import GasPath
from transcool.hotgas.stations import Stations, stations_of, steps_over
from transcool.interface import Array, Response

_SMALLEST_STRIDE = 1e-4
"""Of a step, in the continuation."""
TOLERANCE = 1e-8
"""On the relative error that Newton's method leaves in a step."""
_MOST_KEPT_NODES = 400_000
"""Over all stations. Each node's part of a Jacobian takes 600 bytes."""


@dataclass(frozen=True)
class Segment:
    """The flow along one stretch of wall. Arrays have an entry for each station."""

    distance: Array
    steps: Any
    """Records of the type STEP."""
    states: Array
    walls: Any
    """Records of the type WALL_VALUES."""
    outflow: StationState | None
    """None as long as the layer has not started."""

    @property
    def pressures(self) -> Array:
        """Pa."""
        return self.steps["pressure"] + self.states[:, PRESSURE, 0]

    def integrals(self, flux: Array) -> Array:
        """Of a flux through the wall over each step, by the quadrature that the march implies and conserves."""
        gains = self.steps["length"] * flux
        accumulate(gains, self.steps["bdf_weight"].copy())
        return gains


@dataclass
class Memory:
    """What a march has learnt. The next over the same stations starts each step from it, and needs few Jacobians."""

    kept: tuple[Track, Workspace] | None = None


def join(segments: Sequence[Segment]) -> Segment:
    """Successive segments as one."""
    return Segment(
        np.concatenate([segment.distance for segment in segments]),
        np.concatenate([segment.steps for segment in segments]),
        np.concatenate([segment.states for segment in segments]),
        np.concatenate([segment.walls for segment in segments]),
        segments[-1].outflow,
    )


@dataclass(frozen=True)
class Marcher:
    """One gas on one path and grid."""

    path: GasPath
    gas: LayerGas
    tubes: StreamTubes

    def over_solid(self, grid: WallGrid, inflow: StationState | None) -> Segment:
        """The flow from `inflow` on, over the solid wall."""
        return self.march(stations_of(self.path, self.gas, grid), inflow)

    def wall_temperatures(self, segment: Segment) -> Array:
        """Of the wall, or of a channel's lower one, K."""
        return self.gas.properties(segment.states[..., :1], segment.pressures).temperature[:, 0]

    def march(
        self,
        stations: Stations,
        inflow: StationState | None,
        means: Response | None = None,
        memory: Memory | None = None,
        tolerance: float = TOLERANCE,
    ) -> Segment:
        """The flow from `inflow` on, over a sample with these `means` on each step, or else over the solid wall.

        A `memory` only saves time. A step that needs help gets it in a march that has started without.
        """
        first_order: list[int] = []
        steps = steps_over(stations, means, first_order)
        states = np.empty((steps.size, ROWS, self.tubes.mass.size))
        walls = np.empty(steps.size, WALL_VALUES)
        if not steps.size:
            return Segment(stations.grid.distance, steps, states, walls, inflow)
        last = (
            _copy(inflow) if inflow else _inflow(self.path, self.gas, self.tubes, steps[0], stations.grid.distance[0])
        )
        k = 0
        if memory and steps.size * self.tubes.mass.size <= _MOST_KEPT_NODES:
            earlier, memory.kept = memory.kept, None
            kept = earlier or self._room(steps.size, steps.size)
            k = advance(self.gas.medium, self.tubes, steps, last, states, walls, *kept, tolerance)
            if earlier and k < steps.size:
                return self.march(stations, inflow, means, memory, tolerance)
            check_attached(self.path, stations.x[:k], steps[:k], walls[:k])
            memory.kept = kept if k == steps.size else None
        while k < steps.size:
            taken = self._advance(steps[k:], last, states[k:], walls[k:])
            if not taken and steps["bdf_weight"][k]:  # The flow changes too abruptly for a formula that extrapolates.
                first_order.append(k)
                steps = steps_over(stations, means, first_order)
            elif not taken:
                last = self._ease_into(stations, k, steps[k : k + 1], last, states[k:], walls[k:])
                taken = 1
            check_attached(self.path, stations.x[k : k + taken], steps[k : k + taken], walls[k : k + taken])
            k += taken
        return Segment(stations.grid.distance, steps, states, walls, last)

    def _advance(self, steps: Any, last: StationState, states: Array, walls: Any) -> int:
        """It keeps one Jacobian for the steps of each order."""
        track, work = self._room(steps.size, 2)
        track.slots[:, OWN] = steps["bdf_weight"] > 0
        return advance(self.gas.medium, self.tubes, steps, last, states, walls, track, work, TOLERANCE)

    def _room(self, steps: int, jacobians: int) -> tuple[Track, Workspace]:
        nodes = self.tubes.mass.size
        track = Track(np.zeros((steps, ROWS, nodes)), np.full((steps, 2), NO_SLOT))
        return track, workspace(self.gas.medium.unknowns, nodes, jacobians)

    def _ease_into(
        self, stations: Stations, k: int, step: Any, last: StationState, states: Array, walls: Any
    ) -> StationState:
        """Where Newton's method fails, easier steps lead up to step k. They only serve as guesses."""
        before = self._temperatures(step, last)
        solved = last
        reached = 0.0
        stride = 1.0 if step["predictor"] else 0.25
        while reached < 1:
            share = min(reached + stride, 1.0)
            trial = _copy(last._replace(state=solved.state))
            if self._advance(_part_of(step, share, last, before), trial, states, walls):
                solved = trial
                reached = share
                stride *= 2
            elif (stride := (share - reached) / 4) < _SMALLEST_STRIDE:
                if reached:  # What lifts the layer in an easier step would lift it in the whole one.
                    check_attached(self.path, stations.x[k : k + 1], step, walls[:1])
                start, end = np.r_[stations.grid.start, stations.grid.distance][k : k + 2]
                place = start + reached * (end - start)
                raise dead_end(self.path, place, step[0], last.state, solved.state, self._temperatures(step, solved))
        return solved._replace(state_change=solved.state - last.state)

    def _temperatures(self, step: Any, station: StationState) -> Array:
        return self.gas.properties(station.state[None], step["pressure"] + station.state[PRESSURE, 0]).temperature[0]


def _copy(last: StationState) -> StationState:
    return StationState(*(array.copy() for array in last))


def _part_of(step: Any, share: float, last: StationState, temperatures: Array) -> Any:
    """A shorter step, with that share of the jump in the walls' temperatures."""
    part = step.copy()
    part["predictor"] = 0
    # A self-similar first step is the same at any length, so it gets a smoother wall that blows less.
    for name in ("length",) if last.carried.any() else ("mass_flux", "lower_roughness"):
        part[name] *= share
    part["lower_temperature"] += (1 - share) * (temperatures[0] - step["lower_temperature"])
    part["upper_temperature"] += (1 - share) * (temperatures[-1] - step["upper_temperature"])
    return part


def _inflow(path: GasPath, gas: LayerGas, tubes: StreamTubes, step: Step, distance: Array) -> StationState:
    """The state before the first step, which ends at this place.

    On a flat wall the tubes carry the uniform inflow. On a shaped one they start empty, which makes the first step's
    equations those of the self-similar layer.
    """
    outer = path.outer.stream(distance)
    total_enthalpy = float(outer.total_enthalpy)
    masses = tubes.mass * path.layer_scale(distance)
    carried = np.zeros((ROWS, masses.size))
    layer = float(path.layer_scale(distance))
    if not path.hot_gas.is_shaped:
        carried[VELOCITY] = masses
        carried[ENERGY] = masses * total_enthalpy
        carried[NU_TILDE] = masses * step["nu_tilde"]
        carried[MASS] = masses
        layer = float(np.sqrt(outer.mass_flux * path.gas.viscosity(outer.temperature) * distance))

    # The state is only the first step's guess: about a laminar layer, whose mass flow is `layer`.
    state = np.zeros_like(carried)
    share = np.sqrt(-np.expm1((masses / 2 - _from_walls(tubes, masses)) / layer))
    state[VELOCITY] = share
    state[ENERGY] = gas.energy(total_enthalpy - (share * step["velocity"]) ** 2 / 2)
    state[NU_TILDE] = step["nu_tilde"] * share
    density = gas.properties(state[None], np.array([step["pressure"]])).density[0]
    flux = density * share * step["velocity"] * step["radius"]
    state[DISTANCE] = _from_walls(tubes, np.divide(masses, flux, out=np.zeros_like(masses), where=masses > 0))
    return StationState(state, np.zeros_like(state), carried, np.zeros_like(state))


def _from_walls(tubes: StreamTubes, values: Array) -> Array:
    """The sums of the cells' values from the wall of their half of the flow."""
    lower, upper = np.split(values, [tubes.middle + 1])
    return np.concatenate([np.cumsum(lower), np.cumsum(upper[::-1])[::-1]])


@dataclass(frozen=True)
class Fields:
    """A row for each station and a column for each node, in SI units."""

    velocity: Array
    temperature: Array
    nu_tilde: Array
    fraction: Array
    density: Array
    enthalpy: Array
    viscosity: Array
    width: Array
    """Of each node's cell."""

    @property
    def mass_flux(self) -> Array:
        """kg/(m² s)."""
        return self.density * self.velocity


def fields_of(marcher: Marcher, segment: Segment) -> Fields:
    """The fields along a segment."""
    rows = segment.states.transpose(1, 0, 2)
    properties = marcher.gas.properties(segment.states, segment.pressures)
    lower, upper = np.split(rows[DISTANCE], [marcher.tubes.middle + 1], axis=-1)
    return Fields(
        rows[VELOCITY],
        properties.temperature,
        rows[NU_TILDE],
        rows[FRACTION],
        properties.density,
        properties.enthalpy,
        properties.viscosity,
        np.concatenate([np.diff(lower, prepend=0.0), -np.diff(upper, append=0.0)], axis=-1),
    )
