"""The schema accepts the jobs that the program does, and refuses typical mistakes."""

import json
import os
import subprocess
from pathlib import Path

import jsonschema
import yaml
from common import HERE, PROJECT, modeweld

BASE = (HERE / "every_kind.yaml").read_text()

# Each as what stands in the job, and what is typed in its place.
MISTAKES = [
    ("components:", "component:"),
    ("supports: 1", "support: 1"),
    ("supports: 1", "supports: 1\n    reduction: craig-bamton"),
    ("supports: 1", "supports: 1\n    reduction: {modes: 3}"),
    ("supports: 1", "supports: 1\n    reduction: {method: rubin, modes: many}"),
    ("supports: 1", "supports: 1\n    reduction: {method: rubin, modes: -2}"),
    ("supports: 1", "supports: {1: x}"),
    ("area: 100, ", ""),
    ("area: 100", "area: '1,5'"),
    ("2: [200, 0, 0]", "2: [200, 0]"),
    ("{damping: 0.03}", "{damping: {ration: 0.03}}"),
    ("{damping: 0.03}", "{damping: 3%}"),
    ("{damping: 0.03}", "{cutoff_hz: }"),
    ("{damping: 0.03}", "{residual: true}"),
    ("dt: 0.001, duration: 0.03", "dt: 0.001"),
    ("keep: peaks", "keep: peak"),
    ("points: 7", "points: 7.5"),
    ("spacing: log", "spacing: octave"),
    ("step: 3", "step: {height: 3}"),
    ("step: 3", "table: {path: load.csv}"),
    ("{values: [1, -2, 0.5]}", "{uniform: [1, 2, 3]}"),
    ("{displacement: arm.3.z}", "{displacement: arm.3.z, relative: 2}"),
]
SPELLINGS = [
    ("supports: 1", "supports: [1.3, 1.ry]\n    reduction: guyan"),
    ("supports: 1", "supports: 1\n    reduction: {method: craig-bampton, modes: all}"),
    ("youngs_modulus: 7.0e4", "youngs_modulus: 7.0D4"),
    ("youngs_modulus: 7.0e4", "youngs_modulus: 7.+4"),
    ("points: 7", "points: 1e1"),
    ("random: {}", "random:"),
    ("{damping: 0.03}", "{damping: [[10, 0.01], [100, 0.03]]}"),
    ("{displacement: arm.3.z}", "{displacement: arm.3.z, rigid_motion: false}"),
    ("{displacement: arm.3.z}", "{displacement: arm.3.z, rigid_motion: acceleration}"),
]


def errors_in(text):
    # JSON has only text for keys.
    return list(VALIDATOR.iter_errors(json.loads(json.dumps(yaml.safe_load(text)))))


VALIDATOR = jsonschema.Draft7Validator(modeweld("schema"))


def every_job():
    VALIDATOR.check_schema(VALIDATOR.schema)
    for folder in ("configs", "validation", "src/cli/example"):
        jobs = [path for path in (PROJECT / folder).rglob("*.yaml") if path.stem != "expected"]
        assert jobs
        for job in jobs:
            assert not errors_in(job.read_text()), (job, errors_in(job.read_text())[0].json_path)
        print(folder, len(jobs))


def as_the_program():
    for changes, is_right in [(MISTAKES, False), (SPELLINGS, True)]:
        for old, new in changes:
            assert old in BASE, old
            Path("job.yaml").write_text(text := BASE.replace(old, new))
            command = [os.environ["MODEWELD"], "modes", "job.yaml", "--no-cache"]
            done = subprocess.run(command, capture_output=True, text=True)
            assert done.returncode == (0 if is_right else 2), (new, done.stderr)
            assert (not errors_in(text)) == is_right, new
