"""What a simulation found, and the figures that sum it up."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from transcool.case import Case, variant
from transcool.coupling.figures import wall_figures
from transcool.coupling.iteration import Step
from transcool.coupling.loop import Guess
from transcool.hotgas import GasFlow, GasWall
from transcool.interface import Array
from transcool.porous import AssembledWall, Columns
from transcool.version import __version__

if TYPE_CHECKING:
    from transcool.coupling.transient.record import Record

_log = logging.getLogger(__name__)

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Domains:
    """The solved domains as the result files need them. They are no part of the public record."""

    wall: AssembledWall | None
    flow: GasFlow | None
    guess: Guess | None = None
    """From which a similar run on the built-in gas can start."""
    record: "Record | None" = None
    """Of a transient."""


@dataclass(frozen=True)
class Result:
    """The outcome of a run, in SI units."""

    case: Case
    """The case as it was run."""
    summary: Mapping[str, Any]
    """The contents of summary.json."""
    columns: Columns | None = field(repr=False)
    """The porous wall; None for an uncooled flow."""
    history: Sequence[Step] = field(repr=False)
    """The rows of history.csv, with its columns as attributes."""
    _domains: Domains = field(repr=False)

    @property
    def converged(self) -> bool:
        """Whether gas and wall agree within the tolerance. If not, the other values are no solution."""
        return self.summary["converged"]

    @property
    def iterations(self) -> int:
        """The number of hot-gas solves."""
        return self.summary["iterations"]

    @property
    def residual(self) -> float:
        """The last mismatch between gas and wall, K."""
        return self.summary["residual"]

    @property
    def peak_temperature(self) -> float:
        """Of the sample's hot face, or of the lower wall in an uncooled flow, K."""
        return self.summary["peak_temperature"]

    @property
    def reservoir_pressure(self) -> float | None:
        """The highest that any column needs, Pa."""
        return self.summary["reservoir_pressure"]

    @property
    def mass_flow(self) -> float:
        """Of the coolant, kg/s."""
        return self.summary["mass_flow"]

    @property
    def x(self) -> Array:
        """The centres of the columns, m."""
        wall = self._domains.wall
        return wall.surface.centres[wall.share, 0] if wall else np.empty(0)

    @property
    def wall(self) -> GasWall | None:
        """The gas along the lower wall: the columns of wall.csv."""
        return self._domains.flow.wall if self._domains.flow else None


def domains_of(result: Result) -> Domains:
    """The solved domains behind a result."""
    return result._domains


def make_result(
    case: Case,
    domains: Domains,
    columns: Columns | None,
    timings: Mapping[str, float],
    history: Sequence[Step] = (),
    failure: str | None = None,
) -> Result:
    """Sum a run up. `failure` says why it did not converge. Under MPI this is collective."""
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "transcool_version": __version__,
        "converged": failure is None,
        "failure": failure,
        "iterations": len(history) or int(domains.flow is not None),
        "residual": history[-1].residual if history else 0.0,
    }
    if domains.wall and columns:
        case = variant(case, {"model.lateral_conduction": domains.wall.lateral_conduction})
        summary |= wall_figures(case, domains.wall, columns)
        for note in summary["out_of_range"]:
            _log.warning("%s", note)
    elif domains.flow:
        peak = float(domains.flow.wall.temperature.max())
        summary |= {"peak_temperature": peak, "reservoir_pressure": None, "mass_flow": 0.0, "blowing_ratio": 0.0}
    if flow := domains.flow:
        summary["hot_gas"] = flow.figures
        summary["out_of_range"] = [*summary.get("out_of_range", ()), *flow.cautions]
    return Result(case, summary | {"timings": dict(timings)}, columns, tuple(history), domains)
