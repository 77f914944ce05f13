"""Where a flow leaves the range of the model. The march goes on, and the user is told."""

from collections.abc import Iterator

import numpy as np

from transcool.hotgas.march import Fields, Marcher, Segment
from transcool.hotgas.path import GasPath
from transcool.properties.gases import MIXTURE_RANGE
from transcool.properties.isentrope import total_temperature

_DISSOCIATION = 2500.0
"""K, of air."""
_RELAMINARISATION = 2e-6
"""Of the acceleration parameter ν/U² dU/ds."""
_AT_REST = 0.01
"""The share of its greatest speed below which a flow around a body starts at a stagnation point."""
_BLOCKAGE = 0.1
"""The share of a duct's cross-section that its layer may displace."""
_TRACE = 0.01
"""The mass fraction of a coolant below which its properties hardly matter."""


def cautions_of(marcher: Marcher, segment: Segment, fields: Fields) -> Iterator[str]:
    """A sentence for each limit that the flow passes."""
    path = marcher.path
    yield from _temperatures(path, segment, fields)
    yield from _relaminarisation(path, segment)
    if not path.shape.gas_above:
        yield from _blockage(path, segment, fields)
    if foreign := marcher.gas.foreign:
        yield from foreign.cautions
        mixed = fields.temperature[fields.fraction > _TRACE]
        if foreign.range_notes and mixed.size:
            yield from (f"In the boundary layer: {note}" for note in foreign.range_notes(mixed.min(), mixed.max()))


def _temperatures(path: GasPath, segment: Segment, fields: Fields) -> Iterator[str]:
    total = float(total_temperature(path.gas, path.outer.stream(segment.distance[-1:]))[0])
    if path.gas.is_air and total > _DISSOCIATION:
        yield (
            f"The total temperature of {total:.0f} K is above {_DISSOCIATION:.0f} K, where air begins to dissociate. "
            "The built-in gas leaves dissociation out, so its temperatures and heat flux are less certain"
        )
    coldest = fields.temperature.min()
    hottest = fields.temperature.max()
    if path.hot_gas.composition and (coldest < MIXTURE_RANGE[0] or hottest > MIXTURE_RANGE[1]):
        yield (
            f"The hot gas spans {coldest:.0f} to {hottest:.0f} K, and the data of hot_gas.composition "
            f"{MIXTURE_RANGE[0]:.0f} to {MIXTURE_RANGE[1]:.0f} K. Beyond them its properties are extrapolated"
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


def _blockage(path: GasPath, segment: Segment, fields: Fields) -> Iterator[str]:
    displacement = ((1 - fields.mass_flux / fields.mass_flux[:, -1:]) * fields.width).sum(axis=1)
    share = displacement / path.shape.points(segment.distance).y * (2 if path.axisymmetric else 1)
    k = int(share.argmax())
    if share[k] > _BLOCKAGE:
        yield (
            f"At x = {path.shape.case_x(segment.distance[k]):.4g} m the boundary layer displaces {share[k]:.0%} of the "
            "duct's cross-section. The built-in gas takes it to be thin, and the pressure not to answer to it"
        )
