"""The built-in gas against measurements: python benchmarks/hot_gas_measurements.py DATA [IMAGES]

DATA is a folder with the tables that docs/validation.md lists; they are not ours to ship. The figures are
printed as Markdown, and with IMAGES the plots are written into that folder.
"""

import logging
import sys
from collections import defaultdict
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from measuring import print_header, print_row
from scipy.optimize import brentq

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from hotgas.experiments import (
    BACK_GAMMA,
    BACK_LENGTH,
    SCHUELEIN,
    BackTest,
    bartz,
    cleary,
    mickley,
    required_blowing,
    wieting,
)
from hotgas.flows import at_reynolds, changed
from hotgas.shapes import INCH, contour
from transcool.case import HotGas
from transcool.geometry.smoothing import shape_preserving, without_noise
from transcool.hotgas import BuiltinGas, path_of
from transcool.interface import Response
from transcool.io.plots.style import FLUID, NEUTRAL, SOLID, picture

PSI = 6894.757
BTU_FLUX = 1.6353e6
BACK_THICKNESS = {262: 0.060 * INCH, 268: 0.059 * INCH, 278: 0.036 * INCH}
WIETING_ARCS = [(0, 15), (15, 35), (35, 55), (55, 65), (65, 75), (75, 85), (85, 95)]
MEASURED = {"color": "black", "marker": "o", "markersize": 3, "linestyle": "", "label": "measured"}


def read(name):
    return np.genfromtxt(DATA / f"{name}.csv", delimiter=",", names=True)


@contextmanager
def panels(name, count):
    if IMAGES is None:
        yield Figure().subplots(1, count)
        return
    with picture(IMAGES / f"{name}.png", (4.2 * count, 3.8)) as figure:
        yield figure.subplots(1, count)


def summed_up(deviations):
    return f"{np.sqrt(np.mean(deviations**2)):.1%} ({np.mean(deviations):+.1%})"


def back_set_ups(test, rows, radius):
    """The plugs' temperatures scatter with their heat flux, so a quartic is laid through them."""
    x, station = np.unique(rows["z_over_L"] * BACK_LENGTH, return_inverse=True)
    plugs, edge = (np.bincount(station, rows[name] / 1.8) / np.bincount(station) for name in ("Tw_R", "Te_R"))
    total_pressure = float(rows["p0_psia"][0] * PSI)
    total_temperature = float(rows["T0_R"][0] / 1.8)
    pressure = total_pressure * (edge / total_temperature) ** (BACK_GAMMA / (BACK_GAMMA - 1))
    smooth = np.polynomial.Polynomial.fit(x, plugs, 4)(x)
    whole = BackTest(total_pressure, total_temperature, x, smooth, pressure, BACK_THICKNESS[test], True, radius)
    return {
        "measured pressure and inlet layer, air as a composition": whole,
        "one-dimensional pressure": replace(whole, pressure=None),
        "that, and γ = 1.345": replace(whole, pressure=None, real_air=False),
        "that, and the layer starts in the cooled pipe": replace(whole, pressure=None, real_air=False, thickness=None),
        "the first, with each plug's own temperature": replace(whole, wall_temperature=plugs),
    }


def back():
    shape = read("back_1964_nozzle_contour")
    x = shape["z_over_L"] * BACK_LENGTH
    radii = without_noise(x, 0.9015 * INCH * np.sqrt(shape["A_over_Astar"]), 1e-4, fewest=16)
    radius = shape_preserving(np.r_[-3, 0, x], np.r_[2.53 * INCH, 2.53 * INCH, radii])
    table = read("back_1964_nozzle_heat_transfer")
    deviations = defaultdict(list)
    with panels("nozzle-validation", 3) as row:
        for axes, test in zip(row, BACK_THICKNESS, strict=True):
            rows = table[table["test"] == test]
            x = rows["z_over_L"] * BACK_LENGTH
            measured = rows["q_Btu_s_in2"] * BTU_FLUX
            set_ups = back_set_ups(test, rows, radius)
            walls = [set_up.wall() for set_up in set_ups.values()]
            for name, wall in zip(set_ups, walls, strict=True):
                deviations[name].append(np.interp(x, wall.x, wall.heat_flux) / measured - 1)
            total = (rows["p0_psia"][0] * PSI, rows["T0_R"][0] / 1.8)
            formula = bartz(*total, (radius(x) / (0.9015 * INCH)) ** 2, rows["Te_R"] / 1.8, rows["Tw_R"] / 1.8)
            deviations["Bartz's formula"].append(formula / measured - 1)
            shown = (walls[0].x > 0) & (walls[0].x <= x.max())
            axes.plot(1e3 * walls[0].x[shown], walls[0].heat_flux[shown] / 1e3, color=SOLID, label="transcool")
            axes.plot(1e3 * x, formula / 1e3, "--", color=NEUTRAL, label="Bartz")
            axes.plot(1e3 * x, measured / 1e3, **MEASURED)
            axes.set(title=f"Test {test}, {total[0] / 1e6:.2f} MPa", xlabel="x (mm)", ylabel="kW/m²", ylim=(0, None))
        row[0].legend()
    print_header("Set-up", *(f"Test {test}" for test in BACK_THICKNESS), "All")
    for name, found in deviations.items():
        print_row(name, *map(summed_up, (*found, np.concatenate(found))))


