"""The command that migrates the lab and serves it."""

from __future__ import annotations

import json
import signal
import sys
import threading
from argparse import Namespace
from typing import Any

import waitress
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import reverse

from accounts.services import setup_code
from calibration_lab import database, jobs
from calibration_lab.cli import Output
from certificates.rendering import pdf
from common.errors import Refusal
from common.files import uploads
from common.text import Text
from procedures.metrology.formulas.arithmetic import uncertain_numbers

THREADS = 8
_CANNOT_LISTEN = Text("无法监听 {host}:{port}：{cause}", "Cannot listen on {host}:{port}: {cause}")


def _listen(host: str, port: int) -> Any:
    proxy: dict[str, Any] = {}
    if settings.BEHIND_TLS_PROXY:
        proxy = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for"}
    try:
        return waitress.create_server(
            get_wsgi_application(),
            host=host,
            port=port,
            threads=THREADS,
            max_request_body_size=2 * uploads.MAX_UPLOAD,
            ident="calibration-lab",
            **proxy,
        )
    except (OSError, ValueError, OverflowError) as error:
        raise Refusal(_CANNOT_LISTEN.format(host=host, port=port, cause=error)) from None


def _address_of(server: Any, arguments: Namespace) -> str:
    """One that a browser can open: 0.0.0.0 stands for every interface, and port 0 for any that is free."""
    host = "127.0.0.1" if arguments.host == "0.0.0.0" else arguments.host
    port = getattr(server, "effective_port", arguments.port)
    return f"http://{host}:{port}"


def _first_manager_link(address: str) -> str | None:
    code = setup_code()
    if not code:
        return None
    return address + reverse("first-manager", args=[code])


def _announce(address: str, setup_link: str | None, *, as_json: bool) -> None:
    if as_json:
        print(json.dumps({"url": address, "setup_url": setup_link}), flush=True)
        return
    print(f"Calibration Lab: {address}/", flush=True)
    if setup_link:
        print(f"创建第一位管理员（一次性链接） Create the first manager (one-time link):\n  {setup_link}", flush=True)


def serve(arguments: Namespace) -> Output:
    pdf.engine()  # Refuses now if no PDF can be made, rather than at the first certificate.
    database.migrate()
    uncertain_numbers()  # Loaded now, so that the first reading does not wait for it.
    server = _listen(arguments.host, arguments.port)
    address = _address_of(server, arguments)
    setup_link = _first_manager_link(address)
    connection.close()
    _announce(address, setup_link, as_json=arguments.json)
    if not settings.REDIS_URL:
        threading.Thread(target=jobs.sweep_for_ever, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()
    raise SystemExit(0)
