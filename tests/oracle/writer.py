"""Writes a `Job` as job.yaml and the files that it names."""

import json

import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from .algebra import null_space
from .elements import Beam, Damper, PointMass
from .job import SI
from .loads import Force, Gravity, Random, Sine, Sweep, Transient
from .outputs import InterfaceForce, Motion, Recovery

DIRECTIONS = ["x", "y", "z", "rx", "ry", "rz"]
RATES = ["displacement", "velocity", "acceleration"]
DMIG_NAMES = {"stiffness": "KAAX", "mass": "MAAX", "damping": "BAAX"}


def write(job, folder):
    """Returns the path of the job file."""
    writer = _Writer(job, folder)
    structure = job.structure
    text = {
        "units": SI.names,
        "components": {part.name: writer.component(part) for part in structure.parts},
        "connections": [entry for c in structure.connections for entry in writer.connection(c)],
        "system": {"residual": job.residual} | writer.kept_modes() | _damping(structure.damping),
        "outputs": {name: writer.output(name, output) for name, output in job.outputs.items()},
        "cases": {name: writer.case(case) for name, case in job.cases.items()},
    }
    plain = json.loads(json.dumps(text, default=lambda array: array.tolist()))
    path = folder / "job.yaml"
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    path.write_text(yaml.dump(plain, None, dumper, default_flow_style=None, sort_keys=False))
    return path


def _number(value, digits):
    return f"{value:.{digits - 1}E}"


def _market(matrix, digits, symmetric=False):
    rows, columns = np.nonzero(np.tril(matrix) if symmetric else matrix)
    lines = [
        f"%%MatrixMarket matrix coordinate real {'symmetric' if symmetric else 'general'}",
        f"{matrix.shape[0]} {matrix.shape[1]} {len(rows)}",
    ]
    for i, j in zip(rows, columns, strict=True):
        lines.append(f"{i + 1} {j + 1} {_number(matrix[i, j], digits)}")
    return lines


def _dmig(name, matrix, dofs, digits, symmetric=True):
    """A DMIG: in large fields as Nastran punches it, if the digits fit, or else free."""
    count = matrix.shape[1]
    lines = [f"DMIG,{name},0,6,2,0" if symmetric else f"DMIG,{name},0,9,2,0,,,{count}"]
    columns = dofs if symmetric else [(j + 1, -1) for j in range(count)]
    for j, (node, direction) in enumerate(columns):
        terms = [
            (dofs[i][0], dofs[i][1] + 1, _number(matrix[i, j], digits).replace("E", "D"))
            for i in np.flatnonzero(matrix[: j + 1 if symmetric else None, j])
        ]
        if terms and digits <= 10:
            lines.append(f"DMIG*   {name:<16}{node:>16}{direction + 1:>16}")
            lines += [f"*       {n:>16}{d:>16}{value:>16}" for n, d, value in terms]
        else:
            lines += [
                f"DMIG,{name},{node},{direction + 1},,{n},{d},{value}" for n, d, value in terms
            ]
    return lines


def _grids(source):
    """Bulk data with each node's position and frame."""
    mesh, lines = source.mesh, []

    def fields(vector):
        return ",".join(_number(value, source.digits) for value in vector)

    for node, at in mesh.nodes.items():
        frame = node if node in mesh.frames else 0
        lines.append(f"GRID,{node},0,{fields(at / source.units.length)},{frame}")
        if frame:
            x, _, z = mesh.frames[node].T
            lines += [f"CORD2R,{node},0,0.,0.,0.,{fields(z)}", f",{fields(x)}"]
    return lines


def _elements(source):
    mesh, size = source.mesh, source.units.size
    entry = {"nodes": {}, "directions": [DIRECTIONS[d] for d in mesh.directions]}
    for node, at in mesh.nodes.items():
        x, y, _ = mesh.frame(node).T
        at = at / size(length=1)
        entry["nodes"][node] = {"at": at, "x_axis": x, "y_axis": y} if node in mesh.frames else at
    for element in mesh.elements:
        if isinstance(element, Beam):
            pressure = size(length=-1, mass=1, time=-2)
            units = {"youngs_modulus": pressure, "shear_modulus": pressure}
            units |= {"density": size(length=-3, mass=1), "area": size(length=2)}
            units |= dict.fromkeys(["iy", "iz", "torsion_constant"], size(length=4))
            key, item = "beams", {"nodes": element.nodes, "y_axis": element.y_axis}
            item["section"] = {name: getattr(element, name) / unit for name, unit in units.items()}
            item["mass"] = "lumped" if element.lumped else "consistent"
        elif isinstance(element, PointMass):
            key, item = "masses", {"node": element.nodes[0], "mass": element.mass / size(mass=1)}
            item["inertia"] = np.divide(element.moments, size(length=2, mass=1))
            item["offset"] = np.divide(element.offset, size(length=1))
        else:
            is_damper = isinstance(element, Damper)
            key, rate, time = (
                ("dampers", "damping", -1) if is_damper else ("springs", "stiffness", -2)
            )
            rates = {d: r / size(2 * (d > 2), 1, time) for d, r in element.rates.items()}
            item = {"nodes": element.nodes, rate: _by_direction(rates)}
        entry.setdefault(key, []).append(item)
    return entry