def schuelein():
    heat = read("schuelein_mach5_plate_heat_flux")
    shear = read("schuelein_mach5_plate_shear")
    turbulent = shear["x_mm"] > 140
    probes = np.array([[266, 296, 316, 336, 356], [1.44015, 1.34573, 1.32383, 1.31128, 1.29358]])
    print_header("Schülein's plate", "Heat flux", "Oil-film shear, x > 140 mm", "Probes' Cf")
    with panels("plate-validation", 2) as (left, right):
        for transition, colour in (0.06, SOLID), (0.0, FLUID):
            wall = BuiltinGas(changed(SCHUELEIN, transition=transition)).flow().wall
            x = 1e3 * wall.x
            stress = wall.skin_friction * SCHUELEIN.mass_flux * SCHUELEIN.velocity / 2
            print_row(
                f"transition = {transition:g}",
                summed_up(np.interp(heat["x_mm"], x, wall.heat_flux) / heat["q_W_m2"] - 1),
                summed_up((np.interp(shear["x_mm"], x, stress) / shear["tau_w_Pa"] - 1)[turbulent]),
                summed_up(1e3 * np.interp(probes[0], x, wall.skin_friction) / probes[1] - 1),
            )
            left.plot(x, wall.heat_flux / 1e3, color=colour, label=f"transition = {transition:g}")
            right.plot(x, stress, color=colour)
        left.plot(heat["x_mm"], heat["q_W_m2"] / 1e3, **MEASURED)
        right.plot(shear["x_mm"], shear["tau_w_Pa"], **MEASURED)
        left.set(title="Heat flux at Mach 5", xlabel="x (mm)", ylabel="kW/m²", ylim=(0, 16))
        right.set(title="Shear stress", xlabel="x (mm)", ylabel="Pa", ylim=(0, 200))
        left.legend()


def blown_flow(gas, edges, temperature, ratios):
    """The flow with the local blowing ratio on each column."""
    path = path_of(gas)
    outer = path.outer.stream(path.shape.distance((edges[1:] + edges[:-1]) / 2))
    solver = BuiltinGas(gas, edges)
    solver.solve(Response(np.full(edges.size - 1, temperature), ratios * outer.mass_flux))
    return solver.flow()


def matched(flow_after, offset, x, thickness):
    """The flow whose solid lead-in gives the first station's momentum thickness, and its x as the experiment's."""

    def excess(lead_in):
        wall = flow_after(lead_in).wall
        return np.interp(x, wall.x - offset(lead_in), wall.momentum_thickness) - thickness

    lead_in = brentq(excess, 1e-3, 2, xtol=1e-4)
    flow = flow_after(lead_in)
    return flow, flow.wall.x - offset(lead_in)


def compare_layer(name, flow, x, stations, profiles, left, right):
    """`stations` are the measured x and momentum thickness."""
    deviations = []
    for place in np.unique(profiles["x_m"]):
        rows = profiles[profiles["x_m"] == place]
        k = np.abs(x - place).argmin()
        share = flow.velocity_x[k] / flow.velocity_x[k, -1]
        deviations.append(np.interp(rows["y_m"], flow.y[k], share) - rows["u_over_Ue"])
    thickness = np.interp(stations[0], x, flow.wall.momentum_thickness) / stations[1] - 1
    profile_error = np.sqrt(np.mean(np.concatenate(deviations) ** 2))
    print_row(name, summed_up(thickness[1:]), f"{thickness[-1]:+.1%}", f"{profile_error:.3f}")
    shown = x >= stations[0][0]
    left.plot(x[shown], 1e3 * flow.wall.momentum_thickness[shown], color=SOLID, label="transcool")
    left.plot(stations[0], 1e3 * stations[1], **MEASURED)
    left.set(title=f"{name}: momentum thickness", xlabel="x (m)", ylabel="mm")
    right.semilogx(1e3 * flow.y[k, 1:], share[1:], color=SOLID)
    right.plot(1e3 * rows["y_m"], rows["u_over_Ue"], **MEASURED)
    limits = (500 * rows["y_m"].min(), 1500 * rows["y_m"].max())
    right.set(title="The last velocity profile", xlabel="y (mm)", ylabel="u/U", xlim=limits)
    right.xaxis.set_major_formatter("{x:g}")
    left.legend()


def andersen(left, right):
    table = read("andersen_0241_blowing")
    table = table[np.isfinite(table["theta_m"])]
    edges = np.r_[0, table["x_m"]]

    def flow_after(lead_in):
        gas = at_reynolds(9.61 / 1.54e-5, mach=9.61 / (1.4 * 287 * 295) ** 0.5, temperature=295.0, length=lead_in + 2.3)
        return blown_flow(gas, lead_in + edges, 295.0, 0.00375)

    flow, x = matched(flow_after, lambda lead_in: lead_in, table["x_m"][0], table["theta_m"][0])
    profiles = read("andersen_0241_blowing_profiles")
    compare_layer("Andersen", flow, x, (table["x_m"], table["theta_m"]), profiles, left, right)


