"""The wall under a real mpiexec."""

import os
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from support import execute, on_ranks, summary, table, write_cylinder, write_table
from transcool.cli import main


def write_line(count, **more):
    x = np.random.default_rng(0).permutation(0.58 + 0.061 * (np.arange(count) + 0.5) / count)
    write_table("loads.csv", x=x, heat_flux=9e5 * ((x - 0.579) / 0.03) ** -0.2, pressure=1e6 - 1e4 * x, **more)
    return "loads.csv"


def write_curved(_):
    write_cylinder("loads.vtu", heat_flux=lambda c: 1e7 * c[:, 0], pressure=lambda c: 1e6 + 1e5 * c[:, 1])
    return "loads.vtu"


@pytest.mark.parametrize(
    ("write", "count", "ranks", "setting"),
    [
        (write_line, 200, 3, "model.fluid_conduction=exchange"),
        (write_line, 200, 2, "model.lateral_conduction=false"),
        (write_line, 200, 3, "coolant.distribution=plenum"),
        (write_line, 10, 2, "model.porous=2d"),
        (write_line, 2, 4, "model.lateral_conduction=true"),
        (write_line, 2, 3, "coolant.distribution=plenum"),
        (write_curved, None, 3, "coolant.reservoir_pressure=1.3e6"),
    ],
)
def test_any_rank_count_gives_the_serial_result_in_the_same_order(workdir, write, count, ranks, setting):
    arguments = ["wall", "case.toml", "--loads", write(count), "--set", setting]
    assert main([*arguments, "--out", "serial", "--no-plots"]) == 0
    assert execute(*on_ranks(ranks), "transcool", *arguments).stdout.count("Peak temperature") == 1
    serial, parallel = table("serial/interface.csv"), table("output/interface.csv")
    for name in serial.dtype.names:
        assert parallel[name] == pytest.approx(serial[name], rel=1e-12)
    assert summary("output")["ranks"] == ranks
    assert summary("output")["mass_flow"] == pytest.approx(summary("serial")["mass_flow"], rel=1e-12)
    fields = [meshio.read(f"{folder}/porous.vtu").cell_data["pressure"][0] for folder in ("serial", "output")]
    assert fields[1] == pytest.approx(fields[0], rel=1e-12)


def test_a_large_wall_is_written_in_one_piece_for_each_rank(workdir):
    arguments = ["wall", "case.toml", "--loads", write_line(6000)]
    assert main([*arguments, "--no-plots"]) == 0
    whole = meshio.read("output/porous.vtu")
    execute(*on_ranks(2), "transcool", *arguments)
    index = ElementTree.parse("output/porous.pvtu")
    pieces = [meshio.read(Path("output", piece.get("Source"))) for piece in index.iter("Piece")]
    assert len(pieces) == 2
    assert not Path("output/porous.vtu").exists()
    for field in index.find(".//PCellData"):
        joined = np.concatenate([piece.cell_data[field.get("Name")][0] for piece in pieces])
        np.testing.assert_allclose(joined, whole.cell_data[field.get("Name")][0], rtol=1e-12)


@pytest.mark.parametrize("setting", ["model.lateral_conduction=false", "model.lateral_conduction=true"])
def test_an_error_on_the_last_rank_stops_all_with_one_message(workdir, setting):
    write_table("loads.csv", x=np.linspace(0.59, 0.63, 9), heat_flux=1e5, pressure=[1e6] * 8 + [2e3])
    failed = execute(*on_ranks(3), "transcool", "wall", "case.toml", "--loads", "loads.csv", "--set", setting, status=1)
    assert failed.stderr.count("chokes at x = 0.63 m") == 1
    assert not Path("output").exists()


def test_bad_input_is_reported_once(workdir):
    failed = execute(*on_ranks(3), "transcool", "wall", "case.toml", "--loads", "missing.csv", status=2)
    assert failed.stderr.count("missing.csv") == 1


def test_a_rank_that_fails_while_the_others_wait_for_it_ends_them(tmp_path):
    script = """
from transcool import InputError
from transcool.cli.guard import guarded

def command(comm):
    if comm.rank == 1:
        raise InputError("only here")
    comm.collect(None)

raise SystemExit(guarded(command))
"""
    assert execute(*on_ranks(2), sys.executable, "-c", script, status=2).stderr.count("only here") == 1


def test_processes_that_were_launched_together_but_are_alone_are_refused(workdir):
    """A launcher of another MPI sets its own variables, which the loaded library ignores."""
    foreign = os.environ | {"MV2_COMM_WORLD_SIZE": "2", "MV2_COMM_WORLD_RANK": "0"}
    failed = execute("transcool", "wall", "case.toml", "--loads", write_line(4), status=2, env=foreign)
    assert "another MPI" in failed.stderr


PMIX = {"PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.7.0"}
ONE_TASK = {"SLURM_STEP_NUM_TASKS": "1", "SLURM_PROCID": "0"}


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        ({"PMI_SIZE": "1", "PMI_RANK": "0"}, "size 1"),
        (ONE_TASK | PMIX, "size 1"),
        (PMIX, "size 1"),
        (PMIX | {"PMIX_RANK": "1"}, "MPI cannot be loaded"),
        ({"PMI_SIZE": "2", "PMI_RANK": "0"}, "MPI cannot be loaded"),
    ],
)
def test_one_task_needs_no_mpi_library(variables, said):
    script = """
from transcool import InputError, parallel
try:
    print("size", parallel.world().size)
except InputError as error:
    print(error)
"""
    without_mpi = os.environ | variables | {"MPI4PY_LIBMPI": "no-such-library.so"}
    assert execute(sys.executable, "-c", script, env=without_mpi).stdout.startswith(said)


def test_a_sweep_shares_its_points_among_the_ranks(workdir):
    arguments = ["sweep", "case.toml", "--vary", "coolant.mass_flow=0.004,0.2,0.008", "--no-plots"]
    assert main([*arguments, "--out", "serial", "--workers", "1"]) == 0
    execute(*on_ranks(2), "transcool", *arguments)
    assert Path("output/sweep.csv").read_text() == Path("serial/sweep.csv").read_text()
