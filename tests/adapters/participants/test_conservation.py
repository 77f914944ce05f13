"""Meshes that do not match, and data that do not mean what they seem to."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import needs_precice, summary
from transcool.coupling.external import Patch
from transcool.parallel import ALONE
from transcool_adapters.mesh import FanMesh

pytestmark = needs_precice

RECEIVED = '<receive-mesh name="Fluid-Mesh" from="Fluid"'
VELOCITY = {"write_data": [{"name": "Temperature"}, {"name": "Velocity"}]}


def line(count, start=0.58, stop=0.641, grading=1):
    return np.column_stack([start + (stop - start) * np.linspace(0, 1, count + 1) ** grading, np.zeros(count + 1)])


def centres(*arguments, **options):
    nodes = line(*arguments, **options)
    return (nodes[1:] + nodes[:-1]) / 2


def give_access(setup):
    setup.edit_xml(RECEIVED, f'<read-data name="Heat-Flux" mesh="Fluid-Mesh" />{RECEIVED} api-access="true"')


@pytest.mark.parametrize(
    ("points", "finding"),
    [
        (centres(300, 0.5, 0.8), "it has 300 points, and the wall 60 faces"),
        (centres(60, 0.59, 0.651), "10 of the wall's 60 faces get the very load of their neighbour"),
        (centres(3, 0, 0.06), "may lie elsewhere"),
    ],
    ids=["longer", "shifted", "elsewhere"],
)
def test_without_access_the_wall_says_what_it_sees_of_another_patch(setup, points, finding):
    assert finding in setup.couple(setup.partner(points)).stderr


@pytest.mark.parametrize(
    ("points", "ranks", "finding"),
    [
        (centres(300, 0.5, 0.8), 2, "of its 300 points lie off the wall"),
        (centres(60, 0.58, 0.63), 1, "of the wall's 60 faces lie off its patch"),
        (centres(97), 1, None),
    ],
    ids=["longer", "shorter", "finer"],
)
def test_with_access_the_wall_compares_the_patches(setup, points, ranks, finding):
    give_access(setup)
    said = setup.couple(setup.partner(points), ranks=ranks).stderr
    assert finding in said if finding else "arning" not in said


def test_with_access_the_wall_finds_the_heat_that_a_mapping_loses(setup):
    give_access(setup)
    said = setup.couple(setup.partner(centres(60, grading=2), steepness=0.2), "--set=sample.columns=10").stderr
    given = 0.061 * np.diff(line(60, grading=2)[:, 0]) @ setup.seen()["heat_flux"]
    assert float(said.partition("the gas gives ")[2].split()[0]) == pytest.approx(given, rel=2e-3)
    assert f"the wall takes {summary(setup.output)['heat_balance']['hot_gas']:.5g} W" in said


def test_our_own_participants_compare_patches_and_totals(setup, capfd):
    wall = setup.couple(["transcool-precice", "builtin", "--set=sample.length=0.0915", "--set=sample.width=1"]).stderr
    for said in (wall, capfd.readouterr().err):
        assert "the gas's patch has 0.0055815 m² and the wall 0.003721 m²" in said
        assert "the wall gives 6.557 g/s, and the gas gets 9.83" in said
        assert "does not conserve the heat" in said
    assert not setup.leftovers()


def test_a_ring_under_a_planar_gas_is_refused_by_both(setup, capfd):
    (setup.wall / "ring.su2").write_text(
        "NDIME= 2\nNELEM= 1\n5 0 1 2\nNPOIN= 3\n0.58 0.02\n0.641 0.02\n0.6 1\n"
        "NMARK= 1\nMARKER_TAG= ring\nMARKER_ELEMS= 1\n3 0 1\n"
    )
    setup.configure(mesh="ring.su2")
    ring = ["--set=model.axisymmetric=true", "--set=sample.width=", "--set=hot_gas="]
    wall = setup.couple(["transcool-precice", "builtin"], *ring, status=2).stderr
    assert all("The wall is axisymmetric and the flow is not" in said for said in (wall, capfd.readouterr().err))
    assert not setup.leftovers()


def test_nearest_projection_interpolates_on_our_mesh(setup):
    setup.edit_xml("nearest-neighbor", "nearest-projection")
    nodes = line(41)
    setup.couple(setup.partner(nodes, cells=[[i, i + 1] for i in range(41)]), ranks=2)
    wall = setup.interface()
    seen = setup.seen()
    assert seen["Temperature"] == pytest.approx(np.interp(nodes[:, 0], wall["x"], wall["solid_temperature"]), abs=0.01)
    assert wall["heat_flux"] == pytest.approx(np.interp(wall["x"], nodes[:, 0], seen["heat_flux"]), rel=1e-9)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_scaled_mapping_conserves_heat_and_coolant(setup, dimensions):
    nodes = line(25, grading=1.5)
    x = nodes[:, 0]
    cells = [[i, i + 1] for i in range(25)]
    if dimensions == 3:
        setup.use("serial-implicit-3d")
        nodes = np.array([(along, 0, across) for across in (0, 0.061) for along in x])
        cells = [corners for i in range(25) for corners in ([i, i + 1, i + 26], [i + 1, i + 27, i + 26])]
    setup.edit_xml('"consistent"', '"scaled-consistent-surface"')
    setup.couple(setup.partner(nodes, cells=cells, reads=["Temperature", "Mass-Flux"]), "--set=sample.columns=12")
    seen = {name: np.atleast_2d(values).reshape(-1, 26).mean(axis=0) for name, values in setup.seen().items()}
    totals = {name: 0.061 * np.diff(x) @ (values[1:] + values[:-1]) / 2 for name, values in seen.items()}
    assert totals["heat_flux"] == pytest.approx(summary(setup.output)["heat_balance"]["hot_gas"], rel=1e-4)
    assert totals["Mass-Flux"] == pytest.approx(6.557e-3, rel=1e-9)
    assert setup.interface()["pressure"] == pytest.approx(1e6)


def test_our_gas_offers_connectivity_too(setup):
    setup.edit_xml("nearest-neighbor", "nearest-projection")
    setup.edit_xml('"consistent"', '"scaled-consistent-surface"')
    assert "Warning" not in setup.couple(["transcool-precice", "builtin", "--set=sample.columns=47"]).stderr
    assert summary(setup.output)["peak_temperature"] == pytest.approx(892, abs=15)


@given(st.integers(0, 1000))
def test_the_transfers_keep_the_integral_over_uneven_polygons(seed):
    random = np.random.default_rng(seed)
    points = np.array([(x, y, 0) for x in range(3) for y in range(2)]) + random.uniform(-0.2, 0.2, (6, 3)) * [1, 1, 0]
    rings = [[0, 2, 3, 1], [2, 4, 3], [4, 5, 3]]
    areas = np.array([np.cross(points[ring], points[np.roll(ring, -1)]).sum() / 2 for ring in rings])
    middles = np.array([points[ring].mean(axis=0) for ring in rings])
    mesh = FanMesh(Patch(middles, points[np.concatenate(rings)], np.repeat(range(3), [4, 3, 3]), areas), ALONE)
    first, second, third = mesh.points[mesh.cells.T]
    triangles = np.linalg.norm(np.cross(second - first, third - first), axis=1) / 2
    on_faces = random.uniform(size=3)
    on_points = random.uniform(size=len(mesh.points))
    assert triangles @ mesh.on_points(on_faces)[mesh.cells].mean(axis=1) == pytest.approx(areas @ on_faces)
    assert triangles @ on_points[mesh.cells].mean(axis=1) == pytest.approx(areas @ mesh.face_means(on_points))


def test_a_flipped_heat_flux_that_ignores_the_wall_gets_two_warnings(setup):
    said = setup.couple(setup.partner(sign=-0.1, feedback=0)).stderr
    assert "sign looks flipped" in said
    assert "has not changed with the wall's temperature" in said
    assert setup.interface()["solid_temperature"].max() < 304.2


def test_heat_flows_per_node_and_a_gas_without_coolant_get_warnings(setup):
    setup.replace_in_xml(r'<[^<]*"Mass-Flux"[^>]*>', "")
    setup.configure({"write_data": [{"name": "Temperature"}]})
    said = setup.couple(setup.partner(sign=0.061**2 / 60)).stderr
    assert "heat flows per node" in said
    assert "Fluid gets no coolant" in said


@pytest.mark.parametrize("built_in", [False, True])
def test_a_roughness_gets_a_warning_unless_the_partner_is_the_built_in_gas(setup, built_in):
    partner = ["transcool-precice", "builtin"] if built_in else setup.partner()
    case = setup.folder / "case-2.toml"
    case.write_text(case.read_text().replace("[sample]", "[sample]\nroughness = 2e-5"))
    assert ("sample.roughness acts in the built-in gas alone" in setup.couple(partner).stderr) is not built_in


def use_velocity(setup):
    setup.replace_in_xml(r'<\w+-convergence-measure\s+data="Mass-Flux"[^>]*>', "")
    setup.edit_xml('scalar name="Mass-Flux"', 'vector name="Mass-Flux"')
    setup.edit_xml("Mass-Flux", "Velocity")
    setup.configure(VELOCITY)


def test_velocity_carries_the_mass_of_a_foreign_coolant_as_the_gas(setup):
    use_velocity(setup)
    said = setup.couple(setup.partner(reads=["Temperature", "Velocity"]), "--set=coolant.fluid=helium").stderr
    density = 1e6 / (287 * setup.seen()["Temperature"])
    assert np.mean(density * setup.seen()["Velocity"][:, 1]) * 0.061**2 == pytest.approx(6.557e-3)
    assert "If Fluid has one species" in said
    assert said.count("Warning") == 1


def test_a_velocity_that_sucks_or_rests_on_a_guess_gets_warnings(setup):
    use_velocity(setup)
    setup.configure({"write_data": [{"name": "Temperature"}, {"name": "Velocity", "flip-normal": True}]})
    said = setup.couple(setup.partner(reads=["Temperature", "Velocity"]), "--set=hot_gas=").stderr
    assert np.all(setup.seen()["Velocity"][:, 1] < 0)
    assert "Velocity points towards -y" in said
    assert "the gas constant is taken as 287 J/(kg K)" in said


def test_an_incompressible_partner_gets_all_the_coolant(setup):
    use_velocity(setup)
    setup.configure(kinematic_pressure={"density": 0.78, "reference": 1e6})
    said = setup.couple(setup.partner(reads=["Temperature", "Velocity"], pressure=5)).stderr
    assert 0.78 * setup.seen()["Velocity"][:, 1].mean() * 0.061**2 == pytest.approx(6.557e-3)
    assert "Warning" not in said


def test_a_cold_stiff_gas_is_no_flipped_sign_and_does_not_freeze_the_first_trial(setup):
    said = setup.couple(setup.partner(gas=200, coefficient=1e5), "--set=hot_gas=").stderr
    assert setup.interface()["solid_temperature"] == pytest.approx(setup.seen()["Temperature"], abs=0.01)
    assert "Warning" not in said


@pytest.mark.parametrize(("sign", "status"), [(-0.1, 0), (-10, 1)], ids=["mild", "fatal"])
def test_a_flipped_sign_is_found_without_a_hot_gas(setup, sign, status):
    assert "sign looks flipped" in setup.couple(setup.partner(sign=sign), "--set=hot_gas=", status=status).stderr


def test_a_shifted_patch_shows_in_3d_even_without_access(setup):
    setup.use("serial-implicit-3d")
    setup.replace_in_xml(' api-access="true"|<read-data name="Heat-Flux" mesh="Fluid-Mesh" />', "")
    points = np.array([(x, 0, z) for x, _ in centres(60, 0.6, 0.661) for z in (0.061 / 4, 0.061 * 3 / 4)])
    said = setup.couple(setup.partner(points), "--set=sample.columns_across=2").stderr
    assert "of the wall's 120 faces get the very load" in said


def test_a_flow_that_still_changes_from_window_to_window_gets_a_warning(setup):
    setup.edit_xml('windows value="1"', 'windows value="3"')
    assert "may not have settled" in setup.couple(setup.partner(drift=0.01)).stderr
