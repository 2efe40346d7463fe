"""python-control's simulation of an exported state space equals `modeweld run`."""

import control
import h5py
import numpy as np
import yaml
from common import assert_close, modeweld, run, texts
from read_state_space import read_state_space

DT, SAMPLES, HZ = 0.002, 150, [0.7, 6.0, 31.0, 140.0]
TIME = DT * np.arange(SAMPLES)
TOLERANCE = 1e-11

TWO_BEAMS = """
units: {length: m, mass: kg}
components:
  a:
    elements:
      directions: [z, ry]
      nodes: {1: [0, 0, 0], 2: [1, 0, 0], 3: [2, 0, 0]}
      sections: &sections
        s: {youngs_modulus: 7.0e+10, poissons_ratio: 0.3, mass_per_length: 20,
            area: 0.001, iy: 4.0e-7, iz: 4.0e-7, torsion_constant: 8.0e-7}
      beams: {nodes: [1, 2, 3], section: s, divisions: 2, first_node: 10}
    reduction: {method: craig-bampton, modes: 3}
  b:
    elements:
      directions: [z, ry]
      nodes: {3: [2, 0, 0], 4: [2.7, 0, 0], 5: [3.2, 0, 0]}
      sections: *sections
      beams: {nodes: [3, 4, 5], section: s}
      masses: {node: 5, mass: 6}
    reduction: {method: craig-bampton, modes: 2}
connections: [{between: [a, b]}]
system: {modes: 4, damping: 0.02}
outputs:
  u: {displacement: [a.2.z, b.5.ry]}
  v: {velocity: b.4.z}
  a: {acceleration: [a.2.z, b.5.z]}
  f: {interface_force: b}
"""
FORCES = [{"force": "a.2.z"}, {"force": "b.4.ry"}]


def stacked(results, case, part="values"):
    names = texts(results["job/outputs"])
    return np.hstack([results["cases"][case][name][part][()] for name in names])


def exported(*options):
    said = modeweld("export", "job.h5", "--format", "state-space", "-o", "plant.h5", *options)
    with h5py.File("plant.h5") as file:
        extras = {name: file[name][()] for name in ("D1", "D2", "R") if name in file}
    return read_state_space("plant.h5"), extras, " ".join(said["warnings"])


def transient(loads, times, values, **more):
    tables = (np.column_stack([times, row]).tolist() for row in values)
    loads = [{**load, "table": table} for load, table in zip(loads, tables, strict=True)]
    return {"transient": {"dt": DT, "duration": float(TIME[-1])}, "loads": loads, **more}


def compare(job, loads, *options, sweeps_agree=True, **more):
    """Random loads that do not start from zero, straight between samples and in stairs."""
    u = np.random.default_rng(1).normal(size=(len(loads), SAMPLES))
    edges = np.append(TIME, TIME[-1] + DT).repeat(2)[1:-1]
    job["cases"] = {
        "straight": transient(loads, TIME, u, **more),
        "stairs": transient(loads, edges, u.repeat(2, axis=1), **more),
    }
    for n, load in enumerate(loads):
        job["cases"][f"sweep{n}"] = {"sweep": {"hz": HZ}, "loads": load, **more}
    with run(job) as results:
        straight, stairs = stacked(results, "straight"), stacked(results, "stairs")
        sweeps = [
            stacked(results, f"sweep{n}", "real") + 1j * stacked(results, f"sweep{n}", "imag")
            for n in range(len(loads))
        ]

    def simulated(plant, start=0):
        return control.forced_response(plant, TIME, u, start, squeeze=False).outputs.T

    plant, rates, warnings = exported(*options)
    assert_close("continuous", simulated(plant), straight, TOLERANCE)
    held, _, _ = exported("--dt", DT, "--hold", "zero", *options)
    assert_close("zero-order hold", simulated(held), stairs, TOLERANCE)
    assert_close("its own zero-order hold", simulated(held), simulated(plant.sample(DT)), TOLERANCE)
    held, extras, _ = exported("--dt", DT, "--hold", "first", *options)
    assert_close("first-order hold", simulated(held, -extras["R"] @ u[:, 0]), straight, TOLERANCE)

    s = 2j * np.pi * np.array(HZ)
    response = plant(s, squeeze=False)
    whole = response + s * rates["D1"][..., None] + s**2 * rates["D2"][..., None]
    for n, sweep in enumerate(sweeps if sweeps_agree else []):
        assert_close("frequency response", whole[:, n].T, sweep, TOLERANCE)
        if "D2" not in warnings:
            assert_close("without D1 and D2", response[:, n].T, sweep, TOLERANCE)
    return plant, warnings


