"""A job: a structure, how each part is handed to the program, and what is asked of it."""

from dataclasses import dataclass, field

from .elements import Mesh
from .model import Structure

# Doubles print with this many digits, and lose none.
FULL = 17


@dataclass
class Units:
    """A set of units: its names in a job, and its sizes in metres, kilograms and seconds."""

    names: dict
    length: float = 1.0
    mass: float = 1.0
    time: float = 1.0

    def size(self, length=0, mass=0, time=0):
        """The size of the unit with these powers."""
        return self.length**length * self.mass**mass * self.time**time


SI = Units({"length": "m", "mass": "kg", "time": "s"})


@dataclass
class Source:
    """How a part is written. `form` is `elements`, `market`, `dmig` or `superelement`."""

    mesh: Mesh
    form: str = "elements"
    method: str = "none"
    units: Units = field(default_factory=lambda: SI)
    digits: int = FULL


@dataclass
class Job:
    """`known` is what the files tell of their rows: `nodes` and DOFs, just `dofs`, or `nothing`.

    With `cutoff_hz`, the parts and the system drop their modes above it, so only statics are exact.
    """

    structure: Structure
    sources: dict
    known: str = "nodes"
    residual: str = "static"
    cutoff_hz: float | None = None
    outputs: dict = field(default_factory=dict)
    cases: dict = field(default_factory=dict)
