"""Each kind of plot and table shows what h5py reads from the file."""

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from report_page import ENVELOPES, assert_printed, opened, texts


def check_curves(report, results):
    for channel, label in enumerate(texts(results["cases/bump/a/channel"])):
        report.choose(output="a", channel=label, case="bump")
        report.tab("History")
        stored = results["cases/bump/a"]
        curve, peaks = report.traces()
        assert_array_equal(curve, [results["cases/bump/time"], stored["values"][:, channel]])
        assert_array_equal(peaks[1], [stored["max"][channel], stored["min"][channel]])
        assert report.axis_titles() == ["Time [s]", f"{label} [m/s^2]"]
        assert "thinned" not in report.text("#plot-note")

        report.tab("Shock spectrum")
        for part, name, sign, unit in [
            ("Positive", "max", 1, "m/s^2"),
            ("Negative", "min", -1, "m/s^2"),
            ("Pseudo-velocity", "pseudo_velocity", 1, "(m/s^2) s"),
            ("Relative displacement", "relative_displacement", 1, "(m/s^2) s^2"),
            ("Maximax", "maximax", 1, "m/s^2"),
        ]:
            report.choose(part=part)
            spectra = stored["shock_spectrum"]
            expected = [spectra["frequency_hz"], sign * spectra[name][:, channel]]
            assert_array_equal(report.traces()[0], expected)
            assert report.axis_titles()[1].endswith(f"[{unit}]")
        envelope = results["envelope/a/shock_spectrum/maximax"][:, channel]
        assert_array_equal(report.traces()[1][1], envelope)

        report.choose(case="sine")
        stored = results["cases/sine/a"]
        phasors = stored["real"][:, channel] + 1j * stored["imag"][:, channel]
        magnitude, phase, _ = report.traces()
        assert_array_equal(magnitude[0], results["cases/sine/frequency_hz"])
        assert_allclose(magnitude[1], abs(phasors), rtol=1e-14)
        assert_allclose(phase[1], np.angle(phasors, deg=True), rtol=0, atol=1e-12)
        assert report.axis_titles() == ["Frequency [Hz]", "Magnitude [m/s^2]", "Phase [deg]"]

        report.choose(case="noise")
        stored = results["cases/noise"]
        expected = [stored["frequency_hz"], stored["a/psd"][:, channel]]
        assert_array_equal(report.traces()[0], expected)
        assert report.axis_titles() == ["Frequency [Hz]", "PSD [(m/s^2)^2/Hz]"]
        assert_printed(report.text("#peaks").split()[1], stored["a/rms"][channel])


def check_peaks_by_case(report, results):
    names = ["bump", "gust-1", "gust-2", "gust-3"]
    report.choose(output="foot", channel="mast.1.ry", case="gust-2")
    assert report.texts("#views button") == ["Peak by case"]
    for trace, side in zip(report.traces(), ["max", "min"], strict=False):
        assert_array_equal(trace[1], [results[f"cases/{name}/foot/{side}"][1] for name in names])
    assert report.axis_titles() == ["Case", "Peak of mast.1.ry [N m]"]
    assert report.texts("#plot g.xtick") == names
    report.page.mouse.move(*report.point(1, 3))
    report.page.wait_for_selector("#plot .hovertext")
    report.page.mouse.click(*report.point(1, 3))
    report.page.wait_for_function("document.getElementById('case').value === '3'")


def check_envelopes(report, results):
    channels = [(output, i) for output in texts(results["job/outputs"]) for i in range(2)]
    for kind, group in ENVELOPES.items():
        report.page.locator("#kinds").get_by_text(kind).click()
        place = "time" if kind == "Transient" else "frequency"
        sides = [("max", 2), ("min", 5)] if kind == "Transient" else [("max", 2)]
        for line, (row, (output, i)) in enumerate(
            zip(report.rows("envelope"), channels, strict=True)
        ):
            stored = results[f"{group}/{output}"]
            for side, column in sides:
                case = texts(stored[f"case_of_{side}"])[i]
                assert_printed(row[column], stored[side][i])
                assert_printed(row[column + 1], stored[f"{place}_of_{side}"][i])
                assert row[column + 2] == case
                cells = report.page.locator("#envelope tr.pick").nth(line).locator("td")
                cells.nth(column).click()
                assert report.chosen() == [output, texts(stored["channel"])[i], case]
    for row, (output, i) in zip(report.rows("statistics"), channels, strict=True):
        stored = results[f"envelope/{output}/families/gust"]
        # Chosen values have no tolerance limit.
        names = [f"{a}_of_{b}" for b in ["max", "min"] for a in ["mean", "deviation"]]
        for cell, name in zip(row[2:], names, strict=True):
            assert_printed(cell, stored[name][i])


def check_model(report, results):
    system = results["system"]
    report.tab("Mass")
    for mode, row in enumerate(report.rows("mode-table")):
        assert_printed(row[1], system["frequency_hz"][mode])
        assert abs(float(row[-7]) / (100 * system["damping_ratio"][mode]) - 1) < 1e-3
        for cell, mass in zip(row[-6:], system["effective_mass"][mode], strict=True):
            assert_printed(cell, mass)
    assert mode + 1 == len(system["frequency_hz"])
    sums = np.transpose([trace[1] for trace in report.traces("mass-plot")])
    assert_allclose(sums, 100 * system["cumulative_mass_fraction"][:], rtol=1e-12)
    assert report.text("#job") == results["job/text"].asstr()[()]
    assert report.rows("inputs") == [["gust.csv", texts(results["job/input_sha256"])[0]]]
    assert results.attrs["program_version"] in report.text("#version")
    assert report.texts("#warnings li") == texts(results["job/warnings"]) != []


def check_zoom(report):
    report.choose(case="bump")
    report.tab("History")
    x_range = "document.getElementById('plot')._fullLayout.xaxis.range"
    start, end = report.page.evaluate(x_range)
    area = report.page.locator("#plot .nsewdrag")
    area.drag_to(
        area, source_position={"x": 100, "y": 50}, target_position={"x": 200, "y": 150}, force=True
    )
    report.page.wait_for_function(f"{x_range}[1] - {x_range}[0] < {(end - start) / 3}")


with opened() as (report, results):
    for check in [check_curves, check_peaks_by_case, check_envelopes, check_model]:
        check(report, results)
    check_zoom(report)
