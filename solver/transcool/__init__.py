"""Transpiration cooling: a porous wall coupled to a hot turbulent gas."""
