"""overview.png: a run at a glance."""

from functools import partial
from math import ceil
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from transcool.coupling import Result, domains_of
from transcool.io.fields import Layers, cut_layers
from transcool.io.plots.gas import gas_panels
from transcool.io.plots.history import history_panels
from transcool.io.plots.probes import draw_probes
from transcool.io.plots.style import NEUTRAL, SOLID, Panel, picture
from transcool.io.plots.wall import wall_panels
from transcool.parallel import ALONE
from transcool.porous import interior_of

_MOST_ACROSS = 3
"""More panels in a row are too small to read on a page."""


def draw_overview(path: Path, result: Result, layers: Layers | None) -> None:
    """Draw the panels that this result has data for. Under MPI this is collective."""
    wall = domains_of(result).wall
    record = domains_of(result).record
    panels: list[Panel] = gas_panels(result)
    if wall and record:  # The gas is that of the end, so only the wall's shape is kept.
        panels = history_panels(record.rows) + panels[: wall.case.shaped]
        panels += wall_panels(wall, record.peak.columns, cut_layers(wall, interior_of(record.peak.columns)))
    elif wall and result.columns and layers:
        panels += wall_panels(wall, result.columns, layers)
    if result.case.probe:
        panels.append(partial(draw_probes, result))
    if result.history and not record:
        panels.append(partial(_convergence, result))
    comm = wall.comm if wall else ALONE
    with comm.together():
        if comm.leads:
            across = min(ceil(len(panels) / 2), _MOST_ACROSS)
            down = ceil(len(panels) / across)
            with picture(path, (4.4 * across, 3.7 * down)) as figure:
                for number, panel in enumerate(panels, start=1):
                    panel(figure.add_subplot(down, across, number))
                for axes in figure.axes:
                    if isinstance(axes.xaxis.get_major_locator(), MaxNLocator):
                        axes.locator_params(axis="x", nbins=5)  # More labels would run into each other.
                figure.suptitle(_headline(result), size=14)


def _headline(result: Result) -> str:
    summary = result.summary
    error = f" ± {max(summary['peak_error'], 0.1):.1f}" if summary.get("peak_error") is not None else ""
    peak = f"Peak {result.peak_temperature:.1f}{error} K"
    if domains_of(result).record:
        headline = (
            f"{peak} at t = {summary['peak_time']:.4g} s, with {1e3 * summary['coolant_used']:.4g} g of coolant. "
            "The wall is shown at that time"
        )
        return headline if result.converged else f"STOPPED EARLY. {headline}"
    headline = f"{peak} with {1e3 * result.mass_flow:.4g} g/s of coolant"
    return headline if result.converged else f"NOT CONVERGED. {headline}"


def _convergence(result: Result, axes: Axes) -> None:
    tolerance = result.case.coupling.tolerance
    residuals = [max(step.residual, 1e-6 * tolerance) for step in result.history]
    axes.semilogy(range(1, len(residuals) + 1), residuals, "o-", color=SOLID, label="mismatch")
    axes.axhline(tolerance, color=NEUTRAL, linestyle=":", label="tolerance")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter("")
    title = "Convergence" if result.summary.get("peak_error") is None else "Convergence, on ever finer grids"
    axes.set_ylim(top=30 * max(*residuals, tolerance))  # Room for the legend.
    axes.set(title=title, xlabel="hot-gas solves", ylabel="K")
    axes.legend(loc="upper right", ncols=2)
