"""Helpers that need no database."""

import ast
import io
import os
import re
import shutil
import subprocess
import tarfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest
from pypdf import PdfReader

from common.errors import Refusal, format_place

ROOT = Path(__file__).parent.parent
PACKAGES = ("accounts", "calibration_lab", "certificates", "common", "equipment", "procedures", "records")
RELEASE = "b5140c8"


def lacking(reason):
    """CI skips nothing, so there a missing tool is a failure."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def program(*names):
    return next(filter(None, map(shutil.which, names)), None) or lacking(f"{names[0]} is not installed")


@cache
def source_trees():
    """Each of today's modules, parsed, by its path from the root. Migrations are Django's writing."""
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    return {path.relative_to(ROOT): ast.parse(path.read_bytes()) for path in paths if path.parent.name != "migrations"}


def released_source():
    """The first release's files, as an open tar archive."""
    archive = subprocess.run([program("git"), "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        lacking(f"the release {RELEASE} is not in this checkout's history")
    return tarfile.open(fileobj=io.BytesIO(archive.stdout))


def reference(name):
    """Material that belongs to others, and so lies beside the project and not in it."""
    found = Path(os.environ.get("REFERENCE_MATERIAL") or ROOT.parent / "shared") / name
    if not found.exists():
        pytest.skip(f"the reference material {name} is not beside this checkout")
    return found


@contextmanager
def refused(words, at=None):
    """The block is refused with these English words, and has Chinese ones too."""
    with pytest.raises(Refusal) as caught:
        yield caught
    each = caught.value.each()
    fitting = [one for one in each if re.search(words, one.message.en) and at in (None, format_place(one.place))]
    assert fitting, [(format_place(one.place), one.message.en) for one in each]
    assert re.search(r"[\u4e00-\u9fff]", fitting[0].message.zh)


def pages(content):
    """Each page's text with no white space, which line breaking puts anywhere in Chinese."""
    return [re.sub(r"\s", "", page.extract_text()) for page in PdfReader(io.BytesIO(content)).pages]


def text_of(content):
    return "".join(pages(content))
