"""The backup archive, format 1: a zip of a manifest, each table as JSON lines, and the data folder's files."""

from __future__ import annotations

from typing import Any, Literal

from common.files.json_toml import Section

MANIFEST = "manifest.json"
TABLES_FOLDER = "tables"
FOLDERS = ("documents", "files", "keys", "fonts")
APPS = ("common", "accounts", "procedures", "equipment", "records", "certificates")


class Manifest(Section):
    format: Literal[1]
    release: str
    created: str
    # Each app's last migration: the shape that the rows have.
    migrations: dict[str, str]
    rows: dict[str, int]
    checksums: dict[str, str]


def tables(registry: Any) -> dict[str, Any]:
    """The lab's models by table name, link tables included. Sessions are not kept."""
    models = {}
    for app in APPS:
        for model in registry.get_app_config(app).get_models(include_auto_created=True):
            models[model._meta.db_table] = model
    return models


def table_file(table: str) -> str:
    return f"{TABLES_FOLDER}/{table}.jsonl"
