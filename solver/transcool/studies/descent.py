"""The least of an objective under many constraints, by sequential linear programming in a trust region.

It knows no wall. Each step solves a linear program for the exact penalty function of Fletcher's Sl∞LP, within a move
limit for each coordinate. Where the constraints bend, a second-order correction brings the step back onto them. One
Jacobian, by differences and with Broyden's updates, serves for as long as its steps keep their promise.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy.optimize import linprog

from transcool.interface import Array

_FIRST_MOVE = 0.6
_LONGEST_MOVE = 1.2
_MOST_JACOBIANS = 14
_STEPS_A_JACOBIAN = 5
_LEAST_GAIN = 2e-4
"""Of the objective, that a step must promise."""
_WORTH_A_JACOBIAN = 3e-3
"""The same, that the last one must have brought."""
_FRICTION = 0.01
"""The price of moving all coordinates by 1. Those that gain nothing stay where they are."""
_FRICTION_OF_A_CORRECTION = 0.8
_MOST_CORRECTIONS = 2
_FAR_OFF = 0.15
"""The violation beyond which the penalty is at its most. Far off, a constraint may level off as the objective falls."""
_LEAST_PENALTY = 2.0
_MOST_PENALTY = 300.0


class Point(NamedTuple):
    """The objective and the constraints are logarithms. A constraint holds if it is not above 0."""

    at: Array
    objective: float
    constraints: Array
    state: Any = None
    """From which the problem solves its neighbours."""


class Problem(Protocol):
    """Its coordinates change it much by moving 1. A point without a solution is None."""

    @property
    def grain(self) -> Array:
        """Each coordinate moves by multiples of this, or freely where it is 0."""

    @property
    def difference(self) -> float:
        """The shortest step that its noise allows."""

    def room(self, at: Array) -> tuple[Array, Array]:
        """The least and the largest coordinates that one step from here may reach."""

    def evaluate(self, at: Array, near: Point) -> Point | None:
        """One that may be stepped to."""

    def neighbours(self, places: Sequence[Array], near: Point) -> list[Point | None]:
        """Several at once, for differences."""


class _Plan(NamedTuple):
    step: Array
    penalty: float
    """A little more than the constraints are worth to the objective, so that no step gains by breaking them."""


class Descent:
    """Its `shift` is added to the constraints, and may change between calls."""

    def __init__(self, problem: Problem, start: Point) -> None:
        self.path = [start]
        self.shift = np.zeros_like(start.constraints)
        self.is_blocked = False
        """Whether a step on the last Jacobian has had no solution."""
        self._problem = problem
        self._moves = np.full(len(start.at), _FIRST_MOVE)
        self._last_step = np.zeros(len(start.at))
        self._linearised: Point | None = None
        self._gradient = np.zeros(len(start.at))
        self._jacobian = np.zeros((len(start.constraints), len(start.at)))

    @property
    def point(self) -> Point:
        """The best so far."""
        return self.path[-1]

    def minimise(self) -> None:
        """Until a new Jacobian no longer pays."""
        for _ in range(_MOST_JACOBIANS):
            if self._linearised is not self.point:
                self._linearise()
            if self._follow() < _WORTH_A_JACOBIAN:
                return

    def settle(self) -> None:
        """Come to rest on the constraints, by short steps on the last Jacobian."""
        reach = _FIRST_MOVE / 3
        for _ in range(_STEPS_A_JACOBIAN):
            plan = self._correction(self.point, reach)
            if self._promise(plan) < _LEAST_GAIN:
                return
            trial = self._problem.evaluate(self.point.at + plan.step, self.point)
            if trial and self._gain(trial, plan) > 0:
                self._step_to(trial)
            else:
                reach = np.abs(plan.step).max() / 3

    def retreat(self) -> bool:
        """Go halfway back along the path, unless this is its start."""
        self.is_blocked = True
        can_retreat = len(self.path) > 1
        del self.path[(len(self.path) + 1) // 2 :]
        return can_retreat

    def _linearise(self) -> None:
        """Forwards, or else backwards. A coordinate that can go neither way has no effect."""
        point = self.point
        low, high = (end - point.at for end in self._problem.room(point.at))
        size = np.maximum(self._problem.difference, self._problem.grain)
        ahead, back = self._on_grain(np.minimum(size, high)), self._on_grain(np.maximum(-size, low))
        goes_ahead = ahead >= -back / 2
        slopes = np.zeros((len(point.at), 1 + len(point.constraints)))
        is_unknown = np.ones(len(point.at), dtype=bool)
        for steps in (np.where(goes_ahead, ahead, back), np.where(goes_ahead, back, ahead)):
            axes = np.flatnonzero(is_unknown & (np.abs(steps) > 0.02 * size))
            found = self._problem.neighbours(list(point.at + np.diag(steps)[axes]), point)
            for axis, other in zip(axes, found, strict=True):
                if other:
                    slopes[axis] = np.r_[other.objective - point.objective, other.constraints - point.constraints]
                    slopes[axis] /= steps[axis]
                    is_unknown[axis] = False
        self._linearised, self._gradient, self._jacobian = point, slopes[:, 0], slopes[:, 1:].T

    def _follow(self) -> float:
        """Take the steps that this Jacobian is good for, and return what they have gained."""
        gained = 0.0
        self.is_blocked = False
        for _ in range(_STEPS_A_JACOBIAN):
            plan = self._plan()
            promise = self._promise(plan)
            if promise < _LEAST_GAIN:
                break
            trial = self._try(plan, promise)
            kept = self._gain(trial, plan) / promise if trial else 0.0
            self.is_blocked |= trial is None
            is_fresh = self._linearised is self.point
            if trial and kept > 0.1:
                gained += kept * promise
                self._advance(trial, kept)
            elif is_fresh:
                self._moves = np.minimum(self._moves, np.abs(plan.step).max()) / 3
            if kept < 0.5 and self._linearised is not self.point:
                break
        return gained

    def _try(self, plan: _Plan, promise: float) -> Point | None:
        """The step, with second-order corrections for as long as they help."""
        trial = self._problem.evaluate(self.point.at + plan.step, self.point)
        reach = np.abs(plan.step).max() / 2
        for _ in range(_MOST_CORRECTIONS):
            if trial is None or self._gain(trial, plan) > 0.7 * promise:
                break
            if self._violation(trial) > max(self._violation(self.point), 3 * _FAR_OFF):  # No Jacobian reaches there.
                break
            correction = self._correction(trial, reach)
            corrected = self._problem.evaluate(trial.at + correction.step, trial)
            if corrected is None or self._gain(corrected, plan) <= self._gain(trial, plan):
                break
            trial = corrected
        return trial

    def _correction(self, point: Point, reach: float) -> _Plan:
        """A step onto the constraints that moves no more than it must."""
        low, high = self._box(point, reach * (self._problem.grain == 0))
        return self._program(point.constraints, low, high, _FRICTION_OF_A_CORRECTION)

    def _advance(self, trial: Point, kept: float) -> None:
        """A coordinate that turns back has passed its best, and one that goes on at its limit may go further."""
        step = trial.at - self.point.at
        turns = step * self._last_step < 0
        presses = ~turns & (np.abs(step) > 0.7 * self._moves) & (kept > 0.5)
        self._moves = np.minimum(self._moves * np.where(turns, 0.6, np.where(presses, 1.5, 1.0)), _LONGEST_MOVE)
        self._last_step = step
        self._step_to(trial)

    def _step_to(self, trial: Point) -> None:
        """With the least change to the Jacobian that would have foreseen it."""
        point = self.point
        step = trial.at - point.at
        along = step / (step @ step)
        self._gradient += (trial.objective - point.objective - self._gradient @ step) * along
        self._jacobian += np.outer(trial.constraints - point.constraints - self._jacobian @ step, along)
        self.path.append(trial)

    def _box(self, point: Point, moves: Array) -> tuple[Array, Array]:
        low, high = (end - point.at for end in self._problem.room(point.at))
        return np.maximum(low, -moves), np.minimum(high, moves)

    def _plan(self) -> _Plan:
        """The best step within the move limits, if all were linear. Coordinates with a grain are rounded, and held."""
        constraints = self.point.constraints
        low, high = self._box(self.point, self._moves)
        plan = self._program(constraints, low, high, _FRICTION)
        is_grained = self._problem.grain > 0
        if not is_grained.any():
            return plan
        held = self._on_grain(np.clip(plan.step + np.sign(plan.step) * self._problem.grain / 2, low, high))
        return self._program(constraints, np.where(is_grained, held, low), np.where(is_grained, held, high), _FRICTION)

    def _program(self, constraints: Array, low: Array, high: Array, friction: float) -> _Plan:
        """Its unknowns are the step's parts forwards and backwards, and by how much a constraint is left broken."""
        constraints = constraints + self.shift
        in_reach = constraints + np.abs(self._jacobian) @ np.maximum(-low, high) > 0
        rows = self._jacobian[in_reach]
        price = friction / len(low)
        bounds = np.c_[np.r_[low.clip(0), (-high).clip(0), 0], np.r_[high.clip(0), (-low).clip(0), np.inf]]
        solution = linprog(
            np.r_[price + self._gradient, price - self._gradient, _MOST_PENALTY],
            A_ub=np.c_[rows, -rows, -np.ones(len(rows))],
            b_ub=-constraints[in_reach],
            bounds=bounds,
        )
        if not solution.success:  # It has a solution, which only round-off can hide.
            return _Plan(np.zeros(len(low)), _LEAST_PENALTY)
        forwards, backwards = np.split(solution.x[:-1], 2)
        return _Plan(forwards - backwards, max(-1.2 * solution.ineqlin.marginals.sum(), _LEAST_PENALTY))

    def _on_grain(self, step: Array) -> Array:
        """Rounded towards 0."""
        grain = self._problem.grain
        return np.where(grain > 0, grain * np.trunc(1.000001 * step / np.where(grain > 0, grain, 1)), step)

    def _promise(self, plan: _Plan) -> float:
        point = self.point
        objective = point.objective + float(self._gradient @ plan.step)
        return self._gain(Point(point.at, objective, point.constraints + self._jacobian @ plan.step), plan)

    def _gain(self, trial: Point, plan: _Plan) -> float:
        """In the penalty function. Where no step meets the constraints, it is in those alone."""
        before, after = (
            objective + plan.penalty * violation + _MOST_PENALTY * max(violation - _FAR_OFF, 0)
            for objective, violation in ((each.objective, self._violation(each)) for each in (self.point, trial))
        )
        return (before - after) / (plan.penalty if plan.penalty >= _MOST_PENALTY else 1)

    def _violation(self, point: Point) -> float:
        return float(np.max(point.constraints + self.shift, initial=0))
