"""What the first release let through is brought to light after the upgrade, and what it issued stays as it was."""

import hashlib

import pytest

from tests.judges import not_pdfa, pages_that_differ
from tests.tools import pages


def test_an_old_pdf_has_a_copy_that_every_reader_shows(upgraded):
    certificate = upgraded.certificate("issued")
    address = f"/certificates/{certificate['id']}/"
    original = upgraded.document(certificate["id"], "pdf")
    assert pages_that_differ(original)
    copies = {}
    for username, kind in (("customer-a", "pdf"), ("technician", "record")):
        assert f"{address}{kind}/copy/" in upgraded.visitor(username).get(address).links
        copies[kind] = upgraded.visitor(username).get(f"{address}{kind}/copy/").content
        assert pages_that_differ(copies[kind]) == {}
        assert all("副本" in page for page in pages(copies[kind]))
        assert "10.009" in "".join(pages(copies[kind]))
    assert not_pdfa(copies) == {}
    assert hashlib.sha256(original).hexdigest() in pages(copies["pdf"])[0]

    verification = f"/v/{certificate['code']}/"
    for content, words in ((original, "这正是签发的文件"), (copies["pdf"], "可读副本，未被改动")):
        assert words in upgraded.visitor("customer-b").post(verification, file=("证书.pdf", content)).text
    assert upgraded.document(certificate["id"], "pdf") == original
    assert "intact" in upgraded.site.command("verify")


def test_a_copy_is_offered_for_every_old_pdf_and_for_none_rendered_since(upgraded):
    old_pdfs = {one["certificate"] for one in upgraded.facts["documents"]}
    listed = upgraded.site.api("manager", "certificates/")[1]["results"]
    assert {one["id"] for one in listed if one["needs_copy"]} == old_pdfs
    assert pages_that_differ(upgraded.document(upgraded.certificate("pending")["id"], "pdf")) == {}


def test_a_recall_that_was_open_takes_its_standard_out_of_service(upgraded):
    statuses = {
        name: upgraded.site.api("manager", f"standards/{standard['id']}/")[1]["status"]
        for name, standard in upgraded.facts["standards"].items()
    }
    assert statuses == {
        "recalled": "quarantined",
        "quarantined": "quarantined",
        "sound": "in_service",
        "ambiguous": "in_service",
    }
    assert f"/recalls/{upgraded.facts['recall']}/" in upgraded.visitor("manager").get("/").links


@pytest.mark.parametrize(
    ("name", "words"), [("checked with recalled", "recall"), ("checked with ambiguous", "0.0035%")]
)
def test_an_old_check_does_not_carry_a_record_past_todays_rules(upgraded, name, words):
    status, refusal = upgraded.sign("signatory", "approve", name)
    assert status == 400, refusal
    record = upgraded.record(name)
    assert record["certificate"] is None
    assert any(words in problem["message"] for problem in record["problems"] if problem["blocks"]), record["problems"]


@pytest.mark.parametrize("name", ["renumbered", "renumbered then checked"])
def test_whoever_changed_a_submitted_record_before_the_upgrade_cannot_sign_it(upgraded, name):
    status, refusal = upgraded.sign("signatory", "approve", name)
    assert status == 403, refusal
    assert upgraded.sign("reviewer", "check", name)[0] == 200
    assert upgraded.sign("signer", "approve", name)[0] == 200


def test_an_old_check_does_not_stand_for_another_verdict(upgraded):
    status, refusal = upgraded.sign("signatory", "approve", "checked and half adjusted")
    assert status == 400, refusal
    assert [error["rule"] for error in refusal["errors"]] == ["signed-as-submitted"]

    record = upgraded.record("checked and half adjusted")["id"]
    upgraded.site.api("reviewer", f"records/{record}/return/", {"comments": "总体结论已变。"})
    upgraded.site.api("technician", f"records/{record}/submit/", {})
    assert upgraded.sign("signatory", "approve", record)[0] == 200
    assert upgraded.site.api("technician", f"records/{record}/results/")[1]["overall"] == "fail"


def test_the_manager_settles_a_statement_that_has_become_ambiguous(upgraded):
    """Last in the file, since it rewrites the statement."""
    draft = upgraded.record("draft with ambiguous")["id"]
    status, refusal = upgraded.site.api("technician", f"records/{draft}/submit/", {})
    assert status == 400 and upgraded.facts["statement"] in refusal["detail"], refusal

    manager = upgraded.visitor("manager")
    listed = manager.get("/statements/")
    certificate = upgraded.certificate("issued with ambiguous")
    (entry,) = listed.main.findall(".//section")  # None of the lab's sound statements is there.
    assert upgraded.facts["statement"] in entry.text_content()
    assert [link for link in listed.links if link.startswith("/certificates/")] == [
        f"/certificates/{certificate['id']}/"
    ]

    choice = entry.find(".//button[@name='choice']")
    manager.post(choice.getparent().get("action"), choice=choice.get("value"))
    assert "没有需要复核的指标" in manager.get("/statements/").text
    status, record = upgraded.site.api("technician", f"records/{draft}/submit/", {})
    assert status == 200, record
    results = upgraded.site.api("technician", f"records/{certificate['record']}/results/")[1]
    before = upgraded.facts["results"][str(certificate["record"])]
    assert uncertainties(results) == pytest.approx(uncertainties(before), rel=1e-12, abs=0)


def uncertainties(results):
    return [row["results"]["error"]["uc"] for row in results["items"]["voltage"]["rows"]]
