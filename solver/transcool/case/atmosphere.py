"""The U.S. Standard Atmosphere of 1976."""

LOWEST_PRESSURE = 1e-6
"""Pa, which is reached near 160 km. The free stream then brings a few W/m² at most."""
SCALE_HEIGHT = 8e3
"""m, over which the pressure falls by about the factor e."""


def standard_atmosphere(altitude: float) -> tuple[float, float]:
    """The temperature in K and the pressure in Pa at a geometric altitude in m. From 86 km on it is isothermal."""
    from fluids.atmosphere import ATMOSPHERE_1976

    air = ATMOSPHERE_1976(altitude)
    return air.T, max(air.P, LOWEST_PRESSURE)
