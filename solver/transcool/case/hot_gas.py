"""The table that describes the built-in hot gas. Every quantity is in SI units."""

from collections.abc import Iterable
from functools import partial
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, PlainSerializer, PlainValidator, SerializationInfo, model_serializer

from transcool.case.atmosphere import standard_atmosphere
from transcool.case.composition import FUELS, OXIDIZERS, Composition, composition_from, propellant_name
from transcool.case.contour import Contour, contour_from
from transcool.case.keys import (
    CELSIUS,
    Curve,
    Key,
    Table,
    UnitMistake,
    gas_constant_key,
    length_key,
    pressure_key,
    temperature_key,
)
from transcool.case.wall import roughness_key
from transcool.errors import InputError

CONSTANTS = ("gas_constant", "specific_heat_ratio", "prandtl")
"""The keys in whose place a composition stands."""
PROPELLANTS = ("fuel", "oxidizer", "mixture_ratio")
NOT_WITH_PROPELLANTS = ("composition", "total_temperature", *CONSTANTS)
FREE_STREAM = ("mach", "velocity", "temperature", "pressure", "altitude")
NOT_WITH_CONTOUR = ("length", "height", "nose_radius", "half_angle_degrees")

SLOWEST_MACH = 1e-4
"""A free stream at rest is taken to move at this."""
_LOWEST_PRESSURE = 1e-3

_Varying = float | Curve


def _dotted(*keys: str) -> tuple[str, ...]:
    return tuple(f"hot_gas.{key}" for key in keys)


def _quoted(names: Iterable[str]) -> str:
    return " or ".join(f'`"{name}"`' for name in names)


def _in_place_of(*keys: str) -> dict[str, Any]:
    """For the inflow's state, which may vary in time."""
    return {"replaces": _dotted(*keys), "against": ("time",)}


def _dump_contour(contour: Contour | None, info: SerializationInfo) -> Any:
    """JSON serves to tell cases apart, so there the numbers count and not the path."""
    return contour.fingerprint if contour and info.mode_is_json() else contour


