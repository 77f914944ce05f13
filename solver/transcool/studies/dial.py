"""The one number by which sizing turns a case's coolant up and down."""

from typing import TYPE_CHECKING, Any

from transcool.case import Case, Curve, variant, wall_of
from transcool.errors import InputError, SolutionError

if TYPE_CHECKING:
    from transcool.io.loads import LoadFile


class Dial:
    """The reservoir's pressure if the case gives one, or else the mass flow. Of a table, a factor on it."""

    def __init__(self, case: Case) -> None:
        assert case.coolant is not None
        self._case = case
        by_pressure = case.coolant.reservoir_pressure is not None
        self.key = "coolant.reservoir_pressure" if by_pressure else "coolant.mass_flow"
        given = case.coolant.reservoir_pressure or case.coolant.mass_flow or 0.0
        self._table = given if isinstance(given, Curve) else None
        self.value = 1.0 if isinstance(given, Curve) else given
        """As the case has it."""
        self.is_steady_pressure = by_pressure and case.transient is None
        if self._table and not any(self._table.value):
            raise InputError(f"{self.key} is 0 at all times, and no factor changes that; give the table its shape")

    @property
    def name(self) -> str:
        """For messages."""
        return f"the factor on {self.key}" if self._table else self.key

    def at(self, value: float) -> Case:
        """The case with the dial at this value."""
        setting: Any = value
        if self._table:
            least = 1.0 if self.key == "coolant.reservoir_pressure" else 0.0  # A shut valve stays within the range.
            setting = {"time": self._table.points, "value": [max(value * each, least) for each in self._table.value]}
        try:
            return variant(self._case, {self.key: setting})
        except InputError as error:
            raise SolutionError(str(error)) from None


def without_coolant(case: Case, vanishing_flow: float) -> Case:
    """A steady, insulated wall has no state without any flow, and gets this one, in kg/s."""
    wall = wall_of(case)
    values: dict[str, Any] = {"coolant.mass_flow": 0.0, "coolant.distribution": None}
    if wall.insulated and case.transient is None:
        values["coolant.mass_flow"] = vanishing_flow
        if case.model.porous == "2d":  # The gas's pressure would drive more through the wall than that.
            values |= {f"{wall.name_of(layer)}.lateral_permeability": 0.0 for layer in range(len(wall.layers))}
    return variant(case, values)


def check_leaves_supply(loads: "LoadFile", case: Case) -> None:
    """Refuse loads that replace the supply which is to be varied."""
    if loads.on(case).loads[0].mass_flux is not None:
        raise InputError(
            f"{loads.path}: its mass_flux replaces the case's supply, which is to be varied; leave that column out "
            "with --field mass_flux="
        )
