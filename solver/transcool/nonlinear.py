"""Methods for nonlinear equations. They know no physics, and where ranks share the unknowns they are collective.

Newton's method is fast, but only near a solution, and it cannot tell which of several a real system would take. A march
in pseudo-time can, but only creeps towards it. So a system is marched until it is nearly at rest, and Newton's method
finishes from there.
"""

from collections.abc import Callable, Iterable, Iterator
from math import inf, isfinite, sqrt
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from transcool.interface import Array
from transcool.parallel import ALONE, Communicator

NEAR = 0.03
"""A relative change over which equations are nearly linear."""
EXACT = 2e-11
"""The tolerance under which Newton's method leaves only round-off."""
BALANCED = 1e-8
"""That under which it closes a balance to ten digits."""
NOISE = 1e-6
"""A relative change that no longer tells where a system is heading."""

_BRISK = 0.07
"""While each step is below this share of the last, mixing would cost more than it gains, short of round-off."""
_QUADRATIC = 0.01
"""A step below this share of the last is trusted to be followed by one as much smaller again."""
_PATIENCE = 8
"""Iterations that do not halve the step, after which Newton's method has failed."""
_MIXING_DEPTH = 10
_MOST_MIXES = 200
_STEP_ERROR = 0.04
"""The error that a step in pseudo-time aims at. It only has to keep to the right basin."""
_MOST_STEPS = 800
_MOST_FAILURES = 60
_MOST_FINISHES = 6
"""These three count from the last swing onto new ground, since each of many unknowns may take its own time."""
_SWING = 5 * _STEP_ERROR
_STEPS_A_SWING = 6
"""The least movement that counts as one, and the fewest steps that it takes. No error of a step can feign that."""
_LASTING = 0.9
"""The share of a swing that the next one keeps, if they do not die down."""


class Unknowns(Protocol):
    """A state of a system."""

    def packed(self) -> Array:
        """All its values in one array."""

    def towards(self, packed: Array) -> Self:
        """The state with these values, or as near to them as it is safe to go at once."""


State = TypeVar("State")
Iterate = TypeVar("Iterate", bound=Unknowns)
Found = TypeVar("Found")


class Anderson:
    """Anderson's mixing, which preCICE calls IQN-ILS. It speeds up x ← f(x) with the last `depth` steps."""

    def __init__(self, depth: int, comm: Communicator = ALONE) -> None:
        self._depth = depth
        self._comm = comm
        self.forget()

    def forget(self) -> None:
        """Drop the steps so far, because f has changed."""
        self._steps = 0
        self._last: tuple[Array, Array] | None = None

    def mix(self, image: Array, residual: Array, factor: float = inf) -> Array:
        """The next x: the mix of the images f(x) whose residuals, f(x) - x in any weighting, cancel best.

        A mix that departs from a positive image by more than the `factor` is more than the earlier steps support.
        """
        residual = residual.ravel()
        last, self._last = self._last, (image, residual)
        if last is None or self._depth == 0:
            return image
        if self._steps == 0:
            self._image_changes = np.empty((self._depth, *image.shape))
            self._residual_changes = np.empty((self._depth, len(residual)))
            self._products = np.zeros((self._depth, self._depth))
        newest = self._steps % self._depth
        self._steps += 1
        known = slice(min(self._steps, self._depth))
        np.subtract(image, last[0], out=self._image_changes[newest])
        np.subtract(residual, last[1], out=self._residual_changes[newest])
        changes = self._residual_changes[known]
        own = np.array([changes @ changes[newest], changes @ residual])
        with_newest, with_residual = np.sum(self._comm.collect(own), axis=0)
        self._products[newest, known] = self._products[known, newest] = with_newest
        weights = _least_squares(self._products[known, known], with_residual)
        mixed = image - np.tensordot(weights, self._image_changes[known], axes=1)
        if factor < inf and self._comm.max(np.maximum(mixed - factor * image, image - factor * mixed)) > 0:
            self.forget()
            return image
        return mixed


def _least_squares(products: Array, with_residual: Array) -> Array:
    sizes = np.sqrt(np.maximum(products.diagonal(), 1e-150))
    scaled = products / np.outer(sizes, sizes)
    return np.linalg.lstsq(scaled, with_residual / sizes, rcond=NOISE**2)[0] / sizes


