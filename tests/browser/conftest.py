import threading

import pytest
import waitress
from django.core.wsgi import get_wsgi_application
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import sign_in
from tests.cast import Cast
from tests.tools import program

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop running in this thread.
        launched = playwright.chromium.launch(
            executable_path=program("chromium", "chromium-browser", "google-chrome"), args=QUIET
        )
        yield launched
        launched.close()


@pytest.fixture
def lab(transactional_db):
    return Cast()


@pytest.fixture
def address(lab):
    server = waitress.create_server(get_wsgi_application(), host="127.0.0.1", port=0, map={})
    threading.Thread(target=server.run, daemon=True).start()
    yield f"http://127.0.0.1:{server.effective_port}"
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: waitress.wasyncore.close_all(server._map))


@pytest.fixture
def new_page(browser):
    """A fresh browser profile. A script error, or anything that the content policy blocks, fails the test."""
    contexts = []
    errors = []

    def open_page(base, **options):
        contexts.append(browser.new_context(base_url=base, **{"viewport": {"width": 1360, "height": 900}, **options}))
        contexts[-1].on("weberror", lambda error: errors.append(error.error))
        contexts[-1].on(
            "console", lambda message: "Content Security Policy" in message.text and errors.append(message.text)
        )
        return contexts[-1].new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def as_user(address, new_page):
    return lambda user, **options: sign_in(new_page(address, **options), user.username)
