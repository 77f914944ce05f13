"""Coolant that may also flow along the wall. The unknown is p² at the nodes, and each node's mass must balance.

Hot gas cannot enter: where the pressure beneath the hot face would fall below the gas's, that face is shut. A column
that is split is fed evenly and blows evenly, as the results say, and meets the pressures at its ends in the mean.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from transcool.interface import Array
from transcool.porous.numerical.body import Body
from transcool.porous.numerical.kernels.transport import Transport
from transcool.porous.numerical.linear import PINNED, Factorisation, Jacobian
from transcool.porous.numerical.network import LateralDiffusion
from transcool.porous.numerical.state import FACES, Flow, Problem, WallState
from transcool.porous.numerical.straight import StraightFlow
from transcool.porous.supply import Supply, zone_shares
from transcool.properties.coolant import CoolantState
from transcool.properties.laws.seepage import driven_mass_flux, resistance

_NEAR = 0.1
"""The change of the flow in a step, as a share of its largest, under which the temperatures can be found in it."""
_MOST_STEPS = 30
_FIRMLY = 1e7
_LOOSELY = 1e-3
"""How a split face's mean pressure and that of each part are held, against the conductance through the wall. Without
the second, parts that no lateral flow joins would have no pressure."""


class _Seepage(NamedTuple):
    """The flow that some pressures drive."""

    through: Array
    crossing: Array | float
    mass_flux: Array
    sideways: Array
    losses: Array
    """What each node loses to the others."""
    tangent: Array
    secant: Array
    """The flow through the wall against -d(p²)/dy, at points: its slope, and its ratio."""
    diffusion: LateralDiffusion


class _Rises(NamedTuple):
    """How the wall answers a unit rise of p² in each of the plenums that deliver a given flow."""

    excess: Array
    weights: Array
    """The same, but exactly the plenum's share at all plenums, and 0 on every face that blows."""
    losses: Array
    """That those would cause at the nodes, per m² of the hot face."""