def fixed_point(
    mapping: Callable[[Array], Array], start: Array, tolerance: float, depth: int, comm: Communicator = ALONE
) -> Array:
    """Of a linear mapping, to this share of its size; or else the last of many iterates.

    Mixing takes the steps of GMRES here. SciPy's knows no ranks, and its import would be a quarter of a short run.
    """
    mixer = Anderson(depth, comm)
    for _ in range(_MOST_MIXES):
        image = mapping(start)
        if not comm.max(np.abs(image - start)) > tolerance * comm.max(np.abs(image)):
            break
        start = mixer.mix(image, image - start)
    return image


class Correction(NamedTuple, Generic[Iterate]):
    """One step of Newton's method."""

    image: Iterate
    """Where it leads."""
    change: Array
    """The step, against the size of each unknown."""
    renewed: bool
    """Whether it took a new Jacobian."""


def newton(
    correct: Callable[[Iterate, float, bool], Correction[Iterate] | None],
    state: Iterate,
    tolerance: float,
    comm: Communicator,
) -> Iterate | None:
    """The solution near this state, to a relative `tolerance`; None if the steps stop shrinking.

    `correct` also takes the size of the last step, and whether it was slow, to judge if its Jacobian still serves. That
    may be old, or lack weak terms: Anderson's mixing makes up for it, as GMRES would, at no further residual.
    """
    mixer = Anderson(_MIXING_DEPTH, comm)
    last = least = inf
    idle = 0
    while idle < _PATIENCE:
        correction = correct(state, last, idle > 1)
        if correction is None or not isfinite(size := comm.max(np.abs(correction.change))):
            return None
        is_brisk = size < (_BRISK if tolerance > EXACT else _QUADRATIC) * last < inf
        # Exact balances need a small last step. Otherwise a small next one will do.
        if size * (_QUADRATIC if size < _QUADRATIC * last < inf and tolerance > BALANCED else 1) < tolerance:
            return correction.image
        idle = 0 if size < least / 2 else idle + 1
        if idle > 2 and size < NOISE / 10:  # round-off
            return correction.image
        least = size if idle == 0 else least
        last = size
        if correction.renewed or is_brisk or size > NEAR:
            mixer.forget()
        state = correction.image
        if not is_brisk and size <= NEAR:
            state = state.towards(mixer.mix(state.packed(), correction.change))
    return None


class Evolving(Protocol[State]):
    """A system that moves in pseudo-time."""

    def observe(self, state: State) -> Array:
        """The values that decide where it ends, scaled so that their differences are relative changes."""

    def step(self, state: State, earlier: State, share: float, duration: float) -> State | None:
        """An implicit step, expected to repeat this `share` of the last. None if it is too long to be taken."""


class TimeScales(NamedTuple):
    """Of an evolving system."""

    fastest: float
    slowest: float
    """Before its steps are this long, it may only seem to be at rest."""
    longest_step: float


class Progress(NamedTuple, Generic[State]):
    """A state on the way to rest."""

    state: State
    remaining: float
    """The estimate of the relative change that is still to come."""
    oscillates: bool = False
    """Whether it has shown that it never comes to rest."""
    advances: bool = False
    """Whether it has swung to where it has not been before."""


