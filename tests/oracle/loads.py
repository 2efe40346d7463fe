"""Loads, their signals, and the cases that hold them."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Polyline:
    """Linear between `rows` of time and value, from time 0, and level after the last."""

    rows: list
    omega = 0.0

    def corners(self):
        return [time for time, _ in self.rows]

    def state(self, time):
        """The value, and the slope just after."""
        times, values = np.transpose(self.rows)
        slopes = np.append(np.diff(values) / np.diff(times), 0)
        return np.interp(time, times, values), slopes[np.searchsorted(times, time, "right") - 1]


@dataclass
class Sine:
    """`amplitude sin(2 pi hz t + phase)`."""

    amplitude: float
    hz: float
    phase_deg: float = 0.0

    @property
    def omega(self):
        return 2 * np.pi * self.hz

    def corners(self):
        return []

    def state(self, time):
        angle = self.omega * time + np.radians(self.phase_deg)
        return self.amplitude * np.sin(angle), self.amplitude * self.omega * np.cos(angle)


@dataclass
class Load:
    """A pattern times a `signal`: a `Polyline` or `Sine` in a transient, a complex amplitude in a
    sweep, and rows of hertz and PSD in a random case."""

    signal: object

    def force(self, structure):
        """The force on each DOF."""
        return np.zeros(len(structure.dofs))

    def support_motion(self, structure):
        """The motion of each support."""
        return np.zeros(len(structure.supports))


@dataclass
class Force(Load):
    dof: tuple

    def force(self, structure):
        return structure.pick([self.dof])[0]


@dataclass
class Gravity(Load):
    field: tuple

    def force(self, structure):
        return structure.inertia.T @ (structure.inertia @ structure.rigid()[:, :3] @ self.field)


@dataclass
class BaseMotion(Load):
    """The signal is the displacement (`derivative` 0), velocity (1) or acceleration (2) of the
    supports `dofs`; or of all as one body, in a `direction` of the system, `through` a point.
    """

    derivative: int
    dofs: list | None = None
    direction: int = 0
    through: tuple = (0, 0, 0)

    def support_motion(self, structure):
        if self.dofs:
            return np.array([float(dof in self.dofs) for dof in structure.supports])
        return structure.pick(structure.supports) @ structure.rigid(self.through)[:, self.direction]


@dataclass
class Transient:
    """`uncertainty`, in any case, is the factor on the static part and that on the rest."""

    loads: list
    dt: float
    steps: int
    static_start: bool = False
    uncertainty: tuple = (1, 1)


@dataclass
class Sweep:
    loads: list
    hz: list
    uncertainty: tuple = (1, 1)


@dataclass
class Random:
    """Its loads are uncorrelated."""

    loads: list
    uncertainty: tuple = (1, 1)
