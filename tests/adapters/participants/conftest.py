import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, TUTORIAL, execute, on_ranks, summary, table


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

    def replace_in_xml(self, pattern, new):
        path = self.folder / "precice-config.xml"
        text, count = re.subn(pattern, new, path.read_text(), flags=re.DOTALL)
        assert count
        path.write_text(text)

    def use_scheme(self, kind, rules=None, windows=1):
        """Another kind of scheme, perhaps with other tags for its iterations than the tutorial's."""
        self.edit_xml("serial-implicit", kind)
        self.edit_xml('windows value="1"', f'windows value="{windows}"')
        if rules is not None:
            self.replace_in_xml("<min-iterations.*(?=</coupling-scheme)", rules)

    def put_wall_first(self):
        self.edit_xml('first="Fluid" second="Porous-Wall"', 'first="Porous-Wall" second="Fluid"')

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

    def partner(self, points=None, program="partner.py", **settings):
        if points is None:
            points = np.column_stack([0.58 + 0.061 * (np.arange(60) + 0.5) / 60, np.zeros(60)])
        np.save(self.fluid / "points.npy", points)
        return [sys.executable, Path(__file__).with_name(program), json.dumps(settings)]

    def leftovers(self):
        return [path for path in (self.folder / "precice-run").rglob("*") if path.is_file()]

    def interface(self):
        return table(self.output / "interface.csv")

    def assert_agreement(self, tolerance=0.01):
        """The wall's result is the wall that the partner saw, under the loads that the partner found."""
        assert summary(self.output)["converged"]
        assert self.interface()["solid_temperature"] == pytest.approx(self.seen()["Temperature"], abs=tolerance)
        rise = self.interface()["solid_temperature"].min() - 304.2
        assert self.interface()["heat_flux"] == pytest.approx(self.seen()["heat_flux"], rel=tolerance / rise)

    def seen(self):
        return np.load(self.fluid / "seen.npz")


@pytest.fixture
def setup(tmp_path):
    ignored = shutil.ignore_patterns("output", "precice-run", "*.log")
    return Setup(shutil.copytree(TUTORIAL, tmp_path / "my cäse", symlinks=True, ignore=ignored))
