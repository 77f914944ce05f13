"""What all plots share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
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
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.08,
    "grid.alpha": 0.25,
    "image.cmap": "inferno",
    "legend.fontsize": 9,
    "legend.edgecolor": "none",
    "lines.scale_dashes": False,
    "lines.dashed_pattern": (5.5, 2.5),
    "lines.dotted_pattern": (1.5, 2.5),
    "text.parse_math": False,  # Users' text stays text.
}


class _Figure(Figure):
    """A notebook shows it without pyplot, which would keep every figure alive."""

    def _repr_png_(self) -> bytes:
        png = BytesIO()
        self.savefig(png, format="png")
        return png.getvalue()


@contextmanager
def picture(path: Path | None, size: tuple[float, float]) -> Iterator[Figure]:
    """A figure of this size in inches. When the block ends it is saved, or without a path laid out."""
    with style.context(["default", _STYLE]):
        figure = _Figure(figsize=size, layout="constrained")
        yield figure
        if path:
            figure.savefig(path, dpi=120)
        else:
            figure.draw_without_rendering()  # Its ticks are made only now, and must get our style too.


def draw_section(axes: Axes, along: Array, y: Array, temperature: Array, **limits: Any) -> Any:
    """A cut through the wall: temperatures by column and by y in m, with the hot face level on top.

    The y may have a row for each column, and count from its own back face.
    """
    axes.grid(False)
    axes.set_ylabel("y (mm)")
    x, y = np.broadcast_arrays(along[:, None], y + (y.max() - y[..., -1:]))
    return axes.pcolormesh(x, 1e3 * y, temperature, shading="gouraud", **limits)
