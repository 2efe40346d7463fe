"""Python's csv module reads from an export what h5py reads from the results."""

import csv
from pathlib import Path

import numpy as np
from common import (
    ODD_CASES,
    ODD_LABELS,
    ODD_TITLE,
    every_kind,
    modeweld,
    odd_names,
    run,
    texts,
)

PARTS = {"transient": ["values"], "sweep": ["real", "imag"], "random": ["psd"]}
SHOCK = ["maximax", "max", "min", "pseudo_velocity", "relative_displacement"]
ENVELOPES = {"transient": "envelope", "sweep": "sweep_envelope", "random": "random_envelope"}


def rows(name):
    with open(Path("job-csv", name), newline="", encoding="utf-8") as file:
        return list(csv.reader(file, strict=True))


def records(name):
    header, *rest = ([cell.removeprefix("'") for cell in row] for row in rows(name))
    return [dict(zip(header, row, strict=True)) for row in rest]


def check_curves(results):
    """Every file of curves, to the last bit. Returns how many there are."""
    listed = [entry for entry in records("index.csv") if entry["output"]]
    for entry in listed:
        case = results["cases"][entry["case"]] if entry["case"] else results["envelope"]
        group, owner = case[entry["output"]], case
        if entry["content"].startswith("shock"):
            group = owner = group["shock_spectrum"]
        parts = [group[name] for name in PARTS.get(entry["content"], SHOCK) if name in group]
        axis = owner["time" if entry["content"] == "transient" else "frequency_hz"]
        stored = np.column_stack([axis, np.stack(parts, axis=2).reshape(len(axis), -1)])
        assert np.array_equal(np.array(rows(entry["file"])[1:], dtype=float), stored), entry
    return len(listed)


def check_row(row, group, names, channels):
    channel = texts(channels).index(row["channel"])
    for column, name in names.items():
        stored = group[name][channel] if name in group else None
        if isinstance(stored, bytes):
            assert row[column] == stored.decode(), (row, name)
        else:
            assert (float(row[column]) if row[column] else None) == stored, (row, name)


def places(row):
    axis = "time" if row["analysis"] == "transient" else "frequency"
    return {"max": "max", "min": "min", "at_max": f"{axis}_of_max", "at_min": f"{axis}_of_min"}


def every_number():
    results = run(every_kind(), "--estimate-error")
    modeweld("export", "job.h5", "--format", "csv")
    assert check_curves(results) == 6 * 3 + 4 + 1
    assert [len(records(f"{name}.csv")) for name in ("peaks", "envelope", "statistics")] == [
        70,
        30,
        10,
    ]
    for row in records("peaks.csv"):
        group = results["cases"][row["case"]][row["output"]]
        extras = {name: name for name in ("rms", "crossing_hz")}
        check_row(row, group, places(row) | extras, group["channel"])
        stored = group["truncation_error"][texts(group["channel"]).index(row["channel"])]
        np.testing.assert_equal(float(row["truncation_error"]), stored)
    for row in records("envelope.csv"):
        group = results[ENVELOPES[row["analysis"]]][row["output"]]
        cases = {name: name for name in ("case_of_max", "case_of_min")}
        check_row(row, group, places(row) | cases, group["channel"])
    for row in records("statistics.csv"):
        group = results["envelope"][row["output"]]
        names = {name: name for name in row if "_of_" in name}
        check_row(row, group["families/knock"], names, group["channel"])
    assert rows("cases/knock-1/tip.csv")[0][::3] == ["time [s]", "arm.3.ry [rad/s^2]"]
    assert rows("cases/even/sag.csv")[0][1:] == ["arm.3.z real [mm]", "arm.3.z imag [mm]"]
    assert rows("cases/noise/root.csv")[0][5] == "net.ry psd [(N mm)^2/Hz]"
    assert rows("cases/knock-1/tip.shock.csv")[0][4] == "arm.3.z pseudo_velocity [(mm/s^2) s]"


def small_shard():
    results = run(
        every_kind(), "--compress", "--precision", "single", "--shard", "1/2", "-o", "job.h5"
    )
    warnings = " ".join(modeweld("export", "job.h5", "--format", "csv")["warnings"])
    assert check_curves(results) >= 6
    assert "only shard 1/2" in warnings and "single precision" in warnings
    assert any("only shard 1/2" in row["value"] for row in records("about.csv"))


def odd_text():
    results = run(odd_names())
    modeweld("export", "job.h5", "--format", "csv")
    assert check_curves(results) == 2 * len(ODD_CASES)
    assert records("about.csv")[0]["value"] == ODD_TITLE
    peaks = records("peaks.csv")
    assert [row["channel"] for row in peaks[:6]] == ODD_LABELS
    assert [row["case"] for row in peaks[::7]] == ODD_CASES

    files = [str(path.relative_to("job-csv")) for path in Path("job-csv").rglob("*.csv")]
    assert sorted(path.name for path in Path().iterdir()) == ["job-csv", "job.h5", "job.yaml"]
    assert len({file.lower() for file in files}) == len(records("index.csv")) + 1
    assert "cases/NUL_/_out~2.csv" in files
    for cell in (cell for file in files for row in rows(file) for cell in row):
        if cell.lstrip()[:1] in tuple("=+-@"):
            assert cell != "-1" and float(cell) <= 0, cell
