"""Flames and reacting tips that the tests and the benchmark share."""

from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from hotgas.coolants import fluid
from hotgas.flows import changed
from hotgas.shapes import blown, nozzle, with_newtonian_gradient
from transcool.case import HotGas
from transcool.hotgas import medium, path_of

IN_CEA = {
    "hydrogen": ("H2(L)", 20.27),
    "methane": ("CH4(L)", 111.643),
    "RP-1": ("RP-1", 298.15),
    "ethanol": ("C2H5OH(L)", 298.15),
    "oxygen": ("O2(L)", 90.17),
    "air": ("Air", 298.15),
}


def engine(fuel, oxidizer, ratio, pressure, **values):
    propellants = {"fuel": fuel, "oxidizer": oxidizer, "mixture_ratio": float(ratio)}
    return changed(nozzle(), **propellants, total_temperature=None, total_pressure=pressure, **values)


def chamber(fuel, oxidizer, ratio, pressure):
    """The flame's temperature and c*."""
    outer = path_of(engine(fuel, oxidizer, ratio, pressure), True).outer
    return outer.total_temperature, outer.characteristic_velocity


def chamber_in_cea(fuel, oxidizer, ratio, pressure):
    """The same, with all the products that CEA knows."""
    import cea

    names, temperatures = map(list, zip(IN_CEA[fuel], IN_CEA[oxidizer], strict=True))
    reactants = cea.Mixture(names)
    solver = cea.RocketSolver(cea.Mixture(names, products_from_reactants=True), reactants=reactants)
    solution = cea.RocketSolution(solver)
    weights = np.array([1.0, ratio]) / (1 + ratio)
    enthalpy = reactants.calc_property(cea.ENTHALPY, weights, np.array(temperatures)) / cea.R
    solver.solve(solution, weights, pressure / 1e5, [2.0], hc=enthalpy, iac=True)
    return solution.T[0], solution.c_star[1]


class Tip(NamedTuple):
    """A laminar sphere of 50 mm radius at 1000 K, by a self-similar layer in equilibrium with a Lewis number of 1."""

    velocity: float
    coolant: str | None
    mass_flux: float
    heat_flux: float
    """kW/m²."""

    def gas(self, chemistry="equilibrium"):
        temperature, pressure = FREE_STREAMS[self.velocity]
        keys = {"composition": "air", "chemistry": chemistry, "temperature": temperature, "pressure": pressure}
        keys |= {"velocity": self.velocity, "length": 0.01, "turbulence": "laminar", "wall_temperature": 1000.0}
        return with_newtonian_gradient(HotGas(nose_radius=0.05, **keys))

    def solve(self, chemistry="equilibrium"):
        """The heat flux in kW/m², and the flow."""
        gas = self.gas(chemistry)
        foreign = self.coolant and fluid(self.coolant, gas)
        loads, flow = blown(gas, [0, 0.002], 1000, self.mass_flux, axisymmetric=True, foreign=foreign)
        return loads.heat_flux[0] / 1e3, flow

    def with_unit_lewis_number(self):
        """Products diffuse as heat does, so the kernels are told that no coolant stays unburnt."""
        reactions = medium.LayerGas._reactions
        with patch.object(medium.LayerGas, "_reactions", lambda gas: reactions(gas)._replace(stoichiometric=2.0)):
            return self.solve()[0]


FREE_STREAMS = {2000: (226.5, 1197.0), 3500: (250.0, 287.0), 5000: (270.0, 80.0), 7000: (247.0, 22.0)}
TIPS = [
    Tip(2000, None, 0, 463),
    Tip(3500, None, 0, 1844),
    Tip(5000, None, 0, 3091),
    Tip(7000, None, 0, 4827),
    Tip(2000, "nitrogen", 0.05, 423),
    Tip(2000, "nitrogen", 0.1, 385),
    Tip(5000, "nitrogen", 0.05, 2691),
    Tip(5000, "nitrogen", 0.1, 2310),
    Tip(2000, "hydrogen", 0.005, 1066),
    Tip(2000, "hydrogen", 0.02, 1793),
    Tip(5000, "hydrogen", 0.005, 3813),
    Tip(5000, "hydrogen", 0.02, 4160),
]
