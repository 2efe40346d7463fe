"""Computes each check in `validation/*/expected.yaml` whose `source` is the oracle.

    python -m tests.oracle.validation            # fails if a file's values are not the oracle's
    python -m tests.oracle.validation --write    # puts the oracle's values in the files

A function for each folder builds its structure again, and yields each check's `what` and values.
Nothing here runs modeweld.
"""

import argparse
import re
import sys
import textwrap
from dataclasses import dataclass
from math import perm
from pathlib import Path

import numpy as np
import scipy.linalg as la
import yaml
from numpy.polynomial.legendre import leggauss

from .algebra import root
from .elements import Beam, Mesh, PointMass
from .equations import Equations
from .loads import Force, Polyline, Transient
from .model import Connection, Structure
from .outputs import Motion
from .response import solve
from .synthesis import Hybrid, ritz_basis, ritz_omega

FOLDER = Path(__file__).parents[2] / "validation"
SOURCE = "the oracle"
# The share of a check's tolerance by which its values may differ from the oracle's.
ROUNDING = 0.1
TAU = 2 * np.pi
Y, Z, RX, RY, RZ = 1, 2, 3, 4, 5


@dataclass
class Body:
    """A mass at a node, with a full inertia tensor."""

    nodes: tuple
    mass: float
    tensor: np.ndarray

    def roots(self, at):
        return {"inertia": root(la.block_diag(self.mass * np.eye(3), self.tensor))}


@dataclass
class Plate:
    """The rectangle of Adini, Clough and Melosh, with its sides along x and y and a quarter of its
    mass at each corner. The deflection is a full cubic, plus `x^3 y` and `x y^3`.
    """

    nodes: tuple
    thickness: float
    youngs_modulus: float
    poissons_ratio: float
    density: float

    def roots(self, at):
        corners = at[:, :2] - at[:, :2].mean(axis=0)
        half = np.abs(corners[0])
        powers = [(i, j) for i in range(4) for j in range(4 - i)] + [(3, 1), (1, 3)]

        def terms(point, by_x, by_y):
            """A derivative of each term."""
            x, y = point
            return np.array(
                [
                    perm(i, by_x) * x ** max(i - by_x, 0) * perm(j, by_y) * y ** max(j - by_y, 0)
                    for i, j in powers
                ]
            )

        motions = [
            row for p in corners for row in (terms(p, 0, 0), terms(p, 0, 1), -terms(p, 1, 0))
        ]
        own = np.eye(24)[[6 * corner + d for corner in range(4) for d in (Z, RX, RY)]]
        factors = la.solve(motions, own)
        nu = self.poissons_ratio
        rigidity = self.youngs_modulus * self.thickness**3 / (12 * (1 - nu**2))
        law = root(rigidity * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, 2 * (1 - nu)]]))
        strain = []
        gauss = list(zip(*leggauss(3), strict=True))
        for (s, u), (t, v) in ((along, across) for along in gauss for across in gauss):
            curvatures = [terms(half * (s, t), *by) for by in ((2, 0), (0, 2), (1, 1))]
            strain.append(np.sqrt(u * v * half.prod()) * law @ curvatures @ factors)
        mass = self.density * self.thickness * half.prod()
        return {"strain": np.vstack(strain), "inertia": np.sqrt(mass) * own[::3]}


def chain(nodes, *section, **settings):
    """Beams from each node to the next. `section` is `Beam`'s, from `youngs_modulus` on."""
    ids = list(nodes)
    return [Beam(ends, [0, 1, 0], *section, **settings) for ends in zip(ids, ids[1:], strict=False)]


