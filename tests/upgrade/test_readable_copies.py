"""A readable copy of one of the first release's PDFs is kept like any issued file."""

from tests.running import running


def test_a_backup_keeps_a_copy(upgraded, tmp_path):
    copy = upgraded.document(upgraded.certificate("issued")["id"], "pdf/copy")
    upgraded.site.command("backup", tmp_path / "with-copy.zip")
    with running(tmp_path / "restored") as restored:
        restored.command("restore", tmp_path / "with-copy.zip")
        restored.command("verify")
        assert [path.read_bytes() for path in restored.data.rglob("*-copy.pdf")] == [copy]
