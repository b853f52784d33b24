"""A lab that the first release made, served by today's code. Ask for `upgraded` in a test file of this folder.

The release comes from the git history and fills its lab afresh each day, so no date or key in it ever runs out.
It runs in this environment: a library that it imports stays among the test dependencies.
"""

import json
import os
import shutil
import tarfile
from datetime import date
from pathlib import Path

import pytest

from tests.kept import made_once
from tests.running import Running, running, wait_for
from tests.tools import RELEASE, released_source
from tests.visitor import Visitor

SCRIPT = Path(__file__).with_name(f"lab_of_{RELEASE}.py")


def make_old_lab(folder):
    with released_source() as source:
        source.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 and later
        source.extractall(folder / "source")
    lab = Running(folder)
    lab.env["PYTHONPATH"] = str(folder / "source")
    lab.run("python", SCRIPT, folder, DJANGO_SETTINGS_MODULE="calibration_lab.settings")
    lab.run("python", folder / "source" / "manage.py", "backup", "backup.zip")


@pytest.fixture(scope="session")
def old(pytestconfig):
    """A folder to read only: the release's source/, its lab's data/, backup.zip, workbook.xlsx and facts.json."""
    return made_once(pytestconfig, "released-lab", (SCRIPT.read_bytes(), date.today()), make_old_lab)


class Upgraded:
    """`site` runs commands, Python and the API. `facts` is what the release said: see `facts_of` in the script."""

    def __init__(self, site, old):
        self.site = site
        self.facts = json.loads((old / "facts.json").read_text())
        self.site.seeded = {"tokens": {name: user["token"] for name, user in self.facts["users"].items()}}
        self.visitors = {}

    def visitor(self, username):
        if username not in self.visitors:
            self.visitors[username] = Visitor(self.site.url).sign_in(username, self.password(username))
        return self.visitors[username]

    def password(self, username):
        return self.facts["users"][username]["password"]

    def record(self, name):
        """As the API gives it. It is named as in the script, or by its id."""
        status, record = self.site.api("technician", f"records/{self.facts['records'].get(name, name)}/")
        assert status == 200, record
        return record

    def certificate(self, name):
        """The facts of the certificate that the release issued for this record."""
        return next(one for one in self.facts["certificates"] if one["record"] == self.facts["records"][name])

    def sign(self, username, step, name):
        record = self.record(name)
        signature = {"password": self.password(username), "fingerprint": record["fingerprint"]}
        return self.site.api(username, f"records/{record['id']}/{step}/", signature)

    def document(self, certificate, kind):
        """Waits until it is rendered."""

        def fetch():
            status, content = self.site.api("technician", f"certificates/{certificate}/{kind}/")
            return status == 200 and content

        return wait_for(fetch)


@pytest.fixture(scope="module", params=["in place", "from its backup"])
def upgraded(request, old, tmp_path_factory):
    """On this run's database. The tests of one file share it, so each changes only records of its own."""
    server = os.environ.get("TEST_DATABASE_URL", "")
    with running(tmp_path_factory.mktemp("upgraded"), server) as site:
        if request.param == "from its backup":
            site.command("restore", old / "backup.zip")
        elif server:  # The release itself moves its lab to PostgreSQL.
            site.run(
                "python", old / "source" / "manage.py", "restore", old / "backup.zip", PYTHONPATH=str(old / "source")
            )
        else:
            shutil.copytree(old / "data", site.data)
        site.serve()
        lab = Upgraded(site, old)
        lab.document(lab.certificate("pending")["id"], "dcc")
        site.command("backup", "just-upgraded.zip")
        yield lab
