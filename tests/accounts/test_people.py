from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import F

from accounts import audit, passwords, services
from accounts.models import AuditEntry, Lab, PasswordAttempt, Token, User
from common.errors import Refusal
from tests.cast import PASSWORD
from tests.common.files.test_files import image
from tests.tools import refused


def test_the_link_to_create_the_first_manager_works_once(db, client):
    link = f"/setup/{services.setup_code()}/"
    assert client.get("/setup/guessed/").status_code == 404
    assert (
        client.post(link, {"username": "boss", "name": "管", "new_password": PASSWORD, "again": PASSWORD}).url
        == "/settings/"
    )
    assert User.objects.get().is_manager
    assert client.get(link).status_code == 404


def test_a_fresh_install_speaks_chinese_until_switched(db, client):
    assert "<h1>登录</h1>" in client.get("/sign-in/", headers={"Accept-Language": "en-US"}).text
    assert "<h1>Sign in</h1>" in client.post("/language/", {"language": "en", "next": "/sign-in/"}, follow=True).text


def test_signing_in_never_leads_to_another_site(lab, client):
    assert client.post("/sign-in/?next=//other.example/", {"username": "Technician", "password": PASSWORD}).url == "/"


def test_wrong_passwords_are_throttled_for_signing_in_and_for_signing(lab):
    for _ in range(passwords.MAX_ATTEMPTS):
        assert passwords.identify("SIGNATORY", "wrong") is None
    with refused("Too many wrong passwords"):
        passwords.confirm(lab.signatory, PASSWORD)
    assert passwords.identify("checker", PASSWORD) == lab.checker
    PasswordAttempt.objects.update(at=F("at") - timedelta(minutes=passwords.WINDOW_MINUTES))
    assert passwords.identify("signatory", PASSWORD) == lab.signatory


def test_a_reset_ends_sessions_and_must_be_replaced_before_anything_else(lab, signed_in):
    before = signed_in(lab.signatory)
    passwords.reset(lab.manager, lab.signatory, "set by the manager")
    assert before.get("/").url.startswith("/sign-in/")
    with refused("First replace the password"):
        passwords.confirm_signature(lab.signatory, "set by the manager")
    client = signed_in(lab.signatory)
    assert client.get("/records/").url == "/account/password/"
    client.post(
        "/account/password/",
        {"password": "set by the manager", "new_password": "known to me alone", "again": "known to me alone"},
    )
    assert client.get("/records/").status_code == 200


def test_a_weak_password_is_refused(lab):
    with pytest.raises(Refusal, match=r"new_password: .*too short"):
        passwords.change(lab.checker, PASSWORD, "short")


def test_a_deactivated_person_loses_session_password_and_token(lab, signed_in):
    client = signed_in(lab.checker)
    token = passwords.create_token(lab.checker, "bench")
    lab.checker.is_active = False
    services.save_person(lab.manager, lab.checker)
    assert (client.get("/").status_code, passwords.identify("checker", PASSWORD), passwords.token_holder(token)) == (
        302,
        None,
        None,
    )


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "at least one role"),
        ({"is_customer": True, "is_reviewer": True}, "no role in the lab"),
        ({"is_technician": True, "is_signatory": True}, "also be a reviewer"),
        ({"is_reviewer": True, "is_signatory": True}, "post"),
        ({"is_reviewer": True, "username": "CHECKER"}, "is taken"),
        ({"is_reviewer": True, "name": "a\x07b"}, "U\\+0007"),
    ],
)
def test_a_person_that_makes_no_sense_is_refused(lab, fields, words):
    with refused(words):
        services.save_person(lab.manager, User(**{"username": "new", "name": "新", **fields}), PASSWORD)


def test_the_last_manager_stays(lab):
    same = User.objects.get(pk=lab.manager.pk)
    same.is_active = False
    with refused("one active manager"):
        services.save_person(lab.manager, same)


def test_a_token_is_stored_hashed_and_can_be_revoked(lab):
    secret = passwords.create_token(lab.technician, "bench")
    assert passwords.token_holder(secret) == lab.technician
    assert secret not in str([*Token.objects.values(), *AuditEntry.objects.values()])
    with refused("only your own"):
        passwords.revoke_token(lab.checker, Token.objects.get())
    passwords.revoke_token(lab.manager, Token.objects.get())
    assert passwords.token_holder(secret) is None


def test_a_change_is_logged_with_who_when_old_and_new(lab):
    lab.change_lab(address="新址 2 号")
    entry = audit.history(Lab.get()).first()
    (change,) = entry.facts["changes"]
    assert (entry.facts["who"]["username"], Lab.get().day_of(entry.at)) == ("manager", lab.today)
    assert (change["what"].en, change["old"], change["new"]) == ("Address", "虚构市测量路 1 号", "新址 2 号")


def test_a_bad_logo_is_named_at_its_field_and_the_rest_stays_typed(lab, signed_in):
    form = {"name": "改名", "address": "某处", "time_zone": "Asia/Urumqi"}
    response = signed_in(lab.manager).post("/settings/", form | {"logo": SimpleUploadedFile("logo.png", b"text")})
    assert list(response.context["form"].errors) == ["logo"] and 'value="改名"' in response.text
    signed_in(lab.manager).post("/settings/", form | {"logo": SimpleUploadedFile("logo.txt", image())})
    assert (Lab.get().time_zone, len(Lab.get().logo)) == ("Asia/Urumqi", 64)


def test_a_flood_of_requests_is_refused_quickly(lab, signed_in, settings, monkeypatch):
    settings.REQUESTS_PER_MINUTE = {"person": 100, "stranger": 3}
    monkeypatch.setattr("accounts.middleware.time.time", lambda: 1_800_000_000.0)
    assert [signed_in(None).get("/sign-in/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert signed_in(lab.checker).get("/").status_code == 200
