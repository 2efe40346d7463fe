"""A dense, full-order solution of modeweld's jobs, which shares no code with it, and a generator
of jobs to compare the two on. From the top of the repository:

    python -m tests.oracle target/release/modeweld 0 300
    python -m tests.oracle target/release/modeweld 17 1 --shrink --keep failed
    python -m tests.oracle.closed_forms
    python -m tests.oracle.validation

It also gives reference values for a model of your own. This is 2 kg on a spring, under a base
acceleration at 5 Hz; `closed_forms` has more examples.

    from tests.oracle import BaseMotion, Mesh, PointMass, Reaction, Spring, Structure, Sweep, solve

    nodes = {1: (0, 0, 0), 2: (0, 0, 0)}
    mesh = Mesh(nodes, [Spring((1, 2), {0: 1e4}), PointMass((2,), 2.0)], directions=(0,))
    structure = Structure([mesh.part("a")], supports=[("a", 1, 0)])
    solve(structure, Sweep([BaseMotion(1.0, derivative=2)], hz=[5]), Reaction())

| Modules                                        | Job                                       |
|------------------------------------------------|-------------------------------------------|
| `elements`, `model`, `loads`                   | Describe a structure and its cases        |
| `algebra`, `modes`, `equations`                | Form the equations                        |
| `response`, `outputs`                          | Solve them, and read motions and forces   |
| `choices`, `random_structure`, `random_job`    | Make a job from a seed                    |
| `job`, `writer`                                | Write it as modeweld's files              |
| `compare`, `tolerance`, `newton`               | Run modeweld, and judge its results       |
| `synthesis`, `validation`                      | Give `validation/` its expected values    |

To add a feature, draw it by a new name from `Choices`, and teach `writer` its keys. A new kind of
output is a class with a `readout`, and a new element one with `roots`.
"""

from .elements import Beam, Damper, Mesh, PointMass, Spring
from .equations import Equations
from .loads import BaseMotion, Force, Gravity, Polyline, Random, Sine, Sweep, Transient
from .model import Connection, Damping, Part, Structure
from .outputs import InterfaceForce, Motion, Reaction, Recovery
from .response import solve

__all__ = [
    "BaseMotion",
    "Beam",
    "Connection",
    "Damper",
    "Damping",
    "Equations",
    "Force",
    "Gravity",
    "InterfaceForce",
    "Mesh",
    "Motion",
    "Part",
    "PointMass",
    "Polyline",
    "Random",
    "Reaction",
    "Recovery",
    "Sine",
    "Spring",
    "Structure",
    "Sweep",
    "Transient",
    "solve",
]
