"""Progress on a real terminal: one line, with the steps in a file."""

import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from support import contents
from transcool.cli import main

pty = pytest.importorskip("pty")

RUN = ["run", "case.toml", "--no-plots", "--set", "sample.columns=4"]
WIDTH = 50


def on_a_terminal(*arguments, status=0):
    """All that the command sends to a terminal on its standard error, without the codes for colours and the cursor."""
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": str(WIDTH), "PYTHONIOENCODING": "utf-8"}
    sent = b""
    with subprocess.Popen(
        ["transcool", *arguments], stdout=subprocess.DEVNULL, stderr=terminal, env=environment
    ) as run:
        os.close(terminal)
        with suppress(OSError):  # Linux ends the stream so.
            while more := os.read(screen, 4096):
                sent += more
    os.close(screen)
    assert run.returncode == status
    return re.sub(r"\x1b\[[\d;?]*[a-zA-Z]", "", sent.decode())


def test_a_terminal_gets_one_line_and_the_warnings_and_a_file_gets_each_iteration(workdir):
    sent = on_a_terminal(*RUN, "--set", "coupling.min_iterations=40")
    warning, progress, rest = sent.split("\r\n")
    assert "Warning: The peak of" in warning
    assert "Iteration" in progress
    assert max(map(len, progress.split("\r"))) <= WIDTH
    assert not rest.strip()
    log = Path("output/transcool.log").read_text(encoding="utf-8")
    assert re.findall(r"Iteration (\d+):", log) == [str(number) for number in range(1, 41)]
    assert "Warning: The peak of" in log
    assert main(RUN) == 0
    assert "transcool.log" not in contents("output")


def test_the_log_of_a_failure_is_kept_beside_the_earlier_results(workdir, monkeypatch):
    monkeypatch.setattr("transcool.io.plots.overview.draw_overview", lambda *_: None)
    assert main([word for word in RUN if word != "--no-plots"]) == 0
    earlier = contents("output")
    assert "report.html" in earlier
    del earlier[".transcool-files.json"]
    on_a_terminal(*RUN, "--set", "coolant.mass_flow=0.2", status=1)
    assert earlier.items() < contents("output").items()
    assert "an earlier run's. Blow-off" in Path("output/transcool.log").read_text(encoding="utf-8")
