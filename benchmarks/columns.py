"""`solve_columns` on a million columns against the paper's procedure: python benchmarks/columns.py"""

import sys
import tracemalloc
from pathlib import Path

import numpy as np
from measuring import best_time, print_header, print_row
from scipy.integrate import solve_ivp

import transcool
from transcool.case import example_case

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from exact_column import ExactColumn

COUNT, BASELINE_COUNT, CHECKED = 1_000_000, 300, 10


def papers_procedure(case, heat_flux, pressure, mass_flux):
    """Closed-form temperatures without fluid conduction, then the density's ODE. Returns the reservoir pressure."""
    material, coolant, length = case.material, case.coolant, case.sample.thickness
    b, h = (1 - material.porosity) * material.solid_conductivity, material.volumetric_heat_transfer
    m, gas_constant = coolant.specific_heat * mass_flux, coolant.gas_constant
    rates = -h / (2 * m) + np.array([1, -1]) * np.sqrt((h / (2 * m)) ** 2 + h / b)
    slopes = np.array([1.0, -1.0])
    slopes *= heat_flux / (slopes * (b * (1 + m * rates / h) + m * m / h) @ np.exp(rates * length))
    rises, back = slopes / rates, case.sample.backside_temperature - np.sum(slopes / rates)
    drag = mass_flux * (coolant.viscosity / material.permeability + mass_flux / material.forchheimer)
    inertia = (mass_flux / material.porosity) ** 2

    def density_slope(y, density):
        modes = np.exp(rates * y)
        temperature, slope = back + rises @ modes, slopes @ modes
        return (
            density * (gas_constant * density**2 * slope + drag) / (inertia - gas_constant * temperature * density**2)
        )

    at_face = pressure / (gas_constant * (back + rises @ np.exp(rates * length)))
    density = solve_ivp(density_slope, (length, 0), [at_face], method="DOP853", rtol=1e-9, atol=0).y[0, -1]
    return density * gas_constant * case.sample.backside_temperature


def measure(name, case, *loads):
    def solve():
        return transcool.solve_columns(case, *loads)

    seconds = best_time(solve) / COUNT
    tracemalloc.start()
    columns = solve()
    memory = tracemalloc.get_traced_memory()[1] / COUNT
    tracemalloc.stop()
    some = list(zip(columns.heat_flux, columns.pressure, columns.mass_flux, strict=True))[:BASELINE_COUNT]
    baseline = best_time(lambda: [papers_procedure(case, *column) for column in some], 3) / BASELINE_COUNT
    exact = np.array([ExactColumn(case, flux, load).pressure(pressure) for load, pressure, flux in some[:CHECKED]])
    found = columns.reservoir_pressure[:CHECKED], [papers_procedure(case, *column) for column in some[:CHECKED]]
    errors = " / ".join(f"{np.abs(values / exact - 1).max():.0e}" for values in found)
    print_row(
        name, f"{1e9 * seconds:.0f}", f"{1e3 * baseline:.2f}", f"{baseline / seconds:,.0f}", errors, f"{memory:.0f}"
    )
    return seconds


rng = np.random.default_rng(0)
heat_flux, pressure, spread = (
    rng.uniform(5e5, 1.5e6, COUNT),
    rng.uniform(0.98e6, 1e6, COUNT),
    rng.uniform(0.7, 1.3, COUNT),
)
print_header("Mass flux", "ns a column", "Baseline, ms", "Ratio", "Error, ours / baseline", "Bytes a column")
measure("shared", example_case(2), heat_flux, pressure)
plain = measure("one for each column", example_case(2), heat_flux, pressure, 1.76 * spread)
plenum = measure(
    "found from a pressure", example_case(2).replace({"coolant.reservoir_pressure": 1.2e6}), heat_flux, pressure
)
measure("shared, case 1", example_case(1), heat_flux / 80, pressure / 10.5)
print(f"\nA solve from a reservoir pressure costs {plenum / plain:.1f} with a mass flux for each column.")
