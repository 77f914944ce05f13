"""Write the table of pressures that the built-in nose interpolates: python benchmarks/shock_layer.py TABLE

It solves Euler's equations for a perfect gas between a blunt cone or wedge and its bow shock, by finite volumes with
MUSCL and the HLLC flux, in pseudo-time. The shock is fitted: it is the mesh's outer edge, and moves until it stands.
Lengths are in nose radii, and the free stream's density and velocity are 1.
"""

import sys
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.interpolate import CubicSpline

from transcool.geometry.shapes import NoseWall
from transcool.hotgas.nose_pressure import CAP, FLANK, GAMMAS, HALF_ANGLES, MACHS, pitot_ratio

kernel = njit(fastmath=True, error_model="numpy")
COURANT = 0.8
SMOOTH_TIP = 0.6
"""The angle in radians up to which a polynomial stands for the pressure, whose fall is too small for the cells."""


class Body(NamedTuple):
    axisymmetric: bool
    half_angle: float
    """In degrees."""
    mach: float
    gamma: float = 1.4

    @property
    def wall(self):
        return NoseWall(np.inf, 1.0, np.radians(self.half_angle))

    @property
    def pressure(self):
        return 1 / (self.gamma * self.mach**2)

    @property
    def pitot_pressure(self):
        return self.pressure * pitot_ratio(self.mach, self.gamma)


def rays(body, on_cap, flank, growth):
    """The distances from the tip of the mesh's lines, and their feet and directions."""
    wall = body.wall
    first = wall.shoulder / on_cap
    count = int(np.ceil(np.log1p(flank * growth / first) / np.log1p(growth)))
    distance = np.r_[
        first * np.arange(on_cap), wall.shoulder + first * ((1 + growth) ** np.arange(count + 1) - 1) / growth
    ]
    turning = wall.turning(distance)
    return distance, np.column_stack(wall.points(distance)), np.column_stack([-np.cos(turning), np.sin(turning)])


@kernel
def flux_of(state, nx, ny, gamma):
    density, u, v, pressure = state
    mass = density * (u * nx + v * ny)
    enthalpy = gamma / (gamma - 1) * pressure / density + (u * u + v * v) / 2
    return mass, mass * u + pressure * nx, mass * v + pressure * ny, mass * enthalpy


@kernel
def hllc(left, right, nx, ny, gamma):
    on_left = left[1] * nx + left[2] * ny
    on_right = right[1] * nx + right[2] * ny
    sound = np.sqrt(gamma * max(left[3] / left[0], right[3] / right[0]))
    slow = min(on_left, on_right) - sound
    fast = max(on_left, on_right) + sound
    through_left = left[0] * (slow - on_left)
    through_right = right[0] * (fast - on_right)
    contact = (right[3] - left[3] + through_left * on_left - through_right * on_right) / (through_left - through_right)
    state, normal, wave, through = (
        (left, on_left, slow, through_left) if contact > 0 else (right, on_right, fast, through_right)
    )
    if wave * contact > 0:
        return flux_of(state, nx, ny, gamma)
    gain = contact - normal
    pressure = state[3] + through * gain
    mass = through / (wave - contact) * contact
    energy = state[3] / (state[0] * (gamma - 1)) + (state[1] ** 2 + state[2] ** 2) / 2
    energy += gain * (contact + state[3] / through)
    return (
        mass,
        mass * (state[1] + gain * nx) + pressure * nx,
        mass * (state[2] + gain * ny) + pressure * ny,
        mass * energy + pressure * contact,
    )


@kernel
def shock(inside, nx, ny, ahead, gamma):
    """The state behind the shock that the sound wave from inside allows, and the shock's speed outwards."""
    density, u, v, pressure = inside
    impedance = np.sqrt(gamma * pressure * density)
    behind = pressure
    for _ in range(2):
        inflow = np.sqrt(((gamma + 1) * behind + (gamma - 1) * ahead) / 2)
        miss = nx + (behind - ahead) / inflow - (u * nx + v * ny) + (behind - pressure) / impedance
        slope = (1 - (gamma + 1) * (behind - ahead) / (4 * inflow**2)) / inflow + 1 / impedance
        behind = max(behind - miss / slope, ahead)
    inflow = np.sqrt(((gamma + 1) * behind + (gamma - 1) * ahead) / 2)
    jump = (behind - ahead) / inflow
    return (inflow / (inflow - jump), 1 + jump * nx, jump * ny, behind), nx + inflow


