"""What is not a number is called unknown, and compressed single precision is read as stored."""

import subprocess
import sys

import h5py
import numpy as np
from numpy.testing import assert_array_equal
from report_page import assert_printed, opened

with h5py.File("results.h5", "r+") as results:
    case = results["cases/push"]
    for output, error in [("u", np.nan), ("v", 0.0123), ("a", 0.0)]:
        case[f"{output}/truncation_error"] = [error]
    values = case["u/values"][:].astype("f4")
    values[7] = np.nan
    del case["u/values"]
    case["u"].create_dataset("values", data=values, compression="gzip", chunks=(16, 1))
    results["envelope/v/max"][0] = np.nan
    results["system/participation"][0, 0] = np.nan
    results.attrs.update(precision="single", shard="2/8")
subprocess.run([sys.argv[1], "report", "results.h5"], check=True)

with opened() as (report, results):
    rows = report.rows("envelope")
    assert [row[-1] for row in rows] == ["unknown", "1.2 %", "0 %"]
    assert rows[1][2] == "unknown"
    assert_printed(rows[0][2], results["envelope/u/max"][0])
    assert "truncation error unknown" in report.text("#peaks")
    assert_array_equal(report.traces()[0][1], values[:, 0])
    assert "not finite" in report.text("#plot-note")
    assert all(words in report.text("#notices") for words in ["shard 2/8", "single precision"])
    for form in ["Per cent", "Cumulative", "Mass"]:
        report.tab(form)
        assert report.rows("mode-table")[0][-6] == "unknown"
