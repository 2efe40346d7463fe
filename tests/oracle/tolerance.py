"""How far a right answer may be from the oracle's, whose truth is the unrounded model.

The allowance is the sum of three things:

- `relative` times the output's peak; in a sweep, times its largest channel at that frequency.
- `precision` times the size of the terms that cancel in the output.
- `MARGIN` times the most that the output changes in `TRIALS` models whose matrices are disturbed,
  entry by entry, by half a unit of their last digit. This measures the conditioning.

A disturbance `E` of `K = G'G` is applied to the strain, as `G <- (I + G+' E G+ / 2) G`. So it
changes each stiffness as rounding does, but rigid motion still strains nothing, and likewise no
mass or damping appears where there was none. A leak of that kind is never allowed for. Where the
files give no geometry, only the stiffness tells a part's rigid motions, and `E` turns them.

The round-off of doubles in the assembled structure spares only the rigid motion of the whole: a
stiff part on a spring 1e11 times softer has its slow mode to five digits, and the rigid modes mix
with it by as much. No more than `UNTOLD` is allowed for that. A mode that round-off hides must
come with a warning.
"""

from dataclasses import replace

import numpy as np
import scipy.linalg as la

from .algebra import null_space, pseudo_inverse
from .loads import Sine, Transient

RELATIVE = 1e-6
# The program's quadrature promises 0.1 % of a variance.
RELATIVE_RMS = 1e-3
# The digits of the entries that survive assembly and factorisation in doubles.
ARITHMETIC = 15
EPSILON = np.finfo(float).eps
# The relative error of a mode shape or a step that was computed in doubles.
SOLUTION = 1e-10
# The program follows curved signals to this fraction of their amplitude.
SIGNAL = 1e-7
# The manual's limit on the round-off of a frequency, beyond which a run warns.
UNTOLD = 0.005
MARGIN, TRIALS = 10, 3


def half_unit(digits):
    """The largest relative error of a number printed with these digits."""
    return 5 * 10.0 ** -min(digits, ARITHMETIC)


def precision(job, case):
    """The relative error of each term of an output."""
    errors = [SOLUTION] + [half_unit(source.digits) for source in job.sources.values()]
    if isinstance(case, Transient) and any(isinstance(load.signal, Sine) for load in case.loads):
        errors.append(SIGNAL)
    return MARGIN * max(errors)


def _assembled(job, structure):
    """The stiffness whose entries are summed in doubles. A joint's rate stays apart if the DOFs
    that it joins are coordinates, which they are not in Hurty's or in modal coordinates."""
    if any(source.method in ("hurty", "modal") for source in job.sources.values()):
        return structure.strain.T @ structure.strain
    return la.block_diag(*(part.strain.T @ part.strain for part in structure.parts))


def _condition(job, modes):
    """The largest ratio of the terms in a mode's strain energy to their sum."""
    diagonal = np.diag(_assembled(job, job.structure))
    return np.max(diagonal @ modes.elastic.shape**2 / modes.omega**2, initial=1)


def relative(job, modes):
    """The error of any output, over its peak. Modes mix by as much as their energy is in doubt."""
    return RELATIVE + min(UNTOLD, MARGIN * EPSILON * _condition(job, modes))


def hides_a_mode(job, modes):
    """Whether round-off may change a frequency by more than `UNTOLD`. Geometry, where it is known,
    keeps the files' round-off out of each part's rigid motion."""
    printed = max(half_unit(source.digits) for source in job.sources.values())
    return MARGIN * (EPSILON if job.known == "nodes" else printed) * _condition(job, modes) > UNTOLD


def disturbed(job, trial):
    """The job's structure, as other round-off in its files and in arithmetic might have left it."""
    numbers = np.random.default_rng(trial)

    def error(matrix, size):
        return matrix * numbers.uniform(-size, size, matrix.shape)

    def symmetric_error(matrix, size):
        lower = np.tril(error(matrix, size))
        return lower + np.tril(lower, -1).T

    def as_printed(part):
        size, changed = half_unit(job.sources[part.name].digits), {}
        for kind in "inertia", "strain", "dampers":
            rows = getattr(part, kind)
            inverse = pseudo_inverse(rows)
            change = inverse.T @ symmetric_error(rows.T @ rows, size)
            changed[kind] = rows + change @ inverse @ rows / 2
            if kind == "strain" and job.known != "nodes":
                changed[kind] += change - change @ inverse @ rows
        changed["recovery"] = {
            name: rows + error(rows @ part.strain, size) @ pseudo_inverse(part.strain)
            for name, rows in part.recovery.items()
        }
        return replace(part, **changed)

    structure = replace(job.structure, parts=[as_printed(part) for part in job.structure.parts])
    tied = null_space(structure.ties)
    rigid = null_space(job.structure.strain, tied)
    strain = structure.strain - structure.strain @ rigid @ rigid.T
    inverse = tied @ pseudo_inverse(strain @ tied)
    change = inverse.T @ symmetric_error(_assembled(job, structure), EPSILON)
    change /= max(1, la.norm(change @ inverse, 2) * MARGIN / UNTOLD)
    structure.strain = strain + change @ inverse @ strain / 2
    if la.norm(change @ inverse, 2) * MARGIN > RELATIVE:
        structure.strain += change @ rigid @ rigid.T
    return structure