def agrawal_cantilever():
    def span(name, first):
        nodes = {node: np.array([node, 0, 0]) for node in range(first, first + 3)}
        masses = [PointMass((node,), 1, (1, 1, 1)) for node in (first + 1, first + 2)]
        return Mesh(nodes, chain(nodes, 1e7, 1, 0, 1, 1, 1, 1) + masses, (Y, RZ)).part(name)

    def clamped(part, node):
        return [(part.name, node, Y), (part.name, node, RZ)]

    main, branch = span("main", 0), span("branch", 2)
    joint = Connection(("main", 2), ("branch", 2), rigid=(Y, RZ))
    whole = Structure([main, branch], [joint], clamped(main, 0))
    yield "The whole structure, Hz", Equations(whole).hz
    yield "The main structure alone, Hz", Equations(Structure([main], [], clamped(main, 0))).hz
    yield "The branch alone, Hz", Equations(Structure([branch], [], clamped(branch, 2))).hz
    for count, words in (4, "4 modes"), (2, "2 modes"), (1, "1 mode"):
        bases = [ritz_basis(whole, name, count, name == "branch") for name in ("main", "branch")]
        yield f"{words} each, Hz", ritz_omega(whole, bases) / TAU


def craig_bampton_plate():
    def strip(name, rows):
        nodes = {10 * j + i: np.array([2 * i, 2 * j, 0]) for j in rows for i in range(7)}
        firsts = [10 * j + i for j in rows[:-1] for i in range(6)]
        material = 0.125, 10.5e6, 0.33, 0.101 / 386.4
        plates = [Plate((n, n + 1, n + 11, n + 10), *material) for n in firsts]
        return Mesh(nodes, plates, (Z, RX, RY)).part(name)

    parts = [strip("plate1", range(9)), strip("plate2", range(8, 13))]
    cut = [Connection(("plate1", n), ("plate2", n), rigid=(Z, RX, RY)) for n in range(81, 87)]
    edge = [(part.name, *dof) for part in parts for dof in part.dofs if dof[0] % 10 == 0]
    plate = Structure(parts, cut, edge)
    yield "The full plate, Hz", Equations(plate).hz[:10]
    bases = [ritz_basis(plate, part.name, 5, fixed_interface=True) for part in parts]
    yield "The coupled plate, Hz", ritz_omega(plate, bases)[:10] / TAU


def hurty_frame():
    """The frame has 8 coordinates, and then the four fixed-end modes of each member in turn."""
    matrices = {"M": np.zeros((40, 40)), "K": np.zeros((40, 40))}
    text = (FOLDER / "hurty-frame/members.pch").read_text()
    for kind, member, *points, value in re.findall(r"DMIG,(.)(\d),(\d+),0,,(\d+),0,(\S+)", text):
        i, j = (p - 1 if p <= 8 else 4 * int(member) + p - 7 for p in map(int, points))
        for place in {(i, j), (j, i)}:
            matrices[kind][place] += float(value)
    mass, stiffness = matrices["M"], matrices["K"]
    own = np.diag(mass)[8:] / np.diag(stiffness)[8:]

    def solved(count):
        """Each mode's `lambda = 1 / w^2`, and Hurty's estimate of its change (eq. 26)."""
        is_kept = np.arange(32) % 4 < count
        kept = np.ix_(*[np.append(np.ones(8, bool), is_kept)] * 2)
        values, shapes = la.eigh(mass[kept], stiffness[kept])
        values, joints = values[::-1], shapes[:8, ::-1]
        coupling = (mass[8:, :8] @ joints) ** 2 * (own / np.diag(mass)[8:])[:, None]
        gaps = values - own[:, None]
        energy = np.sum(joints * (stiffness[:8, :8] @ joints), axis=0)
        change = np.sum((coupling / gaps)[~is_kept], axis=0)
        return values, change / (energy + np.sum(coupling / gaps**2, axis=0))

    (of_16, change_16), (of_24, change_24), (of_40, _) = solved(1), solved(2), solved(4)
    some, words = [0, 1, 2, 6, 9], "modes 1, 2, 3, 7, 10"
    yield f"16 DOFs, lambda of {words}", of_16[some]
    yield "24 DOFs, lambda of mode 11", of_24[[10]]
    yield f"16 DOFs, eq. 26 for {words}", change_16[some]
    yield "24 DOFs, eq. 26 for mode 11", change_24[[10]]
    # A mode that 16 DOFs miss comes before their tenth.
    change = of_40[[0, 1, 2, 6, 10]] - of_16[some]
    yield f"From 16 to 40 DOFs, the true change in lambda of {words}", change


