"""The finished flow: its fields, its values along the wall, and its balances."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from transcool.hotgas.cautions import cautions_of
from transcool.hotgas.kernels.layout import DISTANCE
from transcool.hotgas.kernels.turbulence import SMOOTH, eddy_viscosity, rough_shift
from transcool.hotgas.march import Fields, Marcher, Segment, fields_of
from transcool.interface import Array


@dataclass(frozen=True)
class GasWall:
    """The gas along the wall, or a channel's lower wall, at each station behind the layer's start, in SI units."""

    x: Array
    temperature: Array
    heat_flux: Array
    """Into the wall, without the enthalpy of the coolant."""
    pressure: Array
    skin_friction: Array
    """On the local core state: that of the channel's middle stream tube, or the outer flow."""
    momentum_thickness: Array
    """On the local core state."""
    effectiveness: Array
    """(T_uncooled - T)/(T_uncooled - T_coolant), where T_uncooled is that of adiabatic walls without a sample.

    It is 0 on a solid wall whose temperature is given.
    """
    y: Array | None = None
    """Of a contour or a nose."""
    s: Array | None = None
    """The distance along a contour or a nose."""
    coolant_fraction: Array | None = None
    """Of a foreign coolant, by mass, burnt or not."""


@dataclass(frozen=True)
class GasFlow:
    """The whole flow, in SI units. Each field has a row for each of `wall.x`, in coordinates that follow the wall."""

    wall: GasWall
    y: Array
    """From the wall."""
    velocity_x: Array
    """Along the wall."""
    velocity_y: Array
    """Away from it."""
    temperature: Array
    density: Array
    eddy_viscosity: Array
    """Dynamic, Pa s."""
    coolant_fraction: Array | None
    """Of a foreign coolant, by mass, burnt or not."""
    tangents: Array
    """The wall's direction at each station, as Cartesian unit vectors."""
    normals: Array
    """Likewise, into the gas."""
    mass_imbalance: float
    """Relative to the coolant plus a thousandth of the inflow; a foreign coolant's own counts too."""
    energy_imbalance: float
    """Relative to what the walls and the coolant exchange with the gas, plus a thousandth of the inflow's enthalpy."""
    y_plus: float
    """The largest at the first node: on the sample, or else on the whole wall."""
    smooth_roughness: float | None
    """The sand roughness in m up to which nine tenths of that wall, where turbulent, count as smooth: ks+ ≤ 5."""
    total_temperature: float
    """Of the outer flow; on a nose, behind its shock."""
    characteristic_velocity: float | None
    """c*, of a choked nozzle."""
    cautions: tuple[str, ...]
    """A sentence for each way in which this flow leaves the range of the model."""

    @property
    def figures(self) -> dict[str, float]:
        """Its part of summary.json."""
        keys = ("mass_imbalance", "energy_imbalance", "y_plus", "total_temperature", "characteristic_velocity")
        return {key: float(value) for key in keys if (value := getattr(self, key)) is not None}

    @property
    def points(self) -> Array:
        """The Cartesian x and y of each node, m."""
        feet = np.column_stack([self.wall.x, np.zeros_like(self.wall.x) if self.wall.y is None else self.wall.y])
        return feet[:, None] + self.y[..., None] * self.normals[:, None]


def assemble(marcher: Marcher, segment: Segment, effectiveness: Array, sample: slice) -> GasFlow:
    """The flow of a march from start to end, of whose stations these lie on the `sample`."""
    fields = fields_of(marcher, segment)
    tubes = marcher.tubes
    shape = marcher.path.shape
    near = np.s_[:, : tubes.mass.size if tubes.height else _nodes_near_wall(fields)]
    y = (np.cumsum(fields.width, axis=1) - 0.5 * fields.width)[near]
    crossing = np.outer(segment.steps["mass_flux"], tubes.passing) - np.outer(segment.steps["grid_growth"], tubes.below)
    crossing[:, 1:] = 0.5 * (crossing[:, 1:] + crossing[:, :-1])
    viscosity = fields.viscosity[near]
    viscous_length = viscosity[:, 0] / np.sqrt(fields.density[:, 0] * segment.walls["shear"])
    is_lower = np.arange(tubes.mass.size) <= tubes.middle
    roughness = np.where(is_lower, *(segment.steps[f"{side}_roughness"][:, None] for side in ("lower", "upper")))
    shift = rough_shift(roughness, segment.states[:, DISTANCE] - 0.5 * fields.width)
    angle = shape.slope_angle(segment.distance)
    balances = imbalances(marcher, segment, fields)
    return GasFlow(
        _wall(marcher, segment, fields, effectiveness),
        y,
        fields.velocity[near],
        fields.velocity[near] * np.gradient(y, segment.distance, axis=0) + (crossing / fields.density)[near],
        fields.temperature[near],
        fields.density[near],
        eddy_viscosity((fields.density * fields.nu_tilde)[near], viscosity, shift[near])
        * segment.steps["turbulent"][:, None],
        np.clip(fields.fraction[near], 0, 1) if marcher.gas.foreign else None,
        np.column_stack([np.cos(angle), np.sin(angle)]),
        np.column_stack([-np.sin(angle), np.cos(angle)]) * (1 if shape.gas_above else -1),
        max(balances.mass, balances.coolant),
        balances.energy,
        float((y[:, 1] / viscous_length)[sample].max()),
        _smooth_roughness(segment, viscous_length, sample),
        marcher.path.outer.total_temperature,
        marcher.path.outer.characteristic_velocity,
        tuple(cautions_of(marcher, segment, fields, sample)),
    )


