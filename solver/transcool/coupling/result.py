"""What a simulation found, and the figures that sum it up."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from transcool.case import Case, WallCase, library_versions, variant
from transcool.coupling.builtin import gas_reference
from transcool.coupling.given import Uncooled
from transcool.coupling.iteration import Guess, Step
from transcool.errors import SolutionError
from transcool.hotgas import GasFlow, GasWall
from transcool.interface import Array
from transcool.porous import AssembledWall, Columns, findings_of, interior_of
from transcool.porous.machining import warn_of_ledges
from transcool.properties.laws.seepage import ideal_flow_work, pore_mach_number
from transcool.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from transcool.coupling.transient.record import Record

_log = logging.getLogger(__name__)

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Domains:
    """The solved domains as the result files need them. They are no part of the public record."""

    wall: AssembledWall | None
    flow: GasFlow | None
    guess: Guess | None = None
    """From which a similar run on the built-in gas can start."""
    record: "Record | None" = None
    """Of a transient."""
    cause: SolutionError | None = None
    """Why the run has not converged, if it has not."""
    uncooled: Uncooled | None = None
    """Unless the loads are only a heat flux."""
    hottest_peak: float | None = None
    """K: that of a hotter steady state, or the bound on it that a failed search had reached."""
    cooling: tuple[float, ...] = ()
    """K: under loads, the bounds on that state after each step of its search."""


@dataclass(frozen=True)
class Provenance:
    """What a report says of a run beyond its case and its figures."""

    files: Mapping[str, str] = field(default_factory=dict)
    """The paths of its "Case", "Loads", "Data" and "preCICE" configuration, where it has them."""
    origins: Mapping[str, str] = field(default_factory=dict)
    """For each quantity of a file of loads, in words: its column, its unit and its sign."""
    warnings: tuple[str, ...] = ("The warnings of this run were not recorded; see its log",)


class TimeSeries(dict[str, Array]):
    """Columns by name. A name that Python allows is an attribute too."""

    def __getattr__(self, name: str) -> Array:
        if name not in self:
            raise AttributeError(f"There is no column {name!r}, but only {', '.join(self)}")
        return self[name]


@dataclass(frozen=True)
class Result:
    """The outcome of a run, in SI units. A notebook shows it as its verdict, its warnings and its summary."""

    case: Case
    """The case as it was run."""
    summary: Mapping[str, Any]
    """The contents of summary.json."""
    columns: Columns | None = field(repr=False)
    """The porous wall; None for an uncooled flow."""
    history: Sequence[Step] = field(repr=False)
    """The rows of history.csv, with its columns as attributes."""
    _domains: Domains = field(repr=False)
    _provenance: Provenance = field(default=Provenance(), repr=False, kw_only=True)

    @property
    def converged(self) -> bool:
        """Whether gas and wall agree within the tolerance. If not, the other values are no solution."""
        return self.summary["converged"]

    @property
    def iterations(self) -> int:
        """The number of hot-gas solves."""
        return self.summary["iterations"]

    @property
    def residual(self) -> float:
        """The last mismatch between gas and wall, K."""
        return self.summary["residual"]

    @property
    def peak_temperature(self) -> float:
        """Of the sample's hot face, or of the lower wall in an uncooled flow, K."""
        return self.summary["peak_temperature"]

    @property
    def reservoir_pressure(self) -> float | None:
        """The highest that any column needs, Pa."""
        return self.summary["reservoir_pressure"]

    @property
    def mass_flow(self) -> float:
        """Of the coolant, kg/s."""
        return self.summary["mass_flow"]

    @property
    def x(self) -> Array:
        """The centres of the columns, m."""
        wall = self._domains.wall
        return wall.surface.centres[wall.share, 0] if wall else np.empty(0)

    @property
    def gas(self) -> GasWall | None:
        """The built-in gas along the wall, with the columns of wall.csv as attributes; None without that gas."""
        return self._domains.flow.wall if self._domains.flow else None

    @property
    def wall(self) -> GasWall | None:
        """Another name for `gas`."""
        return self.gas

    @property
    def transient(self) -> TimeSeries | None:
        """The columns of transient.csv, as in `transient.time` or `transient["TC 1"]`; None for a steady run."""
        if self._domains.record is None:
            return None
        rows = [row.cells for row in self._domains.record.rows]
        return TimeSeries({name: np.array([row[name] for row in rows]) for name in rows[0]})

    def plot(self) -> "Figure":
        """Draw overview.png as a Matplotlib figure. A notebook shows it, and its `savefig` writes it in any format."""
        from transcool.io.plots.overview import overview_figure

        return overview_figure(self)

    def _repr_html_(self) -> str:
        from transcool.io.report import notebook_html

        return notebook_html(self)


