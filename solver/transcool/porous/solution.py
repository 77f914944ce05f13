"""What every model of the porous wall takes and gives. Arrays hold one value for each of this rank's columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from transcool.errors import InputError, SolutionError, TranscoolError
from transcool.interface import Array, Loads, Response
from transcool.nonlinear import EXACT
from transcool.properties.laws.surface import blown_coefficient

Place = Callable[[int], str]
"""Names one of this rank's columns in a message."""


@dataclass(frozen=True)
class Robin:
    """How the heat flux would follow the surface: it falls by `coefficient` for each kelvin above `temperature`."""

    coefficient: Array
    """W/(m² K), at least 0."""
    temperature: Array
    """K."""
    blown: float = 0.0
    """Where the coefficient is that of a wall without blowing, the weight of the coolant's cp G that lowers it."""

    def coefficient_at(self, capacity_flux: Array | float) -> Array:
        """Where coolant leaves with this cp G."""
        return blown_coefficient(self.coefficient, self.blown * capacity_flux) if self.blown else self.coefficient


def scaled(loads: Loads, robin: Robin | None, factor: float) -> tuple[Loads, Robin | None]:
    """The conditions that give this many times the heat flux, whatever the wall's state."""
    more = robin and Robin(factor * robin.coefficient, robin.temperature, factor * robin.blown)
    return Loads(loads.pressure, factor * loads.heat_flux), more


@dataclass(frozen=True)
class Profiles:
    """The state inside the wall, in SI units. Each array has a row for each column, and an entry for each y."""

    fluid_temperature: Array
    solid_temperature: Array
    pressure: Array
    density: Array
    velocity: Array
    """The Darcy velocity towards the hot face."""


class Levels(NamedTuple):
    """Places in each column, from the back face on: a share of its thickness, plus a distance in m."""

    fraction: Array | float = 0.0
    offset: Array | float = 0.0

    def y(self, thickness: Array | float) -> Array:
        """In a column of this thickness, or with a row for each of several. None lies outside its column."""
        limit = np.asarray(thickness)[..., None]
        return np.clip(self.fraction * limit + self.offset, 0, limit)


@dataclass(frozen=True)
class HeatFlows:
    """Where the heat goes, in W/m². Over the whole wall, the heat flux and the first term are the sum of the rest."""

    fluid_conduction: Array
    """Conducted into the hot face by the coolant, φ κf Tf'(L)."""
    coolant: Array
    """Carried off by the coolant, from the temperature of the supply or the back face to Ts(L)."""
    backside: Array
    """Conducted out of the back face; zero where that is insulated."""
    radiated: Array | float = 0.0
    """From the hot face."""


@dataclass(frozen=True)
class Findings:
    """What only some models of the wall have to tell."""

    objection: TranscoolError | None = None
    """Why this state of the equations is none of the wall. An iteration may pass through it, but not end on it."""
    pore_mach_number: Array | None = None
    """The largest in each column, where that need not be at the hot face."""
    inflow: Array | None = None
    """The mass flux into the back face, where it need not be that out of the hot face."""
    range_notes: Sequence[str] = ()
    """A sentence for each table or fluid whose range the state has left."""


class Interior(Protocol):
    """The inside of a solved wall, evaluated on demand. Under MPI, each method is collective."""

    @property
    def thickness(self) -> float:
        """The least of any column, m."""

    def profiles(self, levels: Levels) -> Profiles:
        """The state at ascending levels."""

    def layer_peaks(self) -> Array:
        """(columns, layers): the solid's highest temperature in each, K."""

    def heat_flows(self) -> HeatFlows:
        """The terms of the heat balance."""

    def warming(self, extra_heat_flux: Array) -> Array:
        """The rise of the solid surface's temperature, in K, under this much more load and the same coolant flow."""


