"""Makes a small frame of one to three parts, with the features that `Choices` draws.

A part is a chain of beams through nodes 1 to 3 or 4, with a body on node 2. Node 1 stands on the
part before it, or on the ground. Nodes from 5 are attachments. The first modes are at tens of
hertz. Without a cut-off each reduction keeps all its modes, and must give the full model's answers.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from .elements import ALL, Beam, Damper, Mesh, PointMass, Spring
from .job import FULL, SI, Job, Source, Units
from .model import Connection, Damping, Structure

SPACES = {"line": (0,), "plane": (0, 1, 5), "space": ALL}
UNITS = {
    "si": SI,
    "mm-t": Units({"length": "mm", "mass": "t"}, 1e-3, 1e3),
    "mm-ms": Units({"length": "mm", "mass": "kg", "time": "ms"}, 1e-3, 1, 1e-3),
    "inch": Units({"length": "in", "force": "lbf"}, 0.0254, 0.45359237 * 9.80665 / 0.0254),
}
METHODS = ["none", "craig-bampton", "hurty", "rubin", "macneal", "modal", "branch", "guyan"]
# The stiffness that puts a kilogram at 0.002 Hz.
SLOW = (2 * np.pi * 0.002) ** 2


def random_structure(choices):
    """A `Job` without outputs or cases."""
    return _Builder(choices).job()


class _Builder:
    def __init__(self, choices):
        self.choices = choices
        self.directions = SPACES[
            choices.one_of("space", "line", "plane", "plane", "space", "space")
        ]
        self.translations = [d for d in self.directions if d < 3]
        self.names = "abc"[: choices.one_of("parts", 1, 2, 2, 3)]
        self.known = choices.one_of("known", *["nodes"] * 4, "dofs", "nothing")
        self.digits = choices.one_of("digits", FULL, FULL, FULL, 8, 9, 10, 10, 11)
        self.slow = choices.one_of("slow", *[None] * 9, "joint", "ground", "inside")
        self.cutoff_hz = choices.one_of("cutoff_hz", *[None] * 7, 300)
        self.sources, self.connections, self.supports = {}, [], []

    def job(self):
        for name in self.names:
            self.sources[name] = self.source(name)
            self.attach(name)
        self.hold()
        parts = [self.sources[name].mesh.part(name) for name in self.names]
        structure = Structure(
            parts, self.connections, sorted(self.supports), self.damping("system")
        )
        for part in parts:
            self.reduce(structure, part)
        residual = self.choices.one_of("residual", "static", "static", "vectors")
        return Job(structure, self.sources, self.known, residual, self.cutoff_hz)

    def vector(self, numbers):
        """A random vector in the model's line, plane or space."""
        return numbers.normal(size=3) * np.isin(range(3), self.directions)

    def turn(self, numbers):
        """A random rotation that keeps the model in its line or plane."""
        axis = numbers.normal(size=3) * np.isin(range(3, 6), self.directions)
        return Rotation.from_rotvec(axis).as_matrix()

    def rates(self, name, size, directions=None):
        """Rates near `size`; on rotations, as if at an arm of 0.2."""
        factors = self.choices.numbers(name).uniform(0.5, 2, 6) * np.repeat([1, 0.04], 3)
        return {d: size * factors[d] for d in directions or self.directions}

    def source(self, name):
        choices = self.choices
        forms = {
            "nodes": ["elements", "market", "dmig", "superelement"],
            "dofs": ["market", "dmig"],
        }
        forms = forms.get(self.known, ["market"])
        if self.digits < FULL:
            forms = [form for form in forms if form != "elements"]
        source = Source(
            self.chain(name), choices.one_of(f"{name}.form", *forms), digits=self.digits
        )
        if self.known != "nothing":
            source.units = UNITS[choices.one_of(f"{name}.units", "si", "si", *UNITS)]
        self.furnish(name, source.mesh)
        if (
            self.known == "nodes"
            and len(self.directions) > 1
            and choices.chance(f"{name}.frames", 0.4)
        ):
            numbers = choices.numbers(f"{name}.axes")
            source.mesh.frames = {node: self.turn(numbers) for node in source.mesh.nodes}
        return source

    def before(self, name):
        return self.names[self.names.index(name) - 1]

    def chain(self, name):
        """The beams. With a `loop`, a fourth node comes back to node 2 of the part before."""
        choices, numbers = self.choices, self.choices.numbers(f"{name}.shape")
        mesh = Mesh({}, [], self.directions)
        previous = self.sources.get(self.before(name))
        places = [previous.mesh.place(3) if previous else self.vector(numbers)]
        heading = np.array([1.0, 0, 0])
        for _ in range(2):
            heading = heading + 0.6 * self.vector(numbers) * (len(self.directions) > 1)
            heading /= np.linalg.norm(heading)
            places.append(places[-1] + numbers.uniform(0.3, 0.6) * heading)
        if previous and choices.chance(f"{name}.loop", 0.35):
            places.append(previous.mesh.place(2))
        if (
            self.known != "nothing"
            and len(self.directions) > 1
            and choices.chance(f"{name}.placed", 0.4)
        ):
            placing = choices.numbers(f"{name}.placement")
            mesh.rotation, mesh.translation = self.turn(placing), self.vector(placing)
        mesh.nodes = {
            i + 1: mesh.rotation.T @ (at - mesh.translation) for i, at in enumerate(places)
        }

        mass = choices.one_of(f"{name}.beams", "consistent", "consistent", "lumped", "massless")
        for node in range(1, len(places)):
            along = mesh.nodes[node + 1] - mesh.nodes[node]
            y_axis = np.cross(
                numbers.normal(size=3) if self.directions == ALL else [0, 0, 1], along
            )
            area, iy, iz, torsion = numbers.uniform(1, 2, 4) * [4e-4, 3e-7, 3e-7, 5e-7]
            # A line has no bending to bring its modes down.
            modulus = 7e10 if len(self.directions) > 1 else 2e8
            density = 0.0 if mass == "massless" else 2700.0
            section = modulus, modulus / 2.6, density, area, iy, iz, torsion
            mesh.elements.append(Beam((node, node + 1), y_axis, *section, mass == "lumped"))
        mesh.elements.append(PointMass((2,), numbers.uniform(2, 6), numbers.uniform(0.03, 0.06, 3)))
        if mass == "massless":
            mesh.elements.append(PointMass((3,), 1.0))
        return mesh

    def furnish(self, name, mesh):
        """Attachments and dampers."""
        choices, numbers = self.choices, self.choices.numbers(f"{name}.attachments")
        arm, offset, add = (
            0.1 * self.vector(numbers),
            0.1 * self.vector(numbers),
            mesh.elements.append,
        )

        def hang(node, rates):
            mesh.nodes[node] = mesh.nodes[2] + arm * (node == 5)
            add(Spring((2, node), rates))

        tip = choices.one_of(
            f"{name}.tip", None, None, "offset-mass", "point-mass", "series-damper"
        )
        if tip:
            hang(5, self.rates(f"{name}.tip-spring", 1e5))
            if tip == "series-damper":
                add(Damper((5, 3), self.rates(f"{name}.series", 300)))
            else:
                add(PointMass((5,), 1.5, offset=offset * (tip == "offset-mass")))
                if choices.chance(f"{name}.tip-damper", 0.5):
                    add(Damper((2, 5), self.rates(f"{name}.tip-rates", 100, self.directions[-2:])))
        # Few digits would lose the soft spring in its sum with the beams, or the beams in theirs.
        if self.digits == FULL and self.slow == "inside" and name == "a":
            hang(6, self.rates("soft-spring", 1e5) | {0: SLOW})
            add(PointMass((6,), 1.0, (0.01, 0.01, 0.01)))
        elif self.digits == FULL and choices.chance(f"{name}.penalty", 0.15):
            hang(6, self.rates(f"{name}.penalty-spring", 1e13))
            add(PointMass((6,), 1.0, (0.01, 0.01, 0.01)))
        damper = choices.one_of(f"{name}.damper", None, None, None, "inside", "to-ground")
        if damper:
            nodes, size = ((1, 3), 200) if damper == "inside" else ((3,), 10)
            add(Damper(nodes, self.rates(f"{name}.damper-rates", size, self.translations)))

    def attach(self, name):
        """Joins a part to the one before it."""
        if name == "a":
            return
        choices, before = self.choices, self.before(name)
        ends = [((before, 3), (name, 1))]
        if 4 in self.sources[name].mesh.nodes:
            ends.append(((before, 2), (name, 4)))
        for place, pair in enumerate(ends, 1):
            key = f"{name}.joint{place}"
            kind = choices.one_of(key, "rigid", "rigid", "spring", "damped", "mixed", "penalty")
            joint = Connection(*(pair[::-1] if choices.chance(f"{key}-swapped", 0.5) else pair))
            if self.slow == "joint" and name == "b" and len(ends) == 1:
                joint.stiffness = self.rates(f"{key}-rates", 1e6) | {0: 5 * SLOW}
            elif kind == "rigid":
                joint.rigid = self.directions
            else:
                joint.stiffness = self.rates(f"{key}-rates", 1e15 if kind == "penalty" else 1e6)
            if kind == "damped":
                joint.damping = self.rates(f"{key}-damper", 300)
            if kind == "mixed" and len(self.directions) > 1:
                joint.rigid = self.directions[1:2]
                del joint.stiffness[joint.rigid[0]]
            self.connections.append(joint)

    def hold(self):
        """Supports, and springs to the ground."""
        kinds = (
            "clamped",
            "clamped",
            "free",
            "free",
            "free",
            "redundant",
            "pinned",
            "at-joint",
            "sprung",
        )
        kind, last = self.choices.one_of("held", *kinds), self.names[-1]
        if self.slow == "ground":
            self.connections.append(Connection(("a", 1), None, stiffness={0: 10 * SLOW}))
        elif kind == "sprung":
            size = self.choices.one_of("ground-spring", 1e6, 1e6, 1e18)
            self.sources["a"].mesh.elements.append(Spring((1,), self.rates("ground-rates", size)))
        elif kind != "free":
            directions = self.translations if kind == "pinned" else self.directions
            self.supports = [("a", 3 if kind == "at-joint" else 1, d) for d in directions]
            if kind == "redundant":
                self.supports += [(last, 3, d) for d in self.translations]

    def damping(self, name, to_ground=False):
        choices, damping = self.choices, Damping()
        modal = choices.one_of(f"{name}.modal", None, None, "ratio", "ratio", "table", "hysteretic")
        if modal:
            damping.ratio = [[10, 0.02], [300, 0.05]] if modal == "table" else 0.03
            damping.hysteretic = modal == "hysteretic"
            if to_ground and not damping.hysteretic:
                damping.to_ground = choices.chance(f"{name}.modal-to-ground", 0.3)
        damping.alpha = 1.5 * choices.chance(f"{name}.alpha", 0.2)
        damping.beta = 1e-4 * choices.chance(f"{name}.beta", 0.25)
        return damping

    def reduce(self, structure, part):
        """Chooses a method among those that are exact for this part, and the part's damping."""
        choices, name = self.choices, part.name
        method = choices.one_of(f"{name}.method", *METHODS, *METHODS[1:5])
        connected = [dof[1:] for dof in structure.connected(name)]
        supported = [dof[1:] for dof in structure.supports_of(name)]
        has_massless = np.linalg.matrix_rank(part.inertia) < len(part.dofs)
        on_one_node = connected == [(1, d) for d in self.directions] and name != "a"
        if method == "modal" and (has_massless or self.cutoff_hz):
            method = "rubin"
        if method == "branch" and (supported or not on_one_node or self.known != "nodes"):
            method = "craig-bampton"
        if method == "guyan":
            part.boundary = [dof for dof in part.dofs if dof not in supported]
        elif method != "branch" and choices.chance(f"{name}.boundary", 0.3):
            part.boundary = [(2, d) for d in self.translations]
        if method in ("rubin", "macneal", "modal"):
            part.fixed = []
        if method == "macneal" and connected and choices.chance(f"{name}.fixed", 0.5):
            part.fixed = [dof for dof in connected if dof[0] == connected[0][0]]
        self.sources[name].method = method
        if method != "none":
            choices.features[f"{name}.method"] = method
        part.damping = self.damping(name, to_ground=True)
        if self.sources[name].form == "superelement":
            # Its modal damping would act on scalar points, and it has none.
            part.damping = Damping(alpha=part.damping.alpha, beta=part.damping.beta)
