"""Studies made of many runs: each is a short program over a model, limits, a search and workers."""
