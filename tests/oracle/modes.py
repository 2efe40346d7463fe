"""All the modes of `M = N'N` and `K = G'G` under constraints `C u = 0`, and static shapes.

The motions that the constraints allow split into three sets:

    rigid      G u = 0                   unit mass
    massless   N u = 0                   unit stiffness
    elastic    the rest, made orthogonal to the rigid ones by M and to the massless ones by K

With the elastic set `Z` at unit mass, the singular values of `G Z` are the frequencies.
"""

from dataclasses import dataclass

import numpy as np
import scipy.linalg as la

from .algebra import CANCELLED, null_space


@dataclass
class Motions:
    """Columns of displacements, each with its strain `G u`.

    The strain is carried along, since to form it again from a large motion would lose it.
    """

    shape: np.ndarray
    strain: np.ndarray

    def __matmul__(self, weights):
        return Motions(self.shape @ weights, self.strain @ weights)

    def __len__(self):
        return self.shape.shape[1]

    @staticmethod
    def joined(*sets):
        return Motions(np.hstack([s.shape for s in sets]), np.hstack([s.strain for s in sets]))


def _to_unit(rows):
    """Weights that make the columns of `rows` orthonormal."""
    return la.inv(la.qr(rows, mode="economic")[1]) if rows.shape[1] else np.zeros((0, 0))


class Modes:
    """`rigid`, `elastic` and `massless` motions, and the elastic ones' ascending `omega`."""

    def __init__(self, inertia, strain, constraints):
        self._inertia, self._strain, self._constraints = inertia, strain, constraints
        allowed = null_space(constraints)
        rigid, massless = null_space(strain, allowed), null_space(inertia, allowed)
        rest = null_space(np.hstack([rigid, massless]).T, allowed)
        if rigid.shape[1] + massless.shape[1] + rest.shape[1] != allowed.shape[1]:
            raise ValueError("a motion has neither mass nor stiffness")

        rigid = rigid @ _to_unit(inertia @ rigid)
        self.rigid = Motions(rigid, np.zeros((len(strain), rigid.shape[1])))
        self.massless = Motions(massless, strain @ massless) @ _to_unit(strain @ massless)
        rest = self._relieved(Motions(rest, strain @ rest), self.massless)
        rest = rest @ _to_unit(inertia @ rest.shape)
        left, omega, right = la.svd(rest.strain, full_matrices=False, lapack_driver="gesvd")
        self.omega = omega[::-1]
        self.elastic = Motions(rest.shape @ right[::-1].T, left[:, ::-1] * self.omega)

    def _relieved(self, motions, unit):
        """`motions`, less their strain along those of `unit` stiffness and their rigid momentum."""
        shape, strain = motions.shape, motions.strain
        # The second pass removes the round-off of the first.
        for _ in range(2):
            share = unit.strain.T @ strain
            shape, strain = shape - unit.shape @ share, strain - unit.strain @ share
        momentum = (self._inertia @ self.rigid.shape).T @ (self._inertia @ shape)
        return Motions(shape - self.rigid.shape @ momentum, strain)

    def static_shapes(self, values):
        """The motions of least strain energy with `C u = values`, and no rigid momentum."""
        start = np.linalg.lstsq(self._constraints, values)[0]
        unit = Motions.joined(self.massless, self.elastic @ np.diag(1 / self.omega))
        shapes = self._relieved(Motions(start, self._strain @ start), unit)
        # A shape is rigid if some rigid motion meets its constraints, which geometry decides.
        rigid = null_space(self._strain)
        fitted = rigid @ np.linalg.lstsq(self._constraints @ rigid, values, rcond=1e-10)[0]
        misfit = la.norm(self._constraints @ fitted - values, axis=0)
        is_rigid = misfit <= CANCELLED * la.norm(fitted, axis=0)
        exact = Motions(fitted, np.zeros_like(shapes.strain))
        exact = self._relieved(exact, unit)
        return Motions(
            np.where(is_rigid, exact.shape, shapes.shape), np.where(is_rigid, 0, shapes.strain)
        )
