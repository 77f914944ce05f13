"""Exact solutions for a steady wall of one material and constant properties."""

from transcool.case import WallCase
from transcool.case.keys import number
from transcool.porous.closed_form.kernels.medium import Medium


def has_constants(case: WallCase) -> bool:
    """Whether the wall is steady, and has one material, no table, no named fluid and no radiation."""
    tables = [key for key, _ in case.curves if key != "material.specific_heat"]  # No steady wall asks for that.
    return len(case.layers) == 1 and not (tables or case.coolant.fluid or case.radiation or case.transient)


def medium_of(case: WallCase) -> Medium:
    """The constants of such a wall, as the kernels take them."""
    (layer,) = case.layers
    coolant = case.coolant
    assert coolant.gas_constant and coolant.specific_heat and coolant.viscosity
    porosity = number(layer.porosity)
    conducts = case.model.fluid_conduction != "off"
    return Medium(
        thickness=number(layer.thickness),
        porosity=porosity,
        effective_fluid_conductivity=porosity * number(coolant.conductivity or 0.0) * conducts,
        effective_solid_conductivity=(1 - porosity) * number(layer.solid_conductivity),
        effective_lateral_conductivity=(1 - porosity) * number(layer.conductivity_along),
        exchange=number(layer.volumetric_heat_transfer),
        zero_gradient=case.model.fluid_conduction == "zero-gradient",
        insulated=case.insulated,
        base_temperature=case.coolant_temperature,
        specific_heat=number(coolant.specific_heat),
        gas_constant=coolant.gas_constant,
        viscous_drag=number(coolant.viscosity) / number(layer.permeability),
        inertial_drag=1 / number(layer.forchheimer),
    )