@kernel
def half_slope(before, here, after, floor):
    """Van Albada's limiter, which leaves differences below `floor` alone."""
    back = here - before
    forth = after - here
    return 0.5 * max(back * forth + floor**2, 0.0) * (back + forth) / (back**2 + forth**2 + 2 * floor**2)


@kernel
def face(cells, slopes, i, j, side):
    return (
        max(cells[i, j, 0] + side * slopes[i, j, 0], 0.3 * cells[i, j, 0]),
        cells[i, j, 1] + side * slopes[i, j, 1],
        cells[i, j, 2] + side * slopes[i, j, 2],
        max(cells[i, j, 3] + side * slopes[i, j, 3], 0.3 * cells[i, j, 3]),
    )


@kernel
def find_slopes(cells, along, across):
    count, layers, _ = cells.shape
    for i in range(count):
        for j in range(layers):
            middle = min(max(j, 1), layers - 2)
            for k in range(4):
                here = cells[i, j, k]
                floor = 0.03 * here if k in (0, 3) else 0.01
                before = cells[i - 1, j, k] if i else (-here if k == 2 else here)
                along[i, j, k] = half_slope(before, here, cells[min(i + 1, count - 1), j, k], floor)
                across[i, j, k] = half_slope(
                    cells[i, middle - 1, k], cells[i, middle, k], cells[i, middle + 1, k], floor
                )


@kernel
def side_of(start, end, axisymmetric):
    """The unit normal to the right of a cell's side, and the side's area."""
    length = np.sqrt((end[0] - start[0]) ** 2 + (end[1] - start[1]) ** 2)
    radius = (start[1] + end[1]) / 2 if axisymmetric else 1.0
    return (end[1] - start[1]) / length, (start[0] - end[0]) / length, length * radius


@kernel
def find_sides(feet, directions, standoff, axisymmetric, upstream, lower):
    """Of each cell, the side towards the tip and that towards the wall."""
    layers = upstream.shape[1]
    for i in range(standoff.size):
        k = min(i + 1, standoff.size - 1)
        for j in range(layers + 1):
            height = standoff[i] * j / layers
            here = (feet[i, 0] + height * directions[i, 0], feet[i, 1] + height * directions[i, 1])
            if j < layers:
                height += standoff[i] / layers
                above = (feet[i, 0] + height * directions[i, 0], feet[i, 1] + height * directions[i, 1])
                upstream[i, j, 0], upstream[i, j, 1], upstream[i, j, 2] = side_of(here, above, axisymmetric)
            if k > i:
                height = standoff[k] * j / layers
                behind = (feet[k, 0] + height * directions[k, 0], feet[k, 1] + height * directions[k, 1])
                lower[i, j, 0], lower[i, j, 1], lower[i, j, 2] = side_of(behind, here, axisymmetric)


@kernel
def find_gains(cells, along, across, upstream, lower, ahead, gamma, gains, on_wall, shock_speeds):
    """What flows into each cell. Each side's pressure counts from the cell's, which makes the axisymmetric source."""
    count, layers, _ = cells.shape
    gains[:] = 0
    for i in range(count + 1):
        for j in range(layers + 1):
            for is_lower in (False, True):
                if i == count if is_lower else j == layers:
                    continue
                sides = lower if is_lower else upstream
                nx, ny, area = sides[i, j, 0], sides[i, j, 1], sides[i, j, 2]
                m, n = (i, j - 1) if is_lower else (i - 1, j)
                slopes = across if is_lower else along
                if m < 0 or n < 0:
                    density, u, v, pressure = face(cells, slopes, i, j, -1)
                    pressure = max(pressure - (u * nx + v * ny) * np.sqrt(gamma * density * pressure), 0.0)
                    flux = (0.0, pressure * nx, pressure * ny, 0.0)
                    if is_lower:
                        on_wall[i] = pressure
                elif j == layers:
                    inside = face(cells, slopes, m, n, 1)
                    behind, shock_speeds[i] = shock(inside, nx, ny, ahead, gamma)
                    flux = hllc(inside, behind, nx, ny, gamma)
                elif i == count:
                    flux = flux_of(face(cells, slopes, m, n, 1), nx, ny, gamma)
                else:
                    flux = hllc(face(cells, slopes, m, n, 1), face(cells, slopes, i, j, -1), nx, ny, gamma)
                for a, b, signed in ((m, n, -area), (i, j, area)):
                    if 0 <= a < count and 0 <= b < layers:
                        gains[a, b, 0] += signed * flux[0]
                        gains[a, b, 1] += signed * (flux[1] - cells[a, b, 3] * nx)
                        gains[a, b, 2] += signed * (flux[2] - cells[a, b, 3] * ny)
                        gains[a, b, 3] += signed * flux[3]


