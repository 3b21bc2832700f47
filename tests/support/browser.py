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
