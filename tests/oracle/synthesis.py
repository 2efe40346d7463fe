"""Truncated models, from the papers' equations: Ritz bases, and MacNeal's hybrid element.

They give the validation cases their expected values. A part's `held` DOFs are `(node, direction)`.
"""

import numpy as np
import scipy.linalg as la

from .algebra import null_space, product
from .modes import Modes


def rows_of(part, dofs):
    """The rows of the identity that read these DOFs of a part."""
    return np.eye(len(part.dofs))[[part.dofs.index(dof) for dof in dofs]]


def unconstrained_modes(inertia, strain):
    return Modes(inertia, strain, np.zeros((0, inertia.shape[1])))


def ritz_basis(structure, name, count, fixed_interface):
    """A part's rigid modes and `count` elastic ones; with a fixed interface, its constraint modes.

    The first is MODSYN's main structure. The second is Craig and Bampton's basis, and MODSYN's
    branch too, whose constraint modes are rigid.
    """
    part, supports = structure.part(name), structure.supports_of(name)
    boundary = structure.connected(name) if fixed_interface else []
    modes = Modes(part.inertia, part.strain, rows_of(part, [d[1:] for d in boundary + supports]))
    columns = [modes.rigid.shape, modes.elastic.shape[:, :count]]
    if boundary:
        moved = np.eye(len(boundary) + len(supports), len(boundary))
        columns.append(modes.static_shapes(moved).shape)
    return np.hstack(columns)


def ritz_omega(structure, bases):
    """The elastic frequencies, in rad/s, of a structure whose parts move only in these bases."""
    basis = la.block_diag(*bases)
    roots = (product(rows, basis) for rows in (structure.inertia, structure.strain))
    return Modes(*roots, structure.ties @ basis).omega


class Hybrid:
    """A structure of one part, as MacNeal's element (1971, eq. 48), on its joints to the ground.

    The modes `phi` have the DOFs b `held` and the DOFs c `free`. With `S` the static shapes of b,

        u = phi xi + (S - phi psi) u_b + W y        psi = phi' M S

    `W` spans the deflections of the omitted modes under loads on c, and is given no mass. The
    dampers are `g w` on each mode: across its spring, `xi - psi u_b`, or `to_ground`, on `xi`.

    With `determinate`, only the rigid mass is known: what the modes leave of it moves with those
    DOFs of b, and the others get none.
    """

    def __init__(self, structure, held, free, count, g=0.0, to_ground=False, determinate=None):
        (part,) = structure.parts
        modes = Modes(part.inertia, part.strain, rows_of(part, held))
        static = modes.static_shapes(np.eye(len(held))).shape if held else rows_of(part, []).T
        phi, omega = modes.elastic.shape[:, :count], modes.omega[:count]
        psi = (part.inertia @ phi).T @ part.inertia @ static
        remainder = static - phi @ psi
        omitted = modes.elastic.shape[:, count:] / modes.omega[count:]
        residual = omitted @ la.qr((rows_of(part, free) @ omitted).T, mode="economic")[0]

        self.part = part
        self.basis = np.hstack([phi, remainder, modes.rigid.shape, residual])
        self.strain = product(structure.strain, self.basis)
        if determinate:
            rigid = null_space(part.strain)
            rigid = rigid @ la.inv(rows_of(part, determinate) @ rigid)
            on_held = rows_of(part, held)
            remainder = remainder @ on_held @ rigid @ rows_of(part, determinate) @ on_held.T
        self.inertia = part.inertia @ np.hstack([phi, remainder, modes.rigid.shape, 0 * residual])
        stretch = np.eye(len(omega), self.basis.shape[1])
        if not to_ground:
            stretch[:, len(omega) : len(omega) + len(held)] = -psi
        self.dampers = np.vstack(
            [np.sqrt(g * omega)[:, None] * stretch, structure.joint_dampers @ self.basis]
        )
        self.modes = unconstrained_modes(self.inertia, self.strain)

    def _instant(self):
        """The motions with neither mass nor damping, at unit stiffness."""
        massless = self.modes.massless.shape
        return massless @ null_space(product(self.dampers, massless).round(12))

    def states(self):
        """Two for each mode, and one for each damped motion without mass."""
        lags = len(self.modes.massless) - self._instant().shape[1]
        return 2 * (len(self.modes.rigid) + len(self.modes.elastic)) + lags

    def feedthrough(self, dof):
        """The part of a DOF's displacement that follows a unit force on it at once."""
        return np.sum((rows_of(self.part, [dof]) @ self.basis @ self._instant()) ** 2)

    def receptance(self, dof, omega):
        """A DOF's displacement under a unit harmonic force on it."""
        mass, damping, stiffness = (r.T @ r for r in (self.inertia, self.dampers, self.strain))
        (row,) = rows_of(self.part, [dof]) @ self.basis
        return row @ np.linalg.solve(stiffness + 1j * omega * damping - omega**2 * mass, row)

    def damping_ratios(self):
        """Those of the complex modes, in ascending order of frequency."""
        assert self.states() == 2 * len(self.modes.elastic), "every state must be an elastic mode's"
        rates, omega = self.dampers @ self.modes.elastic.shape, np.diag(self.modes.omega)
        poles = la.eigvals(np.block([[0 * omega, omega], [-omega, -rates.T @ rates]]))
        poles = np.array(sorted(poles[poles.imag > 0], key=abs))
        return -poles.real / abs(poles)