def hybrid_beam():
    tip, h = (21, Y), 0.05
    at_tip = {tip: 100, (21, RZ): 5}
    redundant = {(1, Y): 2000, (1, RZ): 200, (13, Y): 500}

    def beam(springs, lumped=True, dashpot=0):
        nodes = {node: np.array([(node - 1) * h, 0, 0]) for node in range(1, 22)}
        elements = chain(nodes, 1, 1, 1, 1, 1, 1, 1, lumped=lumped)
        if lumped:
            ends = [node for element in elements for node in element.nodes]
            elements += [PointMass((node,), 0, (0, 0, h**3 / 24)) for node in ends]
        joints = [Connection(("beam", n), None, stiffness={d: k}) for (n, d), k in springs.items()]
        if dashpot:
            joints.append(Connection(("beam", 21), None, damping={Y: dashpot}))
        return Structure([Mesh(nodes, elements, (Y, RZ)).part("beam")], joints)

    def full(held, **build):
        return Equations(beam(held | at_tip, **build)).modes.omega[:3]

    def element(held, count, lumped=True, dashpot=0, **settings):
        structure = beam(held | at_tip, lumped, dashpot)
        return Hybrid(structure, list(held), list(at_tip), count, **settings)

    yield "The full model, rad/s", full(redundant)
    for count in 4, 8:
        yield f"{count} modes, rad/s", element(redundant, count).modes.omega[:3]
    yield "Consistent mass, the full model, rad/s", full(redundant, lumped=False)
    yield "Consistent mass, 4 modes, rad/s", element(redundant, 4, lumped=False).modes.omega[:3]

    for words, count, to_ground in (
        ("across the modal springs, 4 modes", 4, False),
        ("across the modal springs, all modes", 39, False),
        ("to ground, 4 modes", 4, True),
    ):
        ratios = element(redundant, count, g=0.04, to_ground=to_ground).damping_ratios()
        yield f"Damping ratios, dampers {words}", ratios[:3]

    for words, dashpot in ("With eq. 48 dampers", 0), ("With a tip dashpot too", 2):
        damped = element(redundant, 4, dashpot=dashpot, g=0.04)
        response = np.array([damped.receptance(tip, omega) for omega in (0, 30)])
        yield f"{words}, the number of states", [damped.states()]
        yield f"{words}, the feedthrough D", [round(damped.feedthrough(tip), 20)]
        yield f"{words}, the real part of the tip's H at 0 and 30 rad/s", response.real
        yield f"{words}, the imaginary part at 30 rad/s", response.imag[1:]

    for words, held in (
        ("y(0) fixed", {(1, Y): 2000}),
        ("two slopes fixed", {(1, RZ): 200, (13, RZ): 50}),
        ("nothing fixed", {}),
    ):
        yield f"Rigid modes left, {words}, 4 modes, rad/s", element(held, 4).modes.omega[:3]
        yield f"Rigid modes left, {words}, the full model, rad/s", full(held)

    push = Transient([Force(Polyline([[0, 1]]), ("beam", *tip))], 0.01, 1, static_start=True)
    relieved = solve(beam({}), push, Motion(0, [("beam", *tip)], rigid_motion=False))
    yield "Free-free, the tip's flexibility with inertia relief", relieved[0]

    def per_cent_errors(count):
        omega = element(redundant, count, determinate=[(1, Y), (1, RZ)]).modes.omega[:3]
        return 100 * (omega / full(redundant) - 1)

    words = "Modal data and the rigid mass only"
    yield f"{words}, 4 modes, per cent error of modes 1 and 2", per_cent_errors(4)[:2]
    yield f"{words}, 4 modes, per cent error of mode 3", per_cent_errors(4)[2:]
    yield f"{words}, 16 modes, per cent errors", per_cent_errors(16)


