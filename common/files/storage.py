"""Files in the data folder. An upload is stored under its SHA-256, so it never changes and names nothing."""

from __future__ import annotations

import hashlib
import json
import os
import tempfile
from pathlib import Path

from django.conf import settings


def sha256(content: bytes | str) -> str:
    if isinstance(content, str):
        content = content.encode()
    return hashlib.sha256(content).hexdigest()


def canonical_json(data: object) -> str:
    """The text that is stored and hashed. It is never rebuilt from what a database gives back."""
    return json.dumps(data, ensure_ascii=False, sort_keys=True, separators=(",", ":"), allow_nan=False)


def folder(name: str) -> Path:
    return Path(settings.DATA_DIR) / name


def write(target: Path, content: bytes) -> None:
    """Whole or not at all, and on the disk before it returns."""
    folder("tmp").mkdir(parents=True, exist_ok=True)
    target.parent.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=folder("tmp"))
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(target)
    finally:
        Path(name).unlink(missing_ok=True)
    if os.name == "posix":  # The new name is on the disk only once its folder is.
        directory = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(directory)
        finally:
            os.close(directory)


def stored_path(digest: str) -> Path:
    return folder("files") / digest[:2] / digest


def keep(content: bytes) -> str:
    digest = sha256(content)
    if not stored_path(digest).exists():
        write(stored_path(digest), content)
    return digest


def fetch(digest: str) -> bytes:
    return stored_path(digest).read_bytes()
