"""The compiled loops of the numerical wall."""
