"""The checks that run before SU2 starts, and need no SU2."""

import codecs
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.su2.duct import CONFIGURATION, SPECIFIC_HEAT, write_duct
from adapters.su2.running import run
from transcool.errors import InputError
from transcool_adapters.su2.options import read_options
from transcool_adapters.su2.setup import read_setup


def refusal(folder, marker="sample", dimensions=2):
    with pytest.raises(InputError) as error:
        read_setup(folder / "duct.cfg", [marker], dimensions)
    assert str(error.value).startswith(str(folder / "duct.cfg"))
    return str(error.value)


def test_the_gas_is_the_one_that_su2_will_use(tmp_path):
    assert read_setup(write_duct(tmp_path) / "duct.cfg", ["sample"], 2).specific_heat == pytest.approx(SPECIFIC_HEAT)
    air = read_setup(write_duct(tmp_path, FLUID_MODEL=None) / "duct.cfg", ["sample"], 2)
    assert air.specific_heat == pytest.approx(3.5 * 287.058)


def test_an_uncoupled_configuration_is_told_every_line_at_once(tmp_path):
    uncoupled = dict.fromkeys(["MARKER_PYTHON_CUSTOM", "PYTHON_CUSTOM_SOURCE", "CONV_RESIDUAL_MINVAL"])
    walls = {"MARKER_HEATFLUX": "( sample, 0 )", "MARKER_ISOTHERMAL": "( solid, 500 )"}
    message = refusal(write_duct(tmp_path, **uncoupled, **walls))
    assert "5 problems" in message
    assert "add the line `PYTHON_CUSTOM_SOURCE= YES`" in message
    assert "add the line `MARKER_PYTHON_CUSTOM= ( sample )`" in message
    assert "add the line `CONV_RESIDUAL_MINVAL= -8`" in message
    assert "line 17: take sample out of MARKER_HEATFLUX" in message
    assert "line 18: change it to `MARKER_ISOTHERMAL= ( solid, 500, sample, 300.0 )`" in message


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("SOLVER", "INC_RANS", "line 1: change it to `SOLVER= RANS`"),
        ("REF_DIMENSIONALIZATION", "FREESTREAM_PRESS_EQ_ONE", "`REF_DIMENSIONALIZATION= DIMENSIONAL`"),
        ("SYSTEM_MEASUREMENTS", "US", "`SYSTEM_MEASUREMENTS= SI`"),
        ("FLUID_MODEL", "PR_GAS", "`FLUID_MODEL= IDEAL_GAS`"),
        ("TIME_DOMAIN", "YES", "`TIME_DOMAIN= NO`"),
        ("MGLEVEL", "2", "`MGLEVEL= 0` (with multigrid and a MARKER_INLET"),
        ("GAMMA_VALUE", "1", "GAMMA_VALUE must be a number above 1"),
        ("CONV_FIELD", "( RMS_DENSITY, DRAG )", "`CONV_FIELD= RMS_DENSITY`"),
        ("CONV_RESIDUAL_MINVAL", "low", "change it to `CONV_RESIDUAL_MINVAL= -8`"),
        ("MARKER_WALL_FUNCTIONS", "( sample, STANDARD_WALL_FUNCTION )", "take sample out of MARKER_WALL_FUNCTIONS"),
        ("MARKER_PYTHON_CUSTOM", "NONE", "`MARKER_PYTHON_CUSTOM= ( sample )`"),
        ("OUTPUT_FILES", "( RESTART, PARAVIEW_MULTIBLOCK )", "`OUTPUT_FILES= ( RESTART, PARAVIEW )`"),
        ("MARKER_OUTLET", None, "marker outlet has no boundary condition"),
        ("MESH_FILENAME", "other", "other.su2: cannot be read"),
    ],
)
def test_a_wrong_line_is_named(tmp_path, name, value, expected):
    assert expected in refusal(write_duct(tmp_path, **{name: value}))


def test_the_mesh_must_have_the_marker_and_the_dimensions(tmp_path):
    message = refusal(write_duct(tmp_path), marker="Sample", dimensions=3)
    assert "has no marker Sample, which location_names asks for; did you mean sample?" in message
    assert "is 2D, but the preCICE mesh is 3D" in message


def test_a_mesh_cut_at_any_line_is_refused(tmp_path):
    lines = (write_duct(tmp_path) / "duct.su2").read_text().splitlines(keepends=True)
    for kept in range(len(lines)):
        (tmp_path / "duct.su2").write_text("".join(lines[:kept]))
        assert "export" in refusal(tmp_path)


def test_a_mesh_with_a_byte_order_mark_is_refused(tmp_path):
    mesh = write_duct(tmp_path) / "duct.su2"
    mesh.write_bytes(codecs.BOM_UTF8 + mesh.read_bytes())
    assert "byte-order mark" in refusal(tmp_path)


def test_syntax_faults_are_named_by_their_lines(tmp_path):
    (write_duct(tmp_path) / "duct.cfg").write_text("# a comment\nCFL_REDUCTION_TURB=\nsolver= RANS\n" + CONFIGURATION)
    message = refusal(tmp_path)
    assert "line 1: '# a comment' is not of the form" in message
    assert "line 2: 'CFL_REDUCTION_TURB=' is not of the form" in message
    assert "line 4: SOLVER is already set on line 3" in message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_comments_continuations_and_quotes(tmp_path, encoding):
    text = "% 20 °C \\\nA= ( x, 1, \\ more\n% y\n  z 2 ) % end\nITER= 5\nb = 'my mesh.su2'\n"
    (tmp_path / "a.cfg").write_text(text, encoding=encoding, newline="\r\n")
    options = read_options(tmp_path / "a.cfg")
    assert (options.words("A"), options.words("B"), options.faults) == (("x", "1", "z", "2"), ("my mesh.su2",), ())
    assert options.text_with({"ITER": 7}) == "\nA= ( x, 1, z 2 )\n\n\n\nb = 'my mesh.su2'\nITER= 7\n"


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.integers(0, len(CONFIGURATION)), st.integers(0, 12), st.text("=%\\'() ,\n-.0eAé", max_size=6))
def test_a_damaged_configuration_is_read_or_refused(tmp_path_factory, start, lost, junk):
    folder = tmp_path_factory.getbasetemp() / "damaged"
    if not folder.exists():
        write_duct(folder)
    (folder / "duct.cfg").write_text(CONFIGURATION[:start] + junk + CONFIGURATION[start + lost :], encoding="utf-8")
    try:
        assert read_setup(folder / "duct.cfg", ["sample"], 2).specific_heat > 0
    except InputError as error:
        assert "duct.cfg" in str(error)


def test_without_su2_the_package_imports_and_says_how_to_get_it():
    script = "import sys; sys.modules['pysu2'] = None; import transcool_adapters.su2 as su2; su2.installed()"
    last = run(sys.executable, "-c", script).stderr.splitlines()[-1]
    assert "InputError" in last
    assert "SU2_RUN" in last