@kernel
def update(start, gains, upstream, lower, share, gamma, cells):
    """Each cell takes its own step in pseudo-time, which changes its density by a fifth at most."""
    for i in range(cells.shape[0]):
        sound = 0.0
        for j in range(cells.shape[1]):
            sound = max(sound, np.sqrt(gamma * start[i, j, 3] / start[i, j, 0]))
        for j in range(cells.shape[1]):
            density, u, v, pressure = start[i, j, 0], start[i, j, 1], start[i, j, 2], start[i, j, 3]
            swept = (abs(u * upstream[i + 1, j, 0] + v * upstream[i + 1, j, 1]) + sound) * upstream[i + 1, j, 2]
            swept += (abs(u * lower[i, j, 0] + v * lower[i, j, 1]) + sound) * lower[i, j + 1, 2]
            step = share / max(swept / COURANT, 5 * abs(gains[i, j, 0]) / density)
            mass = density + step * gains[i, j, 0]
            new_u = (density * u + step * gains[i, j, 1]) / mass
            new_v = (density * v + step * gains[i, j, 2]) / mass
            heat = step * gains[i, j, 3] + (density * (u * u + v * v) - mass * (new_u**2 + new_v**2)) / 2
            cells[i, j, 0], cells[i, j, 1], cells[i, j, 2] = mass, new_u, new_v
            cells[i, j, 3] = max(pressure + (gamma - 1) * heat, pressure / 2)


@kernel
def relax(cells, standoff, feet, directions, axisymmetric, ahead, gamma, second_order, steps):
    """Advance the cells and the shock's distance from the wall, and return the pressure on the wall."""
    count, layers, _ = cells.shape
    along, across, gains = np.zeros_like(cells), np.zeros_like(cells), np.zeros_like(cells)
    upstream, lower = np.empty((count + 1, layers, 3)), np.empty((count, layers + 1, 3))
    on_wall, shock_speeds = np.empty(count), np.empty(count)
    widths = np.sqrt(((feet[1:] - feet[:-1]) ** 2).sum(axis=1))
    for _ in range(steps):
        find_sides(feet, directions, standoff, axisymmetric, upstream, lower)
        start = cells.copy()
        for share in (0.5, 1.0):
            if second_order:
                find_slopes(cells, along, across)
            find_gains(cells, along, across, upstream, lower, ahead, gamma, gains, on_wall, shock_speeds)
            update(start, gains, upstream, lower, share, gamma, cells)
        standoff[1:] += 0.3 * np.clip(shock_speeds, -0.1, 0.1) * np.minimum(widths, 2 * standoff[1:] / layers)
        standoff[0] = (4 * standoff[1] - standoff[2]) / 3
    return on_wall