class CrossFlow:
    """The coolant's momentum and continuity in a line of columns. It is collective."""

    pressure_weight = 0.1
    """How much a relative change of the pressures counts against one of the temperatures."""

    def __init__(self, body: Body) -> None:
        assert body.shape.network is not None
        self._body = body
        self._network = body.shape.network
        self._jacobian = Factorisation(body)
        self._rises: _Rises | None = None
        self._plenum_hold = np.zeros(len(body.shape.x))
        """How firmly the factorised equations hold each back face at its plenum's pressure."""
        self._anisotropy = body.passable * body.values("permeability_along") / body.permeability
        self._wetted = body.summed(body.passable.astype(float)) > 0
        permeability_along = body.passable * body.values("permeability_along")
        self._slant = body.slant(permeability_along) if body.case.is_machined else None
        along = body.summed(permeability_along)
        beyond = self._network.beyond(along)
        self._own_fall = 2 * beyond / (along[self._network.column] + beyond + 1e-200)
        """For each link: the gradient at its own end, over the mean one. The tighter end takes most of the fall."""

    def improve(self, problem: Problem, state: WallState, coolant: CoolantState) -> Flow:
        """A flow near that which these properties at nodes give, from the pressures of a state on."""
        if self._is_dry(problem):
            return StraightFlow(self._body).improve(problem, state, coolant)
        comm = self._body.shape.comm
        excess = state.excess
        seepage = self._seepage(problem, excess, coolant)
        for count in range(_MOST_STEPS):
            blows = self._blowing_faces(excess, seepage)
            # Forchheimer's drag flattens the flow's rise, so far from the solution its tangent would overshoot.
            excess = excess + self._step(problem, excess, blows, seepage, seepage.secant if count else seepage.tangent)
            before, seepage = seepage, self._seepage(problem, excess, coolant)
            if comm.max(np.abs(seepage.through - before.through)) <= _NEAR * comm.max(np.abs(seepage.through)):
                break
        return self._flow(problem, excess, blows, seepage)

    def _is_dry(self, problem: Problem) -> bool:
        """Without any coolant the wall only conducts, whatever the gas's pressure."""
        supply = problem.supply
        comm = self._body.shape.comm
        drives = [
            comm.max((plenum.reservoir_pressure or inf) - problem.loads.pressure[self._body.fed_by(plenum)])
            for plenum in supply.plenums
        ]
        return max(comm.max(supply.mass_flux), *drives, 0) == 0

    def _seepage(self, problem: Problem, excess: Array, coolant: CoolantState) -> _Seepage:
        body = self._body
        grid = body.grid
        network = self._network
        gas_pressure = problem.loads.pressure
        flow_work = grid.at_points(coolant.flow_work)
        viscous = grid.at_points(coolant.viscosity) / body.permeability

        beyond = network.beyond(gas_pressure)
        step = ((gas_pressure[network.column] - beyond) * (gas_pressure[network.column] + beyond))[:, None]
        fall = excess[network.column] - network.beyond(excess) + step
        if self._slant:
            fall -= self._slant.apparent_falls(excess)
        drive = -grid.slopes(grid.at_points(excess)) / (2 * flow_work * body.scale)
        drive_along = grid.at_points(self._gradient_along(fall)) / (2 * flow_work)

        squared = grid.at_points(body.pressure(problem, excess) ** 2)
        # The inertia of a coolant that expands on its way out adds to Forchheimer's term.
        expansion = grid.slopes(flow_work / body.area) * body.area / flow_work - grid.slopes(squared) / (2 * squared)
        inertial = np.maximum(body.inertial_drag + np.sign(drive) * expansion / (body.scale * body.flow_porosity**2), 0)
        # The Forchheimer coefficient is a length, and scales like the pores: with the root of the permeability.
        inertial_along = body.inertial_drag * np.sqrt(self._anisotropy)
        mass_flux = driven_mass_flux(viscous, inertial, np.abs(drive))
        for _ in range(3):
            ease_along = self._anisotropy / resistance(viscous, inertial_along, mass_flux)
            like_through = drive_along * ease_along * resistance(viscous, inertial, mass_flux)
            mass_flux = driven_mass_flux(viscous, inertial, np.hypot(drive, like_through))

        drag = resistance(viscous, inertial, mass_flux)
        through = body.passable * body.area * drive / drag
        diffusion = LateralDiffusion(grid.summed(body.weights * ease_along / (2 * flow_work)), body.basis, fields=1)
        conductances = network.conductances(diffusion)
        sideways = conductances * fall
        steepening = inertial * (drive / drag) ** 2 / np.maximum(mass_flux, 1e-200)
        secant = body.passable * body.passage / (2 * flow_work * drag)
        tangent = secant * drag / (drag + steepening)
        crossing: Array | float = 0.0
        if self._slant:
            crossing = self._slant.crossing(sideways)
            through += crossing
            slanting = self._slant.diffusion(conductances)
            tangent += slanting
            secant += slanting
        losses = grid.outflows(through) + network.total(sideways)
        return _Seepage(through, crossing, mass_flux * body.passable, sideways, losses, tangent, secant, diffusion)

    def _gradient_along(self, fall: Array) -> Array:
        """The size of the gradient along the wall at nodes, from its fall across each link."""
        body = self._body
        network = self._network
        assert body.shape.link_gradients is not None
        gradient = network.total(self._own_fall * fall * body.shape.link_gradients[:, None])
        return np.abs(gradient) / body.shape.stretches_along(body.depths)

    def _blowing_faces(self, excess: Array, seepage: _Seepage) -> NDArray[np.bool_]:
        """For each column, whether its face is at the gas's pressure, or else shut."""
        conductance = seepage.tangent[:, -1, -1] / self._body.case.thickness
        return self._wetted[:, -1] & (
            self._body.shape.face_means(conductance * excess[:, -1] - seepage.losses[:, -1]) >= 0
        )

    def _step(
        self, problem: Problem, excess: Array, blows: NDArray[np.bool_], seepage: _Seepage, mobility: Array
    ) -> Array:
        """Newton's step of the pressures, if the flow through the wall follows their slope by this `mobility`."""
        shape = self._body.shape
        residual = seepage.losses.copy()
        held = np.where(self._wetted, 0.0, PINNED)
        target = np.zeros(excess.shape)
        is_held = np.column_stack([self._body.fed_by(*problem.supply.plenums), blows])
        target[:, 0] = self._reservoir_excess(problem, excess)
        residual[:, 0] -= problem.supply.mass_flux
        held_in_the_mean = None
        if shape.split is None:
            holding = held[:, FACES] = np.where(is_held, PINNED, held[:, FACES])
        else:
            conductance = is_held * shape.face_means(seepage.secant[:, FACES, FACES]) / self._body.case.thickness
            held_in_the_mean = _FIRMLY * conductance
            holding = (_FIRMLY + _LOOSELY) * conductance
            held[:, FACES] += _LOOSELY * conductance
            residual[:, FACES] += held_in_the_mean * shape.face_means((excess - target)[:, FACES])
            residual[:, FACES] -= is_held * shape.face_means(seepage.losses[:, FACES])
        residual += held * (excess - target)

        watched = (mobility, seepage.diffusion.conductance, np.where(is_held, 2.0, 1.0))
        jacobian = Jacobian(
            [Transport(mobility)], held[..., None, None], seepage.diffusion, None, watched, held_in_the_mean
        )
        if not self._jacobian.serves(jacobian, tolerance=0.15):
            self._jacobian.renew(jacobian)
            self._rises = None
            self._plenum_hold = holding[:, 0] * is_held[:, 0]
        step = -self._jacobian.solve(residual)
        if problem.supply.finds_a_pressure:
            step += self._delivering(problem.supply, is_held, seepage, mobility, step)
        return step

    def _reservoir_excess(self, problem: Problem, excess: Array) -> Array:
        """The plenums' over each column's gas. One that delivers a given mass flow keeps its present level."""
        shape = self._body.shape
        gas_pressure = problem.loads.pressure
        shares = self._shares(problem.supply)
        target = np.zeros(len(gas_pressure))
        for plenum in problem.supply.plenums:
            reference = plenum.reservoir_pressure or shape.comm.max(gas_pressure)
            target += shares[plenum.zone] * (reference - gas_pressure) * (reference + gas_pressure)
        free = shares[[plenum.zone for plenum in problem.supply.plenums if plenum.mass_flow is not None]]
        if not len(free):
            return target
        beyond = shape.face_means(excess[:, 0] - target)
        products, projections = (np.sum(shape.comm.collect(free @ other), axis=0) for other in (free.T, beyond))
        return target + np.linalg.solve(products, projections) @ free

    def _shares(self, supply: Supply) -> Array:
        return zone_shares(self._body.case, supply, self._body.shape.x) * self._wetted[:, 0]

    def _delivering(
        self, supply: Supply, is_held: NDArray[np.bool_], seepage: _Seepage, mobility: Array, step: Array
    ) -> Array:
        """What a step of the pressures lacks for the plenums to deliver their given flows.

        The nodes' losses, weighted with the answer to a rise of a plenum, sum to its flow. Unlike those of the back
        face alone, they do not magnify the round-off of thin elements.
        """
        shape = self._body.shape
        plenums = [plenum for plenum in supply.plenums if plenum.mass_flow is not None]
        if self._rises is None:
            shares = self._shares(supply)
            each = [self._rise(shares[plenum.zone], is_held, seepage, mobility) for plenum in plenums]
            self._rises = _Rises(*map(np.array, zip(*each, strict=True)))
        rises = self._rises
        losses = seepage.losses.copy()
        losses[:, 0] -= supply.mass_flux
        delivered = (rises.weights * losses + rises.losses * step).sum(axis=2) @ shape.areas
        gains = np.einsum("c,pcn,qcn->pq", shape.areas, rises.losses, rises.excess)
        delivered, gains = (np.sum(shape.comm.collect(own), axis=0) for own in (delivered, gains))
        lacking = np.array([plenum.mass_flow for plenum in plenums]) - delivered
        return np.tensordot(np.linalg.solve(gains, lacking), rises.excess, axes=1)

    def _rise(self, share: Array, is_held: NDArray[np.bool_], seepage: _Seepage, mobility: Array) -> _Rises:
        """Of the one plenum that has this share in each column."""
        grid = self._body.grid
        source = np.zeros(seepage.losses.shape)
        source[:, 0] = share * self._plenum_hold
        excess = self._jacobian.solve(source)
        weights = excess.copy()
        weights[:, FACES] = np.where(is_held, np.column_stack([share, 0 * share]), weights[:, FACES])
        losses = grid.outflows(-mobility * grid.slopes(grid.at_points(weights)))
        return _Rises(excess, weights, losses + self._network.outflows(seepage.diffusion, weights))

    def _flow(self, problem: Problem, excess: Array, blows: NDArray[np.bool_], seepage: _Seepage) -> Flow:
        inflow = np.where(self._body.fed_by(*problem.supply.plenums), seepage.losses[:, 0], problem.supply.mass_flux)
        outflow = -seepage.losses[:, -1] * blows
        imbalance = seepage.losses.copy()
        imbalance[:, 0] -= inflow
        imbalance[:, -1] += outflow
        return Flow(
            excess, seepage.through, inflow, outflow, seepage.mass_flux, seepage.sideways, imbalance, seepage.crossing
        )