def march(system: Evolving[State], state: State, times: TimeScales, comm: Communicator) -> Iterator[Progress[State]]:
    """Follow a system by implicit Euler steps, as long as their error allows. It ends only if they fail or run out."""
    earlier = state
    observed = system.observe(state)
    swings = _Swings(observed)
    last_change = np.zeros_like(observed)
    duration = last_duration = times.fastest
    decay = 0.0
    refused = inf
    steps = failures = 0
    durations = []
    coarser_swing = inf
    while steps < _MOST_STEPS:
        steps += 1
        share = duration / last_duration / (1 + decay * duration)
        later = system.step(state, earlier, share, duration)
        if later is None:
            duration /= 4
            failures += 1
            if duration < NOISE * times.fastest or failures > _MOST_FAILURES:
                return
            continue
        change = system.observe(later) - observed
        error = comm.max(np.abs(change - share * last_change))
        growth = float(np.clip(0.9 * sqrt(_STEP_ERROR / max(error, NOISE)), 0.2, 5))
        # A jump is no smaller in a shorter step.
        jumps = error > 0.8 * refused
        if error > 2 * _STEP_ERROR and not jumps:
            refused = error
            duration *= growth
            continue
        refused = inf
        onwards = comm.sum(change * last_change) / duration
        before = comm.sum(last_change**2) / last_duration
        decay = max(before / max(onwards, NOISE * before, 1e-300) - 1, 0) / duration
        remaining = remaining_after(comm.max(np.abs(last_change)), comm.max(np.abs(change)))
        earlier, state = state, later
        observed = observed + change
        durations.append(duration)
        swing = comm.max(swings.last_on(observed))
        # A lag in the steps can keep up swings that would die down. Real ones stay as the steps are halved.
        oscillates = swing > _LASTING * coarser_swing
        if swing > 0 and not oscillates:
            halved = float(np.mean(durations[len(durations) // 2 :])) / 2
            times = TimeScales(times.fastest, min(times.slowest, halved), halved)
            coarser_swing, swings, durations = swing, _Swings(observed), []
            steps = failures = 0
        if advances := comm.max(swings.new_ground(observed)) > 0:
            steps = failures = 0
        yield Progress(state, remaining if duration >= times.slowest else inf, oscillates, advances)
        last_change = change * (not jumps)
        earlier = state if jumps else earlier
        last_duration = duration
        duration = min((1 if jumps else growth) * duration, times.longest_step)


def remaining_after(earlier: float, change: float) -> float:
    """The sum of the geometric series that changes of these sizes begin, from the later one on."""
    if change < NOISE:
        return change
    return change / (1 - change / earlier) if change < earlier else inf


def finished(path: Iterable[Progress[State]], finish: Callable[[State], Found | None]) -> Found | None:
    """What `finish` makes of the first state near rest that it can use. A system may linger, and then move on."""
    near = NEAR
    attempts = 0
    for progress in path:
        if progress.advances:
            attempts = 0
        if progress.remaining <= near:
            found = finish(progress.state)
            attempts += 1
            if found is not None or attempts == _MOST_FINISHES:
                return found
            near = progress.remaining / 5
        else:  # Noise may keep it from coming any nearer.
            near = min(1.2 * near, NEAR)
    return None


class _Swings:
    """Counts how often each value has swung to and fro without dying down."""

    def __init__(self, start: Array) -> None:
        self._turn = start
        self._extreme = start
        self._direction = np.zeros_like(start)
        self._last_swing = np.zeros_like(start)
        self._count = np.zeros_like(start)
        self._steps = np.zeros_like(start)
        self._lowest = self._highest = start

    def new_ground(self, values: Array) -> Array:
        """1 for the values that are a swing beyond all that were noted so, and else 0."""
        is_new = np.maximum(values - self._highest, self._lowest - values) > _SWING
        self._lowest = np.where(is_new, np.minimum(values, self._lowest), self._lowest)
        self._highest = np.where(is_new, np.maximum(values, self._highest), self._highest)
        return is_new.astype(float)

    def last_on(self, values: Array) -> Array:
        """Note the next values. Returns the swing of those that have kept it over a period and a half, and else 0."""
        moved = values - self._extreme
        onwards = moved * self._direction > 0
        turns = ~onwards & (np.abs(moved) > _SWING)
        swing = np.abs(self._extreme - self._turn)
        self._steps += 1
        is_resolved = (swing > 0) & (self._steps >= _STEPS_A_SWING)
        keeps = np.where(swing > _LASTING * self._last_swing, self._count + 1, 1) * is_resolved
        self._steps[turns] = 0
        self._count = np.where(turns, keeps, self._count)
        self._last_swing = np.where(turns, swing, self._last_swing)
        self._turn = np.where(turns, self._extreme, self._turn)
        self._direction = np.where(turns, np.sign(moved), self._direction)
        self._extreme = np.where(onwards | turns, values, self._extreme)
        return self._last_swing * (self._count > 2)
