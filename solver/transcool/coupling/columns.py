"""Where a case's columns stand, and how `"auto"` refines them and the gas's grid until the peak has settled."""

import logging
from collections.abc import Callable, Iterable
from math import inf, sqrt
from typing import Protocol, TypeVar

import numpy as np

from transcool.case import USUAL_COLUMNS, Case, WallCase, gas_of, wall_of
from transcool.errors import SolutionError
from transcool.geometry import sample_edges
from transcool.geometry.grading import graded_edges
from transcool.interface import Array
from transcool.porous import AssembledWall, can_conduct_laterally
from transcool.properties.curves import values_of
from transcool.properties.materials import material_kinks, material_steps

_log = logging.getLogger(__name__)

# At level 0. Each level halves the growth and the widths, and takes an eighth at the leading edge: the heat flux is
# singular there, and the error falls with the width to the power 2/3. So each level quarters the error.
_GROWTH = 0.5
_COLUMNS_IF_EVEN = 10
_AT_LEADING_EDGE = 4e-4
_AT_A_STEP = 0.02
_AT_A_SMOOTH_END = 0.3
"""The finest widths, in lengths over which the wall conducts laterally."""
_AT_A_KINK = 0.15
"""The same, in lengths over which the kink in a material's table changes its value by as much as that is."""
_LEVEL_FOR_A_PARTNER = 1
_STEEP_AT_LEADING_EDGE = 0.3
_STEEP_ELSEWHERE = 5.0
"""K between the hottest column and the next, from which on the peak is about 1 K too low."""
_CONDUCT = ", and let the wall conduct laterally, without which the peak has no limit"


def is_graded(case: Case) -> bool:
    """Whether the columns are "auto", and grading them leads to a limit."""
    wall = wall_of(case)
    return wall.sample.columns == "auto" and wall.model.lateral_conduction is not False and can_conduct_laterally(wall)


def column_edges(case: Case) -> Array:
    """The x of the columns' edges in m, for a run that does not refine them."""
    if is_graded(case):
        return edges_at_level(wall_of(case), _LEVEL_FOR_A_PARTNER)
    if wall_of(case).sample.columns == "auto":
        _log.warning(
            'Without lateral conduction the peak at a leading edge has no limit, so sample.columns = "auto" takes %d '
            "even columns, and more would give a higher peak. Let the wall conduct laterally to get a peak to rely on",
            USUAL_COLUMNS,
        )
    return sample_edges(wall_of(case).sample)


def warn_of_unresolved_peak(wall: AssembledWall, temperature: Array) -> None:
    """Where even columns on the built-in gas have their peak beside an edge, and too steep a slope towards it."""
    if wall.case.sample.columns == "auto":
        return
    hottest = int(temperature.argmax())
    at_an_edge = np.pad((np.diff(wall.open) | np.diff(wall.case.zone_at(wall.x))) > 0, 1, constant_values=True)
    beside = temperature[max(hottest - 1, 0) : hottest + 2]
    steep = _STEEP_AT_LEADING_EDGE if hottest == 0 and _has_leading_edge(wall.case) else _STEEP_ELSEWHERE
    if len(beside) > 1 and not (at_an_edge[hottest : hottest + 2].any() and np.ptp(beside) > steep):
        return
    remedy = "" if can_conduct_laterally(wall.case) and wall.case.model.lateral_conduction is not False else _CONDUCT
    _log.warning(
        "The peak of %.1f K sits on an edge that %d even columns do not resolve, so it is too low. "
        'Set sample.columns = "auto"%s',
        temperature[hottest],
        len(temperature),
        remedy,
    )


def edges_at_level(wall: WallCase, level: int) -> Array:
    """Columns that are graded towards the sample's edges, and towards each step or kink of its materials."""
    start = wall.sample.start
    length = wall.sample.extent("length")
    reach = _lateral_reach(wall, length)
    finest = {start: _AT_LEADING_EDGE * reach / 8**level, start + length: _AT_A_SMOOTH_END * reach / 2**level}
    if not _has_leading_edge(wall):
        finest[start] = finest[start + length]
    widest = length / (_COLUMNS_IF_EVEN * 2**level)
    # A step is the sharpest of kinks.
    features = [
        (x, max(_AT_A_KINK * scale / 2**level, _AT_A_STEP * reach / 4**level)) for x, scale in material_kinks(wall)
    ]
    steps = material_steps(wall)
    last = start
    for x, width in sorted(features):
        if (width < widest or x in steps) and last + 1e-6 * length < x < start + (1 - 1e-6) * length:
            finest[x] = width
            last = x
    least = 1e-9 * max(abs(start), length)  # Finer columns would drown in the rounding of x.
    finest = {x: max(width, least) for x, width in finest.items()}
    return graded_edges(finest, _GROWTH / 2**level, widest)


