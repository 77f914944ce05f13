"""Sizes past which input is refused at once, before memory is spent on it. All lie well above real use."""

MAX_COLUMNS = 10_000_000
MAX_COUPLED_COLUMNS = 5_000
"""On the built-in gas and in the 2D model, whose grids follow the columns."""
MAX_SETTINGS_BYTES = 1 << 20
"""Of a case file or a configuration."""
MAX_DATA_BYTES = 2 << 30
"""Of a load table or a mesh."""
MAX_SWEEP_POINTS = 100_000
MAX_ZONES = 20
MAX_LAYERS = 200
MAX_NUMERICAL_COLUMNS = 500_000
"""On each rank. The numerical wall needs some 30 kB for a column."""
