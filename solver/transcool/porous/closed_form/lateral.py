"""Exact lateral conduction on a uniform grid of columns with one mass flux, by a cosine transform of the load.

A load cos(k x) keeps its shape through the wall, and adds -k² T to both second derivatives of a column. Every rank
transforms the whole grid, a few depths at a time, and keeps its own columns.
"""

from dataclasses import dataclass
from functools import partial, reduce
from itertools import count

import numpy as np
from numpy.typing import NDArray

from transcool.errors import SolutionError
from transcool.geometry import Grid
from transcool.interface import Array, Loads
from transcool.jit import kernel_array
from transcool.nonlinear import EXACT
from transcool.parallel import Communicator
from transcool.porous.closed_form.kernels.lanes import POSITIONS, new_lanes
from transcool.porous.closed_form.kernels.march import Span
from transcool.porous.closed_form.kernels.medium import Medium
from transcool.porous.closed_form.kernels.modes import (
    Descent,
    Exponentials,
    add_mode_states,
    cross_tabulated,
    mode_exponentials,
)
from transcool.porous.closed_form.kernels.momentum import MOST_PANELS, THINNEST_PANEL
from transcool.porous.closed_form.kernels.polynomials import Level
from transcool.porous.closed_form.kernels.temperature import FLUID, FLUID_INTEGRAL, QUANTITIES, SOLID, unit_states
from transcool.porous.closed_form.states import (
    Descended,
    StraightInterior,
    check_cooled,
    choked,
    descend_levels,
    first_of,
    frozen,
    ideal_choking_pressure,
)
from transcool.porous.solution import Columns, Place, Robin, with_objection

_MOST_FACES_FOR_A_MATRIX = 128
"""Up to here a matrix is as fast as SciPy's transform, whose import would be a quarter of a short run."""


class CosineTransform:
    """Orthonormal. Amplitudes, and values on the grid, are flat along their last axis and whole on every rank."""

    def __init__(self, grid: Grid, comm: Communicator) -> None:
        self._grid = grid
        self.comm = comm
        self._own = np.argsort(grid.order)[comm.share(len(grid.order))]
        self.matrix: Array | None = None
        """From values to amplitudes, on a small grid."""
        if len(grid.order) <= _MOST_FACES_FOR_A_MATRIX:
            self.matrix = reduce(lambda outer, side: np.kron(outer, side).astype(float), map(_matrix, grid.shape))

    def squared_wavenumbers(self) -> Array:
        """k² of each mode, in 1/m². The first is zero."""
        sides = zip(self._grid.shape, self._grid.lengths, strict=True)
        wavenumbers = np.meshgrid(*(np.pi * np.arange(size) / length for size, length in sides), indexing="ij")
        return np.sum(np.square(wavenumbers), axis=0).ravel()

    def forward(self, values: Array) -> Array:
        """The amplitudes of values on the grid."""
        if self.matrix is not None:
            return self.matrix @ values
        from scipy import fft

        return fft.dctn(values.reshape(self._grid.shape), norm="ortho").ravel()

    def backward(self, amplitudes: Array) -> Array:
        """The values on the grid, for one set of amplitudes or a stack of them."""
        if self.matrix is not None:
            return (amplitudes.reshape(-1, len(self.matrix)) @ self.matrix).reshape(amplitudes.shape)
        from scipy import fft

        stacked = amplitudes.reshape(*amplitudes.shape[:-1], *self._grid.shape)
        return fft.idctn(stacked, axes=range(-len(self._grid.shape), 0), norm="ortho").reshape(amplitudes.shape)

    def on_grid(self, own: Array) -> Array:
        """The values on the grid, from each rank's own. It is collective."""
        return self.comm.join(own)[self._grid.order]

    def amplitudes_of(self, own: Array) -> Array:
        """The amplitudes, from each rank's own values. It is collective."""
        return self.forward(self.on_grid(own))

    def own_values(self, amplitudes: Array) -> Array:
        """The values on this rank's faces."""
        return self.backward(amplitudes)[..., self._own]


def _matrix(size: int) -> Array:
    """The transform along one side. The angles are reduced to one turn as whole numbers, which loses no digits."""
    modes = np.arange(size)[:, None]
    steps = modes * (2 * np.arange(size) + 1) % (4 * size)
    return np.sqrt(np.where(modes == 0, 1, 2) / size) * np.cos(np.pi / (2 * size) * steps)


@dataclass(frozen=True)
class Modes:
    """The first mode is a plain column. The others are sums of `exponentials`, whose amplitudes are for a unit load."""

    medium: Medium
    mass_flux: float
    exponentials: Exponentials

    def unit_states(self, levels: Array) -> Array:
        """At each y, the QUANTITIES of each mode under a unit load."""
        states = np.zeros((len(levels), len(QUANTITIES), 1 + len(self.exponentials.rates)))
        mass_flux = np.array([self.mass_flux])
        for y, state in zip(levels.tolist(), states, strict=True):
            unit_states(self.medium, mass_flux, y, state)
        add_mode_states(self.medium.thickness, self.exponentials, levels, states)
        return states

    def unit_state(self, y: float) -> Array:
        """The same at one y."""
        return self.unit_states(np.array([y]))[0]