def _by_direction(rates):
    return {DIRECTIONS[d]: rate for d, rate in rates.items()}


def _damping(damping):
    entry = {}
    if np.any(damping.ratio):
        entry["ratio"] = damping.ratio
    if damping.hysteretic:
        entry["hysteretic"] = True
    if damping.to_ground:
        entry["dampers"] = "ground"
    if damping.alpha or damping.beta:
        entry["rayleigh"] = {"alpha": damping.alpha, "beta": damping.beta}
    return {"damping": entry} if entry else {}


def _lengths(part, units):
    """The size of each DOF's unit."""
    return np.array([units.length if direction < 3 else 1 for _, direction in part.dofs])


def _matrices(part, units):
    """The assembled matrices in these units, by their keys in a job."""
    roots = {
        "stiffness": (part.strain, -2),
        "mass": (part.inertia, 0),
        "damping": (part.dampers, -1),
    }
    scale = np.outer(_lengths(part, units), _lengths(part, units))
    return {
        key: rows.T @ rows * scale / units.size(length=2, mass=1, time=time)
        for key, (rows, time) in roots.items()
        if len(rows)
    }


def _punch(part, source):
    matrices = _matrices(part, source.units).items()
    return [c for key, m in matrices for c in _dmig(DMIG_NAMES[key], m, part.dofs, source.digits)]


