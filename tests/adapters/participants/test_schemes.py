"""Under any scheme and acceleration, a result is right or marked as not converged."""

import re
import shutil
import subprocess

import numpy as np
import pytest

import transcool
from support import needs_precice, summary, table

pytestmark = needs_precice

TEMPERATURE = 'data="Temperature" mesh="Porous-Wall-Mesh"'
HEAT_FLUX = 'data="Heat-Flux" mesh="Fluid-Mesh"'


def rules(measured, limit, acceleration="", iterations=60):
    measure = f'<relative-convergence-measure {measured} limit="{limit}" />'
    return f'<max-iterations value="{iterations}" />{measure}{acceleration}'


def secant(kind, data, relaxation):
    primary = f'<data {data.replace("data=", "name=")} /><initial-relaxation value="{relaxation}" />'
    return f"<acceleration:{kind}>{primary}</acceleration:{kind}>"


def constant(relaxation):
    return f'<acceleration:constant><relaxation value="{relaxation}" /></acceleration:constant>'


@pytest.mark.parametrize(
    ("kind", "wall_first", "windows", "tags", "converges"),
    [
        ("serial", False, 1, rules(TEMPERATURE, 1e-5, secant("IQN-ILS", TEMPERATURE, 0.1)), True),
        ("serial", False, 1, rules(HEAT_FLUX, 1e-8, secant("aitken", TEMPERATURE, 0.5)), True),
        ("serial", False, 1, rules(HEAT_FLUX, 1e-2, secant("IQN-ILS", TEMPERATURE, 0.01)), False),
        ("serial", False, 2, rules(TEMPERATURE, 1e-5, secant("aitken", TEMPERATURE, 0.1), iterations=2), False),
        ("serial", False, 1, rules(HEAT_FLUX, 1e-5, constant(1e-6)), False),
        ("serial", True, 1, rules(HEAT_FLUX, 1e-7, secant("IQN-ILS", HEAT_FLUX, 0.5)), True),
        ("serial", True, 1, rules(TEMPERATURE, 2e-2, constant(0.4)), False),
        ("parallel", False, 1, rules(TEMPERATURE, 1e-7, constant(0.6)), True),
        ("parallel", True, 1, rules(TEMPERATURE, 1e-2, constant(0.5)), False),
    ],
    ids=[
        "quasi-Newton",
        "only the loads are measured",
        "a timid first step",
        "two windows run out",
        "steps too small to see",
        "quasi-Newton on the loads",
        "relaxed loads",
        "parallel",
        "parallel and loose",
    ],
)
def test_under_an_acceleration_the_verdict_is_the_truth(setup, kind, wall_first, windows, tags, converges):
    setup.use_scheme(f"{kind}-implicit", tags, windows)
    if wall_first:
        setup.put_wall_first()
    setup.couple(setup.partner(), status=0 if converges else 1)
    mismatch = np.abs(setup.interface()["solid_temperature"] - setup.seen()["Temperature"]).max()
    assert summary(setup.output)["converged"] == converges
    assert mismatch < 0.02 if converges else mismatch > 0.1
    assert summary(setup.output)["residual"] > mismatch / 3


@pytest.mark.parametrize(
    ("kind", "tags", "windows", "ranks"),
    [("parallel-implicit", rules(TEMPERATURE, 1e-8), 1, 2), ("parallel-explicit", "", 40, 1)],
)
def test_parallel_schemes(setup, kind, tags, windows, ranks):
    setup.use_scheme(kind, tags, windows)
    setup.couple(setup.partner(), ranks=ranks)
    setup.assert_agreement()


@pytest.mark.parametrize("kind", ["parallel-implicit", "serial-implicit"])
def test_our_gas_as_the_second_participant(setup, case, kind):
    setup.use_scheme(kind)
    setup.put_wall_first()
    assert "arning" not in setup.couple(["transcool-precice", "builtin"]).stderr
    expected = transcool.run(case).columns.solid_temperature
    assert setup.interface()["solid_temperature"] == pytest.approx(expected, abs=0.02)
    assert not setup.leftovers()


