"""The interface as a mesh file gives it."""

from transcool.io.meshes.formats import is_mesh
from transcool.io.meshes.reading import MeshedWall, read_surface, read_wall

__all__ = ["MeshedWall", "is_mesh", "read_surface", "read_wall"]
