"""What the commands print on standard output."""

import shlex
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table

from transcool.errors import SolutionError

if TYPE_CHECKING:
    from transcool.coupling import Result
    from transcool.io.comparison import Residual
    from transcool.studies.paper import Comparison

_MOST_ROWS_SHOWN = 30


def _show(rows: Iterable[Sequence[str]], header: Sequence[str] = ()) -> None:
    table = Table(*header, box=box.SIMPLE_HEAD if header else None, show_header=bool(header), pad_edge=False)
    for row in rows:
        table.add_row(*row)
    width = None if sys.stdout.isatty() else 10_000  # A log or a script wants each row on one line.
    for line in Console(markup=False, emoji=False, width=width).render_lines(table, pad=False):
        print("".join(segment.text for segment in line).rstrip())


def show_new_case(path: Path, written: Sequence[Path]) -> None:
    """Say what to do with a new case file, which is among the files written."""
    files = " and ".join(map(str, written))
    print(f"Wrote {files}. Edit the case, or run it as it is:\n\n    transcool run {shlex.quote(str(path))}")


def conclude(result: "Result", out: Path, *, speaks: bool = True) -> None:
    """Print a run's summary, then fail if it did not converge."""
    if speaks:
        summary = result.summary
        wall = (
            _wall_lines(summary) if result.columns else [("Hottest wall", f"{result.peak_temperature:.1f} K, uncooled")]
        )
        _show(
            [
                *_contour_lines(result),
                *_estimate_lines(result),
                *_sizing_lines(result),
                *_coupling_lines(result),
                *wall,
                *_gas_lines(result),
                *_uncertainty_lines(summary),
                ("Results", str(out)),
            ]
        )
    if not result.converged:
        raise SolutionError(result.summary["failure"])


def _contour_lines(result: "Result") -> Iterator[tuple[str, str]]:
    """By which a wrong unit or an unmeant bend shows at a glance."""
    gas = result.case.hot_gas
    if gas is None or gas.contour is None or result.wall is None:
        return
    import numpy as np

    from transcool.geometry.shapes import contour_wall

    wall = contour_wall(gas.contour, gas.side == "outside")
    size = "radius" if result.case.model.axisymmetric else "half-height"
    if wall.gas_above:
        yield "Body", f"a greatest {size} of {_length(gas.contour.y.max())}"
    else:
        x, y = map(float, wall.points(np.array(wall.narrowest())))
        yield "Throat", f"a {size} of {_length(y)} at x = {round(x, 5) + 0:.4g} m"
    move = wall.largest_move
    smoothing = f"moves the wall by up to {move.distance * 1e3:.2g} mm, at x = {round(move.x, 5) + 0:.4g} m"
    if move.distance < 1e-9:
        smoothing = "does not move the wall"
    yield "Contour", f"{_length(np.ptp(gas.contour.x))} long; smoothing {smoothing}"


def _estimate_lines(result: "Result") -> Iterator[tuple[str, str]]:
    from transcool.case import Curve, unit_of, wall_of
    from transcool.properties.curves import values_of
    from transcool.properties.materials import estimates_of

    if result.columns is None:
        return
    wall = wall_of(result.case)
    mass_flux = result.summary["largest_mass_flux"]
    for index, layer in enumerate(wall.layers):
        for name, estimate in estimates_of(layer, wall).items():
            key = f"{wall.name_of(index)}.{name}"
            values = values_of(estimate)
            where = ""
            if isinstance(estimate, Curve) and estimate.argument == "mass_flux":
                values = (float(estimate.at(mass_flux)),)
                where = f" at {mass_flux:.3g} kg/(m² s)"
            elif name == "volumetric_heat_transfer":
                where = " for a coolant at rest"
            span = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (min(values), max(values))))
            yield "Estimate", f"{key} = {span} {unit_of(key)}{where}, from the particle diameter"


def _length(metres: float) -> str:
    return f"{metres:.4g} m" if metres >= 1 else f"{1e3 * metres:.4g} mm"


def _coupling_lines(result: "Result") -> Iterator[tuple[str, str]]:
    from transcool.coupling import domains_of

    seconds = f"in {result.summary['timings']['total']:.2f} s"
    if record := domains_of(result).record:
        windows = f" and {len(result.history)} windows of the gas" if result.history else ""
        steps = f"t = {record.rows[-1].time:.5g} s in {len(record.rows) - 1} steps{windows}, {seconds}"
        yield "Reached" if result.converged else "STOPPED", steps
    elif result.history:
        mismatch = f"{result.residual:.2g} K of mismatch after {result.iterations} hot-gas solves, {seconds}"
        yield "Converged" if result.converged else "NOT CONVERGED", mismatch


def _gas_lines(result: "Result") -> Iterator[tuple[str, str]]:
    from transcool.coupling import domains_of

    flow = domains_of(result).flow
    if flow and flow.smooth_roughness:
        wall = "sample" if result.columns else "wall"
        micrometres = float(f"{1e6 * flow.smooth_roughness:.2g}")
        yield "Smooth limit", f"the {wall} counts as smooth up to a roughness of {micrometres:g} µm (ks+ = 5)"


