"""Two descriptions of one wall give one result, whatever else the wall has."""

import numpy as np
import pytest

from transcool.case import example_case
from transcool.coupling import FaceLoads, GivenLoads, solve_wall
from transcool.geometry import revolved, sample_surface, surface_of
from transcool.geometry.surface import chain_faces
from transcool.parallel import ALONE

LENGTH, THICKNESS, COLUMNS = 0.061, 0.01, 24
BASE = example_case(2).replace({"hot_gas": None, "sample.start": 0, "model.lateral_conduction": True})
PERMEABILITY = BASE.material.permeability
FEATURES = [
    {"coolant.distribution": "plenum"},
    {"coolant.reservoir_pressure": 1.35e6},
    {"coolant.supply_temperature": 280},
    {"model.fluid_conduction": "zero-gradient"},
    {"model.porous": "2d"},
    {"coolant.fluid": "nitrogen"},
    {"radiation": {"emissivity": 0.9, "surroundings_temperature": 300}},
    {"material.solid_conductivity": {"temperature": [200, 2000], "value": [10, 30]}},
    {"material.volumetric_heat_transfer": {"mass_flux": [0, 9], "value": [5e5, 9e6]}},
    {"material.porosity": {"x": [0, LENGTH], "value": [0.3, 0.1]}},
    {"model.axisymmetric": True, "sample.width": None},
]
SEEDS = range(6)


class Wall:
    """A random mix of features, under loads that its columns resolve."""

    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        self.case = BASE
        for feature in FEATURES:
            self.case = self.case.replace(feature) if rng.random() < 0.4 else self.case
        edges = np.linspace(0, LENGTH, COLUMNS + 1)
        self.surface = sample_surface(BASE.sample, 2, edges)
        if self.case.model.axisymmetric:
            points = np.column_stack([edges, 0.012 + 0.05 * edges, 0 * edges])
            self.surface = revolved(surface_of(points, chain_faces(COLUMNS)).flipped())
        wave = np.cos(np.pi * self.surface.centres[:, 0] / LENGTH)
        pressure, heat_flux = 1e6 + 2e3 * wave, rng.uniform(3e5, 6e5) * (1 + 0.2 * wave)
        self.loads = FaceLoads(pressure, heat_flux)
        if rng.random() < 0.5:
            self.loads = FaceLoads(pressure, None, heat_flux / 600, np.full(COLUMNS, 1800.0))

    def temperatures(self, values):
        result = solve_wall(self.case.replace(values), GivenLoads(self.surface, (self.loads,)), ALONE)
        assert result.converged
        return result.columns.solid_temperature

    def layers(self, *layers):
        material = self.case.material.model_dump(exclude_none=True)
        return {"material": None, "sample.thickness": None, "layer": [material | layer for layer in layers]}


@pytest.mark.parametrize("seed", SEEDS)
def test_two_equal_layers_are_one(seed):
    wall = Wall(seed)
    layered = wall.layers({"thickness": 0.007}, {"thickness": THICKNESS - 0.007})
    assert wall.temperatures(layered) == pytest.approx(wall.temperatures({}), abs=0.05)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_vanishing_permeability_is_a_solid(seed):
    wall = Wall(10 + seed)
    on_a_plenum = {} if wall.case.coolant.from_plenum else {"coolant.distribution": "plenum"}

    def with_a_rib(permeability):
        rib = {"x": [0.028, 0.028, 0.033, 0.033], "value": [PERMEABILITY, permeability, permeability, PERMEABILITY]}
        layers = wall.layers({"thickness": 0.006, "permeability": rib}, {"thickness": THICKNESS - 0.006})
        # Coolant that stands in its pores would conduct, and a solid has none.
        return wall.temperatures(layers | on_a_plenum | {"model.fluid_conduction": "off"})

    assert with_a_rib(1e-20) == pytest.approx(with_a_rib(0.0), abs=0.1)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_constant_table_is_its_number(seed):
    wall = Wall(20 + seed)
    tables = {
        "material.permeability": {"x": [0, 1], "value": [PERMEABILITY] * 2},
        "material.solid_conductivity": {"temperature": [100, 3000], "value": [15, 15]},
        "material.volumetric_heat_transfer": {"mass_flux": [0, 10], "value": [2e6, 2e6]},
    }
    numbers = {key: table["value"][0] for key, table in tables.items()}
    assert wall.temperatures(tables) == pytest.approx(wall.temperatures(numbers), abs=0.1)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_long_transient_ends_in_the_steady_wall(seed):
    wall = Wall(30 + seed)
    stores_heat = {"material.density": 1500, "material.specific_heat": 1000, "sample.initial_temperature": 300}
    assert wall.temperatures(stores_heat | {"transient.duration": 1e4}) == pytest.approx(wall.temperatures({}), abs=0.1)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_2d_model_without_cross_flow_is_the_columns(seed):
    wall = Wall(40 + seed)
    sealed = wall.temperatures({"model.porous": "2d", "material.lateral_permeability": 0.0})
    assert sealed == pytest.approx(wall.temperatures({"model.porous": "assembled-1d"}), abs=0.2)
