"""A result in words. The terminal, the notebook and the report all show these lines."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from transcool.case import Curve, timetables_of, unit_of, wall_of
from transcool.coupling import Result, domains_of
from transcool.geometry.shapes import contour_wall
from transcool.io.comparison import Comparison, Residual, comparison_of
from transcool.io.layout import layout_of
from transcool.properties.curves import values_of
from transcool.properties.materials import GradedExchange, estimates_of

GRID_ERROR_ALONE = "the ± is the grid's error alone"

Line = tuple[str, str]
"""A label, and what is said of it."""


class Table(NamedTuple):
    """Rows of text. Without a header, they are lines."""

    title: str
    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    file: str = ""
    """The one that has all rows, so that a long table may be cut short."""


def study_tables(result: Result) -> list[Table]:
    """The lines of each study that has left its findings in the summary."""
    return [Table(title, list(lines(result))) for key, (title, lines) in STUDIES.items() if key in result.summary]


def run_table(result: Result) -> Table:
    """The lines of one run."""
    uncooled = [("Hottest wall", f"{result.peak_temperature:.1f} K, uncooled")]
    lines = [
        *_contour_lines(result),
        *([] if "fit" in result.summary else _estimate_lines(result)),
        *_coupling_lines(result),
        *(_wall_lines(result.summary) if result.columns else uncooled),
        *_gas_lines(result),
    ]
    return Table("The last test" if "fit" in result.summary else "The run", lines)


def _contour_lines(result: Result) -> Iterator[Line]:
    """By which a wrong unit or an unmeant bend shows at a glance."""
    gas = result.case.hot_gas
    if gas is None or gas.contour is None or result.gas is None:
        return
    wall = contour_wall(gas.contour, gas.side == "outside")
    size = "radius" if result.case.model.axisymmetric else "half-height"
    if wall.gas_above:
        yield "Body", f"a greatest {size} of {_length(gas.contour.y.max())}"
    else:
        x, y = map(float, wall.points(np.array(wall.narrowest())))
        yield "Throat" if gas.mach is None else "Narrowest", f"a {size} of {_length(y)} at x = {round(x, 5) + 0:.4g} m"
    move = wall.largest_move
    smoothing = f"moves the wall by up to {move.distance * 1e3:.2g} mm, at x = {round(move.x, 5) + 0:.4g} m"
    if move.distance < 1e-9:
        smoothing = "does not move the wall"
    yield "Contour", f"{_length(np.ptp(gas.contour.x))} long; smoothing {smoothing}"


def _estimate_lines(result: Result) -> Iterator[Line]:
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
                where = f" at {mass_flux:.3g} kg/(m² s)" + " in the finest grade" * isinstance(estimate, GradedExchange)
            span = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (min(values), max(values))))
            yield "Estimate", f"{key} = {span} {unit_of(key)}{where}, from the particle diameter"


def counted(count: int, noun: str) -> str:
    """Such as "1 point" or "1,200 points"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _length(metres: float) -> str:
    return f"{metres:.4g} m" if metres >= 1 else f"{1e3 * metres:.4g} mm"


def _coupling_lines(result: Result) -> Iterator[Line]:
    seconds = f"in {result.summary['timings']['total']:.2f} s"
    if record := domains_of(result).record:
        windows = f" and {len(result.history)} windows of the gas" if result.history else ""
        steps = f"t = {record.rows[-1].time:.5g} s in {len(record.rows) - 1} steps{windows}, {seconds}"
        yield "Reached" if result.converged else "STOPPED", steps
    elif result.history:
        mismatch = f"{result.residual:.2g} K of mismatch after {result.iterations} hot-gas solves, {seconds}"
        yield "Converged" if result.converged else "NOT CONVERGED", mismatch


def _gas_lines(result: Result) -> Iterator[Line]:
    flow = domains_of(result).flow
    if flow and flow.smooth_roughness:
        wall = "sample" if result.columns else "wall"
        micrometres = float(f"{1e6 * flow.smooth_roughness:.2g}")
        yield "Smooth limit", f"the {wall} counts as smooth up to a roughness of {micrometres:g} µm (ks+ = 5)"


