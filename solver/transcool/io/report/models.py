"""The models that a case is solved with, and what each leaves out. docs/validation.md has the sizes of those errors."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

from transcool.case import ESTIMABLE, Case, Curve, HotGas, WallCase, gas_of, wall_of
from transcool.coupling import has_foreign_coolant
from transcool.io.report.lines import Table
from transcool.porous import can_conduct_laterally
from transcool.properties.curves import values_of

Source = Literal["built-in gas", "heat flux", "coefficient", "partner"]
"""Of the loads."""


class Model(NamedTuple):
    """Of one part of the physics."""

    part: str
    used: str
    left_out: str = ""


def models_table(cases: Sequence[Case], source: Source, given: Collection[str] = ()) -> Table:
    """Of all these cases. `given` names the quantities that a file of loads holds."""
    counts = Counter(model for case in cases for model in _models(case, source, "mass_flux" in given))
    parts = list(dict.fromkeys(model.part for model in counts))
    rows = [
        (model.part, "In some of the runs: " * (count < len(cases)) + model.used, model.left_out)
        for model, count in sorted(counts.items(), key=lambda item: parts.index(item[0].part))
    ]
    return Table("", rows, ("part", "model", "what it leaves out"))


def _models(case: Case, source: Source, is_fed_by_loads: bool) -> Iterator[Model]:
    if case.sample:
        wall = wall_of(case)
        yield from (_heat(wall), _flow(wall), _lateral_conduction(wall), _shape(wall), _back_face(wall))
        yield from (_supply(wall, is_fed_by_loads), _coolant(wall), _radiation(wall), _time(wall, source))
        yield from (*_estimates(wall), _grid(wall, source))
    if source == "built-in gas":
        gas = gas_of(case)
        yield from (_boundary_layer(case, gas), _outer_flow(gas), _turbulence(gas), _roughness(case, gas))
        yield from (_chemistry(gas), *_film(case, gas), _solid_walls(gas), *_flight(case, gas))
    else:
        yield _loads(case, source)
    if case.model.heat_flux_factor != 1:
        yield Model("Margin", "The gas's heat flux into the sample is multiplied by model.heat_flux_factor.")


def _heat(wall: WallCase) -> Model:
    used = (
        "Solid and coolant have their own temperatures (local thermal non-equilibrium), after Müller and Rom, "
        "arXiv:2208.13502."
    )
    left_out = "Single pores, and patches that clog, which make hot spots."
    if len(wall.layers) > 1:
        left_out += " Any contact resistance between the layers."
    if wall.model.fluid_conduction == "off":
        return Model("Heat in the wall", used, f"{left_out} The coolant's own conduction.")
    return Model("Heat in the wall", f"{used} The coolant conducts too.", left_out)


def _flow(wall: WallCase) -> Model:
    drag = "against Darcy and Forchheimer drag."
    if wall.model.porous == "2d" and any(layer.lateral_permeability != 0 for layer in wall.layers):
        used = f"The coolant flows through the wall and along it, {drag}"
        return Model("Flow in the wall", used, "The inertia of the flow along the wall. Hot gas entering the pores.")
    used = f"The coolant flows straight through each column, {drag}"
    return Model("Flow in the wall", used, "Its flow along the wall, around hot spots. Hot gas entering the pores.")


def _lateral_conduction(wall: WallCase) -> Model:
    part = "Lateral conduction"
    rim = "Conduction between the sample and the wall around it."
    if wall.model.lateral_conduction is False or not can_conduct_laterally(wall):
        return Model(part, "None: no heat is conducted between columns.", f"The evening out of hot spots. {rim}")
    if wall.model.lateral_conduction or wall.model.porous == "2d":
        return Model(part, "Heat passes between the columns. The rim is adiabatic.", rim)
    return Model(part, 'By default: heat passes between columns that are "auto", or even and evenly fed.', rim)


def _shape(wall: WallCase) -> Model:
    if wall.curved:
        return Model("Curvature", "Where the wall is curved, its columns widen or narrow with depth.")
    return Model("Curvature", "The columns keep their cross-section, as in a flat wall.", "Any curvature of the wall.")


def _back_face(wall: WallCase) -> Model:
    if wall.insulated:
        return Model(
            "Back face", "Insulated; the coolant arrives at its supply temperature.", "Heat lost to a structure."
        )
    return Model(
        "Back face",
        "Held at a given temperature, as in an experiment, so it takes a part of the load.",
        "Its warming: a wall whose back is not cooled so is hotter.",
    )


def _supply(wall: WallCase, is_fed_by_loads: bool) -> Model:
    if is_fed_by_loads:
        return Model("Supply", "The loads give each column's mass flux, in place of the case's supply.", _STARVATION)
    plenums = [zone.mass_flow is None or wall.coolant.from_plenum for zone in wall.zones]
    plenum = "a plenum, with one pressure from which each column draws its own flow"
    even = "a mass flow that is spread evenly over the open area"
    kinds = [plenum] * any(plenums) + [even] * (not all(plenums))
    fed = f"Each of {len(plenums)} zones is fed by" if len(plenums) > 1 else "The wall is fed by"
    left_out = ["Losses of pressure in the plenum and its lines."] * any(plenums) + [_STARVATION] * (not all(plenums))
    return Model("Supply", f"{fed} {', or by '.join(kinds)}.", " ".join(left_out))


_STARVATION = "That a plenum feeds the hottest columns least, which raises the peak."


def _coolant(wall: WallCase) -> Model:
    coolant = wall.coolant
    if coolant.fluid:
        used = f"Real {coolant.fluid} in one phase, from CoolProp."
        return Model("Coolant", used, "Boiling, and any reaction or cracking in the pores.")
    left_out = "The effects of a dense or cryogenic fluid."
    if not isinstance(coolant.viscosity, Curve):
        left_out += " The rise of a gas's viscosity with temperature, which raises the pressure drop."
    is_tabulated = any(key.startswith("coolant.") and curve.temperature for key, curve in wall.curves)
    return Model("Coolant", f"An ideal gas with {'tabulated' if is_tabulated else 'constant'} properties.", left_out)


def _estimates(wall: WallCase) -> Iterator[Model]:
    keys = [
        f"{wall.name_of(index)}.{key}"
        for index, layer in enumerate(wall.layers)
        for key in ESTIMABLE
        if getattr(layer, key) is None
    ]
    if keys:
        used = f"A bed of spheres, after Ergun, and Wakao and Kaguei, gives {', '.join(keys)}."
        yield Model("Estimates", used, "The real shape of the pores: such values can be several times off.")


def _radiation(wall: WallCase) -> Model:
    if wall.radiation:
        used = "The hot face is a grey body, in surroundings of a given temperature."
        return Model("Radiation", used, "That the face may see itself, as inside a duct.")
    return Model("Radiation", "None.", "What the hot face radiates, and what it takes up from its surroundings.")


def _time(wall: WallCase, source: Source) -> Model:
    if wall.transient:
        used = "The solid's heat is marched in time, from a uniform temperature."
        return Model("Time", used, "The storage of mass and heat in the coolant.")
    left_out = "The start, the shut-down, and any change of the loads."
    if wall.from_plenum and source == "partner":
        left_out += " A second, hotter steady state was not looked for."
    return Model("Time", "A steady state.", left_out)


def _grid(wall: WallCase, source: Source) -> Model:
    if source == "built-in gas" and wall.sample.columns == "auto":
        return Model("Grid", "The columns are graded, and refined with the gas's grid to estimate the peak's error.")
    if source == "built-in gas":
        left_out = 'An estimate of its error. It understates a peak at an edge; sample.columns = "auto" finds that.'
        return Model("Grid", "A given number of even columns.", left_out)
    return Model("Grid", "One column under each face.", "An estimate of its error, and any peak narrower than a face.")


def _loads(case: Case, source: Source) -> Model:
    part = "Loads"
    if source == "partner":
        used = "Another program solves the gas, coupled through preCICE."
        return Model(part, used, "Whatever that program leaves out; its models and its warnings are not known here.")
    if source == "heat flux":
        return Model(part, "A given pressure and heat flux.", "Any answer of the gas to the wall or to its coolant.")
    used = "A given pressure, heat-transfer coefficient and recovery temperature."
    film = "The film that the coolant carries downstream."
    if case.model.blowing_correction:
        return Model(part, f"{used} Blowing lowers the coefficient, by film theory.", film)
    return Model(part, used, f"The lowering of the coefficient by blowing. {film}")


def _boundary_layer(case: Case, gas: HotGas) -> Model:
    form = "An axisymmetric" if case.model.axisymmetric else "A planar"
    shocks = "shocks but the bow shock" if gas.nose_radius else "shocks"
    left_out = f"3D flow, side walls, separation, {shocks}, and conduction along the flow."
    if gas.is_shaped:
        left_out += " The effect of the wall's curvature on the layer."
    return Model("Hot gas", f"{form} boundary layer, resolved down to the wall.", left_out)


def _outer_flow(gas: HotGas) -> Model:
    part = "Outer flow"
    displacement = "The answer of the pressure to the layer's displacement."
    if gas.contour and gas.contour.gives_flow:
        return Model(part, "Isentropic, at the pressure or Mach number that the contour gives.", displacement)
    if gas.contour:
        used = "Isentropic and one-dimensional, in a duct that flows full."
        return Model(part, used, f"2D flow, as behind a tightly bent throat. {displacement}")
    if gas.nose_radius:
        used = "A nose, at the pressure of its inviscid shock layer; below Mach 1, a simple estimate."
        return Model(part, used, f"Most of entropy swallowing, and any angle of attack. {displacement}")
    if gas.height:
        return Model(part, "A channel with both walls resolved, whose pressure follows from friction and heat.")
    return Model(part, "A flat plate at constant pressure.", displacement)


def _turbulence(gas: HotGas) -> Model:
    if gas.turbulence == "laminar":
        left_out = "Transition, which roughness or blowing can trip, and which makes the wall hotter."
        return Model("Turbulence", "None: the layer stays laminar.", left_out)
    start = "the layer's start" if gas.transition is None else "a given transition"
    return Model(
        "Turbulence",
        f"Spalart and Allmaras's model, from {start} on.",
        "Where transition would be. Corrections for compressibility, blowing and relaminarisation.",
    )


def _roughness(case: Case, gas: HotGas) -> Model:
    heights = {"the sample": case.sample.roughness if case.sample else 0.0, "the solid walls": gas.wall_roughness}
    rough = [name for name, height in heights.items() if any(values_of(height))]
    if gas.turbulence == "laminar":
        return Model("Roughness", "None, since it acts on a turbulent layer only.")
    if not rough:
        return Model("Roughness", "None: all walls are smooth.", "Roughness, which raises the heat flux.")
    used = f"Sand roughness on {' and '.join(rough)}, after Aupoix and Spalart, and Dipprey and Sabersky."
    if case.sample and "the sample" not in rough:
        return Model("Roughness", used, "That of the sample, which raises its heat flux.")
    return Model("Roughness", used, "No measurement backs its heat transfer, whose law is for water without blowing.")


def _chemistry(gas: HotGas) -> Model:
    part = "Gas properties"
    left_out = "The gas's radiation, soot and ions." + " Uneven mixing and swirl in the flame." * bool(gas.fuel)
    if gas.has_constants:
        used = "An ideal gas with constant specific heats, and the viscosity of air."
        return Model(part, used, f"The rise of the specific heat with temperature, and all reactions. {left_out}")
    origin = "The flame of the propellants" if gas.fuel else "A mixture of ideal gases"
    if gas.in_equilibrium:
        used = f"{origin} in chemical equilibrium, at a fully catalytic wall, from Cantera."
        return Model(part, used, f"Finite rates of reaction. {left_out}")
    return Model(part, f"{origin}, frozen, from Cantera.", f"Dissociation, recombination and burning. {left_out}")


def _film(case: Case, gas: HotGas) -> Iterator[Model]:
    part = "Coolant in the gas"
    if case.sample is None:
        return
    if not has_foreign_coolant(case):
        yield Model(part, "It is the same gas as the hot one, or is taken for it.")
        return
    burning = (
        "A hydrocarbon, ammonia, or a coolant given by constants does not burn." if gas.in_equilibrium else "Burning."
    )
    yield Model(part, "A second species, which diffuses. No measurement backs this.", f"Thermal diffusion. {burning}")


def _solid_walls(gas: HotGas) -> Model:
    is_given = gas.wall_temperature is not None or (
        gas.contour is not None and gas.contour.wall_temperature is not None
    )
    return Model("Solid walls", "At a given temperature." if is_given else "Adiabatic.")


def _flight(case: Case, gas: HotGas) -> Iterator[Model]:
    if gas.altitude is not None:
        yield Model("Atmosphere", "The U.S. Standard Atmosphere of 1976.", "Wind, and the weather of the day.")
    if case.transient:
        yield Model("Gas in time", "Steady at each moment.", "Its own inertia, and free convection.")
