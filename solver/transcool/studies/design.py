"""What an optimiser may change of a case, and the coordinates in which it does.

A value moves in its logarithm, in which a wall answers nearly linearly. The points of the tables, and the ends of the
zones, move too: in the number of the station, so that they take short steps where the stations are fine.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np

from transcool.case import ESTIMABLE, Case, Curve, declaration, numeric_keys, wall_of
from transcool.case.entries import split_key
from transcool.errors import InputError, suggest
from transcool.interface import Array
from transcool.porous.machining import STEEPEST, STEEPEST_IF_STRAIGHT
from transcool.properties.curves import Varying, steps_of, value_at, values_of
from transcool.studies.model import Values, bounds_of, range_of, value_of
from transcool.studies.supply import Supply, is_pressure, supply_keys

Bounds = Mapping[str, tuple[float, float]]

_OF_THE_WALL = ("material", "layer", "sample", "coolant", "zone", "radiation")
_OF_THE_TASK = ("max_temperature", "start", "length", "width")
_REACH = 1e3
"""The factor by which a supply without bounds may move from that of the sized case."""
_WEIGHT_OF_A_SLOPE = 0.03
"""Against a temperature, which one step changes far less."""
_SMALL_FLOW = 0.2
"""Of the largest. Below that a flow moves in proportion, so that it can end at 0."""


def checked_bounds(case: Case, vary: Mapping[str, Sequence[float] | None]) -> Bounds:
    """Refuse, before any run, each key that cannot be optimised."""
    if not isinstance(vary, Mapping) or not vary:
        raise InputError(
            "Nothing is varied; name a key and its bounds, as in --vary material.permeability=1e-14:1e-12, or use "
            "`transcool size` for the supply alone"
        )
    keys = numeric_keys(case.model_dump())
    bounds = {}
    for key, pair in vary.items():
        if key not in keys:
            raise InputError(f"{key} is no numeric key of the case, so it cannot be varied; {suggest(str(key), keys)}")
        if fault := _fault_of(case, key, vary):
            raise InputError(f"{key} {fault}")
        if pair is None and key not in supply_keys(case) and not key.endswith(".end"):
            raise InputError(f"{key} needs the bounds within which it can be built, as in --vary {key}=LOW:HIGH")
        bounds[key] = (-inf, inf) if pair is None else bounds_of(key, pair, range_of(key))
        if key.endswith((".permeability", ".porosity")) and bounds[key][0] <= 0:
            raise InputError(f"{key}: give a lower bound above 0; a solid stretch is set in the case, and stays")
    return bounds


def _fault_of(case: Case, key: str, vary: Mapping[str, Any]) -> str | None:
    wall = wall_of(case)
    table, number, name = split_key(key)
    value = value_of(case, key)
    if table not in _OF_THE_WALL or name in _OF_THE_TASK:
        return "sets the task, and is no part of the wall's layout; compare its values with `transcool sweep`"
    if value is None:
        return "has no value in the case; set one, or vary a key that the case has"
    if isinstance(value, Curve) and value.argument != axis_of(case, key):
        return f"is a table against {value.argument}, which a layout would lose; give it one number, or vary another"
    acts_on = {name}
    if name == "particle_diameter":
        layer = wall.layers[(number or 1) - 1]
        acts_on = {each for each in ESTIMABLE if getattr(layer, each) is None and key.replace(name, each) not in vary}
    if not acts_on:
        return f"stands for nothing, since {', '.join(ESTIMABLE)} are all given; leave those out that it should set"
    if acts_on <= {"permeability", "forchheimer"} and not wall.from_plenum:
        return 'steers nothing under an even supply; set coolant.distribution = "plenum"'
    return None


def axis_of(case: Case, key: str) -> str | None:
    """Against which the key becomes a table."""
    declared = declaration(key)
    assert declared is not None
    return "x" if "x" in declared.against else "time" if "time" in declared.against and case.transient else None


@dataclass(frozen=True, eq=False)
class Variable:
    """A key's value, or those at its table's points. Each coordinate is the logarithm of the excess over a datum."""

    start: Array
    low: float
    high: float
    datum: float = 0.0

    @property
    def first(self) -> Array:
        return self._coordinate(self.start.clip(self.low, self.high))

    @property
    def grain(self) -> float:
        return 0.0

    def values(self, at: Array) -> Array:
        """One at a bound is that bound, to the last digit."""
        values = self.datum + np.exp(at * self._unit)
        low, high = self.room(at)
        return np.where(at < low + 1e-9, self.low, np.where(at > high - 1e-9, self.high, values))

    def room(self, at: Array) -> tuple[Array, Array]:
        return self._coordinate(np.full_like(at, self.low)), self._coordinate(np.full_like(at, self.high))

    @property
    def _unit(self) -> float:
        return min(float(np.log((self.high - self.datum) / (self.low - self.datum))), 1.0)

    def _coordinate(self, values: Array) -> Array:
        return np.log(values - self.datum) / self._unit


@dataclass(frozen=True, eq=False)
class Places:
    """Ascending ones among some sites, a site apart at least. All but the sites are numbers of sites, from 0."""

    sites: Array
    start: Array
    low: Array
    high: Array
    is_discrete: bool = False
    """Whether nothing changes between two sites."""

    @staticmethod
    def of_points(sites: Array, measure: Array, count: int) -> "Places":
        """The outer two stay at the ends. The others start evenly spread in a `measure` of the sites, from 0 to 1."""
        count = min(count, len(sites))
        order = np.arange(count, dtype=float)
        spare = len(sites) - count
        wanted = np.interp(np.linspace(0, 1, count), measure, np.arange(len(sites)))
        start = order + np.maximum.accumulate((wanted - order).clip(0, spare))
        is_outer = (order == 0) | (order == count - 1)
        return Places(sites, start, np.where(is_outer, start, 0), np.where(is_outer, start, len(sites) - 1))

    @property
    def first(self) -> Array:
        return self.start / self._unit

    @property
    def grain(self) -> float:
        return self.is_discrete / self._unit

    def values(self, at: Array) -> Array:
        return np.interp(at * self._unit, np.arange(len(self.sites)), self.sites)

    def room(self, at: Array) -> tuple[Array, Array]:
        """Two neighbours share the way between them."""
        number = at * self._unit
        free = np.maximum(np.diff(number) - 1, 0) / 2
        low = np.maximum(number - np.r_[inf, free], self.low)
        high = np.minimum(number + np.r_[free, inf], self.high)
        return np.minimum(low / self._unit, at), np.maximum(high / self._unit, at)

    @property
    def _unit(self) -> float:
        return len(self.sites) / (len(self.start) + 1) / 2


_SUPPLY, _ENDS = "supply", "ends"


class Design:
    """Turns coordinates into the values of keys. Its parts have the names of keys and axes, or those above."""

    def __init__(self, sized: Case, bounds: Bounds, supply: Supply, points: Mapping[str, Places], ends: Places) -> None:
        """`supply` is that of the `sized` case, and `points` are those of the tables along each axis."""
        self.bounds = bounds
        self._case = sized
        self._rest = supply.without(bounds)
        self._points = points
        self._axes = {key: axis_of(sized, key) for key in bounds if not key.endswith(".end")}
        self._parts: dict[str, Variable | Places] = {axis: points[axis] for axis in self._axes.values() if axis}
        self._parts |= {key: self._variable(key, supply) for key in self._axes}
        if self._rest.sizes:
            self._parts[_SUPPLY] = Variable(np.ones(1), 1 / _REACH, _REACH)
        if len(self._axes) < len(bounds):
            self._parts[_ENDS] = ends
        self.first = np.concatenate([part.first for part in self._parts.values()])
        sizes = [len(part.start) for part in self._parts.values()]
        self._cuts = np.cumsum(sizes)[:-1]
        self.grain = np.repeat([part.grain for part in self._parts.values()], sizes)
        self.is_supply = np.repeat([name in (_SUPPLY, *supply.sizes) for name in self._parts], sizes)

    def room(self, at: Array) -> tuple[Array, Array]:
        """The least and the largest coordinates that one step may reach."""
        low, high = zip(*(part.room(own) for _, part, own in self._split(at)), strict=True)
        return np.concatenate(low), np.concatenate(high)

    def values(self, at: Array) -> Values:
        """Of the varied keys, of the supply, and of the keys that follow those."""
        found = {name: part.values(own).tolist() for name, part, own in self._split(at)}
        values = dict(self._rest.values(*found[_SUPPLY])) if _SUPPLY in found else {}
        ends = {f"zone.{number}.end": end for number, end in enumerate(found.get(_ENDS, ()), start=1)}
        values |= {key: float(np.clip(ends[key], *self.bounds[key])) for key in ends if key in self.bounds}
        for key, axis in self._axes.items():
            values[key] = self._table(key, axis, found[axis], found[key]) if axis else found[key][0]
            if follower := self._follower(key):
                x = np.array(found["x"])
                before, drag = (_open_values(self._given(each), self._given(key), x) for each in (key, follower))
                values[follower] = self._table(follower, "x", found["x"], drag * np.sqrt(found[key] / before))
        return values

    def steepness(self, at: Array) -> Array:
        """Constraints that keep each varied layer's underside within the slope that the wall's model follows."""
        found = {name: part.values(own) for name, part, own in self._split(at)}
        from_the_top = sorted((key for key in self._axes if key.endswith(".thickness")), key=split_key, reverse=True)
        slopes = np.cumsum([np.diff(found[key]) / np.diff(found["x"]) for key in from_the_top], axis=0).ravel()
        steepest = STEEPEST if self._case.model.porous == "2d" else STEEPEST_IF_STRAIGHT
        return _WEIGHT_OF_A_SLOPE * (np.r_[slopes, -slopes] / steepest - 1)

    def admits(self, case: Case) -> bool:
        """Whether a case's values lie within the bounds."""
        return all(
            low <= value <= high for key, (low, high) in self.bounds.items() for value in self._free_values(case, key)
        )

    def binding(self, case: Case) -> Iterator[str]:
        """A phrase for each bound that a case's values sit on."""
        for key, pair in self.bounds.items():
            values = self._free_values(case, key)
            for side, bound in zip(("lower", "upper"), pair, strict=True):
                if count := np.isclose(values, bound, rtol=1e-2, atol=0).sum():
                    yield f"the {side} bound of {key}" + f" at {count} of {len(values)} points" * (len(values) > 1)

    def _split(self, at: Array) -> Iterator[tuple[str, "Variable | Places", Array]]:
        return zip(self._parts, self._parts.values(), np.split(at, self._cuts), strict=True)

    def _given(self, key: str) -> Varying:
        value = value_of(self._case, key)
        assert value is not None
        return value

    def _variable(self, key: str, supply: Supply) -> Variable:
        axis = self._axes[key]
        places = self._points[axis].values(self._points[axis].first) if axis else np.zeros(1)
        start = _open_values(self._given(key), _permeability_beside(self._case, key), places)
        low, high = self.bounds[key]
        if key not in supply.sizes:
            return Variable(start, low, high, 0.0 if low > 0 else low - (high - low) / 2)
        offset = supply.offsets[key]
        alike = (other for other in supply.sizes if is_pressure(other) == is_pressure(key))
        size = max(max(values_of(self._given(other))) - supply.offsets[other] for other in alike) or 1.0
        least = offset + size / _REACH if is_pressure(key) else 0.0
        if high <= least:
            raise InputError(f"{key}: give an upper bound above {least:.6g} Pa, which any flow against the gas needs")
        low = max(low, least)
        high = min(high, max(low, size) * _REACH)
        return Variable(start, low, high, offset if is_pressure(key) else -_SMALL_FLOW * size)

    def _follower(self, key: str) -> str | None:
        """Between grades of one material, a given Forchheimer coefficient follows the root of the permeability."""
        _, number, name = split_key(key)
        follower = key.replace(name, "forchheimer")
        is_given = name == "permeability" and wall_of(self._case).layers[(number or 1) - 1].forchheimer is not None
        return follower if is_given and follower not in self.bounds else None

    def _table(self, key: str, axis: str, places: Sequence[float], values: Sequence[float] | Array) -> Curve:
        """On a solid stretch a material stays as it is."""
        table = _curve(axis, places, values)
        permeability = _permeability_beside(self._case, key)
        if all(values_of(permeability)):
            return table
        given = self._given(key)
        own = [x for x in getattr(given, "points", ()) if not value_at(permeability, x)]
        steps = np.unique([*_solid_ends(permeability), *set(steps_of(given)) & set(own)])
        x = np.unique([*places, *own, *steps])
        sides = np.sort(np.r_[x, np.nextafter(steps, -inf)])
        is_open = value_at(permeability, sides) > 0
        return _curve("x", np.sort(np.r_[x, steps]), np.where(is_open, table.at(sides), value_at(given, sides)))

    def _free_values(self, case: Case, key: str) -> Array:
        """Those that are not on a solid stretch."""
        value = value_of(case, key)
        if not isinstance(value, Curve):
            return np.array([value])
        x = np.array(value.points)
        sides = np.where(np.diff(x, append=inf) > 0, x, np.nextafter(x, -inf))
        return np.array(value.value)[value_at(_permeability_beside(self._case, key), sides) > 0]


def _curve(axis: str, places: Sequence[float] | Array, values: Sequence[float] | Array) -> Curve:
    columns: dict[str, Any] = {axis: tuple(map(float, places)), "value": tuple(map(float, values))}
    return Curve(**columns)


def _permeability_beside(case: Case, key: str) -> Varying:
    """That of the key's material. It is 1 for a key that runs through solid stretches, as a thickness does."""
    table, _, name = split_key(key)
    if table not in ("material", "layer") or name == "thickness":
        return 1.0
    return value_of(case, key.removesuffix(name) + "permeability") or 1.0


def _solid_ends(permeability: Varying) -> list[float]:
    return [x for x in steps_of(permeability) if not value_at(permeability, [np.nextafter(x, -inf), x]).all()]


def _open_values(given: Varying, permeability: Varying, x: Array) -> Array:
    """At these places. One on a solid stretch takes that at the stretch's nearest open end."""
    if ends := _solid_ends(permeability):
        beside = np.r_[ends, np.nextafter(ends, -inf)]
        beside = beside[value_at(permeability, beside) > 0]
        x = np.where(value_at(permeability, x) > 0, x, beside[np.abs(x[:, None] - beside).argmin(axis=1)])
    return np.array(value_at(given, x))
