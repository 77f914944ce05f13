"""The porous wall. It knows nothing of the hot gas or of files."""

from transcool.porous.api import solve_columns
from transcool.porous.assembly import AssembledWall, ZoneFigures, build_wall, can_conduct_laterally
from transcool.porous.solution import (
    Columns,
    Levels,
    Profiles,
    Robin,
    Wall,
    checked,
    findings_of,
    interior_of,
    response_of,
)

__all__ = [
    "AssembledWall",
    "Columns",
    "Levels",
    "Profiles",
    "Robin",
    "Wall",
    "ZoneFigures",
    "build_wall",
    "can_conduct_laterally",
    "checked",
    "findings_of",
    "interior_of",
    "response_of",
    "solve_columns",
]
