"""Linear algebra on square roots.

The oracle never assembles a stiffness. It keeps a root `G` with `K = G'G`, each row of which is
one deformation of one element, and likewise for mass and damping. Rigid motion then has an energy
of round-off squared, and a mode at 0.002 Hz keeps its digits beside one at 100 kHz.
"""

import numpy as np
import scipy.linalg as la

# A sum below this fraction of its terms is zero but for round-off.
CANCELLED = 1e-12
# The same for a singular value of rows of unit length.
DEPENDENT = 1e-10


def null_space(rows, within=None):
    """An orthonormal basis of the motions, among the columns of `within`, that `rows` annul.

    Each row is scaled to unit length first, so the answer depends on geometry alone: a spring
    holds its direction however soft it is.
    """
    within = np.eye(rows.shape[1]) if within is None else within
    lengths = la.norm(rows, axis=1)
    _, sizes, directions = la.svd((rows[lengths > 0] / lengths[lengths > 0, None]) @ within)
    return within @ directions[np.count_nonzero(sizes > DEPENDENT) :].T


def product(rows, motions):
    """`rows @ motions`, with exact zeros for each motion that all the rows cancel."""
    values = rows @ motions
    terms = np.outer(la.norm(rows, axis=1), la.norm(motions, axis=0))
    return values * np.any(np.abs(values) > CANCELLED * terms, axis=0)


def root(matrix):
    """Rows `G` with `G'G = matrix`, which is positive semidefinite and has all its digits."""
    matrix = np.atleast_2d(np.asarray(matrix, float))
    scale = np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), 1))
    sizes, directions = la.eigh(matrix / np.outer(scale, scale))
    kept = sizes > CANCELLED
    return (directions[:, kept] * np.sqrt(sizes[kept])).T * scale


def pseudo_inverse(rows):
    """The pseudo-inverse, with the rank that `null_space` finds."""
    rank = rows.shape[1] - null_space(rows).shape[1]
    left, sizes, right = la.svd(rows, full_matrices=False)
    return (right[:rank].T / sizes[:rank]) @ left[:, :rank].T


def exponential_less_one(matrix):
    """`exp(A) - I`, by a Taylor series of `A / 2^n` and n doublings `E <- 2 E + E E`.

    Without the identity, a slow mode's small change is not rounded away while a fast one is
    scaled down.
    """
    balanced, _ = la.matrix_balance(matrix, permute=False)
    doublings = max(0, int(np.ceil(np.log2(8 * la.norm(balanced, 1) + 1e-300))))
    small = matrix / 2.0**doublings
    change = np.zeros_like(small)
    for power in range(11, 0, -1):
        change = (small + small @ change) / power
    for _ in range(doublings):
        change = 2 * change + change @ change
    return change


def rigid_motion(arm):
    """The six motions of a point at `arm`, for the six of a rigid body: `u = t + r x arm`."""
    motion = np.eye(6)
    motion[:3, 3:] = np.cross(np.eye(3), arm).T
    return motion


def on_six(axes):
    """A 3 x 3 change of axes, for translations and rotations together."""
    return la.block_diag(axes, axes)
