"""What each kind of layout saves, and what a study's run costs: python benchmarks/optimization.py [PART ...]"""

import logging
import sys
from pathlib import Path
from time import process_time

from measuring import best_time, print_header, print_row

import transcool
from transcool.case import example_case
from transcool.studies.model import Model

EXAMPLES = Path(transcool.__file__).with_name("case") / "examples"
CHANNEL = example_case(2).replace(
    {"sample.columns": "auto", "coolant.supply_temperature": 300, "coolant.distribution": "plenum"}
)
ZONES = [{"end": 0.585, "mass_flow": 0.001}, {"end": 0.6, "mass_flow": 0.002}, {"mass_flow": 0.004}]
OF_THE_ZONES = dict.fromkeys(["zone.1.mass_flow", "zone.2.mass_flow", "zone.1.end", "zone.2.end"])
LAYOUTS = {
    "three zones": (CHANNEL.replace({"coolant.mass_flow": None, "zone": ZONES}), OF_THE_ZONES),
    "a machined thickness": (CHANNEL, {"sample.thickness": (0.002, 0.02)}),
    "a graded permeability": (CHANNEL, {"material.permeability": (3.57e-14, 3.57e-12)}),
}


def print_optimum(name, start, case, limit, vary):
    began = process_time()
    result = transcool.optimize(case, limit, vary=vary, workers=1)
    found = result.summary["optimization"]
    start = start or found["start"]
    coolant = result.summary.get("coolant_used", result.mass_flow)
    figures = (f"{1e3 * start:.4g}", f"{1e3 * coolant:.4g}", f"{1 - coolant / start:.1%}")
    print_row(name, *figures, found["runs"], f"{process_time() - began:.0f}")


def channel():
    """Each saving is against the uniform wall on one plenum."""
    print_header("The channel at 900 K", "Sized (g/s)", "Optimised", "Saving", "Runs", "CPU (s)")
    start = transcool.size(CHANNEL, 900).mass_flow
    for name, (case, vary) in LAYOUTS.items():
        print_optimum(name, start, case, 900, vary)


def pulse():
    print_header("The heat pulse at 1000 K", "Sized (g)", "Optimised", "Saving", "Runs", "CPU (s)")
    case = transcool.load_case(EXAMPLES / "heat-pulse" / "case.toml")
    print_optimum("a shaped schedule", None, case, 1000, {"coolant.mass_flow": None})


def neighbours():
    """Of the throat, as the studies solve them."""
    case = transcool.load_case(EXAMPLES / "rocket-throat" / "case.toml")
    cold = best_time(lambda: transcool.run(case), 2)
    model = Model(case)
    model = model.near(model({}).state)
    print_header("Change of the flow", "Share of a cold run")
    for change in (0.01, 0.05, 0.2):
        values = {"coolant.mass_flow": (1 + change) * case.coolant.mass_flow}
        print_row(f"{change:.0%}", f"{best_time(lambda values=values: model(values), 3) / cold:.2f}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    parts = {part.__name__: part for part in (channel, pulse, neighbours)}
    for name in sys.argv[1:] or parts:
        parts[name]()
