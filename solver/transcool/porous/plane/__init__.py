"""The full 2D model of the wall, in finite elements. The only package that imports scikit-fem."""

from transcool.porous.plane.interior import PlaneInterior
from transcool.porous.plane.wall import PlaneWall

__all__ = ["PlaneInterior", "PlaneWall"]
