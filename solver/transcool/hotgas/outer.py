"""What lies outside the layer, with a class for each kind of gas path."""

from math import radians
from typing import Protocol

import numpy as np

from transcool.case import HotGas
from transcool.case.contour import Contour
from transcool.case.hot_gas import SLOWEST_MACH
from transcool.errors import InputError
from transcool.geometry.shapes import ContourWall, FlatWall, NoseWall, WallShape, contour_wall
from transcool.geometry.smoothing import distinct_rows, shape_preserving, without_noise
from transcool.hotgas.nose_pressure import pressure_fall
from transcool.interface import Array, Indices
from transcool.properties.chemistry import flame_of
from transcool.properties.isentrope import (
    Isentrope,
    Stream,
    Thermodynamics,
    behind_normal_shock,
    stream_of,
    total_state,
)

_LARGEST_NOISE = 0.03
"""Relative. More is taken for the flow's own."""
_STAGNANT = 0.01
"""A blunt body's first pressure is the stagnation point's, if it is within this share of the total pressure."""
_STAGNANT_MACH = 0.01
"""The same for a Mach number on the axis."""
_SQUARE = np.radians(85)
_AT_REST = 1e-12
"""A Mach number, or a relative fall of the pressure."""


class OuterFlow(Protocol):
    """The flow without friction along a wall."""

    shape: WallShape
    separation_remedy: str
    """What to change where the pressure rises too steeply for the layer."""
    total_temperature: float
    """K; on a nose, behind its shock."""
    characteristic_velocity: float | None = None
    """c*, of a choked nozzle: the total pressure over the throat's mass flux, m/s."""
    height: float | None = None
    """Of a channel, whose layers fill it and set its pressure, m. Any other outer flow does not answer to its layer."""
    inflow: Stream | None = None
    """The uniform stream that arrives, if there is one. The blowing ratio refers to it."""
    mach: float | None = None
    """Of that stream."""
    corners: tuple[float, ...] = ()
    """The places where the acceleration jumps."""
    landmarks: Array = np.empty(0)
    """Places between which the flow changes gently, however close they are."""

    def stream(self, distance: Array) -> Stream:
        """The state at these places on the wall."""


def static_inflow(hot_gas: HotGas, gas: Thermodynamics) -> Stream:
    """The stream that the case's speed and static state give."""
    state = hot_gas.static_state
    mach = hot_gas.required("velocity") / gas.sound_speed(*state) if hot_gas.mach is None else hot_gas.required("mach")
    return stream_of(gas, max(float(mach), SLOWEST_MACH), *state)


def mach_of(gas: Thermodynamics, stream: Stream) -> float:
    """The Mach number of a uniform stream."""
    return float(stream.velocity / gas.sound_speed(stream.temperature, stream.pressure))


def isentrope_of(hot_gas: HotGas, gas: Thermodynamics) -> Isentrope:
    """The isentrope through the case's total state, or through its static one."""
    if hot_gas.fuel:
        return Isentrope(gas, flame_of(hot_gas).temperature, hot_gas.required("total_pressure"))
    if hot_gas.total_temperature is None:
        return Isentrope(gas, *total_state(gas, static_inflow(hot_gas, gas)))
    return Isentrope(gas, hot_gas.required("total_temperature"), hot_gas.required("total_pressure"))


class Plate(OuterFlow):
    """A flat plate at constant pressure."""

    separation_remedy = "lower the coolant's flow"
    inflow: Stream

    def __init__(self, hot_gas: HotGas, gas: Thermodynamics) -> None:
        self.shape = FlatWall(hot_gas.required("length"))
        self.inflow = static_inflow(hot_gas, gas)
        self.mach = mach_of(gas, self.inflow)
        self.total_temperature = total_state(gas, self.inflow).temperature

    def stream(self, distance: Array) -> Stream:
        return Stream(*(np.full(np.shape(distance), value) for value in self.inflow))


class Channel(Plate):
    """A straight channel. Its `stream` is the inflow, from which the march finds the pressure's departure."""

    separation_remedy = "raise hot_gas.height, hot_gas.wall_temperature or the sample's temperature"

    def __init__(self, hot_gas: HotGas, gas: Thermodynamics) -> None:
        super().__init__(hot_gas, gas)
        self.height = hot_gas.required("height")


