"""Noting what a report must say of a run beyond its case and its figures: its files, and every warning."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from inspect import signature
from typing import TYPE_CHECKING, Any, ParamSpec

from transcool.case import Case, read_as, reading_of
from transcool.coupling.result import Provenance, Result
from transcool.errors import InputError
from transcool.geometry.shapes import contour_wall, doubts_of_shape
from transcool.logs import noting_warnings

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile

P = ParamSpec("P")


def traced(study: Callable[P, Result]) -> Callable[P, Result]:
    """Make a function of a `case`, and perhaps of `loads` and `data`, give its result a provenance."""
    parameters = signature(study)

    @wraps(study)
    def traced_study(*args: P.args, **kwargs: P.kwargs) -> Result:
        call = parameters.bind(*args, **kwargs)
        given = call.arguments
        if given.get("loads") is not None:
            given["loads"] = _read(given["loads"])
        with noting_warnings() as warnings:
            result = study(*call.args, **call.kwargs)
        provenance = provenance_of(given["case"], given.get("loads"), warnings, {"Data": given.get("data")})
        return replace(result, case=read_as(given["case"], result.case), _provenance=provenance)

    return traced_study


def _read(loads: Any) -> "LoadFile":
    from transcool.io.loads import LoadFile, read_loads

    return loads if isinstance(loads, LoadFile) else read_loads(loads)


def provenance_of(
    case: Case, loads: "LoadFile | None", warnings: Iterable[str], others: dict[str, Any] | None = None
) -> Provenance:
    """Of a study that gave these warnings, and read these `others` too. The warnings of its case and loads go first."""
    reading = reading_of(case)
    files = {"Case": reading.path, "Loads": loads and loads.path} | (others or {})
    of_inputs = [*reading.warnings, *(loads.warnings if loads else _doubts_of_contour(case))]
    return Provenance(
        files={kind: str(path) for kind, path in files.items() if path},
        origins=loads.origins_on(case) if loads else {},
        warnings=tuple(dict.fromkeys([*of_inputs, *warnings])),
    )


def _doubts_of_contour(case: Case) -> list[str]:
    gas = case.hot_gas
    with suppress(InputError):  # A sweep may have put other contours in the place of a bad one.
        if gas and gas.contour:
            return doubts_of_shape(gas.contour, contour_wall(gas.contour, gas.side == "outside"))
    return []
