"""A thinned curve is made of stored samples, and loses no peak."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from report_page import opened
from scipy.ndimage import maximum_filter1d

with opened() as (report, results):
    report.choose(output="a", case="long")
    time, values = results["cases/long/time"][:], results["cases/long/a/values"][:, 0]
    x, y = report.traces()[0]
    rows = np.searchsorted(time, x)
    assert 400 < len(x) <= 500 and rows[0] == 0 and rows[-1] == len(time) - 1
    assert_array_equal([x, y], [time[rows], values[rows]])
    assert f"thinned from {len(time):,} samples to {len(x)}" in report.text("#plot-note")
    # No sample stands above, or below, all of the points within 1/200 of the run on either side.
    for sign in [1, -1]:
        kept = np.full(len(time), -np.inf)
        kept[rows] = sign * y
        assert np.all(maximum_filter1d(kept, len(time) // 100) >= sign * values)

    report.choose(case="fine")
    stored = results["cases/fine/a"]
    phasors = stored["real"][:, 0] + 1j * stored["imag"][:, 0]
    (x, magnitude), (_, phase), _ = report.traces()
    rows = np.searchsorted(results["cases/fine/frequency_hz"], x)
    assert len(x) <= 500 and np.argmax(abs(phasors)) in rows
    assert_allclose(magnitude * np.exp(1j * np.radians(phase)), phasors[rows], rtol=1e-13)
