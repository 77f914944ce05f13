"""Where a flow leaves the range of the model. The march goes on, and the user is told."""

from collections.abc import Iterator

import numpy as np

from transcool.hotgas.march import Fields, Marcher, Segment
from transcool.hotgas.nose_pressure import GAMMAS, HALF_ANGLES, MACHS
from transcool.hotgas.outer import Nose
from transcool.hotgas.path import GasPath
from transcool.properties.chemistry import HOTTEST_REACTION, MIXTURE_RANGE, heat_of_recombination
from transcool.properties.laws.gases import ionised_share

_DISSOCIATION = 2500.0
"""K, of air."""
_IONISED = 0.01
"""The share of the atoms from which ions count. They then hold about 1 MJ/kg."""
_RECOMBINATION = 0.05
"""Of the driving enthalpy."""
_RELAMINARISATION = 2e-6
"""Of the acceleration parameter ν/U² dU/ds."""
_AT_REST = 0.01
"""The share of its greatest speed below which a flow around a body starts at a stagnation point."""
_BLOCKAGE = 0.1
"""The share of a duct's cross-section that its layer may displace."""
_TRACE = 0.01
"""The mass fraction of a coolant below which its properties hardly matter."""
_RAREFIED = 0.01
"""The Knudsen number from which a gas slips along a wall, and a nose's shock merges with its layer."""
_CHECKED_MACH = 15.0
_CHECKED_CONE = 5.0
"""The highest Mach number and the least half angle at which a nose's pressure has been compared with SU2's."""
_SLACK = 1.01


def cautions_of(marcher: Marcher, segment: Segment, fields: Fields, sample: slice) -> Iterator[str]:
    """A sentence for each limit that the flow passes. These stations lie on the `sample`."""
    path = marcher.path
    yield from _temperatures(path, segment, fields)
    yield from _recombination(path, segment, fields, sample)
    yield from _relaminarisation(path, segment)
    yield from _rarefaction(path, segment.distance[sample][-1])
    if isinstance(path.outer, Nose):
        yield from _nose_range(path, path.outer)
        yield from _entropy_swallowing(path, path.outer, segment, fields)
    if not path.shape.gas_above:
        yield from _blockage(path, segment, fields)
    if foreign := marcher.gas.foreign:
        yield from foreign.cautions
        mixed = fields.temperature[fields.fraction > _TRACE]
        if foreign.range_notes and mixed.size:
            reacts = foreign.reactants and path.gas.in_equilibrium  # Hot, it is then a part of Cantera's mixture.
            notes = foreign.range_notes(mixed.min(), mixed.min() if reacts else mixed.max())
            yield from (f"In the boundary layer: {note}" for note in notes)


def _temperatures(path: GasPath, segment: Segment, fields: Fields) -> Iterator[str]:
    gas = path.gas
    total = path.outer.total_temperature
    if gas.is_air and not gas.in_equilibrium and total > _DISSOCIATION:
        yield (
            f"The total temperature of {total:.0f} K is above {_DISSOCIATION:.0f} K, where air begins to dissociate. "
            "A frozen gas leaves dissociation out, so its temperatures and heat flux are less certain; set "
            'hot_gas.composition = "air" and hot_gas.chemistry = "equilibrium"'
        )
    peaks = fields.temperature.max(axis=1)
    if gas.in_equilibrium and (ionised := ionised_share(peaks, segment.pressures).max()) > _IONISED:
        yield (
            f"The hot gas reaches {peaks.max():.0f} K, and about {ionised:.0%} of its atoms would be ions. The "
            "built-in gas leaves out ions and the radiation of so hot a gas, so the real heat flux may be higher"
        )
    coldest = fields.temperature.min()
    lowest, highest = (MIXTURE_RANGE[0], HOTTEST_REACTION) if gas.in_equilibrium else MIXTURE_RANGE
    if not path.hot_gas.has_constants and (coldest < lowest or peaks.max() > highest):
        yield (
            f"The hot gas spans {coldest:.0f} to {peaks.max():.0f} K, and the data of its composition "
            f"{lowest:.0f} to {highest:.0f} K. Beyond them its properties are extrapolated"
        )


def _recombination(path: GasPath, segment: Segment, fields: Fields, sample: slice) -> Iterator[str]:
    gas = path.gas
    is_cooled = sample != slice(None) or path.wall_temperature is not None
    if path.hot_gas.has_constants or gas.is_air or gas.in_equilibrium or not is_cooled:
        return
    areas = segment.integrals(np.ones(segment.distance.size))[sample]
    temperature = float(np.average(fields.temperature[sample, 0], weights=areas))
    pressure = float(np.average(segment.pressures[sample], weights=areas))
    driving = gas.enthalpy(path.outer.total_temperature) - gas.enthalpy(temperature)
    if temperature > 0.95 * path.outer.total_temperature:  # Hardly any heat is driven into such a wall.
        return
    share = heat_of_recombination(dict(gas.fractions), temperature, pressure) / driving
    if share > _RECOMBINATION:
        yield (
            f"The frozen gas would recombine at the wall's {temperature:.0f} K, which adds {share:.0%} to the enthalpy "
            'that drives the heat flux. The real wall may be much hotter; set hot_gas.chemistry = "equilibrium"'
        )


