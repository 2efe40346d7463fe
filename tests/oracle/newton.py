"""Newton's balance, as a property of a run's own results: no equation of motion is solved.

With `R` the rigid motions of a body, be it one part or the whole structure,

    net force + R'f = R'M a + R'B v

The net force is the interface force of a part without supports, the reaction of the whole, or
nothing if the whole is free. `R'B v` is the drag of dampers to the ground. The system's damping has
no term, but for its `alpha` on a structure that can drift. Bodies with springs to the ground are
passed over, since their force would have to be taken from a drifting displacement.
"""

from dataclasses import replace

import numpy as np

from .algebra import product
from .modes import Motions
from .outputs import InterfaceForce, Reaction
from .response import Values


def net_forces(outputs, about):
    """The net force of each force among `outputs`, named `net_NAME`."""
    forces = {n: o for n, o in outputs.items() if isinstance(o, InterfaceForce | Reaction)}
    return {f"net_{name}": replace(force, about=about) for name, force in forces.items()}


def balances(job, response, stored):
    """Yields the name of a body's net force, its stored values, and what the body's motion demands.

    `stored` has the run's outputs, with `v` and `a` at every DOF. `response` lends only the
    signals and the damping matrix.
    """
    structure, coordinates = job.structure, response.coordinates
    bodies = []
    for name, output in job.outputs.items():
        if isinstance(output, Reaction) and output.about:
            bodies.append((name, structure.rigid(output.about), stored[name], None))
        elif isinstance(output, InterfaceForce) and output.about:
            if not structure.supports_of(output.part):
                own = np.array([[dof[0] == output.part] for dof in structure.dofs])
                bodies.append(
                    (name, structure.rigid(output.about) * own, stored[name], output.part)
                )
    if not structure.supports:
        bodies.append(("free body", structure.rigid(), np.zeros((len(stored["a"]), 6)), None))

    for name, rigid, net, part in bodies:
        # A line or a plane is held by nothing that shows in the directions that it lacks.
        directions = list(job.sources["a"].mesh.directions)
        rigid, net = rigid[:, directions], net[:, directions]
        strain = structure.strain[structure.strain_rows(part)] if part else structure.strain
        drifts = part is None and len(coordinates.rigid) and structure.damping.alpha
        if np.any(product(strain, rigid)) or drifts:
            continue
        unstrained = np.zeros((len(structure.strain), len(directions)))
        everything = Motions(np.eye(len(structure.dofs)), structure.strain)
        stretch = coordinates.viscous.of(Motions(rigid, unstrained), joints=part is None)
        drag = stretch.T @ coordinates.viscous.of(everything)
        inertia = (structure.inertia @ rigid).T @ structure.inertia
        pairs = [(stored["a"], inertia), (stored["v"], drag)]
        pairs.append((response.signals, -rigid.T @ coordinates.forces))
        demanded = sum(motion @ rows.T for motion, rows in pairs)
        terms = sum(np.abs(motion) @ np.abs(rows.T) for motion, rows in pairs)
        yield name, net, Values(demanded, terms)
