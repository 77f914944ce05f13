"""The units that a file may state, in whatever way people spell them."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations, product
from math import prod
from typing import Literal

from transcool.interface import Array

_INCH = 0.0254
_FOOT = 0.3048
_MILE = 5280 * _FOOT
_NAUTICAL_MILE = 1852.0
_DARCY = 9.869233e-13
_POUND = 0.45359237
_POUND_FORCE = _POUND * 9.80665
_BTU = 1055.05585262
"""J, that of the International Table."""
_RANKINE = 5 / 9


@dataclass(frozen=True)
class Unit:
    """What a unit is in SI."""

    factor: float
    zero: float = 0.0
    datum: Literal["absolute", "gauge"] | None = None
    """Of a pressure, where the unit says it, as psia and psig do."""

    def to_si(self, values: Array) -> Array:
        """The values in SI units."""
        # Dividing, 585 / 1000 rounds to 0.585 itself.
        return (values * self.factor if self.factor >= 1 else values / (1 / self.factor)) + self.zero


@dataclass(frozen=True)
class Units:
    """The units of one kind of quantity."""

    usual: tuple[str, ...]
    """Those that a message offers, the SI unit first."""
    by_spelling: Mapping[str, Unit]

    @property
    def si(self) -> str:
        """The SI unit."""
        return self.usual[0]

    def find(self, spelling: str) -> Unit | None:
        """The unit that is spelled so, if it is known. No unit means SI."""
        return self._by_key.get(_key(spelling)) if spelling else Unit(1.0)

    @cached_property
    def _by_key(self) -> dict[str, Unit]:
        return {_key(spelling): unit for spelling, unit in self.by_spelling.items()}


def _key(unit: str) -> str:
    """The same for W/m², w/m^2, W m-2 and W_per_m2. Only mega and milli are told apart by their letter case."""
    plain = unicodedata.normalize("NFKC", unit.replace("º", "°")).strip().replace("−", "-")
    plain = re.sub(r"^M(?=[Ww]|[Pp][Aa])", "mega", plain).casefold()
    return re.sub(r"(?<=[a-z])\^?\{?-1|per|deg(?:rees?)?|[-°\s/_^*·⋅.,(){}[\]]", "", plain)


def _spelled(factor: float, spellings: str) -> dict[str, float]:
    return dict.fromkeys(spellings.split(), factor)


def _ratios(numerators: Mapping[str, float], *denominators: Mapping[str, float]) -> dict[str, float]:
    """Each numerator over each product of denominators, in any order."""
    return {
        " ".join([name, *(divisor for divisor, _ in order)]): factor / prod(size for _, size in order)
        for name, factor in numerators.items()
        for divisors in product(*(kind.items() for kind in denominators))
        for order in permutations(divisors)
    }


def _plain(factors: Mapping[str, float]) -> dict[str, Unit]:
    return {spelling: Unit(factor) for spelling, factor in factors.items()}


_LENGTHS = (
    _spelled(1.0, "m meter meters metre metres")
    | _spelled(1e-2, "cm centimeter centimeters centimetre centimetres")
    | _spelled(1e-3, "mm millimeter millimeters millimetre millimetres")
    | _spelled(1e-6, "µm um micron microns")
    | _spelled(1e3, "km kilometer kilometers kilometre kilometres")
    | _spelled(_INCH, "in inch inches")
    | _spelled(_FOOT, "ft foot feet")
    | {"kft": 1e3 * _FOOT, "mi": _MILE, "nmi": _NAUTICAL_MILE}
)
_SECONDS = _spelled(1.0, "s sec second seconds") | _spelled(60.0, "min") | _spelled(3600.0, "h hr hour")
_METRIC_AREAS = {"m²": 1.0, "cm²": 1e-4, "mm²": 1e-6}
_ENGLISH_AREAS = _spelled(_FOOT**2, "ft² sqft") | _spelled(_INCH**2, "in² sqin")
_WATTS = {"W": 1.0, "kW": 1e3, "MW": 1e6, "J/s": 1.0}
_METRIC_DEGREES = _spelled(1.0, "K C")
_ENGLISH_DEGREES = _spelled(_RANKINE, "R F")
_PRESSURES = {
    **{"": 1.0, "Pa": 1.0, "pascal": 1.0, "pascals": 1.0, "N/m²": 1.0, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6},
    **{"mbar": 1e2, "bar": 1e5, "atm": 101325.0, "torr": 101325 / 760},
    **{"psi": _POUND_FORCE / _INCH**2, "psf": _POUND_FORCE / _FOOT**2},
    **_ratios(_spelled(_POUND_FORCE, "lbf lb"), _ENGLISH_AREAS),
}


def _pressures(datum: Literal["absolute", "gauge"], endings: str) -> dict[str, Unit]:
    return {
        f"{spelling} {ending}": Unit(factor, datum=datum)
        for spelling, factor in _PRESSURES.items()
        for ending in endings.split()
        if spelling or len(ending) > 1
    }


LENGTH = Units(("m", "km", "cm", "mm", "µm", "in", "ft"), _plain(_LENGTHS))
TIME = Units(("s", "ms", "µs", "min", "h"), _plain(_SECONDS | {"ms": 1e-3, "µs": 1e-6, "us": 1e-6}))
NUMBER = Units(("-",), _plain({"-": 1.0, "1": 1.0}))
PRESSURE = Units(
    ("Pa", "kPa", "MPa", "mbar", "bar", "atm", "psia", "psf", "psig"),
    _plain({spelling: factor for spelling, factor in _PRESSURES.items() if spelling})
    | _pressures("absolute", "a abs absolute")
    | _pressures("gauge", "g gauge gage"),
)
TEMPERATURE = Units(
    ("K", "°C", "°R", "°F"),
    _plain(_spelled(1.0, "K kelvin") | _spelled(_RANKINE, "R rankine"))
    | dict.fromkeys(("C", "celsius"), Unit(1.0, 273.15))
    | dict.fromkeys(("F", "fahrenheit"), Unit(_RANKINE, 459.67 * _RANKINE)),
)
HEAT_FLUX = Units(
    ("W/m²", "kW/m²", "MW/m²", "W/cm²", "Btu/(ft² s)", "Btu/(in² s)", "Btu/(h ft²)"),
    _plain(
        _ratios(_WATTS, _METRIC_AREAS)
        | _ratios({"J": 1.0}, _METRIC_AREAS, _SECONDS)
        | _ratios({"Btu": _BTU}, _ENGLISH_AREAS, _SECONDS)
    ),
)
HEAT_TRANSFER = Units(
    ("W/(m² K)", "kW/(m² K)", "W/(cm² K)", "Btu/(h ft² °R)", "Btu/(in² s °R)"),
    _plain(
        _ratios(_WATTS, _METRIC_AREAS, _METRIC_DEGREES)
        | _ratios({"Btu": _BTU}, _ENGLISH_AREAS, _SECONDS, _ENGLISH_DEGREES)
    ),
)
MASS_FLUX = Units(
    ("kg/(m² s)", "g/(m² s)", "g/(cm² s)", "lbm/(ft² s)", "lbm/(in² s)"),
    _plain(
        _ratios({"kg": 1.0, "g": 1e-3}, _METRIC_AREAS, _SECONDS)
        | _ratios(_spelled(_POUND, "lbm lb"), _ENGLISH_AREAS, _SECONDS)
    ),
)
_JOULES = {"J": 1.0, "kJ": 1e3, "MJ": 1e6, "Btu": _BTU, "cal": 4.184, "kcal": 4184.0}
_HEATS = Units(("W",), _plain(_WATTS | _spelled(1.0, "watt watts") | _JOULES | _ratios(_JOULES, _SECONDS)))
_MASSES = {"kg": 1.0, "g": 1e-3} | _spelled(_POUND, "lbm lb")
_ENTHALPY = Units(("J/kg",), _plain(_ratios(_JOULES, _MASSES)))
SPEED = Units(
    ("m/s", "km/s", "km/h", "ft/s", "mph", "kn"),
    _plain(
        _ratios(_LENGTHS, _SECONDS)
        | {"mps": 1.0, "kph": 1 / 3.6, "fps": _FOOT, "mph": _MILE / 3600}
        | _spelled(_NAUTICAL_MILE / 3600, "kn kt kts knot knots")
    ),
)
MASS_FLOW = Units(("kg/s", "g/s", "kg/h", "g/min", "lbm/s"), _plain(_ratios(_MASSES, _SECONDS)))
STANDARD_FLOW = Units(
    ("slpm", "sccm", "Nl/min", "Nm³/h"),
    _plain(
        _spelled(1e-3 / 60, "slpm slm nlpm ln/min")
        | _spelled(1e-6 / 60, "sccm mln/min Nml/min")
        | _ratios(_spelled(1e-3, "Nl sl") | _spelled(1.0, "Nm³ m³n"), _SECONDS)
    ),
)
"""Volumes of gas at 0 °C and one atmosphere, in m³/s."""
FRACTION = Units(("-", "%"), _plain({"-": 1.0, "1": 1.0, "%": 1e-2}))
AREA = Units(
    ("m²", "cm²", "mm²", "µm²", "darcy", "mD", "in²"),
    _plain(
        _METRIC_AREAS | _ENGLISH_AREAS | _spelled(1e-12, "µm² um²") | _spelled(_DARCY, "D darcy") | {"mD": _DARCY / 1e3}
    ),
)
CONDUCTIVITY = Units(
    ("W/(m K)", "mW/(m K)", "W/(cm K)", "Btu/(h ft °F)", "Btu in/(h ft² °F)"),
    _plain(
        _ratios(_WATTS | {"mW": 1e-3}, {"m": 1.0, "cm": 1e-2, "mm": 1e-3}, _METRIC_DEGREES)
        | _ratios({"Btu": _BTU}, {"ft": _FOOT, "in": _INCH}, _SECONDS, _ENGLISH_DEGREES)
        | _ratios({"Btu in": _BTU * _INCH, "Btu ft": _BTU * _FOOT}, {"ft²": _FOOT**2}, _SECONDS, _ENGLISH_DEGREES)
    ),
)
SPECIFIC_HEAT = Units(
    ("J/(kg K)", "kJ/(kg K)", "J/(g K)", "cal/(g K)", "Btu/(lbm °F)"),
    {
        spelling: Unit(factor)
        for spelling, factor in _ratios(_JOULES, _MASSES, _METRIC_DEGREES | _ENGLISH_DEGREES).items()
        if not spelling.endswith(" K g")  # J/kg would pass for it
    },
)
VISCOSITY = Units(
    ("Pa s", "mPa s", "µPa s", "cP"),
    _plain({"Pa s": 1.0, "kg/(m s)": 1.0, "N s/m²": 1.0, "mPa s": 1e-3, "cP": 1e-3, "µPa s": 1e-6, "uPa s": 1e-6}),
)
VOLUMETRIC_HEAT_TRANSFER = Units(
    ("W/(m³ K)", "kW/(m³ K)", "MW/(m³ K)", "W/(cm³ K)"),
    _plain(_ratios(_WATTS, {"m³": 1.0, "cm³": 1e-6}, _METRIC_DEGREES)),
)
_KINDS = {
    "a length": LENGTH,
    "a time": TIME,
    "a pressure": PRESSURE,
    "a temperature": TEMPERATURE,
    "a heat flux": HEAT_FLUX,
    "a heat-transfer coefficient": HEAT_TRANSFER,
    "a mass flux": MASS_FLUX,
    "a speed": SPEED,
    "a mass flow": MASS_FLOW,
    "a conductivity": CONDUCTIVITY,
    "a specific heat": SPECIFIC_HEAT,
    "a heat load": _HEATS,
    "an enthalpy": _ENTHALPY,
}
"""No quantity takes the last two. They are known so that they cannot pass for another."""


def kind_of(spelling: str) -> str | None:
    """What a unit measures, such as "a length", if it is known."""
    return next((kind for kind, units in _KINDS.items() if _key(spelling) and units.find(spelling)), None)
