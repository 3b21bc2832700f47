"""The system's browsers, driven by Playwright."""

import os
import shutil
from contextlib import contextmanager

BROWSERS = {
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
    "firefox": ("firefox-esr", "firefox"),
}
# This channel speaks WebDriver BiDi. The usual one needs Playwright's own build of Firefox.
_OPTIONS = {
    "chromium": {"args": ["--disable-gpu", "--disable-quic"]},
    "firefox": {"channel": "moz-firefox"},
}


def path_of(name):
    found = filter(None, map(shutil.which, BROWSERS[name]))
    return os.environ.get(name.upper()) or next(found, None)


def no_browser(name):
    return f"no browser: install {name}, or give its path in {name.upper()}"


@contextmanager
def launched(name):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright[name].launch(executable_path=path_of(name), **_OPTIONS[name])
        yield browser
        browser.close()


def watch(page):
    """A list that gains each request, message, error and dialog, but for the opening of a file."""
    seen = []

    def note_request(request):
        if not (request.is_navigation_request() and request.url.startswith("file:")):
            seen.append(request.url)

    page.on("request", note_request)
    page.on("console", lambda message: seen.append(message.text))
    page.on("pageerror", lambda error: seen.append(str(error)))
    page.on("dialog", lambda dialog: (seen.append(dialog.message), dialog.dismiss()))
    return seen


def go(tab, steps):
    """Back or Forward. With Firefox, Playwright's own waits for a load that never comes."""
    tab.evaluate(
        """steps => new Promise(done => {
            onpopstate = () => requestAnimationFrame(() => setTimeout(done));
            history.go(steps);
        })""",
        steps,
    )


def sideways_scroll(tab):
    return tab.locator("html").evaluate("page => page.scrollWidth - page.clientWidth")


def cells(table):
    """The text of each cell in a table's body, row by row."""
    return table.locator("> tbody > tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def columns(table):
    """The texts of a table's cells, by their headings."""
    headings = table.locator("> thead > tr:last-child > th").all_text_contents()
    return dict(zip(headings, map(list, zip(*cells(table), strict=True)), strict=True))


def listed_items(tab):
    """The names in the table of items that are in sight."""
    return tab.locator("#list > tbody:visible > tr > th > button").all_inner_texts()