def test_two_walls_under_one_gas(setup):
    def twice(match):
        return match[0] + match[0].replace("Porous-Wall", "Other-Wall").replace("Fluid-Mesh", "Other-Mesh")

    setup.use_scheme("multi")
    setup.replace_in_xml(r"<mesh .*?</mesh>|<participant name=\"Porous.*?</participant>|<m2n.*?/>", twice)
    setup.replace_in_xml(r"(?<=<participant name=\"Fluid\">).*?(?=</participant>)", twice)
    setup.replace_in_xml(r"<exchange.*?/>|<\w+-convergence-measure.*?/>", twice)
    members = '<participant name="Fluid" control="yes" /><participant name="Porous-Wall" />'
    setup.replace_in_xml("<participants .*?/>", members + '<participant name="Other-Wall" />')
    other = shutil.copytree(setup.wall, setup.folder / "other")
    config = other / "precice-adapter-config.json"
    config.write_text(config.read_text().replace("Porous-Wall", "Other-Wall"))
    command = ["transcool-precice", "wall", "--no-plots", "--timeout=120", "--set=coolant.mass_flow=2e-3"]
    with subprocess.Popen(command, cwd=other) as second:
        setup.couple(setup.partner(meshes=["Fluid-Mesh", "Other-Mesh"]))
    assert second.returncode == 0
    setup.assert_agreement()
    hotter = table(other / "output/interface.csv")["solid_temperature"]
    assert hotter == pytest.approx(np.load(setup.fluid / "Other-Mesh.npz")["Temperature"], abs=0.01)
    assert hotter.min() > setup.interface()["solid_temperature"].max()


@pytest.mark.parametrize(("cell", "ranks"), [(0, 1), (30, 2)], ids=["of the free stream", "of the first cell"])
def test_robin_data_at_a_constant_pressure(setup, cell, ranks):
    robin = ["Sink-Temperature", "Heat-Transfer-Coefficient"]
    setup.use_scheme("serial-implicit", rules(TEMPERATURE, 1e-9))
    setup.replace_in_xml("Pressure|Heat-Flux", lambda match: robin[match[0] == "Heat-Flux"])
    setup.configure({"read_data": [{"name": name} for name in robin]}, pressure=8e5)
    setup.couple(setup.partner(writes=robin, cell=cell), ranks=ranks)
    setup.assert_agreement()
    assert np.all(setup.interface()["pressure"] == 8e5)


def test_a_partner_that_sends_no_pressure(setup):
    setup.replace_in_xml(r'<[^<]*"Pressure"[^>]*>', "")
    setup.configure({"read_data": [{"name": "Heat-Flux"}]}, pressure=8e5)
    setup.couple(setup.partner(writes=["Heat-Flux"]))
    setup.assert_agreement()
    assert np.all(setup.interface()["pressure"] == 8e5)


def test_several_patches_are_one_wall(setup):
    """They meet in the middle, and the heat that passes there shows that they are joined."""
    setup.couple(setup.partner(), "--set=model.lateral_conduction=true")
    whole = setup.interface()
    points = "".join(f"{0.58 + 0.061 * i / 60!r} 0\n" for i in range(61))
    markers = "".join(
        f"MARKER_TAG= {name}\nMARKER_ELEMS= 30\n" + "".join(f"3 {i} {i + 1}\n" for i in range(start, start + 30))
        for name, start in (("front", 0), ("rear", 30))
    )
    cells = "".join(f"5 {i} {i + 1} 61\n" for i in range(60))
    (setup.wall / "m.su2").write_text(f"NDIME= 2\nNELEM= 60\n{cells}NPOIN= 62\n{points}0.6 1\nNMARK= 2\n{markers}")
    setup.configure({"location_names": ["rear", "front"]}, mesh="m.su2")
    said = setup.couple(setup.partner(), "--set=model.lateral_conduction=true").stderr
    assert len(re.findall("wall of 30 faces", said)) == 2
    assert "Warning" not in said
    joined = np.sort(setup.interface(), order="x")
    assert joined["solid_temperature"] == pytest.approx(whole["solid_temperature"], abs=0.01)
