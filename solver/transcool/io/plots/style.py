"""What all plots share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from transcool.interface import Array

SOLID, FLUID, NEUTRAL = "#D55E00", "#0072B2", "#555555"
SERIES = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
"""Colours that readers with any common colour blindness can tell apart."""

Panel = Callable[[Axes], None]

_STYLE = {
    "axes.grid": True,
    "axes.formatter.useoffset": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "grid.alpha": 0.25,
    "image.cmap": "inferno",
    "legend.fontsize": 9,
    "legend.edgecolor": "none",
    "lines.scale_dashes": False,
    "lines.dashed_pattern": (5.5, 2.5),
    "lines.dotted_pattern": (1.5, 2.5),
    "text.parse_math": False,  # Users' text stays text.
}


@contextmanager
def picture(path: Path, size: tuple[float, float]) -> Iterator[Figure]:
    """A figure of this size in inches, saved when the block ends."""
    with style.context(["default", _STYLE]):
        figure = Figure(figsize=size, layout="constrained")
        yield figure
        figure.savefig(path, dpi=110)


def draw_section(axes: Axes, along: Array, y: Array, temperature: Array, **limits: Any) -> Any:
    """A cut through the wall: temperatures by column and by y in m, with the hot face level on top.

    The y may have a row for each column, and count from its own back face.
    """
    axes.grid(False)
    axes.set_ylabel("y (mm)")
    x, y = np.broadcast_arrays(along[:, None], y + (y.max() - y[..., -1:]))
    return axes.pcolormesh(x, 1e3 * y, temperature, shading="gouraud", **limits)
