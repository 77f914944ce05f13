"""What is kept of a transient, and becomes its result: a row for each step, totals, extremes and pictures."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, log2, nextafter
from typing import Any, NamedTuple

import numpy as np

from transcool.case import Case, case_at, variant
from transcool.coupling.iteration import Step
from transcool.coupling.result import Domains, Result, balanced, layer_figures, make_result, warn_of_broken_limits
from transcool.interface import Array
from transcool.logs import holding_warnings
from transcool.porous import AssembledWall, Columns, ZoneFigures, findings_of, interior_of
from transcool.porous.machining import warn_of_ledges
from transcool.porous.numerical import Extremes, Fields, NumericalInterior, WallState, range_notes

_SNAPSHOTS = 20
"""Besides that of the start."""


@dataclass(frozen=True)
class Row:
    """The wall at one time, in SI units: a row of transient.csv."""

    time: float
    peak_temperature: float
    heat_load: float
    mass_flow: float
    reservoir_pressure: float
    coolant_used: float
    probes: Mapping[str, float]
    """By name; each is a column."""
    zones: Sequence[ZoneFigures]
    layer_peaks: Sequence[float]

    @property
    def cells(self) -> dict[str, float]:
        """By the names of the columns, among which are neither zones nor layers."""
        figures = {name: value for name, value in vars(self).items() if name not in ("probes", "zones", "layer_peaks")}
        return figures | dict(self.probes)


@dataclass(frozen=True)
class Rates:
    """The whole wall's flows of heat and coolant, or their integrals over time. They add and scale."""

    hot_gas: float = 0.0
    fluid_conduction: float = 0.0
    coolant: float = 0.0
    backside: float = 0.0
    radiated: float = 0.0
    exchanged: float = 0.0
    """The size of the gas's heat flux, against which the balance is judged."""
    mass: float = 0.0

    def __add__(self, other: "Rates") -> "Rates":
        return Rates(*(mine + theirs for mine, theirs in zip(vars(self).values(), vars(other).values(), strict=True)))

    def __rmul__(self, factor: float) -> "Rates":
        return Rates(*(factor * value for value in vars(self).values()))


def rates_of(wall: AssembledWall, columns: Columns) -> Rates:
    """It is collective."""
    flows = interior_of(columns).heat_flows()
    fluxes = {"hot_gas": columns.heat_flux, "exchanged": np.abs(columns.heat_flux), "mass": columns.mass_flux}
    own = {name: float(np.sum(flux * wall.areas)) for name, flux in (fluxes | vars(flows)).items()}
    return sum(wall.comm.collect(Rates(**own)), Rates())


class Snapshot(NamedTuple):
    """The inside of the wall at one time."""

    time: float
    fields: Fields


class Peak(NamedTuple):
    """The hottest moment so far."""

    time: float
    temperatures: Array
    """Of the whole hot face then, K."""
    columns: Columns


def _peak(wall: AssembledWall, time: float, columns: Columns) -> Peak:
    return Peak(time, wall.comm.join(columns.solid_temperature), columns)


@dataclass(frozen=True, eq=False)
class Record:
    """It is a value. Its methods are collective."""

    rows: tuple[Row, ...]
    totals: Rates
    initial_heat: float
    heat: float
    """In the solid, J."""
    peak: Peak
    pore_mach_number: float
    extremes: Extremes
    unfed: tuple[float, float] | None
    """The first and the last time at which hot gas would have entered the wall."""
    snapshots: tuple[Snapshot, ...]

    @staticmethod
    def begun(wall: AssembledWall, columns: Columns, initial_heat: float, heat: float) -> "Record":
        """At t = 0, once a fixed back face has taken its temperature, and with that its heat."""
        interior = _interior(columns)
        peak = _peak(wall, 0.0, columns)
        empty = Record((), Rates(), initial_heat, heat, peak, 0.0, interior.extremes, None, ())
        gained = Rates() if wall.case.insulated else Rates(backside=initial_heat - heat)
        return empty.after(wall, 0.0, columns, gained, heat)

    def after(self, wall: AssembledWall, time: float, columns: Columns, gained: Rates, heat: float) -> "Record":
        """With one more step."""
        comm = wall.comm
        interior = _interior(columns)
        totals = self.totals + gained
        zones = wall.zones(columns, interior.fields.problem.supply)
        row = Row(
            time=time,
            peak_temperature=comm.max(columns.solid_temperature),
            heat_load=comm.sum(columns.heat_flux * wall.areas),
            mass_flow=comm.sum(columns.mass_flux * wall.areas),
            reservoir_pressure=max(zone.reservoir_pressure for zone in zones),
            coolant_used=totals.mass,
            probes=wall.probes.read(columns),
            zones=zones,
            layer_peaks=list(map(comm.max, wall.layer_peaks(columns).T)),
        )
        findings = findings_of(columns)
        assert findings.pore_mach_number is not None
        is_peak = row.peak_temperature > self.peak.temperatures.max()
        return replace(
            self,
            rows=(*self.rows, row),
            totals=totals,
            heat=heat,
            peak=_peak(wall, time, columns) if is_peak else self.peak,
            pore_mach_number=max(self.pore_mach_number, comm.max(findings.pore_mach_number)),
            extremes=self.extremes | interior.extremes,
            unfed=((self.unfed or (time,))[0], time) if interior.backflow else self.unfed,
            snapshots=_spread(wall, [*self.snapshots, Snapshot(time, interior.fields)]),
        )


