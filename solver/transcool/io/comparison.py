"""What a fit adds to a result: each measurement beside the model, and what is known of each value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from transcool.coupling import Result
from transcool.io.tables import write_rows


@dataclass(frozen=True)
class Residual:
    """One measurement, in SI units: a row of fit.csv."""

    row: int
    test: str
    time: float | None
    name: str
    measured: float
    computed: float
    residual: float
    """Measured less computed."""
    error: float | None
    """Its deviation, as it was stated or as the scatter gives it."""


@dataclass(frozen=True)
class Comparison:
    """What the summary of a fit leaves out."""

    residuals: Sequence[Residual]
    units: Mapping[str, str]
    """Of each varied key and measured name."""
    doubts: Mapping[str, str]
    """For each key whose value is not known, why, in a few words."""
    findings: Sequence[str]
    """Sentences that the user must see."""


@dataclass(frozen=True)
class FitResult(Result):
    """The run of the last test, with the values that were found."""

    _comparison: Comparison = field(repr=False)


def comparison_of(result: Result) -> Comparison | None:
    """None unless it is a fit's."""
    return result._comparison if isinstance(result, FitResult) else None


def write_comparison(folder: Path, comparison: Comparison, plots: bool) -> None:
    """Write fit.csv and fit.png."""
    write_rows(folder / "fit.csv", [vars(residual) for residual in comparison.residuals])
    if plots:
        from transcool.io.plots.fit import draw_fit

        draw_fit(folder / "fit.png", comparison)
