"""The tables that describe the porous wall and its coolant. Every quantity is in SI units."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import AfterValidator

from transcool.case.fluids import fluid_name
from transcool.case.keys import (
    Curve,
    Key,
    Table,
    UnitMistake,
    gas_constant_key,
    length_key,
    millimetres,
    pressure_key,
    temperature_key,
)
from transcool.errors import InputError
from transcool.limits import MAX_COLUMNS

USUAL_COLUMNS = 60


def _conductivity(meaning: str, **more: Any) -> Key:
    return Key(meaning, "W/(m K)", at_most=1e5, **{"at_least": 1e-9, **more})


COOLANT_CONSTANTS = ("coolant.gas_constant", "coolant.specific_heat", "coolant.viscosity", "coolant.conductivity")

ESTIMABLE = ("permeability", "forchheimer", "volumetric_heat_transfer")
"""The keys of a material that `particle_diameter` can stand for."""

_PERCENT = UnitMistake(1, 100, "percent", 0.01)
_THICKNESS = Key(
    "L, from the back face to the hot face", "m", at_least=1e-6, below=1, mistake=millimetres(0.5), against=("x",)
)
_Varying = float | Curve


def _specific_heat(meaning: str, at_least: float) -> Key:
    mistake = UnitMistake(0, 50, "kJ/(kg K)", 1e3)
    return Key(meaning, "J/(kg K)", at_least=at_least, at_most=1e5, mistake=mistake, against=("temperature",))


def roughness_key(meaning: str) -> Key:
    """The declaration of an equivalent sand roughness."""
    return Key(meaning, "m", at_least=0, at_most=0.02, mistake=millimetres(5e-3), against=("x",))


class Material(Table):
    """The porous material. Lateral values hold along the wall; left out, they equal those through it."""

    porosity: Annotated[
        _Varying, Key("φ, the pores' share of the volume", at_least=0, below=1, mistake=_PERCENT, against=("x",))
    ]
    permeability: Annotated[
        _Varying | None,
        Key(
            "Darcy's permeability through the wall; 0 on a solid stretch",
            "m²",
            at_least=0,
            at_most=1e-4,
            against=("x",),
        ),
    ] = None
    forchheimer: Annotated[
        _Varying | None,
        Key(
            "the Forchheimer coefficient: a large one means little Forchheimer drag",
            "m",
            at_least=1e-18,
            at_most=1e30,
            against=("x",),
        ),
    ] = None
    solid_conductivity: Annotated[
        _Varying,
        _conductivity(
            "κs, the conductivity of the solid without its pores, through the wall", against=("temperature", "x")
        ),
    ]
    volumetric_heat_transfer: Annotated[
        _Varying | None,
        Key(
            "hv, the heat that solid and coolant exchange, per volume and kelvin",
            "W/(m³ K)",
            at_least=1,
            at_most=1e14,
            against=("x", "mass_flux"),
        ),
    ] = None
    particle_diameter: Annotated[
        _Varying | None,
        Key(
            "estimates whichever of `permeability`, `forchheimer` and `volumetric_heat_transfer` is left out; without "
            "it, they are required",
            "m",
            at_least=1e-6,
            at_most=0.02,
            mistake=millimetres(5e-3),
            against=("x",),
        ),
    ] = None
    lateral_conductivity: Annotated[
        _Varying | None,
        _conductivity(
            "κs along the wall; by default as through it",
            at_least=0,
            against=("temperature",),
            follows="material.solid_conductivity",
        ),
    ] = None
    lateral_permeability: Annotated[
        float | None,
        Key(
            "the permeability along the wall, for the 2D model; by default as through it",
            "m²",
            at_least=0,
            at_most=1e-4,
            follows="material.permeability",
        ),
    ] = None
    density: Annotated[
        float | None, Key("ρs, of the solid without its pores; for a transient", "kg/m³", at_least=1, at_most=3e4)
    ] = None
    specific_heat: Annotated[_Varying | None, _specific_heat("cs, of the solid; for a transient", at_least=1)] = None
    max_temperature: Annotated[
        float | None, temperature_key("the solid's limit at any depth: `run` warns past it, and the studies hold it")
    ] = None

    @property
    def conductivity_along(self) -> _Varying:
        """The solid's conductivity along the wall, W/(m K)."""
        return self.solid_conductivity if self.lateral_conductivity is None else self.lateral_conductivity

    @property
    def permeability_along(self) -> _Varying:
        """The permeability along the wall, m²."""
        assert self.permeability is not None
        return self.permeability if self.lateral_permeability is None else self.lateral_permeability


