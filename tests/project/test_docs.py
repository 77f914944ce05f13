"""The manual's commands and examples run, and what it points at exists."""

import json
import re
import shlex
import sys
from pathlib import Path

import pytest

import transcool
from support import ROOT, execute, summary, table
from transcool.case import case_keys

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("tutorials/*/README.md")])
SIZING = ROOT / "tutorials/size-a-wall/README.md"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    lines = (line for block in blocks(page, "sh") for line in block.splitlines())
    return [shlex.split(line, comments=True) for line in lines if re.match(r"(mpiexec -n \d )?transcool ", line)]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


def follow(page):
    """Do what the page says, in the current folder, which holds a case unless the page makes one."""
    if ["transcool", "init"] in commands(page):
        Path("case.toml").unlink()
    finished = [execute(*command) for command in commands(page)]
    if examples := blocks(page, "python"):
        finished.append(execute(sys.executable, "-c", "\n".join(examples)))
    return finished


@each([page for page in PAGES if (commands(page) or blocks(page, "python")) and page != SIZING])
def test_the_commands_and_examples_run(workdir, page):
    assert all(process.stdout for process in follow(page))


def test_the_sizing_tutorial_gives_what_it_says(workdir):
    follow(SIZING)
    sized, trend = summary("sized"), table("trend/sweep.csv")
    assert [summary(name)["peak_temperature"] for name in ("output", "design")] == pytest.approx([892, 1290], abs=5)
    assert 999.5 <= sized["peak_temperature"] <= 1000
    assert (sized["mass_flow"], sized["reservoir_pressure"]) == pytest.approx((10.5e-3, 13.0e5), rel=0.01)
    assert sized["sizing"]["peak_with_doubled_columns"] == pytest.approx(1140, abs=5)
    assert summary("sized-2d")["mass_flow"] == pytest.approx(7.0e-3, rel=0.01)
    assert 1000 < summary("sized-2d")["sizing"]["peak_with_doubled_columns"] < 1020
    assert trend["peak_temperature"][2] > 1000 > trend["peak_temperature"][3]
    assert Path("trend/sweep.png").stat().st_size > 10_000


def test_the_example_table_of_loads_runs(workdir):
    Path("loads.csv").write_text(blocks(ROOT / "docs/loads.md", "text")[0], encoding="utf-8")
    execute("transcool", "wall", "case.toml", "--loads", "loads.csv", "--no-plots")
    assert table("output/interface.csv")["heat_flux"] == pytest.approx([1250.5e3, 980.5e3, 870e3])


@each(PAGES)
def test_links_scripts_and_json_are_sound(page):
    text = page.read_text(encoding="utf-8")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.+)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    assert all((ROOT / script).is_file() for script in re.findall(r"benchmarks/\w+\.py", text))
    assert all(json.loads(block) for block in blocks(page, "json"))


def test_every_case_key_and_public_name_is_documented():
    keys, names = ((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("case-file.md", "python.md"))
    assert [key for key in case_keys() if f"`{key.partition('.')[2]}`" not in keys] == []
    assert [name for name in transcool.__all__ if name not in names or not getattr(transcool, name)] == []


def test_the_release_is_the_same_everywhere():
    assert f"\nversion: {transcool.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\n## {transcool.__version__}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
