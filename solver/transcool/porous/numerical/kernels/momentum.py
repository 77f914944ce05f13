"""The pressure in a column, from its hot face inwards.

With P = p², the flow work Z = p/ρ and the mass flux in the pores g = G/φ, the momentum equation reads

    -P' = 2 Z G (μ/K_D + G/K_F) + 2 g (g Z)' - S (ln P)'

where S = g² Z is the P at which the pores choke. From node to node the last term is taken implicitly, as the mean of S
times the rise of P over the mean of P. What that misses comes from the last pressures, and so it is exact in the end.
"""

from math import sqrt
from typing import NamedTuple

from transcool.interface import Array
from transcool.jit import compiled
from transcool.porous.numerical.kernels.element import (
    DEGREE,
    DERIVATIVE,
    INTEGRALS,
    dot,
    dot_of_changes,
    inlined,
    of_nodes,
    of_points,
    times,
)
from transcool.properties.laws.seepage import choking_pressure, resistance


class Pores(NamedTuple):
    """A body's passages: the heights of its elements, and the rest at points."""

    heights: Array
    narrowing: Array
    """The hot face's area over that at the point."""
    crowding: Array
    """The same over the porosity."""
    viscous_drag: Array
    """1/K_D."""
    inertial_drag: Array
    """1/K_F."""


class Stream(NamedTuple):
    """The coolant in the columns: the first two for each column, and the rest at nodes."""

    face: Array
    """P at the hot face."""
    jump: Array
    """By how much the flow work has risen at the first node already, in a layer too thin to resolve."""
    flow_work: Array
    viscosity: Array
    last_excess: Array
    last_logarithm: Array
    """Of P over that at the hot face."""


@compiled(fastmath={"contract"}, _nrt=False, nogil=True)
def march(pores: Pores, stream: Stream, inflow: Array, excess: Array, work: Array) -> None:
    """Fill the `excess` of P over that at the hot face, at nodes. `work` has two rows of an element's points.

    Where P would be below S it is lifted to S, as it is behind a choked exit. So every flow has a pressure, which grows
    with it.
    """
    gradient = work[0]
    sonic = work[1]
    excess[:, -1] = 0.0
    for column in range(len(inflow)):
        face = stream.face[column]
        total = 0.0
        for element in range(len(pores.heights) - 1, -1, -1):
            narrowing = of_points(pores.narrowing, column, element)
            crowding = of_points(pores.crowding, column, element)
            viscous = times(of_nodes(stream.viscosity, column, element), of_points(pores.viscous_drag, column, element))
            inertial = of_points(pores.inertial_drag, column, element)
            flow_work = of_nodes(stream.flow_work, column, element)
            logarithm = of_nodes(stream.last_logarithm, column, element)
            last = of_nodes(stream.last_excess, column, element)
            for point in range(DEGREE + 1):  # -P' times the element's height
                mass_flux = inflow[column] * narrowing[point]
                in_pores = inflow[column] * crowding[point]
                sonic[point] = choking_pressure(in_pores, 1.0, flow_work[point]) ** 2
                drag = flow_work[point] * mass_flux * resistance(viscous[point], inertial[point], mass_flux)
                speeding = in_pores * inflow[column] * dot_of_changes(DERIVATIVE[point], times(crowding, flow_work))
                expanding = sonic[point] * dot_of_changes(DERIVATIVE[point], logarithm)
                gradient[point] = 2 * (drag * pores.heights[element] + speeding) - expanding
            for step in range(DEGREE - 1, -1, -1):
                choking = (sonic[step] + sonic[step + 1]) / 2
                last_mean = max(face + (last[step] + last[step + 1]) / 2, 0.01 * face)
                explicit = dot(INTEGRALS[step], gradient) - choking * (last[step] - last[step + 1]) / last_mean
                if element == 0 and step == 0:
                    explicit += 2 * (inflow[column] * crowding[0]) ** 2 * stream.jump[column]
                total = max(total, choking - face)
                total += _rise(face + total, choking, explicit)
                excess[column, DEGREE * element + step] = total


@inlined
def _rise(start: float, choking: float, explicit: float) -> float:
    """The larger root of x - S x / (P + x/2) = explicit, but no less than leads to S."""
    half = start - choking - explicit / 2
    discriminant = half * half + 2 * start * explicit
    if discriminant < 0:
        return choking - start
    root = 2 * start * explicit / (sqrt(discriminant) + half) if half > 0 else sqrt(discriminant) - half
    return max(root, choking - start)
