"""Lennard-Jones parameters, from which diffusion follows.

They are those of GRI-Mech 3.0 (Smith et al., 1999), and for helium those of the ammonia mechanism of Alzueta et al.
(2023), both as Cantera ships them.
"""

from typing import NamedTuple

from transcool.case.composition import AIR_FRACTIONS


class Molecule(NamedTuple):
    """How a molecule collides."""

    molar_mass: float
    """kg/kmol."""
    diameter: float
    """m."""
    well_depth: float
    """ε/k, K."""


class Constituent(NamedTuple):
    """One kind of molecule in a gas."""

    mole_fraction: float
    molecule: Molecule


MOLECULES = {
    "AR": Molecule(39.95, 3.33e-10, 136.5),
    "C2H4": Molecule(28.054, 3.971e-10, 280.8),
    "C2H6": Molecule(30.07, 4.302e-10, 252.3),
    "C3H8": Molecule(44.097, 4.982e-10, 266.8),
    "CH4": Molecule(16.043, 3.746e-10, 141.4),
    "CO2": Molecule(44.009, 3.763e-10, 244.0),
    "H2": Molecule(2.016, 2.92e-10, 38.0),
    "H2O": Molecule(18.015, 2.605e-10, 572.4),
    "HE": Molecule(4.0026, 2.576e-10, 10.2),
    "N2": Molecule(28.014, 3.621e-10, 97.53),
    "NH3": Molecule(17.031, 2.92e-10, 481.0),
    "O2": Molecule(31.998, 3.458e-10, 107.4),
}

AIR = {name: Constituent(part, MOLECULES[name]) for name, part in AIR_FRACTIONS.items()}
