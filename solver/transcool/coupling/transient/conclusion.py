"""The result of a transient."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import nextafter
from typing import Any

from transcool.case import Case, case_at, variant
from transcool.coupling.figures import with_imbalance
from transcool.coupling.iteration import Step
from transcool.coupling.result import Domains, Result, make_result
from transcool.coupling.transient.record import Moment, Record
from transcool.logs import holding_warnings
from transcool.porous import AssembledWall
from transcool.porous.numerical.ranges import range_notes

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
    return {
        "peak_temperature": float(record.peak.temperatures[hottest]),
        "peak_position": {name: float(values[hottest]) for name, values in wall.surface.coordinates.items()},
        "peak_time": record.peak.time,
        "coolant_used": record.totals.mass,
        "reservoir_pressure": max(row.reservoir_pressure for row in record.rows),
        "pore_mach_number": record.pore_mach_number,
        "heat_balance": with_imbalance(heats, record.totals.exchanged),
        "out_of_range": range_notes(wall.case, record.spans),
    }
