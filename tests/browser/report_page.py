"""Opens a report in headless Chromium, and reads it as a user would.

The scripts beside this one are run by tests/jobs/report.rs, in a folder that holds results.h5 and
its report, results.html.
"""

import shutil
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
ENVELOPES = {"Transient": "envelope", "Sweep": "sweep_envelope", "Random": "random_envelope"}


def texts(dataset):
    return list(dataset.asstr()[:])


def assert_printed(cell, value, digits=6):
    """The cell has the value to this many significant digits."""
    assert abs(float(cell) - value) <= 0.5001 * 10 ** (1 - digits) * abs(value), (cell, value)


class Report:
    def __init__(self, page):
        self.page = page

    def choose(self, **labels):
        """Picks from the lists `output`, `channel`, `case` and `part`, in the order given."""
        for name, label in labels.items():
            self.page.select_option(f"#{name}", label=label)

    def tab(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def chosen(self):
        names = ["output", "channel", "case"]
        return [self.text(f"#{name} option:checked") for name in names]

    def text(self, selector):
        return self.page.locator(selector).text_content()

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def traces(self, plot="plot"):
        """The x and y of each trace that plotly has drawn."""
        assert self.page.is_visible(f"#{plot}")
        script = "plot => plot._fullData.map(trace => [[...trace.x], [...trace.y]])"
        drawn = self.page.eval_on_selector(f"#{plot}", script)
        return [np.array(trace, dtype=float) for trace in drawn]

    def axis_titles(self):
        return self.texts("#plot .xtitle") + self.texts("#plot .ytitle, #plot .y2title")

    def rows(self, table):
        """The cells of a table's rows, without the headings among them."""
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.page.eval_on_selector_all(f"#{table} tbody tr:has(td)", script)

    def point(self, trace, index):
        """Where a marker of the plot is on the screen."""
        self.page.locator("#plot").scroll_into_view_if_needed()
        markers = self.page.locator("#plot .scatterlayer .trace").nth(trace).locator(".point")
        box = markers.nth(index).bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@contextmanager
def opened(name="results"):
    """Gives a report and its results file. Any request, dialog or script error is a failure."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "chromium is not on PATH"
    address, faults = Path(f"{name}.html").resolve().as_uri(), []
    with sync_playwright() as playwright, h5py.File(f"{name}.h5") as results:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_page(viewport={"width": 1440, "height": 900}, offline=True)
        page.set_default_timeout(120_000)
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: message.type != "error" or faults.append(message.text))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.goto(address)
        assert not faults, faults
        yield Report(page), results
        assert not faults, faults
        browser.close()
