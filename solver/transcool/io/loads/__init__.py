"""Heat flux and pressure on the wall, from a table or from a mesh."""

from transcool.io.loads.reading import GivenLoads, read_loads

__all__ = ["GivenLoads", "read_loads"]
