"""Write the temperature along the lower wall, sample included, from OpenFOAM's last results to output/wall.csv."""

import sys
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent


def main():
    samples = list(FOLDER.glob("postProcessing/lowerWall/*/T_faces.raw"))
    if not samples:
        sys.exit("There are no results in postProcessing/lowerWall; run the tutorial to its end first")
    latest = max(samples, key=lambda path: float(path.parent.name))
    faces = np.loadtxt(latest, usecols=(0, 3))  # of x, y, z, T
    rows = [f"{x},{temperature}" for x, temperature in sorted(faces.tolist())]
    (FOLDER / "output").mkdir(exist_ok=True)
    (FOLDER / "output" / "wall.csv").write_text("\n".join(["x,temperature", *rows, ""]))


if __name__ == "__main__":
    main()