class HotGas(Table):
    """The gas, its inflow, and its path: a channel, a plate, a contour or a nose."""

    mach: Annotated[
        _Varying | None,
        Key(
            "the Mach number of the inflow, or of a nose's free stream",
            at_least=0,
            at_most=25,
            **_in_place_of("velocity"),
        ),
    ] = None
    velocity: Annotated[
        _Varying | None,
        Key(
            "the speed of a nose or a plate through the gas, in place of `mach`",
            "m/s",
            at_least=0,
            at_most=1.2e4,
            mistake=UnitMistake(1e-9, 12, "km/s", 1e3),
            **_in_place_of("mach"),
        ),
    ] = None
    altitude: Annotated[
        _Varying | None,
        Key(
            "that of a nose or a plate in the standard atmosphere, in place of `temperature` and `pressure`",
            "m",
            at_least=-5e3,
            at_most=1e6,
            mistake=UnitMistake(1e-9, 200, "km", 1e3),
            **_in_place_of("temperature", "pressure"),
        ),
    ] = None
    temperature: Annotated[
        _Varying | None,
        temperature_key(
            "the inflow's static temperature",
            mistake=CELSIUS._replace(high=40),
            **_in_place_of("total_temperature", "altitude"),
        ),
    ] = None
    pressure: Annotated[
        _Varying | None,
        pressure_key(
            "the inflow's static pressure", at_least=_LOWEST_PRESSURE, **_in_place_of("total_pressure", "altitude")
        ),
    ] = None
    total_temperature: Annotated[
        _Varying | None,
        temperature_key(
            "that of the gas at rest; with a contour, in place of `temperature`", **_in_place_of("temperature")
        ),
    ] = None
    total_pressure: Annotated[
        _Varying | None,
        pressure_key("that of the gas at rest; with a contour, in place of `pressure`", **_in_place_of("pressure")),
    ] = None
    length: Annotated[
        float | None, length_key("the length of the channel or plate, or along the wall of a nose", 50)
    ] = None
    height: Annotated[float | None, length_key("the height of a subsonic channel; left out, a flat plate", 5)] = None
    contour: Annotated[
        Contour | None,
        PlainValidator(contour_from),
        PlainSerializer(_dump_contour),
        Key(
            "the path of a table with `x`, `y`, and optionally `pressure` or `mach`, and `wall_temperature`",
            replaces=_dotted(*NOT_WITH_CONTOUR),
        ),
    ] = None
    side: Annotated[
        Literal["inside", "outside"], Key("whether the gas lies between the contour and y = 0, or beyond the contour")
    ] = "inside"
    nose_radius: Annotated[
        float | None,
        length_key("the tip's radius on a blunt wedge or cone", 5, replaces=_dotted("height", "contour", "side")),
    ] = None
    half_angle_degrees: Annotated[
        float, Key("the angle between the axis and the wall behind the nose", "°", at_least=0, at_most=80)
    ] = 0.0
    wall_temperature: Annotated[
        _Varying | None, temperature_key("that of the solid walls; left out, they take up no heat", against=("x",))
    ] = None
    wall_roughness: Annotated[_Varying, roughness_key("ks, the equivalent sand roughness of the solid walls")] = 0.0
    turbulence: Annotated[Literal["spalart-allmaras", "laminar"], Key("the turbulence model")] = "spalart-allmaras"
    transition: Annotated[
        float | None,
        Key(
            "the x up to which the layer is laminar; left out, it is turbulent from its start",
            "m",
            at_least=-100,
            at_most=100,
        ),
    ] = None
    refinement: Annotated[float, Key("2 doubles the grid in both directions", at_least=0.5, at_most=8)] = 1.0
    composition: Annotated[
        Composition | None,
        PlainValidator(composition_from),
        Key(
            '`"air"`, or mole fractions such as `{ H2O = 0.7, H2 = 0.3 }`, in place of the next three keys',
            replaces=_dotted(*CONSTANTS, *PROPELLANTS),
        ),
    ] = None
    gas_constant: Annotated[float, gas_constant_key("R, the specific gas constant")] = 287.0
    specific_heat_ratio: Annotated[float, Key("γ, the ratio of the specific heats", at_least=1.01, at_most=1.7)] = 1.4
    prandtl: Annotated[float, Key("the Prandtl number", at_least=0.1, at_most=10)] = 0.72
    fuel: Annotated[
        Annotated[str, AfterValidator(partial(propellant_name, FUELS))] | None,
        Key(
            f"{_quoted(FUELS)}; on a contour, the flame stands in place of `composition` and `total_temperature`",
            replaces=_dotted(*NOT_WITH_PROPELLANTS),
        ),
    ] = None
    oxidizer: Annotated[
        Annotated[str, AfterValidator(partial(propellant_name, OXIDIZERS))] | None, Key(_quoted(OXIDIZERS))
    ] = None
    mixture_ratio: Annotated[
        float | None, Key("the oxidizer's mass flow over the fuel's", at_least=0.01, at_most=1e3)
    ] = None
    chemistry: Annotated[
        Literal["frozen", "equilibrium"] | None,
        Key("whether the gas reacts; by default a composition is frozen, and propellants are in equilibrium"),
    ] = None
    turbulent_prandtl: Annotated[float, Key("the turbulent Prandtl number", at_least=0.1, at_most=10)] = 0.9

    def __hash__(self) -> int:
        return hash(tuple(value for value in vars(self).values() if not isinstance(value, dict)))

    @model_serializer(mode="wrap")
    def _without_idle_defaults(self, dump: Any) -> Any:
        """A default that does not apply must not be written out, where it would contradict the other keys."""
        idle = [
            *CONSTANTS * (not self.has_constants),
            *["side"] * (self.contour is None),
            *["half_angle_degrees"] * (self.nose_radius is None),
        ]
        return {key: value for key, value in dump(self).items() if key not in idle}

    @property
    def is_shaped(self) -> bool:
        """Whether the wall is a contour or a nose, and not flat."""
        return self.contour is not None or self.nose_radius is not None

    @property
    def has_constants(self) -> bool:
        """Whether constants describe the gas, and not a composition or propellants."""
        return self.composition is None and self.fuel is None

    @property
    def in_equilibrium(self) -> bool:
        """Whether the gas reacts."""
        return self.chemistry == "equilibrium" if self.chemistry else self.fuel is not None

    @property
    def is_plain(self) -> bool:
        """Whether it is a steady channel or plate in a gas given by constants. The properties below are for those."""
        is_steady = not any(isinstance(vars(self)[key], Curve) for key in FREE_STREAM)
        return is_steady and not self.is_shaped and self.has_constants

    @property
    def specific_heat(self) -> float:
        """J/(kg K), at constant pressure."""
        if not self.has_constants:
            key = "fuel" if self.fuel else "composition"
            raise InputError(f"hot_gas.{key}: a gas with constant properties is needed here; remove the key")
        return self.gas_constant * self.specific_heat_ratio / (self.specific_heat_ratio - 1)

    @property
    def static_state(self) -> tuple[float, float]:
        """The inflow's temperature in K and its pressure in Pa."""
        if self.altitude is not None:
            return standard_atmosphere(self.required("altitude"))
        return self.required("temperature"), self.required("pressure")

    def _speed(self) -> float:
        sound_squared = (self.specific_heat_ratio - 1) * self.specific_heat * self.static_state[0]
        return self.required("velocity") if self.mach is None else self.required("mach") * sound_squared**0.5

    @property
    def mass_flux(self) -> float:
        """Of the inflow, kg/(m² s)."""
        temperature, pressure = self.static_state
        return self._speed() * pressure / (self.gas_constant * temperature)

    @property
    def recovery_temperature(self) -> float:
        """The textbook estimate of an adiabatic wall's temperature, K."""
        rise = self._speed() ** 2 / (2 * self.specific_heat)
        return self.static_state[0] + self.recovery_factor(self.prandtl) * rise

    def recovery_factor(self, prandtl: float) -> float:
        """The textbook estimate of the share of its kinetic energy that the gas regains at an adiabatic wall."""
        return prandtl ** (1 / 2 if self.turbulence == "laminar" else 1 / 3)

    def required(self, key: str) -> float:
        """The value of a key that some gas paths do without, or that may vary in time."""
        value: _Varying | None = vars(self)[key]
        if value is None:
            raise InputError(f"hot_gas.{key} is needed here, and the case has none; add it")
        if isinstance(value, Curve):
            raise InputError(f"hot_gas.{key} varies in time, and one value is needed here; give a number")
        return value


# As an attribute, the key also gives the speed where `mach` stands in its place. A class's body cannot declare both.
HotGas.velocity = property(lambda gas: vars(gas)["velocity"] if gas.mach is None else gas._speed())  # type: ignore[assignment]
