"""A case's supply as one design variable: a factor on its mass flows, and on its pressures in excess of the gas's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from transcool.case import Case, Curve, variant, wall_of
from transcool.errors import InputError
from transcool.properties.curves import values_of
from transcool.studies.model import Solved, Values, value_of

_USUAL_EXCESS = 0.1
"""Of a reservoir's pressure over the gas's, as a share of that."""


def supply_keys(case: Case) -> list[str]:
    """The key that feeds each zone, in their order."""
    wall = wall_of(case)
    return list(map(wall.supply_key, range(len(wall.zones))))


def is_pressure(key: str) -> bool:
    """Of a supply's key."""
    return key.endswith(".reservoir_pressure")


def gas_pressures(case: Case, solved: Solved) -> dict[str, float]:
    """For each steady reservoir at a given pressure, the highest that the gas has over it, Pa. It is collective."""
    wall = solved.wall
    return {
        key: wall.comm.max(solved.columns.pressure[(wall.open & (wall.case.zone_at(wall.x) == zone))[wall.share]])
        for zone, key in enumerate(supply_keys(case))
        if is_pressure(key) and case.transient is None
    }


@dataclass(frozen=True)
class Supply:
    """Each of its keys is its offset, plus the factor times its size. For a table, that is a factor on the table."""

    offsets: Mapping[str, float]
    sizes: Mapping[str, float]
    is_number: bool
    """Whether it is one key with one value."""

    @staticmethod
    def of(case: Case, gas_pressures: Mapping[str, float], usual_flow: float = 0.0) -> "Supply":
        """A factor of 1 gives the case's own, if that drives any flow."""
        given = {key: value_of(case, key) for key in supply_keys(case)}
        is_number = len(given) == 1 and not any(isinstance(value, Curve) for value in given.values())
        if not (is_number or any(any(values_of(value)) for value in given.values())):
            fault = " and ".join(given) + (" is 0 at all times" if len(given) == 1 else " are 0")
            raise InputError(f"{fault}, and no factor changes that; give the supply its shape")
        offsets = {key: gas_pressures.get(key, 0.0) for key in given}
        sizes = {}
        for key, value in given.items():
            size = 1.0 if isinstance(value, Curve) else (value or 0.0) - offsets[key]
            sizes[key] = size if size > 0 else _USUAL_EXCESS * offsets[key] or usual_flow * is_number
        return Supply(offsets, sizes, is_number)

    @property
    def key(self) -> str:
        """For the summary."""
        first, *others = self.sizes
        return "zone.mass_flow" if others else first

    @property
    def name(self) -> str:
        """Of its value, for messages."""
        if self.is_number:
            return self.key
        return f"the factor on {self.key}" if len(self.sizes) == 1 else "the factor on the zones' supplies"

    def values(self, factor: float) -> Values:
        """By key."""
        return {key: self.offsets[key] + factor * size for key, size in self.sizes.items()}

    def value(self, factor: float) -> float:
        """What the user is told: the key's own, if it has one."""
        return self.offsets[self.key] + factor * self.sizes[self.key] if self.is_number else factor

    def without(self, keys: Mapping[str, Any]) -> "Supply":
        """The rest of it, where some keys go their own way."""
        return replace(self, sizes={key: size for key, size in self.sizes.items() if key not in keys and size})


def without_coolant(case: Case, vanishing_flow: float) -> Case:
    """Under a fixed heat flux, an insulated wall has no steady state without any flow. So it gets this one, in kg/s."""
    wall = wall_of(case)
    keys = [key.replace("reservoir_pressure", "mass_flow") for key in supply_keys(case)]
    needs_flow = vanishing_flow > 0 and wall.insulated and case.transient is None
    values: dict[str, Any] = dict.fromkeys(keys, needs_flow * vanishing_flow / len(keys))
    if needs_flow and case.model.porous == "2d":  # The gas's pressure would drive more through the wall than that.
        values |= {f"{wall.name_of(layer)}.lateral_permeability": 0.0 for layer in range(len(wall.layers))}
    return variant(case, values | {"coolant.distribution": None})
