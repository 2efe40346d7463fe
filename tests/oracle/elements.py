"""Beams, springs, dampers and point masses, as rows of the roots of K, M and B.

An element's `roots(at)` takes its nodes' positions, and gives rows over their six motions each,
in the mesh's axes. Directions are 0 to 5, for x y z rx ry rz.
"""

from dataclasses import dataclass, field

import numpy as np
import scipy.linalg as la

from .algebra import on_six, rigid_motion
from .model import Part

ALL = (0, 1, 2, 3, 4, 5)


@dataclass
class Beam:
    """An Euler-Bernoulli beam. Its six deformations are stretch, twist, and in each plane the
    sum and the difference of the end slopes `a`, `b` against the chord:

        2 U = EA/L stretch^2 + GJ/L twist^2 + 3 EI/L (a + b)^2 + EI/L (a - b)^2

    Its kinetic energy is that of the cubic shapes, by four Gauss points, which is exact; or, if
    `lumped`, that of half its mass and polar inertia at each end.
    """

    nodes: tuple
    y_axis: np.ndarray
    youngs_modulus: float
    shear_modulus: float
    density: float
    area: float
    iy: float
    iz: float
    torsion_constant: float
    lumped: bool = False

    def roots(self, at):
        length = la.norm(at[1] - at[0])
        along = (at[1] - at[0]) / length
        normal = np.cross(along, self.y_axis) / la.norm(np.cross(along, self.y_axis))
        local = np.kron(np.eye(4), [along, np.cross(normal, along), normal])
        first, second = local[:6], local[6:]
        change = second - first
        strain = [
            np.sqrt(self.youngs_modulus * self.area / length) * change[0],
            np.sqrt(self.shear_modulus * self.torsion_constant / length) * change[3],
        ]
        # The slope of y is rz, and that of z is -ry.
        planes = [
            (self.iz, np.array([first[1], first[5], second[1], second[5]])),
            (self.iy, np.array([first[2], -first[4], second[2], -second[4]])),
        ]
        for moment, (start, a, end, b) in planes:
            rate = np.sqrt(self.youngs_modulus * moment / length)
            strain += [np.sqrt(3) * rate * (a + b - 2 * (end - start) / length), rate * (a - b)]

        points, weights = ([-1, 1], [1, 1]) if self.lumped else np.polynomial.legendre.leggauss(4)
        gyration = np.sqrt((self.iy + self.iz) / self.area)
        inertia = []
        for point, weight in zip(points, weights, strict=True):
            s, r = (1 + point) / 2, (1 - point) / 2
            cubic = [
                r * r * (1 + 2 * s),
                length * s * r * r,
                s * s * (1 + 2 * r),
                -length * r * s * s,
            ]
            linear = r * first + s * second
            motions = [linear[0], gyration * linear[3], *(cubic @ ends for _, ends in planes)]
            inertia += list(
                np.sqrt(self.density * self.area * length * weight / 2) * np.array(motions)
            )
        return {"strain": np.array(strain), "inertia": np.array(inertia)}


@dataclass
class Spring:
    """Rates by direction: midway between two nodes on rigid arms, or from one to the ground."""

    nodes: tuple
    rates: dict
    kind = "strain"

    def roots(self, at):
        middle = np.mean(at, axis=0)
        stretch = np.hstack([(-1) ** i * rigid_motion(middle - end) for i, end in enumerate(at)])
        return {self.kind: np.array([np.sqrt(r) * stretch[d] for d, r in self.rates.items()])}


class Damper(Spring):
    """The same on velocities."""

    kind = "dampers"


@dataclass
class PointMass:
    """A mass at `offset` from its node. Without `moments`, its 6 x 6 matrix has rank three."""

    nodes: tuple
    mass: float
    moments: tuple = (0, 0, 0)
    offset: tuple = (0, 0, 0)

    def roots(self, at):
        sizes = np.sqrt([self.mass] * 3 + list(self.moments))
        return {"inertia": sizes[:, None] * rigid_motion(self.offset)}


@dataclass
class Mesh:
    """Nodes and elements in their own axes, placed in the system at `rotation @ x + translation`.

    `frames` has the axes, as columns, of the nodes whose DOFs are not along the mesh's.
    """

    nodes: dict
    elements: list
    directions: tuple = ALL
    frames: dict = field(default_factory=dict)
    rotation: np.ndarray = field(default_factory=lambda: np.eye(3))
    translation: np.ndarray = field(default_factory=lambda: np.zeros(3))

    def frame(self, node):
        return self.frames.get(node, np.eye(3))

    def place(self, node):
        """A node's position in the system."""
        return self.rotation @ self.nodes[node] + self.translation

    def part(self, name, **settings):
        """The mesh as a `Part`, with any of that class's settings."""
        ids = sorted(self.nodes)
        kept = [6 * i + d for i in range(len(ids)) for d in self.directions]
        to_mesh = la.block_diag(*(on_six(self.frame(node)) for node in ids))[:, kept]
        roots = {kind: np.zeros((0, len(kept))) for kind in ("inertia", "strain", "dampers")}
        for element in self.elements:
            own = to_mesh[[6 * ids.index(node) + d for node in element.nodes for d in ALL]]
            at = np.array([self.nodes[node] for node in element.nodes], float)
            for kind, rows in element.roots(at).items():
                rows = rows @ own
                roots[kind] = np.vstack([roots[kind], rows[np.any(rows, axis=1)]])
        return Part(
            name,
            [(node, d) for node in ids for d in self.directions],
            positions={node: self.place(node) for node in ids},
            axes={node: self.rotation @ self.frame(node) for node in ids},
            **roots,
            **settings,
        )