def _wall_lines(summary: Mapping[str, Any]) -> Iterator[Line]:
    where = ", ".join(f"{axis} = {round(value, 6) + 0:.5g} m" for axis, value in summary["peak_position"].items())
    is_transient = "peak_time" in summary
    when = f", t = {summary['peak_time']:.4g} s" if is_transient else ""
    error = f"; {GRID_ERROR_ALONE}" * (summary.get("peak_error") is not None)
    yield "Peak temperature", f"{peak_of(summary)} K at {where}{when}{error}"
    yield from _layer_lines(summary)
    for name, temperature in summary.get("probes", {}).items():
        yield f"Probe {name}", f"{temperature:.1f} K{' at the end' * is_transient}"
    blowing = "" if summary["blowing_ratio"] is None else f", a blowing ratio of {100 * summary['blowing_ratio']:.3g}%"
    used = f"{1e3 * summary['coolant_used']:.4g} g in all; at the end " if is_transient else ""
    yield "Coolant", f"{used}{1e3 * summary['mass_flow']:.4g} g/s{blowing}"
    yield from _zone_lines(summary)
    least = summary["least_mass_flux"]
    largest = summary["largest_mass_flux"]
    if least < 0.99 * largest:
        starved = f": the most starved column gets {least / largest:.0%}" * (len(summary["zones"]) == 1)
        yield "Mass flux", f"{least:.4g} to {largest:.4g} kg/(m² s){starved}"
    yield "Reservoir pressure", f"{summary['reservoir_pressure'] / 1e3:.1f} kPa"
    yield "Heat", _heat_line(summary["heat_balance"], "J" if is_transient else "W")
    solver = f"{summary['solver']} solver"
    lateral = "on" if summary["lateral_conduction"] else "off"
    yield (
        "Wall model",
        f"{summary['porous']}, {counted(summary['columns'], 'column')}, lateral conduction {lateral}, {solver}",
    )
    if summary["solver"] == "closed-form" and not all(summary["paper_conditions"].values()):
        yield "Note", "the paper's conditions for monotone profiles do not hold everywhere; the solution is still valid"


def _layer_lines(summary: Mapping[str, Any]) -> Iterator[Line]:
    """A single material without a limit has nothing to add to the peak."""
    layers = summary["layers"]
    for number, layer in enumerate(layers, start=1):
        peak, limit = layer["peak_temperature"], layer["max_temperature"]
        name = f"Layer {number}" if len(layers) > 1 else "Material"
        if limit is not None:
            side = "OVER" if peak > limit else "under"
            yield name, f"up to {peak:.1f} K, {abs(limit - peak):.1f} K {side} its limit of {limit:g} K"
        elif len(layers) > 1:
            yield name, f"up to {peak:.1f} K"


def _zone_lines(summary: Mapping[str, Any]) -> Iterator[Line]:
    zones = summary["zones"]
    for number, zone in enumerate(zones if len(zones) > 1 else (), start=1):
        supply = f"{1e3 * zone['mass_flow']:.4g} g/s at {zone['reservoir_pressure'] / 1e3:.1f} kPa"
        if "peak_time" in summary:
            supply = (
                f"{1e3 * zone['mass_flow']:.4g} g/s at the end, and up to {zone['reservoir_pressure'] / 1e3:.1f} kPa"
            )
        yield f"Zone {number}", f"{supply}, with a peak of {zone['peak_temperature']:.1f} K"


def peak_of(figures: Mapping[str, Any]) -> str:
    """In K, with the error of its grid and the peak of a hotter state, where those are known."""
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


def _limits(result: Result, study: str) -> str:
    """Those that a study has held: its own for the hot face, and the layers'."""
    face = result.summary[study]["max_temperature"]
    wall = wall_of(result.case)
    layers = ((wall.name_of(index), layer.max_temperature) for index, layer in enumerate(wall.layers))
    own = [f"{name}.max_temperature = {limit:g} K" for name, limit in layers if limit]
    return " and ".join([f"{face:g} K", *own] if face else own)


def _optimization_lines(result: Result) -> Iterator[Line]:
    found, layout = result.summary["optimization"], layout_of(result)
    assert layout is not None
    key, unit = ("coolant_used", "g") if result.case.transient else ("mass_flow", "g/s")
    coolant = f"{1e3 * result.summary[key]:.4g} {unit}"
    limits = _limits(result, "optimization")
    if layout.failure:
        yield "Optimised", f"NO LAYOUT HOLDS {limits}; this is the best, with {coolant}"
    elif found["saving"] is None:
        yield "Optimised", f"{coolant} holds {limits}, which the merely sized case cannot"
    else:
        start = f"{1e3 * found['start']:.4g} {unit}"
        yield "Saving", f"{found['saving']:.1%}: {coolant} holds {limits}, where the merely sized case needs {start}"
    yield "Layout", f"in case.toml; found in {counted(found['runs'], 'run')}"
    yield from (("Binds", bound) for bound in layout.binding)
    if layout.binding and not layout.failure:
        yield "Margin", "none: an optimised wall has no slack. Add one with `transcool size --confidence` on that case"


