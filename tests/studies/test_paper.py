import csv
from pathlib import Path

import pytest

from reports import parts_of
from transcool.cli import main


def test_the_papers_simulations_support_its_conclusion(workdir, capsys):
    assert main(["paper"]) == 0
    assert len(list(Path("output").glob("paper-case-*.png"))) == 4
    assert parts_of("output")["Plots"].count(".png") == 4
    printed = capsys.readouterr().out
    assert all(figure in printed for figure in ("5.5", "1.6", "2.1", "1.2", "122.4", "14.7", "45.8", "7.3", "24.1"))
    with Path("output/paper.csv").open(encoding="utf-8") as file:
        rows = {(row["case"], row["quantity"], row["unit"]): float(row["transcool"]) for row in csv.DictReader(file)}
    # An independent prototype, with lateral conduction in both simulations but no cross-flow, found these.
    for case, phase, prototype in (("1", "Tf", 1.7), ("1", "Ts", 0.9), ("2", "Tf", 45.7), ("2", "Ts", 20.9)):
        difference = rows[case, f"{phase}(L) at x = 0.61 m, 3 minus 4", "K"]
        assert difference == pytest.approx(prototype, rel=0.1)
        assert rows[case, f"spread of 1, 2 and 5 in {phase}(L) at x = 0.61 m", "K"] < 0.1 * difference
