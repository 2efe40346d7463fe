"""h5py, xarray, h5dump and the loaders in examples/ read results and state spaces."""

import os
import shutil
import subprocess
import sys

import h5py
import numpy as np
import scipy.io
import xarray
from common import HERE, ODD_LABELS, PROJECT, every_kind, modeweld, odd_names, run, texts
from read_results import read_results

CURVES = [("knock-2", "tip", (42, 3)), ("even", "root", (7, 6)), ("noise", "tip", None)]


def both_files():
    results = run(every_kind(), "--estimate-error")
    modeweld("export", "job.h5", "--format", "state-space", "-o", "plant.h5")
    step = ["--dt", 0.001, "--hold", "first"]
    modeweld("export", "job.h5", "--format", "state-space", "-o", "held.h5", *step)
    return results


def values(group):
    if "real" in group:
        return group["real"][()] + 1j * group["imag"][()]
    return group["values" if "values" in group else "psd"][()]


def datasets(path):
    found, file = [], h5py.File(path)
    file.visititems(lambda _, item: found.append(item) if isinstance(item, h5py.Dataset) else None)
    return found


def named_axes():
    results = both_files()
    for path in ("job.h5", "plant.h5", "held.h5"):
        tree = xarray.open_datatree(path, engine="h5netcdf")
        for dataset in datasets(path):
            axes = [dataset] if dataset.is_scale else [axis[0] for axis in dataset.dims]
            names = tuple(axis.name.rsplit("/", 1)[1] for axis in axes)
            assert tree[dataset.name].dims == names and len(set(names)) == len(names), dataset.name
    tree = xarray.open_datatree("job.h5", engine="h5netcdf")
    for path, axis in [
        ("cases/knock-1/tip/values", "time"),
        ("cases/knock-1/tip/shock_spectrum/maximax", "frequency_hz"),
        ("cases/even/tip/imag", "frequency_hz"),
        ("cases/noise/tip/psd", "frequency_hz"),
    ]:
        chosen = tree[path].sel(channel="arm.2.z")
        assert chosen.dims == (axis,) and np.array_equal(chosen, results[path][:, 1])
    assert tree["envelope/sag/case_of_min"].sel(channel="arm.3.z").item() == "knock-2"
    plant = xarray.open_datatree("plant.h5", engine="h5netcdf")
    # A push on the tip goes straight into no displacement, since all modes are kept.
    assert abs(plant["D"].sel(output="sag/arm.3.z", input="arm.3.z")) < 1e-12
    assert plant["A"].sel(state="mode 1", from_state="mode 1 rate") == 1


def h5dump():
    both_files()
    for path, name in [("job.h5", "/cases/knock-2/tip/values"), ("held.h5", "/B")]:
        whole = subprocess.run(["h5dump", path], capture_output=True, text=True, check=True)
        assert whole.stderr == "" and whole.stdout.count('DATASET "') >= len(datasets(path))
        subprocess.run(["h5dump", "-d", name, "-b", "LE", "-o", "raw", path], check=True)
        assert np.array_equal(np.fromfile("raw", "<f8"), h5py.File(path)[name][()].ravel())


def python_loaders():
    results = both_files()
    for case, output, shape in CURVES:
        read, group = read_results("job.h5", case, output), results["cases"][case][output]
        assert np.array_equal(read.values, values(group)) and shape in (None, read.values.shape)
        assert (len(read.axis), len(read.channels)) == read.values.shape

    def printed(script, *arguments):
        command = [sys.executable, PROJECT / "examples" / script, *arguments]
        return subprocess.run(command, capture_output=True, text=True).stdout

    peak = -results["cases/knock-2/sag/min"][0]
    assert f"largest magnitude {peak:g}" in printed("read_results.py", "job.h5", "knock-2", "sag")
    assert printed("read_state_space.py", "plant.h5").startswith("10 states, from ['arm:3:z'")
    assert printed("read_state_space.py", "job.h5") == ""


def in_octave(expression, *folders):
    folders = [f"--path={folder}" for folder in (PROJECT / "examples", *folders)]
    script = f"value = {expression}; save -v7 value.mat -struct value"
    environment = {**os.environ, "MODEWELD_PYTHON": sys.executable}
    subprocess.run(["octave-cli", "-f", *folders, "--eval", script], check=True, env=environment)
    return scipy.io.loadmat("value.mat")


def strings(cells):
    return ["".join(cell) for cell in cells.ravel()]


def check_in_octave(*folders):
    results = both_files()
    for case, output, _ in CURVES:
        read = in_octave(f"read_results('job.h5', '{case}', '{output}')", *folders)
        group = results["cases"][case][output]
        axis = group.parent["time" if "values" in group else "frequency_hz"][()]
        assert np.array_equal(read["values"], values(group))
        assert np.array_equal(read["axis"], axis[:, None])
        assert strings(read["channels"]) == texts(group["channel"])
    read, file = in_octave("read_state_space('held.h5')", *folders), h5py.File("held.h5")
    assert (read["B"].shape, read["D"].shape, read["dt"].item()) == ((10, 3), (10, 3), 0.001)
    assert all(np.array_equal(read[name], file[name]) for name in "ABCD")
    assert all(strings(read[name]) == texts(file[name]) for name in ("input", "output_units"))


def octave_loaders():
    check_in_octave()
    with run(every_kind(), "--compress", "--precision", "single") as results:
        stored = results["cases/knock-2/tip/values"][()]
    assert np.array_equal(in_octave("read_results('job.h5', 'knock-2', 'tip')")["values"], stored)
    assert np.array_equal(read_results("job.h5", "knock-2", "tip").values, stored)
    run(odd_names()).close()
    shutil.copy("job.h5", "it's odd.h5")
    call = "read_results('it''s odd.h5', 'it''s [1]', '=out').channels"
    read = in_octave(f"struct('bytes', {{cellfun(@double, {call}, 'UniformOutput', false)}})")
    assert [bytes(map(int, cell.ravel())).decode() for cell in read["bytes"].ravel()] == ODD_LABELS


def loaders_through_h5read():
    check_in_octave(HERE / "matlab")
