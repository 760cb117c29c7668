"""Pages in headless Chromium. Any console message or request for another file fails the test."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if found is None:
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("The page's tests need Chromium, and there is none on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)


@pytest.fixture
def visit(browser):
    """A function that opens the page of a results folder."""
    context, events = browser.new_context(offline=True), []

    def open_page(out, width=1280, fragment=""):
        page, address = context.new_page(), (out / "report.html").as_uri()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: events.append(message.text))
        page.on("pageerror", events.append)
        page.on("request", lambda request: request.url == address or events.append(request.url))
        page.goto(address + fragment)
        page.wait_for_selector("#figure-cost")
        return page

    yield open_page
    context.close()
    assert events == []
