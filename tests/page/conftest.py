"""One tab of a real Chromium for all the tests. Each also fails on a request, error or dialog."""

from pathlib import Path

import pytest

import lotsizing as ls
from tests.support.browser import NO_BROWSER, chromium, chromium_path, watch


@pytest.fixture(scope="module")
def watched_tab():
    if not chromium_path():
        pytest.skip(NO_BROWSER)
    with chromium() as browser:
        tab = browser.new_context(offline=True).new_page()
        tab.set_default_timeout(15_000)
        yield tab, watch(tab)


@pytest.fixture
def show(watched_tab, tmp_path):
    """Writes results as a page, or takes a page's file, and gives the tab that shows it."""
    tab, seen = watched_tab
    seen.clear()

    def opened(results, width=1280):
        path = results if isinstance(results, Path) else tmp_path / "plan.html"
        if path is not results:
            ls.write(results, path)
        tab.set_viewport_size({"width": width, "height": 720})
        tab.goto(path.as_uri())
        return tab

    yield opened
    assert seen == []
