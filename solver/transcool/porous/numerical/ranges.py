"""Which temperatures a wall has needed its tables and its fluid at, and whether they reach that far."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from transcool.case import WallCase
from transcool.interface import Array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.elements import DEGREE
from transcool.porous.numerical.state import FLUID, SOLID, WallState
from transcool.properties.choice import coolant_model
from transcool.properties.curves import range_note


@dataclass(frozen=True, eq=False)
class Spans:
    """The extreme temperatures in K of each layer's solid, then of the hot face, and then of the coolant."""

    coldest: Array
    hottest: Array

    def __or__(self, other: "Spans") -> "Spans":
        return Spans(np.minimum(self.coldest, other.coldest), np.maximum(self.hottest, other.hottest))


def spans_of(body: Body, state: WallState, inflow: Array) -> Spans:
    """Over the whole wall. It is collective."""
    solid = state.temperatures[..., SOLID]
    wetted = inflow > 0
    ends = DEGREE * np.searchsorted(body.depths.layer, range(len(body.case.layers) + 1))
    parts = [solid[:, first : last + 1] for first, last in pairwise(ends)]
    parts += [solid[:, -1], np.append(state.temperatures[wetted, :, FLUID], solid[wetted, -1])]
    own = Spans(
        np.array([part.min(initial=np.inf) for part in parts]), np.array([part.max(initial=0) for part in parts])
    )
    first, *others = body.shape.comm.collect(own)
    for other in others:
        first |= other
    return first


def range_notes(case: WallCase, spans: Spans) -> list[str]:
    """A sentence for each table or fluid whose range of temperatures was left."""
    *layers, face, coolant = zip(spans.coldest.tolist(), spans.hottest.tolist(), strict=True)
    notes: list[str | None] = []
    for index, (layer, span) in enumerate(zip(case.layers, layers, strict=True)):
        used = [(key, value) for key, value in layer if key != "specific_heat" or case.transient]
        notes += [range_note(f"{case.name_of(index)}.{key}", value, *span) for key, value in used]
    if case.radiation:
        notes.append(range_note("radiation.emissivity", case.radiation.emissivity, *face))
    if coolant[1] > 0:
        notes += coolant_model(case.coolant).range_notes(*coolant)
    return [note for note in notes if note]