def _sizing_lines(result: Result) -> Iterator[Line]:
    sizing = result.summary["sizing"]
    limit = _limits(result, "sizing")
    if confidence := sizing.get("confidence"):
        limit += f" with a probability of {100 * confidence:g}%"
    if not sizing["needs_coolant"]:
        yield "Sized", f"no coolant is needed to stay under {limit}"
        return
    key = sizing["key"]
    if len(result.case.zone or ()) > 1:
        name, unit = "", "times each zone's mass_flow"
    elif key in timetables_of(result.case):
        name, unit = "", f"times the table of {key}"
    else:
        name, unit = f"{key} = ", unit_of(key)
    yield "Sized", f"{name}{sizing['value']:.7g} {unit} holds {limit}; found in {sizing['runs']} runs"
    if confidence:
        plain = sizing["plain_value"]
        cost = f"{plain:.7g} {unit} holds it; the margin costs {sizing['value'] / plain - 1:+.1%}" if plain else ""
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


def _uncertainty_lines(result: Result) -> Iterator[Line]:
    found = result.summary["uncertainty"]
    if found["probability"] is not None:
        chance = f"{100 * found['probability']:.1f} ± {100 * found['probability_error']:.1f}%"
        yield "Probability", f"{chance} that {_limits(result, 'uncertainty')} holds"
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
    for cause, share in found["causes"].items():
        yield "Cause", f"{share:4.0%} of the peak's variance: {cause}"
    for failure, share in found["failures"].items():
        yield "No solution", f"in {share:.1%}, as in this sample: {failure}"
    if share := found["numerical_failures"]:
        yield "Failed numerics", f"in {share:.1%}, which count as breaking the limit"
    method = "a surrogate that passed its check" if found["surrogate"] else "plain sampling"
    yield "Uncertainty", f"from {found['runs']:,} runs at this supply, by {method}"


def _fit_lines(result: Result) -> Iterator[Line]:
    comparison = comparison_of(result)
    assert comparison is not None
    fit = result.summary["fit"]
    units = comparison.units
    for key, value in fit["values"].items():
        if (error := fit["errors"][key]) is None:
            yield key, f"NOT KNOWN: {comparison.doubts[key]} (the search ended at {value:.2g} {units[key]})"
        else:
            yield key, f"{value:.5g} ± {error:.2g} {units[key]}"
    for one, other, coefficient in fit["correlations"]:
        yield "Correlation", f"{coefficient:+.3f} of {one} and {other}"
    for name, rms in fit["rms"].items():
        yield f"Residual of {name}", f"{rms:.3g} {units[name]} RMS"
    yield from _estimate_lines(result)
    runs = f"{counted(len(comparison.residuals), 'measurement')}, in {counted(fit['runs'], 'run')}"
    yield "Fitted" if fit["values"] else "Compared", runs + "; each ± is one deviation" * any(fit["errors"].values())


STUDIES: Mapping[str, tuple[str, Callable[[Result], Iterator[Line]]]] = {
    "fit": ("Fit", _fit_lines),
    "optimization": ("Optimisation", _optimization_lines),
    "sizing": ("Sizing", _sizing_lines),
    "uncertainty": ("Uncertainty", _uncertainty_lines),
}
"""The title and the lines of each study, by its key in the summary. Its first line is its answer."""


def residual_table(comparison: Comparison) -> Table:
    """Each measurement of a fit, beside the model."""

    def cells(each: Residual) -> list[str]:
        figures = (f"{each.measured:.6g}", f"{each.computed:.6g}", f"{each.residual:+.3g}")
        return [str(each.row), f"{each.name} ({comparison.units[each.name]})", *figures]

    header = ["row", "of", "measured", "computed", "residual"]
    return Table("Residuals", list(map(cells, comparison.residuals)), header, "fit.csv")


def sweep_table(keys: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> Table:
    """A row for each point. Of transients it shows the coolant used."""
    coolant, unit = ("coolant_used", "g") if "coolant_used" in rows[0] else ("mass_flow", "g/s")

    def cells(row: Mapping[str, Any]) -> list[str]:
        values = ["left out" if row[key] is None else str(row[key]) for key in keys]
        if not row["converged"]:
            return [*values, "failed", "", ""]
        pressure = "" if row["reservoir_pressure"] is None else f"{row['reservoir_pressure'] / 1e3:.1f}"
        return [*values, peak_of(row), "" if row[coolant] is None else f"{1e3 * row[coolant]:.4g}", pressure]

    header = [*map(with_unit, keys), "peak (K)", f"coolant ({unit})", "reservoir (kPa)"]
    return Table("Sweep", list(map(cells, rows)), header, "sweep.csv")


def with_unit(key: str) -> str:
    """A key of the case as a label."""
    return f"{key} ({unit_of(key)})" if unit_of(key) else key


def paper_table(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Our figures beside the paper's: the rows of paper.csv."""

    def cells(row: Mapping[str, Any]) -> list[str]:
        printed = "-" if row["paper"] is None else f"{row['paper']:g}"
        return [str(row["case"]), row["quantity"], row["unit"], printed, f"{row['transcool']:.3g}"]

    return Table("The paper's figures and ours", list(map(cells, rows)), list(rows[0]))
