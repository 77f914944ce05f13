"""After a run, write the lower wall's temperature along x to output/wall.csv: python lower_wall.py."""

import sys
from pathlib import Path

import numpy as np

OUTPUT = Path(__file__).parent / "output"


def main():
    surface = OUTPUT / "lower-wall.csv"
    if not surface.is_file():
        sys.exit(f"{surface} is missing; run the tutorial first, with ./run-all.sh su2")
    nodes = np.sort(np.genfromtxt(surface, delimiter=",", names=True), order="x")
    rows = (f"{x!r},{temperature!r}\n" for x, temperature in nodes[["x", "Temperature"]].tolist())
    (OUTPUT / "wall.csv").write_text("x,temperature\n" + "".join(rows), encoding="utf-8")


if __name__ == "__main__":
    main()
