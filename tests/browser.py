"""A report in a real browser."""

import contextlib
import shutil

import pytest

DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 375, "height": 740}


@contextlib.contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])


@contextlib.contextmanager
def opened(folder, screen=DESKTOP):
    """It must raise no error, and ask the network for nothing."""
    with chromium() as browser:
        page, problems = browser.new_context(offline=True, viewport=screen).new_page(), []
        page.on("pageerror", lambda error: problems.append(error))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url))
        page.goto((folder / "report.html").as_uri())
        yield page
        assert not problems
