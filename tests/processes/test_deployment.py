"""No Docker engine is needed: the Compose file is checked against its schema, and its own commands run as processes."""

import re
import socket

import pytest
import yaml

from tests.running import wait_for
from tests.tools import ROOT, text_of

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


@pytest.mark.no_database
def test_the_compose_file_is_valid_and_has_no_root_and_no_default_secret(site):
    site.run("check-jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE)
    assert SERVICES.keys() == {"web", "worker", "beat", "postgres", "redis"}
    assert all(service["healthcheck"]["test"] and service["user"] not in ("root", "0") for service in SERVICES.values())
    assert set(re.findall(r"\$\{\w*(?:PASSWORD|SECRET)\w*(..)", COMPOSE.read_text())) == {":?"}


@pytest.mark.postgres
def test_the_compose_files_own_commands_issue_a_certificate_through_a_worker(production):
    site = production

    def local(command):
        moved = [
            part.replace("8000", str(site.port)).replace("0.0.0.0", "127.0.0.1").replace("$$", "$") for part in command
        ]
        return ["sh", "-c", moved[1]] if moved[0] == "CMD-SHELL" else moved[moved[0] == "CMD" :]

    site.redis(*SERVICES["redis"]["command"][1:])
    site.serve(*local(SERVICES["web"]["command"]))
    (record,) = site.seed(submitted=1)["submitted"]
    certificate = site.approve(record)[1]["id"]
    assert not site.rendered(certificate)  # The web process leaves it to a worker.
    background = [site.start(*local(SERVICES[name]["command"])) for name in ("worker", "beat")]

    def rendered():
        for process in background:
            assert process.poll() is None, process.log.read_text()
        return site.rendered(certificate)

    wait_for(rendered)
    assert "10.009" in text_of(site.api("owner", f"certificates/{certificate}/pdf/")[1])
    checked = "from certificates.integrity import last_damage; print(json.dumps(bool(last_damage()[0])))"
    wait_for(lambda: site.python(checked))  # Beat has run the scheduled check.
    for name in ("web", "worker", "beat"):
        site.run(*local(SERVICES[name]["healthcheck"]["test"]))
    assert "intact" in site.command("verify")
    assert not any("Traceback" in process.log.read_text() for process in site.processes)


@pytest.mark.no_database
def test_behind_a_tls_proxy_the_deployment_check_is_clean(site):
    site.env["CALIBRATION_LAB_HTTPS"] = "1"
    assert "no issues" in site.command("check", "--deploy", "--fail-level", "WARNING")
    site.serve()
    assert site.request("/sign-in/", headers={"X-Forwarded-Proto": "https"})[0] == 200
    with socket.create_connection(("127.0.0.1", site.port)) as plain:
        plain.sendall(b"GET /sign-in/ HTTP/1.0\r\nHost: lab.example.com\r\n\r\n")
        assert b"Location: https://lab.example.com/sign-in/" in plain.recv(4096)


def test_the_documented_bench_script_runs(site):
    token = site.seed(drafts=1)["tokens"]["technician"]
    site.serve()
    printed = site.run(
        "python", ROOT / "docs" / "bench_script.py", "000731", "BZ-001", LAB_URL=site.url, LAB_TOKEN=token
    )
    assert "error 0.009 V, U = 0.003 V" in printed and "R000002 submitted" in printed


def test_schemathesis_finds_no_server_error(site):
    site.seed(submitted=2, drafts=2)
    site.python(
        "from accounts.models import User; print(User.objects.filter(username='technician').update(is_reviewer=True, is_signatory=True))"
    )
    site.serve()
    site.approve("1")
    # Most generated ids name nothing, so half the requests get ids that do.
    (site.folder / "schemathesis.toml").write_text(
        '[dictionaries.ids]\nvalues = [1, 2, 3]\n[parameters]\n"path.id" = { dictionary = "ids", probability = 0.7 }\n'
    )
    options = [
        "--checks",
        "not_a_server_error",
        "--max-examples",
        12,
        "--seed",
        17025,
        "--phases",
        "coverage,fuzzing",
        "--suppress-health-check",
        "all",
    ]
    printed = site.run(
        "schemathesis",
        "run",
        f"{site.url}/api/v1/schema/",
        "--header",
        f"Authorization: Token {site.seeded['tokens']['technician']}",
        *options,
    )
    assert int(re.search(r"(\d+) generated", printed)[1]) > 500
    assert "intact" in site.command("verify")
