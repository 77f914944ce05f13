"""What two of our own participants tell each other beside the data, and whether their patches and totals agree.

preCICE carries only fields on points. So each leaves a small file in the exchange directory, which both share anyway.
A partner of any other make leaves none, and a note that cannot be written or read costs only the comparison.
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from transcool.coupling.external import Patch
from transcool.errors import InputError
from transcool.interface import Array
from transcool.parallel import Communicator
from transcool_adapters.precice_xml import Scheme

_log = logging.getLogger(__name__)

NOTES = "transcool"
"""Their folder inside `precice-run`."""
ALLOWED = 0.01
"""The share by which areas, places and totals may differ."""


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Outline(_Record):
    """A patch's size and place."""

    area: float
    """m²."""
    width: float | None
    """Across the plane of a planar 2D patch, m."""
    axisymmetric: bool
    low: tuple[float, ...]
    high: tuple[float, ...]
    """The corners of the box around it, m."""


class Totals(_Record):
    """What passes a patch."""

    heat: float
    """Into the wall, W."""
    gross_heat: float
    """The same with all fluxes counted as positive, W."""
    coolant: float
    """kg/s."""


class Species(_Record):
    """The one species of a flow solver that has no more."""

    gas_constant: float
    specific_heat: float | None = None


class Note(_Record):
    """One participant's note."""

    outline: Outline
    species: Species | None = None
    totals: Totals | None = None
    """Of the last iteration; the wall gives them only once it has settled."""


def outline_of(patch: Patch) -> Outline:
    """The outline of a whole patch."""
    return Outline(
        area=patch.areas.sum(),
        width=patch.width,
        axisymmetric=patch.axisymmetric,
        low=patch.corners.min(axis=0).tolist(),
        high=patch.corners.max(axis=0).tolist(),
    )


def totals_of(heat_flux: Array, mass_flux: Array, patch: Patch, comm: Communicator) -> Totals | None:
    """The sums of fields on this rank's faces, if they are numbers. Under MPI this is collective."""
    areas = patch.areas[comm.share(len(patch.areas))]
    heat = comm.sum(heat_flux * areas)
    gross_heat = comm.sum(np.abs(heat_flux) * areas)
    coolant = comm.sum(mass_flux * areas)
    return Totals(heat=heat, gross_heat=gross_heat, coolant=coolant) if np.isfinite(gross_heat + coolant) else None


def note_path(scheme: Scheme, participant: str) -> Path:
    """Where a participant leaves its note."""
    return scheme.meeting.folder / NOTES / f"{quote(participant, safe='')}.json"


class Notes:
    """This participant's note, and its partner's. Under MPI the leader alone touches the files."""

    def __init__(self, name: str, scheme: Scheme, own: Note, comm: Communicator) -> None:
        self.own = own
        self._own_path = note_path(scheme, name)
        self._partner_path = note_path(scheme, scheme.partner)
        self._comm = comm

    def publish(self, totals: Totals | None = None) -> None:
        """Leave our note, with these totals."""
        self.own = self.own.model_copy(update={"totals": totals})
        if self._comm.leads:
            draft = self._own_path.with_suffix(".draft")
            with suppress(OSError):
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_text(self.own.model_dump_json(), encoding="utf-8")
                draft.replace(self._own_path)  # so that it is never read half written

    def partner(self) -> Note | None:
        """The partner's latest note. Under MPI this is collective."""
        note = None
        if self._comm.leads:
            with suppress(OSError, ValidationError):
                note = Note.model_validate_json(self._partner_path.read_bytes())
        return self._comm.broadcast(note)

    def remove(self, *, partner_is_gone: bool) -> None:
        """Each side removes the note that it has read, and its own too if nobody is left to read that."""
        if not self._comm.leads:
            return
        with suppress(OSError):
            if partner_is_gone or not self._partner_path.exists():
                self._own_path.unlink(missing_ok=True)
            self._partner_path.unlink(missing_ok=True)
            self._own_path.parent.rmdir()


def compare_patches(wall: Outline, gas: Outline) -> None:
    """Refuse rings on one side and strips of another area on the other, and warn of patches that differ."""
    area = gas.area * _to_wall_width(wall, gas)
    unequal = abs(area - wall.area) > ALLOWED * wall.area
    areas = f"the gas's patch has {area:.5g} m² and the wall {wall.area:.5g} m²"
    if unequal and gas.axisymmetric and not wall.axisymmetric:
        raise InputError(
            f"The flow is axisymmetric and the wall is not, so {areas}. In the wall's case, set "
            "model.axisymmetric = true and remove sample.width"
        )
    if unequal and wall.axisymmetric and not gas.axisymmetric:
        raise InputError(
            f"The wall is axisymmetric and the flow is not, so {areas}. Make the flow axisymmetric too, or give the "
            "wall's case sample.width in place of model.axisymmetric"
        )
    reach = np.linalg.norm(np.subtract(wall.high, wall.low))
    if unequal or np.abs(np.subtract([gas.low, gas.high], [wall.low, wall.high])).max() > ALLOWED * reach:
        _log.warning(
            "The two sides do not cover the same patch: the gas's reaches from %s to %s, and the wall from %s to %s; "
            "%s. Correct location_names, or the wall's mesh or [sample]",
            *map(position, (gas.low, gas.high, wall.low, wall.high)),
            areas,
        )


def compare_totals(wall: Note, gas: Note) -> None:
    """Warn of heat or coolant that the mappings lose or make."""
    if wall.totals is None or gas.totals is None:
        return
    scale = _to_wall_width(wall.outline, gas.outline)
    warn_of_lost_heat(wall.totals.heat, scale * gas.totals.heat, wall.totals.gross_heat)
    injected = scale * gas.totals.coolant
    if abs(injected - wall.totals.coolant) > ALLOWED * wall.totals.coolant:
        _log.warning(
            "The mapping does not conserve the coolant: the wall gives %.4g g/s, and the gas gets %.4g g/s. Give both "
            "sides the same patch, and the same faces if you can",
            1e3 * wall.totals.coolant,
            1e3 * injected,
        )


def warn_of_lost_heat(taken: float, given: float, gross: float) -> None:
    """Warn where the wall takes another heat in W than the gas gives, measured against the `gross` load."""
    if abs(taken - given) > ALLOWED * gross:
        _log.warning(
            "The mapping does not conserve the heat: the gas gives %.5g W, and the wall takes %.5g W. Give both sides "
            "the same faces, or refine the coarser side where the load is steep",
            given,
            taken,
        )


def position(point: Sequence[float]) -> str:
    """A point, for a message."""
    return f"({', '.join(f'{value:.6g}' for value in point)}) m"


def _to_wall_width(wall: Outline, gas: Outline) -> float:
    """A planar flow holds for any width, so its sums count with the wall's."""
    return wall.width / gas.width if wall.width and gas.width else 1.0
