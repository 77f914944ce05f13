"""Exact lateral conduction on a uniform grid of columns, by a cosine transform of the load.

Every rank transforms the whole grid, a few depths at a time, and keeps its own columns.
"""

from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from numpy.typing import NDArray

from transcool.geometry import Grid
from transcool.interface import Array, Loads
from transcool.jit import kernel_array
from transcool.parallel import Communicator
from transcool.porous.closed_form.columns import coefficient_of
from transcool.porous.closed_form.cosines import CosineTransform
from transcool.porous.closed_form.kernels.lanes import POSITIONS, new_lanes
from transcool.porous.closed_form.kernels.march import Span
from transcool.porous.closed_form.kernels.medium import Medium
from transcool.porous.closed_form.kernels.modes import Descent, cross_tabulated
from transcool.porous.closed_form.kernels.momentum import MOST_PANELS, THINNEST_PANEL
from transcool.porous.closed_form.kernels.polynomials import Level
from transcool.porous.closed_form.kernels.temperature import FLUID, FLUID_INTEGRAL, SOLID
from transcool.porous.closed_form.modes import Modes, solve_modes
from transcool.porous.closed_form.refusals import check_cooled, choked, frozen, ideal_choking_pressure
from transcool.porous.closed_form.states import Descended, StraightInterior, descend_levels
from transcool.porous.solution import Columns, Place, Robin

_MODES_AT_ONCE = 50_000


class LateralWall:
    """Columns with one mass flux that conduct heat to each other. It implements `Wall`."""

    def __init__(self, medium: Medium, mass_flux: float, grid: Grid, place: Place, comm: Communicator) -> None:
        self._medium = medium
        self._place = place
        self._comm = comm
        self._cosines = CosineTransform(grid, comm)
        self._modes = solve_modes(medium, mass_flux, self._cosines.squared_wavenumbers())
        self._at_face = self._modes.unit_state(medium.thickness)

    def solve(self, loads: Loads, robin: Robin | None = None) -> Columns:
        medium = self._medium
        pressure = kernel_array(loads.pressure)
        heat_flux = loads.heat_flux if robin is None else self._responded(loads.heat_flux, robin)
        mass_flux = np.full(len(heat_flux), self._modes.mass_flux)
        amplitudes = self._cosines.amplitudes_of(heat_flux)
        fluid, solid = medium.base_temperature + self._cosines.own_values(amplitudes * self._at_face[[FLUID, SOLID]])

        def refuse_choked(failed: NDArray[np.bool_]) -> None:
            for i in np.flatnonzero(failed):
                raise choked(medium, self._place(int(i)), mass_flux[i], heat_flux[i], pressure[i], fluid[i])

        with self._comm.together():
            check_cooled(medium, self._place, mass_flux, heat_flux)
            if (coldest := np.minimum(fluid, solid)).min(initial=1) <= 0:
                i = int(np.argmin(coldest))
                raise frozen(medium, self._place(i), heat_flux[i], coldest[i])
            refuse_choked(pressure <= ideal_choking_pressure(medium, mass_flux, fluid))
        field = _ModalField(self._modes, self._cosines, amplitudes, self._at_face[SOLID], pressure)
        descended = field.descend(Span(0.0, medium.thickness), np.zeros(len(pressure)))
        with self._comm.together():
            refuse_choked(~descended.solved)
        reservoir_pressure = np.sqrt(pressure**2 + descended.excess)
        interior = StraightInterior(medium, mass_flux, field)
        return Columns(pressure, heat_flux, mass_flux, fluid, solid, reservoir_pressure, interior)

    def _responded(self, heat_flux: Array, robin: Robin) -> Array:
        """Solve (1/Z + h) θ = q + h (T_robin - T0) for the surface's rise θ. Returns the heat flux."""
        cosines = self._cosines
        stiffness = 1 / self._at_face[SOLID]
        coefficient = coefficient_of(self._medium, self._modes.mass_flux, robin)
        on_cold_wall = heat_flux + coefficient * (robin.temperature - self._medium.base_temperature)
        rise = _solve_in_modes(cosines, stiffness, cosines.on_grid(coefficient), cosines.amplitudes_of(on_cold_wall))
        return cosines.own_values(stiffness * rise)


def _solve_in_modes(cosines: CosineTransform, stiffness: Array, coefficient: Array, load: Array) -> Array:
    """The `stiffness` acts on each mode and the `coefficient` on each face. Their sum is symmetric and positive."""
    if cosines.matrix is not None:
        matrix = np.diag(stiffness) + (cosines.matrix * coefficient) @ cosines.matrix.T
        return np.linalg.solve(matrix, load).astype(float)
    from scipy.sparse.linalg import LinearOperator, cg

    operator = partial(LinearOperator, (len(stiffness),) * 2, dtype=float)
    rise, _ = cg(
        operator(lambda modes: stiffness * modes + cosines.forward(coefficient * cosines.backward(modes))),
        load,
        M=operator(lambda modes: modes / (stiffness + coefficient.mean())),
        rtol=1e-14,
    )
    return rise


@dataclass(frozen=True)
class _ModalField:
    """It implements `TemperatureField`, for a load with these amplitudes."""

    modes: Modes
    cosines: CosineTransform
    amplitudes: Array
    compliance: Array
    """θs(L) of each mode."""
    pressure: Array

    def state(self, y: float) -> Array:
        return self.cosines.own_values(self.amplitudes * self.modes.unit_state(y))

    def warming(self, extra_heat_flux: Array) -> Array:
        return self.cosines.own_values(self.compliance * self.cosines.amplitudes_of(extra_heat_flux))

    def levels(self, y: Array) -> Level:
        return descend_levels(self.modes.medium, self, y)

    def descend(self, span: Span, excess: Array) -> Descended:
        """All columns, on all ranks, share their panels."""
        medium = self.modes.medium
        lanes = new_lanes()
        allowed_error = np.empty(len(excess))
        crossed = np.ones(len(excess), dtype=bool)
        top = span.top
        height = top - span.bottom
        for tried in count():
            if height == 0:
                break
            table = self._table(top - height * (1 - POSITIONS))
            descent = Descent(self.pressure, allowed_error, excess, np.empty(len(excess)), crossed)
            cross_tabulated(medium, self.modes.mass_flux, height, table, descent, tried == 0, lanes)
            if all(self.cosines.comm.collect(bool(crossed.all()))):
                excess = descent.excess_at_bottom
                top = span.bottom if height >= top - span.bottom else top - height
                height = min(4 * height, top - span.bottom)
            elif height > THINNEST_PANEL * (medium.thickness - top) and tried < MOST_PANELS:
                height *= 0.25
            else:
                break
        return Descended(excess, crossed)

    def _table(self, levels: Array) -> Array:
        """A small grid takes all levels in one transform. A large one has no room for that."""
        table = np.empty((len(levels), FLUID_INTEGRAL + 1, len(self.pressure)))
        batch = max(1, _MODES_AT_ONCE // len(self.amplitudes))
        for start in range(0, len(levels), batch):
            states = self.modes.unit_states(levels[start : start + batch])[:, : FLUID_INTEGRAL + 1]
            table[start : start + batch] = self.cosines.own_values(self.amplitudes * states)
        return table
