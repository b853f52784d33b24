"""The mail and database URLs of a lab's environment. Nothing here connects to anything."""

import runpy

import pytest

from tests.tools import ROOT

pytestmark = pytest.mark.no_database


@pytest.fixture
def settings_with(monkeypatch, tmp_path):
    def read(**variables):
        empty = {"DATABASE_URL": "", "EMAIL_URL": "", "EMAIL_FROM": "", "CALIBRATION_LAB_DATA": str(tmp_path)}
        for name, value in (empty | variables).items():
            monkeypatch.setenv(name, value)
        return runpy.run_path(str(ROOT / "calibration_lab" / "settings.py"))

    return read


@pytest.mark.parametrize(
    ("url", "port", "uses_ssl", "uses_starttls"),
    [
        ("smtp://mail.example", 25, False, False),
        ("smtp://mail.example:2525", 2525, False, False),
        ("smtps://mail.example", 465, True, False),
        ("smtps://mail.example:994", 994, True, False),
        ("smtp+ssl://mail.example", 465, True, False),
        ("smtp+ssl://mail.example:994", 994, True, False),
        ("smtp+tls://mail.example", 587, False, True),
        ("smtp+tls://mail.example:25", 25, False, True),
    ],
)
def test_the_mail_scheme_decides_the_encryption_and_the_default_port(settings_with, url, port, uses_ssl, uses_starttls):
    settings = settings_with(EMAIL_URL=url)
    assert settings["EMAIL_HOST"] == "mail.example"
    assert settings["EMAIL_PORT"] == port
    assert settings["EMAIL_USE_SSL"] is uses_ssl
    assert settings["EMAIL_USE_TLS"] is uses_starttls


@pytest.mark.parametrize(
    ("login", "user", "password"),
    [
        ("", "", ""),
        ("lab%40example.com:p%40%3A%2F%23%25@", "lab@example.com", "p@:/#%"),
        ("lab@example.com:$a+b@", "lab@example.com", "$a+b"),
    ],
)
def test_the_mail_login_is_unescaped_and_its_user_is_the_sender(settings_with, login, user, password):
    settings = settings_with(EMAIL_URL=f"smtps://{login}mail.example")
    assert settings["EMAIL_HOST"] == "mail.example"
    assert settings["EMAIL_HOST_USER"] == user
    assert settings["EMAIL_HOST_PASSWORD"] == password
    assert settings["DEFAULT_FROM_EMAIL"] == user


def test_empty_urls_mean_no_mail_and_sqlite_in_the_data_folder(settings_with, tmp_path):
    settings = settings_with()
    assert settings["EMAIL_HOST"] == ""
    assert settings["DATABASES"]["default"]["NAME"] == tmp_path.resolve() / "lab.sqlite3"


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("postgres://ann:pw@db.example/lab", {"HOST": "db.example", "PORT": "", "USER": "ann", "PASSWORD": "pw"}),
        ("postgresql://a%40b:$p%40%2F+@db.example:5433/lab", {"PORT": 5433, "USER": "a@b", "PASSWORD": "$p@/+"}),
        ("postgresql:///lab", {"HOST": "", "USER": "", "NAME": "lab"}),
        ("postgresql:///a+b", {"NAME": "a+b"}),
        ("postgresql://%2Fsrv%2Fsockets/lab", {"HOST": "/srv/sockets", "NAME": "lab"}),
        ("postgresql:///lab?host=/srv/sockets", {"OPTIONS": {"host": "/srv/sockets"}}),
        ("postgresql:///lab?sslmode=require&keepalives=1", {"OPTIONS": {"sslmode": "require", "keepalives": 1}}),
        ("postgresql:///lab?currentSchema=cal", {"OPTIONS": {"options": "-c search_path=cal"}}),
    ],
)
def test_postgresql_urls(settings_with, url, expected):
    database = settings_with(DATABASE_URL=url)["DATABASES"]["default"]
    assert database["ENGINE"] == "django.db.backends.postgresql"
    assert {key: database[key] for key in expected} == expected


@pytest.mark.parametrize(
    ("url", "name"),
    [("sqlite://", ":memory:"), ("sqlite:///lab.db", "lab.db"), ("sqlite:////srv/a+b%20c/lab.db", "/srv/a+b c/lab.db")],
)
def test_sqlite_named_by_a_url_still_makes_writers_take_turns(settings_with, url, name):
    database = settings_with(DATABASE_URL=url)["DATABASES"]["default"]
    assert database["ENGINE"] == "django.db.backends.sqlite3"
    assert database["NAME"] == name
    assert database["OPTIONS"]["transaction_mode"] == "IMMEDIATE"
