"""One tab of each real browser for all the tests. Each also fails on a request, error or dialog."""

from pathlib import Path

import pytest

import lotsizing as ls
from tests.support.browser import BROWSERS, launched, no_browser, path_of, watch


@pytest.fixture(scope="module", params=BROWSERS)
def watched_tab(request):
    if not path_of(request.param):
        pytest.skip(no_browser(request.param))
    with launched(request.param) as browser:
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
