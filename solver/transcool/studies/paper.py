"""The ten simulations of Müller and Rom, arXiv:2208.13502, and our figures beside those of its text."""

import logging
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from transcool.case import Case, example_case, variant, wall_of
from transcool.coupling import Result, run
from transcool.errors import SolutionError
from transcool.io.folder import REPORT, check_folder, publishing
from transcool.io.tables import write_rows
from transcool.logs import noting_warnings
from transcool.porous import interior_of

_log = logging.getLogger(__name__)

_STATION = 0.61
"""The x at which the paper compares its simulations, m."""


class _Variant(NamedTuple):
    """How one of the paper's simulations models the wall."""

    porous: str
    fluid_conduction: str
    conducts_like_solid: bool = False


class _Difference(NamedTuple):
    """Between two simulations, as the paper's text gives it."""

    kelvin: float
    percent: float


_SIMULATIONS = {
    1: _Variant("assembled-1d", "exchange"),
    2: _Variant("2d", "zero-gradient"),
    3: _Variant("assembled-1d", "exchange", conducts_like_solid=True),
    4: _Variant("2d", "zero-gradient", conducts_like_solid=True),
    5: _Variant("assembled-1d", "off"),
}
_PRINTED = {
    1: {"corner": _Difference(5.5, 1.6), "fluid": _Difference(2.1, 0.6), "solid": _Difference(1.2, 0.4)},
    2: {"corner": _Difference(122.4, 14.7), "fluid": _Difference(45.8, 7.3), "solid": _Difference(24.1, 3.2)},
}
_PRINTED_BLOWING_PERCENT = {1: 0.53, 2: 0.35}
_PICTURES = [f"paper-case-{case}-{kind}.png" for case in _PRINTED for kind in ("fields", "curves")]

Simulations = Mapping[int, Result]


@dataclass(frozen=True)
class Comparison:
    """One figure. The paper's is None where it says only that simulations agree."""

    case: int
    quantity: str
    unit: str
    paper: float | None
    transcool: float


def repeat_paper(out: Path, plots: bool) -> list[Comparison]:
    """Run all simulations, and write the comparison and the pictures."""
    check_folder(out, ["paper.csv", *[*_PICTURES, REPORT] * plots])
    with noting_warnings() as warnings:
        results = {case: _simulate(case) for case in _PRINTED}
    comparisons = [row for case, simulations in results.items() for row in compare(case, simulations)]
    rows = [asdict(row) for row in comparisons]
    with publishing(out, _PICTURES) as staging:
        write_rows(staging / "paper.csv", rows)
        if plots:
            from transcool.io.plots.paper import draw_curves, draw_fields
            from transcool.io.report import report_of_paper, write_report

            _log.info("Drawing the figures")
            for case, simulations in results.items():
                draw_fields(staging / f"paper-case-{case}-fields.png", case, simulations)
                draw_curves(staging / f"paper-case-{case}-curves.png", case, simulations, _STATION)
            write_report(staging, report_of_paper(results, rows, warnings))
    return comparisons


def _simulate(case: int) -> Simulations:
    """The five simulations of the paper's case 1 or 2, by their numbers."""
    results = {}
    for number in _SIMULATIONS:
        _log.info("Case %d, simulation %d of %d", case, number, len(_SIMULATIONS))
        results[number] = run(_varied(example_case(case), _SIMULATIONS[number]))
        if not results[number].converged:
            raise SolutionError(f"Case {case}, simulation {number}: {results[number].summary['failure']}")
    return results


def _varied(case: Case, model: _Variant) -> Case:
    values: dict[str, Any] = {"model.porous": model.porous, "model.fluid_conduction": model.fluid_conduction}
    if model.conducts_like_solid:
        values["coolant.conductivity"] = wall_of(case).layers[0].solid_conductivity
    return variant(case, values)


def compare(case: int, simulations: Simulations) -> Iterator[Comparison]:
    """Every figure of the paper's text, and the spread behind its conclusion that simulations 1, 2 and 5 agree."""
    printed = _PRINTED[case]
    blowing_ratio = simulations[5].summary["blowing_ratio"]
    yield Comparison(case, "blowing ratio", "%", _PRINTED_BLOWING_PERCENT[case], 100 * blowing_ratio)
    differences = {
        "corner": ("Tf at the upstream corner, 2 minus 4", [_corner(simulations[number]) for number in (2, 4)]),
        "fluid": (f"Tf(L) at x = {_STATION} m, 3 minus 4", [_at_station(simulations[n], "fluid") for n in (3, 4)]),
        "solid": (f"Ts(L) at x = {_STATION} m, 3 minus 4", [_at_station(simulations[n], "solid") for n in (3, 4)]),
    }
    for name, (quantity, (higher, lower)) in differences.items():
        yield Comparison(case, quantity, "K", printed[name].kelvin, higher - lower)
        yield Comparison(case, quantity, "%", printed[name].percent, 100 * (higher - lower) / lower)
    agreeing = [simulations[number] for number in (1, 2, 5)]
    spreads: dict[str, list[Any]] = {
        f"Tf(L) at x = {_STATION} m": [_at_station(result, "fluid") for result in agreeing],
        f"Ts(L) at x = {_STATION} m": [_at_station(result, "solid") for result in agreeing],
        "the peak temperature": [result.peak_temperature for result in agreeing],
        "the lower wall at x = 0.8 m": [np.interp(0.8, r.wall.x, r.wall.temperature) for r in agreeing if r.wall],
    }
    for quantity, values in spreads.items():
        yield Comparison(case, f"spread of 1, 2 and 5 in {quantity}", "K", None, float(np.ptp(values)))


def _at_station(result: Result, phase: str) -> float:
    return float(np.interp(_STATION, result.x, getattr(result.columns, f"{phase}_temperature")))


def _corner(result: Result) -> float:
    from transcool.porous.numerical import NumericalInterior
    from transcool.porous.numerical.state import FLUID

    assert result.columns is not None
    interior = interior_of(result.columns)
    assert isinstance(interior, NumericalInterior)
    return float(interior.fields.state.temperatures[0, -1, FLUID])  # The side is adiabatic, and its column narrow.
