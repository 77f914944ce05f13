"""Exact lateral conduction on a uniform grid of columns, by a cosine transform of the load.

Every rank transforms the whole grid, a few depths at a time, and keeps its own columns.
"""

from functools import partial
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from transcool.geometry import Grid
from transcool.interface import Array, Loads
from transcool.jit import kernel_array
from transcool.parallel import Team
from transcool.porous.kernels.lanes import POSITIONS, new_lanes
from transcool.porous.kernels.medium import Medium
from transcool.porous.kernels.modes import cross_tabulated
from transcool.porous.kernels.momentum import MOST_PANELS, THINNEST_PANEL
from transcool.porous.kernels.temperature import FLUID, FLUID_INTEGRAL, SOLID
from transcool.porous.modes import solve_modes
from transcool.porous.refusals import Place, check_cooled, choked, choking_pressure, frozen
from transcool.porous.solution import Columns, Film
from transcool.porous.states import StraightInterior

_MODES_AT_ONCE = 50_000


class LateralWall:
    """Columns with one mass flux that conduct heat to each other. It implements `Wall`."""

    def __init__(self, medium: Medium, mass_flux: float, grid: Grid, place: Place, team: Team) -> None:
        self._medium, self._mass_flux, self._grid, self._place, self._team = medium, mass_flux, grid, place, team
        self._own = np.argsort(grid.order)[team.share(len(grid.order))]
        self._axes = tuple(range(-len(grid.shape), 0))
        wavenumbers = (np.pi * np.arange(size) / length for size, length in zip(grid.shape, grid.lengths, strict=True))
        squared = np.sum(np.square(np.meshgrid(*wavenumbers, indexing="ij")), axis=0)
        self._modes = solve_modes(medium, mass_flux, squared.ravel())
        self._at_face = self._modes.unit_state(medium.thickness)

    def solve(self, loads: Loads, film: Film | None = None) -> Columns:
        medium, pressure = self._medium, kernel_array(loads.pressure)
        heat_flux = loads.heat_flux if film is None else self._filmed(loads.heat_flux, film)
        mass_flux = np.full(len(heat_flux), self._mass_flux)
        amplitudes = self._to_modes(self._on_grid(heat_flux))
        fluid, solid = medium.base_temperature + self._own_values(amplitudes * self._at_face[[FLUID, SOLID]])
        refuse_choked = partial(self._refuse_choked, heat_flux, pressure, fluid)
        with self._team.together():
            check_cooled(medium, self._place, mass_flux, heat_flux)
            if (coldest := np.minimum(fluid, solid)).min(initial=1) <= 0:
                i = int(np.argmin(coldest))
                raise frozen(medium, self._place(i), heat_flux[i], coldest[i])
            refuse_choked(pressure <= choking_pressure(medium, mass_flux, fluid))

        def descend(bottom: float, top: float, excess: Array) -> Array:
            crossed = self._descend(amplitudes, pressure, bottom, top, excess)
            with self._team.together():
                refuse_choked(np.isnan(crossed))
            return crossed

        reservoir_pressure = np.sqrt(pressure**2 + descend(0.0, medium.thickness, np.zeros(len(pressure))))
        interior = StraightInterior(
            medium,
            mass_flux,
            pressure,
            state=lambda y: self._own_values(amplitudes * self._modes.unit_state(y)),
            descend=descend,
            compliance=lambda extra: self._own_values(self._to_modes(self._on_grid(extra)) * self._at_face[SOLID]),
        )
        return Columns(pressure, heat_flux, mass_flux, fluid, solid, reservoir_pressure, interior)

    def _on_grid(self, own: Array) -> Array:
        return self._team.join(own)[self._grid.order]

    def _to_modes(self, values: Array) -> Array:
        return fft.dctn(values.reshape(self._grid.shape), norm="ortho").ravel()

    def _from_modes(self, amplitudes: Array) -> Array:
        stacked = amplitudes.reshape(*amplitudes.shape[:-1], *self._grid.shape)
        return fft.idctn(stacked, axes=self._axes, norm="ortho").reshape(amplitudes.shape)

    def _own_values(self, amplitudes: Array) -> Array:
        return self._from_modes(amplitudes)[..., self._own]

    def _filmed(self, heat_flux: Array, film: Film) -> Array:
        """Solve (1/Z + h) θ = q + h (T_film - T0) for the surface's rise θ. The operator is symmetric and positive."""
        from scipy.sparse.linalg import LinearOperator, cg

        coefficient, stiffness = self._on_grid(film.coefficient), 1 / self._at_face[SOLID]
        on_cold_wall = self._on_grid(heat_flux + film.coefficient * (film.temperature - self._medium.base_temperature))
        operator = partial(LinearOperator, (len(stiffness),) * 2, dtype=float)
        rise, _ = cg(
            operator(lambda modes: stiffness * modes + self._to_modes(coefficient * self._from_modes(modes))),
            self._to_modes(on_cold_wall),
            M=operator(lambda modes: modes / (stiffness + coefficient.mean())),
            rtol=1e-14,
        )
        return self._own_values(stiffness * rise)

    def _descend(self, amplitudes: Array, pressure: Array, bottom: float, top: float, excess: Array) -> Array:
        """Cross a span in panels that all columns share, on all ranks. NaN marks the columns that choke."""
        table = np.empty((len(POSITIONS), FLUID_INTEGRAL + 1, len(pressure)))
        allowed, lanes = np.empty(len(pressure)), new_lanes()
        height = top - bottom
        for tried in count():
            if height == 0:
                break
            self._tabulate(amplitudes, top - height * (1 - POSITIONS), table)
            crossed, state = np.empty(len(pressure)), (pressure, excess, allowed)
            cross_tabulated(self._medium, self._mass_flux, height, table, state, tried == 0, crossed, lanes)
            if not any(self._team.collect(bool(np.isnan(crossed).any()))):
                excess, top = crossed, bottom if height >= top - bottom else top - height
                height = min(4 * height, top - bottom)
            elif height > THINNEST_PANEL * (self._medium.thickness - top) and tried < MOST_PANELS:
                height *= 0.25
            else:
                return crossed
        return excess

    def _tabulate(self, amplitudes: Array, levels: Array, table: Array) -> None:
        """A small grid takes all levels in one transform. A large one has no room for that."""
        batch = max(1, _MODES_AT_ONCE // len(amplitudes))
        for start in range(0, len(levels), batch):
            states = self._modes.unit_states(levels[start : start + batch])[:, : FLUID_INTEGRAL + 1]
            table[start : start + batch] = self._own_values(amplitudes * states)

    def _refuse_choked(self, heat_flux: Array, pressure: Array, fluid: Array, failed: NDArray[np.bool_]) -> None:
        if failed.any():
            i = int(np.argmax(failed))
            raise choked(self._medium, self._place(i), self._mass_flux, heat_flux[i], pressure[i], fluid[i])
