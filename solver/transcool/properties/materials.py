"""What follows from a wall's materials along x."""

from collections.abc import Sequence

import numpy as np

from transcool.case import Curve, Layer
from transcool.properties.curves import slope_at, steps_of, value_at


def material_steps(layers: Sequence[Layer]) -> list[float]:
    """The x at which any material jumps, ascending."""
    return sorted({x for curve in _curves_along_x(layers) for x in steps_of(curve)})


def material_kinks(layers: Sequence[Layer]) -> list[tuple[float, float]]:
    """Each x at which a table's slope changes, and its value there over that change, m. That is 0 at a step."""
    kinks = [(x, 0.0) for x in material_steps(layers)]
    for curve in _curves_along_x(layers):
        x = np.unique(curve.points)
        bends = np.abs(np.diff(slope_at(curve, x), prepend=0))
        kinks += zip(x[bends > 0].tolist(), (value_at(curve, x)[bends > 0] / bends[bends > 0]).tolist(), strict=True)
    return kinks


def _curves_along_x(layers: Sequence[Layer]) -> list[Curve]:
    return [value for layer in layers for _, value in layer if isinstance(value, Curve) and value.argument == "x"]
