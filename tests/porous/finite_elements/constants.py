"""A wall of one material and constant properties."""

from dataclasses import dataclass

from transcool.case import WallCase
from transcool.porous.closed_form import has_constants


@dataclass(frozen=True)
class ConstantWall:
    """The case's values as plain numbers, in SI units."""

    thickness: float
    porosity: float
    permeability: float
    permeability_along: float
    forchheimer: float
    solid_conductivity: float
    conductivity_along: float
    volumetric_heat_transfer: float
    gas_constant: float
    specific_heat: float
    viscosity: float
    effective_fluid_conductivity: float
    """φ κf; zero where the model leaves it out."""
    fluid_conduction: str
    insulated: bool
    coolant_temperature: float
    mass_flow: float | None
    reservoir_pressure: float | None
    from_plenum: bool

    @property
    def effective_solid_conductivity(self) -> float:
        """(1 - φ) κs, through the wall."""
        return (1 - self.porosity) * self.solid_conductivity

    @property
    def effective_lateral_conductivity(self) -> float:
        """The same along the wall."""
        return (1 - self.porosity) * self.conductivity_along

    @property
    def viscous_drag(self) -> float:
        """μ/K_D, through the wall."""
        return self.viscosity / self.permeability

    @property
    def inertial_drag(self) -> float:
        """1/K_F, through the wall."""
        return 1 / self.forchheimer


def constants_of(case: WallCase) -> ConstantWall:
    """Of a wall that has constants."""
    assert has_constants(case)
    (layer,) = case.layers
    material = ("thickness", "porosity", "permeability", "permeability_along", "forchheimer", "solid_conductivity")
    values = {key: getattr(layer, key) for key in (*material, "conductivity_along", "volumetric_heat_transfer")}
    values |= {key: getattr(case.coolant, key) for key in ("gas_constant", "specific_heat", "viscosity")}
    conducts = case.model.fluid_conduction != "off"
    return ConstantWall(
        **values,
        effective_fluid_conductivity=values["porosity"] * case.coolant.conductivity if conducts else 0.0,
        fluid_conduction=case.model.fluid_conduction,
        insulated=case.insulated,
        coolant_temperature=case.coolant_temperature,
        mass_flow=case.mass_flow,
        reservoir_pressure=case.reservoir_pressure,
        from_plenum=case.coolant.from_plenum,
    )
