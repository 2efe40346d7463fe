"""A page too small for all of its curves has the governing ones, and says what it lacks."""

from numpy.testing import assert_array_equal
from report_page import opened, texts

with opened() as (report, results):
    names = texts(results["job/cases"])
    assert "leaves out" in report.text("#notices")
    for line, output in enumerate(["u", "v", "a"]):
        for side, column, extreme in [("max", 2, max), ("min", 5, min)]:
            report.page.locator("#envelope tr.pick").nth(line).locator("td").nth(column).click()
            assert extreme(report.traces()[0][1]) == results[f"envelope/{output}/{side}"][0]

    report.tab("Peak by case")
    peaks = [results[f"cases/{name}/a/max"][0] for name in names]
    assert_array_equal(report.traces()[0][1], peaks)

    mildest = min(zip(peaks, names, strict=True))[1]
    report.page.fill("#case-table input", mildest)
    report.page.locator("#case-table").get_by_text(mildest).click()
    assert not report.page.is_visible("#plot")
    assert f"--case {mildest} --channel a/m.1.x" in report.text("#no-plot")
