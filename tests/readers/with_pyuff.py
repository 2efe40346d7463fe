"""pyuff reads from an export what h5py reads from the results."""

from pathlib import Path

import numpy as np
import pyuff
from common import ODD_CASES, every_kind, modeweld, odd_names, run, texts

# From the description of dataset 58.
FUNCTION_TYPES = {"transient": 1, "sweep": 12, "random": 9, "shock": 24}


def exported():
    said = modeweld("export", "job.h5", "--format", "uff")
    lines = Path("job.uff").read_bytes().decode("ascii").splitlines()
    sets = pyuff.UFF("job.uff").read_sets()
    assert max(map(len, lines)) <= 80 and all(line.strip() for line in lines)
    assert sum(line.strip() == "-1" for line in lines) == 2 * len(sets)
    return sets, " ".join(said["warnings"])


def stored(results):
    """Each function in the file's order: its kind, its abscissas and its values."""
    for case in (results["cases"][name] for name in texts(results["job/cases"])):
        kind = case.attrs["analysis"]
        for group in (case[name] for name in texts(results["job/outputs"])):
            if "values" in group:
                yield from ((kind, case["time"], column) for column in group["values"][()].T)
            elif kind != "transient":
                values = (
                    group["psd"][()] if "psd" in group else group["real"] + 1j * group["imag"][()]
                )
                yield from ((kind, case["frequency_hz"], column) for column in values.T)
            if shock := group.get("shock_spectrum"):
                yield from (("shock", shock["frequency_hz"], c) for c in shock["maximax"][()].T)


def check_numbers(functions, results):
    for read, (kind, axis, values) in zip(functions, stored(results), strict=True):
        assert (read["func_type"], read["num_pts"]) == (FUNCTION_TYPES[kind], len(axis))
        assert read["ord_data_type"] == (6 if kind == "sweep" else 4)
        assert read["abscissa_spec_data_type"] == (17 if kind == "transient" else 18)
        np.testing.assert_allclose(read["data"], values, rtol=1e-11, atol=0)
        np.testing.assert_allclose(read["x"], axis, rtol=1e-9, atol=1e-15)


def every_function():
    results = run(every_kind())
    (units, *functions), warnings = exported()
    check_numbers(functions, results)
    assert "case brief kept only peaks" in warnings and "164" not in warnings
    assert [units[key] for key in ("type", "units_code", "length", "force")] == [164, 10, 1000, 1]

    named = {(read["id1"], read["func_type"]): read for read in functions}
    keys = "abscissa_spacing rsp_ent_name rsp_node rsp_dir ordinate_spec_data_type"
    keys = f"{keys} ordinate_axis_units_lab abscissa_axis_units_lab".split()
    for name, expected in {
        ("knock-2/tip/arm.2.z", 1): [1, "arm", 2, 3, 12, "mm/s^2", "s"],
        ("knock-2/tip/arm.3.ry", 24): [0, "arm", 3, 5, 12, "rad/s^2", "Hz"],
        ("even/sag/arm.3.z", 12): [1, "arm", 3, 3, 8, "mm", "Hz"],
        ("uneven/root/net.ry", 12): [0, "net", 0, 5, 9, "N mm", "Hz"],
        ("noise/tip/arm.3.z", 9): [0, "arm", 3, 3, 12, "(mm/s^2)^2/Hz", "Hz"],
    }.items():
        assert [named[name][key] for key in keys] == expected, name


def small_file():
    results = run(every_kind(), "--compress", "--precision", "single")
    (_, *functions), warnings = exported()
    check_numbers(functions, results)
    assert "single precision" in warnings


def odd_text():
    results = run(odd_names())
    (_, *functions), warnings = exported()
    check_numbers(functions, results)
    assert len(functions) == 7 * len(ODD_CASES) and "changed to fit" in warnings
    assert functions[0]["id2"].startswith('=1+1, "quoted" -1 ?ber long')
    assert functions[2]["id1"] == "Gust/=out/a -1 u^2"
    assert functions[6]["ordinate_axis_units_lab"] == "a unit of more th..."
    assert functions[6]["ordinate_spec_data_type"] == 0


def extreme_numbers():
    """Exponents of three digits, and a late start that thirteen columns cannot give."""
    job = every_kind()
    del job["units"], job["outputs"]["tip"]
    job["cases"] = {
        name: {
            "transient": {"dt": 0.001, "duration": 0.005},
            "loads": {"force": "arm.3.z", "step": step},
        }
        for name, step in [("tiny", -1e-150), ("huge", 1e150)]
    }
    with run(job) as results:
        functions, warnings = exported()
        check_numbers(functions, results)
    assert "no dataset 164" in warnings and "shift" not in warnings
    job["cases"]["tiny"]["transient"]["start"] = 123456789.123
    run(job).close()
    assert "case tiny: UFF's 13 columns shift" in exported()[1]
