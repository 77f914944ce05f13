"""Draws the README's picture from the tutorial's result: python docs/_site/design_picture.py design/case.toml"""

import sys
from pathlib import Path

import numpy as np

import transcool
from transcool.io.plots.style import FLUID, NEUTRAL, SOLID, picture
from transcool.io.scatter import scatter_of

PICTURE = Path(__file__).parents[2] / "tutorials/test-to-design/design.png"
LIMIT = 900.0
MM = 1e3


def draw_wall(axes, result):
    """A cut along the axis, with the solid's temperature."""
    x, gas = result.x, result.gas
    radius = np.interp(x, gas.x, gas.y)
    fraction = np.linspace(0, 1, 41)
    thickness = result.case.sample.thickness
    depth = np.outer(np.interp(x, thickness.x, thickness.value), 1 - fraction)
    angle = np.arctan(np.gradient(radius, x))[:, None]
    along, across = x[:, None] - depth * np.sin(angle), radius[:, None] + depth * np.cos(angle)
    solid = result.columns.profiles(fraction=fraction).solid_temperature
    field = axes.pcolormesh(MM * along, MM * across, solid, shading="gouraud", cmap="RdYlBu_r")
    axes.figure.colorbar(field, label="solid (K)", shrink=0.9)
    axes.plot(MM * gas.x, MM * gas.y, color=NEUTRAL, zorder=0)
    axes.text(-22, 21, "hot gas →", color=SOLID)
    axes.text(-5, 39, f"↓ {1e3 * result.mass_flow:.0f} g/s of hydrogen", color=FLUID)
    axes.set(title="A throat, machined to need the least coolant", xlabel="x (mm)", ylabel="radius (mm)")
    axes.set(xlim=(-34, 24), ylim=(12, 50), aspect="equal")
    axes.grid(False)


def draw_band(axes, result):
    scatter = scatter_of(result)
    low, median, high = scatter.band
    axes.fill_between(MM * scatter.positions, low, high, color=SOLID, alpha=0.25, linewidth=0, label="5 to 95%")
    axes.plot(MM * scatter.positions, median, color=SOLID, label="median")
    axes.axhline(LIMIT, color=NEUTRAL, linestyle="--", label="limit")
    axes.set(title="Its hot face, sized to a probability of 95%", xlabel="x (mm)", ylabel="temperature (K)")
    axes.legend(loc="lower center")


if __name__ == "__main__":
    design = transcool.uncertainty(transcool.load_case(sys.argv[1]), max_temperature=LIMIT)
    with picture(PICTURE, (11, 3.6)) as figure:
        wall, band = figure.subplots(1, 2, width_ratios=[1.25, 1])
        draw_wall(wall, design)
        draw_band(band, design)
