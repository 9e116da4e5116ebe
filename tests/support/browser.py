"""A report in a headless browser. Chromium notes every console message and every request beyond the file itself."""

import shutil
import subprocess
import time
import unicodedata
from contextlib import contextmanager

import pytest

from support.firefox import FIREFOX, FirefoxPage

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="no chromium on the PATH, so no report is opened in a browser")
needs_firefox = pytest.mark.skipif(not FIREFOX, reason="no firefox on the PATH, so reports are opened only in Chromium")
needs_pdftotext = pytest.mark.skipif(not shutil.which("pdftotext"), reason="no pdftotext on the PATH to read printouts")
LAPTOP, PHONE = 1280, 360
PATIENCE_MS = 60_000


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, width=LAPTOP):
    """Fails at the end if the page complained, asked for anything, or opened a dialog."""
    if isinstance(browser, FirefoxPage):
        browser.set_viewport_size({"width": width, "height": 900})
        yield Report(browser, []).visit(path.as_uri())
        return
    context = browser.new_context(viewport={"width": width, "height": 800}, offline=True, has_touch=width == PHONE)
    context.set_default_timeout(PATIENCE_MS)
    page, trouble = context.new_page(), []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    own = path.parent.as_uri(), "blob:"  # a report may link to those in its folder
    page.on("request", lambda request: request.url.startswith(own) or trouble.append(request.url))
    try:
        page.goto(path.as_uri())
        yield Report(page, trouble).settled()
    finally:
        context.close()
    assert not trouble, trouble


class Report:
    def __init__(self, page, trouble):
        self.page, self._trouble = page, trouble

    def settled(self):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not self._trouble and self.page.evaluate("() => !!document.querySelector('[aria-busy=true]')"):
            assert time.monotonic() < deadline, "a figure was never drawn"
            time.sleep(0.03)
        assert not self._trouble, self._trouble
        return self

    def visit(self, url):
        """Anew, as by a forwarded link."""
        self.page.goto("about:blank")
        self.page.goto(url)
        return self.settled()

    def each(self, selector, function, argument=None):
        """A JavaScript function of every element that matches, and of the argument."""
        mapped = f"([all, given]) => [...document.querySelectorAll(all)].map(one => ({function})(one, given))"
        return self.page.evaluate(mapped, [selector, argument])

    def choose(self, control, *, index=None, label=None, value=None):
        if index is None:
            offered = self.each(f"#{control} option", "option => option.value" if label is None else "o => o.text")
            index = offered.index(value if label is None else label)
        self.page.select_option(f"#{control}", index=index)
        self.settled()

    def chosen(self, control):
        return self.each(f"#{control}", "select => select.selectedOptions[0].text")[0]

    def slide(self, control, value):
        self.page.fill(f"#{control}", str(value))
        self.settled()

    def click(self, selector):
        self.page.click(selector)
        self.settled()

    def text(self, selector):
        return " ".join(self.each(selector, "one => one.innerText")[0].split())

    def rows(self, selector):
        cells = "row => row.checkVisibility() && [...row.cells].map(cell => cell.textContent.trim())"
        return [row for row in self.each(f"{selector} tbody tr", cells) if row]

    def printed(self, *options):
        """The text of a printout on A4, as `pdftotext` gives it with these options."""
        pdf = self.page.pdf(format="A4")
        self.settled()
        words = "pdftotext", *(options or ["-layout"]), "-", "-"
        text = subprocess.run(words, input=pdf, capture_output=True, check=True).stdout.decode()
        return unicodedata.normalize("NFKC", text)  # without ligatures

    def marks(self, figure, layer):
        return self.page.locator(f"#{figure} .{layer}_marks > *")

    def drawn(self, figure, layer, *fields):
        """For each mark of a layer, these fields of its row."""
        picked = "(mark, fields) => fields.map(field => mark.__data__.datum[field])"
        return sorted(map(tuple, self.each(f"#{figure} .{layer}_marks > *", picked, list(fields))))

    def point_at(self, figure, layer, *, tap=False, **values):
        """The tooltip, by label, of the mark whose row has these values."""
        marks = self.marks(figure, layer)
        find = "(marks, v) => marks.findIndex(mark => Object.keys(v).every(key => mark.__data__.datum[key] === v[key]))"
        mark = marks.nth(marks.evaluate_all(find, values))
        middle = """mark => {
            mark.scrollIntoView({ block: "center" });
            const { x, y, width, height } = mark.getBoundingClientRect();
            return [x + width / 2, y + height / 2];
        }"""
        (self.page.touchscreen.tap if tap else self.page.mouse.move)(*mark.evaluate(middle))
        self.page.wait_for_selector("#tooltip")
        texts = self.page.locator("#tooltip span").all_text_contents()
        return dict(zip(texts[::2], texts[1::2], strict=True))

    def sticking_out(self):
        """Texts that reach beyond their figure, or beyond the screen."""
        return self.page.evaluate("""() => [...document.querySelectorAll("svg text, td, th, select, #tooltip")]
            .filter((each) => {
                if (each.closest(".scrolling")) return false;
                const own = each.getBoundingClientRect();
                const room = (each.closest("figure") ?? document.documentElement).getBoundingClientRect();
                return own.width && (own.left < room.left - 1 || own.right > room.right + 1);
            }).map((each) => each.textContent)""")
