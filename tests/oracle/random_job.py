"""Gives a random structure its outputs and cases."""

import numpy as np

from . import newton
from .algebra import null_space
from .loads import BaseMotion, Force, Gravity, Polyline, Random, Sine, Sweep, Transient
from .outputs import InterfaceForce, Motion, Reaction, Recovery
from .random_structure import random_structure


def random_job(choices):
    job = random_structure(choices)
    _add_outputs(job, choices)
    if job.cutoff_hz:
        job.cases["steady"] = _steady(job, choices)
        return job
    job.cases["short"] = _transient(job, choices, "short", dt=2.0**-9, steps=48)
    job.cases["sweep"] = _sweep(job, choices)
    if choices.chance("long", 0.6):
        steps = choices.any_of("long.steps", [50, 150])
        job.cases["long"] = _transient(job, choices, "long", dt=2.0, steps=steps)
    # A random case needs damping in every mode.
    if np.any(job.structure.damping.ratio) and choices.chance("random", 0.4):
        rows = [[5, 0.1], [20, 1], [150, 0.3]]
        loads = _loads(job, choices, "random", lambda *_: rows)
        job.cases["random"] = Random(loads, _uncertainty(choices, "random"))
    return job


def _add_outputs(job, choices):
    structure, outputs = job.structure, job.outputs
    for derivative, name in enumerate(["u", "v", "a"]):
        outputs[name] = Motion(derivative, structure.dofs)
    # Beside a long drift, these alone show the deflection.
    outputs["deflection"] = Motion(0, structure.dofs, relative=True, rigid_motion=False)
    if structure.supports:
        outputs["reaction"] = Reaction()
    for part in structure.parts:
        name = part.name
        held = structure.pick(structure.connected(name) + structure.supports_of(name))
        held = held @ structure.pick(structure.dofs_of(name)).T
        # Constraint modes need a part that is held by its connections and supports.
        if structure.connected(name) and not null_space(np.vstack([part.strain, held])).size:
            outputs[f"on_{name}"] = InterfaceForce(name)
        if not choices.chance(f"{name}.recovery", 0.6):
            continue
        # The forces in the first two beams.
        rows = np.eye(len(part.strain))[: 2 * len(job.sources[name].mesh.directions)]
        part.recovery["beam"] = rows * np.linalg.norm(part.strain, axis=1)
        outputs[f"beam_{name}"] = Recovery(name, "beam")
        if choices.chance(f"{name}.two-part-recovery", 0.3):
            # Any rows that rigid acceleration does not cancel will do.
            mass = part.inertia.T @ part.inertia
            weights = choices.numbers(f"{name}.weights").normal(size=(len(rows), len(mass)))
            outputs[f"beam_{name}"].on_acceleration = weights @ mass
        if choices.chance(f"{name}.strain-rate", 0.2):
            outputs[f"beam_rate_{name}"] = Recovery(name, "beam", derivative=1)
    if job.known == "nodes":
        outputs.update(newton.net_forces(outputs, about=(0.3, -0.2, 0.1)))


def _loads(job, choices, case, signal, derivatives=(2, 2, 1, 0)):
    """One or two loads. `signal(numbers, derivative)` draws a signal near 1, for a support's
    motion of that derivative; a force counts as an acceleration."""
    structure = job.structure
    directions = job.sources["a"].mesh.directions
    kinds = (
        ["force"] + ["base"] * 2 * bool(structure.supports) + ["gravity"] * (job.known != "nothing")
    )
    drawn = [choices.one_of(f"{case}.load", *kinds)]
    # Under gravity alone, a free structure has no deflection to compare.
    if drawn == ["gravity"] or choices.chance(f"{case}.second-load", 0.3):
        drawn.append("force")
    loads = []
    for place, kind in enumerate(drawn):
        key = f"{case}.{kind}{place}"
        numbers = choices.numbers(key)
        if kind == "force":
            dofs = [dof for dof in structure.dofs if dof not in structure.supports]
            if "ground-spring" in choices.features:
                # A penalty spring to the ground is a support, and leaves nothing to compare.
                dofs = [dof for dof in dofs if dof[:2] != ("a", 1)]
            if not choices.chance(f"{key}-anywhere", 0.5):
                dofs = [dof for dof in dofs if dof[1] == 2]
            loads.append(Force(signal(numbers, 2), choices.any_of(f"{key}-dof", dofs)))
        elif kind == "gravity":
            field = numbers.normal(size=3) * np.isin(range(3), directions)
            loads.append(Gravity(signal(numbers, 2), field))
        else:
            derivative = choices.one_of(f"{case}.base-derivative", *derivatives)
            load = BaseMotion(signal(numbers, derivative), derivative)
            if job.known == "nothing" or choices.chance(f"{case}.one-support", 0.3):
                load.dofs = [choices.any_of(f"{key}-dof", structure.supports)]
            else:
                turns = job.known == "nodes" and len(structure.supports) >= len(directions)
                options = [d for d in directions if d < 3 or turns]
                load.direction = choices.any_of(f"{key}-direction", options)
                load.through = (0.1, 0.2, 0.3)
            loads.append(load)
    return loads


def _uncertainty(choices, case):
    return (1.1, 1.5) if choices.chance(f"{case}.uncertainty", 0.3) else (1, 1)


def _transient(job, choices, name, dt, steps):
    static_start = choices.chance(f"{name}.static-start", 0.5)
    smooth = choices.chance(f"{name}.sine", 0.2)

    def signal(numbers, derivative):
        hz = numbers.uniform(1, 3) / (dt * steps)
        if derivative == 0:
            # A displacement must start from 0, and corners would give it no acceleration.
            return Sine(1.0, hz)
        if smooth:
            return Sine(1.0, hz, 40.0)
        # The corners are between the samples, where no slope is in doubt.
        times = [0, 3.5 * dt, 8.5 * dt, 20.5 * dt]
        return Polyline(np.column_stack([times, numbers.uniform(0.3, 2, 4) * [1, -1, 1, 1]]))

    loads = _loads(job, choices, name, signal)
    return Transient(loads, dt, steps, static_start, _uncertainty(choices, name))


def _steady(job, choices):
    """The first instant of a static start under steady loads."""
    loads = _loads(job, choices, "steady", lambda *_: Polyline([[0, 1], [1, 1]]), derivatives=[2])
    return Transient(loads, 2.0**-40, 1, True, _uncertainty(choices, "steady"))


def _sweep(job, choices):
    def signal(numbers, derivative):
        return complex(*numbers.normal(size=2))

    hz = np.array([0.001, 0.05, 2, 10, 30, 100, 400]) * choices.numbers("sweep.hz").uniform(
        0.7, 1.4, 7
    )
    return Sweep(_loads(job, choices, "sweep", signal), hz, _uncertainty(choices, "sweep"))
