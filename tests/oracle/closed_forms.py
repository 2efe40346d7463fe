"""Checks the oracle itself against closed forms. Each function named `test_` shows one fact."""

import numpy as np
from numpy.testing import assert_allclose

from .elements import Beam, Damper, Mesh, PointMass, Spring
from .equations import Equations
from .loads import BaseMotion, Force, Gravity, Polyline, Random, Sweep, Transient
from .model import Connection, Damping, Part, Structure
from .outputs import InterfaceForce, Motion, Reaction
from .response import solve

TAU = 2 * np.pi
STEP = Polyline([[0, 1]])
FIRST, SECOND = ("a", 1, 0), ("a", 2, 0)


def on_a_line(name, *elements, **settings):
    nodes = {node: np.zeros(3) for element in elements for node in element.nodes}
    return Mesh(nodes, list(elements), directions=(0,)).part(name, **settings)


def oscillator(damping, *more):
    """2 kg on node 2, at 50 rad/s on the support at node 1, with this system damping."""
    part = on_a_line("a", Spring((1, 2), {0: 5000}), PointMass((2,), 2), *more)
    return Structure([part], supports=[FIRST], damping=damping)


def beam(count, held):
    """1 m along x, of 3 kg, with EI = 200 about y and 400 about z."""
    nodes = {i: np.array([i / count, 0, 0]) for i in range(count + 1)}
    beams = [
        Beam((i, i + 1), [0, 1, 0], 2e8, 1e8, 300, 0.01, 1e-6, 2e-6, 1e-6) for i in range(count)
    ]
    supports = [("a", node, direction) for node in held for direction in range(6)]
    return Structure([Mesh(nodes, beams).part("a")], supports=supports)


def test_a_cantilever_has_the_frequencies_of_beam_theory():
    first = 1.875104069**2 * np.sqrt(np.array([200, 400]) / 3) / TAU
    assert_allclose(Equations(beam(16, [0])).hz[:2], first, rtol=1e-6)


def test_a_clamped_beam_carries_its_weight_by_half_and_a_twelfth():
    case = Transient([Gravity(STEP, (0, -10, 0))], 0.1, 2, static_start=True)
    ends = [0, 15, 0, 0, 0, 2.5, 0, 15, 0, 0, 0, -2.5]
    assert_allclose(solve(beam(3, [0, 3]), case, Reaction()), [ends] * 3, atol=1e-10)


def test_a_step_rings_down_alike_under_each_kind_of_damping():
    t, damped = np.arange(41) * 0.01, 50 * np.sqrt(1 - 0.1**2)
    u = (1 - np.exp(-5 * t) * (np.cos(damped * t) + 5 / damped * np.sin(damped * t))) / 5000
    structures = [oscillator(d) for d in (Damping(0.1), Damping(alpha=10), Damping(beta=0.004))]
    structures.append(oscillator(Damping(), Damper((1, 2), {0: 20})))
    for damping in Damping(0.1), Damping(0.1, to_ground=True), Damping(alpha=10):
        structures.append(oscillator(Damping()))
        structures[-1].parts[0].damping = damping
    for structure in structures:
        values = solve(structure, Transient([Force(STEP, SECOND)], 0.01, 40), Motion(0, [SECOND]))
        assert_allclose(values[:, 0], u, atol=1e-15)


def test_the_apparent_mass_includes_the_force_of_system_damping():
    hz = np.array([0.001, 8, 300])
    r = TAU * hz / 50
    for damping, loss in (Damping(0.05), 0.1j * r), (Damping(0.05, hysteretic=True), 0.1j):
        values = solve(oscillator(damping), Sweep([BaseMotion(1, 2)], hz), Reaction())
        assert_allclose(values[:, 0], 2 * (1 + loss) / (1 + loss - r**2), rtol=1e-10)


def test_an_offset_mass_with_a_damper_matches_its_two_equations():
    mass, stiffness = 10 * np.array([[1, 0.3], [0.3, 0.09]]), np.diag([1e5, 1e4])
    viscous, s = np.diag([0, 300.0]), 1j * TAU * 14.8
    structure = Structure([Part.from_matrices("a", mass, stiffness, viscous)])
    values = solve(structure, Sweep([Force(1, SECOND)], [14.8]), Motion(0, [FIRST, SECOND]))
    assert_allclose(values[0], np.linalg.solve(stiffness + s * viscous + s * s * mass, [0, 1]))