def thomas(left, right):
    table = read("thomas_8301_supersonic_blowing")
    edges = np.r_[-0.145, table["x_m"]]
    ratios = np.interp((edges[1:] + edges[:-1]) / 2, table["x_m"], table["F"])
    mach = np.polynomial.Polynomial.fit(table["x_m"], table["Mach"], 3)(table["x_m"])

    def flow_after(lead_in):
        wall = contour(x=np.r_[edges[0] - lead_in, table["x_m"]], y=0.0, mach=np.maximum.accumulate(np.r_[2.53, mach]))
        gas = HotGas(
            contour=wall, side="outside", total_temperature=292.0, total_pressure=5.15e5, wall_temperature=289.0
        )
        return blown_flow(gas, edges, 289.0, ratios)

    flow, x = matched(flow_after, lambda _: 0.0, 0.0, table["theta_mm"][0] / 1e3)
    stations = (table["x_m"][:-1], table["theta_mm"][:-1] / 1e3)
    compare_layer("Thomas", flow, x, stations, read("thomas_8301_supersonic_blowing_profiles"), left, right)


def kelley():
    table = read("kelley_1966_required_blowing")
    print_header("Gas temperature", "transcool", "Four published methods")
    for rankine in 3000, 6000:
        published = 1e3 * table[f"F_gas_{rankine}R"]
        found = 1e3 * required_blowing(rankine / 1.8)
        print_row(f"{rankine / 1.8:.0f} K", f"{found:.2f}e-3", f"{published.min():.2f} to {published.max():.2f}e-3")


def cleary_cones():
    """Behind xs/L = 0.6, the layers of the sharper cones turn turbulent."""
    table = np.genfromtxt(DATA / "cleary_1969_blunt_cone.csv", delimiter=",", names=True)
    laminar = table[(table["R_in"] > 1) | (table["xs_over_L"] < 0.6)]
    print_header("Cleary's cone", "Air by constants", "Real air")
    for radius in 1.1, 0.375:
        cells = []
        for composition in None, "air":
            deviations = []
            for reynolds in np.unique(table["Re_per_ft"]):
                rows = laminar[(laminar["R_in"] == radius) & (laminar["Re_per_ft"] == reynolds)]
                found = cleary(radius, reynolds, rows["s_over_R"], composition)
                deviations += list(found / (11_356.5 * rows["q_over_qref"] * rows["qref_Btu_ft2_s"]) - 1)
            cells.append(summed_up(np.array(deviations)))
        print_row(f"R = {radius} in", *cells)


def wieting_cylinder():
    table = read("wieting_1987_cylinder_temperature")
    angles = table["angle_rad"]
    measured = table["T_surface_K_at_5s"] - 294.4
    found = wieting(angles)
    groups = {
        f"{low}°–{high}°": (np.degrees(angles) >= low) & (np.degrees(angles) < high) for low, high in WIETING_ARCS
    }
    tip = next(iter(groups.values()))
    print_header("Wieting's cylinder", *groups)
    print_row("measured rise, K", *(f"{measured[rows].mean():.0f}" for rows in groups.values()))
    ratios = [found[rows].mean() / measured[rows].mean() for rows in groups.values()]
    print_row("the rise", *(f"{ratio - 1:+.0%}" for ratio in ratios))
    print_row("the rise over the tip's", *(f"{ratio / ratios[0] - 1:+.0%}" for ratio in ratios))
    shape = found / measured * measured[tip].mean() / found[tip].mean() - 1
    print(f"The last is {shape[np.abs(shape).argmax()]:+.0%} at the worst point.")


def mickley_plate():
    print_header("Re_x", "G cp/h0", "h/h0, measured", "transcool", "Deviation")
    for row in read("mickley_1954_blown_heat_transfer"):
        measured = row["h_measured_Btu_hr_ft2_F"] / row["h_unblown_theory_Btu_hr_ft2_F"]
        found = mickley(row["Re_x"], row["phi"])
        print_row(f"{row['Re_x']:,.0f}", row["phi"], f"{measured:.3f}", f"{found:.3f}", f"{found / measured - 1:+.0%}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    DATA = Path(sys.argv[1])
    IMAGES = Path(sys.argv[2]) if len(sys.argv) == 3 else None
    logging.disable(logging.WARNING)
    print("Each deviation is the RMS, with the mean in brackets.")
    back()
    schuelein()
    print_header("Blowing", "Momentum thickness", "at the last station", "RMS of u/U")
    with panels("blowing-validation", 4) as row:
        andersen(*row[:2])
        thomas(*row[2:])
    kelley()
    mickley_plate()
    cleary_cones()
    wieting_cylinder()
