"""Outputs, each as a `Readout` of the coordinates: `y = (C0 + i H) x + C1 x' + C2 x'' + D s`."""

from dataclasses import dataclass

import numpy as np

from .modes import Modes, Motions


@dataclass
class Readout:
    """`rates` are `C0`, `C1` and `C2`; `direct` is `D`; `loss` is `H`, if there is any."""

    rates: list
    direct: np.ndarray
    loss: np.ndarray | None = None

    def __sub__(self, other):
        rates = [a - b for a, b in zip(self.rates, other.rates, strict=True)]
        loss = None if self.loss is None else self.loss - other.loss
        return Readout(rates, self.direct - other.direct, loss)


@dataclass
class Motion:
    """The displacement (`derivative` 0), velocity (1) or acceleration (2) of some DOFs.

    `relative` leaves out the supports' static shapes, and `rigid_motion=False` the rigid modes.
    """

    derivative: int
    dofs: list
    relative: bool = False
    rigid_motion: bool = True
    is_force = False

    def readout(self, coordinates):
        rows = coordinates.structure.pick(self.dofs) @ coordinates.motions.shape
        rows[:, coordinates.base] *= not self.relative
        rows[:, coordinates.rigid] *= self.rigid_motion
        return _of_one_rate(coordinates, self.derivative, rows)


@dataclass
class Recovery:
    """One of a part's `recovery` matrices, times its strain or a `derivative` of that.

    With `on_acceleration`, a matrix over the part's DOFs, it is a load matrix in two parts.
    """

    part: str
    matrix: str
    derivative: int = 0
    on_acceleration: np.ndarray | None = None
    is_force = True

    def readout(self, coordinates):
        structure = coordinates.structure
        strain = coordinates.motions.strain[structure.strain_rows(self.part)]
        rows = structure.part(self.part).recovery[self.matrix] @ strain
        readout = _of_one_rate(coordinates, self.derivative, rows)
        if self.on_acceleration is not None:
            own = structure.pick(structure.dofs_of(self.part))
            readout.rates[2] += self.on_acceleration @ own @ coordinates.motions.shape
        return readout


@dataclass
class Reaction:
    """What the supports exert: the work of the whole structure in their static shapes.

    With `about`, the net force and moment about that point.
    """

    about: tuple | None = None
    is_force = True

    def readout(self, coordinates):
        structure = coordinates.structure
        moved = _patterns(structure, structure.supports, self.about)
        return _work(coordinates, coordinates.equations.support_shapes(moved))


@dataclass
class InterfaceForce:
    """What a part's neighbours exert on its connected DOFs: the work of the part alone in its
    constraint modes, which hold its other connections and its supports.

    At a DOF that is also a support, the reaction is taken off.
    """

    part: str
    about: tuple | None = None
    is_force = True

    def readout(self, coordinates):
        structure = coordinates.structure
        part, connected = structure.part(self.part), structure.connected(self.part)
        own = structure.pick(structure.dofs_of(self.part))
        moved = structure.pick(connected).T @ _patterns(structure, connected, self.about)
        held = structure.pick(sorted({*connected, *structure.supports_of(self.part)}))
        shapes = Modes(part.inertia, part.strain, held @ own.T).static_shapes(held @ moved)
        strain = np.zeros((len(structure.strain), len(shapes)))
        strain[structure.strain_rows(self.part)] = shapes.strain
        whole = _work(coordinates, Motions(own.T @ shapes.shape, strain), joints=False)
        shared = structure.pick(structure.supports) @ moved
        return whole - _work(coordinates, coordinates.equations.support_shapes(shared))


def _of_one_rate(coordinates, derivative, rows):
    rates = [rows * (order == derivative) for order in range(3)]
    return Readout(rates, np.zeros((len(rows), len(coordinates.base))))


def _patterns(structure, dofs, about):
    """DOFs x channels: each DOF moved alone, or all in the six rigid motions."""
    return np.eye(len(dofs)) if about is None else structure.pick(dofs) @ structure.rigid(about)


def _work(coordinates, virtual, joints=True):
    """`V'(M a + B v + K u - f)` for virtual motions `V`. The system's damping is not in `B`."""
    structure = coordinates.structure
    stretch = coordinates.viscous.of(virtual, joints)
    elastic = virtual.strain.T @ coordinates.motions.strain
    inertial = (structure.inertia @ virtual.shape).T @ coordinates.momentum
    rates = [elastic, stretch.T @ coordinates.stretch_rate, inertial]
    readout = Readout(rates, -virtual.shape.T @ coordinates.forces)
    if len(coordinates.stretch_loss):
        readout.loss = coordinates.hysteretic.of(virtual).T @ coordinates.stretch_loss
    return readout