def _spread(wall: AssembledWall, snapshots: list[Snapshot]) -> tuple[Snapshot, ...]:
    """The first, the last, and between them the first in each share of the duration.

    A preCICE partner may end a run before its duration, or lead it beyond. The shares then double as it goes on.
    """
    assert wall.case.transient is not None
    first, last = snapshots[0], snapshots[-1]
    span = wall.case.transient.duration
    span *= 2 ** ceil(log2(max(last.time * (1 - 1e-9) / span, 1)))
    interval = span * (1 - 1e-9) / _SNAPSHOTS
    by_share = {0.0: first}
    for snapshot in snapshots:
        by_share.setdefault(snapshot.time // interval, snapshot)
    by_share.pop(_SNAPSHOTS, None)
    kept = tuple(by_share.values())
    return kept if kept[-1] is last else (*kept, last)


def _interior(columns: Columns) -> NumericalInterior:
    interior = interior_of(columns)
    assert isinstance(interior, NumericalInterior)
    return interior


@dataclass(frozen=True, eq=False)
class Moment:
    """The wall at one time, with its past. It serves as a checkpoint."""

    time: float
    state: WallState
    columns: Columns
    record: Record
    next_step: float
    """The step that the error allows, s."""
    earlier: tuple[WallState, float] | None = None
    """The state one step before, and that step's length."""


_log = logging.getLogger(__name__)


def transient_result(
    case: Case,
    domains: Domains,
    last: Moment,
    timings: Mapping[str, float],
    history: Sequence[Step] = (),
    failure: str | None = None,
) -> Result:
    """Its columns are those of the last moment, and its figures cover the whole time. It is collective."""
    wall = domains.wall
    assert wall is not None
    record = last.record
    reached = case_at(case, nextafter(last.time, 0))  # A table may jump just then.
    with holding_warnings():  # Those of the whole time follow.
        at_end = make_result(reached, replace(domains, record=record), last.columns, timings, history, failure)
    figures = _figures(wall, record)
    for note in figures["out_of_range"]:
        _log.warning("%s", note)
    warn_of_broken_limits(wall.case, figures["layers"])
    warn_of_ledges(wall)
    figures["out_of_range"] += domains.flow.cautions if domains.flow else ()
    if record.unfed:
        _log.warning(
            "Between t = %.4g and %.4g s the gas's pressure was above the coolant's under some of the wall, so hot gas "
            "would enter it. Those columns carried no flow, and the heating by that gas is left out",
            *record.unfed,
        )
    as_run = variant(case, {"model.lateral_conduction": wall.lateral_conduction})
    return replace(at_end, case=as_run, summary={**at_end.summary, **figures})


def _figures(wall: AssembledWall, record: Record) -> dict[str, Any]:
    hottest = int(record.peak.temperatures.argmax())
    heats = {name: heat for name, heat in vars(record.totals).items() if name not in ("exchanged", "mass")}
    heats["stored"] = record.heat - record.initial_heat
    highest = np.max([row.zones for row in record.rows], axis=0).tolist()
    zones = [
        ZoneFigures(*most)._replace(mass_flow=last.mass_flow)._asdict()
        for most, last in zip(highest, record.rows[-1].zones, strict=True)
    ]
    return {
        "peak_temperature": float(record.peak.temperatures[hottest]),
        "peak_position": {name: float(values[hottest]) for name, values in wall.surface.coordinates.items()},
        "peak_time": record.peak.time,
        "coolant_used": record.totals.mass,
        "reservoir_pressure": max(row.reservoir_pressure for row in record.rows),
        "zones": zones,
        "layers": layer_figures(wall.case, np.max([row.layer_peaks for row in record.rows], axis=0).tolist()),
        "pore_mach_number": record.pore_mach_number,
        "heat_balance": balanced(wall, heats, record.totals.exchanged),
        "out_of_range": range_notes(wall.case, record.extremes),
    }