def test_a_massless_damper_creeps():
    part = on_a_line("a", Spring((1,), {0: 100}), Damper((1,), {0: 20}))
    values = solve(Structure([part]), Transient([Force(STEP, FIRST)], 0.1, 9), Motion(0, [FIRST]))
    assert_allclose(values[:, 0], (1 - np.exp(-0.5 * np.arange(10))) / 100, atol=1e-15)


def test_a_slow_mode_keeps_its_digits_beside_a_penalty_spring():
    springs = Spring((1,), {0: 2 * (TAU * 0.002) ** 2}), Spring((1, 2), {0: 1e13})
    structure = Structure([on_a_line("a", *springs, PointMass((1,), 1), PointMass((2,), 1))])
    assert_allclose(Equations(structure).hz, [0.002, np.sqrt(2e13) / TAU], rtol=1e-7)


def test_a_slow_mode_isolates_its_mass():
    structure = Structure(
        [on_a_line("a", Spring((1, 2), {0: 1e-4}), PointMass((2,), 1))], [], [FIRST]
    )
    values = solve(structure, Sweep([BaseMotion(1, 0)], [10]), Motion(0, [SECOND]))
    assert_allclose(values, 1e-4 / (1e-4 - (10 * TAU) ** 2), rtol=1e-6)


def test_a_long_drift_leaks_into_no_force():
    case = Transient([BaseMotion(STEP, 2)], 100.0, 100, static_start=True)
    assert_allclose(solve(beam(3, [0]), case, Reaction())[:, 0], 3, rtol=1e-12)


def test_steady_drag_is_in_the_static_part():
    body = Spring((1, 2), {0: 1e4}), PointMass((1,), 1), PointMass((2,), 1)
    parts = [on_a_line("a", *body, damping=Damping(0.5, alpha=5)), on_a_line("b", *body)]
    joint = Connection(("a", 1), ("b", 1), rigid=(0,))
    structure = Structure(parts, [joint], damping=Damping(0.1))
    case = Transient([Force(STEP, ("b", 2, 0))], 20.0, 1, uncertainty=(1.1, 1.5))
    for name, force in ("a", 1.1), ("b", -1.1):
        assert_allclose(solve(structure, case, InterfaceForce(name))[-1], force, rtol=1e-10)


def test_action_equals_reaction_under_uncertainty_factors():
    body = Spring((1, 2), {0: 1e4}), Spring((1,), {0: 1e3}), PointMass((1,), 1), PointMass((2,), 1)
    for elements, damping in (body, Damping(0.1, hysteretic=True)), (body[::2], Damping(alpha=5)):
        parts = [on_a_line("a", *elements, PointMass((2,), 1), damping=damping)]
        parts.append(on_a_line("b", body[0], *body[2:]))
        joints = [Connection(("a", 1), ("b", 1), rigid=(0,))]
        case = Sweep([Force(1, SECOND)], [0.1, 20], uncertainty=(1.1, 1.5))
        on_a, on_b = (solve(Structure(parts, joints), case, InterfaceForce(name)) for name in "ab")
        assert_allclose(on_a, -on_b, rtol=1e-10)


def test_a_static_start_holds_the_drag_of_a_moving_support():
    structure = oscillator(Damping(), Damper((2,), {0: 10}))
    case = Transient([BaseMotion(STEP, 1)], 0.01, 20, static_start=True)
    assert_allclose(solve(structure, case, Reaction()), 10, rtol=1e-12)


def test_white_noise_gives_the_rms_of_miles():
    case = Random([Force([[1e-4, 1], [1e3, 1]], SECOND)])
    miles = np.sqrt(np.pi / 2 * 50 / TAU / 0.04) / 5000
    assert_allclose(solve(oscillator(Damping(0.02)), case, Motion(0, [SECOND])), miles, rtol=1e-4)


if __name__ == "__main__":
    tests = [test for name, test in globals().items() if name.startswith("test_")]
    for test in tests:
        test()
    print(f"{len(tests)} closed forms agree")
