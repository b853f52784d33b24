"""Quarantines, recalls and in-house certificates that the first release let pass are taken up by the upgrade."""

import os
from pathlib import Path

import pytest

from tests.running import running
from tests.upgrade.conftest import Upgraded

SCRIPT = Path(__file__).with_name("doubts_of_b5140c8.py")


@pytest.fixture(scope="module")
def lab(old, tmp_path_factory):
    with running(tmp_path_factory.mktemp("doubts"), os.environ.get("TEST_DATABASE_URL", "")) as site:
        release = {"PYTHONPATH": str(old / "source"), "DJANGO_SETTINGS_MODULE": "calibration_lab.settings"}
        (site.folder / "facts.json").write_text(site.run("python", SCRIPT, **release))
        site.command("migrate")
        site.serve()  # This upgrades a second time, which must add nothing.
        yield Upgraded(site, site.folder)


def standard(lab, name):
    return lab.site.api("manager", f"standards/{lab.facts['standards'][name]['id']}/")[1]


def rules_against(lab, name):
    return [problem["rule"] for problem in lab.record(name)["problems"] if problem["blocks"]]


def set_in_service(lab, name, **more):
    today = lab.site.python("print(json.dumps(str(Lab.get().today())))")
    address = f"/standards/{standard(lab, name)['id']}/status/"
    return lab.visitor("manager").post(address, status="in_service", since=today, reason="r", **more)


@pytest.mark.parametrize(
    "name",
    ["never passed", "after the lifting", "lifted early", "before the pass", "by a technician", "backdated pass"],
)
def test_work_that_a_wrong_lifting_let_through_waits(lab, name):
    assert rules_against(lab, name) == ["work-before-a-quarantine"]
    assert lab.sign("signatory", "approve", name)[0] == 400


@pytest.mark.parametrize("name", ["rightly lifted", "after the pass"])
def test_other_work_goes_on(lab, name):
    assert lab.sign("signatory", "approve", name)[0] == 200


def test_the_manager_is_told_and_can_decide(lab):
    home = lab.visitor("manager").get("/").text
    for name in ("never passed", "lifted early", "by a technician", "backdated pass"):
        assert standard(lab, name)["number"] in home
    assert standard(lab, "rightly lifted")["number"] not in home
    set_in_service(lab, "by a technician", clears_earlier_work="on")
    assert lab.sign("signatory", "approve", "by a technician")[0] == 200


def test_a_standard_that_never_passed_again_is_quarantined_until_it_does(lab):
    assert standard(lab, "never passed")["status"] == "quarantined"
    assert standard(lab, "lifted early")["status"] == "in_service"
    assert "已在升级时重新隔离" in lab.visitor("manager").get("/").text
    assert "请先记录一次通过的核查" in set_in_service(lab, "never passed").text


def test_a_recall_that_ran_into_the_future_ends_at_the_upgrade(lab):
    assert standard(lab, "endless")["status"] == "quarantined"
    set_in_service(lab, "endless")
    instrument = lab.record("typed")["instrument"]
    record = lab.site.api("technician", "records/", {"instrument": instrument, "procedure": "battery-short-circuit"})[1]
    heading = {"use.voltage_source": standard(lab, "endless")["ranges"][0]["use"]}
    rows = [{"channel": "1", "range": "10", "resolution": "0.001", "standard": "10.000", "indicated": "10.001"}]
    readings = {"heading": heading, "items": {"voltage": {"rows": rows}}}
    assert lab.site.api("technician", f"records/{record['id']}/readings/", readings)[0] == 200
    assert not {"work-under-recall", "standard-in-service"} & set(rules_against(lab, record["id"]))


def test_the_labs_own_certificates_open_their_recalls_once(lab):
    listed = lab.visitor("manager").get("/recalls/").main.xpath(".//tbody/tr/td[2]")
    numbers = [cell.text_content().split()[-1] for cell in listed]
    assert numbers == [standard(lab, name)["number"] for name in ("found outside", "typed", "endless")]
