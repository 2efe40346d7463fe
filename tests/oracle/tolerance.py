"""How far a right answer may be from the oracle's, whose truth is the unrounded model.

The allowance is the sum of three things:

- `RELATIVE` of the output's peak; in a sweep, of its largest channel at that frequency.
- The precision of the data, times the size of the terms that cancel in the output.
- `MARGIN` times the most that the output changes in `TRIALS` models whose matrices are disturbed,
  entry by entry, by half a unit of their last digit. This measures the conditioning.

A disturbance `E` of `K = G'G` is applied to the strain, as `G <- (I + G+' E G+ / 2) G`. So it
changes each stiffness as rounding does, but rigid motion still strains nothing, and likewise no
mass or damping appears where there was none. A leak of that kind is never allowed for.

That is done for each part. Then the assembled structure is disturbed in the same way by the
round-off of doubles, which spares only the rigid motion of the whole: a stiff part on a spring 1e11
times softer has its slow mode to five digits. No more than `UNTOLD` of a frequency is allowed for
this, unless the run warns of round-off.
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
# The relative error of a mode shape or a step that was computed in doubles.
SOLUTION = 1e-10
# The program follows curved signals to this fraction of their amplitude.
SIGNAL = 1e-7
EPSILON = np.finfo(float).eps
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


def disturbed(job, trial, is_warned):
    """The job's structure, as other round-off in its files and in arithmetic might have left it."""
    numbers = np.random.default_rng(trial)

    def error(matrix, size):
        return matrix * numbers.uniform(-size, size, matrix.shape)

    def on_rows(matrix, size, inverse):
        lower = np.tril(error(matrix, size))
        return inverse.T @ (lower + np.tril(lower, -1).T) @ inverse / 2

    def as_printed(part):
        size, changed = half_unit(job.sources[part.name].digits), {}
        for kind in "inertia", "strain", "dampers":
            rows = getattr(part, kind)
            changed[kind] = rows + on_rows(rows.T @ rows, size, pseudo_inverse(rows)) @ rows
        changed["recovery"] = {
            name: rows + error(rows @ part.strain, size) @ pseudo_inverse(part.strain)
            for name, rows in part.recovery.items()
        }
        return replace(part, **changed)

    structure = replace(job.structure, parts=[as_printed(part) for part in job.structure.parts])
    assembled = la.block_diag(*(part.strain.T @ part.strain for part in structure.parts))
    tied = null_space(structure.ties)
    change = on_rows(assembled, EPSILON, tied @ pseudo_inverse(structure.strain @ tied))
    most = (1 if is_warned else UNTOLD) / MARGIN
    structure.strain += change @ structure.strain * most / max(most, la.norm(change, 2))
    return structure
