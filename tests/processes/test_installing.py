"""An installed copy, outside the checkout, has its templates, styles, wordings and fonts."""

import json
import site as python_site
import subprocess
import sys
from pathlib import Path

import pytest

from tests.running import running
from tests.tools import ROOT, text_of

pytestmark = pytest.mark.no_database


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A wheel in an environment of its own, which borrows only the dependencies from this one."""
    folder = tmp_path_factory.mktemp("installed")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True, capture_output=True)
    subprocess.run([sys.executable, "-m", "venv", folder / "env"], check=True)
    subprocess.run([folder / "env/bin/pip", "install", "--quiet", "--no-deps", *folder.glob("*.whl")], check=True)
    (next(folder.glob("env/lib/*/site-packages")) / "borrowed.pth").write_text(python_site.getsitepackages()[0])
    return folder / "env" / "bin"


def test_the_wheel_runs_the_demo_and_serves(installed, tmp_path):
    with running(tmp_path, bin_folder=installed) as lab:
        assert str(installed.parent) in lab.run("python", "-c", "import records; print(records.__file__)")
        demo = json.loads(lab.command("demo", "--json"))
        assert json.loads(lab.command("demo", "--json")) == demo
        assert {user["role"] for user in demo["users"]} == {"technician", "reviewer", "manager", "customer"}
        assert len({one["procedure"] for one in demo["certificates"]}) == 4
        customers = {user["customer"]: user["token"] for user in demo["users"] if user["customer"]}
        assert len(customers) == 2 and customers.keys() <= {one["customer"] for one in demo["certificates"]}
        assert all(
            Path(one[file]).stat().st_size for one in demo["certificates"] for file in ("pdf", "record_pdf", "dcc")
        )
        assert "1006.2" + "0.8" + "9.5" in text_of(Path(demo["certificates"][1]["pdf"]).read_bytes())

        lab.serve()
        assert "<h1>登录</h1>" in lab.request("/sign-in/")[1].decode()
        assert {
            lab.request(f"/static/{name}")[0] for name in ("site.css", "grid/page.js", "fonts/NotoSansSC-Regular.otf")
        } == {200}
        lab.seeded = {"tokens": {user["role"]: user["token"] for user in demo["users"]}}
        assert {one["state"] for one in lab.api("manager", "records/")[1]["results"]} == {
            "draft",
            "returned",
            "submitted",
            "checked",
            "approved",
            "void",
        }
        assert {one["status"] for one in lab.api("manager", "certificates/")[1]["results"]} == {
            "valid",
            "replaced",
            "withdrawn",
        }
        assert "intact" in lab.command("verify")


def test_the_demo_refuses_a_lab_with_real_data(site):
    site.seed()
    assert "has real data" in site.command("demo", status=1)
