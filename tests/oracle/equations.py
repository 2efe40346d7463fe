"""The equations of motion of a whole structure, with nothing left out.

    u = Phi x        m x'' + c x' + (k + i h) x = Phi' F s

`s` are the loads' signals. The columns of `Phi` are, in order, the rigid modes, the elastic modes,
the massless directions with damping (lags) and without it, and for each load the static shape of
its support motion. The last are prescribed, so their rows are not equations.
"""

import numpy as np
import scipy.linalg as la

from .algebra import CANCELLED, product
from .modes import Modes, Motions


class Dissipation:
    """A damping matrix `G'F'F G + D'D`, by its rows `F` on strain and `D` on motion.

    The joints' rows of `D` are kept apart, since they belong to no part.
    """

    def __init__(self, structure):
        self.on_strain = np.zeros((0, len(structure.strain)))
        self.on_motion = []
        self.joints = np.zeros((0, len(structure.dofs)))

    def add(self, structure, name, on_strain):
        rows = np.zeros((len(on_strain), len(structure.strain)))
        rows[:, structure.strain_rows(name)] = on_strain
        self.on_strain = np.vstack([self.on_strain, rows])

    def of(self, motions, joints=True):
        """The root of the matrix, times these motions."""
        moved = [product(rows, motions.shape) for rows in [*self.on_motion, self.joints * joints]]
        return np.vstack([self.on_strain @ motions.strain, *moved])


class Equations:
    """What a structure's cases share: its modes, and the parts' and the joints' damping.

    A part's modal damping acts across its modal springs. Their stretch is `phi'K u / w^2`, so

        B = K phi diag(2 ratio / w^3) phi'K        or to the ground   M phi diag(2 ratio w) phi'M

    If it is hysteretic, sweeps use the loss `h`, which has one more factor `w`, in its place.
    """

    def __init__(self, structure):
        self.structure = structure
        held = np.vstack([structure.ties, structure.pick(structure.supports)])
        self.modes = Modes(structure.inertia, structure.strain, held)
        self.hz = np.append(np.zeros(len(self.modes.rigid)), self.modes.omega / (2 * np.pi))
        self.in_time, self.viscous, self.loss = (Dissipation(structure) for _ in range(3))
        for kind in self.in_time, self.viscous:
            kind.on_motion.append(structure.dampers)
            kind.joints = structure.joint_dampers
        for part in structure.parts:
            self._damp(part)

    def _damp(self, part):
        structure, damping = self.structure, part.damping
        own = structure.pick(structure.dofs_of(part.name))
        for kind in self.in_time, self.viscous:
            if damping.alpha:
                kind.on_motion.append(np.sqrt(damping.alpha) * part.inertia @ own)
            if damping.beta:
                kind.add(structure, part.name, np.sqrt(damping.beta) * np.eye(len(part.strain)))
        if not np.any(damping.ratio):
            return
        held = structure.supports_of(part.name)
        if part.fixed is None:
            held += structure.connected(part.name) + [(part.name, *dof) for dof in part.boundary]
        else:
            held += [(part.name, *dof) for dof in part.fixed]
        modes = Modes(part.inertia, part.strain, structure.pick(held) @ own.T)
        rate = 2 * damping.ratios(modes.omega) * modes.omega
        in_sweeps = (self.loss, rate * modes.omega) if damping.hysteretic else (self.viscous, rate)
        for kind, rates in (self.in_time, rate), in_sweeps:
            if damping.to_ground:
                momentum = part.inertia.T @ part.inertia @ modes.elastic.shape
                kind.on_motion.append((momentum * np.sqrt(rates)).T @ own)
            else:
                stretch = modes.elastic.strain / modes.omega**2
                kind.add(structure, part.name, (stretch * np.sqrt(rates)).T)

    def support_shapes(self, values):
        """The whole structure's static shapes, for columns of the supports' motions."""
        untied = np.zeros((len(self.structure.ties), values.shape[1]))
        return self.modes.static_shapes(np.vstack([untied, values]))


class Coordinates:
    """The equations under one case's loads: `mass`, `damping`, `stiffness`, `loss` and `load`.

    The system's damping is diagonal here, and leaves the supports' shapes alone:
    `2 ratio w + alpha + beta w^2` on a mode, and `beta` on a massless direction.
    """

    def __init__(self, equations, loads, in_time):
        structure, modes, system = equations.structure, equations.modes, equations.structure.damping
        self.equations, self.structure = equations, structure
        self.viscous = equations.in_time if in_time else equations.viscous
        self.hysteretic = Dissipation(structure) if in_time else equations.loss

        # At unit stiffness, the eigenvalues of the massless directions' damping are their lags.
        _, sizes, turn = la.svd(self.viscous.of(modes.massless))
        lags = np.append(sizes**2, np.zeros(len(turn) - len(sizes))) + system.beta
        lagging = np.count_nonzero(lags * modes.omega.max(initial=1) > CANCELLED)
        moved = np.array([load.support_motion(structure) for load in loads]).T
        sets = modes.rigid, modes.elastic, modes.massless @ turn.T, equations.support_shapes(moved)
        self.motions = Motions.joined(*sets)
        counts = [len(sets[0]), len(sets[1]), lagging, len(lags) - lagging, len(loads)]
        self.order = sum(counts)
        kinds = np.split(np.arange(self.order), np.cumsum(counts)[:-1])
        self.rigid, self.elastic, self.lags, self.instant, self.base = kinds
        self.massive = np.concatenate(kinds[:2])
        self.strained = np.concatenate(kinds[1:4])

        self.momentum = structure.inertia @ self.motions.shape
        self.momentum[:, np.concatenate(kinds[2:4])] = 0
        self.mass = self.momentum.T @ self.momentum
        self.mass[np.ix_(self.massive, self.massive)] = np.eye(len(self.massive))
        self.mass[np.ix_(self.rigid, self.base)] = 0
        self.stiffness = np.zeros(self.order)
        self.stiffness[self.strained] = np.append(modes.omega**2, np.ones(len(lags)))

        rates, losses = system.beta * self.stiffness, np.zeros(self.order)
        rates[self.massive] += system.alpha
        modal = 2 * system.ratios(modes.omega) * modes.omega
        if system.hysteretic and not in_time:
            losses[self.elastic] = modal * modes.omega
        else:
            rates[self.elastic] += modal
        self.stretch_rate = self.viscous.of(self.motions)
        self.stretch_rate[:, self.instant] = 0
        self.stretch_loss = self.hysteretic.of(self.motions)
        self.damping = self.stretch_rate.T @ self.stretch_rate + np.diag(rates)
        self.loss = self.stretch_loss.T @ self.stretch_loss + np.diag(losses)

        self.forces = np.array([load.force(structure) for load in loads]).T
        self.load = self.motions.shape.T @ self.forces
        # A load that is a mass times a field does no work in a massless direction.
        terms = np.outer(la.norm(self.motions.shape, axis=0), la.norm(self.forces, axis=0))
        self.load[np.abs(self.load) < 1e-3 * CANCELLED * terms] = 0