class _Writer:
    def __init__(self, job, folder):
        self.job, self.folder = job, folder

    def file(self, name, lines):
        (self.folder / name).write_text("\n".join(lines) + "\n")
        return name

    def inner(self, name, node, direction):
        """A DOF's name inside its component."""
        if self.job.known == "nothing":
            return str(self.job.structure.part(name).dofs.index((node, direction)) + 1)
        return f"{node}.{DIRECTIONS[direction]}"

    def label(self, dof):
        return f"{dof[0]}.{self.inner(*dof)}"

    def kept_modes(self):
        return {"cutoff_hz": self.job.cutoff_hz} if self.job.cutoff_hz else {}

    def component(self, part):
        source = self.job.sources[part.name]
        mesh = source.mesh
        if source.form == "elements":
            entry = {"elements": _elements(source)}
        elif source.form == "superelement":
            entry = {"superelement": self.superelement(part, source)}
        else:
            entry = {"matrices": self.matrices(part, source)}
        rigid = part.rigid((0, 0, 0))
        if null_space(part.strain).shape[1] < np.linalg.matrix_rank(rigid):
            entry["grounded"] = True
        if source.units != SI:
            entry["units"] = source.units.names
        turn = Rotation.from_matrix(mesh.rotation).as_rotvec(degrees=True)
        if angle := np.linalg.norm(turn):
            rotation = {"axis": turn / angle, "angle_deg": angle}
            entry["placement"] = {"rotation": rotation, "translation": mesh.translation}
        if supports := self.job.structure.supports_of(part.name):
            entry["supports"] = [self.inner(*dof) for dof in supports]
        if part.boundary:
            entry["boundary"] = [self.inner(part.name, *dof) for dof in part.boundary]
        entry["reduction"] = {"method": source.method}
        if source.method not in ("none", "guyan"):
            entry["reduction"] |= self.kept_modes() or {"modes": "all"}
        if part.fixed:
            entry["reduction"]["fixed"] = [self.inner(part.name, *dof) for dof in part.fixed]
        return entry | _damping(part.damping)

    def matrices(self, part, source):
        name, matrices = part.name, _matrices(part, source.units)
        if source.form == "dmig":
            path = self.file(f"{name}.pch", _punch(part, source))
            entry = {key: {"file": path, "name": DMIG_NAMES[key]} for key in matrices}
        else:
            entry = {
                key: self.file(f"{name}-{key}.mtx", _market(matrix, source.digits, symmetric=True))
                for key, matrix in matrices.items()
            }
            if self.job.known != "nothing":
                entry["dofs"] = self.file(f"{name}.dof", [self.inner(name, *d) for d in part.dofs])
        if self.job.known == "nodes":
            entry["nodes"] = self.file(f"{name}.bdf", _grids(source))
        return entry

    def superelement(self, part, source):
        """One punch file, in which every node is on the boundary."""
        directions = "".join(str(d + 1) for d in source.mesh.directions)
        pairs = [f"{node},{directions}" for node in sorted(source.mesh.nodes)]
        extrn = ["EXTRN," + ",".join(pairs[:4])] + ["," + ",".join(pairs[4:])] * (len(pairs) > 4)
        path = self.file(f"{part.name}.pch", _grids(source) + extrn + _punch(part, source))
        return {"matrices": path, "bulk": path}

    def connection(self, joint):
        ends = [joint.first, joint.second]
        rates = {"stiffness": joint.stiffness, "damping": joint.damping}
        if self.job.known == "nothing":
            return [
                {"between": [self.label((*end, d)) if end else "ground" for end in ends]}
                | {key: rate[d] for key, rate in rates.items() if d in rate}
                for d in sorted({*joint.rigid, *joint.stiffness, *joint.damping})
            ]
        entry = {key: _by_direction(rate) for key, rate in rates.items() if rate}
        if entry and joint.rigid:
            entry["rigid"] = [DIRECTIONS[d] for d in joint.rigid]
        return [{"between": [f"{end[0]}.{end[1]}" if end else "ground" for end in ends]} | entry]

    def output(self, name, output):
        if isinstance(output, Motion):
            entry = {RATES[output.derivative]: [self.label(dof) for dof in output.dofs]}
            if output.relative:
                entry["relative"] = True
            if not output.rigid_motion:
                entry["rigid_motion"] = False
            return entry
        if isinstance(output, Recovery):
            part = self.job.structure.part(output.part)
            matrices = {output.derivative: part.recovery[output.matrix] @ part.strain}
            if output.on_acceleration is not None:
                matrices[2] = output.on_acceleration
            return {RATES[d]: self.recovery(name, part, d, rows) for d, rows in matrices.items()}
        about = {} if output.about is None else {"about": output.about}
        if isinstance(output, InterfaceForce):
            return {"interface_force": output.part} | about
        return {"reaction": [self.label(dof) for dof in self.job.structure.supports]} | about

    def recovery(self, name, part, derivative, matrix):
        """The matrix sees the motion in the part's units, so it is scaled to give the job's."""
        source = self.job.sources[part.name]
        matrix = matrix * _lengths(part, source.units) / source.units.time**derivative
        if source.form == "superelement" and derivative == 0:
            with open(self.folder / f"{part.name}.pch", "a") as punch:
                cards = _dmig("MEF1T", matrix.T, part.dofs, source.digits, symmetric=False)
                punch.write("\n".join(cards) + "\n")
            return {"component": part.name, "matrix": "MEF1"}
        path = self.file(f"{name}-{RATES[derivative]}.mtx", _market(matrix, source.digits))
        return {"component": part.name, "matrix": path}

    def case(self, case):
        if isinstance(case, Transient):
            entry = {"transient": {"dt": case.dt, "duration": case.dt * case.steps}}
            entry["initial"] = "static" if case.static_start else "rest"
        else:
            entry = {"sweep": {"hz": case.hz}} if isinstance(case, Sweep) else {"random": {}}
        if case.uncertainty != (1, 1):
            entry["uncertainty"] = dict(zip(["static", "dynamic"], case.uncertainty, strict=True))
        return entry | {"loads": [self.place(x) | _signal(case, x.signal) for x in case.loads]}

    def place(self, load):
        if isinstance(load, Force):
            return {"force": self.label(load.dof)}
        if isinstance(load, Gravity):
            return {"gravity": load.field}
        if load.dofs:
            where = [self.label(dof) for dof in load.dofs]
        elif load.direction < 3:
            where = {"along": DIRECTIONS[load.direction]}
        else:
            where = {"around": DIRECTIONS[load.direction - 3], "through": load.through}
        return {f"base_{RATES[load.derivative]}": where}


def _signal(case, signal):
    if isinstance(case, Random):
        return {"psd": signal}
    if isinstance(case, Sweep):
        return {"amplitude": abs(signal), "phase_deg": np.angle(signal, deg=True)}
    if isinstance(signal, Sine):
        return {"sine": vars(signal)}
    return {"table": signal.rows, "after": "hold"}