def domains_of(result: Result) -> Domains:
    """The solved domains behind a result."""
    return result._domains


def provenance_in(result: Result) -> Provenance:
    """The files and the warnings behind a result."""
    return result._provenance


def make_result(
    case: Case,
    domains: Domains,
    columns: Columns | None,
    timings: Mapping[str, float],
    history: Sequence[Step] = (),
    failure: str | None = None,
) -> Result:
    """Sum a run up. `failure` says why it did not converge. Under MPI this is collective."""
    summary: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "transcool_version": __version__,
        "versions": library_versions(case),
        "converged": failure is None,
        "failure": failure,
        "iterations": len(history) or int(domains.flow is not None),
        "residual": history[-1].residual if history else 0.0,
    }
    if domains.wall and columns:
        case = variant(case, {"model.lateral_conduction": domains.wall.lateral_conduction})
        summary |= wall_figures(case, domains.wall, columns)
        summary |= sample_figures(domains.wall, columns, domains.uncooled)
        if case.probe:
            summary["probes"] = domains.wall.probes.read(columns)
        for note in summary["out_of_range"]:
            _log.warning("%s", note)
        warn_of_broken_limits(domains.wall.case, summary["layers"])
        warn_of_ledges(domains.wall)
    elif domains.flow:
        peak = float(domains.flow.wall.temperature.max())
        summary |= {"peak_temperature": peak, "reservoir_pressure": None, "mass_flow": 0.0, "blowing_ratio": 0.0}
    if flow := domains.flow:
        summary["hot_gas"] = flow.figures
        summary["out_of_range"] = [*summary.get("out_of_range", ()), *flow.cautions]
    return Result(case, summary | {"timings": dict(timings)}, columns, tuple(history), domains)


def wall_figures(case: Case, wall: AssembledWall, columns: Columns) -> dict[str, Any]:
    """The wall's part of summary.json."""
    comm = wall.comm
    mass_flow = comm.sum(columns.mass_flux * wall.areas)
    surface_temperature = comm.join(columns.solid_temperature)
    hottest = int(np.argmax(surface_temperature))
    pore_mach = _pore_mach_numbers(wall, columns)
    open_flux = columns.mass_flux[wall.open[wall.share]]
    return {
        "peak_temperature": float(surface_temperature[hottest]),
        "peak_position": {name: float(values[hottest]) for name, values in wall.surface.coordinates.items()},
        "reservoir_pressure": comm.max(columns.reservoir_pressure),
        "mass_flow": mass_flow,
        "zones": [zone._asdict() for zone in wall.zones(columns)],
        "layers": layer_figures(wall.case, list(map(comm.max, wall.layer_peaks(columns).T))),
        "blowing_ratio": mass_flow / wall.open_area / gas_reference(case).mass_flux if case.hot_gas else None,
        "least_mass_flux": -comm.max(-open_flux),
        "largest_mass_flux": comm.max(open_flux),
        "pore_mach_number": comm.max(pore_mach),
        "heat_balance": heat_balance(wall, columns),
        "paper_conditions": {
            "heated": comm.max(-columns.heat_flux) < 0,
            "dense": comm.max(pore_mach * np.sqrt(columns.fluid_temperature / wall.case.coolant_temperature)) < 1,
        },
        "out_of_range": list(findings_of(columns).range_notes),
        "porous": wall.case.model.porous,
        "solver": "numerical" if wall.is_numerical else "closed-form",
        "lateral_conduction": wall.lateral_conduction,
        "columns": len(wall.surface),
        "area": float(wall.surface.areas.sum()),
        "ranks": comm.size,
    }


