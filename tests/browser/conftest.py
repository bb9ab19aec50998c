import pytest
from playwright.sync_api import sync_playwright

from harness.chromium import QUIET, chromium_path


@pytest.fixture(scope="module")
def browser():
    # Not for the session: Playwright keeps an event loop in this thread, which Dask's tests cannot have.
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)


@pytest.fixture
def new_page(browser):
    """Makes pages, each in a fresh profile. A script error, a breach of the content policy or a request
    to another host fails the test."""
    contexts, faults = [], []

    def watch(request):
        if not request.url.startswith(("http://127.0.0.1:", "https://127.0.0.1:", "data:", "blob:")):
            faults.append(f"A third party was contacted: {request.url}")

    def make(**options):
        contexts.append(context := browser.new_context(**options))
        context.set_default_timeout(60_000)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on(
            "console", lambda line: "Content Security Policy" in line.text and faults.append(line.text)
        )
        context.on("request", watch)
        return context.new_page()

    yield make
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def page(new_page):
    return new_page()
