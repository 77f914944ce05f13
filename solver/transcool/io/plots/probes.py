"""The probes' panel in the overview."""

from matplotlib.axes import Axes

from transcool.coupling import Result, domains_of
from transcool.io.plots.style import SERIES, SOLID

_MOST_NAMED = 14
_LONGEST_NAME = 24


def draw_probes(result: Result, axes: Axes) -> None:
    """Their histories in a transient, and else their temperatures."""
    probes = result.case.probe or ()
    labels = [f"{probe.name[:_LONGEST_NAME]}, {1e3 * probe.depth:.4g} mm deep" for probe in probes]
    if record := domains_of(result).record:
        times = [row.time for row in record.rows]
        for number, probe in enumerate(probes):
            dashes = "-" if number < len(SERIES) else "--"
            axes.plot(times, [row.probes[probe.name] for row in record.rows], dashes, c=SERIES[number % len(SERIES)])
        axes.legend(axes.lines[:_MOST_NAMED], labels[:_MOST_NAMED])
        axes.set(title="Probes", xlabel="t (s)", ylabel="K")
        return
    temperatures = list(result.summary["probes"].values())
    axes.barh(range(len(probes)), temperatures, color=SOLID, alpha=0.35)
    for number in range(0, len(probes), -(-len(probes) // _MOST_NAMED)):
        axes.text(0, number, f"  {labels[number]}: {temperatures[number]:.1f} K", va="center", size=9)
    axes.set(title="Probes", xlabel="K", yticks=[], ylim=(max(len(probes), 4) - 0.5, -0.5))
