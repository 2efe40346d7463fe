"""Transients by the matrix exponential, sweeps by direct solves, and RMS values by quadrature."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.linalg as la

from .algebra import exponential_less_one
from .equations import Coordinates, Equations
from .loads import BaseMotion, Random, Sweep, Transient


@dataclass
class Values:
    """An output, as samples x channels. `terms` is the size of what was summed to give it, which
    is the scale of its round-off even where the sum is zero."""

    values: np.ndarray
    terms: np.ndarray


@dataclass
class Response:
    """`rates` are `x`, `x'` and `x''`, and `signals` is `s`, with a row for each sample.

    `cycling` is the part of `x` on which a hysteretic loss acts.
    """

    coordinates: Coordinates
    rates: list
    signals: np.ndarray
    cycling: np.ndarray | float = 0.0

    def factored(self, static, dynamic):
        """`static y_s + dynamic (y - y_s)`. The static part has the rigid and the support motion,
        and the deflection, at rest, under the present load and the inertia and drag of that motion.

        Each part is in equilibrium by itself, or action would not equal reaction. So the rigid
        acceleration that the elastic motion's drag causes is dynamic, and so is all loss.
        """
        c = self.coordinates
        carried = np.isin(np.arange(c.order), np.append(c.rigid, c.base))
        steady = [rate * carried for rate in self.rates]
        force = self.signals @ c.load.T - steady[1] @ c.damping.T
        steady[2][:, c.rigid] = force[:, c.rigid]
        force = force - steady[2] @ c.mass.T
        steady[0][:, c.strained] = force[:, c.strained] / c.stiffness[c.strained]
        rates = [
            dynamic * x + (static - dynamic) * s for x, s in zip(self.rates, steady, strict=True)
        ]
        cycling = self.rates[0] * np.where(carried, static, dynamic)
        return Response(c, rates, static * self.signals, cycling)

    def read(self, output):
        c = self.coordinates
        readout = output.readout(c)
        values = self.signals @ readout.direct.T
        terms = np.abs(self.signals) @ np.abs(readout.direct.T)
        if readout.loss is not None:
            values = values + 1j * self.cycling @ readout.loss.T
        if output.is_force:
            # Every force comes from a balance of the largest loads, however little of them it gets.
            inertial = self.rates[2] @ (c.structure.inertia.T @ c.momentum).T
            loads = np.abs(inertial) + np.abs(self.signals @ c.forces.T)
            terms += loads.max(axis=1, keepdims=True)
        omega = np.sqrt(c.stiffness) * np.isin(np.arange(c.order), c.elastic)
        for order, (rate, rows) in enumerate(zip(self.rates, readout.rates, strict=True)):
            values = values + rate @ rows.T
            # A mode at rest under a load is still a balance of that load and its spring.
            terms += np.maximum(np.abs(rate), omega**order * np.abs(self.rates[0])) @ np.abs(rows.T)
        return Values(values, terms)


def solve(structure, case, output):
    """An output, as times or frequencies x channels; in a random case, one row of RMS values."""
    equations = Equations(structure)
    if isinstance(case, Random):
        return rms(equations, case, {"": output})[""].values
    return respond(equations, case).read(output).values


def respond(equations, case):
    """The `Response` to a `Transient` or a `Sweep`."""
    coordinates = Coordinates(equations, case.loads, in_time=isinstance(case, Transient))
    if isinstance(case, Sweep):
        amplitudes = np.array([[load.signal for load in case.loads]] * len(case.hz))
        response = _steady(coordinates, case.loads, np.asarray(case.hz), amplitudes)
    else:
        response = _transient(coordinates, case)
    return response.factored(*case.uncertainty)


def _steady(c, loads, hz, amplitudes):
    """Solves `(k + i h + i w c - w^2 m) x = Phi'F s` at each frequency."""
    x = np.zeros((len(hz), c.order), complex)
    s = 2j * np.pi * hz[:, None]
    for j, load in enumerate(loads):
        if isinstance(load, BaseMotion):
            x[:, c.base[j]] = amplitudes[:, j] / s[:, 0] ** load.derivative
    free = c.order - len(c.base)
    for row, rate in enumerate(s[:, 0]):
        dynamic = np.diag(c.stiffness) + 1j * c.loss + rate * c.damping + rate**2 * c.mass
        force = c.load @ amplitudes[row] - dynamic @ x[row]
        scale = np.abs(np.diag(dynamic)[:free]) ** -0.5
        scaled = dynamic[:free, :free] * np.outer(scale, scale)
        x[row, :free] = scale * np.linalg.solve(scaled, scale * force[:free])
    return Response(c, [x, s * x, s**2 * x], amplitudes)


class _FirstOrder:
    """The equations as `w' = A w`, with no input: the signals are states too.

    `w` holds the modes, their velocities, the lags, and for each load `(g, g', s, s')`. A signal
    obeys `s'' = -omega^2 s` between its corners, and `g` is its integral where supports need one.
    `position` and `signals` give `x` and `s` from `w`.
    """

    def __init__(self, c, loads, omegas):
        counts = [len(c.massive), len(c.massive), len(c.lags), 4 * len(loads)]
        unit = np.eye(sum(counts))
        self.modes, self.speeds, self.lags, drives = np.split(
            np.arange(len(unit)), np.cumsum(counts)[:-1]
        )
        self.drives = drives.reshape(-1, 4)
        self.matrix = a = np.zeros_like(unit)
        self.position = x = np.zeros((c.order, len(unit)))
        self.signals = unit[self.drives[:, 2]]
        for load, omega, base, chain in zip(loads, omegas, c.base, self.drives, strict=True):
            a[chain[:3], chain[1:]] = 1
            a[chain[3], chain[2]] = -(omega**2)
            if isinstance(load, BaseMotion):
                x[base, chain[2 - load.derivative]] = 1
        a[self.modes, self.speeds] = 1
        x[c.massive, self.modes] = x[c.lags, self.lags] = 1

        # What is known so far of x' and x'' is that of the modes' velocities and of the supports.
        force = c.load @ self.signals - c.stiffness[:, None] * x
        force -= c.damping @ x @ a + c.mass @ x @ a @ a
        a[self.lags] = force[c.lags] / np.diag(c.damping)[c.lags, None]
        a[self.speeds] = force[c.massive] - c.damping[np.ix_(c.massive, c.lags)] @ a[self.lags]
        x[c.instant] = force[c.instant]


def _transient(c, case):
    system = _FirstOrder(c, case.loads, [load.signal.omega for load in case.loads])
    a, x = system.matrix, system.position
    # As the manual says, a direction that follows its load at once adds to no rate.
    velocity = x @ a
    velocity[c.instant] = 0
    acceleration = velocity @ a

    def with_signals(state, time):
        state[system.drives[:, 2:]] = [load.signal.state(time) for load in case.loads]
        return state

    state = with_signals(np.zeros(len(a)), 0.0)
    if case.static_start:
        first = [(rows @ state)[None] for rows in (x, velocity, acceleration)]
        steady = Response(c, first, (system.signals @ state)[None]).factored(1, 0).rates[0][0]
        state[system.modes], state[system.lags] = steady[c.massive], steady[c.lags]
    else:
        # Still, though the supports move: the modes cancel the momentum of their shapes.
        state[system.speeds] = -c.mass[np.ix_(c.massive, c.base)] @ (velocity @ state)[c.base]

    change = cache(lambda steps: exponential_less_one(a * steps * case.dt))
    samples = np.arange(case.steps + 1) * case.dt
    corners = [t for load in case.loads for t in load.signal.corners() if 0 < t < samples[-1]]
    times = np.union1d(samples, corners)
    states = [state]
    for start, end in zip(times, times[1:], strict=False):
        state = with_signals(state + change(round((end - start) / case.dt, 12)) @ state, end)
        states.append(state)
    states = np.array(states)[np.isin(times, samples)]
    rates = [states @ rows.T for rows in (x, velocity, acceleration)]
    return Response(c, rates, states @ system.signals.T)


def spectra(equations, case, outputs, hz):
    """The root of each output's PSD in a `Random` case, by name: `sqrt(sum |H_j|^2 S_j)`."""
    coordinates = Coordinates(equations, case.loads, in_time=False)
    squares = dict.fromkeys(outputs, 0)
    for j, load in enumerate(case.loads):
        at, level = np.log(np.transpose(load.signal))
        amplitudes = np.zeros((len(hz), len(case.loads)))
        amplitudes[:, j] = np.exp(np.interp(np.log(hz), at, level, -np.inf, -np.inf) / 2)
        response = _steady(coordinates, case.loads, hz, amplitudes).factored(*case.uncertainty)
        for name, output in outputs.items():
            one = response.read(output)
            squares[name] = squares[name] + np.abs([one.values, one.terms]) ** 2
    return {name: Values(*np.sqrt(square)) for name, square in squares.items()}


def rms(equations, case, outputs):
    """Each output's RMS in a `Random` case, by Gauss's rule on panels that narrow at the poles."""
    coordinates = Coordinates(equations, case.loads, in_time=True)
    poles = la.eigvals(_FirstOrder(coordinates, case.loads, [0] * len(case.loads)).matrix)
    rows = [hz for load in case.loads for hz, _ in load.signal]
    edges = [*rows, *np.exp(np.arange(np.log(min(rows)), np.log(max(rows)), 0.4))]
    for pole in poles[poles.imag > 0] / (2 * np.pi):
        widths = max(-pole.real, 1e-6 * pole.imag) * 3.0 ** np.arange(12)
        widths = widths[widths < pole.imag / 2]
        edges += [pole.imag, *(pole.imag - widths), *(pole.imag + widths)]
    edges = np.unique(np.clip(edges, min(rows), max(rows)))
    points, weights = np.polynomial.legendre.leggauss(4)
    half = np.diff(edges)[:, None] / 2
    hz, weights = (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).reshape(1, -1)
    return {
        name: Values(np.sqrt(weights @ one.values**2), np.sqrt(weights @ one.terms**2))
        for name, one in spectra(equations, case, outputs, hz).items()
    }
