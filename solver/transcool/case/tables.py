"""The tables of a case, with the range of each key. Every quantity is in SI units."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from transcool.errors import InputError
from transcool.limits import MAX_COLUMNS

# The bounds are wide. They catch slips, and keep every product of inputs far from overflow.
Temperature = Annotated[float, Field(ge=1, le=1e4)]
Pressure = Annotated[float, Field(ge=1, le=1e9)]
Length = Annotated[float, Field(ge=1e-6, le=100)]
Conductivity = Annotated[float, Field(ge=1e-9, le=1e5)]
GasConstant = Annotated[float, Field(ge=10, le=1e4)]
Prandtl = Annotated[float, Field(ge=0.1, le=10)]
_WHOLE = BeforeValidator(lambda value: int(value) if isinstance(value, float) and value.is_integer() else value)
Count = Annotated[int, Field(ge=1, le=MAX_COLUMNS), _WHOLE]
Iterations = Annotated[int, Field(ge=1, le=10_000), _WHOLE]


class Table(BaseModel):
    """An immutable table that takes no unknown key, no NaN and no number spelled as text."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False)


class Material(Table):
    """The porous material. Lateral values hold along the wall; left out, they equal those through it."""

    porosity: Annotated[float, Field(ge=1e-4, lt=1)]
    permeability: Annotated[float, Field(ge=1e-22, le=1e-4)]
    forchheimer: Annotated[float, Field(ge=1e-18, le=1e30)]
    solid_conductivity: Conductivity
    volumetric_heat_transfer: Annotated[float, Field(ge=1, le=1e14)]
    lateral_conductivity: Annotated[float, Field(ge=0, le=1e5)] | None = None
    lateral_permeability: Annotated[float, Field(ge=0, le=1e-4)] | None = None

    @property
    def conductivity_along(self) -> float:
        """The solid's conductivity along the wall, W/(m K)."""
        return self.solid_conductivity if self.lateral_conductivity is None else self.lateral_conductivity

    @property
    def permeability_along(self) -> float:
        """The permeability along the wall, m²."""
        return self.permeability if self.lateral_permeability is None else self.lateral_permeability


class Sample(Table):
    """The porous piece. Its outline may be left out where a mesh gives it."""

    thickness: Annotated[float, Field(ge=1e-6, lt=1)]
    start: Annotated[float, Field(ge=-100, le=100)] = 0.0
    length: Length | None = None
    width: Length | None = None
    backside_temperature: Temperature | None = None
    columns: Count = 60
    columns_across: Count = 1

    def extent(self, key: Literal["length", "width"]) -> float:
        """The length or the width in m, where the geometry depends on it."""
        value: float | None = getattr(self, key)
        if value is None:
            raise InputError(f"sample.{key} is missing, and no mesh gives it; add it to the case, in m")
        return value


class Coolant(Table):
    """The coolant, an ideal gas with constant properties, and how it is supplied."""

    mass_flow: Annotated[float, Field(ge=0, le=1e4)] | None = None
    reservoir_pressure: Pressure | None = None
    distribution: Literal["uniform", "plenum"] | None = None
    supply_temperature: Temperature | None = None
    gas_constant: GasConstant
    specific_heat: Annotated[float, Field(ge=50, le=1e5)]
    viscosity: Annotated[float, Field(ge=1e-8, le=1e-2)]
    conductivity: Conductivity | None = None

    @property
    def from_plenum(self) -> bool:
        """Whether one pressure feeds all columns, so that each finds its own mass flux."""
        return self.reservoir_pressure is not None or self.distribution == "plenum"


class HotGas(Table):
    """The static inflow state, and the channel; without a height, a flat plate."""

    mach: Annotated[float, Field(ge=1e-4, le=5)]
    temperature: Temperature
    pressure: Pressure
    length: Length
    height: Length | None = None
    wall_temperature: Temperature | None = None
    turbulence: Literal["spalart-allmaras", "laminar"] = "spalart-allmaras"
    refinement: Annotated[float, Field(ge=0.5, le=8)] = 1.0
    gas_constant: GasConstant = 287.0
    specific_heat_ratio: Annotated[float, Field(ge=1.01, le=1.7)] = 1.4
    prandtl: Prandtl = 0.72
    turbulent_prandtl: Prandtl = 0.9

    @property
    def specific_heat(self) -> float:
        """J/(kg K), at constant pressure."""
        return self.gas_constant * self.specific_heat_ratio / (self.specific_heat_ratio - 1)

    @property
    def velocity(self) -> float:
        """Of the inflow, m/s."""
        return self.mach * (self.specific_heat_ratio * self.gas_constant * self.temperature) ** 0.5

    @property
    def mass_flux(self) -> float:
        """Of the inflow, kg/(m² s)."""
        return self.velocity * self.pressure / (self.gas_constant * self.temperature)

    @property
    def recovery_temperature(self) -> float:
        """The textbook estimate of an adiabatic wall's temperature, K. It steers iterations, and enters no result."""
        recovery_factor = self.prandtl ** (1 / 2 if self.turbulence == "laminar" else 1 / 3)
        return self.temperature + recovery_factor * self.velocity**2 / (2 * self.specific_heat)


class Model(Table):
    """Which equations describe the wall."""

    porous: Literal["assembled-1d", "2d"] = "assembled-1d"
    fluid_conduction: Literal["off", "exchange", "zero-gradient"] = "off"
    lateral_conduction: bool | None = None


class Coupling(Table):
    """When the iteration between gas and wall stops, and how it steps."""

    min_iterations: Iterations = 6
    max_iterations: Iterations = 50
    tolerance: Annotated[float, Field(gt=0)] = 0.01
    acceleration: Literal["quasi-newton", "none"] = "quasi-newton"
