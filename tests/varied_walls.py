"""Walls that the tests and the benchmarks share."""

from pathlib import Path

import numpy as np

from transcool import Case, run
from transcool.case import example_case, wall_of
from transcool.coupling import Stopwatch, gas_reference, sample_area
from transcool.coupling.columns import edges_at_level, with_gas_refinement
from transcool.coupling.steady import iterate

CASE_2 = example_case(2).replace({"sample.columns": "auto"})
DESIGN = CASE_2.replace({"coolant.supply_temperature": 300, "coolant.distribution": "plenum"})
GAP = {"x": [0.6, 0.6, 0.61, 0.61], "value": [3.57e-13, 0, 0, 3.57e-13]}
COATING = {"porosity": 0.4, "permeability": 5e-12, "forchheimer": 1e-6, "solid_conductivity": 2}
LAYERS = {
    "material": None,
    "sample.thickness": None,
    "layer": [
        CASE_2.material.model_dump() | {"thickness": 0.008},
        COATING | {"thickness": 0.002, "volumetric_heat_transfer": 5e6},
    ],
}
RADIATION = {"radiation": {"emissivity": 0.85, "surroundings_temperature": 300}}
PLATE = {"hot_gas.height": None, "hot_gas.mach": 4, "hot_gas.temperature": 400, "hot_gas.pressure": 5e4}
VARIED = {
    "case 2": CASE_2,
    "case 2 with cross-flow": CASE_2.replace({"model.porous": "2d"}),
    "case 1": example_case(1).replace({"sample.columns": "auto"}),
    "a plenum at 7 g/s": DESIGN.replace({"coolant.mass_flow": 0.007}),
    "a starved plenum": DESIGN.replace({"coolant.mass_flow": 0.002, "material.solid_conductivity": 3}),
    "κs = 1, 2 mm thick": DESIGN.replace({"material.solid_conductivity": 1, "sample.thickness": 0.002}),
    "κs = 100, behind a cooled wall": DESIGN.replace(
        {"material.solid_conductivity": 100, "hot_gas.wall_temperature": 500}
    ),
    "a Mach 4 plate, from its tip": DESIGN.replace({**PLATE, "sample.start": 0, "coolant.mass_flow": 0.002}),
    "two samples and a solid gap": DESIGN.replace({"material.permeability": GAP}),
    "two radiating layers, real nitrogen": DESIGN.replace({**LAYERS, **RADIATION, "coolant.fluid": "nitrogen"}),
}


def peak_on_grids(case, level, refinement):
    """The peak on columns of this level, started from coarser ones."""
    guess = None
    for stage, gas in ((max(level - 2, 0), 1), (level, refinement)):
        coupled = iterate(with_gas_refinement(case, gas), edges_at_level(wall_of(case), stage), Stopwatch(), guess)
        guess = coupled.guess
    assert coupled.failure is None
    return coupled.peak_temperature


def random_design(seed):
    """An insulated wall on a plenum, from the ranges in which a designer works."""
    rng = np.random.default_rng(seed)

    def draw(low, high):
        return low * (high / low) ** rng.random()

    permeability = draw(1e-14, 1e-11)
    is_plate = rng.random() < 0.5
    case = DESIGN.replace(
        {
            "material.porosity": rng.uniform(0.1, 0.45),
            "material.permeability": permeability,
            "material.forchheimer": draw(0.03, 0.3) * permeability**0.5,
            "material.solid_conductivity": draw(1, 100),
            "material.volumetric_heat_transfer": draw(1e5, 1e8),
            "sample.thickness": draw(2e-3, 2e-2),
            "coolant.supply_temperature": rng.uniform(100, 350),
            "hot_gas.height": None if is_plate else 0.06,
            "hot_gas.mach": draw(0.2, 5) if is_plate else rng.uniform(0.1, 0.6),
            "hot_gas.pressure": draw(5e3, 1e7),
        }
    )
    total_temperature = rng.uniform(600, 3000)
    case = case.replace({"hot_gas.temperature": total_temperature / (1 + 0.2 * case.hot_gas.mach**2)})
    return case.replace({"coolant.mass_flow": draw(3e-4, 4e-3) * case.hot_gas.mass_flux * 0.061**2})


MODELS = (
    {"sample.columns": 30, "model.lateral_conduction": False},
    {"sample.columns": "auto"},
    {"sample.columns": 20, "model.porous": "2d"},
)
NOZZLE = Path(__file__).with_name("nozzle.csv")
FLAMES = {"hydrogen": {"H2O": 0.65, "H2": 0.35}, "methane": {"H2O": 0.5, "CO": 0.25, "CO2": 0.12, "H2": 0.13}}


def random_engine_or_nose(seed):
    """Even seeds give engines, and odd ones noses. The models of the wall take turns."""
    rng = np.random.default_rng(seed)

    def draw(low, high):
        return low * (high / low) ** rng.random()

    if seed % 2:
        radius = draw(0.01, 0.05)
        fluid = str(rng.choice(["nitrogen", "helium"]))
        permeability = draw(1e-14, 3e-13)
        tables = {
            "sample": {
                "thickness": radius * rng.uniform(0.1, 0.3),
                "start": 0,
                "length": radius * rng.uniform(0.6, 1.5),
            },
            "coolant": {"fluid": fluid, "supply_temperature": rng.uniform(250, 320)},
            "radiation": {"emissivity": rng.uniform(0.5, 0.9), "surroundings_temperature": 250},
            "hot_gas": {
                "mach": rng.uniform(5, 15),
                "temperature": rng.uniform(220, 270),
                "pressure": draw(100, 3000),
                "nose_radius": radius,
                "half_angle_degrees": rng.uniform(5, 25),
                "length": 4 * radius,
                "turbulence": "laminar",
            },
        }
        blowing_ratio = draw(2e-3, 1.5e-2) * (0.3 if fluid == "helium" else 1)
    else:
        fluid = str(rng.choice(list(FLAMES)))
        permeability = draw(3e-15, 1e-13)
        length = rng.uniform(0.03, 0.15)
        tables = {
            "sample": {"thickness": draw(3e-3, 8e-3), "start": -length * rng.uniform(0.4, 0.9), "length": length},
            "coolant": {"fluid": fluid, "supply_temperature": draw(35 if fluid == "hydrogen" else 130, 300)},
            "hot_gas": {
                "contour": str(NOZZLE),
                "total_temperature": rng.uniform(2500, 3600),
                "total_pressure": draw(1e6, 1.5e7),
                "composition": FLAMES[fluid],
                "wall_temperature": 800,
            },
        }
        blowing_ratio = draw(4e-4, 4e-3) * (2.5 if fluid == "methane" else 1)
    material = {
        "porosity": rng.uniform(0.15, 0.35),
        "permeability": permeability,
        "forchheimer": draw(0.02, 0.1) * permeability**0.5,
        "solid_conductivity": draw(5, 60),
        "volumetric_heat_transfer": draw(1e7, 1e9),
    }
    tables["coolant"] |= {"mass_flow": 1e-6, "distribution": "plenum"}
    case = Case(material=material, model={"axisymmetric": True}, **tables).replace(MODELS[seed % 3])
    return case.replace({"coolant.mass_flow": blowing_ratio * gas_reference(case).mass_flux * sample_area(case)})


def after_a_long_transient(case, duration=1000.0):
    """From a wall as cold as its coolant, with the heat capacity of steel."""
    stores_heat = {"material.density": 8000, "material.specific_heat": 500, "transient.duration": duration}
    return run(case.replace(stores_heat | {"sample.initial_temperature": wall_of(case).coolant_temperature}))
