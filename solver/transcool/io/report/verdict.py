"""What a reader must know first: whether there is a solution, and whether the wall holds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from transcool.coupling import Result, domains_of
from transcool.io.comparison import Comparison, comparison_of
from transcool.io.layout import layout_of
from transcool.io.report.lines import GRID_ERROR_ALONE, STUDIES, counted, peak_of, study_tables


class Fault(NamedTuple):
    """A reason not to act on a result."""

    word: str
    """It starts in capitals."""
    reason: str


class Verdict(NamedTuple):
    """The opening of a report. Its sentences may lack their full stops."""

    faults: Sequence[Fault]
    outcome: str
    remarks: Sequence[str] = ()


def verdict_of(result: Result) -> Verdict:
    """Of a run, or of the study that ended in it."""
    if comparison := comparison_of(result):
        return _verdict_of_fit(result.summary["fit"], comparison)
    remarks = [*_remarks_on_studies(result), *_remarks_on_peak(result)] if result.converged else []
    return Verdict(list(faults_of(result)), outcome_of(result), remarks)


def outcome_of(result: Result) -> str:
    """A run's peak and its coolant."""
    summary = result.summary
    peak = f"Peak {peak_of(summary)} K"
    if spread := summary.get("uncertainty", {}).get("peak_temperature"):  # Its spread dwarfs the grid's error.
        low, high = ("no solution" if spread[share] is None else f"{spread[share]:.0f} K" for share in ("p05", "p95"))
        peak = f"Peak {peak_of({**summary, 'peak_error': None})} K (p05 {low}, p95 {high})"
    if "peak_time" in summary:
        return f"{peak} at t = {summary['peak_time']:.4g} s, with {1e3 * summary['coolant_used']:.4g} g of coolant"
    return f"{peak} with {1e3 * result.mass_flow:.4g} g/s of coolant" if result.mass_flow else f"{peak} without coolant"


def faults_of(result: Result) -> Iterator[Fault]:
    """The gravest first."""
    if not result.converged and domains_of(result).record:
        yield Fault("STOPPED EARLY", f"The figures cover only a part of the time. {result.summary['failure']}")
    elif not result.converged:
        yield Fault("NOT CONVERGED", f"The figures are no solution. {result.summary['failure']}")
    if (layout := layout_of(result)) and layout.failure:
        yield Fault("NOT HELD", layout.failure)
    if broken := [limit for limit in _limits(result) if limit.peak > limit.highest]:
        reasons = (f"{name} reaches {peak:.1f} K, over its limit of {highest:g} K" for name, peak, highest, _ in broken)
        yield Fault("TOO HOT", ". ".join(reasons))
    elif hotter := result.summary.get("hotter_state_peak"):  # Only its hot face is known.
        highest = min((limit.highest for limit in _limits(result) if limit.is_at_face), default=hotter)
        if hotter > highest:
            yield Fault("MAY BE TOO HOT", f"The wall's second steady state is over the limit of {highest:g} K")


class _Limit(NamedTuple):
    name: str
    peak: float
    highest: float
    is_at_face: bool


def _limits(result: Result) -> Iterator[_Limit]:
    """Those of the layers, and that which a study was given."""
    summary = result.summary
    for number, layer in enumerate(summary.get("layers", ()), start=1):
        if layer["max_temperature"] is not None:
            name = f"Layer {number}" if result.case.layer else "The material"
            yield _Limit(name, layer["peak_temperature"], layer["max_temperature"], number == len(summary["layers"]))
    if limits := [limit for study in STUDIES if (limit := summary.get(study, {}).get("max_temperature"))]:
        yield _Limit("The hot face", result.peak_temperature, min(limits), True)


def _remarks_on_studies(result: Result) -> Iterator[str]:
    """A study's first line is its answer."""
    for table in study_tables(result):
        label, answer = table.rows[0]
        yield f"{label}: {answer}"


def _remarks_on_peak(result: Result) -> Iterator[str]:
    summary = result.summary
    if result.columns is None:
        return
    error = summary.get("peak_error")
    if hotter := summary.get("hotter_state_peak"):
        yield f"This wall has two steady states, and may stay in the hotter one, at about {hotter:.0f} K"
    limits = list(_limits(result))
    for name, peak, highest, _ in limits:
        if peak <= highest:
            is_close = peak + (error or 0) > highest
            closely = ", but by less than the grid's error" * is_close + " in the cooler state" * bool(hotter)
            nominal = ", at the case's own values" * ("uncertainty" in summary)
            yield f"{name} stays {highest - peak:.1f} K under its limit of {highest:g} K{nominal}{closely}"
    if not limits:
        yield "No limit was given, so this does not say that the wall holds"
    if error is None:
        yield "The grid's error was not estimated"
    elif "uncertainty" in summary:
        yield f"The grid's error at the peak is {max(error, 0.1):.1f} K"
    else:
        yield f"At the peak, {GRID_ERROR_ALONE}; those of the models and the inputs are larger"


def _verdict_of_fit(fit: Mapping[str, Any], comparison: Comparison) -> Verdict:
    """Its run is only that of the last test, so the values count and not the peak."""
    reasons = [f"{key}: {reason}" for key, reason in comparison.doubts.items()]
    measurements = counted(len(comparison.residuals), "measurement")
    known = {key: error for key, error in fit["errors"].items() if error is not None}
    values = [f"{key} = {fit['values'][key]:.5g} ± {error:.2g} {comparison.units[key]}" for key, error in known.items()]
    outcome = f"{len(known)} of {counted(len(fit['values']), 'value')} found from {measurements}"
    return Verdict(
        [Fault("NOT KNOWN", "; ".join(reasons))] if reasons else [],
        outcome if fit["values"] else f"The case is compared with {measurements}",
        values,
    )


def verdict_of_sweep(rows: Sequence[Mapping[str, Any]], too_hot: int) -> Verdict:
    """`too_hot` counts the points that break a layer's limit."""
    peaks = [row["peak_temperature"] for row in rows if row["converged"]]
    points = counted(len(rows), "point")
    faults = []
    if failed := len(rows) - len(peaks):
        faults.append(Fault(f"NO SOLUTION at {failed:,} of {points}", "The reasons are listed under Results"))
    if too_hot:
        faults.append(
            Fault(f"TOO HOT at {too_hot:,} of {points}", "There the solid is over a max_temperature of the case")
        )
    if not peaks:
        return Verdict(faults, "The sweep has found no peak")
    remarks = []
    if hotter := [row["hotter_state_peak"] for row in rows if row.get("hotter_state_peak")]:
        remarks.append(
            f"At {counted(len(hotter), 'point')} the wall has a second steady state, of up to {max(hotter):.0f} K"
        )
    if any(row.get("peak_error") is not None for row in rows):
        remarks.append(f"At each peak, {GRID_ERROR_ALONE}")
    return Verdict(faults, f"Peak {min(peaks):.1f} to {max(peaks):.1f} K over {counted(len(peaks), 'point')}", remarks)