@dataclass(frozen=True)
class Columns:
    """A solved wall, in SI units: one value for each column, at the hot face but for the reservoir pressure."""

    pressure: Array
    """Of the gas, Pa."""
    heat_flux: Array
    """From the gas, positive into the wall and before any `model.heat_flux_factor`, W/m²."""
    mass_flux: Array
    """Of the coolant, kg/(m² s)."""
    fluid_temperature: Array
    """Of the coolant in the pores, K."""
    solid_temperature: Array
    """K."""
    reservoir_pressure: Array
    """At the back face, Pa."""
    _interior: Interior = field(repr=False)
    _findings: Findings = field(default=Findings(), repr=False)

    def profiles(self, y: ArrayLike | None = None, *, fraction: ArrayLike | None = None) -> Profiles:
        """Evaluate the state inside the wall.

        Args:
            y: Distances from each column's back face, in m, from 0 to the least thickness.
            fraction: In place of `y`: shares of each column's thickness, from 0 at the back face to 1 at the hot face.

        Returns:
            A record of `fluid_temperature` and `solid_temperature` in K, `pressure` in Pa, `density` in kg/m³ and the
            Darcy `velocity` in m/s. Each has a row for each column, and an entry for each level.

        Raises:
            InputError: If a level lies outside the wall.
        """
        if (y is None) == (fraction is None):
            raise InputError("Give either y, in m from the back face, or fraction, from 0 to 1")
        most = self._interior.thickness if fraction is None else 1.0
        try:
            given = np.atleast_1d(np.asarray(y if fraction is None else fraction, dtype=float))
        except (TypeError, ValueError):
            given = np.array([np.nan])
        if given.ndim != 1 or not np.all((given >= 0) & (given <= most * (1 + 1e-12))):
            raise InputError(
                f"y must be a list of distances from 0 to the least thickness, {most:g} m"
                if fraction is None
                else "fraction must be a list of numbers from 0 to 1"
            )
        ascending, order = np.unique(given, return_inverse=True)
        found = self._interior.profiles(Levels(offset=ascending) if fraction is None else Levels(ascending))
        if np.array_equal(ascending, given):
            return found
        return Profiles(*(values[:, order] for values in vars(found).values()))


def response_of(columns: Columns) -> Response:
    """What the gas sees of a solved wall."""
    return Response(columns.solid_temperature, columns.mass_flux)


def interior_of(columns: Columns) -> Interior:
    """The inside of a solved wall, which is no part of the public record."""
    return columns._interior


def findings_of(columns: Columns) -> Findings:
    """What the model had to tell besides, which is no part of the public record."""
    return columns._findings


def with_objection(columns: Columns, objection: SolutionError | None) -> Columns:
    """The same state, as one on which no iteration may end if there is an objection."""
    return replace(columns, _findings=Findings(objection)) if objection else columns


def checked(columns: Columns) -> Columns:
    """The solved wall, unless there is an objection to it."""
    if columns._findings.objection:
        raise columns._findings.objection
    return columns


class Wall(Protocol):
    """A model of the porous wall."""

    def solve(self, loads: Loads, robin: Robin | None = None, tolerance: float = EXACT) -> Columns:
        """The steady state under the loads, which may carry an objection. An iterative model may miss it by this share.

        The result holds the heat flux as a Robin condition changed it.
        """


@dataclass(frozen=True)
class ScaledWall:
    """A model that takes this `factor` times the gas's heat flux. It implements `Wall`."""

    model: Wall
    factor: float

    def solve(self, loads: Loads, robin: Robin | None = None, tolerance: float = EXACT) -> Columns:
        columns = self.model.solve(*scaled(loads, robin, self.factor), tolerance)
        interior = _ScaledInterior(columns._interior, self.factor)
        return replace(columns, heat_flux=columns.heat_flux / self.factor, _interior=interior)


@dataclass(frozen=True)
class _ScaledInterior:
    inner: Interior
    factor: float

    @property
    def thickness(self) -> float:
        return self.inner.thickness

    def profiles(self, levels: Levels) -> Profiles:
        return self.inner.profiles(levels)

    def layer_peaks(self) -> Array:
        return self.inner.layer_peaks()

    def heat_flows(self) -> HeatFlows:
        return self.inner.heat_flows()

    def warming(self, extra_heat_flux: Array) -> Array:
        return self.inner.warming(self.factor * extra_heat_flux)