def free_free():
    plant, warnings = compare(yaml.safe_load(TWO_BEAMS), FORCES)
    assert plant.nstates == 2 * (2 + 4) and plant.input_labels == ["a:2:z", "b:4:ry"]
    assert "dropped modes' share" in warnings


def residual_vectors():
    job = yaml.safe_load(TWO_BEAMS)
    job["system"]["residual"] = "vectors"
    assert compare(job, FORCES)[1] == ""


def coupled_damping():
    job = yaml.safe_load(TWO_BEAMS)
    job["components"]["a"].update(supports=1, damping=0.1)
    job["connections"].append({"between": ["b.5.z", "ground"], "damping": 300})
    plant, _ = compare(job, FORCES)
    assert np.count_nonzero(plant.A[4:, 4:]) == 16


def base_drive():
    job = yaml.safe_load(TWO_BEAMS)
    job["components"]["a"]["supports"] = 1
    job["outputs"]["held"] = {"reaction": "a"}
    job["outputs"]["bent"] = {"displacement": "b.5.z", "relative": True}
    loads = [
        {"base_acceleration": "a.1.z"},
        {"base_acceleration": {"around": "y", "through": [0.5, 0, 0]}},
        {"gravity": [0, 0, -9.81]},
        {"force": "a.2.z"},
    ]
    compare(job, loads)
    with h5py.File("plant.h5") as file:
        assert texts(file["input_units"]) == ["m/s^2", "rad/s^2", "1", "N"]
        assert texts(file["output_units"])[:7] == "m,rad,m/s,m/s^2,m/s^2,N,N m".split(",")


def massless():
    """Lumped masses leave the rotations without any; then a damper acts on one of them."""
    job = yaml.safe_load(TWO_BEAMS)
    for component in job["components"].values():
        component["elements"]["beams"]["mass"] = "lumped"
        del component["reduction"]
    job["components"]["a"]["supports"] = 1
    job["outputs"]["turn"] = {"acceleration": "b.4.ry"}
    del job["system"]["modes"]
    assert "motion without mass" in compare(job, FORCES)[1]
    job["connections"].append({"between": ["b.4.ry", "ground"], "damping": 200})
    plant, warnings = compare(job, FORCES, sweeps_agree=False)
    assert any("lag" in name for name in plant.state_labels) and "a sweep's differ" in warnings


def hysteretic():
    job = yaml.safe_load(TWO_BEAMS)
    job["system"]["damping"] = {"g": 0.04, "hysteretic": True}
    assert "viscous equivalent" in compare(job, FORCES, sweeps_agree=False)[1]


def uncertainty():
    factors = {"static": 1.1, "dynamic": 1.4}
    _, warnings = compare(yaml.safe_load(TWO_BEAMS), FORCES, "--uncertainty", uncertainty=factors)
    assert "uncertainty" not in warnings and "`uncertainty` of case straight" in exported()[2]


def nonlinear_joint():
    """A joint whose table is a straight line, closed as a loop of that gain."""
    job, rate = yaml.safe_load(TWO_BEAMS), 4e4
    job["components"]["a"]["supports"] = 1
    law = [[-1, -rate], [1, rate]]
    job["nonlinear"] = {"strut": {"between": ["b.5.z", "a.2.z"], "force_displacement": law}}
    job["outputs"].update(pull={"joint_force": "strut"}, held={"reaction": "a"})
    u = np.random.default_rng(2).normal(size=(1, SAMPLES))
    job["cases"] = {"c": transient([{"force": "b.4.z"}], TIME, u)}
    with run(job) as results:
        ours = stacked(results, "c")
    plant, _, warnings = exported()
    assert "joint strut is nonlinear" in warnings
    gain = np.zeros((plant.ninputs, plant.noutputs))
    gain[plant.find_input("joint strut force"), plant.find_output("joint strut stretch")] = rate
    closed = control.feedback(plant, control.ss([], [], [], gain), sign=1)
    theirs = control.forced_response(closed, TIME, np.vstack([u, 0 * u])).outputs.T
    # The run is by an adaptive integrator.
    assert_close("closed loop", theirs[:, :-1], ours, 1e-8)
