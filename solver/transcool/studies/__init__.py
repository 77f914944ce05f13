"""Studies made of many runs: sizing, sweeps and the simulations of the paper."""