class Layer(Material):
    """One material of a wall that has several."""

    thickness: Annotated[_Varying, replace(_THICKNESS, meaning="the thickness of this layer")]

    @property
    def greatest_thickness(self) -> float:
        """m."""
        return max(self.thickness.value) if isinstance(self.thickness, Curve) else self.thickness


class Sample(Table):
    """The porous piece. Its outline may be left out where a mesh gives it."""

    thickness: Annotated[_Varying | None, _THICKNESS] = None
    start: Annotated[
        float,
        Key(
            "the x of the leading edge; required with `[hot_gas]`",
            "m",
            at_least=-100,
            at_most=100,
            mistake=millimetres(20),
        ),
    ] = 0.0
    length: Annotated[float | None, length_key("the extent along x, unless a mesh gives it", 10)] = None
    width: Annotated[float | None, length_key("the extent across the flow; a mesh or a ring needs none", 10)] = None
    roughness: Annotated[_Varying, roughness_key("ks, the equivalent sand roughness of the hot face")] = 0.0
    backside_temperature: Annotated[
        float | None,
        temperature_key(
            "Tb, at which the back face is held, as in an experiment", replaces=("coolant.supply_temperature",)
        ),
    ] = None
    initial_temperature: Annotated[
        float | None, temperature_key("the whole wall's temperature as a transient starts")
    ] = None
    columns: Annotated[
        int | Literal["auto"],
        Key(
            'how many stand along the sample; `"auto"` grades and refines them until the peak is within 1 K',
            at_least=1,
            at_most=MAX_COLUMNS,
            whole=True,
            words=("auto",),
        ),
    ] = USUAL_COLUMNS
    columns_across: Annotated[
        int,
        Key(
            "how many stand across it, in a 3D preCICE coupling without a mesh",
            at_least=1,
            at_most=MAX_COLUMNS,
            whole=True,
        ),
    ] = 1

    def extent(self, key: Literal["length", "width"]) -> float:
        """The length or the width in m, where the geometry depends on it."""
        value: float | None = getattr(self, key)
        if value is None:
            raise InputError(f"sample.{key} is missing, and no mesh gives it; add it to the case, in m")
        return value


class Coolant(Table):
    """The coolant, and how it is supplied."""

    mass_flow: Annotated[
        _Varying | None,
        Key(
            "the coolant's flow through the whole wall",
            "kg/s",
            at_least=0,
            at_most=1e4,
            against=("time",),
            replaces=("coolant.reservoir_pressure",),
        ),
    ] = None
    reservoir_pressure: Annotated[
        _Varying | None,
        pressure_key(
            "the pressure of a plenum behind the wall, in place of `mass_flow`",
            against=("time",),
            replaces=("coolant.mass_flow", "coolant.distribution"),
        ),
    ] = None
    distribution: Annotated[
        Literal["uniform", "plenum"] | None,
        Key("how `mass_flow` is shared out: evenly, which is the default, or by one pressure behind the wall"),
    ] = None
    supply_temperature: Annotated[
        _Varying | None,
        temperature_key(
            "the coolant's temperature in the reservoir, behind an insulated back face",
            against=("time",),
            replaces=("sample.backside_temperature",),
        ),
    ] = None
    fluid: Annotated[
        Annotated[str, AfterValidator(fluid_name)] | None,
        Key("the name of a real fluid, in place of the four constants below", replaces=COOLANT_CONSTANTS),
    ] = None
    gas_constant: Annotated[float | None, gas_constant_key("R, the specific gas constant")] = None
    specific_heat: Annotated[
        _Varying | None, _specific_heat("cp, the specific heat at constant pressure", at_least=50)
    ] = None
    viscosity: Annotated[
        _Varying | None, Key("μ, the dynamic viscosity", "Pa s", at_least=1e-8, at_most=1e-2, against=("temperature",))
    ] = None
    conductivity: Annotated[
        _Varying | None,
        _conductivity("κf, the conductivity; needed only with `model.fluid_conduction`", against=("temperature",)),
    ] = None

    @property
    def from_plenum(self) -> bool:
        """Whether one pressure feeds all columns, so that each finds its own mass flux."""
        return self.reservoir_pressure is not None or self.distribution == "plenum"


class Radiation(Table):
    """What the hot face radiates, as a grey body in wide surroundings."""

    emissivity: Annotated[
        _Varying,
        Key("ε, of the hot face", at_least=0, at_most=1, mistake=_PERCENT._replace(low=1.5), against=("temperature",)),
    ]
    surroundings_temperature: Annotated[
        float, Key("the temperature of what the hot face sees", "K", at_least=0, at_most=1e4)
    ]
