"""The first release's own PDFs get readable copies."""

from common.storage import sha256
from tests import judges
from tests.running import running
from tests.tools import pages


def test_what_the_release_rendered_gets_a_copy_that_a_backup_keeps(upgraded, tmp_path):
    pending = upgraded.certificate("pending")["id"]
    _, listed = upgraded.site.api("technician", "certificates/")
    assert [one["id"] for one in listed["results"] if not one["needs_copy"]] == [pending]
    assert judges.pages_that_differ(upgraded.document(pending, "pdf")) == {}

    issued = next(one for one in upgraded.facts["documents"] if one["kind"] == "pdf")
    original = upgraded.document(issued["certificate"], "pdf")
    copy = upgraded.document(issued["certificate"], "pdf/copy")
    assert sha256(original) == issued["sha256"]
    assert judges.pages_that_differ(original)
    assert judges.pages_that_differ(copy) == {}
    assert all("副本COPY" in page and issued["sha256"] in page for page in pages(copy))

    upgraded.site.command("backup", tmp_path / "with-copy.zip")
    with running(tmp_path / "restored") as restored:
        restored.command("restore", tmp_path / "with-copy.zip")
        restored.command("verify")
        assert [path.read_bytes() for path in restored.data.rglob("*-copy.pdf")] == [copy]
