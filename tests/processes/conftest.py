"""The product as a lab installs it: from a git URL, into a bare environment, with none of the tests' libraries."""

import os
import subprocess
import sys

import pytest

from tests.kept import made_once
from tests.running import running
from tests.tools import ROOT, program


def run(*command):
    outside = {name: value for name, value in os.environ.items() if not name.startswith(("GIT_", "PYTHONPATH"))}
    done = subprocess.run(command, env=outside, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done.stdout.strip()


def commit_working_tree(repository):
    """A git URL gives committed files only, so what could be committed goes into a repository of its own."""
    run(program("git"), "init", "--quiet", "--bare", repository)
    git = ["git", "-C", ROOT, "--git-dir", repository, "--work-tree", ROOT]
    run(*git, "add", "--all", "--", ".", ":!tests")
    tree = run(*git, "write-tree")
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.com"]
    run(*git, "update-ref", "HEAD", run(*git, *author, "commit-tree", "--no-gpg-sign", "-m", "Under test", tree))
    return tree


@pytest.fixture(scope="session")
def installed(pytestconfig, tmp_path_factory):
    """Its folder of programs."""
    repository = tmp_path_factory.mktemp("repository")
    tree = commit_working_tree(repository)

    def install(folder):
        run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
        pip = [sys.executable, "-m", "pip", "--python", folder / "env/bin/python"]
        run(*pip, "install", "--quiet", "--constraint", ROOT / "constraints.txt", f"git+{repository.as_uri()}")

    return made_once(pytestconfig, "installed", (tree, sys.version), install) / "env" / "bin"


@pytest.fixture
def production(installed, tmp_path):
    """An empty lab run by that install, on the database of this run."""
    with running(tmp_path / "production", os.environ.get("TEST_DATABASE_URL", ""), installed) as lab:
        yield lab
