"""The gas in equilibrium against NASA's CEA and against self-similar tips: python benchmarks/hot_gas_chemistry.py"""

import logging
import sys
from itertools import product
from pathlib import Path

import numpy as np
from measuring import print_header, print_row

from transcool.case.composition import FUELS, OXIDIZERS, stoichiometric_ratio

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from hotgas.flames import TIPS, chamber, chamber_in_cea


def flames():
    print_header("Fuel", "Oxidizer", "Temperature, K", "c*")
    for oxidizer, fuel in product(OXIDIZERS, FUELS):
        ratios = stoichiometric_ratio(fuel, oxidizer) / np.array([0.5, 0.75, 1, 1.25, 1.5, 2])
        points = [(fuel, oxidizer, ratio, pressure) for ratio in ratios for pressure in (5e5, 3e6, 2e7)]
        ours, theirs = (np.transpose([solve(*point) for point in points]) for solve in (chamber, chamber_in_cea))
        deviations = (ours[0] - theirs[0], ours[1] / theirs[1] - 1)
        print_row(fuel, oxidizer, *map(format, (one[np.abs(one).argmax()] for one in deviations), ("+.1f", "+.2%")))


def tips():
    print_header("U, m/s", "Coolant, kg/(m² s)", "Reference", "With Le = 1", "Deviation", "As it runs", "Frozen")
    for tip in TIPS:
        alike = tip.with_unit_lewis_number()
        coolant = f"{tip.coolant}, {tip.mass_flux}" if tip.coolant else "none"
        own = (f"{tip.solve(chemistry)[0]:.0f}" for chemistry in ("equilibrium", "frozen"))
        print_row(tip.velocity, coolant, tip.heat_flux, f"{alike:.0f}", f"{alike / tip.heat_flux - 1:+.1%}", *own)


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    flames()
    tips()
