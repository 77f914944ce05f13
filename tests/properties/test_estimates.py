"""The estimates from a particle diameter, against the packages fluids and ht."""

import numpy as np
import pytest
from fluids.packed_bed import Ergun
from ht import Nu_Wakao_Kagei

import transcool
from support import write_table
from transcool import InputError
from transcool.case import ESTIMABLE, wall_of
from transcool.cli import main
from transcool.properties.curves import steps_of
from transcool.properties.materials import with_estimates

LEFT_OUT = {f"material.{key}": None for key in ESTIMABLE}


@pytest.fixture
def bed(case):
    return case.replace({**LEFT_OUT, "material.particle_diameter": 2e-4, "material.porosity": 0.35})


@pytest.mark.parametrize("mass_flux", [0.1, 3.0, 20.0])
def test_the_pressure_drop_is_erguns(bed, mass_flux):
    drop = transcool.solve_columns(bed, 0, 1e7, mass_flux).reservoir_pressure[0] - 1e7
    density = (1e7 + drop / 2) / (287 * 304.2)
    assert drop == pytest.approx(Ergun(2e-4, 0.35, mass_flux / density, density, 2.1e-5, L=0.01), rel=1e-4)


@pytest.mark.parametrize("mass_flux", [0.1, 3.0, 20.0])
def test_the_wall_is_that_with_wakao_and_kagueis_coefficient(bed, mass_flux):
    nusselt = Nu_Wakao_Kagei(mass_flux * 2e-4 / 2.1e-5, 2.1e-5 * 1004.5 / 0.03)
    given = bed.replace({"material.volumetric_heat_transfer": 6 * 0.65 / 2e-4 * nusselt * 0.03 / 2e-4})
    ours, theirs = (transcool.solve_columns(case, 1e6, 1e6, mass_flux) for case in (bed, given))
    lag = theirs.solid_temperature - theirs.fluid_temperature
    assert ours.solid_temperature - ours.fluid_temperature == pytest.approx(lag, rel=3e-3)


def test_a_graded_bed_keeps_its_steps_and_what_is_given(bed):
    diameter = {"x": [0.58, 0.6, 0.6, 0.64], "value": [1e-4, 2e-4, 3e-4, 3e-4]}
    graded = bed.replace({"material.particle_diameter": diameter, "material.forchheimer": 1e-6})
    (layer,) = with_estimates(wall_of(graded)).layers
    (uniform,) = with_estimates(wall_of(bed)).layers
    squares = np.array([0.617, 1, 1.5]) ** 2
    assert layer.permeability.at([0.58468, 0.6 - 1e-9, 0.6]) / uniform.permeability == pytest.approx(squares, rel=1e-4)
    assert (layer.forchheimer, steps_of(layer.permeability)) == (1e-6, [0.6])


def test_each_column_of_a_graded_bed_is_that_of_a_uniform_one(bed, tmp_path):
    x, diameters = [0.59, 0.61, 0.63], [1e-4, 8e-4, 3e-4]
    write_table(tmp_path / "loads.csv", x=x, heat_flux=1e6, pressure=1e6, mass_flux=[1, 3, 9])
    graded = bed.replace(
        {"material.particle_diameter": {"x": x, "value": diameters}, "model.lateral_conduction": False}
    )
    ours = transcool.run(graded, tmp_path / "loads.csv").columns
    for index, diameter in enumerate(diameters):
        alone = transcool.solve_columns(bed.replace({"material.particle_diameter": diameter}), 1e6, 1e6, 3**index)
        assert ours.solid_temperature[index] == pytest.approx(alone.solid_temperature[0], abs=0.01)


def test_a_run_prints_its_estimates_and_does_not_store_them(workdir, capsys):
    flags = ["--set", "material.particle_diameter=2e-4", "--set", "material.permeability="]
    assert main(["run", "case.toml", *flags, "--no-plots"]) == 0
    assert "material.permeability = 4.61e-13 m², from the particle diameter" in capsys.readouterr().out
    stored = transcool.load_case("output/case.toml").material
    assert (stored.permeability, stored.lateral_permeability) == (None, None)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"material.particle_diameter": None}, "material.forchheimer: missing; add it, or particle_diameter"),
        ({"coolant.conductivity": None}, "coolant.conductivity: missing; the estimate"),
        ({"material.porosity": 0}, "must be at least 0.0001 where coolant flows"),
        ({"material.particle_diameter": 0.2}, "if you meant mm"),
    ],
)
def test_what_an_estimate_needs_is_asked_for(bed, values, message):
    with pytest.raises(InputError, match=message):
        bed.replace(values)
