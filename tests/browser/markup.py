"""Names that look like HTML, TeX or plotly's templates are shown letter for letter."""

from report_page import opened, texts

with opened() as (report, results):
    title, (case, other) = results.attrs["title"], texts(results["job/cases"])
    output = texts(results["job/outputs"])[0]
    stored = results[f"envelope/{output}"]
    labels, unit = texts(stored["channel"]), stored["max"].attrs["units"]
    assert report.page.title() == report.text("h1") == title
    assert report.text("#job") == results["job/text"].asstr()[()]
    assert [row[:2] for row in report.rows("envelope")] == [[label, unit] for label in labels]
    assert [row[0] for row in report.rows("case-table")] == [case, other]

    for label in labels:
        report.choose(channel=label, case=case)
        report.tab("History")
        assert report.text("#plot .gtitle") == f"{output}: {label}"
        assert report.axis_titles()[1] == f"{label} [{unit}]"
        assert report.texts("#plot .legendtext")[0] == case
    for view, point in [("History", 3), ("Peak by case", 0)]:
        report.tab(view)
        report.page.mouse.move(0, 0)
        report.page.wait_for_selector("#plot .hovertext", state="detached")
        report.page.mouse.move(*report.point(0, point))
        report.page.wait_for_selector("#plot .hovertext")
        assert report.texts("#plot .hovertext .line")[0] == case
    assert report.texts("#plot g.xtick")[1] == other
    assert report.page.locator("main img, main b, main i, #plot text a").count() == 0