def _smooth_roughness(segment: Segment, viscous_length: Array, sample: slice) -> float | None:
    """A tenth of the area is left out, since the shear is singular where a layer or a roughness starts."""
    turbulent = np.zeros(viscous_length.size, bool)
    turbulent[sample] = segment.steps["turbulent"][sample]
    if not turbulent.any():
        return None
    lengths = viscous_length[turbulent]
    order = np.argsort(lengths)
    areas = np.cumsum(segment.integrals(np.ones(turbulent.size))[turbulent][order])
    return SMOOTH * float(np.interp(0.1 * areas[-1], areas, lengths[order]))


def _wall(marcher: Marcher, segment: Segment, fields: Fields, effectiveness: Array) -> GasWall:
    core = marcher.tubes.middle
    core_velocity = fields.velocity[:, core]
    core_momentum = fields.mass_flux[:, core] * core_velocity
    deficit = fields.mass_flux * (core_velocity[:, None] - fields.velocity) * fields.width
    points = marcher.path.shape.points(segment.distance)
    is_shaped = marcher.path.hot_gas.is_shaped
    return GasWall(
        points.x,
        fields.temperature[:, 0],
        marcher.path.bounded(segment.walls["lower_heat_flux"].copy(), fields.temperature[:, 0]),
        segment.pressures,
        2 * segment.walls["shear"] / core_momentum,
        deficit[:, : core + 1].sum(axis=1) / core_momentum,
        effectiveness,
        points.y if is_shaped else None,
        segment.distance if is_shaped else None,
        np.clip(fields.fraction[:, 0], 0, 1) if marcher.gas.foreign else None,
    )


def _nodes_near_wall(fields: Fields) -> int:
    """How many nodes reach to twice the layer's thickness at its end; above them lies only the outer flow."""
    disturbance = sum(np.abs(one / one[:, -1:] - 1) for one in (fields.velocity, fields.temperature))
    edge = np.flatnonzero(np.any(disturbance > 1e-4, axis=0)).max()
    heights = np.cumsum(fields.width[-1])
    return int(np.count_nonzero(heights <= 2 * heights[edge]))


class Imbalances(NamedTuple):
    """Each is relative to what the walls exchange with the gas, plus a thousandth of what the outer flow brings."""

    mass: float
    energy: float
    coolant: float
    """Of a foreign coolant's mass, relative to that alone."""


def imbalances(marcher: Marcher, segment: Segment, fields: Fields) -> Imbalances:
    """Those of a march from the layer's start."""
    tubes = marcher.tubes
    gas = marcher.gas
    last = segment.steps[-1]
    widths = fields.width[-1].copy()
    if tubes.height:
        widths[tubes.middle] += tubes.height - widths.sum()  # the walls bound the flow, whatever the cells say
    outflow = fields.mass_flux[-1] * widths * last["radius"]
    inflow = tubes.mass.sum() * marcher.path.layer_scale(segment.distance[-1:])[0]
    coolant = segment.integrals(segment.steps["mass_flux"])
    displaced = tubes.passing[-1] * coolant.sum()
    mass = (outflow.sum() + displaced - inflow - coolant.sum()) / (np.abs(coolant).sum() + 1e-3 * inflow)

    # Enthalpy is counted from that of the outer flow, which would otherwise drown what the walls do.
    outer = marcher.path.outer.stream(segment.distance[-1:])
    datum = float(outer.total_enthalpy[0])
    is_sucked = segment.steps["mass_flux"] < 0
    entering = np.where(is_sucked, fields.enthalpy[:, 0], gas.coolant.enthalpy(fields.temperature[:, 0]))
    injected = segment.integrals(segment.steps["mass_flux"] * (entering - datum))
    gains = np.concatenate(
        [injected, *(-segment.integrals(segment.walls[f"{side}_heat_flux"]) for side in ("lower", "upper"))]
    )
    total_enthalpy = fields.enthalpy[-1] + fields.velocity[-1] ** 2 / 2
    energy = (outflow @ (total_enthalpy - datum) - gains.sum()) / (np.abs(gains).sum() + 1e-3 * inflow * datum)

    foreign = 0.0
    if gas.foreign and coolant.any():
        added = segment.integrals(segment.steps["mass_flux"] * np.where(is_sucked, fields.fraction[:, 0], 1.0))
        foreign = (outflow @ fields.fraction[-1] - added.sum()) / np.abs(coolant).sum()
    return Imbalances(abs(float(mass)), abs(float(energy)), abs(float(foreign)))
