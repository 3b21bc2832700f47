"""The system's Chromium, driven by Playwright."""

import os
import shutil
from contextlib import contextmanager

NO_BROWSER = "no browser: install chromium, or give its path in CHROMIUM"
_NAMES = ("chromium", "chromium-browser", "google-chrome")


def chromium_path():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium_path(), args=["--disable-gpu", "--disable-quic"]
        )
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
