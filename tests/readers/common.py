"""What the checks with other programs' readers share. They run in a scratch folder."""

import json
import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import yaml

HERE = Path(__file__).parent
PROJECT = HERE.parent.parent

# Names that would break a careless writer, as far as a job allows them.
ODD_TITLE = '=1+1, "quoted"\n    -1\nÜber ' + "long " * 30
ODD_LABELS = ['=SUM(A1), "x"', "-1", "a\n    -1\nµ²", "@at", "'tick", " +1"]
ODD_CASES = ["Gust", "gust", "..\\up", "a b", "a_b", "a?b", "NUL", "-1", "it's [1]", "é" * 100]


def modeweld(*arguments):
    """Runs the binary, and returns its JSON."""
    command = [os.environ["MODEWELD"], *map(str, arguments), "--json", "--no-cache"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def every_kind():
    return yaml.safe_load((HERE / "every_kind.yaml").read_text())


def odd_names():
    job = every_kind()
    load = {"force": "arm.3.z", "step": 1}
    job["title"] = ODD_TITLE
    job["outputs"] = {
        "=out": {"reaction": "arm", "about": [0, 0, 0], "labels": ODD_LABELS, "units": "-1"},
        "_out": {"displacement": "arm.3.z", "units": "a unit of more than twenty letters"},
    }
    job["cases"] = {
        name: {"transient": {"dt": 0.001, "duration": 0.003}, "loads": {**load, "scale": n + 1}}
        for n, name in enumerate(ODD_CASES)
    }
    return job


def run(job, *options):
    """Runs a job into job.h5, and opens that."""
    Path("job.yaml").write_text(yaml.safe_dump(job, sort_keys=False))
    modeweld("run", "job.yaml", *options)
    return h5py.File("job.h5")


def texts(dataset):
    return list(dataset.asstr()[()])


def assert_close(what, actual, expected, tolerance):
    """Each column to a fraction of its own peak."""
    assert actual.shape == expected.shape, (what, actual.shape, expected.shape)
    error = (np.abs(actual - expected).max(axis=0) / np.abs(expected).max(axis=0)).max()
    print(f"{what}: {error:.1e}")
    assert error <= tolerance, f"{what} is off by {error:e}"