def modsyn_3d():
    tensor = np.array([[0.2, -0.03, 0.01], [-0.03, 0.3, -0.02], [0.01, -0.02, 0.25]])

    def rod(name, places, masses):
        nodes = dict(enumerate(np.array(places, float), 1))
        bodies = [Body((node,), mass, mass * tensor) for node, mass in enumerate(masses, 1)]
        return Mesh(nodes, chain(nodes, 100, 80, 0, 100, 1, 1, 1) + bodies).part(name)

    parts = [
        rod("main", [[0, 0, 0], [1, 0, 0], [2, 0.5, 0], [3, 0.5, 0.5]], [2] * 4),
        rod("first", [[1, 0, 0], [1, 1, 0.5], [1.5, 2, 1]], [0.5, 1, 1]),
        rod("second", [[3, 0.5, 0.5], [3, -0.5, 1], [2.5, -1, 2]], [0.5, 1, 1]),
    ]
    rates, roots = dict(enumerate([5000, 6000, 7000, 300, 400, 500])), {"first": 2, "second": 4}
    joints = [Connection(("main", n), (name, 1), stiffness=rates) for name, n in roots.items()]
    whole = Structure(parts, joints)
    yield "Direct assembly, rad/s", Equations(whole).modes.omega[:4]
    bases = [ritz_basis(whole, "main", 6, fixed_interface=False)]
    bases += [ritz_basis(whole, name, 4, fixed_interface=True) for name in roots]
    omega = ritz_omega(whole, bases)[:4]
    yield "6 main modes and 4 of each branch, rad/s", omega
    yield "The same from branch_data, rad/s", omega


CASES = {
    case.__name__.replace("_", "-"): case
    for case in (agrawal_cantilever, craig_bampton_plate, hurty_frame, hybrid_beam, modsyn_3d)
}


def rewritten(text, what, values):
    """A file's text, with these values in one check."""
    listed = textwrap.fill(", ".join(f"{value:.10g}" for value in values), 108)
    before = rf"(- what: {re.escape(what)}\n  source: {SOURCE}\n.*?  values: )\[.*?\]"
    listed = listed.replace("\n", "\n" + " " * 11)
    return re.sub(before, rf"\g<1>[{listed}]", text, count=1, flags=re.DOTALL)


def disagreements(check, values):
    """A line for the check, unless its values are these."""
    stored = np.array(check["values"], float)
    tolerance = {kind: float(size) for kind, size in check["tolerance"].items()}
    allowed = tolerance.get("absolute", 0) + tolerance.get("relative", 0) * np.abs(stored)
    if len(stored) == len(values) and np.all(np.abs(stored - values) <= ROUNDING * allowed):
        return []
    return [f"{check['what']}: the file has {stored.tolist()}, the oracle {values.tolist()}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--write", action="store_true", help="put the values in the files")
    write = parser.parse_args().write
    count, faults = 0, []
    for path in sorted(FOLDER.glob("*/expected.yaml")):
        name, text = path.parent.name, path.read_text()
        computed = {what: np.array(values) for what, values in CASES.get(name, tuple)()}
        if write:
            for what, values in computed.items():
                text = rewritten(text, what, values)
            path.write_text(text)
        checks = [check for check in yaml.safe_load(text) if check["source"] == SOURCE]
        for what in sorted(computed.keys() ^ {check["what"] for check in checks}):
            faults.append(f"{name}: `{what}` is in only one of the file and the oracle")
        for check in checks:
            if check["what"] in computed:
                faults += [f"{name}: {x}" for x in disagreements(check, computed[check["what"]])]
        count += len(checks)
    if faults or not count:
        sys.exit("\n".join(faults) or "no check cites the oracle")
    print(f"{count} checks have the oracle's values")


if __name__ == "__main__":
    main()
