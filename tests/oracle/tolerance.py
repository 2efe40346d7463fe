"""How far a right answer may be from the oracle's, whose truth is the unrounded model.

The allowance is the sum of three things:

- `RELATIVE` of the output's peak; in a sweep, of its largest channel at that frequency.
- The precision of the data, times the size of the terms that cancel in the output.
- `MARGIN` times the most that the output changes in `TRIALS` models whose matrices are disturbed,
  entry by entry, by half a unit of their last digit. This measures the conditioning.

A disturbance `E` of `K = G'G` is applied to the strain, as `G <- (I + G+' E G+ / 2) G`. So it
changes each stiffness as rounding does, but rigid motion still strains nothing, and likewise no
mass or damping appears where there was none. A leak of that kind is never allowed for.
"""

from dataclasses import replace

import numpy as np

from .algebra import pseudo_inverse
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


def disturbed(job, trial):
    """The job's structure, as other round-off in its files might have left it."""
    numbers = np.random.default_rng(trial)

    def disturb(part):
        size = half_unit(job.sources[part.name].digits)

        def error(matrix):
            return matrix * numbers.uniform(-size, size, matrix.shape)

        def of_root(rows):
            lower, inverse = np.tril(error(rows.T @ rows)), pseudo_inverse(rows)
            return rows + inverse.T @ (lower + np.tril(lower, -1).T) @ inverse @ rows / 2

        roots = {kind: of_root(getattr(part, kind)) for kind in ("inertia", "strain", "dampers")}
        recovery = {
            name: rows + error(rows @ part.strain) @ pseudo_inverse(part.strain)
            for name, rows in part.recovery.items()
        }
        return replace(part, recovery=recovery, **roots)

    return replace(job.structure, parts=[disturb(part) for part in job.structure.parts])
