"""The part of a case that describes the porous wall."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from transcool.case.hot_gas import HotGas
from transcool.case.keys import Curve, Table, number
from transcool.case.methods import Model, Transient
from transcool.case.probes import Probe
from transcool.case.wall import Coolant, Layer, Radiation, Sample
from transcool.case.zones import Zone
from transcool.interface import Array, Indices


@dataclass(frozen=True)
class WallCase:
    """The tables that describe the porous wall, all present. A wall of one material has one layer."""

    layers: tuple[Layer, ...]
    """From the back face on."""
    zones: tuple[Zone, ...]
    """Along x. A wall with one supply has one zone."""
    sample: Sample
    coolant: Coolant
    model: Model
    radiation: Radiation | None
    hot_gas: HotGas | None
    transient: Transient | None
    layered: bool
    """Whether the case lists layers, and so names its keys by their numbers."""
    zoned: bool
    """The same for zones."""
    probes: tuple[Probe, ...] = ()

    @property
    def thickness(self) -> float:
        """In m. Where it varies, this is that of a wall whose layers all have their greatest."""
        return sum(layer.greatest_thickness for layer in self.layers)

    @cached_property
    def is_machined(self) -> bool:
        """Whether any layer's thickness is a table."""
        return any(isinstance(layer.thickness, Curve) for layer in self.layers)

    def layer_thicknesses(self, x: Array) -> Array:
        """(places, layers), m. One row serves all places of a wall that is not machined."""
        x = x if self.is_machined else np.zeros(1)
        given = (layer.thickness for layer in self.layers)
        return np.column_stack([each.at(x) if isinstance(each, Curve) else np.full(len(x), each) for each in given])

    def thickness_at(self, x: Array) -> Array:
        """m."""
        return np.broadcast_to(self.layer_thicknesses(x).sum(axis=1), len(x))

    @property
    def insulated(self) -> bool:
        """Whether the back face is insulated, and not held at a temperature."""
        return self.coolant.supply_temperature is not None

    @property
    def coolant_temperature(self) -> float:
        """The temperature of a wall without load, K: that of the supply or of the back face."""
        temperature = self.coolant.supply_temperature or self.sample.backside_temperature
        assert temperature is not None
        return number(temperature)

    @property
    def mass_flow(self) -> float | None:
        """Through the whole wall in kg/s, if the case gives that of each zone."""
        return None if self.reservoir_pressure else sum(number(zone.mass_flow) for zone in self.zones)

    @property
    def reservoir_pressure(self) -> float | None:
        """The highest that the case gives, Pa."""
        return max((number(zone.reservoir_pressure) for zone in self.zones if zone.mass_flow is None), default=None)

    @property
    def from_plenum(self) -> bool:
        """Whether any columns share one pressure, so that each finds its own mass flux."""
        return self.coolant.from_plenum or self.reservoir_pressure is not None

    @property
    def zone_ends(self) -> list[float]:
        """The x between each two zones, m."""
        return [number(zone.end) for zone in self.zones[:-1]]

    def zone_at(self, x: Array) -> Indices:
        """The index of the zone in which each x lies."""
        return np.searchsorted(self.zone_ends, x, side="right")

    def supply_key(self, zone: int) -> str:
        """The key that gives the zone with this index more coolant."""
        key = "reservoir_pressure" if self.zones[zone].mass_flow is None else "mass_flow"
        return f"zone.{zone + 1}.{key}" if self.zoned else f"coolant.{key}"

    @property
    def supply_keys(self) -> str:
        """Those of all zones, for a message."""
        return " or ".join(map(self.supply_key, range(len(self.zones))))

    @property
    def on_a_nose(self) -> bool:
        """Whether the case's x is the distance along the wall."""
        return getattr(self.hot_gas, "nose_radius", None) is not None

    @property
    def shaped(self) -> bool:
        """Whether the wall follows a contour or a nose."""
        return self.hot_gas is not None and self.hot_gas.is_shaped

    @property
    def curved(self) -> bool:
        """Whether the columns' areas follow their depth."""
        return self.model.axisymmetric or self.shaped if self.model.curvature is None else self.model.curvature

    def name_of(self, layer: int) -> str:
        """The table of the layer with this index, as a key names it."""
        return f"layer.{layer + 1}" if self.layered else "material"

    def thickness_key(self, layer: int) -> str:
        """The key that gives the thickness of the layer with this index."""
        return f"layer.{layer + 1}.thickness" if self.layered else "sample.thickness"

    @cached_property
    def curves(self) -> list[tuple[str, Curve]]:
        """Each value that is a table, with its dotted key."""
        tables: dict[str, Table | None] = {self.name_of(index): layer for index, layer in enumerate(self.layers)}
        tables |= {"coolant": self.coolant, "radiation": self.radiation}
        return [
            (f"{name}.{key}".replace("material.thickness", self.thickness_key(0)), value)
            for name, table in tables.items()
            if table is not None
            for key, value in vars(table).items()
            if type(value) is Curve
        ]
