"""What a user hears about a case that cannot be coupled."""

import re

import pytest

from adapters.openfoam.channel import edit, needs_openfoam, start
from transcool.errors import InputError
from transcool.parallel import Communicator
from transcool_adapters.openfoam import installed
from transcool_adapters.openfoam.checks import check_case
from transcool_adapters.openfoam.programs import output_of

pytestmark = needs_openfoam


def refusal(folder, patch="sample", ranks=None):
    with pytest.raises(InputError) as caught:
        check_case(folder, [patch] if patch else [], ranks)
    return str(caught.value)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_an_ordinary_case_hears_every_fault_at_once_and_is_left_alone(channel):
    edit(channel / "system/controlDict", r"writePrecision.*", "")
    edit(channel / "system/fvSolution", "consistent yes;", "consistent yes; residualControl { p 1e-4; }")
    edit(channel / "0/T", "externalCoupledTemperature", "fixedValue")
    edit(channel / "0/U", r"sample .*?\}", "sample { type noSlip; }")
    before = contents(channel)
    message = refusal(channel)
    assert "7 problems" in message
    for remedy in ("libfieldFunctionObjects", "writePrecision 12", "type yPlus", "type externalCoupled;", "0/T", "0/U"):
        assert remedy in message
    assert "residualControl" in message
    assert contents(channel) == before


def test_the_function_objects_in_the_message_can_be_pasted(channel):
    edit(channel / "system/controlDict", r"\nfunctions.*", "")
    entries = re.findall("add to functions: (.*)", refusal(channel))
    edit(channel / "system/controlDict", r"\Z", f"\nfunctions {{ {' '.join(entries)} }}\n")
    with start(channel) as solver:
        assert len(solver.patch.centres) == 8


@pytest.mark.parametrize(
    ("file", "old", "new", "remedy"),
    [
        ("system/controlDict", "timeOut +0;", "", "timeOut 0;"),
        ("system/controlDict", "timeOut", "initByExternal true; timeOut", "initByExternal false;"),
        ("system/controlDict", "timeOut", "enabled no; timeOut", "add to functions: transcool"),
        ("system/controlDict", "timeOut", "executeControl writeTime; timeOut", "executeControl timeStep;"),
        ("system/controlDict", "calcFrequency 300;", "calcFrequency 1;", "calcFrequency 100;"),
        ("system/controlDict", "<case>/comms", "<case>/system", 'commsDir "<case>/comms";'),
        ("system/controlDict", " rho ", " ", "writeFields (T p rho yPlus);"),
        ("system/controlDict", "executeInterval 100", "executeInterval 1000", "executeInterval 300;"),
        ("system/controlDict", "stopAt +endTime", "stopAt writeNow", "stopAt endTime;"),
        ("system/controlDict", "startTime +0", "startTime 50", "there is no 50/T"),
        ("system/controlDict", '"reports"', '"lost"', "lost"),
        ("constant/polyMesh/boundary", "type +wall", "type patch", "give it type wall"),
        ("0/T", "outputTemperature wall", "outputTemperature fluid", "outputTemperature wall;"),
        ("0/p", r"sample +\{ type zeroGradient", "sample { type totalPressure", "sample { type zeroGradient; }"),
        ("0/p", "1 -1 -2", "0 2 -2", "kinematic"),
    ],
)
def test_each_fault_comes_with_its_remedy(channel, file, old, new, remedy):
    edit(channel / file, old, new)
    assert remedy in refusal(channel)


def test_a_wrong_patch_gets_the_valid_names(channel):
    assert "inlet, outlet, sample, lowerWall, upperWall, sides" in refusal(channel, None)
    assert "did you mean sample?" in refusal(channel, "Sampel")


def test_conditions_may_come_from_patterns_and_groups_in_binary_compressed_files(channel):
    edit(channel / "0/T", "sample ", '"s(am)+ple" ')
    edit(channel / "0/p", "sample ", "wall ")
    assert check_case(channel, ["sample"], None).ranks == 1
    edit(channel / "system/controlDict", "writeFormat +ascii", "writeFormat binary")
    output_of("decomposePar", [], channel)
    edit(channel / "system/controlDict", "writeFormat binary", "writeFormat ascii; writeCompression on")
    assert check_case(channel, ["sample"], None).ranks == 2
    output_of("decomposePar", ["-force"], channel)
    assert (channel / "processor0/0/T.gz").exists()
    assert check_case(channel, ["sample"], None).ranks == 2
    assert check_case(channel, ["sample"], 1).ranks == 1


def test_a_case_that_is_not_prepared(channel):
    assert "run decomposePar" in refusal(channel, ranks=3)
    assert "openfoam.case" in refusal(channel / "system")
    (channel / "constant/polyMesh/boundary").unlink()
    assert "blockMesh" in refusal(channel)
    assert "spaces" in refusal(channel.rename(channel.with_name("hot gas")))


def test_the_participant_is_one_process(channel):
    with pytest.raises(InputError, match="without mpiexec"):
        start(channel, comm=Communicator(size=2))


def test_a_missing_program_is_named(channel, monkeypatch):
    assert re.fullmatch(r"OpenFOAM v\d{4}", installed())
    with pytest.raises(InputError, match="rhoSimpelFoam is not on the PATH"):
        start(channel, solver="rhoSimpelFoam")
    monkeypatch.setenv("PATH", str(channel))
    with pytest.raises(InputError, match="apt install openfoam"):
        installed()