class Duct(OuterFlow):
    """The isentropic flow that fills the contour. It is choked at the throat, unless `mach` gives the inlet's."""

    separation_remedy = "let hot_gas.contour change more gently there or end before, or lower the coolant's flow"

    def __init__(self, hot_gas: HotGas, contour: Contour, gas: Thermodynamics, axisymmetric: bool) -> None:
        self.shape = wall = contour_wall(contour, False)
        self._isentrope = isentrope_of(hot_gas, gas)
        self.total_temperature = self._isentrope.total_temperature
        self._power = 2 if axisymmetric else 1
        throat = wall.narrowest()
        most = self._isentrope.sonic_mass_flux * self._area(np.array(throat))
        if hot_gas.mach is None:
            self._mass_flow = most
            self._supersonic_from = throat
            self.characteristic_velocity = self._isentrope.total_pressure / self._isentrope.sonic_mass_flux
            return
        mach = hot_gas.required("mach")
        inlet = self._isentrope.at(self._isentrope.velocity_at_mach(mach))
        self._mass_flow = inlet.mass_flux * self._area(np.array(0.0))
        self._supersonic_from = -np.inf if mach >= 1 else np.inf
        if self._mass_flow > most * (1 + 1e-6):
            raise InputError(
                f"hot_gas.mach: with {mach:g} at its inlet, the duct chokes before its narrowest place at x = "
                f"{wall.case_x(np.array(throat)):.6g} m; {'lower' if mach < 1 else 'raise'} it, or for a "
                "choked nozzle give total_temperature and total_pressure alone"
            )

    def stream(self, distance: Array) -> Stream:
        mass_flux = self._mass_flow / self._area(distance)
        return self._isentrope.at(self._isentrope.velocity_at_mass_flux(mass_flux, distance > self._supersonic_from))

    def _area(self, distance: Array) -> Array:
        """In proportion to the cross-section."""
        return self.shape.points(distance).y ** self._power


class GivenFlow(OuterFlow):
    """An isentropic flow with the table's pressure or Mach number. It may start from rest."""

    separation_remedy = "end hot_gas.contour before that place, or lower the coolant's flow"
    shape: ContourWall

    def __init__(self, hot_gas: HotGas, contour: Contour, gas: Thermodynamics) -> None:
        self.shape = contour_wall(contour, hot_gas.side == "outside")
        self._isentrope = isentrope_of(hot_gas, gas)
        self.total_temperature = self._isentrope.total_temperature
        if contour.pressure is not None:
            given = np.log(self._isentrope.total_pressure / contour.pressure)
            largest_noise = _LARGEST_NOISE
        else:
            assert contour.mach is not None
            given = contour.mach
            largest_noise = _LARGEST_NOISE * given.max()
        rows = distinct_rows(self.shape.row_parameters, given, largest_noise)
        parameters = self.shape.row_parameters[rows]
        smooth = without_noise(parameters, given[rows], largest_noise)
        at_rest = self._starts_at_rest(contour, given[0])
        self._check_tip(hot_gas, contour, at_rest)
        if at_rest:
            if contour.pressure is not None and not np.array_equal(smooth, given[rows]):
                smooth = _mirrored_without_noise(parameters, given[rows])
            noise = np.abs(smooth - given[rows]).max()
            if contour.pressure is not None:
                stagnation = self._isentrope.total_pressure * np.exp(-smooth[0])
                self._isentrope = Isentrope(gas, self._isentrope.total_temperature, stagnation)
                smooth = smooth - smooth[0]
            # Points that rounding or noise cannot tell from rest are left to the curve.
            kept = np.maximum.accumulate(np.abs(smooth) > 5 * noise)
            kept[[0, -1]] = True
            rows = rows[kept]
            smooth = np.r_[0, smooth[kept][1:]]
        self._check_moving(contour, rows, smooth)
        velocity_at = (
            self._isentrope.velocity_at_expansion if contour.mach is None else self._isentrope.velocity_at_mach
        )
        self._velocity = shape_preserving(self.shape.row_parameters[rows], velocity_at(smooth))
        self.landmarks = self.shape.place_of(self.shape.row_parameters[rows])

    def stream(self, distance: Array) -> Stream:
        return self._isentrope.at(self._velocity(self.shape.parameter(distance)))

    def _starts_at_rest(self, contour: Contour, given: float) -> bool:
        if contour.mach is None:
            return abs(given) < (_STAGNANT if self.shape.is_blunt else _AT_REST)
        return given < (_STAGNANT_MACH if self.shape.is_blunt and contour.y[0] == 0 else _AT_REST)

    def _check_tip(self, hot_gas: HotGas, contour: Contour, at_rest: bool) -> None:
        """The gas comes to rest at a round or flat tip, and behind a shock if it arrives faster than sound."""
        if contour.y[0] != 0 or not self.shape.is_blunt or self.shape.slope_angle(np.array(0.0)) < _SQUARE:
            return
        start = f"hot_gas.contour: {contour.path}: the gas is at rest at this body's blunt tip"
        if contour.pressure is not None and not at_rest:
            raise InputError(
                f"{start}, so its pressure of {contour.pressure[0]:.7g} Pa there must be within {_STAGNANT:.0%} of the "
                f"total pressure, which is {self._isentrope.total_pressure:.7g} Pa; give total_temperature, and as "
                "total_pressure that behind any bow shock"
            )
        if not at_rest:
            raise InputError(f"{start}, so its mach must start at 0")
        if contour.mach is not None and hot_gas.mach is not None and hot_gas.required("mach") > 1:
            raise InputError(
                f"{start}, behind a bow shock; in place of mach, temperature and pressure, give total_temperature, "
                "and as total_pressure that behind the shock"
            )

    def _check_moving(self, contour: Contour, rows: Indices, given: Array) -> None:
        at_rest = np.r_[given[0] < 0, given[1:] < _AT_REST]
        if not at_rest.any():
            return
        row = rows[at_rest.argmax()]
        fault = "mach is 0; only the first point may be at rest"
        if contour.pressure is not None:
            fault = (
                f"its pressure of {contour.pressure[row]:.7g} Pa is not below the total pressure of "
                f"{self._isentrope.total_pressure:.7g} Pa; check hot_gas.total_pressure and the column's unit, or "
                "remove the points that are all but at rest"
            )
        raise InputError(f"hot_gas.contour: {contour.path}: at x = {contour.x[row]:.6g} m {fault}")


