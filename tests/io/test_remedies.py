"""Columns that are hard to name, and the flags that messages offer, typed as they stand."""

import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

from transcool import InputError, read_loads

BY_ENTHALPY = "x,p,CH (kg/m^2.s),Hr (J/kg)\n0.6,4e4,0.3,3e6\n"
NUMBERED = {"x": "#1 [mm]", "heat_flux": "#2 [kW/m2]", "pressure": 1e6}
TECPLOT = 'VARIABLES="CoordinateX" "CoordinateY" "q" "p"\nZONE N=2, E=1, ZONETYPE=FELINESEG, DATAPACKING=POINT\n'


def offered(message):
    """The flags in a message, as pairs of a quantity and its text."""
    return [
        tuple(shlex.split(text)[0].split("=", 1)) for text in re.findall(r"--field ('[^']*'|[^\s,]*[^\s,.])", message)
    ]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "'CH .* multiply it by the gas's cp"),
        ({"heat_transfer_coefficient": "CH", "recovery_temperature": 3000}, "multiply it by the gas's cp"),
        ({"heat_flux": "CH"}, "multiply it by the gas's cp"),
        ({"heat_transfer_coefficient": 300, "recovery_temperature": "Hr"}, "an enthalpy.* divide it by the cp"),
    ],
)
def test_a_coefficient_for_enthalpies_is_refused_with_its_conversion(saved, fields, message):
    with pytest.raises(InputError, match=message) as refusal:
        read_loads(saved(BY_ENTHALPY), fields=fields)
    assert {text for _, text in offered(str(refusal.value))} <= {"NAME"}


@pytest.mark.parametrize(
    "label", ["qconv/kW", "qconv_kW", "qconv in MW", "qconv [Btu/s]", "qconv_kcal_m2h", "qconv/bar"]
)
def test_a_unit_of_another_kind_is_not_read_as_si(saved, label):
    with pytest.raises(InputError, match=r"is the unit of|is unknown") as refusal:
        read_loads(saved(f"x,p,{label}\n0.6,1e5,900\n"), fields={"heat_flux": label})
    assert offered(str(refusal.value)) == [("heat_flux", "NAME")]


@pytest.mark.parametrize(
    ("header", "field", "flux", "warning"),
    [
        ("x,p,q [kg/m2s]", "q [W/m2]", 900, "takes the same numbers as W/m2"),
        ("x,p,q [kW/m2]", "#3 [W/m2]", 900, "leave the unit out of --field"),
        ("q in kW/m2\nx,p,q", "q [W/m2]", 900, "leave the unit out of --field"),
        ("x,p,qconv/kW", "qconv/kW [kW/m2]", 9e5, "takes the same numbers as kW/m2"),
        ("x,p,Q/A", "Q/A", 900, "is not converted"),
        ("x,p,q [kW/m2]", "q [kW m-2]", 9e5, None),
        ("x,p,qconv/kW/m2", "qconv", 9e5, None),
        ("x,p,q_bar", "q_bar", 900, None),
        ("x,p,q_in", "q_in", 900, None),
    ],
)
def test_a_field_that_relabels_a_unit_gets_a_warning(saved, caplog, header, field, flux, warning):
    assert read_loads(saved(f"{header}\n0.6,1e5,900\n"), fields={"heat_flux": field}).loads[0].heat_flux == [flux]
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "5 900\n15 1200.5\n",
        "5,900,1\n15,1200.5,1\n",
        "5, 900\n15, 1200.5\n",
        "5,0 900,0\n15,0 1200,5\n",
        "5,0;900,0\n15,0;1200,5\n",
        "#Station,\tWall heat\tRemarks\n#  mm\tflux, kW/\t\n#\tm^2\t\n5.000\t900.000\tcooled, in part\n15\t1200.5\t\n",
        "Case 2 at 900 K\n2\n5 900 the first of two rows\n15 1200.5\n",
    ],
)
def test_numbered_columns_need_no_header(saved, text, caplog):
    loads = read_loads(saved(text), fields=NUMBERED)
    assert_allclose([loads.faces.surface.coordinates["x"], loads.loads[0].heat_flux], [[0.005, 0.015], [9e5, 1200500]])
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 NaN\n15 1200\n25 1500\n", "row 1, column '#2': 'NaN' is not a number"),
        ("5\tNaN\tcooled, in part\n15\t1200\t\n", "row 1, column"),
        ("5,900\n15,1200,5\n", "row 2: it does not fill 2 columns"),
        ("5 900 1\n1200 1\n", "row 2: it does not fill 3 columns"),
        ("5\n15\n", "no row has a number in each column"),
    ],
)
def test_no_faulty_row_passes_for_want_of_a_header(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_loads(saved(text), fields=NUMBERED)


def test_a_unit_in_an_unread_header_may_be_missed(saved, caplog):
    read_loads(saved("# Wall heat flux,\n# in kW/m2 each\n0.5 900\n0.6 950\n"), fields=NUMBERED | {"heat_flux": "#2"})
    assert "give that of heat_flux in --field" in caplog.text


@pytest.mark.parametrize(
    ("text", "fields", "choices"),
    [
        ("x,p,q,q\n0.6,1e5,900,800", {"heat_flux": "-q [kW/m2]"}, [-9e5, -8e5]),
        ("x,p,Wall Heat Flux [kW/m2]\n0.6,1e5,900", {}, [9e5, -9e5]),
        ("x,p,q,q\n0.6,1e5,900,-800", {"heat_flux": "#4 [kW/m2]"}, [8e5]),
        ("x,p,q,q\n0.6,1e5,900,1.5", {"heat_flux": "#4"}, [1.5e6]),
        ("x,p\n0.6,1e5", {"heat_flux": "-1234.5678 kW/m2"}, [1234567.8]),
    ],
    ids=["ambiguous", "of either sign", "negative", "too small", "a negative constant"],
)
def test_each_offered_flag_takes_the_heat_flux_that_it_promises(saved, caplog, text, fields, choices):
    path = saved(text)
    try:
        read_loads(path, fields=fields)
        message = caplog.text
    except InputError as error:
        message = str(error)
    taken = [read_loads(path, fields=dict([pair])).loads[0].heat_flux[0] for pair in offered(message)]
    assert taken == pytest.approx(choices, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("station,y,q,p\n590,20,1e6,1e5\n630,20,1e6,1e5", {"x": "station"}),
        (TECPLOT + "580 20 1e6 1e5\n640 20 1e6 1e5\n1 2\n", {}),
    ],
    ids=["table", "mesh"],
)
def test_the_flags_for_millimetres_work(read_on, saved, sample, caplog, text, fields):
    path = saved(text, "loads.dat")
    read_on(path, sample, fields=fields)
    fields = dict(offered(caplog.text))
    caplog.clear()
    assert_allclose(np.mean(read_on(path, sample, fields=fields).surface.centres, axis=0), [0.61, 0.02, 0])
    assert not caplog.text


def test_a_stated_length_is_not_offered_another_unit(read_on, saved, sample, caplog):
    read_on(saved("x [in],q,p\n590,1e6,1e5\n990,1e6,1e5"), sample)
    assert "check the unit" in caplog.text
    assert not offered(caplog.text)
