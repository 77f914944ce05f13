import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, TUTORIAL, execute, on_ranks


class Setup:
    """A copy of the tutorial outside the checkout, to be changed and run."""

    def __init__(self, folder):
        self.folder, self.wall, self.fluid = folder, folder / "porous-wall", folder / "fluid-builtin"
        self.output = self.wall / "output"

    def use(self, scheme):
        shutil.copy(ROOT / "coupling-config" / scheme / "precice-config.xml", self.folder)

    def edit_xml(self, old, new):
        path = self.folder / "precice-config.xml"
        assert old in path.read_text()
        path.write_text(path.read_text().replace(old, new))

    def configure(self, interface=(), **settings):
        path = self.wall / "precice-adapter-config.json"
        config = json.loads(path.read_text())
        config["interfaces"][0].update(interface)
        config["transcool"].update(settings)
        path.write_text(json.dumps(config))

    def run_wall(self, *arguments, ranks=1, status=0):
        command = [*on_ranks(ranks), "transcool-precice", "wall", "--no-plots", *arguments]
        return execute(*command, cwd=self.wall, status=status)

    def couple(self, partner, *arguments, **options):
        """Run the wall against a command; the wall's finished process is returned."""
        with subprocess.Popen(partner, cwd=self.fluid) as process:
            try:
                wall = self.run_wall("--timeout", "120", *arguments, **options)
                process.wait(60)
            finally:
                process.kill()
        return wall

    def partner(self, points=None, **settings):
        if points is None:
            points = np.column_stack([0.58 + 0.061 * (np.arange(60) + 0.5) / 60, np.zeros(60)])
        np.save(self.fluid / "points.npy", points)
        return [sys.executable, Path(__file__).with_name("partner.py"), json.dumps(settings)]

    def seen(self):
        return np.load(self.fluid / "seen.npz")


@pytest.fixture
def setup(tmp_path):
    ignored = shutil.ignore_patterns("output", "precice-run", "*.log")
    return Setup(shutil.copytree(TUTORIAL, tmp_path / "my cäse", symlinks=True, ignore=ignored))
