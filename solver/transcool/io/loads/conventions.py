"""What a header shows of the sign of its heat flux, and of the datum of its pressure."""

import logging
from dataclasses import replace

from transcool.errors import InputError
from transcool.interface import Array
from transcool.text.columns import Choice, Chooser
from transcool.text.names import name_and_unit, tidy

_log = logging.getLogger(__name__)

OPENFOAM_HEAT_FLUX = "wallHeatFlux"
_TELLING_NAMES = {"cellnumber", "nodenumber", "x-coordinate", "absolute-pressure", "outsign"}
"""Other columns by which a file shows that it is Fluent's or Eilmer's."""
_DOUBTFUL_NAMES = ("total surface heat flux", "surface heat flux", "boundary heat flux", "q total")
"""Of Fluent, STAR-CCM+ and Eilmer."""


def with_our_sign(chooser: Chooser, flux: Choice) -> Choice:
    """A heat flux that was found by its name, turned to be positive into the wall where that name tells how."""
    if flux.label.startswith(OPENFOAM_HEAT_FLUX):
        _log.warning(
            "%s: OpenFOAM's wallHeatFlux is positive into the gas, so its sign is reversed here; "
            "give %s if it is positive into the wall already",
            chooser.path,
            _flag_for(chooser, flux, 1),
        )
        return replace(flux, sign=-1, rivals=tuple(replace(rival, sign=-1) for rival in flux.rivals))
    if flux.reading.name == "wall heat flux":
        raise InputError(f"programs differ in the sign of {flux.label!r}; {_either_sign(chooser, flux)}")
    return flux


def check_heating(chooser: Chooser, flux: Choice, values: Array, areas: Array) -> None:
    """Refuse a wall that comes out cooled under a doubtful sign, and warn of any other. `values` is (times, faces)."""
    if (values @ areas).sum() >= 0:
        return
    if "heat_flux" not in (chooser.fields or {}) and _is_doubtful(chooser, flux):
        raise InputError(
            f"with {flux.label!r} the gas would cool the wall, and programs differ in the sign of that name; "
            + _either_sign(chooser, flux)
        )
    _log.warning(
        "%s: the heat flux is mostly negative, so the gas cools the wall; it counts positive into the wall, so check "
        "its sign. %s reverses it",
        chooser.path,
        _flag_for(chooser, flux, -flux.sign),
    )


def pressure_offset(chooser: Chooser, pressure: Choice, reference: float | None) -> float:
    """What makes the pressure an absolute one, Pa."""
    if reference is None and pressure.datum == "gauge":
        raise InputError(
            f"{pressure.label or pressure.reading.spelled_unit!r} is a gauge pressure; give the pressure that it "
            "counts from, as in --reference-pressure 101325"
        )
    if reference is not None and pressure.datum == "absolute":
        _log.warning("%s: the pressure is an absolute one, so --reference-pressure is not added to it", chooser.path)
        return 0.0
    found_by_name = "pressure" not in (chooser.fields or {})
    if reference is None and pressure.datum is None and found_by_name and (program := _gauge_program(chooser)):
        _log.warning(
            "%s: %r is taken as an absolute pressure, but %s counts it from a reference pressure; give that with "
            "--reference-pressure, even if it is 0",
            chooser.path,
            pressure.label,
            program,
        )
    return reference or 0.0


def _is_doubtful(chooser: Chooser, flux: Choice) -> bool:
    if flux.label.startswith(OPENFOAM_HEAT_FLUX):
        return flux.label != OPENFOAM_HEAT_FLUX  # OpenFOAM itself writes no unit
    name = name_and_unit(flux.label, "heat_flux").name
    others = (name_and_unit(label, "number").name.casefold() for label in chooser.source.labels)
    foreign = name != "heat_flux" and not _TELLING_NAMES.isdisjoint(others)
    return foreign or name == "heat-flux" or flux.reading.name in _DOUBTFUL_NAMES


def _gauge_program(chooser: Chooser) -> str | None:
    """The program that wrote the file, if it is one whose plain pressure is a gauge pressure."""
    labels = list(map(tidy, chooser.source.labels))
    if not {"cellnumber", "nodenumber", "heat-flux", "Total Surface Heat Flux"}.isdisjoint(labels):
        return "Fluent"
    if "[Data]" in map(tidy, chooser.source.preamble):
        return "CFX"
    return "STAR-CCM+" if any(label.startswith("Boundary Heat Flux") for label in labels) else None


def _either_sign(chooser: Chooser, flux: Choice) -> str:
    return (
        f"give {_flag_for(chooser, flux, 1)} if it is positive into the wall, "
        f"or {_flag_for(chooser, flux, -1)} if it is positive into the gas"
    )


def _flag_for(chooser: Chooser, flux: Choice, sign: int) -> str:
    return chooser.flag_for(replace(flux, sign=sign))