def _has_leading_edge(wall: WallCase) -> bool:
    """A sample that starts at a nose's stagnation point has none."""
    return not (wall.on_a_nose and wall.sample.start == 0)


def _lateral_reach(wall: WallCase, length: float) -> float:
    """About how far heat spreads along the wall, m."""
    top = wall.layers[-1]
    anisotropy = min(values_of(top.conductivity_along)) / max(values_of(top.solid_conductivity))
    thickness = sum(min(values_of(layer.thickness)) for layer in wall.layers)
    return min(thickness * sqrt(max(anisotropy, 1e-4)), length)


_PEAK_TOLERANCE = 1.0
"""K."""
_SHARE_LEFT = 0.6
"""Of a refinement's change that is taken to remain. At second order a third does; the rest is a margin."""
_NEGLIGIBLE = 0.05
"""K, of a refinement's change."""
_MOST_COLUMNS = 2000
_FINEST_GAS = 8.0


class Trial(Protocol):
    """A run on one pair of grids."""

    @property
    def peaks(self) -> Array:
        """Those that `watched_peaks` gives."""

    @property
    def failure(self) -> SolutionError | None:
        """Why it is no solution, if it is not."""


T = TypeVar("T", bound=Trial)


def watched_peaks(wall: WallCase, hot_face: float, layers: Iterable[float]) -> Array:
    """Those on which a user acts, and whose error counts: the hot face's, and that of each layer with a limit, K."""
    return np.array(
        [hot_face, *(peak for peak, layer in zip(layers, wall.layers, strict=True) if layer.max_temperature)]
    )


def on_its_grids(
    case: Case,
    run: Callable[[Case, Array, T | None], T],
    *,
    coarse: bool,
    other_error: float = 0.0,
    frugal: bool = False,
) -> tuple[T, dict[str, float | None]]:
    """The run on the case's own columns, and what it adds to the summary. A `coarse` one is not refined.

    `run` takes the case, perhaps with a finer gas, the columns' edges, and the run before. If a costlier run is to
    follow on the same grids, it pays to be `frugal`, and take back a finer gas that has changed next to nothing.
    """
    if not is_graded(case):
        return run(case, column_edges(case), None), {}
    if coarse:
        return run(case, edges_at_level(wall_of(case), 0), None), {}
    trial, peak_error = _refine(case, run, other_error, frugal)
    return trial, {"peak_error": peak_error}


def _refine(
    case: Case, run: Callable[[Case, Array, T | None], T], other_error: float, frugal: bool
) -> tuple[T, float | None]:
    """The finest run, and the estimate in K of how far any of its peaks is from the limit, unless it failed.

    Each grid is refined by itself, so that their errors cannot hide each other. The estimate includes an
    `other_error` that no grid changes.
    """
    wall = wall_of(case)
    level = 0
    refinement = min(gas_of(case).refinement, _FINEST_GAS / 2)
    trial = run(with_gas_refinement(case, refinement), edges_at_level(wall, level), None)
    errors = {"columns": inf, "gas": inf, "other": other_error}
    open_to_refinement = ["columns", "gas"]
    while trial.failure is None and sum(errors.values()) > _PEAK_TOLERANCE and open_to_refinement:
        grid = max(open_to_refinement, key=errors.__getitem__)
        if grid == "columns":
            level += 1
        else:
            refinement *= 2
        edges = edges_at_level(wall, level)
        if 2 * (len(edges) / _MOST_COLUMNS if grid == "columns" else refinement / _FINEST_GAS) > 1:
            open_to_refinement.remove(grid)
        _log.info("Refining %s", f"to {len(edges) - 1} columns" if grid == "columns" else "the gas's grid")
        coarser = trial
        trial = run(with_gas_refinement(case, refinement), edges, coarser)
        change = float(np.abs(trial.peaks - coarser.peaks).max())
        errors[grid] = _SHARE_LEFT * change
        if frugal and grid == "gas" and change < _NEGLIGIBLE and trial.failure is None:
            trial = coarser
            refinement /= 2
            errors[grid] += change
            open_to_refinement = [other for other in open_to_refinement if other != grid]
    if trial.failure is not None:
        return trial, None
    peak_error = sum(errors.values())
    if peak_error > _PEAK_TOLERANCE:
        _log.warning("On the finest grids the peak may still be %.1f K from its limit; allow for that", peak_error)
    return trial, peak_error


def with_gas_refinement(case: Case, refinement: float) -> Case:
    """The case with another grid for its gas."""
    return case.model_copy(update={"hot_gas": gas_of(case).model_copy(update={"refinement": refinement})})
