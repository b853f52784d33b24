"""After each fault: every acknowledged reading is there, every approval has one certificate, and `verify` is clean."""

import itertools
import os
import resource
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

from tests.running import running, wait_for


def assert_whole(site, approvals, acknowledged=()):
    certificates = site.api("signatory", "certificates/")[1]["results"]
    assert sorted(int(one["number"][-4:]) for one in certificates) == list(range(1, approvals + 1))
    approved = site.api("signatory", "records/?state=approved")[1]["results"]
    assert {site.api("signatory", f"records/{one['id']}/")[1]["certificate"] for one in approved} == {
        one["id"] for one in certificates
    }
    for one in certificates:
        wait_for(lambda pk=one["id"]: site.rendered(pk))
        assert site.api("owner", f"certificates/{one['id']}/pdf/")[1].startswith(b"%PDF")
    stored = {
        row["cells"].get("channel")
        for pk in site.seeded["drafts"]
        for row in site.api("technician", f"records/{pk}/")[1]["rows"]
    }
    assert set(acknowledged) <= stored
    assert "intact" in site.command("verify")


def save(site, name):
    return site.api(
        "technician",
        f"records/{site.seeded['drafts'][0]}/readings/",
        {"items": {"voltage": {"rows": [{"channel": name}]}}},
    )


def test_twenty_approvals_at_once_of_one_record_and_of_twenty(site):
    one, *twenty = site.seed(submitted=21)["submitted"]
    site.serve()
    with ThreadPoolExecutor(20) as pool:
        same = list(pool.map(site.approve, [one] * 20))
        each = list(pool.map(site.approve, twenty))
    assert {status for status, _ in same + each} == {200}
    assert [len({body["number"] for _, body in answers}) for answers in (same, each)] == [1, 20]
    assert_whole(site, 21)


def test_redis_down_at_approval_then_back(site):
    (record,) = site.seed(submitted=1)["submitted"]
    site.kill(site.redis())
    site.serve()
    site.celery("worker", "--concurrency", 1)
    site.celery("beat")
    status, certificate = site.approve(record)
    assert (status, site.rendered(certificate["id"])) == (200, False)
    site.redis()
    assert_whole(site, 1)


def test_a_worker_killed_while_rendering(site):
    (record,) = site.seed(submitted=1, rows=200)["submitted"]
    site.redis()
    site.serve()
    worker = site.celery("worker", "--concurrency", 1)
    certificate = site.approve(record)[1]["id"]
    wait_for(
        lambda: site.api("owner", f"certificates/{certificate}/pdf/")[0] == 200
    )  # The raw record is now under way.
    site.kill(worker)
    assert not site.rendered(certificate)
    site.celery("worker", "--concurrency", 1)
    site.celery("beat")
    assert_whole(site, 1)


def test_the_server_killed_while_saving(site):
    (record,) = site.seed(submitted=1, drafts=1, rows=100)["submitted"]
    server = site.serve()
    acknowledged = []
    names = map("C{}".format, itertools.count())

    def keep_saving():
        try:
            for name in itertools.islice(names, 1000):
                assert save(site, name)[0] == 200
                acknowledged.append(name)
        except (OSError, HTTPException):
            pass

    with ThreadPoolExecutor(5) as pool:
        savers = [pool.submit(keep_saving) for _ in range(4)]
        wait_for(lambda: len(acknowledged) >= 20)
        pool.submit(site.approve, record)
        wait_for(lambda: site.api("signatory", "certificates/")[1]["results"])  # approved, and being rendered
        site.kill(server)
    assert [saver.exception() for saver in savers] == [None] * 4
    site.serve()
    assert_whole(site, 1, acknowledged)


def test_the_disk_refusing_a_write(site):
    first, second = site.seed(submitted=2, drafts=1)["submitted"]
    server = site.serve()
    assert (save(site, "before")[0], site.approve(first)[0]) == (200, 200)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (4096, resource.RLIM_INFINITY))
    saving = save(site, "during")
    approving = site.approve(second)
    if site.env["DATABASE_URL"]:  # The database is on another disk, so only the documents wait.
        assert (saving[0], approving[0], site.rendered(approving[1]["id"])) == (200, 200, False)
    else:
        assert (saving[0], approving[0]) == (503, 503) and "this was not done" in saving[1]["detail"]
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    assert (save(site, "after")[0], site.approve(second)[0]) == (200, 200)
    assert_whole(site, 2, ["before", "after", *(["during"] if saving[0] == 200 else [])])


def test_a_backup_taken_while_the_lab_is_busy_restores_whole(site, tmp_path):
    records = list(site.seed(submitted=4, drafts=1)["submitted"])
    site.serve()
    site.approve(records[0])
    acknowledged = ["first"]
    done = threading.Event()
    save(site, "first")

    def keep_busy():
        for n in itertools.takewhile(lambda _: not done.is_set(), range(1000)):
            assert save(site, f"C{n}")[0] == site.approve(records[min(n, 3)])[0] == 200

    with ThreadPoolExecutor() as pool:
        busy = pool.submit(keep_busy)
        site.command("backup", tmp_path / "lab.zip")
        done.set()
    busy.result()
    with running(tmp_path / "restored", os.environ.get("TEST_DATABASE_URL", "")) as restored:
        restored.command("restore", tmp_path / "lab.zip")
        restored.seeded = site.seeded
        restored.serve()
        assert restored.api("owner", "certificates/1/pdf/") == site.api("owner", "certificates/1/pdf/")
        assert {restored.approve(record)[0] for record in records} == {200}
        assert_whole(restored, 4, acknowledged)
