"""Tables in the manner of other programs. Each holds the same three columns of a wall."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import transcool
from transcool import InputError, read_loads
from transcool.cli import main
from transcool.text.table import read_quantities

X = np.array([0.59, 0.61, 0.63])
Q = np.array([9e5, 7e5, 6e5])
P = np.array([180e3, 170e3, 160e3])
PSI = 6894.757293
BTU = 11356.52668
"""W/m² in a Btu/(ft² s)."""


def table(header, *columns, delimiter=",", footer=""):
    rows = np.column_stack(np.broadcast_arrays(*columns))
    return "\n".join([header, *(delimiter.join(f"{value:.12g}" for value in row) for row in rows), footer])


PLAIN = table("x,q,p", X, Q, P)
NAMED = table("id,x,q,p", 7, X, Q, P)
FLUENT = table(
    "cellnumber, x-coordinate, pressure, absolute-pressure, heat-flux, x-coordinate", 1, X, P - 1e5, P, -Q, X
)
CFX = table(
    "[Name]\nwall\n\n[Data]\nX [ m ], Pressure [ Pa ], Absolute Pressure [ Pa ], Heat Flux [ W m^-2 ]", X, 5, P, Q
)
COMSOL = "% Dimension: 2\n% Length unit:   µm\n% x      ht.q0 (kW/m^2) @ t=3 p (bar) @ t=3"
SUMMARY = "Total,1.83,2200000,510000\n"

READ = {
    "Fluent": (FLUENT, {"heat_flux": "-heat-flux"}),
    "CFD-Post": (CFX + "\n[Faces]\n0, 1, 2\n", {}),
    "STAR-CCM+": (table('"Absolute Pressure (Pa)","Boundary Heat Flux (W/m^2)","Centroid[X] (m)"', P, Q, X), {}),
    "COMSOL": (table(COMSOL, 1e6 * X, Q / 1e3, P / 1e5, delimiter="   "), {"heat_flux": "ht.q0"}),
    "Eilmer": (
        table("# t = 1\n# 1:pos.x 2:outsign 3:p 4:q_total", X, [1, -1, 1], P, Q * [-1, 1, -1], delimiter=" "),
        {},
    ),
    "older SU2": (table('"Global_Index", "x_coord", "Pressure", "Heat_Flux"', 3, X, P, Q), {}),
    "a mass fraction": (table("x,Y_w,q,p", X, [0.1, 0.9, 0.2], Q, P), {}),
    "absolute by its unit": (table("x,pressure [psig],p [psia],q", X, 3, P / PSI, Q), {}),
    "equal columns": (table("x [m],q,p,x [mm]", X, Q, P, 1e3 * X), {}),
    "Btu a second": (table("x (ft),q (Btu/ft2-sec),p (psf)", X / 0.3048, Q / BTU, 144 * P / PSI), {}),
    "Btu an inch": (table("x [in],q [BTU/(in^2 s)],p [lbf/in²]", X / 0.0254, Q / BTU / 144, P / PSI), {}),
    "Btu an hour": (table("x,q [Btu/hr-ft²],p", X, 3600 * Q / BTU, P), {}),
    "units in a title": (table("Run 3: x in mm, heat flux in MW/m², p in kPa\nx,q,p", 1e3 * X, Q / 1e6, P / 1e3), {}),
    "units in an aside": (table("Wall loads (x in mm, q in kW/m2)\nx,q,p", 1e3 * X, Q / 1e3, P), {}),
    "a legend": (table("# x [mm]: position\n# heat flux [kW/m2]  p [bar]\nx,q,p", 1e3 * X, Q / 1e3, P / 1e5), {}),
    "units as keys": (table("# Units: length=mm pressure=kPa\nx,qdot,p", 1e3 * X, Q, P / 1e3), {}),
    "markup in names": (table("x,q<sub>w</sub> (kW/m<sup>2</sup>),p", X, Q / 1e3, P), {}),
    "a title about the other pressure": (table("pressure is gauge\nx,q,pressure,p_abs", X, Q, 5, P), {}),
    "a list of units": (table("# Units: mm, kW/m2, bar\n# x,q,p", 1e3 * X, Q / 1e3, P / 1e5), {}),
    "units above the names": (table("cm,W/m2,Pa\nx,q,p", 100 * X, Q, P), {}),
    "the header's unit wins": (table("All lengths in mm\nx [m],q,p", X, Q, P), {}),
    "titles that are no units": ("Length: 60 mm\npressure in the duct\nx = 5 m\n" + PLAIN, {}),
    "summaries": (NAMED + SUMMARY + "Average:,0.61,1,1\nStd. dev.,,1,1\nMax (3 rows),0.63,9e5,18e4", {}),
    "a summary on top": (NAMED.replace("\n", "\nMinimum,0.59,6e5,16e4\n", 1), {}),
    "a summary in a column that is used": (PLAIN + "SUM,1,1", {}),
    "a Markdown fence": (f"```csv\n{PLAIN}```", {}),
    "dashes in a row of units": (table("x (mm),q,p\n-,kW/m2,Pa", 1e3 * X, Q / 1e3, P), {}),
    "a remark on a point": (NAMED.replace("7,0.61", "max,0.61"), {}),
    "a kind of value": (NAMED.replace("7,0", "mean,0"), {}),
    "any names": (
        table("Run 2\nstation\tConvective Load [kW/m2]\tP ref", 1e3 * X, Q / 1e3, -P, delimiter="\t"),
        {"x": "station [mm]", "heat_flux": "convective load", "pressure": "-P ref"},
    ),
    "a name with its unit": (table("x,qc_kW_m2,q [W/m2],p", X, Q / 1e3, 1, P), {"heat_flux": "qc_kW_m2"}),
    "a name without its unit": (table("x,qc_kW_m2,q [W/m2],p", X, Q / 1e3, 1, P), {"heat_flux": "qc"}),
    "an unknown unit replaced": (table("x,q [flux units],p", X, Q / 1e3, P), {"heat_flux": "q [kW/m²]"}),
    "as it is written": (table("x,wallHeatFlux,p", X, Q, P), {"heat_flux": "wallHeatFlux"}),
    "by number": (table("x,q,q,p", X, 1, Q, P), {"heat_flux": "#3"}),
    "another axis": (table("z,q,p,mass_flux", X, Q, P, 2), {"x": "z", "mass_flux": None}),
    "a flux beside a coefficient": (table("x,h [?],T_aw,q,p", X, -1, 0, Q, P), {}),
    "area and inflow of others": (table("x,area,inflow,q,p", X, [1, 2, 9], 4, Q, P), {}),
    "a time that is a remark": (table("time,x,q,p", [3, 2, 1], X, Q, P), {}),
    "a time of day": (NAMED.replace("id", "time").replace("7,0", "12:07,0"), {}),
}


@pytest.mark.parametrize("form", READ)
def test_each_form_gives_the_right_loads(read_on, saved, sample, form):
    text, fields = READ[form]
    read = read_on(saved(text), sample, fields=fields)
    (loads,) = read.loads
    assert list(read.surface.coordinates) == ["x"]
    assert_allclose([read.surface.coordinates["x"], loads.heat_flux, loads.pressure], [X, Q, P], rtol=1e-9)
    assert_allclose(read.surface.areas, 0.02 * 0.04)
    assert (loads.mass_flux, loads.heat_transfer_coefficient, read.times) == (None, None, None)


EITHER_SIGN = "--field heat_flux={0} if it is positive into the wall, or --field heat_flux=-{0} if"
REFUSED = [
    (FLUENT, {}, EITHER_SIGN.format("heat-flux")),
    (table("x,wallHeatFlux(W/m2),p", X, Q, P), {}, EITHER_SIGN.format("wallHeatFlux")),
    (table("x,q_total,p", X, -Q, P), {}, EITHER_SIGN.format("q_total")),
    (table("x,Wall Heat Flux [W m^-2],p", X, Q, P), {}, "--field 'heat_flux=-Wall Heat Flux'"),
    (NAMED + "Итого,1.83,2200000,510000", {}, "row 5 is the sum of the rows above it"),
    (table("pos.x,outsign,q,p", X, 1, -Q, P), {}, EITHER_SIGN.format("q")),
    ("Pressures are gauge\n" + PLAIN, {}, "--reference-pressure"),
    (table("x,q,Pressure [Pa] (gauge)", X, Q, P), {}, "--reference-pressure"),
    (CFX + CFX, {}, r"row 12 starts a second block, \[Data\]"),
    ("# " + PLAIN + "# x,p,q\n0.7,1e5,2e5", {}, "row 5 starts a second block"),
    (
        table("x\tp\tConvective Heat Flux", X, P, Q, delimiter="\t"),
        {},
        "no heat_flux;.*'x', 'p', 'Convective Heat Flux'$",
    ),
    (table("x [m], Real Pressure [Pa], Imaginary Pressure [Pa]", X, P, 1), {}, "no heat_flux and no pressure"),
    (table("a b c", X, Q, P, delimiter=" "), {}, "give --field x=NAME.*'a', 'b', 'c'$"),
    (table("x,q,Q,p", X, Q, 1, P), {}, "both 'q' and 'Q'.*--field heat_flux=q or --field heat_flux=Q.*'x', 'q', 'Q'"),
    (table("x,q,gauge pressure", X, Q, P), {}, "--reference-pressure"),
    (table("x,htc,p", X, 900, P), {}, "no recovery_temperature"),
    (table("x,htc,T_aw,p", X, -900, 1500, P), {}, "row 2: heat_transfer_coefficient is -900"),
    ("Length unit: yd\n" + PLAIN, {}, "the unit 'yd' is unknown"),
    ("x in mm\nLength unit: cm\n" + PLAIN, {}, "give x in mm and in cm"),
    (PLAIN, {"heat_flux": "qq"}, "heat_flux=qq names no column.*'x', 'q', 'p'"),
    (PLAIN, {"pressure": "2 furlongs"}, "no constant"),
    (PLAIN, {"heat_flux": "q", "heat_transfer_coefficient": 5}, "both heat_flux and heat_transfer_coefficient"),
    (PLAIN, {"presure": 1e5}, "did you mean pressure"),
    (PLAIN, {"pressure": np.nan}, "finite number"),
    (PLAIN, ["pressure"], "must be a dictionary"),
    ('(0 "grid")\n(2 2)\n', {}, "Fluent meshes are not read; in Fluent, export"),
    ("((wall point 3)\n(x 1 2 3))", {}, "Fluent's profiles are not read"),
    ("% Model: a\n% Coordinates\n0 0\n", {}, "sectionwise.*Spreadsheet"),
]


@pytest.mark.parametrize(("text", "fields", "message"), REFUSED, ids=[row[2] for row in REFUSED])
def test_what_is_refused(saved, text, fields, message):
    with pytest.raises(InputError, match=message):
        read_loads(saved(text), fields=fields)


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (NAMED + SUMMARY, {}, "are left out: 5 (Total)"),
        (table("x,q,p", X, -Q, P), {}, "--field heat_flux=-q reverses it"),
        (table("x,wallHeatFlux,p", X, Q, P), {}, "--field heat_flux=wallHeatFlux reverses it"),
        (FLUENT, {"fields": {"heat_flux": "heat-flux"}}, "--field heat_flux=-heat-flux reverses it"),
        (table("nodenumber,x-coordinate,pressure,heat-flux", 1, X, P, Q), {}, "Fluent counts it from a reference"),
        (CFX, {"reference_pressure": 1e5}, "is not added"),
    ],
)
def test_what_is_read_with_a_warning(saved, caplog, text, options, warning):
    assert_allclose(read_loads(saved(text), **options).loads[0].pressure, P)
    assert warning in caplog.text


@pytest.mark.parametrize(("name", "unit"), [("p", 1), ("p [psig]", PSI), ("p [bar(g)]", 1e5), ("gauge pressure", 1)])
def test_the_reference_is_added_to_a_gauge_pressure(saved, name, unit):
    path = saved(table(f"x,q,{name}", X, Q, (P - 175e3) / unit))
    assert_allclose(read_loads(path, reference_pressure=175e3).loads[0].pressure, P)


@pytest.mark.parametrize(
    ("header", "values", "fields"),
    [
        ("heat_transfer_coefficient,recovery_temperature", (2000, 1500), {}),
        ("HTC [kW/(m² K)],T_aw [°C]", (2, 1226.85), {}),
        ("h (Btu/hr-ft2-F),T_r (deg R)", (352.2203675, 2700), {}),
        ("Heat Transfer Coefficient [ W m^-2 K^-1 ],Taw (°F)", (2000, 2240.33), {}),
        ("q,film", (1e6, 2000), {"heat_transfer_coefficient": "film", "recovery_temperature": "2700 °R"}),
    ],
)
def test_coefficients(saved, header, values, fields):
    (loads,) = read_loads(saved(table("x,p," + header, X, P, *values)), fields=fields).loads
    assert loads.heat_flux is None
    assert_allclose([loads.heat_transfer_coefficient, loads.recovery_temperature], [[2000] * 3, [1500] * 3], rtol=1e-8)


def test_constants_and_pounds(saved):
    path = saved(table("x,mass_flux [lbm/(ft² s)]", X, 1))
    (loads,) = read_loads(path, fields={"heat_flux": 5e5, "pressure": "1.5 bar"}).loads
    assert_allclose([loads.heat_flux[0], loads.pressure[0], loads.mass_flux[0]], [5e5, 1.5e5, 4.882427636])


def test_a_table_of_other_quantities(saved):
    path = saved("Length unit: in\nx,y,M,T_wall [°C]\n1,2,0.5,20\n\n2,3,1.5,30\n")
    read = read_quantities(path, ("x", "y"), ("pressure", "mach", "wall_temperature"))
    assert_allclose(list(read.values.values()), [[0.0254, 0.0508], [0.0508, 0.0762], [0.5, 1.5], [293.15, 303.15]])
    assert read.row(1) == 5
    with pytest.raises(InputError, match=r"loads\.csv: it has no pressure; add or rename it"):
        read_quantities(path, ("x", "pressure"))


def test_the_command_and_python_agree_and_say_what_they_took(wall_case, saved, tmp_path, capsys):
    case = wall_case(length=0.06, width=0.04)
    path = saved(table("x [mm],q_total [kW/m2],p [kPa]", 1e3 * X, -Q / 1e3, P / 1e3 - 100))
    loads = pickle.loads(pickle.dumps(read_loads(path, fields={"heat_flux": "-q_total"}, reference_pressure=1e5)))
    peak = transcool.run(case, loads=saved(PLAIN, "plain.csv")).peak_temperature
    assert transcool.run(case, loads).peak_temperature == pytest.approx(peak, abs=1e-9)
    command = ["wall", str(saved(transcool.case.case_text(case), "case.toml")), "--loads", str(path), "--no-plots"]
    command += ["--out", str(tmp_path / "out"), "--field", "heat_flux=-q_total", "--reference-pressure", "1e5"]
    assert main(command) == 0
    printed = capsys.readouterr().out
    for part in ("'x [mm]' in mm", "in kW/m2, positive into the gas, so reversed", "plus 100000 Pa", f"{peak:.1f} K"):
        assert part in printed
    assert main([*command, "--field", "heat_flux=1e6"]) == 2
