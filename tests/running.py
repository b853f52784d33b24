"""A lab as real processes on loopback, each started and ended by its own id."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import psycopg

from tests.tools import ROOT, program

BIN = Path(sys.executable).parent
DIRECT = build_opener(ProxyHandler({}))


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            found = condition()
            if found:
                return found
        time.sleep(0.05)
    raise AssertionError(f"gave up waiting after {seconds} s")


@contextmanager
def new_database(server):
    """The address of an empty database on that PostgreSQL server; blank for SQLite."""
    if not server:
        yield ""
        return
    name = f"lab_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        try:
            yield f"{server.rpartition('/')[0]}/{name}"
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


class Running:
    def __init__(self, folder, database="", bin_folder=BIN):
        self.folder = folder
        self.bin = bin_folder
        self.port = free_port()
        self.processes = []
        folder.mkdir(parents=True, exist_ok=True)
        self.url = f"http://127.0.0.1:{self.port}"
        self.data = folder / "data"
        kept = {
            name: value for name, value in os.environ.items() if name not in ("DJANGO_SETTINGS_MODULE", "PYTHONPATH")
        }
        self.env = kept | {
            "PATH": f"{bin_folder}{os.pathsep}{os.environ['PATH']}",
            "LC_ALL": "C.UTF-8",
            "no_proxy": "127.0.0.1",
            "CALIBRATION_LAB_DATA": str(self.data),
            "CALIBRATION_LAB_SWEEP_SECONDS": "2",
            "DATABASE_URL": database,
            "REDIS_URL": "",
        }
        if bin_folder == BIN:
            self.env["PYTHONPATH"] = str(ROOT)  # This checkout, also where the environment is another's.

    def run(self, *command, status=0, **env):
        done = subprocess.run(
            list(map(str, command)),
            env=self.env | env,
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
            timeout=600,
        )
        assert done.returncode == status and "Traceback" not in done.stderr, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout + (done.stderr if status else "")

    def command(self, *arguments, **options):
        return self.run("calibration-lab", *arguments, **options)

    def python(self, code):
        """Runs code against this lab, and gives back the JSON that it prints."""
        # The checkout comes last on the path, so that an installed copy runs its own modules.
        prelude = (
            f"import django, json, sys; sys.path.append({str(ROOT)!r}); django.setup(); from tests.cast import *\n"
        )
        return json.loads(self.run("python", "-c", prelude + code, DJANGO_SETTINGS_MODULE="calibration_lab.settings"))

    def seed(self, submitted=0, drafts=0, rows=5):
        self.command("migrate")
        self.seeded = self.python(f"""
from accounts.passwords import create_token
lab = Cast()
draft = lambda: lab.draft({{"voltage": {{"rows": voltage_rows({rows}), "repeatability": SERIES}}}})
print(json.dumps({{
    "tokens": {{name: create_token(getattr(lab, name), "t") for name in ("technician", "signatory", "manager", "owner")}},
    "submitted": {{(record := lab.submitted(draft())).pk: seen(record) for _ in range({submitted})}},
    "drafts": [draft().pk for _ in range({drafts})],
}}))""")
        return self.seeded

    def start(self, *command):
        log = self.folder / f"{len(self.processes)}.log"
        with log.open("wb") as output:
            process = subprocess.Popen(
                list(map(str, command)),
                env=self.env,
                cwd=self.folder,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        process.log = log
        self.processes.append(process)
        return process

    def serve(self, *command):
        server = self.start(*(command or ("calibration-lab", "serve", "--port", self.port)))
        wait_for(lambda: server.poll() is not None or self.request("/healthz")[0] == 200)
        assert server.poll() is None, server.log.read_text()
        return server

    def redis(self, *options):
        if not self.env["REDIS_URL"]:
            self.redis_port = free_port()
            self.env["REDIS_URL"] = f"redis://127.0.0.1:{self.redis_port}/0"
        process = self.start(
            program("redis-server"), *(options or ("--save", "")), "--bind", "127.0.0.1", "--port", self.redis_port
        )
        wait_for(lambda: socket.create_connection(("127.0.0.1", self.redis_port)).close() or True)
        return process

    def celery(self, *arguments):
        return self.start("celery", "-A", "calibration_lab.celery", *arguments)

    def request(self, path, body=None, headers=None):
        data = None if body is None else json.dumps(body).encode()
        try:
            with DIRECT.open(
                Request(self.url + path, data, {"Content-Type": "application/json", **(headers or {})}), timeout=240
            ) as response:
                return response.status, response.read()
        except HTTPError as error:
            return error.code, error.read()

    def api(self, who, path, body=None):
        status, content = self.request(
            f"/api/v1/{path}", body, {"Authorization": f"Token {self.seeded['tokens'][who]}", "Accept-Language": "en"}
        )
        return status, json.loads(content) if content[:1] in b"{[" else content

    def approve(self, record):
        from tests.cast import PASSWORD

        return self.api(
            "signatory",
            f"records/{record}/approve/",
            {"password": PASSWORD, "fingerprint": self.seeded["submitted"][record]},
        )

    def rendered(self, certificate):
        return self.api("owner", f"certificates/{certificate}/dcc/")[0] == 200  # the last of its three documents

    @staticmethod
    def kill(process):
        """It leads a process group of its own, so a worker's children go with it."""
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def close(self):
        for process in self.processes:
            self.kill(process)


@contextmanager
def running(folder, server="", bin_folder=BIN):
    with new_database(server) as database:
        lab = Running(folder, database, bin_folder)
        try:
            yield lab
        finally:
            lab.close()