def _mirrored_without_noise(parameters: Array, expansions: Array) -> Array:
    """The pressure is symmetric about a stagnation point. Knowing that steadies the fit where it matters most."""
    offsets = parameters - parameters[0]
    both = without_noise(np.r_[-offsets[:0:-1], offsets], np.r_[expansions[:0:-1], expansions], _LARGEST_NOISE)
    return (both[offsets.size - 1 :] + both[offsets.size - 1 :: -1]) / 2


class Nose(OuterFlow):
    """A normal shock, and from the stagnation point on an isentropic expansion to the pressure of `pressure_fall`.

    Where the pressure recovers along the flank, the gas keeps its speed. A real layer takes in faster gas there, which
    has passed a weaker part of the shock; slowing it would lower the heat flux, and feign a separation.
    """

    separation_remedy = "lower the coolant's flow"
    shape: NoseWall
    inflow: Stream
    mach: float

    def __init__(self, hot_gas: HotGas, gas: Thermodynamics, axisymmetric: bool) -> None:
        self.shape = NoseWall(
            hot_gas.required("length"), hot_gas.required("nose_radius"), radians(hot_gas.half_angle_degrees)
        )
        self.corners = (self.shape.shoulder,)
        self.inflow = ahead = static_inflow(hot_gas, gas)
        self.mach = mach_of(gas, ahead)
        behind = behind_normal_shock(gas, ahead) if self.mach > 1 else ahead
        self._isentrope = Isentrope(gas, *total_state(gas, behind))
        self.total_temperature = self._isentrope.total_temperature

        # A perfect gas with this γ has the same density ratio across the shock, and p/(ρU²) ahead of it.
        slowing = float(ahead.density / behind.density)
        pressure = float(ahead.pressure / (ahead.mass_flux * ahead.velocity))
        self.gamma = (1 + slowing) / (1 - slowing + 2 * pressure * min(self.mach, 1) ** 2)
        self._places, fall = pressure_fall(self.shape, axisymmetric, (self.gamma * pressure) ** -0.5, self.gamma)
        expansion = -np.log1p(-fall * (1 - ahead.pressure / self._isentrope.total_pressure))
        deepest = np.maximum.accumulate(expansion)
        self._velocities = self._isentrope.velocity_at_expansion(deepest)
        self._recoveries = np.exp(deepest - expansion)

    def stream(self, distance: Array) -> Stream:
        stream = self._isentrope.at(np.interp(distance, self._places, self._velocities))
        recovery = np.interp(distance, self._places, self._recoveries)
        return stream._replace(pressure=recovery * stream.pressure, density=recovery * stream.density)


def outer_flow(hot_gas: HotGas, gas: Thermodynamics, axisymmetric: bool) -> OuterFlow:
    """The outer flow that a case's keys describe."""
    if hot_gas.contour and hot_gas.contour.gives_flow:
        return GivenFlow(hot_gas, hot_gas.contour, gas)
    if hot_gas.contour:
        return Duct(hot_gas, hot_gas.contour, gas, axisymmetric)
    if hot_gas.nose_radius:
        return Nose(hot_gas, gas, axisymmetric)
    return (Channel if hot_gas.height else Plate)(hot_gas, gas)
