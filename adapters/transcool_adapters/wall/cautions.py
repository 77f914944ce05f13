"""Warnings of set-ups that run, and probably do not mean what the user wants. Under MPI they are collective.

A steady and a transient wall tell the same `Monitor` what they receive, and so give the same warnings.
"""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from transcool.coupling.external import ExternalWall, FaceLoads, Result, heat_flux_at
from transcool.errors import SolutionError
from transcool.interface import Array, Response
from transcool_adapters.fields import Field
from transcool_adapters.link import CouplingError
from transcool_adapters.notes import Note
from transcool_adapters.precice_xml import Scheme
from transcool_adapters.wall.exchange import Exchange, WallSettings
from transcool_adapters.wall.overlap import ForeignMesh

_log = logging.getLogger(__name__)

_NOTABLE = 1.0
"""K."""
_TENTH = 0.1
"""The share by which heat or coolant must differ to prove anything."""
_ONE_SIDED = 0.1
"""The length of the mean normal above which a wall faces one way, as a tube does not."""
_FROM_OPENFOAM = re.compile(rb"<!-- patch='|DATASET POLYDATA\s+FIELD FieldData 1\s+TimeValue ")
"""How the patch of a .vtp and of a .vtk from foamToVTK begins."""
_TURN = 'toggle "flip_normals" in "mesh_options"'


def warn_of_setup(wall: ExternalWall, scheme: Scheme, settings: WallSettings, velocity: Field | None) -> None:
    """What shows before the partner is met. `velocity` is None unless it reaches the partner."""
    if wall.is_cooled and scheme.delivered.isdisjoint({"mass_flux", "velocity"}):
        _log.warning(
            "%s gets no coolant, since neither Mass-Flux nor Velocity reaches it. Its heat flux then lacks the "
            "protection by blowing, and the wall comes out too hot; write and exchange one of the two",
            scheme.partner,
        )
    if "temperature" not in scheme.delivered:
        _log.warning(
            "The wall's temperature does not reach %s, so its loads cannot fit the wall; exchange it",
            scheme.partner,
        )
    knows_side = settings.mesh is not None and _is_from_openfoam(settings.mesh)
    if knows_side and settings.mesh_options.flip_normals == (velocity is not None and velocity.sign < 0):
        _log.warning(
            "%s is from foamToVTK, whose faces point out of the gas. As it is set up, the gas counts as being on the "
            "wrong side, and a velocity sucks where it should blow; %s",
            settings.mesh,
            _TURN,
        )
    if velocity and wall.is_cooled:
        _log.info("%s blows %s, where the gas must be", velocity.name, _direction(wall, velocity))
        if wall.gas is None and not knows_side:
            _warn_of_unchecked_side(wall, velocity, "The case has no [hot_gas]")
        _warn_of_density(wall, settings, velocity)


def _is_from_openfoam(mesh: Path) -> bool:
    with mesh.open("rb") as file:
        return _FROM_OPENFOAM.search(file.read(400)) is not None


def _direction(wall: ExternalWall, velocity: Field) -> str:
    areas = wall.patch.areas
    mean = velocity.sign * areas @ wall.normals / areas.sum()
    axis = int(np.abs(mean).argmax())
    if abs(mean[axis]) > _ONE_SIDED:
        return f"towards {'+' if mean[axis] > 0 else '-'}{'xyz'[axis]}"
    spokes = wall.patch.centres - np.average(wall.patch.centres, axis=0, weights=areas)
    return "outwards" if velocity.sign * areas @ np.sum(spokes * wall.normals, axis=1) > 0 else "inwards"


def _warn_of_unchecked_side(wall: ExternalWall, velocity: Field, reason: str) -> None:
    _log.warning(
        "%s points %s. If the gas lies on the other side of the wall, it sucks where it should blow; then %s. %s, by "
        "which to check that",
        velocity.name,
        _direction(wall, velocity),
        _TURN,
        reason,
    )


def _warn_of_density(wall: ExternalWall, settings: WallSettings, velocity: Field) -> None:
    if settings.kinematic_pressure and settings.constant_density is None:
        _log.warning(
            "A density of 1 stands for a gauge pressure, so %s is that of an ideal gas. For an incompressible partner "
            "of that density, write 1.000001",
            velocity.name,
        )
    if wall.gas is None and settings.constant_density is None:
        _log.warning(
            "%s rests on a guess: the case has no [hot_gas], so the gas constant is taken as %.4g J/(kg K). If the "
            "gas's differs, it gets a wrong mass; add [hot_gas] with its gas_constant",
            velocity.name,
            wall.gas_constant,
        )


