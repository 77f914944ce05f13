"""The porous wall as a preCICE participant."""

from transcool_adapters.wall.exchange import WallSettings
from transcool_adapters.wall.participant import couple_wall

__all__ = ["WallSettings", "couple_wall"]
