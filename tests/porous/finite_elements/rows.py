"""The rows of the 2D wall's arrays. They stay arrays, since the iteration mixes and relaxes them as a whole."""

# Of a state: the nodal values of the stream function, and of each phase's rise over the coolant's temperature.
STREAM = 0
FLUID_RISE = 1
RISES = slice(1, None)

# Of whatever has a row for each phase, as `state[RISES]` has.
FLUID = 0
SOLID = 1