def layer_figures(wall: WallCase, peaks: Sequence[float]) -> list[dict[str, float | None]]:
    """The summary's `layers`, whose solids have these peaks."""
    pairs = zip(peaks, wall.layers, strict=True)
    return [{"peak_temperature": peak, "max_temperature": layer.max_temperature} for peak, layer in pairs]


def warn_of_broken_limits(wall: WallCase, layers: Sequence[Mapping[str, Any]]) -> None:
    """For each of the summary's `layers` that is past its limit."""
    for index, layer in enumerate(layers):
        if layer["max_temperature"] and layer["peak_temperature"] > layer["max_temperature"]:
            _log.warning(
                "%s.max_temperature = %g K is passed: the solid reaches %.1f K. `transcool size` finds the coolant "
                "that holds it",
                wall.name_of(index),
                layer["max_temperature"],
                layer["peak_temperature"],
            )


def heat_balance(wall: AssembledWall, columns: Columns) -> dict[str, float]:
    """The heat flows in W, and what is left of their balance as a share of the load."""
    areas = wall.areas
    fluxes = {"hot_gas": columns.heat_flux, **vars(interior_of(columns).heat_flows())}
    flows = {name: wall.comm.sum(flux * areas) for name, flux in fluxes.items()}
    return balanced(wall, flows | {"stored": 0.0}, wall.comm.sum(np.abs(columns.heat_flux) * areas))


def balanced(wall: AssembledWall, heats: dict[str, float], exchanged: float) -> dict[str, float]:
    """The terms of a heat balance, with what the factor on the gas's heat flux adds, and with what is left of it.

    That counts as a share of the heat `exchanged` with the gas.
    """
    factor = wall.case.model.heat_flux_factor
    heats = heats | {"hot_gas": factor * heats["hot_gas"], "added": (factor - 1) * heats["hot_gas"]}
    gains = heats["hot_gas"] + heats["fluid_conduction"]
    losses = heats["coolant"] + heats["backside"] + heats["radiated"] + heats["stored"]
    load = max(factor * exchanged, abs(heats["radiated"]), abs(heats["stored"]))
    return heats | {"imbalance": (gains - losses) / load if load > 1e-30 else 0.0}


def sample_figures(wall: AssembledWall, columns: Columns, uncooled: Uncooled | None) -> dict[str, float | None]:
    """What experimenters plot against the blowing ratio. Each is a mean over the hot face, by area."""

    def mean(values: Array) -> float:
        return wall.comm.sum(values * wall.areas) / float(wall.surface.areas.sum())

    def ratio(part: float, whole: float) -> float | None:
        return part / whole if abs(whole) > 1e-9 * abs(part) else None

    temperature = mean(columns.solid_temperature)
    effectiveness = stanton_ratio = None
    if uncooled:
        adiabatic = mean(uncooled.temperature)
        effectiveness = ratio(adiabatic - temperature, adiabatic - wall.case.coolant_temperature)
    if uncooled and not wall.comm.max(columns.mass_flux):
        stanton_ratio = 1.0
    elif uncooled and uncooled.heat_flux is not None:
        stanton_ratio = ratio(mean(columns.heat_flux), mean(uncooled.heat_flux))
    return {"mean_temperature": temperature, "cooling_effectiveness": effectiveness, "stanton_ratio": stanton_ratio}


def _pore_mach_numbers(wall: AssembledWall, columns: Columns) -> Array:
    found = findings_of(columns).pore_mach_number
    if found is not None:
        return found
    flow_work = ideal_flow_work(wall.case.coolant.gas_constant, columns.fluid_temperature)
    return pore_mach_number(columns.mass_flux, wall.case.layers[0].porosity, flow_work, columns.pressure)


class Stopwatch:
    """Adds up wall-clock seconds by task. A task within another counts for itself alone."""

    def __init__(self) -> None:
        self._start = perf_counter()
        self._seconds = defaultdict[str, float](float)

    @contextmanager
    def __call__(self, task: str) -> Iterator[None]:
        start = perf_counter() - sum(self._seconds.values())
        try:
            yield
        finally:
            self._seconds[task] += perf_counter() - sum(self._seconds.values()) - start

    def read(self) -> dict[str, float]:
        """The seconds of each task, and the total since the start."""
        return {**self._seconds, "total": perf_counter() - self._start}
