"""Print the built-in hot gas's validation, grid-doubling and balance figures as Markdown tables.

The comparisons are those that tests/hotgas/test_validation.py asserts.
"""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from hotgas.flows import CASE_2, CASE_2_BACKSIDE, CASE_2_MASS_FLUX, coupled_case_2, sample_edges, uniform
from hotgas.validation import COMPARISONS
from transcool.hotgas import BuiltinGas


def print_comparisons() -> None:
    print("| Figure | transcool | Reference | Deviation | Limit |\n|---|--:|--:|--:|--:|")
    for comparison in COMPARISONS:
        print(f"| **{comparison.__doc__}** | | | | |")
        for figure in comparison():
            numbers = f"{figure.value:.5g} | {figure.reference:.5g} | {figure.deviation:+.2%} | {figure.tolerance:.1%}"
            print(f"| {figure.name} | {numbers} |")


def print_balances() -> None:
    print("\n| Case 2, refinement | Stations × nodes | y+ | Mass imbalance | Energy imbalance |\n|--:|--:|--:|--:|--:|")
    for refinement in 1.0, 2.0:
        *_, flow = coupled_case_2(refinement)
        grid = " × ".join(map(str, flow.y.shape))
        imbalances = f"{flow.mass_imbalance:.0e} | {flow.energy_imbalance:.0e}"
        print(f"| {refinement:g} | {grid} | {flow.y_plus:.2f} | {imbalances} |")


def cpu_time(shift: float) -> float:
    """Of the gas's share of a coupled run. Shifting the sample keeps the solver from reusing an earlier approach."""
    start = time.process_time()
    solver = BuiltinGas(CASE_2, sample_edges() + shift)
    for _ in range(6):
        solver.solve(uniform(60, 700, CASE_2_MASS_FLUX))
    solver.flow(CASE_2_BACKSIDE)
    return time.process_time() - start


if __name__ == "__main__":
    print_comparisons()
    print_balances()
    best = min(cpu_time(1e-6 * k) for k in range(1, 6))
    print(f"\nCase 2 from inlet to outlet, with six solves of the sample: {best:.2f} s of CPU time (best of five)")
