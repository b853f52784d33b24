import gc
import os
from pathlib import Path

import hypothesis
import pytest
from django.core.cache import cache
from django.core.management.commands import flush
from django.db import connection
from django.test import Client
from django.utils import translation

from certificates.rendering import pdf
from common.db import triggers
from tests.running import running

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=200)
hypothesis.settings.load_profile("seeded")
# By default Python looks for garbage so often that it slows the suite by a tenth or more.
gc.set_threshold(100_000)

TESTS = Path(__file__).parent
SLOW_FOLDERS = ("browser", "processes", "upgrade")


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(config, items):
    for item in items:
        is_in_slow_folder = any(item.path.is_relative_to(TESTS / folder) for folder in SLOW_FOLDERS)
        if is_in_slow_folder or "site" in item.fixturenames:
            item.add_marker("slow")
    # Each database's run leaves out what belongs to the other's, so that nothing needs skipping.
    elsewhere = "no_database" if os.environ.get("TEST_DATABASE_URL") else "postgres"
    config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker(elsewhere)])
    items[:] = [item for item in items if not item.get_closest_marker(elsewhere)]


@pytest.fixture(autouse=True, scope="session")
def flush_past_the_triggers():
    original = flush.Command.handle

    def handle(self, **options):
        triggers.remove(connection, triggers.declared_guards())
        original(self, **options)
        triggers.install(connection, triggers.declared_guards())

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", handle)
        yield


@pytest.fixture(autouse=True)
def isolated(settings, tmp_path):
    settings.DATA_DIR = tmp_path / "data"
    cache.clear()
    with translation.override("en"):
        yield


@pytest.fixture(autouse=True)
def only_slow_tests_render(request, monkeypatch):
    """So that `make test-quick` stays quick."""
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(pdf, "engine", lambda: pytest.fail("It renders a PDF: mark it @pytest.mark.slow"))


@pytest.fixture
def lab(db):
    from tests.cast import Cast

    return Cast()


@pytest.fixture
def signed_in():
    def client(user, language="en"):
        made = Client()
        made.cookies["django_language"] = language
        if user:
            made.force_login(user)
        return made

    return client


@pytest.fixture
def site(tmp_path):
    """An empty lab for real processes, on the database of this run."""
    with running(tmp_path / "site", os.environ.get("TEST_DATABASE_URL", "")) as lab:
        yield lab
