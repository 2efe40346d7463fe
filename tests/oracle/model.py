"""A structure as the oracle sees it: parts side by side, connections and supports.

All is in one set of units. The vector `u` lists each part's DOFs in turn, in their nodes' own
frames. A DOF is `(part, node, direction)`, with directions 0 to 5.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy.linalg as la

from .algebra import CANCELLED, on_six, rigid_motion, root


@dataclass
class Damping:
    """A job's `damping`. `ratio` is one value, or rows of hertz and ratio."""

    ratio: object = 0.0
    alpha: float = 0.0
    beta: float = 0.0
    hysteretic: bool = False
    to_ground: bool = False

    def ratios(self, omega):
        if np.ndim(self.ratio) == 0:
            return np.full(len(omega), self.ratio)
        return np.interp(omega / (2 * np.pi), *np.transpose(self.ratio))


@dataclass
class Part:
    """A component, by the roots of its matrices: `M = inertia' inertia`, `K = strain' strain`
    and `B = dampers' dampers`, over `dofs`, which are `(node, direction)`.

    A reduction that keeps all its modes changes just one thing: the modes on which `damping.ratio`
    acts. They have the supports held, and also the connections and `boundary`, unless `fixed`
    lists the only DOFs to hold. `recovery` has named matrices over the rows of `strain`.
    """

    name: str
    dofs: list
    inertia: np.ndarray
    strain: np.ndarray
    dampers: np.ndarray
    positions: dict
    axes: dict
    damping: Damping = field(default_factory=Damping)
    boundary: list = field(default_factory=list)
    fixed: list | None = None
    recovery: dict = field(default_factory=dict)

    @classmethod
    def from_matrices(cls, name, mass, stiffness, viscous=None, **settings):
        """A part whose rows are the x of nodes 1 to n, all at the origin."""
        nodes = range(1, len(mass) + 1)
        viscous = np.zeros_like(mass) if viscous is None else viscous
        roots = [root(matrix) for matrix in (mass, stiffness, viscous)]
        geometry = dict.fromkeys(nodes, np.zeros(3)), dict.fromkeys(nodes, np.eye(3))
        return cls(name, [(node, 0) for node in nodes], *roots, *geometry, **settings)

    def rigid(self, about):
        """DOFs x 6: the rigid motions along and around the system's axes, through `about`."""
        motions = {
            node: on_six(self.axes[node]).T @ rigid_motion(at - np.asarray(about))
            for node, at in self.positions.items()
        }
        return np.array([motions[node][direction] for node, direction in self.dofs])


@dataclass
class Connection:
    """Joins two `(part, node)` at one place, or with `second=None` a node to the ground.

    Directions are the first node's. `stiffness` and `damping` give rates by direction.
    """

    first: tuple
    second: tuple | None
    rigid: tuple = ()
    stiffness: dict = field(default_factory=dict)
    damping: dict = field(default_factory=dict)


@dataclass
class Structure:
    """Parts, `Connection`s, the DOFs that are supports, and the system's damping."""

    parts: list
    connections: list = field(default_factory=list)
    supports: list = field(default_factory=list)
    damping: Damping = field(default_factory=Damping)

    def __post_init__(self):
        self.dofs = [(part.name, *dof) for part in self.parts for dof in part.dofs]
        self.ties = self._links(lambda joint: dict.fromkeys(joint.rigid, 1))
        springs = self._links(lambda joint: joint.stiffness)
        self.joint_dampers = dashpots = self._links(lambda joint: joint.damping)
        self.inertia = la.block_diag(*(part.inertia for part in self.parts))
        self.strain = np.vstack([la.block_diag(*(part.strain for part in self.parts)), springs])
        self.dampers = la.block_diag(*(part.dampers for part in self.parts))
        self._linked = np.any(np.vstack([self.ties, springs, dashpots]), axis=0)

    def _links(self, rates_of):
        """A row for each direction that has a rate: its stretch, times the root of the rate."""
        rows = []
        for joint in self.connections:
            stretch = self._motion(*joint.first, joint.first)
            if joint.second:
                stretch = stretch - self._motion(*joint.second, joint.first)
            rows += [np.sqrt(rate) * stretch[d] for d, rate in rates_of(joint).items()]
        return np.reshape(rows, (-1, len(self.dofs)))

    def _motion(self, name, node, seen_from):
        """6 x DOFs: a node's motion along the axes of the node `seen_from`."""
        turn = on_six(self.part(seen_from[0]).axes[seen_from[1]].T @ self.part(name).axes[node])
        turn[np.abs(turn) < CANCELLED] = 0
        return np.transpose([turn[:, d] * ((p, n) == (name, node)) for p, n, d in self.dofs])

    def part(self, name):
        return next(part for part in self.parts if part.name == name)

    def dofs_of(self, name):
        return [dof for dof in self.dofs if dof[0] == name]

    def pick(self, dofs):
        """The rows of the identity that read these DOFs from `u`."""
        return np.eye(len(self.dofs))[[self.dofs.index(dof) for dof in dofs]]

    def connected(self, name):
        """The DOFs of a part that connections use."""
        return [dof for dof in self.dofs_of(name) if self._linked[self.dofs.index(dof)]]

    def supports_of(self, name):
        return [dof for dof in self.supports if dof[0] == name]

    def rigid(self, about=(0, 0, 0)):
        return np.vstack([part.rigid(about) for part in self.parts])

    def strain_rows(self, name):
        """Where a part's rows are in `strain`."""
        names = [part.name for part in self.parts]
        start = sum(len(part.strain) for part in self.parts[: names.index(name)])
        return slice(start, start + len(self.part(name).strain))
