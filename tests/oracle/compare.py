"""Runs the program on a job, and lists where its results differ from the oracle's."""

import subprocess
from dataclasses import dataclass
from functools import cache

import h5py
import numpy as np

from . import newton, tolerance
from .algebra import null_space
from .equations import Equations
from .loads import Random, Transient
from .response import Values, respond, rms, spectra
from .writer import write

# A stored PSD is compared at this many of its frequencies.
PSD_POINTS = 12
SECONDS = 60
# In seconds: a lag that is over in less is a massless direction held by a penalty spring.
INSTANT = 1e-9


class Warned(Exception):
    """The job's digits or its kept modes cannot settle a result, and the run warns of that."""


@dataclass
class Disagreement:
    """`where` is `CASE/OUTPUT`, `modes` or `run`."""

    where: str
    what: str
    times_allowance: float = np.inf

    @property
    def case(self):
        return self.where.split("/")[0]

    def __str__(self):
        return f"{self.where}: {self.what}"


def disagreements(binary, job, folder):
    """Writes the job into `folder`, runs it there, and compares. A refusal is a disagreement."""
    command = [binary, "run", write(job, folder), "--quiet", "--no-cache", "--threads", "1"]
    try:
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return [Disagreement("run", f"not done after {SECONDS} s")]
    (folder / "stderr.txt").write_text(run.stderr)
    if run.returncode:
        message = " ".join(run.stderr[max(0, run.stderr.find("error")) :].split())
        return [Disagreement("run", f"exit code {run.returncode}: {message}")]
    with h5py.File(folder / "job.h5") as results:
        return _Comparison(job, results).all()


def _stored(group):
    if "values" in group:
        return group["values"][()]
    return group["real"][()] + 1j * group["imag"][()]


def _peak(values, in_time):
    """The largest magnitude, over a whole transient or at each frequency."""
    return np.abs(values).max(axis=None if in_time else 1, keepdims=True)


def _worst(where, actual, expected, allowed):
    """Yields the disagreement that passes its allowance by most, if there is one."""
    excess = np.nan_to_num(np.abs(actual - expected) / (allowed + 1e-300), nan=np.inf)
    if excess.max() > 1:
        at = np.unravel_index(excess.argmax(), excess.shape)
        yield Disagreement(
            where,
            f"{actual[at]:.8g} for {expected[at]:.8g} in row {at[0]}, column {at[1]}: "
            f"{excess[at]:.3g} times the allowance",
            excess[at],
        )


class _Comparison:
    def __init__(self, job, results):
        self.job, self.results = job, results
        self.equations = Equations(job.structure)
        self.disturbed = cache(lambda trial: Equations(tolerance.disturbed(job, trial)))
        self.relative = tolerance.relative(job, self.equations.modes)

    def is_warned(self, case, words):
        return words in str(self.results["cases"][case].attrs.get("warnings", ""))

    def all(self):
        told = str(list(self.results["job/warnings"]))
        if "round-off" in told and tolerance.hides_a_mode(self.job, self.equations.modes):
            raise Warned
        found = list(self.differences())
        if found and all(self.is_announced(fault, told) for fault in found):
            raise Warned
        return found

    def is_announced(self, fault, told):
        """Whether the run warns of a loop's round-off, or of this very output's truncation."""
        if fault.case not in self.job.cases:
            return False
        output = fault.where.split("/")[1]
        return "joined nodes share" in told or self.is_warned(fault.case, f"of output {output} is")

    def differences(self):
        if not self.job.cutoff_hz:
            hz = {"modes": self.results["system/frequency_hz"][()][:, None]}
            yield from self.compare("", hz, lambda e: {"modes": Values(e.hz[:, None], [[0]])})
        for name, case in self.job.cases.items():
            check = self.random if isinstance(case, Random) else self.deterministic
            yield from check(name, case, self.results["cases"][name])

    def deterministic(self, name, case, group):
        outputs, in_time = self.job.outputs, isinstance(case, Transient)
        stored = {output: _stored(group[output]) for output in outputs}
        response = cache(lambda equations: respond(equations, case))
        precision = tolerance.precision(self.job, case)

        right = response(self.equations)
        compared = self.where_defined(name, case, right.coordinates)

        def solve(equations):
            values = {key: response(equations).read(output) for key, output in outputs.items()}
            return {key: Values(compared(key, y.values), y.terms) for key, y in values.items()}

        actual = {key: compared(key, values) for key, values in stored.items()}
        yield from self.compare(f"{name}/", actual, solve, precision, in_time)
        for body, net, demanded in newton.balances(self.job, right, stored):
            terms = right.read(outputs[body]).terms if body in outputs else demanded.terms
            allowed = self.relative * _peak(demanded.terms, in_time)
            allowed = allowed + precision * _peak(terms, in_time)
            yield from _worst(f"{name}/Newton, {body}", net, demanded.values, allowed)

    def where_defined(self, name, case, coordinates):
        """A function that clears, in an output of a transient, what the manual does not define:

        - The acceleration `a` of the massless directions, if a force acts on a lag and the run
          warns that it leaves out the force's rate; or if modes were dropped, which add to no rate.
        - The first sample, if the start excites a lag so short that it is equally right to take
          that sample before it or after it.
        """
        lags, in_time = coordinates.lags, isinstance(case, Transient)
        is_loaded = np.any(coordinates.load[lags])
        is_told = is_loaded and self.is_warned(name, "without mass")
        lacks_rates = in_time and (is_told or self.job.cutoff_hz)
        shortest = np.diag(coordinates.damping)[lags].min(initial=np.inf)
        jumps = in_time and (is_loaded or not case.static_start) and shortest < INSTANT
        massless = null_space(self.job.structure.inertia)

        def compared(output, values):
            if output == "a" and lacks_rates:
                values = values - values @ massless @ massless.T
            return np.vstack([0 * values[:1], values[1:]]) if jumps else values

        return compared

    def random(self, name, case, group):
        outputs, precision = self.job.outputs, tolerance.precision(self.job, case)
        hz = group["frequency_hz"][()]
        rows = np.unique(np.linspace(1, len(hz) - 2, PSD_POINTS).astype(int))
        stored = {output: np.sqrt(group[output]["psd"][()][rows]) for output in outputs}
        yield from self.compare(
            f"{name}/root PSD of ", stored, lambda e: spectra(e, case, outputs, hz[rows]), precision
        )
        stored = {output: group[output]["rms"][()][None] for output in outputs}
        yield from self.compare(
            f"{name}/RMS of ",
            stored,
            lambda e: rms(e, case, outputs),
            precision,
            quadrature=tolerance.RELATIVE_RMS,
        )

    def compare(self, prefix, stored, solve, precision=0, in_time=False, quadrature=0):
        """Compares `stored` with what `solve(equations)` gives, by name."""
        trials = cache(lambda: [solve(self.disturbed(trial)) for trial in range(tolerance.TRIALS)])
        for name, expected in solve(self.equations).items():
            actual, right = stored[name], expected.values
            if actual.shape != right.shape:
                yield Disagreement(prefix + name, f"shape {actual.shape} for {right.shape}")
                continue
            allowed = (self.relative + quadrature) * _peak(right, in_time)
            allowed = allowed + precision * _peak(expected.terms, in_time)
            # The trials cost more than all else, and most outputs pass without them.
            if not np.all(np.abs(actual - right) <= allowed):
                changes = [_peak(trial[name].values - right, in_time) for trial in trials()]
                allowed = allowed + tolerance.MARGIN * np.max(changes, axis=0)
                yield from _worst(prefix + name, actual, right, allowed)
