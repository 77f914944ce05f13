import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from transcool.errors import InputError
from transcool.limits import MAX_COLUMNS

CLEAN = "x,heat_flux,pressure\n0.59,1250000,101325\n0.61,980500.5,101300\n0.63,-12500,101250\n"
HEADER, ROWS = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SCALED = "590,1250,1.01325\n610,980.5005,1.013\n630,-12.5,1.0125\n"


def with_column(name, cell, first=False):
    cells = [name, cell, cell, cell]
    pairs = zip(cells, CLEAN.splitlines(), strict=True)
    return "\n".join(",".join(pair if first else pair[::-1]) for pair in pairs)


SAME_AS_CLEAN = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "code page": CLEAN.replace("heat_flux", "heat flux (W/m²)").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + GERMAN,
    "decimal commas and tabs": GERMAN.replace(";", "\t"),
    "decimal commas and blanks": GERMAN.replace(";", "  "),
    "quoted decimal commas": "\n".join('"' + row.replace(";", '","') + '"' for row in GERMAN.splitlines()),
    "thousands in points": GERMAN.replace("1250000", "1.250.000").replace("101325", "101.325"),
    "thousands in commas": CLEAN.replace("1250000", '"1,250,000"').replace("101325", '"101,325"'),
    "thousands in blanks": GERMAN.replace("101325", "101\N{NO-BREAK SPACE}325"),
    "semicolons and points": CLEAN.replace(",", ";"),
    "Fortran and typeset numbers": CLEAN.replace("1250000", "1.25D+06").replace("-", "−"),
    "titles": "Run 12, heat flux and pressure\npressure,100000\n2024,1\n\n" + CLEAN,
    "a title with as many numbers as a row": "Case 2 at 900 K and 10 g/s\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n  \n"),
    "remarks": HEADER + "\n# pressure, x and heat flux\n" + ROWS.replace("\n", "\n# checked\n"),
    "a row commented out": with_column("id", "7", first=True) + "\n#8,0.65,1,1\n",
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "trailing delimiters on rows alone": HEADER + "\n" + ROWS.replace("\n", ",\n"),
    "index without a name": with_column("", "0", first=True),
    "text column": with_column("note", '"hot, ""very""\nhot"'),
    "inch mark": with_column("pipe", '3" wide'),
    "letter case and spacing": " X , Heat-Flux ,  PRESSURE\n" + ROWS,
    "short names": "x,q,p\n" + ROWS,
    "a lesser name beside the right one": with_column("Q", "5"),
    "a ratio beside the right one": with_column("x/L", "5", first=True),
    "y plus": with_column("y+", "5"),
    "NumPy with a header of blanks": "# x heat_flux pressure\n" + ROWS,
    "NumPy with a header of commas": "# x,heat_flux,pressure\n" + ROWS.replace(",", " "),
    "blanks in names": "x (m) heat flux (W/m^2) static pressure [Pa]\n" + ROWS.replace(",", " "),
    "ParaView": '"Points:0","Heat_Flux","Pressure"\n' + ROWS,
    "units in brackets": "x [ mm ],heat_flux [ kW m^-2 ],pressure (bar)\n" + SCALED,
    "units after a slash": "x / mm,q/(kW/m²),p/bar\n" + SCALED,
    "units in the name": "x_mm,heat_flux_kW_per_m2,pressure in bar\n" + SCALED,
    "units in capitals": "X [MM],HEAT_FLUX [KW/M2],PRESSURE [BAR]\n" + SCALED,
    "units on a second line of the cell": 'x [mm],"heat flux\n[kW/m²]",pressure [bar]\n' + SCALED,
    "row of units": HEADER + "\nmm,kW/m²,bar\n" + SCALED,
    "row of units as a remark": "# x heat_flux pressure\n# [mm] [kW/m2] [bar]\n" + SCALED,
    "units in header and row": "x [mm],heat_flux,pressure\nmm,kW/m²,bar\n" + SCALED,
}

REFUSED = {
    CLEAN.replace("980500.5", ""): "row 3, column 'heat_flux': the cell is empty",
    CLEAN.replace("980500.5", "NaN"): "row 3, column 'heat_flux': 'NaN' is not a number",
    CLEAN.replace("980500.5", "1e999"): "row 3: heat_flux is inf",
    CLEAN.replace("980500.5", "1_000"): "row 3.*not a number",
    CLEAN.replace("0.61", "#N/A"): "row 3, column 'x': '#N/A' is not a number",
    CLEAN.replace("0.61", "0,61"): "row 3: the header names 3 columns, and this row fills 4.*decimal point",
    CLEAN.replace(",101300", ""): "row 3: the header names 3 columns, and this row fills 2",
    CLEAN.replace("101300", '"101,300"'): "row 3.*ambiguous.*write 101300 or 101.3000",
    "x;q;p\n1;1.250;100000\n": "row 2.*ambiguous",
    "x;q;p\n1;1,250;100000\n": "row 2.*ambiguous",
    GERMAN.replace("0,63", "0.63"): "row 4.*decimal mark",
    "title\n\n" + CLEAN.replace("101300", "0"): "row 5: pressure is 0 Pa.*absolute",
    CLEAN.replace("0.63", "0.59"): "rows 2 and 4 are duplicate points, at x = 0.59 m",
    CLEAN + CLEAN: "row 5.*'x' is not a number",
    "0.57,1,1\n" + CLEAN: "row 1 holds numbers above the header",
    with_column("mass_flux", "-1"): "row 2: mass_flux is -1.*suction",
    with_column("mass_flux [lb/s]", "1"): "lb/s is the unit of a mass flow",
    with_column("mass_flux_slug", "1"): "the unit 'slug' is unknown",
    with_column("y [yd]", "1"): "the unit 'yd' is unknown",
    with_column("Pressure", "1"): "both 'pressure' and 'Pressure'",
    CLEAN.replace("pressure", "pressure [psig]"): "is a gauge pressure.*--reference-pressure",
    CLEAN.replace("pressure", "pressure [inH2O]"): "the unit 'inH2O' is unknown; use one of Pa",
    CLEAN.replace("heat_flux", "heat_flux [mW/m²]"): "the unit 'mW/m²' is unknown",
    HEADER + "\n# [yd],[Btu],[psig]\n" + ROWS: "the unit 'yd' is unknown",
    CLEAN.replace("heat_flux", "Wall Heat Flux"): "differ in the sign",
    CLEAN.replace("pressure", "presure"): "no pressure.*'presure'",
    HEADER: "no rows",
    ROWS: "no header",
    "": "no header",
}


