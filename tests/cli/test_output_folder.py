"""Earlier results and the user's files survive whatever happens to a run."""

import os
import resource
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import transcool
from support import contents, execute, needs, summary, write_table
from transcool.cli import main
from transcool.io.folder import publishing
from transcool.io.tables import write_rows

RUN = ["run", "case.toml", "--no-plots"]


@pytest.fixture
def earlier(workdir):
    assert main([*RUN, "--set", "sample.columns=5"]) == 0
    return contents("output")


def test_a_new_run_removes_our_stale_files_and_keeps_the_users(earlier):
    mine = {"notes.txt": b"mine", "overview.png": b"mine", "porous-0001.vtu": b"mine", "history.csv": b"edited"}
    for name, content in mine.items():
        Path("output", name).write_bytes(content)
    write_table("loads.csv", x=[0.6, 0.62], heat_flux=1e5, pressure=1e6)
    assert main(["wall", "case.toml", "--loads", "loads.csv", "--no-plots"]) == 0
    assert mine.items() <= contents("output").items()
    assert "wall.csv" not in contents("output")
    assert summary("output")["columns"] == 2


def test_a_file_that_we_did_not_write_is_never_replaced(workdir, capsys):
    before = contents(workdir)
    assert main([*RUN, "--out", "."]) == 2
    assert "would replace case.toml" in capsys.readouterr().err
    assert contents(workdir) == before


def test_a_write_that_fails_half_way_loses_nothing(earlier):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    failed = execute("transcool", *RUN, status=1, preexec_fn=limit_file_size)
    assert "earlier ones are as they were" in failed.stderr
    assert contents("output") == earlier


def mounted(script):
    """A command that runs a shell script in a mount namespace of its own."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    if subprocess.run([*unshare, "true"], capture_output=True).returncode:
        pytest.skip("mount namespaces are not allowed here")
    return [*unshare, "sh", "-ec", script]


@needs("unshare")
def test_a_full_disk_loses_nothing(earlier):
    script = """mkdir small; mount -t tmpfs -o size=40m none small; cp -a output small
        head -c 40m /dev/zero > small/filler || truncate -s -100k small/filler
        transcool run case.toml --no-plots --out small/output || echo status $?
        cp -a small/output after"""
    process = execute(*mounted(script))
    assert "status 1" in process.stdout
    assert "could not be written (No space left" in process.stderr
    assert contents("after") == earlier


@needs("unshare")
def test_an_unwritable_folder_is_refused_before_the_run(earlier):
    process = execute(*mounted("mount --bind -o ro output output; transcool run case.toml"), status=2)
    assert "cannot be written there" in process.stderr
    assert "Iteration" not in process.stderr


@needs("unshare")
def test_a_read_only_install_without_any_cache_folder_works(workdir):
    shutil.copytree(Path(transcool.__file__).parent, "locked/transcool", ignore=shutil.ignore_patterns("__pycache__"))
    code = "import transcool as t; print(t.__file__, t.solve_columns(t.load_case('case.toml'), 9e5, 1e6))"
    script = 'mount --bind -o ro locked locked; export PYTHONPATH=locked HOME=$PWD/locked; "$0" -c "$1"'
    environment = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    printed = execute(*mounted(script), sys.executable, code, env=environment).stdout
    assert "locked" in printed
    assert "678.3267" in printed


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_ends_cleanly(earlier, number):
    command = ["transcool", *RUN, "--set", "coupling.min_iterations=9000", "--set", "coupling.max_iterations=9000"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr if "Iteration 2" in line)
        process.send_signal(number)
        said = process.stderr.read()
    assert process.returncode == 130
    assert "Interrupted" in said
    assert "Traceback" not in said
    assert contents("output") == earlier


def test_an_interruption_while_writing_leaves_no_trace(earlier):
    with pytest.raises(KeyboardInterrupt), publishing(Path("output")) as staging:
        (staging / "summary.json").write_text("half")
        raise KeyboardInterrupt
    assert contents("output") == earlier


def test_text_in_a_table_stays_text(tmp_path):
    write_rows(tmp_path / "rows.csv", [{"a": "=1+1", "b": 'x,"y"', "c": -1.5, "d": None, "e": True}])
    assert (tmp_path / "rows.csv").read_text().splitlines()[1] == '\'=1+1,"x,""y""",-1.5,,true'
