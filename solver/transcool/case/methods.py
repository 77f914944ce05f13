"""The tables that choose the equations, and how they are solved."""

from typing import Annotated, Literal

from transcool.case.keys import Key, Table


class Model(Table):
    """Which equations describe the wall."""

    porous: Annotated[
        Literal["assembled-1d", "2d"], Key("whether the coolant flows straight through the wall, or also along it")
    ] = "assembled-1d"
    fluid_conduction: Annotated[
        Literal["off", "exchange", "zero-gradient"],
        Key("whether the coolant conducts heat, and its condition at the hot face"),
    ] = "off"
    lateral_conduction: Annotated[
        bool | None,
        Key(
            'whether heat passes between columns; by default with `"auto"` columns, and on a uniform grid with a '
            "uniform mass flux",
            follows="coolant.distribution",
        ),
    ] = None
    axisymmetric: Annotated[bool, Key("whether a 2D wall and its gas turn about the x axis, with y as the radius")] = (
        False
    )
    curvature: Annotated[
        bool | None,
        Key("whether columns widen or narrow with depth; by default with `axisymmetric`, a contour or a nose"),
    ] = None
    blowing_correction: Annotated[
        bool, Key("whether the coolant lowers a heat-transfer coefficient that the loads give")
    ] = True
    heat_flux_factor: Annotated[
        float,
        Key("multiplies the gas's heat flux into the wall, from any source: a margin", at_least=0.01, at_most=100),
    ] = 1.0


class Coupling(Table):
    """When the iteration between gas and wall stops, and how it steps."""

    min_iterations: Annotated[
        int, Key("the fewest iterations, each a solve of the gas", at_least=1, at_most=10_000, whole=True)
    ] = 6
    max_iterations: Annotated[
        int,
        Key(
            "the most iterations on one grid; under preCICE, its configuration decides",
            at_least=1,
            at_most=10_000,
            whole=True,
        ),
    ] = 50
    tolerance: Annotated[float, Key("the mismatch between gas and wall at which the iteration stops", "K", above=0)] = (
        0.01
    )
    acceleration: Annotated[
        Literal["quasi-newton", "none"],
        Key("how the iteration is sped up; without that, gas and wall plainly alternate"),
    ] = "quasi-newton"


class Transient(Table):
    """The wall's heat is marched in time, from t = 0."""

    duration: Annotated[float, Key("the time at which the run ends", "s", at_least=1e-6, at_most=1e8)]
