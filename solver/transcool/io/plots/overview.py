"""overview.png: a run at a glance."""

from functools import partial
from math import ceil
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from transcool.coupling import Result, domains_of
from transcool.io.fields import Layers, cut_layers
from transcool.io.plots.gas import gas_panels
from transcool.io.plots.history import history_panels
from transcool.io.plots.probes import draw_probes
from transcool.io.plots.style import NEUTRAL, SOLID, Panel, picture
from transcool.io.plots.wall import wall_panels
from transcool.io.report.verdict import faults_of, outcome_of
from transcool.parallel import ALONE
from transcool.porous import interior_of

_MOST_ACROSS = 3
"""More panels in a row are too small to read on a page."""
_PANEL_WIDTH = 4.0
_PANEL_HEIGHT = 3.2


def draw_overview(path: Path, result: Result, layers: Layers | None) -> None:
    """Draw the panels that this result has data for. Under MPI this is collective."""
    wall = domains_of(result).wall
    comm = wall.comm if wall else ALONE
    panels = _panels(result, layers)
    with comm.together():
        if comm.leads:
            _figure(path, result, panels)


def overview_figure(result: Result) -> Figure:
    """The same as a figure, of a result that one process holds."""
    return _figure(None, result, _panels(result, None))


def _panels(result: Result, layers: Layers | None) -> list[Panel]:
    wall = domains_of(result).wall
    record = domains_of(result).record
    panels: list[Panel] = gas_panels(result)
    if wall and record:  # The gas is that of the end, so only the wall's shape is kept.
        panels = history_panels(record.rows) + panels[: wall.case.shaped]
        panels += wall_panels(wall, record.peak.columns, cut_layers(wall, interior_of(record.peak.columns)))
    elif wall and result.columns:
        panels += wall_panels(wall, result.columns, layers or cut_layers(wall, interior_of(result.columns)))
    if result.case.probe:
        panels.append(partial(draw_probes, result))
    if result.history and not record:
        panels.append(partial(_convergence, result))
    return panels


def _figure(path: Path | None, result: Result, panels: list[Panel]) -> Figure:
    across = 2 if len(panels) == 4 else min(len(panels), _MOST_ACROSS)
    down = ceil(len(panels) / across)
    with picture(path, (_PANEL_WIDTH * across, _PANEL_HEIGHT * down + 0.4)) as figure:
        for number, panel in enumerate(panels, start=1):
            panel(figure.add_subplot(down, across, number))
        for axes in figure.axes:
            if isinstance(axes.xaxis.get_major_locator(), MaxNLocator):
                axes.locator_params(axis="x", nbins=4)  # More labels would run into each other.
        figure.suptitle(_headline(result), size=13, wrap=True)
    return figure


def _headline(result: Result) -> str:
    shown = ". The wall is shown at that time" * bool(domains_of(result).record)
    words = ["The last test"] * ("fit" in result.summary) + [fault.word for fault in faults_of(result)]
    return ". ".join([*words, outcome_of(result)]) + shown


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
