"""What docs/architecture.md says of the code is true of it."""

import ast
import pkgutil
import re
from collections import Counter

import pytest

from tests.tools import PACKAGES, ROOT, source_trees

pytestmark = pytest.mark.no_database


def dense_lines(tree):
    lines = []
    for node in ast.walk(tree):
        is_parallel = isinstance(node, ast.Assign) and all(
            isinstance(side, ast.Tuple) for side in (node.targets[0], node.value)
        )
        if is_parallel or isinstance(node, ast.NamedExpr):
            lines.append(node.lineno)
    return lines


def test_no_line_holds_a_walrus_or_a_parallel_assignment():
    assert dense_lines(ast.parse("a, b = 1, 2\nc, d = pair\nif (e := 3): pass")) == [1, 3]
    assert [f"{path}:{line}" for path, tree in source_trees().items() for line in dense_lines(tree)] == []


def test_the_formatter_lays_out_every_line():
    assert [path for path in source_trees() if b"# fmt:" in (ROOT / path).read_bytes()] == []


def test_no_two_classes_share_a_name():
    classes = Counter()
    for tree in source_trees().values():
        classes.update(node.name for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in classes.items() if count > 1] == []


def test_each_module_and_package_says_its_job():
    assert [str(path) for path, tree in source_trees().items() if not ast.get_docstring(tree)] == []


def test_the_files_and_names_that_the_architecture_page_points_to_exist():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    top = "|".join([*PACKAGES, "templates", "tests"])
    paths = re.findall(rf"`((?:{top})/[\w/.]*)`", page)
    names = re.findall(rf"`((?:{top})\.[\w.]+)", page)
    assert paths and names
    assert [path for path in paths if not (ROOT / path).exists()] == []
    for name in names:
        pkgutil.resolve_name(name)