def _relaminarisation(path: GasPath, segment: Segment) -> Iterator[str]:
    steps = segment.steps
    viscosity = path.gas.viscosity(steps["upper_temperature"])
    parameter = viscosity / (steps["density"] * steps["velocity"]) * steps["acceleration"] * steps["radius"]
    counted = steps["turbulent"].copy()
    at_rest = _AT_REST * steps["velocity"].max() if path.shape.gas_above else 0.0
    if path.outer.stream(np.zeros(1)).velocity[0] <= at_rest:
        # The parameter falls from infinity at a stagnation point, where the layer is laminar anyway.
        counted &= parameter > np.minimum.accumulate(parameter) * 1.01
    k = int(np.argmax(parameter * counted))
    if counted[k] and parameter[k] > _RELAMINARISATION:
        yield (
            f"At x = {path.shape.case_x(segment.distance[k]):.4g} m the acceleration parameter ν/U² dU/dx is "
            f"{parameter[k]:.2g}. Above {_RELAMINARISATION:g} a turbulent layer may relaminarise, which the built-in "
            "gas leaves out; the real heat flux may be lower"
        )


def _rarefaction(path: GasPath, end: float) -> Iterator[str]:
    """The sample, or else the wall, reaches to this `end`."""
    stream = path.outer.inflow or path.outer.stream(np.array(end))
    lengths = {"the nose's radius": path.hot_gas.nose_radius, "the channel's height": path.outer.height}
    name, length = next(((name, one) for name, one in lengths.items() if one), ("the layer's length", end))
    viscosity = path.gas.viscosity(stream.temperature)
    knudsen = viscosity * np.sqrt(np.pi / (2 * stream.pressure * stream.density)) / length
    if knudsen > _RAREFIED:
        yield (
            f"The gas is too thin for a boundary layer: on {name}, its Knudsen number is {knudsen:.2g}, above "
            f"{_RAREFIED:g}, and its Reynolds number {stream.mass_flux * length / viscosity:.3g}. The heat flux is "
            "only an estimate" + ", which is held within the free stream's energy flux" * bool(path.outer.inflow)
        )


def _nose_range(path: GasPath, nose: Nose) -> Iterator[str]:
    body, least = ("cone", _CHECKED_CONE) if path.axisymmetric else ("wedge", 0.0)
    for name, value, low, high in (
        ("a Mach number", nose.mach, MACHS.min(), _CHECKED_MACH),
        (
            f"a {body}'s half angle in degrees",
            path.hot_gas.half_angle_degrees,
            least,
            HALF_ANGLES[path.axisymmetric][-1],
        ),
        ("an effective ratio of specific heats", nose.gamma, GAMMAS[0], GAMMAS[-1]),
    ):
        if not low / _SLACK <= value <= high * _SLACK:
            yield (
                f"The nose's pressure holds for {name} from {low:g} to {high:g}, and this one is {value:.3g}; "
                "where that matters, give the body as a contour with its pressure"
            )


def _entropy_swallowing(path: GasPath, nose: Nose, segment: Segment, fields: Fields) -> Iterator[str]:
    """The entropy layer is the gas that arrives within a nose radius of the axis, where the shock is strong."""
    in_layer = fields.velocity < 0.99 * fields.velocity[:, -1:]
    carried = (fields.mass_flux * fields.width * in_layer).sum(axis=1) * segment.steps["radius"]
    entrained = carried - np.cumsum(segment.integrals(segment.steps["mass_flux"]))
    radius = nose.shape.radius
    swallowed = entrained > nose.inflow.mass_flux * (radius**2 / 2 if path.axisymmetric else radius)
    if nose.mach >= MACHS.min() / _SLACK and swallowed.any():
        yield (
            f"From x = {segment.distance[swallowed.argmax()]:.3g} m on, the boundary layer has swallowed the nose's "
            "entropy layer. The built-in gas leaves that out; the real heat flux there is higher, and tends to a "
            "sharp body's"
        )


def _blockage(path: GasPath, segment: Segment, fields: Fields) -> Iterator[str]:
    displacement = ((1 - fields.mass_flux / fields.mass_flux[:, -1:]) * fields.width).sum(axis=1)
    share = displacement / path.shape.points(segment.distance).y * (2 if path.axisymmetric else 1)
    k = int(share.argmax())
    if share[k] > _BLOCKAGE:
        yield (
            f"At x = {path.shape.case_x(segment.distance[k]):.4g} m the boundary layer displaces {share[k]:.0%} of the "
            "duct's cross-section. The built-in gas takes it to be thin, and the pressure not to answer to it"
        )