def solve_modes(medium: Medium, mass_flux: float, squared_wavenumbers: Array) -> Modes:
    """The modes with these k², in 1/m², of which the first must be zero."""
    a = medium.effective_fluid_conductivity
    b = medium.effective_solid_conductivity
    m = medium.specific_heat * mass_flux
    k2 = squared_wavenumbers[1:]
    exponentials = Exponentials(*np.empty((4, len(k2), 4 if a > 0 else 3)))
    mode_exponentials(medium, mass_flux, k2, exponentials)
    rates, fluid, solid, difference = exponentials
    at_back = np.exp(-np.maximum(rates, 0) * medium.thickness)
    at_face = np.exp(np.minimum(rates, 0) * medium.thickness)

    conditions = [(b * solid * rates + m * difference) * at_face]
    if medium.insulated:
        conditions += [solid * rates * at_back, fluid * (m - a * rates) * at_back]
    else:
        conditions += [solid * at_back, fluid * at_back]
    if a > 0:  # The exchange condition means that the fluid's conduction terms cancel.
        conditions += [fluid * (rates if medium.zero_gradient else rates**2 - k2[:, None]) * at_face]
    matrix = np.stack(conditions, axis=1)
    row_sizes = np.abs(matrix).max(axis=2, keepdims=True)
    unit_load = np.eye(len(conditions))[:, :1]
    weights = np.linalg.solve(matrix / row_sizes, unit_load / row_sizes)[..., 0]
    return Modes(medium, mass_flux, Exponentials(rates.copy(), weights * fluid, weights * solid, weights * difference))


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

    def solve(self, loads: Loads, robin: Robin | None = None, tolerance: float = EXACT) -> Columns:
        medium = self._medium
        pressure = kernel_array(loads.pressure)
        heat_flux = loads.heat_flux if robin is None else self._responded(loads.heat_flux, robin)
        mass_flux = np.full(len(heat_flux), self._modes.mass_flux)
        amplitudes = self._cosines.amplitudes_of(heat_flux)
        fluid, solid = medium.base_temperature + self._cosines.own_values(amplitudes * self._at_face[[FLUID, SOLID]])

        def refusal(chokes: NDArray[np.bool_]) -> SolutionError | None:
            if (coldest := np.minimum(fluid, solid)).min(initial=1) <= 0:
                i = int(np.argmin(coldest))
                return frozen(medium, self._place(i), heat_flux[i], coldest[i])
            if chokes.any():
                i = int(np.argmax(chokes))
                return choked(medium, self._place(i), mass_flux[i], heat_flux[i], pressure[i], fluid[i])
            return None

        with self._comm.together():
            check_cooled(medium, self._place, mass_flux, heat_flux)
        field = _ModalField(self._modes, self._cosines, amplitudes, self._at_face[SOLID], pressure)
        excess = np.zeros(len(pressure))
        objection = first_of(refusal(pressure <= ideal_choking_pressure(medium, mass_flux, np.abs(fluid))), self._comm)
        if objection is None:
            excess, solved = field.descend(Span(0.0, medium.thickness), excess)
            objection = first_of(refusal(~solved), self._comm)
        interior = StraightInterior(medium, mass_flux, field)
        columns = Columns(pressure, heat_flux, mass_flux, fluid, solid, np.sqrt(pressure**2 + excess), interior)
        return with_objection(columns, objection)

    def _responded(self, heat_flux: Array, robin: Robin) -> Array:
        """Solve (1/Z + h) θ = q + h (T_robin - T0) for the surface's rise θ. Returns the heat flux."""
        cosines = self._cosines
        admittance = 1 / self._at_face[SOLID]
        coefficient = robin.coefficient_at(self._medium.specific_heat * self._modes.mass_flux)
        on_cold_wall = heat_flux + coefficient * (robin.temperature - self._medium.base_temperature)
        rise = _solve_in_modes(cosines, admittance, cosines.on_grid(coefficient), cosines.amplitudes_of(on_cold_wall))
        return cosines.own_values(admittance * rise)


def _solve_in_modes(cosines: CosineTransform, admittance: Array, coefficient: Array, load: Array) -> Array:
    """The `admittance` acts on each mode and the `coefficient` on each face. Their sum is symmetric and positive."""
    if cosines.matrix is not None:
        matrix = np.diag(admittance) + (cosines.matrix * coefficient) @ cosines.matrix.T
        return np.linalg.solve(matrix, load).astype(float)
    from scipy.sparse.linalg import LinearOperator, cg

    operator = partial(LinearOperator, (len(admittance),) * 2, dtype=float)
    rise, _ = cg(
        operator(lambda modes: admittance * modes + cosines.forward(coefficient * cosines.backward(modes))),
        load,
        M=operator(lambda modes: modes / (admittance + coefficient.mean())),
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
