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
from common.errors import refuse
from common.files import uploads
from procedures.metrology.formulas.arithmetic import uncertain

THREADS = 8


def serve(arguments: Namespace) -> Output:
    pdf.engine()
    database.migrate()
    uncertain()  # Loaded now, so that the first reading does not wait for it.
    proxy: dict[str, Any] = {}
    if settings.BEHIND_TLS_PROXY:
        proxy = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for"}
    try:
        server = waitress.create_server(
            get_wsgi_application(),
            host=arguments.host,
            port=arguments.port,
            threads=THREADS,
            max_request_body_size=2 * uploads.MAX_UPLOAD,
            ident="calibration-lab",
            **proxy,
        )
    except (OSError, ValueError, OverflowError) as error:
        raise refuse(
            "无法监听 {host}:{port}：{cause}", "Cannot listen on {host}:{port}: {cause}", cause=error, **vars(arguments)
        ) from None
    address = f"http://{'127.0.0.1' if arguments.host == '0.0.0.0' else arguments.host}:{getattr(server, 'effective_port', arguments.port)}"
    link = address + reverse("first-manager", args=[code]) if (code := setup_code()) else None
    connection.close()
    if arguments.json:
        print(json.dumps({"url": address, "setup_url": link}), flush=True)
    else:
        print(f"Calibration Lab: {address}/", flush=True)
        if link:
            print(f"创建第一位管理员（一次性链接） Create the first manager (one-time link):\n  {link}", flush=True)
    if not settings.REDIS_URL:
        threading.Thread(target=jobs.sweep_for_ever, daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    server.run()
    raise SystemExit(0)