def _wall_lines(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    where = ", ".join(f"{axis} = {round(value, 6) + 0:.5g} m" for axis, value in summary["peak_position"].items())
    is_transient = "peak_time" in summary
    when = f", t = {summary['peak_time']:.4g} s" if is_transient else ""
    yield "Peak temperature", f"{_peak(summary)} K at {where}{when}"
    for name, temperature in summary.get("probes", {}).items():
        yield f"Probe {name}", f"{temperature:.1f} K{' at the end' * is_transient}"
    blowing = "" if summary["blowing_ratio"] is None else f", a blowing ratio of {100 * summary['blowing_ratio']:.3g}%"
    used = f"{1e3 * summary['coolant_used']:.4g} g in all; at the end " if is_transient else ""
    yield "Coolant", f"{used}{1e3 * summary['mass_flow']:.4g} g/s{blowing}"
    least = summary["least_mass_flux"]
    largest = summary["largest_mass_flux"]
    if least < 0.99 * largest:
        yield "Mass flux", f"{least:.4g} to {largest:.4g} kg/(m² s): the most starved column gets {least / largest:.0%}"
    yield "Reservoir pressure", f"{summary['reservoir_pressure'] / 1e3:.1f} kPa"
    yield "Heat", _heat_line(summary["heat_balance"], "J" if is_transient else "W")
    solver = f"{summary['solver']} solver"
    lateral = "on" if summary["lateral_conduction"] else "off"
    yield (
        "Wall model",
        f"{summary['porous']}, {summary['columns']:,} columns, lateral conduction {lateral}, {solver}",
    )
    if summary["solver"] == "closed-form" and not all(summary["paper_conditions"].values()):
        yield "Note", "the paper's conditions for monotone profiles do not hold everywhere; the solution is still valid"


def _peak(figures: Mapping[str, Any]) -> str:
    error = "" if figures.get("peak_error") is None else f" ± {max(figures['peak_error'], 0.1):.1f}"
    hotter = f" or {figures['hotter_state_peak']:.0f}" if figures.get("hotter_state_peak") else ""
    return f"{figures['peak_temperature']:.1f}{error}{hotter}"


def _heat_line(heat: Mapping[str, float], unit: str) -> str:
    is_large = max(map(abs, heat.values())) >= 1e4

    def amount(value: float) -> str:
        return f"{value / 1e3:,.5g} k{unit}" if is_large else f"{value:.5g} {unit}"

    added = f" ({amount(heat['added'])} of it by model.heat_flux_factor)" if heat["added"] else ""
    gains = [f"{amount(heat['hot_gas'])} in{added}"]
    losses = [f"{amount(heat['coolant'])} to the coolant", f"{amount(heat['backside'])} to the back face"]
    if heat["fluid_conduction"]:
        gains.append(f"{amount(heat['fluid_conduction'])} by fluid conduction")
    if heat["radiated"] < 0:
        gains.append(f"{amount(-heat['radiated'])} by radiation")
    elif heat["radiated"]:
        losses.append(f"{amount(heat['radiated'])} radiated")
    if heat["stored"]:
        losses.append(f"{amount(heat['stored'])} stored")
    return f"{' + '.join(gains)}; {', '.join(losses)}"


def _sizing_lines(result: "Result") -> Iterator[tuple[str, str]]:
    from transcool.case import Curve
    from transcool.coupling import domains_of

    sizing = result.summary.get("sizing")
    if sizing is None:
        return
    limit = f"{sizing['max_temperature']:g} K"
    if confidence := sizing.get("confidence"):
        limit += f" with a probability of {100 * confidence:g}%"
    if not sizing["needs_coolant"]:
        yield "Sized", f"no coolant is needed to stay under {limit}"
        return
    value = f"{sizing['key']} = {sizing['value']:.7g}"
    if isinstance(getattr(result.case.coolant, sizing["key"].removeprefix("coolant.")), Curve):
        value = f"{sizing['value']:.7g} times the table of {sizing['key']}"
    yield "Sized", f"{value} holds {limit}; found in {sizing['runs']} runs"
    if confidence:
        plain = sizing["plain_value"]
        cost = f"{plain:.7g} holds it; the margin costs {sizing['value'] / plain - 1:+.1%}" if plain else ""
        yield "Without uncertainty", cost or "no coolant is needed"
    if choking := sizing["choking_margin"]:
        yield "Margin to choking", f"the gas pressure is {choking:,.1f} times that at which the pores choke"
    if domains_of(result).guess is None:  # The other two need the built-in gas in a steady state.
        return
    margin = sizing["blow_off_margin"]
    yield (
        "Margin to blow-off",
        f"the gas takes {'over 1000' if margin is None else format(margin, '.3g')} times this coolant flow",
    )
    doubled = sizing["peak_with_doubled_columns"]
    yield "Doubled columns", "no solution" if doubled is None else f"the peak moves to {doubled:.1f} K"


_SPREADS = {
    "peak_temperature": ("peak", "K", 1.0, ".1f"),
    "reservoir_pressure": ("pressure", "kPa", 1e-3, ".1f"),
    "mass_flow": ("flow", "g/s", 1e3, ".4g"),
    "coolant_used": ("coolant used", "g", 1e3, ".4g"),
}


def _uncertainty_lines(summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    found = summary.get("uncertainty")
    if found is None:
        return
    method = "a surrogate that passed its check" if found["surrogate"] else "plain sampling"
    yield "Uncertainty", f"from {found['runs']:,} runs, by {method}"
    for key, (name, unit, scale, form) in _SPREADS.items():
        if spread := found.get(key):
            values = {share: spread[share] for share in ("p05", "p50", "p95")}
            cells = (
                f"{share} {'no solution' if value is None else f'{scale * value:{form}} {unit}'}"
                for share, value in values.items()
            )
            error = (
                "of unknown error"
                if spread["error"] is None
                else f"each ± {round(scale * spread['error'], 6):{form}} {unit}"
            )
            is_given = values["p05"] and values["p95"] and values["p95"] < values["p05"] * (1 + 1e-6)
            if key == "peak_temperature" or (values["p95"] and not is_given):
                yield f"Spread of the {name}", f"{', '.join(cells)}; {error}"
    if found["probability"] is not None:
        chance = f"{100 * found['probability']:.1f} ± {100 * found['probability_error']:.1f}%"
        yield "Probability", f"{chance} that {found['max_temperature']:g} K holds"
    for cause, share in found["causes"].items():
        yield "Cause", f"{share:4.0%} of the peak's variance: {cause}"
    for failure, share in found["failures"].items():
        yield "No solution", f"in {share:.1%}, as in this sample: {failure}"
    if share := found["numerical_failures"]:
        yield "Failed numerics", f"in {share:.1%}, which count as breaking the limit"


def show_sweep(rows: Sequence[Mapping[str, Any]], keys: Sequence[str], out: Path) -> None:
    """Print a sweep's table, or its start if it is long. Of transients it shows the coolant used."""
    coolant, unit = ("coolant_used", "g") if "coolant_used" in rows[0] else ("mass_flow", "g/s")

    def cells(row: Mapping[str, Any]) -> list[str]:
        values = [str(row[key]) for key in keys]
        if not row["converged"]:
            return [*values, "failed", "", ""]
        pressure = "" if row["reservoir_pressure"] is None else f"{row['reservoir_pressure'] / 1e3:.1f}"
        return [*values, _peak(row), "" if row[coolant] is None else f"{1e3 * row[coolant]:.4g}", pressure]

    _show(map(cells, rows[:_MOST_ROWS_SHOWN]), [*keys, "peak (K)", f"coolant ({unit})", "reservoir (kPa)"])
    failed = sum(not row["converged"] for row in rows)
    reasons = f"; {failed} failed, for the reasons in its last column" if failed else ""
    print(f"All {len(rows)} points are in {out / 'sweep.csv'}{reasons}.")


def show_fit(result: "Result", out: Path) -> None:
    """Print the residuals, or their start if they are many, then the values, and what speaks against them."""
    from transcool.io.comparison import comparison_of

    comparison = comparison_of(result)
    assert comparison is not None
    fit = result.summary["fit"]
    units = comparison.units

    def cells(each: "Residual") -> list[str]:
        figures = (f"{each.measured:.6g}", f"{each.computed:.6g}", f"{each.residual:+.3g}")
        return [str(each.row), f"{each.name} ({units[each.name]})", *figures]

    def value(key: str) -> str:
        if (error := fit["errors"][key]) is None:
            return f"NOT KNOWN: {comparison.doubts[key]} (the search ended at {fit['values'][key]:.2g} {units[key]})"
        return f"{fit['values'][key]:.5g} ± {error:.2g} {units[key]}"

    _show(map(cells, comparison.residuals[:_MOST_ROWS_SHOWN]), ["row", "of", "measured", "computed", "residual"])
    _show(
        [
            *((key, value(key)) for key in fit["values"]),
            *(("Correlation", f"{r:+.3f} of {one} and {other}") for one, other, r in fit["correlations"]),
            *((f"Residual of {name}", f"{rms:.3g} {units[name]} RMS") for name, rms in fit["rms"].items()),
            *_estimate_lines(result),
            ("Results", f"{out}, after {fit['runs']} runs; fit.csv has all {len(comparison.residuals)} residuals"),
        ]
    )
    for finding in comparison.findings:
        print(f"{finding.rstrip('.')}.")


def show_paper(comparisons: Sequence["Comparison"], out: Path) -> None:
    """Print our figures beside the paper's."""
    _show(
        (
            [
                str(row.case),
                row.quantity,
                row.unit,
                "-" if row.paper is None else f"{row.paper:g}",
                f"{row.transcool:.3g}",
            ]
            for row in comparisons
        ),
        ["case", "quantity", "unit", "paper", "transcool"],
    )
    print(f"The results are in {out}.")


def show_findings(findings: Iterable[tuple[str, bool, str]]) -> None:
    """Print what `doctor` found."""
    _show([name, "works" if works else "missing", detail] for name, works, detail in findings)
