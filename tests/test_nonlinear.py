"""The nonlinear methods, on systems whose answers are known."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import fsolve

from transcool.nonlinear import Anderson, Correction, TimeScales, finished, fixed_point, march, newton
from transcool.parallel import ALONE


def test_anderson_mixing_solves_a_diverging_linear_map_in_as_many_steps_as_unknowns():
    rng = np.random.default_rng(0)
    matrix, constant, mixer, guess = 2 * rng.normal(size=(4, 4)), rng.normal(size=4), Anderson(4), np.zeros(4)
    for _ in range(5):
        image = matrix @ guess + constant
        guess = mixer.mix(image, image - guess)
    assert guess == pytest.approx(np.linalg.solve(np.eye(4) - matrix, constant))


def test_a_mix_beyond_its_factor_is_dropped():
    for factor, expected in ((np.inf, 100.0), (4, 2.9701)):
        mixer, guess = Anderson(4), np.ones(1)
        for _ in range(2):
            guess = mixer.mix(0.99 * guess + 1, 1 - 0.01 * guess, factor)
        assert guess == pytest.approx(expected)


def test_a_linear_fixed_point_meets_a_direct_solve():
    rng = np.random.default_rng(0)
    matrix, target = np.eye(30) + rng.normal(size=(30, 30)) / 10, rng.normal(size=30)
    found = fixed_point(lambda x: x + target - matrix @ x, np.zeros(30), 1e-10, depth=30)
    assert found == pytest.approx(np.linalg.solve(matrix, target))


@dataclass
class Point:
    x: np.ndarray

    def packed(self):
        return self.x

    def towards(self, packed):
        return Point(packed)


def with_a_stale_slope(residual, slope):
    def correct(point, *_):
        step = -residual(point.x) / slope
        return Correction(Point(point.x + step), step, False)

    return correct


def test_newtons_method_makes_up_for_a_stale_jacobian_and_gives_up_without_a_root():
    assert newton(with_a_stale_slope(lambda x: x * x - 2, 30), Point(np.array([1.5])), 1e-12, ALONE).x == pytest.approx(
        2**0.5
    )
    assert newton(with_a_stale_slope(lambda x: x * x + 2, 30), Point(np.array([1.5])), 1e-12, ALONE) is None


@dataclass
class System:
    rate: object

    def observe(self, state):
        return state

    def step(self, state, earlier, share, duration):
        guess = state + share * (state - earlier)
        later, _, status, _ = fsolve(lambda x: x - state - duration * self.rate(x), guess, full_output=True)
        return later if status == 1 else None

    def path(self, *start):
        return march(self, np.array(start, dtype=float), TimeScales(0.01, 1.0, 1e6), ALONE)

    def root_near(self, state):
        root, _, status, _ = fsolve(self.rate, state, full_output=True)
        return root if status == 1 and np.abs(root - state).max() < 0.1 else None


@pytest.mark.parametrize(("start", "end"), [(0.2, 1.0), (-0.2, -1.0), (5.0, 1.0)])
def test_a_march_ends_in_the_basin_that_it_starts_in(start, end):
    system = System(lambda x: x - x**3)
    assert finished(system.path(start), system.root_near) == pytest.approx(end)


def test_a_march_passes_where_a_state_has_just_ceased_to_exist():
    system = System(lambda x: (x**2 + 1e-4) * (2 - x))
    assert finished(system.path(-1.0), system.root_near) == pytest.approx(2.0)


@pytest.mark.parametrize(("gain", "oscillates"), [(2.0, True), (-0.2, False)])
def test_a_limit_cycle_is_told_from_swings_that_die_down(gain, oscillates):
    van_der_pol = System(lambda x: np.array([x[1], gain * (1 - x[0] ** 2) * x[1] - x[0]]))
    assert any(progress.oscillates for progress in van_der_pol.path(1.0, 0.0)) == oscillates