def first_guess(body, distance, feet, directions, layers):
    """A shock that leaves the wall ever more slowly, with the state behind it turned along the wall."""
    compression = (body.gamma - 1 + 2 / body.mach**2) / (body.gamma + 1)
    turning = body.wall.turning(distance)
    flank = distance - turning
    spread = compression * (0.3 + 0.7 * np.tan(body.wall.half_angle)) + np.tan(np.arcsin(1 / body.mach)) / 2
    at_tip = compression * (0.8 if body.axisymmetric else 2.2)
    slope = at_tip * (turning + 0.8 * turning**3) + np.cos(body.wall.half_angle) ** 4 / 2
    standoff = at_tip * (1 + 0.5 * turning**2 + 0.2 * turning**4) + spread * flank + slope * np.log1p(flank) / 2
    tangents = np.diff(feet + standoff[:, None] * directions, axis=0)
    normal_speed = np.maximum(tangents[:, 1] / np.hypot(*tangents.T), 1.05 / body.mach)
    slowed = (body.gamma - 1 + 2 / (body.mach * normal_speed) ** 2) / (body.gamma + 1)
    speed = np.sqrt(1 - normal_speed**2)
    pressure = body.pressure + normal_speed**2 * (1 - slowed)
    behind = np.column_stack([1 / slowed, speed * directions[1:, 1], -speed * directions[1:, 0], pressure])
    return np.repeat(behind[:, None], layers, axis=1), standoff


class ShockLayer(NamedTuple):
    distance: np.ndarray
    """Of the mesh's lines."""
    standoff: np.ndarray
    pressure: np.ndarray
    """On the wall, between the lines."""


def solve(body, flank=1.3 * FLANK[-1], refinement=1):
    """On three meshes, each with twice the cells across the layer of the one before. The first is of first order."""
    distance, feet, directions = rays(body, round(28 * refinement), flank, 0.08 / refinement)
    cells, standoff = first_guess(body, distance, feet, directions, round(5 * refinement))
    for level in range(3):
        cells = np.repeat(cells, 2 if level else 1, axis=1)
        before = np.inf
        for _ in range(60):
            pressure = relax(
                cells, standoff, feet, directions, body.axisymmetric, body.pressure, body.gamma, level > 0, 200
            )
            if (change := np.abs(before / pressure - 1).max()) < 1e-3:
                break
            before = pressure
    if not change < 1e-2:
        raise RuntimeError(f"{body} does not become steady: its pressure still changes by {change:.1%}")
    return ShockLayer(distance, standoff, pressure)


def fall_at_the_tip(body, distance, pressure):
    """The pressure's fall from the tip's over the Newtonian fall, as a polynomial in the square of the distance."""
    near = distance < SMOOTH_TIP
    weights = np.sqrt(distance[near])  # by area, since cells on the axis are the least exact
    fit = np.polynomial.Polynomial.fit(np.sin(distance[near]) ** 2, pressure[near], 2, w=weights).convert()
    return np.polynomial.Polynomial(-fit.coef[1:] / fit.coef[0] / (1 - body.pressure / body.pitot_pressure))


def table_row(body):
    layer = solve(body)
    distance = (layer.distance[1:] + layer.distance[:-1]) / 2
    shoulder = body.wall.shoulder
    newtonian = (body.pitot_pressure - body.pressure) * np.sin(body.wall.turning(distance)) ** 2
    falls = (body.pitot_pressure - layer.pressure) / newtonian
    tip = fall_at_the_tip(body, distance, layer.pressure)
    falls = np.where(distance < SMOOTH_TIP, tip(np.sin(distance) ** 2), falls)
    cap = distance < shoulder
    on_cap = CubicSpline(distance[cap] ** 2, falls[cap])((CAP * shoulder) ** 2)
    falls = np.r_[on_cap, CubicSpline(distance[~cap], falls[~cap])(shoulder + FLANK[1:])]
    squares = np.maximum(np.sin(body.wall.turning(shoulder * np.r_[CAP, 1 + FLANK[1:]])) ** 2, 1e-12)
    return -np.log1p(-falls * squares * (1 - body.pressure / body.pitot_pressure)) / squares


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with Path(sys.argv[1]).open("w") as file:
        print("# Written by benchmarks/shock_layer.py. nose_pressure.py says what the numbers are.", file=file)
        print("# axisymmetric, half angle in degrees, Mach number, gamma, and a value for each station", file=file)
        for axisymmetric in (False, True):
            for values in product(HALF_ANGLES[axisymmetric], MACHS, GAMMAS):
                row = table_row(body := Body(axisymmetric, *values))
                print(*(f"{one:g}" for one in body), *(f"{one:.4f}" for one in row), sep=",", file=file, flush=True)