@pytest.mark.parametrize("form", SAME_AS_CLEAN)
def test_every_form_gives_the_clean_result(read_on, form, saved, sample, caplog):
    given_loads = read_on(saved(SAME_AS_CLEAN[form]), sample)
    assert list(given_loads.surface.coordinates) == ["x"]
    assert_array_equal(given_loads.surface.coordinates["x"], [0.59, 0.61, 0.63])
    assert_allclose(given_loads.loads[0].heat_flux, [1250000, 980500.5, -12500], rtol=1e-15)
    assert_allclose(given_loads.loads[0].pressure, [101325, 101300, 101250], rtol=1e-15)
    assert given_loads.loads[0].mass_flux is None
    assert not caplog.text


@pytest.mark.parametrize(("text", "message"), REFUSED.items(), ids=REFUSED.values())
def test_what_is_refused(read_on, text, message, saved, sample):
    with pytest.raises(InputError, match=rf"loads\.csv: .*{message}"):
        read_on(saved(text), sample)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("x [cm],q [MW/m²],p [kPa],mass_flux [g/(cm² s)]", (0.02, 3e6, 4e3, 50)),
        ("x [in],q [W/cm2],p [psi],mass_flux [kg m⁻² s⁻¹]", (0.0508, 3e4, 27579.03, 5)),
        ("x [µm],q [W/mm^2],p [MPa],mass flux (kg/s/m2)", (2e-6, 3e6, 4e6, 5)),
    ],
)
def test_units_are_converted(read_on, header, expected, saved, sample):
    read = read_on(saved(f"{header}\n2,3,4,5"), sample)
    values = read.surface.coordinates["x"], read.loads[0].heat_flux, read.loads[0].pressure, read.loads[0].mass_flux
    assert_allclose(np.concatenate(values), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        (CLEAN.replace("0.59", "590").replace("0.61", "610").replace("0.63", "630"), "x [mm]"),
        (HEADER + "\n610,1e6,1e5", "x [mm]"),
        (HEADER + "\n0.61,1e6,1.013", "pressure [bar]"),
        (HEADER + "\n0.61,1.2,1e5", "heat_flux [MW/m²]"),
        (HEADER + "\n0.61,-1e6,1e5", "check its sign"),
        (CLEAN.replace("0.59", "0.1"), "all of it and no more"),
        (with_column("y/delta", "1"), "is not read as y"),
    ],
)
def test_likely_slips_get_a_warning(read_on, text, hint, saved, sample, caplog):
    read_on(saved(text), sample)
    assert hint in caplog.text


@settings(derandomize=True, max_examples=40, deadline=None, database=None)
@given(st.integers(1, 150), st.sampled_from([",", ";", "\t", " "]), st.booleans(), st.booleans())
def test_results_read_back_exactly(read_on, tmp_path_factory, sample, count, delimiter, decimal_commas, remark):
    columns = np.random.default_rng(count).uniform(0.5, 1, (7, count)) * np.c_[[1, 1e5, 1e6, 2, 900, 900, 1e6]]
    text = io.StringIO()
    names = "x pressure heat_flux mass_flux fluid_temperature solid_temperature reservoir_pressure"
    np.savetxt(text, columns.T, "%.17g", delimiter, header=names.replace(" ", delimiter), comments="")
    path = tmp_path_factory.mktemp("results") / "interface.csv"
    mark = "," if decimal_commas and delimiter != "," else "."
    lines = text.getvalue().replace(".", mark).splitlines()
    lines.insert(-1, "# between rows, a remark calls for the careful reader" * remark)
    path.write_text("\n".join(lines))
    read = read_on(path, sample)
    assert_array_equal(
        [read.surface.coordinates["x"], read.loads[0].pressure, read.loads[0].heat_flux, read.loads[0].mass_flux],
        columns[:4],
    )


def test_too_many_rows_are_refused_before_they_are_read(read_on, saved, sample):
    with pytest.raises(InputError, match="past the limit"):
        read_on(saved(HEADER + "\n?" * (MAX_COLUMNS + 2000)), sample)


def test_other_kinds_of_file_get_their_remedy(read_on, saved, sample, tmp_path):
    for path, patch, message in [
        (saved(b"PK\3\4", "loads.xlsx"), None, "save this one as CSV"),
        (saved(b"\x93NUMPY", "loads.npy"), None, "numpy.savetxt"),
        (saved("<VTKFile/>", "case.vtm"), None, "save the wall as one file"),
        (tmp_path / "absent.csv", None, "cannot be read"),
        (saved(CLEAN), "wall", "a table has no patches"),
    ]:
        with pytest.raises(InputError, match=message):
            read_on(path, sample, patch)