class _Solve(NamedTuple):
    """The partner's loads at one time in s, and the wall that it found them over."""

    time: float
    loads: FaceLoads
    seen: Response

    @property
    def heat_flux(self) -> Array:
        return heat_flux_at(self.loads, self.seen)


class Monitor:
    """Follows the partner's loads through a coupling, and warns of what they give away."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._wall = exchange.wall
        self._partner = exchange.scheme.partner
        self._is_steady = exchange.wall.case.transient is None
        self.foreign_mesh: ForeignMesh | None = None
        """None if the partner is one of ours, which tells its patch and its totals itself."""
        self._reference: _Solve | None = None
        """Against which later loads show how the gas follows the wall."""
        self._responds: bool | None = None
        self._knows_sign = exchange.linearised
        self._doubtful_heat = 0.0
        """W, drawn by loads whose sign is not confirmed."""
        self._largest_heat = 0.0
        self._blown: _Solve | None = None
        """The last in which the wall blows, under a load that matters."""

    @contextmanager
    def following(self, partner: Note | None) -> Iterator[None]:
        """The block is the wall's loop, with the partner that has left this note."""
        self._warn_of_species(partner)
        if partner is None:
            self.foreign_mesh = ForeignMesh(self._exchange)
        try:
            yield
        except CouplingError:
            raise
        except SolutionError:  # What has not been cleared may be why the wall has failed.
            if self._doubtful_heat:
                self._warn_of_sign(self._doubtful_heat)
            if self.foreign_mesh:
                self.foreign_mesh.check_values()
            raise

    def start_again(self) -> None:
        """The next loads belong to another time, and the last ones say nothing of how they follow the wall."""
        self._reference = None

    def note(self, loads: FaceLoads, seen: Response, time: float = 0.0) -> None:
        """Take loads that the partner has found over the wall `seen`."""
        solve = _Solve(time, loads, seen)
        heat = self._total(np.abs(solve.heat_flux))
        self._largest_heat = max(self._largest_heat, heat)
        if self.foreign_mesh:
            self.foreign_mesh.note(loads)
        if self._total(seen.mass_flux) and (self._is_steady or heat > _TENTH * self._largest_heat):
            self._blown = solve
        if loads.heat_flux is not None:
            self._follow(solve)

    def conclude(self, result: Result, hot_face: Array) -> None:
        """What the whole run shows. `hot_face` holds the temperatures that this rank's faces have had."""
        if self.foreign_mesh is None:
            return
        self.foreign_mesh.check_values()
        self._check_side()
        if result.converged and self._effect_of_load(result, hot_face) < _NOTABLE:
            _log.warning(
                "The load changes the wall by less than %g K. If the partner sends heat flows per node, in W, this "
                "result is wrong: let it divide them by its areas, since the wall takes a flux in W/m²",
                _NOTABLE,
            )
        if self._responds is False and "temperature" in self._exchange.scheme.delivered:
            _log.warning(
                "The heat flux of %s has not changed with the wall's temperature at all. Unless it is a fixed load, "
                "let the partner read the temperature at the end of each window, and apply it",
                self._partner,
            )

    def _total(self, per_area: Array) -> float:
        return self._wall.comm.sum(per_area * self._wall.areas)

    def _follow(self, solve: _Solve) -> None:
        """Whether the heat flux follows the wall, and does so as it would with the right sign."""
        largest = self._wall.comm.max
        reference = self._reference = self._reference or solve
        warming = solve.seen.temperature - reference.seen.temperature
        change = solve.heat_flux - reference.heat_flux
        # Between the iterations of a window, only the wall has changed. Between two windows, the gas may have too.
        least = self._wall.case.coupling.tolerance if self._exchange.scheme.implicit else _NOTABLE
        has_moved = largest(np.abs(warming)) > least
        if has_moved:
            self._responds = self._responds or bool(largest(np.abs(change)))
        if largest(np.abs(solve.seen.mass_flux - reference.seen.mass_flux)) > _TENTH * largest(solve.seen.mass_flux):
            self._reference = solve  # Another blowing changes the heat flux too.
            has_moved = False
        if not self._knows_sign:
            self._check_sign(solve, self._total(change * warming) if has_moved else None)

    def _check_sign(self, solve: _Solve, slope: float | None) -> None:
        """A gas of known temperature settles it. Any other must draw less heat from a wall that has grown colder."""
        heat = self._total(solve.heat_flux)
        if not heat:
            return
        drive = self._drive(solve)
        if drive is None and slope is None:
            self._doubtful_heat = min(heat, 0.0)
            return
        self._knows_sign = True
        self._doubtful_heat = 0.0
        if drive is not None and heat * drive < 0:
            self._warn_of_sign(heat)
        if drive is None and slope is not None and heat < 0 <= slope:
            self._warn_of_sign(heat)

    def _drive(self, solve: _Solve) -> float | None:
        """By how many K the case's hot gas is hotter than the wall, if it has one, and the two differ clearly."""
        gas = self._wall.gas_at(solve.time)
        if gas is None:
            return None
        drive = gas.recovery_temperature - self._mean(solve.seen.temperature)
        return drive if abs(drive) > _TENTH * gas.recovery_temperature else None

    def _mean(self, values: Array) -> float:
        return self._total(values) / self._wall.patch.areas.sum()

    def _warn_of_sign(self, heat: float) -> None:
        _log.warning(
            "The heat flux %s the wall by %.4g W, and its sign looks flipped. Positive must mean into the wall; if "
            'the partner counts the other way, toggle "flip-normal" on that entry of read_data',
            "heats" if heat > 0 else "cools",
            abs(heat),
        )

    def _check_side(self) -> None:
        """A gas that is sucked off gives up its heat to the wall, and gives more than a wall without coolant gets."""
        velocity = self._exchange.velocity
        solve = self._blown
        if velocity is None or solve is None or self._wall.gas is None:
            return
        temperature = self._mean(solve.seen.temperature)
        unblown = self._wall.unblown_heat_flux(temperature, solve.time) if self._drive(solve) else None
        if not unblown:
            _warn_of_unchecked_side(self._wall, velocity, "The case's [hot_gas] gives no heat flux")
            return
        heat_flux = self._mean(solve.heat_flux)
        carried = self._mean(solve.seen.mass_flux) * self._wall.enthalpy_drop(temperature, solve.time)
        if heat_flux / unblown > 1 + _TENTH and heat_flux / carried > 1 - _TENTH:
            _log.warning(
                "%s points %s, and seems to suck where it should blow: %s gives %.4g kW/m², and the case's [hot_gas] "
                "would give %.4g kW/m² without any coolant. If the gas lies on the other side of the wall, %s",
                velocity.name,
                _direction(self._wall, velocity),
                self._partner,
                heat_flux / 1e3,
                unblown / 1e3,
                _TURN,
            )

    def _effect_of_load(self, result: Result, hot_face: Array) -> float:
        """In K. Without a load, the wall stays between its first temperature and its coolant's."""
        wall = self._wall
        low, high = sorted([wall.initial_temperature, wall.coolant_temperature])
        beyond = wall.comm.max(np.maximum(hot_face - high, low - hot_face))
        heats = result.summary["heat_balance"]
        largest = max(abs(heats.get(name, 0.0)) for name in ("hot_gas", "coolant", "backside", "stored"))
        return max(beyond, (high - low) * abs(heats["hot_gas"]) / (largest or 1))

    def _warn_of_species(self, partner: Note | None) -> None:
        """Where a coolant unlike the gas turns into that gas as it leaves, or the gas ignores keys of the case."""
        wall = self._wall
        species = partner.species if partner else None
        if partner is None or species:  # Any but the built-in gas.
            for warning in wall.unhonoured_keys(self._partner):
                _log.warning("%s", warning)
        if species and wall.is_foreign_to(species.gas_constant, species.specific_heat):
            _log.warning(
                "The coolant differs from the gas of %s, which has one species. It gets the coolant's mass as its own "
                "gas, so the protection by blowing is that of this gas, and not the coolant's",
                self._partner,
            )
        elif partner is None and wall.has_foreign_coolant:
            _log.warning(
                "The coolant differs from %s. If %s has one species, it gets the coolant's mass as its own "
                "gas, so the protection by blowing is that of this gas, and not the coolant's",
                "the case's hot gas" if wall.gas else "air",
                self._partner,
            )
