"""The job script and the ranks' detection, on a real Slurm."""

import shlex
import shutil
import sys

import pytest

from project.slurm import PROGRAMS, running_cluster
from support import ROOT, TUTORIAL, execute, needs, needs_precice, summary

pytestmark = needs(*PROGRAMS)

SUBMIT = [
    "sbatch",
    "--nodes=2",
    "--ntasks=4",
    "--ntasks-per-node=2",
    "--mem=2G",
    "--output=slurm.out",
    "cooled-channel.sbatch",
]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with running_cluster(tmp_path_factory.mktemp("slurm")) as running:
        yield running


@pytest.fixture
def tutorial(tmp_path):
    folder = shutil.copytree(TUTORIAL, tmp_path / "tutorial")
    shutil.copy(ROOT / "tutorials/cluster/cooled-channel.sbatch", folder)
    return folder


@needs("script")
def test_an_interactive_shell_is_one_rank_and_an_srun_inside_it_several(cluster, tmp_path):
    (tmp_path / "size.py").write_text("from transcool.parallel import world\nprint(f'size={world().size}.')\n")
    size = shlex.join([sys.executable, "size.py"])
    shell = f'[ "$SLURM_PROCID" != 0 ] || {{ {size}; srun --overlap --mpi=pmix -n 2 {size}; true; }}'
    command = cluster.command("srun", "--nodes=1", "--ntasks=3", "--pty", "bash", "-c", shell, cwd=tmp_path)
    said = execute("script", "-qec", shlex.join(command), "/dev/null", input="").stdout
    assert (said.count("size=1."), said.count("size=2.")) == (1, 2)


@needs("foamDictionary", "mpiexec")
def test_openfoams_mpiexec_starts_its_ranks_inside_a_step_of_one_task(cluster, tmp_path):
    launch = (
        "import pathlib, subprocess; from transcool_adapters.openfoam.programs import environment; "
        "subprocess.run(['mpiexec', '-n', '3', 'hostname'], env=environment(pathlib.Path()), check=True)"
    )
    strict = ["env", "-u", "OMPI_MCA_rmaps_base_oversubscribe", "-u", "PRTE_MCA_rmaps_default_mapping_policy"]
    step = ["srun", "--nodelist=node2", "--ntasks=1", "--cpus-per-task=3"]
    assert cluster.run(*strict, *step, sys.executable, "-c", launch, cwd=tmp_path).stdout.split() == ["node2"] * 3


@needs_precice
def test_the_job_shares_its_memory_and_couples_across_two_nodes(cluster, tutorial):
    assert cluster.job_state("env", "NETWORK=eth0", "WALL_TASKS=3", *SUBMIT, cwd=tutorial) == "COMPLETED"
    found = summary(tutorial / "porous-wall/output")
    assert (found["converged"], found["ranks"]) == (True, 3)
    assert (tutorial / "porous-wall/nodes.log").read_text().split() == ["node1", "node2", "node2"]


@needs_precice
def test_the_job_ends_when_one_side_fails(cluster, tutorial):
    (tutorial / "fluid-builtin/precice-adapter-config.json").unlink()
    assert cluster.job_state("env", "NETWORK=eth0", *SUBMIT, cwd=tutorial) == "FAILED"
    assert "cannot be read" in (tutorial / "slurm.out").read_text()


def test_a_job_shares_the_samples_of_uncertainty_across_two_nodes(cluster, workdir):
    table = "uncertainty.model.heat_flux_factor={relative=0.1}"
    words = ["uncertainty", "case.toml", "--set", table, "--set", "sample.columns=6", "--no-plots"]
    script = shlex.join(["srun", "--mpi=pmix", "transcool", *words, "--out", "job"])
    submit = ["sbatch", "--nodes=2", "--ntasks=2", "--output=slurm.out", f"--wrap={script}"]
    assert cluster.job_state(*submit, cwd=workdir) == "COMPLETED"
    assert (workdir / "slurm.out").read_text().count("Spread of the peak") == 1
    execute("transcool", *words, "--workers", "1")
    assert summary("job")["uncertainty"] == summary("output")["uncertainty"]
