"""sweep.png: the peak temperature and the reservoir pressure against the first varied key."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps

from transcool.io.plots.style import NEUTRAL, SERIES, picture
from transcool.io.report.lines import with_unit

_MOST_LABELS = 12
_QUANTITIES = (
    ("peak_temperature", "Peak temperature", "K", 1.0),
    ("reservoir_pressure", "Reservoir pressure", "kPa", 1e-3),
)

Row = Mapping[str, Any]


def draw_sweep(path: Path, keys: Sequence[str], rows: Sequence[Row]) -> None:
    """One curve for each combination of the other keys. Failed points are crosses on the axis."""
    first, *others = keys
    numeric = all(type(row[first]) in (int, float) and isfinite(row[first]) for row in rows)
    position = (lambda row: row[first]) if numeric else (lambda row: _short(row[first]))
    curves = defaultdict(list)
    for row in sorted(rows, key=position) if numeric else rows:
        curves[", ".join(_short(row[key]) for key in others)].append(row)
    colours = SERIES if len(curves) <= len(SERIES) else colormaps["viridis"](np.linspace(0, 0.9, len(curves)))
    labelled = list(curves)[:: -(-len(curves) // _MOST_LABELS)]
    style = "o-" if numeric else "o"  # Nothing lies between two names.
    size = 4 if numeric else 9
    failed = [position(row) for row in rows if not row["converged"]]
    with picture(path, (11.5, 4.5)) as figure:
        for axes, (name, title, unit, scale) in zip(figure.subplots(1, 2), _QUANTITIES, strict=True):
            for (label, curve), colour in zip(curves.items(), colours, strict=False):
                values = scale * np.array([row[name] for row in curve], dtype=float)
                shown = label if label in labelled else None
                axes.plot([position(row) for row in curve], values, style, color=colour, markersize=size, label=shown)
            if failed:
                on_axis = {"transform": axes.get_xaxis_transform(), "clip_on": False}
                axes.plot(failed, [0] * len(failed), "x", color=NEUTRAL, label="failed", **on_axis)
            if numeric:
                axes.locator_params(axis="x", nbins=5)  # More labels would run into each other.
            axes.margins(x=0.05 if numeric else 0.25, y=0.1)
            axes.set(title=title, xlabel=with_unit(first), ylabel=unit)
        if others or failed:
            title = "\n".join(map(with_unit, others))
            figure.legend(*axes.get_legend_handles_labels(), loc="outside right upper", title=title)


def _short(value: Any) -> str:
    return "left out" if value is None else str(value)[:24]
