"""A model without cases or geometry has its frequencies, and no made-up masses."""

import math

from report_page import assert_printed, opened

with opened() as (report, _):
    [row] = report.rows("mode-table")
    assert_printed(row[1], math.sqrt(8 / 2) / math.tau)
    assert len(row) <= 3 and "effective mass is unknown" in report.text("#mode-note")
    assert not any(report.page.is_visible(part) for part in ["#response", "#cases", "#mass"])
