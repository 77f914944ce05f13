"""The manual's commands and examples run, and what it points at exists."""

import inspect
import json
import re
import runpy
from pathlib import Path

import pytest

import transcool
from manual import PAGES, blocks, commands, follow, text_of
from support import ROOT, execute, summary, table
from transcool.case import case_keys
from transcool.gallery import EXAMPLES
from varied_walls import peak_on_grids

SIZING = ROOT / "tutorials/size-a-wall/README.md"
DESIGN = ROOT / "tutorials/test-to-design/README.md"
CHECKED_CLOSELY = [SIZING, DESIGN, *(ROOT / f"docs/{name}.md" for name in EXAMPLES)]
"""They run in tests of their own."""


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@each([page for page in PAGES if (commands(page) or blocks(page, "python")) and page not in CHECKED_CLOSELY])
def test_the_commands_and_examples_run(workdir, page, capfd):
    follow(page)
    assert "Traceback" not in capfd.readouterr().err


def test_the_sizing_tutorial_gives_what_it_says(workdir, caplog):
    follow(SIZING)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    for folder, peak in {"output": 958, "design": 1089, "real-air": 1143, "cross-flow": 1003}.items():
        assert summary(folder)["peak_temperature"] == pytest.approx(peak, abs=1)
        assert f"{peak} K" in text_of(SIZING)
    assert summary("sized")["mass_flow"] == pytest.approx(8.4e-3, abs=5e-5)
    assert summary("sized")["reservoir_pressure"] == pytest.approx(12.7e5, abs=5e3)
    assert 998 < peak_on_grids(transcool.load_case("sized/case.toml"), level=3, refinement=3) <= 1000


def test_the_design_tutorial_gives_what_it_says(workdir, caplog):
    follow(DESIGN, plots=True)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]
    fitted, pasted = (transcool.load_case(path) for path in ("hot/case.toml", "throat.toml"))
    for name in ("permeability", "forchheimer", "solid_conductivity", "volumetric_heat_transfer"):
        assert getattr(pasted.material, name) == pytest.approx(getattr(fitted.material, name), rel=0.01)
    assert summary("lean")["mass_flow"] == pytest.approx(0.039, abs=1e-3)
    assert summary("design")["mass_flow"] == pytest.approx(0.047, abs=1e-3)
    assert summary("design")["peak_temperature"] == pytest.approx(763, abs=5)
    assert summary("design")["uncertainty"]["causes"]["model.heat_flux_factor"] > 0.98
    assert "holds 900 K with a probability of 95%" in Path("design/report.html").read_text(encoding="utf-8")


def test_the_example_table_of_loads_runs(workdir):
    Path("loads.csv").write_text(blocks(ROOT / "docs/loads.md", "text")[-1], encoding="utf-8")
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


def test_the_reference_of_keys_is_whole_and_current():
    generator = runpy.run_path(str(ROOT / "docs/_site/case_keys.py"))
    text = text_of(ROOT / "docs/case-file.md")
    assert generator["page_with_tables"](text) == text, "run: python docs/_site/case_keys.py"
    assert [key for key in case_keys() if f"\n| `{key.partition('.')[2]}` |" not in text] == []


@pytest.mark.parametrize("name", sorted(set(transcool.__all__) - {"__version__"}))
def test_a_public_name_is_in_the_reference_with_its_arguments_results_and_errors(name):
    assert f":: transcool.{name}" in text_of(ROOT / "docs/python.md")
    if inspect.isfunction(public := getattr(transcool, name)):
        signature = inspect.signature(public)
        assert re.findall(r"^    (\w+): ", inspect.getdoc(public).partition("Raises:")[0], re.MULTILINE) == list(
            signature.parameters
        )
        assert ("Returns:" in public.__doc__) == (signature.return_annotation is not None)
        assert "Raises:" in public.__doc__


def test_the_release_is_the_same_everywhere():
    assert f"\nversion: {transcool.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\n## {transcool.__version__}\n" in (ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
